//! Some nodes whose block of the matrix the iterative solver factorises.
//!
//! The factor of a whole layer of cells grows faster than its unknowns. Overlapping patches of the layer keep in step with them.

use super::cholesky::Cholesky;
use super::classes::classes;
use super::correction::{Correction, SHIFTS};
use super::dissection::Dissection;
use super::packed::{Matrices, Packed};
use super::pattern::{Incidence, Pattern};
use crate::{Progress, Result};
use rayon::prelude::*;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// The patches that are factorised side by side take no more than this together, however many threads there are.
pub const BYTES_AT_ONCE: f64 = 2e8;

pub struct Patch {
    /// In ascending order.
    nodes: Vec<u32>,
    /// The elements that have any of them.
    members: Vec<Member>,
    pub dissection: Arc<Dissection>,
}

struct Member {
    element: usize,
    /// Its nodes that are in the patch, by their places there.
    nodes: Vec<u32>,
}

fn pattern_of<'a>(members: &'a [Member], nodes: usize, whole: &Pattern<'_>) -> Pattern<'a> {
    Pattern {
        nodes,
        block: whole.block,
        elements: members.iter().map(|member| &member.nodes[..]).collect(),
        places: members.iter().map(|member| whole.places[member.element]).collect(),
    }
}

/// Halves the elements across their longest extent, until no group has more than `most`.
fn add_groups(pattern: &Pattern<'_>, mut elements: Vec<usize>, most: usize, groups: &mut Vec<Vec<usize>>) {
    let extent = |axis: &usize| {
        let along = || elements.iter().map(|&e| pattern.places[e][*axis]);
        along().max().unwrap_or(0) - along().min().unwrap_or(0)
    };
    let axis = (0..3).max_by_key(extent).unwrap_or(0);
    if elements.len() <= most || extent(&axis) == 0 {
        groups.push(elements);
        return;
    }
    let along = |e: &usize| pattern.places[*e][axis];
    elements.sort_by_key(along);
    // So many groups will there be, all of about one size.
    let count = elements.len().div_ceil(most);
    let wanted = elements.len() * (count / 2) / count;
    let steps = (1..elements.len()).filter(|&k| along(&elements[k - 1]) != along(&elements[k]));
    let later = elements.split_off(steps.min_by_key(|k| k.abs_diff(wanted)).unwrap_or(wanted));
    add_groups(pattern, elements, most, groups);
    add_groups(pattern, later, most, groups);
}

/// Splits jobs of so many `bytes` into runs that may go at once.
pub(super) fn waves(bytes: impl Iterator<Item = f64>) -> Vec<Range<usize>> {
    let mut waves: Vec<Range<usize>> = Vec::new();
    let mut taken = 0.0;
    for (job, own) in bytes.enumerate() {
        match waves.last_mut() {
            Some(wave) if taken + own <= BYTES_AT_ONCE => wave.end += 1,
            _ => {
                waves.push(job..job + 1);
                taken = 0.0;
            }
        }
        taken += own;
    }
    waves
}

impl Patch {
    /// Patches of up to about `most` elements, such that the `chosen` nodes of each element are together in one.
    pub fn covering(pattern: &Pattern<'_>, incidence: &Incidence, chosen: &[bool], most: usize) -> Vec<Self> {
        let chosen_of = |e: usize| pattern.elements[e].iter().copied().filter(|&a| chosen[a as usize]);
        let elements: Vec<usize> = (0..pattern.elements.len()).filter(|&e| chosen_of(e).next().is_some()).collect();
        if elements.is_empty() {
            return Vec::new();
        }
        let mut groups = Vec::new();
        add_groups(pattern, elements, most, &mut groups);
        let of_group =
            |group: Vec<usize>| Self::new(pattern, incidence, group.into_iter().flat_map(chosen_of).collect());
        groups.into_par_iter().map(of_group).collect()
    }

    fn new(pattern: &Pattern<'_>, incidence: &Incidence, mut nodes: Vec<u32>) -> Self {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.shrink_to_fit();
        let mut entries = Vec::new();
        for (&a, own) in nodes.iter().zip(0..) {
            entries.extend(incidence.of(a as usize).iter().map(|&[element, place]| [element, place, own]));
        }
        entries.sort_unstable();
        let mut members = Vec::new();
        for of_element in entries.chunk_by(|a, b| a[0] == b[0]) {
            let element = of_element[0][0] as usize;
            members.push(Member { element, nodes: of_element.iter().map(|&[.., own]| own).collect() });
        }
        let dissection = Arc::new(Dissection::new(&pattern_of(&members, nodes.len(), pattern)));
        Self { nodes, members, dissection }
    }

    /// The rows of a member's matrices that are in the patch.
    fn rows(&self, member: &Member, whole: &Pattern<'_>) -> Vec<usize> {
        let mut wanted = member.nodes.iter().map(|&own| self.nodes[own as usize]).peekable();
        let mut rows = Vec::with_capacity(member.nodes.len() * whole.block);
        for (place, a) in whole.elements[member.element].iter().enumerate() {
            if wanted.next_if_eq(a).is_some() {
                rows.extend(place * whole.block..(place + 1) * whole.block);
            }
        }
        rows
    }

    /// None if its block is not definite.
    pub(super) fn factorise(
        &self,
        whole: &Pattern<'_>,
        matrices: &Matrices,
        progress: &Progress,
    ) -> Result<Option<Correction>> {
        // Uncut elements share their matrix, and so they do its parts.
        let key = |member: &Member| match &matrices[member.element][..] {
            [only] => Some((only.identity(), self.rows(member, whole))),
            _ => None,
        };
        let (kinds, examples) = classes(self.members.iter().map(key));
        let parts_of = |&(first, _): &(usize, usize)| {
            let member = &self.members[first];
            let rows = self.rows(member, whole);
            matrices[member.element].iter().map(|matrix| matrix.part(&rows)).collect()
        };
        let of_kind: Vec<SmallVec<[Packed; 2]>> = examples.par_iter().map(parts_of).collect();
        let parts: Vec<_> = kinds.into_iter().map(|kind| of_kind[kind].clone()).collect();

        let pattern = pattern_of(&self.members, self.nodes.len(), whole);
        let factor = Cholesky::shifted(&self.dissection, &pattern, parts[..].into(), &SHIFTS, progress)?;
        let entries = self.nodes.iter().zip(0..).map(|(&a, own)| (a, own, 1.0)).collect();
        Ok(factor.map(|factor| Correction::new(entries, factor)))
    }
}
