//! The local size of the flaws: how far apart the two sides of a crack lie at each face, or the copies of one face.

use super::sheet::Sheet;
use super::stitching::Partner;
use crate::geometry::{Bvh, Vec3, triangle};
use crate::model::{Mesh, Rim};
use rayon::prelude::*;

/// A layer is this multiple of the width that this share of the cracks keep within.
const OVER_WIDTH: f64 = 2.0;
const MOST_CRACKS: f64 = 0.9;

/// Within this ratio of the typical size, a local one is chance, and the typical one holds.
const CHANCE: f64 = 4.0;

/// Fewer wide gaps than this are rims that have found a false partner, perhaps across a true gap in the material.
const FEWEST_WIDE: usize = 12;

/// Those are at least so many times as wide as the widest of the others.
const LEAP: f32 = 16.0;

/// A crack can be nearly closed at one face by chance, so each takes the widest within so many steps.
const SPREADS: usize = 2;

/// A loose sheet looks for a neighbour within this share of a face's length.
const REACH_OF_COPY: f64 = 0.25;

/// A face within so many layers of another lies on it. It must also be within this share of the body's size, since a face
/// that is left out has a say in its own layer.
const LAYERS_OF_COPY: f64 = 2.0;
const FARTHEST_COPY: f64 = 0.02;

/// A measured distance between two faces that should have none.
#[derive(Clone, Copy)]
pub struct Gap {
    pub faces: [u32; 2],
    pub width: f32,
    /// Whether each of the two has found the other, or else may have gone astray.
    is_sure: bool,
}

/// The gap at each rim that has a partner.
pub fn cracks(rims: &[Rim], partners: &[Option<Partner>]) -> Vec<Gap> {
    let gap = |(number, partner): (usize, &Option<Partner>)| {
        let partner = (*partner)?;
        let back = partners[partner.rim as usize];
        let is_sure = back.is_some_and(|back| back.rim as usize == number || back.distance > partner.distance / 2.0);
        Some(Gap {
            faces: [number, partner.rim as usize].map(|rim| rims[rim].face() as u32),
            width: partner.distance,
            is_sure,
        })
    };
    partners.par_iter().enumerate().filter_map(gap).collect()
}

/// The gap from each loose sheet to the nearest other face.
pub fn copies(mesh: &Mesh, tree: &Bvh, loose: &[Sheet]) -> Vec<Gap> {
    let gap = |sheet: &Sheet| {
        let first = sheet.0[0].0;
        let own = mesh.triangle(first as usize);
        let is_own = |face: usize| sheet.0.binary_search_by_key(&(face as u32), |member| member.0).is_ok();
        let from = |p: &Vec3| {
            let distance =
                |face: usize| if is_own(face) { f64::INFINITY } else { triangle::distance(&mesh.triangle(face), p) };
            tree.nearest(p, REACH_OF_COPY * triangle::longest_side(&own), distance)
        };
        let (other, width) = own.iter().filter_map(from).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Gap { faces: [first, other as u32], width: width as f32, is_sure: true })
    };
    loose.par_iter().filter_map(gap).collect()
}

/// The layer that suits most of some gaps.
pub fn typical(gaps: &[Gap]) -> f64 {
    let mut widths: Vec<f32> = gaps.iter().map(|gap| gap.width).collect();
    if widths.is_empty() {
        return 0.0;
    }
    widths.par_sort_unstable_by(f32::total_cmp);
    // Among the few cracks of a coarse model, the false partners alone would fill the upper ranks.
    let upper_ranks = widths.len().saturating_sub(FEWEST_WIDE - 1).max(widths.len().div_ceil(2))..widths.len();
    let first_false = upper_ranks.into_iter().find(|&k| widths[k - 1] > 0.0 && widths[k] > LEAP * widths[k - 1]);
    let rank = (MOST_CRACKS * first_false.unwrap_or(widths.len()) as f64) as usize;
    OVER_WIDTH * f64::from(widths[rank])
}

