//! The greatest values of a solution, and where they are.

use super::fields::{DEFLECTION, NamedField, VON_MISES, WARMTH};
use super::sample::{Inner, Peak};
use super::solution::Solution;
use crate::cache::try_once;
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result};

/// A peak between samples is closed in on in so many rounds, each with this share of the last one's step.
const ROUNDS: i32 = 30;
const SHRINKING: f64 = 0.75;

/// At one step a climb makes at most so many moves, and within the body it starts from so many points.
const MOST_MOVES: usize = 50;
const STARTS: usize = 4;

/// A piece that fills this share of its cell is looked at in eight points and its centroid, and one that fills the second
/// in its centroid alone. All of an emptier one is near the surface.
const WELL_FILLED: f64 = 0.5;
const SLIVER: f64 = 0.01;

/// The middles of n³ equal boxes that fill the unit cube.
fn lattice(n: usize) -> impl Iterator<Item = [f64; 3]> {
    (0..n * n * n).map(move |i| [i / (n * n), i / n % n, i % n].map(|k| (k as f64 + 0.5) / n as f64))
}

impl Solution {
    /// The longest displacement, on the surface or within.
    pub fn max_displacement(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Elasticity, "max_displacement")?;
        Ok(self.greatest_value(progress)?.0)
    }

    /// The greatest von Mises stress on the surface. At a sharp notch or the edge of a support it grows with refinement.
    pub fn max_von_mises(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Elasticity, "max_von_mises")?;
        Ok(self.view(progress)?.greatest(VON_MISES).0)
    }

    /// The highest temperature, on the surface or within.
    pub fn max_temperature(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Heat, "max_temperature")?;
        Ok(self.greatest_value(progress)?.0)
    }

    /// The lowest temperature, on the surface or within.
    pub fn min_temperature(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Heat, "min_temperature")?;
        Ok(-self.extreme(WARMTH, -1.0, None, progress)?.0)
    }

    /// The field that the problem is solved for.
    fn primary_field(&self) -> NamedField {
        if self.problem().physics() == Physics::Heat { WARMTH } else { DEFLECTION }
    }

    /// The longest displacement or the highest temperature. In a body that is held all around, it lies within.
    pub(super) fn greatest_value(&self, progress: &Progress) -> Result<Peak> {
        try_once(&self.greatest_value, || self.extreme(self.primary_field(), 1.0, None, progress)).copied()
    }

    /// The least and the greatest value of a field in the whole body.
    pub(super) fn least_and_greatest(&self, field: NamedField, progress: &Progress) -> Result<[Peak; 2]> {
        let (negated, least_at) = self.extreme(field, -1.0, None, progress)?;
        let greatest = if field.name == self.primary_field().name {
            self.greatest_value(progress)?
        } else {
            self.extreme(field, 1.0, None, progress)?
        };
        Ok([(-negated, least_at), greatest])
    }

    fn inner_points(&self, progress: &Progress) -> Result<&[Inner]> {
        let answer = &self.answer;
        let domain = answer.domain();
        let ambiguous = answer.on.options.ambiguous;
        let of_piece = |piece: usize| {
            let own = &domain.pieces[piece];
            let points = match own.content.fraction(ambiguous) {
                WELL_FILLED.. => {
                    lattice(2).map(|fractions| own.bounds.at(fractions)).chain([own.centroid(ambiguous)]).collect()
                }
                SLIVER.. => vec![own.centroid(ambiguous)],
                _ => Vec::new(),
            };
            let mut found = Vec::new();
            for at in points {
                if domain.piece_holding(&at)? == Some(piece) {
                    found.push(Inner { piece, at, state: self.blend().state(answer, piece, &at) });
                }
            }
            Ok(found)
        };
        let count = domain.pieces.len();
        let find = || Ok(progress.stage("looking within", count).map(count, of_piece)?.into_iter().flatten().collect());
        try_once(&self.inner_points, find).map(Vec::as_slice)
    }

    /// The higher of `best` and a point, if that lies in the piece. The field counts with a `sign`.
    fn higher(&self, field: NamedField, sign: f64, best: Peak, piece: usize, p: Vec3) -> Result<Peak> {
        let answer = &self.answer;
        let state =
            if field.quantity.is_derivative { self.blend().state(answer, piece, &p) } else { answer.state(piece, &p) };
        let value = sign * field.at(&state);
        // Beyond its own material a piece's polynomial means nothing, even where another's material is.
        let is_higher = value > best.0 && answer.domain().piece_holding(&p)? == Some(piece);
        Ok(if is_higher { (value, p) } else { best })
    }

    /// The top of the hill that a point is on.
    fn climb(&self, field: NamedField, sign: f64, part: Option<usize>, mut best: Peak) -> Result<Peak> {
        let domain = self.answer.domain();
        let pieces = domain.pieces_of(part);
        let Some((start, _)) = domain.probe(&best.1, part)? else { return Ok(best) };
        let spacing = domain.pieces[start].bounds.size() / (self.answer.on.ansatz.degree + 1) as f64;
        for round in 0..ROUNDS {
            let step = spacing * SHRINKING.powi(round);
            for offset in (0..3).flat_map(|axis| [1.0, -1.0].map(|way| Vec3::ith(axis, way * step[axis]))) {
                for _ in 0..MOST_MOVES {
                    let p = best.1 + offset;
                    if let Some(piece) = domain.piece_holding(&p)?.filter(|piece| pieces.contains(piece)) {
                        best = self.higher(field, sign, best, piece, p)?;
                    }
                    if best.1 != p {
                        break;
                    }
                }
            }
        }
        Ok(best)
    }

    /// The greatest value of a field times a `sign`, on the surface or within, in one part or in all.
    pub(super) fn extreme(
        &self,
        field: NamedField,
        sign: f64,
        part: Option<usize>,
        progress: &Progress,
    ) -> Result<Peak> {
        let domain = self.answer.domain();
        let pieces = domain.pieces_of(part);
        let (highest, at) = self.view(progress)?.greatest_on(pieces.clone(), |state| sign * field.at(state));
        let on_surface = (highest, domain.axes().to_grid(&at));
        let higher = |best: Peak, own: Peak| if own.0 > best.0 { own } else { best };
        if field.name != WARMTH.name {
            let within = self.inner_points(progress)?.iter().filter(|own| pieces.contains(&own.piece));
            let mut starts = Vec::from_iter(within.map(|own| (sign * field.at(&own.state), own.at)));
            starts.retain(|start| start.0 > highest);
            starts.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut best = on_surface;
            for start in starts.into_iter().take(STARTS) {
                best = higher(best, self.climb(field, sign, part, start)?);
            }
            return Ok(best);
        }
        // A source may be far narrower than its cell.
        let by_piece = progress.stage("finding the hottest point", pieces.len()).map(pieces.len(), |k| {
            let piece = pieces.start + k;
            let mut best = on_surface;
            for fractions in lattice(self.answer.on.ansatz.degree + 1) {
                best = self.higher(field, sign, best, piece, domain.pieces[piece].bounds.at(fractions))?;
            }
            Ok(best)
        })?;
        self.climb(field, sign, part, by_piece.into_iter().fold(on_surface, higher))
    }
}
