//! Turns Rhai's errors into ours: in the user's words, at the place in the script, with what to try.

use super::catalogue::{CATALOGUE, Entry};
use super::habits;
use super::session::Host;
use super::values::{a, plain_type_name};
use crate::error::{self, Error, ErrorKind};
use crate::text;
use miette::{LabeledSpan, NamedSource, Severity, SourceOffset};
use rhai::{EvalAltResult, LexError, ParseErrorType, Position};
use std::fmt;

/// Where in which script something is. It travels as the source of an [`Error`] that comes from a closure.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Option<String>,
    pub position: Position,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}", self.position)
    }
}

impl std::error::Error for Place {}

/// An error or warning with the script's text around it.
#[derive(Debug)]
pub struct Diagnostic {
    pub error: Error,
    severity: Severity,
    code: Option<NamedSource<String>>,
    labels: Vec<LabeledSpan>,
}

pub fn offset_of(text: &str, position: Position) -> usize {
    SourceOffset::from_location(text, position.line().unwrap_or(1), position.position().unwrap_or(1))
        .offset()
        .min(text.len())
}

/// Rhai gives only where a token starts.
fn token_at(text: &str, position: Position) -> std::ops::Range<usize> {
    let start = offset_of(text, position).min(text.floor_char_boundary(text.trim_end().len().saturating_sub(1)));
    let (mut rest, is_word) = (text[start..].char_indices(), |c: char| c.is_alphanumeric() || c == '_');
    let Some((_, first)) = rest.next() else { return start..start };
    let end = match first {
        '"' => rest.find(|(_, c)| matches!(c, '"' | '\n')).map(|(i, c)| i + usize::from(c == '"')),
        _ if is_word(first) => rest.find(|(_, c)| !is_word(*c)).map(|(i, _)| i),
        _ => rest.find(|(_, c)| *c != first).map(|(i, _)| i),
    };
    start..end.map_or(text.len(), |end| start + end)
}

impl Diagnostic {
    /// `caller` is the call that led to the place, if that lies in a function.
    pub(super) fn new(error: Error, place: &Place, caller: Option<Place>, host: &Host) -> Box<Self> {
        let Some((name, text)) = host.source(place.source.as_deref()).filter(|_| !place.position.is_none()) else {
            return error.into();
        };
        let mut labels = vec![LabeledSpan::new_primary_with_span(Some("here".into()), token_at(&text, place.position))];
        let caller =
            caller.filter(|caller| host.source(caller.source.as_deref()).is_some_and(|source| source.0 == name));
        labels.extend(
            caller
                .filter(|caller| caller.position != place.position)
                .map(|caller| LabeledSpan::at(token_at(&text, caller.position), "in this call")),
        );
        Box::new(Self { error, severity: Severity::Error, code: Some(NamedSource::new(name, text)), labels })
    }

    pub(super) fn warning(mut self: Box<Self>) -> Box<Self> {
        self.severity = Severity::Warning;
        self
    }
}

