//! The part of one face of the skin that lies in a cell, and how two of them stand to each other.

use crate::geometry::{Aabb, Polygon, Triangle, Vec3, polygon, triangle};
use crate::membership::Skin;

#[derive(Clone)]
pub struct Fragment {
    /// The place of its face among those of the cell.
    pub index: usize,
    pub triangle: Triangle,
    pub polygon: Polygon,
    /// Outwards.
    pub normal: Vec3,
    pub bounds: Aabb,
    pub area: f64,
    /// Whether the skin ends at a side of its face.
    pub is_rough: bool,
}

impl Fragment {
    /// None if the face has no area within `bounds`.
    pub fn new(skin: &Skin, face: usize, index: usize, bounds: &Aabb) -> Option<Self> {
        let triangle = skin.triangle(face);
        let polygon = polygon::clip(&triangle, bounds);
        let area = polygon::area(&polygon);
        if area == 0.0 || triangle::width(&triangle) < skin.step {
            return None;
        }
        let normal = triangle::normal(&triangle);
        let bounds = Aabb::around(&polygon);
        Some(Self { index, triangle, polygon, normal, bounds, area, is_rough: skin.is_rough(face) })
    }

    /// Whether it is nowhere much wider than `width`.
    pub fn is_narrower_than(&self, width: f64) -> bool {
        self.area < width * self.bounds.diagonal()
    }

    /// How far `p` lies in front of its plane.
    pub fn height(&self, p: &Vec3) -> f64 {
        (p - self.triangle[0]).dot(&self.normal)
    }

    pub fn closest_point(&self, p: &Vec3) -> Vec3 {
        polygon::closest_point(&self.polygon, p)
    }

    /// Its part that lies more than `depth` behind the plane of `other`.
    pub fn part_behind(&self, other: &Self, depth: f64) -> Polygon {
        polygon::split(&self.polygon, |p| other.height(p) + depth).0
    }

    /// Its part that lies within `distance` of the plane of `other`, and no more than `beside` beyond that one's sides.
    pub fn part_near(&self, other: &Self, distance: f64, beside: f64) -> Polygon {
        let mut part = polygon::split(&self.polygon, |p| other.height(p) - distance).0;
        part = polygon::split(&part, |p| -other.height(p) - distance).0;
        let corners = &other.polygon;
        for (k, from) in corners.iter().enumerate() {
            let along = corners[(k + 1) % corners.len()] - from;
            // Clipping leaves sides so short that their direction is round-off.
            if let Some(outward) = along.cross(&other.normal).try_normalize(1e-6 * other.bounds.diagonal()) {
                part = polygon::split(&part, |p| (p - from).dot(&outward) - beside).0;
            }
        }
        // Beyond a sharp corner the sides let through points that are far away.
        polygon::clip(&part, &other.bounds.grown(distance.max(beside)))
    }

    /// Whether the two lie on each other over an area, no more than `distance` apart.
    pub fn lies_on(&self, other: &Self, distance: f64) -> bool {
        let lies_flat = |upper: &Self, lower: &Self| upper.triangle.iter().all(|p| lower.height(p).abs() <= distance);
        (lies_flat(self, other) || lies_flat(other, self)) && self.part_near(other, distance, -distance).len() >= 3
    }

    /// The share of the way from `from` to `to` at which it passes the face, or no more than `beside` beyond its sides.
    pub fn crossing(&self, from: &Vec3, to: &Vec3, beside: f64) -> Option<f64> {
        let start = self.height(from);
        let end = self.height(to);
        if (start > 0.0) == (end > 0.0) {
            return None;
        }
        let share = start / (start - end);
        let p = from.lerp(to, share);
        (self.bounds.grown(beside).contains(&p) && triangle::distance(&self.triangle, &p) <= beside).then_some(share)
    }
}

/// The place among `fragments` of the one with the least `distance`, which is at least that of its box from `p`.
pub fn nearest(fragments: &[Fragment], p: &Vec3, distance: impl Fn(&Fragment) -> f64) -> Option<(usize, f64)> {
    let mut nearest = None;
    let mut least = f64::INFINITY;
    for (place, fragment) in fragments.iter().enumerate() {
        if fragment.bounds.distance(p) < least {
            let own = distance(fragment);
            if own < least {
                nearest = Some(place);
                least = own;
            }
        }
    }
    nearest.map(|place| (place, least))
}
