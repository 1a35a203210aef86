//! Nested dissection: the elements are halved along grid planes again and again, and the nodes that both halves
//! share are eliminated after both. No plane parts the elements of one place, so they end in one front.

use super::pattern::Pattern;

/// Below this many unknowns a part is eliminated in one go.
const LEAF: usize = 60;

/// A dense step of the elimination.
pub struct Front {
    /// Its own nodes, then those of later fronts that they are coupled to.
    pub nodes: Vec<u32>,
    pub own: usize,
    /// The pairs of nodes in its columns of the factor, and in those of its descendants.
    pub entries: usize,
    /// The elements that are assembled here, if it has no children.
    pub elements: Vec<u32>,
    pub children: Option<Box<[Front; 2]>>,
}

pub struct Dissection {
    pub root: Front,
    /// Each node's turn in the elimination. A front's nodes are in this order.
    pub turn: Vec<u32>,
    pub block: usize,
}

struct Splitter<'a> {
    pattern: &'a Pattern<'a>,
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
            // For each rank, the elements at it and the change in the number of nodes that span the plane after it.
            let mut layers = vec![(0, 0); (high - low) as usize + 1];
            for rank in ranks() {
                layers[(rank - low) as usize].0 += 1;
            }
            for [from, to] in nodes.iter().map(|&a| self.spans[a as usize]) {
                layers[(from[axis] - low) as usize].1 += 1;
                layers[(to[axis] - low) as usize].1 -= 1;
            }
            let mut before = 0;
            let mut cut = 0i64;
            for (rank, (count, change)) in (low..high).zip(layers) {
                before += count;
                cut += change;
                let balance = before as f64 * (elements.len() - before) as f64;
                let cost = (cut + 1) as f64 / balance.powf(1.5);
                if best.is_none_or(|(least, ..)| cost < least) {
                    best = Some((cost, axis, rank + 1));
                }
            }
        }
        best.map(|(_, axis, rank)| (axis, rank))
    }

    /// `nodes` are those that belong to these elements alone.
    fn split(&self, elements: Vec<u32>, nodes: Vec<u32>) -> Front {
        let plane = (nodes.len() * self.pattern.block > LEAF).then(|| self.best_plane(&elements, &nodes)).flatten();
        let Some((axis, rank)) = plane else {
            return Front { own: nodes.len(), entries: 0, nodes, elements, children: None };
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
        Front {
            own: shared.len(),
            entries: 0,
            nodes: shared,
            elements: Vec::new(),
            children: Some(Box::new(children.into())),
        }
    }
}

impl Front {
    /// Visits the children before their parent.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        if let Some([first, second]) = self.children.as_deref() {
            first.walk(visit);
            second.walk(visit);
        }
        visit(self);
    }

    /// The turn of the last node that it or a descendant eliminates.
    fn last_turn(&self, turn: &[u32]) -> Option<u32> {
        let of_children = || self.children.as_deref()?.iter().rev().find_map(|child| child.last_turn(turn));
        self.nodes[..self.own].last().map(|&a| turn[a as usize]).or_else(of_children)
    }

    /// Appends the later nodes that the own ones are coupled to. `before` is the last turn of all earlier fronts.
    fn add_borders(&mut self, pattern: &Pattern<'_>, turn: &[u32], before: Option<u32>) {
        let mut border: Vec<u32> = self.elements.iter().flat_map(|&e| pattern.elements[e as usize]).copied().collect();
        if let Some([first, second]) = self.children.as_deref_mut() {
            let between = first.last_turn(turn).or(before);
            rayon::join(|| first.add_borders(pattern, turn, before), || second.add_borders(pattern, turn, between));
            self.entries = first.entries + second.entries;
            border.extend(first.nodes[first.own..].iter().chain(&second.nodes[second.own..]));
        }
        let last = self.last_turn(turn).or(before);
        border.retain(|&a| Some(turn[a as usize]) > last);
        border.sort_by_key(|&a| turn[a as usize]);
        border.dedup();
        self.nodes.extend(border);
        self.entries += self.own * self.nodes.len();
    }

    /// The entries of the update that it passes on, and the most that are alive at once while it is made.
    fn updates(&self) -> (f64, f64) {
        let own = ((self.nodes.len() - self.own) as f64).powi(2);
        let Some([first, second]) = self.children.as_deref() else { return (own, own) };
        let (first_update, first_peak) = first.updates();
        let (second_update, second_peak) = second.updates();
        (own, (own + first_update + second_update).max(first_peak + second_peak))
    }
}

impl Dissection {
    pub fn new(pattern: &Pattern<'_>) -> Self {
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
        let splitter = Splitter { pattern, ranks, spans };
        let mut root =
            splitter.split((0..pattern.elements.len() as u32).collect(), (0..pattern.nodes as u32).collect());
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

    /// The memory that the factorisation takes at its peak.
    pub fn bytes(&self) -> f64 {
        let (_, peak) = self.root.updates();
        8.0 * (peak + self.root.entries as f64) * self.block.pow(2) as f64
    }
}
