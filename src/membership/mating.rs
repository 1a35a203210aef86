//! Parts that touch, where flaws have entangled them.
//!
//! Cracks and welds join a face of one part to its mate's neighbours, and the geometry then turns one part inside out.
//! A model that is turned consistently but for scattered faces knows better: by its winding number, a face between two
//! parts has material all around it. Without those faces the parts are one body, which is read like any other. Where
//! they cannot be taken out, because a mate's faces reach beyond them, the parts are taken as the model turns them.

use super::beliefs::{self, Pair, SURE};
use super::layers::{self, Layers};
use super::reading::{Reader, Reading};
use super::sheet::Sheet;
use super::solid_angles::solid_angle;
use super::winding::Winding;
use crate::geometry::{self, Aabb, Bvh, Sets, Vec3, triangle};
use crate::model::Mesh;
use crate::text;
use rayon::prelude::*;

/// With fewer cracks and flips than this for each face, the junctions tell all, and exactly.
const FLAWED: f64 = 0.02;

/// Faces within so many layers of a point lie on it, and say nothing of what is around.
const LAYERS_OF_WALL: f64 = 2.0;

/// Around a face the winding number is ½ on the surface, 1 between two parts, and 1½ within another part.
const BETWEEN_PARTS: std::ops::Range<f64> = 0.75..1.25;
const ON_SURFACE: std::ops::Range<f64> = 0.25..0.75;

/// So many faces are tried first. This share of them must be walls, and the second share walls or surface.
const SAMPLES: usize = 1000;
const FEWEST_WALLS: f64 = 0.005;
const PLAUSIBLE: f64 = 0.85;

/// This share of the walls may lie on faces that stay, and are parallel within this cosine.
const UNCANCELLED: f64 = 0.3;
const PARALLEL: f64 = 0.9;

/// A face is tried at the points this share of the way from its middle to its corners.
const TOWARDS_CORNERS: f64 = 0.5;

/// A reading stands if it contradicts the model on less than this share of the area.
pub const AGREEING: f64 = 0.005;

/// On the surface of bodies, the winding number is within this of ½, 1, 1½ or more.
const NEARLY_WHOLE: f64 = 0.08;

/// The winding number of a surface under some weights.
struct Field<'a> {
    mesh: &'a Mesh,
    tree: &'a Bvh,
    weights: Vec<f32>,
    winding: Winding,
    layers: Layers,
}

impl<'a> Field<'a> {
    fn new(mesh: &'a Mesh, tree: &'a Bvh, weights: Vec<f32>, layers: Layers) -> Self {
        let winding = Winding::new(tree, |face| (mesh.triangle(face), weights[face].into()));
        Self { mesh, tree, weights, winding, layers }
    }

    /// The faces that lie on a point of `face`, that one included.
    fn lying_on(&self, face: usize, p: &Vec3) -> Vec<u32> {
        let reach = LAYERS_OF_WALL * self.layers.at(face);
        let mut near = self.tree.within(&Aabb::new(*p, *p).grown(reach));
        near.retain(|&other| triangle::distance(&self.mesh.triangle(other as usize), p) <= reach);
        near
    }

    /// The winding number at a point of a face, without the faces that lie on it.
    fn around(&self, face: usize, on: &Vec3) -> f64 {
        // In a face's plane, the sign of its solid angle is round-off.
        let p = on + triangle::normal(&self.mesh.triangle(face)) * (self.layers.at(face) / 2.0);
        let mut winding = self.winding.at(&p);
        for other in self.lying_on(face, on).into_iter().map(|other| other as usize) {
            let corners = self.mesh.triangle(other).map(|corner| (corner - p).into());
            winding -= f64::from(self.weights[other]) * solid_angle(corners);
        }
        winding
    }

    fn points(&self, face: usize) -> [Vec3; 3] {
        let own = self.mesh.triangle(face);
        own.map(|corner| triangle::centroid(&own).lerp(&corner, TOWARDS_CORNERS))
    }

    /// Whether the model's orientation bounds a body, and shows walls in it.
    fn has_walls(&self) -> bool {
        let at_sample = |k: usize| {
            let face = (geometry::evenly_spread(k).0 * self.weights.len() as f64) as usize;
            self.around(face, &triangle::centroid(&self.mesh.triangle(face))).abs()
        };
        let windings: Vec<f64> = (0..SAMPLES).into_par_iter().map(at_sample).collect();
        let [walls, surface] = [BETWEEN_PARTS, ON_SURFACE]
            .map(|range| windings.iter().filter(|own| range.contains(own)).count() as f64 / SAMPLES as f64);
        walls >= FEWEST_WALLS && walls + surface >= PLAUSIBLE
    }

    /// For each face, whether it lies between two parts.
    fn walls(&self) -> Vec<bool> {
        let is_between = |face: usize| {
            let windings = self.points(face).map(|p| self.around(face, &p).abs());
            let mean = windings.iter().sum::<f64>() / 3.0;
            BETWEEN_PARTS.contains(&mean)
        };
        (0..self.weights.len()).into_par_iter().map(is_between).collect()
    }

