//! The pieces of a body on a grid, with their moments and the links between them. Empty cells get no unknowns.
//!
//! All coordinates here are along the grid's axes.

use super::cell::{Cell, Piece, Slot, Slots};
use super::content::{Ambiguous, Points};
use super::grid::{Grid, Region};
use super::integration;
use super::links::{self, Link};
use super::lumps::Lumps;
use super::work::{Contents, Integrator, Quadrature, Rule};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Axes, Bvh, Sets, Site, Vec3};
use crate::membership::{Pmc, Skin};
use crate::{Progress, limits, text};
use rayon::prelude::*;

/// A lump with a smaller share of its cell is empty: that much is round-off.
const EMPTY: f64 = 1e-9;

pub struct Domain {
    /// Turned to the grid's axes.
    pub body: Pmc,
    /// The box around that, without debris.
    pub bounds: Aabb,
    pub grid: Grid,
    pub rule: Rule,
    /// The pieces of one cell follow each other.
    pub pieces: Vec<Piece>,
    pub points: Points,
    pub(super) cells: Vec<Cell>,
    pub(super) slots: Slots,
    /// Over the cells.
    pub(super) tree: Bvh,
    links: Vec<Link>,
    links_across_margin: Vec<Link>,
    /// The cell and the lump of each piece that was left out.
    pub(super) left_out: Vec<[usize; 2]>,
}

fn check_cover(grid: &Grid, with: Integrator<'_>) -> Result<()> {
    let model = with.body.model();
    // A grid that was fitted to the clean model serves its damaged copies too.
    let slack = with.skin.contact.max(2.0 * with.skin.layers.widest).max(crate::model::drift(model.brep()));
    if grid.bounds.grown(slack).encloses(&with.skin.bounds) {
        return Ok(());
    }
    let [low, high] = [with.skin.bounds.low, with.skin.bounds.high].map(|corner| text::point(&corner));
    Err(Error::input(format!("the {grid} does not cover the model, from {low} to {high}"))
        .with_help("`grid(model, cells)` fits a grid to a model"))
}

fn reserve_moments(grid: &Grid, leaves: usize, with: Integrator<'_>) -> Result<()> {
    let section = grid.cell(Site { level: 0, at: [0; 3] }).volume().powf(2.0 / 3.0);
    let cut = (1.5 * with.skin.area() / section).min(leaves as f64);
    let what = || format!("the moments of about {}", text::count(cut as usize, "cut cell"));
    limits::reserve(8.0 * cut * with.rule.reach.count.pow(3) as f64, what, "use fewer cells or a lower degree")
}

