//! Finding the points that are equal, or within a tolerance of each other.

use crate::geometry::{Aabb, Bvh, Vec3, point_key};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The different points in order of first appearance, and each given point's number among them.
pub fn merge_equal(points: &[Vec3]) -> (Vec<Vec3>, Vec<u32>) {
    let mut known = FxHashMap::with_capacity_and_hasher(points.len() / 5, Default::default());
    let mut different = Vec::new();
    let number = |p: &Vec3| {
        *known.entry(point_key(p)).or_insert_with(|| {
            different.push(*p);
            different.len() as u32 - 1
        })
    };
    let index = points.iter().map(number).collect();
    (different, index)
}

/// For each point, the one that stands for it: itself, or an earlier one within `tolerance`.
///
/// Only points that stand for themselves take others in, so a chain of close points does not collapse into one.
pub fn cluster(points: &[Vec3], tolerance: f64) -> Vec<u32> {
    let tree = Bvh::new(points.len(), |i| Aabb::new(points[i], points[i]));
    let later = |i: usize, visit: &mut dyn FnMut(usize)| {
        tree.overlapping(&Aabb::new(points[i], points[i]).grown(tolerance), |j| {
            if j > i && (points[j] - points[i]).norm() <= tolerance {
                visit(j);
            }
        });
    };
    // With a hairline tolerance most points are alone, which threads can find out; with a wide one, few are asked.
    let hairline = tolerance < 1e-4 * tree.bounds().diagonal();
    let has_company = |&i: &usize| {
        let mut found = !hairline;
        if hairline {
            later(i, &mut |_| found = true);
        }
        found
    };
    let mut leader: Vec<u32> = (0..points.len() as u32).collect();
    for i in (0..points.len()).into_par_iter().filter(has_company).collect::<Vec<_>>() {
        if leader[i] == i as u32 {
            later(i, &mut |j| leader[j] = leader[j].min(i as u32));
        }
    }
    leader
}
