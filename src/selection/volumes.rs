//! Selectors that describe a volume, as the region of a material does.

use super::regions::Region;
use super::{Kind, Selector};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec3, triangle};
use crate::membership::Parts;
use crate::model::Model;

/// A sphere or a cylinder is taken as a polyhedron of the same volume with so many segments, which keeps within 4e-4 of
/// its radius.
const SEGMENTS: usize = 96;

fn volume(solid: &Model) -> f64 {
    solid.triangles().map(|t| triangle::cone_volume(&t, &solid.bounds().centre())).sum()
}

impl Region {
    /// What it has in common with a box, or more, as a model. None if they have nothing in common.
    fn solid(&self, around: &Aabb) -> Result<Option<Model>> {
        if self.distance_from(around) > 0.0 {
            return Ok(None);
        }
        Ok(Some(match *self {
            Self::Box(bounds) => {
                // A box that is open to one side must not bring the round-off of its far corners.
                let around = around.grown(around.diagonal());
                let low = bounds.low.sup(&around.low);
                let high = bounds.high.inf(&around.high);
                if (high - low).min() <= 0.0 {
                    return Ok(None);
                }
                Model::cuboid(low, high)?
            }
            Self::Sphere { centre, radius } => {
                let share = volume(&Model::sphere(Vec3::zeros(), 1.0, SEGMENTS)?) / (4.0 / 3.0 * std::f64::consts::PI);
                Model::sphere(centre, radius / share.cbrt(), SEGMENTS)?
            }
            Self::Cylinder { from, to, radius } => {
                let share = volume(&Model::cylinder(Vec3::zeros(), Vec3::z(), 1.0, SEGMENTS)?) / std::f64::consts::PI;
                Model::cylinder(from, to, radius / share.sqrt(), SEGMENTS)?
            }
        }))
    }
}

impl Selector {
    /// Adds the boxes, spheres, cylinders and closed models that it is built of, unless they are `known`.
    ///
    /// It is an error if it is built of anything but those and parts.
    pub(crate) fn add_shapes(&self, parts: &Parts, known: &mut Vec<Self>) -> Result<()> {
        match &*self.0 {
            _ if self.parts_in(parts)?.is_some() => {}
            Kind::Region(_) | Kind::Stencil(_) if known.iter().any(|own| own.is_like(self)) => {}
            Kind::Region(_) | Kind::Stencil(_) => known.push(self.clone()),
            Kind::All(members) | Kind::Any(members) => {
                members.iter().try_for_each(|member| member.add_shapes(parts, known))?;
            }
            Kind::Not(inner) => inner.add_shapes(parts, known)?,
            _ => {
                return Err(Error::input(format!("{self} picks a surface, and a material needs a volume")).with_help(
                    "use `in_part`, `in_box`, `in_sphere`, `in_cylinder` or a closed model; or give the constants as closures",
                ));
            }
        }
        Ok(())
    }

    /// One of those shapes as a model, for a body within a box. None if it lies beyond that.
    pub(crate) fn solid(&self, around: &Aabb) -> Result<Option<Model>> {
        match &*self.0 {
            Kind::Region(region) => region.solid(around),
            Kind::Stencil(model) => Ok(Some(model.clone())),
            _ => Ok(None),
        }
    }

    /// Whether it holds what lies in that `part`, in some `shapes`, and in no others.
    pub(crate) fn holds(&self, parts: &Parts, part: usize, shapes: &[&Self]) -> bool {
        match &*self.0 {
            Kind::Everywhere => true,
            Kind::Part(pattern) => parts.is_picked(part, pattern),
            Kind::All(members) => members.iter().all(|member| member.holds(parts, part, shapes)),
            Kind::Any(members) => members.iter().any(|member| member.holds(parts, part, shapes)),
            Kind::Not(inner) => !inner.holds(parts, part, shapes),
            _ => shapes.iter().any(|shape| shape.is(self) || shape.is_like(self)),
        }
    }
}
