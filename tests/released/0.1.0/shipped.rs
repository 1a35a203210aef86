//! The shipped scripts, run from their frozen copies. They check their own results.

use super::{assert_written, frozen, passes};

fn writes(script: &str, options: &[&str], files: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let script = frozen("scripts").join(script);
    passes(folder.path(), &[&["run", script.to_str().unwrap()], options].concat());
    for file in files {
        assert_written(&folder.path().join(file));
    }
}

const QUICK: &[&str] = &["-D", "quick=true"];

#[test]
fn tutorial_gallery() {
    writes("tutorial/gallery.rhai", &[], &["gallery.vtu"]);
}

#[test]
fn tutorial_laser() {
    writes("tutorial/laser.rhai", &[], &["laser.vtu"]);
}

#[test]
fn tutorial_le10() {
    writes("tutorial/le10.rhai", &[], &["le10_clean.vtu", "le10_corrupted.vtu"]);
}

#[test]
fn tutorial_lug() {
    writes("tutorial/lug.rhai", &[], &["lug.png", "lug.vtu"]);
}

#[test]
fn tutorial_votes() {
    writes(
        "tutorial/votes.rhai",
        &[],
        &["vote_robust.png", "vote_majority.png", "vote_single_ray.png", "vote_winding.png"],
    );
}

#[test]
fn paper_bracket() {
    writes("paper/bracket.rhai", QUICK, &["paper/bracket.csv", "paper/bracket.svg", "paper/bracket.vtu"]);
}

#[test]
fn paper_cube() {
    writes(
        "paper/cube.rhai",
        QUICK,
        &["paper/cube.csv", "paper/cube.svg", "paper/cube_0.vtu", "paper/cube_0.025.vtu", "paper/cube_0.2.vtu"],
    );
}

#[test]
fn paper_operators() {
    writes(
        "paper/operators.rhai",
        QUICK,
        &["paper/operators.csv", "paper/operators.svg", "paper/operators_cases.csv", "paper/operators.vtu"],
    );
}

#[test]
fn paper_plate() {
    writes(
        "paper/plate.rhai",
        QUICK,
        &["paper/plate.csv", "paper/plate.svg", "paper/plate_brackets.csv", "paper/plate.vtu"],
    );
}

#[test]
fn paper_screw() {
    writes(
        "paper/screw.rhai",
        QUICK,
        &[
            "paper/screw.csv",
            "paper/screw.svg",
            "paper/screw_sound.png",
            "paper/screw_leaking.png",
            "paper/screw_valid.vtu",
            "paper/screw_flawed.vtu",
        ],
    );
}
