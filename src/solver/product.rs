//! The products of a sum of element matrices with vectors.

use super::classes::classes;
use super::operator::{Dense, MANY, Operator};
use super::packed::{Matrices, Packed};
use super::pattern::Pattern;
use faer::Mat;
use rayon::prelude::*;
use smallvec::smallvec;

pub struct Product<'a> {
    operator: Operator<'a>,
    /// How many vectors the operator takes for each that is given.
    strands: usize,
}

/// The sum of the matrices of the first elements, which have `block` rows a node.
pub(super) fn operator<'a>(pattern: &Pattern<'a>, block: usize, matrices: &Matrices) -> Operator<'a> {
    let (kinds, examples) = classes(matrices.iter().map(|own| (own.len() == 1).then(|| own[0].identity())));
    let mut dense = Vec::with_capacity(examples.len());
    for (e, uses) in examples {
        let first = &matrices[e][0];
        dense.push(if uses >= MANY {
            Dense::Full(Mat::from_fn(first.size(), first.size(), |i, j| first.entry(i, j)))
        } else {
            Dense::Sum(matrices[e].clone())
        });
    }
    Operator::new(pattern.nodes, block, &pattern.elements[..matrices.len()], &kinds, dense)
}

impl<'a> Product<'a> {
    pub fn new(pattern: &Pattern<'a>, matrices: &Matrices) -> Self {
        Self { operator: operator(pattern, pattern.block, matrices), strands: 1 }
    }

    /// For matrices of the first elements that have one row a node, and act on each component alike.
    pub fn by_component(pattern: &Pattern<'a>, matrices: &[Packed]) -> Self {
        let matrices: Vec<_> = matrices.iter().map(|matrix| smallvec![matrix.clone()]).collect();
        Self { operator: operator(pattern, 1, &matrices), strands: pattern.block }
    }

    fn times_strands(&mut self, xs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut ys: Vec<Vec<f64>> = xs.iter().map(|x| vec![0.0; x.len()]).collect();
        self.operator.apply(&xs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut ys);
        ys
    }

    pub fn times(&mut self, xs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let n = self.strands;
        if n == 1 || xs.is_empty() {
            return self.times_strands(xs);
        }
        let strand = |k: usize| xs[k / n].iter().copied().skip(k % n).step_by(n).collect();
        let strands: Vec<Vec<f64>> = (0..n * xs.len()).into_par_iter().map(strand).collect();
        let woven = |own: &[Vec<f64>]| {
            let mut y = Vec::with_capacity(n * own[0].len());
            for node in 0..own[0].len() {
                y.extend(own.iter().map(|strand| strand[node]));
            }
            y
        };
        self.times_strands(&strands).par_chunks(n).map(woven).collect()
    }
}
