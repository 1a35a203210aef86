//! Models with named parts: putting them together, and taking a part out.

use super::{Brep, Face, Model};
use crate::error::{Error, Result};
use crate::limits;
use rustc_hash::{FxHashMap, FxHashSet};

/// A part takes on the resolution of the whole up to this share of its own size. More would close its finest details.
const COARSEST: f64 = 1e-4;

/// Numbers things in the order in which they first appear.
struct Numbering<T> {
    numbers: FxHashMap<T, u32>,
    items: Vec<T>,
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    fn new() -> Self {
        Self { numbers: FxHashMap::default(), items: Vec::new() }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

/// The names that the parts of a member get in an assembly.
fn names_within(outer: &str, member: &Model) -> Result<Vec<String>> {
    if outer.trim().is_empty() || outer.contains('*') {
        return Err(Error::input(format!("a part cannot be called {outer:?}"))
            .with_help("give it a name without `*`, which matches any text in `in_part`"));
    }
    if member.faces() == 0 {
        return Err(Error::input(format!("part `{outer}` has no faces")).with_help("a part needs a surface"));
    }
    Ok(match &member.brep().parts[..] {
        [] | [_] => vec![outer.into()],
        inner => inner.iter().map(|inner| format!("{outer}/{inner}")).collect(),
    })
}

impl Model {
    /// A model with named parts, each of which decides its own inside. They may touch or overlap, and share no vertices.
    ///
    /// The parts of a member that has several are named `outer/inner`.
    pub fn assembly(parts: impl IntoIterator<Item = (impl Into<String>, Self)>) -> Result<Self> {
        let members: Vec<(String, Self)> = parts.into_iter().map(|(name, model)| (name.into(), model)).collect();
        if members.is_empty() {
            return Err(Error::input("an assembly needs at least one part").with_help("give each model a name"));
        }
        limits::reserve_triangles(members.iter().map(|member| member.1.faces() as f64).sum(), "use fewer parts")?;
        let has_homes = members.iter().any(|member| !member.1.brep().homes.is_empty());
        let is_detached = members.iter().any(|member| !member.1.brep().detached.is_empty());

        let mut all = Brep::default();
        let mut patches = Numbering::new();
        let mut taken = FxHashSet::default();
        for (outer, member) in &members {
            let own = member.brep();
            let first_part = all.parts.len() as u32;
            for name in names_within(outer, member)? {
                if !taken.insert(name.clone()) {
                    return Err(Error::input(format!("two parts are called `{name}`")).with_help("rename one of them"));
                }
                all.parts.push(name);
            }
            let first_vertex = all.points.len() as u32;
            let own_patches: Vec<u32> = own.patches.iter().map(|name| patches.number(name)).collect();
            for (f, face) in own.faces.iter().enumerate() {
                all.faces.push(Face {
                    vertices: face.vertices.map(|vertex| first_vertex + vertex),
                    patch: own_patches[face.patch as usize],
                    part: first_part + face.part,
                });
                all.homes.extend(has_homes.then(|| own.home(f)));
                all.detached.extend(is_detached.then(|| own.triangle(f)));
            }
            all.points.extend(&own.points);
            all.wires.extend(own.wires.iter().map(|wire| wire.map(|vertex| first_vertex + vertex)));
            all.groups.extend(own.groups.iter().cloned());
            all.files.extend(own.files.iter().cloned());
            all.removed.extend(&own.removed);
            all.strays.extend(&own.strays);
            all.history.extend_from_slice(&own.history);
        }
        all.patches = patches.items.into_iter().cloned().collect();
        all.renew_vertices();
        Self::new(all).in_range()
    }

    /// Some faces in that order, as a model with no named parts. The work goes by their number alone.
    ///
    /// It keeps the round-off that the whole has at its place, and as far as its size allows the `resolution` of the whole.
    pub(crate) fn excerpt(&self, faces: &[u32], resolution: f64) -> Self {
        let whole = self.brep();
        let mut own = Brep::default();
        let mut vertices = Numbering::new();
        let mut patches = Numbering::new();
        for &f in faces {
            let face = whole.faces[f as usize];
            own.faces.push(Face::new(face.vertices.map(|vertex| vertices.number(vertex)), patches.number(face.patch)));
            own.homes.extend(whole.homes.get(f as usize));
            own.detached.extend(whole.detached.get(f as usize));
        }
        own.points = vertices.items.iter().map(|&vertex| whole.points[vertex as usize]).collect();
        own.identities = vertices.items.iter().map(|&vertex| whole.identities[vertex as usize]).collect();
        own.patches = patches.items.iter().map(|&patch| whole.patches[patch as usize].clone()).collect();
        let mut part = Self::new(own);
        let of_file = part.rounding().min(resolution);
        part.least_resolution = of_file.max(resolution.min(COARSEST * part.bounds.diagonal()));
        part
    }

    /// The chosen faces with their patches, parts and history. They keep their vertices, so they can be joined back.
    pub(crate) fn with_only(&self, chosen: &[bool]) -> Self {
        if !chosen.contains(&false) {
            return self.clone();
        }
        let mut brep = self.brep().clone();
        brep.keep_faces(chosen);
        brep.wires.clear();
        brep.removed.clear();
        brep.strays.clear();
        brep.keep_vertices(&brep.used_vertices());
        Self::new(brep)
    }
}
