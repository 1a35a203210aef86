//! Which flaws matter.
//!
//! To first order, material that is added or taken at a place changes the energy by the energy density there times its
//! volume. So one solve tells what the doubt at each flaw could change.

use super::flaw_effect::FlawEffect;
use super::solution::Solution;
use crate::cache::try_once;
use crate::table::{Table, Value};
use crate::{Progress, Result};

/// The energy density in a sliver is unsure. It counts as no more than this multiple of the mean around it.
const MOST_OVER_MEAN: f64 = 20.0;

impl Solution {
    fn find_effects(&self, progress: &Progress) -> Result<Vec<FlawEffect>> {
        let answer = &*self.answer;
        let domain = answer.domain();
        let (places, shares) = domain.flawed_places()?;
        let volume = |piece: usize| domain.pieces[piece].volume(answer.on.options.ambiguous);
        let changes = progress.stage("weighing the flaws", shares.len()).map(shares.len(), |k| {
            let share = &shares[k];
            let (_, gradient) = answer.value_and_strain(share.piece, &share.at);
            let flux = answer.on.element(share.piece).flux_at(&domain.axes().to_model(&share.at), &gradient);
            let density = gradient.dot(&flux) / 2.0;
            let around = || std::iter::once(share.piece).chain(self.blend().neighbours(share.piece));
            let mean = around().map(|piece| answer.energies[piece].body.max(0.0)).sum::<f64>()
                / around().map(volume).sum::<f64>();
            Ok(density.min(MOST_OVER_MEAN * mean) * share.volume)
        })?;
        let mut effects: Vec<FlawEffect> =
            places.into_iter().map(|place| FlawEffect { at: place.at, size: place.size, effect: 0.0 }).collect();
        for (share, change) in shares.iter().zip(changes) {
            effects[share.place].effect += change / answer.energy_scale();
        }
        effects.sort_by(|a, b| b.effect.total_cmp(&a.effect));
        Ok(effects)
    }

    /// The flawed places, those that matter most first. A flaw that leaves no doubt, such as a flipped face, is not among them.
    pub fn flaw_effects(&self, progress: &Progress) -> Result<&[FlawEffect]> {
        try_once(&self.effects, || self.find_effects(progress)).map(Vec::as_slice)
    }

    /// The same, in the columns `x`, `y`, `z`, `size` and `effect`.
    pub fn flaw_effect_table(&self, progress: &Progress) -> Result<Table> {
        let row = |own: &FlawEffect| [own.at.x, own.at.y, own.at.z, own.size, own.effect].map(Value::Real);
        Ok(Table::of(["x", "y", "z", "size", "effect"], self.flaw_effects(progress)?.iter().map(row)))
    }
}
