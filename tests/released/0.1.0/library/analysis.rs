//! Problems on the unit cube whose solutions are known in closed form.

use super::{assert_at, assert_near, assert_written, coarse, cube, side};
use flawlab::{
    Ambiguous, Basis, Bracket, Dirichlet, Field, Gaussian, Grid, Pmc, Points, Problem, Progress, Quadrature, Result,
    Selector, Solution, SolveOptions, Solver, Space, Stress, SurfaceCleaning, Table, Value, Vec3,
};

const CENTRE: [f64; 3] = [0.5, 0.5, 0.5];
const TOP: [f64; 3] = [0.5, 0.5, 1.0];

/// On rollers on three sides, with Young's modulus 1000.
fn on_rollers(poisson: f64) -> Result<Problem> {
    Problem::elasticity(&cube(), 1000.0, poisson)?
        .fix(&side("xmin"), "x")?
        .fix(&side("ymin"), "y")?
        .fix(&side("zmin"), "z")
}

/// At temperature 0 below, with conductivity 2.
fn cooled() -> Result<Problem> {
    Problem::heat(Pmc::from(&cube()), 2.0)?.temperature(&side("zmin"), 0.0)
}

/// Under a stress of 10 along z, which stores an energy of 0.05.
fn pulled() -> Result<Problem> {
    on_rollers(0.25)?.force(&side("zmax"), [0.0, 0.0, 10.0])
}

