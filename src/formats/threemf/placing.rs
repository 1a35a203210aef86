//! Places the objects of a 3MF file, without a slicer's aids and with its negative volumes cut out.

use super::objects::{Key, Object, Placement};
use super::slicers::{Role, Settings, Volume};
use crate::error::{ErrorKind, Result};
use crate::formats::decode::damaged;
use crate::formats::soup::{Label, Soup};
use crate::{Model, Progress, text};
use nalgebra::Matrix4;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

/// Some triangles of an object, in their place.
struct Piece<'a> {
    label: Label,
    role: Role,
    object: &'a Object,
    triangles: Range<usize>,
    transform: Matrix4<f64>,
}

/// An object on the way down from the build, with what those above it have given it.
struct Visit<'a> {
    key: &'a Key,
    transform: Matrix4<f64>,
    role: Option<Role>,
    assemblies: Vec<String>,
    /// What it is called if it has no name of its own.
    name: Option<String>,
}

pub struct Placer<'a> {
    pub objects: &'a HashMap<Key, Object>,
    /// The triangles that each object comes to.
    pub counts: &'a HashMap<Key, f64>,
    pub root: &'a str,
    pub settings: &'a BTreeMap<String, Settings>,
    pub progress: &'a Progress,
}

fn given(name: &str) -> Option<String> {
    (!name.is_empty()).then(|| name.into())
}

/// The runs of an object's triangles, each with its volume if the slicer lists one.
fn runs<'a>(count: usize, volumes: &'a [Volume], id: &str) -> Result<Vec<(Range<usize>, Option<&'a Volume>)>> {
    let mut listed: Vec<(Range<usize>, &Volume)> =
        volumes.iter().filter_map(|own| Some((own.triangles.clone()?, own))).collect();
    listed.sort_by_key(|own| own.0.start);
    let mut runs = Vec::new();
    let mut done = 0;
    for (range, volume) in listed {
        if range.start < done || range.end < range.start || range.end > count {
            return Err(damaged(format!("the slicer's volumes do not fit the {count} triangles of object {id}")));
        }
        runs.push((done..range.start, None));
        done = range.end;
        runs.push((range, Some(volume)));
    }
    runs.push((done..count, None));
    runs.retain(|run| !run.0.is_empty());
    Ok(runs)
}

impl Piece<'_> {
    fn pour(&self, soup: &mut Soup, progress: &Progress) -> Result<()> {
        let corners = |t: &[u32; 3]| t.map(|vertex| self.object.vertices[vertex as usize]);
        soup.add_placed(self.object.triangles[self.triangles.clone()].iter().map(corners), &self.transform, progress)
    }

    /// As a model whose one patch has that `number` for a name.
    fn model(&self, number: usize, progress: &Progress) -> Result<Model> {
        let mut soup = Soup::default();
        soup.begin_patch(&number.to_string(), None);
        self.pour(&mut soup, progress)?;
        soup.into_model(&|_| (), progress)
    }
}

