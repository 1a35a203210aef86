//! The scripts that ship within the program, so that they run from any folder.

use crate::error::{self, Result};

macro_rules! shipped {
    ($($name:literal: $path:literal,)*) => { &[$(($name, include_str!(concat!("../../scripts/", $path, ".rhai")))),*] };
}

const EXAMPLES: &[(&str, &str)] = shipped! {
    "lug": "tutorial/lug",
    "flange": "tutorial/flange",
    "gallery": "tutorial/gallery",
    "votes": "tutorial/votes",
    "laser": "tutorial/laser",
    "le10": "tutorial/le10",
    "verification": "verification",
    "paper/cube": "paper/cube",
    "paper/plate": "paper/plate",
    "paper/screw": "paper/screw",
    "paper/bracket": "paper/bracket",
    "paper/operators": "paper/operators",
    "paper/frequencies": "paper/frequencies",
};

pub fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().map(|example| example.0)
}

/// The text of the script of that name, with or without its folder and extension.
pub fn text(name: &str) -> Result<&'static str> {
    let last = |name: &str| name.trim_end_matches(".rhai").rsplit('/').next().map(String::from);
    EXAMPLES
        .iter()
        .find(|example| last(example.0) == last(name))
        .map(|example| example.1)
        .ok_or_else(|| error::unknown("example", name, names()))
}

/// Each name with the first sentence of its script.
pub fn listing() -> String {
    let line = |(name, text): &(&str, &str)| {
        let first = text.lines().next().unwrap_or("").trim_start_matches("// ");
        format!("{name:16} {}", first.split_inclusive(". ").next().unwrap_or("").trim_end())
    };
    EXAMPLES.iter().map(line).collect::<Vec<_>>().join("\n")
}
