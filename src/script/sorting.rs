//! Sorting arrays in which whole and real numbers mix. Rhai refuses them, and ignores a comparison that gives a real.

use super::builtins::{Outcome, hand_on};
use super::catalogue::raise;
use super::values::{FromScript, mismatch, type_name};
use crate::error::{Error, Result};
use rhai::{Array, Dynamic, Engine, EvalAltResult, FnPtr, NativeCallContext};
use std::any::TypeId;
use std::cmp::Ordering;

/// NaN is the greatest.
fn by_value(a: &Dynamic, b: &Dynamic) -> Ordering {
    let key = |number: &Dynamic| {
        let real = f64::from_script(number).unwrap_or(f64::NAN);
        // The last part tells apart whole numbers that are too large for a real to do so.
        (real.is_nan(), if real.is_nan() { 0.0 } else { real }, number.as_int().unwrap_or(real as i64))
    };
    key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
}

/// What a script's comparison says: whether its first argument comes first, or a number that is negative if so.
fn comes_first(verdict: &Dynamic) -> Result<bool> {
    match (verdict.as_bool(), f64::from_script(verdict)) {
        (Ok(is_first), _) => Ok(is_first),
        (_, Ok(difference)) => Ok(difference < 0.0),
        _ => Err(mismatch("a number or a truth value from the comparison", verdict)),
    }
}

/// A stable sort. That of the standard library cannot pass on an error, and panics if the order is inconsistent.
fn merge_sorted(mut items: Array, comes_first: &impl Fn(&Dynamic, &Dynamic) -> Outcome<bool>) -> Outcome<Array> {
    if items.len() < 2 {
        return Ok(items);
    }
    let second_half = items.split_off(items.len() / 2);
    let mut left = merge_sorted(items, comes_first)?.into_iter().peekable();
    let mut right = merge_sorted(second_half, comes_first)?.into_iter().peekable();
    let mut merged = Array::new();
    while let (Some(earlier), Some(later)) = (left.peek(), right.peek()) {
        merged.extend(if comes_first(later, earlier)? { right.next() } else { left.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}

/// `sort` and its forms work in place; `order` and its forms return a new array.
fn deliver(context: &NativeCallContext<'_>, array: &mut Dynamic, sorted: Array) -> Outcome<Dynamic> {
    if context.fn_name().starts_with("order") {
        return Ok(sorted.into());
    }
    if array.is_read_only() {
        let name = context.fn_name().into();
        return Err(EvalAltResult::ErrorNonPureMethodCallOnConstant(name, context.call_position()).into());
    }
    *array.as_array_mut()? = sorted;
    Ok(Dynamic::UNIT)
}

fn sort(context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic> {
    let mut items = arguments[0].as_array_ref()?.clone();
    let Some(other) = items.iter().find(|item| !item.is_int() && !item.is_float()) else {
        let is_descending = context.fn_name().ends_with("_desc");
        items.sort_by(|a, b| if is_descending { by_value(b, a) } else { by_value(a, b) });
        return deliver(&context, arguments[0], items);
    };
    hand_on(&context, arguments).map_err(|failure| match *failure {
        EvalAltResult::ErrorFunctionNotFound(..) => {
            let message = format!("the items have no order: one is {}", super::values::a(type_name(other)));
            let help = "sort only numbers or only strings, or give a comparison, as in .sort(|a, b| a.x - b.x)";
            raise(Error::input(message).with_help(help), context.call_position())
        }
        _ => failure,
    })
}

fn sort_by(context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic> {
    let items = arguments[0].as_array_ref()?.clone();
    let comparison = FnPtr::from_script(arguments[1]).map_err(|error| raise(error, context.call_position()))?;
    let compare = |a: &Dynamic, b: &Dynamic| {
        let verdict = comparison.call_raw(&context, None, [a.clone(), b.clone()])?;
        comes_first(&verdict).map_err(|error| raise(error, context.call_position()))
    };
    deliver(&context, arguments[0], merge_sorted(items, &compare)?)
}

pub fn register(engine: &mut Engine) {
    for name in ["sort", "sort_desc", "order", "order_desc"] {
        engine.register_raw_fn(name, [TypeId::of::<Array>()], sort);
    }
    for name in ["sort", "sort_by", "order", "order_by"] {
        engine.register_raw_fn(name, [TypeId::of::<Array>(), TypeId::of::<FnPtr>()], sort_by);
    }
}
