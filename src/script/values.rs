//! The types that scripts see, their names, and conversions between them and Rust's.

use super::ranges::StepRange;
use crate::analysis::Problem;
use crate::cells::Grid;
use crate::error::{Error, Result};
use crate::geometry::{AXES, Vec3};
use crate::membership::Pmc;
use crate::model::{Model, Report};
use crate::physics::{Gaussian, Stress};
use crate::pictures::{Plot, Slice};
use crate::results::{History, Modes, Solution};
use crate::selection::Selector;
use crate::study::Bracket;
use crate::table::{Table, Value};
use crate::text;
use rhai::{Array, Dynamic, Engine, Map};
use std::any::TypeId;
use std::ops::{Range, RangeInclusive};

/// A model with its default classifier, so that what is built for one question serves the next.
#[derive(Clone)]
pub struct Body(pub Pmc);

/// Declares the script types once, each with its name and the way it prints.
macro_rules! types {
    ($($name:literal: $type:ty => $show:expr,)*) => {
        /// The name of each type, and its identity for Rhai.
        pub fn types() -> Vec<(&'static str, TypeId)> {
            vec![$(($name, TypeId::of::<$type>())),*]
        }

        pub fn register_types(engine: &mut Engine, progress: &crate::Progress) {
            $(
                engine.register_type_with_name::<$type>($name);
                for printer in ["to_string", "to_debug", "print", "debug"] {
                    let (progress, show): (_, fn(&$type, &crate::Progress) -> String) = (progress.clone(), $show);
                    engine.register_fn(printer, move |value: &mut $type| show(value, &progress));
                }
            )*
        }
    };
}

types! {
    "vec": Vec3 => |v, _| text::point(v),
    "model": Body => |body, _| body.0.model().to_string(),
    "selector": Selector => |selector, _| selector.to_string(),
    "report": Report => |report, _| report.to_string(),
    "table": Table => |table, _| table.to_string(),
    "pmc": Pmc => |pmc, _| pmc.to_string(),
    "grid": Grid => |grid, _| grid.to_string(),
    "problem": Problem => |problem, progress| problem.summary(progress).unwrap_or_else(|_| problem.to_string()),
    "solution": Solution => |solution, progress| solution.summary(progress).unwrap_or_else(|_| solution.to_string()),
    "modes": Modes => |modes, progress| modes.summary(progress).unwrap_or_else(|_| modes.to_string()),
    "history": History => |history, progress| history.summary(progress).unwrap_or_else(|_| history.to_string()),
    "stress": Stress => |stress, _| stress.to_string(),
    "gaussian": Gaussian => |source, _| source.to_string(),
    "bracket": Bracket => |bracket, _| bracket.to_string(),
    "plot": Plot => |plot, _| plot.to_string(),
    "slice": Slice => |slice, _| slice.to_string(),
    "error": Error => |error, _| error.to_string(),
}

/// A type's name as users know it, from the one that Rhai reports.
pub fn plain_type_name(name: &str) -> &str {
    match name.trim().trim_start_matches("&mut ") {
        "i64" | "f64" => "number",
        "()" => "nothing",
        "bool" => "truth value",
        "Fn" => "closure",
        "range=" => "range",
        name if name.contains("String") || name.contains("str |") || name == "&str" => "string",
        name if name.contains("Range") => "range",
        name => name.rsplit("::").next().unwrap_or(name),
    }
}

pub fn type_name(value: &Dynamic) -> &'static str {
    types()
        .into_iter()
        .find(|(_, id)| *id == value.type_id())
        .map_or_else(|| plain_type_name(value.type_name()), |known| known.0)
}

/// A noun with its article.
pub fn a(noun: &str) -> String {
    match noun {
        "nothing" | "modes" => noun.into(),
        _ => format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" }),
    }
}

/// The error for a value of the wrong kind. Whoever asked puts its own name before the message.
pub fn mismatch(wanted: &str, value: &Dynamic) -> Error {
    let given = match value.as_array_ref() {
        Ok(items) => format!("an array of {}", text::count(items.len(), "item")),
        Err(_) if value.is_string() => format!("the string {value:?}"),
        Err(_) if value.is_int() || value.is_float() => format!("the number {value}"),
        Err(_) => a(type_name(value)),
    };
    Error::input(format!("expected {wanted}, but got {given}"))
}

/// A Rust value that a script value can stand for.
pub trait FromScript: Sized {
    fn from_script(value: &Dynamic) -> Result<Self>;
}

impl FromScript for Dynamic {
    fn from_script(value: &Dynamic) -> Result<Self> {
        Ok(value.flatten_clone())
    }
}

