//! The holes of a skin: the openings that are too wide to be cracks.

use super::films::{Bank, LAYERS_OF_HOLE};
use super::reading::{Reader, Reading};
use super::sheet::turned;
use crate::geometry::{Vec3, triangle};
use crate::text;
use rayon::prelude::*;

/// So many of the rims that nothing continues are measured in search of a wide hole.
const SAMPLES: usize = 300;

/// With more such rims than this and no wide hole, the surface is all cracks, and no narrow hole is looked for.
const MOST_RIMS: usize = 20_000;

/// A place where a face borders a hole.
#[derive(Clone, Copy)]
pub struct Hole {
    pub face: usize,
    pub at: Vec3,
    pub(super) width: f64,
}

impl Hole {
    pub fn warning(&self) -> String {
        format!(
            "the surface has a hole about {} wide at {}; the winding number decides where the body ends in it",
            text::digits(self.width, 3),
            text::point(&self.at)
        )
    }
}

/// Some of the places at openings wider than `least`, the widest first, and the banks for the films of all holes.
pub fn find(reader: &Reader<'_>, reading: &Reading, least: f64) -> (Vec<Hole>, Vec<Bank>) {
    let openings = reader.openings;
    let counts = |&rim: &usize| reading.weights[openings.rims[rim].face()] != 0.0;
    let unmatched: Vec<usize> =
        (0..openings.rims.len()).filter(counts).filter(|&rim| reader.partners[rim].is_none()).collect();
    let hole = |&rim: &usize| {
        let width = openings.width_above(rim, 0.5, least)?;
        Some(Hole { face: openings.rims[rim].face(), at: openings.rims[rim].at(0.5), width })
    };
    let mut holes: Vec<Hole> = unmatched.par_iter().step_by(1 + unmatched.len() / SAMPLES).filter_map(hole).collect();
    holes.sort_by(|a, b| b.width.total_cmp(&a.width));
    if holes.is_empty() && unmatched.len() > MOST_RIMS {
        return (holes, Vec::new());
    }

    let bank = |number: usize, is_at_hole: bool| {
        let rim = &openings.rims[number];
        let is_reversed = reading.weights[rim.face()] < 0.0;
        let [from, to] = rim.ends;
        let normal = triangle::normal(&turned(reader.mesh, rim.face(), is_reversed));
        let ends = if is_reversed { [to, from] } else { [from, to] };
        Bank { side: rim.side, ends, normal, layer: reading.layers.at(rim.face()), is_at_hole }
    };
    let is_at_hole = |&rim: &usize| {
        let least = LAYERS_OF_HOLE / 2.0 * reading.layers.at(openings.rims[rim].face());
        openings.width_above(rim, 0.5, least).is_some()
    };
    let at_holes: Vec<usize> = unmatched.into_par_iter().filter(is_at_hole).collect();
    let all = (0..if at_holes.is_empty() { 0 } else { openings.rims.len() }).filter(counts);
    (holes, all.map(|rim| bank(rim, at_holes.binary_search(&rim).is_ok())).collect())
}
