//! Finds that all loads lie on what is held, so that the supports take them and the body feels nothing.

use super::applied::Applied;
use super::problem::Problem;
use crate::Result;
use crate::cells::{Domain, Facet};
use crate::geometry::{Vec3, polygon};
use crate::physics::{Physics, Role};

/// What is left of a load at a point of a piece, once the supports there have taken theirs.
fn unheld(physics: Physics, all: &[Applied], piece: usize, p: &Vec3, slack: f64, mut load: Vec3) -> Vec3 {
    let is_under = |facet: &Facet| (polygon::closest_point(&facet.polygon, p) - p).norm() <= slack;
    for support in all.iter().filter(|applied| applied.held.contains(&true)) {
        if support.footprint.on_pieces.get(&piece).is_some_and(|facets| facets.iter().any(is_under)) {
            for c in (0..3).filter(|&c| support.held[c] || physics == Physics::Heat) {
                load[c] = 0.0;
            }
        }
    }
    load
}

/// Whether the supports take every load, and nothing else drives the problem.
pub fn supports_take_all(problem: &Problem, domain: &Domain, all: &[Applied]) -> Result<bool> {
    let drives =
        |applied: &Applied| matches!(applied.term.role(), Role::Support { moves: true, .. } | Role::Bedding(_));
    if !problem.volume_loads.is_empty() || all.iter().any(drives) {
        return Ok(false);
    }
    let axes = domain.axes();
    let slack = domain.contact()?;
    let mut is_loaded = false;
    for applied in all.iter().filter(|applied| applied.term.role() == Role::Load) {
        for (&piece, facets) in &applied.footprint.on_pieces {
            for facet in facets {
                let middle = polygon::middle(&facet.polygon);
                let p = polygon::generic_point(&facet.polygon);
                for p in [middle, p] {
                    let load = applied.term.arrow(&axes.to_model(&p), &axes.to_model(&facet.normal))?;
                    is_loaded |= load != Vec3::zeros();
                    // A load that vanishes here need not do so all over the facet.
                    let tried = if load == Vec3::zeros() { Vec3::repeat(1.0) } else { load };
                    if unheld(problem.physics(), all, piece, &p, slack, tried).norm() > 1e-12 * tried.norm() {
                        return Ok(false);
                    }
                }
            }
        }
    }
    Ok(is_loaded)
}