#[test]
fn a_pulled_cube_is_under_uniform_stress() -> Result<()> {
    let progress = Progress::default();
    let problem: Problem = pulled()?;
    let solution: Solution = problem.solve(&coarse(), &progress)?;
    let corner = [-0.0025, -0.0025, 0.01];
    assert_at(solution.displacement([1.0, 1.0, 1.0])?, corner, 1e-6);
    assert_near(solution.max_displacement(&progress)?, Vec3::from(corner).norm(), 1e-4);
    assert_near(solution.max_von_mises(&progress)?, 10.0, 1e-3);
    assert_near(solution.energy(), 0.05, 1e-4);
    assert_near(solution.volume(), 1.0, 1e-9);
    assert_at(solution.load(), [0.0, 0.0, 10.0], 1e-6);
    assert_at(solution.reaction(&side("zmin"), &progress)?, [0.0, 0.0, -10.0], 1e-3);

    let line: Table = solution.along(CENTRE, [0.5, 0.5, 1.3], 3, &progress)?;
    assert_near(line.column("uz")?[1].as_number().unwrap(), 0.009, 1e-4);
    assert_near(line.numbers("s")?[2], 0.8, 1e-12);
    for column in ["ux", "uy", "uz", "xx", "yy", "zz", "xy", "yz", "xz", "von_mises"] {
        assert_eq!(line.column(column)?[2], Value::Empty);
    }

    let dofs: usize = solution.dofs();
    let points: Points = solution.points();
    let estimate: Option<f64> = solution.error_estimate();
    assert!(dofs > 0 && points.ambiguous == 0 && points.tied == 0 && estimate.is_none());
    let grid: &Grid = solution.grid();
    assert_eq!(grid.cells(), [2, 2, 2]);
    let seconds: Vec<(&'static str, f64)> = solution.seconds();
    assert_eq!(seconds.last().unwrap().0, "total");
    for stage in ["classify", "integrate", "surfaces", "assemble", "solve", "evaluate"] {
        assert!(seconds.iter().any(|entry| entry.0 == stage), "no {stage}");
    }
    let summary: String = solution.summary(&progress)?;
    assert!(!summary.is_empty() && !solution.to_string().is_empty() && !problem.to_string().is_empty());
    Ok(())
}

#[test]
fn every_load_and_support_gives_its_stretch() -> Result<()> {
    let top = side("zmax");
    let held: Problem = on_rollers(0.0)?;
    let varying: Field<Vec3> = Field::varying(|point: Vec3| Ok(Vec3::new(0.0, 0.0, 10.0 * point.z)));
    let problems: [Problem; 6] = [
        held.traction(&top, [0.0, 0.0, 10.0])?,
        held.traction(&top, Vec3::new(0.0, 0.0, 10.0))?,
        held.traction(&top, varying)?,
        held.pressure(&top, -10.0)?,
        held.displace(&top, [0.0, 0.0, 0.01], "z")?,
        held.body_force([0.0, 0.0, 20.0])?,
    ];
    for problem in problems {
        assert_at(problem.solve(&coarse(), &Progress::default())?.displacement(TOP)?, [0.0, 0.0, 0.01], 1e-6);
    }
    Ok(())
}

#[test]
fn the_components_of_stress_keep_their_order() -> Result<()> {
    // With a modulus of 1 and no lateral contraction, the stress is the strain.
    let strain = |p: Vec3| Ok(Vec3::new(p.x + 8.0 * p.y + 12.0 * p.z, 2.0 * p.y + 10.0 * p.z, 3.0 * p.z));
    let problem =
        Problem::elasticity(&cube(), 1.0, 0.0)?.displace(&Selector::everywhere(), Field::varying(strain), "xyz")?;
    let stress: Stress = problem.solve(&coarse(), &Progress::default())?.stress([0.4, 0.3, 0.6])?;
    let components: [f64; 6] = stress.components();
    for (value, expected) in components.into_iter().zip([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]) {
        assert_near(value, expected, 1e-4);
    }
    assert_near(stress.von_mises(), 234_f64.sqrt(), 1e-4);
    // The trace and the determinant of the tensor.
    let principal: Vec3 = stress.principal();
    assert_near(principal.sum(), 6.0, 1e-3);
    assert_near(principal.product(), 101.0, 1e-3);
    assert!(principal.x > principal.y && principal.y > principal.z && !stress.to_string().is_empty());
    Ok(())
}

#[test]
fn every_thermal_condition_gives_its_temperature() -> Result<()> {
    let progress = Progress::default();
    let top = side("zmax");
    let cooled: Problem = cooled()?;
    // Each brings the top to 3, with so much heat leaving below.
    let cases: [(Problem, f64); 5] = [
        (cooled.temperature(&top, 3.0)?, 6.0),
        (cooled.flux(&top, 6.0)?, 6.0),
        (cooled.flux(&top, Field::varying(|point: Vec3| Ok(6.0 * point.z)))?, 6.0),
        (cooled.convection(&top, 3.0, 5.0)?, 6.0),
        (cooled.source(12.0)?, 12.0),
    ];
    for (problem, power) in cases {
        let solution: Solution = problem.solve(&coarse(), &progress)?;
        assert_near(solution.temperature(TOP)?, 3.0, 1e-4);
        assert_near(solution.max_temperature(&progress)?, 3.0, 1e-4);
        assert_at(solution.flux(CENTRE)?, [0.0, 0.0, -6.0], 1e-3);
        assert_near(solution.reaction(&side("zmin"), &progress)?.x, -power, 1e-4);
        let line: Table = solution.along(CENTRE, TOP, 2, &progress)?;
        assert_near(line.numbers("temperature")?[1], 3.0, 1e-4);
        assert_near(line.numbers("qz")?[0], -6.0, 1e-3);
    }

    let spot: Gaussian = Gaussian::new(TOP, 0.01, 2.0)?;
    assert_near(cooled.gaussian_source(spot)?.solve(&coarse(), &progress)?.load().x, 1.0, 1e-4);
    assert!(!spot.to_string().is_empty());
    Ok(())
}

#[test]
fn every_option_solves_the_pulled_cube() -> Result<()> {
    let changes: [fn(&mut SolveOptions); 14] = [
        |options| options.grid = None,
        |options| options.degree = 1,
        |options| options.basis = Basis::BSpline,
        |options| options.space = Some(Space::Trunk),
        |options| options.space = Some(Space::Tensor),
        |options| options.depth = 2,
        |options| options.surface = SurfaceCleaning::Delaunay,
        |options| options.alpha = 1e-6,
        |options| {
            options.dirichlet = Dirichlet::Penalty;
            options.penalty = 1e5;
        },
        |options| {
            options.quadrature = Quadrature::Octree;
            // The cube's faces then lie between leaves, where the octree is exact.
            options.grid = Some(Grid::new([-0.5; 3], [2.0; 3], [2, 2, 2]).unwrap());
        },
        |options| options.ambiguous = Ambiguous::Inside,
        |options| options.ambiguous = Ambiguous::Outside,
        |options| options.solver = Solver::Direct,
        |options| options.solver = Solver::Iterative,
    ];
    for (i, change) in changes.into_iter().enumerate() {
        let mut options = coarse();
        change(&mut options);
        let solution: Solution = pulled()?.solve(&options, &Progress::default())?;
        assert!((solution.energy() / 0.05 - 1.0).abs() < 1e-3, "change {i} gives {}", solution.energy());
        let iterations: usize = solution.iterations();
        if options.solver != Solver::Auto {
            assert_eq!(iterations > 0, options.solver == Solver::Iterative);
        }
    }
    Ok(())
}

#[test]
fn a_grid_can_be_refined() -> Result<()> {
    let progress = Progress::default();
    let given: Grid = Grid::new([1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [2, 3, 4])?;
    assert_eq!(given.cells(), [2_usize, 3, 4]);
    assert_at(given.origin(), [1.0, 2.0, 3.0], 1e-12);
    assert_at(given.size(), [4.0, 5.0, 6.0], 1e-12);

    let around: Grid = Grid::around(&cube(), [2, 2, 2])?;
    assert_at(around.size(), [1.0, 1.0, 1.0], 0.01);
    let fine: Grid = around.refine(&Selector::in_sphere([1.0, 1.0, 1.0], 0.05)?, 2)?;
    assert!(fine.cells() == [2, 2, 2] && !fine.to_string().is_empty());
    let folder = tempfile::tempdir().unwrap();
    fine.save(folder.path().join("grid.vtu"), &progress)?;
    assert_written(&folder.path().join("grid.vtu"));

    let mut dofs = Vec::new();
    for grid in [around, fine] {
        let mut options = coarse();
        options.grid = Some(grid);
        let solution: Solution = pulled()?.solve(&options, &progress)?;
        assert_near(solution.energy(), 0.05, 1e-4);
        dofs.push(solution.dofs());
    }
    assert!(dofs[0] < dofs[1]);
    Ok(())
}

#[test]
fn a_bracket_holds_the_exact_energy() -> Result<()> {
    let bracket: Bracket = pulled()?.bracket(&coarse(), 0.01, &Progress::default())?;
    let ends: [f64; 2] = [bracket.lower, bracket.upper];
    assert!(bracket.is_bound && ends[0] < 0.05 && 0.05 < ends[1], "{bracket}");
    let solutions: [Solution; 3] = [bracket.outside, bracket.vote, bracket.inside];
    assert_near(solutions[1].energy(), 0.05, 0.01);
    assert!(solutions[0].volume() < 1.0 && 1.0 < solutions[2].volume());
    Ok(())
}

#[test]
fn studies_approach_the_exact_energy() -> Result<()> {
    let progress = Progress::default();
    // The flux is 6 (1 − z²), and the energy is the integral of its square over twice the conductivity.
    let problem: Problem = cooled()?.source(Field::varying(|point: Vec3| Ok(12.0 * point.z)))?;
    let exact = 4.8;
    let mut cases: Vec<(Value, SolveOptions)> = Vec::new();
    for degree in 1..=3 {
        let mut options = coarse();
        options.degree = degree;
        cases.push((Value::from(degree), options));
    }
    let table: Table = problem.converge("p", &cases, Some(exact), &progress)?;
    assert_eq!(table.numbers("p")?, [1.0, 2.0, 3.0]);
    assert_near(table.numbers("energy")?[2], exact, 1e-4);
    let errors: Vec<f64> = table.numbers("error")?;
    assert!(errors[0] > errors[1] && errors[1] > errors[2]);
    for column in ["dofs", "rate", "seconds"] {
        table.column(column)?;
    }

    let solution: Solution = problem.solve_to(0.01, &coarse(), &progress)?;
    assert!(solution.error_estimate().unwrap() < 0.01);
    assert_near(solution.energy(), exact, 1e-3);
    Ok(())
}
