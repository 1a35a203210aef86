//! The boxes of an octree over a grid of root cells.

use super::Aabb;

/// A box by its level, and its position among all the boxes of that level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub level: u32,
    pub at: [i64; 3],
}

impl Site {
    /// The root cells, with x running fastest.
    pub fn roots([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = Self> {
        (0..nx * ny * nz).map(move |i| Self { level: 0, at: [i % nx, i / nx % ny, i / (nx * ny)].map(|c| c as i64) })
    }

    #[inline]
    pub fn child(self, corner: usize) -> Self {
        Self { level: self.level + 1, at: [0, 1, 2].map(|axis| 2 * self.at[axis] + (corner >> axis & 1) as i64) }
    }

    /// The box on a level no deeper than this one's that holds it.
    #[inline]
    pub fn above(self, level: u32) -> Self {
        let [x, y, z] = self.at;
        let up = self.level - level;
        Self { level, at: [x >> up, y >> up, z >> up] }
    }

    #[inline]
    pub fn shifted(self, by: [i64; 3]) -> Self {
        Self { level: self.level, at: [self.at[0] + by[0], self.at[1] + by[1], self.at[2] + by[2]] }
    }

    /// Neighbours on any levels get the very same numbers for the plane between them.
    pub fn bounds(self, root: &Aabb, cells: [usize; 3]) -> Aabb {
        let fraction = |axis: usize, end: i64| (self.at[axis] + end) as f64 / (cells[axis] << self.level) as f64;
        let corner = |end: i64| root.at([0, 1, 2].map(|axis| fraction(axis, end)));
        Aabb::new(corner(0), corner(1))
    }
}
