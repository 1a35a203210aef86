//! Refining a model by halving the longest side of each triangle.
//!
//! Whether an edge is halved depends on that edge alone, so neighbours agree and no crack opens.

use super::{Face, Model};
use crate::error::{self, Result};
use crate::geometry::{Triangle, triangle};
use crate::{Progress, limits};
use rustc_hash::FxHashMap;

impl Model {
    /// The same surface with no edge longer than `max_edge`.
    pub fn subdivide(&self, max_edge: f64, progress: &Progress) -> Result<Self> {
        let max_edge = error::positive("the longest edge", max_edge)?;
        let pieces = |t: Triangle| {
            let halvings = triangle::longest_side(&t) / max_edge;
            1.0 + 7.0 * triangle::area(&t) / max_edge.powi(2) + halvings * halvings.max(1.0).log2()
        };
        limits::reserve_triangles(self.triangles().map(pieces).sum(), "allow longer edges")?;

        let old = self.brep();
        let mut new = old.clone();
        (new.faces, new.detached, new.homes) = Default::default();
        let mut middles = FxHashMap::default();
        for (f, face) in old.faces.iter().enumerate() {
            let mut open = vec![(face.vertices, [old.triangle(f), old.home(f)])];
            while let Some((vertices, shapes)) = open.pop() {
                progress.check()?;
                let sides = triangle::sides(&vertices.map(|v| new.points[v as usize]));
                let k = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or(0);
                if sides[k] <= max_edge {
                    new.faces.push(Face { vertices, patch: face.patch });
                    new.detached.extend((!old.detached.is_empty()).then_some(shapes[0]));
                    new.homes.extend((!old.homes.is_empty()).then_some(shapes[1]));
                    continue;
                }
                let (a, b) = (vertices[k], vertices[(k + 1) % 3]);
                let point = (new.points[a as usize] + new.points[b as usize]) / 2.0;
                let middle = *middles.entry((a.min(b), a.max(b))).or_insert_with(|| new.add_vertex(point));
                for replaced in [k, (k + 1) % 3] {
                    let (mut vertices, mut shapes) = (vertices, shapes);
                    vertices[replaced] = middle;
                    shapes.iter_mut().for_each(|t| t[replaced] = (t[k] + t[(k + 1) % 3]) / 2.0);
                    open.push((vertices, shapes));
                }
            }
        }
        Ok(Self::new(new))
    }
}
