//! Finds loads that lie on what is held, so that the supports take them and the body feels nothing.

use super::applied::Applied;
use super::problem::Problem;
use crate::cells::{Domain, Facet};
use crate::geometry::{Vec3, polygon};
use crate::physics::{Physics, Role};
use crate::{Progress, Result, text};

/// A load is worth a warning if the supports under it leave less than this share of it to the body.
const MOSTLY_HELD: f64 = 0.4;

/// A load's normal has this much of another direction by round-off, even in a file of single precision.
const ROUND_OFF: f64 = 1e-6;

/// The conditions of a problem on their pieces.
pub struct Supports<'a> {
    pub problem: &'a Problem,
    pub domain: &'a Domain,
    pub all: &'a [Applied],
}

impl Supports<'_> {
    /// What is left of a load at a point of a piece, once the supports there have taken theirs.
    fn unheld(&self, piece: usize, p: &Vec3, mut load: Vec3) -> Result<Vec3> {
        let axes = self.domain.axes();
        let slack = self.domain.contact()?;
        let is_under = |facet: &&Facet| {
            (p - facet.polygon[0]).dot(&facet.normal).abs() <= slack
                && (polygon::closest_point(&facet.polygon, p) - p).norm() <= slack
        };
        for support in self.all.iter().filter(|applied| applied.is_support()) {
            let Some(facet) = support.footprint.on_pieces.get(&piece).and_then(|own| own.iter().find(is_under)) else {
                continue;
            };
            if self.problem.physics() == Physics::Heat {
                return Ok(Vec3::zeros());
            }
            let normal = axes.to_model(&facet.normal);
            load -= support.term.projector(support.held, facet.face, &axes.to_model(p), &normal)? * load;
        }
        Ok(load)
    }

    fn loads(&self) -> impl Iterator<Item = &Applied> {
        self.all.iter().filter(|applied| applied.term.role() == Role::Load)
    }

    fn load_at(&self, applied: &Applied, facet: &Facet, p: &Vec3) -> Result<Vec3> {
        applied.term.arrow(&self.domain.axes().to_model(p), &self.domain.axes().to_model(&facet.normal))
    }

    /// Whether they take every load, and nothing else drives the problem.
    pub fn take_all(&self) -> Result<bool> {
        let drives =
            |applied: &Applied| matches!(applied.term.role(), Role::Support { moves: true, .. } | Role::Bedding(_));
        if self.problem.may_drift {
            return Ok(false);
        }
        if !self.problem.volume_loads.is_empty() || self.problem.warming.is_some() || self.all.iter().any(drives) {
            return Ok(false);
        }
        let mut is_loaded = false;
        for applied in self.loads() {
            for (piece, facet) in applied.footprint.facets() {
                for p in [polygon::middle(&facet.polygon), polygon::generic_point(&facet.polygon)] {
                    let load = self.load_at(applied, facet, &p)?;
                    is_loaded |= load != Vec3::zeros();
                    // A load that vanishes here need not do so all over the facet.
                    let tried = if load == Vec3::zeros() { Vec3::repeat(1.0) } else { load };
                    if self.unheld(piece, &p, tried)?.norm() > ROUND_OFF * tried.norm() {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(is_loaded)
    }

    /// Warns of each load that they take most of.
    pub fn warn_of_held_loads(&self, progress: &Progress) -> Result<()> {
        for applied in self.loads() {
            let mut whole = 0.0;
            let mut left = 0.0;
            for (piece, facet) in applied.footprint.facets() {
                let p = polygon::generic_point(&facet.polygon);
                let load = self.load_at(applied, facet, &p)?;
                whole += load.norm() * facet.area();
                left += self.unheld(piece, &p, load)?.norm() * facet.area();
            }
            if left < MOSTLY_HELD * whole {
                progress.warn(&format!(
                    "{} of the `{}` on {} lies on what is held, so it goes straight into the support and the body does \
                     not feel it; do both pick the same surface?",
                    text::percent(1.0 - left / whole),
                    applied.condition.name,
                    applied.condition.on
                ));
            }
        }
        Ok(())
    }
}
