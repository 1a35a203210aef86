//! A solution, modes or a history, written for ParaView: on the body's surface, or throughout its volume.

use super::fields::{NamedField, Quantity};
use super::history::History;
use super::modes::Modes;
use super::solution::Solution;
use crate::analysis::Answer;
use crate::cells::{Domain, Filling, Tiling};
use crate::error::{self, Result};
use crate::formats::pvd;
use crate::formats::vtu::{Array, HEXAHEDRON, Vtu};
use crate::geometry::Vec3;
use crate::physics::{Physics, State};
use crate::{Progress, formats};
use rayon::prelude::*;
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

/// The cells of a file, along the grid's axes.
enum Mesh {
    Surface(Arc<Tiling>),
    Volume(Filling),
}

impl Mesh {
    fn of(solution: &Solution, is_volume: bool, progress: &Progress) -> Result<Self> {
        let surface = &solution.tiles(progress)?.on_grid;
        if !is_volume {
            return Ok(Self::Surface(surface.clone()));
        }
        let Answer { on, .. } = &*solution.answer;
        Filling::new(&on.layout.domain, surface, on.ansatz.degree, progress).map(Self::Volume)
    }

    /// Its points, and the piece of each.
    fn points(&self) -> (&[Vec3], &[u32]) {
        match self {
            Self::Surface(tiling) => (&tiling.points, &tiling.pieces),
            Self::Volume(filling) => (&filling.points, &filling.pieces),
        }
    }

    /// Its cells with their parts, in the model's coordinates, with each point moved by its `shift`.
    fn bare(&self, domain: &Domain, shift: impl Fn(usize) -> Vec3) -> Vtu {
        let (points, pieces) = self.points();
        let moved: Vec<Vec3> = points.iter().enumerate().map(|(k, p)| domain.axes().to_model(p) + shift(k)).collect();
        let mut vtu = Vtu::default();
        vtu.add_points(&moved);
        let mut parts = Vec::new();
        let mut add = |corners: &[u32]| {
            match corners.len() {
                8 => vtu.add_cell(HEXAHEDRON.iter().map(|&corner| corners[corner])),
                _ => vtu.add_cell(corners.iter().copied()),
            }
            parts.push(domain.part_of(pieces[corners[0] as usize] as usize) as i32);
        };
        match self {
            Self::Surface(tiling) => tiling.triangles.iter().for_each(|corners| add(corners)),
            Self::Volume(filling) => filling.solids.iter().for_each(|corners| add(corners)),
        }
        if domain.structure.members.names.len() > 1 {
            vtu.cell_data.push(("part", Array::Whole(parts)));
        }
        vtu
    }
}

fn array(quantity: &Quantity, states: &[State]) -> Array {
    let values = states.iter().flat_map(|state| (quantity.components)(state).into_iter().take(quantity.len));
    if quantity.is_derivative {
        Array::rounded(quantity.len as u32, values)
    } else {
        Array::Real(quantity.len as u32, values.collect())
    }
}

impl Solution {
    /// Refuses a `warp` of a solution that moves nothing.
    pub(crate) fn require_motion(&self) -> Result<()> {
        self.problem().physics().require(Physics::Elasticity, "warp")
    }

