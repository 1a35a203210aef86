//! Every command and flag, with its exit status and the output that programs read.

use super::{STUDY, assert_near, assert_written, computed, finish, flawlab, passes, squares};
use serde_json::{Value, json};
use std::fs;
use tempfile::{TempDir, tempdir};

const COMMANDS: [&str; 9] =
    ["run", "submit", "eval", "check", "view", "examples", "completions", "reference", "definitions"];

/// A folder with a script, and a box of 1 × 2 × 3 that is sound, has a flipped face, or is only its lid.
fn folder_with_files() -> TempDir {
    let folder = tempdir().unwrap();
    let script = r#"let answer = param("a", 6) * param("b", 7); print(answer);"#;
    fs::write(folder.path().join("answer.rhai"), script).unwrap();
    let models = r#"
        let part = box([0, 0, 0], [1, 2, 3]);
        for format in ["stl", "obj", "ply"] { part.save(`sound.${format}`); }
        part.flip(ids([0])).save("flipped.stl");
        part.select(side("zmax")).save("lid.stl");"#;
    passes(folder.path(), &["eval", models]);
    folder
}

#[test]
fn help_and_version() {
    let folder = tempdir().unwrap();
    let at = folder.path();
    for flag in ["--help", "-h", "help"] {
        let help = passes(at, &[flag]).stdout;
        for command in COMMANDS {
            assert!(help.contains(command), "`{flag}` omits `{command}`");
        }
    }
    for command in COMMANDS {
        for arguments in [[command, "--help"], [command, "-h"], ["help", command]] {
            assert!(passes(at, &arguments).stdout.contains(command));
        }
    }
    for flag in ["--version", "-V"] {
        let version = passes(at, &[flag]).stdout;
        assert_eq!(version.split_whitespace().take(2).collect::<Vec<_>>(), ["flawlab", env!("CARGO_PKG_VERSION")]);
    }
}

#[test]
fn run_takes_a_file_and_parameters() {
    let folder = folder_with_files();
    let at = folder.path();
    assert_eq!(passes(at, &["run", "answer.rhai"]).stdout, "42\n");
    assert_eq!(passes(at, &["run", "answer.rhai", "-D", "a=2", "-Db=3"]).stdout, "6\n");
    assert_eq!(passes(at, &["run", "-Da=2", "--", "answer.rhai"]).stdout, "14\n");
}

