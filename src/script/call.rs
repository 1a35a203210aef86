//! The arguments and options of one call from a script, converted with messages that name them.

use super::catalogue::Entry;
use super::closures::Closure;
use super::json;
use super::session::Host;
use super::values::{FromScript, IntoScript, a, mismatch, type_name};
use crate::error::{self, Error, Result};
use crate::formats::extension;
use crate::physics::Field;
use crate::{Progress, text};
use rhai::{Dynamic, FnPtr, Map, NativeCallContext};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Call<'a> {
    pub entry: &'static Entry,
    pub host: &'a Arc<Host>,
    pub context: &'a NativeCallContext<'a>,
    /// With the receiver first, if there is one.
    pub arguments: &'a [&'a mut Dynamic],
}

/// A value that nothing can be done with.
#[derive(Clone)]
struct NoPoint;

pub struct Options {
    pub map: Map,
    function: &'static str,
}

impl Call<'_> {
    pub fn progress(&self) -> &Progress {
        &self.host.progress
    }

    /// The value before the dot.
    pub fn this<T: FromScript>(&self) -> Result<T> {
        T::from_script(self.arguments[0])
    }

    /// Argument `i` as it was given, not counting the receiver.
    pub fn raw(&self, i: usize) -> Option<&Dynamic> {
        self.arguments.get(i + usize::from(self.entry.receiver.is_some())).map(|value| &**value)
    }

    fn place(&self, i: usize) -> String {
        let name = self.entry.parameters.iter().flatten().nth(i).map_or("", |name| name.trim_end_matches('?'));
        format!("`{name}` of `{}`", self.entry.name)
    }

    fn blame(&self, i: usize, error: Error) -> Error {
        let help = error.advice().map_or_else(|| format!("it is called as {}", self.entry.signature), String::from);
        error.within(self.place(i)).with_help(help)
    }

    pub fn optional<T: FromScript>(&self, i: usize) -> Result<Option<T>> {
        self.raw(i).map(|value| T::from_script(value).map_err(|error| self.blame(i, error))).transpose()
    }

    pub fn get<T: FromScript>(&self, i: usize) -> Result<T> {
        self.optional(i)?.ok_or_else(|| self.blame(i, Error::input("it is missing")))
    }

    /// The content of the file that argument `i` names, and its path.
    pub fn file(&self, i: usize) -> Result<(Vec<u8>, PathBuf)> {
        let path = PathBuf::from(self.get::<String>(i)?);
        Ok((self.read(&path)?, path))
    }

    /// The content of a file, which the script's results then depend on.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        self.host.provenance.read(path)
    }

    /// The body of a `save(path)`: `write` takes the type's own `formats`, and any value can be JSON.
    pub fn save(&self, formats: &[&str], write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let path = PathBuf::from(self.get::<String>(0)?);
        let value = self.this()?;
        let mut known = formats.to_vec();
        if !known.contains(&"json") {
            known.push("json");
        }
        if formats.contains(&extension(&path, &a(type_name(&value)), &known)?) {
            return write(&path);
        }
        json::save(&value, &path, self.context)
    }

    pub fn closure(&self, i: usize) -> Result<Closure> {
        Ok(Closure::new(self.get(i)?, self.context, self.host))
    }

    /// A constant, or a closure of the point.
    pub fn field<T: FromScript + Into<Field<T>> + Finite + 'static>(&self, i: usize) -> Result<Field<T>> {
        match self.raw(i).filter(|value| value.is_fnptr()) {
            Some(closure) => self.field_of(closure, self.place(i)),
            None => self.get::<T>(i).map(T::into),
        }
    }

    /// The same for a value within an argument, which messages know as `place`.
    pub fn field_of<T: FromScript + Into<Field<T>> + Finite + 'static>(
        &self,
        value: &Dynamic,
        place: String,
    ) -> Result<Field<T>> {
        if !value.is_fnptr() {
            return T::from_script(value).map(T::into).map_err(|error| error.within(place));
        }
        let closure = Closure::new(FromScript::from_script(value)?, self.context, self.host);
        if closure.parameters(self.context) == Some(2) {
            return Err(Error::input(format!("{place} cannot depend on the time"))
                .with_help("write `|p| ...`; `|p, t| ...` is for the conditions and sources of `heat`"));
        }
        Ok(Field::varying(move |p| {
            let finite = |value: &Dynamic| T::from_script(value)?.checked();
            closure
                .call(p.into_script(), finite)
                .map_err(|error| error.within(format!("{place}, at the point {}", text::point(&p))))
        }))
    }

    /// A constant, or a closure of the point, or of the point and the time.
    pub fn field_in_time(&self, i: usize) -> Result<Field<f64>> {
        match self.raw(i).filter(|value| value.is_fnptr()) {
            Some(closure) => self.field_in_time_of(closure, self.place(i)),
            None => self.field(i),
        }
    }

    /// The same for a value within an argument.
    pub fn field_in_time_of(&self, value: &Dynamic, place: String) -> Result<Field<f64>> {
        let closure = FnPtr::from_script(value).ok().map(|function| Closure::new(function, self.context, self.host));
        let Some(closure) = closure.filter(|closure| closure.parameters(self.context) == Some(2)) else {
            return self.field_of(value, place);
        };
        let shared = Arc::new((closure, place));
        let may_catch = self.host.has_word("try");
        Ok(Field::in_time(move |time| {
            let finite = |value: &Dynamic| f64::from_script(value)?.checked();
            // A closure that gives a number for no point at all does not look at the point, unless it catches the error.
            if !may_catch && let Ok(uniform) = shared.0.call_with((Dynamic::from(NoPoint), time), finite) {
                return Ok(Field::from(uniform));
            }
            let shared = shared.clone();
            Ok(Field::varying(move |p| {
                let (closure, place) = &*shared;
                let when = || format!("{place}, at the point {} and the time {}", text::point(&p), text::number(time));
                closure.call_with((p.into_script(), time), finite).map_err(|error| error.within(when()))
            }))
        }))
    }

    /// The map of options, which may be absent. A key that the entry does not list is an error.
    pub fn options(&self, i: usize) -> Result<Options> {
        let (map, known) = (self.optional::<Map>(i)?.unwrap_or_default(), self.entry.option_keys());
        match map.keys().find(|key| !known.clone().any(|known| known == key.as_str())) {
            Some(key) => Err(error::unknown("option", key, known).within(format!("`{}`", self.entry.name))),
            None => Ok(Options { map, function: self.entry.name }),
        }
    }
}

