//! Geomview's OFF, as text. No crate takes its variants, or names the line of a fault.

use super::decode;
use super::soup::{Polygons, Soup};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::Vec3;
use crate::{Progress, text};

/// What follows the keyword in the first word of an OFF file. The letters before it say what else a vertex has.
pub fn after_keyword(word: &str) -> Option<&str> {
    let (letters, rest) = word.split_once("OFF").or(word.split_once("off"))?;
    let is_keyword =
        letters.chars().all(|letter| "STCN4n".contains(letter)) && rest.chars().all(|c| c.is_ascii_digit());
    is_keyword.then_some(rest)
}

fn whole(word: &str) -> Result<usize> {
    word.parse().map_err(|_| Error::file(format!("`{}` is not a whole number", decode::excerpt(word))))
}

/// Whatever follows the coordinates is a normal or a colour.
fn add_vertex(words: &[&str], polygons: &mut Polygons, progress: &Progress) -> Result<()> {
    let [x, y, z, ..] = words[..] else { return Err(Error::file("a vertex has fewer than three coordinates")) };
    polygons.add_vertex(Vec3::new(decode::coordinate(x)?, decode::coordinate(y)?, decode::coordinate(z)?), progress)
}

fn add_face(words: &[&str], polygons: &mut Polygons, progress: &Progress) -> Result<()> {
    let corners =
        words[1..].get(..whole(words[0])?).ok_or_else(|| Error::file("a face has fewer corners than it declares"))?;
    let numbers: Result<Vec<i64>> = corners.iter().map(|word| whole(word).map(|number| number as i64)).collect();
    polygons.add(&numbers?, progress)
}

pub fn read(text: &str, progress: &Progress) -> Result<Soup> {
    let words_of = |(number, line, is_ended)| {
        let words: Vec<&str> = str::split(line, '#').next().unwrap_or_default().split_whitespace().collect();
        (!words.is_empty()).then_some((number, words, is_ended))
    };
    let mut lines = decode::lines(text.trim_end_matches(['\0', '\u{1a}'])).filter_map(words_of);
    let mut header = lines.next().unwrap_or_default().1;
    let keyword = header.first().copied().unwrap_or_default();
    if let Some(rest) = after_keyword(keyword) {
        if keyword[..keyword.len() - rest.len()].contains(['4', 'n']) || header.contains(&"BINARY") {
            return Err(Error::file("it is binary OFF, or not in three dimensions").with_help("export it as plain OFF"));
        }
        // The files of ModelNet have no space before the first count.
        header[0] = rest;
        header.retain(|word| !word.is_empty());
    }
    if header.is_empty() {
        header = lines.next().unwrap_or_default().1;
    }
    let [Ok(vertices), Ok(faces)] = [0, 1].map(|k| whole(header.get(k).unwrap_or(&""))) else {
        return Err(Error::file("it does not begin with the numbers of its vertices and faces")
            .with_help("export the model again"));
    };

    let mut polygons = Polygons::default();
    let mut soup = Soup::default();
    for done in 0..vertices.saturating_add(faces) {
        let add = if done < vertices { add_vertex } else { add_face };
        match lines.next().map(|(number, words, is_ended)| (number, add(&words, &mut polygons, progress), is_ended)) {
            Some((_, Ok(()), _)) => continue,
            Some((_, Err(error), _)) if error.kind() != ErrorKind::File => return Err(error),
            Some((number, Err(error), true)) => {
                return Err(error
                    .within(format!("line {number}"))
                    .with_help("a count at its top may be wrong; export the model again"));
            }
            _ => {}
        }
        let declared = text::count(faces, "face");
        soup.truncated = Some(format!("it declares {declared}, but it ends after {}", done.saturating_sub(vertices)));
        break;
    }
    let spare = lines.count();
    soup.warnings
        .extend((spare > 0).then(|| format!("ignored {} after all that it declares", text::count(spare, "line"))));
    polygons.pour(&mut soup, 0, progress).map(|()| soup)
}
