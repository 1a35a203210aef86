//! Stops a script whose arrays, maps or strings run away, before the system stops the process.
//!
//! Rhai's own limits count all of an array at each `push`, which makes filling one quadratic. Here the variables are
//! counted only when the process has grown.

use super::builtins::{Outcome, hand_on};
use super::catalogue::raise;
use super::values::FromScript;
use crate::error::Error;
use crate::table::{Table, Value};
use crate::{limits, text};
use rhai::{
    Array, Blob, Dynamic, Engine, EvalAltResult, EvalContext, FnPtr, ImmutableString, NativeCallContext, Position,
    Scope,
};
use std::any::TypeId;
use std::cell::RefCell;
use std::time::{Duration, Instant};

/// The time between two looks at the process's size. A look takes a hundredth of it, and no script fills much in it.
const PAUSE: Duration = Duration::from_millis(10);

/// The variables are counted again once the process has grown by this factor, so all counts cost little more than the
/// last.
const GROWTH: f64 = 1.125;

/// So many copies of the variables must fit: `a += a` makes three, and the prompt keeps some to undo a line.
const COPIES: f64 = 4.0;

/// Models and solutions cannot be counted, so a large process also stops when less than this is free.
const LAST_RESERVE: f64 = 64e6;

const ITEM: f64 = size_of::<Dynamic>() as f64;

/// An entry of a map, with its key and its share of the tree.
const ENTRY: f64 = 80.0;

const ADVICE: &str = "check that the loop ends, and keep only what is needed";

/// About how much memory a value takes, without the models and solutions in it.
fn bytes(value: &Dynamic) -> f64 {
    if value.is_locked() {
        return 0.0;
    }
    if let Ok(items) = value.as_array_ref() {
        return items.iter().map(|item| ITEM + bytes(item)).sum();
    }
    if let Ok(text) = value.as_immutable_string_ref() {
        return text.len() as f64;
    }
    if let Ok(map) = value.as_map_ref() {
        return map.values().map(|item| ENTRY + bytes(item)).sum();
    }
    if let Ok(blob) = value.as_blob_ref() {
        return blob.len() as f64;
    }
    if let Some(function) = value.read_lock::<FnPtr>() {
        // A shared value is a variable's, and may be this very closure.
        return function.iter_curry().filter(|item| !item.is_shared()).map(bytes).sum();
    }
    value.read_lock::<Table>().map_or(0.0, |table| (table.len() * table.names().len() * size_of::<Value>()) as f64)
}

/// What is wrong with values of that size, if anything is.
fn excess(size: f64) -> Option<String> {
    if size > limits::SCRIPT_VALUES {
        return Some(format!(
            "{}, which is past the limit of {}",
            text::bytes(size),
            text::bytes(limits::SCRIPT_VALUES)
        ));
    }
    (!limits::fits(COPIES * size))
        .then(|| format!("{}, and too little memory is left to work on them", text::bytes(size)))
}

/// What one thread has seen of the process's size.
struct Watch {
    looked_at: Instant,
    size_when_counted: f64,
    size_when_reserve_checked: f64,
}

thread_local! {
    static WATCH: RefCell<Watch> =
        RefCell::new(Watch { looked_at: Instant::now(), size_when_counted: 0.0, size_when_reserve_checked: 0.0 });
}

impl Watch {
    /// The reason to stop, if there is one.
    fn look(&mut self, context: &EvalContext<'_, '_, '_, '_, '_, '_>) -> Option<String> {
        let size = limits::resident_memory();
        self.size_when_counted = self.size_when_counted.min(size);
        self.size_when_reserve_checked = self.size_when_reserve_checked.min(size);
        if size > GROWTH * self.size_when_counted {
            self.size_when_counted = size;
            let variables = context.scope().iter_raw().map(|(_, _, value)| value).chain(context.this_ptr());
            // Strings and tables share their content, and so may be counted many times.
            if let Some(excess) = excess(variables.map(bytes).sum::<f64>().min(size)) {
                return Some(format!("the script's arrays, maps and strings have grown to {excess}"));
            }
        }
        if size > self.size_when_reserve_checked + LAST_RESERVE / 4.0 {
            self.size_when_reserve_checked = size;
            if size > COPIES * LAST_RESERVE && !limits::fits(LAST_RESERVE) {
                return Some(format!("the script has taken {}, and no memory is left", text::bytes(size)));
            }
        }
        None
    }
}

