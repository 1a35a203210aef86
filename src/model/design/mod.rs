//! The faces of the design, recognised from the triangles alone: planes, cylinders, cones, spheres, tori and free forms.

mod barrels;
mod borders;
mod chords;
mod fitting;
mod flats;
mod free_forms;
mod growth;
mod judging;
mod leftovers;
mod shape;
mod surface;

pub use barrels::Barrel;
pub use borders::Meeting;
pub use shape::Shape;

use super::{Mesh, Model};
use crate::cache::try_once;
use crate::geometry::{Bvh, Vec3, triangle};
use crate::{Progress, Result};
use judging::Judge;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use surface::{NONE, Surface};

/// A copy lies within this share of the diagonal over a face that has the second multiple of its area.
const COPY_OFF: f64 = 0.003;
const LARGER_THAN_COPY: f64 = 4.0;

pub struct Design {
    mesh: Mesh,
    tree: Bvh,
    /// The face of each of the mesh's triangles.
    labels: Vec<u32>,
    /// For each of their sides, the triangle in which the surface goes on, or `NONE`.
    beyond: Vec<u32>,
    /// For each of the model's triangles, the one of the mesh that stands for it.
    stand_ins: Vec<u32>,
    /// For each face its shape, unless it is a free form, and the cylinder that it is, or nearly is.
    shapes: Vec<Option<Shape>>,
    cylinders: Vec<Option<Shape>>,
    /// The normal of a free form at a vertex, by the numbers of both.
    vertex_normals: FxHashMap<[u32; 2], Vec3>,
    pub barrels: Vec<Barrel>,
}

/// Each facet counts by its angle at the vertex, so that long slivers do not outvote the rest.
fn vertex_normals(judge: Judge<'_>, faces: &[leftovers::Face]) -> FxHashMap<[u32; 2], Vec3> {
    let mesh = &judge.surface.mesh;
    let mut normals = FxHashMap::<_, Vec3>::default();
    for (label, face) in (0..).zip(faces).filter(|(_, face)| face.shape.is_none()) {
        for flat in face.flats.iter().map(|&flat| &judge.flats[flat]) {
            for &number in &flat.triangles {
                let t = mesh.triangle(number as usize);
                for (k, vertex) in mesh.faces[number as usize].into_iter().enumerate() {
                    let angle = (t[(k + 1) % 3] - t[k]).angle(&(t[(k + 2) % 3] - t[k]));
                    *normals.entry([label, vertex]).or_default() += flat.normal * angle;
                }
            }
        }
    }
    normals
}

impl Design {
    fn new(model: &Model, progress: &Progress) -> Result<Self> {
        let surface = Surface::of(model);
        progress.check()?;
        let flats = flats::find(&surface);
        let judge = Judge { surface: &surface, flats: &flats };
        let faces = leftovers::faces(judge, growth::regions(judge, progress)?);
        let cylinders = barrels::cylinders(judge, &faces);
        let mut labels = leftovers::label(judge, &faces);
        let mut shapes: Vec<Option<Shape>> = faces.iter().map(|face| face.shape).collect();
        for label in labels.iter_mut().filter(|label| **label == NONE) {
            *label = shapes.len() as u32;
            shapes.push(None);
        }
        let mut design = Self {
            vertex_normals: vertex_normals(judge, &faces),
            barrels: barrels::find(judge, &faces, &cylinders),
            tree: surface.mesh.tree(),
            mesh: surface.mesh,
            beyond: surface.beyond,
            labels,
            stand_ins: Vec::new(),
            shapes,
            cylinders,
        };
        design.hand_over_copies(&surface.is_on_rim);
        design.stand_ins = design.stand_ins(model);
        Ok(design)
    }

