//! Integrated Legendre functions (paper, §3.1), on refined grids by multi-level hp (Zander et al. 2016).
//!
//! Each level overlays the one above. A vertex, edge, face or cell of a level carries functions for a group of pieces
//! if the group goes on into no coarser leaf there, which keeps the sum continuous, and if it has a piece of that
//! level, which keeps the sum independent. What lies beyond a gap has no say in either.
//! It has the highest degree among those pieces.

use super::ansatz::Ansatz;
use super::factors::Factors;
use super::functions::{Anchor, Functions, OnPiece};
use super::groups::Groups;
use super::shape::Shape;
use super::support::{Span, Supports};
use crate::cells::legendre::{self, Row};
use crate::cells::{Ambiguous, Domain, Piece};
use crate::geometry::Site;
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The pieces in a thread's task. They lie together, and share most of what is found out about the supports.
const PIECES_A_TASK: usize = 256;

/// N₀ and N₁ are the vertex modes; Nⱼ = (Pⱼ − Pⱼ₋₂) / √(4j − 2) vanishes at both ends.
fn mode(j: usize) -> Row {
    let mut series = [0.0; legendre::ROOM];
    if j < 2 {
        series[0] = 0.5;
        series[1] = j as f64 - 0.5;
    } else {
        // This scaling makes the derivatives orthonormal, which helps conditioning as p grows.
        series[j] = 1.0 / ((4 * j - 2) as f64).sqrt();
        series[j - 2] = -series[j];
    }
    series
}

/// A vertex, edge or face of a cell, or its inside.
struct Entity {
    /// In doubled coordinates from the cell's lowest corner: even ones lie between cells, odd ones within.
    offset: [i64; 3],
    /// For each degree, the modes up to it, in an order that the cell's neighbours share.
    modes: Vec<Vec<[usize; 3]>>,
}

impl Entity {
    fn modes_up_to(&self, degree: usize) -> &[[usize; 3]] {
        &self.modes[degree]
    }
}

/// The entities that have modes.
fn entities(ansatz: Ansatz) -> Vec<Entity> {
    let mut entities: Vec<Entity> = Vec::new();
    for mode in ansatz.modes() {
        let offset = mode.map(|j| [0, 2, 1][j.min(2)]);
        let place = entities.iter().position(|entity| entity.offset == offset).unwrap_or_else(|| {
            entities.push(Entity { offset, modes: vec![Vec::new(); ansatz.degree + 1] });
            entities.len() - 1
        });
        for modes in &mut entities[place].modes[ansatz.degree_of(&mode)..] {
            modes.push(mode);
        }
    }
    entities
}

/// An entity whose support holds a cell. A large grid has millions, so it is kept small.
#[derive(Clone, Copy)]
struct Reaching {
    level: u8,
    entity: u8,
    levels_up: [u8; 3],
}

impl Reaching {
    /// Its place in doubled coordinates, given the cell.
    fn doubled(self, entities: &[Entity], site: Site) -> Site {
        let level = self.level.into();
        Site { level, at: site.above(level).at.map(|c| 2 * c) }.shifted(entities[usize::from(self.entity)].offset)
    }

    fn spans(self, site: Site) -> [Span; 3] {
        [0, 1, 2].map(|axis| Span::above(site, axis, self.levels_up[axis].into()))
    }
}

/// The entities of a cell, and those of the cells above it that reach it, from the coarsest level on.
fn entities_at(entities: &[Entity], supports: &mut Supports<'_>, site: Site) -> Vec<Reaching> {
    let mut all = Vec::with_capacity(entities.len());
    for level in 0..=site.level as u8 {
        for entity in 0..entities.len() as u8 {
            let own = Reaching { level, entity, levels_up: [0; 3] };
            if let Some(levels_up) = supports.levels_up(own.doubled(entities, site), site) {
                all.push(Reaching { levels_up, ..own });
            }
        }
    }
    all
}

/// Those of each piece.
fn entities_of_pieces(entities: &[Entity], domain: &Domain) -> Vec<Vec<Reaching>> {
    let of_task = |pieces: &[Piece]| -> Vec<Vec<Reaching>> {
        let mut supports = Supports::new(domain);
        pieces.iter().map(|piece| entities_at(entities, &mut supports, piece.site)).collect()
    };
    domain.pieces.par_chunks(PIECES_A_TASK).flat_map_iter(of_task).collect()
}

/// Whether an entity of a finer level lies in the boundary of a cell.
fn lies_on(doubled: Site, cell: Site) -> bool {
    let shift = doubled.level - cell.level + 1;
    (0..3).all(|axis| (cell.at[axis] << shift..=(cell.at[axis] + 1) << shift).contains(&doubled.at[axis]))
}