/// The error for what Rhai carries as `ErrorDataTooLarge`, which `try` cannot catch.
pub fn runaway(reason: String) -> Error {
    Error::too_large(reason).with_help(format!("{ADVICE}; at the prompt, the variable that ran away is now empty"))
}

/// Empties the largest variables until the others leave room to go on.
pub fn make_room(scope: &mut Scope<'_>) {
    let mut sizes: Vec<(f64, String)> = scope.iter_raw().map(|(name, _, value)| (bytes(value), name.into())).collect();
    sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut total: f64 = sizes.iter().map(|(size, _)| size).sum();
    for (size, name) in sizes {
        // What is nearly too large would stop the next input.
        if excess(GROWTH * total).is_none() {
            break;
        }
        if let Some(mut value) = scope.get_mut(&name).and_then(|value| value.write_lock::<Dynamic>()) {
            *value = Dynamic::UNIT;
        }
        total -= size;
    }
}

/// The bytes that a call's result will take.
type Forecast = fn(&[&mut Dynamic]) -> f64;

fn count(value: &Dynamic) -> f64 {
    f64::from_script(value).unwrap_or(0.0)
}

fn padded_array(arguments: &[&mut Dynamic]) -> f64 {
    let own = if arguments[2].is_string() { 0.0 } else { bytes(arguments[2]) };
    count(arguments[1]) * (ITEM + own)
}

/// How often a string or character occurs in a string.
fn occurrences(text: &Dynamic, part: &Dynamic) -> f64 {
    text.as_immutable_string_ref().map_or(0, |text| text.matches(&part.to_string()).count()) as f64
}

/// Rhai's functions whose result can be many times larger than their arguments. A look afterwards would come too late.
fn guard_leaps(engine: &mut Engine) {
    let [int, character, any] = [TypeId::of::<i64>(), TypeId::of::<char>(), TypeId::of::<Dynamic>()];
    let [string, array, blob] = [TypeId::of::<ImmutableString>(), TypeId::of::<Array>(), TypeId::of::<Blob>()];
    let replaced: Forecast = |given| occurrences(given[0], given[1]) * bytes(given[2]);
    let pieces: Forecast = |given| occurrences(given[0], given[1]) * (ITEM + ENTRY);
    let leaps: [(&str, &[TypeId], Forecast); 11] = [
        ("pad", &[array, int, any], padded_array),
        ("pad", &[string, int, character], |given| count(given[1])),
        ("pad", &[string, int, string], |given| count(given[1])),
        ("pad", &[blob, int, int], |given| count(given[1])),
        ("blob", &[int], |given| count(given[0])),
        ("blob", &[int, int], |given| count(given[0])),
        ("replace", &[string, string, string], replaced),
        ("replace", &[string, character, string], replaced),
        ("split", &[string, string], pieces),
        ("split", &[string, character], pieces),
        ("to_chars", &[string], |given| bytes(given[0]) * ITEM),
    ];
    for (name, types, forecast) in leaps {
        let guarded = move |context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]| -> Outcome<Dynamic> {
            let Some(excess) = excess(forecast(arguments)) else { return hand_on(&context, arguments) };
            let error = Error::too_large(format!("`{name}` would make values of {excess}"));
            Err(raise(error.with_help(ADVICE), context.call_position()))
        };
        engine.register_raw_fn(name, types, guarded);
        // A large count is often written as 1e9.
        if let Some(at) = types.iter().position(|own| *own == int) {
            let mut with_real = types.to_vec();
            with_real[at] = TypeId::of::<f64>();
            engine.register_raw_fn(name, with_real, guarded);
        }
    }
}

pub fn register(engine: &mut Engine) {
    guard_leaps(engine);
    // Nothing grows without the use of a variable, and only this hook sees them all.
    #[allow(deprecated)]
    engine.on_var(|name, _, context| {
        // Numbers do not grow, and reading the clock would slow a loop over them by a third.
        if context.scope().get(name).is_some_and(|value| !value.is_shared() && (value.is_int() || value.is_float())) {
            return Ok(None);
        }
        WATCH.with_borrow_mut(|watch| {
            if watch.looked_at.elapsed() < PAUSE {
                return Ok(None);
            }
            let reason = watch.look(&context);
            watch.looked_at = Instant::now();
            reason.map_or(Ok(None), |reason| Err(EvalAltResult::ErrorDataTooLarge(reason, Position::NONE).into()))
        })
    });
}
