//! The cells of a grid that hold material, with their moments. The others get no unknowns.

use super::Grid;
use super::integration::{Ambiguous, Content, Integrator, Points, Quadrature};
use super::moments::Reach;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Bvh, Polygon, Sets, Site, Vec3, polygon, triangle};
use crate::membership::Pmc;
use crate::{Progress, limits, text};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A cell with a smaller share of material is empty: that much is round-off.
const EMPTY: f64 = 1e-9;

pub struct Cell {
    pub site: Site,
    pub bounds: Aabb,
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Cell(u32),
    Split,
}

pub struct Domain {
    pub grid: Grid,
    pub cells: Vec<Cell>,
    pub points: Points,
    slots: FxHashMap<Site, Slot>,
    tree: Bvh,
}

impl Domain {
    /// Keeps the cells that hold material if the ambiguous regions count as `widest` says.
    pub fn new(grid: &Grid, integrator: &Integrator<'_>, widest: Ambiguous) -> Result<Self> {
        let (Integrator { body, skin, progress, .. }, model) = (*integrator, integrator.body.model());
        // A grid that was fitted to the clean model serves its damaged copies too.
        let slack = model.resolution().max(2.0 * skin.layer).max(crate::model::drift(model.brep()));
        if !grid.bounds.grown(slack).encloses(&model.bounds()) {
            let message = format!(
                "the {grid} does not cover the model, from {} to {}",
                text::point(&model.low()),
                text::point(&model.high())
            );
            return Err(Error::input(message).with_help("`grid(model, cells)` fits a grid to a model"));
        }
        let regions = grid.regions(Some(body), progress)?;
        let (leaves, split) = grid.leaves(&regions, &grid.bounds, progress)?;
        let cut = (1.5 * skin.area() / grid.cell(Site { level: 0, at: [0; 3] }).volume().powf(2.0 / 3.0))
            .min(leaves.len() as f64);
        let what = || format!("the moments of about {}", text::count(cut as usize, "cut cell"));
        limits::reserve(8.0 * cut * integrator.reach.count.pow(3) as f64, what, "use fewer cells or a lower degree")?;

        let integrated = progress.stage("integrating cells", leaves.len()).map(leaves.len(), |i| {
            let (site, bounds) = (leaves[i], grid.cell(leaves[i]));
            let (content, points) = integrator.integrate(&bounds)?;
            Ok(((content.fraction(widest) > EMPTY).then(|| Box::new(Cell { site, bounds, content })), points))
        })?;
        let (mut cells, mut points) = (Vec::new(), Points::default());
        for (cell, count) in integrated {
            cells.extend(cell.map(|cell| *cell));
            points += count;
        }
        if cells.is_empty() {
            return Err(Error::geometry("no integration point lies in the body")
                .with_help("use more cells, a greater `depth`, or the default quadrature"));
        }
        for region in &regions {
            if !cells.par_iter().any(|cell| cell.site.level >= region.levels && region.is_within(0.0, &cell.bounds)) {
                let help =
                    format!("the model goes from {} to {}", text::point(&model.low()), text::point(&model.high()));
                return Err(Error::geometry(format!("the refinement region {} misses the body", region.selector))
                    .with_help(help));
            }
        }
        Ok(Self::of(grid.on(model), cells, split.into_iter(), points))
    }

    fn of(grid: Grid, cells: Vec<Cell>, split: impl Iterator<Item = Site>, points: Points) -> Self {
        let slots = cells
            .iter()
            .zip(0..)
            .map(|(cell, c)| (cell.site, Slot::Cell(c)))
            .chain(split.map(|site| (site, Slot::Split)))
            .collect();
        Self { tree: Bvh::new(cells.len(), |c| cells[c].bounds), grid, cells, points, slots }
    }

    pub fn retain(self, keep: impl Fn(usize) -> bool) -> Self {
        let cells = self.cells.into_iter().enumerate().filter(|(c, _)| keep(*c)).map(|(_, cell)| cell).collect();
        Self::of(
            self.grid,
            cells,
            self.slots.into_iter().filter(|(_, slot)| *slot == Slot::Split).map(|(site, _)| site),
            self.points,
        )
    }

    pub fn volume(&self, ambiguous: Ambiguous) -> f64 {
        self.cells.iter().map(|cell| cell.content.fraction(ambiguous) * cell.bounds.volume()).sum()
    }

    /// None for an empty cell, for one beyond the grid, and for part of a coarser one.
    pub fn slot(&self, site: Site) -> Option<Slot> {
        self.slots.get(&site).copied()
    }

    /// The cell with material that is `site` or holds it.
    pub fn covering(&self, site: Site) -> Option<usize> {
        match (0..=site.level).rev().find_map(|level| self.slot(site.above(level)))? {
            Slot::Cell(c) => Some(c as usize),
            Slot::Split => None,
        }
    }

