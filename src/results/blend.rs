//! A flux that is continuous from piece to piece.
//!
//! Near a cell's boundary it is the mean of what the pieces on both sides give, weighted by how firmly each one's
//! material pins its polynomial down at the point. That removes the pattern of the cells, and lets a sliver or the tip of
//! a cusp take its stress from a well-filled neighbour.

use crate::Result;
use crate::analysis::{Answer, Expanded};
use crate::basis::{Ansatz, Basis, Shape, Space};
use crate::cells::{Ambiguous, Piece};
use crate::geometry::Vec3;
use crate::physics::State;
use crate::progress::Stage;
use crate::simd::vectorised;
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

/// Room for those polynomials, in whole vector registers.
const ROOM: usize = 20;

type Column = [f64; ROOM];

pub struct Blend {
    /// For each piece, those that it is linked to.
    neighbours: Vec<SmallVec<[u32; 6]>>,
    /// Polynomials that are orthonormal on a whole cell.
    polynomials: Shape,
    voices: Vec<Voice>,
}

/// What a piece's weight at a point is made of.
struct Voice {
    centre: Vec3,
    /// 2 over the cell's edges.
    stretch: Vec3,
    /// The part that is the same at every point.
    strength: f64,
    /// The columns of the triangle that makes the polynomials orthonormal on its material. Empty if a factor does that.
    triangle: Vec<Column>,
}

impl Voice {
    /// A point in its cell's reference cube.
    fn local(&self, p: &Vec3) -> Vec3 {
        (p - self.centre).component_mul(&self.stretch)
    }

    /// 1 well within the cell, ½ on its boundary, and 0 from a band's width beyond it.
    fn presence(&self, p: &Vec3) -> f64 {
        let local = self.local(p);
        let mut presence = 1.0;
        for axis in 0..3 {
            let depth = (1.0 - local[axis].abs()) / 2.0;
            let t = (0.5 + depth / (2.0 * BAND)).clamp(0.0, 1.0);
            presence *= t * t * (3.0 - 2.0 * t);
        }
        presence
    }

    /// The greatest square at `p` of a polynomial whose square has the integral 1 on the piece: Christoffel's kernel.
    fn looseness(&self, modes: &[[usize; 3]], p: &Vec3) -> f64 {
        let normed = |x: f64| [0.5f64.sqrt(), 1.5f64.sqrt() * x, 2.5f64.sqrt() * (1.5 * x * x - 0.5)];
        let local = self.local(p);
        let [x, y, z]: [[f64; DEGREE + 1]; 3] = [normed(local.x), normed(local.y), normed(local.z)];
        let values = modes.iter().map(|&[i, j, k]| x[i] * y[j] * z[k]);
        if self.triangle.is_empty() {
            return values.map(|value| value * value).sum();
        }
        vectorised(
            #[inline(always)]
            || {
                let mut orthonormal = [0.0; ROOM];
                for (column, value) in self.triangle.iter().zip(values) {
                    for row in 0..ROOM {
                        orthonormal[row] += column[row] * value;
                    }
                }
                orthonormal.iter().map(|value| value * value).sum()
            },
        )
    }
}