/// Adds the material that is left if each negative volume is cut out of all that comes before it, as in a slicer.
fn pour_cut(pieces: &[Piece<'_>], soup: &mut Soup, progress: &Progress) -> Result<()> {
    let mut body: Option<Model> = None;
    let mut last_material = 0;
    for (number, piece) in pieces.iter().enumerate() {
        if piece.role == Role::Material {
            last_material = number;
        }
        let own = piece.model(last_material, progress)?;
        body = match (body, piece.role) {
            (None, Role::Material) => Some(own),
            (Some(body), Role::Material) => Some(body.union(&own, progress)?),
            (Some(body), _) => body.remainder(&own, progress)?,
            (None, _) => None,
        };
    }
    let Some(body) = body else { return Ok(()) };
    let solid = soup.add_solid(pieces[0].label.steps());
    for (patch, name) in body.patches().iter().enumerate() {
        soup.begin(Label { solid, ..pieces[name.parse::<usize>().unwrap_or(0)].label.clone() });
        let own = body.triangles().zip(&body.brep().faces).filter(|(_, face)| face.patch as usize == patch);
        soup.add_placed(own.map(|own| own.0), &Matrix4::identity(), progress)?;
    }
    Ok(())
}

impl<'a> Placer<'a> {
    /// The pieces of one item of the build.
    fn pieces(&self, item: &'a Placement) -> Result<Vec<Piece<'a>>> {
        let mut pieces = Vec::new();
        let mut open = vec![Visit {
            key: &item.object,
            transform: item.transform,
            role: None,
            assemblies: Vec::new(),
            name: None,
        }];
        while let Some(Visit { key, transform, role, assemblies, name }) = open.pop() {
            self.progress.check()?;
            let object = &self.objects[key];
            let settings = self.settings.get(&key.1).filter(|_| key.0 == self.root);
            let volumes = settings.map_or(&[][..], |settings| &settings.volumes);
            let name = given(&object.name).or(settings.and_then(|settings| given(&settings.name))).or(name);
            let role = role.or(object.is_aid.then_some(Role::Aid));
            let numbered = format!("object {}", key.1);

            let runs = runs(object.triangles.len(), volumes, &key.1)?;
            for (triangles, volume) in runs.iter().cloned() {
                let mut label = Label {
                    name: name.clone().unwrap_or(numbered.clone()),
                    groups: assemblies.clone(),
                    ..Label::default()
                };
                if let Some(own) = volume.and_then(|volume| given(&volume.name)).filter(|_| runs.len() > 1) {
                    label.groups.push(std::mem::replace(&mut label.name, own));
                }
                label.alias = object.name.is_empty().then(|| numbered.clone());
                let role = role.or(volume.map(|volume| volume.role)).unwrap_or_default();
                pieces.push(Piece { label, role, object, triangles, transform });
            }

            // The one component of an assembly is that assembly.
            let is_alone = object.components.len() == 1;
            for (place, inner) in
                object.components.iter().enumerate().rev().filter(|own| self.counts[&own.1.object] > 0.0)
            {
                // Copies of a mesh have one id, and then only their order tells them apart.
                let is_its = |volume: &&Volume| volume.triangles.is_none() && volume.component == inner.object.1;
                let volume = volumes.get(place).filter(is_its).or_else(|| volumes.iter().find(is_its));
                open.push(Visit {
                    key: &inner.object,
                    transform: transform * inner.transform,
                    role: role.filter(|&role| role != Role::Material).or(volume.map(|volume| volume.role)),
                    assemblies: assemblies.iter().cloned().chain(name.clone()).collect(),
                    name: name.clone().filter(|_| is_alone).or(volume.and_then(|volume| given(&volume.name))),
                });
            }
        }
        Ok(pieces)
    }

    pub fn place(&self, build: &'a [Placement], soup: &mut Soup) -> Result<()> {
        let mut aids = Vec::new();
        let mut cut = 0;
        let mut failures = BTreeSet::new();
        for item in build {
            let mut pieces = self.pieces(item)?;
            aids.extend(pieces.extract_if(.., |piece| piece.role == Role::Aid).map(|piece| piece.label.name));
            // No slicer lets an object begin with a negative volume, so one that does is meant for all of it.
            let first_material = pieces.iter().position(|piece| piece.role == Role::Material).unwrap_or(0);
            pieces.rotate_left(first_material);
            if let Some(last) = pieces.iter().rposition(|piece| piece.role == Role::Negative) {
                match pour_cut(&pieces[..=last], soup, self.progress) {
                    Ok(()) => cut += pieces.drain(..=last).filter(|piece| piece.role == Role::Negative).count(),
                    Err(error) if error.kind() != ErrorKind::Geometry => return Err(error),
                    Err(_) => {
                        failures.insert(format!(
                            "the negative volumes of {} are not cut out, so it has too much material: that takes closed \
                             meshes; export it from the slicer as STL",
                            text::quoted(&pieces[0].label.name)
                        ));
                    }
                }
            }
            for piece in pieces.iter().filter(|piece| piece.role == Role::Material) {
                let solid = soup.add_solid(piece.label.steps());
                soup.begin(Label { solid, ..piece.label.clone() });
                piece.pour(soup, self.progress)?;
            }
        }
        soup.notes
            .extend((cut > 0).then(|| format!("cut out {}, as the slicer does", text::count(cut, "negative volume"))));
        soup.warnings.extend(failures);
        if let Some(first) = aids.first() {
            let count = text::count(aids.len(), "volume");
            soup.warnings.push(format!(
                "left out {count} that a slicer uses as supports, modifiers or blockers, the first in {}",
                text::quoted(first)
            ));
        }
        Ok(())
    }
}
