//! Script closures that outlive their call and run on many threads at once.

// Rhai marks its stored call context as volatile by calling it deprecated; it is the only way to keep one.
#![allow(deprecated)]

use super::diagnostics::{self, Place};
use super::session::Host;
use crate::error::{Error, Result};
use rhai::{Dynamic, FnPtr, FuncArgs, NativeCallContext, NativeCallContextStore};
use std::sync::Arc;

pub struct Closure {
    function: FnPtr,
    context: NativeCallContextStore,
    host: Arc<Host>,
}

/// A copy with no shared part. A shared variable is locked while a method runs on it, and other threads then fail.
fn unshared(value: &Dynamic, depth: usize) -> Dynamic {
    let mut value = value.flatten_clone();
    // A closure can capture itself.
    let each = |item: &mut Dynamic| *item = if depth < 16 { unshared(item, depth + 1) } else { item.clone() };
    if let Ok(mut items) = value.as_array_mut() {
        items.iter_mut().for_each(each);
    }
    if let Ok(mut map) = value.as_map_mut() {
        map.values_mut().for_each(each);
    }
    if let Some(mut function) = value.write_lock::<FnPtr>() {
        function.iter_curry_mut().for_each(each);
    }
    value
}

impl Closure {
    /// What it has captured keeps the values of this moment, and each call gets a copy.
    pub fn new(mut function: FnPtr, context: &NativeCallContext<'_>, host: &Arc<Host>) -> Self {
        function.iter_curry_mut().for_each(|value| *value = unshared(value, 0));
        Self { function, context: context.store_data(), host: host.clone() }
    }

    /// What it has captured, as text.
    pub fn captured(&self, describe: impl Fn(&Dynamic) -> String) -> String {
        self.function.iter_curry().map(describe).collect::<Vec<_>>().join("\n")
    }

    /// The fewest arguments that it can be called with, if it is a script's and takes any.
    pub fn parameters(&self, context: &NativeCallContext<'_>) -> Option<usize> {
        let namespaces = context.iter_namespaces().flat_map(|module| module.iter_script_fn_info());
        let own = namespaces.filter(|&(_, _, name, _, _)| name == self.function.fn_name());
        own.filter_map(|(_, _, _, count, _)| count.checked_sub(self.function.curry().len()).filter(|&left| left > 0))
            .min()
    }

    /// Calls it and converts the result. An error points into the closure, or at the call that was given it.
    pub fn call<T>(&self, argument: Dynamic, convert: impl FnOnce(&Dynamic) -> Result<T>) -> Result<T> {
        self.call_with((argument,), convert)
    }

    /// The same with any arguments.
    pub fn call_with<T>(&self, arguments: impl FuncArgs, convert: impl FnOnce(&Dynamic) -> Result<T>) -> Result<T> {
        let engine = self.host.engine.upgrade().ok_or_else(|| Error::input("the session of this closure has ended"))?;
        let given_at = || Place { source: self.context.global.source().map(String::from), position: self.context.pos };
        match self.function.call_within_context::<Dynamic>(&self.context.create_context(&engine), arguments) {
            Ok(value) => convert(&value).map_err(|error| error.within("the closure's result").with_source(given_at())),
            Err(failure) => {
                let (error, place, _) = diagnostics::explain(*failure, given_at(), &self.host, &[]);
                Err(error.with_source(place))
            }
        }
    }
}
