//! What the iterative solver needs to know of the basis: each cell's block, and two subspaces to solve directly.

use super::{Layout, SolveOptions};
use crate::cells::{Basis, Functions};
use crate::solver::{Pattern, Subspace, Weights};
use rustc_hash::FxHashMap;

/// The coarse space is made coarser until its factor takes no more bytes than this for each unknown.
const COARSE_BYTES: f64 = 700.0;

pub struct Levels {
    /// For each cell, the functions of its own level.
    pub blocks: Vec<Vec<u32>>,
    /// The coarse space, which carries what is smooth, and the rim.
    pub subspaces: [Subspace; 2],
}

/// Trilinear functions on every `stride`-th plane of the grid, by their values at the functions' places.
fn trilinear(functions: &Functions, pattern: &Pattern<'_>, stride: i64) -> Subspace {
    let (mut numbers, mut weights) = (FxHashMap::default(), vec![Weights::new(); functions.count]);
    for (weights, place) in
        weights.iter_mut().zip(&functions.anchors).filter_map(|(weights, anchor)| Some((weights, anchor.place?)))
    {
        let place = place.map(|c| c / stride as f64);
        for at in (0..8).map(|corner| [0, 1, 2].map(|axis| place[axis] as i64 + (corner >> axis & 1))) {
            let (weight, next) =
                ((0..3).map(|axis| 1.0 - (place[axis] - at[axis] as f64).abs()).product(), numbers.len() as u32);
            weights.extend((weight > 0.0).then(|| (*numbers.entry(at).or_insert(next), weight)));
        }
    }
    Subspace::new(pattern, weights, stride)
}

fn coarse(layout: &Layout, functions: &Functions, options: &SolveOptions, pattern: &Pattern<'_>) -> Subspace {
    // On a refined grid a vertex mode is added to those above it, so its coefficient is not the value at its place.
    if layout.domain.grid.is_refined() {
        return Subspace::of_nodes(pattern, functions.anchors.iter().map(|anchor| anchor.place.is_some()));
    }
    let mut stride = if options.basis == Basis::BSpline { options.degree.max(2) as i64 } else { 1 };
    loop {
        let space = trilinear(functions, pattern, stride);
        if space.dissection.bytes() <= 1e6 + COARSE_BYTES * (functions.count * pattern.block) as f64 {
            return space;
        }
        stride += 1 + stride / 3;
    }
}

impl Levels {
    pub fn new(layout: &Layout, functions: &Functions, options: &SolveOptions, pattern: &Pattern<'_>) -> Self {
        let cells = &layout.domain.cells;
        let own = |c: usize| {
            pattern.elements[c]
                .iter()
                .copied()
                .filter(|&a| functions.anchors[a as usize].level == cells[c].site.level)
                .collect()
        };
        let blocks: Vec<Vec<u32>> = (0..cells.len()).map(own).collect();
        // Functions that lie on small cuts alone are nearly dependent along whole rows of cells, which no block sees,
        // and the stiff terms of a support lock the coarse space. Both form a thin layer that is cheap to factorise.
        let (well_filled, mut is_rim) =
            ((0.2 + 0.1 * options.degree as f64).clamp(0.5, 0.95), vec![true; functions.count]);
        for c in (0..cells.len()).filter(|&c| cells[c].content.fraction(options.ambiguous) >= well_filled) {
            blocks[c].iter().for_each(|&a| is_rim[a as usize] = false);
        }
        for c in (0..cells.len()).filter(|&c| layout.patches[c].iter().any(|patch| patch.held.contains(&true))) {
            pattern.elements[c].iter().for_each(|&a| is_rim[a as usize] = true);
        }
        let subspaces = rayon::join(
            || coarse(layout, functions, options, pattern),
            || Subspace::of_nodes(pattern, is_rim.into_iter()),
        );
        Self { blocks, subspaces: subspaces.into() }
    }
}
