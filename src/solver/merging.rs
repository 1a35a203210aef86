//! An order of elimination from the bottom up: of all neighbouring clusters of elements, the two whose border grows least
//! become one. On thin and branched bodies that takes up to a third less work than cuts along planes.

use super::front::Front;
use super::pattern::{Incidence, Pattern};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A deeper tree is a chain, which leaves threads idle, and its walk could exhaust a stack.
const DEEPEST: usize = 80;

/// The time of merging grows with the pairs of elements that share a bundle: about 125 for each hexahedron, and 300 on a
/// refined grid. Cubic B-splines have 4,000, and gain nothing.
const MOST_PAIRS_AN_ELEMENT: usize = 1000;

/// The nodes that lie in just the same elements.
struct Bundle {
    nodes: SmallVec<[u32; 4]>,
    /// The clusters that have them on their border.
    holders: SmallVec<[u32; 8]>,
}

struct Cluster {
    /// The bundles that it shares with others, and their nodes.
    border: Vec<u32>,
    size: i64,
    depth: usize,
    front: Front,
}

struct Merger {
    bundles: Vec<Bundle>,
    /// None for those that have become part of a later one.
    clusters: Vec<Option<Cluster>>,
    /// For each cluster, the nodes that the border would lose if it joined the one that is being looked at.
    losses: Vec<i64>,
    /// The growth of each cluster's best merger, the cluster, and its partner, which may since have gone.
    offers: BinaryHeap<Reverse<(i64, u32, u32)>>,
}

fn bundles(pattern: &Pattern<'_>) -> Vec<Bundle> {
    let incidence = Incidence::new(pattern.nodes, &pattern.elements);
    let mut known = FxHashMap::<SmallVec<[u32; 8]>, usize>::default();
    let mut bundles = Vec::new();
    for node in 0..pattern.nodes {
        let mut holders: SmallVec<[u32; 8]> = incidence.of(node).iter().map(|&[element, _]| element).collect();
        holders.dedup();
        let bundle = *known.entry(holders).or_insert_with_key(|holders| {
            bundles.push(Bundle { nodes: SmallVec::new(), holders: holders.clone() });
            bundles.len() - 1
        });
        bundles[bundle].nodes.push(node as u32);
    }
    bundles
}

impl Merger {
    /// Adds a cluster with some bundles. Its front eliminates those that no other holds.
    fn add(&mut self, bundles: Vec<u32>, depth: usize, mut front: Front) {
        let (mut own, border): (Vec<u32>, Vec<u32>) =
            bundles.into_iter().partition(|&bundle| self.bundles[bundle as usize].holders.len() == 1);
        own.sort_unstable();
        for bundle in own {
            front.nodes.extend_from_slice(&self.bundles[bundle as usize].nodes);
        }
        front.own = front.nodes.len();
        let size = border.iter().map(|&bundle| self.bundles[bundle as usize].nodes.len() as i64).sum();
        self.clusters.push(Some(Cluster { border, size, depth, front }));
        self.losses.push(0);
    }

    /// Finds the neighbour with which a cluster's border would grow least beyond the mean of the two.
    fn offer(&mut self, number: u32) {
        let Some(cluster) = &self.clusters[number as usize] else { return };
        let mut neighbours = SmallVec::<[u32; 64]>::new();
        for &bundle in &cluster.border {
            let Bundle { nodes, holders } = &self.bundles[bundle as usize];
            // What both have counts once, and not at all if no third has it.
            let loss = nodes.len() as i64 * if holders.len() == 2 { 2 } else { 1 };
            for &other in holders.iter().filter(|&&other| other != number) {
                if self.losses[other as usize] == 0 {
                    neighbours.push(other);
                }
                self.losses[other as usize] += loss;
            }
        }
        let twice_the_growth = |other: u32| {
            let size = self.clusters[other as usize].as_ref().map_or(0, |other| other.size);
            (cluster.size + size - 2 * std::mem::take(&mut self.losses[other as usize]), number, other)
        };
        self.offers.extend(neighbours.into_iter().map(twice_the_growth).min().map(Reverse));
    }

    /// Returns the depth of the new cluster.
    fn merge(&mut self, numbers: [u32; 2]) -> Option<usize> {
        let [first, second] = numbers.map(|number| self.clusters[number as usize].take());
        let (first, second) = first.zip(second)?;
        let merged = self.clusters.len() as u32;
        let mut bundles = Vec::with_capacity(first.border.len() + second.border.len());
        for &bundle in first.border.iter().chain(&second.border) {
            let holders = &mut self.bundles[bundle as usize].holders;
            if holders.last() != Some(&merged) {
                holders.retain(|holder| !numbers.contains(holder));
                holders.push(merged);
                bundles.push(bundle);
            }
        }
        let depth = first.depth.max(second.depth) + 1;
        self.add(bundles, depth, Front::over(Vec::new(), [first.front, second.front]));
        self.offer(merged);
        Some(depth)
    }
}

/// One tree over the fronts of bodies that share no node.
fn joined(mut fronts: Vec<Front>) -> Option<Front> {
    if fronts.len() < 2 {
        return fronts.pop();
    }
    let later = fronts.split_off(fronts.len() / 2);
    Some(Front::over(Vec::new(), [joined(fronts)?, joined(later)?]))
}

/// The fronts with their own nodes. None if they would form a chain, or take too long to find.
pub fn tree(pattern: &Pattern<'_>) -> Option<Front> {
    let bundles = bundles(pattern);
    let pairs: usize = bundles.iter().map(|bundle| bundle.holders.len().pow(2)).sum();
    if pairs > MOST_PAIRS_AN_ELEMENT * pattern.elements.len() {
        return None;
    }
    let mut of_elements = vec![Vec::new(); pattern.elements.len()];
    for (number, bundle) in bundles.iter().enumerate() {
        if bundle.holders.is_empty() {
            return None;
        }
        for &element in &bundle.holders {
            of_elements[element as usize].push(number as u32);
        }
    }
    let mut merger = Merger { bundles, clusters: Vec::new(), losses: Vec::new(), offers: BinaryHeap::new() };
    for (element, own) in of_elements.into_iter().enumerate() {
        merger.add(own, 0, Front::leaf(Vec::new(), vec![element as u32]));
    }
    for element in 0..pattern.elements.len() {
        merger.offer(element as u32);
    }
    while let Some(Reverse((_, number, partner))) = merger.offers.pop() {
        if [number, partner].iter().any(|&own| merger.clusters[own as usize].is_none()) {
            merger.offer(number);
        } else if merger.merge([number, partner])? > DEEPEST {
            return None;
        }
    }
    joined(merger.clusters.into_iter().flatten().map(|cluster| cluster.front).collect())
}