#[derive(Clone)]
pub struct Layers {
    pub typical: f64,
    pub widest: f64,
    /// That of a sound place.
    least: f64,
    /// Empty if there are no gaps.
    of_face: Vec<f32>,
}

impl Layers {
    pub fn new(mesh: &Mesh, gaps: &[&[Gap]], typical: f64, least: f64) -> Self {
        let typical = typical.max(least);
        let all = || gaps.iter().copied().flatten();
        let is_wide = |gap: &Gap| OVER_WIDTH * f64::from(gap.width) > CHANCE * typical;
        let has_coarse_place = all().filter(|gap| gap.is_sure && is_wide(gap)).count() >= FEWEST_WIDE;
        let counts =
            |gap: &&Gap| (gap.is_sure || f64::from(gap.width) < typical) && (has_coarse_place || !is_wide(gap));
        let gaps = || all().filter(counts);
        if gaps().next().is_none() {
            return Self { typical, widest: typical, least: typical, of_face: Vec::new() };
        }
        let mut widths = vec![0f32; mesh.faces.len()];
        let mut at_vertices = vec![0f32; mesh.points.len()];
        for _ in 0..SPREADS {
            let known = widths.clone();
            for gap in gaps() {
                let widest = gap.faces.iter().map(|&face| known[face as usize]).fold(gap.width, f32::max);
                gap.faces.iter().for_each(|&face| widths[face as usize] = widths[face as usize].max(widest));
            }
            for (corners, &width) in mesh.faces.iter().zip(&widths) {
                corners
                    .iter()
                    .for_each(|&vertex| at_vertices[vertex as usize] = at_vertices[vertex as usize].max(width));
            }
            for (corners, width) in mesh.faces.iter().zip(&mut widths) {
                *width = corners.iter().map(|&vertex| at_vertices[vertex as usize]).fold(0.0, f32::max);
            }
        }
        for width in &mut widths {
            let local = OVER_WIDTH * f64::from(*width);
            *width = if (typical / CHANCE..=typical * CHANCE).contains(&local) { typical } else { local } as f32;
        }
        let widest = widths.iter().copied().fold(0.0, f32::max);
        Self { typical, widest: typical.max(widest.into()), least, of_face: widths }
    }

    /// Those of skins whose faces follow each other, each given with their number. None is thinner than `least`.
    pub fn side_by_side<'a>(skins: impl Iterator<Item = (&'a Self, usize)>, least: f64) -> Self {
        let mut all = Self { typical: least, widest: least, least, of_face: Vec::new() };
        for (own, faces) in skins {
            all.typical = all.typical.max(own.typical);
            all.widest = all.widest.max(own.widest);
            all.of_face.extend((0..faces).map(|face| own.at(face) as f32));
        }
        all
    }

    /// How near another face must be for this one to lie on it, in a body of that `size`.
    pub fn reach_of_copy(&self, face: usize, size: f64) -> f64 {
        // Of a loose sheet, only one face has its gap measured.
        (LAYERS_OF_COPY * self.at(face).max(self.typical)).min(FARTHEST_COPY * size)
    }

    /// Those of a body that is carved from one with the layers `own`, out of faces of other bodies too.
    pub fn gathered<'a>(own: &Self, faces: impl Iterator<Item = (&'a Self, usize)>) -> Self {
        let mut all = Self { of_face: Vec::new(), ..*own };
        for (layers, face) in faces {
            all.typical = all.typical.max(layers.typical);
            all.widest = all.widest.max(layers.widest);
            all.of_face.push(layers.at(face) as f32);
        }
        all
    }

    /// The layer at a face. A film's has none of its own.
    pub fn at(&self, face: usize) -> f64 {
        self.of_face.get(face).map_or(self.typical, |&own| self.least.max(own.into()))
    }
}
