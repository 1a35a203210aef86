//! Carves a body by others, sound or flawed: what lies within some of them, and in none of the rest.
//!
//! The faces of each are split where the others pass through them, and those parts are kept that bound the result. They
//! need not meet at their corners, since the bodies themselves go on deciding what is inside.

use super::composition::{Composition, Recipe, Rest, Union};
use super::fins::{Fin, Fins};
use super::layers::Layers;
use super::skin::connections;
use super::splitting::split_by;
use super::{Film, Pmc, PmcOptions, Skin};
use crate::cache::once;
use crate::geometry::{Aabb, Bvh, Polygon, Triangle, Vec3, closest_on_segment, polygon, triangle};
use crate::model::{Edges, Mesh, cluster};
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Two faces are the sides of a fin if they face apart with this cosine.
const FLUSH: f64 = 0.9;

/// The two sides of all fins have the same area within this share.
const UNEVEN: f64 = 0.02;
/// A part of a face has kept one of its sides if both ends lie within so many steps of that.
const ON_SIDE: f64 = 10.0;

/// A body that takes part in a carving. The first is the one that is carved.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub body: &'a Pmc,
    /// Whether the result lies within it, or else outside.
    pub is_kept: bool,
    /// How far flaws and round-off may have moved each face of its skin.
    pub play: &'a [f64],
}

/// The face of an operand's skin that a face of the result is a part of.
#[derive(Clone, Copy)]
pub struct Origin {
    pub operand: usize,
    pub face: usize,
}

pub enum Carving {
    Nothing,
    Unchanged,
    /// With the origin of each face of its skin.
    Changed(Pmc, Vec<Origin>),
}

/// For each open side of an operand, the sides of the result that lie on it.
type Heirs = FxHashMap<(usize, u32), Vec<u32>>;

/// What has become of one face.
#[derive(Default)]
struct Remains {
    kept: Vec<Polygon>,
    fins: Vec<Fin>,
    has_lost_some: bool,
}

impl Remains {
    fn keep_fins(&mut self) {
        self.kept.extend(self.fins.drain(..).map(|fin| fin.polygon));
    }
}

enum Fate {
    Kept,
    Lost,
    /// It is one side of a fin of that depth.
    Fin(f64),
}

struct Carver<'a> {
    operands: &'a [Operand<'a>],
    skins: Vec<&'a Arc<Skin>>,
    /// The greatest play of each operand.
    plays: Vec<f64>,
    /// Over the operands' boxes. One that is kept has a say everywhere.
    tree: Bvh,
    step: f64,
}

