//! Measures of a triangle, and its distance from points and boxes.

use super::{Aabb, Vec3, closest_on_segment};

/// Three corners, counter-clockwise seen from the front.
pub type Triangle = [Vec3; 3];

/// The normal whose length is the area.
#[inline]
pub fn area_vector([a, b, c]: &Triangle) -> Vec3 {
    (b - a).cross(&(c - a)) / 2.0
}

pub fn area(t: &Triangle) -> f64 {
    area_vector(t).norm()
}

/// The unit normal; zero if the triangle has no area.
pub fn normal(t: &Triangle) -> Vec3 {
    area_vector(t).try_normalize(0.0).unwrap_or_default()
}

#[inline]
pub fn centroid([a, b, c]: &Triangle) -> Vec3 {
    (a + b + c) / 3.0
}

/// The lengths of the sides; side `k` runs from corner `k` to the next.
pub fn sides(t: &Triangle) -> [f64; 3] {
    [0, 1, 2].map(|k| (t[(k + 1) % 3] - t[k]).norm())
}

pub fn longest_side(t: &Triangle) -> f64 {
    sides(t).into_iter().fold(0.0, f64::max)
}

/// The diameter of the inscribed circle.
pub fn width(t: &Triangle) -> f64 {
    let perimeter: f64 = sides(t).iter().sum();
    if perimeter == 0.0 { 0.0 } else { 4.0 * area(t) / perimeter }
}

/// Maps the unit square onto the triangle so that even spreads stay even.
pub fn point_at([a, b, c]: &Triangle, (u, v): (f64, f64)) -> Vec3 {
    let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
    a + (b - a) * u + (c - a) * v
}

pub fn closest_point(t: &Triangle, p: &Vec3) -> Vec3 {
    let n = area_vector(t);
    let flat = n.norm_squared() == 0.0;
    let mut best: Option<Vec3> = None;
    for k in 0..3 {
        let (a, b) = (&t[k], &t[(k + 1) % 3]);
        if flat || (b - a).cross(&(p - a)).dot(&n) < 0.0 {
            let q = closest_on_segment(p, a, b);
            if best.is_none_or(|best| (q - p).norm_squared() < (best - p).norm_squared()) {
                best = Some(q);
            }
        }
    }
    best.unwrap_or_else(|| p - n * ((p - t[0]).dot(&n) / n.norm_squared()))
}

pub fn distance(t: &Triangle, p: &Vec3) -> f64 {
    (closest_point(t, p) - p).norm()
}

/// The volume of the cone from `apex`: positive if that lies behind the triangle.
pub fn cone_volume(t: &Triangle, apex: &Vec3) -> f64 {
    area_vector(t).dot(&(t[0] - apex)) / 3.0
}

/// Whether the triangle meets the closed box, by separating axes. It may be a segment or a point.
pub fn meets_box(t: &Triangle, bounds: &Aabb) -> bool {
    if !Aabb::around(t).overlaps(bounds) {
        return false;
    }
    // The slack keeps round-off from losing a face that lies in the box's boundary.
    let (centre, half) = (bounds.centre(), bounds.size() * (0.5 + 1e-10));
    let [a, b, c] = [t[0] - centre, t[1] - centre, t[2] - centre];
    let n = (b - a).cross(&(c - a));
    if n.dot(&a).abs() > half.dot(&n.abs()) * (1.0 + 1e-10) + 1e-14 * (b - a).amax() * (c - a).amax() * a.amax() {
        return false;
    }
    for (p, q, r) in [(a, b, c), (b, c, a), (c, a, b)] {
        let side = q - p;
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            let (first, second) = (p[i] * side[j] - p[j] * side[i], r[i] * side[j] - r[j] * side[i]);
            let reach = half[i] * side[j].abs() + half[j] * side[i].abs();
            if (first > reach && second > reach) || (first < -reach && second < -reach) {
                return false;
            }
        }
    }
    true
}
