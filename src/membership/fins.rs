//! Where a body is carved by another that is flush with it, round-off and flaws leave a film of material.
//!
//! Such a *fin* would join what the other body parts, and show its stress as if it were real. So it is void.

use crate::geometry::{Aabb, Bvh, Polygon, Vec3, polygon};

/// A point lies under a polygon if the way to it leans by less than this tangent.
const STRAIGHT_BEHIND: f64 = 0.1;

/// One side of a fin, which is no more than `depth` thick.
pub struct Fin {
    pub polygon: Polygon,
    pub normal: Vec3,
    pub depth: f64,
}

impl Fin {
    fn holds(&self, p: &Vec3) -> bool {
        let way = polygon::closest_point(&self.polygon, p) - p;
        let depth = way.dot(&self.normal);
        depth.abs() <= self.depth && way.cross(&self.normal).norm() <= STRAIGHT_BEHIND * self.depth
    }
}

pub struct Fins {
    all: Vec<Fin>,
    tree: Bvh,
}

impl Fins {
    pub fn new(all: Vec<Fin>) -> Self {
        Self { tree: Bvh::new(all.len(), |k| Aabb::around(&all[k].polygon).grown(all[k].depth)), all }
    }

    pub fn hold(&self, p: &Vec3) -> bool {
        let mut is_held = false;
        self.tree.overlapping(&Aabb::new(*p, *p), |k| is_held = is_held || self.all[k].holds(p));
        is_held
    }
}
