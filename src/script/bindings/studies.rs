//! Brackets, convergence studies and sweeps.

use super::problems::{SOLVE, solve_options};
use crate::analysis::{Problem, Solution};
use crate::error::{self, Error, ErrorKind, Result};
use crate::geometry::{AXES, Vec3};
use crate::script::call::Call;
use crate::script::catalogue::Catalogue;
use crate::script::provenance::open_store;
use crate::script::values::{FromScript, mismatch};
use crate::study::{Bracket, Outputs, Sweep};
use crate::table::{Table, Value};
use rhai::{Dynamic, Map};

/// A value as a table shows it: itself, or its text. That is the same in every run, so that a store knows it again.
fn label(value: &Dynamic, call: &Call<'_>) -> Value {
    let text = || match Solution::from_script(value) {
        Ok(solution) => solution.to_string(),
        Err(_) => call
            .context
            .call_fn::<rhai::ImmutableString>("to_string", (value.clone(),))
            .map_or_else(|_| value.to_string(), String::from),
    };
    // Rhai names a closure by a hash that each process makes anew.
    let unnamed = |text: String| {
        let mut parts = text.split("anon$");
        let first = parts.next().unwrap_or_default().to_string();
        parts.fold(first, |text, rest| text + "closure" + rest.trim_start_matches(|c: char| c.is_ascii_hexdigit()))
    };
    Value::from_script(value).unwrap_or_else(|_| unnamed(text()).as_str().into())
}

fn converge(call: &Call<'_>) -> Result<Table> {
    let (problem, name, mut options) = (call.this::<Problem>()?, call.get::<String>(0)?, call.options(2)?);
    if !SOLVE.iter().any(|option| option.0 == name) {
        return Err(error::unknown("solve option", &name, SOLVE.map(|option| option.0)));
    }
    let mut cases = Vec::new();
    for value in call.get::<Vec<Dynamic>>(1)? {
        options.map.insert(name.as_str().into(), value.clone());
        cases.push((label(&value, call), solve_options(&options, &problem)?));
    }
    problem.converge(&name, &cases, options.get("reference")?, call.progress())
}

/// The columns that a case's result fills. An input that it repeats is left out, and a vec takes three.
fn outputs(result: &Dynamic, inputs: &Map) -> Result<Outputs> {
    let (results, mut outputs) = (
        Map::from_script(result).map_err(|_| mismatch("a map such as #{ energy: result.energy }", result))?,
        Outputs::new(),
    );
    for (name, value) in &results {
        match (inputs.get(name), Vec3::from_script(value)) {
            (Some(input), _) if input.to_string() == value.to_string() => {}
            (input, _) if input.is_some() || name == "failure" => {
                return Err(Error::input(format!("the name `{name}` is taken by another column")));
            }
            (_, Ok(v)) => outputs.extend((0..3).map(|k| (format!("{name}_{}", AXES[k]), v[k].into()))),
            (_, Err(_)) => outputs.push((
                name.to_string(),
                Value::from_script(value).map_err(|error| error.within(format!("`{name}`")))?,
            )),
        }
    }
    Ok(outputs)
}

