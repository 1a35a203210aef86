//! Splits the support of each shape function into its groups: the pieces that hang together within it.
//!
//! Each group gets unknowns of its own, so no function spans a gap (generalised Heaviside enrichment). The one rule
//! serves vertex, edge and face modes on every level, and B-splines.

use crate::cells::{Ambiguous, Domain};
use crate::geometry::{Sets, Site};
use rustc_hash::FxHashMap;

pub struct Groups {
    pub count: usize,
    /// Where each piece's entries start.
    starts: Vec<usize>,
    /// For each piece and each support that holds it, its group there. Groups are numbered as they first appear.
    entries: Vec<u32>,
}

impl Groups {
    /// `supports_at` names the supports that hold a piece, each by a key of its own.
    pub fn new<Keys: Iterator<Item = Site>>(
        domain: &Domain,
        ambiguous: Ambiguous,
        supports_at: impl Fn(usize) -> Keys,
    ) -> Self {
        // A support is known by its first entry.
        let mut first_entries = FxHashMap::default();
        let mut supports = Vec::new();
        let mut starts = vec![0];
        for piece in 0..domain.pieces.len() {
            for key in supports_at(piece) {
                supports.push(*first_entries.entry(key).or_insert(supports.len()));
            }
            starts.push(supports.len());
        }

        let mut sets = Sets::new(supports.len());
        if domain.is_glued() {
            for (entry, &first) in supports.iter().enumerate() {
                sets.join(entry, first);
            }
        }
        // For each support, its entry in the last piece that was looked at.
        let mut latest = vec![usize::MAX; supports.len()];
        for [first, second] in domain.links(ambiguous) {
            let own = starts[first]..starts[first + 1];
            for entry in own.clone() {
                latest[supports[entry]] = entry;
            }
            for entry in starts[second]..starts[second + 1] {
                if own.contains(&latest[supports[entry]]) {
                    sets.join(entry, latest[supports[entry]]);
                }
            }
        }
        let (entries, count) = sets.labels();
        Self { count, starts, entries }
    }

    /// The piece's group in each support, in the order that they were named in.
    pub fn of(&self, piece: usize) -> &[u32] {
        &self.entries[self.starts[piece]..self.starts[piece + 1]]
    }
}
