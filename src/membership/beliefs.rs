//! The way that a model is believed to turn each face: its own word, with scattered flips put right by the neighbours.

use super::layers;
use super::stitching::Partner;
use crate::geometry::Sets;
use crate::model::{Mesh, Rim};
use rayon::prelude::*;

/// Half the log-odds that the model turns a face the right way, and the certainty, as a tanh, that a neighbour is a true one.
const TRUST_IN_FACE: f32 = 0.6;
const TRUST_IN_PAIR: f32 = 0.97;

/// A belief beyond this needs several faces to agree.
pub const SURE: f32 = 0.9;

/// Neighbours pass on what they believe so many times, which reaches past any cluster of flips.
const ROUNDS: usize = 16;

/// Two neighbours, and whether they run the same way along their common side or crack, as the mesh lists them.
pub type Pair = ([usize; 2], bool);

pub fn pairs(mesh: &Mesh, rims: &[Rim], partners: &[Option<Partner>]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for sides in mesh.edges.iter() {
        if let [first, second] = *sides {
            pairs.push(([first as usize / 3, second as usize / 3], mesh.edges.clash(first, second)));
        }
    }
    // Where parts meet, the nearest rim may as well be that of the mate.
    let layer = layers::typical(&layers::cracks(rims, partners)) as f32;
    for (number, partner) in partners.iter().enumerate() {
        let partner = partner.filter(|partner| partner.rival > layer);
        let is_mutual =
            |other: &usize| *other > number && partners[*other].is_some_and(|back| back.rim as usize == number);
        if let Some(other) = partner.map(|partner| partner.rim as usize).filter(is_mutual) {
            let clashes = rims[number].along().dot(&rims[other].along()) > 0.0;
            pairs.push(([rims[number].face(), rims[other].face()], clashes));
        }
    }
    pairs
}

/// How likely the front of each face is its outer side, from -1 to 1: the model's word, with scattered flips put right
/// by belief propagation.
pub fn beliefs(mesh: &Mesh, pairs: &[Pair]) -> Vec<f32> {
    // Plain odds multiply, which spares the logarithms. A face has three neighbours, so they stay in range.
    let of_model = libm::expf(2.0 * TRUST_IN_FACE);
    let given: Vec<f32> = mesh.model_turn.iter().map(|&turn| of_model.powi(turn.into())).collect();
    let mut odds = given.clone();
    // What each face of a pair is told by the other.
    let mut told = vec![[1f32; 2]; pairs.len()];
    for _ in 0..ROUNDS {
        told.par_iter_mut().zip(pairs).with_min_len(1024).for_each(|(told, &(faces, clashes))| {
            let trust = if clashes { -TRUST_IN_PAIR } else { TRUST_IN_PAIR };
            let message = |from: usize| {
                let agreement = trust * belief_of(odds[faces[from]], told[from]);
                (1.0 + agreement) / (1.0 - agreement)
            };
            *told = [message(1), message(0)];
        });
        odds.copy_from_slice(&given);
        for (told, (faces, _)) in told.iter().zip(pairs) {
            odds[faces[0]] *= told[0];
            odds[faces[1]] *= told[1];
        }
    }
    let belief = |(odds, turn): (f32, &i8)| if *turn == 0 { 0.0 } else { belief_of(odds, 1.0) };
    odds.into_iter().zip(&mesh.model_turn).map(belief).collect()
}

/// From -1 to 1, for these odds without one of their factors.
fn belief_of(odds: f32, without: f32) -> f32 {
    (odds - without) / (odds + without)
}

/// The sheets of a surface whose walls were taken out, turned as the model is believed to turn them.
///
/// One scrap of a wall that is left may tie a cavity's shell to the outer one, the wrong way round.
pub fn sheets_as_heard(mesh: &Mesh, rims: &[Rim], partners: &[Option<Partner>]) -> Sets {
    let pairs = pairs(mesh, rims, partners);
    let beliefs = beliefs(mesh, &pairs);
    let mut connected = mesh.edges.connected(beliefs.len());
    for (rim, partner) in rims.iter().zip(partners) {
        partner.iter().for_each(|partner| _ = connected.join(rim.face(), rims[partner.rim as usize].face()));
    }
    let mut sheets = Sets::new(beliefs.len());
    let mut first_sure = vec![None; beliefs.len()];
    for face in (0..beliefs.len()).filter(|&face| beliefs[face].abs() > SURE) {
        let first: usize = *first_sure[connected.find(face)].get_or_insert(face);
        sheets.join_oriented(face, first, beliefs[face] * beliefs[first] < 0.0);
    }
    for (faces, clashes) in pairs {
        sheets.join_oriented(faces[0], faces[1], clashes);
    }
    sheets
}
