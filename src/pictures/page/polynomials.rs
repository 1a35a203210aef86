//! Solutions for the page. It gets each piece's polynomial, and evaluates it on the surface, on a cut, and under a click.

use super::packing::{BYTES_A_NUMBER, Units, reals, starts, wholes};
use crate::geometry::Vec3;
use crate::pictures::marks;
use crate::pictures::options::Warp;
use crate::results::{self, Measure, NamedField, Solution};
use crate::{Progress, Result};
use rayon::prelude::*;
use serde_json::{Value, json};

/// With more coefficients than this, a page keeps only the pieces at the surface.
const MOST_COEFFICIENTS: usize = 12_000_000;

/// A named field, as `viewer/data.js` describes it.
fn field_data(solution: &Solution, field: NamedField) -> Value {
    let (measure, index) = match field.measure {
        Measure::Component(index) => ("component", index),
        Measure::Length => ("length", 0),
        Measure::Equivalent => ("equivalent", 0),
        Measure::Eigenvalue(index) => ("eigenvalue", index),
    };
    json!({
        "name": field.name,
        "recipes": solution.recipes(field.quantity),
        "measure": measure,
        "index": index,
        "isSigned": field.is_signed(),
    })
}

/// What `viewer/blend.js` needs of the `kept` pieces.
fn blend_data(solution: &Solution, kept: &[u32]) -> Value {
    let blend = solution.blend();
    let pieces = || kept.iter().map(|&piece| piece as usize);
    let place_of = |piece: usize| kept.binary_search(&(piece as u32)).ok().map(|place| place as u32);
    let neighbours = |piece: usize| blend.neighbours(piece).filter_map(place_of);
    json!({
        "band": results::BAND,
        "negligible": results::NEGLIGIBLE,
        "modes": blend.modes(),
        "strengths": reals(pieces().map(|piece| blend.strength(piece))),
        "neighbours": wholes(pieces().flat_map(neighbours)),
        "neighbourStarts": starts(pieces().map(|piece| neighbours(piece).count())),
        "triangles": reals(pieces().flat_map(|piece| blend.triangle(piece))),
        "triangleStarts": starts(pieces().map(|piece| blend.triangle(piece).count())),
    })
}

/// The pieces of one grid that a page holds.
pub struct Kept {
    /// The first of the solutions on them.
    solution: Solution,
    pieces: Vec<u32>,
}

impl Kept {
    /// For a page of so many solutions like this one.
    pub fn new(solution: &Solution, count: usize, progress: &Progress) -> Result<Self> {
        let all = solution.answer.on.pieces().len();
        let mut kept = Self { solution: solution.clone(), pieces: (0..all as u32).collect() };
        if count * kept.coefficients() > MOST_COEFFICIENTS {
            kept.pieces = solution.view(progress)?.surface.pieces.clone();
            kept.pieces.dedup();
        }
        Ok(kept)
    }

    fn coefficients(&self) -> usize {
        let (order, components) = self.solution.series_size();
        self.pieces.len() * order.pow(3) * components
    }

    /// Those that each solution takes.
    pub fn bytes(&self) -> f64 {
        BYTES_A_NUMBER * self.coefficients() as f64
    }

    /// Whether another solution has the same pieces, degrees and laws.
    pub fn serves(&self, other: &Solution) -> bool {
        let [own, theirs] = [&self.solution, other].map(|solution| &solution.answer.on);
        std::sync::Arc::ptr_eq(&own.layout.domain, &theirs.layout.domain)
            && own.options.ambiguous == theirs.options.ambiguous
            && own.ansatz.degree == theirs.ansatz.degree
    }

    fn place_of(&self, piece: u32) -> Option<u32> {
        self.pieces.binary_search(&piece).ok().map(|place| place as u32)
    }

    /// The place among them of the piece at a point of the model.
    pub fn piece_at(&self, p: &Vec3) -> Option<u32> {
        let domain = self.solution.answer.domain();
        self.place_of(domain.probe(&domain.axes().to_grid(p), None).ok()??.0 as u32)
    }

    /// What all solutions on them share.
    pub fn data(&self, units: &Units, progress: &Progress) -> Result<Value> {
        let Self { solution, pieces: kept } = self;
        let pieces = solution.answer.on.pieces();
        let (order, components) = solution.series_size();
        let weights: Vec<Vec<f64>> = kept.par_iter().map(|&piece| solution.series_of_weights(piece as usize)).collect();
        let fields: Vec<Value> = solution.names().fields.iter().map(|&field| field_data(solution, field)).collect();
        let boxes = kept.iter().map(|&piece| &pieces[piece as usize].bounds);
        let axes = solution.answer.domain().axes();
        let on_grid = Units { centre: axes.to_grid(&units.centre), size: units.size };
        let of_points = solution.view(progress)?.surface.pieces.iter().filter_map(|&piece| self.place_of(piece));
        Ok(json!({
            "components": components,
            "order": order,
            "moves": solution.names().motion.is_some(),
            "axes": axes.matrix().as_slice(),
            "blend": blend_data(solution, kept),
            "boxes": on_grid.points(boxes.flat_map(|bounds| [&bounds.low, &bounds.high])),
            "laws": solution.laws(),
            "memberOfPiece": wholes(kept.iter().map(|&piece| pieces[piece as usize].member as u32)),
            "weightStarts": starts(weights.iter().map(Vec::len)),
            "weights": reals(weights.into_iter().flatten()),
            "pieceOfPoint": wholes(of_points),
            "isWhole": kept.len() == pieces.len(),
            "fields": fields,
        }))
    }

    /// One solution on them.
    pub fn frame_data(&self, solution: &Solution, units: &Units, progress: &Progress) -> Result<Value> {
        let kept = &self.pieces;
        let stage = progress.stage("packing the pieces", kept.len());
        let series = stage.map(kept.len(), |k| Ok(solution.legendre_series(kept[k] as usize)))?;
        drop(stage);
        let (sizes, stretches): (Vec<_>, Vec<_>) =
            kept.par_iter().map(|&piece| solution.series_of_free_strain(piece as usize)).unzip();
        let mut spans = serde_json::Map::new();
        for &field in solution.names().fields {
            let span = solution.span(field, progress)?;
            let labels = marks::of_extremes(solution, field, &span);
            let data = json!({
                "range": span.range,
                "extremes": span.extremes.map(|extreme| extreme.value),
                "peak": span.peak_in_words(),
                "labels": Vec::from_iter(labels.iter().map(|label| units.label(label))),
            });
            spans.insert(field.name.into(), data);
        }
        Ok(json!({
            "series": reals(series.into_iter().flatten()),
            "stretchStarts": starts(stretches.iter().map(|own| own.len() / 9)),
            "stretches": reals(stretches.into_iter().flatten()),
            "sizes": reals(sizes.into_iter().flatten()),
            "spans": spans,
            "autoWarp": if solution.names().motion.is_some() { Warp::Auto.factor(solution, progress)? } else { 0.0 },
            "flaw": marks::of_worst_flaw(solution, progress)?.map(|label| units.label(&label)),
        }))
    }
}
