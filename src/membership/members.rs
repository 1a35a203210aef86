//! The parts that an assembly's skin is made of, and what each of them hides of the others' surfaces.
//!
//! Between sound parts, exposure has cut that away exactly. Flaws part faces that should touch, so there a place is
//! hidden if another part has material one layer before it.

use super::Skin;
use super::tiles::tiles;
use crate::geometry::{Aabb, Axes, Bvh, Polygon, Triangle, Vec3, polygon, triangle};
use std::sync::Arc;

/// Sound faces lie flush against each other below this cosine. Those that meet at a wider angle touch along a line.
const FLUSH: f64 = -0.9999;

/// A face is buried if less than this share of it shows. That much is left along a mate's cracked border.
const SPLINTERS: f64 = 0.02;

/// Flaw operators that have moved a point by more than this share of its part's diagonal have changed the design.
const MERE_DRIFT: f64 = 0.01;

/// Of two parts whose volumes differ by less than this share, the first counts as the smaller. Flaws must not decide.
pub const SAME_SIZE: f64 = 0.01;

/// A part that encloses something. It keeps the model's axes.
pub struct Member {
    pub name: String,
    pub skin: Arc<Skin>,
    /// The number of its first face in the skin of the whole.
    pub first: u32,
    pub volume: f64,
    /// How far flaw operators have moved its faces. They can do so without opening a crack.
    drift: f64,
    films: Vec<Triangle>,
    of_films: Bvh,
}

impl Member {
    pub fn new(name: &str, skin: Arc<Skin>, first: u32, drift: f64) -> Self {
        let drift = if drift < MERE_DRIFT * skin.main.diagonal() { drift } else { 0.0 };
        let films: Vec<Triangle> = skin.film_faces().map(|(_, t)| *t).collect();
        let of_films = Bvh::new(films.len(), |k| Aabb::around(&films[k]));
        Self { name: name.into(), volume: skin.rough_volume(), skin, first, drift, films, of_films }
    }

    pub fn named(&self, remark: &str) -> String {
        format!("part `{}`: {remark}", self.name)
    }

    fn is_sound(&self) -> bool {
        self.skin.is_closed() && self.drift == 0.0
    }

    /// A face of its skin, or one of its films, which are numbered after those.
    fn wall(&self, number: u32) -> Triangle {
        match (number as usize).checked_sub(self.skin.weights.len()) {
            Some(of_films) => self.films[of_films],
            None => self.skin.triangle(number as usize),
        }
    }

    /// The pieces of a polygon that it has no material before, at the distance `least` or at that of its own flaws.
    fn beside(&self, whole: Polygon, normal: &Vec3, least: f64) -> Vec<Polygon> {
        let skin = &self.skin;
        let near = skin.faces_near(&Aabb::around(&whole).grown(skin.layers.widest));
        // Each wall reaches this far beyond its sides, so that no piece slips through a crack uncut.
        let layer = skin.layer_among(&near).max(skin.step);
        let lift = normal * least.max(layer);
        let lifted: Polygon = whole.iter().map(|p| p + lift).collect();
        let around = Aabb::around(&lifted).grown(layer);
        let mut walls = skin.faces_near(&around);
        walls.extend(self.of_films.within(&around).into_iter().map(|k| skin.weights.len() as u32 + k));
        let meets = |wall: u32, bounds: &Aabb| triangle::meets_box(&self.wall(wall), &bounds.grown(layer));

        let mut pieces = Vec::new();
        for tile in tiles(lifted, walls, meets) {
            let mut own = vec![tile.polygon];
            for wall in tile.near.into_iter().map(|wall| self.wall(wall)) {
                own = own.into_iter().flat_map(|piece| skin.cut(piece, &wall, layer)).collect();
            }
            pieces.append(&mut own);
        }
        let all = pieces.len();
        pieces.retain(|piece| !skin.contains(&polygon::middle(piece)));
        if pieces.len() == all {
            return vec![whole];
        }
        pieces.iter_mut().flatten().for_each(|p| *p -= lift);
        pieces
    }

    /// The box within which it may hide something.
    fn reach(&self) -> Aabb {
        self.skin.bounds.grown(self.skin.layers.widest + self.drift)
    }

