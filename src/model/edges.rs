//! The edges of indexed triangles: the external relations between faces (paper, §2.1.1).

/// Groups the faces' sides by the two vertices that they join. Side `3 f + k` leaves corner `k` of face `f`.
#[derive(Clone)]
pub struct Edges {
    sides: Vec<u32>,
    starts: Vec<u32>,
    /// Whether each side runs from the lower vertex to the higher.
    rising: Vec<bool>,
}

impl Edges {
    /// The `faces`, joined wherever they share an edge, however many meet there.
    pub fn connected(&self, faces: usize) -> crate::geometry::Sets {
        let mut sets = crate::geometry::Sets::new(faces);
        for sides in self.iter() {
            for &side in &sides[1..] {
                sets.join(sides[0] as usize / 3, side as usize / 3);
            }
        }
        sets
    }

    /// A face with a repeated vertex has collapsed, and its sides belong to no edge.
    pub fn new(faces: usize, vertices: usize, corners: impl Fn(usize) -> [u32; 3]) -> Self {
        let all = || {
            (0..faces)
                .map(&corners)
                .flat_map(|[a, b, c]| if a == b || b == c || c == a { [(a, a); 3] } else { [(a, b), (b, c), (c, a)] })
        };
        // A counting sort by the lower vertex leaves only a few sides to be compared with each other.
        let mut next = vec![0u32; vertices + 1];
        all().filter(|(a, b)| a != b).for_each(|(a, b)| next[a.min(b) as usize + 1] += 1);
        (0..vertices).for_each(|v| next[v + 1] += next[v]);
        let mut sorted = vec![(0, 0); next[vertices] as usize];
        for (side, (a, b)) in all().enumerate().filter(|(_, (a, b))| a != b) {
            let slot = &mut next[a.min(b) as usize];
            sorted[*slot as usize] = (a.max(b), side as u32);
            *slot += 1;
        }
        let (mut starts, mut from) = (vec![0], 0);
        for &to in &next[..vertices] {
            let at_vertex = &mut sorted[from..to as usize];
            at_vertex.sort_unstable();
            for edge in at_vertex.chunk_by(|a, b| a.0 == b.0) {
                from += edge.len();
                starts.push(from as u32);
            }
        }
        let sides = sorted.into_iter().map(|(_, side)| side).collect();
        Self { sides, starts, rising: all().map(|(a, b)| a < b).collect() }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The sides that make up edge `e`, in ascending order.
    pub fn sides(&self, e: usize) -> &[u32] {
        &self.sides[self.starts[e] as usize..self.starts[e + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len()).map(|e| self.sides(e))
    }

    /// The sides that no other face shares.
    pub fn free(&self) -> impl Iterator<Item = u32> {
        self.iter().filter(|sides| sides.len() == 1).map(|sides| sides[0])
    }

    /// 1 if the side runs from its lower vertex to its higher, else -1.
    pub fn direction(&self, side: u32) -> i32 {
        if self.rising[side as usize] { 1 } else { -1 }
    }

    /// Whether two sides of one edge run the same way, against Moebius' rule.
    pub fn clash(&self, a: u32, b: u32) -> bool {
        self.direction(a) == self.direction(b)
    }
}
