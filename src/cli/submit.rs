//! `flawlab submit`: a stored sweep as a Slurm job array, and a job that gathers its table afterwards.

use super::slurm::sbatch;
use super::terminal::Terminal;
use crate::error::{Error, Result};
use crate::script::Console;
use crate::{formats, text};
use std::ffi::OsString;
use std::path::Path;

/// Users' text reaches a job only as arguments, so no shell ever reads it.
const TASK: &str =
    "#!/bin/sh\ntasks=$1 program=$2\nshift 2\nexec \"$program\" run --shard \"$SLURM_ARRAY_TASK_ID/$tasks\" \"$@\"\n";
const GATHER: &str = "#!/bin/sh\nprogram=$2\nshift 2\nexec \"$program\" run \"$@\"\n";

/// Those of the user's options that sbatch is given.
fn passed_on(options: &[String]) -> Result<Vec<String>> {
    let is_ours = |option: &&String| ["--array", "--wrap", "-a"].iter().any(|ours| option.starts_with(ours));
    if let Some(option) = options.iter().find(is_ours) {
        let error = Error::input(format!("`{option}` cannot be passed on"));
        return Err(error.with_help("`--tasks` sets the size of the array"));
    }
    // All that these hold back is the job's number, which is needed.
    Ok(options.iter().filter(|option| !["--quiet", "-Q"].contains(&option.as_str())).cloned().collect())
}

/// The arguments of both jobs' scripts. The paths are absolute, since `--chdir` starts a job in another folder.
fn arguments(file: &Path, tasks: usize, flags: Vec<String>) -> Result<Vec<OsString>> {
    let program = std::env::current_exe()
        .map_err(|error| Error::file(format!("cannot find this program's own file: {error}")))?;
    let file = std::path::absolute(formats::expand_home(file))
        .map_err(|error| Error::file(format!("cannot find the folder of {}: {error}", file.display())))?;
    let mut arguments = vec![tasks.to_string().into(), program.into()];
    arguments.extend(flags.into_iter().map(OsString::from));
    arguments.extend(["--".into(), file.into()]);
    Ok(arguments)
}

/// Queues both jobs or neither. `flags` are for `flawlab run`, and `options` are the user's for sbatch.
pub fn run(file: &Path, tasks: usize, flags: Vec<String>, options: &[String], terminal: &Terminal) -> Result<()> {
    let options = passed_on(options)?;
    let arguments = arguments(file, tasks, flags)?;
    let queue = |script: &str, name: &str, log: &str, fixed: &[String]| {
        let defaults = [format!("--job-name={name}"), format!("--output=flawlab-{log}.out")];
        // Of two equal options sbatch takes the later.
        sbatch(script, &[&defaults, &options[..], fixed].concat(), &arguments)
    };
    let (array, array_remarks) = queue(TASK, "flawlab", "%A_%a", &[format!("--array=1-{tasks}")])?;
    // If a task is cancelled, the gathering job must not take its whole share upon itself.
    let after = [format!("--dependency=afterok:{}", array.number), "--kill-on-invalid-dep=yes".into()];
    let (gather, gather_remarks) =
        queue(GATHER, "flawlab-gather", "%j", &after).map_err(|error| array.withdraw(error))?;

    // Nothing is printed before both are queued, since printing to a closed pipe ends the program.
    for line in array_remarks.lines().chain(gather_remarks.lines()) {
        terminal.say(line);
    }
    terminal.print(&format!("job {} computes the cases in {}", array.number, text::count(tasks, "task")));
    terminal.print(&format!(
        "job {0} then runs the whole script; unless --output says otherwise, it prints to flawlab-{0}.out",
        gather.number
    ));
    Ok(())
}