    /// Gives a stray copy of some triangles the face that it lies over.
    fn hand_over_copies(&mut self, is_on_rim: &[bool]) {
        let mut areas = vec![0.0; self.len()];
        for (number, &label) in self.labels.iter().enumerate() {
            areas[label as usize] += triangle::area(&self.mesh.triangle(number));
        }
        let host = |number: usize| {
            let own = self.labels[number];
            if !self.mesh.faces[number].iter().all(|&vertex| is_on_rim[vertex as usize]) {
                return own;
            }
            let t = self.mesh.triangle(number);
            let middle = triangle::centroid(&t);
            let distance = |other: usize| {
                let way = triangle::closest_point(&self.mesh.triangle(other), &middle) - middle;
                let is_larger = areas[self.labels[other] as usize] > LARGER_THAN_COPY * areas[own as usize];
                let is_below = way.cross(&triangle::normal(&t)).norm() <= way.norm() / 2.0;
                if is_larger && is_below { way.norm() } else { f64::INFINITY }
            };
            let reach = COPY_OFF * self.tree.bounds().diagonal();
            self.tree.nearest(&middle, reach, distance).map_or(own, |(other, _)| self.labels[other])
        };
        self.labels = (0..self.labels.len()).into_par_iter().map(host).collect();
    }

    fn stand_ins(&self, model: &Model) -> Vec<u32> {
        let mut by_source = vec![NONE; self.mesh.leader.len()];
        for (number, &source) in (0..).zip(&self.mesh.source) {
            by_source[source as usize] = number;
        }
        let of_face = |face: usize| match by_source[self.mesh.leader[face] as usize] {
            // It has no area, or welding has left it none.
            NONE => self.nearest(&triangle::centroid(&model.brep().home(face))).map_or(NONE, |found| found.0 as u32),
            number => number,
        };
        (0..model.faces()).into_par_iter().map(of_face).collect()
    }

    fn nearest(&self, p: &Vec3) -> Option<(usize, f64)> {
        self.tree.nearest(p, f64::INFINITY, |number| triangle::distance(&self.mesh.triangle(number), p))
    }

    /// How many faces it has.
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// The face that one of the model's triangles is part of.
    pub fn face_of(&self, triangle: usize) -> Option<usize> {
        self.labels.get(*self.stand_ins.get(triangle)? as usize).map(|&label| label as usize)
    }

    /// The face nearest to a point.
    pub fn face_at(&self, p: &Vec3) -> Option<usize> {
        self.nearest(p).map(|(number, _)| self.labels[number] as usize)
    }

    /// None for a free form.
    pub fn shape(&self, face: usize) -> Option<Shape> {
        self.shapes[face].or(self.cylinder(face))
    }

    /// The cylinder that a face is, or nearly is.
    pub fn cylinder(&self, face: usize) -> Option<Shape> {
        self.cylinders.get(face).copied().flatten()
    }

    /// The normal of the smooth surface at a point of one of the model's triangles, turned like the facet's `normal`.
    pub fn normal(&self, triangle: usize, p: &Vec3, normal: &Vec3) -> Vec3 {
        let Some(face) = self.face_of(triangle) else { return *normal };
        // The facets of a very coarse hole are planes to `face_at`, but a pin turns in it.
        let hole = self.cylinder(face).filter(|cylinder| cylinder.meridional(p).radial.dot(normal) < 0.0);
        let smooth = match hole.or(self.shapes[face]).or(self.cylinder(face)) {
            Some(shape) => shape.distance_and_normal(p).1,
            None => self.between_vertices(self.stand_ins[triangle] as usize, p),
        };
        smooth.try_normalize(0.0).map_or(*normal, |smooth| smooth * smooth.dot(normal).signum())
    }

    fn between_vertices(&self, number: usize, p: &Vec3) -> Vec3 {
        let t = self.mesh.triangle(number);
        let mut sum = Vec3::zeros();
        for (k, vertex) in self.mesh.faces[number].into_iter().enumerate() {
            let normal = self.vertex_normals.get(&[self.labels[number], vertex]).and_then(|n| n.try_normalize(0.0));
            let share = triangle::area_vector(&[*p, t[(k + 1) % 3], t[(k + 2) % 3]]).dot(&triangle::area_vector(&t));
            sum += normal.unwrap_or_default() * share;
        }
        sum
    }
}

impl Model {
    /// Its faces as they were before any flaw operator.
    pub(crate) fn design(&self, progress: &Progress) -> Result<&Design> {
        try_once(&self.design, || Design::new(self, progress))
    }
}
