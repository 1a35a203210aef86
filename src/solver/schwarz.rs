//! Additive Schwarz: the sum of the inverses of overlapping blocks of the matrix.
//!
//! On a tiny cut, a cell's functions are nearly dependent, which no scaling mends. A block that holds them all
//! inverts just that dependence (de Prenter, Verhoosel and van Brummelen 2019).

use super::operator::{Dense, Incidence, MANY, Operator, classes};
use super::{Matrices, Packed, Pattern};
use crate::{Progress, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

/// What one matrix adds to a block: the pairs of a node's place in its element, and in the block.
type Share<'a> = (&'a Packed, Vec<[u32; 2]>);

struct Blocks<'a> {
    pattern: &'a Pattern<'a>,
    matrices: &'a Matrices,
    full: &'a [Packed],
    incidence: Incidence,
}

impl<'a> Blocks<'a> {
    fn is_uncut(&self, e: usize) -> bool {
        super::is_uncut(&self.matrices[e], &self.full[e])
    }

    /// The shares of the block on some nodes of element `own`, and whether other blocks may have the same.
    fn shares(&self, own: usize, nodes: &[u32]) -> (Vec<Share<'a>>, bool) {
        let holders =
            |(&a, row): (&u32, u32)| self.incidence.of(a as usize).iter().map(move |&[e, place]| [e, place, row]);
        let mut entries: Vec<[u32; 3]> = nodes.iter().zip(0..).flat_map(holders).collect();
        entries.sort_unstable();
        // An uncut cell takes its cut neighbours for full, which only makes its block stiffer. Few kinds are then left.
        let is_plain = self.is_uncut(own) && entries.iter().all(|entry| self.matrices[entry[0] as usize].len() == 1);
        let shares = entries.chunk_by(|a, b| a[0] == b[0]).flat_map(|entries| {
            let e = entries[0][0] as usize;
            let matrices = if is_plain { std::slice::from_ref(&self.full[e]) } else { &self.matrices[e][..] };
            matrices.iter().map(|matrix| (matrix, entries.iter().map(|entry| [entry[1], entry[2]]).collect()))
        });
        (shares.collect(), is_plain)
    }

    /// None if the block is not definite.
    fn inverse(&self, own: usize, nodes: &[u32], uses: usize) -> Option<Dense> {
        let (m, size) = (self.pattern.block, nodes.len() * self.pattern.block);
        let mut sum = Mat::<f64>::zeros(size, size);
        for (matrix, pairs) in self.shares(own, nodes).0 {
            let unknowns: Vec<[usize; 2]> =
                pairs.iter().flat_map(|pair| (0..m).map(|c| pair.map(|a| a as usize * m + c))).collect();
            for (k, &[j, column]) in unknowns.iter().enumerate() {
                let (from, to) = (matrix.column(j), sum.col_as_slice_mut(column));
                unknowns[k..].iter().for_each(|&[i, row]| to[row] += from[i - j]);
            }
        }
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        // The shift keeps the factor's condition within what single precision can hold.
        let factor =
            [1e-12, 1e-10].into_iter().find_map(|shift| {
                let mut factor = Mat::from_fn(size, size, |i, j| {
                    if i == j { sum[(i, i)] * (1.0 + shift) } else { sum[(i, j)] + sum[(j, i)] }
                });
                cholesky_in_place(
                    factor.as_mut(),
                    Default::default(),
                    Par::Seq,
                    MemStack::new(&mut scratch),
                    Default::default(),
                )
                .ok()?;
                Some(factor)
            })?;
        let mut root = Mat::zeros(size, size);
        invert_lower_triangular(root.as_mut(), factor.as_ref(), Par::Seq);
        if uses >= MANY {
            matmul(&mut sum, Accum::Replace, root.transpose(), &root, 1.0, Par::Seq);
            return Some(Dense::Full(sum));
        }
        // Single precision has a narrow range, and units are the user's.
        let (scale, mut rows) = (root.norm_max(), Vec::with_capacity(size * (size + 1) / 2));
        (0..size).for_each(|i| rows.extend((0..=i).map(|j| (root[(i, j)] / scale) as f32)));
        Some(Dense::Root(rows, scale * scale))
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
    let blocks = Blocks { pattern, matrices, full, incidence: Incidence::new(pattern.nodes, &pattern.elements) };
    let key = |e: usize| {
        let (shares, _) = blocks.is_uncut(e).then(|| blocks.shares(e, lists[e])).filter(|(_, is_plain)| *is_plain)?;
        Some(shares.into_iter().map(|(matrix, pairs)| (matrix.identity(), pairs)).collect::<Vec<_>>())
    };
    // All keys at once would take more memory than the blocks.
    let runs = (0..lists.len()).step_by(1024).take_while(|_| !progress.is_cancelled());
    let (kinds, examples) = classes(
        runs.flat_map(|first| (first..lists.len().min(first + 1024)).into_par_iter().map(key).collect::<Vec<_>>()),
    );
    progress.check()?;
    let inverses = progress.stage("inverting blocks", examples.len()).map(examples.len(), |k| {
        let (e, uses) = examples[k];
        Ok(if lists[e].is_empty() { Some(Dense::Root(Vec::new(), 0.0)) } else { blocks.inverse(e, lists[e], uses) })
    })?;
    Ok(inverses
        .into_iter()
        .collect::<Option<_>>()
        .map(|inverses| Operator::new(pattern.nodes, pattern.block, lists, &kinds, inverses)))
}
