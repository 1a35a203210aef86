//! Patch tests and manufactured solutions on cut, curved bodies.

use crate::assert_near;
use flawlab::*;
use nalgebra::Matrix3;

const YOUNG: f64 = 260.0;
const POISSON: f64 = 0.3;
const LAMBDA: f64 = 150.0;
const MU: f64 = 100.0;

fn options(grid: Grid, basis: Basis, degree: usize) -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.grid, options.basis, options.degree, options.alpha) = (Some(grid), basis, degree, 1e-12);
    options
}

fn cut_grid(cells: usize) -> Result<Grid> {
    Grid::new([-1.07, -1.11, -1.03], [2.2, 2.2, 2.2], [cells; 3])
}

fn ball() -> Result<Model> {
    Model::sphere([0.0; 3], 1.0, 16)?.rotate([1.0, 2.0, 3.0], 25.0)
}

#[test]
fn linear_fields_are_exact_on_cut_and_refined_grids() -> Result<()> {
    let (progress, ball, all) = (Progress::default(), ball()?, Selector::everywhere());
    let gradient = Matrix3::new(1.0, 2.0, -1.0, 0.5, -2.0, 3.0, 0.0, 1.0, 0.7) * 1e-3;
    let stress = Matrix3::identity() * LAMBDA * gradient.trace() + (gradient + gradient.transpose()) * MU;
    let stretched =
        Problem::elasticity(&ball, YOUNG, POISSON)?.displace(&all, Field::varying(move |p| Ok(gradient * p)), "xyz")?;
    let heated = Problem::heat(&ball, 2.0)?.temperature(&all, Field::varying(|p| Ok(p.x - 2.0 * p.z)))?;
    let refined = cut_grid(3)?.refine(&Selector::in_sphere([0.6, 0.6, 0.4], 0.02)?, 3)?;
    let volume = Pmc::from(&ball).volume(&progress)?;
    for (grid, basis, degree) in [
        (cut_grid(4)?, Basis::Legendre, 1),
        (cut_grid(2)?, Basis::Legendre, 8),
        (refined.clone(), Basis::Legendre, 1),
        (refined, Basis::Legendre, 3),
        (cut_grid(4)?, Basis::BSpline, 3),
    ] {
        let mut options = options(grid, basis, degree);
        options.alpha = 1e-10;
        let (solution, warm) = (stretched.solve(&options, &progress)?, heated.solve(&options, &progress)?);
        assert_near(solution.energy(), 0.5 * gradient.dot(&stress) * volume, 1e-6);
        assert_near(warm.energy(), 5.0 * volume, 1e-6);
        for p in [Vec3::new(0.1, -0.3, 0.2), Vec3::new(0.55, 0.58, 0.37)] {
            assert!((solution.displacement(p)? - gradient * p).norm() < 1e-8, "{basis:?} of degree {degree}");
            assert_near(solution.stress(p)?.components()[4], stress[(1, 2)], 1e-4);
            assert!((warm.flux(p)? - Vec3::new(-2.0, 0.0, 4.0)).norm() < 1e-4);
        }
    }
    Ok(())
}

/// The order of the error in the gradient, from its values on two grids at points that fill the ball.
fn observed_order(
    problem: &Problem,
    basis: Basis,
    degree: usize,
    error: impl Fn(&Solution, Vec3) -> Result<f64>,
) -> Result<f64> {
    let spread = (0..4000)
        .map(|i| Vec3::from([0.8191725, 0.6710436, 0.5497005].map(|step| 2.0 * (f64::from(i) * step).fract() - 1.0)));
    let points: Vec<Vec3> = spread.filter(|p| p.norm() < 0.95).collect();
    let norm = |cells: usize| {
        let solution = problem.solve(&options(cut_grid(cells)?, basis, degree), &Progress::default())?;
        points.iter().map(|&p| Ok(error(&solution, p)?.powi(2))).sum::<Result<f64>>().map(f64::sqrt)
    };
    Ok((norm(4)? / norm(8)?).log2())
}

#[test]
fn manufactured_solutions_converge_at_the_optimal_rate() -> Result<()> {
    // With the wave s = sin(k·x): T = s, and u = a s.
    let (k, a, ball, all) = (Vec3::new(1.3, -0.9, 1.7), Vec3::new(0.5, 1.0, -0.8), ball()?, Selector::everywhere());
    let wave = move |p: Vec3| k.dot(&p).sin();
    let heated = Problem::heat(&ball, 1.0)?
        .temperature(&all, Field::varying(move |p| Ok(wave(p))))?
        .source(Field::varying(move |p| Ok(k.norm_squared() * wave(p))))?;
    let force = k * ((LAMBDA + MU) * a.dot(&k)) + a * (MU * k.norm_squared());
    let strained = Problem::elasticity(&ball, YOUNG, POISSON)?
        .displace(&all, Field::varying(move |p| Ok(a * wave(p))), "xyz")?
        .body_force(Field::varying(move |p| Ok(force * wave(p))))?;
    for (basis, degree) in
        [(Basis::Legendre, 1), (Basis::Legendre, 2), (Basis::Legendre, 3), (Basis::BSpline, 2), (Basis::BSpline, 3)]
    {
        let heat =
            observed_order(&heated, basis, degree, |solution, p| Ok((solution.flux(p)? + k * k.dot(&p).cos()).norm()))?;
        let shear = MU * (a.x * k.y + a.y * k.x);
        let elasticity = observed_order(&strained, basis, degree, |solution, p| {
            Ok(solution.stress(p)?.components()[3] - shear * k.dot(&p).cos())
        })?;
        assert!(
            heat.min(elasticity) > degree as f64 - 0.25,
            "{basis:?} of degree {degree}: orders {heat} and {elasticity}"
        );
    }
    Ok(())
}

#[test]
fn units_and_the_distance_from_the_origin_change_nothing() -> Result<()> {
    let progress = Progress::default();
    let bar = Model::cuboid([0.0; 3], [10.0, 10.0, 30.0])?
        .difference(&Model::cylinder([-1.0, 5.0, 15.0], [11.0, 5.0, 15.0], 3.0, 16)?, &progress)?;
    for (model, tolerance) in [(bar.clone(), 1e-8), (bar.subdivide(4.0, &progress)?.corrupt(0.05, 1, &progress)?, 1e-5)]
    {
        let energy = |unit: f64, shift: f64| {
            let model = model.translate([shift; 3])?.scale([unit; 3])?;
            let problem = Problem::elasticity(&model, 210e3 / (unit * unit), 0.3)?
                .fix(&Selector::side("zmin")?, "xyz")?
                .force(&Selector::side("zmax")?, [100.0, 0.0, 0.0])?;
            let mut options = SolveOptions::default();
            options.grid = Some(Grid::around(&model, [3, 3, 7])?);
            Ok::<_, Error>(problem.solve(&options, &progress)?.energy() / unit)
        };
        let in_millimetres = energy(1.0, 0.0)?;
        assert_near(energy(1e-3, 0.0)?, in_millimetres, tolerance);
        assert_near(energy(1.0, 33_166.0)?, in_millimetres, tolerance);
    }
    Ok(())
}
