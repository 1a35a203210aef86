//! The help at the prompt, the reference in `docs/` and the definitions for editors, all from the catalogue.

use super::catalogue::{CATALOGUE, Entry};
use super::glossary::GLOSSARY;
use super::search;
use crate::error::{Error, Result};
use crate::text;
use std::fmt::Write;

/// Values that examples may use without making them, each with the line that does.
const GIVEN: [(&str, &str); 9] = [
    ("cube", "let cube = box([0, 0, 0], [1, 1, 1]);"),
    ("held", "let held = elasticity(cube, #{ young: 1000, poisson: 0.3 }).fix(side(\"zmin\"));"),
    ("result", "let result = held.pressure(side(\"zmax\"), 1).solve(#{ cells: [2, 2, 2] });"),
    ("range", "let range = held.pressure(side(\"zmax\"), 1).bracket(#{ cells: [2, 2, 2], margin: 0.01 });"),
    ("cooled", "let cooled = heat(cube, #{ conductivity: 1 }).temperature(side(\"zmin\"), 0);"),
    ("warm", "let warm = cooled.flux(side(\"zmax\"), 1).solve(#{ cells: [2, 2, 2] });"),
    ("ringing", "let ringing = elasticity(cube, material(\"steel\")).fix(side(\"zmin\")).modes(3, #{ cells: 2 });"),
    (
        "cooling",
        "let cooling = heat(cube, material(\"steel\")).temperature(side(\"zmin\"), 0).transient(1, [0.1, 0.2], #{ cells: 2 });",
    ),
    ("rows", "let rows = table([\"p\", \"error\"]); rows.push([2, 0.01]); rows.push([1, 0.1]);"),
];

/// The entry's example with the lines that it needs before it, so that it runs as it stands.
pub fn example(entry: &Entry) -> String {
    GIVEN.iter().rev().fold(entry.example.to_string(), |code, (name, line)| {
        let used = code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == *name);
        // `range` is a function too.
        let used = used && !code.contains(&format!("{name}("));
        if used { format!("{line}\n{code}") } else { code }
    })
}

pub fn head(entry: &Entry) -> String {
    if entry.returns.is_empty() { entry.signature.into() } else { format!("{} -> {}", entry.signature, entry.returns) }
}

/// The words of `text` in lines of at most 100 characters, each after `indent`.
fn wrapped(text: &str, indent: &str) -> String {
    let mut lines = vec![indent.to_string()];
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() == indent.len() => line.push_str(word),
            Some(line) if line.chars().count() + word.chars().count() < 100 => *line += &format!(" {word}"),
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n")
}

fn describe(entry: &Entry) -> String {
    let mut text = format!("{}\n{}\n", head(entry), wrapped(entry.text, "  "));
    if !entry.options.is_empty() {
        text += "\n  Options:\n";
    }
    for (key, default, meaning) in &entry.options {
        let key = if default.is_empty() { key.to_string() } else { format!("{key}: {default}") };
        let _ = writeln!(text, "    {key}\n{}", wrapped(meaning, "        "));
    }
    format!("{text}\n  Example:\n    {}", example(entry).replace('\n', "\n    "))
}

fn listing<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    let line = |entry: &Entry| {
        format!("  {:44} {}", entry.signature, entry.text.split_inclusive(". ").next().unwrap_or("").trim_end())
    };
    entries.map(line).collect::<Vec<_>>().join("\n")
}

