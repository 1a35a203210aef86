//! Flat parts of the body's surface, and integrals over them.

use super::exact;
use super::moments::{Cloud, Moments, Reach, Weighted, polygon_rule};
use crate::error::Result;
use crate::geometry::{Aabb, Axes, Bulk, Polygon, Triangle, Vec3, polygon, triangle};

/// A flat convex part of the body's surface.
#[derive(Clone, PartialEq)]
pub struct Facet {
    pub polygon: Polygon,
    /// Outwards, whatever the model says.
    pub normal: Vec3,
    /// The skin's face that it is part of, or extends.
    pub face: u32,
}

impl Facet {
    /// All of a face, whose outer side is in front.
    pub fn of(t: &Triangle, face: u32) -> Self {
        Self { polygon: polygon::from_triangle(t), normal: triangle::normal(t), face }
    }

    pub fn area(&self) -> f64 {
        polygon::area(&self.polygon)
    }

    /// The facet with its coordinates along other axes.
    pub fn along(&self, axes: &Axes) -> Self {
        let polygon = self.polygon.iter().map(|p| axes.to_grid(p)).collect();
        Self { polygon, normal: axes.to_grid(&self.normal), face: self.face }
    }

    /// The reverse of `along`.
    pub fn in_model(&self, axes: &Axes) -> Self {
        let polygon = self.polygon.iter().map(|p| axes.to_model(p)).collect();
        Self { polygon, normal: axes.to_model(&self.normal), face: self.face }
    }

    /// The area of some facets, with its moments about a point that comes with them.
    pub fn bulk_of(facets: &[Self]) -> (Bulk, Vec3) {
        let about = facets.first().map_or(Vec3::zeros(), |facet| facet.polygon[0]);
        let of_facet = |facet: &Self| {
            let mut points = Vec::new();
            facet.integrate(2, |p, weight| points.push(Bulk::of_point(p - about, weight)));
            points.into_iter().sum::<Bulk>()
        };
        (facets.iter().map(of_facet).sum(), about)
    }

    /// Visits the points of a rule that is exact to `degree`, each with its weight.
    pub fn integrate(&self, degree: usize, mut visit: impl FnMut(Vec3, f64)) {
        polygon_rule(&self.polygon, degree, |p, area| visit(p, area.dot(&self.normal)));
    }

    /// As `integrate`, until a visit fails.
    pub fn try_integrate(&self, degree: usize, mut visit: impl FnMut(Vec3, f64) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        self.integrate(degree, |p, weight| {
            if outcome.is_ok() {
                outcome = visit(p, weight);
            }
        });
        outcome
    }
}

/// The moments, in the cell's reference coordinates but by true area, of `W` functions of a point and its facet.
///
/// `extra_degree` is the degree that stands for the functions themselves.
pub fn surface_moments<const W: usize>(
    facets: &[Facet],
    cell: &Aabb,
    reach: Reach,
    extra_degree: usize,
    mut functions: impl FnMut(&Vec3, &Facet) -> Result<[f64; W]>,
) -> Result<[Moments; W]> {
    let mut cloud = Cloud::new();
    let mut sums = Weighted { moments: std::array::from_fn(|_| Moments::zero(reach)), reach };
    for facet in facets {
        let local: Polygon = facet.polygon.iter().map(|p| cell.local(p)).collect();
        facet.try_integrate(exact::degree_for(&local, reach) + extra_degree, |p, weight| {
            let weights = functions(&p, facet)?.map(|value| value * weight);
            cloud.push(&cell.local(&p), weights, reach.count, &mut sums);
            Ok(())
        })?;
    }
    cloud.flush(reach.count, &mut sums);
    Ok(sums.moments)
}

/// Takes from `parts`, which lie in a plane with unit normal `n`, what `cover` hides within `depth` of that plane.
pub fn uncover(parts: &mut Vec<Polygon>, n: &Vec3, cover: &[Vec3], depth: f64, slack: f64) {
    let Some(anchor) = parts.first().map(|part| part[0]) else { return };
    let facing = polygon::area_vector(cover).try_normalize(0.0).unwrap_or_default();
    if facing.dot(n) <= 0.5 {
        return;
    }
    // Looking along the mean normal, two faces agree on where they overlap.
    if cover.iter().all(|p| (p - anchor).dot(n).abs() <= depth) {
        return polygon::subtract(parts, cover, &(n + facing), slack);
    }
    let near = polygon::split(cover, |p| (p - anchor).dot(n) - depth).0;
    let near = polygon::split(&near, |p| (anchor - p).dot(n) - depth).0;
    if near.len() >= 3 {
        polygon::subtract(parts, &near, &(n + facing), slack);
    }
}
