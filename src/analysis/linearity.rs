//! Whether an answer is small enough for linear theory.

use super::answer::Answer;
use crate::cells::{Ambiguous, Piece};
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, text};
use rayon::prelude::*;

/// Linear theory takes a turn for a shift along the tangent. At this angle, in radians, that is off by a tenth.
const LARGE_TURN: f64 = 0.2;

/// No common solid but a rubber is elastic up to this strain, and a rubber is not linear.
pub const LARGE_STRAIN: f64 = 0.05;

/// Turn and strain count as what this share of the volume exceeds, so that a singular place does not decide.
const SHARE_OF_VOLUME: f64 = 0.02;

/// A size at the middle of a piece.
struct Reading {
    size: f64,
    volume: f64,
    at: Vec3,
}

/// The reading that `SHARE_OF_VOLUME` exceeds.
fn nearly_greatest(mut readings: Vec<Reading>) -> Option<Reading> {
    let mut left = SHARE_OF_VOLUME * readings.iter().map(|reading| reading.volume).sum::<f64>();
    // Round-off must not choose among the places of an even strain, so sizes count to three digits.
    let rounded = |reading: &Reading| (1e3 * reading.size.ln()).round();
    readings.par_sort_by(|a, b| rounded(b).total_cmp(&rounded(a)));
    readings.into_iter().find(|reading| {
        left -= reading.volume;
        left <= 0.0
    })
}

/// A piece's strain in the mean square. The energy knows of bending too, which leaves its middle unstrained.
fn strain_of(answer: &Answer, piece: usize) -> f64 {
    let volume = answer.on.pieces()[piece].volume(Ambiguous::Inside);
    (2.0 * answer.energies[piece].body.max(0.0) / (answer.on.layout.modulus_of(piece) * volume)).sqrt()
}

/// The strain times some `factor` of each piece, as far as more than singular places reach it.
pub fn nearly_greatest_strain(answer: &Answer, factor: impl Fn(usize) -> f64) -> f64 {
    let read = |(piece, own): (usize, &Piece)| Reading {
        size: strain_of(answer, piece) * factor(piece),
        volume: own.volume(Ambiguous::Inside),
        at: own.bounds.centre(),
    };
    nearly_greatest(answer.on.pieces().iter().enumerate().map(read).collect()).map_or(0.0, |reading| reading.size)
}

/// Warns of an answer that has left linear theory behind.
pub fn check(answer: &Answer, progress: &Progress) {
    let problem = answer.problem();
    if problem.physics() != Physics::Elasticity || answer.is_unstrained() {
        return;
    }
    let axes = answer.domain().axes();
    let read = |piece: usize| {
        let own = &answer.on.pieces()[piece];
        let at = own.centroid(Ambiguous::Inside);
        let (value, gradient) = answer.value_and_gradient(piece, &at);
        let gradient = gradient * axes.matrix().transpose();
        let volume = own.volume(Ambiguous::Inside);
        let turn = (gradient - gradient.transpose()).norm() / 8f64.sqrt();
        [turn, strain_of(answer, piece), value.norm()].map(|size| Reading { size, volume, at })
    };
    let mut by_kind: [Vec<Reading>; 3] = Default::default();
    for readings in (0..answer.on.pieces().len()).into_par_iter().map(read).collect::<Vec<_>>() {
        by_kind.iter_mut().zip(readings).for_each(|(all, reading)| all.push(reading));
    }
    let [Some(turn), Some(strain), Some(shift)] = by_kind.map(nearly_greatest) else { return };
    let size = answer.domain().bounds.diagonal();
    let (what, at) = if shift.size > size && !problem.is_moved() {
        (format!("the body moves by {} times its own size", text::digits(shift.size / size, 2)), shift.at)
    } else if turn.size > LARGE_TURN {
        (format!("the body turns by {}°", text::digits(turn.size.to_degrees(), 2)), turn.at)
    } else if strain.size > LARGE_STRAIN {
        (format!("the strain is {}", text::percent(strain.size)), strain.at)
    } else {
        return;
    };
    progress.warn(&format!(
        "{what} near {}, which is too much for linear theory; are the loads and Young's modulus in one system of \
         units, and do the supports hold the body firmly?",
        answer.domain().name_of(&at)
    ));
}
