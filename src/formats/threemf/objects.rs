//! The objects and the build in one part of a 3MF file.

use super::package::{Tag, part_name};
use crate::Progress;
use crate::error::{self, Error, Result};
use crate::formats::decode::{self, damaged};
use crate::formats::soup::grow;
use crate::geometry::Vec3;
use nalgebra::{Matrix3x4, Matrix4};

/// Each unit in millimetres.
const UNITS: [(&str, f64); 6] =
    [("millimeter", 1.0), ("micron", 1e-3), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)];

/// The namespaces of the specification and its extensions have one of these in them.
const STANDARD: [&str; 2] = ["schemas.microsoft.com/3dmanufacturing/", "schemas.3mf.io/"];

/// The extensions that are read, or say nothing of a shape, by a step of their namespace.
const KNOWN: [&str; 6] = ["core", "production", "material", "materials", "slice", "trianglesets"];

/// The elements of extensions that make a shape which is not the mesh.
const OTHER_SHAPES: [&str; 5] = ["beamlattice", "booleanshape", "levelset", "displacementmesh", "mirrormesh"];

/// A part's name, and an object's id in it.
pub type Key = (String, String);

pub struct Placement {
    pub object: Key,
    pub transform: Matrix4<f64>,
}

#[derive(Default)]
pub struct Object {
    /// Empty if it has none.
    pub name: String,
    /// A printing support, or something else that is not built.
    pub is_aid: bool,
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Placement>,
}

/// What a part holds, in millimetres.
#[derive(Default)]
pub struct Contents {
    pub objects: Vec<(String, Object)>,
    pub build: Vec<Placement>,
    pub warnings: Vec<String>,
    /// Its place among the `UNITS`.
    unit: usize,
    /// The namespace of its root.
    core: String,
    /// The depth of the element that is being passed over with all that is in it.
    ignored: Option<usize>,
}

fn is_standard(namespace: &str) -> bool {
    STANDARD.iter().any(|start| namespace.contains(start))
}

impl Contents {
    pub fn note(&self) -> Option<String> {
        (self.unit != 0).then(|| format!("its unit is the {}; the model is in mm", UNITS[self.unit].0))
    }

    fn placement(&self, tag: &Tag<'_>, part: &str) -> Result<Placement> {
        let [id, written] = tag.attributes(["objectid", "transform"])?;
        let mut transform = Matrix4::identity();
        if let Some(written) = written {
            let numbers: Option<Vec<f64>> = written.split_whitespace().map(decode::number).collect();
            let numbers = numbers.filter(|numbers| numbers.len() == 12).ok_or_else(|| {
                damaged(format!("the transform `{}` is not twelve numbers", decode::excerpt(&written)))
            })?;
            transform.fixed_rows_mut::<3>(0).copy_from(&Matrix3x4::from_column_slice(&numbers));
            transform.fixed_view_mut::<3, 1>(0, 3).scale_mut(UNITS[self.unit].1);
        }
        // Some programs leave out the slash before a path from the root.
        let resolved = |path: String| part_name(&path, if path.to_lowercase().starts_with("3d/") { "" } else { part });
        let part = tag.attribute_of("production", "path")?.map_or(part.into(), resolved);
        Ok(Placement { object: (part, id.unwrap_or_default().trim().into()), transform })
    }

    fn begin(&mut self, root: &Tag<'_>) -> Result<()> {
        self.core = root.namespace.into();
        let [unit, required] = root.attributes(["unit", "requiredextensions"])?;
        if let Some(name) = unit {
            let known = UNITS.iter().position(|known| known.0.eq_ignore_ascii_case(name.trim()));
            self.unit =
                known.ok_or_else(|| error::unknown("unit", &decode::excerpt(&name), UNITS.map(|known| known.0)))?;
        }
        for prefix in required.unwrap_or_default().split_whitespace() {
            let namespace = root.namespace_of(prefix);
            if !(is_standard(&namespace) && namespace.split('/').any(|step| KNOWN.contains(&step))) {
                let [prefix, namespace] = [prefix, &namespace].map(decode::excerpt);
                self.warnings.push(format!(
                    "it requires the extension `{prefix}` ({namespace}), which flawlab does not read; its shape may not \
                     be that of its meshes"
                ));
            }
        }
        Ok(())
    }

    fn add_object(&mut self, tag: &Tag<'_>, progress: &Progress) -> Result<()> {
        let [id, name, kind] = tag.attributes(["id", "name", "type"])?.map(Option::unwrap_or_default);
        if tag.attribute_of("slice", "meshresolution")?.is_some_and(|resolution| resolution == "lowres") {
            self.warnings.push(format!("object {} has only a rough mesh beside its slices", decode::excerpt(&id)));
        }
        grow(&mut self.objects, 1, progress)?;
        let is_aid = kind.ends_with("support") || kind == "other";
        self.objects.push((id.trim().into(), Object { name, is_aid, ..Object::default() }));
        Ok(())
    }

    /// Takes in the next tag of the `part`.
    pub fn add(&mut self, tag: &Tag<'_>, part: &str, progress: &Progress) -> Result<()> {
        self.ignored = self.ignored.filter(|&depth| tag.depth > depth);
        if tag.depth == 0 {
            return self.begin(tag);
        }
        let is_core = tag.namespace == self.core;
        if self.ignored.is_none() && (is_core || is_standard(tag.namespace)) && OTHER_SHAPES.contains(&tag.name) {
            return Err(Error::file(format!("its shape depends on a `{}`, which flawlab does not read", tag.name))
                .with_help("export it as a plain mesh"));
        }
        if self.ignored.is_some() || !is_core || tag.name == "slicestack" {
            self.ignored = self.ignored.or(Some(tag.depth));
            return Ok(());
        }
        let placement = ["component", "item"].contains(&tag.name).then(|| self.placement(tag, part)).transpose()?;
        match (tag.name, self.objects.last_mut().map(|last| &mut last.1)) {
            ("vertex", Some(object)) => {
                grow(&mut object.vertices, 1, progress)?;
                object.vertices.push(Vec3::from(tag.triple(["x", "y", "z"], decode::number)?) * UNITS[self.unit].1);
            }
            ("triangle", Some(object)) => {
                grow(&mut object.triangles, 1, progress)?;
                object.triangles.push(tag.triple(["v1", "v2", "v3"], |word| word.parse().ok())?);
            }
            ("component", Some(object)) => {
                grow(&mut object.components, 1, progress)?;
                object.components.extend(placement);
            }
            ("item", _) => {
                grow(&mut self.build, 1, progress)?;
                self.build.extend(placement);
                if let [Some(id), Some("0")] =
                    tag.attributes(["objectid", "printable"])?.each_ref().map(Option::as_deref)
                {
                    self.warnings.push(format!(
                        "object {} is marked as not to be printed, and is read all the same",
                        decode::excerpt(id)
                    ));
                }
            }
            ("object", _) => self.add_object(tag, progress)?,
            _ => {}
        }
        Ok(())
    }
}
