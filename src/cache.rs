//! Values that are computed once, when first needed, by work that itself uses rayon.
//!
//! `OnceLock::get_or_init` would deadlock if rayon handed the waiting thread a task that asks for the same value.
//! Here two threads may both compute it, and the first to finish wins.

use crate::Result;
use std::sync::OnceLock;

pub fn try_once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

pub fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
