//! One case of a sweep, as a Rust program sees it.

use super::store::{Finished, Outputs, Reads, fingerprint};
use crate::error::{self, Error, Result};
use crate::formats;
use crate::table::Value;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// One combination of the parameters of a [`Sweep`](crate::Sweep).
#[derive(Debug)]
pub struct Case {
    inputs: Outputs,
    reads: Mutex<Reads>,
}

impl Case {
    pub(super) fn new(inputs: Outputs) -> Self {
        Self { inputs, reads: Mutex::default() }
    }

    /// The value that a parameter has in this case.
    pub fn value(&self, name: &str) -> Result<&Value> {
        match self.inputs.iter().find(|(known, _)| known == name) {
            Some((_, value)) => Ok(value),
            None => Err(error::unknown("parameter", name, self.inputs.iter().map(|(known, _)| known.as_str()))),
        }
    }

    /// The value of a parameter that is a number.
    pub fn number(&self, name: &str) -> Result<f64> {
        let value = self.value(name)?;
        value.as_number().ok_or_else(|| Error::input(format!("parameter `{name}` is `{value}`, not a number")))
    }

    /// Has a store compute this case again once the file has changed. Call it before reading the file.
    pub fn depends_on(&self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        let read = (path.display().to_string(), fingerprint(formats::read(path).ok().as_deref()));
        self.reads.lock().unwrap_or_else(PoisonError::into_inner).insert(read);
    }

    pub(super) fn finish<Name: Into<String>>(self, compute: impl Fn(&Self) -> Result<Vec<(Name, Value)>>) -> Finished {
        let named =
            |outputs: Vec<(Name, Value)>| outputs.into_iter().map(|(name, value)| (name.into(), value)).collect();
        let outcome = compute(&self).map(named);
        Finished { outcome, reads: self.reads.into_inner().unwrap_or_else(PoisonError::into_inner) }
    }
}
