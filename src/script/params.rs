//! Values from the command line: `-D name=value`, read by `param`.

use super::values::{self, FromScript};
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use rhai::{Dynamic, Engine};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub struct Params {
    pub given: BTreeMap<String, String>,
    read: Mutex<BTreeSet<String>>,
}

impl Params {
    pub fn new(given: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { given: given.into_iter().collect(), read: Mutex::default() }
    }

    /// The given value in the type of the default, or the default.
    pub fn read(&self, name: &str, default: Dynamic, engine: &Engine) -> Result<Dynamic> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner).insert(name.into());
        let Some(text) = self.given.get(name) else { return Ok(default) };
        if default.is_string() {
            return Ok(text.clone().into());
        }
        // A list may come without its brackets, which shells make awkward.
        let is_list = default.is_array() || default.is::<Vec3>();
        let code = if is_list && !text.contains(['[', '(']) && !text.contains("..") {
            format!("[{text}]")
        } else {
            text.clone()
        };
        let number = text.trim().parse::<i64>().map(Dynamic::from).or(text.trim().parse::<f64>().map(Dynamic::from));
        let value = number
            .ok()
            .filter(|_| !is_list)
            .or_else(|| engine.eval_expression::<Dynamic>(&code).ok())
            .unwrap_or_else(|| text.clone().into());
        let typed = match values::type_name(&default) {
            "number" if default.is_int() => i64::from_script(&value).map(Dynamic::from),
            "number" => f64::from_script(&value).map(Dynamic::from),
            "vec" => Vec3::from_script(&value).map(Dynamic::from),
            "array" => Vec::<Dynamic>::from_script(&value).map(Dynamic::from),
            name if name == values::type_name(&value) => Ok(value),
            "truth value" => Err(values::mismatch("true or false", &value)),
            name => Err(values::mismatch(&values::a(name), &value)),
        };
        typed.map_err(|error| {
            error
                .within(format!("-D {name}"))
                .with_help(format!("a parameter takes the type of its default, which is {default}"))
        })
    }

    pub fn as_comments(&self) -> String {
        self.given
            .iter()
            .map(|(name, value)| format!("// Give it -D {name}={}\n", crate::text::quoted(value)))
            .collect()
    }

    /// Refuses a given name that is not among `known`.
    pub fn check_against(&self, known: &[String]) -> Result<()> {
        match self.given.keys().find(|name| !known.contains(name)) {
            Some(name) => Err(error::unknown("parameter", name, known.iter().map(String::as_str)))
                .map_err(|error: Error| error.within("the script never reads this -D")),
            None => Ok(()),
        }
    }

    /// Refuses a given name that has not been read.
    pub fn check_all_read(&self) -> Result<()> {
        self.check_against(
            &self.read.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect::<Vec<_>>(),
        )
    }
}
