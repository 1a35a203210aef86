//! The modes of vibration or of buckling: their values, errors and shapes.

use super::estimate::{self, Features, PieceErrors};
use super::origin::{Family, Kind, Origin};
use super::roots::{self, Root};
use super::solution::{self, Solution};
use super::summary;
use super::warnings;
use crate::analysis::{Comparison, Eigenpairs, Mode, Question, Seconds};
use crate::cache::try_once;
use crate::cells::{Grid, overhangs};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::f64::consts::TAU;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A summary lists so many modes.
const MOST_LISTED: usize = 20;

/// The result of [`Problem::modes`](crate::Problem::modes) or [`Problem::buckling`](crate::Problem::buckling). Cloning is cheap.
///
/// Modes count from 0.
#[derive(Clone)]
pub struct Modes {
    pub(crate) pairs: Arc<Eigenpairs>,
    /// Those that were asked for. Refinement keeps an eye on a few more.
    pub(crate) count: usize,
    pub(super) family: Arc<Family>,
    comparisons: Arc<OnceLock<Vec<Arc<Comparison>>>>,
    /// The relative errors of the frequencies or factors.
    errors: Arc<OnceLock<Vec<f64>>>,
    roots: Arc<OnceLock<Vec<Root>>>,
    /// Of all the solves that led to it.
    pub(crate) seconds: Seconds,
    pub(crate) refinement: Arc<Table>,
    /// Those of the study that made it.
    pub(crate) own_warnings: Vec<String>,
}

impl Modes {
    pub(crate) fn new(pairs: Eigenpairs, count: usize, features: Option<Arc<Features>>) -> Self {
        let first = &pairs.modes[0].answer;
        Self {
            count: count.min(pairs.modes.len()),
            family: Family::new(pairs.prestress.as_ref().unwrap_or(first), features),
            comparisons: Arc::default(),
            errors: Arc::default(),
            roots: Arc::default(),
            seconds: first.seconds.clone(),
            refinement: Arc::default(),
            own_warnings: pairs.on.layout.doubt().into_iter().chain(pairs.warnings.clone()).collect(),
            pairs: Arc::new(pairs),
        }
    }

    pub(crate) fn with_comparisons(self, comparisons: Vec<Comparison>) -> Self {
        Self { comparisons: Arc::new(Vec::from_iter(comparisons.into_iter().map(Arc::new)).into()), ..self }
    }

    pub(crate) fn with_errors(self, errors: Vec<f64>) -> Self {
        Self { errors: Arc::new(self.with_lasting(errors).into()), ..self }
    }

    /// The errors that the grid leaves, with those that no grid lessens.
    fn with_lasting(&self, of_grid: Vec<f64>) -> Vec<f64> {
        let lasting = |mode: &Mode| {
            let own = self.pairs.lasting_errors(mode);
            own.of_round_off + own.of_temperatures
        };
        of_grid.into_iter().zip(&self.pairs.modes).map(|(error, mode)| error.max(lasting(mode))).collect()
    }

    pub(crate) fn features(&self, progress: &Progress) -> Result<&Arc<Features>> {
        self.family.features(progress)
    }

    fn comparisons(&self, progress: &Progress) -> Result<&[Arc<Comparison>]> {
        let compare =
            || Ok(self.pairs.compare(None, &progress.without_warnings())?.into_iter().map(Arc::new).collect());
        try_once(&self.comparisons, compare).map(Vec::as_slice)
    }

    fn is_buckling(&self) -> bool {
        self.pairs.question == Question::Buckling
    }

