//! The skin: a working copy of the surface in which every face knows its outer side and how often it counts.
//!
//! The robust vote is the skin's winding number. Where the skin is closed that is a whole number, which one exact
//! ray gives.

use super::composition::{Composition, Recipe, Union};
use super::exposure::Exposure;
use super::films::{self, Bank, Film};
use super::holes::{self, Hole};
use super::layers::Layers;
use super::level::Level;
use super::members::Members;
use super::nesting::Kind;
use super::reading::{Reader, Reading};
use super::sheet::Shell;
use super::winding::Winding;
use super::{bodies, extent, sheet};
use crate::geometry::{Aabb, Axes, Bulk, Bvh, Triangle, Vec3, predicates, triangle};
use crate::model::{Mesh, Model};
use rustc_hash::FxHashSet;
use std::sync::{Arc, OnceLock};

/// Openings wider than this share of the body's diagonal are holes; narrower ones are gaps.
const HOLE: f64 = 0.05;

/// A shell with less than this share of the largest one's volume is a bubble between the layers of a flaw.
const PART: f64 = 1e-3;

pub(super) const NO_FACE: u32 = u32::MAX;

/// The faces of its films are numbered after those of its mesh. They are in no tree, and count for nothing.
pub struct Skin {
    pub mesh: Mesh,
    pub tree: Bvh,
    /// The box around the body, and around that without its outlying specks. No debris widens them.
    pub bounds: Aabb,
    pub main: Aabb,
    /// Positive where a face's front is its outer side, negative where its back is, 0 where it bounds nothing.
    pub(super) weights: Vec<f32>,
    /// For each face, bit `k` is set if the skin ends or changes weight at side `k`.
    pub(super) open_sides: Vec<u8>,
    /// For each side, the one face in which the skin goes on beyond it, or `NO_FACE`.
    pub(super) across: Vec<u32>,
    /// Absent if the skin is closed.
    pub(super) winding: Option<Winding>,
    /// A distance that is just not 0.
    pub step: f64,
    /// Sound faces that are no farther apart than this touch: a file's round-off can part them by that much.
    pub contact: f64,
    /// How far apart the copies of one face lie, and the two sides of a crack.
    pub layers: Layers,
    /// For each face, the widest gap that was measured at it. Empty if there is none.
    pub(super) gaps: Vec<f32>,
    /// The widest opening that is a gap to be bridged, and not a hole.
    pub widest_gap: f64,
    /// Some of the sides at openings that are wider than that, the widest first.
    pub holes: Vec<Hole>,
    pub films: Vec<Film>,
    /// Their own winding number, if there are any.
    pub(super) of_films: Option<Winding>,
    /// The faces of the specks that lie beyond `main`.
    pub(super) specks: Vec<u32>,
    /// The sources of the faces that seeds have put out of use.
    pub(super) cancelled: FxHashSet<u32>,
    /// Whether it was made of several shells that are more than bubbles.
    pub(super) has_parts: bool,
    /// The shells that may be bodies of their own, and their cavities. Empty if there is one body.
    pub(super) shells: Arc<Vec<(Shell, Kind)>>,
    pub(super) notes: Vec<String>,
    /// The parts that it is made of, if it is an assembly's.
    pub(super) members: Option<Arc<Members>>,
    /// The warning of a chamber that may be air, or of a part that may have been left out.
    pub lost_space: Option<String>,
    pub(super) exposures: Vec<OnceLock<Exposure>>,
    /// The bodies that it is made of, if it is. They then decide what is inside, and it has no winding number.
    pub(super) composition: Option<Composition>,
}

/// A reading, and all else of a skin for which the rims of its surface are needed.
pub(super) struct Draft {
    reading: Reading,
    specks: Vec<u32>,
    bounds: Aabb,
    main: Aabb,
    holes: Vec<Hole>,
    banks: Vec<Bank>,
    has_parts: bool,
    step: f64,
    contact: f64,
}

impl Draft {
    pub fn new(model: &Model, reader: &Reader<'_>, reading: Reading, has_parts: bool) -> Self {
        let slack = 2.0 * reading.layers.typical;
        let specks = extent::outlying_specks(reader.mesh, reader.tree, &reading.shells, &reading.weights, slack);
        let [bounds, main] = frames(reader.mesh, &reading.weights, &specks, &model.bounds(), slack);
        let (holes, banks) = holes::find(reader, &reading, HOLE * main.diagonal());
        let has_parts =
            has_parts || matches!(&reading.shells[..], [first, second, ..] if second.volume > PART * first.volume);
        let contact = 2.0 * model.framed(main).resolution();
        Self { reading, specks, bounds, main, holes, banks, has_parts, step: reader.lengths.step, contact }
    }
}

