//! Finds the curved faces: a few flats that one shape explains, grown for as long as their neighbours lie on it.

use super::judging::{Judge, Region};
use super::shape::Kind;
use crate::geometry::Vec3;
use crate::{Progress, Result};
use rustc_hash::FxHashSet;

/// The seeds of a pass. Large ones are sure of their shape, and small ones fit into narrow fillets.
#[derive(Clone, Copy, PartialEq)]
enum Seeds {
    /// All flats that are alike and hang together, as in most bores.
    Whole,
    /// So many flats around one.
    Around(usize),
    /// So many in a row, for a band that is one facet high, between two others.
    Row(usize),
}

const PASSES: [Seeds; 8] = [
    Seeds::Whole,
    Seeds::Around(32),
    Seeds::Around(12),
    Seeds::Whole,
    Seeds::Around(6),
    Seeds::Row(6),
    Seeds::Row(3),
    Seeds::Whole,
];

/// A pass gives up after so many seeds that came to nothing: what is left is a free form.
const MOST_FAILURES: usize = 2500;

/// A region that has grown to so many flats without being clean is a free form, on which smaller seeds fare no better.
const HOPELESS: usize = 64;

const RULED: [Kind; 2] = [Kind::Cylinder, Kind::Cone];

/// A region, and whether it is just one row of facets.
pub struct Found {
    pub region: Region,
    pub is_band: bool,
}

struct Growth<'a> {
    judge: Judge<'a>,
    is_taken: Vec<bool>,
    /// Whether each flat may be part of a seed.
    is_fertile: Vec<bool>,
    found: Vec<Found>,
}

impl Growth<'_> {
    /// Up to `most` flats around one, nearest first.
    fn around(&self, start: usize, most: usize) -> Vec<usize> {
        let mut flats = vec![start];
        let mut seen = FxHashSet::from_iter([start]);
        let mut next = 0;
        while next < flats.len() {
            for hinge in &self.judge.flats[flats[next]].hinges {
                if flats.len() < most && hinge.joins_alike() && self.is_fertile[hinge.to] && seen.insert(hinge.to) {
                    flats.push(hinge.to);
                }
            }
            next += 1;
        }
        flats
    }

    /// Up to `most` flats from one on, across hinges that run nearly `along` each other.
    fn row(&self, start: usize, mut along: Vec3, most: usize) -> Vec<usize> {
        let mut flats = vec![start];
        while flats.len() < most {
            let hinges = self.judge.flats[flats[flats.len() - 1]].hinges.iter();
            let open = hinges.filter(|own| own.joins_alike() && self.is_fertile[own.to] && !flats.contains(&own.to));
            let Some(hinge) = open.max_by(|a, b| a.along.dot(&along).abs().total_cmp(&b.along.dot(&along).abs()))
            else {
                break;
            };
            along = hinge.along;
            flats.push(hinge.to);
        }
        flats
    }

    fn seeds_at(&self, start: usize, seeds: Seeds) -> Vec<Vec<usize>> {
        match seeds {
            Seeds::Whole => vec![self.around(start, usize::MAX)],
            Seeds::Around(count) => vec![self.around(start, count)],
            Seeds::Row(count) => {
                let hinges = self.judge.flats[start].hinges.iter().take(4);
                hinges.map(|hinge| self.row(start, hinge.along, count)).collect()
            }
        }
    }

    /// Adds all flats that lie on the region's shape, which is fitted anew whenever the region has doubled or stalls.
    fn grow(&self, region: &mut Region, kinds: &[Kind]) {
        let beyond = |flat: usize| self.judge.flats[flat].hinges.iter().map(|hinge| hinge.to);
        let mut seen: FxHashSet<usize> = region.flats.iter().copied().collect();
        let mut open: Vec<usize> = region.flats.iter().flat_map(|&flat| beyond(flat)).collect();
        open.retain(|&flat| !self.is_taken[flat] && seen.insert(flat));
        loop {
            let before = region.flats.len();
            let mut refused = Vec::new();
            let mut next = 0;
            while next < open.len() && region.flats.len() < 2 * before {
                let flat = open[next];
                next += 1;
                let Some(depth) = self.judge.as_facet(&region.shape, flat, region.depth) else {
                    refused.push(flat);
                    continue;
                };
                region.depth = region.depth.max(depth);
                region.flats.push(flat);
                open.extend(beyond(flat).filter(|&other| !self.is_taken[other] && seen.insert(other)));
            }
            if region.flats.len() == before {
                return;
            }
            self.judge.refit(region, kinds);
            // One that hugs a free form would creep on for ever.
            if region.flats.len() < before + before / 16 && !self.judge.is_clean(region) {
                return;
            }
            refused.extend_from_slice(&open[next..]);
            open = refused;
        }
    }

    /// Tries one seed. Returns the flats at which no other of this pass need be tried, unless it has found a face.
    fn sow(&mut self, flats: Vec<usize>, seeds: Seeds) -> Option<Vec<usize>> {
        let is_band = matches!(seeds, Seeds::Row(_));
        let kinds = if is_band { &RULED[..] } else { &Kind::ALL[..] };
        let Some(mut region) = (flats.len() >= 3).then(|| self.judge.explain(&flats, kinds)).flatten() else {
            // A seed beside this one would share most of its flats.
            let spent = if seeds == Seeds::Whole { flats.len() } else { flats.len() / 8 };
            return Some(flats[..spent].to_vec());
        };
        self.grow(&mut region, kinds);
        let is_clean = self.judge.is_clean(&region);
        let is_face = is_clean && self.judge.is_proved(&region);
        if is_face || (!is_clean && region.flats.len() >= HOPELESS) {
            region.flats.iter().for_each(|&flat| self.is_fertile[flat] = false);
        }
        if !is_face {
            return Some(if is_band { Vec::new() } else { region.flats });
        }
        region.flats.iter().for_each(|&flat| self.is_taken[flat] = true);
        self.found.push(Found { region, is_band });
        None
    }

    fn pass(&mut self, seeds: Seeds, progress: &Progress) -> Result<()> {
        let mut is_tried = vec![false; self.is_taken.len()];
        let mut failures = 0;
        for start in 0..is_tried.len() {
            if is_tried[start] || !self.is_fertile[start] {
                continue;
            }
            progress.check()?;
            for flats in self.seeds_at(start, seeds) {
                let is_costly = flats.len() >= 3 && seeds != Seeds::Whole;
                let Some(spent) = self.sow(flats, seeds) else { break };
                spent.into_iter().for_each(|flat| is_tried[flat] = true);
                failures += usize::from(is_costly);
            }
            if failures > MOST_FAILURES {
                break;
            }
        }
        Ok(())
    }
}

/// The regions that a shape explains. A plane is among them only if noise has broken it into several flats.
pub fn regions(judge: Judge<'_>, progress: &Progress) -> Result<Vec<Found>> {
    let is_fertile = judge.flats.iter().map(|flat| !flat.is_plane() && !flat.is_scrap()).collect();
    let mut growth = Growth { judge, is_taken: vec![false; judge.flats.len()], is_fertile, found: Vec::new() };
    let stage = progress.stage("recognising faces", PASSES.len());
    for seeds in PASSES {
        growth.pass(seeds, progress)?;
        stage.advance(1)?;
    }
    Ok(growth.found)
}
