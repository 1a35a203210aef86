//! Chooses the cells to refine, and for each whether to split it or to raise its degree.

use crate::Result;
use crate::cells::{Domain, Grid, HollowsOf};
use crate::geometry::{Aabb, Site, Vec3};
use crate::results::{Features, PieceErrors, RESOLVED};
use rustc_hash::{FxHashMap, FxHashSet};

/// Refinement starts at this degree, and split cells return to it. Past the second, finer cells gain more.
const GOOD_DEGREE: usize = 4;
const HIGHEST_DEGREE: usize = 5;

/// No degree helps against glue, so the finer cells that do are bought with this one.
const DEGREE_AT_GLUE: usize = 2;

/// A round aims at this share of the allowed error, so that the next is not needed for a trifle.
const AIM: f64 = 0.7;

/// For the stress it aims lower, since refining one piece shifts the errors of those around it.
const AIM_OF_PIECE: f64 = 0.55;

/// Refining a piece removes about this share of its error.
const GAIN: f64 = 0.65;

/// The pieces that are refined for a value's sake hold a share of its error between these.
const BULK: [f64; 2] = [0.4, 0.7];

/// A hollow is split by so many levels in one round. Then its stress shows whether it deserves more.
const LEVELS_AT_ONCE: u32 = 2;

/// A place is refined with all cells within this share of their width, since a finer level has functions only inside.
const AROUND: f64 = 0.25;

/// A cell with cracks stays so many times wider than they are, or they would show as notches in the stress. A value
/// does not mind them down to the second.
const NOISES_FOR_STRESS: f64 = 20.0;
const NOISES_FOR_VALUE: f64 = 2.0;

/// A cell stays so many times wider than a gap that a joint bridges in it, since its polynomials must span that.
const GAPS: f64 = 4.0;
/// No cell is split past this level.
const DEEPEST: u32 = 14;

/// For the stress's sake, cells at a singular place are split down to this share of its radius.
const SHARE_OF_RADIUS: f64 = 0.7;

/// Why a piece is to be refined.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Stress,
    Hollow,
    Value,
    /// No degree makes up for its width, beside a thin wall or a thin layer of heat.
    Width,
}

/// The pieces of one solution that are to be refined for one reason, the most urgent first.
pub struct Wishes<'a> {
    pub features: &'a Features,
    pub errors: &'a [PieceErrors],
    pub reason: Reason,
    pub pieces: Vec<usize>,
}

impl<'a> Wishes<'a> {
    /// Those that bring an error down from `excess` times the allowed one. Each piece's part in it is the energy that it lacks.
    pub fn for_value(features: &'a Features, errors: &'a [PieceErrors], excess: f64) -> Self {
        let shares: Vec<f64> = errors.iter().map(|own| own.gained + own.missed).collect();
        Self { features, errors, reason: Reason::Value, pieces: bulk_of(&shares, excess) }
    }
}

fn ranked(scores: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    order
}

/// The pieces whose own error is near the `allowed` one or above.
pub fn worst_of(errors: &[f64], allowed: f64) -> Vec<usize> {
    ranked(errors).into_iter().take_while(|&piece| errors[piece] > AIM_OF_PIECE * allowed).collect()
}

/// The pieces that hold enough of an error, whose `shares` they have, to bring it down from `excess` times the allowed.
pub fn bulk_of(shares: &[f64], excess: f64) -> Vec<usize> {
    fewest_holding(((1.0 - AIM / excess) / GAIN).clamp(BULK[0], BULK[1]), shares)
}

/// The fewest pieces that hold this `bulk` of the sum of all `shares`, the greatest first.
pub fn fewest_holding(bulk: f64, shares: &[f64]) -> Vec<usize> {
    let mut rest = bulk * shares.iter().sum::<f64>();
    let mut pieces = Vec::new();
    for piece in ranked(shares) {
        if rest <= 0.0 {
            break;
        }
        rest -= shares[piece];
        pieces.push(piece);
    }
    pieces
}

/// The grid with no cell below the degree that pays everywhere. One degree less is then still worth comparing with.
pub fn with_good_degree(grid: &Grid, usual: usize) -> Grid {
    let too_low = Site::roots(grid.cells()).filter(|&root| grid.degree_at(root, usual) < GOOD_DEGREE);
    grid.raise(too_low.map(|root| (root, GOOD_DEGREE as isize - usual as isize)))
}

/// What a plan does to a cell whose stress is smooth, but not exact enough.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// It raises the degree while it can.
    Careful,
    /// It splits the cell at once, which mostly saves a round.
    Bold,
}

/// The changes to a grid.
pub struct Plan<'a> {
    domain: &'a Domain,
    /// The degree of the solve.
    usual: usize,
    pace: Pace,
    splits: FxHashSet<Site>,
    degrees: FxHashMap<Site, usize>,
}

