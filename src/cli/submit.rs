//! `flawlab submit`: a stored sweep as a Slurm job array, and a job that gathers its table afterwards.

use super::terminal::Terminal;
use crate::error::{Error, Result};
use crate::script::Console;
use crate::text;
use std::ffi::OsString;
use std::io::Write;
use std::process::Command;

/// Users' text reaches a job only as arguments, so no shell ever reads it.
const TASK: &str =
    "#!/bin/sh\ntasks=$1 program=$2\nshift 2\nexec \"$program\" run --shard \"$SLURM_ARRAY_TASK_ID/$tasks\" \"$@\"\n";
const GATHER: &str = "#!/bin/sh\nprogram=$2\nshift 2\nexec \"$program\" run \"$@\"\n";

/// The CPUs that Slurm has granted this process, if it runs in a job. Not every cluster enforces them.
pub fn granted_cpus() -> Option<usize> {
    let counts = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok()?.parse().ok());
    counts.filter(|&count| count > 0).min()
}

/// Queues a job and returns its number. Of two equal options sbatch takes the later.
fn sbatch(script: &str, options: [&[String]; 3], arguments: &[OsString], terminal: &Terminal) -> Result<u64> {
    let unwritable = |error| {
        Error::file(format!("cannot write the job's script: {error}")).with_help("check the free space in TMPDIR")
    };
    let mut file = tempfile::NamedTempFile::new().map_err(unwritable)?;
    file.write_all(script.as_bytes()).map_err(unwritable)?;
    let output =
        Command::new("sbatch").args(options.concat()).arg("--parsable").arg(file.path()).args(arguments).output();
    let output = output.map_err(|error| {
        Error::file(format!("cannot run `sbatch`: {error}"))
            .with_help("submit from a machine that has Slurm; elsewhere, `flawlab run --shard I/N` computes one share")
    })?;
    let [printed, said] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).trim().to_string());
    // A site's own messages may stand before the number, and a cluster's name after it.
    match printed
        .lines()
        .rev()
        .find_map(|line| line.split(';').next()?.parse().ok())
        .filter(|_| output.status.success())
    {
        Some(job) => {
            said.lines().for_each(|line| terminal.say(line));
            Ok(job)
        }
        None => {
            Err(Error::input(format!("Slurm did not take the job: {}", if said.is_empty() { printed } else { said }))
                .with_help("check the options after `--`; the stored cases are kept"))
        }
    }
}

/// `run` holds the arguments of `flawlab run`, and `options` the user's for sbatch.
pub fn run(tasks: usize, run: Vec<OsString>, options: &[String], terminal: &Terminal) -> Result<()> {
    let is_ours = |option: &&String| ["--array", "--wrap", "-a"].iter().any(|ours| option.starts_with(ours));
    if let Some(option) = options.iter().find(is_ours) {
        return Err(
            Error::input(format!("`{option}` cannot be passed on")).with_help("`--tasks` sets the size of the array")
        );
    }
    let program = std::env::current_exe()
        .map_err(|error| Error::file(format!("cannot find this program's own file: {error}")))?;
    let arguments = [vec![tasks.to_string().into(), program.into()], run].concat();
    let defaults = |name: &str, log: &str| [format!("--job-name={name}"), format!("--output=flawlab-{log}.out")];
    let array =
        sbatch(TASK, [&defaults("flawlab", "%A_%a"), options, &[format!("--array=1-{tasks}")]], &arguments, terminal)?;
    terminal.print(&format!("job {array} computes the cases in {}", text::count(tasks, "task")));
    // If a task is cancelled, the gathering job must not take its whole share upon itself.
    let after = [format!("--dependency=afterok:{array}"), "--kill-on-invalid-dep=yes".into()];
    let gather = sbatch(GATHER, [&defaults("flawlab-gather", "%j"), options, &after], &arguments, terminal).map_err(
        |error| {
            error.with_help(format!(
                "job {array} is queued all the same; once it has ended, `flawlab run` gathers the table"
            ))
        },
    )?;
    terminal.print(&format!(
        "job {gather} then runs the whole script; unless --output says otherwise, it prints to flawlab-{gather}.out"
    ));
    Ok(())
}
