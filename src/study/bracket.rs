//! Bracketing (paper, §4.4): solving with the ambiguous regions all inside and all outside.
//!
//! More material can only raise the least potential energy Π, provided that the three solves share their cells,
//! their boundary terms and Nitsche's parameters, as they do here. Under given loads the energy is −Π, and under
//! given displacements it is Π. With both at once, or with a load on the volume, it follows neither.

use crate::analysis::{Action, Dirichlet, Layout, Problem, Solution, SolveOptions};
use crate::cells::{Ambiguous, Margin, Quadrature};
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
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

/// Π of a problem that only prescribed values drive: the energy, and the terms of the weak supports.
fn potential(solution: &Solution, progress: &Progress) -> Result<f64> {
    let answer = &*solution.answer;
    let degree = 2 * answer.options.ansatz()?.total_degree();
    let terms = progress.stage("summing the potential", answer.betas.len()).map(answer.betas.len(), |cell| {
        let mut sum = 0.0;
        for patch in &answer.layout.patches[cell] {
            let Action::Prescribe { value, .. } = &answer.problem.conditions[patch.condition].action else { continue };
            for facet in &patch.facets {
                let density = |p: &Vec3, u: Vec3, flux: Vec3| {
                    let miss = (u - value.at(p)?).component_mul(&Vec3::from(patch.held.map(f64::from)));
                    let consistent = if answer.options.dirichlet == Dirichlet::Nitsche { flux } else { Vec3::zeros() };
                    Ok(miss.component_mul(&(miss * (answer.betas[cell] / 2.0) - consistent)))
                };
                sum += solution.over_facet(cell, facet, degree, density)?.sum();
            }
        }
        Ok(sum)
    })?;
    Ok(answer.energy + answer.fictitious + terms.into_iter().sum::<f64>())
}

impl Problem {
    fn margin(&self, width: f64, options: &SolveOptions, progress: &Progress) -> Result<Margin> {
        if options.quadrature == Quadrature::Octree {
            return Err(Error::input("the octree's points are too far apart to see a margin")
                .with_help("leave out `quadrature`"));
        }
        let mut protected = vec![false; self.body.skin(progress)?.mesh.faces.len()];
        for condition in &self.conditions {
            condition.facets(&self.body, progress)?.iter().for_each(|facet| protected[facet.face as usize] = true);
        }
        Ok(Margin { width: error::positive("`margin`", width)?, protected })
    }

    /// Three solutions from one pass over the geometry, which show what the ambiguous points could change.
    ///
    /// With a `margin` above 0, all within that distance of the surface is ambiguous too, but for the material
    /// under loads and supports. The range then holds the energy of the flawless models within that distance.
    pub fn bracket(&self, options: &SolveOptions, margin: f64, progress: &Progress) -> Result<Bracket> {
        let band = (margin != 0.0).then(|| self.margin(margin, options, progress)).transpose()?;
        let grid = options
            .grid_for(&self.body, progress)?
            .covering(&self.body.model().bounds().grown(margin), margin > 0.0)?;
        let layout = Arc::new(Layout::new(self, &grid, options, (Ambiguous::Inside, band.as_ref()), progress)?);
        let solve = |ambiguous| {
            self.solve_on(&layout, &SolveOptions { ambiguous, ..options.clone() }, Ambiguous::Outside, progress)
        };
        let vote = solve(Ambiguous::Vote)?;
        let differs = |other| {
            layout
                .domain
                .cells
                .iter()
                .any(|cell| cell.content.fraction(other) != cell.content.fraction(Ambiguous::Vote))
        };
        let extreme = |ambiguous| if differs(ambiguous) { solve(ambiguous) } else { Ok(vote.clone()) };
        let inside = extreme(Ambiguous::Inside)?;
        let outside = extreme(Ambiguous::Outside).map_err(|error| error.within("with the ambiguous points outside"))?;

        let actions = || self.conditions.iter().map(|condition| &condition.action);
        let is_displaced =
            actions().any(|action| matches!(action, Action::Prescribe { value, .. } if !value.is_zero()));
        let is_loaded = actions().any(|action| !matches!(action, Action::Prescribe { .. }));
        let convects = actions().any(|action| matches!(action, Action::Convection { .. }));
        let is_monotone = self.volume_loads.is_empty() && !convects && !(is_displaced && is_loaded);
        let energy = |solution: &Solution| match (is_monotone, is_displaced) {
            (true, false) => Ok(solution.answer.work),
            (true, true) => potential(solution, progress),
            (false, _) => Ok(solution.energy()),
        };
        let energies = [energy(&vote)?, energy(&inside)?, energy(&outside)?];
        let (lower, upper) = (
            energies.into_iter().fold(f64::INFINITY, f64::min),
            energies.into_iter().fold(f64::NEG_INFINITY, f64::max),
        );
        let is_bound = is_monotone || !(differs(Ambiguous::Inside) || differs(Ambiguous::Outside));
        Ok(Bracket { vote, inside, outside, lower, upper, is_bound })
    }
}

impl fmt::Display for Bracket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share =
            |energy: f64| if energy == self.vote.energy() { 0.0 } else { 100.0 * (energy / self.vote.energy() - 1.0) };
        let [lower, vote, upper] = [self.lower, self.vote.energy(), self.upper].map(text::number);
        let kind =
            if self.is_bound { "a bound" } else { "no bound, since these loads need not follow the material one way" };
        write!(
            f,
            "energy from {lower} ({:+.2} %) to {upper} ({:+.2} %), {vote} by vote: {kind}",
            share(self.lower),
            share(self.upper)
        )
    }
}
