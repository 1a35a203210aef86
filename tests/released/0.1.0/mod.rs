//! What release 0.1.0 offered. This folder is never edited; a new release gets a folder of its own.
//!
//! It has its own helpers, so that no change outside it can weaken its tests.

mod command_line;
mod library;
mod reference;
mod shipped;
#[cfg(unix)]
mod slurm;
#[cfg(target_os = "linux")]
mod terminal;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0").join(name)
}

/// The program, set up to open no browser and to write only into `folder`.
fn flawlab(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flawlab"));
    command.args(arguments).current_dir(folder);
    command.env("BROWSER", "true").env("TMPDIR", folder).env("FLAWLAB_HISTORY", "");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// What a run of the program printed.
struct Printed {
    stdout: String,
    stderr: String,
}

/// Runs a command on the given input, and checks its exit status.
#[track_caller]
fn finish(command: &mut Command, input: &str, status: i32) -> Printed {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{stdout}{stderr}");
    Printed { stdout, stderr }
}

#[track_caller]
fn passes(folder: &Path, arguments: &[&str]) -> Printed {
    finish(&mut flawlab(folder, arguments), "", 0)
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// Checks that a file is there, and looks like what its extension promises.
#[track_caller]
fn assert_written(path: &Path) {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mark: &[u8] = match path.extension().unwrap().to_str().unwrap() {
        "png" => b"\x89PNG",
        "svg" => b"<svg",
        "vtu" => b"<VTKFile",
        "html" => b"<script",
        "csv" => b",",
        _ => return assert!(!bytes.is_empty(), "{} is empty", path.display()),
    };
    assert!(bytes.windows(mark.len()).any(|window| window == mark), "{} has another format", path.display());
}

/// A stored sweep of four cases, each of which prints when it is computed.
const STUDY: &str = r#"
let factor = param("factor", 1);
let rows = sweep(#{ n: 1..=4 }, |c| { print(`case ${c.n}`); #{ square: factor * c.n * c.n } }, #{ store: "store" });
rows.save("rows.csv");
"#;

/// The cases of `STUDY` that a run computed.
fn computed(stdout: &str) -> Vec<usize> {
    let mut cases = Vec::new();
    for line in stdout.lines() {
        if let Some(number) = line.strip_prefix("case ") {
            cases.push(number.parse().unwrap());
        }
    }
    cases.sort_unstable();
    cases
}

fn squares(folder: &Path) -> Vec<f64> {
    flawlab::Table::read(folder.join("rows.csv")).unwrap().numbers("square").unwrap()
}
