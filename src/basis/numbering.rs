//! Numbers the functions of either basis over the pieces of a domain.

use super::ansatz::{Ansatz, Basis};
use super::functions::Functions;
use super::{bspline, hierarchic};
use crate::cells::{Ambiguous, Domain};
use crate::geometry::Vec3;
use crate::{Progress, Result};
use rustc_hash::FxHashMap;

/// A group with less than this share of a cell's material is a mere corner, and gluing it changes little.
const CORNER: f64 = 0.01;

/// The functions on the pieces, which hang together as they do if the ambiguous regions count as `ambiguous` says.
pub fn number(domain: &Domain, ansatz: Ansatz, ambiguous: Ambiguous, progress: &Progress) -> Result<Functions> {
    match ansatz.basis {
        Basis::Legendre => hierarchic::functions(domain, ansatz, ambiguous, progress),
        Basis::BSpline => bspline::functions(domain, ansatz, ambiguous, progress),
    }
}

/// A place at which one function would span a gap, if it had not been split.
pub fn find_gap(domain: &Domain, functions: &Functions) -> Option<Vec3> {
    let mut material = vec![0.0; functions.count()];
    for (number, piece) in domain.pieces.iter().enumerate() {
        for &function in functions.numbers(number) {
            material[function as usize] += piece.content.fraction(Ambiguous::Vote);
        }
    }
    // At each anchor, the most material in one group. The gap is worst where a second group has the most.
    let mut fullest = FxHashMap::default();
    let mut worst = None;
    let mut most = CORNER;
    for (anchor, own) in functions.anchors.iter().zip(material) {
        let Some(place) = anchor.place else { continue };
        let other: &mut f64 = fullest.entry((anchor.level, place.map(f64::to_bits))).or_default();
        if own.min(*other) > most {
            most = own.min(*other);
            worst = Some((anchor.level, place));
        }
        *other = own.max(*other);
    }
    let (level, place) = worst?;
    let cells = domain.grid.cells();
    let at = domain.grid.bounds.at([0, 1, 2].map(|axis| place[axis] / (cells[axis] << level) as f64));
    Some(domain.axes().to_model(&at))
}
