//! Flat parts of the body's surface, and integrals over them.

use super::exact;
use super::moments::{Cloud, Moments, Reach, Weighted, polygon_rule, quadrilateral_rule, quadrilaterals};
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

    /// As `try_integrate`, for a polynomial of some `degree` on a cell of that `size`, times a function that takes an `extra`
    /// degree. Along a short side it spares the points that gain less than `tolerance` times a side of the cell.
    pub fn integrate_in(
        &self,
        size: &Vec3,
        [degree, extra]: [usize; 2],
        tolerance: f64,
        mut visit: impl FnMut(Vec3, f64) -> Result<()>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        for corners @ [a, b, c, d] in quadrilaterals(&self.polygon).map(turned_for_rule) {
            let halves = [[b - a, c - d], [d - a, c - b]]
                .map(|[one, other]| one.abs().sup(&other.abs()).component_div(size).max());
            let degrees =
                halves.map(|half| exact::degree_along(half, halves[0] * halves[1], degree, tolerance) + extra);
            quadrilateral_rule(corners, degrees, |p, area| {
                if outcome.is_ok() {
                    outcome = visit(p, area.dot(&self.normal));
                }
            });
        }
        outcome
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
    functions: impl FnMut(&Vec3, &Facet) -> Result<[f64; W]>,
) -> Result<[Moments; W]> {
    moments_within(exact::ROUND_OFF, facets, cell, reach, extra_degree, functions)
}

/// A triangle with its shortest side as the second, so that a sliver needs few points along that.
fn turned_for_rule([a, b, c, d]: [Vec3; 4]) -> [Vec3; 4] {
    let second_side = |own: &[Vec3; 4]| (own[2] - own[1]).norm_squared();
    let turns = [[a, b, c, a], [b, c, a, b], [c, a, b, c]].into_iter().filter(|_| d == a);
    turns.min_by(|own, other| second_side(own).total_cmp(&second_side(other))).unwrap_or([a, b, c, d])
}

/// As [`surface_moments`], where each facet may leave an error of `tolerance` times a side of the cell.
pub(super) fn moments_within<const W: usize>(
    tolerance: f64,
    facets: &[Facet],
    cell: &Aabb,
    reach: Reach,
    extra_degree: usize,
    mut functions: impl FnMut(&Vec3, &Facet) -> Result<[f64; W]>,
) -> Result<[Moments; W]> {
    let mut cloud = Cloud::new();
    let mut sums = Weighted { moments: std::array::from_fn(|_| Moments::zero(reach)), reach };
    for facet in facets {
        facet.integrate_in(&cell.size(), [reach.total, extra_degree], tolerance, |p, weight| {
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
