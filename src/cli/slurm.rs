//! Slurm's programs: queueing a job, and taking it back.

use crate::error::{Error, Result};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::Command;

/// The CPUs that Slurm has granted this process, if it runs in a job. Not every cluster enforces them.
pub fn granted_cpus() -> Option<usize> {
    let counts = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok()?.parse().ok());
    counts.filter(|&count| count > 0).min()
}

/// What a program printed, if it ran well.
fn ask(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The most tasks that an array may have here.
fn most_tasks() -> Option<usize> {
    let settings = ask("scontrol", &["show", "config"])?;
    let number_after = |key: &str| -> Option<usize> {
        let rest = settings.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    // Each task's number must lie below MaxArraySize, and ours begin at 1.
    let by_number = number_after("MaxArraySize")?.saturating_sub(1);
    Some(number_after("max_array_tasks").map_or(by_number, |count| count.min(by_number)))
}

/// What to try after sbatch has said this.
fn advice(said: &str) -> String {
    const SHARES: &str = "each task then computes more of the cases";
    if said.contains("Invalid job array specification") {
        return match most_tasks() {
            Some(0) => "this cluster takes no job arrays; `flawlab run --shard I/N` computes one share".into(),
            Some(most) => format!("this cluster's MaxArraySize allows `--tasks {most}` at most; {SHARES}"),
            None => format!("lower `--tasks` to below the cluster's MaxArraySize; {SHARES}"),
        };
    }
    if said.contains("MaxSubmit") {
        return format!("the cluster limits how many jobs you may queue, so lower `--tasks`; {SHARES}");
    }
    "check the options after `--`; the stored cases are kept".into()
}

pub struct Job {
    pub number: u64,
    /// Where it runs, if the options have named a cluster.
    cluster: Option<String>,
}

impl Job {
    /// A site's own messages may stand before the number, and a cluster's name after it.
    fn from_output(printed: &str) -> Option<Self> {
        printed.lines().rev().find_map(|line| {
            let mut parts = line.trim().split(';');
            Some(Self { number: parts.next()?.parse().ok()?, cluster: parts.next().map(String::from) })
        })
    }

    /// The job that was queued from this file, whose name no other has.
    fn from_queue(script: &Path) -> Option<Self> {
        let queue = ask("squeue", &["--me", "--all", "--noheader", "--states=all", "--format=%F %o"])?;
        let line = queue.lines().find(|line| line.contains(&*script.to_string_lossy()))?;
        Some(Self { number: line.split(' ').next()?.parse().ok()?, cluster: None })
    }

    /// Cancels the job because of `error`, and adds to the error what has become of it.
    pub fn withdraw(&self, error: Error) -> Error {
        let number = self.number.to_string();
        let cluster = self.cluster.as_ref().map(|name| format!("--clusters={name}"));
        let arguments: Vec<&str> = cluster.iter().chain([&number]).map(String::as_str).collect();
        let fate = match ask("scancel", &arguments) {
            Some(_) => format!("job {number} was cancelled"),
            None => format!("job {number} could not be cancelled: run `scancel {}`", arguments.join(" ")),
        };
        let help = format!("{fate}; {}", error.advice().unwrap_or("submit again"));
        error.with_help(help)
    }
}

/// Queues a job, and returns it with what sbatch has remarked. After an error, nothing stays in the queue.
pub fn sbatch(script: &str, options: &[String], arguments: &[OsString]) -> Result<(Job, String)> {
    let unwritable = |error| {
        Error::file(format!("cannot write the job's script: {error}")).with_help("check the free space in TMPDIR")
    };
    let mut file = tempfile::NamedTempFile::new().map_err(unwritable)?;
    file.write_all(script.as_bytes()).map_err(unwritable)?;
    let mut command = Command::new("sbatch");
    command.args(options).arg("--parsable").arg(file.path()).args(arguments);
    // That variable would make an array of any job.
    let output = command.env_remove("SBATCH_ARRAY_INX").output().map_err(|error| {
        Error::file(format!("cannot run `sbatch`: {error}"))
            .with_help("submit from a machine that has Slurm; elsewhere, `flawlab run --shard I/N` computes one share")
    })?;
    let [printed, said] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).trim().to_string());

    // The job may be queued though its number has not come: sbatch was told to be quiet, was killed, or lost patience.
    let may_be_queued = output.status.code().is_none_or(|code| code == 0) || said.contains("timed out");
    let job = Job::from_output(&printed).or_else(|| may_be_queued.then(|| Job::from_queue(file.path()))?);
    let reason = if said.is_empty() { &printed } else { &said };
    let refusal = |what: &str| Error::input(format!("{what}: {reason}")).with_help(advice(reason));
    match job {
        Some(job) if output.status.success() => Ok((job, said)),
        Some(job) => Err(job.withdraw(refusal("sbatch failed"))),
        None if output.status.success() => Err(Error::input(format!("sbatch gave no job number. {reason}"))
            .with_help("leave out options that only try or ask, such as --test-only, and check with `squeue --me`")),
        None => Err(refusal("Slurm did not take the job")),
    }
}
