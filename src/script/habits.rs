//! Hints for what a user writes out of habit from Python or a shell, found in the text around an error.

use super::tokens::{self, Kind, Token};

/// The functions whose first argument is a path.
const TAKE_PATHS: [&str; 3] = ["read_model", "read_table", "save"];

/// Python's words, each with what to write instead.
const WORDS: [(&str, &str); 21] = [
    ("or", "write `a || b`, or `a | b` between selectors"),
    ("and", "write `a && b`, or `a & b` between selectors"),
    ("not", "write `!a`"),
    ("elif", "write `else if`"),
    ("def", "a function is written `fn name(x) { ... }`"),
    ("lambda", "a closure is written `|p| p.x`"),
    ("True", "write `true`"),
    ("False", "write `false`"),
    ("None", "nothing is written `()`"),
    ("PI", "π is a function here: write `PI()`"),
    ("pi", "π is a function here: write `PI()`"),
    ("math", MATHS),
    ("np", MATHS),
    ("numpy", MATHS),
    ("str", "write `value.to_string()`, or `${value}` within backticks"),
    ("float", "a whole number works wherever a real does; `parse_float(text)` reads one"),
    ("radians", "write `to_radians(x)`; `rotate` takes degrees as they are"),
    ("degrees", "write `to_degrees(x)`"),
    ("enumerate", "write `for (item, i) in list { ... }`"),
    ("linspace", "`range(from, to, step)` takes a step in place of a count, and ends before `to`"),
    ("arange", "write `range(from, to, step)`"),
];
const MATHS: &str =
    "`sqrt(x)`, `sin(x)`, `PI()` and the like need no import and no prefix, and `vec(x, y, z)` has arithmetic";

/// The tokens of a script, and which of them an error is at.
struct Spot<'a> {
    text: &'a str,
    code: Vec<Token<'a>>,
    at: usize,
}

impl<'a> Spot<'a> {
    fn new(text: &'a str, offset: usize) -> Self {
        let code = tokens::code(text);
        Self { text, at: code.partition_point(|token| token.end() <= offset), code }
    }

    /// The text of the token so many after the error's, or before it.
    fn word(&self, steps: isize) -> &'a str {
        self.at.checked_add_signed(steps).and_then(|k| self.code.get(k)).map_or("", |token| token.text)
    }

    /// The place of the bracket that is open at the error.
    fn bracket(&self) -> Option<usize> {
        tokens::open_bracket(&self.code[..self.at])
    }

    /// The function whose arguments the error is in.
    fn function(&self) -> Option<&'a str> {
        let bracket = self.bracket().filter(|&bracket| self.code[bracket].text == "(")?;
        let name = self.code[bracket.checked_sub(1)?];
        (name.kind == Kind::Word && !tokens::KEYWORDS.contains(&name.text)).then_some(name.text)
    }

    /// The text of the first argument, if the error is in that.
    fn first_argument(&self) -> Option<&'a str> {
        let start = self.code[self.bracket()?].end();
        let length = self.text[start..].find([',', ')', '\n'])?;
        (self.code.get(self.at)?.start < start + length).then(|| self.text[start..start + length].trim())
    }

    /// A path or a name that lacks its quotes.
    fn unquoted(&self) -> Option<String> {
        let function = self.function()?;
        let argument = self.first_argument().filter(|argument| !argument.contains(['"', '`', '\'', '(']))?;
        if TAKE_PATHS.contains(&function) && argument.contains(['.', '/', '\\']) {
            return Some(format!("a path goes in quotes: {function}(\"{}\")", argument.replace('\\', "/")));
        }
        let takes_name = ["help", "side", "material", "unit", "patch", "in_part"].contains(&function);
        (takes_name && !argument.contains(['#', '[', '{', '=']))
            .then(|| format!("a name goes in quotes: {function}(\"{argument}\")"))
    }

    /// The first word of the statement that the error is in, if that is on its line.
    fn head_of_line(&self) -> Option<&'a str> {
        let offset = self.code.get(self.at)?.start;
        let line = self.text[..offset].rfind('\n').unwrap_or(0);
        let before = self.code[..self.at].iter().rev().take_while(|token| token.start >= line);
        before.take_while(|token| ![";", "{", "}"].contains(&token.text)).last().map(|token| token.text)
    }

    fn colon(&self) -> Option<String> {
        let bracket = self.bracket().map(|bracket| self.code[bracket].text);
        match self.head_of_line() {
            _ if bracket == Some("[") => Some("a part of an array is `list.extract(from..to)`".into()),
            Some("for") => Some("a block goes in braces, with no colon: `for i in 0..3 { ... }`".into()),
            Some(head @ ("if" | "while")) => {
                Some(format!("a block goes in braces, with no colon: `{head} x > 0 {{ ... }}`"))
            }
            Some("else") => Some("a block goes in braces, with no colon: `else { ... }`".into()),
            _ => None,
        }
    }

    fn is_on_new_line(&self) -> bool {
        let ends = self.at.checked_sub(1).map(|before| self.code[before].end()).zip(self.code.get(self.at));
        ends.is_some_and(|(end, token)| self.text[end..token.start].contains('\n'))
    }
}

