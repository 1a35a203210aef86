//! Convergence studies: a table of errors and observed rates over a sequence of solves.

use crate::analysis::{Layout, Problem, SolveOptions};
use crate::cells::{Grid, Quadrature};
use crate::error::{self, Error, ErrorKind, Result};
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::sync::Arc;
use std::time::Instant;

/// The limit of E = limit − C xᵏ through three pairs (x, E) with x rising, if they converge like that.
pub(super) fn extrapolate([(x0, e0), (x1, e1), (x2, e2)]: [(f64, f64); 3]) -> Option<f64> {
    let (ratio, model) = ((e2 - e1) / (e1 - e0), |k: f64| ((x2 / x1).powf(k) - 1.0) / (1.0 - (x0 / x1).powf(k)));
    if !(x0 < x1 && x1 < x2 && ratio > 0.0 && ratio < model(-0.05)) {
        return None;
    }
    let (fast, slow) = (0..100).fold((-200.0, -0.05), |(fast, slow): (f64, f64), _| {
        let k = (fast + slow) / 2.0;
        if model(k) < ratio { (k, slow) } else { (fast, k) }
    });
    Some(e2 + (e2 - e1) / ((x1 / x2).powf((fast + slow) / 2.0) - 1.0))
}

/// Whether two solves can use one layout, if it is made for the higher degree.
fn share_geometry(a: &SolveOptions, b: &SolveOptions) -> bool {
    let geometry = |o: &SolveOptions| (o.quadrature, o.depth, o.surface, o.ambiguous, o.basis, o.space);
    let same_grid = a.grid.as_ref().zip(b.grid.as_ref()).is_some_and(|(a, b)| Grid::is_same(a, b));
    // The octree's Gauss points change with the degree.
    same_grid && geometry(a) == geometry(b) && (a.quadrature == Quadrature::Auto || a.degree == b.degree)
}

impl Problem {
    /// The unknowns, energy and seconds of each case. Cases that name no grid all get the same one.
    fn solve_each(
        &self,
        cases: &[(Value, SolveOptions)],
        progress: &Progress,
    ) -> Result<Vec<Result<(usize, f64, f64)>>> {
        let valid = || cases.iter().map(|case| &case.1).filter(|options| options.ansatz().is_ok());
        let chosen = valid().filter(|options| options.grid.is_none()).max_by_key(|options| options.degree);
        let chosen = chosen.map(|options| options.grid_for(&self.body, progress)).transpose()?;
        let with_grid =
            |options: &SolveOptions| SolveOptions { grid: options.grid.clone().or(chosen.clone()), ..options.clone() };
        let mut shared: Option<(SolveOptions, Arc<Layout>)> = None;
        let mut solve = |options: SolveOptions| {
            let start = Instant::now();
            options.ansatz()?;
            let layout = match shared.take().filter(|(known, _)| share_geometry(known, &options)) {
                Some(known) => known,
                None => {
                    let highest = valid()
                        .map(with_grid)
                        .filter(|other| share_geometry(other, &options))
                        .max_by_key(|other| other.degree)
                        .unwrap_or(options.clone());
                    let layout = Layout::new(
                        self,
                        &highest.grid_for(&self.body, progress)?,
                        &highest,
                        (options.ambiguous, None),
                        progress,
                    )?;
                    (highest, Arc::new(layout))
                }
            };
            let solution = self.solve_on(&shared.insert(layout).1, &options, options.ambiguous, progress)?;
            Ok((solution.dofs(), solution.energy(), start.elapsed().as_secs_f64()))
        };
        let outcome = |case: &(Value, SolveOptions)| match solve(with_grid(&case.1)) {
            Err::<_, Error>(error) if error.kind() == ErrorKind::Interrupted => Err(error),
            outcome => Ok(outcome),
        };
        cases.iter().map(outcome).collect()
    }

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
        let outcomes = self.solve_each(cases, progress)?;
        let solved: Vec<(usize, f64, f64)> = outcomes.iter().flatten().copied().collect();
        let Some(&(_, last, _)) = solved.last() else {
            let empty = || {
                Error::input(format!("there are no values of `{name}` to study"))
                    .with_help("a range counts upwards, as in 1..=6")
            };
            return Err(outcomes.into_iter().find_map(Result::err).unwrap_or_else(empty));
        };
        let same_size = solved.iter().all(|case| case.0 == solved[0].0);
        let extrapolated = || {
            let three = solved.last_chunk::<3>()?;
            extrapolate(
                [0, 1, 2].map(|k| (if same_size { 2f64.powi(k as i32) } else { three[k].0 as f64 }, three[k].1)),
            )
            .filter(|&energy| energy > 0.0)
        };
        let limit = reference.or_else(|| {
            extrapolated().inspect(|energy| {
                progress.note(&format!("errors are against the extrapolated energy {}", text::digits(*energy, 9)))
            })
        });
        if limit.is_none() {
            progress.warn("the last three energies do not extrapolate, so errors are against the last one; `reference` gives another");
        }

        let has_failures = solved.len() < cases.len();
        let mut table = Table::new(
            [name, "dofs", "energy", "error", "rate", "seconds"].into_iter().chain(has_failures.then_some("failure")),
        )?;
        let (mut before, number) =
            (None::<(usize, f64)>, |x: Option<f64>| x.filter(|x| x.is_finite()).map_or(Value::Empty, Value::Real));
        for ((label, _), outcome) in cases.iter().zip(outcomes) {
            let mut row = vec![label.clone()];
            if let Ok((dofs, energy, seconds)) = outcome {
                let error = (energy / limit.unwrap_or(last) - 1.0).abs().sqrt();
                let rate = before.replace((dofs, error)).map(|(fewer, larger)| {
                    (larger / error).ln() / if same_size { 2.0 } else { dofs as f64 / fewer as f64 }.ln()
                });
                row.extend([
                    dofs.into(),
                    energy.into(),
                    number(Some(error).filter(|&error| limit.is_some() || error > 0.0)),
                    number(rate),
                    seconds.into(),
                ]);
            }
            row.resize(6, Value::Empty);
            row.extend(
                has_failures.then(|| outcome.err().map_or(Value::Empty, |error| error.to_string().as_str().into())),
            );
            table.push(row)?;
        }
        Ok(table)
    }
}