impl<'a> Carver<'a> {
    fn new(operands: &'a [Operand<'a>], progress: &Progress) -> Result<Self> {
        let skins = operands.iter().map(|operand| operand.body.shared_skin(progress)).collect::<Result<Vec<_>>>()?;
        let plays: Vec<f64> = operands.iter().map(|own| own.play.iter().copied().fold(0.0, f64::max)).collect();
        let reach = |k: usize| skins[if operands[k].is_kept { 0 } else { k }].bounds.grown(plays[k] + plays[0]);
        Ok(Self { operands, tree: Bvh::new(skins.len(), reach), step: skins[0].step, skins, plays })
    }

    /// A face of an operand, or of one of its films, with the result's outer side in front.
    fn facing_out(&self, operand: usize, [a, b, c]: Triangle) -> Triangle {
        if self.operands[operand].is_kept { [a, b, c] } else { [a, c, b] }
    }

    fn admits(&self, operand: usize, p: &Vec3) -> bool {
        self.skins[operand].contains(p) == self.operands[operand].is_kept
    }

    /// The depth of the fin between a part of a face with that `play` and the surface of another operand, if there is one.
    fn fin_against(&self, other: usize, part: &[Vec3], normal: &Vec3, play: f64) -> Option<f64> {
        let skin = self.skins[other];
        let (face, distance) = skin.nearest(&polygon::generic_point(part), play + self.plays[other])?;
        let t = self.facing_out(other, skin.triangle(face));
        let depth = play + self.operands[other].play[face];
        let is_flush = distance <= depth && triangle::normal(&t).dot(normal) < -FLUSH;
        // A flawed corner may lie before a crack, or beside the end of the other.
        let is_thin = || part.iter().all(|corner| skin.nearest(corner, 2.0 * depth).is_some());
        (is_flush && is_thin()).then_some(depth)
    }

    fn fate(&self, origin: Origin, part: &[Vec3], normal: &Vec3, others: &[usize]) -> Fate {
        let p = polygon::generic_point(part);
        for &other in others {
            // Of two faces that lie on each other, that of the earlier operand stands for both.
            let gives_way = || other < origin.operand && !self.admits(other, &(p + normal * self.step));
            if !self.admits(other, &(p - normal * self.step)) || gives_way() {
                return Fate::Lost;
            }
        }
        let play = self.operands[origin.operand].play.get(origin.face).copied().unwrap_or(0.0);
        others.iter().find_map(|&other| self.fin_against(other, part, normal, play)).map_or(Fate::Kept, Fate::Fin)
    }

    fn remains(&self, origin: Origin, t: Triangle) -> Remains {
        let skin = self.skins[origin.operand];
        let is_kept = self.operands[origin.operand].is_kept;
        let normal = triangle::normal(&self.facing_out(origin.operand, t));
        let mut wholes = Vec::new();
        if skin.is_closed() && origin.face < skin.mesh.faces.len() {
            skin.exposed(origin.face, |part| wholes.push(Polygon::from_slice(part)));
        } else if triangle::width(&t) >= self.step {
            wholes.push(polygon::from_triangle(&t));
        }
        let near = self.tree.within(&Aabb::around(&t)).into_iter().map(|other| other as usize);
        let others: Vec<usize> = near.filter(|&other| other != origin.operand).collect();
        let cutters: Vec<&Skin> = others.iter().map(|&other| self.skins[other].as_ref()).collect();
        let mut remains = Remains::default();
        for mut whole in wholes {
            if !is_kept {
                whole.reverse();
            }
            let parts = split_by(whole.clone(), &normal, &cutters, self.step);
            let count = parts.len();
            let mut kept = Vec::new();
            for part in parts {
                match self.fate(origin, &part, &normal, &others) {
                    Fate::Kept => kept.push(part),
                    Fate::Fin(depth) => remains.fins.push(Fin { polygon: part, normal, depth }),
                    Fate::Lost => {}
                }
            }
            remains.has_lost_some |= kept.len() < count;
            remains.kept.extend(if kept.len() < count { kept } else { vec![whole] });
        }
        remains
    }

    /// The faces that may bound the result, those of films included.
    fn candidates(&self) -> Vec<(Origin, Triangle)> {
        let around = self.skins[0].bounds.grown(self.plays[0]);
        let mut candidates = Vec::new();
        for (operand, skin) in self.skins.iter().enumerate() {
            let faces = skin.faces_near(&around).into_iter().map(|face| (face, skin.triangle(face as usize)));
            let films =
                skin.film_faces().map(|(face, t)| (face, *t)).filter(|own| Aabb::around(&own.1).overlaps(&around));
            candidates.extend(faces.chain(films).map(|(face, t)| (Origin { operand, face: face as usize }, t)));
        }
        candidates
    }

    /// The mesh of some triangles. Those of other bodies than the first stand for no face of its model.
    fn mesh(&self, faces: &mut Vec<(Origin, Triangle)>) -> Mesh {
        let points: Vec<Vec3> = faces.iter().flat_map(|face| face.1).collect();
        let leaders = cluster(&points, self.step);
        let has_area = |[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
        let mut corners = leaders.as_chunks::<3>().0.to_vec();
        let mut is_kept = corners.iter().map(has_area);
        faces.retain(|_| is_kept.next() == Some(true));
        corners.retain(has_area);
        let own = &self.skins[0].mesh;
        let source =
            |origin: Origin| if origin.operand == 0 { own.source[origin.face] } else { own.leader.len() as u32 };
        Mesh {
            edges: Edges::new(corners.len(), points.len(), |face| corners[face]),
            source: faces.iter().map(|face| source(face.0)).collect(),
            model_turn: vec![1; corners.len()],
            leader: own.leader.clone(),
            faces: corners,
            points,
        }
    }

    /// For each new face, its open sides.
    fn open_sides(&self, mesh: &Mesh, origins: &[Origin]) -> (Vec<u8>, Heirs) {
        let mut open_sides = vec![0; origins.len()];
        let mut heirs = Heirs::default();
        for (face, origin) in origins.iter().enumerate() {
            let skin = self.skins[origin.operand];
            let t = mesh.triangle(face);
            for side in skin.open_sides(origin.face) {
                let [from, to] = skin.ends(side);
                let is_on = |p: &Vec3| (closest_on_segment(p, &from, &to) - p).norm() <= ON_SIDE * self.step;
                for k in (0..3).filter(|&k| is_on(&t[k]) && is_on(&t[(k + 1) % 3])) {
                    open_sides[face] |= 1 << k;
                    heirs.entry((origin.operand, side)).or_default().push((3 * face + k) as u32);
                }
            }
        }
        (open_sides, heirs)
    }

    /// The films of which some triangles are `left`.
    fn films(&self, left: &[(Origin, Triangle)], heirs: &Heirs) -> Vec<Film> {
        let mut films = Vec::new();
        for (operand, skin) in self.skins.iter().enumerate() {
            let mut first = skin.mesh.faces.len();
            for film in &skin.films {
                let faces = first..first + film.triangles.len();
                first = faces.end;
                let own = left.iter().filter(|(origin, _)| origin.operand == operand && faces.contains(&origin.face));
                let rim = film.rim.iter().filter_map(|&side| heirs.get(&(operand, side))).flatten().copied().collect();
                films.push(Film { triangles: own.map(|face| face.1).collect(), rim, ..*film });
            }
        }
        films.retain(|film| !film.triangles.is_empty());
        films
    }

    fn composition(&self, origins: &[Origin], fins: Vec<Fin>) -> Composition {
        let those = |is_kept: bool| {
            let skins = self.skins.iter().zip(self.operands).filter(|own| own.1.is_kept == is_kept);
            skins.map(|(&skin, _)| skin.clone()).collect()
        };
        let is_exposed = origins.iter().map(|origin| self.skins[origin.operand].is_closed()).collect();
        let rest = Rest { within: those(true), without: Union::new(those(false)), fins: Fins::new(fins), is_exposed };
        Composition::new(Recipe::Rest(rest))
    }

    fn skin(&self, left: Vec<(Origin, Triangle)>, fins: Vec<Fin>) -> (Skin, Vec<Origin>) {
        let own = self.skins[0];
        let bounds = Aabb::around(left.iter().flat_map(|face| &face.1));
        let is_face = |face: &(Origin, Triangle)| face.0.face < self.skins[face.0.operand].mesh.faces.len();
        let (mut faces, of_films): (Vec<_>, Vec<_>) = left.into_iter().partition(is_face);
        let mesh = self.mesh(&mut faces);
        let origins: Vec<Origin> = faces.iter().map(|face| face.0).collect();
        let weights: Vec<f32> = origins.iter().map(|own| self.skins[own.operand].weight(own.face) as f32).collect();
        let (open_sides, heirs) = self.open_sides(&mesh, &origins);
        let layers = origins.iter().map(|origin| (&self.skins[origin.operand].layers, origin.face));
        let mut skin = Skin {
            tree: mesh.tree(),
            across: connections(&mesh, &weights).1,
            mesh,
            bounds,
            main: bounds,
            weights,
            open_sides,
            winding: None,
            layers: Layers::gathered(&own.layers, layers),
            gaps: Vec::new(),
            holes: Vec::new(),
            films: self.films(&of_films, &heirs),
            of_films: None,
            specks: Vec::new(),
            cancelled: Default::default(),
            shells: Arc::default(),
            members: None,
            notes: Vec::new(),
            lost_space: None,
            exposures: Vec::new(),
            composition: Some(self.composition(&origins, fins)),
            ..**own
        };
        skin.renew();
        (skin, origins)
    }
}

