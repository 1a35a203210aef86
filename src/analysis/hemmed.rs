//! Finds cells that supports hem in. Their edges can hardly move, and an odd degree adds little but functions on edges: so it
//! gives the answer of the degree before, and their difference says nothing of the error.

use super::answer::Answer;
use crate::Progress;
use crate::cells::{Ambiguous, Piece};
use crate::physics::Role;
use nalgebra::Matrix3;

/// Supports hold a side of a piece if they cover this share of its mean section.
const COVERED: f64 = 0.9;

/// With less than this share of the energy such pieces are merely those of a held stub, or the corners of a finer grid.
const MOST: f64 = 0.5;

/// The lowest function that lies on a cell's face and leaves its edges at rest.
const ON_FACE: [usize; 3] = [2, 2, 0];

/// For each piece, the sum of area × n nᵀ over its supports. Its eigenvectors are the directions that they face, and its
/// eigenvalues their areas: so a single wall faces one way, however it lies in the grid.
fn facings(answer: &Answer) -> Vec<Matrix3<f64>> {
    let components = answer.on.components();
    let mut facings = vec![Matrix3::zeros(); answer.energies.len()];
    for support in answer.on.layout.applied.iter().filter(|own| !own.held[..components].contains(&false)) {
        for (piece, facet) in support.footprint.facets() {
            facings[piece] += facet.normal * facet.normal.transpose() * facet.area();
        }
    }
    facings
}

/// Whether a piece is held in two directions: at both ends of each, or at one if it has no functions on its faces.
fn is_hemmed(answer: &Answer, piece: &Piece, facing: &Matrix3<f64>) -> bool {
    if *facing == Matrix3::zeros() {
        return false;
    }
    let degree = answer.domain().grid.degree_at(piece.site, answer.on.options.degree);
    let ends = if degree < answer.on.ansatz.degree_of(&ON_FACE) { 1.0 } else { 2.0 };
    let principal = facing.symmetric_eigen();
    let mut held_directions = 0;
    for (direction, &area) in principal.eigenvectors.column_iter().zip(&principal.eigenvalues) {
        let width = direction.component_mul(&piece.bounds.size()).norm();
        let section = piece.volume(Ambiguous::Vote) / width;
        if area > ends * COVERED * section {
            held_directions += 1;
        }
    }
    held_directions >= 2
}

/// The share of the energy that is in such pieces.
fn hemmed_share(answer: &Answer) -> f64 {
    let facings = facings(answer);
    let mut hemmed = 0.0;
    let mut whole = 0.0;
    for (number, piece) in answer.on.pieces().iter().enumerate() {
        whole += answer.energies[number].body;
        if is_hemmed(answer, piece, &facings[number]) {
            hemmed += answer.energies[number].body;
        }
    }
    if whole > 0.0 { hemmed / whole } else { 0.0 }
}

/// Warns if such cells make the answer.
pub fn check(answer: &Answer, progress: &Progress) {
    if hemmed_share(answer) > MOST {
        progress.warn(
            "too few cells lie between the supports, so the result may be far off, and its stated error too; use more \
             cells across, or leave out `cells`",
        );
    }
}

/// The same for a static answer. One that prescribed values alone drive has those on its edges.
pub fn check_if_loaded(answer: &Answer, progress: &Progress) {
    let has_surface_loads = answer.on.layout.applied.iter().any(|own| own.term.role() == Role::Load);
    if has_surface_loads || !answer.problem().volume_loads.is_empty() {
        check(answer, progress);
    }
}
