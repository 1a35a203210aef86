//! A sum of small dense matrices, each on some nodes, applied to vectors without ever being assembled.

use super::kernels::{Strip, WIDTH, per_vector, read_ahead};
use super::packed::Packed;
use super::pattern::Incidence;
use crate::simd::vectorised;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;
use smallvec::SmallVec;
use std::ops::Range;

/// From so many uses on, a matrix is kept in full and applied to many vectors at once.
pub const MANY: usize = 8;
/// The most terms that go into one product. Fewer leave faer's kernel short of work, and more leave the cache.
const BATCH: usize = 48;
/// The most batches in a thread's task. They are unequal, so long tasks leave a thread idle at the end.
const BATCHES_A_TASK: usize = 16;
/// The nodes whose sums make a task. Fewer do not repay it.
const NODES_A_TASK: usize = 1024;

/// WᵀW, from a lower triangular W in single precision. However W is rounded, that stays positive definite.
#[derive(Default)]
pub struct Root {
    size: usize,
    /// The rows of W, in strips. Zeros make those of a strip equally long, and fill up the last strip.
    rows: Vec<f32>,
    /// The square of what W was divided by: single precision has a narrow range, and units are the user's.
    scale: f64,
}

impl Root {
    /// `w` must have zeros above its diagonal.
    pub fn new(w: MatRef<'_, f64>) -> Self {
        let size = w.nrows();
        let greatest = w.norm_max();
        let length = |row: usize| (row + 1).next_multiple_of(WIDTH).min(size);
        let entries = (0..size.next_multiple_of(WIDTH)).map(length).sum();
        let mut rows = Vec::with_capacity(entries);
        for i in 0..size {
            rows.extend((0..length(i)).map(|j| (w[(i, j)] / greatest) as f32));
        }
        rows.resize(entries, 0.0);
        Self { size, rows, scale: greatest * greatest }
    }

    /// y += WᵀW x, for `count` vectors that lie one after another.
    fn add_products(&self, count: usize, xs: &[f64], ys: &mut [f64]) {
        let mut factors = per_vector::<WIDTH>(count);
        let factors = &mut factors[..];
        vectorised(
            #[inline(always)]
            || {
                let mut rest = &self.rows[..];
                for first in (0..self.size).step_by(WIDTH) {
                    let length = (first + WIDTH).min(self.size);
                    read_ahead(&rest[..WIDTH * length]);
                    let mut columns: [&[f32]; WIDTH] = [&[]; WIDTH];
                    for column in &mut columns {
                        (*column, rest) = rest.split_at(length);
                    }
                    let transposed = Strip { columns, first: 0, size: self.size };
                    transposed.dots(xs, factors);
                    for factor in factors.as_flattened_mut() {
                        *factor *= self.scale;
                    }
                    transposed.add_multiples(factors, ys);
                }
            },
        );
    }
}

pub enum Dense {
    /// A sum of symmetric matrices.
    Sum(SmallVec<[Packed; 2]>),
    Root(Root),
    Full(Mat<f64>),
}

impl Dense {
    /// `xs` and `ys` hold vectors of `size` one after another.
    fn apply(&self, size: usize, xs: &[f64], ys: &mut [f64]) {
        let count = xs.len() / size;
        match self {
            Self::Sum(matrices) => {
                ys.fill(0.0);
                for matrix in matrices {
                    matrix.add_products(count, xs, ys);
                }
            }
            Self::Root(root) => {
                ys.fill(0.0);
                root.add_products(count, xs, ys);
            }
            Self::Full(matrix) => {
                let xs = MatRef::from_column_major_slice(xs, size, count);
                let ys = MatMut::from_column_major_slice_mut(ys, size, count);
                matmul(ys, Accum::Replace, matrix, xs, 1.0, Par::Seq);
            }
        }
    }
}

/// A matrix, and the terms that it is applied to at once.
struct Batch {
    matrix: usize,
    terms: Range<usize>,
}

pub struct Operator<'a> {
    block: usize,
    matrices: Vec<Dense>,
    /// The nodes of each term, with the terms of one matrix together.
    lists: Vec<&'a [u32]>,
    batches: Vec<Batch>,
    incidence: Incidence,
    /// The nodes of all terms before each one.
    offsets: Vec<usize>,
    /// Term by term, its product with each vector. Each has its own place, so that threads change no sum's order.
    products: Vec<f64>,
}

