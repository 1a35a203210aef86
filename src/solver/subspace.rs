//! A subspace in which the iterative solver solves directly. It is the range of a sparse matrix P, and called coarse here.

use super::operator::classes;
use super::{Cholesky, Dissection, Matrices, Packed, Pattern};
use crate::{Progress, Result};
use smallvec::{SmallVec, smallvec};

/// A fine node's value in terms of the coarse ones.
pub type Weights = SmallVec<[(u32, f64); 1]>;

pub struct Subspace {
    /// The rows of the prolongation P.
    weights: Vec<Weights>,
    nodes: usize,
    /// The coarse elements: each one's place, fine elements and nodes.
    groups: Vec<([i64; 3], Vec<usize>, Vec<u32>)>,
    pub dissection: Dissection,
}

fn pattern_of(groups: &[([i64; 3], Vec<usize>, Vec<u32>)], nodes: usize, block: usize) -> Pattern<'_> {
    Pattern {
        nodes,
        block,
        elements: groups.iter().map(|group| &group.2[..]).collect(),
        places: groups.iter().map(|group| group.0).collect(),
    }
}

impl Subspace {
    /// The fine elements whose places are equal after division by `stride` make up one coarse element.
    pub fn new(fine: &Pattern<'_>, weights: Vec<Weights>, stride: i64) -> Self {
        let nodes = weights.iter().flatten().map(|weight| weight.0 as usize + 1).max().unwrap_or(0);
        let place = |e: usize| fine.places[e].map(|c| c / stride);
        let (group_of, firsts) = classes((0..fine.elements.len()).map(|e| Some(place(e))));
        let mut groups: Vec<_> = firsts.into_iter().map(|(e, _)| (place(e), Vec::new(), Vec::new())).collect();
        for (e, group) in group_of.into_iter().enumerate() {
            let (_, members, own) = &mut groups[group];
            members.push(e);
            for (node, _) in fine.elements[e].iter().flat_map(|&a| &weights[a as usize]) {
                own.extend((!own.contains(node)).then_some(*node));
            }
        }
        groups.retain(|group| !group.2.is_empty());
        Self { dissection: Dissection::new(&pattern_of(&groups, nodes, fine.block)), weights, nodes, groups }
    }

    /// The span of the chosen nodes.
    pub fn of_nodes(fine: &Pattern<'_>, chosen: impl Iterator<Item = bool>) -> Self {
        let mut numbers = 0..;
        let weights = chosen.map(|is| numbers.by_ref().take(usize::from(is)).map(|number| (number, 1.0)).collect());
        Self::new(fine, weights.collect(), 1)
    }

    /// The entries of P within a group, for one of its elements: a fine place, a coarse place and the weight's bits.
    fn entries(&self, group: usize, element: &[u32]) -> Vec<(usize, usize, u64)> {
        let place = |node: &u32| self.groups[group].2.iter().position(|own| own == node).unwrap_or(0);
        let of_node = |(a, &node): (usize, &u32)| {
            self.weights[node as usize].iter().map(move |(coarse, weight)| (a, place(coarse), weight.to_bits()))
        };
        element.iter().enumerate().flat_map(of_node).collect()
    }

    /// Pᵀ K P of a group.
    fn project(&self, group: usize, fine: &Pattern<'_>, matrices: &Matrices) -> Packed {
        let (m, size) = (fine.block, self.groups[group].2.len() * fine.block);
        let (mut sum, mut row) = (vec![0.0; size * size], vec![0.0; size]);
        for &e in &self.groups[group].1 {
            let by_component = |(a, b, weight): (usize, usize, u64)| {
                (0..m).map(move |c| (a * m + c, b * m + c, f64::from_bits(weight)))
            };
            let mut entries: Vec<_> =
                self.entries(group, fine.elements[e]).into_iter().flat_map(by_component).collect();
            entries.sort_by_key(|entry| entry.0);
            for same in entries.chunk_by(|a, b| a.0 == b.0) {
                row.fill(0.0);
                for matrix in &matrices[e] {
                    entries.iter().for_each(|&(j, column, weight)| row[column] += weight * matrix.entry(same[0].0, j));
                }
                for &(_, target, weight) in same {
                    sum[target * size..][target..size]
                        .iter_mut()
                        .zip(&row[target..])
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
        Packed::new(size, (0..size).flat_map(|j| &sum[j * size..][j..size]).copied().collect())
    }

    /// Factorises Pᵀ K P; none if it is not definite. `full` is as for the smoother.
    pub fn factorise(
        &self,
        fine: &Pattern<'_>,
        matrices: &Matrices,
        full: &[Packed],
        progress: &Progress,
    ) -> Result<Option<Cholesky<'_>>> {
        let key = |g: usize| {
            let shared = |&e: &usize| {
                super::is_uncut(&matrices[e], &full[e]).then(|| (full[e].identity(), self.entries(g, fine.elements[e])))
            };
            self.groups[g].1.iter().map(shared).collect::<Option<Vec<_>>>()
        };
        let (kinds, examples) = classes((0..self.groups.len()).map(key));
        let projected = progress
            .stage("coarsening", examples.len())
            .map(examples.len(), |k| Ok(self.project(examples[k].0, fine, matrices)))?;
        let matrices: Vec<_> = kinds.into_iter().map(|kind| smallvec![projected[kind].clone()]).collect();
        // Where the body ends, coarse functions can depend on each other, which takes a shift.
        Cholesky::shifted(
            &self.dissection,
            &pattern_of(&self.groups, self.nodes, fine.block),
            &matrices,
            &[1e-12, 1e-10],
            progress,
        )
    }

    /// Adds `scale` P (Pᵀ K P)⁻¹ Pᵀ r to `z`.
    pub fn correct(&self, factor: &Cholesky<'_>, scale: f64, r: &[f64], z: &mut [f64]) {
        let m = self.dissection.block;
        let terms = || {
            self.weights
                .iter()
                .enumerate()
                .flat_map(|(a, weights)| weights.iter().map(move |&(b, weight)| (a * m, b as usize * m, weight)))
        };
        let mut coarse = vec![0.0; self.nodes * m];
        terms().for_each(|(i, j, weight)| (0..m).for_each(|c| coarse[j + c] += weight * r[i + c]));
        factor.solve(&mut coarse);
        terms().for_each(|(i, j, weight)| (0..m).for_each(|c| z[i + c] += scale * weight * coarse[j + c]));
    }
}
