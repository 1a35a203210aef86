//! Finding the points that are equal, or within a tolerance of each other.

use crate::geometry::{Aabb, Bvh, Vec3, point_key};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// So many points are sorted into one table. A larger one leaves the cache.
const POINTS_A_TABLE: usize = 1 << 15;

/// For each point, the first that is equal to it.
fn firsts(points: &[Vec3]) -> Vec<u32> {
    let tables = points.len().div_ceil(POINTS_A_TABLE);
    // These bits of the hash are those that a table does not use itself.
    let table_of = |p: &Vec3| (FxBuildHasher.hash_one(point_key(p)) >> 24) as u32 as usize % tables;
    let mut shares = vec![Vec::new(); tables];
    for (p, number) in points.iter().zip(0u32..) {
        shares[table_of(p)].push(number);
    }
    let of_share = |share: &Vec<u32>| -> Vec<u32> {
        let mut known = FxHashMap::with_capacity_and_hasher(share.len() / 2, FxBuildHasher);
        share.iter().map(|&number| *known.entry(point_key(&points[number as usize])).or_insert(number)).collect()
    };
    let of_shares: Vec<Vec<u32>> = shares.par_iter().map(of_share).collect();
    let mut firsts = vec![0; points.len()];
    for (&number, &first) in shares.iter().flatten().zip(of_shares.iter().flatten()) {
        firsts[number as usize] = first;
    }
    firsts
}

/// The different points in order of first appearance, and each given point's number among them.
pub fn merge_equal(points: &[Vec3]) -> (Vec<Vec3>, Vec<u32>) {
    let mut different = Vec::new();
    let mut index = firsts(points);
    for (number, p) in points.iter().enumerate() {
        let first = index[number] as usize;
        if first == number {
            index[number] = different.len() as u32;
            different.push(*p);
        } else {
            index[number] = index[first];
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Random;

    #[test]
    fn equal_points_merge_in_order_across_several_tables() {
        let mut random = Random::new(1);
        for count in [0, 5, 3 * POINTS_A_TABLE] {
            let points: Vec<Vec3> = (0..count).map(|_| (20.0 * random.in_ball()).map(f64::round)).collect();
            let mut known = std::collections::BTreeMap::new();
            let (different, index) = merge_equal(&points);
            for (p, &number) in points.iter().zip(&index) {
                let next = known.len() as u32;
                assert_eq!(number, *known.entry([p.x as i32, p.y as i32, p.z as i32]).or_insert(next));
                assert_eq!(different[number as usize], *p);
            }
            assert_eq!(different.len(), known.len());
        }
    }
}
