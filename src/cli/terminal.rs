//! Results on stdout; progress bars, notes, warnings and errors on stderr.

use crate::error::ErrorKind;
use crate::script::{Console, Diagnostic};
use crate::{Event, Progress};
use indicatif::{ProgressBar, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};
use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A stage that is over sooner gets no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(150);

#[derive(Default)]
struct State {
    /// How many stages are open. Only the outermost is shown.
    open: usize,
    /// The outermost stage's name, steps, steps done and start.
    stage: Option<(String, u64, u64, Instant)>,
    bar: Option<ProgressBar>,
    /// A loop or a sweep would say the same thing many times.
    said: HashSet<String>,
}

pub struct Terminal {
    quiet: bool,
    shows_bars: bool,
    state: Mutex<State>,
}

/// Whether to colour what goes to this stream.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, shows_bars: !quiet && std::io::stderr().is_terminal(), state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A handle that reports here, and that Ctrl-C cancels. A second Ctrl-C ends a program that has not stopped yet.
    pub fn progress(self: &Arc<Self>) -> Progress {
        let terminal = self.clone();
        let progress = Progress::new(move |event| terminal.hear(event));
        let (handle, mut first) = (progress.clone(), Instant::now());
        // Without the handler Ctrl-C still ends the program, so its failure is no reason to stop.
        let _ = ctrlc::set_handler(move || match handle.is_cancelled() {
            true if first.elapsed() > Duration::from_secs(3) => std::process::exit(130),
            true => {}
            false => {
                first = Instant::now();
                handle.cancel();
            }
        });
        progress
    }

    fn hear(&self, event: Event<'_>) {
        match event {
            Event::Note(text) if !self.quiet => self.say_once(format!("note: {text}")),
            Event::Warning(text) => self.say_once(format!("warning: {text}")),
            Event::Begin { .. } | Event::Advance(_) | Event::End if self.shows_bars => self.state().track(event),
            _ => {}
        }
    }

    fn say_once(&self, text: String) {
        if self.state().said.insert(text.clone()) {
            self.say(&text);
        }
    }

    /// Lets notes and warnings be said again.
    pub fn forget(&self) {
        self.state().said.clear();
    }

    fn write(&self, stream: &mut dyn Write, text: &str) -> std::io::Result<()> {
        let mut write = || writeln!(stream, "{text}");
        match &self.state().bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn say(&self, text: &str) {
        let _ = self.write(&mut std::io::stderr(), text);
    }

    fn open(&self, path: &Path) {
        if !super::browser::open(path) && !self.quiet {
            self.say("note: there is no browser at hand; open this file in one:");
        }
    }

    pub fn report(&self, diagnostic: &Diagnostic) {
        if diagnostic.error.kind() == ErrorKind::Interrupted {
            // The terminal has echoed ^C, perhaps on the line of a progress bar.
            return self.say(if self.shows_bars { "\r\x1b[Kinterrupted" } else { "interrupted" });
        }
        let theme =
            if is_coloured(&std::io::stderr()) { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let mut text = String::new();
        // The terminal wraps long lines itself, and a log is easier to search without breaks.
        match GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).render_report(&mut text, diagnostic) {
            Ok(()) => self.say(text.trim_matches('\n')),
            Err(_) => self.say(&format!("error: {diagnostic}")),
        }
    }
}

impl State {
    fn track(&mut self, event: Event<'_>) {
        match (event, &mut self.stage) {
            (Event::Begin { name, steps }, stage) => {
                stage.get_or_insert_with(|| (name.into(), steps, 0, Instant::now()));
                self.open += 1;
            }
            (Event::Advance(count), Some((name, steps, done, start)))
                if start.elapsed() > PATIENCE || self.open == 1 =>
            {
                *done += if self.open == 1 { count } else { 0 };
                if start.elapsed() > PATIENCE {
                    let style = || {
                        ProgressStyle::with_template("{msg} {bar:30} {percent}% {elapsed}")
                            .unwrap_or_else(|_| ProgressStyle::default_bar())
                    };
                    let bar = self
                        .bar
                        .get_or_insert_with(|| ProgressBar::new(*steps).with_style(style()).with_message(name.clone()));
                    bar.set_position(*done);
                }
            }
            (Event::End, _) => {
                self.open = self.open.saturating_sub(1);
                if self.open == 0 {
                    self.stage = None;
                    self.bar.take().inspect(|bar| bar.finish_and_clear());
                }
            }
            _ => {}
        }
    }
}

impl Console for Terminal {
    fn print(&self, text: &str) {
        match self.write(&mut std::io::stdout(), text) {
            // Whoever read the output, such as `head`, has all that it wants.
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => std::process::exit(0),
            Err(error) => {
                self.say(&format!("error: cannot write the results: {error}"));
                std::process::exit(1)
            }
            Ok(()) => {}
        }
    }

    fn warn(&self, warning: &Diagnostic) {
        self.report(warning);
    }

    fn show(&self, path: &Path) {
        self.open(path);
        self.print(&path.display().to_string());
    }
}

/// The terminal for a script that must leave stdout to JSON.
pub struct Aside(pub Arc<Terminal>);

impl Console for Aside {
    fn print(&self, text: &str) {
        self.0.say(text);
    }

    fn warn(&self, warning: &Diagnostic) {
        self.0.report(warning);
    }

    fn show(&self, path: &Path) {
        self.0.open(path);
        self.print(&path.display().to_string());
    }
}
