//! Nested dissection: the elements are halved along grid planes again and again, and the nodes that both halves
//! share are eliminated after both. No plane parts the elements of one place, so they end in one front.

use super::front::Front;
use super::pattern::Pattern;

/// The power with which equal halves count. Higher, and cuts run through refined places; lower, and they peel off layers.
const BALANCE: f64 = 1.25;

struct Splitter<'a> {
    /// A part with no more nodes is not split.
    leaf: usize,
    /// Each element's share of the nodes.
    weights: &'a [f64],
    /// Each element's rank along each axis.
    ranks: Vec<[u32; 3]>,
    /// For each node, the least and the greatest rank of its elements.
    spans: Vec<[[u32; 3]; 2]>,
}

impl Splitter<'_> {
    /// The axis, and the first rank of the second half, that cut fewest nodes for the balance they give.
    fn best_plane(&self, elements: &[u32], nodes: &[u32]) -> Option<(usize, u32)> {
        let mut best: Option<(f64, usize, u32)> = None;
        for axis in 0..3 {
            let ranks = || elements.iter().map(|&e| self.ranks[e as usize][axis]);
            let low = ranks().min()?;
            let high = ranks().max()?;
            // For each rank, the weight at it and the change in the number of nodes that span the plane after it.
            let mut layers = vec![(0.0, 0); (high - low) as usize + 1];
            for (rank, &e) in ranks().zip(elements) {
                layers[(rank - low) as usize].0 += self.weights[e as usize];
            }
            for [from, to] in nodes.iter().map(|&a| self.spans[a as usize]) {
                layers[(from[axis] - low) as usize].1 += 1;
                layers[(to[axis] - low) as usize].1 -= 1;
            }
            let all: f64 = layers.iter().map(|layer| layer.0).sum();
            let mut before = 0.0;
            let mut cut = 0i64;
            for (rank, (weight, change)) in (low..high).zip(layers) {
                before += weight;
                cut += change;
                let balance = (before * (all - before)).max(f64::MIN_POSITIVE);
                let cost = (cut + 1) as f64 / balance.powf(BALANCE);
                if best.is_none_or(|(least, ..)| cost < least) {
                    best = Some((cost, axis, rank + 1));
                }
            }
        }
        best.map(|(_, axis, rank)| (axis, rank))
    }

    /// `nodes` are those that belong to these elements alone.
    fn split(&self, elements: Vec<u32>, nodes: Vec<u32>) -> Front {
        let plane = (nodes.len() > self.leaf).then(|| self.best_plane(&elements, &nodes)).flatten();
        let Some((axis, rank)) = plane else {
            return Front::leaf(nodes, elements);
        };
        let (low, high): (Vec<u32>, Vec<u32>) = elements.iter().partition(|&&e| self.ranks[e as usize][axis] < rank);
        let mut below = Vec::new();
        let mut shared = Vec::new();
        let mut above = Vec::new();
        for a in nodes {
            let [from, to] = self.spans[a as usize];
            if to[axis] < rank {
                below.push(a);
            } else if from[axis] < rank {
                shared.push(a);
            } else {
                above.push(a);
            }
        }
        // Neighbours in the separator then lie together, so a child's share of it falls into few runs.
        shared.sort_by_key(|&a| self.spans[a as usize]);
        let children = rayon::join(|| self.split(low, below), || self.split(high, above));
        Front::over(shared, children.into())
    }
}

/// The fronts with their own nodes. Parts with up to `leaf` nodes are not split.
pub fn tree(pattern: &Pattern<'_>, leaf: usize) -> Front {
    let planes = [0, 1, 2].map(|axis| {
        let mut planes: Vec<i64> = pattern.places.iter().map(|place| place[axis]).collect();
        planes.sort_unstable();
        planes.dedup();
        planes
    });
    let rank =
        |place: &[i64; 3]| [0, 1, 2].map(|axis| planes[axis].partition_point(|&plane| plane < place[axis]) as u32);
    let ranks: Vec<[u32; 3]> = pattern.places.iter().map(rank).collect();
    let mut spans = vec![[[u32::MAX; 3], [0; 3]]; pattern.nodes];
    for (nodes, rank) in pattern.elements.iter().zip(&ranks) {
        for &a in *nodes {
            let [from, to] = &mut spans[a as usize];
            for axis in 0..3 {
                from[axis] = from[axis].min(rank[axis]);
                to[axis] = to[axis].max(rank[axis]);
            }
        }
    }
    let mut uses = vec![0.0; pattern.nodes];
    for &a in pattern.elements.iter().copied().flatten() {
        uses[a as usize] += 1.0;
    }
    let share = |nodes: &&[u32]| nodes.iter().map(|&a| 1.0 / uses[a as usize]).sum();
    let weights: &Vec<f64> = &pattern.elements.iter().map(share).collect();
    let splitter = Splitter { leaf, weights, ranks, spans };
    splitter.split((0..pattern.elements.len() as u32).collect(), (0..pattern.nodes as u32).collect())
}