/// The degree of each group, which is 0 if it carries no functions.
fn degrees(
    domain: &Domain,
    ansatz: Ansatz,
    ambiguous: Ambiguous,
    entities: &[Entity],
    reaching: &[Vec<Reaching>],
    groups: &Groups,
) -> Vec<usize> {
    let of_solve = ansatz.degree.saturating_sub(domain.grid.highest_raise());
    let mut degrees = vec![0; groups.count];
    for (number, piece) in domain.pieces.iter().enumerate() {
        let own = domain.grid.degree_at(piece.site, of_solve).min(ansatz.degree);
        for &group in groups.of(number).iter().rev().take(entities.len()) {
            degrees[group as usize] = own.max(degrees[group as usize]);
        }
    }
    for link in domain.links(ambiguous) {
        let [fine, coarse] = link.map(|piece| domain.pieces[piece].site);
        if fine.level == coarse.level {
            continue;
        }
        for (own, &group) in reaching[link[0]].iter().zip(groups.of(link[0])) {
            if u32::from(own.level) > coarse.level && lies_on(own.doubled(entities, fine), coarse) {
                degrees[group as usize] = 0;
            }
        }
    }
    degrees
}

/// What a cell sees of an entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Seen {
    spans: [Span; 3],
    entity: usize,
    degree: usize,
}

/// Mode `j` of a span, on the cell that sees it.
fn restricted((Span { up, at }, j): (Span, usize)) -> Row {
    let half = 0.5f64.powi(up as i32);
    let centre = (2 * at + 1) as f64 * half - 1.0;
    legendre::combine(&mode(j), &legendre::times_each(&legendre::unit(0), centre, half, j.max(1) + 1))
}

/// The factors that have been made so far, by their modes.
type Known = FxHashMap<Vec<(Span, usize)>, Arc<Factors>>;

fn shape(ansatz: Ansatz, entities: &[Entity], seen: &[Seen], known: &mut Known) -> Shape {
    let modes_of = |own: &Seen| entities[own.entity].modes_up_to(own.degree);
    let mut functions = vec![[0; 3]; seen.iter().map(|own| modes_of(own).len()).sum()];
    let factors = [0, 1, 2].map(|axis| {
        let used = || seen.iter().flat_map(|own| modes_of(own).iter().map(|mode| (own.spans[axis], mode[axis])));
        let mut distinct = Vec::new();
        for factor in used() {
            if let Err(place) = distinct.binary_search(&factor) {
                distinct.insert(place, factor);
            }
        }
        for (function, factor) in functions.iter_mut().zip(used()) {
            function[axis] = distinct.partition_point(|other| *other < factor);
        }
        let make = |modes: &Vec<_>| Arc::new(Factors::new(modes.iter().map(|&own| restricted(own))));
        known.entry(distinct).or_insert_with_key(make).clone()
    });
    ansatz.shape(factors, functions)
}

pub fn functions(domain: &Domain, ansatz: Ansatz, ambiguous: Ambiguous, progress: &Progress) -> Result<Functions> {
    let entities = entities(ansatz);
    let reaching = entities_of_pieces(&entities, domain);
    let groups = Groups::new(domain, ambiguous, |piece| {
        let (entities, site) = (&entities, domain.pieces[piece].site);
        reaching[piece].iter().map(move |own| own.doubled(entities, site))
    });
    let degrees = degrees(domain, ansatz, ambiguous, &entities, &reaching, &groups);

    let mut all = Functions::default();
    let mut first_of_group = vec![None; groups.count];
    let mut shape_of = FxHashMap::<Vec<Seen>, usize>::default();
    let mut known = Known::default();
    for (number, piece) in domain.pieces.iter().enumerate() {
        progress.check()?;
        let mut seen = Vec::with_capacity(entities.len());
        let mut numbers = Vec::new();
        for (own, &group) in reaching[number].iter().zip(groups.of(number)) {
            let entity = usize::from(own.entity);
            let degree = degrees[group as usize];
            let modes = entities[entity].modes_up_to(degree);
            // The degree of its highest mode, so that cells with the same functions have one shape.
            let Some(highest) = modes.iter().map(|mode| ansatz.degree_of(mode)).max() else { continue };
            let first = *first_of_group[group as usize].get_or_insert_with(|| {
                let doubled = own.doubled(&entities, piece.site);
                let is_vertex = !entities[entity].offset.contains(&1);
                let place = is_vertex.then(|| doubled.at.map(|c| (c / 2) as f64));
                let first = all.count();
                for mode in modes {
                    let is_highest = degree > 1 && ansatz.degree_of(mode) == degree;
                    all.anchors.push(Anchor { level: doubled.level, place, is_highest });
                }
                first as u32
            });
            numbers.extend(first..first + modes.len() as u32);
            seen.push(Seen { spans: own.spans(piece.site), entity, degree: highest });
        }
        let shape = *shape_of.entry(seen).or_insert_with_key(|seen| {
            all.shapes.push(shape(ansatz, &entities, seen, &mut known));
            all.shapes.len() - 1
        });
        all.on_pieces.push(OnPiece { shape, numbers });
    }
    Ok(all)
}
