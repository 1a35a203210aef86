//! Finds the pieces that share an area on the face between their cells.
//!
//! Such an area is either bounded by a face of the skin, which both cells then know, or it is the whole of the cells'
//! common face, which one point shows.

use super::cell::{Cell, Slots};
use super::content::Ambiguous;
use super::lines;
use super::work::{Integrator, Quadrature};
use crate::Result;
use crate::geometry::{self, Vec3};
use std::cmp::Ordering;

/// Two pieces whose material is one. The first is in a cell no coarser than the second's.
pub type Link = [usize; 2];

/// Where the body ends in a hole no face bounds the area, and so many points look for it.
const POINTS_IN_A_HOLE: usize = 64;

/// The face that a cell shares with a neighbour that is no finer.
struct Border<'a> {
    own: &'a Cell,
    other: &'a Cell,
    axis: usize,
    is_upper: bool,
}

impl Border<'_> {
    /// The `i`th of a sequence of points that fill it evenly.
    fn point(&self, i: usize) -> Vec3 {
        let (u, v) = geometry::evenly_spread(i);
        let mut fractions = [f64::from(self.is_upper); 3];
        fractions[(self.axis + 1) % 3] = u;
        fractions[(self.axis + 2) % 3] = v;
        self.own.bounds.at(fractions)
    }

    fn has_one_pair(&self) -> bool {
        self.own.pieces.len() == 1 && self.other.pieces.len() == 1
    }

    /// The pairs of lumps that one face of the skin bounds.
    fn pairs_by_faces(&self) -> Vec<[usize; 2]> {
        let [own, other] = [&self.own.lumps, &self.other.lumps];
        let mut pairs = Vec::new();
        let mut i = 0;
        let mut j = 0;
        while i < own.faces().len() && j < other.faces().len() {
            match own.faces()[i].cmp(&other.faces()[j]) {
                Ordering::Less => i += 1,
                Ordering::Greater => j += 1,
                Ordering::Equal => {
                    if let Some(pair) = own.at_index(i).zip(other.at_index(j)).map(<[usize; 2]>::from)
                        && !pairs.contains(&pair)
                    {
                        pairs.push(pair);
                    }
                    i += 1;
                    j += 1;
                }
            }
        }
        pairs
    }

    /// A point of it that is material.
    fn material_point(&self, with: Integrator<'_>, widest: Ambiguous) -> Option<Vec3> {
        let first = self.point(0);
        let winding = with.skin.winding(&first);
        if lines::is_far_from_holes(winding) {
            return (winding > 0.5).then_some(first);
        }
        let mut voter = with.classifier.voter();
        (0..POINTS_IN_A_HOLE).map(|i| self.point(i)).find(|p| {
            let ballot = voter.vote(p);
            ballot.inside || (ballot.ambiguous && widest == Ambiguous::Inside)
        })
    }

    /// The pairs of lumps that meet in it.
    fn pairs(&self, with: Integrator<'_>, widest: Ambiguous) -> Vec<[usize; 2]> {
        let is_uncut = |cell: &Cell| cell.lumps.faces().is_empty() && with.skin.is_closed();
        if with.rule.quadrature == Quadrature::Octree || (self.has_one_pair() && is_uncut(self.own)) {
            return vec![[0, 0]];
        }
        let mut pairs = self.pairs_by_faces();
        if (pairs.is_empty() || !self.has_one_pair())
            && let Some(p) = self.material_point(with, widest)
        {
            let pair = [self.own.lumps.nearest(&p), self.other.lumps.nearest(&p)];
            if !pairs.contains(&pair) {
                pairs.push(pair);
            }
        }
        pairs
    }
}

/// The links between all pieces. Material is what `widest` makes of the ambiguous regions.
pub fn find(cells: &[Cell], slots: &Slots, with: Integrator<'_>, widest: Ambiguous) -> Result<Vec<Link>> {
    let by_cell = with.progress.stage("linking pieces", cells.len()).map(cells.len(), |number| {
        let own = &cells[number];
        let mut links = Vec::new();
        for axis in 0..3 {
            for is_upper in [false, true] {
                let mut step = [0; 3];
                step[axis] = if is_upper { 1 } else { -1 };
                let Some(other) = slots.covering(own.site.shifted(step)).map(|other| &cells[other]) else { continue };
                // Of two cells on one level, the lower looks at their border.
                if other.site.level == own.site.level && !is_upper {
                    continue;
                }
                for [own_lump, other_lump] in (Border { own, other, axis, is_upper }).pairs(with, widest) {
                    links.extend(own.pieces[own_lump].zip(other.pieces[other_lump]).map(Link::from));
                }
            }
        }
        Ok(links)
    })?;
    Ok(by_cell.concat())
}

/// The links that there are only if a margin is material, since it fills the gap between two pieces of one cell.
pub fn across_margin(cells: &[Cell], with: Integrator<'_>) -> Result<Vec<Link>> {
    let Some(margin) = &with.rule.margin else { return Ok(Vec::new()) };
    let by_cell = with.progress.stage("closing gaps", cells.len()).map(cells.len(), |number| {
        let cell = &cells[number];
        let link = |[first, second]: [usize; 2]| Some([cell.pieces[first]?, cell.pieces[second]?]);
        Ok(cell.lumps.pairs_within(2.0 * margin.width).into_iter().filter_map(link).collect::<Vec<Link>>())
    })?;
    Ok(by_cell.concat())
}
