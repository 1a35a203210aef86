//! A flux that is continuous from piece to piece.
//!
//! Near a cell's boundary it is the mean of what the pieces on both sides give, weighted by how firmly each one's
//! material pins its polynomial down at the point. That removes the pattern of the cells, and lets a sliver or the tip of
//! a cusp take its stress from a well-filled neighbour.

use crate::analysis::Answer;
use crate::basis::{Ansatz, Basis, Shape, Space};
use crate::cells::{Ambiguous, Piece};
use crate::geometry::{Aabb, Vec3};
use crate::physics::State;
use nalgebra::{DMatrix, Matrix3};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

/// A piece's weight falls to 0 within this share of its cell's width on either side of the boundary.
pub const BAND: f64 = 0.25;

/// A piece weighs so many times more than one of the level above, since it knows the flux better.
const FINER: f64 = 4.0;

/// Polynomials of this degree tell how firm a piece is. Higher ones rank the pieces alike, at more cost.
const DEGREE: usize = 2;

/// The weight of the rest of the cell, which keeps a sliver's Gram matrix definite.
const FICTITIOUS: f64 = 1e-9;

/// A piece with less than this share of the greatest weight is not asked.
pub const NEGLIGIBLE: f64 = 5e-3;

pub struct Blend {
    /// For each piece, those that it is linked to.
    neighbours: Vec<SmallVec<[u32; 6]>>,
    /// Polynomials that are orthonormal on a whole cell.
    polynomials: Shape,
    /// For each cut piece, the triangle, row by row, that makes them orthonormal on its material.
    on_material: Vec<Option<Vec<f64>>>,
}

/// 1 well within the cell, ½ on its boundary, and 0 from a band's width beyond it.
fn presence(piece: &Piece, p: &Vec3) -> f64 {
    let Aabb { low, high } = &piece.bounds;
    let mut presence = 1.0;
    for axis in 0..3 {
        let depth = (p[axis] - low[axis]).min(high[axis] - p[axis]) / (high[axis] - low[axis]);
        let t = (0.5 + depth / (2.0 * BAND)).clamp(0.0, 1.0);
        presence *= t * t * (3.0 - 2.0 * t);
    }
    presence
}

/// The inverse of the Cholesky factor of the polynomials' Gram matrix on a piece.
fn orthonormaliser(polynomials: &Shape, degree: usize, piece: &Piece, ambiguous: Ambiguous) -> Option<Vec<f64>> {
    let n = polynomials.len();
    let moments = piece.content.moments(ambiguous, 2 * degree + 1).with_fictitious(FICTITIOUS);
    let gram = DMatrix::from_vec(n, n, polynomials.pair_integrals(&moments, [None; 2]));
    let inverse = gram.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(n, n))?;
    Some((0..n).flat_map(|row| (0..=row).map(move |column| (row, column))).map(|at| inverse[at]).collect())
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
        let degree = DEGREE.min(answer.on.ansatz.degree);
        let polynomials = Ansatz { basis: Basis::Legendre, space: Space::Trunk, degree }.derivative_space();
        let of_piece = |piece: &Piece| {
            let is_cut = !piece.content.is_full && !domain.is_glued();
            is_cut.then(|| orthonormaliser(&polynomials, degree, piece, answer.on.options.ambiguous)).flatten()
        };
        Self { neighbours, on_material: domain.pieces.par_iter().map(of_piece).collect(), polynomials }
    }

    pub fn neighbours(&self, piece: usize) -> impl Iterator<Item = usize> {
        self.neighbours[piece].iter().map(|&other| other as usize)
    }

    /// The degrees along each axis of the normed Legendre polynomials that tell how firm a piece is.
    pub fn modes(&self) -> &[[usize; 3]] {
        self.polynomials.functions()
    }

    /// The triangle, row by row, that makes those orthonormal on a piece. Empty if a factor does that.
    pub fn triangle(&self, piece: usize) -> &[f64] {
        self.on_material[piece].as_deref().unwrap_or_default()
    }

    /// The part of a piece's weight that is the same at every point.
    pub fn strength(&self, pieces: &[Piece], piece: usize) -> f64 {
        let own = &pieces[piece];
        let fraction = if self.on_material[piece].is_some() { 1.0 } else { own.content.fraction(Ambiguous::Inside) };
        FINER.powi(own.site.level as i32) * fraction.powi(2)
    }

    /// The greatest square at `p` of a polynomial whose square has the integral 1 on the piece: Christoffel's kernel.
    fn looseness(&self, pieces: &[Piece], piece: usize, p: &Vec3) -> f64 {
        let mut values = SmallVec::<[f64; 20]>::new();
        self.polynomials.evaluate(&pieces[piece].bounds.local(p), |_, value, _| values.push(value));
        let Some(triangle) = &self.on_material[piece] else {
            return values.iter().map(|value| value * value).sum();
        };
        let values = &values[..];
        let mut sum = 0.0;
        for row in 0..values.len() {
            let factors = &triangle[row * (row + 1) / 2..][..=row];
            let mut orthonormal = 0.0;
            for column in 0..=row {
                orthonormal += factors[column] * values[column];
            }
            sum += orthonormal * orthonormal;
        }
        sum
    }

    /// The pieces that have a say at a point of one, with weights that add up to 1.
    pub fn weights(&self, pieces: &[Piece], piece: usize, p: &Vec3) -> Weights {
        // Only what hangs together near the point is reached, so nothing is blended across a gap.
        let mut near: SmallVec<[(usize, f64); 8]> = smallvec![(piece, presence(&pieces[piece], p))];
        let mut next = 0;
        while next < near.len() {
            for other in self.neighbours(near[next].0) {
                if near.iter().all(|known| known.0 != other) {
                    let presence = presence(&pieces[other], p);
                    if presence > 0.0 {
                        near.push((other, presence));
                    }
                }
            }
            next += 1;
        }
        if near.len() == 1 {
            return Weights(smallvec![(piece, 1.0)]);
        }
        for (other, weight) in &mut near {
            *weight *= self.strength(pieces, *other) / self.looseness(pieces, *other, p).powi(2);
        }
        let greatest = near.iter().map(|own| own.1).fold(0.0, f64::max);
        near.retain(|own| own.0 == piece || own.1 > NEGLIGIBLE * greatest);
        let total: f64 = near.iter().map(|own| own.1).sum();
        Weights(near.into_iter().map(|(other, weight)| (other, weight / total)).collect())
    }

    /// The state at a point of a piece.
    pub fn state(&self, answer: &Answer, piece: usize, p: &Vec3) -> State {
        self.weights(answer.on.pieces(), piece, p).state(answer, p)
    }
}

/// Pieces with their shares in the flux at a point. The first holds the point.
pub struct Weights(SmallVec<[(usize, f64); 8]>);

impl Weights {
    /// The state at that point, for any answer on those pieces.
    pub fn state(&self, answer: &Answer, p: &Vec3) -> State {
        let mut value = None;
        let mut flux = Matrix3::zeros();
        for &(piece, weight) in &self.0 {
            let own = answer.state(piece, p);
            value.get_or_insert(own.value);
            flux += own.flux * weight;
        }
        State { value: value.unwrap_or_default(), flux }
    }
}
