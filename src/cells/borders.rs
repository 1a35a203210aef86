//! The lines along which a solution can be singular: sharp inner edges, rims of holes, and borders of surfaces.
//!
//! They are found by looking beyond the sides of each face, so cracks and overlapping shells need no case of their own.

use super::facet::Facet;
use super::kinks::{Kink, SHARP};
use crate::geometry::{Aabb, Bvh, Vec3, closest_on_segment, polygon, triangle};
use crate::membership::Skin;
use rayon::prelude::*;

/// A look beyond a side starts so many times the surface's noise above it.
const ABOVE_NOISE: f64 = 3.0;

/// It starts these multiples of the usual way back, until it is clear of the material.
const BACK: [f64; 4] = [1.0, 4.0, 16.0, 64.0];

/// A face that noise may have tilted by more than this says nothing of the surface's direction.
const UNSURE: f64 = 0.25;

/// The wall beyond a border is square if it leans outwards by less than this sine: its mirror image makes no edge.
const SQUARE: f64 = 0.34;

/// A look for a wall's far side goes so many of the thickest walls. Behind an edge of 60° it thus gets through a whole one.
/// A sharper edge counts as thinner, and needs no averaging: even if clamped, its stress has a limit.
const LONGEST_LOOK: f64 = 2.0;

/// It glances off no more faces than this, which takes it along the inside of a dome.
const MOST_GLANCES: usize = 32;

/// A short, straight stretch of such a line.
#[derive(Clone, Copy)]
pub struct Border {
    pub ends: [Vec3; 2],
    /// The normal of the face that it bounds, and the direction in which that face ends.
    pub normal: Vec3,
    pub outward: Vec3,
    /// The thinner of the walls that meet here, and no more than the body's mean.
    pub wall: f64,
}

impl Border {
    pub fn middle(&self) -> Vec3 {
        self.ends[0].lerp(&self.ends[1], 0.5)
    }
}

/// Looks along the borders of one skin.
pub struct Lookout<'a> {
    skin: &'a Skin,
    /// That of the walls, in the mean.
    pub thickness: f64,
    /// No wall counts as thicker.
    thickest: f64,
    /// A distance that is small, but clear of the noise.
    pub step: f64,
}

impl<'a> Lookout<'a> {
    pub(super) fn on(skin: &'a Skin) -> Self {
        let thickness = skin.thickness();
        Self { skin, thickness, thickest: thickness, step: (ABOVE_NOISE * skin.noise()).max(1e-3 * thickness) }
    }

    pub(super) fn up_to(self, thickest: f64) -> Self {
        Self { thickest, ..self }
    }

    /// The wall behind a point of the surface: the depth that a look straight in reaches before it is thrown back.
    ///
    /// Near an edge, a draft or the facets of a bore would let the look slip out through a flank, which is no far side.
    /// So it is mirrored at each face that it meets, like light.
    pub fn wall_behind(&self, p: &Vec3, normal: &Vec3) -> f64 {
        let mut at = *p;
        let mut way = -normal;
        let mut left = LONGEST_LOOK * self.thickest;
        for _ in 0..MOST_GLANCES {
            let end = at + way * left;
            let Some(hit) = self.skin.exit(&at, &end) else {
                at = end;
                break;
            };
            let outwards = triangle::normal(&self.skin.triangle(hit.face));
            at = hit.at;
            way -= outwards * (2.0 * way.dot(&outwards));
            left -= hit.distance;
            if way.dot(normal) >= 0.0 {
                break;
            }
        }
        (p - at).dot(normal).min(self.thickest)
    }

    /// The side of a flat, convex face with this `middle`, in stretches no longer than the walls are thick.
    fn stretches(&self, [from, to]: [Vec3; 2], normal: Vec3, middle: Vec3) -> impl Iterator<Item = Border> + use<> {
        // A foil must not make millions.
        let longest = self.thickness.max(1e-3 * self.skin.main.diagonal());
        let across = (to - from).cross(&normal).try_normalize(0.0);
        let count = across.map_or(0, |_| ((to - from).norm() / longest).ceil() as usize);
        let outward = across.map_or(normal, |across| across * across.dot(&(from - middle)).signum());
        let wall = self.thickest;
        (0..count).map(move |k| {
            let ends = [k, k + 1].map(|end| from.lerp(&to, end as f64 / count as f64));
            Border { ends, normal, outward, wall }
        })
    }

    fn sides_of(&self, corners: &[Vec3], normal: Vec3) -> Vec<Border> {
        let middle = polygon::middle(corners);
        let side = |k: usize| [corners[k], corners[(k + 1) % corners.len()]];
        (0..corners.len()).flat_map(|k| self.stretches(side(k), normal, middle)).collect()
    }

    /// The wall behind a border's own face.
    fn own_wall(&self, border: &Border) -> f64 {
        self.wall_behind(&(border.middle() - border.outward * self.step), &border.normal)
    }

