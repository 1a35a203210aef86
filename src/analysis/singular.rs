//! The places at which the stress has no limit, from the geometry and the conditions.

use super::answer::Answer;
use super::joint_edges;
use crate::cells::{Border, Facet};
use crate::geometry::{self, Aabb, Bvh, Vec3};
use crate::physics::{Physics, Role, SurfaceTerm};
use crate::{Progress, Result};
use std::sync::Arc;

/// The default radius as a share of the wall: the distance from a weld's toe at which its structural stress is read.
const SHARE_OF_WALL: f64 = 0.4;

/// No wall counts as thinner than this share of the mean, or a knife edge would have no radius.
const THINNEST: f64 = 0.1;

/// A condition acts across its border if more than this share of it points that way.
const ACROSS: f64 = 0.1;

/// A place within this share of a box's width lies on its boundary.
const ON_BOUNDARY: f64 = 1e-3;

/// Why the stress is high at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpotKind {
    /// The stress has a limit there, as in a fillet or a hole.
    Smooth,
    /// A sharp inner edge.
    Corner,
    /// The border of a support.
    Support,
    /// The border of a load.
    Load,
    /// The rim of a hole in the surface.
    Flaw,
    /// The border of a joint between two materials, or of one that slides.
    Joint,
}

impl SpotKind {
    /// Its name in scripts and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Smooth => "smooth",
            Self::Corner => "corner",
            Self::Support => "support",
            Self::Load => "load",
            Self::Flaw => "flaw",
            Self::Joint => "joint",
        }
    }
}

/// A stretch of a singular line, along the grid's axes.
pub struct Place {
    pub ends: [Vec3; 2],
    /// The stress counts as its mean within this distance.
    pub radius: f64,
    pub kind: SpotKind,
}

impl Place {
    pub fn nearest_to(&self, p: &Vec3) -> Vec3 {
        geometry::closest_on_segment(p, &self.ends[0], &self.ends[1])
    }
}

pub struct Singularities {
    pub places: Vec<Place>,
    tree: Bvh,
    /// No place has a greater radius, nor has one on a wall of the mean thickness.
    pub widest: f64,
}

/// Whether a border is singular. A square one is not if the condition could go on into the body's mirror image.
///
/// Nor is that of a load up to `slight`.
fn is_singular(answer: &Answer, term: &dyn SurfaceTerm, border: &Border, is_square: bool, slight: f64) -> Result<bool> {
    let physics = answer.problem().physics();
    let axes = answer.domain().axes();
    let outward = axes.to_model(&border.outward);
    Ok(match term.role() {
        Role::Support { components, .. } => {
            let holds_across = (0..3).any(|c| components[c] && outward[c].abs() > ACROSS);
            !is_square || (physics == Physics::Elasticity && holds_across)
        }
        Role::Load | Role::Bedding(_) => {
            let within = border.middle() - border.outward * (1e-6 * border.wall);
            let load = term.arrow(&axes.to_model(&within), &axes.to_model(&border.normal))?;
            load.norm() > slight && (!is_square || load.dot(&outward).abs() > ACROSS * load.norm())
        }
    })
}

impl Singularities {
    /// With the option `averaging`, every place has that radius. The borders of loads up to `slight` are left out.
    pub fn find(answer: &Answer, slight: f64, progress: &Progress) -> Result<Self> {
        let problem = answer.problem();
        let axes = answer.domain().axes();
        let averaging = answer.on.options.averaging;
        let lookout = answer.domain().lookout()?;
        let thickness = lookout.thickness;
        let mut places = Vec::new();
        let mut add = |border: Border, kind: SpotKind, thickness: f64| {
            let radius = averaging.unwrap_or(SHARE_OF_WALL * border.wall.max(THINNEST * thickness));
            places.push(Place { ends: border.ends, radius, kind });
        };
        for condition in &problem.conditions {
            let facets: Vec<Facet> = condition.facets(&problem.body, progress)?.iter().map(|f| f.along(axes)).collect();
            let kind = if condition.term.role() == Role::Load { SpotKind::Load } else { SpotKind::Support };
            // A force is known by the area once it has been applied.
            let applied = answer.on.layout.applied.iter().find(|own| Arc::ptr_eq(&own.condition, condition));
            let term = applied.map_or(&condition.term, |own| &own.term);
            for (border, is_square) in lookout.around(&facets) {
                if is_singular(answer, &**term, &border, is_square, slight)? {
                    add(border, kind, thickness);
                }
            }
        }
        progress.check()?;
        for member in 0..answer.domain().members() {
            let own = answer.domain().lookout_of(member)?;
            for edge in own.inner_edges() {
                add(edge, SpotKind::Corner, own.thickness);
            }
            for rim in own.rims() {
                add(rim, SpotKind::Flaw, own.thickness);
            }
        }
        for edge in joint_edges::find(answer, progress)? {
            add(edge.border, if edge.is_in_one_law { SpotKind::Corner } else { SpotKind::Joint }, edge.thickness);
        }
        let widest =
            places.iter().map(|place| place.radius).fold(averaging.unwrap_or(SHARE_OF_WALL * thickness), f64::max);
        let tree = Bvh::new(places.len(), |k| Aabb::around(&places[k].ends));
        Ok(Self { places, tree, widest })
    }

    /// The nearest place that has `p` within so many of its `radii`.
    pub fn around(&self, p: &Vec3, radii: f64) -> Option<usize> {
        let distance = |k: usize| {
            let distance = (self.places[k].nearest_to(p) - p).norm();
            if distance <= radii * self.places[k].radius { distance } else { f64::INFINITY }
        };
        self.tree.nearest(p, radii * self.widest, distance).map(|found| found.0)
    }

    /// The least radius of the places in or on a box, if there are any.
    pub fn radius_in(&self, bounds: &Aabb) -> Option<f64> {
        self.least_radius(&bounds.grown(ON_BOUNDARY * bounds.size().min()))
    }

    /// Whether a place passes through the inside of a box.
    pub fn passes_through(&self, bounds: &Aabb) -> bool {
        self.least_radius(&bounds.grown(-ON_BOUNDARY * bounds.size().min())).is_some()
    }

    fn least_radius(&self, bounds: &Aabb) -> Option<f64> {
        let near = self.tree.within(bounds).into_iter().map(|k| &self.places[k as usize]);
        near.filter(|place| bounds.clip_segment(place.ends).is_some()).map(|place| place.radius).reduce(f64::min)
    }
}
