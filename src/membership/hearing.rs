//! Hears the model's own orientation where flaws have entangled parts that touch.
//!
//! Cracks and welds join a face of one part to its mate's neighbours, and the geometry then turns one part inside out.
//! A model that is turned consistently but for scattered faces knows better.

use super::sheet::Sheet;
use super::stitching::Partner;
use crate::geometry::{Sets, triangle};
use crate::model::{Mesh, Rim};
use rayon::prelude::*;

/// Faces that the model turns alike are trusted if they have this share of the area. Fewer may be flipped by a flaw.
const TRUSTED: f64 = 0.01;

/// The trusted faces must have this share together. The others follow their neighbours, in so many rounds.
const MOSTLY: f64 = 0.6;
const ROUNDS: usize = 4;

/// The geometry is in doubt if it turns this share of the area otherwise than the rest of its sheet is turned, or if
/// sheets branch along this share of the diagonal.
const DISAGREEING: f64 = 0.002;
const BRANCHING: f64 = 0.5;

/// The winding number is taken at so many points of the surface. It is ½ there, or 0 or 1 where two faces touch.
const SAMPLES: usize = 40;
const OFF: f64 = 0.15;

/// At this share of them it may be anything, as it is beside a flaw.
const STRAY: f64 = 0.15;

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
            pairs.push((
                [rims[number].face(), rims[other].face()],
                rims[number].along().dot(&rims[other].along()) > 0.0,
            ));
        }
    }
    pairs
}

/// The model's sign of each face, with scattered flips put right; 0 for one that it says nothing of.
fn signs(mesh: &Mesh, pairs: &[Pair], areas: &[f64]) -> Option<Vec<i8>> {
    let turn = &mesh.model_turn;
    let like = |sign: i8, clashes: bool| if clashes { -sign } else { sign };
    let mut alike = Sets::new(turn.len());
    for &([a, b], _) in pairs.iter().filter(|&&([a, b], clashes)| turn[a] != 0 && turn[b] == like(turn[a], clashes)) {
        alike.join(a, b);
    }
    let (labels, count) = alike.labels();
    let mut sizes = vec![0.0; count];
    labels.iter().zip(areas).for_each(|(&label, area)| sizes[label as usize] += area);
    let total: f64 = areas.iter().sum();
    if sizes.iter().filter(|&&size| size >= TRUSTED * total).sum::<f64>() < MOSTLY * total {
        return None;
    }
    let mut factors: Vec<i8> = sizes.iter().map(|&size| i8::from(size >= TRUSTED * total)).collect();
    for _ in 0..ROUNDS {
        let mut votes = vec![0i32; count];
        for &([a, b], clashes) in pairs {
            for [own, other] in [[a, b], [b, a]] {
                votes[labels[own] as usize] +=
                    i32::from(turn[own] * like(turn[other] * factors[labels[other] as usize], clashes));
            }
        }
        factors
            .iter_mut()
            .zip(votes)
            .filter(|(factor, _)| **factor == 0)
            .for_each(|(factor, vote)| *factor = vote.signum() as i8);
    }
    Some(turn.iter().zip(labels).map(|(turn, label)| turn * factors[label as usize]).collect())
}

fn is_in_doubt(mesh: &Mesh, sheets: &mut Sets, signs: &[i8], areas: &[f64], size: f64) -> bool {
    let mut by_sheet = vec![[0.0; 2]; signs.len()];
    for face in (0..signs.len()).filter(|&face| signs[face] != 0) {
        let (sheet, is_flipped) = sheets.find_oriented(face);
        by_sheet[sheet][usize::from(is_flipped == (signs[face] > 0))] += areas[face];
    }
    let disagreeing: f64 = by_sheet.iter().map(|[with, against]| with.min(*against)).sum();
    let branching: f64 =
        mesh.edges.iter().filter(|sides| sides.len() > 2).map(|sides| Rim::new(mesh, sides[0]).length()).sum();
    disagreeing > DISAGREEING * areas.iter().sum::<f64>() || branching > BRANCHING * size
}

/// Whether the faces bound a body as they are turned, or all the other way.
fn bounds_body(mesh: &Mesh, signs: &[i8]) -> bool {
    let sheet = Sheet((0..).zip(signs.iter().copied()).filter(|&(_, sign)| sign != 0).collect());
    let way = sheet.volume(mesh).signum();
    let samples = sheet.samples(mesh, SAMPLES);
    let windings: Vec<f64> =
        samples.par_iter().map(|own| way * sheet.winding(mesh, &own.point, Some(own.face))).collect();
    let share = |is_counted: &dyn Fn(f64) -> bool| {
        windings.iter().filter(|&&own| is_counted(own)).count() as f64 / SAMPLES as f64
    };
    let is_stray = |winding: f64| winding < -OFF || (winding - (2.0 * winding).round() / 2.0).abs() > OFF;
    share(&is_stray) <= STRAY
        && share(&|winding| winding < -2.0 * OFF) == 0.0
        && share(&|winding| winding > 0.5 - OFF) > MOSTLY
}

/// The `sheets`, with all that the model turns consistently made one, if the geometry leaves doubt and the model none.
pub fn overruled(mesh: &Mesh, mut sheets: Sets, rims: &[Rim], partners: &[Option<Partner>], size: f64) -> Sets {
    // Where there is no crack, the junctions tell all.
    if rims.is_empty() {
        return sheets;
    }
    let areas: Vec<f64> =
        (0..mesh.faces.len()).into_par_iter().map(|face| triangle::area(&mesh.triangle(face))).collect();
    let Some(signs) = signs(mesh, &pairs(mesh, rims, partners), &areas) else { return sheets };
    if !is_in_doubt(mesh, &mut sheets, &signs, &areas, size) || !bounds_body(mesh, &signs) {
        return sheets;
    }
    let mut heard = Sets::new(signs.len());
    let mut first_heard = None;
    for face in (0..signs.len()).filter(|&face| signs[face] != 0) {
        let first = *first_heard.get_or_insert(face);
        heard.join_oriented(face, first, signs[face] != signs[first]);
    }
    // The others keep together only what the geometry has joined side by side.
    for ([a, b], clashes) in
        pairs(mesh, rims, partners).into_iter().filter(|&([a, b], _)| signs[a] == 0 && signs[b] == 0)
    {
        if sheets.find(a) == sheets.find(b) {
            heard.join_oriented(a, b, clashes);
        }
    }
    heard
}
