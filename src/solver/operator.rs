//! A sum of small dense matrices, each on some nodes, applied to a vector without ever being assembled.

use super::{Packed, dot};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;
use smallvec::SmallVec;

/// From so many uses on, a matrix is kept in full and applied to many vectors at once.
pub const MANY: usize = 8;
const BATCH: usize = 48;

pub enum Dense {
    /// A sum of symmetric matrices.
    Sum(SmallVec<[Packed; 2]>),
    /// A multiple of WᵀW, from the rows of a lower triangular W. However W is rounded, that stays positive definite.
    Root(Vec<f32>, f64),
    Full(Mat<f64>),
}

impl Dense {
    /// `x` and `y` hold vectors of `size` one after another.
    fn apply(&self, size: usize, x: &[f64], y: &mut [f64]) {
        if let Self::Full(matrix) = self {
            let (x, y) = (
                MatRef::from_column_major_slice(x, size, x.len() / size),
                MatMut::from_column_major_slice_mut(y, size, x.len() / size),
            );
            return matmul(y, Accum::Replace, matrix, x, 1.0, Par::Seq);
        }
        y.fill(0.0);
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for (x, y) in x.chunks_exact(size).zip(y.chunks_exact_mut(size)) {
                    match self {
                        Self::Sum(matrices) => {
                            for matrix in matrices {
                                for j in 0..size {
                                    let (column, factor) = (matrix.column(j), x[j]);
                                    y[j] += dot(column, &x[j..]);
                                    y[j + 1..].iter_mut().zip(&column[1..]).for_each(|(y, entry)| *y += factor * entry);
                                }
                            }
                        }
                        Self::Root(rows, scale) => {
                            for i in 0..size {
                                let row = &rows[i * (i + 1) / 2..][..=i];
                                let factor = scale * dot(row, x);
                                y.iter_mut().zip(row).for_each(|(y, &entry)| *y += factor * f64::from(entry));
                            }
                        }
                        Self::Full(_) => {}
                    }
                }
            },
        );
    }
}

/// For each node, the lists that hold it, in ascending order, each with its place there.
pub struct Incidence {
    starts: Vec<usize>,
    entries: Vec<[u32; 2]>,
}

impl Incidence {
    pub fn new(nodes: usize, lists: &[&[u32]]) -> Self {
        let mut starts = vec![0; nodes + 1];
        lists.iter().copied().flatten().for_each(|&a| starts[a as usize + 1] += 1);
        (0..nodes).for_each(|a| starts[a + 1] += starts[a]);
        let (mut entries, mut next) = (vec![[0; 2]; starts[nodes]], starts.clone());
        for (list, e) in lists.iter().zip(0..) {
            for (&a, place) in list.iter().zip(0..) {
                entries[next[a as usize]] = [e, place];
                next[a as usize] += 1;
            }
        }
        Self { starts, entries }
    }

    pub fn of(&self, node: usize) -> &[[u32; 2]] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }
}

pub struct Operator<'a> {
    block: usize,
    matrices: Vec<Dense>,
    /// The nodes of each term, with the terms of one matrix together.
    lists: Vec<&'a [u32]>,
    /// A matrix, and the terms that it is applied to at once.
    batches: Vec<(usize, std::ops::Range<usize>)>,
    incidence: Incidence,
    /// Each term's product goes to its own place in `products`, so that threads change no sum's order.
    offsets: Vec<usize>,
    products: Vec<f64>,
}

impl<'a> Operator<'a> {
    /// The sum of `matrices[kinds[e]]` on the nodes `lists[e]`.
    pub fn new(nodes: usize, block: usize, lists: &[&'a [u32]], kinds: &[usize], matrices: Vec<Dense>) -> Self {
        let mut order: Vec<usize> = (0..lists.len()).filter(|&e| !lists[e].is_empty()).collect();
        order.sort_by_key(|&e| kinds[e]);
        let (mut batches, mut done) = (Vec::new(), 0);
        for batch in order.chunk_by(|&a, &b| kinds[a] == kinds[b]).flat_map(|same| same.chunks(BATCH)) {
            batches.push((kinds[batch[0]], done..done + batch.len()));
            done += batch.len();
        }
        let lists: Vec<&[u32]> = order.into_iter().map(|e| lists[e]).collect();
        let mut offsets = vec![0];
        lists.iter().for_each(|list| offsets.push(offsets[offsets.len() - 1] + list.len() * block));
        let (incidence, products) = (Incidence::new(nodes, &lists), vec![0.0; offsets[lists.len()]]);
        Self { block, matrices, lists, batches, incidence, offsets, products }
    }

    /// y = K x.
    pub fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        if self.block == 1 { self.apply_in::<1>(x, y) } else { self.apply_in::<3>(x, y) }
    }

    fn apply_in<const M: usize>(&mut self, x: &[f64], y: &mut [f64]) {
        let Self { matrices, lists, batches, incidence, offsets, products, .. } = self;
        let (x, mut rest) = (x.as_chunks::<M>().0, &mut products[..]);
        let shares =
            batches.iter().filter_map(|(_, terms)| rest.split_off_mut(..offsets[terms.end] - offsets[terms.start]));
        batches.par_iter().zip(shares.collect::<Vec<_>>()).with_max_len(16).for_each_init(
            Vec::new,
            |local, ((kind, terms), product)| {
                local.clear();
                lists[terms.clone()].iter().for_each(|list| local.extend(list.iter().map(|&a| x[a as usize])));
                matrices[*kind].apply(lists[terms.start].len() * M, local.as_flattened(), product);
            },
        );
        y.as_chunks_mut::<M>().0.par_iter_mut().enumerate().with_min_len(1024).for_each(|(a, sum)| {
            *sum = [0.0; M];
            for &[term, place] in incidence.of(a) {
                let product = &products[offsets[term as usize] + M * place as usize..][..M];
                (0..M).for_each(|c| sum[c] += product[c]);
            }
        });
    }
}

/// Gives equal keys one number, and each missing key a new one. Returns the numbers, and each number's first place and count.
pub fn classes<K: std::hash::Hash + Eq>(
    keys: impl IntoIterator<Item = Option<K>>,
) -> (Vec<usize>, Vec<(usize, usize)>) {
    let (mut known, mut examples) = (rustc_hash::FxHashMap::default(), Vec::<(usize, usize)>::new());
    let number = |(place, key): (usize, Option<K>)| {
        let class = key.map_or(examples.len(), |key| *known.entry(key).or_insert(examples.len()));
        examples.resize(examples.len().max(class + 1), (place, 0));
        examples[class].1 += 1;
        class
    };
    (keys.into_iter().enumerate().map(number).collect(), examples)
}
