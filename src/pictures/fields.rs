//! The colours of a solution's fields.

use crate::Progress;
use crate::error::{self, Result};
use crate::geometry::triangle;
use crate::results::{NamedField, Solution};
use rayon::prelude::*;

/// Viridis, which is perceptually uniform, from 0 to 1.
pub fn colour(fraction: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) }).into_array()
}

/// A field on the points of a solution's surface.
pub struct Colouring {
    pub name: &'static str,
    pub values: Vec<f64>,
    /// The points with the least and the greatest value.
    pub extremes: [usize; 2],
    /// The ends of the colour bar.
    pub range: [f64; 2],
}

/// The share of the area that may lie beyond each end of the colour bar.
const PEAK: f64 = 0.01;

impl Colouring {
    pub fn new(solution: &Solution, field: NamedField, progress: &Progress) -> Result<Self> {
        let view = solution.view(progress)?;
        let values: Vec<f64> = view.states.par_iter().map(|state| field.at(state)).collect();
        let mut areas = vec![0.0; values.len()];
        for t in &view.surface.triangles {
            let area = triangle::area(&t.map(|v| view.surface.points[v as usize]));
            t.iter().for_each(|&v| areas[v as usize] += area);
        }
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.par_sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]).then(a.cmp(&b)));
        let (Some(&least), Some(&greatest)) = (order.first(), order.last()) else {
            return Err(error::Error::geometry("no part of the surface lies in the solution's cells"));
        };
        let tail = PEAK * areas.iter().sum::<f64>();
        let past_tail = |order: &mut dyn Iterator<Item = &usize>| {
            let mut passed = order.scan(0.0, |area, &v| {
                *area += areas[v];
                Some((*area, v))
            });
            values[passed.find(|(area, _)| *area >= tail).map_or(least, |found| found.1)]
        };
        let (low, high) = (past_tail(&mut order.iter()), past_tail(&mut order.iter().rev()));
        // Stress is singular at notches and at the edges of supports, and such a peak would leave all else one colour.
        let is_derivative = field.quantity.is_derivative;
        let end = |extreme: f64, bulk: f64| {
            if is_derivative && (extreme - bulk).abs() > 0.5 * (high - low) { bulk } else { extreme }
        };
        let [low, high] = [end(values[least], low), end(values[greatest], high)];
        // Round-off in a uniform field must not fill the bar.
        let scale = view.states.iter().flat_map(field.quantity.components).map(f64::abs).fold(0.0, f64::max);
        let margin = (if scale > 0.0 { 1e-5 * scale } else { 1.0 } - (high - low)).max(0.0) / 2.0;
        Ok(Self { name: field.name, values, extremes: [least, greatest], range: [low - margin, high + margin] })
    }
}
