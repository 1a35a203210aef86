//! Takes the walls out from between parts that touch, where flaws have entangled them.
//!
//! Cracks and welds join a face of one part to its mate's neighbours, and the geometry then turns one part inside out.
//! A model that is turned consistently but for scattered faces knows better: by its winding number, a face between two
//! parts has material all around it. Without those faces the parts are one body, which is read like any other.

use super::layers::{self, Layers};
use super::stitching::Partner;
use super::winding::{Winding, solid_angle};
use crate::geometry::{self, Aabb, Bvh, Sets, Vec3, triangle};
use crate::model::{Mesh, Rim};
use rayon::prelude::*;

/// With fewer cracks and flips than this for each face, the junctions tell all, and exactly.
const FLAWED: f64 = 0.02;

/// The log-odds that the model turns a face the right way, and the certainty, as a tanh, that a neighbour is a true one.
const TRUST_IN_FACE: f32 = 0.6;
const TRUST_IN_PAIR: f32 = 0.97;

/// A belief beyond this needs several faces to agree.
const SURE: f32 = 0.9;

/// Neighbours pass on what they believe so many times, which reaches past any cluster of flips.
const ROUNDS: usize = 16;

/// The geometry is in doubt if it turns this share of the area otherwise than the rest of its sheet is turned, or if
/// sheets branch along this share of the diagonal.
const DISAGREEING: f64 = 0.002;
const BRANCHING: f64 = 0.5;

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

/// A reading stands if it contradicts the model on less than this share of the area. Another must do better by this factor.
const AGREEING: f64 = 0.005;
const MUCH_BETTER: f64 = 3.0;

/// How a surface is read: with the walls between its parts, or without, and then turned by its geometry or by the model.
#[derive(Clone, Copy, PartialEq)]
pub enum Parts {
    AsGiven,
    United,
    UnitedAsHeard,
}

impl Parts {
    /// The way to unite the parts whose `disagreement` is least, if that is much less than it is `as_given`.
    pub fn better_than(as_given: f64, disagreement: impl Fn(Self) -> f64) -> Option<Self> {
        if as_given < AGREEING {
            return None;
        }
        let tried = [Self::United, Self::UnitedAsHeard].map(|way| (way, disagreement(way)));
        let (best, least) = tried.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        (MUCH_BETTER * least < as_given).then_some(best)
    }
}

/// Two neighbours, and whether they run the same way along their common side or crack, as the mesh lists them.
type Pair = ([usize; 2], bool);

fn pairs(mesh: &Mesh, rims: &[Rim], partners: &[Option<Partner>]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for sides in mesh.edges.iter() {
        if let [first, second] = *sides {
            pairs.push(([first as usize / 3, second as usize / 3], mesh.edges.clash(first, second)));
        }
    }
    for (number, partner) in partners.iter().enumerate() {
        let is_mutual =
            |other: &usize| *other > number && partners[*other].is_some_and(|back| back.rim as usize == number);
        if let Some(other) = partner.map(|partner| partner.rim as usize).filter(is_mutual) {
            let clashes = rims[number].along().dot(&rims[other].along()) > 0.0;
            pairs.push(([rims[number].face(), rims[other].face()], clashes));
        }
    }
    pairs
}

/// How likely the front of each face is its outer side, from -1 to 1: the model's word, with scattered flips put right
/// by belief propagation.
fn beliefs(mesh: &Mesh, pairs: &[Pair]) -> Vec<f32> {
    let given: Vec<f32> = mesh.model_turn.iter().map(|&turn| TRUST_IN_FACE * f32::from(turn)).collect();
    let mut odds = given.clone();
    // What each face of a pair is told by the other.
    let mut told = vec![[0f32; 2]; pairs.len()];
    for _ in 0..ROUNDS {
        told.par_iter_mut().zip(pairs).for_each(|(told, &(faces, clashes))| {
            let trust = if clashes { -TRUST_IN_PAIR } else { TRUST_IN_PAIR };
            *told = [1, 0].map(|from| libm::atanhf(trust * libm::tanhf(odds[faces[from]] - told[from])));
        });
        odds.copy_from_slice(&given);
        for (told, (faces, _)) in told.iter().zip(pairs) {
            odds[faces[0]] += told[0];
            odds[faces[1]] += told[1];
        }
    }
    let belief = |(odds, turn): (f32, &i8)| if *turn == 0 { 0.0 } else { libm::tanhf(odds) };
    odds.into_iter().zip(&mesh.model_turn).map(belief).collect()
}

