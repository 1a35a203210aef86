//! A solution in a few lines, for people.

use super::fields::{DEFLECTION, VON_MISES};
use super::solution::Solution;
use crate::analysis::SpotKind;
use crate::physics::Physics;
use crate::{Progress, Result, text};

type Rows = Vec<(&'static str, String)>;

fn cause(kind: SpotKind) -> &'static str {
    match kind {
        SpotKind::Smooth => "",
        SpotKind::Corner => ", by a sharp corner, where the stress is singular",
        SpotKind::Support => ", by the edge of a support, where the stress is singular",
        SpotKind::Load => ", by the edge of a load, where the stress is singular",
        SpotKind::Flaw => ", by a hole in the surface, where the stress is singular",
    }
}

impl Solution {
    fn elastic_rows(&self, progress: &Progress) -> Result<Rows> {
        let estimate = self.estimate(progress)?;
        let (deflection, at) = self.view(progress)?.greatest(DEFLECTION);
        let deflection = text::with_error(deflection, estimate.value);
        let mut rows = vec![("max displacement", format!("{deflection} at {}", text::point(&at)))];
        if let Some(peak) = estimate.hot_spots.first() {
            let stress = text::with_error(peak.von_mises, peak.error);
            rows.push(("peak stress", format!("{stress} at {}{}", text::point(&peak.at), cause(peak.kind))));
            if self.problem().material.strength.is_some() {
                rows.push(("safety factor", text::with_error(self.safety_factor(progress)?, peak.error)));
            }
        }
        let (greatest, at) = self.view(progress)?.greatest(VON_MISES);
        if greatest > self.peak_stress(progress)? * (1.0 + estimate.stress + 1e-6) {
            let greatest = text::digits(greatest, 2);
            rows.push(("max von Mises", format!("{greatest} at {}, which grows with refinement", text::point(&at))));
        }
        Ok(rows)
    }

    fn thermal_rows(&self, progress: &Progress) -> Result<Rows> {
        let estimate = self.estimate(progress)?;
        let (hottest, at) = self.hottest(progress)?;
        let error = if hottest == 0.0 { 0.0 } else { estimate.value * estimate.value_scale / hottest.abs() };
        let at = self.answer.domain().name_of(&at);
        Ok(vec![("max temperature", format!("{} at {at}", text::with_error(hottest, error)))])
    }

    /// A summary for people: the greatest values with their errors and places, then the totals.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let (mut rows, load) = match self.problem().physics() {
            Physics::Elasticity => (self.elastic_rows(progress)?, text::point(&self.load())),
            Physics::Heat => (self.thermal_rows(progress)?, text::number(self.load().x)),
        };
        rows.push(("volume", text::number(self.volume())));
        rows.push(("load", load));
        rows.push(("energy", text::with_error(self.energy(), self.estimate(progress)?.energy)));
        let effects = self.flaw_effects(progress)?;
        if let Some(worst) = effects.first() {
            let [all, own] = [effects.iter().map(|own| own.effect).sum(), worst.effect].map(text::percent);
            rows.push((
                "flaws",
                format!("could change the energy by {all}; the worst, by {own}, is at {}", text::point(&worst.at)),
            ));
        }
        rows.extend(self.error_estimate().map(|error| ("estimated error", text::digits(error, 2))));
        rows.extend(self.warnings(progress)?.into_iter().map(|warning| ("warning", warning)));
        let seconds = self.seconds().last().map_or(0.0, |total| total.1);
        let mut summary = format!("{self}, in {} s", text::digits(seconds, 2));
        for (name, value) in rows {
            summary += &format!("\n  {name:18}{value}");
        }
        Ok(summary)
    }
}
