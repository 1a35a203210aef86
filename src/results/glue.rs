//! The energy that is missed where shape functions span a slit's root or a notch.
//!
//! Both walls of such a gap move together at any degree, so comparing degrees shows little of it. What gives it away is
//! the traction t that is left on them: opening a crack as deep as the cell is wide, h, frees about ½ h ∫ t² / E dA.

use crate::analysis::Answer;
use crate::cells::{Facet, Tiling};
use crate::geometry::{Triangle, Vec3, polygon, triangle};
use crate::physics::{Physics, Role};
use crate::{Progress, Result};

/// So many points of each piece's surface look for a wall before them.
const LOOKS: usize = 12;

/// A polynomial can follow a gap that is wider than this share of its cell.
const NARROW: f64 = 0.75;

/// Whether two pieces have a function of the first one's level in common.
fn move_together(answer: &Answer, first: usize, second: usize) -> bool {
    let on = &answer.on;
    let level = on.pieces()[first].site.level;
    let is_own = |function: &&u32| on.functions.anchors[**function as usize].level == level;
    on.functions.numbers(first).iter().filter(is_own).any(|function| on.functions.numbers(second).contains(function))
}

/// The traction or the flux at a point of the surface that no load accounts for. None on a support.
fn unbalanced(answer: &Answer, piece: usize, p: &Vec3, normal: &Vec3) -> Result<Option<Vec3>> {
    let axes = answer.domain().axes();
    let slack = answer.domain().noise()?;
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
        traction -= if answer.problem().physics() == Physics::Heat { -Vec3::x() * load.dot(&normal) } else { load };
    }
    Ok(Some(traction))
}

/// The traction or the flux with which another member answers at a point of the surface.
fn of_joint(answer: &Answer, piece: usize, p: &Vec3, normal: &Vec3) -> Result<Vec3> {
    let domain = answer.domain();
    if domain.members() == 1 {
        return Ok(Vec3::zeros());
    }
    let beyond = p + normal * (2.0 * domain.noise()? + domain.gap_in(&domain.pieces[piece].bounds));
    let other =
        domain.piece_holding(&beyond)?.filter(|&other| domain.pieces[other].member != domain.pieces[piece].member);
    Ok(other.map_or(Vec3::zeros(), |other| answer.state(other, &beyond).flux * domain.axes().to_model(normal)))
}

/// The energy per area that a triangle of a piece's surface misses, if a wall that moves with it lies before it.
fn missed_at(answer: &Answer, piece: usize, t: &Triangle) -> Result<f64> {
    let domain = answer.domain();
    let normal = triangle::normal(t);
    let size = domain.pieces[piece].bounds.size();
    let reach = NARROW * normal.component_mul(&size).norm();
    let middle = triangle::centroid(t);
    let beyond = domain.across_gap(piece, &middle, &normal, reach)?;
    let Some((_, width)) = beyond.filter(|&(other, _)| move_together(answer, piece, other)) else { return Ok(0.0) };
    let Some(free) = unbalanced(answer, piece, &middle, &normal)? else { return Ok(0.0) };
    let traction = free - of_joint(answer, piece, &middle, &normal)?;
    let narrowness = 1.0 - width / reach;
    Ok(0.5 * narrowness * size.min() * traction.norm() * (traction.norm() / answer.on.layout.modulus_of(piece)))
}

/// For each piece, the energy that it misses. The `surface` is in the model's coordinates.
pub fn missed_energies(answer: &Answer, surface: &Tiling, progress: &Progress) -> Result<Vec<f64>> {
    let domain = answer.domain();
    let by_piece = surface.by_piece(domain.pieces.len());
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
                missed += each * (due - looks) as f64 * missed_at(answer, piece, t)?;
            }
            looks = due;
        }
        Ok(missed)
    })
}
