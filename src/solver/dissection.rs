//! The order of elimination: the cheaper of two trees of fronts, and what it will cost.

use super::front::Front;
use super::pattern::Pattern;
use super::{merging, planes};

/// Below this many unknowns a part is eliminated in one go.
const LEAF: usize = 60;

/// Beyond so many elements, planes are about as good, and merging takes too long for a solve that may well iterate.
const MOST_MERGED: usize = 30_000;

/// Passing on one entry of an update takes as long as so many operations.
const OPERATIONS_AN_ENTRY: f64 = 60.0;

pub struct Dissection {
    pub root: Front,
    /// Each node's turn in the elimination. A front's nodes are in this order.
    pub turn: Vec<u32>,
    pub block: usize,
}

impl Dissection {
    pub fn new(pattern: &Pattern<'_>) -> Self {
        let leaf = LEAF / pattern.block;
        let by_merging = || {
            let mut root = (pattern.elements.len() <= MOST_MERGED).then(|| merging::tree(pattern))??;
            root.fuse_up_to(leaf);
            Some(Self::of(root, pattern))
        };
        match rayon::join(|| Self::of(planes::tree(pattern, leaf), pattern), by_merging) {
            (cut, Some(merged)) if merged.effort() < cut.effort() => merged,
            (cut, _) => cut,
        }
    }

    /// From fronts that have their own nodes alone.
    pub(super) fn of(mut root: Front, pattern: &Pattern<'_>) -> Self {
        let mut turn = vec![0; pattern.nodes];
        let mut next = 0;
        root.walk(&mut |front| {
            for &a in &front.nodes {
                turn[a as usize] = next;
                next += 1;
            }
        });
        root.add_borders(pattern, &turn, None);
        Self { root, turn, block: pattern.block }
    }

    /// The floating-point operations of one front.
    pub fn work_of(&self, front: &Front) -> f64 {
        let all = (front.nodes.len() * self.block) as f64;
        let rest = ((front.nodes.len() - front.own) * self.block) as f64;
        (all.powi(3) - rest.powi(3)) / 3.0
    }

    /// The floating-point operations of the factorisation.
    pub fn work(&self) -> f64 {
        let mut work = 0.0;
        self.root.walk(&mut |front| work += self.work_of(front));
        work
    }

    /// The same with the moving of updates.
    fn effort(&self) -> f64 {
        let mut entries = 0.0;
        self.root.walk(&mut |front| entries += (((front.nodes.len() - front.own) * self.block) as f64).powi(2) / 2.0);
        self.work() + OPERATIONS_AN_ENTRY * entries
    }

    /// Puts the vectors into the order of elimination, with the values of all together, works on them, and puts them back.
    pub(super) fn in_order(&self, vectors: &mut [Vec<f64>], work: impl FnOnce(&mut [f64])) {
        let count = vectors.len();
        if count == 0 {
            return;
        }
        let block = self.block;
        let mut ordered = vec![0.0; self.turn.len() * block * count];
        for (a, &turn) in self.turn.iter().enumerate() {
            let node = &mut ordered[turn as usize * block * count..];
            for (k, x) in vectors.iter().enumerate() {
                for c in 0..block {
                    node[c * count + k] = x[a * block + c];
                }
            }
        }
        work(&mut ordered);
        for (a, &turn) in self.turn.iter().enumerate() {
            let node = &ordered[turn as usize * block * count..];
            for (k, x) in vectors.iter_mut().enumerate() {
                for c in 0..block {
                    x[a * block + c] = node[c * count + k];
                }
            }
        }
    }

    /// The entries of the factor on and below its diagonal.
    pub(super) fn packed_entries(&self) -> usize {
        let mut above = 0;
        self.root.walk(&mut |front| above += (0..front.own * self.block).sum::<usize>());
        self.root.entries * self.block.pow(2) - above
    }

    /// Their memory in single precision.
    pub fn rounded_bytes(&self) -> f64 {
        4.0 * self.packed_entries() as f64
    }

    /// The memory that the factorisation takes at its peak.
    pub fn bytes(&self) -> f64 {
        let (_, peak) = self.root.updates(self.block);
        8.0 * (peak + (self.root.entries * self.block.pow(2)) as f64)
    }
}
