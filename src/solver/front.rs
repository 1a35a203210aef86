//! The tree of dense steps in which a sparse matrix is factorised.

use super::pattern::Pattern;
use super::update::Triangle;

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

impl Front {
    pub fn leaf(nodes: Vec<u32>, elements: Vec<u32>) -> Self {
        Self { own: nodes.len(), entries: 0, nodes, elements, children: None }
    }

    pub fn over(nodes: Vec<u32>, children: [Self; 2]) -> Self {
        Self { children: Some(Box::new(children)), ..Self::leaf(nodes, Vec::new()) }
    }

    /// Makes one front of each subtree that eliminates no more than so many nodes. Returns those of its own.
    pub fn fuse_up_to(&mut self, most: usize) -> usize {
        let Some(children) = self.children.as_deref_mut() else { return self.own };
        let count = self.own + children.iter_mut().map(|child| child.fuse_up_to(most)).sum::<usize>();
        if let Some(children) = self.children.take_if(|_| count <= most) {
            for child in *children {
                self.nodes.extend(child.nodes);
                self.elements.extend(child.elements);
            }
            self.own = count;
        }
        count
    }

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
    pub fn add_borders(&mut self, pattern: &Pattern<'_>, turn: &[u32], before: Option<u32>) {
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
    pub fn updates(&self, block: usize) -> (f64, f64) {
        let own = Triangle::entries((self.nodes.len() - self.own) * block) as f64;
        let Some([first, second]) = self.children.as_deref() else { return (own, own) };
        let (first_update, first_peak) = first.updates(block);
        let (second_update, second_peak) = second.updates(block);
        (own, (own + first_update + second_update).max(first_peak + second_peak))
    }
}
