//! A problem's conditions, as they act on the pieces.

use super::problem::{Condition, Problem};
use crate::cells::{Cover, Domain, Facet, Footprint, SurfaceCleaning, surface};
use crate::error::{Error, Result};
use crate::geometry::{Axes, polygon};
use crate::physics::{Affine, Components, Role, SurfaceTerm};
use crate::{Progress, text};
use std::sync::Arc;

/// Less than this share of a surface is not worth a word if it is left out.
pub const NEGLIGIBLE: f64 = 1e-3;

/// A normal with less than this along some axes is across them.
const ACROSS: f64 = 0.02;

/// Two surfaces that share less than this of their area merely border on each other.
const BORDERING: f64 = 0.02;

/// A condition on its footprint. A support whose components are overridden in different places has several.
#[derive(Clone)]
pub struct Applied {
    pub condition: Arc<Condition>,
    /// The condition's term, or the one that acts in its place.
    pub term: Arc<dyn SurfaceTerm>,
    /// The components that it prescribes.
    pub held: Components,
    pub footprint: Arc<Footprint>,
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

/// What is left of some facets, which are along the grid's axes, beside the surface of a condition.
fn beside(
    facets: Vec<Facet>,
    other: &Condition,
    problem: &Problem,
    domain: &Domain,
    progress: &Progress,
) -> Result<Vec<Facet>> {
    let covering = other.facets(&problem.body, progress)?;
    let covering: Vec<Facet> = covering.iter().map(|facet| facet.along(domain.axes())).collect();
    domain.uncovered(facets, &Cover::new(&covering, !other.on.cuts()))
}

/// What is left of the slide with that `index` where no other support holds its normal already.
///
/// Nitsche's terms would count the traction twice where two supports hold directions that are not perpendicular.
fn sliding_alone(
    mut facets: Vec<Facet>,
    index: usize,
    problem: &Problem,
    domain: &Domain,
    progress: &Progress,
) -> Result<Vec<Facet>> {
    let slide = &problem.conditions[index];
    let area = |facets: &[Facet]| facets.iter().map(Facet::area).sum::<f64>();
    for (place, other) in problem.conditions.iter().enumerate() {
        let Role::Support { components, moves } = other.term.role() else { continue };
        if place == index || (place < index && !components.contains(&true)) {
            continue;
        }
        let [mut across, mut within, mut oblique] = [Vec::new(), Vec::new(), Vec::new()];
        for facet in facets {
            let Facet { polygon, normal, face } = facet.in_model(domain.axes());
            let middle = polygon::middle(&polygon);
            let direction = slide.term.direction(face, &middle, &normal)?.unwrap_or(normal);
            let held = other.term.projector(components, face, &middle, &normal)? * direction;
            if held.norm() < ACROSS {
                across.push(facet);
            } else if (direction - held).norm() < ACROSS && !(moves && place < index) {
                within.push(facet);
            } else {
                oblique.push(facet);
            }
        }
        if area(&beside(oblique.clone(), other, problem, domain, progress)?) < (1.0 - BORDERING) * area(&oblique) {
            let what = format!("`slide` on {} and `{}` on {} hold the same surface", slide.on, other.name, other.on);
            return Err(Error::input(what).with_help(
                "beside `slide`, hold only components along the surface; or take one surface out of the other with `& !`",
            ));
        }
        facets = [across, oblique, beside(within, other, problem, domain, progress)?].concat();
    }
    Ok(facets)
}

/// The term that acts for a condition on a surface in the model's coordinates.
pub fn fitted(condition: &Condition, surface: &[Facet], progress: &Progress) -> Result<Arc<dyn SurfaceTerm>> {
    Ok(condition.term.fitted_to(surface, progress)?.unwrap_or_else(|| condition.term.clone()))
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
        let facets: Vec<Facet> = if cleaning == SurfaceCleaning::Delaunay && !condition.on.is_stencil() {
            surface::uncleaned_facets(&problem.body, &condition.on, progress)?
        } else {
            condition.facets(&problem.body, progress)?.to_vec()
        };
        let facets = domain.structure.outside_joints(facets, &problem.body)?;
        if facets.is_empty() {
            let what = format!("`{}` on {} lies wholly in a joint, within the body", condition.name, condition.on);
            return Err(Error::geometry(what).with_help("pick a free surface, or `unbond` the two parts"));
        }
        let mut facets: Vec<Facet> = facets.iter().map(|facet| facet.along(domain.axes())).collect();
        if matches!(condition.term.role(), Role::Support { components: [false, false, false], .. }) {
            facets = sliding_alone(facets, index, problem, domain, progress)?;
        }
        let later = &problem.conditions[index + 1..];
        let classes = by_overriders(condition, later);
        for (mut facets, (held, overriders)) in std::iter::repeat_n(facets, classes.len()).zip(classes) {
            for overrider in overriders.into_iter().map(|k| &later[k]) {
                facets = beside(facets, overrider, problem, domain, progress)?;
            }
            let footprint = Arc::new(domain.footprint(&facets, cleaning)?);
            all.push(Applied { condition: condition.clone(), term: condition.term.clone(), held, footprint });
        }
    }
    Ok(all)
}

impl Applied {
    pub fn is_support(&self) -> bool {
        matches!(self.term.role(), Role::Support { .. })
    }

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

    /// Its facets in the model's coordinates.
    fn surface(&self, axes: &Axes) -> Vec<Facet> {
        self.footprint.facets().map(|(_, facet)| facet.in_model(axes)).collect()
    }

    /// If it is a point mass, the load of that under a force per mass.
    pub fn inertia_under(&self, acceleration: Affine, axes: &Axes) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        let Some(mass) = self.condition.point_mass() else { return Ok(None) };
        mass.under(acceleration).fitted_to(&self.surface(axes), &Progress::default())
    }

    /// Lets the term see its whole surface, once that is final.
    pub fn fit(&mut self, axes: &Axes, progress: &Progress) -> Result<()> {
        if self.term.role() != Role::Load {
            return Ok(());
        }
        let Some(term) = self.term.fitted_to(&self.surface(axes), &progress.silenced())? else { return Ok(()) };
        for facets in Arc::make_mut(&mut self.footprint).on_pieces.values_mut() {
            *facets =
                facets.iter().filter_map(|facet| Some(term.acts_on(&facet.in_model(axes))?.along(axes))).collect();
        }
        self.term = term;
        Ok(())
    }
}
