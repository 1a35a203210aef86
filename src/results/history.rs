//! The temperatures of a body at several times.

use super::estimate::Features;
use super::origin::{Family, Kind, Origin};
use super::solution::{self, Solution};
use super::summary;
use super::warnings;
use crate::analysis::{Course, Instant, Seconds};
use crate::cache::try_once;
use crate::cells::Grid;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A time that is asked for may differ by this share from one that was kept, as sums of decimal steps do.
const SAME_TIME: f64 = 1e-9;

/// A surface can be far warmer than any piece's centroid. So many of its points tell that.
const POINTS: usize = 2000;

/// A range counts as this share of the temperatures at least, or round-off would be a great part of it.
const SLIGHT: f64 = 1e-4;

/// The result of [`Problem::transient`](crate::Problem::transient). Cloning is cheap.
#[derive(Clone)]
pub struct History {
    pub(crate) course: Arc<Course>,
    family: Arc<Family>,
    /// The range of its temperatures, over all places and times.
    pub(crate) range: f64,
    rows: Arc<OnceLock<Vec<Row>>>,
    /// Of all the solves that led to it.
    pub(crate) seconds: Seconds,
    pub(crate) refinement: Arc<Table>,
    /// Those of the study that made it.
    pub(crate) own_warnings: Vec<String>,
}

/// The temperatures at one time.
#[derive(Clone, Copy)]
struct Row {
    time: f64,
    min: f64,
    max: f64,
    mean: f64,
    /// In kelvin.
    error: f64,
}

impl History {
    pub(crate) fn new(course: Course, features: Option<Arc<Features>>, progress: &Progress) -> Result<Self> {
        let last = &course.instants[course.instants.len() - 1].answer;
        let family = Family::new(last, features);
        let surface = &family.surface(progress)?.on_grid;
        let [mut lowest, mut highest] = course.extremes;
        for instant in &course.instants {
            for (p, &piece) in
                surface.points.iter().zip(&surface.pieces).step_by(surface.points.len().div_ceil(POINTS).max(1))
            {
                let temperature = instant.answer.value_and_gradient(piece as usize, p).0.x;
                lowest = lowest.min(temperature);
                highest = highest.max(temperature);
            }
        }
        Ok(Self {
            range: (highest - lowest).max(SLIGHT * highest.abs().max(lowest.abs())),
            rows: Arc::default(),
            seconds: last.seconds.clone(),
            refinement: Arc::default(),
            own_warnings: last.on.layout.doubt().into_iter().chain(course.warnings.clone()).collect(),
            family,
            course: Arc::new(course),
        })
    }

    pub(crate) fn features(&self, progress: &Progress) -> Result<&Arc<Features>> {
        self.family.features(progress)
    }

    /// The times that it has.
    pub fn times(&self) -> Vec<f64> {
        self.course.instants.iter().map(|instant| instant.time).collect()
    }

    /// The solution at the time with that number.
    pub(crate) fn instant(&self, number: usize) -> Solution {
        let Instant { time, answer, comparison, step_error, layer_errors, .. } = self.course.instants[number].clone();
        let of_layer = layer_errors.iter().copied().fold(0.0, f64::max);
        let origin = Origin {
            kind: Kind::Instant { range: self.range, error: step_error + of_layer + self.course.inherited },
            name: format!("heat at the time {}", text::number(time)),
            family: self.family.clone(),
            compare: Box::new(move |_| Ok(comparison.clone())),
        };
        let mut solution = Solution::of_family(&answer, origin, &self.own_warnings);
        solution.seconds = self.seconds.clone();
        solution.refinement = self.refinement.clone();
        solution
    }

    /// The solution at one of its times. Its error is a share of the range of all the history's temperatures.
    pub fn at(&self, time: f64) -> Result<Solution> {
        let times = self.times();
        let nearest =
            (0..times.len()).min_by(|&a, &b| (times[a] - time).abs().total_cmp(&(times[b] - time).abs())).unwrap_or(0);
        if (times[nearest] - time).abs() <= SAME_TIME * times[nearest] {
            return Ok(self.instant(nearest));
        }
        Err(Error::input(format!("the history has no solution at the time {}", text::number(time))).with_help(format!(
            "the nearest is at {}; add the time to those of `transient`",
            text::number(times[nearest])
        )))
    }