    /// What its values are called.
    pub(crate) fn noun(&self) -> &'static str {
        if self.is_buckling() { "factor" } else { "frequency" }
    }

    /// The frequency or the factor of each mode that was found.
    pub(crate) fn all_values(&self) -> Vec<f64> {
        self.pairs
            .modes
            .iter()
            .map(|mode| if self.is_buckling() { mode.value } else { mode.value.sqrt() / TAU })
            .collect()
    }

    /// Those of the modes that were asked for.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.all_values()[..self.count].to_vec()
    }

    /// Where thin walls stand in cells that are too wide for the modes that were asked for.
    pub(crate) fn roots(&self, progress: &Progress) -> Result<&[Root]> {
        let find = || overhangs::find(&self.pairs.on.layout.domain, &self.family.surface(progress)?.on_grid, progress);
        let walls = try_once(&self.features(progress)?.overhangs, find)?;
        let highest = self.pairs.modes[self.count - 1].value;
        try_once(&self.roots, || roots::find(&self.pairs, walls, highest)).map(Vec::as_slice)
    }

    /// For each mode that was found, each piece's part in the relative error of its frequency or factor.
    pub(crate) fn errors_by_piece(&self, progress: &Progress) -> Result<Vec<Vec<PieceErrors>>> {
        let surface = &self.family.surface(progress)?.in_model;
        let mut all = Vec::new();
        for (answer, comparison) in self.pairs.answers().zip(self.comparisons(progress)?) {
            all.push(estimate::energy_errors(answer, &comparison.gains, surface, self.features(progress)?, progress)?);
        }
        let of_prestress = self.pairs.prestress.as_ref().and_then(|answer| Some((all.pop()?, answer.energy_scale())));
        // A frequency is the root of λ.
        let power = if self.is_buckling() { 1.0 } else { 0.5 };
        let roots = self.roots(progress)?;
        for (mode, pieces) in self.pairs.modes.iter().zip(&mut all) {
            roots.iter().for_each(|root| root.doubt(&mode.answer, pieces));
            let weight = if mode.value > 0.0 { power / mode.energy } else { 0.0 };
            for (piece, own) in pieces.iter_mut().enumerate() {
                own.gained *= weight;
                own.missed *= weight;
                if let Some((errors, energy)) = &of_prestress {
                    own.gained += power * mode.leverage * errors[piece].gained / energy;
                    own.missed += power * mode.leverage * errors[piece].missed / energy;
                }
            }
        }
        Ok(all)
    }

    /// The natural frequencies in cycles per time, rising. A rigid motion has 0.
    pub fn frequencies(&self) -> Result<Vec<f64>> {
        if self.is_buckling() {
            return Err(Error::input("modes of buckling have no frequencies").with_help("they have `factors`"));
        }
        Ok(self.values())
    }

    /// The multiples of the loads at which the body buckles, rising.
    pub fn factors(&self) -> Result<Vec<f64>> {
        if !self.is_buckling() {
            return Err(Error::input("modes of vibration have no factors")
                .with_help("they have `frequencies`; `buckling` gives factors"));
        }
        Ok(self.values())
    }

    /// The estimated relative error of each frequency or factor. Unless refinement has left them, they cost about half a search.
    pub fn errors(&self, progress: &Progress) -> Result<&[f64]> {
        let estimate = || {
            let by_piece = self.errors_by_piece(&progress.without_warnings())?;
            Ok(self.with_lasting(by_piece.iter().map(|own| PieceErrors::sum(own)).collect()))
        };
        Ok(&try_once(&self.errors, estimate)?[..self.count])
    }

    /// The words for one mode.
    fn name(&self, number: usize) -> String {
        let value = text::digits(self.all_values()[number], 5);
        format!("mode {number}, with the {} {value}", self.noun())
    }

    /// The shape of a mode. One of vibration has a modal mass of 1, and one of buckling a greatest displacement of 1.
    pub fn shape(&self, number: usize) -> Result<Solution> {
        if number >= self.count {
            return Err(Error::input(format!("there is no mode {number} among {}", text::count(self.count, "mode")))
                .with_help(format!("they count from 0 to {}", self.count - 1)));
        }
        let modes = self.clone();
        let compare = Box::new(move |progress: &Progress| Ok(modes.comparisons(progress)?[number].clone()));
        let origin = Origin { kind: Kind::Mode, name: self.name(number), family: self.family.clone(), compare };
        let mut shape = Solution::of_family(&self.pairs.modes[number].answer, origin, &self.own_warnings);
        shape.seconds = self.seconds.clone();
        shape.refinement = self.refinement.clone();
        Ok(shape)
    }

    /// The number of the first mode that is no rigid motion, or else 0.
    pub(crate) fn first_elastic(&self) -> usize {
        self.values().iter().position(|&value| value > 0.0).unwrap_or(0)
    }

    /// One row for each mode: its number `mode`, its `frequency` or `factor`, and the relative `error` of that.
    ///
    /// Vibration adds the effective masses `mass_x`, `mass_y` and `mass_z`. Over all modes, each adds up to the body's mass.
    pub fn table(&self, progress: &Progress) -> Result<Table> {
        let masses: &[&str] = if self.is_buckling() { &[] } else { &["mass_x", "mass_y", "mass_z"] };
        let mut table = Table::new([&["mode", self.noun(), "error"], masses].concat())?;
        for (number, (value, &error)) in self.values().into_iter().zip(self.errors(progress)?).enumerate() {
            let mut row = vec![number.into(), value.into(), error.into()];
            row.extend(self.effective_mass(number).iter().take(masses.len()).map(|&mass| Value::Real(mass)));
            table.push(row)?;
        }
        Ok(table)
    }

    /// With 0 for what a symmetry leaves of it.
    fn effective_mass(&self, number: usize) -> Vec3 {
        const ROUND_OFF: f64 = 1e-8;
        self.pairs.modes[number].effective_mass.map(|mass| if mass < ROUND_OFF * self.pairs.mass { 0.0 } else { mass })
    }

    /// One row for each grid that refinement has solved on: its `dofs`, the `lowest` and the `highest` value that is no
    /// rigid motion's, and the greatest relative `error`.
    pub fn refinement(&self) -> &Table {
        &self.refinement
    }

    /// The number of unknowns.
    pub fn dofs(&self) -> usize {
        self.pairs.on.unknowns()
    }

    /// The grid that was used.
    pub fn grid(&self) -> &Grid {
        &self.pairs.on.layout.domain.grid
    }

    /// The warnings that hold for these modes, those of their model included.
    pub fn warnings(&self) -> Vec<String> {
        warnings::gathered(&self.family.answer, &self.own_warnings)
    }

    /// A summary for people: each value with its error.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let shares = |mass: Vec3| {
            let [x, y, z] = [0, 1, 2].map(|axis| (100.0 * mass[axis] / self.pairs.mass).round());
            format!("{x}, {y} and {z} % of the mass along x, y and z")
        };
        let mut rows = Vec::new();
        for (number, (value, &error)) in
            self.values().into_iter().zip(self.errors(progress)?).enumerate().take(MOST_LISTED)
        {
            let words = match value {
                0.0 => "a rigid motion".into(),
                _ => format!("{} {}", self.noun(), text::with_error(value, error)),
            };
            rows.push((format!("mode {number}"), words));
        }
        if self.count > MOST_LISTED {
            rows.push(("...".into(), "`table` has the rest".into()));
        }
        if !self.is_buckling() {
            rows.push((
                "all these move".into(),
                shares((0..self.count).map(|number| self.effective_mass(number)).sum()),
            ));
        }
        rows.extend(self.warnings().into_iter().map(|warning| ("warning".into(), warning)));
        Ok(summary::in_lines(self, self.seconds.iter().map(|stage| stage.1).sum(), rows))
    }
}

impl fmt::Display for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.pairs.question {
            Question::Buckling => "buckling",
            Question::Vibration { prestress: true } => "vibration under prestress",
            Question::Vibration { prestress: false } => "vibration",
        };
        write!(f, "{} of {what} on {}", text::count(self.count, "mode"), solution::grid_in_words(&self.family.answer))
    }
}
