//! The energy that is missed where shape functions span a slit's root or a notch.
//!
//! Both walls of such a gap move together at any degree, so comparing degrees shows little of it. What gives it away is
//! the traction t that is left on them: opening a crack as deep as the cell is wide, h, frees about ½ h ∫ t² / E dA.

use super::solution::Solution;
use crate::cells::Facet;
use crate::geometry::{Triangle, Vec3, polygon, triangle};
use crate::physics::{Physics, Role};
use crate::{Progress, Result};

/// So many points of each piece's surface look for a wall before them.
const LOOKS: usize = 12;

/// A polynomial can follow a gap that is wider than this share of its cell.
const NARROW: f64 = 0.75;

/// The cosine between two walls of one gap is below this. A notch that opens wider converges with the degree.
const OPPOSITE: f64 = -0.3;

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

    /// The traction or the flux at a point of the surface that no load accounts for. None on a support.
    fn unbalanced(&self, piece: usize, p: &Vec3, normal: &Vec3) -> Result<Option<Vec3>> {
        let answer = &*self.answer;
        let axes = answer.domain().axes();
        let slack = answer.domain().skin()?.noise();
        let normal = axes.to_model(normal);
        let mut traction = answer.state(piece, p).flux * normal;
        for (applied, portion) in answer.on.portions(piece, 0.0) {
            let is_under = |facet: &Facet| (polygon::closest_point(&facet.polygon, p) - p).norm() <= slack;
            if !portion.facets.iter().any(is_under) {
                continue;
            }
            if let Role::Support { .. } = applied.term.role() {
                return Ok(None);
            }
            let load = applied.term.arrow(&axes.to_model(p), &normal)?;
            traction -= if self.problem().physics() == Physics::Heat { -Vec3::x() * load.dot(&normal) } else { load };
        }
        Ok(Some(traction))
    }

    /// The energy per area that a triangle of a piece's surface misses, if a wall that moves with it lies before it.
    fn missed_at(&self, piece: usize, t: &Triangle) -> Result<f64> {
        let domain = self.answer.domain();
        let skin = domain.skin()?;
        let normal = triangle::normal(t);
        let size = domain.pieces[piece].bounds.size();
        let reach = NARROW * normal.component_mul(&size).norm();
        let middle = triangle::centroid(t);
        let Some(hit) = skin.entry(&(middle + normal * skin.noise()), &(middle + normal * reach)) else {
            return Ok(0.0);
        };
        if triangle::normal(&skin.triangle(hit.face)).dot(&normal) > OPPOSITE {
            return Ok(0.0);
        }
        let beyond = domain.piece_holding(&(hit.at + normal * skin.contact))?;
        if !beyond.is_some_and(|other| self.move_together(piece, other)) {
            return Ok(0.0);
        }
        let traction = self.unbalanced(piece, &middle, &normal)?.unwrap_or_default();
        let narrowness = 1.0 - hit.distance / reach;
        Ok(0.5 * narrowness * size.min() * traction.norm() * (traction.norm() / self.problem().law.modulus))
    }

    /// For each piece, the energy that it misses.
    pub(crate) fn glued_energies(&self, progress: &Progress) -> Result<Vec<f64>> {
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
            let mut missed = 0.0;
            for t in &triangles {
                passed += triangle::area(t);
                let due = (passed / each + 0.5) as usize;
                if due > looks {
                    missed += each * (due - looks) as f64 * self.missed_at(piece, t)?;
                }
                looks = due;
            }
            Ok(missed)
        })
    }
}
