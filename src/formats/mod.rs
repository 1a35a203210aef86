//! Files in and out, from models, tables and plain arrays.

mod csv;
mod decode;
mod files;
mod stl;
mod stl_ascii;
mod typeset;
pub(crate) mod vtu;

pub(crate) use decode::decode;
pub(crate) use files::{extension, read, write_atomically};
pub(crate) use typeset::json_rows;

use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::model::{Brep, Model, Report};
use crate::table::Table;
use crate::{Progress, limits};
use std::path::Path;
use vtu::{Array, Vtu};

/// Options of [`Model::read`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A factor for all coordinates, such as 25.4 from inches to millimetres.
    pub scale: f64,
    /// Whether a truncated file gives the part that is there, instead of an error.
    pub partial: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { scale: 1.0, partial: false }
    }
}

/// What a reader found: separate triangles in named patches.
#[derive(Default)]
struct Soup {
    /// Three for each triangle.
    corners: Vec<Vec3>,
    /// The first triangle of each run, and the name of its patch.
    runs: Vec<(usize, String)>,
    /// How much of the file there is, if it ends early.
    truncated: Option<String>,
}

impl Soup {
    fn len(&self) -> usize {
        self.corners.len() / 3
    }

    /// Puts the triangles that follow into the patch of that name.
    fn begin_patch(&mut self, name: &str) {
        self.runs.push((self.len(), name.into()));
    }

    fn into_model(self) -> Result<Model> {
        limits::reserve_triangles(self.len() as f64, "export the model with a coarser tessellation")?;
        if let Some(corner) = self.corners.iter().position(|p| p.iter().any(|c| !c.is_finite())) {
            let message =
                format!("triangle {} has a corner at {}", corner / 3 + 1, crate::text::point(&self.corners[corner]));
            return Err(Error::file(message).with_help("coordinates must be finite; export the model again"));
        }
        if self.corners.is_empty() {
            return Err(Error::file("it holds no triangles"));
        }
        let mut names = vec!["surface".to_string()];
        let mut known = std::collections::HashMap::from([("surface", 0), ("", 0)]);
        let mut patch_of_run = Vec::new();
        for (_, name) in &self.runs {
            patch_of_run.push(*known.entry(name).or_insert_with(|| {
                names.push(name.clone());
                names.len() as u32 - 1
            }));
        }
        let patch_of =
            |f: usize| self.runs.partition_point(|run| run.0 <= f).checked_sub(1).map_or(0, |run| patch_of_run[run]);
        Model::new(Brep::welded(&self.corners, patch_of, names)).in_range()
    }
}

impl Model {
    /// Reads an STL file, binary or ASCII. Exactly equal vertices are welded, and nothing else is changed.
    pub fn read(path: impl AsRef<Path>, options: ReadOptions, progress: &Progress) -> Result<Self> {
        let (path, scale) = (path.as_ref(), error::positive("the scale", options.scale)?);
        let bytes = read(path)?;
        let parse = move || {
            let warn = |text: &str| progress.warn(&format!("{}: {text}", path.display()));
            let mut soup = stl::read(&bytes, &warn, progress)?;
            drop(bytes);
            match soup.truncated.take() {
                Some(extent) if options.partial => warn(&format!("it is truncated: {extent}")),
                Some(extent) => {
                    let help = "copy or export it again; `#{ partial: true }` reads the part that is there";
                    return Err(Error::file(format!("it is truncated: {extent}")).with_help(help));
                }
                None => {}
            }
            soup.corners.iter_mut().for_each(|p| *p *= scale);
            soup.into_model()
        };
        parse().map_err(|error| error.within(path.display()))
    }

    /// Writes binary `.stl`, or `.vtu` with each face's patch.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if extension(path, "a model", &["stl", "vtu"])? == "stl" {
            return write_atomically(path, |file| stl::write(self, file));
        }
        let mut vtu = Vtu::default();
        vtu.add_model(self);
        let loose = vtu.cells() - self.faces();
        let patches = self.brep().faces.iter().map(|face| face.patch as i32).chain(std::iter::repeat_n(-1, loose));
        vtu.cell_data.push(("patch", Array::Whole(patches.collect())));
        vtu.save(path)
    }
}

impl Report {
    /// Writes every finding to `.vtu`, as points, lines and triangles, or to a table's formats.
    ///
    /// In the `.vtu`, `condition` is the number of the violated condition, and 0 on the model itself.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if extension(path, "a report", &["vtu", "csv", "json", "md", "tex"])? != "vtu" {
            return self.places(usize::MAX).save(path);
        }
        let mut vtu = Vtu::default();
        vtu.add_model(self.model());
        let (mut conditions, mut kinds, mut sizes) =
            (vec![0; vtu.cells()], vec![0; vtu.cells()], vec![0.0; vtu.cells()]);
        for found in self.findings() {
            for corners in self.shapes(found) {
                vtu.add_shape(&corners);
                conditions.push(found.flaw.conditions()[0].into());
                kinds.push(found.flaw as i32 + 1);
                sizes.push(found.size.into());
            }
        }
        vtu.cell_data = vec![
            ("condition", Array::Whole(conditions)),
            ("flaw", Array::Whole(kinds)),
            ("size", Array::Real(1, sizes)),
        ];
        vtu.save(path)
    }
}

impl Table {
    /// Reads CSV as programs and spreadsheets write it. The first full row names the columns.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        csv::read(&decode(&read(path)?)).map_err(|error| error.within(path.display()))
    }

    /// Writes `.csv` or `.json` with every digit, or `.md` or `.tex` with six.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = extension(path, "a table", &["csv", "json", "md", "tex"])?;
        write_atomically(path, |file| match format {
            "csv" => csv::write(self, file),
            "json" => writeln!(file, "{:#}", json_rows(self)),
            "md" => file.write_all(typeset::markdown(self).as_bytes()),
            _ => file.write_all(typeset::latex(self).as_bytes()),
        })
    }
}

#[cfg(test)]
mod tests;
