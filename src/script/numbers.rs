//! Arithmetic as an engineer writes it, in place of Rhai's: true division, IEEE comparisons, whole numbers as reals.

use super::catalogue::raise;
use super::values::{self, FromScript};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use rhai::{Array, Dynamic, Engine, EvalAltResult, EvalContext, NativeCallContext};
use std::any::TypeId;

const INT: TypeId = TypeId::of::<i64>();
const REAL: TypeId = TypeId::of::<f64>();
const VEC: TypeId = TypeId::of::<Vec3>();
const NUMBERS: [[TypeId; 2]; 4] = [[INT, INT], [INT, REAL], [REAL, INT], [REAL, REAL]];

/// Registers a binary operator or function for each pair of types.
pub fn binary(
    engine: &mut Engine,
    name: &str,
    pairs: &[[TypeId; 2]],
    apply: impl Fn(&Dynamic, &Dynamic) -> Result<Dynamic> + Clone + Send + Sync + 'static,
) {
    for pair in pairs {
        let apply = apply.clone();
        engine.register_raw_fn(name, pair, move |context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]| {
            apply(arguments[0], arguments[1]).map_err(|error| raise(error, context.call_position()))
        });
    }
}

fn reals(a: &Dynamic, b: &Dynamic) -> Result<(f64, f64)> {
    Ok((f64::from_script(a)?, f64::from_script(b)?))
}

/// An operator that stays whole where `exact` can, with its assigning form, which may turn a whole variable real.
fn widening(engine: &mut Engine, name: &str, exact: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) {
    let apply =
        move |a: &Dynamic, b: &Dynamic| match a.as_int().ok().zip(b.as_int().ok()).and_then(|(a, b)| exact(a, b)) {
            Some(n) => Ok(n.into()),
            None => reals(a, b).map(|(a, b)| real(a, b).into()),
        };
    binary(engine, name, &NUMBERS, apply);
    for pair in NUMBERS {
        engine.register_raw_fn(
            format!("{name}="),
            pair,
            move |context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]| {
                *arguments[0] =
                    apply(arguments[0], arguments[1]).map_err(|error| raise(error, context.call_position()))?;
                Ok(())
            },
        );
    }
}

fn operators(engine: &mut Engine) {
    widening(engine, "/", |a, b| (a.checked_rem(b)? == 0).then(|| a / b), |a, b| a / b);
    widening(engine, "**", |a, b| a.checked_pow(b.try_into().ok()?), libm::pow);
    widening(engine, "*", i64::checked_mul, |a, b| a * b);
    for name in ["^", "^="] {
        binary(engine, name, &NUMBERS, |_, _| {
            Err(Error::input("`^` is not a power").with_help("write `**`, as in 2 ** 3"))
        });
    }
    type Comparison = fn(&f64, &f64) -> bool;
    let comparisons: [(&str, Comparison); 6] =
        [("<", f64::lt), ("<=", f64::le), (">", f64::gt), (">=", f64::ge), ("==", f64::eq), ("!=", f64::ne)];
    // Rhai would call any comparison of unlike things false.
    let others =
        values::types().into_iter().map(|known| known.1).chain([TypeId::of::<Array>(), TypeId::of::<rhai::Map>()]);
    let unlike = |other: TypeId| [[other, INT], [other, REAL], [INT, other], [REAL, other]];
    let unequal: Vec<[TypeId; 2]> = others.flat_map(unlike).collect();
    let unordered: Vec<[TypeId; 2]> =
        [TypeId::of::<()>(), TypeId::of::<rhai::ImmutableString>()].into_iter().flat_map(unlike).collect();
    for (name, holds) in comparisons {
        let compare = move |a: &Dynamic, b: &Dynamic| {
            reals(a, b).map(|(a, b)| holds(&a, &b).into()).map_err(|error| error.within(format!("`{name}`")))
        };
        binary(engine, name, &NUMBERS[1..], compare);
        binary(engine, name, &unequal, compare);
        binary(engine, name, if name.contains(['<', '>']) { &unordered } else { &[] }, compare);
    }
    for name in ["..", "range"] {
        binary(engine, name, &NUMBERS[1..], |a, b| Ok(Dynamic::from(i64::from_script(a)?..i64::from_script(b)?)));
    }
    binary(engine, "..=", &NUMBERS[1..], |a, b| Ok(Dynamic::from(i64::from_script(a)?..=i64::from_script(b)?)));
}