fn sweep(call: &Call<'_>) -> Result<Table> {
    // A single value stands for a list of one.
    let is_list = |value: &Dynamic| ["array", "range"].contains(&crate::script::values::type_name(value));
    let list = |(name, value): (_, Dynamic)| {
        Ok((name, if is_list(&value) { Vec::<Dynamic>::from_script(&value)? } else { vec![value] }))
    };
    let (parameters, closure) =
        (call.get::<Map>(0)?.into_iter().map(list).collect::<Result<Vec<_>>>()?, call.closure(1)?);
    let numbered = |(k, value): (usize, &Dynamic)| {
        if value.is_fnptr() { format!("closure {}", k + 1).as_str().into() } else { label(value, call) }
    };
    let labels =
        parameters.iter().map(|(name, values)| (name.to_string(), values.iter().enumerate().map(numbered).collect()));
    let (sweep, provenance) = (Sweep::new(labels.collect())?, &call.host.provenance);
    let open = |folder: String| {
        open_store(&folder, call.host, call.context, || closure.captured(|value| format!("{:?}", label(value, call))))
    };
    let (store, before) = (call.options(2)?.get("store")?.map(open).transpose()?, provenance.reads());
    let case = |indices: &[usize]| {
        let inputs: Map =
            parameters.iter().zip(indices).map(|((name, values), &i)| (name.clone(), values[i].clone())).collect();
        provenance.case(&before, || closure.call(inputs.clone().into(), |result| outputs(result, &inputs)))
    };
    // What follows would see a part of the table. Only a whole one lets a shard go on, to a later sweep.
    if let (Some((store, may_go_on)), Some((shard, is_done))) = (&store, call.host.shard.get())
        && !(*may_go_on && sweep.is_stored(store, call.progress()))
    {
        sweep.run_shard(*shard, &case, store, call.progress())?;
        is_done.store(true, std::sync::atomic::Ordering::Relaxed);
        return Err(Error::new(ErrorKind::Interrupted, "the shard is done"));
    }
    let (table, reads) = sweep.run(&case, store.as_ref().map(|opened| &opened.0), call.progress())?;
    provenance.note(reads);
    Ok(table)
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    let this = |call: &Call<'_>| call.this::<Bracket>();
    c.topic("studies", "Studies solve many times, and give a bracket or a table.");
    c.add("problem.bracket(options?) -> bracket", "Solves with the ambiguous points as voted, all inside and all outside, from one pass over the geometry. It takes the options of `solve`.", "print(held.pressure(side(\"zmax\"), 1).bracket(#{ cells: [2, 2, 2], margin: 0.01 }));", |call| {
        let (problem, options) = (call.this::<Problem>()?, call.options(0)?);
        problem.bracket(&solve_options(&options, &problem)?, options.or("margin", 0.0)?, call.progress())
    }).options(&[("margin", "0", "All within this distance of the surface is ambiguous too, but for the material under loads and supports. The bracket then holds the flawless models that near.")])
        .inherit(&SOLVE[..SOLVE.len() - 1]);
    c.add("bracket.vote -> solution", "The solution with each ambiguous point as its vote says.", "print(range.vote.energy);", move |call| Ok(this(call)?.vote));
    c.add("bracket.inside -> solution", "The solution with all ambiguous points inside.", "assert(range.inside.volume > 1);", move |call| Ok(this(call)?.inside));
    c.add("bracket.outside -> solution", "The solution with all ambiguous points outside.", "assert(range.outside.volume < 1);", move |call| Ok(this(call)?.outside));
    c.add("bracket.lower -> number", "The least energy. Under given loads, that is the one with the most material.", "assert(range.lower < result.energy);", move |call| Ok(this(call)?.lower));
    c.add("bracket.upper -> number", "The greatest energy.", "assert(range.upper > result.energy);", move |call| Ok(this(call)?.upper));
    c.add("bracket.is_bound -> truth value", "Whether it is proved that no choice for the ambiguous points leaves the range: under surface loads alone, or under prescribed values alone.", "assert(range.is_bound);", move |call| Ok(this(call)?.is_bound));
    c.add("problem.converge(option, values, options?) -> table", "Solves for each value of one option of `solve`. The table has that option, `dofs`, `energy`, `error`, `rate` and `seconds`. `error` is the relative error in the energy norm, and `rate` its slope against `dofs` in a log-log plot. It takes the other options of `solve` too.", "print(held.body_force([0, 0, -1]).converge(\"degree\", 1..=4, #{ cells: [2, 2, 2] }));", converge)
        .options(&[("reference", "", "The exact energy. By default it is extrapolated from the last three solves.")]).inherit(&SOLVE);
    c.add("sweep(parameters, case, options?) -> table", "Runs a closure for every combination of the parameters, in parallel. Each row has the inputs, in alphabetical order with the last running fastest, then what the closure's map holds, then `failure`, which holds the message of a case that failed.", "print(sweep(#{ eps: [0.01, 0.02], seed: 1..=2 }, |c| #{ volume: cube.corrupt(c).volume }));", sweep)
        .options(&[("store", "", "A folder that keeps each case as it finishes. A rerun computes only what is missing or out of date, and `--shard` and `flawlab submit` share the cases out.")]);
}