#[test]
fn a_script_imports_from_its_own_folder() {
    let folder = tempdir().unwrap();
    let at = folder.path();
    fs::create_dir(at.join("lib")).unwrap();
    fs::write(at.join("lib/tools.rhai"), "fn twice(x) { 2 * x }").unwrap();
    fs::write(at.join("lib/main.rhai"), r#"import "tools" as tools; print(tools::twice(2));"#).unwrap();
    assert_eq!(passes(at, &["run", "lib/main.rhai"]).stdout, "4\n");
}

#[test]
fn run_can_stay_at_the_prompt() {
    let folder = folder_with_files();
    for flag in ["-i", "--interactive"] {
        let printed = finish(&mut flawlab(folder.path(), &["run", "answer.rhai", flag]), "answer + 1\n", 0);
        assert_eq!(printed.stdout, "42\n43\n");
    }
}

#[test]
fn shards_share_a_stored_sweep_and_a_plain_run_gathers_it() {
    let folder = tempdir().unwrap();
    let at = folder.path();
    fs::write(at.join("study.rhai"), STUDY).unwrap();
    assert_eq!(computed(&passes(at, &["run", "study.rhai", "--shard", "2/2"]).stdout), [2, 4]);
    assert!(!at.join("rows.csv").exists());
    assert_eq!(computed(&passes(at, &["run", "study.rhai"]).stdout), [1, 3]);
    assert!(computed(&passes(at, &["run", "study.rhai"]).stdout).is_empty());
    assert_eq!(squares(at), [1.0, 4.0, 9.0, 16.0]);
    assert_eq!(computed(&passes(at, &["run", "study.rhai", "-D", "factor=2"]).stdout), [1, 2, 3, 4]);
    assert_eq!(squares(at), [2.0, 8.0, 18.0, 32.0]);
}

#[test]
fn eval_prints_its_value_unless_it_ends_with_a_semicolon() {
    let folder = tempdir().unwrap();
    for (code, expected) in [("6 * 7", "42\n"), ("6 * 7;", ""), ("-1 + 3", "2\n"), ("3 / 10", "0.3\n")] {
        assert_eq!(passes(folder.path(), &["eval", code]).stdout, expected, "{code}");
    }
}

#[test]
fn parameters_take_the_type_of_their_default() {
    let folder = tempdir().unwrap();
    let code = r#"[param("n", 1), param("x", 0.5), param("s", ""), param("b", false), param("l", [1])]"#;
    let printed = passes(folder.path(), &["eval", code, "-Dn=3.0", "-Dx=2", "-Ds=a=7", "-D", "b=true", "-Dl=4,5"]);
    assert_eq!(printed.stdout, "[3, 2.0, \"a=7\", true, [4, 5]]\n");
}

#[test]
fn check_reports_as_json() {
    let folder = folder_with_files();
    let report = |file: &str| -> Value {
        serde_json::from_str(&passes(folder.path(), &["check", file, "--json"]).stdout).unwrap()
    };
    let expected = [
        ("valid", json!(true)),
        ("violated", json!([])),
        ("faces", json!(12)),
        ("vertices", json!(8)),
        ("shells", json!(1)),
        ("low", json!([0.0, 0.0, 0.0])),
        ("high", json!([1.0, 2.0, 3.0])),
        ("free_edges", json!(0)),
        ("hairline_edges", json!(0)),
        ("non_manifold_edges", json!(0)),
        ("non_manifold_vertices", json!(0)),
        ("misoriented_edges", json!(0)),
        ("duplicate_vertices", json!(0)),
        ("duplicate_faces", json!(0)),
        ("degenerate_faces", json!(0)),
        ("intersections", json!(0)),
        ("largest_gap", json!(0.0)),
        ("places", json!([])),
    ];
    for file in ["sound.stl", "sound.obj", "sound.ply"] {
        let sound = report(file);
        for (key, value) in &expected {
            assert_eq!(&sound[key], value, "{key} of {file}");
        }
        assert_near(sound["area"].as_f64().unwrap(), 22.0, 1e-9);
        assert_near(sound["volume"].as_f64().unwrap(), 6.0, 1e-9);
    }

    let flipped = report("flipped.stl");
    assert_eq!(flipped["valid"], false);
    assert_eq!(flipped["violated"], json!([4]));
    assert_eq!(flipped["misoriented_edges"], 3);
    assert_near(flipped["volume"].as_f64().unwrap(), 6.0, 1e-9);
    let place = &flipped["places"][0];
    assert_eq!(place["flaw"], "misoriented edge");
    assert!(place["patch"].is_string());
    for key in ["size", "x", "y", "z", "face"] {
        assert!(place[key].is_number(), "{key} of {place}");
    }

    let lid = report("lid.stl");
    assert_eq!(lid["free_edges"], 4);
    assert_eq!(lid.get("volume"), Some(&Value::Null));
}

#[test]
fn check_fails_on_flaws_only_if_it_is_strict() {
    let folder = folder_with_files();
    let at = folder.path();
    assert!(!passes(at, &["check", "flipped.stl"]).stdout.is_empty());
    passes(at, &["check", "sound.stl", "--strict"]);
    finish(&mut flawlab(at, &["check", "flipped.stl", "--strict"]), "", 1);
    let printed = finish(&mut flawlab(at, &["check", "--strict", "--json", "flipped.stl"]), "", 1);
    assert_eq!(serde_json::from_str::<Value>(&printed.stdout).unwrap()["valid"], false);
}

#[test]
fn view_writes_a_page_or_a_picture() {
    let folder = folder_with_files();
    for (flag, file) in [("-o", "view.html"), ("--output", "view.png")] {
        passes(folder.path(), &["view", "flipped.stl", flag, file]);
        assert_written(&folder.path().join(file));
    }
}

#[cfg(unix)]
#[test]
fn view_hands_a_temporary_page_to_the_browser() {
    use std::path::Path;
    use std::time::{Duration, Instant};

    let folder = folder_with_files();
    let at = folder.path();
    let browser = at.join("browser");
    super::slurm::write_program(&browser, "#!/bin/sh\nprintf %s \"$1\" > \"$0.part\"\nmv \"$0.part\" \"$0.opened\"\n");
    let printed = finish(flawlab(at, &["view", "flipped.stl"]).env("BROWSER", &browser), "", 0);
    // The program does not wait for the browser.
    let start = Instant::now();
    while !at.join("browser.opened").exists() {
        assert!(start.elapsed() < Duration::from_secs(60), "the browser was not started");
        std::thread::sleep(Duration::from_millis(20));
    }
    let page = fs::read_to_string(at.join("browser.opened")).unwrap();
    assert!(Path::new(&page).starts_with(at), "{page} is not in TMPDIR");
    assert!(printed.stdout.contains(&page) || printed.stderr.contains(&page));
    assert_written(Path::new(&page));
}

#[test]
fn the_shipped_scripts_keep_their_names() {
    let folder = tempdir().unwrap();
    let at = folder.path();
    let listing = passes(at, &["examples"]).stdout;
    let tutorial = ["lug", "gallery", "votes", "laser", "le10"];
    let paper = ["paper/cube", "paper/plate", "paper/screw", "paper/bracket", "paper/operators"];
    for name in tutorial.into_iter().chain(paper) {
        assert!(listing.split_whitespace().any(|word| word == name), "{name} is not listed");
        let script = passes(at, &["examples", name]).stdout;
        assert!(!script.is_empty());
        assert_eq!(passes(at, &["examples", name.trim_start_matches("paper/")]).stdout, script);
    }
    passes(at, &["run", "--example", "gallery"]);
    assert_written(&at.join("gallery.vtu"));
    fs::write(at.join("copy.rhai"), passes(at, &["examples", "gallery"]).stdout).unwrap();
    passes(at, &["run", "copy.rhai"]);
}

#[test]
fn completions_reference_and_definitions_go_to_stdout() {
    let folder = tempdir().unwrap();
    let at = folder.path();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(passes(at, &["completions", shell]).stdout.contains("flawlab"));
    }
    assert!(passes(at, &["reference"]).stdout.contains("read_model("));
    let definitions = passes(at, &["definitions"]).stdout;
    assert!(definitions.contains("module static;") && definitions.contains("fn read_model("));
}

