//! A script, command line or Rust program written against a release keeps working in every later one. Correcting a
//! wrong result is no break, so these tests hold closed forms and behaviour, and no computed digits or wording.
//!
//! A release's folder is never edited: if one of its tests fails, the change that made it fail is what must give way.
//! A new release gets a folder of its own, and here a module and a checksum.

// What is deprecated must still work, and the frozen code cannot move on to its successor.
#[allow(deprecated)]
#[path = "0.1.0/mod.rs"]
mod v0_1_0;

use sha2::{Digest, Sha256};
use std::fs;
use std::path::Path;

/// Adds each file below `folder` with its name, in an order and a spelling that are the same on every system.
fn add_files(hash: &mut Sha256, folder: &Path, prefix: &str) {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        names.push(entry.unwrap().file_name().into_string().unwrap());
    }
    names.sort();
    for name in names {
        let path = folder.join(&name);
        if path.is_dir() {
            add_files(hash, &path, &format!("{prefix}{name}/"));
        } else {
            let bytes = fs::read(path).unwrap();
            hash.update(format!("{prefix}{name}\n{}\n", bytes.len()));
            hash.update(bytes);
        }
    }
}

fn checksum(release: &str) -> String {
    let mut hash = Sha256::new();
    add_files(&mut hash, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(release), "");
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn the_folder_of_0_1_0_is_unchanged() {
    assert_eq!(
        checksum("0.1.0"),
        "ab328ae6c1e5769b5da7ea8a6264ad0ee1b6f884d3b194c69d1e3150a2ef67f5",
        "a file in tests/released/0.1.0 was edited, added or removed; restore the folder, and keep this checksum"
    );
}
