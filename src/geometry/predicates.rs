//! Exact signs of orientations, and an exact test of a segment against a triangle.

use super::{Triangle, Vec3};
use robust::{Coord, Coord3D};

#[inline]
pub fn sign(value: f64) -> i32 {
    i32::from(value > 0.0) - i32::from(value < 0.0)
}

/// Positive if `p` lies in front of the triangle `a b c`, negative behind it. The sign is exact.
#[inline]
pub fn orient3d(a: &Vec3, b: &Vec3, c: &Vec3, p: &Vec3) -> f64 {
    let coord = |p: &Vec3| Coord3D { x: p.x, y: p.y, z: p.z };
    -robust::orient3d(coord(a), coord(b), coord(c), coord(p))
}

/// Component `axis` of (b − a) × (c − a). The sign is exact.
#[inline]
pub fn orient2d(axis: usize, a: &Vec3, b: &Vec3, c: &Vec3) -> f64 {
    let coord = |p: &Vec3| Coord { x: p[(axis + 1) % 3], y: p[(axis + 2) % 3] };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether the corners lie exactly on one line.
pub fn is_degenerate([a, b, c]: &Triangle) -> bool {
    (0..3).all(|axis| orient2d(axis, a, b, c) == 0.0)
}

/// The sign of `value`, or where that is 0, of its change when the query moves by (δ, δ², δ³).
#[inline]
fn perturbed(value: f64, gradient: impl Fn(usize) -> f64) -> i32 {
    if value != 0.0 { sign(value) } else { (0..3).map(|axis| sign(gradient(axis))).find(|&s| s != 0).unwrap_or(0) }
}

/// 1 if `p` is in front of the triangle's plane and -1 behind it; a point in the plane is nudged to one side.
#[inline]
pub fn side([a, b, c]: &Triangle, p: &Vec3) -> i32 {
    perturbed(orient3d(a, b, c, p), |axis| orient2d(axis, a, b, c))
}

/// Whether the line from `p` to `q` passes beside the triangle by more than round-off can hide, as most do.
#[inline]
fn clearly_misses(t: &Triangle, p: &Vec3, q: &Vec3) -> bool {
    /// Far above the round-off of a triple product, as a share of the product of its vectors' greatest entries.
    const DOUBT: f64 = 1e-13;
    let way = q - p;
    let a = t[0] - p;
    let b = t[1] - p;
    let c = t[2] - p;
    let beside_a = way.cross(&a);
    let turns = [beside_a.dot(&b), way.cross(&b).dot(&c), -beside_a.dot(&c)];
    let squares = a.norm_squared() + b.norm_squared() + c.norm_squared();
    let doubt = DOUBT * way.abs().sum() * squares + f64::MIN_POSITIVE;
    let is_any = |sign: f64| (sign * turns[0] > doubt) | (sign * turns[1] > doubt) | (sign * turns[2] > doubt);
    is_any(1.0) & is_any(-1.0)
}

/// Whether the line from `p` to `q`, nudged as in [`side`], passes through the triangle.
#[inline]
pub fn line_pierces(t: &Triangle, p: &Vec3, q: &Vec3) -> bool {
    if clearly_misses(t, p, q) {
        return false;
    }
    let [a, b, c] = t;
    let turn =
        |a: &Vec3, b: &Vec3| perturbed(orient3d(p, q, a, b), |axis| orient2d(axis, p, q, b) - orient2d(axis, p, q, a));
    let first = turn(a, b);
    first != 0 && turn(b, c) == first && turn(c, a) == first
}

/// 1 if the segment from `p` to `q` leaves through the triangle's front, -1 if it enters through it, else 0.
///
/// Every test moves the segment by the same infinitesimal step, so a ray through an edge or a vertex crosses
/// a closed surface as often as its neighbours do.
#[inline]
pub fn crossing(t: &Triangle, p: &Vec3, q: &Vec3) -> i32 {
    if !line_pierces(t, p, q) {
        return 0;
    }
    let end = side(t, q);
    if side(t, p) == end { 0 } else { end }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Random;

    #[test]
    fn a_line_that_clearly_misses_has_exact_turns_of_both_signs() {
        let mut random = Random::new(2);
        let mut misses = 0;
        for k in 0..20_000 {
            let centre = random.in_ball() * 10f64.powi(k % 7);
            let t = [(); 3].map(|()| centre + random.in_ball());
            // It passes a side within round-off, or within up to a tenth.
            let near_side = t[0].lerp(&t[1], random.unit()) + random.in_ball() * 0.1f64.powi(1 + k % 19);
            let way = random.in_ball() * 10f64.powi(k % 4);
            let (p, q) = (near_side - way, near_side + way);
            if clearly_misses(&t, &p, &q) {
                let turns = [0, 1, 2].map(|side| sign(orient3d(&p, &q, &t[side], &t[(side + 1) % 3])));
                assert!(turns.contains(&1) && turns.contains(&-1), "case {k}");
                misses += 1;
            }
        }
        assert!(misses > 2000);
    }

    #[test]
    fn rays_through_edges_and_vertices_leave_an_octahedron_once() {
        let faces: Vec<Triangle> = (0..8)
            .map(|corner| {
                let signs = [0, 1, 2].map(|axis| if corner >> axis & 1 == 1 { 2.0 } else { -2.0 });
                let [a, b, c] = [0, 1, 2].map(|axis| Vec3::ith(axis, signs[axis]));
                if signs.iter().product::<f64>() > 0.0 { [a, b, c] } else { [a, c, b] }
            })
            .collect();
        let lattice: Vec<Vec3> =
            (0..343).map(|i| Vec3::new((i % 7) as f64, (i / 7 % 7) as f64, (i / 49) as f64).add_scalar(-3.0)).collect();
        let inside = |p: &Vec3| i32::from((p + Vec3::new(1e-3, 1e-6, 1e-9)).lp_norm(1) < 2.0);
        for p in &lattice {
            for q in &lattice {
                let net: i32 = faces.iter().map(|t| crossing(t, p, q)).sum();
                assert_eq!(net, inside(p) - inside(q), "from {p:?} to {q:?}");
            }
        }
    }
}
