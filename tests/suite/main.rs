//! Tests of flawlab as its users meet it: through the library, through scripts, and at the command line.

mod bodies;
mod command_line;
mod convergence;
mod driving;
mod dynamics;
mod imports;
mod joints;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod mating;
mod parts;
#[cfg(unix)]
mod prompt;
mod reports;
#[cfg(unix)]
mod saving;
mod scripts;
#[cfg(unix)]
mod slurm;
mod solvers;
#[cfg(feature = "step")]
mod step;
mod store;
mod sweeps;
mod warnings;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// What a run of the program gave.
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Run {
    /// Runs the command with `input` on its standard input.
    fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

fn program(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flawlab"));
    command.args(arguments).current_dir(folder).env("BROWSER", "true").env("TMPDIR", folder);
    command
}

fn flawlab(folder: &Path, arguments: &[&str]) -> Run {
    Run::of(&mut program(folder, arguments), "")
}

/// A shell writes the file. Were it open here, another test's fork could hold it, and it could not be run.
#[cfg(unix)]
fn write_program(path: &Path, text: &str) {
    let run = Run::of(Command::new("sh").args(["-c", r#"cat > "$0" && chmod +x "$0""#]).arg(path), text);
    assert_eq!(run.status, Some(0));
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
