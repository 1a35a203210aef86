//! Boxes, triangles, predicates, clipping and a bounding-volume tree. Nothing here knows what a model is.

mod aabb;
mod axes;
mod bulk;
mod bvh;
pub mod intersection;
mod ordering;
pub mod polygon;
mod polyhedron;
pub mod predicates;
mod random;
mod sets;
mod site;
pub mod triangle;
pub mod triangulation;

pub use aabb::Aabb;
pub use axes::Axes;
pub use bulk::Bulk;
pub use bvh::{Bvh, WIDTH};
pub use ordering::in_spatial_order;
pub use polygon::Polygon;
pub use polyhedron::Polyhedron;
pub use random::Random;
pub use sets::Sets;
pub use site::Site;
pub use triangle::Triangle;

use crate::error::{Error, Result};
use crate::text;

/// A point or a direction.
pub type Vec3 = nalgebra::Vector3<f64>;

/// The names of the axes.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// Passes a point with finite coordinates, and names `what` otherwise.
pub fn finite_point(what: &str, p: impl Into<Vec3>) -> Result<Vec3> {
    let p = p.into();
    if p.iter().all(|c| c.is_finite()) {
        return Ok(p);
    }
    Err(Error::input(format!("{what} must have finite coordinates, but is {}", text::point(&p))))
}

/// The unit vector along `v`; names `what` if there is none.
pub fn direction(what: &str, v: impl Into<Vec3>) -> Result<Vec3> {
    let v = finite_point(what, v)?;
    if v.amax() == 0.0 {
        return Err(Error::input(format!("{what} has length 0, so it gives no direction")));
    }
    Ok((v / v.amax()).normalize())
}

/// Two unit vectors `(u, v)` such that `u`, `v` and the unit vector `n` are a right-handed frame. For z they are x and y.
pub fn frame(n: &Vec3) -> (Vec3, Vec3) {
    let seed = Vec3::ith(n.iamin(), 1.0);
    let u = (seed - n * n.dot(&seed)).normalize();
    (u, n.cross(&u))
}

/// The components xx, yy, zz, xy, yz, xz of a symmetric tensor.
pub fn six_components(tensor: &nalgebra::Matrix3<f64>) -> [f64; 6] {
    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|at| tensor[at])
}

/// A key that is equal exactly when the points are; 0 and -0 are one place.
pub fn point_key(p: &Vec3) -> [u64; 3] {
    // Round numbers end in zero bits, which a multiplying hash would leave unmixed.
    [p.x, p.y, p.z].map(|c| (c + 0.0).to_bits()).map(|bits| bits ^ (bits >> 32))
}

/// The point of the segment from `a` to `b` that is nearest to `p`.
pub fn closest_on_segment(p: &Vec3, a: &Vec3, b: &Vec3) -> Vec3 {
    let along = b - a;
    let length_squared = along.norm_squared();
    if length_squared == 0.0 { *a } else { a + along * ((p - a).dot(&along) / length_squared).clamp(0.0, 1.0) }
}

/// The sine and cosine of an angle in degrees: exact at right angles, and the same bits on every machine.
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    match quarters.rem_euclid(4.0) as u8 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// The warning for an angle in degrees that `method` is given, if that looks like one in radians.
pub fn warning_of_radians(method: &str, angle: f64) -> Option<String> {
    /// π typed as 3.14 is off by half this share.
    const TYPED: f64 = 1e-3;
    const COMPUTED: f64 = 1e-12;
    let meant = angle.to_degrees();
    let is_multiple =
        |value: f64, step: f64, slack: f64| (value - (value / step).round() * step).abs() <= slack * value.abs();
    let is_of_pi = is_multiple(meant, 0.5, COMPUTED) || (meant.abs() < 361.0 && is_multiple(meant, 45.0, TYPED));
    (is_of_pi && meant.abs() < 1e4 && !is_multiple(angle, 0.1, COMPUTED)).then(|| {
        let [given, meant] = [angle, meant].map(|own| text::digits(own, 3));
        format!("`{method}` takes degrees, and {given} looks like {meant}° in radians")
    })
}

/// Up to `most` of the numbers below `count`, spread over all. An even stride could fall in with the rows of a mesh.
pub fn spread_sample(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(most);
    (0..taken).map(move |k| {
        let from = k * count / taken;
        let to = (k + 1) * count / taken;
        from + (evenly_spread(k).0 * (to - from) as f64) as usize
    })
}

/// The `i`th point of a sequence that fills the unit square evenly, however many are taken.
pub fn evenly_spread(i: usize) -> (f64, f64) {
    let i = i as f64 + 1.0;
    ((0.5 + i * 0.754_877_666_246_692_7).fract(), (0.5 + i * 0.569_840_290_998_053_2).fract())
}
