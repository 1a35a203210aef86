//! Convergence studies: a table of errors and observed rates over a sequence of solves.

use super::solve::solve_on;
use crate::analysis::{self, Accuracy, Layout, Problem, SolveOptions};
use crate::cells::Quadrature;
use crate::error::{self, Error, ErrorKind, Result};
use crate::results::Solution;
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::sync::Arc;
use std::time::Instant;

/// The powers of the unknowns between which a rate is looked for. A slower one is no convergence.
const FASTEST: f64 = -200.0;
const SLOWEST: f64 = -0.05;

/// The number that a study follows.
#[derive(Clone, Copy)]
enum Followed<'a> {
    Energy,
    Other(&'a dyn Fn(&Solution) -> Result<f64>),
    /// One from an analysis of its own, with its unknowns.
    Own(&'a dyn Fn(&SolveOptions) -> Result<(usize, f64)>),
}

impl Followed<'_> {
    fn name(self) -> &'static str {
        if let Self::Energy = self { "energy" } else { "value" }
    }

    fn of(self, solution: &Solution) -> Result<f64> {
        if let Self::Other(read) = self { read(solution) } else { Ok(solution.energy()) }
    }

    /// The relative error; for the energy, that in its norm.
    fn error(self, value: f64, limit: f64) -> f64 {
        let error = (value / limit - 1.0).abs();
        if let Self::Energy = self { error.sqrt() } else { error }
    }
}

/// Whether a case is left to [`Problem::solve`]. Any other keeps one grid.
fn names_accuracy(options: &SolveOptions) -> bool {
    matches!(options.accuracy, Accuracy::Draft | Accuracy::Within(_))
}

/// What the table shows of one solve.
#[derive(Clone, Copy)]
struct Outcome {
    dofs: usize,
    value: f64,
    seconds: f64,
}

/// The limit of E = limit − C xᵏ through three pairs (x, E) with x rising, if they converge like that.
pub(super) fn extrapolate([(x0, e0), (x1, e1), (x2, e2)]: [(f64, f64); 3]) -> Option<f64> {
    let ratio = (e2 - e1) / (e1 - e0);
    let ratio_for = |k: f64| ((x2 / x1).powf(k) - 1.0) / (1.0 - (x0 / x1).powf(k));
    if !(x0 < x1 && x1 < x2 && ratio > 0.0 && ratio < ratio_for(SLOWEST)) {
        return None;
    }
    let mut fast = FASTEST;
    let mut slow = SLOWEST;
    for _bisection in 0..100 {
        let k = (fast + slow) / 2.0;
        if ratio_for(k) < ratio { fast = k } else { slow = k }
    }
    Some(e2 + (e2 - e1) / ((x1 / x2).powf((fast + slow) / 2.0) - 1.0))
}

/// Whether two solves can use one layout, if it is made for the higher degree.
fn share_geometry(a: &SolveOptions, b: &SolveOptions) -> bool {
    let geometry = |o: &SolveOptions| (o.quadrature, o.depth, o.surface, o.ambiguous, o.basis, o.space);
    // The octree's Gauss points change with the degree.
    a.has_grid_of(b) && geometry(a) == geometry(b) && (a.quadrature == Quadrature::Auto || a.degree == b.degree)
}

/// Solves cases one after another, and keeps the last layout for as long as it serves.
struct Sequence<'a> {
    problem: &'a Problem,
    followed: Followed<'a>,
    /// The cases whose options are possible.
    valid: Vec<SolveOptions>,
    layout: Option<(SolveOptions, Arc<Layout>)>,
    progress: &'a Progress,
}

impl Sequence<'_> {
    fn layout_for(&mut self, options: &SolveOptions) -> Result<Arc<Layout>> {
        if let Some((known, layout)) = self.layout.take()
            && share_geometry(&known, options)
        {
            return Ok(self.layout.insert((known, layout)).1.clone());
        }
        let sharing = self.valid.iter().filter(|other| share_geometry(other, options));
        let highest = sharing.max_by_key(|other| other.degree).unwrap_or(options);
        let grid = highest.grid_for(&self.problem.body, self.progress)?;
        let layout = Layout::new(self.problem, &grid, highest, analysis::static_demands(highest)?, self.progress)?;
        Ok(self.layout.insert((highest.clone(), layout)).1.clone())
    }

    fn solve(&mut self, options: &SolveOptions) -> Result<Outcome> {
        let start = Instant::now();
        options.ansatz()?;
        if let Followed::Own(analyse) = self.followed {
            let (dofs, value) = analyse(options)?;
            return Ok(Outcome { dofs, value, seconds: start.elapsed().as_secs_f64() });
        }
        let solution = if names_accuracy(options) {
            self.problem.solve(options, self.progress)?
        } else {
            solve_on(&self.layout_for(options)?, options, options.ambiguous, self.progress)?
        };
        let seconds = start.elapsed().as_secs_f64();
        Ok(Outcome { dofs: solution.dofs(), value: self.followed.of(&solution)?, seconds })
    }
}

