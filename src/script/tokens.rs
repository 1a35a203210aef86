//! Splits a script into tokens and statements, however unfinished or wrong it is. Rhai's own lexer stops at an error.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    Number,
    Text,
    Comment,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

pub const KEYWORDS: [&str; 24] = [
    "let", "const", "fn", "if", "else", "for", "in", "while", "loop", "do", "until", "break", "continue", "return",
    "switch", "try", "catch", "throw", "import", "export", "as", "true", "false", "this",
];

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// 1 for an opening bracket, -1 for a closing one, else 0.
    pub fn nesting(&self) -> i32 {
        i32::from(self.kind == Kind::Sign)
            * (i32::from(self.text.ends_with(['(', '[', '{'])) - i32::from(")]}".contains(self.text)))
    }
}

/// The length of text up to and with `close`, or up to `${` in backticks, or else all of it.
fn string_length(rest: &str, from: usize, close: char) -> usize {
    let mut chars = rest.char_indices().skip(from);
    while let Some((i, c)) = chars.next() {
        match c {
            _ if c == close => return i + 1,
            '$' if close == '`' && rest[i..].starts_with("${") => return i,
            '\\' if close != '`' => _ = chars.next(),
            '\n' if close != '`' => return i,
            _ => {}
        }
    }
    rest.len()
}

fn comment_length(rest: &str) -> usize {
    let (mut depth, mut at, bytes) = (1, 2, rest.as_bytes());
    while depth > 0 && at < bytes.len() {
        let change = i32::from(bytes[at..].starts_with(b"/*")) - i32::from(bytes[at..].starts_with(b"*/"));
        (depth, at) = (depth + change, at + 1 + change.unsigned_abs() as usize);
    }
    at
}

fn number_length(rest: &str) -> usize {
    let continues = |(i, c): &(usize, char)| match c {
        '.' => !rest[i + 1..].starts_with(|next: char| next == '.' || next.is_alphabetic()),
        '+' | '-' => rest[..*i].ends_with(['e', 'E']),
        _ => c.is_alphanumeric() || *c == '_',
    };
    rest.char_indices().find(|found| !continues(found)).map_or(rest.len(), |found| found.0)
}

pub fn tokens(code: &str) -> Vec<Token<'_>> {
    let (mut found, mut start) = (Vec::new(), 0);
    // For each open brace, whether it began an expression within backticks.
    let (mut braces, mut resumes) = (Vec::new(), false);
    while let Some(first) = code[start..].chars().next() {
        let rest = &code[start..];
        let hashes = rest.len() - rest.trim_start_matches('#').len();
        let (kind, length) = match first {
            _ if std::mem::take(&mut resumes) => (Kind::Text, string_length(rest, 0, '`')),
            _ if first.is_whitespace() => {
                start += first.len_utf8();
                continue;
            }
            '"' | '`' | '\'' => (Kind::Text, string_length(rest, 1, first)),
            '#' if rest[hashes..].starts_with('"') => {
                let close = format!("\"{}", &rest[..hashes]);
                (Kind::Text, rest[hashes + 1..].find(&close).map_or(rest.len(), |end| end + 2 * close.len()))
            }
            '/' if rest.starts_with("//") => (Kind::Comment, rest.find('\n').unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => (Kind::Comment, comment_length(rest)),
            '0'..='9' => (Kind::Number, number_length(rest)),
            _ if first.is_alphabetic() || first == '_' => {
                (Kind::Word, rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()))
            }
            _ if ["#{", "${", "..", "::", "==", "!=", "<=", ">=", "=>", "||"]
                .iter()
                .any(|pair| rest.starts_with(pair)) =>
            {
                (Kind::Sign, 2)
            }
            _ => (Kind::Sign, first.len_utf8()),
        };
        let text = &rest[..length];
        match (kind, text) {
            (Kind::Sign, "{" | "#{" | "${") => braces.push(text == "${"),
            (Kind::Sign, "}") => resumes = braces.pop() == Some(true),
            _ => {}
        }
        found.push(Token { kind, text, start });
        start += length;
    }
    found
}

/// The tokens without the comments.
pub fn code(text: &str) -> Vec<Token<'_>> {
    tokens(text).into_iter().filter(|token| token.kind != Kind::Comment).collect()
}

/// Each outermost statement, with its semicolon if it has one.
pub fn statements<'t, 'a>(code: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let (mut found, mut first, mut depth, mut opener) = (Vec::new(), 0, 0, "");
    for (i, token) in code.iter().enumerate() {
        opener = if depth == 0 { token.text } else { opener };
        depth += token.nesting();
        let is_block =
            || ["fn", "private", "if", "for", "while", "loop", "switch", "try", "{"].contains(&code[first].text);
        let goes_on = code.get(i + 1).is_some_and(|next| ["else", "catch", ";", "{"].contains(&next.text));
        if i + 1 == code.len()
            || (depth == 0 && (token.text == ";" || (token.text == "}" && opener == "{" && is_block() && !goes_on)))
        {
            found.push(&code[first..=i]);
            first = i + 1;
        }
    }
    found
}

/// The place of the bracket that is still open at the end of `code`, if one is.
pub fn open_bracket(code: &[Token<'_>]) -> Option<usize> {
    let mut depth = 0;
    code.iter().rposition(|token| {
        depth += token.nesting();
        depth > 0
    })
}

/// The tokens that lie within no bracket.
pub fn outermost<'t, 'a>(code: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    let mut depth = 0;
    code.iter().filter(move |token| {
        depth += token.nesting();
        depth == 0 && token.nesting() == 0
    })
}
