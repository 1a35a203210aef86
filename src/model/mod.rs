//! The B-Rep model (paper, §2.1), its constructors, and the check of its validity (§2.2).

mod assembly;
mod booleans;
mod brep;
mod check;
mod collisions;
mod design;
mod edges;
mod epsilon;
mod mesh;
mod openings;
mod primitives;
mod report;
mod solids;
mod subdivide;
mod sweeps;
mod transforms;
mod weld;

pub(crate) use brep::{Brep, Face};
pub(crate) use design::{Barrel, Design, Meeting, Shape};
pub(crate) use edges::Edges;
pub(crate) use epsilon::{drift, hole_width};
pub(crate) use mesh::Mesh;
pub(crate) use openings::{HAIRLINE, Openings, Rim};
pub use report::{Flaw, Report};
pub(crate) use solids::Solid;
pub(crate) use sweeps::SEGMENTS;
pub use sweeps::{Extrusion, Revolution};
pub(crate) use weld::cluster;

use crate::error::{Error, Result};
use crate::geometry::{self, Aabb, Triangle, Vec3, triangle};
use crate::table::{Table, Value};
use crate::{limits, text};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A surface of triangles in named patches, valid or not. It never changes, and cloning it is cheap.
#[derive(Clone)]
pub struct Model {
    brep: Arc<Brep>,
    bounds: Aabb,
    /// What a part has taken on from the model that it is in, or 0.
    least_resolution: f64,
    cracks: Arc<OnceLock<epsilon::Cracks>>,
    design: Arc<OnceLock<Design>>,
}

/// One line of a model's history.
#[derive(Clone, PartialEq)]
pub(crate) struct Step {
    pub operator: &'static str,
    /// How many faces, edges or vertices it acted on.
    pub count: usize,
    pub eps: Option<f64>,
    pub seed: Option<u64>,
    pub note: String,
}

impl Step {
    pub fn new(operator: &'static str, count: usize) -> Self {
        Self { operator, count, eps: None, seed: None, note: String::new() }
    }
}

impl Model {
    pub(crate) fn new(brep: Brep) -> Self {
        let bounds = Aabb::around(brep.points.iter().chain(brep.detached.iter().flatten()));
        Self { brep: Arc::new(brep), bounds, least_resolution: 0.0, cracks: Arc::default(), design: Arc::default() }
    }

    /// A model of the given triangles, whose corners index `vertices`. Nothing is welded.
    pub fn from_triangles(vertices: &[impl Into<Vec3> + Copy], faces: &[[usize; 3]]) -> Result<Self> {
        if faces.is_empty() {
            return Err(Error::input("a model needs at least one triangle"));
        }
        limits::reserve_triangles(faces.len() as f64, "use fewer triangles")?;
        let points = vertices.iter().map(|&p| geometry::finite_point("a vertex", p)).collect::<Result<Vec<_>>>()?;
        if let Some(f) = faces.iter().position(|face| face.iter().any(|&v| v >= points.len())) {
            let message = format!("face {f} is {:?}, but there are {}", faces[f], text::count(points.len(), "vertex"));
            return Err(Error::input(message).with_help("vertices are numbered from 0"));
        }
        let faces = faces.iter().map(|face| Face::new(face.map(|v| v as u32), 0)).collect();
        Self::new(Brep::new(points, faces, vec!["surface".into()], Default::default())).in_range()
    }

    /// Refuses a model whose volume or predicates would overflow or vanish in double precision.
    pub(crate) fn in_range(self) -> Result<Self> {
        let (reach, size) = (self.low().amax().max(self.high().amax()), self.bounds.diagonal());
        if self.brep.points.iter().all(|p| p.iter().all(|c| c.abs() < 1e30)) && (size == 0.0 || size > 1e-30) {
            return Ok(self);
        }
        let message = format!("the model is {} across and reaches {}", text::number(size), text::number(reach));
        Err(Error::input(message).with_help("lengths must lie between 1e-30 and 1e30; use another unit"))
    }

    /// The same faces, with sizes and tolerances that go by another box.
    pub(crate) fn framed(&self, bounds: Aabb) -> Self {
        if bounds == self.bounds {
            return self.clone();
        }
        Self { brep: self.brep.clone(), bounds, cracks: Arc::default(), design: Arc::default(), ..*self }
    }