fn is_in_doubt(mesh: &Mesh, sheets: &mut Sets, beliefs: &[f32], size: f64) -> bool {
    let mut by_sheet = vec![[0.0; 2]; beliefs.len()];
    let mut total = 0.0;
    for (face, &belief) in beliefs.iter().enumerate() {
        let (sheet, is_flipped) = sheets.find_oriented(face);
        let area = triangle::area(&mesh.triangle(face)) * f64::from(belief.abs());
        by_sheet[sheet][usize::from(is_flipped == (belief > 0.0))] += area;
        total += area;
    }
    let disagreeing: f64 = by_sheet.iter().map(|[with, against]| with.min(*against)).sum();
    let branching: f64 =
        mesh.edges.iter().filter(|sides| sides.len() > 2).map(|sides| Rim::new(mesh, sides[0]).length()).sum();
    disagreeing > DISAGREEING * total || branching > BRANCHING * size
}

/// The surface as the model turns it.
struct Heard<'a> {
    mesh: &'a Mesh,
    tree: &'a Bvh,
    beliefs: Vec<f32>,
    winding: Winding,
    layers: Layers,
}

impl Heard<'_> {
    /// The faces that lie on a point of `face`, that one included.
    fn lying_on(&self, face: usize, p: &Vec3) -> Vec<u32> {
        let reach = LAYERS_OF_WALL * self.layers.at(face);
        let mut near = self.tree.within(&Aabb::new(*p, *p).grown(reach));
        near.retain(|&other| triangle::distance(&self.mesh.triangle(other as usize), p) <= reach);
        near
    }

    /// The size of the winding number at a point of a face, without the faces that lie on it.
    fn around(&self, face: usize, on: &Vec3) -> f64 {
        // In a face's plane, the sign of its solid angle is round-off.
        let p = on + triangle::normal(&self.mesh.triangle(face)) * (self.layers.at(face) / 2.0);
        let mut winding = self.winding.at(&p);
        for other in self.lying_on(face, on).into_iter().map(|other| other as usize) {
            let corners = self.mesh.triangle(other).map(|corner| (corner - p).into());
            winding -= f64::from(self.beliefs[other]) * solid_angle(corners);
        }
        winding.abs()
    }

    fn points(&self, face: usize) -> [Vec3; 3] {
        let own = self.mesh.triangle(face);
        own.map(|corner| triangle::centroid(&own).lerp(&corner, TOWARDS_CORNERS))
    }

    /// Whether the model's orientation bounds a body, and shows walls in it.
    fn has_walls(&self) -> bool {
        let at_sample = |k: usize| {
            let face = (geometry::evenly_spread(k).0 * self.beliefs.len() as f64) as usize;
            self.around(face, &triangle::centroid(&self.mesh.triangle(face)))
        };
        let windings: Vec<f64> = (0..SAMPLES).into_par_iter().map(at_sample).collect();
        let [walls, surface] = [BETWEEN_PARTS, ON_SURFACE]
            .map(|range| windings.iter().filter(|own| range.contains(own)).count() as f64 / SAMPLES as f64);
        walls >= FEWEST_WALLS && walls + surface >= PLAUSIBLE
    }

    /// For each face, whether it lies between two parts.
    fn walls(&self) -> Vec<bool> {
        let is_between = |face: usize| {
            let windings = self.points(face).map(|p| self.around(face, &p));
            let mean = windings.iter().sum::<f64>() / 3.0;
            BETWEEN_PARTS.contains(&mean)
        };
        (0..self.beliefs.len()).into_par_iter().map(is_between).collect()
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
}

/// What the model's orientation says of a surface with walls between its parts.
pub struct Hearing<'a> {
    mesh: &'a Mesh,
    beliefs: Vec<f32>,
    is_wall: Vec<bool>,
}

