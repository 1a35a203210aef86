//! Tests of flawlab as its users meet it: through the library, through scripts, and at the command line.

mod bodies;
mod command_line;
mod convergence;
mod imports;
#[cfg(target_os = "linux")]
mod limits;
mod mating;
#[cfg(unix)]
mod prompt;
mod scripts;
#[cfg(unix)]
mod slurm;
mod solvers;
#[cfg(feature = "step")]
mod step;
mod store;
mod tutorial;
mod warnings;

use std::path::Path;
use std::process::Command;

/// What a run of the program gave.
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn flawlab(folder: &Path, arguments: &[&str]) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_flawlab"))
        .args(arguments)
        .current_dir(folder)
        .env("BROWSER", "true")
        .env("TMPDIR", folder)
        .output()
        .unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
