//! PLY. ply-rs parses the header and binary records; text is read here, to keep double precision and take any number.

use super::decode;
use super::soup::{self, Polygons, Soup};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Vec3;
use crate::model::Model;
use crate::{Progress, text};
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType};
use std::io::{self, Write};

/// What matters of a vertex or a face.
#[derive(Default)]
struct Record {
    point: Vec3,
    numbers: Vec<i64>,
}

fn axis_of(property: &str) -> Option<usize> {
    crate::geometry::AXES.iter().position(|axis| *axis == property)
}

fn lists_vertices(property: &str) -> bool {
    ["vertex_indices", "vertex_index"].contains(&property)
}

impl PropertyAccess for Record {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn whole<T: Into<i64>>(list: Vec<T>) -> Vec<i64> {
            list.into_iter().map(T::into).collect()
        }
        if let Some(axis) = axis_of(name) {
            self.point[axis] = match property {
                Property::Char(c) => c.into(),
                Property::UChar(c) => c.into(),
                Property::Short(c) => c.into(),
                Property::UShort(c) => c.into(),
                Property::Int(c) => c.into(),
                Property::UInt(c) => c.into(),
                Property::Float(c) => c.into(),
                Property::Double(c) => c,
                _ => return PropertyAccessResult::Ignored,
            };
        } else if lists_vertices(name) {
            self.numbers = match property {
                Property::ListChar(list) => whole(list),
                Property::ListUChar(list) => whole(list),
                Property::ListShort(list) => whole(list),
                Property::ListUShort(list) => whole(list),
                Property::ListInt(list) => whole(list),
                Property::ListUInt(list) => whole(list),
                _ => return PropertyAccessResult::UnsupportedType,
            };
        }
        PropertyAccessResult::Set
    }
}

/// A property that is not needed may have any name, and a type that is only skipped. `number` tells it from others.
fn tamed(line: &str, number: usize) -> String {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    let named = if words.get(1) == Some(&"list") { 4 } else { 2 };
    if words.get(named).is_none_or(|name| axis_of(name).is_some() || lists_vertices(name)) {
        return line.into();
    }
    if words[named - 1].ends_with("int64") {
        words[named - 1] = "double";
    }
    format!("{} p{number}", words[..named].join(" "))
}

/// The header, and the bytes after its last word and the first byte of that line's end.
fn split(bytes: &[u8]) -> Result<(Header, &[u8])> {
    let mut kept = String::new();
    let mut at = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\r' || byte == b'\n') {
        at += line.len();
        let plain =
            String::from_utf8_lossy(line).trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').to_lowercase();
        let keyword = plain.split_whitespace().next().unwrap_or_default();
        // Comments come in any encoding, and some programs leave out the word `comment`.
        if ["ply", "format", "element", "property", "end_header"].contains(&keyword) {
            let wrong = |_| {
                Error::file(format!("its header has the line `{}`", decode::excerpt(&plain)))
                    .with_help("export the model again")
            };
            let line = if keyword == "property" { tamed(&plain, at) } else { plain.clone() };
            Parser::<Record>::new().read_header_line(&line).map_err(wrong)?;
            kept.extend([&line, "\n"]);
        }
        if keyword == "end_header" {
            let header = Parser::<Record>::new().read_ply_header(&mut kept.as_bytes());
            let header = header.map_err(|error| {
                Error::file(format!("its header is wrong: {}", error.to_string().lines().next().unwrap_or_default()))
            })?;
            return Ok((header, &bytes[at..]));
        }
    }
    Err(Error::file("it is truncated: its header has no end").with_help("copy or export it again"))
}

/// The words of a text file's records. One may go on over several lines, or share its line with others.
struct Words<'a, L> {
    lines: L,
    rest: std::iter::Peekable<std::str::SplitWhitespace<'a>>,
    /// The number of the current line, and whether it has an end.
    number: usize,
    is_ended: bool,
    is_done: bool,
}

impl<'a, L: Iterator<Item = (usize, &'a str, bool)>> Words<'a, L> {
    fn next(&mut self) -> Option<&'a str> {
        while self.rest.peek().is_none() {
            let next = self.lines.next();
            self.is_done = next.is_none();
            let (number, line, is_ended) = next?;
            self.rest = line.trim_matches(|c: char| c <= ' ').split_whitespace().peekable();
            self.number = number;
            self.is_ended = is_ended;
        }
        self.rest.next()
    }
}

fn text_record<'a>(mut next: impl FnMut() -> Option<&'a str>, element: &ElementDef) -> Result<Record> {
    let mut record = Record::default();
    let mut next = || next().ok_or_else(|| Error::file(format!("there are too few numbers for a {}", element.name)));
    let whole = |word: &str| {
        word.parse::<i64>().map_err(|_| Error::file(format!("`{}` is not a whole number", decode::excerpt(word))))
    };
    for (name, property) in &element.properties {
        match (&property.data_type, axis_of(name), next()?) {
            (PropertyType::Scalar(_), Some(axis), word) => record.point[axis] = decode::coordinate(word)?,
            (PropertyType::Scalar(_), None, _) => {}
            (PropertyType::List(..), _, count) => {
                for _ in 0..whole(count)? {
                    let word = next()?;
                    record.numbers.extend(lists_vertices(name).then(|| whole(word)).transpose()?);
                }
            }
        }
    }
    Ok(record)
}

