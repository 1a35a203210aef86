//! A hierarchic basis of one degree less, as it lies within the one that was solved.

use super::assembly::System;
use super::discretisation::Discretisation;
use super::options::SolveOptions;
use crate::basis::Basis;
use crate::solver::{self, Packed};
use rayon::prelude::*;

pub fn is_nested(options: &SolveOptions) -> bool {
    options.basis == Basis::Legendre && options.degree > 1
}

/// The options of the solution that one with these is compared with.
pub fn other_options(options: &SolveOptions) -> SolveOptions {
    options.with_degree(if options.degree > 1 { options.degree - 1 } else { 2 })
}

/// For each of an element's unknowns that the lower degree has too, its place in the element.
fn lower_rows(on: &Discretisation, element: usize) -> Vec<usize> {
    let components = on.components();
    let mut rows = Vec::new();
    for (a, &function) in on.functions_of(element).iter().enumerate() {
        if !on.functions.anchors[function as usize].is_highest {
            rows.extend(a * components..(a + 1) * components);
        }
    }
    rows
}

pub fn lower_system(on: &Discretisation, system: &System) -> System {
    let (kinds, examples) = solver::classes(system.full.iter().map(|full| full.as_ref().map(Packed::identity)));
    let lower_full = |&(piece, _): &(usize, usize)| Some(system.full[piece].as_ref()?.part(&lower_rows(on, piece)));
    let of_kind: Vec<Option<Packed>> = examples.par_iter().map(lower_full).collect();
    let full: Vec<Option<Packed>> = kinds.into_iter().map(|kind| of_kind[kind].clone()).collect();
    let of_piece = |piece: usize| {
        let rows = lower_rows(on, piece);
        let shared = system.full[piece].as_ref().map(Packed::identity);
        let part = |matrix: &Packed| match &full[piece] {
            Some(full) if shared == Some(matrix.identity()) => full.clone(),
            _ => matrix.part(&rows),
        };
        system.matrices[piece].iter().map(part).collect()
    };
    let matrices = (0..full.len()).into_par_iter().map(of_piece).collect();
    System { matrices, full, betas: system.betas.clone(), couplings: system.couplings.clone() }
}

/// For each unknown of the lower degree, its number in the higher. Both number their functions in one order.
fn embedding(on: &Discretisation) -> Vec<usize> {
    let components = on.components();
    let kept = on.functions.anchors.iter().enumerate().filter(|(_, anchor)| !anchor.is_highest);
    kept.flat_map(|(function, _)| function * components..(function + 1) * components).collect()
}

/// The part of a right-hand side that the lower degree has.
pub fn restricted(on: &Discretisation, values: &[f64]) -> Vec<f64> {
    embedding(on).into_iter().map(|unknown| values[unknown]).collect()
}

/// A solution of the lower degree as one of the higher.
pub fn embedded(on: &Discretisation, lower: &[f64]) -> Vec<f64> {
    let mut u = vec![0.0; on.unknowns()];
    for (unknown, &value) in embedding(on).into_iter().zip(lower) {
        u[unknown] = value;
    }
    u
}

/// For each piece, ½ a(e, e) of the difference e between a solution and one of the lower degree.
pub fn gains(on: &Discretisation, system: &System, u: &[f64], lower: &[f64]) -> Vec<f64> {
    let difference: Vec<f64> = u.iter().zip(embedded(on, lower)).map(|(own, lower)| own - lower).collect();
    let pattern = on.pattern();
    let gain = |piece: usize| system.matrices[piece][0].quadratics(&[pattern.gather(piece, &difference)])[0] / 2.0;
    (0..on.pieces().len()).into_par_iter().map(|piece| gain(piece).max(0.0)).collect()
}
