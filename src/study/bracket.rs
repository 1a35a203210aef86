//! Bracketing (paper, §4.4): solving with the ambiguous regions all inside and all outside.
//!
//! More material can only raise the least potential energy Π, provided that the three solves share their pieces,
//! their boundary terms and Nitsche's parameters, as they do here. Under given loads the energy is −Π, and under
//! given displacements it is Π. With both at once, or with a load on the volume, it follows neither.
//! Where a margin fills a gap, the solve with it inside joins the two sides, which can only raise Π further.

use super::solve::solve_on;
use crate::analysis::{self, Demands, Layout, Problem, SolveOptions};
use crate::cells::{Ambiguous, Margin, Piece, Quadrature};
use crate::error::{self, Error, Result};
use crate::physics::Role;
use crate::results::Solution;
use crate::{Progress, text};
use std::fmt;
use std::sync::Arc;

/// The result of [`Problem::bracket`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Bracket {
    /// The solution with each ambiguous point as its vote says.
    pub vote: Solution,
    /// The solution with all of them inside.
    pub inside: Solution,
    /// The solution with all of them outside.
    pub outside: Solution,
    /// The least energy.
    pub lower: f64,
    /// The greatest energy.
    pub upper: f64,
    /// Whether it is proved that no choice for the ambiguous points leaves that range.
    pub is_bound: bool,
}

/// What drives a problem, which decides how its energy follows the material.
#[derive(Clone, Copy, PartialEq)]
enum Drive {
    SurfaceLoads,
    PrescribedValues,
    Other,
}

fn drive(problem: &Problem) -> Drive {
    let mut is_loaded = false;
    let mut is_moved = false;
    for condition in &problem.conditions {
        match condition.term.role() {
            Role::Load => is_loaded = true,
            Role::Support { moves, .. } => is_moved |= moves,
            Role::Bedding(_) => return Drive::Other,
        }
    }
    match (is_loaded, is_moved) {
        _ if !problem.volume_loads.is_empty() || problem.is_free || problem.warming.is_some() => Drive::Other,
        (true, true) => Drive::Other,
        (false, true) => Drive::PrescribedValues,
        (_, false) => Drive::SurfaceLoads,
    }
}

fn band(problem: &Problem, width: f64, options: &SolveOptions, progress: &Progress) -> Result<Arc<Margin>> {
    if options.quadrature == Quadrature::Octree {
        return Err(
            Error::input("the octree's points are too far apart to see a margin").with_help("leave out `quadrature`")
        );
    }
    let mut surfaces = Vec::new();
    for condition in &problem.conditions {
        surfaces.push(condition.facets(&problem.body, progress)?);
    }
    let structure = problem.makeup.structure(&problem.body, false, progress)?;
    Ok(Arc::new(Margin::new(error::positive("`margin`", width)?, &structure, &surfaces)?))
}

impl Problem {
    /// Three solutions from one pass over the geometry, which show what the ambiguous points could change.
    ///
    /// They share the grid that [`Problem::solve`] ends with. The range holds on that grid, whose own error comes on top.
    ///
    /// With a `margin` above 0, all within that distance of the surface is ambiguous too, but for the material
    /// under loads and supports. The range then holds the energy of the flawless models within that distance.
    pub fn bracket(&self, options: &SolveOptions, margin: f64, progress: &Progress) -> Result<Bracket> {
        let problem = &self.without_specks(progress)?;
        let band = (margin != 0.0).then(|| band(problem, margin, options, progress)).transpose()?;
        let grid = match options.aim() {
            Some(_) => problem.solve(options, progress)?.grid().clone(),
            None => options.grid_for(&problem.note_joints(options, progress)?.body, progress)?,
        };
        let with_margin = problem.body.along(&grid.axes, progress)?.bounds_or_all(progress)?.grown(margin);
        let grid = grid.covering(&with_margin, margin > 0.0)?;
        let options = &SolveOptions { grid: Some(grid.clone()), ..options.clone() };
        let demands = Demands { widest: Ambiguous::Inside, margin: band, ..analysis::static_demands(options)? };
        let layout = Layout::new(problem, &grid, options, demands, progress)?;

        let solve =
            |ambiguous| solve_on(&layout, &SolveOptions { ambiguous, ..options.clone() }, Ambiguous::Outside, progress);
        let differs = |ambiguous| {
            let changes = |piece: &Piece| piece.content.fraction(ambiguous) != piece.content.fraction(Ambiguous::Vote);
            layout.domain.pieces.iter().any(changes)
        };
        let vote = solve(Ambiguous::Vote)?;
        let extreme = |ambiguous| if differs(ambiguous) { solve(ambiguous) } else { Ok(vote.clone()) };
        let inside = extreme(Ambiguous::Inside)?;
        let outside = extreme(Ambiguous::Outside).map_err(|error| error.within("with the ambiguous points outside"))?;

        let drive = drive(problem);
        let mut lower = f64::INFINITY;
        let mut upper = f64::NEG_INFINITY;
        for solution in [&vote, &inside, &outside] {
            let energy = match drive {
                Drive::SurfaceLoads => solution.answer.work,
                Drive::PrescribedValues => solution.potential(progress)?,
                Drive::Other => solution.energy(),
            };
            lower = lower.min(energy);
            upper = upper.max(energy);
        }
        let is_bound = drive != Drive::Other || !(differs(Ambiguous::Inside) || differs(Ambiguous::Outside));
        Ok(Bracket { vote, inside, outside, lower, upper, is_bound })
    }
}

impl fmt::Display for Bracket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share =
            |energy: f64| if energy == self.vote.energy() { 0.0 } else { 100.0 * (energy / self.vote.energy() - 1.0) };
        let [lower, vote, upper] = [self.lower, self.vote.energy(), self.upper].map(text::number);
        let kind = if self.is_bound {
            "a bound on what the flaws could change on this grid, not on the true energy"
        } else {
            "no bound, since these loads need not follow the material one way"
        };
        write!(
            f,
            "energy from {lower} ({:+.2} %) to {upper} ({:+.2} %), {vote} by vote: {kind}",
            share(self.lower),
            share(self.upper)
        )?;
        match self.vote.accuracy(&Progress::default()) {
            Ok(errors) => write!(f, "; the grid's own error is about {}", text::percent(errors.energy)),
            Err(_) => write!(f, "; the grid's own error is not known"),
        }
    }
}
