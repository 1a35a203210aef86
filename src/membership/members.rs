//! The parts that an assembly's skin is made of, and what each of them hides of the others' surfaces.
//!
//! Between sound parts, exposure has cut that away exactly. Flaws part faces that should touch, so there a place is
//! hidden if another part has material one layer before it.

use super::Skin;
use crate::geometry::{Aabb, Axes, Bvh, Polygon, Triangle, Vec3, polygon, triangle};
use std::sync::Arc;

/// Sound faces lie flush against each other below this cosine. Those that meet at a wider angle touch along a line.
const FLUSH: f64 = -0.9999;

/// A face is buried if less than this share of it shows. That much is left along a mate's cracked border.
const SPLINTERS: f64 = 0.02;

/// A part that encloses something. It keeps the model's axes.
pub struct Member {
    pub skin: Arc<Skin>,
    /// The number of its first face in the skin of the whole.
    pub first: u32,
    films: Vec<Triangle>,
    of_films: Bvh,
}

impl Member {
    pub fn new(skin: Arc<Skin>, first: u32) -> Self {
        let films: Vec<Triangle> = skin.film_faces().map(|(_, t)| *t).collect();
        let of_films = Bvh::new(films.len(), |k| Aabb::around(&films[k]));
        Self { skin, first, films, of_films }
    }

    /// The pieces of a polygon that it has no material before, at the distance `least` or at that of its own flaws.
    fn beside(&self, whole: Polygon, normal: &Vec3, least: f64) -> Vec<Polygon> {
        let skin = &self.skin;
        let near = skin.faces_near(&Aabb::around(&whole).grown(skin.layers.widest));
        let layer = skin.layer_among(&near);
        let lift = normal * least.max(layer);
        let lifted: Polygon = whole.iter().map(|p| p + lift).collect();
        let around = Aabb::around(&lifted).grown(layer);
        let faces = skin.faces_near(&around).into_iter().map(|face| skin.triangle(face as usize));
        let films = self.of_films.within(&around).into_iter().map(|k| self.films[k as usize]);

        let mut pieces = vec![lifted];
        // Each wall reaches a layer beyond its sides, so that no piece slips through a crack uncut.
        for wall in faces.chain(films) {
            pieces = pieces.into_iter().flat_map(|piece| skin.cut(piece, &wall, layer.max(skin.step))).collect();
        }
        let all = pieces.len();
        pieces.retain(|piece| !skin.contains(&polygon::middle(piece)));
        if pieces.len() == all {
            return vec![whole];
        }
        pieces.iter_mut().flatten().for_each(|p| *p -= lift);
        pieces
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
        let tree = Bvh::new(all.len(), |k| all[k].skin.bounds.grown(all[k].skin.layers.widest));
        Self { all, tree, contact, warnings }
    }

    /// The member that a face of the whole belongs to, and the face's number there.
    pub fn owner(&self, face: usize) -> (usize, usize) {
        let member = self.all.partition_point(|member| member.first as usize <= face) - 1;
        (member, face - self.all[member].first as usize)
    }

    /// The pieces of a polygon in the surface of member `own` that no other hides. `layer` is the one at that place.
    pub fn unhidden(&self, own: usize, whole: Polygon, normal: &Vec3, layer: f64) -> Vec<Polygon> {
        let least = layer.max(self.contact);
        let mut pieces = vec![whole.clone()];
        for other in self.tree.within(&Aabb::around(&whole).grown(least)) {
            let mate = &self.all[other as usize];
            if other as usize == own {
                continue;
            }
            if mate.skin.is_closed() && self.all[own].skin.is_closed() {
                mate.take_contact(&mut pieces, &whole, normal, self.contact);
            } else {
                pieces = pieces.into_iter().flat_map(|piece| mate.beside(piece, normal, least)).collect();
            }
        }
        pieces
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
