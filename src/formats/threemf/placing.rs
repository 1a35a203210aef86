//! Places the objects of a 3MF file, without a slicer's aids and with its negative volumes cut out.

use super::objects::{Key, Object, Placement};
use super::package::damaged;
use super::slicers::{Role, Settings, Volume};
use crate::error::{ErrorKind, Result};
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

    fn model(&self, progress: &Progress) -> Result<Model> {
        let mut soup = Soup::default();
        self.pour(&mut soup, progress)?;
        soup.into_model(&|_| ())
    }

    /// What the `cutters` leave of it. None if that is nothing.
    fn without(&self, cutters: &[&Self], progress: &Progress) -> Result<Option<Model>> {
        let mut left = self.model(progress)?;
        for cutter in cutters {
            let cutter = cutter.model(progress)?;
            if left.bounds().overlaps(&cutter.bounds()) {
                let Some(rest) = left.remainder(&cutter, progress)? else { return Ok(None) };
                left = rest;
            }
        }
        Ok(Some(left))
    }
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
            let pieces = self.pieces(item)?;
            let with_role = |role: Role| pieces.iter().filter(move |piece| piece.role == role);
            let cutters: Vec<&Piece<'_>> = with_role(Role::Negative).collect();
            aids.extend(with_role(Role::Aid).map(|piece| piece.label.name.clone()));
            let mut is_cut = true;
            for piece in with_role(Role::Material) {
                soup.begin(piece.label.clone());
                match (!cutters.is_empty()).then(|| piece.without(&cutters, self.progress)) {
                    None => piece.pour(soup, self.progress)?,
                    Some(Ok(left)) => {
                        soup.add_placed(left.iter().flat_map(Model::triangles), &Matrix4::identity(), self.progress)?
                    }
                    Some(Err(error)) if error.kind() == ErrorKind::Geometry => {
                        is_cut = false;
                        failures.insert(format!(
                            "the negative volumes of {} are not cut out, so it has too much material: that takes closed \
                             meshes; export it from the slicer as STL",
                            text::quoted(&piece.label.name)
                        ));
                        piece.pour(soup, self.progress)?;
                    }
                    Some(Err(error)) => return Err(error),
                }
            }
            cut += if is_cut { cutters.len() } else { 0 };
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