/// For each face its open sides, and for each side the face across it.
pub(super) fn connections(mesh: &Mesh, weights: &[f32]) -> (Vec<u8>, Vec<u32>) {
    let mut open_sides = vec![0; mesh.faces.len()];
    let mut across = vec![NO_FACE; 3 * mesh.faces.len()];
    for sides in mesh.edges.iter() {
        let flow = |&side: &u32| weights[side as usize / 3] * mesh.edges.direction(side) as f32;
        let mut counted = sides.iter().filter(|side| flow(side) != 0.0);
        if sides.iter().map(flow).sum::<f32>() != 0.0 {
            counted.for_each(|&side| open_sides[side as usize / 3] |= 1 << (side % 3));
        } else if let (Some(&first), Some(&second), None) = (counted.next(), counted.next(), counted.next()) {
            across[first as usize] = second / 3;
            across[second as usize] = first / 3;
        }
    }
    (open_sides, across)
}

/// The boxes around the faces that count, with the `specks` and without, or that `around` the model if it is as good.
pub(super) fn frames(mesh: &Mesh, weights: &[f32], specks: &[u32], around: &Aabb, slack: f64) -> [Aabb; 2] {
    let mut is_main: Vec<bool> = weights.iter().map(|&weight| weight != 0.0).collect();
    let mut all = Aabb::EMPTY;
    for &face in specks.iter().filter(|&&face| weights[face as usize] != 0.0) {
        is_main[face as usize] = false;
        all = all.union(&Aabb::around(&mesh.triangle(face as usize)));
    }
    let faces = mesh.faces.iter().zip(is_main).filter(|(_, is_main)| *is_main);
    let main = Aabb::around(faces.flat_map(|(corners, _)| corners.iter().map(|&vertex| &mesh.points[vertex as usize])));
    [all.union(&main), main].map(|body| extent::frame(around, &body, slack))
}

fn widest_gaps(reading: &Reading) -> Vec<f32> {
    let mut gaps = Vec::new();
    for gap in reading.cracks.iter().chain(&reading.copies) {
        gaps.resize(reading.weights.len(), 0f32);
        gap.faces.iter().for_each(|&face| gaps[face as usize] = gaps[face as usize].max(gap.width));
    }
    gaps
}

impl Skin {
    pub(super) fn of(mesh: Mesh, tree: Bvh, draft: Draft) -> Self {
        let Draft { reading, specks, bounds, main, holes, banks, has_parts, step, contact } = draft;
        let widest_gap = HOLE * main.diagonal();
        let gaps = widest_gaps(&reading);
        let Reading { weights, shells, kinds, cancelled, layers, notes, warning, .. } = reading;
        let (open_sides, across) = connections(&mesh, &weights);
        let mut skin = Self {
            mesh,
            tree,
            bounds,
            main,
            weights,
            open_sides,
            across,
            winding: None,
            step,
            contact,
            layers,
            gaps,
            widest_gap,
            holes,
            films: Vec::new(),
            of_films: None,
            specks,
            cancelled,
            has_parts,
            shells: Arc::new(bodies::worth_keeping(shells, &kinds)),
            notes,
            members: None,
            lost_space: warning,
            composition: None,
            exposures: Vec::new(),
        };
        skin.renew();
        skin.films = films::span(&banks, widest_gap, |p| skin.level(p));
        skin.of_films = films::winding(&skin.films);
        skin
    }

    /// What has had to be guessed.
    pub fn warnings(&self) -> Vec<String> {
        if let Some(members) = &self.members {
            return members.warnings.clone();
        }
        let of_hole = self.holes.first().map(Hole::warning);
        let of_film = self.films.iter().find_map(Film::warning);
        [of_hole, of_film, self.lost_space.clone()].into_iter().flatten().collect()
    }

    /// Works out anew what depends on its points and weights.
    pub(super) fn renew(&mut self) {
        let is_open = self.open_sides.iter().any(|&sides| sides != 0);
        let weighted = |face: usize| (self.mesh.triangle(face), self.weights[face].into());
        self.winding = (is_open && self.composition.is_none()).then(|| Winding::new(&self.tree, weighted));
        self.exposures = self.mesh.faces.iter().map(|_| OnceLock::new()).collect();
    }