    fn rows(&self, progress: &Progress) -> Result<&[Row]> {
        let find = || {
            let stage = progress.stage("reading the history", self.course.instants.len());
            let quiet = progress.silenced();
            let mut rows = Vec::new();
            for (number, instant) in self.course.instants.iter().enumerate() {
                let solution = self.instant(number);
                let estimate = solution.estimate(&quiet)?;
                rows.push(Row {
                    time: instant.time,
                    min: solution.min_temperature(&quiet)?,
                    max: solution.max_temperature(&quiet)?,
                    mean: instant.answer.mean_temperature(),
                    error: estimate.value * estimate.value_scale,
                });
                stage.advance(1)?;
            }
            Ok(rows)
        };
        try_once(&self.rows, find).map(Vec::as_slice)
    }

    /// One row for each `time`: `min_temperature`, `max_temperature`, the `mean_temperature` of the volume, and the estimated
    /// `error` of any temperature then, in kelvin.
    pub fn table(&self, progress: &Progress) -> Result<Table> {
        let values = |row: &Row| [row.time, row.min, row.max, row.mean, row.error].map(Value::Real);
        let names = ["time", "min_temperature", "max_temperature", "mean_temperature", "error"];
        Ok(Table::of(names, self.rows(progress)?.iter().map(values)))
    }

    /// The `temperature` of a point at each `time`.
    pub fn probe(&self, at: impl Into<Vec3>, progress: &Progress) -> Result<Table> {
        let at = at.into();
        let mut rows = Vec::new();
        for (number, time) in self.times().into_iter().enumerate() {
            progress.check()?;
            rows.push([time, self.instant(number).temperature(at)?].map(Value::Real));
        }
        Ok(Table::of(["time", "temperature"], rows))
    }

    /// The greatest estimated error of any temperature, as a share of the range of all.
    pub fn accuracy(&self, progress: &Progress) -> Result<f64> {
        let greatest = self.rows(progress)?.iter().map(|row| row.error).fold(0.0, f64::max);
        Ok(if self.range > 0.0 { greatest / self.range } else { 0.0 })
    }

    /// One row for each grid that refinement has solved on: its `dofs`, its `steps` and its `temperature_error`.
    pub fn refinement(&self) -> &Table {
        &self.refinement
    }

    /// The number of unknowns.
    pub fn dofs(&self) -> usize {
        self.family.answer.u.len()
    }

    /// The number of its steps in time.
    pub fn steps(&self) -> usize {
        self.course.steps
    }

    /// The grid that was used.
    pub fn grid(&self) -> &Grid {
        &self.family.answer.domain().grid
    }

    /// The warnings that hold for this history, those of its model included.
    pub fn warnings(&self) -> Vec<String> {
        warnings::gathered(&self.family.answer, &self.own_warnings)
    }

    /// A summary for people: the extremes with their errors, and how the body ends.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let rows = self.rows(progress)?;
        let last = rows[rows.len() - 1];
        let stated = |value: f64, row: &Row| text::with_margin(value, row.error);
        let when = |value: f64, row: &Row| format!("{} at the time {}", stated(value, row), text::number(row.time));
        let hottest = rows.iter().max_by(|a, b| a.max.total_cmp(&b.max)).unwrap_or(&last);
        let coldest = rows.iter().min_by(|a, b| a.min.total_cmp(&b.min)).unwrap_or(&last);
        let Course { steps, factorisations, .. } = *self.course;
        let mut lines = vec![
            ("max temperature", when(hottest.max, hottest)),
            ("min temperature", when(coldest.min, coldest)),
            ("at the end", format!("from {} to {}", stated(last.min, &last), stated(last.max, &last))),
            ("steps", format!("{steps}, with {}", text::count(factorisations, "factorisation"))),
        ];
        lines.extend(self.warnings().into_iter().map(|warning| ("warning", warning)));
        Ok(summary::in_lines(self, self.seconds.iter().map(|stage| stage.1).sum(), lines))
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let times = self.times();
        let [count, last] = [text::count(times.len(), "time"), text::number(times[times.len() - 1])];
        write!(f, "heat at {count} up to {last}, on {}", solution::grid_in_words(&self.family.answer))
    }
}
