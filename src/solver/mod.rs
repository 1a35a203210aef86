//! Solves symmetric positive definite systems that come as a sum of element matrices. There is no geometry here.

mod cholesky;
mod dissection;
mod iterative;
mod operator;
mod pages;
mod schwarz;
mod subspace;

pub use cholesky::Cholesky;
pub use dissection::Dissection;
pub use iterative::{Iteration, Outcome};
pub use subspace::{Subspace, Weights};

use std::sync::Arc;

/// A symmetric matrix, as its lower triangle column by column. Clones share it.
#[derive(Clone)]
pub struct Packed {
    size: usize,
    lower: Arc<Vec<f64>>,
}

impl Packed {
    pub fn new(size: usize, lower: Vec<f64>) -> Self {
        debug_assert_eq!(lower.len(), size * (size + 1) / 2);
        Self { size, lower: Arc::new(lower) }
    }

    /// Column `j` from the diagonal down.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.lower[j * (2 * self.size + 1 - j) / 2..][..self.size - j]
    }

    #[inline(always)]
    fn entry(&self, i: usize, j: usize) -> f64 {
        self.column(i.min(j))[i.abs_diff(j)]
    }

    /// The same for clones alone.
    fn identity(&self) -> usize {
        Arc::as_ptr(&self.lower).addr()
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self::new(self.size, self.lower.iter().map(|entry| factor * entry).collect())
    }

    /// Whether the sum of the matrices has no eigenvalue below 0, but for round-off.
    pub fn is_semidefinite(sum: &[Self]) -> bool {
        let Some(size) = sum.first().map(|first| first.size) else { return true };
        let entry = |i: usize, j: usize| sum.iter().map(|matrix| matrix.entry(i, j)).sum::<f64>();
        let noise = 1e-13 * (0..size).map(|i| entry(i, i)).fold(0.0, f64::max);
        nalgebra::DMatrix::from_fn(size, size, |i, j| entry(i, j) + if i == j { noise } else { 0.0 })
            .cholesky()
            .is_some()
    }

    /// xᵀ K x.
    pub fn quadratic(&self, x: &[f64]) -> f64 {
        let term = |j: usize| x[j] * (2.0 * dot(self.column(j), &x[j..]) - self.column(j)[0] * x[j]);
        (0..self.size).map(term).sum()
    }
}

/// Whether an element has just the matrix that uncut ones share.
fn is_uncut(own: &[Packed], full: &Packed) -> bool {
    own.len() == 1 && own[0].identity() == full.identity()
}

#[inline(always)]
fn dot<T: Copy + Into<f64>>(a: &[T], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>(), [0.0; 8]);
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|k| sums[k] += a[k].into() * b[k]));
    let [s, t, u, v] = std::array::from_fn(|k| sums[k] + sums[k + 4]);
    (s + u) + (t + v) + a_rest.iter().zip(b_rest).map(|(&a, b)| a.into() * b).sum::<f64>()
}

/// Which unknowns the elements couple. Node `a` stands for the unknowns `block * a` to `block * (a + 1)`.
pub struct Pattern<'a> {
    pub nodes: usize,
    pub block: usize,
    /// Each element's nodes.
    pub elements: Vec<&'a [u32]>,
    /// A place for each element; only their order along each axis matters.
    pub places: Vec<[i64; 3]>,
}

impl Pattern<'_> {
    /// The entries of `x` on an element.
    pub fn gather(&self, element: usize, x: &[f64]) -> Vec<f64> {
        self.elements[element].iter().flat_map(|&a| &x[a as usize * self.block..][..self.block]).copied().collect()
    }
}

/// The matrices of each element, which are added up.
pub type Matrices = [smallvec::SmallVec<[Packed; 2]>];

#[cfg(test)]
mod tests;