impl From<Error> for Box<Diagnostic> {
    fn from(error: Error) -> Self {
        Self::new(Diagnostic { error, severity: Severity::Error, code: None, labels: Vec::new() })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.error.help()
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        self.code.as_ref().map(|code| code as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

fn suggest<'a>(error: Error, name: &str, known: impl IntoIterator<Item = &'a str>, otherwise: String) -> Error {
    error.with_help(text::nearest(name, known).map_or(otherwise, |nearest| format!("did you mean `{nearest}`?")))
}

/// `receiver` has no method or property of that name.
pub fn unknown_member(receiver: &str, name: &str, called: bool) -> Error {
    let (kind, members) = (if called { "method" } else { "property" }, || CATALOGUE.of(Some(receiver)));
    match members().find(|entry| entry.name == name) {
        Some(Entry { signature, .. }) if called => Error::input(format!("`{name}` is a property, not a method"))
            .with_help(format!("leave out the brackets: {signature}")),
        Some(Entry { signature, .. }) => {
            Error::input(format!("`{name}` is a method, not a property")).with_help(format!("call it: {signature}"))
        }
        None => {
            let error = Error::input(format!("{} has no {kind} `{name}`", a(receiver)));
            match CATALOGUE.named(name).find(|entry| entry.receiver.is_some()) {
                Some(entry) if receiver == "problem" && entry.receiver == Some("solution") => {
                    error.with_help("call `.solve()` first")
                }
                Some(entry) => error.with_help(format!("there is {}", entry.signature)),
                None if members().count() == 0 => error,
                None => suggest(
                    error,
                    name,
                    members().map(|entry| entry.name),
                    format!("`help(\"{receiver}\")` lists what it has"),
                ),
            }
        }
    }
}

/// Rhai describes the call as `name (type, type)`. It is at an `offset` of the `script`.
fn unknown_function(signature: &str, names: &[String], script: &str, offset: usize) -> Error {
    let (name, types) = signature.split_once(" (").unwrap_or((signature, ""));
    let types: Vec<&str> = types
        .strip_suffix(')')
        .unwrap_or(types)
        .split(", ")
        .filter(|name| !name.is_empty())
        .map(plain_type_name)
        .collect();
    let given = types.iter().map(|name| a(name)).collect::<Vec<_>>().join(" and ");
    if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        let error = Error::input(format!("`{name}` does not apply to {given}"));
        return if types.contains(&"array") { error.with_help(habits::for_arithmetic(script, offset)) } else { error };
    }
    let receiver = types.first().copied().filter(|&first| CATALOGUE.of(Some(first)).count() > 0);
    let callable =
        |entry: &&Entry| entry.parameters.is_some() && (entry.receiver.is_none() || entry.receiver == receiver);
    if let Some(entry) = CATALOGUE.named(name).filter(callable).max_by_key(|entry| entry.receiver) {
        let count = types.len() - usize::from(entry.receiver.is_some());
        let problem = if entry.arity().contains(&count) {
            format!("does not take {given}")
        } else {
            format!("does not take {}", text::count(count, "argument"))
        };
        let help = habits::for_call(name, count).unwrap_or_else(|| format!("it is called as {}", entry.signature));
        return Error::input(format!("`{name}` {problem}")).with_help(help);
    }
    if names.iter().any(|known| known == name) {
        let given = if types.is_empty() { "no arguments".into() } else { given };
        return Error::input(format!("`{name}` cannot be called with {given}"))
            .with_help(format!("check its parameters; a closure in a variable is called as {name}.call(...)"));
    }
    if let Some(help) = habits::for_call(name, types.len()) {
        return Error::input(format!("`{name}` does not take {}", text::count(types.len(), "argument")))
            .with_help(help);
    }
    if let Some(help) = habits::for_word(name) {
        return Error::input(format!("unknown function `{name}`")).with_help(help);
    }
    let functions = CATALOGUE.of(None).map(|entry| entry.name).chain(names.iter().map(String::as_str));
    let is_member = CATALOGUE.named(name).count() > 0;
    match receiver.or(types.first().copied().filter(|_| is_member)) {
        Some(receiver)
            if is_member
                || text::nearest(
                    name,
                    CATALOGUE.of(Some(receiver)).map(|entry| entry.name).chain(functions.clone()),
                )
                .is_none_or(|best| CATALOGUE.of(Some(receiver)).any(|entry| entry.name == best)) =>
        {
            unknown_member(receiver, name, true)
        }
        _ => suggest(
            Error::input(format!("unknown function `{name}`")),
            name,
            functions,
            "`help()` lists the functions".into(),
        ),
    }
}

/// The error is at an `offset` of the `script`.
fn syntax(problem: &ParseErrorType, script: &str, offset: usize) -> Error {
    let rest = &script[offset..];
    let error = Error::input(format!("syntax error: {}", problem.to_string().trim_start_matches("Syntax error: ")));
    let is_typeset = rest.starts_with(|c: char| !c.is_ascii());
    if let Some(help) = habits::for_syntax(script, offset).filter(|_| !is_typeset) {
        return error.with_help(help);
    }
    match problem {
        _ if rest.starts_with(['“', '”', '„', '‘', '’', '«', '»']) => {
            error.with_help("this is a typographic quote; write a plain \"")
        }
        _ if rest.starts_with(['−', '–', '—']) => error.with_help("this is a typographic dash; write a plain -"),
        ParseErrorType::BadInput(LexError::MalformedEscapeSequence(_)) => error.with_help(
            "a backslash starts an escape: write a path with /, or as a raw string such as #\"C:\\models\\part.stl\"#",
        ),
        ParseErrorType::BadInput(LexError::MalformedChar(_)) => error.with_help("strings take double quotes"),
        ParseErrorType::Reserved(word) => {
            error.with_help(format!("`{word}` is reserved: choose another name, or put a map key in quotes"))
        }
        _ if rest.starts_with('.') && rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
            error.with_help("a number starts with a digit: write 0.5")
        }
        _ if rest.starts_with(':') => error.with_help("a map of options starts with #, as in #{ degree: 3 }"),
        _ => error,
    }
}

