//! The numbers by which a solution can be coloured, and the colours.

use crate::Progress;
use crate::analysis::{Solution, Stress};
use crate::error::{self, Result};
use crate::geometry::{Vec3, triangle};
use nalgebra::Matrix3;
use rayon::prelude::*;

/// A name, and its number from the value u and the flux C ∇u. The page's `fields.js` has the same ones.
pub type Field = (&'static str, fn(&Vec3, &Matrix3<f64>) -> f64);

const ELASTIC: [Field; 13] = [
    ("von_mises", |_, s| Stress(*s).von_mises()),
    ("displacement", |u, _| u.norm()),
    ("ux", |u, _| u.x),
    ("uy", |u, _| u.y),
    ("uz", |u, _| u.z),
    ("xx", |_, s| s.m11),
    ("yy", |_, s| s.m22),
    ("zz", |_, s| s.m33),
    ("xy", |_, s| s.m12),
    ("yz", |_, s| s.m23),
    ("xz", |_, s| s.m13),
    ("max_principal", |_, s| Stress(*s).principal()[0]),
    ("min_principal", |_, s| Stress(*s).principal()[2]),
];

const THERMAL: [Field; 5] = [
    ("temperature", |u, _| u.x),
    ("flux", |_, q| q.row(0).norm()),
    ("qx", |_, q| -q.m11),
    ("qy", |_, q| -q.m12),
    ("qz", |_, q| -q.m13),
];

pub fn all(solution: &Solution) -> &'static [Field] {
    if solution.problem().physics.components() == 1 { &THERMAL } else { &ELASTIC }
}

pub fn named(solution: &Solution, name: Option<&str>) -> Result<Field> {
    let fields = all(solution);
    let found = fields.iter().find(|field| name.is_none_or(|name| name == field.0));
    found.copied().ok_or_else(|| error::unknown("field", name.unwrap_or(""), fields.iter().map(|field| field.0)))
}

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
    pub fn new(solution: &Solution, (name, measure): Field, progress: &Progress) -> Result<Self> {
        let view = solution.view(progress)?;
        let values: Vec<f64> = view.results.par_iter().map(|(value, flux)| measure(value, flux)).collect();
        let mut areas = vec![0.0; values.len()];
        for t in &view.triangles {
            let area = triangle::area(&t.map(|v| view.points[v as usize]));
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
        let is_derivative = measure(&Vec3::new(1.0, 2.0, 3.0), &Matrix3::zeros()) == 0.0;
        let end = |extreme: f64, bulk: f64| {
            if is_derivative && (extreme - bulk).abs() > 0.5 * (high - low) { bulk } else { extreme }
        };
        let [low, high] = [end(values[least], low), end(values[greatest], high)];
        // Round-off in a uniform field must not fill the bar.
        let scale =
            view.results.iter().map(|(u, flux)| if is_derivative { flux.amax() } else { u.amax() }).fold(0.0, f64::max);
        let margin = (if scale > 0.0 { 1e-5 * scale } else { 1.0 } - (high - low)).max(0.0) / 2.0;
        Ok(Self { name, values, extremes: [least, greatest], range: [low - margin, high + margin] })
    }
}
