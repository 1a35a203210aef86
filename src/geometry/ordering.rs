//! An order of points in which neighbours mostly follow each other, so that they find the same data in the cache.

use super::{Aabb, Vec3};
use rayon::prelude::*;

/// The box is halved so many times along each axis.
const HALVINGS: u32 = 7;

/// The place on Morton's curve of the point, or of the nearest one in the box.
fn place_on_curve(p: &Vec3, bounds: &Aabb) -> u32 {
    let steps = f64::from(1 << HALVINGS);
    let scale = steps / bounds.size().max();
    let mut place = 0;
    for axis in 0..3 {
        let step = ((p[axis] - bounds.low[axis]) * scale).clamp(0.0, steps - 1.0) as u32;
        for bit in 0..HALVINGS {
            place |= (step >> bit & 1) << (3 * bit + axis as u32);
        }
    }
    place
}

/// The numbers of the points, most of which lie in that box.
pub fn in_spatial_order(points: &[Vec3], bounds: &Aabb) -> Vec<usize> {
    let mut placed: Vec<(u32, usize)> =
        points.par_iter().enumerate().map(|(k, p)| (place_on_curve(p, bounds), k)).collect();
    placed.par_sort_unstable_by_key(|&(place, _)| place);
    placed.into_iter().map(|(_, k)| k).collect()
}
