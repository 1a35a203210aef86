//! Wavefront OBJ. tobj does not serve: it takes polylines for faces, and its errors name no line.

use super::decode;
use super::soup::{Label, Polygons, Soup};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::model::Model;
use crate::{Progress, text};
use std::collections::HashMap;
use std::io::{self, Write};

/// The statements that say nothing about the faces' shape.
const HARMLESS: &str = "vn vt vp s l p mtllib usemtl maplib usemap mg lod bevel c_interp d_interp shadow_obj trace_obj \
    cstype deg bmat step curv curv2 parm trim hole scrv sp end con ctech stech vc";

/// The comment before a `g` whose words are not the names of several groups.
const ONE_NAME: &str = "# one name";

#[derive(Default)]
struct Reader {
    polygons: Polygons,
    object: String,
    /// The number of each object. A file may come back to one.
    objects: HashMap<String, usize>,
    numbers: Vec<i64>,
    is_one_name: bool,
    /// How many statements were left out, and the keyword of the first.
    unread: Option<(usize, String)>,
}

impl Reader {
    fn statement(&mut self, line: &str, is_ended: bool, progress: &Progress) -> Result<()> {
        let is_one_name = std::mem::replace(&mut self.is_one_name, line == ONE_NAME);
        let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next().unwrap_or("s") {
            "v" | "V" => {
                let mut coordinate = || {
                    let word = words.next().ok_or_else(|| Error::file("a vertex has fewer than three coordinates"))?;
                    decode::coordinate(word)
                };
                // A weight or a colour may follow.
                self.polygons.add_vertex(Vec3::new(coordinate()?, coordinate()?, coordinate()?), progress)?;
            }
            "f" | "F" | "fo" => {
                self.numbers.clear();
                for word in words {
                    let wrong = || Error::file(format!("`{}` is not the number of a vertex", decode::excerpt(word)));
                    let number: i64 =
                        word.split('/').next().and_then(|number| number.parse().ok()).ok_or_else(wrong)?;
                    self.numbers.push(if number < 0 {
                        number + self.polygons.vertices.len() as i64
                    } else {
                        number - 1
                    });
                }
                // Elsewhere such a face is a loose edge, and has no area.
                if self.numbers.len() < 3 && !is_ended {
                    return Err(Error::file("the face is not whole"));
                }
                self.polygons.add(&self.numbers, progress)?;
            }
            keyword @ ("o" | "g" | "O" | "G") => {
                let mut groups: Vec<String> = words.map(String::from).collect();
                let name = groups.join(" ");
                if keyword.eq_ignore_ascii_case("o") {
                    self.object.clone_from(&name);
                    let next = self.objects.len();
                    self.objects.entry(name.clone()).or_insert(next);
                }
                if is_one_name || keyword.eq_ignore_ascii_case("o") {
                    groups.clear();
                }
                let name = if name.is_empty() { self.object.clone() } else { name };
                let solid = self.objects.get(&self.object).copied();
                self.polygons.begin(Label { name, groups, alias: None, solid });
            }
            "vn" | "vt" => {}
            keyword if HARMLESS.split(' ').any(|known| known.eq_ignore_ascii_case(keyword)) => {}
            keyword => self.unread.get_or_insert_with(|| (0, decode::excerpt(keyword))).0 += 1,
        }
        Ok(())
    }
}

pub fn read(text: &str, progress: &Progress) -> Result<Soup> {
    let mut reader = Reader::default();
    let mut soup = Soup::default();
    let mut joined = String::new();
    for (number, line, is_ended) in decode::lines(text.trim_end_matches(['\0', '\u{1a}'])) {
        // A backslash at the end joins the next line on, but not after a folder's name.
        let has_numbers = |start: &&str| {
            !joined.is_empty() || (start.trim_start().starts_with(['v', 'f', 'l', 'V', 'F']) && !start.contains('#'))
        };
        if let Some(start) = line.trim_end().strip_suffix('\\').filter(|_| is_ended).filter(has_numbers) {
            joined.extend([start, " "]);
            continue;
        }
        let whole = if joined.is_empty() { line } else { &(std::mem::take(&mut joined) + line) };
        match reader.statement(whole, is_ended, progress) {
            Err(error) if error.kind() != crate::ErrorKind::File => return Err(error),
            Err(error) if is_ended => {
                return Err(error
                    .within(format!("line {number}"))
                    .with_help("correct that line, or export the model again"));
            }
            Err(_) => soup.truncated = Some(format!("it ends within line {number}")),
            Ok(()) => {}
        }
    }
    if !joined.is_empty() {
        soup.truncated = Some("its last line is continued by nothing".into());
    }
    if let Some((count, first)) = reader.unread {
        let what = if first == "surf" { "free-form surfaces; export polygons" } else { "not known" };
        soup.warnings.push(format!("left out {} such as `{first}`: they are {what}", text::count(count, "line")));
    }
    soup.solids = vec![Vec::new(); reader.objects.len()];
    for (name, number) in reader.objects {
        soup.solids[number].push(name);
    }
    reader.polygons.pour(&mut soup, 1, progress).map(|()| soup)
}

/// A name without what would end the line, join the next one on, or begin a comment.
fn harmless(name: &str) -> String {
    name.replace(|c: char| c.is_control() || c == '\\' || c == '#', "_")
}

/// With every digit, an object for each named part, and a group for each patch.
pub fn write(model: &Model, file: &mut dyn Write) -> io::Result<()> {
    let (points, triangles) = model.brep().indexed();
    points.iter().try_for_each(|p| writeln!(file, "v {:?} {:?} {:?}", p.x, p.y, p.z))?;
    let parts = &model.brep().parts;
    let mut part = None;
    let mut patch = None;
    for (face, [a, b, c]) in model.brep().faces.iter().zip(triangles) {
        if parts.len() > 1 && part.replace(face.part) != Some(face.part) {
            writeln!(file, "o {}", harmless(&parts[face.part as usize]))?;
            patch = None;
        }
        if patch.replace(face.patch) != Some(face.patch) {
            let name = harmless(&model.patches()[face.patch as usize]);
            let is_group = |word: &str| model.brep().groups.contains(&[word.into(), name.clone()]);
            if name.contains(char::is_whitespace) && !name.split_whitespace().all(is_group) {
                writeln!(file, "{ONE_NAME}")?;
            }
            writeln!(file, "g {name}")?;
        }
        writeln!(file, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}
