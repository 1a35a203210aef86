//! The code of the tutorial and of the README, run as a reader would.

use crate::flawlab;

fn scripts(page: &str) -> String {
    page.split("```rhai").skip(1).filter_map(|block| block.split("```").next()).collect()
}

#[test]
fn the_tutorial_runs_and_makes_its_pictures() {
    let (folder, script) = (tempfile::tempdir().unwrap(), scripts(include_str!("../../docs/tutorial.md")));
    std::fs::write(folder.path().join("all.rhai"), &script).unwrap();
    let run = flawlab(folder.path(), &["run", "all.rhai"]);
    assert!(run.status == Some(0) && !run.stderr.contains("thrown away"), "{}{}", run.stdout, run.stderr);
    let saved: Vec<&str> = script.split(".save(\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(saved.len() > 5 && saved.iter().all(|file| folder.path().join(file).is_file()), "{saved:?}");

    let view = flawlab(folder.path(), &["view", "part.stl"]);
    assert!(std::fs::read_to_string(view.stdout.trim()).unwrap().contains("free edges"));
    std::fs::write(folder.path().join("readme.rhai"), scripts(include_str!("../../README.md"))).unwrap();
    assert_eq!(flawlab(folder.path(), &["run", "readme.rhai"]).status, Some(0));
}

#[test]
fn the_example_of_an_assembly_runs() {
    let folder = tempfile::tempdir().unwrap();
    let run = flawlab(folder.path(), &["eval", &scripts(include_str!("../../docs/assemblies.md"))]);
    assert!(run.status == Some(0) && folder.path().join("joints.png").is_file(), "{}{}", run.stdout, run.stderr);
}
