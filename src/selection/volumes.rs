//! Selectors that describe a volume, as the region of a material does.

use super::regions::Region;
use super::{Kind, Selector};
use crate::error::{Error, Result};
use crate::geometry::{self, Aabb, Vec3};
use crate::membership::Parts;
use crate::model::Model;
use std::f64::consts::{PI, TAU};

/// A sphere or a cylinder is taken as a polyhedron around it with so many segments, which keeps within 1e-3 of its radius.
/// So it holds all of a shaft with that radius.
const SEGMENTS: usize = 96;

/// The angles from 0 to π of the corners on half a circle, and the step between the first ones.
///
/// A circle that is large beside the body gets a quarter of its segments within the angle `seen`, in which the body lies.
fn angles(seen: f64) -> (Vec<f64>, f64) {
    let usual = TAU / SEGMENTS as f64;
    let count = SEGMENTS / 4;
    let step = usual.min(seen / count as f64);
    let end = step * count as f64;
    let rest = ((PI - end) / usual).round() as usize;
    let near = (0..count).map(|k| step * k as f64);
    (near.chain((0..=rest).map(|k| end + (PI - end) * k as f64 / rest as f64)).collect(), step)
}

/// The direction of a box whose centre lies that `way` off, and the angle from it within which all of the box lies.
fn sight(way: Vec3, around: &Aabb) -> Option<(Vec3, f64)> {
    (way.norm() > around.diagonal()).then(|| (way.normalize(), (around.diagonal() / way.norm()).asin()))
}

/// The solid between some rings of points, which have one length and go counterclockwise as they rise.
fn of_rings(rings: &[Vec<Vec3>], ends: [Vec3; 2]) -> Result<Model> {
    let n = rings[0].len();
    let points: Vec<Vec3> = rings.iter().flatten().copied().chain(ends).collect();
    let top = n * (rings.len() - 1);
    let mut faces = Vec::new();
    for k in 0..n {
        let next = (k + 1) % n;
        faces.push([top + n, next, k]);
        faces.push([top + n + 1, top + k, top + next]);
        for low in (0..top).step_by(n) {
            faces.push([low + k, low + next, low + n + next]);
            faces.push([low + k, low + n + next, low + n + k]);
        }
    }
    Model::from_triangles(&points, &faces)
}

fn sphere(centre: Vec3, radius: f64, around: &Aabb) -> Result<Model> {
    let (pole, seen) = sight(around.centre() - centre, around).unwrap_or((Vec3::z(), PI));
    let (angles, step) = angles(seen);
    let of_meridians = (1.0 - (PI / SEGMENTS as f64).cos()) * seen.min(PI / 2.0).sin().powi(2);
    let radius = radius / ((step / 2.0).cos() - of_meridians);
    let (u, v) = geometry::frame(&-pole);
    let ring = |&angle: &f64| {
        let point = |k: usize| {
            let (sin, cos) = geometry::sin_cos_degrees(360.0 * k as f64 / SEGMENTS as f64);
            centre + (pole * angle.cos() + (u * cos + v * sin) * angle.sin()) * radius
        };
        (0..SEGMENTS).map(point).collect()
    };
    let rings: Vec<Vec<Vec3>> = angles[1..angles.len() - 1].iter().map(ring).collect();
    of_rings(&rings, [centre + pole * radius, centre - pole * radius])
}

fn cylinder([from, to]: [Vec3; 2], radius: f64, around: &Aabb) -> Result<Model> {
    let axis = (to - from).normalize();
    let way = axis.cross(&(around.centre() - from)).cross(&axis);
    let (u, seen) = sight(way, around).unwrap_or((geometry::frame(&axis).0, PI));
    let (half, step) = angles(seen);
    let radius = radius / (step / 2.0).cos();
    let all = || half.iter().copied().chain(half[1..half.len() - 1].iter().rev().map(|angle| -angle));
    let ring = |end: Vec3| all().map(|angle| end + (u * angle.cos() + axis.cross(&u) * angle.sin()) * radius).collect();
    of_rings(&[ring(from), ring(to)], [from, to])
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
            Self::Sphere { centre, radius } => sphere(centre, radius, around)?,
            Self::Cylinder { from, to, radius } => cylinder([from, to], radius, around)?,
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