    /// The stretch with its wall, if the surface rises sharply beyond it.
    fn as_inner_edge(&self, face: usize, border: Border) -> Option<Border> {
        let skin = self.skin;
        let above = border.middle() + border.normal * self.step;
        let reach = border.outward * (self.step / SHARP.tan() + 2.0 * self.step);
        // At the root of a narrow notch the look starts within the other wall, and must start farther back.
        let start = BACK.into_iter().map(|times| above - reach * times).find(|start| !skin.contains(start))?;
        let hit = skin.entry(&start, &(above + reach))?;
        let beyond = triangle::normal(&skin.triangle(hit.face));
        let is_sharp = border.normal.angle(&beyond) - skin.tilt(face) - skin.tilt(hit.face) > SHARP;
        if !is_sharp || skin.contains(&hit.at.lerp(&start, 0.5)) {
            return None;
        }
        let wall = self.own_wall(&border).min(self.wall_behind(&hit.at, &beyond));
        Some(Border { wall, ..border })
    }

    fn inner_edges_of(&self, face: usize) -> Vec<Border> {
        let skin = self.skin;
        if !skin.counts(face) || skin.tilt(face) > UNSURE {
            return Vec::new();
        }
        let t = skin.triangle(face);
        let normal = triangle::normal(&t);
        let mut borders = Vec::new();
        if skin.is_rough(face) {
            borders = self.sides_of(&t, normal);
        } else {
            let has_edge = Kink::of_face(skin, face).filter(|kink| kink.angle < SHARP).count() < 3;
            skin.exposed(face, |part| {
                // Where another shell cuts the face, the edge is no side of it.
                if has_edge || part != t {
                    borders.extend(self.sides_of(part, normal));
                }
            });
        }
        // A slit can be too narrow to look into. If its root is sound, the faces there tell.
        let sharp: Vec<Kink> = Kink::of_face(skin, face).filter(|kink| kink.angle > SHARP).collect();
        let on_kink = |border: Border| {
            let is_on = |kink: &Kink| {
                let [from, to] = skin.ends(kink.side);
                (closest_on_segment(&border.middle(), &from, &to) - border.middle()).norm() <= skin.contact
            };
            (skin.is_closed() && sharp.iter().any(is_on)).then(|| Border { wall: self.own_wall(&border), ..border })
        };
        borders.into_iter().filter_map(|border| self.as_inner_edge(face, border).or_else(|| on_kink(border))).collect()
    }

    /// The edges at which the material wraps around by clearly more than half a turn.
    pub fn inner_edges(&self) -> Vec<Border> {
        (0..self.skin.mesh.faces.len()).into_par_iter().flat_map_iter(|face| self.inner_edges_of(face)).collect()
    }

    /// The open sides that no face continues within the width of a crack.
    pub fn rims(&self) -> Vec<Border> {
        let skin = self.skin;
        let of_face = |face: usize| {
            let t = skin.triangle(face);
            let mut rims = Vec::new();
            for side in skin.open_sides(face) {
                rims.extend(self.stretches(skin.ends(side), triangle::normal(&t), triangle::centroid(&t)));
            }
            rims.retain(|rim| {
                let beyond = rim.middle() + rim.outward * (2.0 * self.step);
                let distance = |other: usize| {
                    let is_other = other != face && skin.counts(other);
                    if is_other { triangle::distance(&skin.triangle(other), &rim.middle()) } else { f64::INFINITY }
                };
                skin.tree.nearest(&rim.middle(), self.step, distance).is_none()
                    && skin.nearest(&beyond, self.step).is_none()
            });
            rims
        };
        (0..skin.mesh.faces.len()).into_par_iter().flat_map_iter(of_face).collect()
    }

    /// The border of a surface. Each stretch comes with whether the body ends there in a square wall.
    pub fn around(&self, facets: &[Facet]) -> Vec<(Border, bool)> {
        let tree = Bvh::new(facets.len(), |k| Aabb::around(&facets[k].polygon));
        let goes_on = |border: &Border| {
            let beyond = border.middle() + border.outward * self.step;
            let distance = |k: usize| (polygon::closest_point(&facets[k].polygon, &beyond) - beyond).norm();
            tree.nearest(&beyond, self.step * SHARP.sin(), distance).is_some()
        };
        let of_facet = |facet: &Facet| {
            let is_sure = self.skin.tilt(facet.face as usize) <= UNSURE;
            let sides = if is_sure { self.sides_of(&facet.polygon, facet.normal) } else { Vec::new() };
            sides.into_iter().filter(|side| !goes_on(side)).map(|border| self.with_wall_beyond(border))
        };
        facets.par_iter().flat_map_iter(of_facet).collect()
    }

    fn with_wall_beyond(&self, border: Border) -> (Border, bool) {
        let below = border.middle() - border.normal * (2.0 * self.step);
        let reach = border.outward * (4.0 * self.step);
        let mut wall = self.own_wall(&border);
        let mut is_square = false;
        if let Some(hit) = self.skin.entry(&(below + reach), &(below - reach)) {
            let beyond = triangle::normal(&self.skin.triangle(hit.face));
            wall = wall.min(self.wall_behind(&hit.at, &beyond));
            is_square = beyond.dot(&border.normal) < SQUARE + self.skin.tilt(hit.face);
        }
        (Border { wall, ..border }, is_square)
    }
}
