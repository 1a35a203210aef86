//! What a render or a page shows.

use super::figure::Figure;
use super::frames::Frames;
use super::look::Look;
use super::options::PictureOptions;
use super::{page, png};
use crate::analysis::Problem;
use crate::error::{Error, Result};
use crate::formats::extension;
use crate::model::Report;
use crate::results::{self, History, Modes, Solution};
use crate::{Progress, text};
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum Content {
    Model(Report),
    Problem(Problem),
    /// With the number of the one that is shown first.
    Frames(Frames, usize),
}

/// A model with its flaws, a problem with its supports and loads, or solutions, ready to be drawn.
#[derive(Clone)]
pub struct Scene {
    /// What a `.png` shows, and a page at first.
    pub(super) figure: Arc<Figure>,
    pub(super) content: Content,
}

impl Scene {
    /// The checked model, with its flaws by kind.
    pub fn of_report(report: &Report) -> Self {
        Self { figure: Figure::of_report(report).into(), content: Content::Model(report.clone()) }
    }

    /// The problem's model, with the surfaces of its supports and loads, its parts and their joints.
    pub fn of_problem(problem: &Problem, progress: &Progress) -> Result<Self> {
        Ok(Self { figure: Figure::of_problem(problem, progress)?.into(), content: Content::Problem(problem.clone()) })
    }

    /// The body's surface, coloured by a field of the solution.
    pub fn of_solution(solution: &Solution) -> Self {
        let frames = Frames::Cases(Arc::new(vec![(String::new(), solution.clone())]));
        Self { figure: Figure::of_solution(solution).into(), content: Content::Frames(frames, 0) }
    }

    fn of_frames(frames: Frames, first: usize) -> Result<Self> {
        Ok(Self { figure: Figure::of_solution(&frames.get(first)?).into(), content: Content::Frames(frames, first) })
    }

    /// One page for several solutions, each with its name. It opens at the worst, which is what a `.png` shows.
    ///
    /// That is the one with the least safety factor, or else the highest peak stress, or else the highest temperature.
    pub fn of_cases(
        cases: impl IntoIterator<Item = (impl Into<String>, Solution)>,
        progress: &Progress,
    ) -> Result<Self> {
        let cases: Vec<(String, Solution)> = cases.into_iter().map(|(name, own)| (name.into(), own)).collect();
        let worst = results::worst_case(&Vec::from_iter(cases.iter().map(|case| &case.1)), progress)?;
        let worst = worst.ok_or_else(|| Error::input("there is no solution to show"))?;
        Self::of_frames(Frames::Cases(cases.into()), worst)
    }

    /// A page in which each mode swings. A `.png` shows the first that is no rigid motion.
    pub fn of_modes(modes: &Modes) -> Result<Self> {
        Self::of_frames(Frames::Modes(modes.clone()), modes.first_elastic())
    }

    /// A page that steps through the times. A `.png` shows the last.
    pub fn of_history(history: &History) -> Result<Self> {
        Self::of_frames(Frames::History(history.clone()), history.times().len() - 1)
    }

    fn title(&self, is_page: bool) -> Result<String> {
        Ok(match &self.content {
            Content::Model(report) => {
                let state = if report.is_valid() { "valid" } else { "flawed" };
                format!("{state} model of {}", text::count(report.model().faces(), "face"))
            }
            Content::Problem(problem) => problem.title(),
            Content::Frames(frames, _) if is_page => frames.title(),
            Content::Frames(frames, first) => match frames.name_of_case(*first) {
                Some(name) => format!("{name}: {}", frames.get(*first)?),
                None => frames.get(*first)?.to_string(),
            },
        })
    }

    /// Writes a picture as `.png`, or as `.html` a report with a viewer that needs no other file and no network.
    pub fn save(&self, path: impl AsRef<Path>, options: &PictureOptions, progress: &Progress) -> Result<()> {
        let path = path.as_ref();
        let is_page = extension(path, "a picture", &["png", "html"])? == "html";
        let look = Look::new(&self.figure, self.title(is_page)?, options, progress)?;
        if is_page { page::save(self, &look, path, progress) } else { png::save(&self.figure, &look, path, progress) }
    }
}
