//! Completions and hints for the text before the cursor.

use super::catalogue::{CATALOGUE, Entry};
use super::names::Names;
use super::tokens::{self, KEYWORDS, Kind, Token};
use crate::geometry::AXES;

/// What can stand at the cursor.
pub enum Completion {
    /// Words, to replace so many bytes before the cursor.
    Words(usize, Vec<String>),
    /// A path, of which so many bytes are there.
    Path(usize),
}

/// What Rhai provides, and the catalogue does not list name by name.
const BUILT_IN: [(&str, &str); 4] = [
    (
        "",
        "abs( min( max( cbrt( exp( ln( log10( sin( cos( tan( asin( acos( atan( atan2( hypot( floor( ceil( round( to_radians( to_degrees( PI() type_of(",
    ),
    ("array", "len push( pop() map( filter( reduce( sort( reverse() contains( index_of( extract( all( some("),
    ("string", "len contains( starts_with( ends_with( replace( split( sub_string( to_lower() to_upper() trim()"),
    ("map", "keys() values() len() contains("),
];

fn built_in(receiver: &str) -> impl Iterator<Item = String> {
    BUILT_IN.iter().filter(move |known| known.0 == receiver).flat_map(|known| known.1.split(' ')).map(String::from)
}

/// The name, with as much of the brackets as is certain.
fn opening(entry: &Entry) -> String {
    format!("{}{}", entry.name, entry.parameters.as_ref().map_or("", |list| if list.is_empty() { "()" } else { "(" }))
}

/// The call whose arguments are being written.
struct Site<'a> {
    name: &'a str,
    entry: Option<&'static Entry>,
    argument: usize,
    /// Within its map of options: the keys so far, and whether a value follows the last.
    options: Option<(Vec<&'a str>, bool)>,
}

impl<'a> Site<'a> {
    fn at_end_of(code: &[Token<'a>], names: &Names) -> Option<Self> {
        let (mut end, mut options) = (code.len(), None);
        loop {
            let open = tokens::open_bracket(&code[..end])?;
            let inner: Vec<&str> = tokens::outermost(&code[open + 1..end]).map(|token| token.text).collect();
            match (code[open].text, code[..open].last()) {
                ("(", Some(name)) if name.kind == Kind::Word && !KEYWORDS.contains(&name.text) => {
                    let argument = inner.iter().filter(|text| **text == ",").count();
                    return Some(Self { name: name.text, entry: names.entry(&code[..open]), argument, options });
                }
                ("#{", _) => {
                    let keys = inner.windows(2).filter(|pair| pair[1] == ":").map(|pair| pair[0]).collect();
                    options = Some((keys, inner.iter().rfind(|text| [":", ","].contains(text)) == Some(&":")));
                }
                ("{" | "${", _) => return None,
                _ => {}
            }
            end = open;
        }
    }

    /// The help on the option whose value is being written.
    fn option(&self) -> Option<&'static super::catalogue::OptionHelp> {
        let key = self.options.as_ref().filter(|options| options.1)?.0.last()?;
        self.entry?.all_options().find(|option| option.0 == *key)
    }

    /// The strings that may stand here; none if it takes a path, or anything.
    fn strings(&self, names: &Names) -> Option<Vec<String>> {
        if let Some((_, _, meaning)) = self.option() {
            return Some(meaning.split('"').skip(1).step_by(2).map(String::from).collect::<Vec<_>>())
                .filter(|all| !all.is_empty());
        }
        let parameter = *self.entry?.parameters.as_ref()?.get(self.argument)?;
        Some(match self.name {
            "help" => super::help::subjects().map(String::from).collect(),
            "patch" => names
                .patches
                .iter()
                .map(|name| crate::text::quoted(name))
                .map(|name| name[1..name.len() - 1].into())
                .collect(),
            "side" => AXES.iter().flat_map(|axis| ["min", "max"].map(|end| format!("{axis}{end}"))).collect(),
            "converge" => self.entry?.option_keys().map(String::from).collect(),
            _ if parameter.starts_with("ax") => AXES.map(String::from).to_vec(),
            _ => return None,
        })
    }
}

/// The code before the word or string that the cursor is in, and that token; none within a comment or a number.
fn split(text: &str) -> Option<(Vec<Token<'_>>, Option<Token<'_>>)> {
    let current = tokens::tokens(text).pop().filter(|token| token.end() == text.len() && token.kind != Kind::Sign);
    let is_typed =
        |token: Token<'_>| token.kind == Kind::Word || (token.text.starts_with('"') && !token.text[1..].ends_with('"'));
    current
        .is_none_or(is_typed)
        .then(|| (tokens::code(&text[..current.map_or(text.len(), |token| token.start)]), current))
}

impl Names {
    pub fn complete(&self, text: &str) -> Completion {
        let Some((code, current)) = split(text) else { return Completion::Words(0, Vec::new()) };
        let (names, mut typed) = (self.after(&code), current.map_or("", |token| token.text));
        let site = Site::at_end_of(&code, &names);
        let mut words: Vec<String> = match (code.split_last(), &site) {
            _ if typed.starts_with('"') => {
                typed = &typed[1..];
                let Some(strings) = site.and_then(|site| site.strings(&names)) else {
                    return Completion::Path(typed.len());
                };
                strings.into_iter().map(|string| string + "\"").collect()
            }
            (Some((dot, value)), _) if dot.text == "." => {
                let found = if value.is_empty() {
                    names.variables.get("ans").cloned().unwrap_or_default()
                } else {
                    names.type_of(value)
                };
                let members = CATALOGUE
                    .entries
                    .iter()
                    .filter(|entry| entry.receiver.is_some_and(|name| found.name.is_empty() || name == found.name));
                members
                    .map(opening)
                    .chain(built_in(found.name).filter(|_| !found.name.is_empty()))
                    .chain(found.keys.iter().map(|key| key.0.clone()))
                    .collect()
            }
            (_, Some(Site { entry: Some(entry), options: Some((given, false)), .. })) => {
                entry.option_keys().filter(|key| !given.contains(key)).map(|key| format!("{key}: ")).collect()
            }
            _ => {
                let own = names.variables.keys().cloned().chain(names.functions.keys().map(|name| format!("{name}(")));
                own.chain(CATALOGUE.of(None).map(opening))
                    .chain(built_in(""))
                    .chain(KEYWORDS.map(String::from))
                    .collect()
            }
        };
        words.retain(|word| word.starts_with(typed));
        words.sort();
        words.dedup();
        Completion::Words(typed.len(), words)
    }

    /// The signature of the call that is being written, or the meaning of its option.
    pub fn signature(&self, text: &str) -> Option<String> {
        let code = tokens::code(text);
        let site = Site::at_end_of(&code, &self.after(&code))?;
        if let Some((key, default, meaning)) = site.option() {
            return Some(if default.is_empty() {
                format!("{key}: {meaning}")
            } else {
                format!("{key}: {default} by default. {meaning}")
            });
        }
        match (self.functions.get(site.name), site.entry, &site.options) {
            (Some(own), ..) => Some(own.clone()),
            (_, Some(entry), Some((given, _))) if entry.option_keys().any(|key| !given.contains(&key)) => {
                Some(entry.option_keys().filter(|key| !given.contains(key)).collect::<Vec<_>>().join(", "))
            }
            (_, entry, _) => entry.map(super::help::head),
        }
    }
}
