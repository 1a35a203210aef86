//! The program's arguments, exit status, diagnostics and prompt.

use crate::flawlab;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const GIVEN: &str = "let cube = box([0, 0, 0], [1, 1, 1]); let steel = #{ young: 1, poisson: 0.3 }; let free = elasticity(cube, steel); \
    let held = free.fix(side(\"zmin\")); let cold = heat(cube, #{ conductivity: 1 }); let cooled = cold.temperature(side(\"zmin\"), 0); \
    let few = #{ cells: 2, degree: 1 };\n";

/// Each line of `errors.txt` is a script, then ` => ` and what its diagnostic must say, parted by ` ... `.
/// The snapshot has them in full; `INSTA_UPDATE=always` renews it.
#[test]
fn bad_input_gets_its_place_and_cause() {
    let (folder, mut wrong, mut all) = (tempfile::tempdir().unwrap(), Vec::new(), String::new());
    for (code, expected) in include_str!("errors.txt").lines().filter_map(|line| line.rsplit_once(" => ")) {
        let run = flawlab(folder.path(), &["eval", &format!("{GIVEN}{code}")]);
        // What the machine has free and where the folder is would change the snapshot.
        let shown = run.stderr.lines().filter(|line| !line.contains("let cube")).map(|line| {
            let cut =
                ["of memory", "paths start at"].iter().filter_map(|words| Some(line.find(words)? + words.len())).min();
            format!("{}\n", &line[..cut.unwrap_or(line.len())])
        });
        all.extend(shown.chain(["\n".into()]));
        let says_all = expected.split(" ... ").chain(["[eval:2:"]).all(|part| run.stderr.contains(part));
        if run.status != Some(1)
            || !says_all
            || ["f64", "i64", "flawlab::", "panicked"].iter().any(|word| run.stderr.contains(word))
        {
            wrong.push(format!(
                "{code} => {expected}\n{}",
                run.stderr.lines().filter(|line| !line.contains("let cube")).collect::<Vec<_>>().join("\n")
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
    insta::assert_snapshot!("errors", all);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0, "a failure left a file behind");
}

#[test]
fn a_file_alone_is_run_or_checked() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"box([0, 0, 0], [1, 1, param("height", 1)]).save("Part.STL"); print("saved");"#;
    std::fs::write(folder.path().join("make.rhai"), script).unwrap();
    assert_eq!(flawlab(folder.path(), &["-q", "make.rhai", "-Dheight=3"]).stdout, "saved\n");
    let checked = flawlab(folder.path(), &["Part.STL"]);
    assert!(
        checked.stdout.contains("volume 3") && checked.stdout == flawlab(folder.path(), &["check", "Part.STL"]).stdout
    );
    let missing = flawlab(folder.path(), &["other.rhai"]);
    assert!(missing.status == Some(1) && missing.stderr.contains("there is no file other.rhai"));
    assert_eq!(flawlab(folder.path(), &["chek"]).status, Some(2));
}

#[test]
fn parameters_take_the_type_of_their_default() {
    let code = r#"[param("n", 1), param("x", 0.5), param("s", ""), param("b", false), param("l", [1])]"#;
    let run = |defines: &[&str]| flawlab(Path::new("."), &[&["eval", code], defines].concat());
    assert_eq!(run(&["-Dn=3.0", "-Dx=2", "-Ds=7", "-Db=true", "-Dl=4,5"]).stdout, "[3, 2.0, \"7\", true, [4, 5]]\n");
    assert!(
        run(&["-Dn=2.5"]).stderr.contains("expected a whole number") && run(&["-Dm=1"]).stderr.contains("never reads")
    );
    assert_eq!(
        [run(&["-Dm=1"]).status, run(&["-Dn"]).status, run(&["--threads", "0"]).status],
        [Some(1), Some(2), Some(2)]
    );
}

#[test]
fn scripts_saved_on_windows_run_and_import_their_neighbours() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    std::fs::write(
        folder.path().join("lib/tools.rhai"),
        b"// gr\xfcn\r\nfn twice(x) { 2 * x }\r\nfn broken() { box(1, 2) }",
    )
    .unwrap();
    let script = "\u{feff}import \"tools\" as tools; // grün\r\nprint(tools::twice(2));\r\ntools::broken();";
    std::fs::write(
        folder.path().join("lib/main.rhai"),
        script.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    let run = flawlab(folder.path(), &["run", "lib/main.rhai"]);
    assert!(run.stdout == "4\n" && run.stderr.contains("tools.rhai:3:15]"), "{}", run.stderr);
}

#[test]
fn only_a_result_that_is_thrown_away_gets_a_warning() {
    let code = "let m = box([0, 0, 0], [1, 1, 1]); fn f(m) { m.scale(2); } fn g(m) { if true { m.scale(3) } } let a = [2, 1]; a.sort();
        for i in 0..2 { m.flip(everywhere()); } m.explode(); m.weld()";
    let run = flawlab(Path::new("."), &["eval", code]);
    let warned: Vec<&str> =
        run.stderr.lines().filter_map(|line| line.split_once("the result of ")).map(|parts| parts.1).collect();
    assert_eq!((run.status, warned), (Some(0), vec!["`flip` is thrown away", "`explode` is thrown away"]));
}

#[test]
fn check_reports_as_json_and_can_be_strict() {
    let folder = tempfile::tempdir().unwrap();
    flawlab(folder.path(), &["eval", "box([0, 0, 0], [1, 2, 3]).flip(ids([0])).save(\"box.STL\")"]);
    let run = flawlab(folder.path(), &["check", "box.STL", "--json"]);
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((run.status, &report["faces"], &report["misoriented_edges"]), (Some(0), &12.into(), &3.into()));
    crate::assert_near(report["volume"].as_f64().unwrap(), 6.0, 1e-12);
    assert_eq!(flawlab(folder.path(), &["check", "box.STL", "--strict"]).status, Some(1));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let code = format!(
        "{GIVEN}elasticity(cube.subdivide(0.3).corrupt(#{{ eps: 0.01 }}), steel).fix(side(\"zmin\")).pressure(side(\"xmax\"), 1).solve(#{{ cells: 5 }}).energy"
    );
    let energy = |threads: &str| {
        flawlab(Path::new("."), &["eval", &code, "--threads", threads]).stdout.trim().parse::<f64>().unwrap()
    };
    crate::assert_near(energy("1"), energy("3"), 1e-12);
}

#[test]
fn users_text_stays_text_in_a_plot() {
    let (folder, code) = (
        tempfile::tempdir().unwrap(),
        r#"let t = table(["</text><b>", "y"]); t.push([1, 2]); t.plot(#{ x: "</text><b>", y: "y" }).save("a.svg")"#,
    );
    flawlab(folder.path(), &["eval", code]);
    assert!(std::fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("&lt;/text&gt;&lt;b&gt;"));
}

#[test]
fn the_reference_page_is_current() {
    let run = flawlab(Path::new("."), &["reference"]);
    assert!(
        run.stdout == include_str!("../../docs/reference.md").replace("\r\n", "\n"),
        "run `flawlab reference > docs/reference.md`"
    );
}

#[cfg(unix)]
#[test]
fn the_prompt_keeps_its_state_through_an_error_and_ctrl_c() {
    let mut prompt = Command::new(env!("CARGO_BIN_EXE_flawlab"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut lines) = (prompt.stdin.take().unwrap(), BufReader::new(prompt.stdout.take().unwrap()).lines());
    writeln!(input, "{GIVEN}fn twice(x) {{\n 2 * x\n}}\nnonsense()\ntwice(cube.faces)\nans + 1").unwrap();
    writeln!(
        input,
        "print(\"started\"); loop {{ held.body_force([0, 0, 1]).solve(#{{ cells: 14 }}); }}\ncube.vertices"
    )
    .unwrap();
    assert_eq!(lines.by_ref().take(3).map(Result::unwrap).collect::<Vec<_>>(), ["24", "25", "started"]);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", prompt.id())]).status().unwrap().success());
    drop(input);
    assert_eq!(lines.next().unwrap().unwrap(), "8");
    let output = prompt.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(1)
            && stderr.contains("unknown function `nonsense`")
            && stderr.contains("interrupted"),
        "{stderr}"
    );
}

#[cfg(not(feature = "step"))]
#[test]
fn a_step_file_names_the_command_that_installs_its_reader() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("part.stl"), "ISO-10303-21;\nHEADER;").unwrap();
    assert!(flawlab(folder.path(), &["check", "part.stl"]).stderr.contains("`cargo install --path . --features step`"));
}
