//! One member on the grid: its cells with their lumps, and the links between its pieces.

use super::cell::{Cell, Piece, Slot, Slots};
use super::content::{Ambiguous, Points};
use super::grid::Grid;
use super::integration;
use super::links::{self, Link};
use super::lumps::Lumps;
use super::work::{Contents, Integrator, Quadrature};
use crate::Result;
use crate::geometry::{Bvh, Site};
use crate::membership::Pmc;

/// A lump with a smaller share of its cell is empty: that much is round-off.
const EMPTY: f64 = 1e-9;

/// What a cell holds, if anything, and the votes that found it. Most of a grid may be empty, and the box keeps that small.
pub type Integrated = (Option<Box<(Lumps, Contents)>>, Points);

pub fn integrate(with: Integrator<'_>, grid: &Grid, site: Site, widest: Ambiguous) -> Result<Integrated> {
    let bounds = grid.cell(site);
    let lumps = match with.rule.quadrature {
        Quadrature::Auto => Lumps::find(with.skin, &bounds, with.rule.margin_width()),
        Quadrature::Octree => Lumps::default(),
    };
    let (contents, points) = integration::integrate(with, &bounds, &lumps)?;
    let has_material = contents.iter().any(|content| content.fraction(widest) > EMPTY);
    Ok((has_material.then(|| Box::new((lumps, contents))), points))
}

pub struct Placement {
    /// The member's, turned to the grid's axes.
    pub body: Pmc,
    pub cells: Vec<Cell>,
    pub slots: Slots,
    /// Over the cells.
    pub tree: Bvh,
    /// The cell and the lump of each piece that was left out.
    pub left_out: Vec<[usize; 2]>,
}

impl Placement {
    /// Adds the member's pieces to those of the others. `split` has the split cells around it.
    pub fn new(
        with: Integrator<'_>,
        grid: &Grid,
        leaves: impl Iterator<Item = (Site, Integrated)>,
        split: &[Site],
        widest: Ambiguous,
        pieces: &mut Vec<Piece>,
    ) -> Self {
        let mut cells = Vec::new();
        for (site, (material, points)) in leaves {
            let Some((lumps, contents)) = material.map(|boxed| *boxed) else { continue };
            let bounds = grid.cell(site);
            let mut cell = Cell { site, bounds, lumps, points, pieces: smallvec::smallvec![None; contents.len()] };
            for (lump, content) in contents.into_iter().enumerate() {
                if content.fraction(widest) > EMPTY {
                    cell.pieces[lump] = Some(pieces.len());
                    pieces.push(Piece { site, bounds, content, member: with.member, cell: cells.len(), lump });
                }
            }
            cells.push(cell);
        }
        let slots = Slots::new(cells.iter().map(|cell| cell.site), split);
        let tree = Bvh::new(cells.len(), |cell| cells[cell].bounds);
        Self { body: with.body.clone(), cells, slots, tree, left_out: Vec::new() }
    }

    /// The links between its pieces, and those that there are only if a margin is material.
    pub fn links(&self, with: Integrator<'_>, widest: Ambiguous) -> Result<[Vec<Link>; 2]> {
        Ok([
            links::find(&self.cells, &self.slots, with, widest)?,
            links::across_margin(&self.cells, &self.slots, with)?,
        ])
    }

    /// What is known of a cell that it has too, or that lies in one that is empty here.
    pub fn known(&self, site: Site, pieces: &[Piece]) -> Option<Integrated> {
        let first_whole =
            (0..=site.level).map(|level| site.above(level)).find(|&s| self.slots.at(s) != Some(Slot::Split))?;
        let Some(Slot::Cell(cell)) = self.slots.at(first_whole) else { return Some((None, Points::default())) };
        let cell = Some(&self.cells[cell]).filter(|cell| cell.site == site)?;
        let content = |piece: &Option<usize>| piece.map(|piece| pieces[piece].content.clone()).unwrap_or_default();
        Some((Some(Box::new((cell.lumps.clone(), cell.pieces.iter().map(content).collect()))), cell.points))
    }
}