impl<'a> Operator<'a> {
    /// The sum of `matrices[kinds[e]]` on the nodes `lists[e]`. A node has one unknown or three.
    pub fn new(nodes: usize, block: usize, lists: &[&'a [u32]], kinds: &[usize], matrices: Vec<Dense>) -> Self {
        debug_assert!(block == 1 || block == 3);
        let mut order: Vec<usize> = (0..lists.len()).filter(|&e| !lists[e].is_empty()).collect();
        order.sort_by_key(|&e| kinds[e]);
        let mut batches = Vec::new();
        let mut done = 0;
        for batch in order.chunk_by(|&a, &b| kinds[a] == kinds[b]).flat_map(|same| same.chunks(BATCH)) {
            batches.push(Batch { matrix: kinds[batch[0]], terms: done..done + batch.len() });
            done += batch.len();
        }
        let lists: Vec<&[u32]> = order.into_iter().map(|e| lists[e]).collect();
        let mut offsets = vec![0];
        for (term, list) in lists.iter().enumerate() {
            offsets.push(offsets[term] + list.len());
        }
        let incidence = Incidence::new(nodes, &lists);
        Self { block, matrices, lists, batches, incidence, offsets, products: Vec::new() }
    }

    /// y = K x for each pair of vectors, in one pass through the matrices.
    pub fn apply(&mut self, xs: &[&[f64]], ys: &mut [Vec<f64>]) {
        if self.block == 1 {
            self.multiply::<1>(xs);
            self.add_up::<1>(ys);
        } else {
            self.multiply::<3>(xs);
            self.add_up::<3>(ys);
        }
    }

    /// Fills in the products.
    fn multiply<const M: usize>(&mut self, xs: &[&[f64]]) {
        let Self { matrices, lists, batches, offsets, products, .. } = self;
        let per_node = xs.len() * M;
        let needed = per_node * offsets[lists.len()];
        if products.len() < needed {
            *products = vec![0.0; needed];
        }
        let mut rest = &mut products[..];
        let mut shares = Vec::with_capacity(batches.len());
        for Batch { terms, .. } in batches.iter() {
            let (share, later) = rest.split_at_mut(per_node * (offsets[terms.end] - offsets[terms.start]));
            shares.push(share);
            rest = later;
        }
        let tasks = batches.par_iter().zip(shares).with_max_len(BATCHES_A_TASK);
        tasks.for_each_init(Vec::new, |local, (batch, share)| {
            local.clear();
            for list in &lists[batch.terms.clone()] {
                for x in xs {
                    let (x, _) = x.as_chunks::<M>();
                    local.extend(list.iter().map(|&a| x[a as usize]));
                }
            }
            let size = lists[batch.terms.start].len() * M;
            matrices[batch.matrix].apply(size, local.as_flattened(), share);
        });
    }

    /// Adds up the products at each node.
    fn add_up<const M: usize>(&self, ys: &mut [Vec<f64>]) {
        let mut tasks: Vec<Vec<&mut [[f64; M]]>> = Vec::new();
        for y in ys {
            let parts = y.as_chunks_mut().0.chunks_mut(NODES_A_TASK);
            tasks.resize_with(parts.len(), Vec::new);
            for (task, part) in tasks.iter_mut().zip(parts) {
                task.push(part);
            }
        }
        tasks.into_par_iter().enumerate().for_each(|(task, mut parts)| {
            let count = parts.len();
            let mut done = 0;
            while done < count {
                let ys = &mut parts[done..];
                let first_node = task * NODES_A_TASK;
                done += match ys.len() {
                    1 => self.add_up_some::<M, 1>(first_node, done..count, ys),
                    2 | 4 => self.add_up_some::<M, 2>(first_node, done..count, ys),
                    _ => self.add_up_some::<M, 3>(first_node, done..count, ys),
                };
            }
        });
    }

    /// Does the first `K` of the `vectors` that are left, whose sums fit the registers, and returns `K`.
    /// `ys` holds their parts from `first_node` on.
    fn add_up_some<const M: usize, const K: usize>(
        &self,
        first_node: usize,
        vectors: Range<usize>,
        ys: &mut [&mut [[f64; M]]],
    ) -> usize {
        let (products, _) = self.products.as_chunks::<M>();
        for a in 0..ys[0].len() {
            let mut sums = [[0.0; M]; K];
            for &[term, place] in self.incidence.of(first_node + a) {
                let offset = self.offsets[term as usize];
                let nodes = self.offsets[term as usize + 1] - offset;
                let first = vectors.end * offset + vectors.start * nodes + place as usize;
                for (k, sum) in sums.iter_mut().enumerate() {
                    for (sum, product) in sum.iter_mut().zip(products[first + k * nodes]) {
                        *sum += product;
                    }
                }
            }
            for (y, sum) in ys.iter_mut().zip(sums) {
                y[a] = sum;
            }
        }
        K
    }
}
