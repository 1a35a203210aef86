//! Stored sweeps: reruns, kills, changes, shards, and the fixture of each version of the format.

use crate::{Run, flawlab};
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

/// Each case that is computed prints a line. One fails, and one reads a file of its own.
pub const STUDY: &str = r#"import "tools" as tools;
let base = read_table("base.csv").row(0).x * param("factor", 1);
let pause = param("pause", 0.0);
let rows = sweep(#{ n: 1..=6, name: ["a", "=b"] }, |c| {
    print("computing");
    sleep(pause);
    if c.n == 2 && c.name == "a" { throw "unlucky"; }
    let own = if c.n == 3 && c.name == "a" { read_table("own.csv").row(0).x } else { 0 };
    #{ value: tools::twice(base) * third(c.n) + own, odd: c.n % 2 == 1, nothing: sqrt(-1) }
}, #{ store: "store" });
rows.save("rows.csv");
fn third(n) { n / 3 }
"#;

pub fn study() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("study.rhai", STUDY),
        ("tools.rhai", "fn twice(x) { 2 * x }"),
        ("base.csv", "x\n0.1\n"),
        ("own.csv", "x\n5\n"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn run(folder: &Path, arguments: &[&str]) -> Run {
    flawlab(folder, &[&["run", "study.rhai"], arguments].concat())
}

/// How many cases a run computes.
#[track_caller]
pub fn computed(folder: &Path, arguments: &[&str]) -> usize {
    let run = run(folder, arguments);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    run.stdout.matches("computing").count()
}

pub fn table(folder: &Path) -> String {
    fs::read_to_string(folder.join("rows.csv")).unwrap()
}

fn edit(file: &Path, from: &str, to: &str) {
    let text = fs::read_to_string(file).unwrap();
    assert!(text.contains(from));
    fs::write(file, text.replace(from, to)).unwrap();
}

/// The table of the study with no store.
pub fn plain_table() -> String {
    let folder = study();
    edit(&folder.path().join("study.rhai"), ", #{ store: \"store\" }", "");
    assert_eq!(computed(folder.path(), &[]), 12);
    assert!(run(folder.path(), &["--shard", "1/2"]).stderr.contains("no sweep with a store"));
    table(folder.path())
}

#[test]
fn a_rerun_computes_just_what_a_change_has_outdated() {
    let folder = study();
    let at = folder.path();
    assert_eq!([computed(at, &[]), computed(at, &[])], [12, 0]);
    assert_eq!(table(at), plain_table());
    for (file, from, to, count) in [
        ("study.rhai", "rows.save(", "print(rows); rows.save(", 0),
        ("own.csv", "5", "7", 1),
        ("base.csv", "0.1", "0.2", 12),
        ("tools.rhai", "2", "3", 12),
        ("study.rhai", "n / 3", "n / 4", 12),
        ("study.rhai", "+ own", "- own", 12),
    ] {
        let before = table(at);
        edit(&at.join(file), from, to);
        assert_eq!((computed(at, &[]), table(at) == before), (count, count == 0), "{file}: {to}");
    }
    assert_eq!([computed(at, &["-Dfactor=2"]), computed(at, &["-Dfactor=2"]), computed(at, &[])], [12, 0, 0]);
}

#[test]
fn sweeps_in_loops_functions_and_at_the_prompt_get_their_own_rows() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = "print(sweep(#{ n: [1] }, |c| #{ y: x }, #{ store: \"s\" }).row(0).y)";
    for (code, expected) in [
        (format!("for x in 1..3 {{ {sweep} }}"), "1\n2\n"),
        (format!("fn f(x) {{ {sweep} }} f(1); f(2);"), "1\n2\n"),
        (format!("fn f(x) {{ {sweep} }} f(3); f(4);"), "3\n4\n"),
        (format!("{}; for k in #{{ a: 1 }}.keys() {{ }} fn g() {{ 5 }}", sweep.replace("y: x", "y: g()")), "5\n"),
        (format!("{}; for k in #{{ a: 1 }}.keys() {{ }} fn g() {{ 6 }}", sweep.replace("y: x", "y: g()")), "6\n"),
        (format!("let f = |x| {sweep}; f.call(1);"), "1\n"),
        (format!("let f = |x| {sweep}; f.call(2);"), "2\n"),
    ] {
        assert_eq!(flawlab(folder.path(), &["eval", &code]).stdout, expected, "{code}");
    }
    let typed = format!("let x = 1;\n{sweep}\nx = 2;\n{sweep}\nfor k in 0..1 {{ x = 3; throw 0; }}\n{sweep}\n");
    fs::write(folder.path().join("typed"), typed).unwrap();
    for found in ["0 of 1", "1 of 1"] {
        let typed = fs::File::open(folder.path().join("typed")).unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_flawlab")).current_dir(&folder).stdin(typed).output().unwrap();
        assert_eq!(
            (&output.stdout[..], String::from_utf8_lossy(&output.stderr).matches(found).count()),
            (&b"1\n2\n3\n"[..], 3)
        );
    }
}