    /// Whether the walls lie on one another. If they lie on faces that stay, taking them out would open the body.
    fn cancel(&self, is_wall: &[bool]) -> bool {
        let mut total = 0.0;
        let mut on_others = 0.0;
        for face in (0..is_wall.len()).filter(|&face| is_wall[face]) {
            let own = self.mesh.triangle(face);
            let stays = |&other: &u32| {
                let cosine = triangle::normal(&self.mesh.triangle(other as usize)).dot(&triangle::normal(&own));
                !is_wall[other as usize] && cosine.abs() > PARALLEL
            };
            total += triangle::area(&own);
            if self.lying_on(face, &triangle::centroid(&own)).iter().any(stays) {
                on_others += triangle::area(&own);
            }
        }
        on_others < UNCANCELLED * total
    }

    /// The share of the surface that is that of bodies, none of which is open or inside out.
    fn sound_share(&self) -> f64 {
        let counted = (0..self.weights.len()).filter(|&face| self.weights[face] != 0.0);
        let samples = Sheet(counted.map(|face| (face as u32, 1)).collect()).samples(self.mesh, SAMPLES);
        let windings = samples.par_iter().map(|own| self.around(own.face, &own.point));
        let is_whole = |winding: &f64| (winding - (2.0 * winding).round().max(1.0) / 2.0).abs() < NEARLY_WHOLE;
        windings.filter(is_whole).count() as f64 / SAMPLES as f64
    }
}

/// The share of a surface on which its `weights` are those of bodies, none of which is open or inside out.
pub fn sound_share(mesh: &Mesh, tree: &Bvh, weights: &[f32], layers: &Layers) -> f64 {
    Field::new(mesh, tree, weights.to_vec(), layers.clone()).sound_share()
}

/// The share of the area on which the weights of a reading contradict the model: surface that is left out or turned
/// over, and walls that do not cancel.
fn disagreement(
    mesh: &Mesh,
    beliefs: &[f32],
    is_wall: impl Fn(usize) -> bool,
    weight_of: impl Fn(usize) -> f32,
) -> f64 {
    let mut with = 0.0;
    let mut against = 0.0;
    let mut total = 0.0;
    let mut of_walls = Vec3::zeros();
    for (face, &belief) in beliefs.iter().enumerate() {
        let weight = weight_of(face);
        let area = triangle::area_vector(&mesh.triangle(face));
        if is_wall(face) {
            of_walls += area * f64::from(weight);
        } else if belief.abs() > SURE {
            total += area.norm();
            with += if weight * belief > 0.0 { area.norm() } else { 0.0 };
            against += if weight * belief < 0.0 { area.norm() } else { 0.0 };
        }
    }
    // The whole model may be inside out.
    (total - f64::max(with, against) + of_walls.norm()) / total
}

fn as_given(mesh: &Mesh) -> Vec<f32> {
    mesh.model_turn.iter().map(|&turn| f32::from(turn)).collect()
}

/// The `beliefs` without those in copies: faces that a reading has left out, and that lie on one that counts.
fn without_copies(reader: &Reader<'_>, reading: &Reading, beliefs: &[f32]) -> Vec<f32> {
    let counts = |face: usize| reading.weights[face] != 0.0;
    let is_copy = |face: usize| {
        let middle = triangle::centroid(&reader.mesh.triangle(face));
        let distance = |other: usize| {
            if counts(other) { triangle::distance(&reader.mesh.triangle(other), &middle) } else { f64::INFINITY }
        };
        reader.tree.nearest(&middle, reading.layers.reach_of_copy(face, reader.lengths.size), distance).is_some()
    };
    let belief = |(face, &belief): (usize, &f32)| {
        if belief.abs() > SURE && !counts(face) && is_copy(face) { 0.0 } else { belief }
    };
    beliefs.par_iter().enumerate().map(belief).collect()
}

/// Whether the `weights` leave the surface open, by no more than the faces on which they go against the `beliefs`.
fn leaves_open(mesh: &Mesh, beliefs: &[f32], weights: &[f32]) -> bool {
    let mut total = 0.0;
    let mut with = 0.0;
    let mut against = 0.0;
    let mut opening = Vec3::zeros();
    for (face, &weight) in weights.iter().enumerate() {
        let area = triangle::area_vector(&mesh.triangle(face));
        total += area.norm();
        with += if weight * beliefs[face] > 0.0 { area.norm() } else { 0.0 };
        against += if weight * beliefs[face] < 0.0 { area.norm() } else { 0.0 };
        opening += area * f64::from(weight);
    }
    opening.norm().min(total - f64::max(with, against)) > AGREEING * total
}

/// What the model's orientation says of a surface with walls between its parts.
pub struct Hearing<'a> {
    /// Its weights are the beliefs.
    heard: Field<'a>,
    /// Those that a reading is held against.
    binding: Vec<f32>,
    pairs: Vec<Pair>,
    is_wall: Vec<bool>,
}