    pub(crate) fn brep(&self) -> &Brep {
        &self.brep
    }

    /// A changed copy, with the step that `edit` returns added to its history.
    pub(crate) fn edited(&self, edit: impl FnOnce(&mut Brep) -> Result<Step>) -> Result<Self> {
        let mut brep = Brep { sound: false, ..self.brep().clone() };
        let step = edit(&mut brep)?;
        brep.history.push(step);
        Self::new(brep).in_range()
    }

    /// The number of faces.
    pub fn faces(&self) -> usize {
        self.brep.faces.len()
    }

    /// The number of edges. Two faces share an edge if they share its vertices, not just their places.
    pub fn edges(&self) -> usize {
        self.brep.edges().len() + self.brep.wires.len()
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.brep.points.len()
    }

    /// The names of the patches, and of the groups of them that a file has, such as its assemblies.
    pub fn patches(&self) -> &[String] {
        &self.brep.patches
    }

    /// The corners of every face.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [Vec3; 3]> + '_ {
        (0..self.faces()).map(|f| self.triangle(f))
    }

    pub(crate) fn triangle(&self, face: usize) -> Triangle {
        self.brep.triangle(face)
    }

    pub(crate) fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The lowest corner of the bounding box.
    pub fn low(&self) -> Vec3 {
        self.bounds.low
    }

    /// The highest corner of the bounding box.
    pub fn high(&self) -> Vec3 {
        self.bounds.high
    }

    /// The sum of the faces' areas, doubles included.
    pub fn area(&self) -> f64 {
        self.triangles().map(|t| triangle::area(&t)).sum()
    }

    /// The round-off of its coordinates, in the precision that they seem to have.
    fn rounding(&self) -> f64 {
        let single = self.brep.points.iter().take(1000).flatten().all(|&c| f64::from(c as f32) == c);
        self.low().amax().max(self.high().amax()) * if single { 2.4e-7 } else { 1e-14 }
    }

    /// The distance below which two places cannot be told apart: a millionth of the model, or its files' round-off.
    pub(crate) fn resolution(&self) -> f64 {
        let size = self.bounds.diagonal();
        // Small whole numbers look like single precision too, so far from the origin that guess must not dominate.
        (1e-6 * size).max(self.rounding().min(1e-4 * size)).max(self.least_resolution)
    }

    /// The model with all its faces in one patch of that name.
    #[must_use]
    pub fn named(&self, name: &str) -> Self {
        self.with_patch(&vec![true; self.faces()], name)
    }

    pub(crate) fn with_patch(&self, chosen: &[bool], name: &str) -> Self {
        let mut brep = self.brep().clone();
        let patch = brep.patch_index(name);
        brep.faces.iter_mut().zip(chosen).filter(|(_, chosen)| **chosen).for_each(|(face, _)| face.patch = patch);
        brep.drop_unused_patches();
        Self::new(brep)
    }

    /// The flaw operators that made this model, one row each.
    pub fn history(&self) -> Table {
        let row = |(i, step): (usize, &Step)| {
            let eps = step.eps.map_or(Value::Empty, Value::Real);
            let seed = step.seed.map_or(Value::Empty, |seed| Value::Int(seed as i64));
            [(i + 1).into(), step.operator.into(), step.count.into(), eps, seed, step.note.as_str().into()]
        };
        Table::of(["step", "operator", "count", "eps", "seed", "note"], self.brep.history.iter().enumerate().map(row))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (faces, vertices) = (text::count(self.faces(), "face"), text::count(self.vertices(), "vertex"));
        write!(f, "model of {faces} and {vertices} in {}", text::count(self.patches().len(), "patch"))?;
        if self.brep.parts.len() > 1 {
            write!(f, " and {}", text::count(self.brep.parts.len(), "part"))?;
        }
        write!(f, ", from {} to {}", text::point(&self.low()), text::point(&self.high()))?;
        match self.brep.history.len() {
            0 => Ok(()),
            steps => write!(f, ", after {}", text::count(steps, "flaw operator")),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