/// The cause of a failure, its place, and the outermost call that led there. `names` are the script's own.
pub fn explain(
    mut failure: EvalAltResult,
    mut place: Place,
    host: &Host,
    names: &[String],
) -> (Error, Place, Option<Place>) {
    use EvalAltResult as E;
    let mut caller = None;
    loop {
        place.position = failure.position().or_else(place.position);
        let (E::ErrorInFunctionCall(_, source, inner, _) | E::ErrorInModule(source, inner, _)) = failure else { break };
        caller.get_or_insert(place.clone());
        if !inner.position().is_none() {
            place.source = Some(source).filter(|source| !source.is_empty()).or(place.source);
        }
        failure = *inner;
    }
    let text = host.source(place.source.as_deref()).map(|source| source.1).unwrap_or_default();
    let offset = offset_of(&text, place.position);
    let before = &text[..offset];
    let error = match failure {
        E::ErrorRuntime(value, _) => {
            value.clone().try_cast::<Error>().unwrap_or_else(|| Error::input(format!("the script threw {value:?}")))
        }
        E::ErrorTerminated(..) => Error::new(ErrorKind::Interrupted, "interrupted"),
        E::ErrorParsing(problem, _) => syntax(&problem, &text, offset),
        E::ErrorFunctionNotFound(signature, _) => unknown_function(&signature, names, &text, offset),
        E::ErrorVariableNotFound(name, _) => {
            let error = Error::input(format!("unknown variable `{name}`"));
            match CATALOGUE.of(None).find(|entry| entry.name.eq_ignore_ascii_case(&name) && entry.parameters.is_some())
            {
                _ if names.contains(&name) || before.contains(&format!("let {name} ")) => {
                    error.with_help("a function sees no variables but its parameters, and a block keeps its own")
                }
                _ if let Some(help) = habits::for_variable(&name, &text, offset) => error.with_help(help),
                Some(entry) => error.with_help(format!("there is the function {}", entry.signature)),
                None => {
                    suggest(error, &name, names.iter().map(String::as_str), format!("make it with `let {name} = ...;`"))
                }
            }
        }
        E::ErrorPropertyNotFound(name, _) => {
            let keys = CATALOGUE.entries.iter().flat_map(|entry| entry.returns.split([' ', ',', '{', '}', '#']));
            let written =
                text.split(':').filter_map(|part| part.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
            suggest(
                Error::input(format!("the map has no key `{name}`")),
                &name,
                keys.chain(written).filter(|key| *key != name),
                "`.keys()` lists its keys".into(),
            )
        }
        E::ErrorDotExpr(message, _) => match message.split('\'').collect::<Vec<_>>()[..] {
            [_, name, middle, receiver, ..] if middle.contains("setter") => {
                Error::input(format!("`{name}` of {} cannot be set", a(plain_type_name(receiver))))
                    .with_help("values never change: make a new one")
            }
            [_, name, _, receiver, ..] => unknown_member(plain_type_name(receiver), name, false),
            _ => Error::input(message),
        },
        E::ErrorMismatchDataType(wanted, given, _) | E::ErrorMismatchOutputType(wanted, given, _) => {
            let whole = wanted == "i64" && given == "f64";
            let error = Error::input(format!(
                "expected {}, but got {}",
                a(if whole { "whole number" } else { plain_type_name(&wanted) }),
                a(if whole { "real one" } else { plain_type_name(&given) })
            ));
            if whole { error.with_help("`round(x)` and `floor(x)` give whole numbers") } else { error }
        }
        E::ErrorIndexingType(signature, _) => Error::input(format!(
            "{} cannot be indexed like this",
            a(plain_type_name(signature.split(" [").next().unwrap_or("")))
        )),
        E::ErrorDataRace(name, _) => {
            Error::input(format!("`{name}` is used in a closure while one of its own methods runs"))
                .with_help(format!("give the closure a copy: `let copy = {name};`"))
        }
        E::ErrorStackOverflow(_) => {
            Error::too_large(format!("calls are nested deeper than the limit of {}", super::session::MAX_CALLS))
                .with_help("check that the recursion ends, or write a loop")
        }
        E::ErrorDataTooLarge(reason, _) => super::memory::runaway(reason),
        E::ErrorModuleNotFound(name, _) => {
            error::unknown("module", &name, []).with_help("name it first: import \"file\" as name;")
        }
        mut other => Error::input(other.clear_position().to_string()),
    };
    // A closure that failed within a call knows its own place better.
    match std::error::Error::source(&error).and_then(|source| source.downcast_ref::<Place>()).cloned() {
        Some(inner) => (error, inner, caller.or(Some(place))),
        None => (error, place, caller),
    }
}
