//! What the projects of slicers say of their objects: which volumes are material, and which only look like it.
//!
//! PrusaSlicer puts all volumes of an object into one mesh, and lists their triangles. Bambu Studio and Orca make each a component.

use super::package::{Package, Tag};
use crate::Result;
use crate::formats::decode::damaged;
use std::collections::BTreeMap;
use std::ops::Range;

const SETTINGS: [&str; 3] =
    ["metadata/slic3r_pe_model.config", "metadata/slic3r_model.config", "metadata/model_settings.config"];

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    #[default]
    Material,
    /// It is cut out of the other volumes of its object.
    Negative,
    /// A modifier of settings, or a blocker or enforcer of supports.
    Aid,
}

#[derive(Default)]
pub struct Volume {
    pub name: String,
    pub role: Role,
    /// Its triangles in the object's mesh, or else the id of the component that it is.
    pub triangles: Option<Range<usize>>,
    pub component: String,
}

#[derive(Default)]
pub struct Settings {
    pub name: String,
    pub volumes: Vec<Volume>,
}

fn role(kind: &str) -> Role {
    match kind {
        "" | "ModelPart" | "normal_part" => Role::Material,
        "NegativeVolume" | "negative_part" => Role::Negative,
        _ => Role::Aid,
    }
}

fn volume(tag: &Tag<'_>) -> Result<Volume> {
    let [first, last, id, kind] = tag.attributes(["firstid", "lastid", "id", "subtype"])?;
    let triangles = match [first, last].map(|number| number.map(|number| number.trim().parse::<u32>())) {
        [None, None] => None,
        [Some(Ok(first)), Some(Ok(last))] => Some(first as usize..last as usize + 1),
        _ => return Err(damaged("a volume lacks the number of its first or last triangle")),
    };
    Ok(Volume {
        name: String::new(),
        role: role(&kind.unwrap_or_default()),
        triangles,
        component: id.unwrap_or_default(),
    })
}

fn add_metadata(settings: &mut Settings, tag: &Tag<'_>) -> Result<()> {
    let [key, value] = tag.attributes(["key", "value"])?.map(Option::unwrap_or_default);
    match (&key[..], settings.volumes.last_mut().filter(|_| tag.depth > 2)) {
        ("name", None) => settings.name = value,
        ("name", Some(volume)) => volume.name = value,
        ("volume_type" | "part_type", Some(volume)) => volume.role = role(&value),
        // Before there were types there was only this flag, and it is still written beside them.
        ("modifier", Some(volume)) if value == "1" && volume.role == Role::Material => volume.role = Role::Aid,
        _ => {}
    }
    Ok(())
}

/// The settings of each object of the root part, by its id.
pub fn read(package: &mut Package<'_>) -> Result<BTreeMap<String, Settings>> {
    let mut objects: Vec<(String, Settings)> = Vec::new();
    for part in SETTINGS {
        let mut is_in_object = false;
        package.scan(part, |tag| {
            if tag.depth == 1 {
                is_in_object = tag.name == "object";
                let [id] = tag.attributes(["id"])?;
                objects.extend(id.filter(|_| is_in_object).map(|id| (id, Settings::default())));
            }
            match (tag.name, objects.last_mut().filter(|_| is_in_object)) {
                ("volume" | "part", Some((_, settings))) => settings.volumes.push(volume(tag)?),
                ("metadata", Some((_, settings))) => add_metadata(settings, tag)?,
                _ => {}
            }
            Ok(())
        })?;
    }
    Ok(objects.into_iter().collect())
}
