//! The `flawlab` program: its arguments, and its prompt.

mod browser;
mod check;
mod editor;
mod examples;
mod repl;
mod slurm;
mod submit;
mod terminal;

use crate::error::{Error, ErrorKind};
use crate::limits::STACK;
use crate::script::{self, Console, Diagnostic, Prompt, Session};
use crate::study::Shard;
use crate::{Model, PictureOptions, ReadOptions, Scene};
use clap::error::ContextKind;
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use terminal::{Aside, Terminal};

/// Simulates broken CAD models without repairing them. With no command, opens a prompt; with a file alone, runs a
/// script or checks a model.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 success, 1 error in the script or its input, 2 wrong usage, 130 interrupted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// The number of threads [default: all cores, or those that Slurm grants]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Shows no progress and no notes, only results, warnings and errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Args, Clone, Default)]
struct Defines {
    /// A value for the script's param("NAME", default)
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = define)]
    defines: Vec<(String, String)>,
}

fn define(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(name, _)| !name.is_empty());
    pair.map(|(name, value)| (name.into(), value.into())).ok_or("write it as name=value".into())
}

fn shard(text: &str) -> Result<Shard, String> {
    let parse = |(number, count): (&str, &str)| Shard::new(number.parse().ok()?, count.parse().ok()?).ok();
    text.split_once('/').and_then(parse).ok_or("write it as I/N, with I from 1 to N".into())
}

#[derive(Subcommand)]
enum Command {
    /// Runs a script
    Run {
        /// A .rhai file, or - for standard input
        #[arg(required_unless_present = "example")]
        file: Option<PathBuf>,
        /// One of the scripts that `flawlab examples` lists, in place of a file
        #[arg(long, value_name = "NAME", conflicts_with = "file")]
        example: Option<String>,
        #[command(flatten)]
        defines: Defines,
        /// Stays at the prompt afterwards, with the script's variables
        #[arg(short, long)]
        interactive: bool,
        /// Computes share I of N of the script's stored sweep and stops; a later plain run gathers the table
        #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "interactive")]
        shard: Option<Shard>,
    },
    /// Computes a script's stored sweep on Slurm, as a job array and a job that then runs the whole script
    Submit {
        /// A .rhai file
        file: PathBuf,
        /// The size of the job array
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        tasks: u32,
        #[command(flatten)]
        defines: Defines,
        /// Options for sbatch, for both jobs
        #[arg(last = true)]
        sbatch: Vec<String>,
    },
    /// Runs a snippet, and prints its value unless it ends with a semicolon
    Eval {
        /// The snippet, or - for standard input
        #[arg(allow_hyphen_values = true)]
        code: String,
        /// Prints the value as JSON, and what the snippet prints to stderr
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        defines: Defines,
    },
    /// Says what is wrong with a model, and where
    Check {
        /// The model's file
        model: PathBuf,
        /// Prints the report as JSON
        #[arg(long)]
        json: bool,
        /// Fails if the model has flaws
        #[arg(long)]
        strict: bool,
    },
    /// Shows a model and its flaws in the browser
    View {
        /// The model's file
        model: PathBuf,
        /// Writes this .html or .png file instead
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Lists the shipped scripts, or prints one
    Examples { name: Option<String> },
    /// Prints the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Prints the reference of the script language, as Markdown
    Reference,
    /// Prints the names of the script language, as a .d.rhai file for editors
    Definitions,
}

type Outcome = Result<(), Box<Diagnostic>>;

fn execute(Arguments { command, threads, quiet }: Arguments, terminal: &Arc<Terminal>) -> Outcome {
    let progress = terminal.progress();
    let session = |defines: Defines| Session::new(defines.defines, progress.clone(), terminal.clone());
    let prompt = |defines: Defines, is_interactive: bool, shard: Option<Shard>| {
        let session = session(defines);
        is_interactive.then(|| session.make_interactive());
        shard.into_iter().for_each(|shard| session.take_shard(shard));
        Prompt::new(session)
    };
    match command {
        None => repl::run(prompt(Defines::default(), true, None), 0, terminal, &progress)?,
        Some(Command::Run { file, example, defines, interactive, shard }) => {
            let mut prompt = prompt(defines, interactive, shard);
            let outcome = match (file, example.unwrap_or_default()) {
                (Some(file), _) if file == Path::new("-") => {
                    let (name, text) = script::read_standard_input()?;
                    prompt.run(name, &text)
                }
                (Some(file), _) => prompt.run_file(&file),
                (None, name) => prompt.run(&name, examples::text(&name)?),
            };
            if !interactive {
                return outcome;
            }
            if let Err(diagnostic) = &outcome {
                terminal.report(diagnostic);
            }
            repl::run(prompt, usize::from(outcome.is_err()), terminal, &progress)?;
        }
        Some(Command::Submit { file, tasks, defines, sbatch }) => {
            let flags = defines.defines.iter().map(|(name, value)| format!("-D{name}={value}"));
            let flags =
                flags.chain(threads.map(|count| format!("--threads={count}"))).chain(quiet.then(|| "--quiet".into()));
            session(defines.clone()).check_shardable(&file)?;
            submit::run(&file, tasks as usize, flags.collect(), &sbatch, terminal)?;
        }
        Some(Command::View { model, output }) => {
            let scene = Scene::of_report(&Model::read(model, ReadOptions::default(), &progress)?.check(&progress)?);
            let save = |path: &Path| scene.save(path, &PictureOptions::default(), &progress);
            match output {
                Some(path) => save(&path)?,
                None => terminal.show(&crate::formats::write_scratch("html", save)?),
            }
        }
        Some(Command::Eval { code, json, defines }) => {
            let (name, code) = if code == "-" { script::read_standard_input()? } else { ("eval", code) };
            if json {
                let mut session = Session::new(defines.defines, progress.clone(), Arc::new(Aside(terminal.clone())));
                terminal.print(&session.run_for_json(name, &code)?);
            } else if let Some(value) = session(defines).run(name, &code, true)? {
                terminal.print(&value);
            }
        }
        Some(Command::Check { model, json, strict }) => check::run(&model, json, strict, terminal, &progress)?,
        Some(Command::Examples { name: None }) => terminal.print(&examples::listing()),
        Some(Command::Examples { name: Some(name) }) => terminal.print(examples::text(&name)?.trim_end()),
        Some(Command::Completions { shell }) => {
            let mut text = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "flawlab", &mut text);
            terminal.print(String::from_utf8_lossy(&text).trim_end());
        }
        Some(Command::Definitions) => terminal.print(script::definitions().trim_end()),
        Some(Command::Reference) => terminal.print(script::reference().trim_end()),
    }
    Ok(progress.check()?)
}