    /// Takes from a polygon's pieces what a face lies flush against, within `contact`.
    fn take_contact(&self, pieces: &mut Vec<Polygon>, whole: &Polygon, normal: &Vec3, contact: f64) {
        let middle = polygon::middle(whole);
        let height = |p: &Vec3| (p - middle).dot(normal);
        for face in self.skin.faces_near(&Aabb::around(whole).grown(contact)) {
            let t = self.skin.triangle(face as usize);
            if triangle::normal(&t).dot(normal) >= FLUSH {
                continue;
            }
            // Round-off tilts the plane of a small face, so the far corners of a large mate may lie off it.
            let (below, _) = polygon::split(&t, |p| height(p) - contact);
            let (_, within) = polygon::split(&below, |p| height(p) + contact);
            if within.len() > 2 {
                polygon::subtract(pieces, &within, normal, self.skin.step);
            }
        }
    }
}

pub struct Members {
    pub all: Vec<Member>,
    tree: Bvh,
    /// That of the whole.
    contact: f64,
    /// Those of all parts, each with the part's name.
    pub warnings: Vec<String>,
}

impl Members {
    pub fn new(all: Vec<Member>, contact: f64, warnings: Vec<String>) -> Self {
        let tree = Bvh::new(all.len(), |k| all[k].reach());
        Self { all, tree, contact, warnings }
    }

    /// The member that a face of the whole belongs to, and the face's number there.
    pub fn owner(&self, face: usize) -> (usize, usize) {
        let member = self.all.partition_point(|member| member.first as usize <= face) - 1;
        (member, face - self.all[member].first as usize)
    }

    /// The pieces of a polygon in the surface of member `own` that no other hides. `layer` is the one at that place.
    pub fn unhidden(&self, own: usize, whole: Polygon, normal: &Vec3, layer: f64) -> Vec<Polygon> {
        let member = &self.all[own];
        let least = layer.max(self.contact);
        let reach = least + member.drift;
        let mut mates = self.tree.within(&Aabb::around(&whole).grown(reach));
        mates.retain(|&mate| mate as usize != own);
        let meets = |mate: u32, bounds: &Aabb| self.all[mate as usize].reach().overlaps(&bounds.grown(reach));

        let mut shown = Vec::new();
        for tile in tiles(whole, mates, meets) {
            let mut pieces = vec![tile.polygon.clone()];
            for mate in tile.near.iter().map(|&mate| &self.all[mate as usize]) {
                if member.is_sound() && mate.is_sound() {
                    mate.take_contact(&mut pieces, &tile.polygon, normal, self.contact);
                } else {
                    let least = least.max(member.drift + mate.drift);
                    pieces = pieces.into_iter().flat_map(|piece| mate.beside(piece, normal, least)).collect();
                }
            }
            shown.append(&mut pieces);
        }
        shown
    }

    /// As [`Skin::uncovered`], for a skin along those axes.
    pub fn uncovered(&self, face: usize, whole: &[Vec3], normal: &Vec3, axes: &Axes) -> Vec<Polygon> {
        let (own, face) = self.owner(face);
        let skin = &self.all[own].skin;
        let normal = axes.to_model(normal);
        let mut pieces = Vec::new();
        for piece in skin.uncovered(face, whole.iter().map(|p| axes.to_model(p)).collect(), &normal) {
            pieces.extend(self.unhidden(own, piece, &normal, skin.layer(face)));
        }
        pieces.iter_mut().flatten().for_each(|p| *p = axes.to_grid(p));
        pieces
    }

    /// As [`Skin::is_buried`]. A face that another part hides only some of is not.
    pub fn is_buried(&self, face: usize, t: &Triangle, axes: &Axes) -> bool {
        let (own, face) = self.owner(face);
        let skin = &self.all[own].skin;
        let t = t.map(|p| axes.to_model(&p));
        if skin.is_buried(face, &t) {
            return true;
        }
        let normal = triangle::normal(&t);
        let mut shown = 0.0;
        for piece in self.unhidden(own, polygon::from_triangle(&t), &normal, skin.layer(face)) {
            shown += polygon::area(&piece);
        }
        shown < SPLINTERS * triangle::area(&t)
    }
}
