//! The cells on which the functions of a vertex, an edge or a face live.
//!
//! On a side where all cells are split, a function is narrowed to the finer cells that touch its entity. The finer
//! functions make up the difference, so the space is the same. But a fine cell then sees few coarse functions, and a
//! coarse function no longer reaches a slit's root through the cells that were refined around it.

use crate::cells::Domain;
use crate::geometry::Site;
use rustc_hash::FxHashMap;

/// Along one axis, the cell on which a function's factor is a plain mode, as a cell within it sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// How many levels up it is, and the cell's place in it.
    pub up: u32,
    pub at: i64,
}

impl Span {
    /// The one so many levels up from a leaf.
    pub fn above(leaf: Site, axis: usize, up: u32) -> Self {
        Self { up, at: leaf.at[axis] & ((1 << up) - 1) }
    }
}

pub struct Supports<'a> {
    domain: &'a Domain,
    /// For an entity, an axis and a side, by how many levels it is narrowed there.
    narrowings: FxHashMap<(Site, usize, bool), u32>,
}

/// The cells around an entity, in doubled coordinates, that lie on one side of it.
fn cells_beside(doubled: Site, axis: usize, is_above: bool) -> Vec<Site> {
    let mut cells = Vec::new();
    for corner in 0..8 {
        let cell = Site { level: doubled.level, at: [0, 1, 2].map(|k| (doubled.at[k] - 1 + (corner >> k & 1)) >> 1) };
        if (corner >> axis & 1 == 1) == is_above && !cells.contains(&cell) {
            cells.push(cell);
        }
    }
    cells
}

impl<'a> Supports<'a> {
    pub fn new(domain: &'a Domain) -> Self {
        Self { domain, narrowings: FxHashMap::default() }
    }

    /// For how many levels the cells that touch an entity's plane from one side are all split, or empty.
    fn narrowing(&mut self, doubled: Site, axis: usize, is_above: bool) -> u32 {
        let domain = self.domain;
        *self.narrowings.entry((doubled, axis, is_above)).or_insert_with(|| {
            let mut cells = cells_beside(doubled, axis, is_above);
            let mut levels = 0;
            while cells.iter().all(|&cell| domain.leaf_over(cell).is_none()) {
                cells.retain(|&cell| domain.is_split(cell));
                if cells.is_empty() {
                    break;
                }
                let touching = || (0..8).filter(|corner| (corner >> axis & 1 == 0) == is_above);
                cells = cells.iter().flat_map(|cell| touching().map(|corner| cell.child(corner))).collect();
                levels += 1;
            }
            levels
        })
    }

    /// How many levels up the spans are in which a leaf sees an entity of itself or of a cell above it.
    /// None if it lies outside the support.
    pub fn levels_up(&mut self, doubled: Site, leaf: Site) -> Option<[u8; 3]> {
        let up = leaf.level - doubled.level;
        let mut levels = [up as u8; 3];
        for (axis, own) in levels.iter_mut().enumerate() {
            if up > 0 && doubled.at[axis] % 2 == 0 {
                let at = Span::above(leaf, axis, up).at;
                let is_above = leaf.at[axis] >> up == doubled.at[axis] / 2;
                let narrowed = up.checked_sub(self.narrowing(doubled, axis, is_above))?;
                let cells_between = if is_above { at } else { (1 << up) - 1 - at };
                if cells_between >= 1 << narrowed {
                    return None;
                }
                *own = narrowed as u8;
            }
        }
        Some(levels)
    }
}
