//! Files in and out, from models, tables and plain arrays.

mod csv;
mod decode;
mod detect;
mod files;
mod gltf;
mod labels;
mod obj;
mod off;
mod ply;
pub(crate) mod pvd;
mod soup;
#[cfg(feature = "step")]
mod step;
mod stl;
mod stl_ascii;
mod threemf;
mod typeset;
pub(crate) mod vtu;

pub(crate) use decode::{decode, excerpt};
pub(crate) use files::{expand_home, extension, read, read_stream, write_atomically, write_scratch};
pub(crate) use typeset::json_rows;

use crate::Progress;
use crate::error::{self, Error, Result};
use crate::model::{Model, Report};
use crate::table::Table;
use detect::Format;
use soup::Soup;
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
    /// How far the triangles of a STEP file may lie from its faces, after scaling. By default it follows their size.
    pub chord: Option<f64>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { scale: 1.0, partial: false, chord: None }
    }
}

/// Gives the content of a file.
pub(crate) type Fetch<'a> = &'a dyn Fn(&Path) -> Result<Vec<u8>>;

/// `beside` takes a path from the file's own folder.
fn soup(bytes: &[u8], extension: &str, chord: Option<f64>, beside: Fetch<'_>, progress: &Progress) -> Result<Soup> {
    match detect::format(bytes, extension)? {
        #[cfg(feature = "step")]
        Format::Step => step::read(&decode(bytes), chord, progress),
        #[cfg(not(feature = "step"))]
        Format::Step => Err(Error::file("it is a STEP file, and this flawlab was built without the feature `step`")
            .with_help("in flawlab's source folder, run `cargo install --path . --features step`")),
        _ if chord.is_some() => Err(Error::input("`chord` is for STEP files, and this is a mesh already")),
        Format::Stl => stl::read(bytes, progress),
        Format::Obj => obj::read(&decode(bytes), progress),
        Format::Ply => ply::read(bytes, progress),
        Format::ThreeMf => threemf::read(bytes, progress),
        Format::Gltf => gltf::read(bytes, beside, progress),
        Format::Off => off::read(&decode(bytes), progress),
    }
}

impl Model {
    pub(crate) const FORMATS: [&str; 4] = ["stl", "obj", "ply", "vtu"];

    /// Reads STL, OBJ, PLY, OFF, 3MF, glTF or, with the feature `step`, STEP, whatever the file's extension says.
    ///
    /// Exactly equal vertices are welded, and nothing else is changed. 3MF, glTF and STEP are converted to millimetres.
    pub fn read(path: impl AsRef<Path>, options: ReadOptions, progress: &Progress) -> Result<Self> {
        Self::read_with(&read, path.as_ref(), options, progress)
    }

    pub(crate) fn read_with(fetch: Fetch<'_>, path: &Path, options: ReadOptions, progress: &Progress) -> Result<Self> {
        let bytes = fetch(path)?;
        let scale = error::positive("the scale", options.scale)?;
        let chord =
            options.chord.map(|chord| error::positive("`chord`", chord).map(|chord| chord / scale)).transpose()?;
        let parse = move || {
            let warn = |text: &str| progress.warn(&format!("{}: {text}", path.display()));
            let beside = |other: &Path| fetch(&path.with_file_name("").join(other));
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            let mut soup = soup(&bytes, &extension, chord, &beside, progress)?;
            drop(bytes);
            soup.notes.iter().for_each(|note| progress.note(&format!("{}: {note}", path.display())));
            match soup.truncated.take() {
                Some(extent) if options.partial => warn(&format!("it is truncated: {extent}")),
                Some(extent) => {
                    let help = "copy or export it again; `#{ partial: true }` reads the part that is there";
                    return Err(Error::file(format!("it is truncated: {extent}")).with_help(help));
                }
                None => {}
            }
            soup.corners.iter_mut().for_each(|p| *p *= scale);
            soup.file = path.file_name().map(|name| name.to_string_lossy().into());
            soup.into_model(&warn, progress)
        };
        parse().map_err(|error| error.within(path.display()))
    }

    /// Writes binary `.stl`, `.obj` with an object for each part and a group for each patch, binary `.ply`, or `.vtu`
    /// with each face's patch.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match extension(path, "a model", &Self::FORMATS)? {
            "stl" => return write_atomically(path, |file| stl::write(self, file)),
            "obj" => return write_atomically(path, |file| obj::write(self, file)),
            "ply" => return write_atomically(path, |file| ply::write(self, file)),
            _ => {}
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
    pub(crate) const FORMATS: [&str; 5] = ["vtu", "csv", "json", "md", "tex"];

    /// Writes every finding to `.vtu`, as points, lines and triangles, or to a table's formats.
    ///
    /// In the `.vtu`, `condition` is the number of the violated condition, and 0 on the model itself.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if extension(path, "a report", &Self::FORMATS)? != "vtu" {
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
        Self::parse(&read(path.as_ref())?, path.as_ref())
    }

    pub(crate) fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        csv::read(&decode(bytes)).map_err(|error| error.within(path.display()))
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
