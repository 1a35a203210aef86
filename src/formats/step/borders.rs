//! Holds the triangles of a face against its edges.

use super::kernel::Edge;
use super::records::{Id, Record};
use crate::geometry::{self, Aabb, Triangle, Vec3, triangle};
use crate::model::{Mesh, Rim};
use std::collections::{BTreeMap, BTreeSet};

/// So many segments of the edges are looked for in the border of the triangles, and this share must be found.
const SAMPLES: usize = 32;
const MOST: f64 = 0.8;

/// They may lie so many chord tolerances from it, or this share of the face's size.
const CHORDS_OFF: f64 = 3.0;
const SHARE_OFF: f64 = 0.02;

/// The area vector of the triangles may differ by this share of their area from that of the edges.
const AREA_OFF: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    /// The triangles end at the edges, and lie on their left.
    Left,
    /// They are the face turned over, or its complement.
    Right,
    Astray,
}

pub fn fit(triangles: &[Triangle], edges: &[Edge], chord: f64) -> Fit {
    let segments: Vec<[Vec3; 2]> =
        edges.iter().flat_map(|edge| edge.points.windows(2).map(|own| [own[0], own[1]])).collect();
    let Some(&[origin, _]) = segments.first() else { return Fit::Left };
    let length: f64 = segments.iter().map(|[from, to]| (to - from).norm()).sum();
    let area: f64 = triangles.iter().map(triangle::area).sum();
    let of_edges: Vec3 = segments.iter().map(|&[from, to]| triangle::area_vector(&[origin, from, to])).sum();
    let of_triangles: Vec3 = triangles.iter().map(triangle::area_vector).sum();
    // By Stokes' theorem the two are equal, and mostly that tells the side too.
    let slack = AREA_OFF * area + chord * length;
    match [of_edges, -of_edges].map(|expected| (of_triangles - expected).norm() <= slack) {
        [true, false] => Fit::Left,
        [false, true] => Fit::Right,
        [false, false] => Fit::Astray,
        [true, true] => fit_of_border(triangles, &segments, chord),
    }
}

fn fit_of_border(triangles: &[Triangle], segments: &[[Vec3; 2]], chord: f64) -> Fit {
    let mesh = Mesh::of_triangles(triangles);
    let along = |rim: &Rim| rim.along() * f64::from(mesh.model_turn[rim.face()]);
    let (rims, tree) = Rim::all(&mesh);
    let reach = (CHORDS_OFF * chord).max(SHARE_OFF * Aabb::around(segments.as_flattened()).diagonal());
    let mut left = 0.0;
    let mut right = 0.0;
    let mut all = 0.0;
    for [from, to] in geometry::spread_sample(segments.len(), SAMPLES).map(|k| segments[k]) {
        let middle = from.lerp(&to, 0.5);
        let length = (to - from).norm();
        match tree.nearest(&middle, reach, |rim| (rims[rim].closest(&middle) - middle).norm()) {
            Some((rim, _)) if along(&rims[rim]).dot(&(to - from)) > 0.0 => left += length,
            Some(_) => right += length,
            None => {}
        }
        all += length;
    }
    if left + right < MOST * all {
        return Fit::Astray;
    }
    if right > MOST * all { Fit::Right } else { Fit::Left }
}

/// Whether the edges of a face run as the face lies, by the `others` that have no complement and so can tell.
///
/// Each of the `others` is an edge, with the way in which the triangles beside it run along it.
pub fn runs_forwards(edges: &[Edge], others: &BTreeMap<u32, bool>) -> Option<bool> {
    let count = |is_alike: bool| {
        edges.iter().filter(|edge| others.get(&edge.key) == Some(&(edge.is_reversed == is_alike))).count()
    };
    let [clashing, agreeing] = [true, false].map(count);
    (clashing != agreeing).then_some(agreeing > clashing)
}

/// The edges, joined end to start into closed rings of points.
pub fn rings(edges: &[Edge]) -> Vec<Vec<Vec3>> {
    let mut open: Vec<&[Vec3]> = edges.iter().map(|edge| &edge.points[..]).collect();
    let mut rings = Vec::new();
    while let Some(first) = open.pop() {
        let mut ring = first.to_vec();
        while let Some(end) = ring.pop() {
            let gaps = open.iter().map(|points| (points[0] - end).norm()).enumerate();
            let nearest = gaps.min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((next, _)) = nearest.filter(|next| next.1 < (ring[0] - end).norm()) else { break };
            ring.extend(open.swap_remove(next));
        }
        rings.push(ring);
    }
    rings
}

/// The faces that run along each of their edges the same way as its other face does, as the file has them.
pub fn contradicted<'a>(faces: impl Iterator<Item = (Record<'a>, bool)>) -> BTreeSet<Id> {
    let mut users: BTreeMap<Id, Vec<(Id, bool)>> = BTreeMap::new();
    for (face, is_turned) in faces {
        for bound in face.members() {
            for used in bound.reference(0).into_iter().flat_map(Record::members) {
                let Some(edge) = used.reference(0) else { continue };
                let is_reversed = used.is_reversed() ^ bound.is_reversed() ^ is_turned;
                users.entry(edge.id).or_default().push((face.id, is_reversed));
            }
        }
    }
    let mut clashing = BTreeSet::new();
    let mut agreeing = BTreeSet::new();
    for users in users.into_values() {
        if let [first, second] = users[..]
            && first.0 != second.0
        {
            let kind = if first.1 == second.1 { &mut clashing } else { &mut agreeing };
            kind.extend([first.0, second.0]);
        }
    }
    &clashing - &agreeing
}