/// The inverse of the Cholesky factor of the polynomials' Gram matrix on a piece.
fn orthonormaliser(polynomials: &Shape, degree: usize, piece: &Piece, ambiguous: Ambiguous) -> Option<Vec<Column>> {
    let n = polynomials.len();
    let moments = piece.content.moments(ambiguous, 2 * degree + 1).with_fictitious(FICTITIOUS);
    let gram = DMatrix::from_vec(n, n, polynomials.pair_integrals(&moments, [None; 2]));
    let inverse = gram.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(n, n))?;
    let padded = |column: usize| std::array::from_fn(|row| if row < n { inverse[(row, column)] } else { 0.0 });
    Some((0..n).map(padded).collect())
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
            let triangle =
                is_cut.then(|| orthonormaliser(&polynomials, degree, piece, answer.on.options.ambiguous)).flatten();
            let fraction = if triangle.is_some() { 1.0 } else { piece.content.fraction(Ambiguous::Inside) };
            Voice {
                centre: piece.bounds.centre(),
                stretch: piece.bounds.size().map(|edge| 2.0 / edge),
                strength: FINER.powi(piece.site.level as i32) * fraction.powi(2),
                triangle: triangle.unwrap_or_default(),
            }
        };
        Self { neighbours, voices: domain.pieces.par_iter().map(of_piece).collect(), polynomials }
    }

    pub fn neighbours(&self, piece: usize) -> impl Iterator<Item = usize> {
        self.neighbours[piece].iter().map(|&other| other as usize)
    }

    /// The degrees along each axis of the normed Legendre polynomials that tell how firm a piece is.
    pub fn modes(&self) -> &[[usize; 3]] {
        self.polynomials.functions()
    }

    /// The triangle, row by row, that makes those orthonormal on a piece. Empty if a factor does that.
    pub fn triangle(&self, piece: usize) -> impl Iterator<Item = f64> {
        let columns = &self.voices[piece].triangle;
        (0..columns.len()).flat_map(move |row| columns[..=row].iter().map(move |column| column[row]))
    }

    /// The part of a piece's weight that is the same at every point.
    pub fn strength(&self, piece: usize) -> f64 {
        self.voices[piece].strength
    }

    /// The pieces that have a say at a point of one, with weights that add up to 1.
    pub fn weights(&self, piece: usize, p: &Vec3) -> Weights {
        // Only what hangs together near the point is reached, so nothing is blended across a gap.
        let mut near: SmallVec<[(usize, f64); 8]> = smallvec![(piece, self.voices[piece].presence(p))];
        let mut next = 0;
        while next < near.len() {
            for other in self.neighbours(near[next].0) {
                let presence = self.voices[other].presence(p);
                if presence > 0.0 && near.iter().all(|known| known.0 != other) {
                    near.push((other, presence));
                }
            }
            next += 1;
        }
        if near.len() == 1 {
            return Weights(smallvec![(piece, 1.0)]);
        }
        for (other, weight) in &mut near {
            let voice = &self.voices[*other];
            *weight *= voice.strength / voice.looseness(self.modes(), p).powi(2);
        }
        let greatest = near.iter().map(|own| own.1).fold(0.0, f64::max);
        near.retain(|own| own.0 == piece || own.1 > NEGLIGIBLE * greatest);
        let total: f64 = near.iter().map(|own| own.1).sum();
        near.iter_mut().for_each(|own| own.1 /= total);
        Weights(near)
    }

    /// The state at a point of a piece.
    pub fn state(&self, answer: &Answer, piece: usize, p: &Vec3) -> State {
        self.weights(piece, p).mean(|piece| answer.state(piece, p))
    }

    /// The states at many points, each of its piece.
    pub fn states(&self, answer: &Answer, pieces: &[u32], points: &[Vec3], stage: &Stage<'_>) -> Result<Vec<State>> {
        let expanded = Expanded::new(answer);
        stage.map(points.len(), |k| Ok(self.weights(pieces[k] as usize, &points[k]).state(&expanded, &points[k])))
    }
}

/// Pieces with their shares in the flux at a point. The first holds the point.
pub struct Weights(SmallVec<[(usize, f64); 8]>);

impl Weights {
    /// The state at that point, for any answer on those pieces.
    pub fn state(&self, answer: &Expanded<'_>, p: &Vec3) -> State {
        self.mean(|piece| answer.state(piece, p))
    }

    fn mean(&self, state_of: impl Fn(usize) -> State) -> State {
        let mut value = None;
        let mut flux = Matrix3::zeros();
        for &(piece, weight) in &self.0 {
            let own = state_of(piece);
            value.get_or_insert(own.value);
            flux += own.flux * weight;
        }
        State { value: value.unwrap_or_default(), flux }
    }
}
