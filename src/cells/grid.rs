//! The grid of finite cells, and its local refinement.

use crate::error::{self, Error, Result};
use crate::formats::vtu::{Array, Vtu};
use crate::geometry::{self, AXES, Aabb, Axes, Site, Vec3, triangle};
use crate::membership::Pmc;
use crate::model::Model;
use crate::selection::{Entity, Selector};
use crate::{Progress, limits, text};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// The most levels of refinement.
const MAX_LEVELS: u32 = 20;

/// A box divided into equal cells, some of which may be divided further.
#[derive(Clone)]
pub struct Grid {
    /// Its box, and all that is known of its cells, has coordinates along these.
    pub(crate) axes: Axes,
    pub(crate) bounds: Aabb,
    pub(crate) cells: [usize; 3],
    refinements: Vec<(Selector, u32)>,
    /// Cells that an error estimate has split.
    marked: Arc<FxHashSet<Site>>,
    /// By how much it has raised the degree of a cell, and of all within it that have no entry of their own.
    raised: Arc<FxHashMap<Site, isize>>,
    /// The model that it was made for, which gives surface selectors a meaning before there is a problem.
    model: Option<Model>,
}

/// Where a grid is refined.
pub(crate) struct Region<'a> {
    pub selector: &'a Selector,
    pub levels: u32,
    axes: Axes,
    surface: Option<(&'a Pmc, Vec<bool>)>,
}

impl Region<'_> {
    pub fn is_within(&self, distance: f64, cell: &Aabb) -> bool {
        let cell = &self.axes.around(cell);
        let Some((body, chosen)) = &self.surface else {
            return self.selector.distance_from(cell).is_some_and(|gap| gap <= distance);
        };
        let (reach, mut found) = (cell.grown(distance), false);
        body.faces().overlapping(&reach, |f| {
            found = found || (chosen[f] && triangle::meets_box(&body.model().triangle(f), &reach))
        });
        found
    }
}

impl Grid {
    /// The box from `origin` with edges `size`, in so many cells along each axis.
    pub fn new(origin: impl Into<Vec3>, size: impl Into<Vec3>, cells: [usize; 3]) -> Result<Self> {
        let (origin, size) = (geometry::finite_point("the origin", origin)?, size.into());
        limits::reserve_cells(cells)?;
        for axis in 0..3 {
            let width =
                error::positive(&format!("the grid's size in {}", AXES[axis]), size[axis])? / cells[axis] as f64;
            if width < 1e-10 * origin[axis].abs() || !(1e-40..1e40).contains(&width) {
                return Err(Error::input(format!(
                    "cells {} wide are out of range at {}",
                    text::number(width),
                    text::point(&origin)
                )));
            }
        }
        Ok(Self {
            axes: Axes::default(),
            bounds: Aabb::new(origin, origin + size),
            cells,
            refinements: Vec::new(),
            marked: Arc::default(),
            raised: Arc::default(),
            model: None,
        })
    }

    /// The box around a model's body in so many cells along each axis. Debris that bounds nothing does not widen it.
    pub fn around(model: &Model, cells: [usize; 3]) -> Result<Self> {
        Self::around_body(&model.into(), cells, &Progress::default())
    }

    /// The same for a body whose skin may be known already.
    pub(crate) fn around_body(body: &Pmc, cells: [usize; 3], progress: &Progress) -> Result<Self> {
        let bounds = body.bounds_or_all(progress)?;
        if bounds.size().min() <= 0.0 {
            return Err(Error::geometry("the model is flat, so it encloses nothing and no grid fits it"));
        }
        Ok(Self { bounds, model: Some(body.model().clone()), ..Self::new(bounds.low, bounds.size(), cells)? })
    }

    /// The grid with `levels` of refinement in a box, in a sphere, or along a surface.
    ///
    /// It is graded: each level splits the cells that overlap the region or lie within half their width of it.
    pub fn refine(&self, region: &Selector, levels: u32) -> Result<Self> {
        if levels > MAX_LEVELS {
            return Err(Error::too_large(format!("{levels} levels of refinement are past the limit of {MAX_LEVELS}")));
        }
        let mut grid = self.clone();
        grid.refinements.extend((levels > 0).then(|| (region.clone(), levels)));
        Ok(grid)
    }

    /// The grid with these of its leaves split as well.
    pub(crate) fn split(&self, sites: impl IntoIterator<Item = Site>) -> Self {
        let mut grid = self.clone();
        Arc::make_mut(&mut grid.marked).extend(sites);
        grid
    }

    /// The grid in which these cells have a degree that is so much above the solve's, or below.
    pub(crate) fn raise(&self, steps: impl IntoIterator<Item = (Site, isize)>) -> Self {
        let mut grid = self.clone();
        Arc::make_mut(&mut grid.raised).extend(steps);
        grid
    }

    /// The degree of a cell in a solve of that `degree`.
    pub(crate) fn degree_at(&self, site: Site, degree: usize) -> usize {
        let step = (0..=site.level).rev().find_map(|level| self.raised.get(&site.above(level)));
        degree.saturating_add_signed(step.copied().unwrap_or(0)).max(1)
    }

    pub(crate) fn highest_raise(&self) -> usize {
        self.raised.values().copied().fold(0, isize::max) as usize
    }

    /// The grid whose box has its coordinates along these axes.
    pub(super) fn along(self, axes: Axes) -> Self {
        Self { axes, ..self }
    }

    /// The same box in other numbers of cells, none of them refined.
    pub(crate) fn with_cells(&self, cells: [usize; 3]) -> Result<Self> {
        let plain = Self::new(self.origin(), self.size(), cells)?;
        Ok(Self { axes: self.axes, bounds: self.bounds, model: self.model.clone(), ..plain })
    }

