//! A solved problem, and the numbers that belong to it as a whole.

use super::blend::Blend;
use super::estimate::{Estimate, Features};
use super::fields::Names;
use super::flaw_effect::FlawEffect;
use super::origin::{Kind, Origin};
use super::sample::{Inner, Peak};
use super::view::{Surface, View};
use crate::analysis::{Answer, Problem, Seconds};
use crate::basis::Basis;
use crate::cache::{once, try_once};
use crate::cells::{Facet, Grid, Piece, Points};
use crate::error::Error;
use crate::geometry::Vec3;
use crate::table::Table;
use crate::{Progress, Result, text};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The result of [`Problem::solve`]. Cloning is cheap.
#[derive(Clone)]
pub struct Solution {
    pub(crate) answer: Arc<Answer>,
    pub(super) blend: Arc<OnceLock<Blend>>,
    pub(super) tiles: Arc<OnceLock<Surface>>,
    pub(super) view: Arc<OnceLock<View>>,
    /// None if it is a static solution.
    pub(super) origin: Option<Arc<Origin>>,
    pub(super) estimate: Arc<OnceLock<Estimate>>,
    /// Those of a static solution. A family has its own.
    pub(super) features: Arc<OnceLock<Arc<Features>>>,
    /// For each point of the view, whether it is in the zone of a singular place.
    pub(super) is_singular: Arc<OnceLock<Vec<bool>>>,
    /// The longest displacement or the highest temperature.
    pub(super) greatest_value: Arc<OnceLock<Peak>>,
    pub(super) inner_points: Arc<OnceLock<Vec<Inner>>>,
    pub(super) effects: Arc<OnceLock<Vec<FlawEffect>>>,
    /// The whole of it, for sections.
    pub(super) surface: Arc<OnceLock<Vec<Facet>>>,
    /// The same with separate bodies as parts, if it has taken them as one.
    pub(super) by_parts: Arc<OnceLock<Solution>>,
    /// In the energy norm, after refinement to a tolerance.
    pub(super) error_estimate: Option<f64>,
    /// Of all the solves that led to it.
    pub(crate) seconds: Seconds,
    pub(crate) refinement: Arc<Table>,
    /// Those of the study that made it, beside its answer's.
    pub(super) own_warnings: Vec<String>,
}

impl Solution {
    pub(crate) fn new(answer: impl Into<Arc<Answer>>) -> Self {
        let answer = answer.into();
        Self {
            seconds: answer.seconds.clone(),
            answer,
            tiles: Arc::default(),
            origin: None,
            blend: Arc::default(),
            view: Arc::default(),
            estimate: Arc::default(),
            features: Arc::default(),
            is_singular: Arc::default(),
            greatest_value: Arc::default(),
            inner_points: Arc::default(),
            refinement: Arc::default(),
            effects: Arc::default(),
            surface: Arc::default(),
            by_parts: Arc::default(),
            error_estimate: None,
            own_warnings: Vec::new(),
        }
    }

    /// One of a family, with the warnings of that.
    pub(super) fn of_family(answer: &Arc<Answer>, origin: Origin, warnings: &[String]) -> Self {
        Self {
            blend: origin.family.blend.clone(),
            tiles: origin.family.surface.clone(),
            origin: Some(Arc::new(origin)),
            own_warnings: warnings.to_vec(),
            ..Self::new(answer.clone())
        }
    }

    pub(crate) fn is_mode(&self) -> bool {
        self.origin.as_ref().is_some_and(|origin| matches!(origin.kind, Kind::Mode))
    }

    /// Refuses `method` for the shape of a mode.
    pub(super) fn require_loads(&self, method: &str) -> Result<()> {
        if self.is_mode() {
            return Err(Error::input(format!("`{method}` needs real loads, and a mode has only a shape"))
                .with_help("ask the solution of `solve`"));
        }
        Ok(())
    }

    /// Which mode or instant it is, in words.
    pub(crate) fn name(&self) -> Option<&str> {
        self.origin.as_ref().map(|origin| origin.name.as_str())
    }

    pub(crate) fn with_error_estimate(self, estimate: f64) -> Self {
        Self { error_estimate: Some(estimate), ..self }
    }

    /// The estimated relative error in the energy norm, if it came from [`Problem::solve_to`].
    pub fn error_estimate(&self) -> Option<f64> {
        self.error_estimate
    }

    pub(crate) fn problem(&self) -> &Problem {
        self.answer.problem()
    }

    pub(crate) fn names(&self) -> &'static Names {
        Names::of(self.problem().physics())
    }

    pub(super) fn tiles(&self, progress: &Progress) -> Result<&Surface> {
        try_once(&self.tiles, || Surface::new(&self.answer, progress))
    }

    pub(crate) fn view(&self, progress: &Progress) -> Result<&View> {
        try_once(&self.view, || View::new(&self.answer, self.tiles(progress)?, self.blend(), progress))
    }

    pub(crate) fn blend(&self) -> &Blend {
        once(&self.blend, || Blend::new(&self.answer))
    }

    /// ½ a(u, u) over the body: the strain energy, or its counterpart for heat.
    pub fn energy(&self) -> f64 {
        self.answer.energy
    }

    /// The number of unknowns.
    pub fn dofs(&self) -> usize {
        self.answer.u.len()
    }

    /// The steps that the iterative solver took; 0 if the direct one was used.
    pub fn iterations(&self) -> usize {
        self.answer.iterations
    }

    /// The volume that was integrated.
    pub fn volume(&self) -> f64 {
        self.answer.domain().volume(self.answer.on.options.ambiguous)
    }

    /// The total applied force. For heat, its first component is the power of all sources and fluxes.
    pub fn load(&self) -> Vec3 {
        self.answer.resultant
    }

    /// The seconds that each stage took over all rounds of refinement, and last their `total`.
    ///
    /// Load cases that were solved together share them.
    pub fn seconds(&self) -> Vec<(&'static str, f64)> {
        let mut seconds = self.seconds.clone();
        seconds.push(("total", seconds.iter().map(|stage| stage.1).sum()));
        seconds
    }

    /// One row for each grid that refinement has solved on, with its `dofs`, and the results with their errors.
    ///
    /// It is empty after one solve on a given grid.
    pub fn refinement(&self) -> &Table {
        &self.refinement
    }

    /// How the integration points were classified.
    pub fn points(&self) -> Points {
        self.answer.domain().points
    }

    /// The grid that was used.
    pub fn grid(&self) -> &Grid {
        &self.answer.domain().grid
    }
}

/// An answer's grid, degree and unknowns.
pub fn grid_in_words(answer: &Answer) -> String {
    let grid = &answer.domain().grid;
    let [nx, ny, nz] = grid.cells();
    let refined = if grid.is_refined() { " refined" } else { "" };
    let basis = if answer.on.ansatz.basis == Basis::BSpline { "B-splines of " } else { "" };
    let given = answer.on.options.degree;
    let of_piece = |piece: &Piece| grid.degree_at(piece.site, given);
    let degrees = answer.on.pieces().iter().map(of_piece);
    let degree = match [degrees.clone().min(), degrees.max()].map(|degree| degree.unwrap_or(given)) {
        [least, most] if least == most => least.to_string(),
        [least, most] => format!("{least} to {most}"),
    };
    format!("{nx} × {ny} × {nz}{refined} cells with {basis}degree {degree}: {}", text::count(answer.u.len(), "unknown"))
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => write!(f, "{name}, on {}", grid_in_words(&self.answer)),
            None => write!(f, "{} on {}", self.problem().physics().name(), grid_in_words(&self.answer)),
        }
    }
}