fn check_refinement(regions: &[Region<'_>], cells: &[Cell], body: &Pmc) -> Result<()> {
    for region in regions {
        if !cells.par_iter().any(|cell| cell.site.level >= region.levels && region.is_within(0.0, &cell.bounds)) {
            let [low, high] = [body.model().low(), body.model().high()].map(|corner| text::point(&corner));
            return Err(Error::geometry(format!("the refinement region {} misses the body", region.selector))
                .with_help(format!("the model goes from {low} to {high}")));
        }
    }
    Ok(())
}

/// What a cell holds, if anything, and the votes that found it. Most of a grid may be empty, and the box keeps that small.
type Integrated = (Option<Box<(Lumps, Contents)>>, Points);

fn integrate(with: Integrator<'_>, grid: &Grid, site: Site, widest: Ambiguous) -> Result<Integrated> {
    let bounds = grid.cell(site);
    let lumps = match with.rule.quadrature {
        Quadrature::Auto => Lumps::find(with.skin, &bounds, with.rule.margin_width()),
        Quadrature::Octree => Lumps::default(),
    };
    let (contents, points) = integration::integrate(with, &bounds, &lumps)?;
    let has_material = contents.iter().any(|content| content.fraction(widest) > EMPTY);
    Ok((has_material.then(|| Box::new((lumps, contents))), points))
}

impl Domain {
    /// Keeps the lumps that hold material if the ambiguous regions count as `widest` says.
    pub fn new(body: &Pmc, grid: &Grid, rule: Rule, widest: Ambiguous, progress: &Progress) -> Result<Self> {
        Self::after(None, body, grid, rule, widest, progress)
    }

    /// What is known of a cell that this domain has too, or that lies in one that is empty here.
    fn known(&self, site: Site) -> Option<Integrated> {
        let first_whole =
            (0..=site.level).map(|level| site.above(level)).find(|&s| self.slots.at(s) != Some(Slot::Split))?;
        let Some(Slot::Cell(cell)) = self.slots.at(first_whole) else { return Some((None, Points::default())) };
        let cell = Some(&self.cells[cell]).filter(|cell| cell.site == site)?;
        let content = |piece: &Option<usize>| piece.map(|piece| self.pieces[piece].content.clone()).unwrap_or_default();
        Some((Some(Box::new((cell.lumps.clone(), cell.pieces.iter().map(content).collect()))), cell.points))
    }

    /// As `new`, with the moments of an `earlier` domain of the body for the cells that refinement has left alone.
    pub fn after(
        earlier: Option<&Self>,
        body: &Pmc,
        grid: &Grid,
        rule: Rule,
        widest: Ambiguous,
        progress: &Progress,
    ) -> Result<Self> {
        let serves = |earlier: &&Self| earlier.grid.cells == grid.cells && earlier.rule.reach.covers(rule.reach);
        let earlier = earlier.filter(serves);
        let turned = body.along(&grid.axes, progress)?;
        let with = Integrator::new(&turned, &rule, progress)?;
        check_cover(grid, with)?;
        let regions = grid.regions(Some(body), progress)?;
        let (leaves, split) = grid.leaves(&regions, &grid.bounds, progress)?;
        reserve_moments(grid, leaves.len(), with)?;

        let integrated = progress.stage("integrating cells", leaves.len()).map(leaves.len(), |leaf| {
            let known = earlier.and_then(|earlier| earlier.known(leaves[leaf]));
            known.map_or_else(|| integrate(with, grid, leaves[leaf], widest), Ok)
        })?;

        let mut cells = Vec::new();
        let mut pieces = Vec::new();
        let mut points = Points::default();
        for (site, (material, count)) in leaves.into_iter().zip(integrated) {
            points += count;
            let Some((lumps, contents)) = material.map(|boxed| *boxed) else { continue };
            let bounds = grid.cell(site);
            let mut cell =
                Cell { site, bounds, lumps, points: count, pieces: smallvec::smallvec![None; contents.len()] };
            for (lump, content) in contents.into_iter().enumerate() {
                if content.fraction(widest) > EMPTY {
                    cell.pieces[lump] = Some(pieces.len());
                    pieces.push(Piece { site, bounds, content, cell: cells.len(), lump });
                }
            }
            cells.push(cell);
        }
        if cells.is_empty() {
            return Err(Error::geometry("no integration point lies in the body")
                .with_help("use more cells, a greater `depth`, or the default quadrature"));
        }
        check_refinement(&regions, &cells, body)?;
        body.skin(progress)?.narrow_gap().iter().for_each(|warning| progress.warn(warning));

        let slots = Slots::new(&cells, &split);
        let links = links::find(&cells, &slots, with, widest)?;
        let links_across_margin = links::across_margin(&cells, &slots, with)?;
        let tree = Bvh::new(cells.len(), |cell| cells[cell].bounds);
        let grid = grid.on(body.model());
        Ok(Self {
            bounds: with.skin.bounds,
            body: turned.clone(),
            grid,
            rule,
            pieces,
            points,
            cells,
            slots,
            tree,
            links,
            links_across_margin,
            left_out: Vec::new(),
        })
    }

    pub fn axes(&self) -> &Axes {
        &self.grid.axes
    }

    /// A point as a message names it: in the model's coordinates.
    pub fn name_of(&self, p: &Vec3) -> String {
        text::point(&self.axes().to_model(p))
    }

    /// The leaf with material that is `site` or holds it.
    pub fn leaf_over(&self, site: Site) -> Option<Site> {
        self.slots.covering(site).map(|cell| self.cells[cell].site)
    }

    pub fn is_split(&self, site: Site) -> bool {
        self.slots.at(site) == Some(Slot::Split)
    }

    /// The skin, which was built for the cells.
    pub fn skin(&self) -> Result<&Skin> {
        self.body.skin(&Progress::default())
    }

    /// Leaves out the pieces that are not `kept`. Returns the new number of each old one.
    pub fn retain(&mut self, kept: &[bool]) -> Vec<Option<usize>> {
        let mut numbers = Vec::with_capacity(kept.len());
        for (piece, &is_kept) in std::mem::take(&mut self.pieces).into_iter().zip(kept) {
            let number = is_kept.then_some(self.pieces.len());
            self.cells[piece.cell].pieces[piece.lump] = number;
            numbers.push(number);
            if is_kept {
                self.pieces.push(piece);
            } else {
                self.left_out.push([piece.cell, piece.lump]);
            }
        }
        for links in [&mut self.links, &mut self.links_across_margin] {
            *links = links.iter().filter_map(|&[first, second]| Some([numbers[first]?, numbers[second]?])).collect();
        }
        numbers
    }

    pub fn volume(&self, ambiguous: Ambiguous) -> f64 {
        self.pieces.iter().map(|piece| piece.volume(ambiguous)).sum()
    }

    /// Whether all material in a cell is one piece, and shares its functions with all neighbours, as in the paper.
    pub fn is_glued(&self) -> bool {
        self.rule.quadrature == Quadrature::Octree
    }

    /// The pairs of pieces whose material is one, if the ambiguous regions count as `ambiguous` says.
    ///
    /// The first of a pair is in a cell no coarser than the second's.
    pub fn links(&self, ambiguous: Ambiguous) -> impl Iterator<Item = [usize; 2]> {
        let doubtful = if ambiguous == Ambiguous::Inside { &self.links_across_margin[..] } else { &[] };
        self.links.iter().chain(doubtful).copied()
    }

    /// Numbers the parts: the groups of pieces that hang together. Returns each piece's part, and how many there are.
    pub fn parts(&self) -> (Vec<u32>, usize) {
        let mut sets = Sets::new(self.pieces.len());
        for &[first, second] in &self.links {
            sets.join(first, second);
        }
        sets.labels()
    }
}
