//! The symmetric matrix of an element, and its products with vectors.

use super::kernels::{Strip, WIDTH, dot, per_vector, read_ahead};
use crate::simd::vectorised;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// A symmetric matrix, as its lower triangle column by column. Clones share it.
#[derive(Clone)]
pub struct Packed {
    size: usize,
    lower: Arc<Vec<f64>>,
}

/// The matrices of each element, which are added up.
pub type Matrices = [SmallVec<[Packed; 2]>];

/// Whether an element has just the matrix that uncut ones share.
pub fn is_uncut(own: &[Packed], full: &Packed) -> bool {
    own.len() == 1 && own[0].identity() == full.identity()
}

impl Packed {
    pub fn new(size: usize, lower: Vec<f64>) -> Self {
        debug_assert_eq!(lower.len(), size * (size + 1) / 2);
        Self { size, lower: Arc::new(lower) }
    }

    /// The matrix of some of its rows and columns, which are given in ascending order.
    pub fn part(&self, rows: &[usize]) -> Self {
        if rows.len() == self.size {
            return self.clone();
        }
        let mut lower = Vec::with_capacity(rows.len() * (rows.len() + 1) / 2);
        for (k, &j) in rows.iter().enumerate() {
            let column = self.column(j);
            lower.extend(rows[k..].iter().map(|&i| column[i - j]));
        }
        Self::new(rows.len(), lower)
    }

    /// From all entries of a symmetric matrix of that size, each times a `factor`.
    pub fn of_square(size: usize, factor: f64, square: &[f64]) -> Self {
        let mut lower = Vec::with_capacity(size * (size + 1) / 2);
        for j in 0..size {
            lower.extend(square[j * size..][j..size].iter().map(|entry| factor * entry));
        }
        Self::new(size, lower)
    }

    pub fn trace(&self) -> f64 {
        (0..self.size).map(|j| self.column(j)[0]).sum()
    }

    /// Column `j` from the diagonal down.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.lower[self.start(j)..][..self.size - j]
    }

    /// The entries before column `j`.
    #[inline(always)]
    fn start(&self, j: usize) -> usize {
        j * (2 * self.size + 1 - j) / 2
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    pub(super) fn entry(&self, i: usize, j: usize) -> f64 {
        self.column(i.min(j))[i.abs_diff(j)]
    }

    /// The same for clones alone.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.lower).addr()
    }

    /// xᵀ K x of each vector, in one pass through the matrix.
    pub fn quadratics(&self, xs: &[Vec<f64>]) -> Vec<f64> {
        let mut joined = Vec::with_capacity(xs.len() * self.size);
        for x in xs {
            joined.extend_from_slice(&x[..self.size]);
        }
        let mut sums = vec![0.0; xs.len()];
        vectorised(
            #[inline(always)]
            || {
                self.add_quadratics::<1>(0..self.odd_columns(), &joined, &mut sums);
                self.add_quadratics::<WIDTH>(self.odd_columns()..self.size, &joined, &mut sums);
            },
        );
        sums
    }

    /// y += K x, for `count` vectors that lie one after another.
    pub(super) fn add_products(&self, count: usize, xs: &[f64], ys: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                self.add_products_of::<1>(0..self.odd_columns(), count, xs, ys);
                self.add_products_of::<WIDTH>(self.odd_columns()..self.size, count, xs, ys);
            },
        );
    }

    /// The columns that fill no strip. They are taken first, which leaves the strips no odd rows.
    #[inline(always)]
    fn odd_columns(&self) -> usize {
        self.size % WIDTH
    }

    /// `W` columns from `j` on: their square on the diagonal, and what is below it.
    #[inline(always)]
    fn strip<const W: usize>(&self, j: usize) -> ([[f64; W]; W], Strip<'_, f64, W>) {
        let mut square = [[0.0; W]; W];
        let mut columns: [&[f64]; W] = [&[]; W];
        let mut rest = &self.lower[self.start(j)..self.start(j + W)];
        read_ahead(rest);
        for c in 0..W {
            let (column, later) = rest.split_at(self.size - j - c);
            rest = later;
            let (top, below) = column.split_at(W - c);
            for (row, &entry) in (c..W).zip(top) {
                square[c][row] = entry;
                square[row][c] = entry;
            }
            columns[c] = below;
        }
        (square, Strip { columns, first: j + W, size: self.size })
    }

    /// The share in xᵀ K x of some columns of the triangle, and of their mirror images.
    #[inline(always)]
    fn add_quadratics<const W: usize>(&self, columns: Range<usize>, xs: &[f64], sums: &mut [f64]) {
        let mut dots = per_vector::<W>(sums.len());
        for j in columns.step_by(W) {
            let (square, below) = self.strip::<W>(j);
            below.dots(xs, &mut dots);
            for (k, (sum, dots)) in sums.iter_mut().zip(&dots).enumerate() {
                let x = &xs[k * self.size + j..][..W];
                for c in 0..W {
                    *sum += x[c] * (2.0 * dots[c] + dot(&square[c], x));
                }
            }
        }
    }

    /// The share in K x of some columns of the triangle, and of their mirror images.
    #[inline(always)]
    fn add_products_of<const W: usize>(&self, columns: Range<usize>, count: usize, xs: &[f64], ys: &mut [f64]) {
        let mut numbers = per_vector::<W>(count);
        let numbers = &mut numbers[..];
        for j in columns.step_by(W) {
            let (square, below) = self.strip::<W>(j);
            below.dots(xs, numbers);
            for (k, numbers) in numbers.iter_mut().enumerate() {
                let x = &xs[k * self.size + j..][..W];
                let y = &mut ys[k * self.size + j..][..W];
                let mut product = *numbers;
                for (column, x) in square.iter().zip(x) {
                    for (product, entry) in product.iter_mut().zip(column) {
                        *product += entry * x;
                    }
                }
                for (y, product) in y.iter_mut().zip(product) {
                    *y += product;
                }
                numbers.copy_from_slice(x);
            }
            below.add_multiples(numbers, ys);
        }
    }
}
