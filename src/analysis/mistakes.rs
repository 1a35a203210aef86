//! Warnings of what can be solved, but is most likely not what was meant.

use super::applied::Applied;
use super::problem::Problem;
use crate::cells::{Domain, Facet, Seams, surface};
use crate::physics::Physics;
use crate::{Progress, Result, text};

/// An area is far too small if it is below this share of the surface, and below the second of the wall's square.
///
/// The first alone would blame a sound pad on a large sheet, and the second a sound one on a solid block.
const OF_SURFACE: f64 = 5e-5;
const OF_WALL: f64 = 0.1;

/// Heat often enters through a small spot.
const OF_SURFACE_FOR_HEAT: f64 = 1e-5;

/// No two solids in one part differ in stiffness by more than steel and a soft foam do, unless one is a rubber.
const STIFFNESS_RATIO: f64 = 2.5e5;
/// Less than this share of a joint is not worth a word if it is left out.
const OF_JOINT: f64 = 0.01;
/// A gap that lies aslant in the grid puts the stress beside it off by about the square of its share of a cell.
const WIDE_GAP: f64 = 0.3;
const ALONG_AXIS: f64 = 0.999;

fn check_materials(problem: &Problem, progress: &Progress) -> Result<()> {
    let size = problem.body.core(progress)?.bounds().diagonal();
    for doubt in problem.makeup.media().flat_map(|medium| medium.stated.plain().doubts(size)) {
        progress.warn(&doubt);
    }
    let solids = || problem.makeup.media().map(|medium| medium.stated.plain()).filter(|own| !own.is_rubber());
    let softest = solids().filter_map(|own| own.young).fold(f64::INFINITY, f64::min);
    let stiffest = solids().filter_map(|own| own.young).fold(0.0, f64::max);
    if problem.physics() == Physics::Elasticity && stiffest > STIFFNESS_RATIO * softest {
        progress.warn(&format!(
            "young {} and young {} differ more than steel and foam do; are both in one unit?",
            text::number(stiffest),
            text::number(softest)
        ));
    }
    Ok(())
}

/// Warns of parts and joints that the cells do not hold as they are.
pub fn check_joints(domain: &Domain, seams: &Seams, progress: &Progress) {
    let structure = &domain.structure;
    for name in structure.members.covered.iter().map(|&part| &structure.members.names[part]) {
        progress.warn(&format!("the part `{name}` lies wholly within others, which keep all its material"));
    }
    for (&joint, (missed, at)) in &seams.missed {
        let share = missed / structure.joints[joint].area;
        if share > OF_JOINT {
            let [share, name, at] = [text::percent(share), structure.name_of(joint), domain.name_of(at)];
            progress.warn(&format!("{share} of {name} has no material behind it, as near {at}, and is left out"));
        }
    }
    for seam in &seams.all {
        let cell = &domain.pieces[seam.pieces[0]].bounds;
        let is_wide = structure.joints[seam.joint].gap.min(domain.gap_in(cell)) > WIDE_GAP * cell.size().min();
        if is_wide && seam.facets.iter().any(|facet| facet.normal.amax() < ALONG_AXIS) {
            return progress.warn(&format!(
                "{} bridges a gap that is wide beside the cells near {}, so the stress there is unsure; close the gap in \
                 the model, or fill it with a part of its own",
                structure.name_of(seam.joint),
                domain.name_of(&cell.centre())
            ));
        }
    }
}

/// Warns of a problem's materials, and of its surfaces.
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
    check_materials(problem, progress)?;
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
