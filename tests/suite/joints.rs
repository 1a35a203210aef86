//! A manufactured solution across a joint of two materials, through the library.

use flawlab::{Field, Grid, Model, Problem, Progress, Result, Selector, SolveOptions, Substance, Vec3};

const YOUNG: [f64; 2] = [100.0, 1e5];

/// The normal of the joint, and two directions in it. The joint lies aslant in every cell.
fn axes() -> [Vec3; 3] {
    let turn = nalgebra::Rotation3::new(Vec3::new(1.0, 2.0, 3.0).normalize() * 40f64.to_radians());
    [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| turn * axis)
}

fn solid(young: f64) -> Substance {
    let mut solid = Substance::default();
    solid.young = vec![young.into()];
    solid.poisson = vec![0.0.into()];
    solid
}

/// u = sin(2 s) cos(t) / E along the normal, where s is the distance from the joint. It kinks there, and the traction
/// is the same on both sides.
fn problem() -> Result<(Model, Problem)> {
    let [normal, along, _] = axes();
    let parts = [("a", Model::cuboid([-1.0, 0.0, 0.0], [0.0, 1.0, 1.0])?), ("b", Model::cuboid([0.0; 3], [1.0; 3])?)];
    let model = Model::assembly(parts)?.rotate([1.0, 2.0, 3.0], 40.0)?;
    let mut problem =
        Problem::elasticity_of(&model, Substance::default())?.body_force(Field::varying(move |p: Vec3| {
            let (sin, cos) = (2.0 * p.dot(&normal)).sin_cos();
            Ok(normal * (4.5 * sin * p.dot(&along).cos()) + along * (cos * p.dot(&along).sin()))
        }))?;
    for (name, young) in ["a", "b"].into_iter().zip(YOUNG) {
        let exact = move |p: Vec3| Ok(normal * ((2.0 * p.dot(&normal)).sin() * p.dot(&along).cos() / young));
        let part = Selector::in_part(name);
        problem = problem.material(&part, solid(young))?.displace(&part, Field::varying(exact), "xyz")?;
    }
    Ok((model, problem))
}

/// The root of the mean square error in the trace of the stress, in each part.
fn errors(model: &Model, problem: &Problem, cells: usize, degree: usize) -> Result<[f64; 2]> {
    const POINTS: usize = 4000;
    let [normal, along, across] = axes();
    let progress = Progress::default();
    let mut options = SolveOptions::default();
    options.grid = Some(Grid::around(model, [cells; 3])?);
    options.degree = degree;
    let solution = problem.solve(&options, &progress)?;
    let mut squares = [0.0; 2];
    for (side, name) in ["a", "b"].into_iter().enumerate() {
        let part = solution.part(name, &progress)?;
        for k in 0..POINTS {
            let [s, t, r] = [0.819_172_5, 0.671_043_6, 0.549_700_5].map(|step| (k as f64 * step + 0.5).fract());
            let s = s + side as f64 - 1.0;
            let trace: f64 = part.stress(normal * s + along * t + across * r)?.components()[..3].iter().sum();
            squares[side] += (trace - 2.0 * (2.0 * s).cos() * t.cos()).powi(2) / POINTS as f64;
        }
    }
    Ok(squares.map(f64::sqrt))
}

#[test]
fn the_stress_converges_at_the_optimal_rate_on_both_sides_of_a_joint() -> Result<()> {
    let (model, problem) = problem()?;
    for degree in 1..=3 {
        let coarse = errors(&model, &problem, 7, degree)?;
        let fine = errors(&model, &problem, 14, degree)?;
        for side in 0..2 {
            let rate = (coarse[side] / fine[side]).log2();
            println!("degree {degree}, side {side}: rate {rate:.2}, error {:.2e}", fine[side]);
            assert!(rate > degree as f64 - 0.2, "degree {degree}, side {side}: the rate is {rate}");
        }
    }
    Ok(())
}
