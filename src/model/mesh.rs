//! A model as pure geometry: one vertex a place and one face a triangle, whatever its topology and orientation say.

use super::{Brep, Edges, Rim, weld};
use crate::geometry::{Aabb, Bvh, Sets, Triangle, Vec3, triangle};
use rayon::prelude::*;

#[derive(Clone)]
pub struct Mesh {
    pub points: Vec<Vec3>,
    /// Corners in ascending order, so that nothing computed from them can depend on the model's orientation.
    pub faces: Vec<[u32; 3]>,
    /// For each face, the first of the model's faces that it stands for.
    pub source: Vec<u32>,
    /// 1 where the model's faces turn the same way, -1 where they turn the other, 0 where its doubles cancel.
    pub model_turn: Vec<i8>,
    /// For each of the model's faces, the `source` of the face that stands for it.
    pub leader: Vec<u32>,
    pub edges: Edges,
}

impl Mesh {
    pub fn of(brep: &Brep) -> Self {
        if !brep.detached.is_empty() {
            return Self::of_triangles(&brep.detached);
        }
        let (points, index) = weld::merge_equal(&brep.points);
        let faces = brep.faces.iter().map(|face| face.vertices.map(|v| index[v as usize]));
        Self::new(points, faces.zip(0..).map(|(corners, f)| (corners, f, 1)), (0..brep.faces.len() as u32).collect())
    }

    pub fn of_triangles(triangles: &[Triangle]) -> Self {
        let (points, index) = weld::merge_equal(triangles.as_flattened());
        let faces = index.chunks_exact(3).zip(0..).map(|(v, f)| ([v[0], v[1], v[2]], f, 1));
        Self::new(points, faces, (0..triangles.len() as u32).collect())
    }

    /// Takes each face as its corners, source and turn. Drops those with a repeated corner and merges doubles.
    pub fn new(points: Vec<Vec3>, faces: impl Iterator<Item = ([u32; 3], u32, i8)>, mut leader: Vec<u32>) -> Self {
        let ascending = |([a, b, c], source, turn): ([u32; 3], u32, i8)| {
            let mut corners = [a, b, c];
            corners.sort_unstable();
            let even = u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2;
            (a != b && b != c && c != a).then_some((corners, source, if even { turn } else { -turn }))
        };
        let mut all: Vec<_> = faces.filter_map(ascending).collect();
        all.par_sort_unstable();
        let mut merged_into: Vec<u32> = (0..leader.len() as u32).collect();
        let (mut faces, mut source, mut model_turn) = (Vec::new(), Vec::new(), Vec::new());
        for copies in all.chunk_by(|a, b| a.0 == b.0) {
            faces.push(copies[0].0);
            source.push(copies[0].1);
            model_turn.push(copies.iter().map(|copy| i32::from(copy.2)).sum::<i32>().signum() as i8);
            copies[1..].iter().for_each(|copy| merged_into[copy.1 as usize] = copies[0].1);
        }
        leader.iter_mut().for_each(|f| *f = merged_into[*f as usize]);
        let edges = Edges::new(faces.len(), points.len(), |f| faces[f]);
        Self { points, faces, source, model_turn, leader, edges }
    }

    #[inline]
    pub fn triangle(&self, face: usize) -> Triangle {
        let [a, b, c] = self.faces[face];
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    /// The vertices at the start and the end of a side, and the one opposite.
    pub fn side_vertices(&self, side: u32) -> [u32; 3] {
        [0, 1, 2].map(|k| self.faces[side as usize / 3][(side as usize + k) % 3])
    }

    pub fn tree(&self) -> Bvh {
        Bvh::new(self.faces.len(), |f| Aabb::around(&self.triangle(f)))
    }

    /// Joins faces across every edge that just two of them share, flipped where they run the same way along it.
    pub fn sheets(&self) -> Sets {
        let pairs = || self.edges.iter().filter_map(|sides| <[u32; 2]>::try_from(sides).ok());
        let (sets, is_consistent) = self.joined(pairs());
        if is_consistent {
            return sets;
        }
        // Some edge misleads, as where a face is welded to a copy of itself, and would turn all that lies behind it.
        // Such an edge is a fold or a sliver's, so the surest go first and leave it nothing to decide.
        let sureness = |sides: [u32; 2]| {
            let [a, b] = sides.map(|side| Rim::new(self, side));
            let width = triangle::width(&self.triangle(a.face())).min(triangle::width(&self.triangle(b.face())));
            (width * (1.0 - a.outward.dot(&b.outward)).powi(2), sides)
        };
        let mut ranked: Vec<_> = pairs().collect::<Vec<_>>().into_par_iter().map(sureness).collect();
        ranked.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.joined(ranked.into_iter().map(|ranked| ranked.1)).0
    }

    /// The faces joined across these pairs of sides in turn, and whether no pair contradicted those before it.
    fn joined(&self, pairs: impl Iterator<Item = [u32; 2]>) -> (Sets, bool) {
        let (mut sets, mut is_consistent) = (Sets::new(self.faces.len()), true);
        for [a, b] in pairs {
            let (first, second, flipped) = (a as usize / 3, b as usize / 3, self.edges.clash(a, b));
            if !sets.join_oriented(first, second, flipped) {
                is_consistent &= (sets.find_oriented(first).1 != sets.find_oriented(second).1) == flipped;
            }
        }
        (sets, is_consistent)
    }
}
