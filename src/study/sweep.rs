//! Sweeps: every combination of some parameters, in parallel, one row each.

use super::case::Case;
use super::store::{Finished, Outputs, Reads, Store};
use crate::error::{Error, ErrorKind, Result};
use crate::table::{Table, Value};
use crate::{Progress, limits, text};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const MAX_CASES: usize = 10_000_000;

/// Runs the case with the given index into each parameter's values.
type Work<'a> = dyn Fn(&[usize]) -> Finished + Sync + 'a;

/// One of several shares of a stored [`Sweep`], for one process or one task of a job array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Share `number` of `count`, counted from 1.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        if !(1..=count).contains(&number) {
            return Err(Error::input(format!("there is no shard {number} of {count}")).with_help("they count from 1"));
        }
        Ok(Self { number, count })
    }
}

/// Every combination of some parameters, computed in parallel into a table with one row each.
///
/// ```
/// use flawlab::{Case, Model, Pmc, Progress, Shard, Store, Sweep, Value};
///
/// # fn main() -> flawlab::Result<()> {
/// # let folder = tempfile::tempdir().unwrap();
/// let progress = Progress::default();
/// let cube = Model::cuboid([0.0; 3], [1.0; 3])?.subdivide(0.5, &progress)?;
/// let sweep = Sweep::new([
///     ("eps", vec![Value::Real(0.001), Value::Real(0.002)]),
///     ("seed", (1..=3).map(Value::Int).collect()),
/// ])?;
/// let volume = |case: &Case| {
///     let dirty = cube.corrupt(case.number("eps")?, case.number("seed")? as u64, &progress)?;
///     Ok(vec![("volume", Value::Real(Pmc::from(&dirty).volume(&progress)?))])
/// };
///
/// let store = Store::open(&folder, &["volumes of a dirty cube", "version 1"])?;
/// // Another process could compute this half. The run below finds it, and computes the rest.
/// sweep.run_shard(Shard::new(1, 2)?, volume, &store, &progress)?;
/// let table = sweep.run(volume, Some(&store), &progress)?;
/// assert_eq!(table.names(), ["eps", "seed", "volume", "failure"]);
/// assert!(table.numbers("volume")?.iter().all(|volume| (volume - 1.0).abs() < 0.02));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    /// Each parameter's name and values.
    parameters: Vec<(String, Vec<Value>)>,
    count: usize,
}

impl Sweep {
    /// A sweep over each parameter's values. The last parameter runs fastest.
    pub fn new(parameters: impl IntoIterator<Item = (impl Into<String>, Vec<Value>)>) -> Result<Self> {
        let parameters: Vec<(String, _)> = parameters.into_iter().map(|(name, values)| (name.into(), values)).collect();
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
        // Two of one name would otherwise show only once all is computed.
        Table::new(parameters.iter().map(|(name, _)| name))?;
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

    fn inputs_at(&self, indices: &[usize]) -> Outputs {
        indices.iter().zip(&self.parameters).map(|(&i, (name, values))| (name.clone(), values[i].clone())).collect()
    }

    fn inputs(&self, case: usize) -> Outputs {
        self.inputs_at(&self.indices(case))
    }

    /// The given cases, from the store or computed. Each new one is stored at once.
    fn compute(
        &self,
        cases: &[usize],
        case: &Work<'_>,
        store: Option<&Store>,
        progress: &Progress,
    ) -> Result<Vec<Finished>> {
        if let Some(store) = store {
            store.forget_files();
        }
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

    /// Runs `compute` for each case that the store lacks, one case a thread. It gives the case's outputs by name.
    ///
    /// A row has the inputs, the outputs and `failure`. A case that fails leaves its message there, and stops no other.
    pub fn run<Name: Into<String>>(
        &self,
        compute: impl Fn(&Case) -> Result<Vec<(Name, Value)>> + Sync,
        store: Option<&Store>,
        progress: &Progress,
    ) -> Result<Table> {
        let work = |indices: &[usize]| Case::new(self.inputs_at(indices)).finish(&compute);
        Ok(self.run_by_indices(&work, store, progress)?.0)
    }

    /// Computes and stores the cases of one shard. A later [`run`](Self::run) gathers the table.
    pub fn run_shard<Name: Into<String>>(
        &self,
        shard: Shard,
        compute: impl Fn(&Case) -> Result<Vec<(Name, Value)>> + Sync,
        store: &Store,
        progress: &Progress,
    ) -> Result<()> {
        let work = |indices: &[usize]| Case::new(self.inputs_at(indices)).finish(&compute);
        self.run_shard_by_indices(shard, &work, store, progress)
    }

    /// The table, and the files that its cases have read.
    pub(crate) fn run_by_indices(
        &self,
        case: &Work<'_>,
        store: Option<&Store>,
        progress: &Progress,
    ) -> Result<(Table, Reads)> {
        let finished = self.compute(&(0..self.count).collect::<Vec<_>>(), case, store, progress)?;
        let (outcomes, reads): (Vec<_>, Vec<_>) = finished.into_iter().map(|case| (case.outcome, case.reads)).unzip();
        Ok((self.tabulate(outcomes, progress)?, reads.into_iter().flatten().collect()))
    }

    /// Whether the store has every case, and none is out of date.
    pub fn is_stored(&self, store: &Store, progress: &Progress) -> bool {
        store.forget_files();
        (0..self.count).all(|case| store.load(case, &self.inputs(case), &progress.silenced()).is_some())
    }

    /// Stores the shard's cases. Neighbours cost about the same, so they go to different shards.
    pub(crate) fn run_shard_by_indices(
        &self,
        shard: Shard,
        case: &Work<'_>,
        store: &Store,
        progress: &Progress,
    ) -> Result<()> {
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
