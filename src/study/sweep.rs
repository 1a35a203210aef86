//! Sweeps: every combination of some parameters, in parallel, one row each.

use super::store::{Finished, Outputs, Reads, Store};
use crate::error::{Error, ErrorKind, Result};
use crate::table::{Table, Value};
use crate::{Progress, limits, text};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const MAX_CASES: usize = 10_000_000;

/// Runs the case with the given index into each parameter's values.
type Case<'a> = dyn Fn(&[usize]) -> Finished + Sync + 'a;

/// One of several shares of a stored sweep.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub count: usize,
}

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

    fn inputs(&self, case: usize) -> Outputs {
        self.indices(case)
            .into_iter()
            .zip(&self.parameters)
            .map(|(i, (name, values))| (name.clone(), values[i].clone()))
            .collect()
    }

    /// The given cases, from the store or computed. Each new one is stored at once.
    fn compute(
        &self,
        cases: &[usize],
        case: &Case<'_>,
        store: Option<&Store>,
        progress: &Progress,
    ) -> Result<Vec<Finished>> {
        let load = |i: usize| store?.load(cases[i], &self.inputs(cases[i]), progress);
        let slots: Vec<OnceLock<Finished>> =
            (0..cases.len()).map(|i| load(i).map_or_else(OnceLock::new, OnceLock::from)).collect();
        let missing: Vec<usize> = (0..cases.len()).filter(|&i| slots[i].get().is_none()).collect();
        if store.is_some() {
            progress.note(&format!(
                "{} of {} found in the store",
                cases.len() - missing.len(),
                text::count(cases.len(), "case")
            ));
        }
        let (stage, next, fault) = (progress.stage("sweeping", missing.len()), AtomicUsize::new(0), OnceLock::new());
        // Whether the case is settled now. One that found the memory taken by others is left until it is alone.
        let attempt = |i: usize, is_alone: bool| -> Result<bool> {
            progress.check()?;
            let Some(_claim) = store.map_or(Some(None), |store| store.claim(cases[i]).map(Some)) else {
                return Ok(false);
            };
            let finished =
                match store.and_then(|store| store.load(cases[i], &self.inputs(cases[i]), &progress.silenced())) {
                    Some(meanwhile) => meanwhile,
                    None => {
                        let finished = case(&self.indices(cases[i]));
                        // A case may have caught the interruption, and given something else.
                        progress.check()?;
                        store.map_or(Ok(()), |store| store.save(cases[i], &self.inputs(cases[i]), &finished))?;
                        finished
                    }
                };
            let is_settled =
                is_alone || !finished.outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::TooLarge);
            stage.advance(usize::from(is_settled)).map(|()| is_settled && slots[i].set(finished).is_ok())
        };
        let work = || {
            while let (Some(&i), None) = (missing.get(next.fetch_add(1, Ordering::Relaxed)), fault.get()) {
                attempt(i, false).err().into_iter().for_each(|error| _ = fault.set(error));
            }
        };
        // Threads of their own, since a rayon thread that waits within one case would start more, without bound.
        std::thread::scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(missing.len()) {
                let _ = std::thread::Builder::new().stack_size(limits::STACK).spawn_scoped(scope, work);
            }
            work();
        });
        fault.into_inner().map_or(Ok(()), Err)?;
        for &i in missing.iter().filter(|&&i| slots[i].get().is_none()) {
            for waits in 0.. {
                if attempt(i, true)? {
                    break;
                } else if waits == 50 {
                    progress.note(&format!("waiting for another process, which computes case {}", cases[i]));
                }
                std::thread::sleep(Duration::from_millis(100));
            }
        }
        Ok(slots.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    /// One row for each case: its inputs, its outputs and its `failure`.
    fn tabulate(&self, outcomes: Vec<Result<Outputs>>, progress: &Progress) -> Result<Table> {
        let inputs = || self.parameters.iter().map(|parameter| parameter.0.as_str());
        let names_of = |outputs: &Outputs| outputs.iter().map(|output| output.0.clone()).collect::<Vec<_>>();
        let names = outcomes.iter().flatten().next().map(names_of).unwrap_or_default();
        let mut table = Table::new(inputs().chain(names.iter().map(String::as_str)).chain(["failure"]))?;
        let mut failures = Vec::new();
        for (number, outcome) in outcomes.into_iter().enumerate() {
            let mut row: Vec<Value> = self.inputs(number).into_iter().map(|input| input.1).collect();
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
                text::count(self.count, "case")
            ));
        }
        Ok(table)
    }

    /// The table, and the files that its cases have read.
    pub fn run(&self, case: &Case<'_>, store: Option<&Store>, progress: &Progress) -> Result<(Table, Reads)> {
        let finished = self.compute(&(0..self.count).collect::<Vec<_>>(), case, store, progress)?;
        let (outcomes, reads): (Vec<_>, Vec<_>) = finished.into_iter().map(|case| (case.outcome, case.reads)).unzip();
        Ok((self.tabulate(outcomes, progress)?, reads.into_iter().flatten().collect()))
    }

    pub fn is_stored(&self, store: &Store, progress: &Progress) -> bool {
        (0..self.count).all(|case| store.load(case, &self.inputs(case), &progress.silenced()).is_some())
    }

    /// Stores the shard's cases. Neighbours cost about the same, so they go to different shards.
    pub fn run_shard(&self, shard: Shard, case: &Case<'_>, store: &Store, progress: &Progress) -> Result<()> {
        let cases: Vec<usize> = (shard.number - 1..self.count).step_by(shard.count).collect();
        let finished = self.compute(&cases, case, Some(store), progress)?;
        let failures: Vec<_> = finished.iter().filter_map(|case| case.outcome.as_ref().err()).collect();
        if let Some(first) = failures.first() {
            progress.warn(&format!("{} failed, the first with: {first}", text::count(failures.len(), "case")));
        }
        let (cases, threads) = (text::count(cases.len(), "case"), text::count(rayon::current_num_threads(), "thread"));
        progress.note(&format!("shard {} of {} has finished its {cases} on {threads}", shard.number, shard.count));
        Ok(())
    }
}
