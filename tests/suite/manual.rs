//! The code of the manual, run as a reader would, and its links.

use crate::{assert_near, flawlab};
use std::fs;
use std::path::{Path, PathBuf};

/// The output that a page quotes may be off by this share, since its digits depend a little on the processor.
const QUOTED_WITHIN: f64 = 0.03;

fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap()
}

fn blocks(page: &str, language: &str) -> String {
    page.split(&format!("```{language}")).skip(1).filter_map(|block| block.split("```").next()).collect()
}

/// The words before the first number of a line, and that number. The number of a mode is a word.
fn figure(line: &str) -> Option<(Vec<&str>, f64)> {
    let words = Vec::from_iter(line.split_whitespace());
    let first = (0..words.len()).find(|&k| words[k].parse::<f64>().is_ok() && words[..k] != ["mode"])?;
    Some((words[..first].to_vec(), words[first].parse().ok()?))
}

/// Runs a page's code. It must save what it names, print the figures that the page quotes, and warn of nothing.
fn run_in(folder: &Path, page: &str) {
    let text = read(page);
    let script = blocks(&text, "rhai");
    fs::write(folder.join("all.rhai"), &script).unwrap();
    let run = flawlab(folder, &["all.rhai"]);
    assert!(run.status == Some(0) && !run.stderr.contains("warning"), "{}{}", run.stdout, run.stderr);
    let saved = Vec::from_iter(script.split(".save(\"").skip(1).filter_map(|rest| rest.split('"').next()));
    assert!(!saved.is_empty() && saved.iter().all(|file| folder.join(file).is_file()), "{saved:?}");

    let mut printed = run.stdout.lines().filter_map(figure);
    for (label, quoted) in blocks(&text, "text").lines().filter_map(figure) {
        let found = printed.find(|own| own.0 == label).unwrap_or_else(|| panic!("no {label:?} in {}", run.stdout));
        assert_near(found.1, quoted, QUOTED_WITHIN);
    }
}

fn run(page: &str) {
    run_in(tempfile::tempdir().unwrap().path(), page);
}

#[test]
fn the_tutorial_and_the_readme() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "docs/tutorial.md");
    let view = flawlab(folder.path(), &["view", "part.stl"]);
    assert!(fs::read_to_string(view.stdout.trim()).unwrap().contains("free edges"));
    run_in(folder.path(), "README.md");
}

#[test]
fn vibration_and_heat() {
    run("docs/vibration.md");
    run("docs/heat.md");
}

/// The pages in a folder of the repository.
fn pages(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|own| own == "md")).collect()
}

#[test]
fn each_how_to() {
    assert!(pages("docs/how-to").len() >= 6);
    pages("docs/how-to").iter().for_each(|page| run(page.to_str().unwrap()));
}

/// The name by which a link finds a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches(['#', ' ']).chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn each_link_leads_somewhere() {
    for page in [".", "docs", "docs/how-to"].into_iter().flat_map(pages) {
        let text = read(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.is_file(), "{page:?} links to {link}");
            let has_heading = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(heading.is_empty() || has_heading(), "{page:?} links to {link}");
        }
    }
}

#[test]
fn each_dependency_has_its_licence_listed() {
    let listed = read("docs/licences.md");
    let manifest = read("Cargo.toml");
    let dependencies = manifest.split("[dependencies]").nth(1).unwrap().split("[dev-dependencies]").next().unwrap();
    for (name, _) in
        dependencies.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(" = "))
    {
        assert!(listed.split([' ', ',']).any(|word| word == name), "{name}");
    }
}
