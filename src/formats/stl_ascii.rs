//! ASCII STL, in double precision. Only `solid`, `facet` and `vertex` carry anything, so the rest may be sloppy.

use super::decode;
use super::detect::EXPORT;
use super::soup::Soup;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::{Progress, text};

struct Words<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.text.as_bytes();
        let blank = |at: usize| match bytes[at] {
            byte if byte <= b' ' => 1,
            // A no-break space, or the byte order mark of a second file that was appended.
            0xC2 if bytes[at + 1] == 0xA0 => 2,
            0xEF if bytes[at + 1..at + 3] == [0xBB, 0xBF] => 3,
            _ => 0,
        };
        while self.at < bytes.len() && blank(self.at) > 0 {
            self.at += blank(self.at);
        }
        let start = self.at;
        while self.at < bytes.len() && blank(self.at) == 0 {
            self.at += 1;
        }
        (self.at > start).then(|| &self.text[start..self.at])
    }

    /// The rest of the line, but for the facets of a file that is all on one.
    fn name(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let limit = rest.floor_char_boundary(1000);
        let line = &rest[..rest[..limit].find(['\n', '\r']).unwrap_or(limit)];
        let name = &line[..line.to_ascii_lowercase().find("facet normal").unwrap_or(line.len())];
        self.at += name.len();
        name.trim()
    }

    fn error(&self, message: String) -> Error {
        Error::file(format!("line {}: {message}", decode::line_of(self.text, self.at)))
    }

    fn is_done(&self) -> bool {
        self.text[self.at..].trim_start().is_empty()
    }

    /// Three numbers; none if the file ends among them.
    fn vertex(&mut self) -> Result<Option<Vec3>> {
        let mut p = Vec3::zeros();
        for c in &mut p {
            let Some(word) = self.next() else { return Ok(None) };
            match decode::coordinate(word) {
                Ok(value) => *c = value,
                Err(_) if self.is_done() => return Ok(None),
                Err(error) => return Err(self.error(error.to_string()).with_help("a vertex needs three coordinates")),
            }
        }
        Ok(Some(p))
    }
}

pub fn read(text: &str, progress: &Progress) -> Result<Soup> {
    let mut words = Words { text, at: 0 };
    let mut soup = Soup::default();
    // The corners of the facet that is being read, if one is.
    let mut facet = Vec::new();
    let mut in_facet = false;
    let mut seen_keyword = false;
    let mut after_vertex = false;
    let mut is_ended = false;
    // The words since the last keyword that carries anything.
    let mut tail = Vec::new();
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if std::mem::take(&mut after_vertex) && !is("vertex") && !is("endloop") && decode::number(word).is_some() {
            return Err(words.error("a vertex has more than three coordinates".into()));
        }
        if is("vertex") {
            in_facet = true;
            let Some(p) = words.vertex()? else { break };
            facet.push(p);
            after_vertex = true;
        } else if is("endloop") || is("endfacet") || is("facet") || is("endsolid") || is("solid") {
            match facet.len() {
                3 => soup.add(&facet, progress).map(|()| facet.clear())?,
                0 if !in_facet || is("facet") => {}
                n => {
                    let message = format!("triangle {} has {}", soup.len() + 1, text::count(n, "vertex"));
                    return Err(words.error(message).with_help("each facet needs three lines `vertex x y z`"));
                }
            }
            // Some programs write `end facet` and `end solid`.
            let follows_end = || {
                words.text[..words.at - word.len()]
                    .trim_end()
                    .as_bytes()
                    .last_chunk()
                    .is_some_and(|end: &[u8; 3]| end.eq_ignore_ascii_case(b"end"))
            };
            in_facet = is("facet") && !follows_end();
            is_ended = is("endsolid") || (is("solid") && follows_end());
            seen_keyword = true;
            tail.clear();
            if is("solid") || is("endsolid") {
                let name = words.name();
                let solid = if is_ended { None } else { soup.add_solid(vec![name.into()]) };
                soup.begin_patch(if is_ended { "" } else { name }, solid);
            }
        } else if !in_facet && tail.len() < 2 {
            tail.push(word.to_ascii_lowercase());
        }
    }
    let begins = |keyword: &str| !tail.is_empty() && keyword.starts_with(&tail.concat());
    let last_line = || decode::line_of(text, text.trim_end().len());
    if seen_keyword && !in_facet && ["facet", "endfacet", "endsolid", "solid"].into_iter().any(begins) {
        soup.truncated =
            Some(format!("it ends within a keyword, on line {}, after triangle {}", last_line(), soup.len()));
    } else if in_facet {
        soup.truncated = Some(format!("it ends within triangle {}, on line {}", soup.len() + 1, last_line()));
    } else if !seen_keyword {
        return Err(Error::file("it is text, but no model in a format that flawlab reads").with_help(EXPORT));
    } else if !is_ended {
        soup.warnings.push(format!("it has no `endsolid` after triangle {}, and may be truncated", soup.len()));
    }
    Ok(soup)
}
