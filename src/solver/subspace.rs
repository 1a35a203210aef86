//! A subspace in which the iterative solver solves directly. It is the range of a sparse matrix P, and called coarse here.

use super::cholesky::Cholesky;
use super::classes::classes;
use super::correction::{Correction, SHIFTS};
use super::dissection::Dissection;
use super::packed::{Matrices, Packed, is_uncut};
use super::pattern::Pattern;
use crate::{Progress, Result};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// A fine node's value in terms of the coarse ones.
pub type Weights = SmallVec<[(u32, f64); 1]>;

pub struct Subspace {
    /// The rows of the prolongation P.
    weights: Vec<Weights>,
    nodes: usize,
    groups: Vec<Group>,
    pub dissection: Arc<Dissection>,
}

/// A coarse element.
struct Group {
    place: [i64; 3],
    /// Its fine elements.
    members: Vec<usize>,
    nodes: Vec<u32>,
}

fn pattern_of(groups: &[Group], nodes: usize, block: usize) -> Pattern<'_> {
    Pattern {
        nodes,
        block,
        elements: groups.iter().map(|group| &group.nodes[..]).collect(),
        places: groups.iter().map(|group| group.place).collect(),
    }
}

impl Subspace {
    /// The fine elements whose places are equal after division by `stride` make up one coarse element.
    pub fn new(fine: &Pattern<'_>, weights: Vec<Weights>, stride: i64) -> Self {
        let nodes = weights.iter().flatten().map(|&(node, _)| node as usize + 1).max().unwrap_or(0);
        let place = |e: usize| fine.places[e].map(|c| c / stride);
        let (group_of, firsts) = classes((0..fine.elements.len()).map(|e| Some(place(e))));
        let mut groups: Vec<Group> = firsts
            .into_iter()
            .map(|(e, _)| Group { place: place(e), members: Vec::new(), nodes: Vec::new() })
            .collect();
        for (e, group) in group_of.into_iter().enumerate() {
            let group = &mut groups[group];
            group.members.push(e);
            for (node, _) in fine.elements[e].iter().flat_map(|&a| &weights[a as usize]) {
                if !group.nodes.contains(node) {
                    group.nodes.push(*node);
                }
            }
        }
        groups.retain(|group| !group.nodes.is_empty());
        let dissection = Arc::new(Dissection::new(&pattern_of(&groups, nodes, fine.block)));
        Self { weights, nodes, groups, dissection }
    }

    /// The entries of P within a group, for one of its elements: a fine place, a coarse place and the weight's bits.
    fn entries(&self, group: &Group, element: &[u32]) -> Vec<(usize, usize, u64)> {
        let mut entries = Vec::new();
        for (fine_place, &a) in element.iter().enumerate() {
            for (node, weight) in &self.weights[a as usize] {
                let coarse_place = group.nodes.iter().position(|own| own == node).unwrap_or(0);
                entries.push((fine_place, coarse_place, weight.to_bits()));
            }
        }
        entries
    }

    /// Pᵀ K P of a group.
    fn project(&self, group: &Group, fine: &Pattern<'_>, matrices: &Matrices) -> Packed {
        let block = fine.block;
        let size = group.nodes.len() * block;
        let mut sum = vec![0.0; size * size];
        // A row of K P.
        let mut row = vec![0.0; size];
        for &e in &group.members {
            let mut entries = Vec::new();
            for (a, b, weight) in self.entries(group, fine.elements[e]) {
                entries.extend((0..block).map(|c| (a * block + c, b * block + c, f64::from_bits(weight))));
            }
            entries.sort_by_key(|&(i, ..)| i);
            for row_of_p in entries.chunk_by(|a, b| a.0 == b.0) {
                let (i, ..) = row_of_p[0];
                row.fill(0.0);
                for matrix in &matrices[e] {
                    for &(j, column, weight) in &entries {
                        row[column] += weight * matrix.entry(i, j);
                    }
                }
                for &(_, target, weight) in row_of_p {
                    for (sum, value) in sum[target * size..][target..size].iter_mut().zip(&row[target..]) {
                        *sum += weight * value;
                    }
                }
            }
        }
        Packed::new(size, (0..size).flat_map(|j| &sum[j * size..][j..size]).copied().collect())
    }

    /// Factorises Pᵀ K P; none if it is not definite. `full` is as for the smoother.
    pub(super) fn factorise(
        &self,
        fine: &Pattern<'_>,
        matrices: &Matrices,
        full: &[Packed],
        progress: &Progress,
    ) -> Result<Option<Correction>> {
        // Groups of uncut elements alone may be alike.
        let key = |group: &Group| {
            let of_member = |&e: &usize| {
                is_uncut(&matrices[e], &full[e]).then(|| (full[e].identity(), self.entries(group, fine.elements[e])))
            };
            group.members.iter().map(of_member).collect::<Option<Vec<_>>>()
        };
        let (kinds, examples) = classes(self.groups.iter().map(key));
        let projected = progress.stage("coarsening", examples.len()).map(examples.len(), |kind| {
            let (group, _) = examples[kind];
            Ok(self.project(&self.groups[group], fine, matrices))
        })?;
        let matrices: Vec<_> = kinds.into_iter().map(|kind| smallvec![projected[kind].clone()]).collect();
        let pattern = pattern_of(&self.groups, self.nodes, fine.block);
        let Some(factor) = Cholesky::shifted(&self.dissection, &pattern, matrices[..].into(), &SHIFTS, progress)?
        else {
            return Ok(None);
        };
        let mut entries = Vec::new();
        for (weights, a) in self.weights.iter().zip(0..) {
            entries.extend(weights.iter().map(|&(b, weight)| (a, b, weight)));
        }
        Ok(Some(Correction::new(entries, factor)))
    }
}