/// A value that a closure must not return as NaN or infinity.
pub trait Finite: Sized {
    fn numbers(&self) -> &[f64];

    fn checked(self) -> Result<Self> {
        match self.numbers().iter().find(|x| !x.is_finite()) {
            Some(&x) => Err(mismatch("a finite number", &x.into())),
            None => Ok(self),
        }
    }
}

impl Finite for f64 {
    fn numbers(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
}

impl Finite for crate::geometry::Vec3 {
    fn numbers(&self) -> &[f64] {
        self.as_slice()
    }
}

impl Options {
    pub fn place(&self, key: &str) -> String {
        format!("option `{key}` of `{}`", self.function)
    }

    pub fn has(&self, key: &str) -> bool {
        self.map.contains_key(key)
    }

    pub fn get<T: FromScript>(&self, key: &str) -> Result<Option<T>> {
        self.map.get(key).map(|value| T::from_script(value).map_err(|error| error.within(self.place(key)))).transpose()
    }

    pub fn or<T: FromScript>(&self, key: &str, default: T) -> Result<T> {
        Ok(self.get(key)?.unwrap_or(default))
    }

    pub fn required<T: FromScript>(&self, key: &str) -> Result<T> {
        let missing = || {
            Error::input(format!("{} is missing", self.place(key)))
                .with_help(format!("`help(\"{}\")` shows an example", self.function))
        };
        self.get(key)?.ok_or_else(missing)
    }

    /// The one of `choices` that the option names.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let chosen = |name: String| {
            let unknown =
                || error::unknown("value", &name, choices.iter().map(|choice| choice.0)).within(self.place(key));
            choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(unknown)
        };
        self.get(key)?.map(chosen).transpose()
    }

    /// Refuses two options that say the same thing in different ways.
    pub fn exclusive(&self, a: &str, b: &str) -> Result<()> {
        if self.has(a) && self.has(b) {
            return Err(Error::input(format!("`{}` takes option `{a}` or `{b}`, not both", self.function)));
        }
        Ok(())
    }
}
