//! The faces that a selector picks, each place of them once.

use super::facet::{Facet, uncover};
use crate::geometry::{Aabb, Polygon, Triangle, Vec3, polygon, triangle};
use crate::membership::Skin;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A flaw can tilt a face that is narrower than so many layers, and lift one that far off its neighbours.
const LAYERS_DEEP: f64 = 3.0;

/// The chosen faces, with the slivers that a flaw may have tilted any way laid flat in the surface around them.
pub struct Chosen<'a> {
    pub skin: &'a Skin,
    pub faces: &'a [bool],
    flattened: FxHashMap<usize, Triangle>,
}

impl<'a> Chosen<'a> {
    pub fn new(skin: &'a Skin, faces: &'a [bool]) -> Self {
        let flatten = |face: usize| {
            let t = skin.triangle(face);
            let sliver = LAYERS_DEEP * skin.layer(face);
            if skin.is_closed() || triangle::width(&t) > sliver {
                return None;
            }
            let centre = triangle::centroid(&t);
            let around = Aabb::new(centre, centre).grown(sliver);
            let near = skin.faces_near(&around);
            // Folds cancel in this sum, as they do in the surface that was folded.
            let parts = near
                .iter()
                .filter(|&&f| faces[f as usize])
                .map(|&f| polygon::clip(&skin.triangle(f as usize), &around));
            let n = parts.map(|part| polygon::area_vector(&part)).sum::<Vec3>().try_normalize(0.0)?;
            let [a, b, c] = t.map(|p| p - n * (p - centre).dot(&n));
            Some((face, if triangle::area_vector(&t).dot(&n) < 0.0 { [a, c, b] } else { [a, b, c] }))
        };
        Self {
            skin,
            faces,
            flattened: (0..faces.len()).into_par_iter().filter(|&f| faces[f]).filter_map(flatten).collect(),
        }
    }

    pub fn triangle(&self, face: usize) -> Triangle {
        self.flattened.get(&face).copied().unwrap_or_else(|| self.skin.triangle(face))
    }

    /// A point of the skin's face, in the face as it is used here.
    pub fn place(&self, face: usize, p: &Vec3) -> Vec3 {
        self.flattened.get(&face).map_or(*p, |t| p - triangle::normal(t) * (p - t[0]).dot(&triangle::normal(t)))
    }

    /// Whether the face must be trimmed against its neighbours, because a flaw keeps that from being exact.
    pub fn is_rough(&self, face: usize) -> bool {
        self.skin.is_rough(face) || self.flattened.contains_key(&face)
    }

    /// The facets of a chosen face that no other chosen face already stands for.
    pub fn facets(&self, face: usize, buried: &[bool]) -> Vec<Facet> {
        let skin = self.skin;
        let t = self.triangle(face);
        let mut polygons = Vec::new();
        let normal = triangle::normal(&t);
        if !self.is_rough(face) {
            skin.exposed(face, |part| polygons.push(Polygon::from_slice(part)));
        } else if !buried[face] && normal != Vec3::zeros() {
            polygons.push(polygon::from_triangle(&t));
            for other in
                skin.faces_near(&Aabb::around(&t).grown(2.0 * skin.layer(face))).into_iter().map(|f| f as usize)
            {
                if !self.faces[other] || buried[other] {
                    continue;
                }
                let mut take_off =
                    |cover: &[Vec3]| uncover(&mut polygons, &normal, cover, LAYERS_DEEP * skin.layer(face), skin.step);
                if !self.is_rough(other) {
                    // This may be the copy that hides it, and then stands for it.
                    skin.exposed_near(other, &Aabb::around(&t).grown(2.0 * LAYERS_DEEP * skin.layer(face)), take_off);
                } else if other < face {
                    take_off(&self.triangle(other));
                }
            }
        }
        polygons.into_iter().map(|polygon| Facet { polygon, normal, face: face as u32 }).collect()
    }
}
