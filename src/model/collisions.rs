//! The pairs of faces that touch or cross (paper, conditions 7 and 8).

use super::Mesh;
use crate::Progress;
use crate::error::Result;
use crate::geometry::{Aabb, Bvh, intersection, predicates};

/// The pairs of faces of `mesh`, lower first, that meet elsewhere than in common corners and sides.
///
/// Degenerate faces take no part.
pub fn collisions(mesh: &Mesh, tree: &Bvh, progress: &Progress) -> Result<Vec<[u32; 2]>> {
    let runs: Vec<&[u32]> = tree.order().chunks(64).collect();
    let found = progress.stage("finding intersections", runs.len()).map(runs.len(), |run| {
        let mut pairs = Vec::new();
        for &f in runs[run] {
            let s = mesh.triangle(f as usize);
            if predicates::is_degenerate(&s) {
                continue;
            }
            tree.overlapping(&Aabb::around(&s), |g| {
                if g > f as usize {
                    let t = mesh.triangle(g);
                    if intersection::triangles_collide(&s, &t) && !predicates::is_degenerate(&t) {
                        pairs.push([f, g as u32]);
                    }
                }
            });
        }
        Ok(pairs)
    })?;
    Ok(found.concat())
}
