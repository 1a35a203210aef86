//! An element's matrix while its terms are added up.

use crate::simd::vectorised;
use crate::solver::Packed;

/// One square over the element's functions for each pair of components.
pub struct Blocks {
    functions: usize,
    components: usize,
    /// Of the pair (c, d), only c ≤ d is kept: the rest follows by symmetry.
    squares: Vec<Vec<f64>>,
}

impl Blocks {
    pub fn new(functions: usize, components: usize) -> Self {
        let mut squares = Vec::with_capacity(components * components);
        for c in 0..components {
            for d in 0..components {
                squares.push(vec![0.0; if c <= d { functions * functions } else { 0 }]);
            }
        }
        Self { functions, components, squares }
    }

    /// Adds `factor` × `square` between components `c` and `d`. The caller adds its mirror image too.
    pub fn add(&mut self, [c, d]: [usize; 2], factor: f64, square: &[f64]) {
        let sums = &mut self.squares[c * self.components + d];
        vectorised(
            #[inline(always)]
            || {
                for (sum, value) in sums.iter_mut().zip(square) {
                    *sum += factor * value;
                }
            },
        );
    }

    /// The lower triangle, with the components of each function next to each other.
    pub fn pack(&self) -> Packed {
        match self.components {
            1 => self.interleave::<1>(),
            _ => self.interleave::<3>(),
        }
    }

    /// `M` is the number of components, as a constant so that the inner loop is unrolled.
    fn interleave<const M: usize>(&self) -> Packed {
        let n = self.functions;
        let mut lower = vec![0.0; n * M * (n * M + 1) / 2];
        let mut rest = &mut lower[..];
        for b in 0..n {
            for d in 0..M {
                let (column, later) = rest.split_at_mut((n - b) * M - d);
                rest = later;
                for c in 0..M {
                    // The entries of component c, from the diagonal down.
                    let first = b + usize::from(c < d);
                    let entries = column.iter_mut().skip((first - b) * M + c - d).step_by(M);
                    if d <= c {
                        entries.zip(&self.squares[d * M + c][b * n + first..]).for_each(|(to, from)| *to = *from);
                    } else {
                        let square = &self.squares[c * M + d];
                        entries.zip(first..n).for_each(|(to, a)| *to = square[a * n + b]);
                    }
                }
            }
        }
        Packed::new(n * M, lower)
    }
}

pub fn transposed(square: &[f64], n: usize) -> Vec<f64> {
    let mut mirror_image = Vec::with_capacity(n * n);
    for a in 0..n {
        mirror_image.extend((0..n).map(|b| square[b * n + a]));
    }
    mirror_image
}
