//! A flux that is continuous from piece to piece.
//!
//! Near a cell's boundary it is the mean of what the pieces on both sides give, weighted by how well each is filled.
//! That removes the pattern of the cells, and lets a nearly empty piece take its stress from a neighbour.

use crate::analysis::Answer;
use crate::cells::{Ambiguous, Piece};
use crate::geometry::Vec3;
use crate::physics::State;
use nalgebra::Matrix3;
use smallvec::{SmallVec, smallvec};

/// A piece's weight falls to 0 within this share of its cell's width on either side of the boundary. Farther out its
/// polynomial soon means nothing.
const BAND: f64 = 0.125;

/// A piece weighs so many times more than one of the level above, since it knows the flux better.
const FINER: f64 = 4.0;

pub struct Blend {
    /// For each piece, those that it is linked to.
    neighbours: Vec<SmallVec<[u32; 6]>>,
    weights: Vec<f64>,
}

/// 1 well within the cell, ½ on its boundary, and 0 from a band's width beyond it.
fn presence(piece: &Piece, p: &Vec3) -> f64 {
    let step = |local: f64| {
        let t = (0.5 + (1.0 - local.abs()) / (4.0 * BAND)).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    };
    piece.bounds.local(p).map(step).product()
}

impl Blend {
    pub fn new(answer: &Answer) -> Self {
        let domain = answer.domain();
        let mut neighbours = vec![SmallVec::new(); domain.pieces.len()];
        // The paper's quadrature keeps the paper's results.
        for [first, second] in domain.links(Ambiguous::Vote).filter(|_| !domain.is_glued()) {
            neighbours[first].push(second as u32);
            neighbours[second].push(first as u32);
        }
        let weight =
            |piece: &Piece| piece.content.fraction(answer.on.options.ambiguous) * FINER.powi(piece.site.level as i32);
        Self { neighbours, weights: domain.pieces.iter().map(weight).collect() }
    }

    pub fn neighbours(&self, piece: usize) -> impl Iterator<Item = usize> {
        self.neighbours[piece].iter().map(|&other| other as usize)
    }

    /// The state at a point of a piece, for any answer on the same pieces.
    pub fn state(&self, answer: &Answer, piece: usize, p: &Vec3) -> State {
        let pieces = answer.on.pieces();
        let own = answer.state(piece, p);
        // Only what hangs together near the point has a say, so nothing is blended across a gap.
        let mut near: SmallVec<[(usize, f64); 8]> = smallvec![(piece, presence(&pieces[piece], p))];
        let mut next = 0;
        while next < near.len() {
            for other in self.neighbours(near[next].0) {
                let presence = presence(&pieces[other], p);
                if presence > 0.0 && near.iter().all(|known| known.0 != other) {
                    near.push((other, presence));
                }
            }
            next += 1;
        }
        let mut flux = Matrix3::zeros();
        let mut total = 0.0;
        for &(other, presence) in &near {
            let weight = presence * self.weights[other];
            flux += if other == piece { own.flux } else { answer.state(other, p).flux } * weight;
            total += weight;
        }
        if near.len() > 1 && total > 0.0 { State { flux: flux / total, ..own } } else { own }
    }
}
