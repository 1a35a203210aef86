//! Warnings of what can be solved, but is most likely not what was meant.

use super::answer::Answer;
use super::applied::Applied;
use super::problem::Problem;
use crate::cells::{Ambiguous, Facet, surface};
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result, text};
use rayon::prelude::*;

/// An area is far too small if it is below this share of the surface, and below the second of the wall's square.
///
/// The first alone would blame a sound pad on a large sheet, and the second a sound one on a solid block.
const OF_SURFACE: f64 = 5e-5;
const OF_WALL: f64 = 0.1;

/// Heat often enters through a small spot.
const OF_SURFACE_FOR_HEAT: f64 = 1e-5;

/// Linear theory takes a turn for a shift along the tangent. At this angle, in radians, that is off by a tenth.
const LARGE_TURN: f64 = 0.2;

/// No common solid but a rubber is elastic up to this strain, and a rubber is not linear.
const LARGE_STRAIN: f64 = 0.05;

/// Turn and strain count as what this share of the volume exceeds, so that a singular place does not decide.
const SHARE_OF_VOLUME: f64 = 0.02;

/// Warns of a problem's material, and of its surfaces.
pub fn check_problem(problem: &Problem, all: &[Applied], progress: &Progress) -> Result<()> {
    let has_symmetry = all.iter().any(|own| own.is_support() && own.condition.term.role().prescribes() != [true; 3]);
    for applied in all.iter().filter(|_| !has_symmetry) {
        if let Some(force) = applied.term.left_to_symmetry() {
            progress.warn(&format!(
                "{} is half a bore, so its pressure also has the sideways resultant {}; a half model needs a `slide` \
                 on its plane of symmetry to take that",
                applied.condition.on,
                text::point(&force)
            ));
        }
    }
    for doubt in problem.material.doubts(problem.body.model().bounds().diagonal()) {
        progress.warn(&doubt);
    }
    let [whole, wall] = surface::area_and_thickness(&problem.body, progress)?;
    let share = if problem.physics() == Physics::Heat { OF_SURFACE_FOR_HEAT } else { OF_SURFACE };
    for condition in &problem.conditions {
        let area: f64 = condition.facets(&problem.body, progress)?.iter().map(Facet::area).sum();
        if area < share * whole && area < OF_WALL * wall * wall {
            progress.warn(&format!(
                "`{}` acts on an area of just {}, of {} in all, so the result is that of a pinprick; does {} pick a \
                 single triangle, or only graze the surface?",
                condition.name,
                text::digits(area, 2),
                text::digits(whole, 2),
                condition.on
            ));
        }
    }
    Ok(())
}

/// A size at the middle of a piece.
struct Reading {
    size: f64,
    volume: f64,
    at: Vec3,
}

/// The reading that `SHARE_OF_VOLUME` exceeds.
fn nearly_greatest(mut readings: Vec<Reading>) -> Option<Reading> {
    let mut left = SHARE_OF_VOLUME * readings.iter().map(|reading| reading.volume).sum::<f64>();
    readings.par_sort_by(|a, b| b.size.total_cmp(&a.size));
    readings.into_iter().find(|reading| {
        left -= reading.volume;
        left <= 0.0
    })
}

/// Warns of an answer that has left linear theory behind.
pub fn check_linearity(answer: &Answer, progress: &Progress) {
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
        // The energy knows of bending too, which leaves the middle of a piece unstrained.
        let strain = (2.0 * answer.energies[piece].body.max(0.0) / (problem.law.modulus * volume)).sqrt();
        [turn, strain, value.norm()].map(|size| Reading { size, volume, at })
    };
    let mut by_kind: [Vec<Reading>; 3] = Default::default();
    for readings in (0..answer.on.pieces().len()).into_par_iter().map(read).collect::<Vec<_>>() {
        by_kind.iter_mut().zip(readings).for_each(|(all, reading)| all.push(reading));
    }
    let [Some(turn), Some(strain), Some(shift)] = by_kind.map(nearly_greatest) else { return };
    let size = problem.body.model().bounds().diagonal();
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
