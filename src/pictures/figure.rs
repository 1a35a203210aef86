//! One body as it is drawn: with the marks on it, and perhaps a solution.

use super::marks::{self, Marks};
use super::{conditions, parts};
use crate::analysis::Problem;
use crate::geometry::Aabb;
use crate::membership::Pmc;
use crate::model::{Model, Report};
use crate::results::Solution;
use crate::{Progress, Result};

/// Debris is drawn up to this share of the body's diagonal beyond its box.
const BEYOND_FRAME: f64 = 0.1;

pub struct Figure {
    pub body: Pmc,
    /// Those of the body, which no debris widens.
    pub bounds: Aabb,
    /// Whether the model has an inside, which a cut can show.
    pub is_solid: bool,
    pub marks: Vec<Marks>,
    /// Whether the backs of faces have a colour of their own, which shows holes and flipped faces.
    pub shows_backs: bool,
    pub solution: Option<Solution>,
}

impl Figure {
    fn of_body(body: &Pmc) -> Self {
        let quiet = Progress::default();
        let is_solid = body.core(&quiet).is_ok();
        let bounds = if is_solid { body.bounds_or_all(&quiet).ok() } else { None };
        Self {
            body: body.clone(),
            bounds: bounds.unwrap_or(body.model().bounds()),
            is_solid,
            marks: Vec::new(),
            shows_backs: false,
            solution: None,
        }
    }

    /// The model whose design selectors go by.
    pub fn model(&self) -> &Model {
        let core = self.is_solid.then(|| self.body.core(&Progress::default()).ok());
        core.flatten().unwrap_or(self.body.model())
    }

    /// The box beyond which nothing is drawn.
    pub fn frame(&self) -> Aabb {
        self.bounds.grown(BEYOND_FRAME * self.bounds.diagonal())
    }

    pub fn of_report(report: &Report) -> Self {
        let mut figure = Self::of_body(&Pmc::from(report.model()));
        figure.shows_backs = !report.is_valid();
        figure.marks = marks::of_flaws(report);
        if figure.body.has_named_parts() {
            figure.marks.extend(parts::of_parts(&figure.body, &Progress::default()).unwrap_or_default());
        }
        let frame = figure.frame();
        figure.marks.iter_mut().for_each(|own| own.keep_within(&frame));
        if figure.is_solid {
            figure.marks.extend(marks::of_films(&figure.body, true));
        }
        figure
    }

    pub fn of_problem(problem: &Problem, progress: &Progress) -> Result<Self> {
        let mut marks = Vec::from_iter(marks::of_films(&problem.body, true));
        marks.extend(conditions::of_problem(problem, progress)?);
        let Problem { body, makeup, .. } = problem.without_specks(progress)?;
        if makeup.is_divided(&body, progress)? {
            let structure = makeup.in_parts(&body, progress)?;
            marks.extend(parts::of_joints(structure, true)?);
            if structure.members.names.len() > 1 {
                marks.extend(parts::of_parts(&body, progress)?);
            }
        }
        Ok(Self { marks, ..Self::of_body(&body) })
    }

    pub fn of_solution(solution: &Solution) -> Self {
        let mut figure = Self::of_body(&solution.problem().body);
        figure.marks.extend(marks::of_films(&figure.body, false));
        figure.marks.extend(parts::of_joints(&solution.answer.domain().structure, false).unwrap_or_default());
        // In short steps they can follow the warp.
        let step = figure.bounds.diagonal() / 50.0;
        figure.marks.iter_mut().for_each(|own| own.divide_lines(step));
        figure.solution = Some(solution.clone());
        figure
    }
}
