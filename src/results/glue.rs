//! The energy that is missed where shape functions span a slit's root or a notch.
//!
//! Both sides of such a gap move together at any degree, so comparing degrees shows little of it.

use super::solution::Solution;
use crate::cells::Ambiguous;
use crate::geometry::{Triangle, Vec3, triangle};
use crate::{Progress, Result};

/// So many points of each piece's surface look for a wall before them.
const LOOKS: usize = 8;

/// A polynomial can follow a gap that is wider than this share of its cell.
const NARROW: f64 = 0.25;

/// The cosine between two walls of one gap is below this.
const OPPOSITE: f64 = -0.7;

/// A piece misses at most this multiple of its own energy.
const MOST: f64 = 2.0;

impl Solution {
    /// Whether two pieces have a function of the first one's level in common.
    fn move_together(&self, first: usize, second: usize) -> bool {
        let on = &self.answer.on;
        let level = on.pieces()[first].site.level;
        let is_own = |function: &&u32| on.functions.anchors[**function as usize].level == level;
        on.functions
            .numbers(first)
            .iter()
            .filter(is_own)
            .any(|function| on.functions.numbers(second).contains(function))
    }

    /// Whether a wall that moves with the piece lies close before a triangle of its surface.
    fn faces_glued_wall(&self, piece: usize, t: &Triangle) -> Result<bool> {
        let domain = self.answer.domain();
        let skin = domain.skin()?;
        let normal = triangle::normal(t);
        let width = normal.component_mul(&domain.pieces[piece].bounds.size()).norm();
        let middle = triangle::centroid(t);
        let Some(hit) = skin.entry(&(middle + normal * skin.noise()), &(middle + normal * (NARROW * width))) else {
            return Ok(false);
        };
        if triangle::normal(&skin.triangle(hit.face)).dot(&normal) > OPPOSITE {
            return Ok(false);
        }
        let beyond = domain.piece_holding(&(hit.at + normal * skin.contact))?;
        Ok(beyond.is_some_and(|other| self.move_together(piece, other)))
    }

    /// For each piece, the energy that it misses as a share of its own.
    ///
    /// Opening a crack of area A frees the energy of a volume of about A √A, and each of its walls answers for half.
    pub(super) fn glued_shares(&self, progress: &Progress) -> Result<Vec<f64>> {
        let domain = self.answer.domain();
        let surface = &self.view(progress)?.surface;
        let mut by_piece = vec![Vec::new(); domain.pieces.len()];
        for corners in &surface.triangles {
            by_piece[surface.pieces[corners[0] as usize] as usize].push(corners);
        }
        progress.stage("looking for glued gaps", by_piece.len()).map(by_piece.len(), |piece| {
            let on_grid = |point: u32| -> Vec3 { domain.axes().to_grid(&surface.points[point as usize]) };
            let triangles: Vec<Triangle> = by_piece[piece].iter().map(|corners| corners.map(on_grid)).collect();
            let each = triangles.iter().map(triangle::area).sum::<f64>() / LOOKS as f64;
            let mut passed = 0.0;
            let mut looks = 0;
            let mut glued = 0.0;
            for t in &triangles {
                passed += triangle::area(t);
                let due = (passed / each + 0.5) as usize;
                if due > looks && self.faces_glued_wall(piece, t)? {
                    glued += each * (due - looks) as f64;
                }
                looks = due;
            }
            let own = &domain.pieces[piece];
            let depth = glued.sqrt().min(own.bounds.size().min());
            Ok((0.5 * glued * depth / own.volume(Ambiguous::Inside)).min(MOST))
        })
    }
}
