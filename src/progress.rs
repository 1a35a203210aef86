//! The handle that long work takes: it reports stages and warnings, and is polled for cancellation.

use crate::error::{Error, ErrorKind, Result};
use crate::parallel;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// What long work tells its listener.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage of `steps` steps begins.
    #[non_exhaustive]
    Begin {
        /// What the stage does.
        name: &'a str,
        /// How many steps it has.
        steps: u64,
    },
    /// So many more steps of the stage are done.
    Advance(u64),
    /// The stage has ended.
    End,
    /// A choice that the program made.
    Note(&'a str),
    /// A guess that the program had to make, or a reason to doubt a result.
    Warning(&'a str),
}

type Listener = dyn Fn(Event<'_>) + Send + Sync;

/// Reports on long work and cancels it. The default is silent. Clones share one cancellation flag.
#[derive(Clone, Default)]
pub struct Progress {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Progress {
    /// A handle that passes every event to `listener`, from any thread.
    pub fn new(listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self { cancelled: Arc::default(), listener: Some(Arc::new(listener)) }
    }

    /// Makes the work that holds this handle stop soon, with [`ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// A handle that is cancelled with this one, and reports nothing.
    pub(crate) fn silenced(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), listener: None }
    }

    /// A handle that reports like this one, and also writes its warnings into the log.
    pub(crate) fn logged(&self) -> (Self, Log) {
        let log = Log::default();
        let own_log = log.clone();
        let outer = self.clone();
        let listener = move |event: Event<'_>| {
            if let Event::Warning(text) = event {
                own_log.0.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
            }
            outer.tell(event);
        };
        (Self { cancelled: self.cancelled.clone(), listener: Some(Arc::new(listener)) }, log)
    }

    /// A handle that reports like this one, but only the events that pass.
    fn filtered(&self, passes: fn(&Event<'_>) -> bool) -> Self {
        let outer = self.clone();
        let listener = move |event: Event<'_>| {
            if passes(&event) {
                outer.tell(event);
            }
        };
        Self { cancelled: self.cancelled.clone(), listener: Some(Arc::new(listener)) }
    }

    /// A handle that reports like this one, but for warnings: work whose result may be dropped takes it.
    pub(crate) fn without_warnings(&self) -> Self {
        self.filtered(|event| !matches!(event, Event::Warning(_)))
    }

    /// The same without notes.
    pub(crate) fn stages_only(&self) -> Self {
        self.filtered(|event| !matches!(event, Event::Warning(_) | Event::Note(_)))
    }

    pub(crate) fn resume(&self) {
        self.cancelled.store(false, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Interrupted, "interrupted")) } else { Ok(()) }
    }

    pub(crate) fn stage(&self, name: &str, steps: usize) -> Stage<'_> {
        self.tell(Event::Begin { name, steps: steps as u64 });
        Stage(self)
    }

    pub(crate) fn note(&self, text: &str) {
        self.tell(Event::Note(text));
    }

    pub(crate) fn warn(&self, text: &str) {
        self.tell(Event::Warning(text));
    }

    fn tell(&self, event: Event<'_>) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }
}

/// The warnings that a handle has been given.
#[derive(Clone, Default)]
pub(crate) struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    /// Those since the last call.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A stage of work, which ends when it is dropped.
pub(crate) struct Stage<'a>(&'a Progress);

impl Stage<'_> {
    /// Counts `steps` as done, and fails if the work was cancelled.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.0.tell(Event::Advance(steps as u64));
        self.0.check()
    }

    /// Maps `0..n` in parallel and in order, counting a step each.
    pub fn map<T: Send>(&self, n: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
        let batch = parallel::batch(n);
        parallel::try_map(n, &|i| {
            if i.is_multiple_of(batch) { self.advance(batch) } else { self.0.check() }?;
            work(i)
        })
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.0.tell(Event::End);
    }
}