#[test]
fn a_copy_elsewhere_reads_its_own_files_and_closures_are_known_again() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"print(sweep(#{ f: [|x| x, |x| 2 * x] }, |c| #{ y: call(c.f, read_table(script_dir() + "/x.csv").row(0).x) }, #{ store: "s" }).column("y"))"#;
    for (name, x, expected, found) in
        [("a", 1, "[1, 2]\n", "0 of 2"), ("b", 5, "[5, 10]\n", "0 of 2"), ("a", 1, "[1, 2]\n", "2 of 2")]
    {
        fs::create_dir_all(folder.path().join(name)).unwrap();
        fs::write(folder.path().join(name).join("x.csv"), format!("x\n{x}\n")).unwrap();
        fs::write(folder.path().join(name).join("s.rhai"), script).unwrap();
        let run = flawlab(folder.path(), &["run", &format!("{name}/s.rhai")]);
        assert!(run.stdout == expected && run.stderr.contains(found), "{}{}", run.stdout, run.stderr);
    }
}

fn start(folder: &Path, arguments: &[&str]) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flawlab"));
    command.args(["run", "study.rhai", "--threads=1"]).args(arguments).current_dir(folder);
    command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn a_kill_loses_only_the_running_case_and_processes_share_the_rest() {
    let folder = study();
    let mut killed = start(folder.path(), &["-Dpause=0.2"]);
    let mut lines = BufReader::new(killed.stdout.take().unwrap()).lines();
    lines.nth(3);
    killed.kill().unwrap();
    killed.wait().unwrap();
    let begun = 4 + lines.count();
    let outputs =
        [(); 3].map(|()| start(folder.path(), &["-Dpause=0.2"])).map(|process| process.wait_with_output().unwrap());
    let again: usize = outputs.iter().map(|output| output.stdout.lines().count()).sum();
    assert!(
        outputs.iter().all(|output| output.status.success()) && (12..=13).contains(&(begun + again)),
        "{begun} + {again}"
    );
    assert_eq!(table(folder.path()), plain_table());
}

#[test]
fn shards_share_the_cases_and_a_plain_run_gathers_them() {
    let folder = study();
    assert_eq!(
        ["1/5", "5/5", "2/5", "2/5", "13/20"].map(|shard| computed(folder.path(), &["--shard", shard])),
        [3, 2, 3, 0, 0]
    );
    assert!(!folder.path().join("rows.csv").exists());
    assert_eq!((computed(folder.path(), &[]), table(folder.path())), (4, plain_table()));
    assert_eq!(["0/2", "3/2", "2"].map(|shard| run(folder.path(), &["--shard", shard]).status), [Some(2); 3]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_keeps_the_finished_cases() {
    let folder = study();
    computed(folder.path(), &["--shard", "1/2"]);
    let limited = ["-c", "trap '' XFSZ; ulimit -f 0; exec \"$0\" run study.rhai", env!("CARGO_BIN_EXE_flawlab")];
    let output = Command::new("sh").args(limited).current_dir(&folder).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && stderr.contains("cannot write store/") && stderr.contains("are kept"),
        "{stderr}"
    );
    assert_eq!(computed(folder.path(), &[]), 6);
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// The fixture was written by the first release with a store. It must never be renewed.
#[test]
fn a_store_of_version_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/store_1"), at);
    assert_eq!((computed(at, &["-Dfactor=3"]), table(at)), (0, fs::read_to_string(at.join("expected.csv")).unwrap()));

    let sweep =
        fs::read_dir(at.join("store")).unwrap().map(|entry| entry.unwrap().path()).find(|path| path.is_dir()).unwrap();
    fs::write(sweep.join("7.json"), "{\"outputs\": [[").unwrap();
    let mended = run(at, &["-Dfactor=3"]);
    assert!(mended.stdout == "computing\n" && mended.stderr.contains("7.json is damaged"));
    edit(&at.join("store/version"), "1", "2");
    assert!(run(at, &["-Dfactor=3"]).stderr.contains("a later flawlab"));
}