impl Hearing<'_> {
    pub fn without_walls(&self) -> Mesh {
        let mesh = self.mesh;
        let kept = (0..mesh.faces.len()).filter(|&face| !self.is_wall[face]);
        let faces = kept.map(|face| (mesh.faces[face], mesh.source[face], mesh.model_turn[face]));
        Mesh::new(mesh.points.clone(), faces, mesh.leader.clone())
    }

    /// The share of the area on which the `weights` of a mesh with some of these faces contradict the model: surface
    /// that is left out or turned over, and walls that do not cancel.
    pub fn disagreement(&self, read: &Mesh, weights: &[f32]) -> f64 {
        let mut with = 0.0;
        let mut against = 0.0;
        let mut total = 0.0;
        let mut of_walls = Vec3::zeros();
        for (face, corners) in self.mesh.faces.iter().enumerate() {
            let weight = read.faces.binary_search(corners).map_or(0.0, |own| weights[own]);
            let area = triangle::area_vector(&self.mesh.triangle(face));
            if self.is_wall[face] {
                of_walls += area * f64::from(weight);
            } else if self.beliefs[face].abs() > SURE {
                total += area.norm();
                with += if weight * self.beliefs[face] > 0.0 { area.norm() } else { 0.0 };
                against += if weight * self.beliefs[face] < 0.0 { area.norm() } else { 0.0 };
            }
        }
        // The whole model may be inside out.
        (total - f64::max(with, against) + of_walls.norm()) / total
    }
}

/// Hears a surface that was stitched into `sheets`, if it has flaws, leaves doubt, and shows walls between parts.
pub fn hear<'a>(
    mesh: &'a Mesh,
    tree: &Bvh,
    sheets: &mut Sets,
    rims: &[Rim],
    partners: &[Option<Partner>],
    size: f64,
    hairline: f64,
) -> Option<Hearing<'a>> {
    let cracks = layers::cracks(rims, partners);
    let is_cracked = !cracks.is_empty() && cracks.len() as f64 >= FLAWED * mesh.faces.len() as f64;
    if !is_cracked && mesh.edges.iter().all(|sides| sides.len() <= 2) {
        return None;
    }
    let beliefs = beliefs(mesh, &pairs(mesh, rims, partners));
    let flipped =
        beliefs.iter().zip(&mesh.model_turn).filter(|(belief, turn)| *belief * f32::from(**turn) < 0.0).count();
    let is_flawed = is_cracked || flipped as f64 > FLAWED * mesh.faces.len() as f64;
    if !is_flawed || !is_in_doubt(mesh, sheets, &beliefs, size) {
        return None;
    }
    let winding = Winding::new(tree, |face| (mesh.triangle(face), beliefs[face].into()));
    let layers = Layers::new(mesh, &[&cracks], layers::typical(&cracks), hairline);
    let heard = Heard { mesh, tree, beliefs, winding, layers };
    if !heard.has_walls() {
        return None;
    }
    let is_wall = heard.walls();
    heard.cancel(&is_wall).then_some(Hearing { mesh, beliefs: heard.beliefs, is_wall })
}

/// The sheets of a surface whose walls were taken out, turned as the model is believed to turn them.
///
/// One scrap of a wall that is left may tie a cavity's shell to the outer one, the wrong way round.
pub fn sheets_as_heard(mesh: &Mesh, rims: &[Rim], partners: &[Option<Partner>]) -> Sets {
    let pairs = pairs(mesh, rims, partners);
    let beliefs = beliefs(mesh, &pairs);
    let mut connected = mesh.edges.connected(beliefs.len());
    for (rim, partner) in rims.iter().zip(partners) {
        partner.iter().for_each(|partner| _ = connected.join(rim.face(), rims[partner.rim as usize].face()));
    }
    let mut sheets = Sets::new(beliefs.len());
    let mut first_sure = vec![None; beliefs.len()];
    for face in (0..beliefs.len()).filter(|&face| beliefs[face].abs() > SURE) {
        let first: usize = *first_sure[connected.find(face)].get_or_insert(face);
        sheets.join_oriented(face, first, beliefs[face] * beliefs[first] < 0.0);
    }
    for (faces, clashes) in pairs {
        sheets.join_oriented(faces[0], faces[1], clashes);
    }
    sheets
}
