//! A problem's conditions, as they act on the pieces.

use super::problem::{Condition, Problem};
use crate::cells::{Cover, Domain, Facet, Footprint, SurfaceCleaning, surface};
use crate::error::{Error, Result};
use crate::physics::{Components, SurfaceTerm};
use crate::{Progress, text};
use std::sync::Arc;

/// Less than this share of a surface is not worth a word if it is left out.
pub const NEGLIGIBLE: f64 = 1e-3;

/// A condition on its footprint. A support whose components are overridden in different places has several.
pub struct Applied {
    pub condition: Arc<Condition>,
    /// The condition's term, or the one that acts in its place.
    pub term: Arc<dyn SurfaceTerm>,
    /// The components that it prescribes.
    pub held: Components,
    pub footprint: Footprint,
}

/// Sorts the components of a condition by the `later` conditions that prescribe them too, whose places it gives.
fn by_overriders(condition: &Condition, later: &[Arc<Condition>]) -> Vec<(Components, Vec<usize>)> {
    let mut classes: Vec<(Components, Vec<usize>)> = Vec::new();
    for c in (0..3).filter(|&c| condition.term.role().prescribes()[c]) {
        let overriders: Vec<usize> = (0..later.len()).filter(|&k| later[k].term.role().prescribes()[c]).collect();
        match classes.iter_mut().find(|class| class.1 == overriders) {
            Some(class) => class.0[c] = true,
            None => classes.push(([0, 1, 2].map(|other| other == c), overriders)),
        }
    }
    if classes.is_empty() {
        classes.push(([false; 3], Vec::new()));
    }
    classes
}

/// Cuts the surface of each condition along the pieces. A support ends where a later one prescribes the same component.
pub fn apply(
    problem: &Problem,
    domain: &Domain,
    cleaning: SurfaceCleaning,
    progress: &Progress,
) -> Result<Vec<Applied>> {
    let mut all = Vec::new();
    for (index, condition) in problem.conditions.iter().enumerate() {
        let facets: Vec<Facet> = if cleaning == SurfaceCleaning::Delaunay && condition.on.stencil().is_none() {
            surface::uncleaned_facets(&problem.body, &condition.on, progress)?
        } else {
            condition.facets(&problem.body, progress)?.to_vec()
        };
        let facets: Vec<Facet> = facets.iter().map(|facet| facet.along(domain.axes())).collect();
        let later = &problem.conditions[index + 1..];
        let classes = by_overriders(condition, later);
        for (mut facets, (held, overriders)) in std::iter::repeat_n(facets, classes.len()).zip(classes) {
            for overrider in overriders.into_iter().map(|k| &later[k]) {
                let covering = overrider.facets(&problem.body, progress)?;
                let covering: Vec<Facet> = covering.iter().map(|facet| facet.along(domain.axes())).collect();
                let cover = Cover::new(&covering, overrider.on.stencil().is_none());
                facets = domain.uncovered(facets, &cover)?;
            }
            let footprint = domain.footprint(&facets, cleaning)?;
            all.push(Applied { condition: condition.clone(), term: condition.term.clone(), held, footprint });
        }
    }
    Ok(all)
}

impl Applied {
    /// Warns if some of the surface has no material under it, and refuses it if most has none.
    pub fn check_cover(&self, domain: &Domain, progress: &Progress) -> Result<()> {
        let Some((missed, at)) = self.footprint.missed else { return Ok(()) };
        let area = self.footprint.area();
        if missed <= NEGLIGIBLE * area {
            return Ok(());
        }
        let share = text::digits(100.0 * missed / (missed + area), 2);
        let what =
            format!("{share} % of {} has no material under it, as near {}", self.condition.on, domain.name_of(&at));
        if missed > area {
            let help =
                "the wall there is open, or too thin for the integration points: use more cells or a greater `depth`";
            return Err(Error::geometry(what).with_help(help));
        }
        progress.warn(&format!("{what}; that part of `{}` is left out", self.condition.name));
        Ok(())
    }

    /// Lets the term see its whole surface, once that is final.
    pub fn fit(&mut self) -> Result<()> {
        if let Some(fitted) = self.term.fitted_to(&self.footprint)? {
            self.term = fitted;
        }
        Ok(())
    }
}
