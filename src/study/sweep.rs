//! Sweeps: every combination of some parameters, in parallel, one row each.

use crate::error::{Error, ErrorKind, Result};
use crate::table::{Table, Value};
use crate::{Progress, limits, text};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

const MAX_CASES: usize = 10_000_000;

/// What one case gives, by name.
pub type Outputs = Vec<(String, Value)>;

/// Runs the case with the given index into each parameter's values.
type Case<'a> = dyn Fn(&[usize]) -> Result<Outputs> + Sync + 'a;

pub struct Sweep {
    /// Each parameter's name and values. The last runs fastest.
    parameters: Vec<(String, Vec<Value>)>,
    count: usize,
}

impl Sweep {
    pub fn new(parameters: Vec<(String, Vec<Value>)>) -> Result<Self> {
        if let Some((name, _)) = parameters.iter().find(|(name, values)| values.is_empty() || name == "failure") {
            let help = "give each parameter some values, as in [0.1, 0.2] or 1..=3, and name none `failure`";
            return Err(Error::input(format!(
                "parameter `{name}` cannot be swept: it has no values, or its name is taken"
            ))
            .with_help(help));
        }
        if parameters.is_empty() {
            return Err(
                Error::input("there are no parameters to sweep").with_help("give a map such as #{ seed: 1..=10 }")
            );
        }
        let count = parameters
            .iter()
            .try_fold(1usize, |count, (_, values)| count.checked_mul(values.len()))
            .filter(|&count| count <= MAX_CASES);
        let count = count.ok_or_else(|| {
            Error::too_large(format!("the sweep is past the limit of {}", text::count(MAX_CASES, "case")))
        })?;
        Ok(Self { parameters, count })
    }

    fn indices(&self, case: usize) -> Vec<usize> {
        let mut stride = self.count;
        let index = |(_, values): &(String, Vec<Value>)| {
            stride /= values.len();
            case / stride % values.len()
        };
        self.parameters.iter().map(index).collect()
    }

    /// The outcomes of the given cases.
    fn compute(&self, cases: &[usize], case: &Case<'_>, progress: &Progress) -> Result<Vec<Result<Outputs>>> {
        let (stage, next) = (progress.stage("sweeping", cases.len()), AtomicUsize::new(0));
        let outcomes: Vec<OnceLock<Result<Outputs>>> = cases.iter().map(|_| OnceLock::new()).collect();
        let work = || {
            while let (i, false) = (next.fetch_add(1, Ordering::Relaxed), progress.is_cancelled()) {
                let Some(&number) = cases.get(i) else { break };
                outcomes[i].get_or_init(|| case(&self.indices(number)));
                let _ = stage.advance(1);
            }
        };
        // Threads of their own, since a rayon thread that waits within one case would start more, without bound.
        std::thread::scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(cases.len()) {
                let _ = std::thread::Builder::new().stack_size(limits::STACK).spawn_scoped(scope, work);
            }
            work();
        });
        progress.check()?;
        // A case that found the memory taken by others gets it all to itself.
        let settle = |(outcome, &number): (OnceLock<Result<Outputs>>, &usize)| match outcome.into_inner() {
            Some(Err(error)) if error.kind() == ErrorKind::TooLarge => case(&self.indices(number)),
            outcome => outcome.unwrap_or_else(|| case(&self.indices(number))),
        };
        let outcomes = outcomes.into_iter().zip(cases).map(settle).collect();
        progress.check().map(|()| outcomes)
    }

    /// One row for each of the given cases: its inputs, its outputs and its `failure`.
    fn tabulate(&self, cases: &[usize], outcomes: Vec<Result<Outputs>>, progress: &Progress) -> Result<Table> {
        let inputs = || self.parameters.iter().map(|parameter| parameter.0.as_str());
        let names_of = |outputs: &Outputs| outputs.iter().map(|output| output.0.clone()).collect::<Vec<_>>();
        let names = outcomes.iter().flatten().next().map(names_of).unwrap_or_default();
        let mut table = Table::new(inputs().chain(names.iter().map(String::as_str)).chain(["failure"]))?;
        let mut failures = Vec::new();
        for (&number, outcome) in cases.iter().zip(outcomes) {
            let mut row: Vec<Value> = self
                .indices(number)
                .into_iter()
                .zip(&self.parameters)
                .map(|(i, (_, values))| values[i].clone())
                .collect();
            let unequal = |outputs: &Outputs| {
                Error::input(format!(
                    "this case gives {}, but the first gave {}",
                    names_of(outputs).join(", "),
                    names.join(", ")
                ))
            };
            match outcome
                .and_then(|outputs| if names_of(&outputs) == names { Ok(outputs) } else { Err(unequal(&outputs)) })
            {
                Ok(outputs) => row.extend(outputs.into_iter().map(|output| output.1).chain([Value::Empty])),
                Err(error) => {
                    row.extend(names.iter().map(|_| Value::Empty).chain([error.to_string().as_str().into()]));
                    failures.push(error);
                }
            }
            table.push(row)?;
        }
        if let Some(first) = failures.first() {
            progress.warn(&format!(
                "{} of {} failed, the first with: {first}",
                failures.len(),
                text::count(cases.len(), "case")
            ));
        }
        Ok(table)
    }

    pub fn run(&self, case: &Case<'_>, progress: &Progress) -> Result<Table> {
        let cases: Vec<usize> = (0..self.count).collect();
        self.tabulate(&cases, self.compute(&cases, case, progress)?, progress)
    }
}
