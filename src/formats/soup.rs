//! What every reader of models produces: separate triangles in named patches.

pub use super::labels::Label;
use super::labels::Patches;
use crate::error::{Error, Result};
use crate::geometry::{self, Triangle, Vec3, polygon, triangulation};
use crate::model::{Brep, Model, Solid};
use crate::{Progress, limits, text};
use nalgebra::Matrix4;

pub const COARSER: &str = "export the model with a coarser tessellation";

#[derive(Default)]
pub struct Soup {
    /// The name of its file.
    pub file: Option<String>,
    /// Three for each triangle.
    pub corners: Vec<Vec3>,
    /// The first triangle of each run, and its names.
    runs: Vec<(usize, Label)>,
    /// The solids, objects or products, each as its name after those of the assemblies that it is in.
    pub solids: Vec<Vec<String>>,
    /// How much of the file there is, if it ends early.
    pub truncated: Option<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// How many polygons cross themselves.
    crossed: usize,
}

/// Makes room for `more` items, or refuses in good time. Readers grow their lists only through this.
pub fn grow<T>(list: &mut Vec<T>, more: usize, progress: &Progress) -> Result<()> {
    if list.len() + more > list.capacity() {
        progress.check()?;
        let bytes = 2.0 * ((list.len() + more) * size_of::<T>()) as f64;
        limits::reserve(bytes, || "reading it".into(), COARSER)?;
        list.reserve(more);
    }
    Ok(())
}

/// The triangles of a strip, turned alike. A strip turns a corner by naming a point twice, and that is no triangle.
pub fn strip<T: Copy + PartialEq>(corners: &[T]) -> impl Iterator<Item = [T; 3]> {
    let all = corners.windows(3).enumerate().map(|(k, t)| [t[k % 2], t[1 - k % 2], t[2]]);
    all.filter(|[a, b, c]| a != b && b != c && c != a)
}

impl Soup {
    pub fn len(&self) -> usize {
        self.corners.len() / 3
    }

    /// Puts the triangles that follow into the patch of that name, and into a solid.
    pub fn begin_patch(&mut self, name: &str, solid: Option<usize>) {
        self.begin(Label { solid, ..Label::plain(name) });
    }

    /// Notes something that may be a part, and gives the number by which labels refer to it.
    pub fn add_solid(&mut self, path: Vec<String>) -> Option<usize> {
        self.solids.push(path);
        Some(self.solids.len() - 1)
    }

    pub fn begin(&mut self, label: Label) {
        let start = self.len();
        self.runs.pop_if(|run| run.0 == start);
        self.runs.push((start, label));
    }

    /// Adds a polygon, concave or not, as triangles on its own corners.
    pub fn add(&mut self, corners: &[Vec3], progress: &Progress) -> Result<()> {
        grow(&mut self.corners, 3 * corners.len(), progress)?;
        if corners.len() <= 3 {
            self.corners.extend(corners.first_chunk::<3>().into_iter().flatten());
            return Ok(());
        }
        let normal = polygon::area_vector(corners);
        let n = corners.len();
        let turn = |k: usize| {
            (corners[(k + 1) % n] - corners[k]).cross(&(corners[(k + 2) % n] - corners[(k + 1) % n])).dot(&normal)
        };
        // Other programs fan a convex polygon too, so one that is not flat gives the same body.
        let is_convex =
            (0..n).all(|k| turn(k) > 0.0) && polygon::fan(corners).all(|t| polygon::area_vector(&t).dot(&normal) > 0.0);
        let filled = normal.try_normalize(0.0).filter(|_| !is_convex).map(|normal| {
            let (u, v) = geometry::frame(&normal);
            triangulation::fill_with_holes(
                &corners.iter().map(|p| [u, v].map(|axis| (p - corners[0]).dot(&axis))).collect::<Vec<_>>(),
            )
        });
        self.crossed += usize::from(matches!(filled, Some(Err(_))));
        match filled {
            Some(Ok(triangles)) => self.corners.extend(triangles.as_flattened().iter().map(|&k| corners[k])),
            _ => self.corners.extend(polygon::fan(corners).flatten()),
        }
        Ok(())
    }

    /// Adds triangles where a transform takes them, with the same side out.
    pub fn add_placed(
        &mut self,
        triangles: impl Iterator<Item = Triangle>,
        transform: &Matrix4<f64>,
        progress: &Progress,
    ) -> Result<()> {
        let order = if transform.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        for t in triangles {
            self.add(&order.map(|k| (transform * t[k].push(1.0)).xyz()), progress)?;
        }
        Ok(())
    }