impl FromScript for f64 {
    fn from_script(value: &Dynamic) -> Result<Self> {
        value.as_float().or(value.as_int().map(|n| n as f64)).map_err(|_| mismatch("a number", value))
    }
}

/// The number as a whole one, if it is one up to round-off.
pub fn whole(x: f64) -> Option<i64> {
    ((x - x.round()).abs() <= 1e-12 * x.abs() && x.abs() < 9e15).then(|| x.round() as i64)
}

impl FromScript for i64 {
    fn from_script(value: &Dynamic) -> Result<Self> {
        value.as_int().ok().or_else(|| whole(value.as_float().ok()?)).ok_or_else(|| mismatch("a whole number", value))
    }
}

macro_rules! counts {
    ($($type:ty),*) => {$(
        impl FromScript for $type {
            fn from_script(value: &Dynamic) -> Result<Self> {
                let count = i64::from_script(value).ok().filter(|&n| n >= 0);
                count.map(|n| n.try_into().unwrap_or(Self::MAX)).ok_or_else(|| mismatch("a whole number, 0 or more", value))
            }
        }
    )*};
}
counts!(usize, u32, u64);

impl FromScript for bool {
    fn from_script(value: &Dynamic) -> Result<Self> {
        value.as_bool().map_err(|_| mismatch("true or false", value))
    }
}

impl FromScript for String {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let text = value.as_immutable_string_ref().map(|text| text.to_string());
        text.or(value.as_char().map(String::from)).map_err(|_| mismatch("a string", value))
    }
}

fn reserve_range(count: u64) -> Result<()> {
    /// A number as a script holds it, and once more as whatever it becomes.
    const BYTES_EACH: f64 = 100.0;
    if count > 100_000_000 {
        return Err(Error::too_large("the range has over a hundred million numbers"));
    }
    crate::limits::reserve(BYTES_EACH * count as f64, || "the numbers of the range".into(), "use a shorter one")
}

/// A range is as good as the array of its numbers.
impl<T: FromScript> FromScript for Vec<T> {
    fn from_script(value: &Dynamic) -> Result<Self> {
        if let Some(range) = cast::<StepRange>(value) {
            reserve_range(range.remaining())?;
            return range.map(|number| T::from_script(&number)).collect();
        }
        let inclusive = cast::<RangeInclusive<i64>>(value).map(|range| *range.start()..range.end().saturating_add(1));
        if let Some(range) = inclusive.or_else(|| cast::<Range<i64>>(value)) {
            reserve_range(range.end.saturating_sub(range.start).max(0) as u64)?;
            return range.map(|n| T::from_script(&n.into())).collect();
        }
        let items = value.as_array_ref().map_err(|_| mismatch("an array", value))?;
        items
            .iter()
            .enumerate()
            .map(|(i, item)| T::from_script(item).map_err(|error| error.within(format!("item {i}"))))
            .collect()
    }
}

impl<T: FromScript, const N: usize> FromScript for [T; N] {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let wrong = || mismatch(&format!("an array of {N} numbers"), value);
        if !value.is_array() {
            return Err(wrong());
        }
        Vec::from_script(value)?.try_into().map_err(|_| wrong())
    }
}

impl FromScript for Vec3 {
    fn from_script(value: &Dynamic) -> Result<Self> {
        match value.read_lock::<Self>() {
            Some(v) => Ok(*v),
            None if value.as_array_ref().is_ok_and(|items| items.len() == 3) => {
                <[f64; 3]>::from_script(value).map(Self::from)
            }
            None if value.as_array_ref().is_ok_and(|items| items.len() == 6) => {
                Err(mismatch("[x, y, z] or a vec", value)
                    .with_help("`+` joins two arrays end to end; to add points, write vec(x, y, z) + vec(x, y, z)"))
            }
            None => Err(mismatch("[x, y, z] or a vec", value)),
        }
    }
}

/// A vector, or the name of an axis with an optional minus sign.
pub struct Direction(pub Vec3);

impl FromScript for Direction {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let Ok(name) = String::from_script(value) else { return Vec3::from_script(value).map(Self) };
        let axis = Axis::from_script(&name.trim_start_matches(['-', '+']).to_string().into())?.0;
        Ok(Self(Vec3::ith(axis, if name.starts_with('-') { -1.0 } else { 1.0 })))
    }
}

/// The entries of a map, in the order of their names.
pub struct Named<T>(pub Vec<(String, T)>);

impl<T: FromScript> FromScript for Named<T> {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let map = value.as_map_ref().map_err(|_| mismatch("a map, such as #{ name: value }", value))?;
        let mut entries = Vec::new();
        for (name, item) in map.iter() {
            entries.push((name.to_string(), T::from_script(item).map_err(|error| error.within(format!("`{name}`")))?));
        }
        Ok(Self(entries))
    }
}