/// What to write for one of Python's words.
pub fn for_word(word: &str) -> Option<String> {
    WORDS.iter().find(|own| own.0 == word).map(|own| own.1.into())
}

/// What to try for a name at `offset` of a script that is no variable.
pub fn for_variable(name: &str, text: &str, offset: usize) -> Option<String> {
    for_word(name).filter(|_| name != "degrees").or_else(|| Spot::new(text, offset).unquoted())
}

/// What to try for a syntax error at `offset` of a script.
pub fn for_syntax(text: &str, offset: usize) -> Option<String> {
    let spot = Spot::new(text, offset);
    if let Some(hint) = spot.unquoted() {
        return Some(hint);
    }
    let bracket = spot.bracket().map(|bracket| spot.code[bracket].text);
    let is_string = spot.code.get(spot.at).is_some_and(|token| token.kind == Kind::Text);
    match [spot.word(-1), spot.word(0)] {
        [_, "#"] if spot.word(1) != "{" => Some("a comment starts with `//`".into()),
        [_, word @ ("or" | "and" | "elif")] | [word @ ("not" | "def" | "lambda" | "elif"), _] => for_word(word),
        ["f", _] if is_string => Some("text with values goes in backticks: `the volume is ${part.volume}`".into()),
        [key, "="] if bracket == Some("(") && spot.function().is_some() => Some(format!(
            "arguments have no names: give them in order, and options last as a map, such as #{{ {key}: ... }}"
        )),
        [key, "="] if bracket == Some("#{") => Some(format!("in a map, a colon follows each key: #{{ {key}: ... }}")),
        [_, ","] if bracket == Some("(") && spot.function().is_none() => {
            Some("there are no tuples: a point or a list goes in square brackets, as in [0, 0, 1]".into())
        }
        [_, ":"] => spot.colon(),
        [_, "for"] if bracket == Some("[") => Some("write `list.map(|x| 2 * x)`, or a loop that pushes".into()),
        ["from", _] => Some(MATHS.into()),
        _ if spot.is_on_new_line() && bracket.is_none_or(|bracket| bracket == "{") && spot.word(0) != "}" => {
            Some("the statement before this line must end with `;`".into())
        }
        _ => None,
    }
}

/// What to try for a function that is called with so many arguments.
pub fn for_call(name: &str, count: usize) -> Option<String> {
    match (name, count) {
        ("range", 1) => Some("it needs its start too: write `range(0, 3)`, or `0..3`".into()),
        ("round", 2) => Some("it rounds to a whole number: write `round(100 * x) / 100`".into()),
        ("max" | "min", 3..) => Some(format!("it takes two: write `{name}(a, {name}(b, c))`")),
        ("print", 2..) => Some("put them into one text in backticks: print(`${a} ${b}`)".into()),
        _ => None,
    }
}

/// What to try for arithmetic on an array at `offset` of a script.
pub fn for_arithmetic(text: &str, offset: usize) -> String {
    let spot = Spot::new(text, offset);
    let before = (spot.word(-1) == "]").then(|| tokens::open_bracket(&spot.code[..spot.at - 1])).flatten();
    let array = before.map(|open| &text[spot.code[open].end()..spot.code[spot.at - 1].start]);
    match array.filter(|items| items.matches(',').count() == 2 && !items.contains('\n')) {
        Some(items) => format!("an array has no arithmetic, but a vec has: write vec({items}) {} ...", spot.word(0)),
        None => "an array has no arithmetic, but a vec has: write vec(x, y, z), or vec(array)".into(),
    }
}
