//! Finds which sheets continue each other across cracks, so that they can be given one orientation.
//!
//! A single pair of edges can mislead, so sheets are merged in rounds, each on the sum of all evidence between two.

use crate::geometry::{Aabb, Sets, triangle};
use crate::model::{Mesh, Openings, Rim};
use crate::{Progress, Result};
use rayon::prelude::*;
use smallvec::SmallVec;

/// A crack that is so many times as wide as another is not the same one.
const MUCH_WIDER: f64 = 6.0;

/// Two rims continue each other if they have this cosine. One that points outwards with it belongs to a copy instead.
const PARALLEL: f64 = 0.85;

/// Two candidates for one rim belong to different sheets if they point outwards with less than this cosine.
const FORKING: f64 = 0.7;

/// A rim looks as far as this share of its face's area over its length: a third of the height. Beyond that, a rim may
/// as well belong to the next face but one.
const REACH: f64 = 0.7;

/// A seam is convincing if what speaks for it, less what speaks against, is this share of it, and the second share of
/// all that the smaller sheet has open.
const CLEAR_MAJORITY: f32 = 0.3;
const SHARE_OF_RIM: f32 = 0.2;

/// Sheets merge in at most so many rounds. Their number halves in each.
const ROUNDS: usize = 40;

/// The rim that continues another.
#[derive(Clone, Copy)]
pub struct Partner {
    pub rim: u32,
    pub distance: f32,
    /// How far off the nearest rim is that runs the other way, and would turn the face the other way.
    pub rival: f32,
    /// From 0 to 1: how narrow the crack is beside the two faces.
    confidence: f32,
}

/// For each rim, the one across the crack from its middle. There is none in a hole, or where three sheets meet.
pub fn partners(mesh: &Mesh, openings: &Openings, progress: &Progress) -> Result<Vec<Option<Partner>>> {
    let rims = &openings.rims;
    let reach = |rim: &Rim| REACH * triangle::area(&mesh.triangle(rim.face())).min(rim.length().powi(2)) / rim.length();
    let reaches: Vec<f64> = rims.par_iter().map(reach).collect();
    let partner = |r: usize| {
        let rim = &rims[r];
        let middle = rim.at(0.5);
        let mut found: SmallVec<[(f64, usize); 8]> = SmallVec::new();
        openings.tree.overlapping(&Aabb::new(middle, middle).grown(reaches[r]), |o| {
            let other = &rims[o];
            let distance = (other.closest(&middle) - middle).norm();
            let parallel = || other.along().dot(&rim.along()).abs() > PARALLEL * other.length() * rim.length();
            if distance < reaches[r].min(reaches[o]) && other.outward.dot(&rim.outward) < PARALLEL && parallel() {
                found.push((distance, o));
            }
        });
        let &(distance, best) = found.iter().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let forks =
            found.iter().any(|&(d, o)| d < MUCH_WIDER * distance && rims[o].outward.dot(&rims[best].outward) < FORKING);
        let rivals = found.iter().filter(|&&(_, o)| rims[o].along().dot(&rims[best].along()) < 0.0);
        let rival = rivals.map(|own| own.0 as f32).fold(f32::INFINITY, f32::min);
        let confidence = (1.0 - distance / reaches[r].min(reaches[best])) as f32;
        (!forks).then_some(Partner { rim: best as u32, distance: distance as f32, rival, confidence })
    };
    let order = openings.tree.order();
    let found = progress.stage("following cracks", order.len()).map(order.len(), |i| Ok(partner(order[i] as usize)))?;
    let mut partners = vec![None; rims.len()];
    order.iter().zip(found).for_each(|(&r, partner)| partners[r as usize] = partner);
    Ok(partners)
}

/// Whether the `partner` of rim `r` is continued by a much nearer one.
///
/// The rim of a stray copy has no partner of its own, and may find one on the far wall of a gap.
fn is_taken(partners: &[Option<Partner>], r: usize, partner: &Partner) -> bool {
    partners[partner.rim as usize]
        .is_some_and(|own| own.rim as usize != r && partner.distance > MUCH_WIDER as f32 * own.distance)
}

/// Evidence between two sheets, as lengths of crack.
#[derive(Clone, Copy)]
struct Seam {
    between: [u32; 2],
    /// Positive if they agree in orientation.
    net: f32,
    total: f32,
    /// The part of `total` along which they meet without a crease.
    smooth: f32,
}

/// Renames the seams after the sets that their sheets now belong to, and adds up those that have become one.
fn gather(seams: &mut Vec<Seam>, sheets: &mut Sets, open_length: &mut [f32]) {
    seams.retain_mut(|seam| {
        let [(a, flip_a), (b, flip_b)] = seam.between.map(|sheet| sheets.find_oriented(sheet as usize));
        seam.between = [a.min(b) as u32, a.max(b) as u32];
        seam.net *= if flip_a == flip_b { 1.0 } else { -1.0 };
        open_length[a] -= if a == b { seam.total } else { 0.0 };
        a != b
    });
    seams.par_sort_by_key(|seam| seam.between);
    seams.dedup_by(|next, kept| {
        let same = next.between == kept.between;
        if same {
            kept.net += next.net;
            kept.total += next.total;
            kept.smooth += next.smooth;
        }
        same
    });
}

/// Joins the `sheets`, which are sets of faces, across the cracks between them.
pub fn stitch(sheets: &mut Sets, faces: usize, openings: &Openings, partners: &[Option<Partner>]) {
    let rims = &openings.rims;
    let unit = openings.tree.bounds().diagonal();
    let mut open_length = vec![0f32; faces];
    let mut seams = Vec::new();
    for (r, rim) in rims.iter().enumerate() {
        let length = (rim.length() / unit) as f32;
        open_length[sheets.find(rim.face())] += length;
        if let Some(partner) = partners[r].filter(|partner| !is_taken(partners, r, partner)) {
            let other = &rims[partner.rim as usize];
            seams.push(Seam {
                between: [rim.face() as u32, other.face() as u32],
                net: length * partner.confidence * if rim.along().dot(&other.along()) < 0.0 { 1.0 } else { -1.0 },
                total: length,
                smooth: if rim.outward.dot(&other.outward) < -PARALLEL { length } else { 0.0 },
            });
        }
    }
    // Smooth surfaces grow first, so that a crease is judged along its whole length.
    for creases in [false, true] {
        for _round in 0..ROUNDS {
            gather(&mut seams, sheets, &mut open_length);
            let convincing = |seam: &&Seam| {
                let shorter = open_length[seam.between[0] as usize].min(open_length[seam.between[1] as usize]);
                let clear = seam.net.abs() >= CLEAR_MAJORITY * seam.total && seam.net.abs() >= SHARE_OF_RIM * shorter;
                clear && (creases || seam.smooth > 0.5 * seam.total)
            };
            let mut ranked: Vec<&Seam> = seams.iter().filter(convincing).collect();
            if ranked.is_empty() {
                break;
            }
            ranked.par_sort_by(|a, b| b.net.abs().total_cmp(&a.net.abs()));
            let mut has_chosen = vec![false; faces];
            for seam in ranked {
                let [a, b] = seam.between.map(|sheet| sheet as usize);
                let [root_a, root_b] = [a, b].map(|sheet| sheets.find(sheet));
                if !(has_chosen[a] && has_chosen[b]) && sheets.join_oriented(a, b, seam.net < 0.0) {
                    open_length[root_a.min(root_b)] += open_length[root_a.max(root_b)];
                }
                has_chosen[a] = true;
                has_chosen[b] = true;
            }
        }
    }
}
