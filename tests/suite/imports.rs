//! The rules of docs/architecture.md on who may import whom.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The folders from the grid to the studies.
const CORE: [&str; 7] = ["cells", "basis", "solver", "physics", "analysis", "results", "study"];

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name)
}

/// The code of each file in a folder by its name, without comments and tests.
fn files(folder: &str) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(source(folder)).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        files.insert(path.file_stem().unwrap().to_str().unwrap().to_string(), code.join("\n"));
    }
    files.remove("tests");
    files
}

/// The first name of each path that follows `prefix`, also within braces.
fn names_after(code: &str, prefix: &str) -> BTreeSet<String> {
    let first_name = |path: &str| path.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = BTreeSet::new();
    for rest in code.split(prefix).skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => names.extend(list.split("};").next().unwrap().split(',').map(first_name)),
            None => _ = names.insert(first_name(rest)),
        }
    }
    names
}

#[test]
fn the_core_imports_only_from_the_modules_before_it() {
    let root = std::fs::read_to_string(source("lib.rs")).unwrap();
    let modules: Vec<&str> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    for folder in CORE {
        let later = &modules[modules.iter().position(|module| *module == folder).unwrap()..];
        for (file, code) in files(folder) {
            for name in names_after(&code, "crate::") {
                // A type from the crate's root could be any module's.
                let is_from_root = !name.is_empty() && !modules.contains(&name.as_str());
                assert!(!is_from_root || ["Progress", "Result"].contains(&name.as_str()), "{folder}/{file}: {name}");
                assert!(!later.contains(&name.as_str()), "{folder}/{file} imports {name}");
            }
        }
    }
}

#[test]
fn no_files_of_the_core_import_each_other() {
    for folder in CORE {
        let mut imports = BTreeMap::new();
        for (file, code) in files(folder) {
            imports.insert(file, names_after(&code, "super::"));
        }
        // A file whose imports have all been taken away is in no cycle. An import through mod.rs never is taken away.
        while let Some(leaf) = imports.iter().find(|(_, own)| own.is_empty()).map(|(file, _)| file.clone()) {
            imports.remove(&leaf);
            imports.values_mut().for_each(|own| _ = own.remove(&leaf));
        }
        assert!(imports.is_empty(), "in {folder}: {imports:?}");
    }
}

#[test]
fn cells_is_the_last_folder_that_sees_the_skin() {
    for folder in &CORE[1..] {
        for (file, code) in files(folder) {
            assert!(!code.contains("Skin") && !code.contains(".skin("), "{folder}/{file}");
        }
    }
}
