//! Finds the help that has some words in it.

use super::catalogue::{CATALOGUE, Entry};
use super::glossary::{GLOSSARY, Term};

/// So many entries are listed.
const MOST_FOUND: usize = 12;

/// A word without the endings of plurals and verbs, so that `frequencies` finds `frequency`.
fn stem(word: &str) -> String {
    /// Shorter words would lose too much.
    const SHORTEST: usize = 3;
    let mut stem = word.to_lowercase().replace("iz", "is").replace("color", "colour");
    for (ending, instead) in [("ies", "y"), ("s", ""), ("ing", ""), ("ed", ""), ("e", "")] {
        if let Some(rest) = stem.strip_suffix(ending).filter(|rest| rest.len() >= SHORTEST && !stem.ends_with("ss")) {
            stem = format!("{rest}{instead}");
        }
    }
    stem
}

fn stems(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(stem).collect()
}

/// The terms of the glossary that have a word of the subject.
pub fn terms(subject: &str) -> impl Iterator<Item = &'static Term> {
    let asked = stems(subject);
    let is_asked = move |word: &&str| stems(word).iter().all(|own| asked.contains(own));
    GLOSSARY.iter().filter(move |term| term.words.iter().any(&is_asked))
}

/// How well an entry fits: 0 unless it has all the words, and more for those in its name than in its text or its options.
fn score(entry: &Entry, asked: &[String]) -> usize {
    let options = entry.options.iter().flat_map(|(key, _, meaning)| [stems(key), stems(meaning)]).flatten();
    let places = [(4, stems(entry.signature)), (2, stems(entry.text)), (1, options.collect())];
    let of_word =
        |word: &String| places.iter().filter(|place| place.1.contains(word)).map(|place| place.0).sum::<usize>();
    if asked.iter().all(|word| of_word(word) > 0) { asked.iter().map(of_word).sum() } else { 0 }
}

/// The entries that have all words of the subject, the best first.
pub fn entries(subject: &str) -> Vec<&'static Entry> {
    let asked = stems(subject);
    let mut found: Vec<_> = CATALOGUE.entries.iter().map(|entry| (score(entry, &asked), entry)).collect();
    found.retain(|own| own.0 > 0);
    found.sort_by_key(|own| std::cmp::Reverse(own.0));
    found.into_iter().take(MOST_FOUND).map(|own| own.1).collect()
}

/// The topics whose introduction has all words of the subject.
pub fn topics(subject: &str) -> impl Iterator<Item = &'static str> {
    let asked = stems(subject);
    let has_all = move |text: &str| !asked.is_empty() && asked.iter().all(|word| stems(text).contains(word));
    CATALOGUE.topics.iter().filter(move |topic| has_all(topic.1)).map(|topic| topic.0)
}