/// The command that a file stands for where a command should be: `run` for a script, and `check` for a model.
fn command_for(file: &Path) -> Option<&'static str> {
    let is_program = || {
        let mut start = [0; 2];
        std::fs::File::open(file).and_then(|mut own| own.read_exact(&mut start)).is_ok() && start == *b"#!"
    };
    match file.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("rhai") => Some("run"),
        _ if file.is_file() && is_program() => Some("run"),
        extension => (extension.is_some() || file.is_file()).then_some("check"),
    }
}

/// The process's arguments. It exits if they are wrong.
fn parse() -> Arguments {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    Arguments::try_parse_from(&words).unwrap_or_else(|error| {
        let unknown = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
        let place = words.iter().skip(1).position(|word| Some(word.to_string_lossy().into()) == unknown);
        let Some((place, command)) = place.and_then(|k| Some((k + 1, command_for(Path::new(&words[k + 1]))?))) else {
            error.exit()
        };
        words.insert(place, command.into());
        Arguments::parse_from(words)
    })
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let arguments = parse();
    let terminal = Arc::new(Terminal::new(arguments.quiet));
    let threads = arguments.threads.map(usize::from).or_else(slurm::granted_cpus);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK);
    let start = || -> Outcome {
        let failed = |error: &dyn std::fmt::Display| {
            Error::too_large(format!("cannot start threads: {error}")).with_help("try --threads 1")
        };
        pool.build_global().map_err(|error| failed(&error))?;
        std::thread::scope(|scope| {
            let work =
                std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || execute(arguments, &terminal));
            work.map_err(|error| failed(&error))?.join().unwrap_or_else(|_| Err(Error::bug().into()))
        })
    };
    let Err(diagnostic) = start() else { return ExitCode::SUCCESS };
    terminal.report(&diagnostic);
    ExitCode::from(if diagnostic.error.kind() == ErrorKind::Interrupted { 130 } else { 1 })
}
