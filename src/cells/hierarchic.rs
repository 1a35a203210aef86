//! Integrated Legendre functions (paper, §3.1), on refined grids by multi-level hp (Zander et al. 2016).
//!
//! Each level overlays the one above. A vertex, edge, face or cell of a level carries functions if no coarser leaf
//! touches it, which keeps the sum continuous, and if a leaf of its own level does, which keeps it independent.

use super::basis::{Anchor, Ansatz, Functions};
use super::domain::Slot;
use super::legendre::{self, Row};
use super::{Domain, Shape};
use crate::geometry::Site;
use crate::{Progress, Result};
use rustc_hash::FxHashMap;

/// N₀ and N₁ are the vertex modes; Nⱼ = (Pⱼ − Pⱼ₋₂) / √(4j − 2) vanishes at both ends.
fn mode(j: usize) -> Row {
    let mut series = [0.0; legendre::ROOM];
    if j < 2 {
        (series[0], series[1]) = (0.5, j as f64 - 0.5);
    } else {
        // This scaling makes the derivatives orthonormal, which helps conditioning as p grows.
        series[j] = 1.0 / ((4 * j - 2) as f64).sqrt();
        series[j - 2] = -series[j];
    }
    series
}

/// Whether the entity at `doubled` coordinates carries functions: even ones lie between cells, odd ones within.
fn is_active(domain: &Domain, doubled: Site) -> bool {
    let beside = |corner: usize| Site {
        level: doubled.level,
        at: [0, 1, 2].map(|axis| (doubled.at[axis] - (corner >> axis & 1) as i64) >> 1),
    };
    let under_coarser = |site: Site| domain.slot(site).is_none() && domain.covering(site).is_some();
    (0..8).map(beside).any(|site| matches!(domain.slot(site), Some(Slot::Cell(_))))
        && !(0..8).map(beside).any(under_coarser)
}

/// What a cell sees of one function: how many levels up it lives, the cell's place in that ancestor, and its mode.
type Origin = (u32, [i64; 3], [usize; 3]);

fn shape(degree: usize, origins: &[Origin]) -> Shape {
    let mut keys: [Vec<(u32, i64, usize)>; 3] = Default::default();
    let mut factor = |axis: usize, key| {
        keys[axis].iter().position(|known| *known == key).unwrap_or_else(|| {
            keys[axis].push(key);
            keys[axis].len() - 1
        })
    };
    let functions =
        origins.iter().map(|(up, at, mode)| [0, 1, 2].map(|axis| factor(axis, (*up, at[axis], mode[axis])))).collect();
    let restricted = |&(up, at, j): &(u32, i64, usize)| {
        let half = 0.5f64.powi(up as i32);
        legendre::combine(
            &mode(j),
            &legendre::times_each(&legendre::unit(0), (2 * at + 1) as f64 * half - 1.0, half, degree + 1),
        )
    };
    Shape::new(degree, keys.map(|keys| keys.iter().map(restricted).collect()), functions)
}

pub fn functions(domain: &Domain, ansatz: Ansatz, progress: &Progress) -> Result<Functions> {
    // The modes of each of a cell's 27 entities, in an order that its neighbours share.
    let mut entities: Vec<([i64; 3], Vec<[usize; 3]>)> = Vec::new();
    for mode in ansatz.modes() {
        let offset = mode.map(|j| [0, 2, 1][j.min(2)]);
        match entities.iter_mut().find(|entity| entity.0 == offset) {
            Some(entity) => entity.1.push(mode),
            None => entities.push((offset, vec![mode])),
        }
    }
    let mut all = Functions { count: 0, anchors: Vec::new(), shapes: Vec::new(), cells: Vec::new() };
    let (mut first_of, mut shape_of) =
        (FxHashMap::<Site, Option<u32>>::default(), FxHashMap::<Vec<(u32, [i64; 3], usize)>, usize>::default());
    for site in domain.cells.iter().map(|cell| cell.site) {
        progress.check()?;
        let (mut seen, mut numbers) = (Vec::with_capacity(entities.len()), Vec::new());
        for (level, (e, (offset, modes))) in
            (0..=site.level).flat_map(|level| entities.iter().enumerate().map(move |entity| (level, entity)))
        {
            let doubled = Site { level, at: site.above(level).at.map(|c| 2 * c) }.shifted(*offset);
            let first = *first_of.entry(doubled).or_insert_with(|| {
                (site.level == 0 || is_active(domain, doubled)).then(|| {
                    all.count += modes.len();
                    let place = (!offset.contains(&1)).then(|| doubled.at.map(|c| (c / 2) as f64));
                    all.anchors.resize(all.count, Anchor { level, place });
                    (all.count - modes.len()) as u32
                })
            });
            if let Some(first) = first {
                let up = site.level - level;
                seen.push((up, site.at.map(|c| c & ((1 << up) - 1)), e));
                numbers.extend(first..first + modes.len() as u32);
            }
        }
        let shape = *shape_of.entry(seen).or_insert_with_key(|seen| {
            let origins = seen.iter().flat_map(|&(up, at, e)| entities[e].1.iter().map(move |&mode| (up, at, mode)));
            all.shapes.push(shape(ansatz.degree, &origins.collect::<Vec<_>>()));
            all.shapes.len() - 1
        });
        all.cells.push((shape, numbers));
    }
    Ok(all)
}
