//! The lines in which the faces of a design meet, for pictures.

use super::Design;
use super::surface::NONE;
use crate::geometry::{Vec3, triangle};
use crate::model::{HAIRLINE, Model};
use rayon::prelude::*;

/// Faces that meet at more than 25° have an edge between them. At less, the fitted shapes of a scan would show as a web of lines.
const COSINE_OF_EDGE: f64 = 0.906;

/// A side of the model is one of the working copy if their middles are within this share of its length.
const SAME_SIDE: f64 = 0.25;

/// What lies beyond a side of a triangle.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Meeting {
    /// More of the same face, or nothing.
    #[default]
    None,
    /// Another face that goes on smoothly, as a fillet does.
    Tangent,
    Edge,
}

impl Design {
    /// That of the face which a triangle of the mesh lies on. A scrap has none.
    fn normal_of_mesh(&self, number: usize, p: &Vec3) -> Option<Vec3> {
        let normal = match self.shape(self.labels[number] as usize) {
            Some(shape) => shape.distance_and_normal(p).1,
            None => self.between_vertices(number, p),
        };
        normal.try_normalize(0.0)
    }

    /// The nearest triangle of another face, if that is across a crack.
    fn across_crack(&self, number: usize, p: &Vec3, crack: f64) -> Option<usize> {
        let distance = |other: usize| {
            let is_other_face = self.labels[other] != self.labels[number];
            if is_other_face { triangle::distance(&self.mesh.triangle(other), p) } else { f64::INFINITY }
        };
        self.tree.nearest(p, crack, distance).map(|found| found.0)
    }

    /// What a triangle of the mesh meets at its side between two points.
    fn meeting(&self, number: usize, [from, to]: [Vec3; 2], crack: f64) -> Meeting {
        let own = self.mesh.triangle(number);
        let middle = from.lerp(&to, 0.5);
        let distance = |k: usize| (own[k].lerp(&own[(k + 1) % 3], 0.5) - middle).norm();
        let nearest = (0..3).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let Some(k) = nearest.filter(|&k| distance(k) <= SAME_SIDE * (to - from).norm()) else { return Meeting::None };
        let other = match self.beyond[3 * number + k] {
            NONE => self.across_crack(number, &middle, crack),
            other => Some(other as usize),
        };
        let Some(other) = other.filter(|&other| self.labels[other] != self.labels[number]) else {
            return Meeting::None;
        };
        match [number, other].map(|own| self.normal_of_mesh(own, &middle)) {
            [Some(first), Some(second)] if first.dot(&second).abs() < COSINE_OF_EDGE => Meeting::Edge,
            _ => Meeting::Tangent,
        }
    }

    /// For each of the model's triangles, what it meets at each of its sides.
    pub fn meetings(&self, model: &Model) -> Vec<[Meeting; 3]> {
        let crack = model.cracks().width.max(HAIRLINE * model.bounds().diagonal());
        let of_face = |face: usize| {
            let home = model.brep().home(face);
            match self.stand_ins[face] {
                NONE => [Meeting::None; 3],
                number => [0, 1, 2].map(|k| self.meeting(number as usize, [home[k], home[(k + 1) % 3]], crack)),
            }
        };
        (0..model.faces()).into_par_iter().map(of_face).collect()
    }
}
