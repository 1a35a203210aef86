//! `flawlab submit`, against an `sbatch` that runs each job on the spot.

use super::{STUDY, computed, finish, flawlab, squares};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// Job N leaves its options in `options.N`, and what it prints in `output.N`.
const SBATCH: &str = r#"#!/bin/sh
job=101
while [ -e "options.$job" ]; do job=$((job + 1)); done
tasks=1
while [ "${1#-}" != "$1" ]; do
    echo "$1" >> "options.$job"
    case $1 in
        --array=*) tasks=$(seq $(echo "${1#--array=}" | tr - ' ')) ;;
        --partition=none) exit 1 ;;
    esac
    shift
done
for task in $tasks; do
    SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 SLURM_CPUS_ON_NODE=2 sh "$@" >> "output.$job" || exit 1
done
echo $job
"#;

/// A shell writes the file. Were it open here, another test's fork could hold it, and it could not be run.
pub fn write_program(path: &Path, text: &str) {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"cat > "$0" && chmod +x "$0""#]).arg(path).stdin(Stdio::piped());
    finish(&mut shell, text, 0);
}

fn cluster() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("study.rhai"), STUDY).unwrap();
    write_program(&folder.path().join("sbatch"), SBATCH);
    folder
}

fn submit(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = flawlab(folder, &["submit"]);
    command.args(arguments).env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command
}

#[test]
fn submit_queues_an_array_and_a_job_that_gathers() {
    let folder = cluster();
    let at = folder.path();
    let own = ["study.rhai", "--tasks", "3", "-D", "factor=2", "--threads", "1", "--quiet"];
    let passed_on = ["--time=1:00:00", "--cpus-per-task=4"];
    let printed = finish(submit(at, &own).arg("--").args(passed_on), "", 0);
    assert!(printed.stdout.contains("101") && printed.stdout.contains("102"), "{}", printed.stdout);
    assert_eq!(squares(at), [2.0, 8.0, 18.0, 32.0]);

    let array = ["--array=1-3", "--output=flawlab-%A_%a.out"];
    let gather = ["--dependency=afterok:101", "--output=flawlab-%j.out"];
    for (job, expected, cases) in [(101, array, vec![1, 2, 3, 4]), (102, gather, vec![])] {
        let options = fs::read_to_string(at.join(format!("options.{job}"))).unwrap();
        for option in expected.into_iter().chain(passed_on) {
            assert!(options.lines().any(|line| line == option), "{option} is not among\n{options}");
        }
        assert_eq!(computed(&fs::read_to_string(at.join(format!("output.{job}"))).unwrap()), cases);
    }
}

#[test]
fn submit_fails_if_nothing_is_queued() {
    let folder = cluster();
    let at = folder.path();
    finish(&mut submit(at, &["study.rhai", "--tasks", "0"]), "", 2);
    finish(&mut submit(at, &["missing.rhai", "--tasks", "2"]), "", 1);
    finish(&mut submit(at, &["study.rhai", "--tasks", "2", "--", "--partition=none"]), "", 1);
    finish(submit(at, &["study.rhai", "--tasks", "2"]).env("PATH", at.join("nowhere")), "", 1);
    assert!(!at.join("rows.csv").exists());
}

/// The threads of the program while it waits at the prompt.
#[cfg(target_os = "linux")]
fn threads(variable: &str, cpus: &str, arguments: &[&str]) -> usize {
    use std::io::{BufRead, BufReader, Write};

    let folder = tempfile::tempdir().unwrap();
    let mut command = flawlab(folder.path(), arguments);
    command.env_remove("SLURM_CPUS_PER_TASK").env_remove("SLURM_CPUS_ON_NODE").env(variable, cpus);
    let mut child = command.spawn().unwrap();
    // Some parallel work first, in case the threads start only when they are needed.
    writeln!(child.stdin.as_mut().unwrap(), "sweep(#{{ n: 1..=20 }}, |c| #{{ m: c.n }}).len").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "20");
    let count = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    assert!(child.wait().unwrap().success());
    count
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_uses_the_cpus_that_it_is_granted_unless_threads_are_given() {
    for variable in ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"] {
        let many = threads(variable, "40", &[]);
        assert!(threads(variable, "1", &[]) + 20 < many, "{variable}");
        assert!(threads(variable, "40", &["--threads", "1"]) + 20 < many, "{variable}");
    }
}
