//! Disjoint sets whose members may be flipped against each other, for connected and oriented parts.

#[derive(Clone, Default)]
pub struct Sets {
    parent: Vec<u32>,
    flipped: Vec<bool>,
}

impl Sets {
    pub fn new(n: usize) -> Self {
        Self { parent: (0..n as u32).collect(), flipped: vec![false; n] }
    }

    /// Adds a set of one and returns its member.
    pub fn push(&mut self) -> usize {
        self.parent.push(self.parent.len() as u32);
        self.flipped.push(false);
        self.parent.len() - 1
    }

    /// The lowest member of the set of `i`, and whether `i` is flipped against it.
    pub fn find_oriented(&mut self, mut i: usize) -> (usize, bool) {
        let mut flipped = false;
        while self.parent[i] as usize != i {
            let parent = self.parent[i] as usize;
            self.flipped[i] ^= self.flipped[parent];
            self.parent[i] = self.parent[parent];
            flipped ^= self.flipped[i];
            i = self.parent[i] as usize;
        }
        (i, flipped)
    }

    pub fn find(&mut self, i: usize) -> usize {
        self.find_oriented(i).0
    }

    /// Joins the sets of `a` and `b`, unless they are one already, with `a` flipped against `b` or not.
    pub fn join_oriented(&mut self, a: usize, b: usize, flipped: bool) -> bool {
        let ((a, flip_a), (b, flip_b)) = (self.find_oriented(a), self.find_oriented(b));
        if a != b {
            self.parent[a.max(b)] = a.min(b) as u32;
            self.flipped[a.max(b)] = flip_a ^ flip_b ^ flipped;
        }
        a != b
    }

    pub fn join(&mut self, a: usize, b: usize) -> bool {
        self.join_oriented(a, b, false)
    }

    /// Numbers the sets from 0 in the order of their lowest members; returns each member's number, and the count.
    pub fn labels(&mut self) -> (Vec<u32>, usize) {
        let mut labels = Vec::with_capacity(self.parent.len());
        let mut count = 0;
        for i in 0..self.parent.len() {
            let root = self.find(i);
            labels.push(if root == i { count as u32 } else { labels[root] });
            count += usize::from(root == i);
        }
        (labels, count)
    }
}