    fn states_on(&self, mesh: &Mesh, progress: &Progress) -> Result<Cow<'_, [State]>> {
        let Mesh::Volume(Filling { points, pieces, .. }) = mesh else {
            return Ok(Cow::Borrowed(&self.view(progress)?.states));
        };
        let stage = progress.stage("evaluating the volume", points.len());
        self.blend().states(&self.answer, pieces, points, &stage).map(Cow::Owned)
    }

    fn write(&self, mesh: &Mesh, path: &Path, warp: f64, progress: &Progress) -> Result<()> {
        let states = self.states_on(mesh, progress)?;
        let names = self.names();
        let shift = |point: usize| names.motion.map_or(Vec3::zeros(), |motion| motion.vector(&states[point]) * warp);
        let of_field =
            |field: &NamedField| (field.name.into(), Array::rounded(1, states.iter().map(|own| field.at(own))));
        let of_quantity = |quantity: &&Quantity| (quantity.name.into(), array(quantity, &states));
        let arrays =
            || names.saved.par_iter().map(of_field).chain(names.quantities.par_iter().map(of_quantity)).collect();
        let (mut vtu, arrays) = rayon::join(|| mesh.bare(self.answer.domain(), shift), arrays);
        vtu.point_data = arrays;
        vtu.save(path)
    }

    fn save_as(&self, is_volume: bool, path: &Path, warp: f64, progress: &Progress) -> Result<()> {
        formats::extension(path, "a solution", &["vtu"])?;
        if error::finite("`warp`", warp)? != 0.0 {
            self.require_motion()?;
        }
        self.write(&Mesh::of(self, is_volume, progress)?, path, warp, progress)
    }

    /// Writes the body's surface to `.vtu`, with displacement, stress and von Mises stress, or temperature and flux.
    ///
    /// The points are moved by `warp` times their displacement.
    pub fn save(&self, path: impl AsRef<Path>, warp: f64, progress: &Progress) -> Result<()> {
        self.save_as(false, path.as_ref(), warp, progress)
    }

    /// As [`save`](Self::save), for the whole body in hexahedra and tetrahedra, which ParaView can slice.
    pub fn save_volume(&self, path: impl AsRef<Path>, warp: f64, progress: &Progress) -> Result<()> {
        self.save_as(true, path.as_ref(), warp, progress)
    }
}

impl Modes {
    fn save_as(&self, is_volume: bool, path: &Path, progress: &Progress) -> Result<()> {
        let format = formats::extension(path, "modes", &["vtu", "pvd"])?;
        let mesh = Mesh::of(&self.shape(0)?, is_volume, progress)?;
        if format == "pvd" {
            let numbers: Vec<f64> = (0..self.count).map(|number| number as f64).collect();
            let write = |number: usize, file: &Path| self.shape(number)?.write(&mesh, file, 0.0, &progress.silenced());
            return pvd::save(path, &numbers, write, progress);
        }
        let (points, pieces) = mesh.points();
        let mut vtu = mesh.bare(self.family.answer.domain(), |_| Vec3::zeros());
        let stage = progress.stage("evaluating the modes", self.count * points.len());
        for (number, mode) in self.pairs.modes[..self.count].iter().enumerate() {
            let values =
                stage.map(points.len(), |k| Ok(mode.answer.value_and_gradient(pieces[k] as usize, &points[k]).0))?;
            vtu.point_data.push((format!("mode_{number}"), Array::rounded(3, values.iter().flatten().copied())));
        }
        vtu.field_data = Some((self.noun(), self.values()));
        vtu.save(path)
    }

    /// Writes the body's surface to `.vtu`, with the displacements `mode_0`, `mode_1` and so on, and the values as field data.
    ///
    /// A `.pvd` has one frame for each mode, with its stress too.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        self.save_as(false, path.as_ref(), progress)
    }

    /// As [`save`](Self::save), for the whole body in hexahedra and tetrahedra.
    pub fn save_volume(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        self.save_as(true, path.as_ref(), progress)
    }
}

impl History {
    fn save_as(&self, is_volume: bool, path: &Path, progress: &Progress) -> Result<()> {
        formats::extension(path, "a history", &["pvd"])?;
        let mesh = Mesh::of(&self.instant(0), is_volume, progress)?;
        let write = |number: usize, file: &Path| self.instant(number).write(&mesh, file, 0.0, &progress.silenced());
        pvd::save(path, &self.times(), write, progress)
    }

    /// Writes a `.pvd` that ParaView plays, and a `.vtu` for each time into a folder beside it.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        self.save_as(false, path.as_ref(), progress)
    }

    /// As [`save`](Self::save), for the whole body in hexahedra and tetrahedra.
    pub fn save_volume(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        self.save_as(true, path.as_ref(), progress)
    }
}
