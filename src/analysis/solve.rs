//! A solve, stage by stage: classify, integrate, cut the surfaces, assemble, factorise.

use super::assembly::{self, System};
use super::layout::Clock;
use super::solution::Answer;
use super::{Layout, Problem, Solution, SolveOptions};
use crate::cells::{Ambiguous, Functions};
use crate::error::{Error, Result};
use crate::solver::{Cholesky, Dissection, Packed, Pattern};
use crate::{Progress, limits, text};
use rayon::prelude::*;
use std::sync::Arc;

fn pattern<'a>(layout: &Layout, functions: &'a Functions, block: usize) -> Pattern<'a> {
    let finest = layout.domain.cells.iter().map(|cell| cell.site.level).max().unwrap_or(0);
    let places = layout.domain.cells.iter().map(|cell| cell.site.at.map(|c| c << (finest - cell.site.level))).collect();
    Pattern {
        nodes: functions.count,
        block,
        elements: functions.cells.iter().map(|cell| cell.1.as_slice()).collect(),
        places,
    }
}

/// None if the matrix is not definite.
fn solve_directly(
    dissection: &Dissection,
    pattern: &Pattern<'_>,
    system: &System,
    progress: &Progress,
) -> Result<Option<Vec<f64>>> {
    // At high degrees, modes that live almost wholly in the fictitious domain sink below round-off.
    for shift in [0.0, 1e-14, 1e-12, 1e-10] {
        if let Some(factor) = Cholesky::new(dissection, pattern, &system.matrices, shift, progress)? {
            let mut u = system.loads.clone();
            factor.solve(&mut u);
            return Ok(Some(u));
        }
    }
    Ok(None)
}

/// Raises α in each cell whose matrix is indefinite, as a surface that bounds no body can leave it, and says so.
fn stiffen_unsound_cells(system: &mut System, layout: &Layout, alpha: f64, progress: &Progress) -> Result<()> {
    let needed = progress.stage("stabilising cells", system.matrices.len()).map(system.matrices.len(), |c| {
        let suffices = |extra: &f64| {
            Packed::is_semidefinite(&[&system.matrices[c][..], &[system.full[c].scaled(*extra)]].concat())
        };
        let extras = std::iter::successors(Some(0.0), |&extra: &f64| (extra < 1e3).then_some(alpha.max(10.0 * extra)));
        Ok(extras.into_iter().find(suffices).filter(|&extra| extra > 0.0))
    })?;
    let raised: Vec<(usize, f64)> =
        needed.into_iter().enumerate().filter_map(|(c, extra)| Some((c, 2.0 * extra?))).collect();
    raised.iter().for_each(|&(c, extra)| system.matrices[c].push(system.full[c].scaled(extra)));
    if let Some(&(worst, extra)) = raised.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let (cells, at) = (text::count(raised.len(), "cell"), text::point(&layout.domain.cells[worst].bounds.centre()));
        progress.warn(&format!(
            "the surface is too damaged in {cells}; `alpha` was raised there, most near {at}, to {}",
            text::digits(extra, 1)
        ));
    }
    Ok(())
}

/// ½ a(u, u) in each cell: over the body, and over the fictitious domain with its α.
fn energies(functions: &Functions, system: &System, u: &[f64], alpha: f64) -> Vec<[f64; 2]> {
    let m = u.len() / functions.count;
    let of_cell = |c: usize| {
        let local: Vec<f64> = functions.cells[c].1.iter().flat_map(|&a| &u[a as usize * m..][..m]).copied().collect();
        let (both, full) = (system.matrices[c][0].quadratic(&local) / 2.0, system.full[c].quadratic(&local) / 2.0);
        let fictitious = if alpha < 1.0 { alpha * (full - both) / (1.0 - alpha) } else { 0.0 };
        [both - fictitious, fictitious]
    };
    (0..functions.cells.len()).into_par_iter().map(of_cell).collect()
}

impl Problem {
    /// Solves the problem with the Finite Cell Method.
    pub fn solve(&self, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
        options.ansatz()?;
        let layout =
            Layout::new(self, &options.grid_for(&self.body, progress)?, options, (options.ambiguous, None), progress)?;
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
        let pattern = pattern(layout, &functions, m);
        let dissection = Dissection::new(&pattern);
        let what = || format!("a solve with {}", text::count(functions.count * m, "unknown"));
        let _memory = limits::hold(
            dissection.bytes() + assembly::bytes(layout, &functions, m),
            what,
            "use fewer cells or a lower degree",
        )?;
        let mut system = assembly::assemble(self, layout, &functions, options, least, progress)?;
        clock.lap("assemble");
        let mut u = solve_directly(&dissection, &pattern, &system, progress)?;
        if u.is_none() {
            stiffen_unsound_cells(&mut system, layout, options.alpha, progress)?;
            u = solve_directly(&dissection, &pattern, &system, progress)?;
        }
        let u = u.ok_or_else(|| {
            Error::unsolvable("the stiffness matrix is not positive definite")
                .with_help("try a greater `alpha`, a lower degree, or another grid")
        })?;
        clock.lap("solve");

        let energies = energies(&functions, &system, &u, options.alpha);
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
        let System { resultant, betas, .. } = system;
        let (problem, layout, options) = (self.clone(), layout.clone(), options.clone());
        Ok(Solution::new(Answer {
            problem,
            layout,
            options,
            functions,
            u,
            energy: energy.max(0.0),
            fictitious,
            work,
            resultant,
            betas,
            seconds: clock.seconds,
        }))
    }
}
