//! `sweep`: the way from script values to the cases of a study, and from their results to columns.

use crate::analysis::Problem;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{AXES, Vec3};
use crate::results::{History, Modes, Solution};
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::provenance::open_store;
use crate::script::values::{FromScript, mismatch, type_name};
use crate::study::{Outputs, Sweep};
use crate::table::{Table, Value};
use rhai::{Dynamic, ImmutableString, Map};
use std::sync::atomic::Ordering;

bindings!(
    #[signature = "sweep(parameters, case, options?) -> table"]
    /// Runs a closure for every combination of the parameters, in parallel. Each row has the inputs, in alphabetical
    /// order with the last running fastest, then what the closure's map holds, then `failure`, which holds the message
    /// of a case that failed.
    #[example = "print(sweep(#{ eps: [0.01, 0.02], seed: 1..=2 }, |c| #{ volume: cube.corrupt(c).volume }));"]
    #[option(
        "store",
        "",
        "A folder that keeps each case as it finishes. A rerun computes only what is missing or out of date, and \
         `--shard` and `flawlab submit` share the cases out."
    )]
    fn sweep(call: &Call<'_>) -> Result<Table> {
        let parameters = parameters(call.get(0)?)?;
        let closure = call.closure(1)?;
        let sweep = Sweep::new(parameters.iter().map(|parameter| parameter.labelled(call)))?;

        let captured = || closure.captured(|value| format!("{:?}", label(value, call)));
        let opened = match call.options(2)?.get::<String>("store")? {
            Some(folder) => Some(open_store(&folder, call.host, call.context, captured)?),
            None => None,
        };

        let provenance = &call.host.provenance;
        let read_before = provenance.reads();
        let case = |indices: &[usize]| {
            let inputs = inputs(&parameters, indices);
            let run = || closure.call(inputs.clone().into(), |result| outputs(result, &inputs));
            provenance.case(&read_before, run)
        };

        // What follows would see a part of the table. Only a whole one lets a shard go on, to a later sweep.
        if let Some((store, may_go_on)) = &opened
            && let Some((shard, is_done)) = call.host.shard.get()
            && !(*may_go_on && sweep.is_stored(store, call.progress()))
        {
            sweep.run_shard_by_indices(*shard, &case, store, call.progress())?;
            is_done.store(true, Ordering::Relaxed);
            return Err(Error::new(ErrorKind::Interrupted, "the shard is done"));
        }

        let store = opened.as_ref().map(|(store, _)| store);
        let (table, reads) = sweep.run_by_indices(&case, store, call.progress())?;
        provenance.note(reads);
        Ok(table)
    }
);

/// One input of a sweep, with the values that it runs through.
struct Parameter {
    name: String,
    values: Vec<Dynamic>,
}

impl Parameter {
    /// Its name, and its values as the table shows them.
    fn labelled(&self, call: &Call<'_>) -> (String, Vec<Value>) {
        let mut labels = Vec::new();
        for (k, value) in self.values.iter().enumerate() {
            if value.is_fnptr() {
                // Only their place in the list tells closures apart.
                labels.push(format!("closure {}", k + 1).as_str().into());
            } else {
                labels.push(label(value, call));
            }
        }
        (self.name.clone(), labels)
    }
}

fn parameters(given: Map) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    for (name, value) in given {
        let values = match type_name(&value) {
            "array" | "range" => Vec::from_script(&value)?,
            // A single value stands for a list of one.
            _ => vec![value],
        };
        parameters.push(Parameter { name: name.to_string(), values });
    }
    Ok(parameters)
}

/// The map that one case is given, from the index of each parameter's value.
fn inputs(parameters: &[Parameter], indices: &[usize]) -> Map {
    let mut inputs = Map::new();
    for (parameter, &i) in parameters.iter().zip(indices) {
        inputs.insert(parameter.name.as_str().into(), parameter.values[i].clone());
    }
    inputs
}

/// The columns that a case's result fills. An input that it repeats is left out, and a vec takes three.
fn outputs(result: &Dynamic, inputs: &Map) -> Result<Outputs> {
    let Ok(results) = Map::from_script(result) else {
        return Err(mismatch("a map such as #{ energy: result.energy }", result));
    };
    let mut outputs = Outputs::new();
    for (name, value) in &results {
        let input = inputs.get(name);
        if input.is_some_and(|input| input.to_string() == value.to_string()) {
            continue;
        }
        if input.is_some() || name == "failure" {
            return Err(Error::input(format!("the name `{name}` is taken by another column")));
        }
        if let Ok(vector) = Vec3::from_script(value) {
            for (axis, &component) in AXES.iter().zip(&vector) {
                outputs.push((format!("{name}_{axis}"), component.into()));
            }
        } else {
            let entry = Value::from_script(value).map_err(|error| error.within(format!("`{name}`")))?;
            outputs.push((name.to_string(), entry));
        }
    }
    Ok(outputs)
}

/// A value as a table shows it: itself, or its text. That is the same in every run, so that a store knows it again.
pub fn label(value: &Dynamic, call: &Call<'_>) -> Value {
    if let Ok(plain) = Value::from_script(value) {
        return plain;
    }
    let text = if let Ok(solution) = Solution::from_script(value) {
        solution.to_string()
    } else if let Ok(modes) = Modes::from_script(value) {
        modes.to_string()
    } else if let Ok(history) = History::from_script(value) {
        history.to_string()
    } else if let Ok(problem) = Problem::from_script(value) {
        problem.to_string()
    } else if let Ok(printed) = call.context.call_fn::<ImmutableString>("to_string", (value.clone(),)) {
        printed.into()
    } else {
        value.to_string()
    };
    without_closure_hashes(&text).as_str().into()
}

/// Rhai names a closure `anon$` and a hash, which each process makes anew.
fn without_closure_hashes(text: &str) -> String {
    let mut parts = text.split("anon$");
    let mut stable = parts.next().unwrap_or_default().to_string();
    for part in parts {
        stable += "closure";
        stable += part.trim_start_matches(|c: char| c.is_ascii_hexdigit());
    }
    stable
}