/// The first operand, as far as it lies within those that are kept and outside the others.
pub fn carve(operands: &[Operand<'_>], progress: &Progress) -> Result<Carving> {
    let carver = Carver::new(operands, progress)?;
    let candidates = carver.candidates();
    let stage = progress.stage("carving a part", candidates.len());
    let mut all = stage.map(candidates.len(), |k| Ok(carver.remains(candidates[k].0, candidates[k].1)))?;
    let mut sides = [0.0; 2];
    for ((origin, _), remains) in candidates.iter().zip(&all) {
        sides[usize::from(origin.operand > 0)] +=
            remains.fins.iter().map(|fin| polygon::area(&fin.polygon)).sum::<f64>();
    }
    // Where two surfaces only touch, they make a fin on one side alone. Without that, the skin would not close.
    let is_uneven = (sides[0] - sides[1]).abs() > UNEVEN * sides[0].max(sides[1]);
    if is_uneven && carver.skins.iter().all(|skin| skin.is_closed()) {
        all.iter_mut().for_each(Remains::keep_fins);
    }
    let mut left = Vec::new();
    let mut fins = Vec::new();
    let mut is_changed = false;
    for ((origin, _), remains) in candidates.into_iter().zip(all) {
        is_changed |= if origin.operand == 0 { remains.has_lost_some } else { !remains.kept.is_empty() };
        left.extend(remains.kept.iter().flat_map(|part| polygon::fan(part)).map(|t| (origin, t)));
        fins.extend(remains.fins);
    }
    if !is_changed {
        return Ok(Carving::Unchanged);
    }
    if left.is_empty() {
        return Ok(Carving::Nothing);
    }
    let (skin, origins) = carver.skin(left, fins);
    let body = Pmc::unbuilt(operands[0].body.model(), PmcOptions::default());
    once(&body.0.skin, || Arc::new(skin));
    Ok(Carving::Changed(body, origins))
}

/// Whether one body reaches into another by more than round-off.
pub fn reaches_into(body: &Pmc, other: &Pmc, progress: &Progress) -> Result<bool> {
    let skin = body.skin(progress)?;
    let other = other.skin(progress)?;
    let contact = skin.contact.max(other.contact);
    if !skin.bounds.grown(-contact).overlaps(&other.bounds) {
        return Ok(false);
    }
    let is_within = |face: &u32| {
        let t = skin.triangle(*face as usize);
        let normal = triangle::normal(&t);
        let is_sunk = |part: &Polygon| {
            let is_wide = polygon::area(part) > contact * Aabb::around(part).diagonal();
            is_wide && other.contains(&(polygon::generic_point(part) - normal * contact))
        };
        split_by(polygon::from_triangle(&t), &normal, &[other], skin.step).iter().any(is_sunk)
    };
    Ok(skin.faces_near(&other.bounds.grown(contact)).par_iter().any(is_within))
}
