//! The cells that hold material, their pieces, and the map from places in the grid to them.

use super::content::{Ambiguous, Content, Points};
use super::lumps::Lumps;
use crate::geometry::{Aabb, Site, Vec3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// One connected lump of material in one cell: the unit of the discretisation.
pub struct Piece {
    /// Its cell's place in the grid, and that cell's box.
    pub site: Site,
    pub bounds: Aabb,
    pub content: Content,
    pub member: usize,
    /// Among the cells of that member.
    pub(super) cell: usize,
    pub(super) lump: usize,
}

impl Piece {
    pub fn volume(&self, ambiguous: Ambiguous) -> f64 {
        self.content.fraction(ambiguous) * self.bounds.volume()
    }

    /// That of its material, or of its cell if it has none.
    pub fn centroid(&self, ambiguous: Ambiguous) -> Vec3 {
        let moments = self.content.moments(ambiguous, 2);
        let local = if moments.fraction() > 0.0 { moments.first() / moments.values()[0] } else { Vec3::zeros() };
        self.bounds.at(local.map(|c| (c.clamp(-1.0, 1.0) + 1.0) / 2.0).into())
    }
}

pub struct Cell {
    pub site: Site,
    pub bounds: Aabb,
    pub lumps: Lumps,
    pub points: Points,
    /// The piece of each lump. One that is empty, or was left out, has none.
    pub pieces: SmallVec<[Option<usize>; 1]>,
}

impl Cell {
    /// The piece of the lump that is nearest to `p`.
    pub fn piece_at(&self, p: &Vec3) -> Option<usize> {
        self.pieces[self.lumps.nearest(p)]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Cell(usize),
    Split,
}

/// What is at each place of the grid.
#[derive(Default)]
pub struct Slots(FxHashMap<Site, Slot>);

impl Slots {
    pub fn new(cells: impl Iterator<Item = Site>, split: &[Site]) -> Self {
        let leaves = cells.enumerate().map(|(number, site)| (site, Slot::Cell(number)));
        Self(leaves.chain(split.iter().map(|&site| (site, Slot::Split))).collect())
    }

    /// None for an empty cell, for one beyond the grid, and for part of a coarser one.
    pub fn at(&self, site: Site) -> Option<Slot> {
        self.0.get(&site).copied()
    }

    /// The cell with material that is `site` or holds it.
    pub fn covering(&self, site: Site) -> Option<usize> {
        match (0..=site.level).rev().find_map(|level| self.at(site.above(level)))? {
            Slot::Cell(cell) => Some(cell),
            Slot::Split => None,
        }
    }
}
