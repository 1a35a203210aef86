//! A session that is fed input by input: `ans`, lines that go on with the input before, and the script of it all.

use super::diagnostics::{Diagnostic, offset_of};
use super::names::Names;
use super::replay::{self, Step};
use super::session::{Session, read_script};
use super::tokens::{self, Kind, Token};
use crate::error::Error;
use rhai::{Dynamic, ParseErrorType, Position, Scope};
use std::path::Path;

/// Rhai does not say which input a function came from, so all inputs are one source with one numbering of lines.
const SOURCE: &str = "prompt";

/// The last input, while it lacks its semicolon.
#[derive(Clone)]
struct Open {
    text: String,
    /// The lines and the steps before it, and the variables as they were.
    before: (usize, usize, Scope<'static>),
    succeeded: bool,
    /// Whether a line that went on with it has failed, and was undone.
    is_broken: bool,
}

pub struct Prompt {
    session: Session,
    transcript: String,
    steps: Vec<Step>,
    open: Option<Open>,
    may_sweep: bool,
    may_draw: bool,
}

/// Whether a file would read this input as the rest of the statement on the line before.
fn goes_on(input: &str, code: &[Token<'_>]) -> bool {
    code.first().is_some_and(|first| match first.text {
        // A sign that sticks to its number at the margin begins a new input.
        "+" | "-" => first.start > 0 || input[first.end()..].starts_with(' '),
        text => [".", "*", "/", "&", "|", "||", ";", "else", "catch"].contains(&text),
    })
}

/// The start of a statement that has the same value as `statement` had, if a method can simply be called on that.
fn stand_in(statement: &[Token<'_>]) -> Option<String> {
    let (start, value) = match statement {
        [keyword, name, equals, value @ ..] if (keyword.text, equals.text) == ("let", "=") => {
            (format!("let {0} = {0}", name.text), value)
        }
        _ => ("ans".into(), statement),
    };
    let is_link =
        |token: &Token<'_>| token.text == "." || (token.kind == Kind::Word && !tokens::KEYWORDS.contains(&token.text));
    tokens::outermost(value).all(is_link).then_some(start)
}

impl Prompt {
    pub fn new(session: Session) -> Self {
        Self { session, transcript: String::new(), steps: Vec::new(), open: None, may_sweep: false, may_draw: false }
    }

    /// Whether more lines could make a whole input of this one.
    pub fn is_unfinished(&self, input: &str) -> bool {
        let joined = match &self.open {
            Some(open) if goes_on(input, &tokens::code(input)) => format!("{}\n{input}", open.text),
            _ if input.trim_start().starts_with('.') => format!("ans {input}"),
            _ => input.into(),
        };
        // With a blank line added, only an error that ran out of input is placed beyond the last line.
        let Err(error) = self.session.engine().compile(format!("{joined}\n\n")) else { return false };
        let at_end = error.position().line().is_none_or(|line| line > joined.lines().count());
        let open_string = matches!(error.err_type(), ParseErrorType::BadInput(rhai::LexError::UnterminatedString))
            && joined.matches('`').count() % 2 == 1;
        open_string || at_end
    }

    /// Runs one input and returns its value as text. The value becomes `ans`.
    pub fn enter(&mut self, input: &str) -> Result<Option<String>, Box<Diagnostic>> {
        let (code, lines) = (tokens::code(input), self.transcript.lines().count());
        self.transcript += &format!("{input}\n");
        let Some(first) = code.first() else {
            self.open.iter_mut().for_each(|open| open.text += &format!("\n{input}"));
            return Ok(None);
        };
        let (mut text, mut before) = (input.to_string(), (lines, self.steps.len(), self.session.scope.clone()));
        let shown = code.last().is_some_and(|last| last.text != ";");
        // What runs, after how many lines of the transcript.
        let mut run = (text.clone(), lines);
        let continued = self.open.take().filter(|_| goes_on(input, &code));
        let mut undo = None;
        match continued {
            // One who types corrects the line, but a paste goes on, and would leave out a load or a support.
            Some(open) if open.is_broken && first.start > 0 => {
                self.open = Some(open).filter(|_| shown);
                return Err(Error::input("this line was left out, since the one before it failed")
                    .with_help("enter the whole statement again")
                    .into());
            }
            Some(open) => {
                // A paste comes line by line on some terminals. Going on from the value saves solving again.
                let last = tokens::statements(&tokens::code(&open.text)).pop().and_then(stand_in);
                let steps = self.steps.split_off(open.before.1);
                undo = open.succeeded.then(|| (Open { is_broken: true, ..open.clone() }, steps, before.2));
                (text, before) = (format!("{}\n{input}", open.text), open.before);
                run = match last.filter(|_| open.succeeded && [".", ";"].contains(&first.text)) {
                    Some(start) => (format!("{start}\n{input}"), lines - 1),
                    None => {
                        self.session.scope = before.2.clone();
                        (text.clone(), before.0)
                    }
                };
            }
            None if first.text == "." && lines > 0 => {
                (text, run) = (format!("ans{}", &input[first.start..]), (format!("ans\n{input}"), lines - 1));
            }
            None => {}
        }
        let padded = "\n".repeat(run.1) + run.0.as_str();
        self.look_back(&text);
        let outcome = self.session.evaluate(SOURCE, &self.transcript, &padded, shown);
        if let (Err(_), Some((open, steps, scope))) = (&outcome, undo) {
            (self.open, self.session.scope) = (Some(open), scope);
            self.steps.extend(steps);
            return outcome.map(|_| None);
        }
        let failed_at = outcome.as_ref().err().map(|_| self.session.failed_at);
        // The text that is recorded and the one that ran end alike.
        let end = failed_at.map(|at| text.len().saturating_sub(padded.len() - offset_of(&padded, at)));
        self.record(&text, end, outcome.as_ref().is_ok_and(|value| !value.is_unit()).then_some(shown));
        self.open = shown.then_some(Open { text, before, succeeded: outcome.is_ok(), is_broken: false });
        let value = outcome?;
        if !value.is_unit() {
            self.session.scope.set_or_push("ans", value.clone());
        }
        Ok(self.session.display(value).filter(|_| shown))
    }

    /// Runs a script, whose variables and functions stay.
    pub fn run(&mut self, name: &str, text: &str) -> Result<(), Box<Diagnostic>> {
        self.open = None;
        self.session.failed_at = Position::NONE;
        self.look_back(text);
        let outcome = self.session.run(name, text, false);
        self.record(text, outcome.as_ref().err().map(|_| offset_of(text, self.session.failed_at)), None);
        if let Some((step, folder)) = self.steps.last_mut().zip(Path::new(name).parent()) {
            step.code = replay::anchored(&step.code, folder);
        }
        outcome.map(drop)
    }

    pub fn run_file(&mut self, path: &Path) -> Result<(), Box<Diagnostic>> {
        let path = &crate::formats::expand_home(path);
        self.run(&path.display().to_string(), &read_script(path)?)
    }

    /// Tells the session what a stored sweep or a page in `input` would come after.
    fn look_back(&mut self, input: &str) {
        self.may_draw |= ["save", "show", "import"].iter().any(|word| input.contains(word));
        if self.may_draw {
            self.session.tell_story("typed at the prompt", &self.script(), input);
        }
        self.may_sweep |= super::provenance::may_sweep(input);
        if self.may_sweep {
            self.session.before = self.script();
        }
    }

    /// Keeps the statements of `text` that came before the place of its failure, and the functions if it compiled.
    fn record(&mut self, text: &str, failure: Option<usize>, shown: Option<bool>) {
        let (code, mut step, mut from) = (tokens::code(text), Step { code: String::new(), value: None }, 0);
        let statements = tokens::statements(&code);
        let compiled = failure.is_none() || !self.session.failed_at.is_none();
        let last = statements.iter().rposition(|statement| statement[0].text != "fn" && statement[0].text != ";");
        for (i, statement) in statements.iter().enumerate() {
            let (first, end) = (statement[0], statement[statement.len() - 1]);
            let comments = text[std::mem::replace(&mut from, end.end())..first.start].trim_start_matches(' ');
            let own = text[first.start..end.end()].trim_end_matches(';').trim_end();
            if Some(i) == last && shown.is_some() {
                step.code += comments;
                step.value = shown.map(|shown| (own.into(), shown));
            } else if compiled && (first.text == "fn" || failure.is_none_or(|at| end.end() <= at)) {
                let gap = if comments.is_empty() && i > 0 { " " } else { comments };
                step.code += &format!("{gap}{own}{}", if first.text == "fn" { "" } else { ";" });
            }
        }
        if step.value.is_none() && failure.is_none() {
            step.code += &text[from..];
        }
        self.steps.push(step);
    }

    /// A script that does again what has succeeded so far, and prints what was shown.
    pub fn script(&self) -> String {
        self.session.defines() + replay::script(&self.steps).as_str()
    }

    /// Each variable's name and value, in the order in which they were last made.
    fn values(&self) -> Vec<(&str, &Dynamic)> {
        let mut seen = std::collections::HashSet::new();
        let mut all: Vec<_> = self.session.scope.iter_raw().map(|(name, _, value)| (name, value)).collect();
        all.retain(|(name, _)| seen.insert(*name));
        all.reverse();
        all
    }

    /// Each variable's name, with the first line of how it prints.
    pub fn variables(&self) -> Vec<(String, String)> {
        let summary = |value: &Dynamic| self.session.summary(value.flatten_clone());
        self.values().into_iter().map(|(name, value)| (name.into(), summary(value))).collect()
    }

    pub fn names(&self) -> Names {
        let mut names = Names { functions: self.session.functions().collect(), ..Names::default() };
        self.values().into_iter().for_each(|(name, value)| names.add_variable(name, value));
        names
    }
}