    /// A copy with these points and weights. Its faces keep their numbers.
    fn with(&self, moved: impl Fn(&Vec3) -> Vec3, weights: Vec<f32>, specks: Vec<u32>, around: &Aabb) -> Self {
        let mut mesh = self.mesh.clone();
        mesh.points.iter_mut().for_each(|point| *point = moved(point));
        let mut films = self.films.clone();
        for film in &mut films {
            film.triangles.iter_mut().flatten().for_each(|point| *point = moved(point));
            film.normal = moved(&film.normal);
        }
        let mut holes = self.holes.clone();
        holes.iter_mut().for_each(|hole| hole.at = moved(&hole.at));
        let [bounds, main] = frames(&mesh, &weights, &specks, around, 2.0 * self.layers.typical);
        // The faces of a carved skin need not meet at their corners, so its mesh does not tell where it ends.
        let known = (weights == self.weights).then(|| (self.open_sides.clone(), self.across.clone()));
        let (open_sides, across) = known.unwrap_or_else(|| connections(&mesh, &weights));
        let mut skin = Self {
            tree: mesh.tree(),
            mesh,
            bounds,
            main,
            weights,
            open_sides,
            across,
            winding: None,
            layers: self.layers.clone(),
            gaps: self.gaps.clone(),
            holes,
            of_films: films::winding(&films),
            films,
            specks,
            cancelled: self.cancelled.clone(),
            shells: self.shells.clone(),
            notes: Vec::new(),
            members: self.members.clone(),
            lost_space: self.lost_space.clone(),
            composition: self.composition.clone(),
            exposures: Vec::new(),
            ..*self
        };
        skin.renew();
        skin
    }

    /// The skin with its coordinates along other axes, in which the model lies within `around`.
    pub(super) fn along(&self, axes: &Axes, around: &Aabb) -> Self {
        let mut skin = self.with(|p| axes.to_grid(p), self.weights.clone(), self.specks.clone(), around);
        if let Some(composition) = &mut skin.composition {
            composition.axes = *axes;
        }
        skin
    }

    /// The faces of the specks that lie beyond the box of the rest.
    pub fn specks(&self) -> &[u32] {
        &self.specks
    }

    /// Their bulk about a point. Each is measured from a point of its own, since its cracks would add up from afar.
    pub fn bulk_of_specks(&self, about: &Vec3) -> Bulk {
        let mut anchor = None;
        let mut sum = Vec::new();
        for &face in self.specks.iter().filter(|&&face| self.counts(face as usize)) {
            let t = self.triangle(face as usize);
            let apex =
                *anchor.insert(anchor.filter(|own: &Vec3| (own - t[0]).norm() < self.main.diagonal()).unwrap_or(t[0]));
            sum.push(Bulk::of_cone(&t, &apex).shifted(&(apex - about)));
        }
        sum.into_iter().sum()
    }

    /// The skin in which those count for nothing.
    pub(super) fn without_specks(&self) -> Self {
        let mut weights = self.weights.clone();
        self.specks.iter().for_each(|&face| weights[face as usize] = 0.0);
        let mut skin = self.with(|p| *p, weights, Vec::new(), &self.main);
        if let Some(composition) = &mut skin.composition
            && let Recipe::Union(union) = &*composition.recipe
        {
            let cleaned =
                |own: &Arc<Self>| if own.specks.is_empty() { own.clone() } else { own.without_specks().into() };
            let recipe = Recipe::Union(Union::new(union.skins.iter().map(cleaned).collect()));
            *composition = Composition { axes: composition.axes, ..Composition::new(recipe) };
        }
        skin
    }

    /// The layer at a face.
    pub fn layer(&self, face: usize) -> f64 {
        self.layers.at(face)
    }

    /// The thickest layer at some faces.
    pub fn layer_among(&self, faces: &[u32]) -> f64 {
        faces.iter().map(|&face| self.layer(face as usize)).fold(0.0, f64::max)
    }

    pub(super) fn gap_at(&self, face: usize) -> f64 {
        self.gaps.get(face).map_or(0.0, |&gap| gap.into())
    }

    /// The triangles of all films, each with its number as a face.
    pub fn film_faces(&self) -> impl Iterator<Item = (u32, &Triangle)> {
        (self.mesh.faces.len() as u32..).zip(self.films.iter().flat_map(|film| &film.triangles))
    }

    /// The model's face that a face stands for. Those of the films are numbered after the model's.
    pub fn source(&self, face: u32) -> usize {
        match (face as usize).checked_sub(self.mesh.faces.len()) {
            Some(of_films) => self.mesh.leader.len() + of_films,
            None => self.mesh.source[face as usize] as usize,
        }
    }

    /// Whether a seed has made both sides of a face of the model alike, so that rays must pass it by.
    pub(super) fn is_overruled(&self, model_face: usize) -> bool {
        !self.cancelled.is_empty() && self.cancelled.contains(&self.mesh.leader[model_face])
    }