pub struct Axis(pub usize);

impl FromScript for Axis {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let name = String::from_script(value)?;
        AXES.iter()
            .position(|axis| axis.eq_ignore_ascii_case(&name))
            .map(Self)
            .ok_or_else(|| crate::error::unknown("axis", &name, AXES))
    }
}

fn cast<T: Clone + Send + Sync + 'static>(value: &Dynamic) -> Option<T> {
    value.read_lock::<T>().map(|value| value.clone())
}

impl FromScript for Model {
    fn from_script(value: &Dynamic) -> Result<Self> {
        cast::<Body>(value).map(|body| body.0.model().clone()).ok_or_else(|| mismatch("a model", value))
    }
}

impl FromScript for Pmc {
    fn from_script(value: &Dynamic) -> Result<Self> {
        cast::<Body>(value)
            .map(|body| body.0)
            .or_else(|| cast(value))
            .ok_or_else(|| mismatch("a model or a pmc", value))
    }
}

impl FromScript for Selector {
    fn from_script(value: &Dynamic) -> Result<Self> {
        if value.as_array_ref().is_ok_and(|items| !items.iter().any(|item| item.is_int() || item.is_float())) {
            return Self::union(Vec::from_script(value)?);
        }
        let found = cast(value).or_else(|| cast::<Body>(value).map(|body| body.0.model().into()));
        found.ok_or_else(|| {
            mismatch("a selector", value)
                .with_help("for instance side(\"zmin\"), patch(\"hole\") or face_at([0, 0, 1])")
        })
    }
}

impl FromScript for Value {
    fn from_script(value: &Dynamic) -> Result<Self> {
        let found =
            value.as_int().map(Self::Int).or(value.as_float().map(Self::Real)).or(value.as_bool().map(Self::Bool));
        let found = found
            .or(value.as_unit().map(|()| Self::Empty))
            .ok()
            .or_else(|| String::from_script(value).ok().map(|text| text.as_str().into()));
        found.ok_or_else(|| mismatch("a number, a string or a truth value", value))
    }
}

/// A Rust value that a script can take.
pub trait IntoScript {
    fn into_script(self) -> Dynamic;
}

/// Types that scripts hold as they are.
macro_rules! held {
    ($($type:ty: $name:literal),*) => {$(
        impl FromScript for $type {
            fn from_script(value: &Dynamic) -> Result<Self> {
                cast(value).ok_or_else(|| mismatch($name, value))
            }
        }
    )*};
}
held!(Report: "a report", Table: "a table", Grid: "a grid", Problem: "a problem", Solution: "a solution", Stress: "a stress");
held!(Modes: "modes", History: "a history", Bracket: "a bracket", Plot: "a plot", Slice: "a slice");
held!(Gaussian: "a gaussian", Error: "an error", Map: "a map such as #{ name: value }", rhai::FnPtr: "a closure such as |p| p.x");

macro_rules! given {
    ($($type:ty),*) => {$(
        impl IntoScript for $type {
            fn into_script(self) -> Dynamic {
                Dynamic::from(self)
            }
        }
    )*};
}
given!(
    (),
    bool,
    i64,
    f64,
    String,
    &'static str,
    Dynamic,
    Map,
    Vec3,
    Selector,
    Report,
    Table,
    Pmc,
    Grid,
    Problem,
    Solution,
    Stress,
    Gaussian
);

given!(Modes, History, Bracket, Plot, Slice);

impl IntoScript for usize {
    fn into_script(self) -> Dynamic {
        Dynamic::from(self as i64)
    }
}

impl IntoScript for Model {
    fn into_script(self) -> Dynamic {
        Dynamic::from(Body((&self).into()))
    }
}

impl<T: IntoScript> IntoScript for Vec<T> {
    fn into_script(self) -> Dynamic {
        Dynamic::from_array(self.into_iter().map(T::into_script).collect::<Array>())
    }
}

impl IntoScript for Value {
    fn into_script(self) -> Dynamic {
        match self {
            Self::Empty => Dynamic::UNIT,
            Self::Bool(b) => b.into(),
            Self::Int(n) => n.into(),
            Self::Real(x) => x.into(),
            Self::Text(text) => text.as_str().into(),
        }
    }
}

/// A script map of these entries.
pub fn map<'a, T: IntoScript>(entries: impl IntoIterator<Item = (&'a str, T)>) -> Map {
    entries.into_iter().map(|(key, value)| (key.into(), value.into_script())).collect()
}
