//! Which nodes each element has, and which elements each node is in.

/// Which unknowns the elements couple. Node `a` stands for the unknowns `block * a` to `block * (a + 1)`.
pub struct Pattern<'a> {
    pub nodes: usize,
    pub block: usize,
    /// Each element's nodes.
    pub elements: Vec<&'a [u32]>,
    /// A place for each element; only their order along each axis matters.
    /// Several elements may have the same place, whether they share nodes or not.
    pub places: Vec<[i64; 3]>,
}

impl Pattern<'_> {
    /// The entries of `x` on an element.
    pub fn gather(&self, element: usize, x: &[f64]) -> Vec<f64> {
        let nodes = self.elements[element];
        let mut local = Vec::with_capacity(nodes.len() * self.block);
        for &a in nodes {
            local.extend(x[a as usize * self.block..][..self.block].iter().copied());
        }
        local
    }
}

/// For each node, the lists that hold it, in ascending order, each with its place there.
pub struct Incidence {
    starts: Vec<usize>,
    entries: Vec<[u32; 2]>,
}

impl Incidence {
    pub fn new(nodes: usize, lists: &[&[u32]]) -> Self {
        let mut starts = vec![0; nodes + 1];
        for &a in lists.iter().copied().flatten() {
            starts[a as usize + 1] += 1;
        }
        for a in 0..nodes {
            starts[a + 1] += starts[a];
        }
        let mut entries = vec![[0; 2]; starts[nodes]];
        let mut next = starts.clone();
        for (list, e) in lists.iter().zip(0..) {
            for (&a, place) in list.iter().zip(0..) {
                entries[next[a as usize]] = [e, place];
                next[a as usize] += 1;
            }
        }
        Self { starts, entries }
    }

    pub fn of(&self, node: usize) -> &[[u32; 2]] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }
}
