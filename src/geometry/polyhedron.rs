//! Convex polyhedra, and cutting them with planes.

use super::{Aabb, Polygon, Vec3, polygon};

/// The corners of each side of a box, counterclockwise from outside.
const SIDES_OF_BOX: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// Its faces turn counterclockwise from outside.
#[derive(Clone, Default)]
pub struct Polyhedron(Vec<Polygon>);

impl Polyhedron {
    pub fn of_box(bounds: &Aabb) -> Self {
        Self(SIDES_OF_BOX.iter().map(|side| side.iter().map(|&corner| bounds.corner(corner)).collect()).collect())
    }

    /// The mean of its faces' middles: a point well inside.
    pub fn middle(&self) -> Vec3 {
        self.0.iter().map(|face| polygon::middle(face)).sum::<Vec3>() / self.0.len() as f64
    }

    /// The parts behind and in front of a plane with a unit normal. None unless both reach farther from it than `slack`.
    pub fn split(&self, point: &Vec3, normal: &Vec3, slack: f64) -> Option<[Self; 2]> {
        let height = |p: &Vec3| Some((p - point).dot(normal)).filter(|own| own.abs() > slack).unwrap_or(0.0);
        let corners = || self.0.iter().flatten();
        if corners().all(|p| height(p) <= 0.0) || corners().all(|p| height(p) >= 0.0) {
            return None;
        }
        let mut behind = Self::default();
        let mut in_front = Self::default();
        let mut in_plane = Vec::new();
        for face in &self.0 {
            let (below, above) = polygon::split(face, height);
            in_plane.extend(below.iter().chain(&above).filter(|p| height(p) == 0.0));
            behind.0.extend(Some(below).filter(|part| part.len() >= 3));
            in_front.0.extend(Some(above).filter(|part| part.len() >= 3));
        }
        let lid = polygon::hull(&in_plane, normal);
        if lid.len() >= 3 {
            in_front.0.push(lid.iter().rev().copied().collect());
            behind.0.push(lid);
        }
        Some([behind, in_front])
    }

    /// Those that fill it, but for any no higher than `slack`. The first three corners turn counterclockwise from the fourth.
    pub fn tetrahedra(&self, slack: f64) -> Vec<[Vec3; 4]> {
        let apex = self.0[0][0];
        let mut all = Vec::new();
        for [a, b, c] in self.0.iter().flat_map(|face| polygon::fan(face)) {
            let inward = (c - a).cross(&(b - a));
            if inward.dot(&(apex - a)) > slack * inward.norm() {
                all.push([a, c, b, apex]);
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Random;

    fn volume(solid: &Polyhedron) -> f64 {
        solid.tetrahedra(1e-12).iter().map(|[a, b, c, d]| (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0).sum()
    }

    #[test]
    fn the_parts_of_a_box_that_is_cut_again_and_again_fill_it() {
        let mut random = Random::new(3);
        let mut parts = vec![Polyhedron::of_box(&Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0)))];
        for cut in 0..12 {
            // The first planes pass through corners and along edges.
            let (point, normal) = match cut {
                0 => (Vec3::zeros(), Vec3::new(1.0, 1.0, 0.0)),
                1 => (Vec3::new(1.0, 1.0, -1.0), Vec3::repeat(1.0)),
                _ => (random.in_ball(), random.in_ball()),
            };
            let halves =
                |part: Polyhedron| part.split(&point, &normal.normalize(), 1e-12).map_or(vec![part], Vec::from);
            parts = parts.into_iter().flat_map(halves).collect();
            assert!((parts.iter().map(volume).sum::<f64>() - 8.0).abs() < 1e-9);
        }
        assert!(parts.len() > 50);
    }
}