    /// Whether both are the same cells, refined by the very same selectors.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let same = |(a, b): (&(Selector, u32), &(Selector, u32))| a.0.is(&b.0) && a.1 == b.1;
        let refined_alike = self.refinements.len() == other.refinements.len()
            && self.refinements.iter().zip(&other.refinements).all(same);
        (self.axes, self.bounds, self.cells) == (other.axes, other.bounds, other.cells)
            && (&self.marked, &self.raised) == (&other.marked, &other.raised)
            && refined_alike
    }

    /// With `must`, a grid that covers `bounds`: one that was fitted to a model is stretched, and any other must do.
    pub(crate) fn covering(self, bounds: &Aabb, must: bool) -> Result<Self> {
        match &self.model {
            _ if !must || self.bounds.encloses(bounds) => Ok(self),
            Some(_) => Ok(Self { bounds: self.bounds.union(bounds), ..self }),
            None => Err(Error::input(format!("the {self} does not cover the margin around the model"))
                .with_help("make it larger, or give `cells` instead")),
        }
    }

    /// The number of cells along each axis, before refinement.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// The directions of its axes. They are the model's own, unless refinement has fitted them to the body.
    pub fn axes(&self) -> [Vec3; 3] {
        [0, 1, 2].map(|axis| self.axes.matrix().column(axis).into())
    }

    /// The lowest corner, along its [`axes`](Self::axes).
    pub fn origin(&self) -> Vec3 {
        self.bounds.low
    }

    /// The edges of the whole box.
    pub fn size(&self) -> Vec3 {
        self.bounds.size()
    }

    pub(crate) fn is_refined(&self) -> bool {
        !(self.refinements.is_empty() && self.marked.is_empty())
    }

    /// Whether all its cells have one size and one degree.
    pub(crate) fn is_uniform(&self) -> bool {
        !self.is_refined() && self.raised.is_empty()
    }

    pub(crate) fn cell(&self, site: Site) -> Aabb {
        site.bounds(&self.bounds, self.cells)
    }

    pub(crate) fn regions<'a>(&'a self, body: Option<&'a Pmc>, progress: &Progress) -> Result<Vec<Region<'a>>> {
        let region = |(selector, levels): &'a (Selector, u32)| {
            let surface = match (selector.distance_from(&self.bounds), body) {
                (Some(_), _) => None,
                (None, Some(body)) => Some((body, selector.pick(body, Entity::Face, progress)?)),
                (None, None) => {
                    let help = "make the grid with `grid(model, cells)`, or save the grid of a solution";
                    return Err(
                        Error::input(format!("this grid knows no model on which to find {selector}")).with_help(help)
                    );
                }
            };
            Ok(Region { selector, levels: *levels, axes: self.axes, surface })
        };
        self.refinements.iter().map(region).collect()
    }

    /// The cells that are not split, and those that are. Only cells that meet `within` are looked at.
    pub(crate) fn leaves(
        &self,
        regions: &[Region<'_>],
        within: &Aabb,
        progress: &Progress,
    ) -> Result<(Vec<Site>, Vec<Site>)> {
        let (mut leaves, mut split, mut level) = (Vec::new(), Vec::new(), Site::roots(self.cells).collect::<Vec<_>>());
        while !level.is_empty() {
            progress.check()?;
            let (parents, whole): (Vec<Site>, Vec<Site>) =
                level.into_par_iter().filter(|&site| self.cell(site).overlaps(within)).partition(|&site| {
                    let cell = self.cell(site);
                    let wants = |region: &Region<'_>| {
                        site.level < region.levels && region.is_within(cell.size().max() / 2.0, &cell)
                    };
                    self.marked.contains(&site) || regions.iter().any(wants)
                });
            leaves.extend(whole);
            let count = leaves.len() + 8 * parents.len();
            let what = || format!("a grid refined to {} or more", text::count(count, "cell"));
            limits::reserve(
                if parents.is_empty() { 0.0 } else { 20e3 * count as f64 },
                what,
                "use fewer levels, or a smaller region",
            )?;
            level = parents.iter().flat_map(|site| (0..8).map(|corner| site.child(corner))).collect();
            split.extend(parents);
        }
        Ok((leaves, split))
    }

    /// The same grid, with surface selectors referring to that model.
    pub(crate) fn on(&self, model: &Model) -> Self {
        Self { model: Some(model.clone()), ..self.clone() }
    }

    /// Writes the cells to `.vtu`, each with its level.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        let body = self.model.as_ref().map(Pmc::from);
        let (leaves, _) = self.leaves(&self.regions(body.as_ref(), progress)?, &self.bounds, progress)?;
        let mut vtu = Vtu::with_room_for_boxes(leaves.len())?;
        for &site in &leaves {
            if self.axes.are_turned() {
                vtu.add_turned_box(&self.cell(site), &self.axes);
            } else {
                vtu.add_box(&self.cell(site));
            }
        }
        vtu.cell_data.push(("level", Array::Whole(leaves.iter().map(|site| site.level as i32).collect())));
        vtu.save(path.as_ref())
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [nx, ny, nz] = self.cells;
        write!(
            f,
            "grid of {nx} × {ny} × {nz} cells from {} to {}",
            text::point(&self.bounds.low),
            text::point(&self.bounds.high)
        )?;
        if self.axes.are_turned() {
            let [x, y, z] = self.axes().map(|axis| text::point(&axis));
            write!(f, " along the axes {x}, {y} and {z}")?;
        }
        self.refinements.iter().try_for_each(|(region, levels)| {
            write!(f, ", refined {} at {region}", text::count(*levels as usize, "level"))
        })?;
        if self.marked.is_empty() {
            Ok(())
        } else {
            write!(f, ", with {} split", text::count(self.marked.len(), "cell"))
        }
    }
}
