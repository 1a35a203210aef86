//! The flawed places of a skin, and how much material is in doubt at each beyond what the votes call ambiguous.

use super::Skin;
use crate::geometry::{Aabb, Sets, Vec3, triangle};
use crate::model::cluster;

/// Flaws within this share of the body's diagonal from a greater one are one place with it.
const ONE_PLACE: f64 = 0.05;

/// One flawed face.
pub struct Doubt {
    pub face: usize,
    /// The point of it that is nearest to the flaw.
    pub at: Vec3,
    /// The face may lie anywhere within the width of its gaps, which leaves this volume in doubt.
    pub volume: f64,
    /// The length of its open sides.
    pub rim: f64,
    pub place: usize,
}

/// A hole, or the cracks and copies around one point.
pub struct Place {
    pub at: Vec3,
    /// The width of the hole, or of the widest gap.
    pub size: f64,
}

impl Skin {
    /// The flawed faces, and the places that they make up.
    pub fn doubts(&self) -> (Vec<Doubt>, Vec<Place>) {
        let mesh = &self.mesh;
        let mut doubts = Vec::new();
        // The faces around a hole have no gap, and hang together by the corners of its rim.
        let mut holes = Sets::new(mesh.points.len());
        for face in (0..mesh.faces.len()).filter(|&face| self.counts(face)) {
            let gap = self.gap_at(face);
            if gap == 0.0 && !self.is_rough(face) {
                continue;
            }
            let t = self.triangle(face);
            let sides: Vec<[Vec3; 2]> = self.open_sides(face).map(|side| self.ends(side)).collect();
            let at = sides.first().map_or(triangle::centroid(&t), |[from, to]| from.lerp(to, 0.5));
            let rim = sides.iter().map(|[from, to]| (to - from).norm()).sum();
            doubts.push(Doubt { face, at, volume: gap * triangle::area(&t), rim, place: 0 });
            for side in self.open_sides(face).filter(|_| gap == 0.0) {
                let [from, to, _] = mesh.side_vertices(side);
                holes.join(from as usize, to as usize);
            }
        }

        let mut flaws: Vec<(Aabb, f64, Vec<usize>)> = Vec::new();
        let mut flaw_of_hole = rustc_hash::FxHashMap::default();
        for (number, doubt) in doubts.iter().enumerate() {
            let side = self.open_sides(doubt.face).next().filter(|_| doubt.volume == 0.0);
            let hole = side.map(|side| holes.find(mesh.side_vertices(side)[0] as usize));
            let flaw = hole.map_or(flaws.len(), |hole| *flaw_of_hole.entry(hole).or_insert(flaws.len()));
            if flaw == flaws.len() {
                flaws.push((Aabb::EMPTY, self.gap_at(doubt.face), Vec::new()));
            }
            let (bounds, size, members) = &mut flaws[flaw];
            *bounds = bounds.union(&Aabb::around(&side.map_or([doubt.at; 2], |side| self.ends(side))));
            if hole.is_some() {
                *size = bounds.size().sum() - bounds.size().max() - bounds.size().min();
            }
            members.push(number);
        }
        flaws.sort_by(|a, b| b.1.total_cmp(&a.1));
        let centres: Vec<Vec3> = flaws.iter().map(|flaw| flaw.0.centre()).collect();
        let mut places = Vec::new();
        let mut place_of = Vec::new();
        for (flaw, leader) in cluster(&centres, ONE_PLACE * self.bounds.diagonal()).into_iter().enumerate() {
            if leader as usize == flaw {
                place_of.push(places.len());
                places.push(Place { at: centres[flaw], size: flaws[flaw].1 });
            } else {
                place_of.push(place_of[leader as usize]);
            }
            flaws[flaw].2.iter().for_each(|&doubt| doubts[doubt].place = place_of[flaw]);
        }
        (doubts, places)
    }
}
