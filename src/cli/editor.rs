//! The line editor: its colours, completions, hints and history.

use super::repl::COMMANDS;
use super::terminal::is_coloured;
use crate::formats::expand_home;
use crate::script::tokens::{self, KEYWORDS, Kind};
use crate::script::{Completion, Names};
use rustyline::completion::Pair;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Context};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

pub type Editor = rustyline::Editor<Assistant, FileHistory>;

#[derive(Default)]
pub struct Assistant {
    pub names: Names,
    /// The lines of the input so far.
    pub pending: String,
    pub columns: usize,
    coloured: bool,
}

pub fn new() -> rustyline::Result<Editor> {
    let coloured = is_coloured(&std::io::stdout());
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(if coloured { ColorMode::Enabled } else { ColorMode::Disabled })
        .max_history_size(10_000)?;
    let mut editor = Editor::with_config(config.build())?;
    editor.set_helper(Some(Assistant { coloured, ..Assistant::default() }));
    Ok(editor)
}

/// Where the history is kept. An empty `FLAWLAB_HISTORY` keeps none.
pub fn history_file() -> Option<PathBuf> {
    match std::env::var_os("FLAWLAB_HISTORY") {
        Some(given) => (!given.is_empty()).then(|| expand_home(Path::new(&given))),
        None => Some(dirs::data_local_dir()?.join("flawlab").join("history")),
    }
}

/// The files and folders whose path begins so. A file's is followed by `end`.
fn paths(typed: &str, end: &str) -> Vec<Pair> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries =
        std::fs::read_dir(Path::new(".").join(expand_home(Path::new(folder)))).into_iter().flatten().flatten();
    let pair = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| name.starts_with(start))?;
        let is_offered = !name.contains(|c: char| c == '"' || c == '\\' || c.is_control())
            && (!name.starts_with('.') || !start.is_empty());
        let (mark, end) = if entry.path().is_dir() { ("/", "/") } else { ("", end) };
        is_offered.then(|| Pair { display: format!("{name}{mark}"), replacement: format!("{folder}{name}{end}") })
    };
    let mut pairs: Vec<Pair> = entries.filter_map(pair).collect();
    pairs.sort_by(|a, b| a.display.cmp(&b.display));
    pairs
}

impl Assistant {
    /// The script that the line so far stands in, or the command's own argument.
    fn completion(&self, line: &str) -> Completion {
        match line.strip_prefix(':').filter(|_| self.pending.is_empty()).map(|rest| rest.split_once(' ')) {
            None => self.names.complete(&format!("{}{line}", self.pending)),
            Some(None) => {
                let commands =
                    COMMANDS.iter().map(|command| command.0.trim_end_matches(char::is_uppercase).to_string());
                Completion::Words(line.len(), commands.filter(|command| command.starts_with(line)).collect())
            }
            Some(Some(("time", code))) => self.names.complete(code),
            Some(Some((_, path))) => Completion::Path(path.trim_start().len()),
        }
    }
}

impl rustyline::completion::Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (typed, mut pairs) = match self.completion(&line[..at]) {
            // In a paste, a tab at the start of a line is indentation.
            _ if line[..at].rsplit('\n').next().is_none_or(|own| own.trim().is_empty()) => {
                (0, vec![Pair { display: String::new(), replacement: "    ".into() }])
            }
            Completion::Words(typed, words) => {
                let pair = |word: String| Pair {
                    display: word.trim_end_matches(['(', ')', '"', ':', ' ']).into(),
                    replacement: word,
                };
                (typed, words.into_iter().map(pair).collect())
            }
            Completion::Path(typed) => {
                let start = at.saturating_sub(typed);
                (typed, paths(&line[start..at], if line[..start].ends_with('"') { "\"" } else { "" }))
            }
        };
        if line[at..].starts_with('"') {
            pairs.iter_mut().for_each(|pair| pair.replacement = pair.replacement.trim_end_matches('"').into());
        }
        Ok((at.saturating_sub(typed), pairs))
    }
}

/// Grey text after the cursor. The right arrow takes its first so many bytes.
pub struct Hint(String, usize);

impl rustyline::hint::Hint for Hint {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        (self.1 > 0).then(|| &self.0[..self.1])
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = Hint;

    fn hint(&self, line: &str, at: usize, _: &Context<'_>) -> Option<Hint> {
        if at < line.len() || line.len() > 10_000 {
            return None;
        }
        // Without grey, the rest of a word would look as if it had been typed.
        let rest = match self.completion(line) {
            Completion::Words(typed @ 1.., words) if words.len() == 1 && self.coloured => words[0][typed..].to_string(),
            _ => String::new(),
        };
        let signature = self.names.signature(&format!("{}{line}{rest}", self.pending));
        let used = 3 + line.rsplit('\n').next().map_or(0, |own| own.chars().count()) + rest.len();
        // A hint that wraps makes the line jump.
        let room = self.columns.saturating_sub(used % self.columns.max(1));
        let comment: String = signature
            .filter(|_| room > 12)
            .map_or(String::new(), |text| format!("  // {text}"))
            .chars()
            .take(room)
            .collect();
        (rest.len() + comment.len() > 0).then(|| Hint(format!("{rest}{comment}"), rest.len()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (text, skipped) = (format!("{}{line}", self.pending), self.pending.len());
        let (mut coloured, mut done) = (String::new(), skipped);
        for token in tokens::tokens(&text).into_iter().filter(|token| token.end() > skipped) {
            let colour = match token.kind {
                Kind::Word if KEYWORDS.contains(&token.text) => "35",
                Kind::Word if text[token.end()..].starts_with('(') => "34",
                Kind::Number => "33",
                Kind::Text => "32",
                Kind::Comment => "90",
                Kind::Word | Kind::Sign => continue,
            };
            let start = token.start.max(skipped);
            coloured += &format!("{}\x1b[{colour}m{}\x1b[0m", &text[done..start], &text[start..token.end()]);
            done = token.end();
        }
        (coloured + &text[done..]).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        format!("\x1b[90m{hint}\x1b[0m").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}
