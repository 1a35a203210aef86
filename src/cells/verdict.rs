//! Whether a body is clear enough to solve.

use super::content::Ambiguous;
use crate::error::{ErrorKind, Result};
use crate::membership::Pmc;
use crate::{Progress, text};
use std::fmt;

/// With more than this share of its volume ambiguous, a body is not clear. A deflection changes about as much.
const CLEAR_ENOUGH: f64 = 0.01;

/// The result of [`Pmc::verdict`]. It prints as one sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the flaws leave no doubt worth a second look.
    pub is_clear: bool,
    /// Why, and if it is not clear, where to look.
    pub reason: String,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_clear { "clear enough to solve" } else { "not clear enough to solve as it is" };
        write!(f, "{verdict}: {}", self.reason)
    }
}

impl Pmc {
    /// Whether what is inside is clear enough to solve, whatever the check of validity says.
    pub fn verdict(&self, progress: &Progress) -> Result<Verdict> {
        let skin = match self.skin(progress) {
            Err(error) if error.kind() == ErrorKind::Geometry => {
                return Ok(Verdict { is_clear: false, reason: error.to_string() });
            }
            skin => skin?,
        };
        if let Some(reason) = skin.lost_space.clone().or_else(|| skin.narrow_gap()) {
            return Ok(Verdict { is_clear: false, reason });
        }
        if skin.is_closed() {
            return Ok(Verdict { is_clear: true, reason: "its surface closes, and no point is in doubt".into() });
        }
        let cells = self.measured(0, progress, |cell, content| {
            let [least, vote, most] =
                [Ambiguous::Outside, Ambiguous::Vote, Ambiguous::Inside].map(|own| content.fraction(own));
            (cell.centre(), most - least, vote)
        })?;
        let share = cells.iter().map(|cell| cell.1).sum::<f64>() / cells.iter().map(|cell| cell.2).sum::<f64>();
        if !share.is_finite() {
            return Ok(Verdict { is_clear: false, reason: "no material was found in it".into() });
        }
        let mut reason = format!("{} of its volume is in doubt", text::percent(share));
        let is_clear = share <= CLEAR_ENOUGH;
        if let Some(hole) = skin.holes.first() {
            reason += &format!("; look at the hole near {}, where the body's end is a guess", text::point(&hole.at));
        } else if let Some(worst) = cells.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| !is_clear) {
            reason += &format!("; look near {}", text::point(&worst.0));
        }
        Ok(Verdict { is_clear, reason })
    }
}
