//! An element's matrix while its terms are added up.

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
        for (sum, value) in self.squares[c * self.components + d].iter_mut().zip(square) {
            *sum += factor * value;
        }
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
        let mut lower = Vec::with_capacity(n * M * (n * M + 1) / 2);
        for b in 0..n {
            for d in 0..M {
                let entry = |a: usize, c: usize| {
                    if d <= c { self.squares[d * M + c][b * n + a] } else { self.squares[c * M + d][a * n + b] }
                };
                lower.extend((d..M).map(|c| entry(b, c)));
                for a in b + 1..n {
                    lower.extend_from_slice(&std::array::from_fn::<f64, M, _>(|c| entry(a, c)));
                }
            }
        }
        Packed::new(n * M, lower)
    }
}

pub fn transposed(square: &[f64], n: usize) -> Vec<f64> {
    (0..n).flat_map(|a| (0..n).map(move |b| square[b * n + a])).collect()
}
