//! The separate parts of a body: its shells, joined where they touch or overlap.

use super::Skin;
use crate::geometry::{Aabb, Sets, intersection, predicates, triangle};
use crate::{Progress, Result};

#[derive(Default)]
pub struct Parts {
    /// The part of each face. The wall of a cavity has none. Empty if there is at most one shell.
    pub of_face: Vec<Option<u32>>,
    pub extents: Vec<Aabb>,
}

impl Skin {
    fn touch(&self, a: usize, b: usize) -> bool {
        let (s, t) = (self.triangle(a), self.triangle(b));
        let near = |s: &[crate::geometry::Vec3; 3], t| {
            s.iter().chain([&triangle::centroid(s)]).any(|p| triangle::distance(t, p) <= self.layer)
        };
        near(&s, &t)
            || near(&t, &s)
            || (!predicates::is_degenerate(&s)
                && !predicates::is_degenerate(&t)
                && intersection::triangles_collide(&s, &t))
    }

    pub fn parts(&self, progress: &Progress) -> Result<Parts> {
        if self.bodies.len() < 2 {
            return Ok(Parts::default());
        }
        let (mut sets, mut in_largest) = (Sets::new(self.mesh.faces.len()), vec![false; self.mesh.faces.len()]);
        for body in &self.bodies {
            body.iter().for_each(|&f| _ = sets.join(body[0] as usize, f as usize));
        }
        self.bodies[0].iter().for_each(|&f| in_largest[f as usize] = true);
        for f in (0..in_largest.len()).filter(|&f| !in_largest[f] && self.counts(f)) {
            progress.check()?;
            self.tree.overlapping(&Aabb::around(&self.triangle(f)).grown(self.layer), |other| {
                if self.counts(other) && sets.find(f) != sets.find(other) && self.touch(f, other) {
                    sets.join(f, other);
                }
            });
        }
        let (labels, count) = sets.labels();
        let (mut part_of_label, mut parts) = (vec![None; count], Parts::default());
        for body in &self.bodies {
            let part = *part_of_label[labels[body[0] as usize] as usize].get_or_insert_with(|| {
                parts.extents.push(Aabb::EMPTY);
                parts.extents.len() as u32 - 1
            });
            let extent = &mut parts.extents[part as usize];
            body.iter().for_each(|&f| *extent = extent.union(&Aabb::around(&self.triangle(f as usize))));
        }
        parts.of_face = labels.into_iter().map(|label| part_of_label[label as usize]).collect();
        Ok(parts)
    }
}