/// Takes each record from `next`, which gives none once the file has ended.
fn records(
    header: &Header,
    progress: &Progress,
    mut next: impl FnMut(&ElementDef) -> Result<Option<Record>>,
) -> Result<Soup> {
    let has_axes = |vertex: &ElementDef| vertex.properties.keys().filter_map(|name| axis_of(name)).count() == 3;
    if !header.elements.get("vertex").is_some_and(has_axes) {
        return Err(Error::file("its header lists no vertices with x, y and z").with_help("export the model again"));
    }
    let mut polygons = Polygons::default();
    let mut soup = Soup::default();
    'file: for element in header.elements.values().filter(|element| !element.properties.is_empty()) {
        for done in 0..element.count {
            let Some(Record { point, numbers }) = next(element)? else {
                soup.truncated = Some(format!(
                    "its header declares {}, but it ends after {done}",
                    text::count(element.count, &element.name)
                ));
                break 'file;
            };
            match &element.name[..] {
                "vertex" => polygons.add_vertex(point, progress)?,
                "face" => polygons.add(&numbers, progress)?,
                "tristrips" => {
                    for triangle in numbers.split(|&number| number == -1).flat_map(soup::strip) {
                        polygons.add(&triangle, progress)?;
                    }
                }
                _ => {}
            }
        }
    }
    polygons.pour(&mut soup, 0, progress).map(|()| soup)
}

/// A soup, and how many bytes were left over.
type Attempt = Result<(Soup, usize)>;

/// With `by_lines`, each record must end at the end of a line.
fn read_text(header: &Header, text: &str, lines_before: usize, by_lines: bool, progress: &Progress) -> Attempt {
    let rest = "".split_whitespace().peekable();
    let mut words = Words { lines: decode::lines(text), rest, number: 0, is_ended: true, is_done: false };
    let soup = records(header, progress, |element| {
        let mut record = text_record(|| words.next(), element);
        if by_lines && record.is_ok() && words.rest.peek().is_some() {
            record = Err(Error::file(format!("there are too many numbers for a {}", element.name)));
        }
        // With no lines to go by, this is what shows that the numbers are out of step.
        if !by_lines && element.name == "face" && record.as_ref().is_ok_and(|face| face.numbers.len() < 3) {
            record = Err(Error::file("a face has fewer than three corners"));
        }
        match record {
            Err(error) if words.is_ended && !words.is_done => Err(error
                .within(format!("line {}", lines_before + words.number))
                .with_help("a count in the header may be wrong; export the model again")),
            record => Ok(record.ok()),
        }
    })?;
    Ok((soup, std::iter::from_fn(|| words.next()).map(str::len).sum()))
}

fn read_binary(header: &Header, mut body: &[u8], progress: &Progress) -> Attempt {
    let parser = Parser::<Record>::new();
    let soup = records(header, progress, |element| {
        let record = match header.encoding {
            Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut body, element),
            _ => parser.read_little_endian_element(&mut body, element),
        };
        match record {
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof && !body.is_empty() => {
                Err(Error::file(format!("a {} cannot be read", element.name))
                    .with_help("it may have been copied as text; export it again"))
            }
            record => Ok(record.ok()),
        }
    })?;
    Ok((soup, body.trim_ascii().len()))
}

/// The `usual` reading, unless only the `other` gives exactly what the header declares.
fn or_else_exactly(usual: Attempt, other: impl FnOnce() -> Attempt) -> Attempt {
    let is_exact = |attempt: &Attempt| {
        attempt.as_ref().is_ok_and(|(soup, spare)| *spare == 0 && soup.truncated.is_none() && soup.len() > 0)
    };
    if is_exact(&usual) || usual.as_ref().is_err_and(|error| error.kind() != ErrorKind::File) {
        return usual;
    }
    let other = other();
    if is_exact(&other) { other } else { usual }
}

pub fn read(bytes: &[u8], progress: &Progress) -> Result<Soup> {
    // An editor may have saved it as UTF-16.
    let wide = bytes.iter().take(4).any(|&byte| byte == 0).then(|| decode(bytes));
    let bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
    let (header, body) = split(bytes)?;
    let top = &bytes[..bytes.len() - body.len()];
    let after_pair = body.strip_prefix(b"\n").filter(|_| top.ends_with(b"\r"));
    let (mut soup, spare) = if header.encoding == Encoding::Ascii {
        let lines_before = decode::lines(&decode(top)).count();
        let text = decode(after_pair.unwrap_or(body));
        let attempt = |by_lines: bool| read_text(&header, &text, lines_before, by_lines, progress);
        or_else_exactly(attempt(true), || attempt(false))?
    } else if let Some(after_pair) = after_pair {
        // Binary data may begin with a line feed, but that follows a lone CR only where all lines end so.
        let [usual, other] = if top.contains(&b'\n') { [after_pair, body] } else { [body, after_pair] };
        or_else_exactly(read_binary(&header, usual, progress), || read_binary(&header, other, progress))?
    } else {
        read_binary(&header, body, progress)?
    };
    if spare > 0 && soup.truncated.is_none() {
        soup.warnings.push(format!("{} after all that its header declares are ignored", text::count(spare, "byte")));
    }
    Ok(soup)
}

/// Binary, in double precision.
pub fn write(model: &Model, file: &mut dyn Write) -> io::Result<()> {
    let (points, triangles) = model.brep().indexed();
    writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", points.len())?;
    writeln!(file, "property double x\nproperty double y\nproperty double z\nelement face {}", triangles.len())?;
    writeln!(file, "property list uchar int vertex_indices\nend_header")?;
    points.iter().flatten().try_for_each(|c| file.write_all(&c.to_le_bytes()))?;
    triangles
        .iter()
        .try_for_each(|t| file.write_all(&[3]).and_then(|()| file.write_all(t.map(u32::to_le_bytes).as_flattened())))
}
