//! Refinement to a tolerance. The error is judged by how the solution changes over its last three degrees.

use super::marking;
use super::solve::solve_on;
use crate::analysis::{self, Answer, Layout, Problem, SolveOptions};
use crate::basis::Basis;
use crate::cells::{Grid, legendre};
use crate::error::{Error, ErrorKind, Result};
use crate::results::Solution;
use crate::table::{Table, Value};
use crate::{Progress, text};

/// Refinement gives up after so many rounds, or past so many unknowns.
const ROUNDS: usize = 20;
const UNKNOWNS: usize = 250_000;

/// The first grid has this share of the default one's cells.
const FIRST_GRID: f64 = 0.15;

/// On a symmetric problem every other degree adds nothing, so a step counts as this share of the one before at least.
const LEAST_STEP: f64 = 0.1;

/// The pieces that hold this share of the error are split, if they are no more than the second share of all.
const BULK: f64 = 0.6;
const FEW: f64 = 0.125;

/// Past these degrees, finer cells gain more.
const HIGHEST_DEGREE: usize = 6;
const HIGHEST_SPLINE_DEGREE: usize = 4;

/// A solution with its estimated relative error, and each piece's part in that.
struct Estimate {
    solution: Solution,
    error: f64,
    parts: Vec<f64>,
}

impl Estimate {
    fn record(&self) -> [Value; 3] {
        [self.solution.dofs().into(), self.solution.energy().into(), self.error.into()]
    }
}

/// ½ a(u − v, u − v) on each piece, for two answers on one layout of which `u` has the higher degree.
fn differences(u: &Answer, v: &Answer, progress: &Progress) -> Result<Vec<f64>> {
    let n = u.on.ansatz.reach(2).count;
    let count = u.on.pieces().len();
    progress.stage("estimating the error", count).map(count, |piece| {
        let element = u.on.element(piece);
        let weights = element.piece.content.moments(u.on.options.ambiguous, n).gauss_weights();
        let mut sum = 0.0;
        for ((p, _), weight) in legendre::gauss_points(&element.piece.bounds, n).zip(weights) {
            let gradient = u.value_and_gradient(piece, &p).1 - v.value_and_gradient(piece, &p).1;
            sum += weight * gradient.dot(&element.law.flux(&gradient));
        }
        Ok(sum.max(0.0) * element.jacobian() / 2.0)
    })
}

fn estimate(problem: &Problem, grid: &Grid, options: &SolveOptions, progress: &Progress) -> Result<Estimate> {
    let layout = Layout::new(problem, grid, options, analysis::static_demands(options)?, progress)?;
    let solve = |degree| solve_on(&layout, &SolveOptions { degree, ..options.clone() }, options.ambiguous, progress);
    let best = solve(options.degree)?;
    let second = solve(options.degree - 1)?;
    let third = solve(options.degree - 2)?;
    let latest = differences(&best.answer, &second.answer, progress)?;
    let earlier = differences(&second.answer, &third.answer, progress)?;
    let mut parts: Vec<f64> =
        latest.iter().zip(&earlier).map(|(latest, earlier)| latest.max(LEAST_STEP * earlier)).collect();
    let last_step: f64 = parts.iter().sum();
    let step_before = earlier.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    // If each further degree leaves the share q of the error, the rest is a geometric series. Singularities
    // take over as the degree rises, so q is taken well above the one that was seen.
    let q = (last_step / step_before).powf(0.2).clamp(0.5, 0.9);
    let rest = q * q / (1.0 - q * q);
    // No degree opens the root of a slit.
    for (part, glued) in parts.iter_mut().zip(best.glued_energies(progress)?) {
        *part = rest * *part + glued;
    }
    let error = (parts.iter().sum::<f64>() / best.answer.energy_scale()).sqrt();
    Ok(Estimate { solution: best, error, parts })
}

/// Where few pieces hold most of the error it splits their cells; otherwise it raises the degree.
fn refine(last: &Estimate, grid: &mut Grid, options: &mut SolveOptions) -> Result<()> {
    let pieces = last.solution.answer.on.pieces();
    let worst = marking::fewest_holding(BULK, &last.parts);
    let can_split = options.basis == Basis::Legendre;
    let highest_degree = if can_split { HIGHEST_DEGREE } else { HIGHEST_SPLINE_DEGREE };
    let are_few = worst.len() as f64 <= FEW * pieces.len() as f64;
    if can_split && (are_few || options.degree >= highest_degree) {
        *grid = grid.split(worst.into_iter().map(|piece| pieces[piece].site));
    } else if options.degree < highest_degree {
        options.degree += 1;
    } else {
        *grid = grid.with_cells(grid.cells().map(|n| n + n.div_ceil(2)))?;
    }
    Ok(())
}

impl Problem {
    /// Refines until the estimated relative error in the energy norm is below `tolerance`, or warns that it could not.
    ///
    /// It starts from the options' grid, and from their degree or 3. Where few cells hold most of the error it
    /// splits those; otherwise it raises the degree.
    pub fn solve_to(&self, tolerance: f64, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::input(format!("`tolerance` must lie between 0 and 1, but is {tolerance}"))
                .with_help("1 % is 0.01"));
        }
        let problem = &self.without_specks(progress)?;
        problem.note_joints(options, progress)?;
        let mut grid = options.scaled_grid_for(&problem.body, FIRST_GRID, progress)?;
        let mut options = SolveOptions { degree: options.degree.max(3), ..options.clone() };
        let mut last = estimate(problem, &grid, &options, progress)?;
        let mut record = vec![last.record()];
        for round in 0..ROUNDS {
            // A feature far smaller than a cell can hide from every degree, so one refinement must confirm the estimate.
            if (round > 0 && last.error < tolerance) || last.solution.dofs() > UNKNOWNS {
                break;
            }
            refine(&last, &mut grid, &mut options)?;
            let mut finer = match estimate(problem, &grid, &options, progress) {
                Err(error) if error.kind() == ErrorKind::TooLarge => break,
                outcome => outcome?,
            };
            let change = (finer.solution.energy() - last.solution.energy()).abs();
            finer.error = finer.error.max(0.5 * (change / finer.solution.answer.energy_scale()).sqrt());
            record.push(finer.record());
            last = finer;
        }
        last.solution.refinement = Table::of(["dofs", "energy", "error"], record).into();
        if let Some(doubt) = last.solution.answer.on.layout.doubt() {
            last.solution.warn(doubt, progress);
        }
        if last.error >= tolerance {
            let warning = format!(
                "the tolerance of {tolerance} was not reached: with {} the error is estimated at {}",
                text::count(last.solution.dofs(), "unknown"),
                text::digits(last.error, 2)
            );
            last.solution.warn(warning, progress);
        }
        Ok(last.solution.with_error_estimate(last.error))
    }
}
