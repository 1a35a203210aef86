//! A solve, stage by stage: classify, integrate, cut the surfaces, assemble, solve the equations.

use super::assembly::{self, System};
use super::equations::Equations;
use super::layout::Clock;
use super::solution::Answer;
use super::{Layout, Problem, Solution, SolveOptions};
use crate::cells::{Ambiguous, Functions};
use crate::error::{Error, Result};
use crate::solver::Pattern;
use crate::{Progress, text};
use rayon::prelude::*;
use std::sync::Arc;

/// ½ a(u, u) in each cell: over the body, and over the fictitious domain with its α.
fn energies(pattern: &Pattern<'_>, system: &System, u: &[f64], alpha: f64) -> Vec<[f64; 2]> {
    let of_cell = |c: usize| {
        let local = pattern.gather(c, u);
        let (both, full) = (system.matrices[c][0].quadratic(&local) / 2.0, system.full[c].quadratic(&local) / 2.0);
        let fictitious = if alpha < 1.0 { alpha * (full - both) / (1.0 - alpha) } else { 0.0 };
        [both - fictitious, fictitious]
    };
    (0..pattern.elements.len()).into_par_iter().map(of_cell).collect()
}

impl Problem {
    /// Solves the problem with the Finite Cell Method.
    pub fn solve(&self, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
        options.ansatz()?;
        let layout =
            Layout::new(self, &options.grid_for(&self.body, progress)?, options, (options.ambiguous, None), progress)?;
        super::restraint::warn_of_doubt(&layout.domain, progress);
        self.solve_on(&Arc::new(layout), options, options.ambiguous, progress)
    }

    /// Solves on cells that are integrated already, with supports that are stable for the material `least` leaves.
    pub(crate) fn solve_on(
        &self,
        layout: &Arc<Layout>,
        options: &SolveOptions,
        least: Ambiguous,
        progress: &Progress,
    ) -> Result<Solution> {
        let (mut clock, m) = (Clock::after(layout.seconds.clone()), self.physics.components());
        let functions = Functions::new(&layout.domain, options.ansatz()?, progress)?;
        let equations = Equations::plan(layout, &functions, m, options)?;
        let mut system = assembly::assemble(self, layout, &functions, options, least, progress)?;
        clock.lap("assemble");
        let (u, iterations) = equations.solve(&mut system, progress)?;
        clock.lap("solve");

        let energies = energies(&equations.pattern, &system, &u, options.alpha);
        let [energy, fictitious] = [0, 1].map(|k| energies.iter().map(|cell| cell[k]).sum::<f64>());
        let work = u.iter().zip(&system.loads).map(|(u, f)| u * f).sum::<f64>() / 2.0;
        if !(energy + work).is_finite() {
            return Err(Error::unsolvable("the solution overflows")
                .with_help("state the loads and the material in other units"));
        }
        if fictitious > 0.02 * energy.abs().max(1e-10 * work.abs()) {
            let worst = (0..energies.len()).max_by(|&a, &b| energies[a][1].total_cmp(&energies[b][1])).unwrap_or(0);
            let (at, share) = (layout.domain.cells[worst].bounds.centre(), 100.0 * fictitious / (energy + fictitious));
            let what =
                format!("{share:.0} % of the energy is in the fictitious domain, most of it near {}", text::point(&at));
            if fictitious > energy && options.alpha <= 1e-6 {
                return Err(Error::unsolvable(format!("a loose part is held by nothing but the fictitious stiffness: {what}"))
                    .with_help("support that part, or leave it out with an `outside` seed of `pmc`; if it is a thin wall, use a smaller `alpha`"));
            }
            progress.warn(&format!("{what}: `alpha` is too large, or a part there is barely held"));
        }
        clock.lap("evaluate");
        drop(equations);
        let System { resultant, betas, .. } = system;
        let (problem, layout, options) = (self.clone(), layout.clone(), options.clone());
        Ok(Solution::new(Answer {
            problem,
            layout,
            options,
            functions,
            u,
            iterations,
            energy: energy.max(0.0),
            fictitious,
            work,
            resultant,
            betas,
            seconds: clock.seconds,
        }))
    }
}
