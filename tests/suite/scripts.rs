//! Runs the scripts in `scripts/` beside this file, which check themselves, and those that ship.

use crate::flawlab;
use std::path::Path;

fn passes(arguments: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let run = flawlab(folder.path(), arguments);
    assert!(
        run.status == Some(0) && !run.stderr.contains("thrown away"),
        "{arguments:?}:\n{}{}",
        run.stdout,
        run.stderr
    );
    folder
}

#[test]
fn the_test_scripts_pass() {
    let scripts: Vec<_> =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/scripts")).unwrap().collect();
    assert!(scripts.len() >= 5);
    scripts.into_iter().for_each(|script| drop(passes(&["run", script.unwrap().path().to_str().unwrap()])));
}

#[test]
fn the_tutorial_scripts_pass() {
    for (name, file) in [
        ("lug", "lug.vtu"),
        ("flange", "flange.png"),
        ("gallery", "gallery.vtu"),
        ("votes", "vote_robust.png"),
        ("laser", "laser.vtu"),
        ("le10", "le10_clean.vtu"),
    ] {
        assert!(passes(&["run", "--example", name]).path().join(file).is_file());
    }
}

#[test]
fn the_verification_passes_and_its_page_has_every_row() {
    let folder = passes(&["run", "--example", "verification"]);
    let rows = std::fs::read_to_string(folder.path().join("verification.csv")).unwrap().lines().count() - 1;
    let page = include_str!("../../docs/verification.md");
    assert_eq!(page.lines().filter(|line| line.starts_with("| ")).count() - 1, rows);
}

#[test]
fn the_papers_experiments_pass_in_their_quick_form() {
    for name in ["cube", "plate", "screw", "bracket", "operators", "frequencies"] {
        let folder = passes(&["run", "--example", name, "-D", "quick=true"]);
        assert!(
            ["csv", "svg"].iter().all(|extension| folder.path().join(format!("paper/{name}.{extension}")).is_file())
        );
    }
}