#[test]
fn threads_and_quiet_go_with_any_command() {
    let folder = folder_with_files();
    let commands: [&[&str]; 8] = [
        &["run", "answer.rhai"],
        &["eval", "1"],
        &["check", "sound.stl"],
        &["view", "sound.stl", "-o", "view.html"],
        &["examples"],
        &["completions", "bash"],
        &["reference"],
        &["definitions"],
    ];
    for command in commands {
        let before = passes(folder.path(), &[&["--threads", "1", "--quiet"], command].concat());
        let after = passes(folder.path(), &[command, &["--threads=2", "-q"]].concat());
        assert_eq!(before.stdout, after.stdout);
    }
}

#[test]
fn results_go_to_stdout_whatever_the_threads_and_quiet_drops_the_notes() {
    let folder = tempdir().unwrap();
    let code = r#"heat(box([0, 0, 0], [1, 1, 1]), #{ conductivity: 1 })
        .temperature(side("zmin"), 0).flux(side("zmax"), 1).solve(#{ degree: 1 }).energy"#;
    let loud = passes(folder.path(), &["eval", code, "--threads", "1"]);
    let quiet = passes(folder.path(), &["eval", code, "--threads", "3", "--quiet"]);
    assert_near(loud.stdout.trim().parse().unwrap(), 0.5, 1e-5);
    assert_near(quiet.stdout.trim().parse().unwrap(), loud.stdout.trim().parse().unwrap(), 1e-10);
    assert_eq!(quiet.stderr, "");
    let warned = passes(folder.path(), &["eval", "--quiet", "let m = box([0, 0, 0], [1, 1, 1]); m.scale(2); 1"]);
    assert_eq!(warned.stdout, "1\n");
    assert_ne!(warned.stderr, "");
}

#[test]
fn the_prompt_keeps_its_state_and_obeys_its_commands() {
    let folder = folder_with_files();
    let at = folder.path();
    let typed = |input: &str| finish(&mut flawlab(at, &[]), input, 0).stdout;
    assert_eq!(typed("let a = 2;\nnonsense()\n[a,\n3]\n.len\nans * 5\n:save kept.rhai\n"), "[2, 3]\n2\n10\n");
    assert!(passes(at, &["run", "kept.rhai"]).stdout.ends_with("2\n10\n"));
    assert_eq!(typed(":load answer.rhai\nanswer + 1\n:quit\n1\n"), "42\n43\n");
    assert!(typed("let my_name = 1;\n:vars\n").contains("my_name"));
    assert!(typed(":time 6 * 7\n").starts_with("42\n"));
    assert!(typed(":help\n").contains(":load"));
    assert_eq!(typed(":help solve\n"), typed("help(\"solve\");\n"));
}

#[test]
fn an_error_in_the_script_or_its_input_has_status_1() {
    let folder = folder_with_files();
    fs::write(folder.path().join("wrong.rhai"), "assert(false);").unwrap();
    let lines: [&[&str]; 11] = [
        &["run", "missing.rhai"],
        &["run", "wrong.rhai"],
        &["run", "answer.rhai", "-D", "unread=1"],
        &["run", "answer.rhai", "-D", "a=text"],
        &["run", "--example", "no_such_script"],
        &["eval", "1 +* 2"],
        &["eval", "assert_near(1, 2, 0.1)"],
        &["eval", "sphere([0, 0, 0], 1, #{ no_such_option: 1 })"],
        &["check", "missing.stl"],
        &["view", "missing.stl"],
        &["examples", "no_such_script"],
    ];
    for arguments in lines {
        let printed = finish(&mut flawlab(folder.path(), arguments), "", 1);
        assert!(printed.stdout.is_empty() && !printed.stderr.is_empty(), "{arguments:?}");
        assert!(!printed.stderr.contains('\x1b'), "{arguments:?} has colour in a pipe");
    }
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = folder_with_files();
    let lines: [&[&str]; 9] = [
        &["--no-such-flag"],
        &["run"],
        &["run", "answer.rhai", "--example", "lug"],
        &["run", "answer.rhai", "-D", "a"],
        &["run", "answer.rhai", "--shard", "3/2"],
        &["eval"],
        &["eval", "1", "--threads", "many"],
        &["check"],
        &["completions", "no_such_shell"],
    ];
    for arguments in lines {
        let printed = finish(&mut flawlab(folder.path(), arguments), "", 2);
        assert!(printed.stdout.is_empty() && !printed.stderr.is_empty(), "{arguments:?}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_has_status_130() {
    use std::io::{BufRead, BufReader};
    use std::process::Command;

    let folder = tempdir().unwrap();
    // The loop ends by itself, so that a program which ignores the signal fails the test and does not hang it.
    let code = r#"print("started"); let start = timestamp(); while start.elapsed < 60 {}"#;
    let mut child = flawlab(folder.path(), &["eval", code]).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "started");
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
