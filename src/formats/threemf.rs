//! 3MF: a zip archive of XML parts, whose build places objects that are meshes or made of other objects.

use super::decode;
use super::detect::EXPORT;
use super::soup::{COARSER, Soup, grow};
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::{Progress, limits, text};
use nalgebra::{Matrix3x4, Matrix4};
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor, Read};

/// Each unit in millimetres.
const UNITS: [(&str, f64); 6] =
    [("micron", 1e-3), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)];
/// How deep elements, and objects within objects, may nest.
const DEPTH: usize = 100;
/// The most bytes of one tag or text.
const PIECE: u64 = 16 << 20;

/// A part's path in lower case, and an object's id in it.
type Key = (String, String);

struct Placement {
    object: Key,
    transform: Matrix4<f64>,
}

#[derive(Default)]
struct Object {
    name: String,
    /// A printing support, or a slicer's modifier.
    is_aid: bool,
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    components: Vec<Placement>,
}

struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// The place in the archive of each part that has not been read.
    unread: HashMap<String, usize>,
    unpacked: u64,
    objects: HashMap<Key, Object>,
    /// The triangles that each object comes to.
    counts: HashMap<Key, f64>,
    soup: Soup,
    progress: &'a Progress,
}

fn damaged(what: impl std::fmt::Display) -> Error {
    Error::file(what.to_string()).with_help("the file is damaged; copy or export it again")
}

fn part_name(path: &str) -> String {
    path.trim_start_matches('/').replace('\\', "/").replace("%20", " ").to_lowercase()
}

/// The values of the attributes with these names, whatever their namespace.
fn attributes<const N: usize>(tag: &BytesStart<'_>, names: [&str; N]) -> Result<[Option<String>; N]> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if let Some(k) = names.iter().position(|name| *name == attribute.key.local_name().as_ref()) {
            values[k] = Some(attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0).map_err(damaged)?.into());
        }
    }
    Ok(values)
}