fn overview() -> String {
    let mut text = String::from(
        "From a broken model to a stress field:

  let part = read_model(\"part.stl\");                 // gaps, doubles, flipped faces and all
  print(part.check());                               // what is wrong with it, and where
  show(part);                                        // in the browser; a click gives a selector
  let result = elasticity(part, material(\"steel\"))
      .fix(side(\"zmin\"))                             // or a selector that you have clicked
      .force(side(\"zmax\"), [0, 0, -1000])
      .solve();
  print(result);                                     // deflection, peak stress and safety factor
  result.save(\"report.html\");                        // or .png, .vtu; or show(result)

Values never change: each operation returns a new one. help(\"solve\") explains a name, help(result) lists what
a value can do, and help(\"bolt\") searches for any word. help(\"flaws\") lists one of these topics:
",
    );
    for (topic, _) in &CATALOGUE.topics {
        let mut names: Vec<&str> = Vec::new();
        for entry in CATALOGUE.entries.iter().filter(|entry| entry.topic == *topic && entry.parameters.is_some()) {
            names.extend((!names.contains(&entry.name)).then_some(entry.name));
        }
        let _ = write!(text, "\n  {topic:11} {}", wrapped(&names.join(" "), &" ".repeat(14)).trim_start());
    }
    text
}

/// All that there is help on.
pub fn subjects() -> impl Iterator<Item = &'static str> {
    let names = CATALOGUE.entries.iter().flat_map(|entry| entry.receiver.into_iter().chain([entry.name]));
    names.chain(CATALOGUE.topics.iter().map(|topic| topic.0))
}

/// What the options with that key mean, and who takes them.
fn as_option(key: &str) -> Vec<String> {
    let mut meanings: Vec<(&str, Vec<&str>)> = Vec::new();
    for entry in &CATALOGUE.entries {
        for &(_, _, meaning) in entry.options.iter().filter(|option| option.0 == key) {
            match meanings.iter_mut().find(|known| known.0 == meaning) {
                Some(known) => known.1.extend((!known.1.contains(&entry.name)).then_some(entry.name)),
                None => meanings.push((meaning, vec![entry.name])),
            }
        }
    }
    let in_words = |(meaning, names): (&str, Vec<&str>)| {
        format!("`{key}` is an option of `{}`.\n{}", names.join("`, `"), wrapped(meaning, "  "))
    };
    meanings.into_iter().map(in_words).collect()
}

/// The topics and entries whose texts have the subject's words, if there are any besides those `listed`.
fn found_in_texts(subject: &str, listed: &[&str]) -> Option<String> {
    // The help on `help` has such words as its examples.
    let others = search::entries(subject).into_iter().filter(|own| own.name != "help" && !listed.contains(&own.name));
    let mut lines = Vec::from_iter(search::topics(subject).map(|topic| format!("  help(\"{topic}\")")));
    lines.extend(Some(listing(others)).filter(|text| !text.is_empty()));
    (!lines.is_empty()).then(|| format!("The help on these has \"{subject}\":\n{}", lines.join("\n")))
}

/// The help on a function, method, property, type or topic, or on any words; with none, the overview.
pub fn help(subject: Option<&str>) -> Result<String> {
    let Some(subject) = subject.map(|subject| subject.trim_start_matches('.').trim_end_matches("()")) else {
        return Ok(overview());
    };
    let (receiver, name) = subject.split_once('.').map_or((None, subject), |(receiver, name)| (Some(receiver), name));
    let mut parts: Vec<String> =
        CATALOGUE.named(name).filter(|entry| receiver.is_none() || entry.receiver == receiver).map(describe).collect();
    if CATALOGUE.of(Some(subject)).count() > 0 {
        parts.push(format!("What {} has:\n{}", super::values::a(subject), listing(CATALOGUE.of(Some(subject)))));
    }
    if let Some((topic, introduction)) = CATALOGUE.topics.iter().find(|topic| topic.0 == subject) {
        parts.push(format!(
            "{}\n\n{}",
            wrapped(introduction, ""),
            listing(CATALOGUE.entries.iter().filter(|entry| entry.topic == *topic))
        ));
    }
    let is_name = !parts.is_empty();
    let mut listed = Vec::new();
    for term in search::terms(subject).filter(|term| !is_name || term.words.contains(&subject)) {
        let entries = term.names.iter().flat_map(|name| CATALOGUE.named(name));
        parts.push(format!("{}\n\n{}", wrapped(term.text, ""), listing(entries)));
        listed.extend(term.names);
    }
    if !is_name {
        parts.extend(as_option(subject));
        parts.extend(found_in_texts(subject, &listed));
    }
    if parts.is_empty() {
        let words = subjects().chain(GLOSSARY.iter().flat_map(|term| term.words).copied());
        let advice = text::nearest(name, words).map(|nearest| format!("did you mean `{nearest}`?"));
        return Err(Error::input(format!("there is no help on `{subject}`"))
            .with_help(advice.unwrap_or("`help()` lists all names".into())));
    }
    Ok(parts.join("\n\n"))
}

/// The reference of the language, as Markdown.
pub fn reference() -> String {
    let mut page = String::from(
        "# Reference\n\n\
        Every name of the script language. `?` marks an optional argument. \
        `help(\"name\")` prints the same text, and\n\
        `flawlab reference` writes this page.\n\n\
        The examples use these values:\n\n```rhai\n",
    );
    GIVEN.iter().for_each(|(_, line)| page += &format!("{line}\n"));
    page += "```\n";
    for (topic, introduction) in &CATALOGUE.topics {
        let _ = write!(page, "\n## {}{}\n\n{}\n", topic[..1].to_uppercase(), &topic[1..], wrapped(introduction, ""));
        for entry in CATALOGUE.entries.iter().filter(|entry| entry.topic == *topic) {
            let _ = write!(page, "\n### `{}`\n\n{}\n", head(entry), wrapped(entry.text, ""));
            if !entry.options.is_empty() {
                page += "\n| option | default | meaning |\n|---|---|---|\n";
            }
            for (key, default, meaning) in &entry.options {
                let _ = writeln!(
                    page,
                    "| `{key}` | {} | {meaning} |",
                    if default.is_empty() { String::new() } else { format!("`{default}`") }
                );
            }
            let _ = write!(page, "\n```rhai\n{}\n```\n", entry.example);
        }
    }
    page
}

/// Every name with its signature and help, as a `.d.rhai` file for editors.
pub fn definitions() -> String {
    let mut text = String::from(
        "//! The names of flawlab's script language. `flawlab definitions` writes this file.\n\nmodule static;\n",
    );
    let type_of = |name: &'static str| match name {
        "" => "()",
        "value" => "?",
        "truth value" => "bool",
        _ if name.starts_with('#') => "Map",
        _ => name,
    };
    for entry in &CATALOGUE.entries {
        let options = entry.options.iter().map(|(key, default, meaning)| {
            format!("/// * `{key}{}{default}`: {meaning}\n", if default.is_empty() { "" } else { ": " })
        });
        let example = entry.example.replace('\n', "\n/// ");
        let comment = format!(
            "{}\n{}/// ```rhai\n/// {example}\n/// ```",
            wrapped(entry.text, "/// "),
            options.collect::<String>()
        );
        let getter = if entry.parameters.is_none() { "get " } else { "" };
        for count in entry.arity() {
            let unreserved =
                |name: &str| format!("{name}{}: ?", if ["default", "case"].contains(&name) { "_" } else { "" });
            let own = entry.parameters.iter().flatten().take(count).map(|name| unreserved(name.trim_end_matches('?')));
            let parameters: Vec<String> =
                entry.receiver.map(|name| format!("{name}: {name}")).into_iter().chain(own).collect();
            let _ = write!(
                text,
                "\n{comment}\nfn {getter}{}({}) -> {};\n",
                entry.name,
                parameters.join(", "),
                type_of(entry.returns)
            );
        }
    }
    text
}
