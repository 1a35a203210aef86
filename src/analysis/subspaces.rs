//! What the iterative solver needs to know of the basis: each element's block, and two subspaces to solve directly.

use super::discretisation::Discretisation;
use crate::basis::{Basis, Functions};
use crate::geometry::Sets;
use crate::solver::{Pattern, Subspace, Weights};
use smallvec::SmallVec;

/// The coarse space is made coarser until its factor takes no more bytes than this for each unknown, and the second.
const COARSE_BYTES: f64 = 700.0;
const SMALL_FACTOR: f64 = 1e6;

pub struct Subspaces {
    /// For each element, the functions of its own level.
    pub blocks: Vec<Vec<u32>>,
    /// The coarse space, which carries what is smooth, and the fringe.
    pub spaces: [Subspace; 2],
}

/// One function's part in a coarse one: the coarse vertex, and the coarse function's value at the fine one's place.
struct Share {
    vertex: [i64; 3],
    weight: f64,
}

/// The shares of all functions one after another, and where those of each start.
fn shares(functions: &Functions, stride: i64) -> (Vec<Share>, Vec<usize>) {
    let mut shares = Vec::new();
    let mut starts = vec![0];
    for anchor in &functions.anchors {
        if let Some(place) = anchor.place {
            let place = place.map(|c| c / stride as f64);
            for corner in 0..8 {
                let vertex = [0, 1, 2].map(|axis| place[axis] as i64 + (corner >> axis & 1));
                let weight = (0..3).map(|axis| 1.0 - (place[axis] - vertex[axis] as f64).abs()).product();
                if weight > 0.0 {
                    shares.push(Share { vertex, weight });
                }
            }
        }
        starts.push(shares.len());
    }
    (shares, starts)
}

/// Trilinear functions on every `stride`-th plane of the grid, by their values at the functions' places.
///
/// Each is split like the fine ones, or it would glue again what they keep apart.
fn trilinear(on: &Discretisation, pattern: &Pattern<'_>, stride: i64) -> Subspace {
    let functions = &on.functions;
    let (shares, starts) = shares(functions, stride);
    let shares_of = |function: usize| starts[function]..starts[function + 1];
    let mut sets = Sets::new(shares.len());
    // A seam joins none, so that a coarse function can kink and slide there.
    for element in &pattern.elements[..on.pieces().len()] {
        let mut firsts: SmallVec<[usize; 27]> = SmallVec::new();
        for share in element.iter().flat_map(|&function| shares_of(function as usize)) {
            match firsts.iter().find(|&&first| shares[first].vertex == shares[share].vertex) {
                Some(&first) => _ = sets.join(first, share),
                None => firsts.push(share),
            }
        }
    }
    let (coarse, _) = sets.labels();
    let weights_of = |function: usize| shares_of(function).map(|share| (coarse[share], shares[share].weight)).collect();
    Subspace::new(pattern, (0..functions.count()).map(weights_of).collect::<Vec<Weights>>(), stride)
}

fn coarse(on: &Discretisation, pattern: &Pattern<'_>) -> Subspace {
    // On a refined grid a vertex mode is added to those above it, so its coefficient is not the value at its place.
    if on.layout.domain.grid.is_refined() {
        return Subspace::of_nodes(pattern, on.functions.anchors.iter().map(|anchor| anchor.place.is_some()));
    }
    let most_bytes = SMALL_FACTOR + COARSE_BYTES * (pattern.nodes * pattern.block) as f64;
    let widest = on.layout.domain.grid.cells().into_iter().max().unwrap_or(1) as i64;
    let mut stride = if on.ansatz.basis == Basis::BSpline { on.ansatz.degree.max(2) as i64 } else { 1 };
    loop {
        let space = trilinear(on, pattern, stride);
        // Many separate parts keep their own coarse functions at any stride.
        if space.dissection.bytes() <= most_bytes || stride >= widest {
            return space;
        }
        stride += 1 + stride / 3;
    }
}

/// Functions that lie on small cuts alone are nearly dependent along whole rows of cells, which no block sees, and the
/// stiff terms of a support or a joint lock the coarse space. Both form a thin layer that is cheap to factorise.
fn fringe(on: &Discretisation, pattern: &Pattern<'_>, blocks: &[Vec<u32>]) -> Subspace {
    let well_filled = (0.2 + 0.1 * on.ansatz.degree as f64).clamp(0.5, 0.95);
    let mut is_fringe = vec![true; pattern.nodes];
    for (piece, block) in on.pieces().iter().zip(blocks) {
        if piece.content.fraction(on.options.ambiguous) >= well_filled {
            block.iter().for_each(|&function| is_fringe[function as usize] = false);
        }
    }
    for support in on.layout.applied.iter().filter(|applied| applied.is_support()) {
        for &piece in support.footprint.on_pieces.keys() {
            on.functions.numbers(piece).iter().for_each(|&function| is_fringe[function as usize] = true);
        }
    }
    for &function in on.of_seams.iter().flatten() {
        is_fringe[function as usize] = true;
    }
    Subspace::of_nodes(pattern, is_fringe.into_iter())
}

impl Subspaces {
    pub fn new(on: &Discretisation, pattern: &Pattern<'_>) -> Self {
        let mut blocks = Vec::with_capacity(on.pieces().len());
        for (number, piece) in on.pieces().iter().enumerate() {
            let is_own = |function: &u32| on.functions.anchors[*function as usize].level == piece.site.level;
            blocks.push(on.functions.numbers(number).iter().copied().filter(is_own).collect());
        }
        blocks.resize(pattern.elements.len(), Vec::new());
        let spaces = rayon::join(|| coarse(on, pattern), || fringe(on, pattern, &blocks));
        Self { blocks, spaces: spaces.into() }
    }
}