/// libm gives the same bits on every machine, so models that scripts compute do too.
fn functions(engine: &mut Engine) {
    type Function = fn(f64) -> f64;
    let smooth: [(&str, Function); 21] = [
        ("sqrt", f64::sqrt),
        ("cbrt", libm::cbrt),
        ("exp", libm::exp),
        ("ln", libm::log),
        ("log", libm::log10),
        ("log10", libm::log10),
        ("log2", libm::log2),
        ("sin", libm::sin),
        ("cos", libm::cos),
        ("tan", libm::tan),
        ("asin", libm::asin),
        ("acos", libm::acos),
        ("atan", libm::atan),
        ("sinh", libm::sinh),
        ("cosh", libm::cosh),
        ("tanh", libm::tanh),
        ("asinh", libm::asinh),
        ("acosh", libm::acosh),
        ("atanh", libm::atanh),
        ("to_radians", f64::to_radians),
        ("to_degrees", f64::to_degrees),
    ];
    for (name, function) in smooth {
        engine.register_fn(name, function).register_fn(name, move |n: i64| function(n as f64));
    }
    // Their results are whole, so that they can index an array.
    let rounding: [(&str, Function); 5] = [
        ("floor", f64::floor),
        ("ceil", f64::ceil),
        ("ceiling", f64::ceil),
        ("round", f64::round),
        ("int", f64::trunc),
    ];
    for (name, function) in rounding {
        let rounded = move |x: f64| values::whole(function(x)).map_or(Dynamic::from(x), Dynamic::from);
        engine.register_fn(name, rounded).register_fn(name, |n: i64| n);
    }
    engine
        .register_fn("is_nan", |_: i64| false)
        .register_fn("is_finite", |_: i64| true)
        .register_fn("is_infinite", |_: i64| false);
    type OfTwo = fn(f64, f64) -> f64;
    let pairs: [(&str, OfTwo); 4] = [
        ("atan", libm::atan2),
        ("atan2", libm::atan2),
        ("hypot", libm::hypot),
        ("log", |x, base| libm::log(x) / libm::log(base)),
    ];
    for (name, function) in pairs {
        binary(engine, name, &NUMBERS, move |a, b| reals(a, b).map(|(a, b)| function(a, b).into()));
    }
}

fn vectors(engine: &mut Engine) {
    let both = |a: &Dynamic, b: &Dynamic| Ok((Vec3::from_script(a)?, Vec3::from_script(b)?));
    let pairs = [[VEC, VEC], [VEC, TypeId::of::<Array>()], [TypeId::of::<Array>(), VEC]];
    binary(engine, "+", &pairs, move |a, b| both(a, b).map(|(a, b)| Dynamic::from(a + b)));
    binary(engine, "-", &pairs, move |a, b| both(a, b).map(|(a, b)| Dynamic::from(a - b)));
    binary(engine, "==", &pairs, move |a, b| both(a, b).map(|(a, b)| (a == b).into()));
    binary(engine, "!=", &pairs, move |a, b| both(a, b).map(|(a, b)| (a != b).into()));
    binary(engine, "*", &[[VEC, INT], [VEC, REAL]], |a, b| {
        Ok(Dynamic::from(Vec3::from_script(a)? * f64::from_script(b)?))
    });
    binary(engine, "*", &[[INT, VEC], [REAL, VEC]], |a, b| {
        Ok(Dynamic::from(Vec3::from_script(b)? * f64::from_script(a)?))
    });
    binary(engine, "/", &[[VEC, INT], [VEC, REAL]], |a, b| {
        Ok(Dynamic::from(Vec3::from_script(a)? / f64::from_script(b)?))
    });
    engine.register_fn("-", |v: Vec3| -v);
    engine.register_indexer_get(|v: &mut Vec3, index: Dynamic| -> Result<f64, Box<EvalAltResult>> {
        // Rhai tries the indexer for a property that it does not know.
        if let Ok(name) = index.as_immutable_string_ref() {
            return Err(raise(super::diagnostics::unknown_member("vec", &name, false), rhai::Position::NONE));
        }
        let component =
            i64::from_script(&index).ok().filter(|i| (-3..3).contains(i)).map(|i| v[i.rem_euclid(3) as usize]);
        component.ok_or_else(|| raise(values::mismatch("the index 0, 1 or 2", &index), rhai::Position::NONE))
    });
}

/// Rhai's functions that take an index or a length.
const TAKE_COUNTS: &str = "blob chop crop drain extract get index_of insert pad remove retain set splice split \
    sub_string truncate";

/// Calls one of those again, with 3 in place of 3.0. The first arguments change first: a later one may be an item.
///
/// If that fails too, the first error stands, since only that has a place in the script.
fn with_whole_counts(
    name: &str,
    arguments: &mut [&mut Dynamic],
    mut context: EvalContext<'_, '_, '_, '_, '_, '_>,
) -> Option<Dynamic> {
    if !TAKE_COUNTS.split(' ').any(|known| known == name) {
        return None;
    }
    let whole = |argument: &Dynamic| argument.as_float().ok().and_then(values::whole);
    let (i, count) = arguments.iter().enumerate().find_map(|(i, argument)| Some((i, whole(argument)?)))?;
    // The argument may be a variable, which must stay as it is.
    let mut count = Dynamic::from(count);
    let mut changed: Vec<&mut Dynamic> = arguments.iter_mut().map(|argument| &mut **argument).collect();
    changed[i] = &mut count;
    match context.call_native_fn_raw(name, true, &mut changed) {
        Err(failure) if matches!(*failure, EvalAltResult::ErrorFunctionNotFound(..)) => {
            with_whole_counts(name, &mut changed, context)
        }
        outcome => outcome.ok(),
    }
}

pub fn register(engine: &mut Engine) {
    // Only then do our operators take the place of Rhai's.
    engine.set_fast_operators(false);
    operators(engine);
    functions(engine);
    vectors(engine);
    // Rhai marks the hook as volatile by calling it deprecated.
    #[allow(deprecated)]
    engine.on_missing_function(|name, arguments, _, context| Ok(with_whole_counts(name, arguments, context)));
}
