//! A solution in a few lines, for people.

use super::fields::VON_MISES;
use super::hot_spots::HotSpot;
use super::part_peaks::PartPeak;
use super::solution::Solution;
use crate::analysis::{SpotKind, joints};
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result, text};
use std::fmt::Display;

/// One of the greatest values of a solution.
pub struct Headline {
    pub name: &'static str,
    /// With its error.
    pub value: String,
    /// What follows that in a sentence.
    pub remark: String,
    pub at: Option<Vec3>,
    /// Whether the body may fail.
    pub is_alarming: bool,
}

impl Headline {
    /// `part` names the part of a place, and `cause` follows that.
    fn at(name: &'static str, value: String, part: &str, at: Vec3, cause: &str) -> Self {
        Self { name, value, remark: format!("{part} at {}{cause}", text::point(&at)), at: Some(at), is_alarming: false }
    }
}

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

    /// None unless each material has a strength.
    fn known_safety_factor(&self, progress: &Progress) -> Result<Option<f64>> {
        let has_strength = self.answer.on.layout.media.iter().all(|medium| medium.stated.strength.is_some());
        let has_peak = !self.is_mode() && !self.estimate(progress)?.hot_spots.is_empty();
        (has_strength && has_peak).then(|| self.safety_factor(progress)).transpose()
    }

    /// The error of the `peak` covers the place that decides the factor too.
    fn safety_headline(&self, factor: f64, peak: &HotSpot, progress: &Progress) -> Result<Headline> {
        let mut remark = self.part_with_least(|own| own.safety_factor, progress)?;
        let mut at = peak.at;
        let deciding = self.estimate(progress)?.parts.iter().flatten().find(|own| own.safety_factor == Some(factor));
        if let Some(weakest) = deciding.map(|own| own.weakest).filter(|own| own.stress < peak.von_mises) {
            at = self.answer.domain().axes().to_model(&weakest.at);
            remark += &format!(" at {}, where the stress is {}", text::point(&at), text::digits(weakest.stress, 3));
        }
        let is_alarming = factor < 1.0 + peak.error;
        if is_alarming {
            let verb = if factor < 1.0 - peak.error { "is" } else { "may be" };
            remark += &format!(": the stress {verb} above the strength");
        }
        Ok(Headline {
            name: "safety factor",
            value: text::with_error(factor, peak.error),
            remark,
            at: Some(at),
            is_alarming,
        })
    }

    fn elastic_headlines(&self, progress: &Progress) -> Result<Vec<Headline>> {
        let estimate = self.estimate(progress)?;
        let (deflection, at) = self.greatest_value(progress)?;
        let at = self.answer.domain().axes().to_model(&at);
        let mut lines =
            vec![Headline::at("max displacement", text::with_error(deflection, estimate.value), "", at, "")];
        if let Some(peak) = estimate.hot_spots.first() {
            let stress = text::with_error(peak.von_mises, peak.error);
            let part = self.part_with_least(|own| Some(-own.stress), progress)?;
            lines.push(Headline::at("peak stress", stress, &part, peak.at, cause(peak.kind)));
            if let Some(factor) = self.known_safety_factor(progress)? {
                lines.push(self.safety_headline(factor, peak, progress)?);
            }
        }
        let (greatest, at) = self.view(progress)?.greatest(VON_MISES);
        if greatest > self.peak_stress(progress)? * (1.0 + estimate.stress + 1e-6) {
            lines.push(Headline::at(
                "max von Mises",
                text::digits(greatest, 2),
                "",
                at,
                ", which grows with refinement",
            ));
        }
        Ok(lines)
    }

    fn thermal_headline(&self, progress: &Progress) -> Result<Headline> {
        let estimate = self.estimate(progress)?;
        let (hottest, at) = self.greatest_value(progress)?;
        let error = if hottest == 0.0 { 0.0 } else { estimate.value * estimate.value_scale / hottest.abs() };
        let at = self.answer.domain().axes().to_model(&at);
        Ok(Headline::at("max temperature", text::with_error(hottest, error), "", at, ""))
    }

    pub(crate) fn headlines(&self, progress: &Progress) -> Result<Vec<Headline>> {
        match self.problem().physics() {
            Physics::Elasticity => self.elastic_headlines(progress),
            Physics::Heat => Ok(vec![self.thermal_headline(progress)?]),
        }
    }

    /// How bad it is beside other load cases: any stress is worse than a temperature.
    fn severity(&self, by_factor: bool, progress: &Progress) -> Result<(u8, f64)> {
        if self.problem().physics() == Physics::Heat {
            return Ok((0, self.max_temperature(progress)?));
        }
        Ok(match self.known_safety_factor(progress)?.filter(|_| by_factor) {
            Some(factor) => (1, -factor),
            None => (1, self.peak_stress(progress)?),
        })
    }

    /// The totals, the joints, and what the flaws could change.
    pub(crate) fn totals(&self, progress: &Progress) -> Result<Vec<(&'static str, String)>> {
        let load = match self.problem().physics() {
            Physics::Elasticity => text::point(&self.load()),
            Physics::Heat => text::number(self.load().x),
        };
        let mut rows = vec![("volume", text::number(self.volume()))];
        rows.extend((!self.is_mode()).then_some(("load", load)));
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
        Ok(rows)
    }

    /// A summary for people: the greatest values with their errors and places, then the totals.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let mut rows =
            Vec::from_iter(self.headlines(progress)?.into_iter().map(|own| (own.name, own.value + &own.remark[..])));
        rows.extend(self.totals(progress)?);
        rows.extend(self.warnings(progress)?.into_iter().map(|warning| ("warning", warning)));
        let seconds = self.seconds().last().map_or(0.0, |total| total.1);
        Ok(in_lines(self, seconds, rows))
    }
}

/// The number of the worst of some load cases, if there are any.
pub fn worst_case(cases: &[&Solution], progress: &Progress) -> Result<Option<usize>> {
    let mut all_have_factors = true;
    for solution in cases.iter().filter(|own| own.problem().physics() == Physics::Elasticity) {
        all_have_factors &= solution.known_safety_factor(progress)?.is_some();
    }
    let mut worst: Option<(usize, (u8, f64))> = None;
    for (number, solution) in cases.iter().enumerate() {
        let own = solution.severity(all_have_factors, progress)?;
        if worst.is_none_or(|known| own > known.1) {
            worst = Some((number, own));
        }
    }
    Ok(worst.map(|known| known.0))
}

/// A first line with the time that it took, and some rows below it.
pub fn in_lines(
    headline: &dyn Display,
    seconds: f64,
    rows: impl IntoIterator<Item = (impl Display, String)>,
) -> String {
    let mut summary = format!("{headline}, in {} s", text::digits(seconds, 2));
    for (name, value) in rows {
        summary += &format!("\n  {name:18}{value}");
    }
    summary
}
