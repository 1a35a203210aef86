//! The error of temperatures at a surface from which heat has had little time to spread.
//!
//! A polynomial of degree p spreads that heat over 1 / (p + 1)² of its cell at least. If the true layer is thinner, the surface
//! is too cool at every degree, and two degrees differ by far less than that.

use super::answer::Answer;
use crate::Result;
use crate::geometry::polygon;
use crate::physics::Support;
use std::any::Any;
use std::f64::consts::FRAC_2_SQRT_PI;

/// For each piece, in kelvin. `other` has another degree, and the loads have been as they are for the time `elapsed`.
pub fn errors(own: &Answer, other: &Answer, elapsed: f64) -> Result<Vec<f64>> {
    let layout = &own.on.layout;
    let domain = own.domain();
    let mut errors = vec![0f64; domain.pieces.len()];
    for applied in &layout.applied {
        let support = (applied.term.as_ref() as &dyn Any).downcast_ref::<Support>();
        for (&piece, facets) in &applied.footprint.on_pieces {
            let Some(facet) = facets.iter().max_by(|a, b| a.area().total_cmp(&b.area())) else {
                continue;
            };
            let p = polygon::middle(&facet.polygon);
            let in_model = domain.axes().to_model(&p);
            let cell = &domain.pieces[piece];
            let functions = (domain.grid.degree_at(cell.site, own.on.options.degree) + 1) as f64;
            let depth = (layout.modulus_of(piece) / layout.medium_of(piece).inertia_at(&in_model)? * elapsed).sqrt();
            // The true rise of the surface under a steady flux, over the one that the polynomial has.
            let ratio = FRAC_2_SQRT_PI * cell.bounds.size().dot(&facet.normal.abs()) / (functions * functions * depth);
            if ratio <= 1.0 {
                continue;
            }
            let [temperature, others] = [own, other].map(|answer| answer.value_and_gradient(piece, &p).0.x);
            let error = match support {
                Some(support) => (support.value.at(&in_model)?.x - temperature).abs(),
                None => (ratio - 1.0) * (temperature - others).abs() * functions * functions / (2.0 * functions - 1.0),
            };
            errors[piece] = errors[piece].max(error);
        }
    }
    Ok(errors)
}
