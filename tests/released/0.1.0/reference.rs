//! The examples of the reference. `reference.txt` has the values that they assume, then each under its heading.

use super::{assert_written, flawlab, passes};

const REFERENCE: &str = include_str!("reference.txt");

/// Each heading with its example.
fn examples() -> Vec<(&'static str, &'static str)> {
    let examples: Vec<_> = REFERENCE.split("\n### ").skip(1).map(|entry| entry.split_once('\n').unwrap()).collect();
    assert_eq!(examples.len(), 178);
    examples
}

/// The example after those lines of the prelude that it needs, since some of them take a solve.
fn with_prelude(example: &str) -> String {
    let prelude = REFERENCE.split("\n### ").next().unwrap();
    let mut code = example.to_string();
    for line in prelude.lines().rev() {
        let name = line.split(' ').nth(1).unwrap();
        if code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name) {
            code = format!("{line}\n{code}");
        }
    }
    code
}

#[test]
fn every_example_runs() {
    let mut failures = Vec::new();
    for (heading, example) in examples() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("example.rhai"), with_prelude(example)).unwrap();
        let output = flawlab(folder.path(), &["run", "example.rhai"]).output().unwrap();
        if !output.status.success() {
            failures.push(format!("{heading}\n{}", String::from_utf8_lossy(&output.stderr)));
            continue;
        }
        for rest in example.split(".save(\"").skip(1) {
            let file = folder.path().join(rest.split('"').next().unwrap());
            assert!(file.is_file(), "the example of {heading} did not write {}", file.display());
            assert_written(&file);
        }
    }
    assert!(failures.is_empty(), "these examples fail:\n\n{}", failures.join("\n"));
}

#[test]
fn every_name_has_help() {
    let mut code = String::new();
    for (heading, _) in examples() {
        let name = heading.split(['(', ' ']).next().unwrap();
        code += &format!("help(\"{name}\");\n");
    }
    let folder = tempfile::tempdir().unwrap();
    passes(folder.path(), &["eval", &code]);
}
