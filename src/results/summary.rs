//! A solution in a few lines, for people.

use super::fields::{DEFLECTION, VON_MISES};
use super::part_peaks::PartPeak;
use super::solution::Solution;
use crate::analysis::{SpotKind, joints};
use crate::physics::Physics;
use crate::{Progress, Result, text};

type Rows = Vec<(&'static str, String)>;

fn cause(kind: SpotKind) -> &'static str {
    match kind {
        SpotKind::Smooth => "",
        SpotKind::Corner => ", by a sharp corner, where the stress is singular",
        SpotKind::Support => ", by the edge of a support, where the stress is singular",
        SpotKind::Load => ", by the edge of a load, where the stress is singular",
        SpotKind::Joint => ", by the edge of a joint, where the stress is singular",
        SpotKind::Flaw => ", by a hole in the surface, where the stress is singular",
    }
}

impl Solution {
    /// The words that name the part whose peak has the least of some number. Empty unless there are several.
    fn part_with_least(&self, number: impl Fn(&PartPeak) -> Option<f64>, progress: &Progress) -> Result<String> {
        let names = &self.answer.domain().structure.members.names;
        let peaks = self.estimate(progress)?.parts.iter().zip(names).filter(|_| names.len() > 1);
        let numbers = peaks.filter_map(|(peak, name)| Some((number(peak.as_ref()?)?, name)));
        Ok(numbers.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(String::new(), |(_, name)| format!(" in `{name}`")))
    }

    fn elastic_rows(&self, progress: &Progress) -> Result<Rows> {
        let estimate = self.estimate(progress)?;
        let (deflection, at) = self.view(progress)?.greatest(DEFLECTION);
        let deflection = text::with_error(deflection, estimate.value);
        let mut rows = vec![("max displacement", format!("{deflection} at {}", text::point(&at)))];
        if let Some(peak) = estimate.hot_spots.first() {
            let stress = text::with_error(peak.von_mises, peak.error);
            let part = self.part_with_least(|own| Some(-own.stress), progress)?;
            rows.push(("peak stress", format!("{stress}{part} at {}{}", text::point(&peak.at), cause(peak.kind))));
            if self.answer.on.layout.media.iter().all(|medium| medium.stated.strength.is_some()) {
                let part = self.part_with_least(|own| own.safety_factor, progress)?;
                rows.push((
                    "safety factor",
                    format!("{}{part}", text::with_error(self.safety_factor(progress)?, peak.error)),
                ));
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
        if let Some(structure) = self.problem().makeup.known_parts().filter(|_| !self.answer.domain().is_glued()) {
            rows.extend(joints::census(structure).map(|census| ("joints", census)));
            rows.extend(joints::near_misses(structure).map(|pairs| ("left apart", pairs)));
        }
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
