//! The prompt's loop and its commands. It keeps its state through errors and Ctrl-C.

use super::terminal::Terminal;
use super::{Outcome, editor};
use crate::error::{self, Error, Result};
use crate::script::{self, Console, Prompt};
use crate::{Progress, formats, text};
use rustyline::error::ReadlineError;
use std::io::IsTerminal;
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::time::Instant;

pub const COMMANDS: [(&str, &str); 6] = [
    (":help NAME", "explains a name; alone, lists these commands"),
    (":vars", "lists the variables"),
    (":load FILE", "runs a script, and keeps its variables and functions"),
    (":time CODE", "runs the code, and says how long it took"),
    (":save FILE", "writes all that has succeeded as a script that does it again"),
    (":quit", "leaves, as Ctrl-D does"),
];

fn aligned<'a>(rows: impl Iterator<Item = (&'a str, &'a str)> + Clone) -> String {
    let width = rows.clone().map(|row| row.0.len()).max().unwrap_or(0);
    rows.map(|(name, text)| format!("  {name:width$}  {text}")).collect::<Vec<_>>().join("\n")
}

/// Runs a command or an input of the language.
fn obey(input: &str, prompt: &mut Prompt, terminal: &Terminal) -> Outcome {
    let (command, argument) = input.trim().split_once(char::is_whitespace).unwrap_or((input.trim(), ""));
    let name = argument.trim().trim_matches('"');
    let path = || match name {
        "" => Err(Error::input(format!("`{command}` needs a file")).with_help(format!("as in {command} study.rhai"))),
        name if Path::new(name).extension().is_none() && !formats::expand_home(Path::new(name)).is_file() => {
            Ok(Path::new(name).with_extension("rhai"))
        }
        name => Ok(name.into()),
    };
    match command {
        "help" | "?" if name.is_empty() => terminal.print(&script::help(None)?),
        ":help" if name.is_empty() => terminal.print(&format!(
            "{}\nTab completes, the right arrow takes a grey hint, Ctrl-R searches the history, and Ctrl-C stops what runs.\n\
             A line that begins with a dot goes on with the one before. `ans` is the last result.",
            aligned(COMMANDS.into_iter())
        )),
        ":help" | "help" | "?" if !name.starts_with(['(', '=']) => terminal.print(&script::help(Some(name))?),
        ":vars" => match prompt.variables() {
            none if none.is_empty() => terminal.print("there are no variables yet"),
            all => terminal.print(&aligned(all.iter().map(|(name, summary)| (&name[..], &summary[..])))),
        },
        ":load" => prompt.run_file(&path()?)?,
        ":time" => {
            let start = Instant::now();
            obey(argument, prompt, terminal)?;
            terminal.print(&format!("{} s", text::digits(start.elapsed().as_secs_f64(), 3)));
        }
        ":save" => {
            let (path, script) = (path()?, prompt.script());
            formats::extension(&path, "a session", &["rhai"])?;
            formats::write_atomically(&path, |file| file.write_all(script.as_bytes()))?;
            terminal.say(&format!("wrote {} to {}", text::count(script.lines().count(), "line"), path.display()));
        }
        _ if command.starts_with(':') => {
            return Err(error::unknown("command", command, COMMANDS.iter().filter_map(|known| known.0.split(' ').next())).into());
        }
        _ => prompt.enter(input)?.into_iter().for_each(|value| terminal.print(&value)),
    }
    Ok(())
}

/// How the prompt ends. One who types has seen each error; whoever pipes a script in goes by the exit status.
fn ending(failures: usize, is_typed: bool) -> Result<()> {
    if is_typed || failures == 0 {
        return Ok(());
    }
    let error = Error::input(format!("{} failed", text::count(failures, "input")));
    Err(error.with_help("the prompt goes on after an error; `flawlab run -` stops at the first"))
}

/// `failures` counts the scripts that have failed before the prompt opens.
pub fn run(mut prompt: Prompt, mut failures: usize, terminal: &Terminal, progress: &Progress) -> Result<()> {
    let failed = |error: ReadlineError| Error::file(format!("cannot read from the terminal: {error}"));
    let (mut editor, is_typed) = (editor::new().map_err(failed)?, std::io::stdin().is_terminal());
    let mut history = editor::history_file().filter(|_| is_typed);
    if let Some(file) = &history {
        // At the first start there is none.
        let _ = (file.parent().map(std::fs::create_dir_all), editor.load_history(file));
    }
    if is_typed {
        let version = env!("CARGO_PKG_VERSION");
        terminal.say(&format!(
            "flawlab {version}. help() shows the way, Tab completes, :help lists the commands, Ctrl-D leaves."
        ));
    }
    let mut input = String::new();
    loop {
        progress.resume();
        let columns = editor.dimensions().map_or(80, |size| size.0.into());
        if let Some(assistant) = editor.helper_mut().filter(|_| is_typed) {
            (assistant.names, assistant.pending, assistant.columns) = (prompt.names(), input.clone(), columns);
        }
        let at_end = match editor.readline(if input.is_empty() { "» " } else { "… " }) {
            Ok(line) if input.is_empty() && ["exit", "quit", ":quit", ":q"].contains(&line.trim()) => {
                return ending(failures, is_typed);
            }
            Ok(line) => {
                input += &(line + "\n");
                false
            }
            Err(ReadlineError::Interrupted) => {
                // The up arrow brings back the lines that were dropped.
                let _ = editor.add_history_entry(std::mem::take(&mut input).trim_end());
                continue;
            }
            Err(ReadlineError::Eof) => true,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                terminal.say("that line is not UTF-8 text, and was left out");
                failures += 1;
                continue;
            }
            Err(error) => return Err(failed(error)),
        };
        if !at_end && prompt.is_unfinished(input.trim_start().strip_prefix(":time ").unwrap_or(&input)) {
            continue;
        }
        let entered = std::mem::take(&mut input);
        if !entered.trim().is_empty() {
            let _ = editor.add_history_entry(entered.trim_end());
            // Written before it runs, so that not even a crash loses it.
            if let Some((file, Err(error))) = history.as_ref().map(|file| (file, editor.append_history(file))) {
                terminal.say(&format!("warning: the history cannot be kept in {}: {error}", file.display()));
                history = None;
            }
            progress.resume();
            terminal.forget();
            let outcome =
                std::panic::catch_unwind(AssertUnwindSafe(|| obey(entered.trim_end(), &mut prompt, terminal)));
            match outcome.unwrap_or_else(|_| Err(Error::bug().into())) {
                // To ask for what has succeeded is to expect that something has not.
                Ok(()) if entered.trim_start().starts_with(":save") => failures = 0,
                Ok(()) => {}
                Err(diagnostic) => {
                    terminal.report(&diagnostic);
                    failures += 1;
                }
            }
        }
        if at_end {
            progress.resume();
            return ending(failures, is_typed);
        }
    }
}
