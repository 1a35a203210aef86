//! Turns the bytes of a text file into text, however it was saved.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// UTF-16 without a byte order mark shows by the zero half of each Latin character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(200);
    let mostly =
        |zero: usize| pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 10 > pairs().count() * 8;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| mostly(*zero)).map(|(_, encoding)| encoding)
}

/// UTF-8 or UTF-16, with or without a byte order mark; anything else is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes));
    match (marked, std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    }
}

/// A number as programs and locales write it: `1.5e3`, `1,5E+03`, `1.5D+03`, `1.5+003`, with any minus sign.
pub fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let plain = word.replace(',', ".").replace(['D', 'd'], "e").replace('−', "-");
        // Fortran drops the E before a three-digit exponent.
        let fortran = || {
            let sign =
                plain.rfind(['+', '-']).filter(|&at| at > 0 && plain[..at].contains('.') && plain.len() == at + 4)?;
            format!("{}e{}", &plain[..sign], &plain[sign..]).parse().ok()
        };
        plain.parse().ok().or_else(fortran)
    })
}

/// A [`number`] that may have a separator after it.
pub fn coordinate(word: &str) -> Result<f64> {
    number(word.trim_end_matches([',', ';'])).ok_or_else(|| Error::file(format!("`{}` is not a number", excerpt(word))))
}

pub fn damaged(what: impl std::fmt::Display) -> Error {
    Error::file(what.to_string()).with_help("the file is damaged; copy or export it again")
}

/// As much of a file's text as a message can hold, with nothing that a terminal would obey.
pub fn excerpt(text: &str) -> String {
    text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect()
}

/// Each line with its number, and whether it has an end, whichever way lines end.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str, bool)> {
    let mut rest = text;
    (1..).map_while(move |number| {
        let (line, end) =
            rest.split_at(rest.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len()));
        let found = (!rest.is_empty()).then_some((number, line, !end.is_empty()));
        rest = end.strip_prefix("\r\n").unwrap_or(&end[end.len().min(1)..]);
        found
    })
}

/// The line of byte `offset`, from 1, whichever way lines end.
pub fn line_of(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset];
    1 + (0..offset)
        .filter(|&i| before[i] == b'\n' || (before[i] == b'\r' && text.as_bytes().get(i + 1) != Some(&b'\n')))
        .count()
}
