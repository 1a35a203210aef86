//! What the rows of a stored sweep depend on: the script up to that sweep, its parameters, and the files that were read.

use super::diagnostics::offset_of;
use super::session::{Host, lock};
use super::tokens;
use crate::error::{Error, Result};
use crate::formats;
use crate::study::{Finished, Outputs, Reads, Store, fingerprint};
use rhai::NativeCallContext;
use std::cell::RefCell;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

thread_local! {
    /// What the case that runs on this thread has read.
    static CASE: RefCell<Option<Reads>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Provenance {
    /// Fingerprints cost time, so a script that cannot sweep takes none.
    is_needed: AtomicBool,
    /// What was read outside any case, or by a thread that helped one.
    reads: Mutex<Reads>,
    /// How many stored sweeps the running script has begun.
    sweeps: AtomicUsize,
    /// The text that is running, and at the prompt the script of the inputs before it.
    running: Mutex<(String, Option<String>)>,
}

pub fn may_sweep(text: &str) -> bool {
    ["sweep", "import", "eval"].iter().any(|word| text.contains(word))
}

/// The path from the working directory if it lies below that, so that a study that is moved as a whole keeps its keys.
fn shortened(path: &Path) -> String {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path).display().to_string()
}

impl Provenance {
    /// At the prompt, a sweep may yet be typed.
    pub fn expect_sweeps(&self) {
        self.is_needed.store(true, Ordering::Relaxed);
    }

    pub fn begin(&self, text: &str, before: Option<String>) {
        self.is_needed.fetch_or(may_sweep(text), Ordering::Relaxed);
        self.sweeps.store(0, Ordering::Relaxed);
        *lock(&self.running) = (text.into(), before);
    }

    /// Every file that a script reads comes through here.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let bytes = formats::read(path);
        if self.is_needed.load(Ordering::Relaxed) {
            self.note(Reads::from([(shortened(path), fingerprint(bytes.as_deref().ok()))]));
        }
        bytes
    }

    pub fn note(&self, reads: Reads) {
        CASE.with_borrow_mut(|case| match case {
            Some(own) => own.extend(reads),
            None => lock(&self.reads).extend(reads),
        });
    }

    /// All that has been read outside cases.
    pub fn reads(&self) -> Reads {
        lock(&self.reads).clone()
    }

    /// Runs one case of a sweep that began after the reads `before`.
    pub fn case(&self, before: &Reads, run: impl FnOnce() -> Result<Outputs>) -> Finished {
        let outer = CASE.replace(Some(Reads::new()));
        let (outcome, mut reads) = (run(), CASE.replace(outer).unwrap_or_default());
        // A helping thread does not say which case it read for, so that counts for all.
        reads.extend(lock(&self.reads).difference(before).cloned());
        Finished { outcome, reads }
    }

    /// Whether nothing has run yet.
    pub fn is_fresh(&self) -> bool {
        lock(&self.running).0.is_empty()
    }

    pub fn has_swept(&self) -> bool {
        self.sweeps.load(Ordering::Relaxed) > 0
    }
}

/// The part of the script that can bear on a call at `offset` of its outermost code, and whether a sweep can follow.
fn relevant(text: &str, offset: usize) -> (String, bool) {
    let code = tokens::code(text);
    let statements = tokens::statements(&code);
    let end = |statement: &[tokens::Token<'_>]| statement[statement.len() - 1].end();
    let own = statements.iter().position(|statement| end(statement) > offset).unwrap_or(statements.len() - 1);
    let functions = statements[own + 1..].iter().filter(|statement| ["fn", "private"].contains(&statement[0].text));
    let part = functions.fold(text[..end(statements[own])].to_string(), |part, function| {
        part + &text[function[0].start..end(function)]
    });
    let is_in_loop = ["for", "while", "loop", "do"].contains(&statements[own][0].text);
    (part, is_in_loop || code.iter().any(|token| token.start > offset && token.text == "sweep"))
}

/// The store for the sweep that `context` calls, and whether another sweep can follow it.
pub fn open_store(
    folder: &str,
    host: &Host,
    context: &NativeCallContext<'_>,
    captured: impl FnOnce() -> String,
) -> Result<(Store, bool)> {
    if CASE.with_borrow(Option::is_some) || rayon::current_thread_index().is_some() {
        return Err(Error::input("a sweep within a case cannot have a store").with_help("store the outer sweep"));
    }
    let provenance = &host.provenance;
    let (text, before) = lock(&provenance.running).clone();
    let is_outermost = context.call_level() <= 1
        && context.call_source().is_none_or(|source| host.source(Some(source)).is_some_and(|source| source.1 == text));
    let (script, may_go_on) = match before {
        // An input that failed is not in that script, but may have changed a variable.
        Some(before) => (format!("{before}{}\n{}", text.trim_start(), captured()), true),
        None if is_outermost => relevant(&text, offset_of(&text, context.call_position())),
        None => (text, true),
    };
    let (turn, reads) = (provenance.sweeps.fetch_add(1, Ordering::Relaxed).to_string(), provenance.reads());
    // Its cases may read the files beside the script, which are others for a copy of it elsewhere.
    let home = shortened(&host.folder_of(context.call_source()));
    let place = if home.is_empty() { Vec::new() } else { vec!["folder", &home[..]] };
    let defines = host.params.given.iter().flat_map(|(name, value)| ["-D", name, value]);
    let files = reads.iter().flat_map(|(path, fingerprint)| ["file", path, fingerprint]);
    let identity: Vec<&str> = [&script[..], &turn].into_iter().chain(place).chain(defines).chain(files).collect();
    Ok((Store::open(Path::new(folder), &identity)?, may_go_on))
}
