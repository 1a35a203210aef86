//! `flawlab submit`. The ignored tests need the private cluster of `.ci/with-slurm`.

use crate::store::{computed, plain_table, study, table};
use crate::{Run, flawlab, program, write_program};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

fn slurm(program: &str, arguments: &[&str]) -> String {
    String::from_utf8(Command::new(program).args(arguments).output().unwrap().stdout).unwrap()
}

/// The numbers of the array and of the gathering job.
fn submit(folder: &Path, arguments: &[&str]) -> [String; 2] {
    let run = flawlab(folder, &[&["submit"], arguments].concat());
    let jobs: Vec<String> = run.stdout.lines().map(|line| line.split(' ').nth(1).unwrap().into()).collect();
    jobs.try_into().unwrap_or_else(|_| panic!("{}", run.stderr))
}

fn wait_for(jobs: &[String; 2]) {
    let start = Instant::now();
    while slurm("squeue", &["--noheader", "--format=%F"]).lines().any(|job| jobs.iter().any(|own| own == job)) {
        assert!(start.elapsed().as_secs() < 300, "{}", slurm("squeue", &[]));
        std::thread::sleep(Duration::from_millis(200));
    }
}

fn log(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(format!("flawlab-{name}.out"))).unwrap()
}

#[test]
fn without_sbatch_or_a_store_nothing_is_submitted() {
    let folder = study();
    std::fs::write(folder.path().join("plain.rhai"), "sweep(#{ n: [1] }, |c| #{}) // store").unwrap();
    for (file, expected) in [("study.rhai", "cannot run `sbatch`"), ("plain.rhai", "no sweep with a store")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flawlab"));
        let output = command
            .args(["submit", file, "--tasks=2"])
            .env("PATH", folder.path())
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(expected));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn the_table_equals_the_local_one_after_a_task_is_cancelled() {
    let folder = study();
    let at = folder.path();
    let jobs = submit(at, &["study.rhai", "--tasks=3", "--", "--hold", "--cpus-per-task=1"]);
    slurm("scancel", &[&format!("{}_2", jobs[0])]);
    slurm("scontrol", &["release", &jobs.join(",")]);
    wait_for(&jobs);
    assert!(
        log(at, &format!("{}_3", jobs[0])).contains("finished its 4 cases on 1 thread\n")
            && !at.join("rows.csv").exists()
    );

    let jobs = submit(at, &["study.rhai", "--tasks=3"]);
    wait_for(&jobs);
    let logs = [1, 2, 3].map(|task| log(at, &format!("{}_{task}", jobs[0])).matches("computing").count());
    assert_eq!((logs, table(at), computed(at, &[])), ([0, 4, 0], plain_table(), 0));
    assert!(log(at, &jobs[1]).contains("12 of 12 cases found"));
}

#[test]
#[ignore = "needs Slurm"]
fn users_text_stays_text_and_a_refusal_is_explained() {
    let (folder, file, text) = (study(), "a 'b' $(c).rhai", "'; touch x; \"$HOME\"\n#SBATCH --hold `");
    let script =
        "print(sweep(#{ text: param(\"text\", \"\") }, |c| #{ copy: c.text }, #{ store: \"s\" }).row(0).copy);";
    std::fs::write(folder.path().join(file), script).unwrap();
    let jobs = submit(folder.path(), &[file, "--tasks=1", "-D", &format!("text={text}")]);
    wait_for(&jobs);
    assert!(log(folder.path(), &jobs[1]).ends_with(&format!("1 of 1 case found in the store\n{text}\n")));
    let refused = flawlab(folder.path(), &["submit", "study.rhai", "--tasks=2", "--", "--partition=none"]);
    assert!(refused.status == Some(1) && refused.stderr.contains("invalid partition"), "{}", refused.stderr);
}

#[test]
fn the_array_is_cancelled_if_the_gathering_job_is_refused() {
    let folder = study();
    let at = folder.path();
    let sbatch =
        "#!/bin/sh\ncase $* in *--array=*) echo '71;far' ;; *) echo QOSMaxSubmitJobPerUserLimit >&2; exit 1 ;; esac\n";
    write_program(&at.join("sbatch"), sbatch);
    let submit = || Run::of(program(at, &["submit", "study.rhai", "--tasks=2"]).env("PATH", at), "");
    assert!(submit().stderr.contains("job 71 could not be cancelled: run `scancel --clusters=far 71`"));

    write_program(&at.join("scancel"), "#!/bin/sh\necho \"$@\" > cancelled\n");
    let run = submit();
    assert!(run.status == Some(1) && run.stdout.is_empty(), "{}", run.stdout);
    assert!(run.stderr.contains("job 71 was cancelled") && run.stderr.contains("lower `--tasks`"), "{}", run.stderr);
    assert_eq!(std::fs::read_to_string(at.join("cancelled")).unwrap(), "--clusters=far 71\n");
}

#[test]
#[ignore = "needs Slurm"]
fn jobs_may_be_quiet_and_start_in_another_folder() {
    let home = study();
    let elsewhere = study();
    std::fs::remove_file(elsewhere.path().join("study.rhai")).unwrap();
    let chdir = format!("--chdir={}", elsewhere.path().display());
    wait_for(&submit(home.path(), &["study.rhai", "--tasks=2", "--", "--quiet", &chdir]));
    assert_eq!(table(elsewhere.path()), plain_table());

    // Here sbatch does hold back the numbers.
    let jobs = submit(home.path(), &["study.rhai", "--tasks=2", "--", "-Qk"]);
    wait_for(&jobs);
    assert!(log(home.path(), &jobs[1]).contains("12 of 12 cases found"));
}

#[test]
#[ignore = "needs Slurm"]
fn too_many_tasks_are_told_the_limit() {
    let folder = study();
    let refused = flawlab(folder.path(), &["submit", "study.rhai", "--tasks=1001"]);
    assert!(refused.status == Some(1) && refused.stderr.contains("`--tasks 1000` at most"), "{}", refused.stderr);
}
