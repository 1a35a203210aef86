//! Selectors that describe a volume, as the region of a material does.

use super::regions::Region;
use super::{Kind, Selector};
use crate::error::{Error, Result};
use crate::geometry::{self, Aabb, Vec3, polygon};
use crate::membership::Parts;
use crate::model::Model;
use std::f64::consts::PI;

/// A sphere or a cylinder is taken as a polyhedron around it with so many segments, which keeps within 1e-3 of its radius.
/// So it holds all of a shaft with that radius.
const SEGMENTS: usize = 96;

/// Half the outline of a round region that is seen from a box.
struct Profile {
    /// From the region's centre towards the box.
    up: Vec3,
    /// The distance from that axis and the height along it of each corner, from the top down.
    corners: Vec<[f64; 2]>,
}

impl Profile {
    /// The centre of the box lies that `way` off. A circle that is large beside it has only the arc that passes it, with
    /// corners as close as the box needs. `otherwise` is the axis of any other, and `is_revolved` is for a sphere.
    fn new(radius: f64, way: Vec3, around: &Aabb, otherwise: Vec3, is_revolved: bool) -> Self {
        let width = around.diagonal();
        let is_large = way.norm() > width;
        let (end, count) = if is_large { ((width / way.norm()).asin(), SEGMENTS / 4) } else { (PI, SEGMENTS / 2) };
        let step = end / count as f64;
        let of_meridians = (1.0 - (PI / SEGMENTS as f64).cos()) * end.min(PI / 2.0).sin().powi(2);
        let radius = radius / ((step / 2.0).cos() - if is_revolved { of_meridians } else { 0.0 });
        let corner = |k: usize| <[f64; 2]>::from((step * k as f64).sin_cos()).map(|share| share * radius);
        let mut corners: Vec<[f64; 2]> = (0..=count).map(corner).collect();
        if is_large {
            let [rim, height] = corners[count];
            let floor = height.min(way.norm()) - width;
            corners.extend([[rim, floor], [0.0, floor]]);
        }
        Self { up: if is_large { way.normalize() } else { otherwise }, corners }
    }

    /// The corners that lie off its axis.
    fn inner(&self) -> &[[f64; 2]] {
        &self.corners[1..self.corners.len() - 1]
    }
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
    let profile = Profile::new(radius, around.centre() - centre, around, Vec3::z(), true);
    let (u, v) = geometry::frame(&-profile.up);
    let ring = |&[across, height]: &[f64; 2]| {
        let point = |k: usize| {
            let (sin, cos) = geometry::sin_cos_degrees(360.0 * k as f64 / SEGMENTS as f64);
            centre + profile.up * height + (u * cos + v * sin) * across
        };
        (0..SEGMENTS).map(point).collect()
    };
    let rings: Vec<Vec<Vec3>> = profile.inner().iter().map(ring).collect();
    of_rings(&rings, [0, profile.corners.len() - 1].map(|end| centre + profile.up * profile.corners[end][1]))
}

fn cylinder(ends: [Vec3; 2], radius: f64, around: &Aabb) -> Result<Model> {
    let axis = (ends[1] - ends[0]).normalize();
    let way = axis.cross(&(around.centre() - ends[0])).cross(&axis);
    let profile = Profile::new(radius, way, around, geometry::frame(&axis).0, false);
    let mirrored = profile.inner().iter().rev().map(|&[across, height]| [-across, height]);
    let corners = profile.corners.iter().copied().chain(mirrored);
    let outline: Vec<Vec3> =
        corners.map(|[across, height]| profile.up * height + axis.cross(&profile.up) * across).collect();
    let rings = ends.map(|end| outline.iter().map(|corner| end + corner).collect::<Vec<Vec3>>());
    of_rings(&rings, [0, 1].map(|end| polygon::middle(&rings[end])))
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
