//! Ranges with a step, and ranges asked about real numbers.

use super::builtins::Outcome;
use super::catalogue::raise;
use super::values::{self, FromScript};
use crate::error::{self, Error, Result};
use rhai::{Dynamic, Engine, NativeCallContext};
use std::any::TypeId;
use std::ops::{Range, RangeInclusive};

/// Evenly spaced numbers. Each is computed from the first, so that round-off does not add up.
#[derive(Clone)]
pub struct StepRange {
    from: Dynamic,
    to: Dynamic,
    step: Dynamic,
    /// The places of the numbers that are still to come.
    places: Range<u64>,
}

impl StepRange {
    fn new(from: &Dynamic, to: &Dynamic, step: &Dynamic) -> Result<Self> {
        let real_step = error::finite("the step", f64::from_script(step)?)?;
        if real_step == 0.0 {
            return Err(Error::input("the step of a range cannot be 0"));
        }
        let count = if let (Ok(from), Ok(to), Ok(step)) = (from.as_int(), to.as_int(), step.as_int()) {
            let leads_there = (to > from) == (step > 0);
            if leads_there { to.abs_diff(from).div_ceil(step.unsigned_abs()) } else { 0 }
        } else {
            let steps = (f64::from_script(to)? - error::finite("the start", f64::from_script(from)?)?) / real_step;
            // An end that is reached but for round-off is left out like any other.
            values::whole(steps).map_or(steps.ceil(), |steps| steps as f64) as u64
        };
        Ok(Self { from: from.clone(), to: to.clone(), step: step.clone(), places: 0..count })
    }

    pub fn remaining(&self) -> u64 {
        self.places.end - self.places.start
    }
}

impl Iterator for StepRange {
    type Item = Dynamic;

    fn next(&mut self) -> Option<Dynamic> {
        let place = self.places.next()?;
        if let (Ok(from), Ok(step)) = (self.from.as_int(), self.step.as_int()) {
            let whole = i128::from(from) + i128::from(place) * i128::from(step);
            return i64::try_from(whole).ok().map(Dynamic::from);
        }
        Some((f64::from_script(&self.from).ok()? + place as f64 * f64::from_script(&self.step).ok()?).into())
    }
}

fn stepped(context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]) -> Outcome<StepRange> {
    let range = match arguments {
        [from, to, step] => StepRange::new(from, to, step),
        _ => {
            let span = arguments[0].clone_cast::<Range<i64>>();
            StepRange::new(&span.start.into(), &span.end.into(), arguments[1])
        }
    };
    range.map_err(|error| raise(error, context.call_position()))
}

pub fn register(engine: &mut Engine) {
    engine.register_type_with_name::<StepRange>("range").register_iterator::<StepRange>();
    for printer in ["to_string", "to_debug", "print", "debug"] {
        engine.register_fn(printer, |range: &mut StepRange| {
            format!("range({}, {}, {})", range.from, range.to, range.step)
        });
    }
    let numbers = [TypeId::of::<i64>(), TypeId::of::<f64>()];
    for step in numbers {
        engine.register_raw_fn("range", [TypeId::of::<Range<i64>>(), step], stepped);
        for from in numbers {
            for to in numbers {
                engine.register_raw_fn("range", [from, to, step], stepped);
            }
        }
    }
    // `x in 0..5` calls these. A `switch` reads its ranges in the same way.
    engine.register_fn("contains", |span: &mut Range<i64>, x: f64| (span.start as f64..span.end as f64).contains(&x));
    engine.register_fn("contains", |span: &mut RangeInclusive<i64>, x: f64| {
        (*span.start() as f64..=*span.end() as f64).contains(&x)
    });
}
