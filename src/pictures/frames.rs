//! The solutions that a page holds, and lets one choose among.

use crate::analysis::Problem;
use crate::results::{History, Modes, Solution};
use crate::{Result, text};
use std::sync::Arc;

#[derive(Clone)]
pub enum Frames {
    /// Each with its name. A solution by itself is one case with none.
    Cases(Arc<Vec<(String, Solution)>>),
    Modes(Modes),
    History(History),
}

impl Frames {
    pub fn len(&self) -> usize {
        match self {
            Self::Cases(cases) => cases.len(),
            Self::Modes(modes) => modes.count,
            Self::History(history) => history.times().len(),
        }
    }

    pub fn get(&self, number: usize) -> Result<Solution> {
        match self {
            Self::Cases(cases) => Ok(cases[number].1.clone()),
            Self::Modes(modes) => modes.shape(number),
            Self::History(history) => Ok(history.instant(number)),
        }
    }

    /// As the user stated it. A mode's own has no loads and no point masses, and an instant's has no time.
    pub fn problem(&self, number: usize) -> &Problem {
        match self {
            Self::Cases(cases) => cases[number].1.problem(),
            Self::Modes(modes) => &modes.pairs.on.layout.problem,
            Self::History(history) => &history.course.problem,
        }
    }

    /// That of a load case, unless it is the only one.
    pub fn name_of_case(&self, number: usize) -> Option<&str> {
        let Self::Cases(cases) = self else { return None };
        Some(cases[number].0.as_str()).filter(|name| !name.is_empty())
    }

    /// What one of them is.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Cases(_) => "case",
            Self::Modes(_) => "mode",
            Self::History(_) => "time",
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Cases(cases) if cases.len() == 1 => cases[0].1.to_string(),
            Self::Cases(cases) => text::count(cases.len(), "load case"),
            Self::Modes(modes) => modes.to_string(),
            Self::History(history) => history.to_string(),
        }
    }
}
