//! Refinement to a tolerance. The error is judged by how the solution changes over its last three degrees.

use crate::analysis::{Layout, Problem, Solution, SolveOptions};
use crate::cells::{Basis, Grid, legendre};
use crate::error::{Error, ErrorKind, Result};
use crate::{Progress, text};
use std::sync::Arc;

/// Refinement gives up after so many rounds, or past so many unknowns.
const ROUNDS: usize = 20;
const UNKNOWNS: usize = 250_000;

/// ½ a(u − v, u − v) in each cell, for two solutions on one layout of which `u` has the higher degree.
fn differences(u: &Solution, v: &Solution, progress: &Progress) -> Result<Vec<f64>> {
    let (answer, n) = (&u.answer, 2 * u.answer.options.degree + 1);
    let cells = &answer.layout.domain.cells;
    progress.stage("estimating the error", cells.len()).map(cells.len(), |c| {
        let weights = cells[c].content.moments(answer.options.ambiguous, n).gauss_weights();
        let density = |((p, _), weight): ((crate::Vec3, f64), f64)| {
            let gradient = u.with_gradient(c, &p).1 - v.with_gradient(c, &p).1;
            weight * gradient.dot(&answer.problem.physics.flux(&gradient))
        };
        Ok(legendre::gauss_points(&cells[c].bounds, n).zip(weights).map(density).sum::<f64>().max(0.0)
            * cells[c].bounds.volume()
            / 16.0)
    })
}

impl Problem {
    /// The solution with its estimated relative error, and each cell's share of that.
    fn estimate(&self, grid: &Grid, options: &SolveOptions, progress: &Progress) -> Result<(Solution, Vec<f64>)> {
        let layout = Arc::new(Layout::new(self, grid, options, (options.ambiguous, None), progress)?);
        let solve =
            |degree| self.solve_on(&layout, &SolveOptions { degree, ..options.clone() }, options.ambiguous, progress);
        let (best, second, third) = (solve(options.degree)?, solve(options.degree - 1)?, solve(options.degree - 2)?);
        let (latest, earlier) = (differences(&best, &second, progress)?, differences(&second, &third, progress)?);
        // On a symmetric problem every other degree adds nothing, so a step counts as a share of the one before at least.
        let shares: Vec<f64> = latest.iter().zip(&earlier).map(|(latest, earlier)| latest.max(0.1 * earlier)).collect();
        let (last, before) = (shares.iter().sum::<f64>(), earlier.iter().sum::<f64>());
        // If each further degree leaves the share q of the error, the rest is a geometric series. Singularities
        // take over as the degree rises, so q is taken well above the one that was seen.
        let q = (last / before.max(f64::MIN_POSITIVE)).powf(0.2).clamp(0.5, 0.9);
        let estimate = if last == 0.0 { 0.0 } else { (last / best.energy()).sqrt() * q / (1.0 - q * q).sqrt() };
        Ok((best.with_error_estimate(estimate), shares))
    }

    /// Refines until the estimated relative error in the energy norm is below `tolerance`, or warns that it could not.
    ///
    /// It starts from the options' grid, and from their degree or 3. Where few cells hold most of the error it
    /// splits those; otherwise it raises the degree.
    pub fn solve_to(&self, tolerance: f64, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::input(format!("`tolerance` must lie between 0 and 1, but is {tolerance}"))
                .with_help("1 % is 0.01"));
        }
        let mut grid = options.scaled_grid_for(&self.body, 0.15, progress)?;
        let mut options = SolveOptions { degree: options.degree.max(3), ..options.clone() };
        let (mut solution, mut shares) = self.estimate(&grid, &options, progress)?;
        for round in 0..ROUNDS {
            // A feature far smaller than a cell can hide from every degree, so one refinement must confirm the estimate.
            if (round > 0 && solution.error_estimate() < Some(tolerance)) || solution.dofs() > UNKNOWNS {
                break;
            }
            let (cells, mut rest) = (&solution.answer.layout.domain.cells, 0.6 * shares.iter().sum::<f64>());
            let mut worst: Vec<usize> = (0..shares.len()).collect();
            worst.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
            worst.retain(|&c| {
                rest -= shares[c];
                rest + shares[c] > 0.0
            });
            let can_split = options.basis == Basis::Legendre;
            if can_split && (8 * worst.len() <= cells.len() || options.degree >= 6) {
                grid = grid.split(worst.iter().map(|&c| cells[c].site));
            } else if options.degree < if can_split { 6 } else { 4 } {
                options.degree += 1;
            } else {
                grid = Grid::new(grid.origin(), grid.size(), grid.cells().map(|n| n + n.div_ceil(2)))?;
            }
            match self.estimate(&grid, &options, progress) {
                Err(error) if error.kind() == ErrorKind::TooLarge => break,
                Err(error) => return Err(error),
                Ok((finer, finer_shares)) => {
                    let change =
                        ((finer.energy() - solution.energy()).abs() / finer.energy().max(f64::MIN_POSITIVE)).sqrt();
                    let estimate = finer.error_estimate().unwrap_or(0.0).max(0.5 * change);
                    (solution, shares) = (finer.with_error_estimate(estimate), finer_shares);
                }
            }
        }
        if let Some(estimate) = solution.error_estimate().filter(|&estimate| estimate >= tolerance) {
            let (estimate, unknowns) = (text::digits(estimate, 2), text::count(solution.dofs(), "unknown"));
            progress.warn(&format!(
                "the tolerance of {tolerance} was not reached: with {unknowns} the error is estimated at {estimate}"
            ));
        }
        Ok(solution)
    }
}