    pub fn is_closed(&self) -> bool {
        self.composition.as_ref().map_or(self.winding.is_none(), |composition| composition.is_closed)
    }

    /// Its members and its own axes, if it is the skins of several parts side by side.
    pub(super) fn as_assembly(&self) -> Option<(&Members, &Axes)> {
        Some((self.members.as_deref()?, &self.composition.as_ref()?.axes))
    }

    /// Whether the face is part of the skin.
    pub fn counts(&self, face: usize) -> bool {
        self.weights[face] != 0.0
    }

    pub(super) fn weights(&self) -> &[f32] {
        &self.weights
    }

    pub(super) fn weight(&self, face: usize) -> f64 {
        self.weights[face].abs().into()
    }

    /// The area of the faces, each as often as it counts.
    pub fn area(&self) -> f64 {
        (0..self.weights.len()).map(|f| self.weight(f) * triangle::area(&self.mesh.triangle(f))).sum()
    }

    /// The volume if there were no overlaps or holes: a quick estimate.
    pub fn rough_volume(&self) -> f64 {
        let centre = self.bounds.centre();
        (0..self.weights.len()).map(|f| self.weight(f) * triangle::cone_volume(&self.triangle(f), &centre)).sum()
    }

    /// The face with its outer side in front.
    #[inline]
    pub fn triangle(&self, face: usize) -> Triangle {
        sheet::turned(&self.mesh, face, self.weights[face] < 0.0)
    }

    /// Whether the skin ends at a side of the face.
    pub fn is_rough(&self, face: usize) -> bool {
        self.open_sides[face] != 0
    }

    /// The sides of the face at which the skin ends.
    pub fn open_sides(&self, face: usize) -> impl Iterator<Item = u32> + use<> {
        let open = self.open_sides[face];
        (0..3).filter(move |k| open >> k & 1 == 1).map(move |k| 3 * face as u32 + k)
    }

    /// The face in which the skin goes on beyond a side. None where it ends, and where bodies meet along the side.
    pub fn across(&self, side: u32) -> Option<u32> {
        Some(self.across[side as usize]).filter(|&face| face != NO_FACE)
    }

    /// The two ends of a side.
    pub fn ends(&self, side: u32) -> [Vec3; 2] {
        let [from, to, _] = self.mesh.side_vertices(side);
        [from, to].map(|vertex| self.mesh.points[vertex as usize])
    }

    /// The skin's faces whose boxes meet `bounds`, in ascending order.
    pub fn faces_near(&self, bounds: &Aabb) -> Vec<u32> {
        let mut faces = self.tree.within(bounds);
        faces.retain(|&f| self.counts(f as usize));
        faces
    }

    /// The nearest face of the skin within `limit`, and its distance.
    pub fn nearest(&self, p: &Vec3, limit: f64) -> Option<(usize, f64)> {
        let distance =
            |f: usize| if self.counts(f) { triangle::distance(&self.mesh.triangle(f), p) } else { f64::INFINITY };
        self.tree.nearest(p, limit, distance)
    }

    /// The winding number at a point.
    pub fn level(&self, p: &Vec3) -> Level {
        if let Some(composition) = &self.composition {
            return composition.level(p);
        }
        let level = Level(self.winding(p));
        // Near ½ the dipoles' error would ripple the body's end about its film.
        match self.of_films.as_ref().filter(|_| level.is_ambiguous()) {
            Some(of_films) => level.on_side_of(Level(level.0 + of_films.at(p))),
            None => level,
        }
    }

    fn winding(&self, p: &Vec3) -> f64 {
        let bounds = self.bounds;
        if !bounds.contains(p) {
            return 0.0;
        }
        if let Some(winding) = &self.winding {
            return winding.at(p);
        }
        // The shortest way out passes the fewest boxes.
        let down = (p - bounds.low).argmin();
        let up = (bounds.high - p).argmin();
        let margin = 0.01 * bounds.diagonal();
        let mut end = *p;
        if down.1 < up.1 {
            end[down.0] = bounds.low[down.0] - margin;
        } else {
            end[up.0] = bounds.high[up.0] + margin;
        }
        let mut winding = 0.0;
        self.tree.overlapping(&Aabb::around(&[*p, end]), |f| {
            winding += self.weights[f] * predicates::crossing(&self.mesh.triangle(f), p, &end) as f32;
        });
        winding.into()
    }

    pub fn contains(&self, p: &Vec3) -> bool {
        self.level(p).is_inside()
    }
}
