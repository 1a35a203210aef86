//! The traits of the public types, their variants and fields, errors and progress.

use super::{coarse, cube, failure, side};
use flawlab::{
    Ambiguous, Ballot, Basis, Bracket, Dirichlet, Error, ErrorKind, Event, Extrusion, Field, Flaw, Gaussian, Grid,
    Leaf, Model, PictureOptions, Plot, PlotOptions, Pmc, PmcOptions, Points, Problem, Progress, Quadrature,
    ReadOptions, Report, Result, Revolution, Scene, Selector, Shift, Slice, Solution, SolveOptions, Solver, Space,
    Stress, SurfaceCleaning, Table, Value, Vec3, Vote, Warp,
};
use std::fmt::{Debug, Display};
use std::ops::{AddAssign, BitAnd, BitOr, Not};
use std::sync::{Arc, Mutex};

/// Compiles only if each of the types meets the bounds.
macro_rules! implement {
    ([$($bounds:tt)+] for $($type:ty),+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

#[test]
fn the_types_keep_their_traits() {
    implement!([Clone + Send + Sync + Unpin + 'static] for
        Ambiguous, Ballot, Basis, Bracket, Dirichlet, Error, ErrorKind, Event<'static>, Extrusion, Field<f64>,
        Field<Vec3>, Flaw, Gaussian, Grid, Leaf, Model, PictureOptions, Plot, PlotOptions, Pmc, PmcOptions, Points,
        Problem, Progress, Quadrature, ReadOptions, Report, Revolution, Scene, Selector, Shift, Slice, Solution,
        SolveOptions, Solver, Space, Stress, SurfaceCleaning, Table, Value, Vec3, Vote, Warp);
    implement!([Copy + Debug + Eq] for
        Ambiguous, Basis, Dirichlet, ErrorKind, Flaw, Leaf, Points, Quadrature, Solver, Space, SurfaceCleaning, Vote);
    implement!([Copy + Debug + PartialEq] for Ballot, Stress, Vec3, Warp);
    implement!([Copy + Debug] for Event<'static>, Extrusion, Gaussian, ReadOptions, Revolution, Shift);
    implement!([Debug + PartialEq] for Table, Value);
    implement!([Debug] for Error, Model, PictureOptions, PlotOptions, PmcOptions);
    implement!([Default] for
        Ambiguous, Ballot, Basis, Dirichlet, Extrusion, PictureOptions, PlotOptions, PmcOptions, Points, Progress,
        Quadrature, ReadOptions, Revolution, SolveOptions, Solver, SurfaceCleaning, Table, Value, Vote);
    implement!([Display] for
        Bracket, Error, Gaussian, Grid, Model, Plot, Pmc, Problem, Report, Selector, Slice, Solution, Stress, Table,
        Value);
    implement!([Ord] for Flaw);
    implement!([AddAssign] for Points);
    implement!([std::error::Error + miette::Diagnostic] for Error);
    implement!([From<f64>] for Field<f64>, Value);
    implement!([From<Vec3> + From<[f64; 3]>] for Field<Vec3>);
    implement!([From<usize> + for<'a> From<&'a str>] for Value);
    implement!([for<'a> From<&'a Model>] for Pmc, Selector);
    implement!([for<'a> From<&'a Pmc>] for Pmc);
    implement!([BitAnd<Output = Selector> + BitOr<Output = Selector> + Not<Output = Selector>] for Selector);
}

#[test]
fn the_aliases_stand_for_the_same_types() {
    let vector: nalgebra::Vector3<f64> = Vec3::new(1.0, 2.0, 2.0);
    assert_eq!(vector.norm(), 3.0);
    let plain: std::result::Result<u8, Error> = Result::<u8>::Ok(1);
    let other: std::result::Result<u8, String> = Result::<u8, String>::Ok(1);
    assert_eq!(plain.ok(), other.ok());
}

#[test]
fn the_options_keep_their_fields_and_defaults() {
    let solve = SolveOptions::default();
    let grid: Option<Grid> = solve.grid;
    let space: Option<Space> = solve.space;
    assert!(grid.is_none() && space.is_none());
    assert_eq!(solve.degree, 3_usize);
    assert_eq!(solve.basis, Basis::Legendre);
    assert_eq!(solve.quadrature, Quadrature::Auto);
    assert_eq!(solve.surface, SurfaceCleaning::Auto);
    assert_eq!(solve.dirichlet, Dirichlet::Nitsche);
    assert_eq!(solve.ambiguous, Ambiguous::Vote);
    assert_eq!(solve.solver, Solver::Auto);
    // These only tune the accuracy, so a correction may move them.
    assert!(solve.depth > 0_u32 && solve.alpha < 1e-3_f64 && solve.penalty > 1_f64);

    let read = ReadOptions::default();
    assert_eq!(read.scale, 1_f64);
    assert_eq!(read.chord, None::<f64>);
    assert!(!read.partial);

    let pmc = PmcOptions::default();
    assert_eq!(pmc.depth, None::<u32>);
    assert_eq!(pmc.origin, None::<Vec3>);
    assert_eq!(pmc.size, None::<Vec3>);
    assert_eq!(pmc.cells, None::<[usize; 3]>);
    assert_eq!(pmc.vote, Vote::Robust);
    assert!(!pmc.allow_leak);
    let seeds: [Vec<Vec3>; 2] = [pmc.inside, pmc.outside];
    assert!(seeds.iter().all(Vec::is_empty));

    assert_eq!(Extrusion::default().twist, 0_f64);
    assert_eq!(Extrusion::default().slices, None::<usize>);
    assert_eq!(Revolution::default().degrees, 360_f64);
    assert_eq!(Revolution::default().segments, 64_usize);

    let picture = PictureOptions::default();
    assert_eq!(picture.range, None::<[f64; 2]>);
    assert_eq!(picture.warp, Warp::By(0_f64));
    assert_eq!(picture.view, Vec3::new(1.0, -1.5, 1.0));
    assert_eq!(picture.size, [1200_u32, 900]);

    let plot = PlotOptions::default();
    assert!(!plot.log_x && !plot.log_y);
    let texts: [Option<String>; 6] = [picture.field, picture.title, plot.by, plot.title, plot.x_label, plot.y_label];
    assert!(texts.iter().all(Option::is_none));
}

#[test]
fn a_match_on_a_leaf_needs_no_other_arm() {
    for leaf in [Leaf::Inside, Leaf::Outside, Leaf::Cut] {
        let name: &'static str = match leaf {
            Leaf::Inside => "inside",
            Leaf::Outside => "outside",
            Leaf::Cut => "cut",
        };
        assert_eq!(leaf.name(), name);
    }
}

#[test]
fn points_add_up() {
    let mut points = Points::default();
    points.total = 4_u64;
    points.on_cut_leaves = 3_u64;
    points.ambiguous = 2_u64;
    points.tied = 1_u64;
    let mut sum: Points = points;
    sum += points;
    assert_eq!([sum.total, sum.on_cut_leaves, sum.ambiguous, sum.tied], [8, 6, 4, 2]);
}

#[test]
fn an_error_keeps_its_kind_message_and_advice() {
    let plain: Error = Error::new(ErrorKind::Input, "too hot");
    assert_eq!(plain.advice(), None::<&str>);
    let error: Error = plain.with_help(String::from("cool it"));
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!(error.to_string(), "too hot");
    assert_eq!(error.advice(), Some("cool it"));
    assert_eq!(miette::Diagnostic::help(&error).unwrap().to_string(), "cool it");
}

#[test]
fn failures_have_their_kinds() -> Result<()> {
    let progress = Progress::default();
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(failure(Model::sphere([0.0; 3], -1.0, 8)), ErrorKind::Input);
    let missing = Model::read(folder.path().join("missing.stl"), ReadOptions::default(), &progress);
    assert_eq!(failure(missing), ErrorKind::File);
    let lid = cube().select(&side("zmax"), &progress)?;
    assert_eq!(failure(Pmc::from(&lid).volume(&progress)), ErrorKind::Geometry);
    let free = Problem::elasticity(&cube(), 1.0, 0.3)?.force(&side("zmax"), [0.0, 0.0, 1.0])?;
    assert_eq!(failure(free.solve(&coarse(), &progress)), ErrorKind::Unsolvable);
    assert_eq!(failure(Grid::around(&cube(), [1_000_000; 3])), ErrorKind::TooLarge);

    let failing: Field<f64> = Field::varying(|_: Vec3| Err(Error::new(ErrorKind::File, "no data")));
    let heated = Problem::heat(&cube(), 1.0)?.temperature(&side("zmin"), 0.0)?.source(failing)?;
    assert_eq!(failure(heated.solve(&coarse(), &progress)), ErrorKind::File);
    Ok(())
}

#[test]
fn progress_reports_and_cancels() -> Result<()> {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let progress: Progress = Progress::new(move |event: Event<'_>| {
        let entry: (&str, &str, u64) = match event {
            Event::Begin { name, steps, .. } => ("begin", name, steps),
            Event::Advance(steps) => ("advance", "", steps),
            Event::End => ("end", "", 0),
            Event::Note(text) => ("note", text, 0),
            Event::Warning(text) => ("warning", text, 0),
            _ => return,
        };
        log.lock().unwrap().push(entry.0.to_string());
    });
    let problem = Problem::heat(&cube(), 1.0)?.temperature(&side("zmin"), 0.0)?.flux(&side("zmax"), 1.0)?;
    problem.solve(&coarse(), &progress)?;
    for kind in ["begin", "advance", "end"] {
        assert!(heard.lock().unwrap().contains(&kind.to_string()), "no {kind}");
    }
    let _: [Event<'static>; 4] = [Event::Advance(1), Event::End, Event::Note("a"), Event::Warning("b")];

    let clone: Progress = progress.clone();
    assert!(!progress.is_cancelled());
    clone.cancel();
    assert!(progress.is_cancelled());
    assert_eq!(failure(problem.solve(&coarse(), &progress)), ErrorKind::Interrupted);
    Ok(())
}
