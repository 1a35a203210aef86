//! A solved problem, and the numbers that belong to it as a whole.

use super::blend::Blend;
use super::estimate::Estimate;
use super::fields::Names;
use super::flaw_effect::FlawEffect;
use super::view::View;
use crate::analysis::{Answer, Problem, Seconds};
use crate::basis::Basis;
use crate::cache::{once, try_once};
use crate::cells::{Facet, Grid, Piece, Points};
use crate::geometry::Vec3;
use crate::{Progress, Result, text};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The result of [`Problem::solve`]. Cloning is cheap.
#[derive(Clone)]
pub struct Solution {
    pub(crate) answer: Arc<Answer>,
    pub(super) blend: Arc<OnceLock<Blend>>,
    pub(super) view: Arc<OnceLock<View>>,
    pub(super) estimate: Arc<OnceLock<Estimate>>,
    pub(super) effects: Arc<OnceLock<Vec<FlawEffect>>>,
    /// The whole of it, for sections.
    pub(super) surface: Arc<OnceLock<Vec<Facet>>>,
    /// The same with separate bodies as parts, if it has taken them as one.
    pub(super) by_parts: Arc<OnceLock<Solution>>,
    /// In the energy norm, after refinement to a tolerance.
    pub(super) error_estimate: Option<f64>,
    /// Of all the solves that led to it.
    pub(crate) seconds: Seconds,
    /// Those of the study that made it, beside its answer's.
    pub(super) own_warnings: Vec<String>,
}

impl Solution {
    pub(crate) fn new(answer: Answer) -> Self {
        Self {
            seconds: answer.seconds.clone(),
            answer: Arc::new(answer),
            blend: Arc::default(),
            view: Arc::default(),
            estimate: Arc::default(),
            effects: Arc::default(),
            surface: Arc::default(),
            by_parts: Arc::default(),
            error_estimate: None,
            own_warnings: Vec::new(),
        }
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

    pub(crate) fn view(&self, progress: &Progress) -> Result<&View> {
        try_once(&self.view, || View::new(&self.answer, self.blend(), progress))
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

    /// How the integration points were classified.
    pub fn points(&self) -> Points {
        self.answer.domain().points
    }

    /// The grid that was used.
    pub fn grid(&self) -> &Grid {
        &self.answer.domain().grid
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let physics = self.problem().physics().name();
        let [nx, ny, nz] = self.grid().cells();
        let refined = if self.grid().is_refined() { " refined" } else { "" };
        let basis = if self.answer.on.ansatz.basis == Basis::BSpline { "B-splines of " } else { "" };
        let given = self.answer.on.options.degree;
        let of_piece = |piece: &Piece| self.grid().degree_at(piece.site, given);
        let degrees = self.answer.on.pieces().iter().map(of_piece);
        let degree = match [degrees.clone().min(), degrees.max()].map(|degree| degree.unwrap_or(given)) {
            [least, most] if least == most => least.to_string(),
            [least, most] => format!("{least} to {most}"),
        };
        let unknowns = text::count(self.dofs(), "unknown");
        write!(f, "{physics} on {nx} × {ny} × {nz}{refined} cells with {basis}degree {degree}: {unknowns}")
    }
}