    pub fn into_model(self, warn: &dyn Fn(&str), progress: &Progress) -> Result<Model> {
        limits::reserve_triangles(self.len() as f64, COARSER)?;
        if let Some(corner) = self.corners.iter().position(|p| p.iter().any(|c| !c.is_finite())) {
            let message = format!("triangle {} has a corner at {}", corner / 3 + 1, text::point(&self.corners[corner]));
            return Err(Error::file(message).with_help("coordinates must be finite; export the model again"));
        }
        if self.corners.is_empty() {
            let advice = "export a surface mesh, not points or curves".into();
            let help = if self.warnings.is_empty() { advice } else { self.warnings.join("; ") };
            return Err(Error::file("it holds no triangles").with_help(help));
        }
        self.warnings.iter().for_each(|warning| warn(warning));
        if self.crossed > 0 {
            warn(&format!(
                "outlines cross themselves in {}, each of which is read as a fan",
                text::count(self.crossed, "polygon")
            ));
        }
        let patches = Patches::of(&self.runs.iter().map(|run| &run.1).collect::<Vec<_>>());
        let run_of = |face: usize| self.runs.partition_point(|run| run.0 <= face).checked_sub(1);
        let patch_of = |face: usize| run_of(face).map_or(0, |run| patches.of_label[run]);
        let welded = Brep::welded(&self.corners, patch_of, patches.names, patches.groups);
        let model = Model::new(Brep { files: self.file.iter().cloned().collect(), ..welded }).in_range()?;
        if self.solids.len() < 2 || self.solids.iter().flatten().all(String::is_empty) {
            return Ok(model);
        }
        let in_none = self.solids.len();
        let solid_of = |face: usize| run_of(face).and_then(|run| self.runs[run].1.solid).unwrap_or(in_none) as u32;
        let solid_of: Vec<u32> = (0..self.len()).map(solid_of).collect();
        let mut brep = model.brep().clone();
        brep.settle_parts(&self.named_solids(), &solid_of, progress)?;
        Ok(if brep.parts.len() > 1 { Model::new(brep) } else { model })
    }

    /// The solids, named without the assemblies that all are in, and one more for the faces that are in none.
    fn named_solids(&self) -> Vec<Solid> {
        let is_common = |depth: &usize| {
            self.solids.iter().all(|path| depth + 1 < path.len() && path[*depth] == self.solids[0][*depth])
        };
        let common = (0..).take_while(is_common).count();
        let names = self.solids.iter().map(|path| path[common..].join("/")).chain([String::new()]);
        names.map(|name| Solid { name, is_part: false }).collect()
    }
}

/// Polygons that number their vertices, which may come later in the file.
#[derive(Default)]
pub struct Polygons {
    pub vertices: Vec<Vec3>,
    /// The vertices of all polygons, counted from 0.
    numbers: Vec<i64>,
    /// Where each polygon ends among them.
    ends: Vec<usize>,
    /// The first polygon of each run, and its names.
    runs: Vec<(usize, Label)>,
}

impl Polygons {
    pub fn add_vertex(&mut self, p: Vec3, progress: &Progress) -> Result<()> {
        grow(&mut self.vertices, 1, progress).map(|()| self.vertices.push(p))
    }

    pub fn add(&mut self, numbers: &[i64], progress: &Progress) -> Result<()> {
        grow(&mut self.numbers, numbers.len(), progress)?;
        grow(&mut self.ends, 1, progress)?;
        self.numbers.extend(numbers);
        self.ends.push(self.numbers.len());
        Ok(())
    }

    pub fn begin(&mut self, label: Label) {
        let start = self.ends.len();
        self.runs.pop_if(|run| run.0 == start);
        self.runs.push((start, label));
    }

    /// Adds them to the soup. `first` is the number that the file gives its first vertex.
    pub fn pour(self, soup: &mut Soup, first: i64, progress: &Progress) -> Result<()> {
        limits::reserve_triangles(self.numbers.len().saturating_sub(2 * self.ends.len()) as f64, COARSER)?;
        let mut runs = self.runs.iter().peekable();
        let mut start = 0;
        let mut corners = Vec::new();
        for (face, &end) in self.ends.iter().enumerate() {
            runs.next_if(|run| run.0 == face).into_iter().for_each(|run| soup.begin(run.1.clone()));
            corners.clear();
            for &number in &self.numbers[std::mem::replace(&mut start, end)..end] {
                let missing = || {
                    let there = text::count(self.vertices.len(), "vertex");
                    Error::file(format!(
                        "face {} uses vertex {}, but the file has {there}",
                        face + 1,
                        number.saturating_add(first)
                    ))
                    .with_help(format!("this format numbers its vertices from {first}; export the model again"))
                };
                corners.push(*usize::try_from(number).ok().and_then(|v| self.vertices.get(v)).ok_or_else(missing)?);
            }
            soup.add(&corners, progress)?;
        }
        Ok(())
    }
}
