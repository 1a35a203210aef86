//! Flat convex polygons in space, and cutting them with planes.

use super::{Aabb, Triangle, Vec3, triangle};
use smallvec::SmallVec;

/// The corners of a flat convex polygon, counter-clockwise seen from the front.
pub type Polygon = SmallVec<[Vec3; 6]>;

pub fn from_triangle(t: &Triangle) -> Polygon {
    Polygon::from_slice(t)
}

/// The triangles of a fan about the first corner.
pub fn fan(polygon: &[Vec3]) -> impl Iterator<Item = Triangle> + '_ {
    (2..polygon.len()).map(|k| [polygon[0], polygon[k - 1], polygon[k]])
}

/// The normal whose length is the area.
pub fn area_vector(polygon: &[Vec3]) -> Vec3 {
    let mut sum = Vec3::zeros();
    for t in fan(polygon) {
        sum += triangle::area_vector(&t);
    }
    sum
}

pub fn area(polygon: &[Vec3]) -> f64 {
    area_vector(polygon).norm()
}

/// The mean of the corners: a point well inside.
pub fn middle(polygon: &[Vec3]) -> Vec3 {
    polygon.iter().sum::<Vec3>() / polygon.len() as f64
}

/// A point well inside that no symmetry of the polygon picks out, so that lines through it meet no edges by design.
pub fn generic_point(polygon: &[Vec3]) -> Vec3 {
    let mut sum = Vec3::zeros();
    let mut total = 0.0;
    for (k, corner) in polygon.iter().enumerate() {
        let weight = 1.0 + super::evenly_spread(k).0;
        sum += (corner - polygon[0]) * weight;
        total += weight;
    }
    polygon[0] + sum / total
}

/// The point of the polygon that is nearest to `p`. The polygon has three corners or more.
pub fn closest_point(polygon: &[Vec3], p: &Vec3) -> Vec3 {
    let mut closest = polygon[0];
    for t in fan(polygon) {
        let candidate = triangle::closest_point(&t, p);
        if (candidate - p).norm_squared() < (closest - p).norm_squared() {
            closest = candidate;
        }
    }
    closest
}

/// The parts where the affine function `height` is negative and positive. A polygon at height 0 is all in the first.
#[inline]
pub fn split(polygon: &[Vec3], height: impl Fn(&Vec3) -> f64) -> (Polygon, Polygon) {
    let (mut below, mut above) = (Polygon::new(), Polygon::new());
    if polygon.iter().all(|p| height(p) <= 0.0) {
        return (Polygon::from_slice(polygon), above);
    }
    if polygon.iter().all(|p| height(p) >= 0.0) {
        return (below, Polygon::from_slice(polygon));
    }
    let mut a = &polygon[polygon.len() - 1];
    let mut from = height(a);
    for b in polygon {
        let to = height(b);
        if (from < 0.0 && to > 0.0) || (from > 0.0 && to < 0.0) {
            let cut = a + (b - a) * (from / (from - to));
            below.push(cut);
            above.push(cut);
        }
        if to <= 0.0 {
            below.push(*b);
        }
        if to >= 0.0 {
            above.push(*b);
        }
        (a, from) = (b, to);
    }
    (below, above)
}

/// The part within the closed box; empty if there is none.
pub fn clip(polygon: &[Vec3], bounds: &Aabb) -> Polygon {
    let extent = Aabb::around(polygon);
    let mut part = Polygon::from_slice(polygon);
    for axis in 0..3 {
        if extent.low[axis] < bounds.low[axis] {
            part = split(&part, |p| bounds.low[axis] - p[axis]).0;
        }
        if extent.high[axis] > bounds.high[axis] {
            part = split(&part, |p| p[axis] - bounds.high[axis]).0;
        }
    }
    part
}

/// Takes from the `pieces` what lies in the prism that `cover` sweeps along `along`.
///
/// Overlaps no wider than `slack` are ignored, so that neighbours with a common side leave each other whole.
pub fn subtract(pieces: &mut Vec<Polygon>, cover: &[Vec3], along: &Vec3, slack: f64) {
    let turn = area_vector(cover).dot(along).signum();
    let mut walls = SmallVec::<[(Vec3, Vec3); 6]>::new();
    for (a, b) in cover.iter().zip(cover.iter().skip(1).chain(cover.first())) {
        let outward = (b - a).cross(along) * turn;
        let length = outward.norm();
        if length > slack {
            // Most covers miss, and show it at one of their first walls.
            if pieces.iter().all(|piece| piece.iter().all(|p| (p - a).dot(&outward) >= -slack * length)) {
                return;
            }
            walls.push((*a, outward / length));
        }
    }
    let apart = |part: &[Vec3]| walls.iter().any(|(a, out)| part.iter().all(|p| (p - a).dot(out) >= -slack));
    for k in (0..pieces.len()).rev().filter(|_| walls.len() >= 3) {
        if apart(&pieces[k]) {
            continue;
        }
        let (before, mut inner) = (pieces.len(), Polygon::from_slice(&pieces[k]));
        for (a, outward) in &walls {
            if inner.iter().any(|p| (p - a).dot(outward) > slack) {
                let outer;
                (inner, outer) = split(&inner, |p| (p - a).dot(outward));
                pieces.push(outer);
            }
        }
        if apart(&inner) {
            pieces.truncate(before);
        } else {
            pieces.swap_remove(k);
        }
    }
}

/// The convex hull of some points in a plane, counterclockwise about its unit `normal`. It has no corners in its sides.
pub fn hull(points: &[Vec3], normal: &Vec3) -> Polygon {
    /// A corner that stands out by less than this share of the whole is round-off.
    const STRAIGHT: f64 = 1e-12;
    let size = super::Aabb::around(points).diagonal();
    let (u, v) = super::frame(normal);
    // Along no axis, since the points of a side across it would be ordered by their round-off.
    let along = u * 0.8253 + v * 0.5647;
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.dot(&along).total_cmp(&b.dot(&along)));
    let mut hull = Polygon::new();
    for _half in 0..2 {
        let start = hull.len();
        for &p in &sorted {
            while let [.., a, b] = hull[start..]
                && (b - a).cross(&(p - a)).dot(normal) <= STRAIGHT * size * size
            {
                hull.pop();
            }
            hull.push(p);
        }
        hull.pop();
        sorted.reverse();
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Random;

    #[test]
    fn octants_share_out_a_triangle_and_covers_are_subtracted_once() {
        let mut random = Random::new(1);
        let cube = Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0));
        for _ in 0..200 {
            let t = [(); 3].map(|()| random.in_ball());
            let parts: f64 = (0..8).map(|corner| area(&clip(&t, &cube.octant(corner)))).sum();
            assert!((parts - triangle::area(&t)).abs() < 1e-14);

            let mut rest = vec![from_triangle(&t)];
            subtract(&mut rest, &[0, 1, 2].map(|k| (t[k] + t[(k + 1) % 3]) / 2.0), &triangle::normal(&t), 1e-13);
            assert!((rest.iter().map(|p| area(p)).sum::<f64>() - 0.75 * triangle::area(&t)).abs() < 1e-12);
        }
    }
}