impl<'a> Hearing<'a> {
    /// Hears a surface if it has flaws, contradicts the `reading` that its geometry gave, and shows walls between parts.
    pub fn new(reader: &Reader<'a>, reading: Option<&Reading>) -> Option<Self> {
        let mesh = reader.mesh;
        let cracks = layers::cracks(&reader.openings.rims, reader.partners);
        let is_cracked = !cracks.is_empty() && cracks.len() as f64 >= FLAWED * mesh.faces.len() as f64;
        if !is_cracked && mesh.edges.iter().all(|sides| sides.len() <= 2) {
            return None;
        }
        let pairs = beliefs::pairs(mesh, &reader.openings.rims, reader.partners);
        let beliefs = beliefs::beliefs(mesh, &pairs);
        let flipped =
            beliefs.iter().zip(&mesh.model_turn).filter(|(belief, turn)| *belief * f32::from(**turn) < 0.0).count();
        let is_flawed = is_cracked || flipped as f64 > FLAWED * mesh.faces.len() as f64;
        if !is_flawed {
            return None;
        }
        let binding = reading.map_or(beliefs.clone(), |reading| without_copies(reader, reading, &beliefs));
        if let Some(Reading { weights, .. }) = reading
            && disagreement(mesh, &binding, |_| false, |face| weights[face]) < AGREEING
            && !leaves_open(mesh, &beliefs, weights)
        {
            return None;
        }
        let layers = Layers::new(mesh, &[&cracks], layers::typical(&cracks), reader.lengths.hairline);
        let heard = Field::new(mesh, reader.tree, beliefs, layers);
        heard.has_walls().then(|| Self { is_wall: heard.walls(), heard, binding, pairs })
    }

    /// The surface without its walls. None if that would open it.
    pub fn without_walls(&self) -> Option<Mesh> {
        let mesh = self.heard.mesh;
        let kept = (0..mesh.faces.len()).filter(|&face| !self.is_wall[face]);
        let faces = kept.map(|face| (mesh.faces[face], mesh.source[face], mesh.model_turn[face]));
        self.heard.cancel(&self.is_wall).then(|| Mesh::new(mesh.points.clone(), faces, mesh.leader.clone()))
    }

    /// The share of the area on which the `weights` of a mesh with some of these faces contradict the model.
    pub fn disagreement(&self, read: &Mesh, weights: &[f32]) -> f64 {
        let mesh = self.heard.mesh;
        let weight_of = |face: usize| read.faces.binary_search(&mesh.faces[face]).map_or(0.0, |own| weights[own]);
        disagreement(mesh, &self.binding, |face| self.is_wall[face], weight_of)
    }

    /// The warning that no reading agrees with the model.
    pub fn warning(&self, disagreement: f64) -> String {
        let mesh = self.heard.mesh;
        let walls = (0..mesh.faces.len()).filter(|&face| self.is_wall[face]).map(|face| mesh.triangle(face));
        let largest = walls.max_by(|a, b| triangle::area(a).total_cmp(&triangle::area(b))).unwrap_or_default();
        format!(
            "flawed parts seem to touch near {}, and {} of the surface is read otherwise than the model turns it; a part \
             or a cavity may be lost, so look at a `slice` there",
            text::point(&triangle::centroid(&largest)),
            text::percent(disagreement.min(1.0))
        )
    }

    /// The ways in which the model may mean to turn its faces: as it does, as it is believed to, and so but without the
    /// faces that have no neighbour and may be copies.
    pub fn turnings(&self) -> Vec<Vec<f32>> {
        let beliefs = &self.heard.weights;
        let mut with_neighbours = vec![0.0; beliefs.len()];
        for face in self.pairs.iter().flat_map(|pair| pair.0) {
            with_neighbours[face] = beliefs[face];
        }
        vec![as_given(self.heard.mesh), beliefs.clone(), with_neighbours]
    }

    /// The groups of faces that hang together with a wall, turned by the signs of `turns`.
    pub fn tangles(&self, reader: &Reader<'_>, turns: &[f32]) -> Vec<Sheet> {
        let Field { mesh, layers, .. } = &self.heard;
        let mut groups: Sets = mesh.edges.connected(mesh.faces.len());
        for rim in &reader.openings.rims {
            let middle = rim.at(0.5);
            let reach = LAYERS_OF_WALL * layers.at(rim.face());
            reader.openings.tree.overlapping(&Aabb::new(middle, middle).grown(reach), |other| {
                let other = &reader.openings.rims[other];
                if (other.closest(&middle) - middle).norm() <= reach {
                    groups.join(rim.face(), other.face());
                }
            });
        }
        let (labels, count) = groups.labels();
        let mut tangles = vec![Sheet::default(); count];
        for face in (0..mesh.faces.len()).filter(|&face| turns[face] != 0.0) {
            tangles[labels[face] as usize].0.push((face as u32, turns[face].signum() as i8));
        }
        tangles.retain(|tangle| tangle.faces().any(|face| self.is_wall[face]));
        tangles
    }
}
