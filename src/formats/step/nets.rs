//! Triangulates points and sides in the chart of a surface, and finds what the sides enclose.

use crate::geometry::{self, Aabb, Bvh, Vec3, triangulation};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// A point of the lattice is left out within this share of its spacing from an edge.
const CLEARANCE: f64 = 0.5;

/// Points in the surface's own coordinates, and sides between the first of them with the face on their left.
#[derive(Default)]
pub struct Net {
    pub points: Vec<Vec3>,
    pub sides: Vec<[usize; 2]>,
}

/// A Delaunay triangulation of places in a chart, with sides between them, as the numbers of those places.
pub fn delaunay(places: &[[f64; 2]], sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut handles = Vec::new();
    for &place in places {
        handles.push(mesh.insert(triangulation::spade_point(place)).ok().filter(|own| own.index() == handles.len())?);
    }
    for &[from, to] in sides {
        let [_] = mesh.try_add_constraint(handles[from], handles[to])[..] else { return None };
    }
    Some(mesh.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index())).collect())
}

pub fn sides_of(&[a, b, c]: &[usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Those triangles that lie on the left of the sides. None if the sides do not shut them in.
pub fn on_the_left(triangles: Vec<[usize; 3]>, sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    if sides.is_empty() {
        return Some(triangles);
    }
    let mut left_of = FxHashMap::default();
    for (number, t) in triangles.iter().enumerate() {
        left_of.extend(sides_of(t).map(|side| (side, number)));
    }
    let border: FxHashSet<[usize; 2]> = sides.iter().copied().collect();
    let mut is_taken = vec![false; triangles.len()];
    let mut open = sides.to_vec();
    while let Some(side) = open.pop() {
        let number = *left_of.get(&side)?;
        if std::mem::replace(&mut is_taken[number], true) {
            continue;
        }
        for [from, to] in sides_of(&triangles[number]).into_iter().filter(|side| !border.contains(side)) {
            if border.contains(&[to, from]) {
                return None;
            }
            open.push([to, from]);
        }
    }
    Some(triangles.into_iter().zip(is_taken).filter(|own| own.1).map(|own| own.0).collect())
}

impl Net {
    /// Adds the points of a lattice that are clear of the sides.
    pub fn add_lattice(&mut self, lattice: Vec<Vec3>, spacing: f64) {
        let ends = |side: usize| self.sides[side].map(|end| self.points[end]);
        let distance = |[from, to]: [Vec3; 2], p: &Vec3| (geometry::closest_on_segment(p, &from, &to) - p).norm();
        let tree = Bvh::new(self.sides.len(), |side| Aabb::around(&ends(side)));
        let is_clear = |p: &Vec3| tree.nearest(p, CLEARANCE * spacing, |side| distance(ends(side), p)).is_none();
        let clear: Vec<Vec3> = lattice.into_iter().filter(is_clear).collect();
        self.points.extend(clear);
    }
}
