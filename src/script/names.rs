//! What the prompt knows about a session's variables and functions, and from that the type of an expression.
//!
//! It never runs anything: types follow from the catalogue's signatures.

use super::catalogue::{CATALOGUE, Entry};
use super::tokens::{self, Kind, Token};
use super::values::{self, FromScript};
use crate::model::Model;
use rhai::{Dynamic, Map};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
pub struct Type {
    /// Empty if it is not known.
    pub name: &'static str,
    /// A map's keys, each with its type.
    pub keys: Vec<(String, Type)>,
    /// That of an array's first item.
    item: Option<Box<Type>>,
}

impl Type {
    /// From the way the catalogue writes it: a name, or `#{ key, key }`.
    fn named(written: &'static str) -> Self {
        let Some(list) = written.strip_prefix("#{ ") else { return Self { name: written, ..Self::default() } };
        let keys = list.trim_end_matches(" }").split(", ").map(|key| (key.into(), Self::default())).collect();
        Self { name: "map", keys, item: None }
    }

    fn of(value: &Dynamic, depth: usize) -> Self {
        let mut found = Self::named(values::type_name(value));
        if let Some(map) = value.read_lock::<Map>().filter(|_| depth < 3) {
            found.keys =
                map.iter().take(200).map(|(key, value)| (key.to_string(), Self::of(value, depth + 1))).collect();
        }
        if let Some(items) = value.as_array_ref().ok().filter(|_| depth < 3) {
            found.item = items.first().map(|item| Self::of(item, depth + 1).into());
        }
        found
    }
}

#[derive(Clone, Default)]
pub struct Names {
    pub variables: BTreeMap<String, Type>,
    /// The script's own functions, each with its signature.
    pub functions: BTreeMap<String, String>,
    /// Those of all models.
    pub patches: BTreeSet<String>,
}

impl Names {
    pub fn add_variable(&mut self, name: &str, value: &Dynamic) {
        let value = value.flatten_clone();
        self.patches
            .extend(Model::from_script(&value).iter().flat_map(|model| model.patches().iter().take(1000).cloned()));
        self.variables.insert(name.into(), Type::of(&value, 0));
    }

    /// These names, and those that `code` has declared so far.
    pub fn after(&self, code: &[Token<'_>]) -> Self {
        let mut names = self.clone();
        for (i, token) in code.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
            let (before, rest) = (i.checked_sub(1).map_or("", |i| code[i].text), &code[i + 1..]);
            let found = match (before, rest.first().map(|next| next.text)) {
                ("let" | "const", Some("=")) => {
                    match tokens::statements(&rest[1..]).first().and_then(|value| value.split_last()) {
                        Some((end, value)) if end.text == ";" => names.type_of(value),
                        _ => continue,
                    }
                }
                // Closures take points, but for those of sweeps and tables.
                ("|", Some("|")) if token.text == "p" => Type::named("vec"),
                ("|", Some("|")) | ("for", Some("in")) => Type::default(),
                _ => continue,
            };
            names.variables.insert(token.text.into(), found);
        }
        names
    }

    /// The entry of the function, method or property whose name ends `code`.
    pub fn entry(&self, code: &[Token<'_>]) -> Option<&'static Entry> {
        let (name, before) = code.split_last()?;
        let receiver =
            before.split_last().filter(|(dot, _)| dot.text == ".").map(|(_, value)| self.type_of(value).name);
        let named = || CATALOGUE.entries.iter().filter(|entry| entry.name == name.text);
        // Rhai lets a method be called as a function, and a function as a method.
        let loosely = || named().find(|entry| entry.receiver.is_none() || receiver.is_none_or(str::is_empty));
        named().find(|entry| entry.receiver == receiver).or_else(loosely)
    }

    /// The type of the value that `code` ends with.
    pub fn type_of(&self, code: &[Token<'_>]) -> Type {
        // Each step back through a chain is a call deeper.
        let code = &code[code.len().saturating_sub(1000)..];
        let Some((last, before)) = code.split_last() else { return Type::default() };
        let returned =
            |code: &[Token<'_>]| self.entry(code).map_or_else(Type::default, |entry| Type::named(entry.returns));
        if last.nesting() < 0 {
            let Some(open) = tokens::open_bracket(before) else { return Type::default() };
            let follows_value = code[..open].last().is_some_and(|token| {
                token.nesting() < 0 || (token.kind == Kind::Word && !tokens::KEYWORDS.contains(&token.text))
            });
            return match (code[open].text, follows_value) {
                ("(", true) => returned(&code[..open]),
                ("(", false) => self.type_of(&before[open + 1..]),
                ("[", true) => self.type_of(&code[..open]).item.map_or_else(Type::default, |item| *item),
                ("[", false) => Type::named("array"),
                _ => Type::default(),
            };
        }
        match (last.kind, before.split_last()) {
            (Kind::Word, Some((dot, value))) if dot.text == "." => match self.type_of(value) {
                Type { name: "map", keys, .. } => keys.into_iter().find(|key| key.0 == last.text).unwrap_or_default().1,
                Type { name, .. } => {
                    let member =
                        CATALOGUE.entries.iter().find(|entry| (entry.receiver, entry.name) == (Some(name), last.text));
                    member.map_or_else(Type::default, |entry| Type::named(entry.returns))
                }
            },
            (Kind::Word, _) => self.variables.get(last.text).cloned().unwrap_or_default(),
            (Kind::Text, _) => Type::named("string"),
            (Kind::Number, _) => Type::named("number"),
            _ => Type::default(),
        }
    }
}
