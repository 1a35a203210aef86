//! Exact tests for contact between closed triangles, none of them degenerate.

use super::predicates::{orient2d, orient3d, sign};
use super::{Triangle, Vec3, triangle};

/// An axis along which the triangle does not look like a line.
fn view_axis(t: &Triangle) -> usize {
    let best = triangle::area_vector(t).iamax();
    (0..3).map(|k| (best + k) % 3).find(|&axis| orient2d(axis, &t[0], &t[1], &t[2]) != 0.0).unwrap_or(best)
}

/// For a segment in the triangle's plane: no side of the triangle, and not the segment's line, separates them.
fn coplanar_segment_meets(t: &Triangle, p: &Vec3, q: &Vec3) -> bool {
    let axis = view_axis(t);
    let turn = |a: &Vec3, b: &Vec3, c: &Vec3| sign(orient2d(axis, a, b, c));
    let outside = -turn(&t[0], &t[1], &t[2]);
    let by_side = (0..3).any(|k| [p, q].iter().all(|end| turn(&t[k], &t[(k + 1) % 3], end) == outside));
    !by_side && t.iter().map(|corner| turn(p, q, corner)).sum::<i32>().abs() != 3
}

fn side(t: &Triangle, p: &Vec3) -> i32 {
    sign(orient3d(&t[0], &t[1], &t[2], p))
}

/// `sides` says where `p` and `q` lie against the triangle's plane.
fn segment_meets(t: &Triangle, p: &Vec3, q: &Vec3, sides: (i32, i32)) -> bool {
    match sides {
        (0, 0) => coplanar_segment_meets(t, p, q),
        (from, to) if from == to => false,
        _ => {
            let turns = [0, 1, 2].map(|k| sign(orient3d(p, q, &t[k], &t[(k + 1) % 3])));
            !(turns.contains(&1) && turns.contains(&-1))
        }
    }
}

/// Whether, seen along one axis, a side of one triangle has the other wholly beyond it, but for shared corners.
///
/// Neighbours in a flat or gently curved mesh end here, before the costly exact zeros of the tests in space.
pub fn apart_in_view(s: &Triangle, t: &Triangle) -> bool {
    let axis = view_axis(s);
    let separates = |s: &Triangle, t: &Triangle| {
        let inside = sign(orient2d(axis, &s[0], &s[1], &s[2]));
        let beyond = |a: &Vec3, b: &Vec3, p: &Vec3| p == a || p == b || sign(orient2d(axis, a, b, p)) == -inside;
        inside != 0 && (0..3).any(|k| t.iter().all(|p| beyond(&s[k], &s[(k + 1) % 3], p)))
    };
    separates(s, t) || separates(t, s)
}

/// Whether two triangles touch or cross anywhere but in the corners and the side that they have in common.
pub fn triangles_collide(s: &Triangle, t: &Triangle) -> bool {
    let shared = s.iter().filter(|p| t.contains(p)).count();
    if shared == 3 {
        return true;
    }
    if apart_in_view(s, t) {
        return false;
    }
    let own = |s: &Triangle, t: &Triangle| (0..3).find(|&k| !t.contains(&s[k])).unwrap_or(0);
    if shared == 2 {
        // Not apart in a view that shows `s`, so if they lie in one plane, one is folded onto the other.
        return side(s, &t[own(t, s)]) == 0;
    }
    // Triangles that share a corner and meet elsewhere also meet on the side opposite that corner, in one of them.
    let reaches = |s: &Triangle, t: &Triangle| {
        let sides = s.each_ref().map(|p| if t.contains(p) { None } else { Some(side(t, p)) });
        (0..3).any(|k| {
            let next = (k + 1) % 3;
            sides[k].zip(sides[next]).is_some_and(|sides| segment_meets(t, &s[k], &s[next], sides))
        })
    };
    reaches(s, t) || reaches(t, s)
}

/// Whether two triangles that meet do so without passing through each other by more than `slack`.
///
/// Two in one plane touch if they lie back to back; if they face one way, one overlaps the other.
pub fn only_touch(s: &Triangle, t: &Triangle, slack: f64) -> bool {
    let sides = |s: &Triangle, t: &Triangle| {
        let heights = s.map(|p| (p - t[0]).dot(&triangle::normal(t)));
        [heights.iter().any(|&height| height > slack), heights.iter().any(|&height| height < -slack)]
    };
    match [sides(s, t), sides(t, s)] {
        [[true, true], [true, true]] => {
            // Each passes through the other's plane on one line, and the two stretches may just meet in a point.
            let along = triangle::normal(s).cross(&triangle::normal(t)).normalize();
            let stretch = |s: &Triangle, t: &Triangle| {
                let (below, above) = super::polygon::split(s, |p| (p - t[0]).dot(&triangle::normal(t)));
                let on_line = below.into_iter().filter(move |p| above.contains(p)).map(move |p| p.dot(&along));
                on_line.fold([f64::INFINITY, f64::NEG_INFINITY], |[from, to], at| [from.min(at), to.max(at)])
            };
            let [first, second] = [stretch(s, t), stretch(t, s)];
            first[1].min(second[1]) - first[0].max(second[0]) <= slack
        }
        [[false, false], _] | [_, [false, false]] if triangle::normal(s).dot(&triangle::normal(t)) > 0.0 => {
            let mut rest = vec![super::polygon::from_triangle(s)];
            super::polygon::subtract(&mut rest, t, &triangle::normal(s), slack);
            rest.len() == 1 && rest[0][..] == s[..]
        }
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn t(corners: [[f64; 3]; 3]) -> Triangle {
        corners.map(Vec3::from)
    }

    #[test]
    fn contact_counts_only_away_from_what_is_shared() {
        let base = t([[0., 0., 0.], [4., 0., 0.], [0., 4., 0.]]);
        let cases = [
            ([[1., 1., -1.], [1., 1., 1.], [5., 5., 0.]], true),
            ([[1., 1., 0.], [1., 1., 1.], [2., 1., 1.]], true),
            ([[1., 1., 1e-300], [1., 1., 1.], [2., 1., 1.]], false),
            ([[1., 1., 0.], [2., 1., 0.], [1., 2., 0.]], true),
            ([[0., 0., 0.], [4., 0., 0.], [1., -1., 0.]], false),
            ([[0., 0., 0.], [4., 0., 0.], [1., 1., 1e-9]], false),
            ([[0., 0., 0.], [4., 0., 0.], [1., 9., 0.]], true),
            ([[0., 0., 0.], [-1., 0., 0.], [0., -1., 0.]], false),
            ([[0., 0., 0.], [1., 1., 1.], [1., 1., -1.]], true),
            ([[0., 0., 0.], [2., 0., 0.], [1., -1., 0.]], true),
            ([[0., 0., 0.], [1., 1., 1.], [1., 2., 1.]], false),
        ];
        for (other, expected) in cases {
            assert_eq!(triangles_collide(&base, &t(other)), expected, "{other:?}");
            assert_eq!(triangles_collide(&t(other), &base), expected, "{other:?}, swapped");
        }
    }
}
