//! The reasons to doubt a solution.

use super::estimate::Estimate;
use super::solution::Solution;
use crate::analysis::Answer;
use crate::{Progress, Result, text};

/// From this Poisson's ratio on, the pressure is far less exact than the rest of the stress.
const NEARLY_INCOMPRESSIBLE: f64 = 0.47;

/// The pressure is spoilt once its error is this multiple of the accuracy.
const SPOILT: f64 = 2.0;

impl Solution {
    /// Gives it a warning of the study that made it, and says it.
    pub(crate) fn warn(&mut self, warning: String, progress: &Progress) {
        progress.warn(&warning);
        self.own_warnings.push(warning);
    }

    fn greatest_poisson(&self) -> f64 {
        self.answer.on.layout.matters.iter().map(|matter| matter.law.poisson).fold(0.0, f64::max)
    }

    /// Whether Poisson's ratio is so near 0.5 that even a solve on a given grid must have its pressure checked.
    pub(crate) fn may_lock(&self) -> bool {
        self.greatest_poisson() >= NEARLY_INCOMPRESSIBLE
    }

    /// The warnings that only an estimate can give.
    pub(super) fn warnings_of(&self, estimate: &Estimate) -> Vec<String> {
        let allowance = self.answer.on.options.allowance();
        let mut warnings = Vec::new();
        if let Some((facets, at)) = estimate.faceting.filter(|(facets, _)| facets.effect > allowance) {
            warnings.push(format!(
                "the facets near {} meet at {}°, which changes the stress there by about {} from that of a round \
                 surface; if it is meant to be round, export it with finer facets",
                text::point(&at),
                text::digits(facets.angle.to_degrees(), 2),
                text::percent(facets.effect)
            ));
        }
        if estimate.inherited > allowance && estimate.significance == 1.0 {
            warnings.push(format!(
                "the error of the temperatures could change the peak stress by {}; solve the problem of heat with a \
                 finer `accuracy`",
                text::percent(estimate.inherited)
            ));
        }
        if self.may_lock() && estimate.pressure > SPOILT * allowance {
            warnings.push(format!(
                "Poisson's ratio of {} is so near 0.5 that the pressure, and with it each normal and principal stress, \
                 may be off by {} of the stress; von Mises stress has no part of it. Use 0.49, or a higher degree",
                text::number(self.greatest_poisson()),
                text::percent(estimate.pressure)
            ));
        }
        warnings
    }

    /// The warnings that hold for this solution, those of its model included. It estimates the errors if need be.
    pub fn warnings(&self, progress: &Progress) -> Result<Vec<String>> {
        let of_estimate = self.warnings_of(self.estimate(progress)?);
        Ok(gathered(&self.answer, self.own_warnings.iter().chain(&of_estimate)))
    }
}

/// Those of an answer's model, of the answer, and some more, each once.
pub fn gathered<'a>(answer: &'a Answer, more: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut all = answer.problem().standing_warnings();
    all.extend(answer.warnings.iter().chain(more).cloned());
    let mut seen = rustc_hash::FxHashSet::default();
    all.retain(|warning| seen.insert(warning.clone()));
    all
}
