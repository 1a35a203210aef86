//! Warnings of what can be solved, but is most likely not what was meant.

use super::applied::Applied;
use super::problem::Problem;
use crate::cells::{Facet, surface};
use crate::physics::Physics;
use crate::{Progress, Result, text};

/// An area is far too small if it is below this share of the surface, and below the second of the wall's square.
///
/// The first alone would blame a sound pad on a large sheet, and the second a sound one on a solid block.
const OF_SURFACE: f64 = 5e-5;
const OF_WALL: f64 = 0.1;

/// Heat often enters through a small spot.
const OF_SURFACE_FOR_HEAT: f64 = 1e-5;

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
    for doubt in problem.material.doubts(problem.body.core(progress)?.bounds().diagonal()) {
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