/// The outcome of each case. Cases that name no grid all get the same one.
fn outcomes(
    problem: &Problem,
    cases: &[(Value, SolveOptions)],
    followed: Followed<'_>,
    progress: &Progress,
) -> Result<Vec<Result<Outcome>>> {
    let mut cases: Vec<SolveOptions> = cases.iter().map(|case| case.1.clone()).collect();
    let gridless =
        cases.iter().filter(|options| options.grid.is_none() && !names_accuracy(options) && options.ansatz().is_ok());
    if let Some(highest) = gridless.max_by_key(|options| options.degree) {
        let grid = highest.grid_for(&problem.body, progress)?;
        for options in cases.iter_mut().filter(|options| !names_accuracy(options)) {
            options.grid.get_or_insert_with(|| grid.clone());
        }
    }
    let valid = cases.iter().filter(|options| options.ansatz().is_ok()).cloned().collect();
    let mut sequence = Sequence { problem, followed, valid, layout: None, progress };
    let mut outcomes = Vec::new();
    for options in &cases {
        match sequence.solve(options) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            outcome => outcomes.push(outcome),
        }
    }
    if let Some(doubt) = sequence.layout.and_then(|(_, layout)| layout.doubt()) {
        progress.warn(&doubt);
    }
    Ok(outcomes)
}

/// The value that the last three solves tend to. If all have the `same_size`, each counts as a halving.
fn limit(solved: &[Outcome], same_size: bool, followed: Followed<'_>, progress: &Progress) -> Option<f64> {
    let limit = solved.last_chunk::<3>().and_then(|three| {
        let size = |k: usize| if same_size { 2f64.powi(k as i32) } else { three[k].dofs as f64 };
        extrapolate([0, 1, 2].map(|k| (size(k), three[k].value))).filter(|&limit| limit * three[2].value > 0.0)
    });
    match limit {
        Some(limit) => progress.note(&format!(
            "errors are against the extrapolated {} {}",
            followed.name(),
            text::digits(limit, 9)
        )),
        None => progress.warn(&format!(
            "the last three {} do not extrapolate, so errors are against the last one; `reference` gives another",
            if let Followed::Energy = followed { "energies" } else { "values" }
        )),
    }
    limit
}

fn number(value: Option<f64>) -> Value {
    value.filter(|value| value.is_finite()).map_or(Value::Empty, Value::Real)
}

impl Problem {
    /// Solves each case, and tabulates its label under `name` with `dofs`, `energy`, `error`, `rate` and `seconds`.
    ///
    /// `error` is the relative error in the energy norm against `reference`, or else against the energy that the
    /// last three cases extrapolate to. `rate` is its slope against the unknowns in a log-log plot; where those do
    /// not change, it is the number of halvings from one case to the next. A case that fails gets a `failure`.
    pub fn converge(
        &self,
        name: &str,
        cases: &[(Value, SolveOptions)],
        reference: Option<f64>,
        progress: &Progress,
    ) -> Result<Table> {
        let reference = reference.map(|energy| error::positive("the reference energy", energy)).transpose()?;
        self.study(name, cases, reference, Followed::Energy, progress)
    }

    /// As [`converge`](Self::converge), with the number that `of` reads from each solution in a column `value`.
    ///
    /// `error` is then the plain relative error of that number.
    pub fn converge_of(
        &self,
        name: &str,
        cases: &[(Value, SolveOptions)],
        reference: Option<f64>,
        of: impl Fn(&Solution) -> Result<f64>,
        progress: &Progress,
    ) -> Result<Table> {
        reference.map(|value| error::positive("the size of the reference", value.abs())).transpose()?;
        self.study(name, cases, reference, Followed::Other(&of), progress)
    }

    /// The same for any analysis of this problem, such as its modes. `analyse` gives its unknowns and the number to follow.
    pub fn converge_with(
        &self,
        name: &str,
        cases: &[(Value, SolveOptions)],
        reference: Option<f64>,
        analyse: impl Fn(&SolveOptions) -> Result<(usize, f64)>,
        progress: &Progress,
    ) -> Result<Table> {
        reference.map(|value| error::positive("the size of the reference", value.abs())).transpose()?;
        self.study(name, cases, reference, Followed::Own(&analyse), progress)
    }

    fn study(
        &self,
        name: &str,
        cases: &[(Value, SolveOptions)],
        reference: Option<f64>,
        followed: Followed<'_>,
        progress: &Progress,
    ) -> Result<Table> {
        let outcomes = outcomes(&self.without_specks(progress)?, cases, followed, progress)?;
        let solved: Vec<Outcome> = outcomes.iter().flatten().copied().collect();
        let Some(last) = solved.last() else {
            let no_values = Error::input(format!("there are no values of `{name}` to study"))
                .with_help("a range counts upwards, as in 1..=6");
            return Err(outcomes.into_iter().find_map(Result::err).unwrap_or(no_values));
        };
        let same_size = solved.iter().all(|outcome| outcome.dofs == last.dofs);
        let limit = reference.or_else(|| limit(&solved, same_size, followed, progress));

        let columns = [name, "dofs", followed.name(), "error", "rate", "seconds"];
        let has_failures = solved.len() < cases.len();
        let mut table = Table::new(columns.into_iter().chain(has_failures.then_some("failure")))?;
        let mut before: Option<(usize, f64)> = None;
        for ((label, _), outcome) in cases.iter().zip(outcomes) {
            let mut row = vec![label.clone()];
            if let Ok(Outcome { dofs, value, seconds }) = outcome {
                let error = followed.error(value, limit.unwrap_or(last.value));
                let rate = before.replace((dofs, error)).map(|(fewer_dofs, larger_error)| {
                    let growth = if same_size { 2.0 } else { dofs as f64 / fewer_dofs as f64 };
                    (larger_error / error).ln() / growth.ln()
                });
                let is_known = limit.is_some() || error > 0.0;
                row.extend([
                    dofs.into(),
                    value.into(),
                    number(is_known.then_some(error)),
                    number(rate),
                    seconds.into(),
                ]);
            }
            row.resize(columns.len(), Value::Empty);
            if has_failures {
                row.push(outcome.err().map_or(Value::Empty, |error| error.to_string().as_str().into()));
            }
            table.push(row)?;
        }
        Ok(table)
    }
}
