//! 3MF: a zip archive of XML parts, whose build places objects that are meshes or made of other objects.

mod objects;
mod package;
mod placing;
mod slicers;

use super::decode::{self, damaged};
use super::detect::EXPORT;
use super::soup::{COARSER, Soup};
use crate::error::{Error, Result};
use crate::{Progress, limits};
use objects::{Contents, Key, Object, Placement};
use package::{DEPTH, Package, part_name};
use placing::Placer;
use std::collections::HashMap;

struct Reader<'a> {
    package: Package<'a>,
    objects: HashMap<Key, Object>,
    /// The triangles that each object comes to.
    counts: HashMap<Key, f64>,
    soup: Soup,
    progress: &'a Progress,
}

impl Reader<'_> {
    /// Reads the objects of a part, unless it has been read, and returns its build.
    fn load(&mut self, part: &str) -> Result<Vec<Placement>> {
        let mut contents = Contents::default();
        self.package.scan(part, |tag| contents.add(tag, part, self.progress))?;
        self.soup.notes.extend(contents.note());
        self.soup.warnings.extend(contents.warnings);
        for (id, object) in contents.objects {
            if self.objects.insert((part.into(), id.clone()), object).is_some() {
                return Err(damaged(format!("{part} has two objects with the id {}", decode::excerpt(&id))));
            }
        }
        Ok(contents.build)
    }

    /// Counts before anything is placed, since a few nested objects can stand for billions of triangles.
    fn count(&mut self, key: &Key, depth: usize) -> Result<f64> {
        if let Some(&count) = self.counts.get(key) {
            return Ok(count);
        }
        self.load(&key.0)?;
        let [part, id] = [&key.0, &key.1].map(|name| decode::excerpt(name));
        let object = self.objects.get(key).ok_or_else(|| damaged(format!("{part} has no object {id}")))?;
        if depth > DEPTH {
            return Err(damaged(format!("object {id} is part of itself, or nested over {DEPTH} deep")));
        }
        if let Some(t) = object.triangles.iter().position(|t| t.iter().any(|&v| v as usize >= object.vertices.len())) {
            return Err(damaged(format!("triangle {} of object {id} uses a vertex that it does not have", t + 1)));
        }
        let mut count = object.triangles.len() as f64;
        let components: Vec<Key> = object.components.iter().map(|component| component.object.clone()).collect();
        for inner in components {
            count += self.count(&inner, depth + 1)?;
        }
        self.counts.insert(key.clone(), count);
        Ok(count)
    }
}

/// The name of the part that holds the build.
fn root_part(package: &mut Package<'_>) -> Result<String> {
    let mut root = None;
    package.scan("_rels/.rels", |tag| {
        if let [Some(kind), Some(target)] = tag.attributes(["Type", "Target"])?
            && kind.ends_with("/3dmodel")
        {
            root.get_or_insert(part_name(&target, ""));
        }
        Ok(())
    })?;
    match root {
        Some(root) if !package.is_unread(&root) => {
            Err(damaged(format!("it lacks its model, {}", decode::excerpt(&root))))
        }
        Some(root) => Ok(root),
        None => Some("3d/3dmodel.model".to_string()).filter(|usual| package.is_unread(usual)).ok_or_else(|| {
            Error::file("it is a zip archive, but no 3MF file").with_help(format!("unpack it, or {EXPORT}"))
        }),
    }
}

pub fn read(bytes: &[u8], progress: &Progress) -> Result<Soup> {
    let mut package = Package::open(bytes, progress)?;
    let root = root_part(&mut package)?;
    let settings = slicers::read(&mut package)?;
    let mut reader =
        Reader { package, objects: HashMap::new(), counts: HashMap::new(), soup: Soup::default(), progress };
    let build = reader.load(&root)?;
    let count = build.iter().map(|item| reader.count(&item.object, 0)).sum::<Result<f64>>()?;
    limits::reserve_triangles(count, COARSER)?;
    let Reader { objects, counts, mut soup, .. } = reader;
    Placer { objects: &objects, counts: &counts, root: &root, settings: &settings, progress }
        .place(&build, &mut soup)?;
    soup.warnings.extend(build.is_empty().then(|| "its build places no object".into()));
    Ok(soup)
}
