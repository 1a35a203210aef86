//! The library's one error type: what happened, in the user's terms, and what to try.

use std::fmt;
use std::sync::Arc;

/// The result of anything in flawlab that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`], for programs that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument or option has an impossible value.
    Input,
    /// A file cannot be read, understood or written.
    File,
    /// The model does not allow what was asked of it.
    Geometry,
    /// The problem has no unique solution, or the solver did not find it.
    Unsolvable,
    /// The job exceeds the machine's memory or a stated limit.
    TooLarge,
    /// The work was cancelled through its [`Progress`](crate::Progress).
    Interrupted,
}

/// A failure with its cause and, where there is one, a remedy. It is a miette diagnostic.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    /// An error of the given kind. Closures for loads and sources fail with one.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), help: None, source: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn file(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::File, message)
    }

    pub(crate) fn geometry(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Geometry, message)
    }

    pub(crate) fn unsolvable(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsolvable, message)
    }

    pub(crate) fn too_large(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    /// Stands for a panic that was caught, whose message has been printed.
    pub(crate) fn bug() -> Self {
        Self::input("flawlab has hit a bug").with_help("please report the message above, with the script and its model")
    }

    /// Adds what to try.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn with_source(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.source = Some(Arc::new(source));
        self
    }

    /// Puts `context` before the message, as in `file.stl: line 3: ...`.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Self {
        if self.kind != ErrorKind::Interrupted {
            self.message = format!("{context}: {}", self.message);
        }
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What to try.
    pub fn advice(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

impl miette::Diagnostic for Error {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.help.as_ref().map(|help| Box::new(help) as _)
    }
}

/// Passes a finite number above zero, and names `what` otherwise.
pub(crate) fn positive(what: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(Error::input(format!("{what} must be a finite number above 0, but is {}", crate::text::number(value))))
}

/// Passes a finite number, and names `what` otherwise.
pub(crate) fn finite(what: &str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::input(format!("{what} must be finite, but is {value}"))) }
}

/// The error for a name that is none of `known`, with the nearest one as a suggestion.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.into_iter().collect();
    let list = match known.len() {
        0 => "there are none".to_string(),
        1..=24 => format!("known: {}", known.join(", ")),
        n => format!("known: {} and {} more", known[..24].join(", "), n - 24),
    };
    let help = match crate::text::nearest(name, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`? ({list})"),
        None => list,
    };
    Error::input(format!("unknown {what} `{name}`")).with_help(help)
}
