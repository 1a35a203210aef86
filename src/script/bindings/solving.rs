//! `solve` and `solve_all`, and the options that studies share with them.

use super::grids::Cells;
use crate::Progress;
use crate::analysis::{Accuracy, Problem, SolveOptions, Solver};
use crate::basis::{Basis, Space};
use crate::cells::{Ambiguous, Grid, Quadrature, SurfaceCleaning};
use crate::error::Result;
use crate::physics::Dirichlet;
use crate::results::Solution;
use crate::script::call::{Call, Options};
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::values::{IntoScript, Named, map};
use crate::study;
use rhai::Dynamic;

const SOLVE_WITH_TOLERANCE: &[OptionHelp] = &[
    (
        "accuracy",
        "0.03",
        "The relative error to reach in `peak_stress`; displacement, temperature, frequency and buckling factor get \
         a third of it. \"draft\" is one \
         solve on a coarse grid. With `grid`, `cells` or `degree` there is one solve, unless this is given too.",
    ),
    (
        "averaging",
        "",
        "The radius around a singular place in which the stress counts as its mean. By default, 0.4 of the wall there.",
    ),
    ("effort", "1", "The work and the memory that refinement may take, as a multiple of the usual limit."),
    ("grid", "", "A grid. By default one is fitted to the body."),
    (
        "cells",
        "",
        "`[nx, ny, nz]` cells over the bounding box, in place of `grid`; or one number, for so many along its longest \
         edge.",
    ),
    ("degree", "3", "The polynomial degree, from 1 to 8."),
    ("basis", r#""legendre""#, r#""legendre" or "bspline"."#),
    ("space", r#""trunk""#, r#""trunk" or "tensor". B-splines have only the second."#),
    (
        "quadrature",
        r#""auto""#,
        "\"auto\" is exact where the surface is sound, and keeps the two sides of a gap apart. \"octree\" is the \
         paper's, with (p + 1)³ Gauss points a leaf; it glues gaps narrower than two cells.",
    ),
    ("depth", "3", r#"The levels of subdivision in a cut cell; with "auto", only around flaws."#),
    ("surface", r#""auto""#, r#"How loaded and supported surfaces are cleaned: "auto", or the paper's "delaunay"."#),
    ("alpha", "1e-8", "The stiffness of the fictitious domain, as a share of the material's."),
    ("dirichlet", r#""nitsche""#, r#"How supports are imposed: "nitsche" or "penalty"."#),
    ("penalty", "1e3", "The penalty, in units of Young's modulus or the conductivity over the cell size."),
    ("solver", r#""auto""#, r#""direct", "iterative", or "auto", which chooses by predicted time and memory."#),
    ("ambiguous", r#""vote""#, r#"What ambiguous points count as: "vote", "inside" or "outside"."#),
    (
        "tolerance",
        "",
        "Refines the grid and raises the degree until the estimated relative error in the energy norm is below this, \
         or warns that it could not.",
    ),
];

/// The options of a solve on one grid. `tolerance` must stay the last of all.
pub const SOLVE: &[OptionHelp] = SOLVE_WITH_TOLERANCE.split_at(SOLVE_WITH_TOLERANCE.len() - 1).0;

/// For a bracket, which tries every value of `ambiguous` itself. That option must stay the last of [`SOLVE`].
pub const SOLVE_BUT_AMBIGUOUS: &[OptionHelp] = SOLVE.split_at(SOLVE.len() - 1).0;

bindings!(
    #[signature = "problem.solve(options?) -> solution"]
    /// Solves the problem with the Finite Cell Method. It refines until displacement and peak stress have settled,
    /// unless the options name a `grid`, `cells`, a `degree` or a `tolerance`.
    #[example = "print(held.body_force([0, 0, -1]).solve(#{ cells: [3, 3, 3], degree: 4 }));"]
    #[options(SOLVE_WITH_TOLERANCE)]
    fn solve(call: &Call<'_>) -> Result<Solution> {
        let problem: Problem = call.this()?;
        let given = call.options(0)?;
        let options = solve_options(&given, &problem, call.progress())?;
        match given.get("tolerance")? {
            Some(tolerance) => problem.solve_to(tolerance, &options, call.progress()),
            None => problem.solve(&options, call.progress()),
        }
    }

    #[signature = "solve_all(problems, options?) -> array"]
    /// Solves an array of load cases, and gives their solutions in the same order; a map of them gives a map. Those that
    /// differ only in their loads and prescribed values share a grid and a factorisation. It takes the options of
    /// `solve`; with a `tolerance`, each problem is refined by itself.
    #[example = r#"let cases = [held.force(side("zmax"), [1, 0, 0]), held.body_force([0, 0, -1])];"#]
    #[example = "for result in solve_all(cases, #{ cells: 3 }) { print(result.max_displacement); }"]
    #[example = r#"solve_all(#{ pushed: cases[0], heavy: cases[1] }, #{ cells: 3 }).save("cases.html");"#]
    #[inherit(SOLVE_WITH_TOLERANCE)]
    fn solve_all(call: &Call<'_>) -> Result<Dynamic> {
        if !call.get::<Dynamic>(0)?.is_map() {
            return Ok(solve_each(&call.get::<Vec<Problem>>(0)?, call)?.into_script());
        }
        let (names, problems): (Vec<String>, Vec<Problem>) = call.get::<Named<Problem>>(0)?.0.into_iter().unzip();
        Ok(map(names.iter().map(String::as_str).zip(solve_each(&problems, call)?)).into())
    }
);

fn solve_each(problems: &[Problem], call: &Call<'_>) -> Result<Vec<Solution>> {
    let given = call.options(1)?;
    let mut cases = Vec::new();
    for problem in problems {
        cases.push((problem, solve_options(&given, problem, call.progress())?));
    }
    let Some(tolerance) = given.get("tolerance")? else { return study::solve_each(&cases, call.progress()) };
    cases.iter().map(|(problem, options)| problem.solve_to(tolerance, options, call.progress())).collect()
}

/// Reads the options of [`SOLVE`].
pub fn solve_options(given: &Options, problem: &Problem, progress: &Progress) -> Result<SolveOptions> {
    let bases = [("legendre", Basis::Legendre), ("bspline", Basis::BSpline)];
    let spaces = [("trunk", Space::Trunk), ("tensor", Space::Tensor)];
    let quadratures = [("auto", Quadrature::Auto), ("octree", Quadrature::Octree)];
    let cleanings = [("auto", SurfaceCleaning::Auto), ("delaunay", SurfaceCleaning::Delaunay)];
    let impositions = [("nitsche", Dirichlet::Nitsche), ("penalty", Dirichlet::Penalty)];
    let solvers = [("auto", Solver::Auto), ("direct", Solver::Direct), ("iterative", Solver::Iterative)];
    let verdicts = [("vote", Ambiguous::Vote), ("inside", Ambiguous::Inside), ("outside", Ambiguous::Outside)];

    let default = SolveOptions::default();
    Ok(SolveOptions {
        accuracy: given_accuracy(given)?,
        averaging: given.get("averaging")?,
        effort: given.or("effort", default.effort)?,
        grid: given_grid(given, problem, progress)?,
        degree: given.or("degree", default.degree)?,
        basis: given.choice("basis", &bases)?.unwrap_or_default(),
        space: given.choice("space", &spaces)?,
        quadrature: given.choice("quadrature", &quadratures)?.unwrap_or_default(),
        depth: given.or("depth", default.depth)?,
        surface: given.choice("surface", &cleanings)?.unwrap_or_default(),
        alpha: given.or("alpha", default.alpha)?,
        dirichlet: given.choice("dirichlet", &impositions)?.unwrap_or_default(),
        solver: given.choice("solver", &solvers)?.unwrap_or_default(),
        penalty: given.or("penalty", default.penalty)?,
        ambiguous: given.choice("ambiguous", &verdicts)?.unwrap_or_default(),
    })
}

fn given_accuracy(given: &Options) -> Result<Accuracy> {
    given.exclusive("accuracy", "tolerance")?;
    if given.map.get("accuracy").is_some_and(|value| value.is_string()) {
        return Ok(given.choice("accuracy", &[("draft", Accuracy::Draft)])?.unwrap_or_default());
    }
    let unstated = if given.has("degree") { Accuracy::OneGrid } else { Accuracy::Auto };
    Ok(given.get("accuracy")?.map_or(unstated, Accuracy::Within))
}

/// The grid that `grid` or `cells` asks for, if either does.
fn given_grid(given: &Options, problem: &Problem, progress: &Progress) -> Result<Option<Grid>> {
    given.exclusive("grid", "cells")?;
    if !given.has("cells") {
        return given.get("grid");
    }
    let body = problem.without_specks(progress)?.body;
    given.required::<Cells>("cells")?.around(&body, progress).map(Some)
}