impl<'a> Plan<'a> {
    pub fn new(domain: &'a Domain, usual: usize, pace: Pace) -> Self {
        Self { domain, usual, pace, splits: FxHashSet::default(), degrees: FxHashMap::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.splits.is_empty() && self.degrees.iter().all(|(&site, &degree)| degree == self.degree_at(site))
    }

    fn degree_at(&self, site: Site) -> usize {
        self.domain.grid.degree_at(site, self.usual)
    }

    fn good_degree(&self) -> usize {
        GOOD_DEGREE.max(self.usual)
    }

    /// The degree that a cell will have. The parts of a split one inherit it, unless they are given another.
    fn planned_degree(&self, site: Site) -> usize {
        let planned = (0..=site.level).rev().find_map(|level| self.degrees.get(&site.above(level)));
        planned.copied().unwrap_or_else(|| self.degree_at(site))
    }

    fn set_degree(&mut self, site: Site, degree: usize) {
        let known = self.degrees.entry(site).or_insert(degree);
        *known = degree.max(*known);
    }

    /// Splits a cell that lies in a leaf with material, and those across its faces that would be two levels coarser.
    fn split(&mut self, site: Site, degree: usize) {
        if self.domain.leaf_over(site).is_none() {
            return;
        }
        self.set_degree(site, degree);
        if !self.splits.insert(site) || site.level == 0 {
            return;
        }
        for corner in [0, 1, 2, 4] {
            let outward = |axis: usize| 2 * (site.at[axis] & 1) - 1;
            let beside = site.shifted([0, 1, 2].map(|axis| outward(axis) * i64::from(corner >> axis & 1)));
            self.split(beside.above(site.level - 1), degree.min(self.usual));
        }
    }

    fn may_split(&self, site: Site, reason: Reason, narrowest: f64) -> Result<bool> {
        let cell = self.domain.grid.cell(site);
        let noises = if matches!(reason, Reason::Value | Reason::Width) { NOISES_FOR_VALUE } else { NOISES_FOR_STRESS };
        let is_clear_of_noise = cell.size().min() / 2.0 > noises * self.domain.noise_near(&cell)?;
        let is_clear_of_gap = cell.size().min() / 2.0 > GAPS * self.domain.gap_in(&cell);
        Ok(site.level < DEEPEST && cell.size().max() > narrowest && is_clear_of_noise && is_clear_of_gap)
    }

    /// Splits a cell, and those beside it that are near a point in it.
    ///
    /// They keep their degree. With a lower one, the stress could come out worse than before.
    fn split_around(&mut self, site: Site, p: &Vec3) {
        let local = self.domain.grid.cell(site).local(p);
        let towards = local.map(|c| if c.abs() > 1.0 - 2.0 * AROUND { c.signum() as i64 } else { 0 });
        for corner in 0..8 {
            let beside = site.shifted([0, 1, 2].map(|axis| towards[axis] * (corner >> axis & 1)));
            self.split(beside, self.degree_at(beside).max(self.good_degree()));
        }
    }

    fn split_hollow(&mut self, site: Site, hollows: &HollowsOf<'_>, levels: u32) -> Result<()> {
        if levels == 0 || !self.may_split(site, Reason::Hollow, 0.0)? {
            return Ok(());
        }
        self.split(site, self.usual);
        for child in (0..8).map(|corner| site.child(corner)) {
            let coarseness = hollows.coarseness(&self.domain.grid.cell(child)).widths;
            if coarseness > 0.0 {
                self.set_degree(child, self.good_degree());
            }
            if coarseness > RESOLVED {
                self.split_hollow(child, hollows, levels - 1)?;
            }
        }
        Ok(())
    }

    fn refine(&mut self, wishes: &Wishes<'_>, piece: usize) -> Result<()> {
        let site = self.domain.pieces[piece].site;
        let cell: Aabb = self.domain.pieces[piece].bounds;
        let errors = &wishes.errors[piece];
        let degree = self.degree_at(site);
        let good = self.good_degree();
        if wishes.reason == Reason::Hollow {
            return self.split_hollow(site, &wishes.features.hollows.around(self.domain, piece)?, LEVELS_AT_ONCE);
        }

        let singular_radius = wishes.features.singularities.radius_in(&cell);
        let is_too_wide = wishes.reason == Reason::Width;
        let is_glued = !is_too_wide && errors.missed > errors.gained;
        let is_rough = is_glued || is_too_wide || singular_radius.is_some() || errors.coarseness > RESOLVED;
        let narrowest = match wishes.reason {
            Reason::Stress => {
                (SHARE_OF_RADIUS * singular_radius.unwrap_or(0.0)).max(2.0 * errors.facets.unwrap_or(0.0))
            }
            Reason::Hollow | Reason::Value | Reason::Width => 0.0,
        };
        let can_raise = degree < HIGHEST_DEGREE.max(good);
        let is_bold = self.pace == Pace::Bold && wishes.reason == Reason::Stress;
        if (is_rough || is_bold || !can_raise) && self.may_split(site, wishes.reason, narrowest)? {
            match wishes.reason {
                Reason::Stress => self.split_around(site, &errors.worst_at),
                Reason::Hollow | Reason::Value | Reason::Width => {
                    self.split(site, if is_glued { DEGREE_AT_GLUE } else { good })
                }
            }
        } else if can_raise && !self.splits.contains(&site) {
            self.set_degree(site, degree + 1);
        }
        Ok(())
    }

    /// Grants the most urgent `share` of some wishes.
    pub fn grant(&mut self, wishes: &Wishes<'_>, share: f64) -> Result<()> {
        let count = (share * wishes.pieces.len() as f64).ceil() as usize;
        wishes.pieces[..count].iter().try_for_each(|&piece| self.refine(wishes, piece))
    }

    /// About how many times the unknowns will grow.
    pub fn growth(&self) -> f64 {
        // A cell of the trunk space adds about so many functions to a thin body.
        let size = |degree: usize| (degree * degree) as f64;
        let before: f64 = self.domain.pieces.iter().map(|piece| size(self.degree_at(piece.site))).sum();
        let planned = |site: Site| self.planned_degree(site);
        let raised: f64 = self.domain.pieces.iter().map(|piece| size(planned(piece.site))).sum();
        // About five of a split cell's eight parts hold material.
        let added: f64 = self.splits.iter().map(|&site| 4.0 * size(planned(site))).sum();
        (raised + added) / before
    }

    pub fn grid(&self) -> Grid {
        let step = |&site: &Site| (site, self.planned_degree(site) as isize - self.usual as isize);
        self.domain.grid.split(self.splits.iter().copied()).raise(self.degrees.keys().map(step))
    }
}
