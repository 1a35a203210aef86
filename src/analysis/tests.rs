//! The search for modes, against a dense solver on the same matrices.

use super::assembly::System;
use super::discretisation::Discretisation;
use super::eigenpairs::{Eigenpairs, Question};
use super::inertia::Inertia;
use super::layout::Layout;
use super::point_masses;
use crate::geometry::{Random, Vec3};
use crate::physics::{Affine, stress_stiffness};
use crate::solver::Packed;
use crate::{Grid, Material, Model, Problem, Progress, Result, Selector, SolveOptions};
use nalgebra::{DMatrix, DVector};

/// The sum of matrices, each with its element. One with a row for each function acts on each component alike.
fn dense<'a>(on: &Discretisation, matrices: impl Iterator<Item = (usize, &'a Packed)>) -> DMatrix<f64> {
    let mut sum = DMatrix::zeros(on.unknowns(), on.unknowns());
    for (element, matrix) in matrices {
        let functions = on.functions_of(element);
        let size = matrix.column(0).len();
        let copies = 3 * functions.len() / size;
        for copy in 0..copies {
            let unknown = |row: usize| 3 * functions[row * copies / 3] as usize + (row * copies + copy) % 3;
            for j in 0..size {
                for (i, &entry) in (j..).zip(matrix.column(j)) {
                    sum[(unknown(i), unknown(j))] += entry;
                    if i != j {
                        sum[(unknown(j), unknown(i))] += entry;
                    }
                }
            }
        }
    }
    sum
}

/// The θ with B x = θ A x, the greatest first.
fn dense_values(a: DMatrix<f64>, b: &DMatrix<f64>) -> Vec<f64> {
    let l = a.cholesky().unwrap().unpack();
    let half = l.solve_lower_triangular(b).unwrap();
    let mut values: Vec<f64> = l.solve_lower_triangular(&half.transpose()).unwrap().symmetric_eigenvalues().data.into();
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

/// All λ of the matrices that a search has used.
fn expected(pairs: &Eigenpairs, system: &System) -> Result<Vec<f64>> {
    let progress = Progress::default();
    let on = &pairs.on;
    let of_elements = system.matrices.iter().enumerate().flat_map(|(e, own)| own.iter().map(move |matrix| (e, matrix)));
    let mut stiffness = dense(on, of_elements);
    if let Some(stress) = &pairs.prestress {
        let of_piece = |piece: usize| {
            stress_stiffness::matrix(&on.element(piece), on.options.ambiguous, |p| stress.value_and_strain(piece, p).1)
        };
        let matrices: Vec<Packed> = (0..on.pieces().len()).map(of_piece).collect();
        let of_stress = dense(on, matrices.iter().enumerate());
        if pairs.question == Question::Buckling {
            return Ok(dense_values(stiffness, &-of_stress).into_iter().map(f64::recip).collect());
        }
        stiffness += of_stress;
    }
    let mut mass = dense(on, Inertia::new(on, "modes", 0.0, &progress)?.matrices.iter().enumerate());
    for axis in 0..3 {
        for (size, loads) in point_masses::loads_under(on, Affine::constant(Vec3::ith(axis, 1.0)), &progress)? {
            let loads = DVector::from_vec(loads.values);
            mass += &loads * loads.transpose() / size;
        }
    }
    let shift = pairs.modes[pairs.modes.len() - 1].value;
    Ok(dense_values(stiffness + &mass * shift, &mass).into_iter().map(|theta| 1.0 / theta - shift).collect())
}

fn check(problem: &Problem, question: Question, count: usize, grid: &Grid) -> Result<()> {
    let progress = Progress::default();
    let problem = question.posed(problem, count, &progress)?;
    let options = SolveOptions { degree: 2, ..SolveOptions::default() };
    let layout = Layout::new(&problem, grid, &options, question.demands(&problem, &options)?, &progress)?;
    let (pairs, system) = question.solve(&layout, &options, [count, 0], &|_| true, &progress)?.unwrap();
    let expected = expected(&pairs, &system)?;
    assert_eq!(pairs.modes.len(), count);
    for (number, (mode, expected)) in pairs.modes.iter().zip(expected).enumerate() {
        let allowed = 1e-6 * if mode.value > 0.0 { mode.value } else { pairs.modes[count - 1].value };
        assert!((mode.value - expected).abs() < allowed, "mode {number} has {}, not {expected}", mode.value);
    }
    Ok(())
}

#[test]
fn the_values_are_those_of_a_dense_solver() -> Result<()> {
    let steel = Material::named("steel", "mm")?;
    let [foot, tip] = [Selector::side("xmin")?, Selector::side("xmax")?];
    let vibration = Question::Vibration { prestress: false };
    for seed in 0..3 {
        let mut random = Random::new(seed);
        // A square section has its frequencies twice.
        let size = Vec3::new(60.0, 2.0, if seed == 0 { 2.0 } else { 2.0 + 3.0 * random.unit() });
        let before = Vec3::new(random.unit(), 0.3, if seed == 0 { 0.3 } else { random.unit() });
        let grid = Grid::new(-before, size + Vec3::repeat(1.1), [5, 2, 2])?;
        let free = Problem::elasticity_of(&Model::cuboid([0.0; 3], size)?, steel)?;
        let held = free.fix(&foot, "xyz")?;
        let pushed = held.force(&tip, [-100.0, 3.0 * random.unit(), 0.0])?;
        check(&held, vibration, 1 + random.below(12), &grid)?;
        check(&free.point_mass(&tip, 1e-6, Some(Vec3::new(70.0, 5.0, 0.0)))?, vibration, 10, &grid)?;
        check(&free.slide(&foot)?, vibration, 5, &grid)?;
        check(&pushed, Question::Vibration { prestress: true }, 4, &grid)?;
        check(&pushed, Question::Buckling, 4, &grid)?;
    }
    Ok(())
}
