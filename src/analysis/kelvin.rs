//! Checks of a problem with radiation: its temperatures must be absolute, and its constant in the model's units.

use super::applied::Applied;
use super::problem::Problem;
use crate::geometry::{Axes, polygon};
use crate::physics::{Convection, Exchange, Support, below_absolute_zero};
use crate::{Progress, Result, text};
use std::any::Any;
use std::ops::RangeInclusive;

/// Few surroundings are so cold in kelvin, and most are so warm in degrees Celsius.
const ROOM_IN_CELSIUS: RangeInclusive<f64> = 10.0..=60.0;
/// Stefan and Boltzmann's constant in W/(m² K⁴), and the share by which a rounded one may differ.
const SIGMA: f64 = 5.67e-8;
const ROUNDED: f64 = 0.02;
/// A body that is wider than so many units is rarely in metres, and one that is narrower than the second rarely in millimetres.
const LARGE_IN_METRES: f64 = 20.0;
const SMALL_IN_MILLIMETRES: f64 = 0.5;

/// Refuses a prescribed or an ambient temperature below absolute zero. One in time counts as it is at the start.
pub fn check_values(problem: &Problem, all: &[Applied], axes: &Axes) -> Result<()> {
    for applied in all.iter().filter(|_| problem.radiates()) {
        let term: &dyn Any = applied.term.as_ref();
        for (_, facet) in applied.footprint.facets() {
            let p = axes.to_model(&polygon::middle(&facet.polygon));
            let temperature = match (term.downcast_ref::<Support>(), term.downcast_ref::<Convection>()) {
                (Some(support), _) => support.value.at(&p)?.x,
                (_, Some(convection)) => convection.ambient.at(&p)?,
                _ => break,
            };
            if temperature < 0.0 {
                let what = format!("the value of `{}` on {}", applied.condition.name, applied.condition.on);
                return Err(below_absolute_zero(&what, temperature));
            }
        }
    }
    Ok(())
}

/// Warns of values that look like those of other units, on a body of that `size`.
pub fn check_units(problem: &Problem, size: f64, progress: &Progress) {
    for exchange in problem.conditions.iter().filter_map(|condition| Exchange::of(condition.term.as_ref())) {
        let Some(sigma) = exchange.sigma else { continue };
        if let Some(ambient) = exchange.ambient.constant().filter(|ambient| ROOM_IN_CELSIUS.contains(ambient)) {
            progress.warn(&format!(
                "the surroundings radiate as at {} K; if degrees Celsius are meant, add 273.15 to every temperature",
                text::number(ambient)
            ));
        }
        let is_near = |known: f64| (sigma / known - 1.0).abs() < ROUNDED;
        let (own, other, proper) = if is_near(SIGMA) && size > LARGE_IN_METRES {
            ("metres", "millimetres", "5.67e-11")
        } else if is_near(1e-3 * SIGMA) && size < SMALL_IN_MILLIMETRES {
            ("millimetres", "metres", "5.67e-8")
        } else {
            continue;
        };
        let size = text::digits(size, 2);
        progress
            .warn(&format!("`sigma` is that for {own}, and the body is {size} across; with {other} it is {proper}"));
    }
}