fn triple<T>(tag: &BytesStart<'_>, names: [&str; 3], parse: impl Fn(&str) -> Option<T>) -> Result<[T; 3]> {
    match attributes(tag, names)?.map(|value| parse(value?.trim())) {
        [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
        _ => Err(damaged(format!("`<{}>` lacks a number for one of {}", decode::excerpt(tag), names.join(", ")))),
    }
}

/// A placement in the part `own`, whose lengths are `unit` millimetres.
fn placement(tag: &BytesStart<'_>, own: &str, unit: f64) -> Result<Placement> {
    let [id, path, transform] = attributes(tag, ["objectid", "path", "transform"])?;
    let mut matrix = Matrix4::identity();
    if let Some(written) = transform {
        let numbers = written
            .split_whitespace()
            .map(decode::number)
            .collect::<Option<Vec<_>>>()
            .filter(|numbers| numbers.len() == 12);
        let numbers = numbers
            .ok_or_else(|| damaged(format!("the transform `{}` is not twelve numbers", decode::excerpt(&written))))?;
        matrix.fixed_rows_mut::<3>(0).copy_from(&Matrix3x4::from_column_slice(&numbers));
        matrix.fixed_view_mut::<3, 1>(0, 3).scale_mut(unit);
    }
    Ok(Placement {
        object: (path.map_or(own.into(), |path| part_name(&path)), id.unwrap_or_default()),
        transform: matrix,
    })
}

impl Package<'_> {
    /// Visits each tag of a part with its name, once only.
    fn scan(&mut self, part: &str, mut visit: impl FnMut(&str, &BytesStart<'_>) -> Result<()>) -> Result<()> {
        let Some(index) = self.unread.remove(part) else { return Ok(()) };
        let file = self.archive.by_index(index).map_err(damaged)?;
        let size = file.size();
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > limits::UNPACKED {
            let (size, limit) = (text::bytes(self.unpacked as f64), text::bytes(limits::UNPACKED as f64));
            return Err(Error::too_large(format!("unpacked it takes {size}, which is past the limit of {limit}"))
                .with_help(COARSER));
        }
        // One byte more than is declared, so that the archive reaches its end and compares the checksum.
        let mut source: Box<dyn BufRead> = Box::new(BufReader::with_capacity(1 << 16, file.take(size + 1)));
        if source.fill_buf().map_err(damaged)?.iter().take(4).any(|&byte| byte == 0) {
            limits::reserve(4.0 * size as f64, || "reading it".into(), COARSER)?;
            let mut bytes = Vec::new();
            source.read_to_end(&mut bytes).map_err(damaged)?;
            source = Box::new(Cursor::new(decode(&bytes).into_owned()));
        }
        let (mut reader, mut buffer, mut depth) = (quick_xml::Reader::from_reader(source.take(PIECE)), Vec::new(), 0);
        loop {
            self.progress.check()?;
            buffer.clear();
            reader.get_mut().set_limit(PIECE);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 || depth > DEPTH {
                return Err(damaged(format!("{part} nests deeper than {DEPTH} levels, or has a text of over 16 MB")));
            }
            let event = event.map_err(|error| damaged(error).within(part))?;
            depth = depth + usize::from(matches!(event, Event::Start(_))) - usize::from(matches!(event, Event::End(_)));
            match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    visit(tag.local_name().as_ref(), &tag).map_err(|error| error.within(part))?
                }
                Event::Eof if depth > 0 => return Err(damaged(format!("{part} is truncated"))),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    /// Reads the objects of a part, in millimetres, and returns its build.
    fn load(&mut self, part: &str) -> Result<Vec<Placement>> {
        let (mut objects, mut build, mut unit, progress) =
            (Vec::<(Key, Object)>::new(), Vec::new(), UNITS[1], self.progress);
        let (mut foreign, mut is_in_slices) = (None, false);
        self.scan(part, |name, tag| {
            match (name, objects.last_mut().map(|last| &mut last.1)) {
                ("slicestack", _) => is_in_slices = true,
                ("vertex", Some(object)) if !is_in_slices => {
                    grow(&mut object.vertices, 1, progress)?;
                    object.vertices.push(Vec3::from(triple(tag, ["x", "y", "z"], decode::number)?) * unit.1);
                }
                ("triangle", Some(object)) => {
                    grow(&mut object.triangles, 1, progress)?;
                    object.triangles.push(triple(tag, ["v1", "v2", "v3"], |word| word.parse().ok())?);
                }
                ("component", Some(object)) => {
                    grow(&mut object.components, 1, progress)?;
                    object.components.push(placement(tag, part, unit.1)?);
                }
                ("item", _) => grow(&mut build, 1, progress)
                    .and_then(|()| placement(tag, part, unit.1))
                    .map(|item| build.push(item))?,
                ("object", _) => {
                    is_in_slices = false;
                    let [id, name, kind] = attributes(tag, ["id", "name", "type"])?.map(Option::unwrap_or_default);
                    let name = if name.is_empty() { format!("object {id}") } else { name };
                    grow(&mut objects, 1, progress)?;
                    objects.push((
                        (part.into(), id),
                        Object { name, is_aid: kind.ends_with("support") || kind == "other", ..Object::default() },
                    ));
                }
                ("model", _) => {
                    let [name] = attributes(tag, ["unit"])?.map(|name| name.unwrap_or("millimeter".into()));
                    let known = UNITS.into_iter().find(|known| known.0.eq_ignore_ascii_case(&name));
                    unit = known
                        .ok_or_else(|| error::unknown("unit", &decode::excerpt(&name), UNITS.map(|known| known.0)))?;
                }
                ("beamlattice" | "booleanshape" | "levelset" | "displacementmesh", _) => {
                    foreign = Some(name.to_string())
                }
                _ => {}
            }
            Ok(())
        })?;
        if let Some(name) = foreign {
            return Err(Error::file(format!("its shape depends on a `{name}`, which flawlab does not read"))
                .with_help("export it as a plain mesh"));
        }
        self.soup.notes.extend((unit != UNITS[1]).then(|| format!("its unit is the {}; the model is in mm", unit.0)));
        let aids = objects.iter().filter(|object| object.1.is_aid).count();
        let left_out =
            || format!("left out {} that a slicer uses as supports, modifiers or cutters", text::count(aids, "object"));
        self.soup.warnings.extend((aids > 0).then(left_out));
        self.objects.extend(objects);
        Ok(build)
    }

    /// Counts before anything is placed, since a few nested objects can stand for billions of triangles.
    fn count(&mut self, key: &Key, depth: usize) -> Result<f64> {
        if let Some(&count) = self.counts.get(key) {
            return Ok(count);
        }
        self.load(&key.0)?;
        let object = self
            .objects
            .get(key)
            .ok_or_else(|| damaged(format!("{} has no object {}", decode::excerpt(&key.0), decode::excerpt(&key.1))))?;
        if depth > DEPTH {
            return Err(damaged(format!("object {} is part of itself, or nested over {DEPTH} deep", key.1)));
        }
        if let Some(t) = object.triangles.iter().position(|t| t.iter().any(|&v| v as usize >= object.vertices.len())) {
            return Err(damaged(format!("triangle {} of object {} uses a vertex that it does not have", t + 1, key.1)));
        }
        let (mut count, is_aid) = (object.triangles.len() as f64, object.is_aid);
        for inner in object.components.iter().map(|component| component.object.clone()).collect::<Vec<_>>() {
            count += self.count(&inner, depth + 1)?;
        }
        Ok(*self.counts.entry(key.clone()).or_insert(if is_aid { 0.0 } else { count }))
    }

    fn place(&mut self, build: &[Placement]) -> Result<()> {
        let mut open: Vec<_> = build.iter().rev().map(|item| (&item.object, item.transform)).collect();
        while let Some((key, transform)) = open.pop() {
            self.progress.check()?;
            let object = &self.objects[key];
            if self.counts[key] > 0.0 {
                self.soup.begin_patch(&object.name);
                // A mirror would turn the faces inside out.
                let order = if transform.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
                for t in &object.triangles {
                    self.soup.add(
                        &order.map(|k| (transform * object.vertices[t[k] as usize].push(1.0)).xyz()),
                        self.progress,
                    )?;
                }
                open.extend(object.components.iter().rev().map(|inner| (&inner.object, transform * inner.transform)));
            }
        }
        Ok(())
    }
}

pub fn read(bytes: &[u8], progress: &Progress) -> Result<Soup> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| damaged(format!("it is a truncated or broken zip archive ({error})")))?;
    let unread: HashMap<_, _> = (0..archive.len())
        .filter_map(|index| Some((part_name(&archive.name_for_index(index)?.ok()?), index)))
        .collect();
    let (objects, counts, soup) = Default::default();
    let (mut package, mut root) =
        (Package { archive, unread, unpacked: 0, objects, counts, soup, progress }, "3d/3dmodel.model".to_string());
    package.scan("_rels/.rels", |_, tag| {
        if let [Some(kind), Some(target)] = attributes(tag, ["Type", "Target"])?
            && kind.ends_with("/3dmodel")
        {
            root = part_name(&target);
        }
        Ok(())
    })?;
    if !package.unread.contains_key(&root) {
        return Err(Error::file("it is a zip archive, but no 3MF file").with_help(format!("unpack it, or {EXPORT}")));
    }
    let build = package.load(&root)?;
    let count = build.iter().map(|item| package.count(&item.object, 0)).sum::<Result<f64>>()?;
    limits::reserve_triangles(count, COARSER)?;
    package.place(&build)?;
    package.soup.warnings.extend(build.is_empty().then(|| "its build places no object".into()));
    Ok(package.soup)
}
