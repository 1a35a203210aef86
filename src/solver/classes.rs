//! Finds which of many things are alike, so that work on them is done once.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Gives equal keys one number, and each missing key a new one.
/// Returns the numbers, and each number's first place and count.
pub fn classes<K: Hash + Eq>(keys: impl IntoIterator<Item = Option<K>>) -> (Vec<usize>, Vec<(usize, usize)>) {
    let mut known = FxHashMap::default();
    let mut numbers = Vec::new();
    let mut examples = Vec::new();
    for (place, key) in keys.into_iter().enumerate() {
        let unused = examples.len();
        let number = key.map_or(unused, |key| *known.entry(key).or_insert(unused));
        if number == unused {
            examples.push((place, 0));
        }
        examples[number].1 += 1;
        numbers.push(number);
    }
    (numbers, examples)
}