    /// The cells no finer than cell `c` that share a face with it, each with the axis across that face.
    pub fn neighbours(&self, c: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let step = |k: usize| std::array::from_fn(|axis| if axis == k / 2 { 2 * (k as i64 % 2) - 1 } else { 0 });
        (0..6).filter_map(move |k| Some((self.covering(self.cells[c].site.shifted(step(k)))?, k / 2)))
    }

    /// Numbers the groups of cells that hang together by faces.
    pub fn groups(&self) -> (Vec<u32>, usize) {
        let mut sets = Sets::new(self.cells.len());
        (0..self.cells.len()).for_each(|c| self.neighbours(c).for_each(|(other, _)| _ = sets.join(c, other)));
        sets.labels()
    }

    /// The cell that holds `p`, or the nearest. Between cells, the fuller one knows the solution better.
    pub fn locate(&self, p: &Vec3) -> usize {
        let nearest =
            self.tree.nearest(p, f64::INFINITY, |c| self.cells[c].bounds.distance(p)).map_or(0, |found| found.0);
        let reach = self.cells[nearest].bounds.distance(p) + 1e-6 * self.cells[nearest].bounds.diagonal();
        let touching = self.tree.within(&Aabb::new(*p, *p).grown(reach)).into_iter().map(|c| c as usize);
        let fullness = |c: &usize| (self.cells[*c].content.fraction(Ambiguous::Vote) * 1e6) as i64;
        touching.filter(|&c| self.cells[c].bounds.distance(p) <= reach).max_by_key(fullness).unwrap_or(nearest)
    }

    /// Cuts a piece of the body's surface along the cells. A part that lies between two goes to the one behind it.
    ///
    /// A part in an empty cell, as a flaw can leave one, goes to the nearest with material, or to none if that is far.
    pub fn distribute(&self, piece: &[Vec3], normal: &Vec3, visit: &mut impl FnMut(Option<usize>, Polygon)) {
        self.share(
            Polygon::from_slice(piece),
            normal,
            Site { level: 0, at: [0; 3] },
            self.grid.cells.map(|n| n as i64),
            visit,
        );
    }

    /// Shares the piece out among the block of `size` boxes from `first`.
    fn share(
        &self,
        piece: Polygon,
        normal: &Vec3,
        first: Site,
        size: [i64; 3],
        visit: &mut impl FnMut(Option<usize>, Polygon),
    ) {
        let Some(axis) = (0..3).filter(|&axis| size[axis] > 1).max_by_key(|&axis| size[axis]) else {
            return match self.slot(first) {
                Some(Slot::Split) => self.share(piece, normal, first.child(0), [2; 3], visit),
                Some(Slot::Cell(c)) => visit(Some(c as usize), piece),
                None => {
                    let cell = self.locate(&polygon::middle(&piece));
                    let bounds = &self.cells[cell].bounds;
                    visit(
                        (bounds.distance(&polygon::middle(&piece)) < 0.25 * bounds.size().min()).then_some(cell),
                        piece,
                    )
                }
            };
        };
        let (mut lower, mut upper, mut second) = (size, size, first);
        lower[axis] /= 2;
        upper[axis] -= lower[axis];
        second.at[axis] += lower[axis];
        let cell = self.grid.cell(second);
        let (plane, slack) = (cell.low[axis], 1e-6 * cell.size()[axis]);
        let (below, above) =
            (piece.iter().all(|p| p[axis] <= plane + slack), piece.iter().all(|p| p[axis] >= plane - slack));
        if below && (!above || normal[axis] > 0.0) {
            self.share(piece, normal, first, lower, visit);
        } else if above {
            self.share(piece, normal, second, upper, visit);
        } else {
            let (below, above) = polygon::split(&piece, |p| p[axis] - plane);
            self.share(below, normal, first, lower, visit);
            self.share(above, normal, second, upper, visit);
        }
    }
}

impl Pmc {
    /// The volume of the body: exact if its surface is sound, and else exact everywhere but around the flaws.
    pub fn volume(&self, progress: &Progress) -> Result<f64> {
        let (skin, bounds) = (self.skin(progress)?, self.model().bounds());
        if skin.is_closed() {
            let faces = skin.tree.order();
            let parts = progress.stage("measuring the volume", faces.len()).map(faces.len(), |i| {
                let (mut volume, cone) = (0.0, |t: [Vec3; 3]| triangle::cone_volume(&t, &bounds.centre()));
                skin.exposed(faces[i] as usize, |piece| volume += polygon::fan(piece).map(cone).sum::<f64>());
                Ok(volume)
            })?;
            return Ok(parts.into_iter().sum());
        }
        let cells = [0, 1, 2].map(|axis| (24.0 * bounds.size()[axis] / bounds.size().max()).ceil().max(4.0) as usize);
        let integrator = Integrator::new(self, Quadrature::Auto, 3, 1, Reach { count: 1, total: 0 }, progress)?;
        Ok(Domain::new(&Grid::around(self.model(), cells)?, &integrator, Ambiguous::Vote)?.volume(Ambiguous::Vote))
    }
}
