//! The greatest values of a solution, and where they are.

use super::fields::{DEFLECTION, VON_MISES, WARMTH};
use super::solution::Solution;
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result};

/// A peak between samples is closed in on in so many rounds, each with this share of the last one's step.
const ROUNDS: i32 = 30;
const SHRINKING: f64 = 0.75;

impl Solution {
    /// The longest displacement on the surface.
    pub fn max_displacement(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Elasticity, "max_displacement")?;
        Ok(self.view(progress)?.greatest(DEFLECTION).0)
    }

    /// The greatest von Mises stress on the surface. At a sharp notch or the edge of a support it grows with refinement.
    pub fn max_von_mises(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Elasticity, "max_von_mises")?;
        Ok(self.view(progress)?.greatest(VON_MISES).0)
    }

    /// The highest temperature, on the surface or within.
    pub fn max_temperature(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Heat, "max_temperature")?;
        Ok(self.hottest(progress)?.0)
    }

    /// The lowest temperature, on the surface or within.
    pub fn min_temperature(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Heat, "min_temperature")?;
        Ok(-self.extreme(-1.0, None, progress)?.0)
    }

    /// The hotter of `best` and a point, if that lies in the piece. Temperatures count with a `sign`.
    fn hotter(&self, sign: f64, best: (f64, Vec3), piece: usize, p: Vec3) -> Result<(f64, Vec3)> {
        let domain = self.answer.domain();
        let temperature = sign * WARMTH.at(&self.answer.state(piece, &p));
        // Beyond its own material a piece's polynomial means nothing, even where another's material is.
        let is_hotter = temperature > best.0 && domain.piece_holding(&p)? == Some(piece);
        Ok(if is_hotter { (temperature, p) } else { best })
    }

    /// The highest temperature and its place along the grid's axes. With a source it may lie within the body.
    pub(super) fn hottest(&self, progress: &Progress) -> Result<(f64, Vec3)> {
        self.extreme(1.0, None, progress)
    }

    /// The same for the temperature times a `sign`, in one part or in all.
    pub(super) fn extreme(&self, sign: f64, part: Option<usize>, progress: &Progress) -> Result<(f64, Vec3)> {
        let domain = self.answer.domain();
        let n = self.answer.on.ansatz.degree + 1;
        let pieces = domain.pieces_of(part);
        let (highest, at) = self.view(progress)?.greatest_on(pieces.clone(), |state| sign * WARMTH.at(state));
        let on_surface = (highest, domain.axes().to_grid(&at));
        let by_piece = progress.stage("finding the hottest point", pieces.len()).map(pieces.len(), |k| {
            let piece = pieces.start + k;
            let mut best = on_surface;
            for i in 0..n * n * n {
                let fractions = [i / (n * n), i / n % n, i % n].map(|k| (k as f64 + 0.5) / n as f64);
                best = self.hotter(sign, best, piece, domain.pieces[piece].bounds.at(fractions))?;
            }
            Ok(best)
        })?;
        let mut best = by_piece.into_iter().fold(on_surface, |best, own| if own.0 > best.0 { own } else { best });

        let Some((start, _)) = domain.probe(&best.1, part)? else { return Ok(best) };
        let spacing = domain.pieces[start].bounds.size() / n as f64;
        for round in 0..ROUNDS {
            for axis in 0..3 {
                for way in [1.0, -1.0] {
                    let p = best.1 + Vec3::ith(axis, way * spacing[axis] * SHRINKING.powi(round));
                    if let Some(piece) = domain.piece_holding(&p)?.filter(|piece| pieces.contains(piece)) {
                        best = self.hotter(sign, best, piece, p)?;
                    }
                }
            }
        }
        Ok(best)
    }
}
