//! The prompt. It keeps its state through errors and Ctrl-C.

use super::terminal::Terminal;
use crate::Progress;
use crate::error::{Error, Result};
use crate::script::{Console, Session};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::IsTerminal;

pub fn run(mut session: Session, terminal: &Terminal, progress: &Progress) -> Result<()> {
    let failed = |error: ReadlineError| Error::file(format!("cannot read from the terminal: {error}"));
    let mut editor = DefaultEditor::new().map_err(failed)?;
    if std::io::stdin().is_terminal() {
        terminal.say(&format!("flawlab {}. help() shows the way; Ctrl-D leaves.", env!("CARGO_PKG_VERSION")));
    }
    let mut input = String::new();
    loop {
        let at_end = match editor.readline(if input.is_empty() { "» " } else { "… " }) {
            Ok(line) if input.is_empty() && ["exit", "quit"].contains(&line.trim()) => return Ok(()),
            Ok(line) => {
                input += &(line + "\n");
                false
            }
            Err(ReadlineError::Interrupted) => {
                input.clear();
                continue;
            }
            Err(ReadlineError::Eof) => true,
            Err(error) => return Err(failed(error)),
        };
        if !at_end && session.is_unfinished(&input) {
            continue;
        }
        let entered = std::mem::take(&mut input);
        if !entered.trim().is_empty() {
            let _ = editor.add_history_entry(entered.trim_end());
            progress.resume();
            terminal.forget();
            match session.enter(entered.trim_end()) {
                Ok(value) => value.into_iter().for_each(|value| terminal.print(&value)),
                Err(diagnostic) => terminal.report(&diagnostic),
            }
        }
        progress.resume();
        if at_end {
            return Ok(());
        }
    }
}
