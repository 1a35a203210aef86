//! Additive Schwarz: the sum of the inverses of overlapping blocks of the matrix.
//!
//! On a tiny cut, a cell's functions are nearly dependent, which no scaling mends. A block that holds them all
//! inverts just that dependence (de Prenter, Verhoosel and van Brummelen 2019).

use super::classes::classes;
use super::dense::cholesky_in_place;
use super::operator::{Dense, MANY, Operator, Root};
use super::packed::{Matrices, Packed, is_uncut};
use super::pattern::{Incidence, Pattern};
use crate::{Progress, Result};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

/// A shift keeps the factor's condition within what single precision can hold.
const SHIFTS: [f64; 2] = [1e-12, 1e-10];
/// The keys that are made side by side. All keys at once would take more memory than the blocks.
const KEYS_AT_ONCE: usize = 1024;

/// What one matrix adds to a block: the pairs of a node's place in its element, and in the block.
type Share<'a> = (&'a Packed, Vec<[u32; 2]>);
/// A block's shares, with each matrix's identity.
type Key = Vec<(usize, Vec<[u32; 2]>)>;

struct Blocks<'a> {
    pattern: &'a Pattern<'a>,
    matrices: &'a Matrices,
    full: &'a [Packed],
    /// The nodes of each element's block.
    lists: &'a [&'a [u32]],
    incidence: Incidence,
}

impl<'a> Blocks<'a> {
    fn is_uncut(&self, e: usize) -> bool {
        is_uncut(&self.matrices[e], &self.full[e])
    }

    /// The shares of the block of element `own`, and whether other blocks may have the same.
    fn shares(&self, own: usize) -> (Vec<Share<'a>>, bool) {
        let mut entries = Vec::new();
        for (&a, row) in self.lists[own].iter().zip(0..) {
            entries.extend(self.incidence.of(a as usize).iter().map(|&[e, place]| [e, place, row]));
        }
        entries.sort_unstable();
        // An uncut cell takes its cut neighbours for full, which only makes its block stiffer. Few kinds are then left.
        let is_plain = self.is_uncut(own) && entries.iter().all(|&[e, ..]| self.matrices[e as usize].len() == 1);
        let mut shares = Vec::new();
        for of_element in entries.chunk_by(|a, b| a[0] == b[0]) {
            let e = of_element[0][0] as usize;
            let matrices = if is_plain { std::slice::from_ref(&self.full[e]) } else { &self.matrices[e][..] };
            for matrix in matrices {
                shares.push((matrix, of_element.iter().map(|&[_, place, row]| [place, row]).collect()));
            }
        }
        (shares, is_plain)
    }

    /// Equal for blocks that are alike; none if the block is like no other.
    fn key(&self, own: usize) -> Option<Key> {
        if !self.is_uncut(own) {
            return None;
        }
        let (shares, is_plain) = self.shares(own);
        is_plain.then(|| shares.into_iter().map(|(matrix, pairs)| (matrix.identity(), pairs)).collect())
    }

    /// The block's matrix, with each entry off the diagonal split between its two places.
    fn assemble(&self, own: usize) -> Mat<f64> {
        let block = self.pattern.block;
        let size = self.lists[own].len() * block;
        let mut sum = Mat::<f64>::zeros(size, size);
        let (shares, _) = self.shares(own);
        for (matrix, pairs) in shares {
            let unknowns: Vec<[usize; 2]> =
                pairs.iter().flat_map(|pair| (0..block).map(|c| pair.map(|a| a as usize * block + c))).collect();
            for (k, &[j, column]) in unknowns.iter().enumerate() {
                let source = matrix.column(j);
                let target = sum.col_as_slice_mut(column);
                for &[i, row] in &unknowns[k..] {
                    target[row] += source[i - j];
                }
            }
        }
        sum
    }

    /// None if the block is not definite.
    fn inverse(&self, own: usize, uses: usize) -> Option<Dense> {
        if self.lists[own].is_empty() {
            return Some(Dense::Root(Root::default()));
        }
        let mut sum = self.assemble(own);
        let size = sum.nrows();
        let factor = SHIFTS.into_iter().find_map(|shift| {
            let entry = |i, j| if i == j { sum[(i, i)] * (1.0 + shift) } else { sum[(i, j)] + sum[(j, i)] };
            let mut factor = Mat::from_fn(size, size, entry);
            cholesky_in_place(factor.as_mut()).then_some(factor)
        })?;
        let mut root = Mat::zeros(size, size);
        invert_lower_triangular(root.as_mut(), factor.as_ref(), Par::Seq);
        if uses < MANY {
            return Some(Dense::Root(Root::new(root.as_ref())));
        }
        matmul(&mut sum, Accum::Replace, root.transpose(), &root, 1.0, Par::Seq);
        Some(Dense::Full(sum))
    }
}

/// `lists` has a block for each element: some of its nodes, or none. None if a block is not definite.
pub fn schwarz<'a>(
    pattern: &Pattern<'_>,
    matrices: &Matrices,
    full: &[Packed],
    lists: &[&'a [u32]],
    progress: &Progress,
) -> Result<Option<Operator<'a>>> {
    let incidence = Incidence::new(pattern.nodes, &pattern.elements);
    let blocks = Blocks { pattern, matrices, full, lists, incidence };
    let keys_from = |first: usize| -> Vec<Option<Key>> {
        let end = lists.len().min(first + KEYS_AT_ONCE);
        (first..end).into_par_iter().map(|e| blocks.key(e)).collect()
    };
    let firsts = (0..lists.len()).step_by(KEYS_AT_ONCE).take_while(|_| !progress.is_cancelled());
    let (kinds, examples) = classes(firsts.flat_map(keys_from));
    progress.check()?;
    let inverses = progress.stage("inverting blocks", examples.len()).map(examples.len(), |kind| {
        let (e, uses) = examples[kind];
        Ok(blocks.inverse(e, uses))
    })?;
    let Some(inverses) = inverses.into_iter().collect() else { return Ok(None) };
    Ok(Some(Operator::new(pattern.nodes, pattern.block, lists, &kinds, inverses)))
}
