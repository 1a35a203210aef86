//! Halves a polygon until few things lie near each piece. Cutting it by all of them at once takes quadratic time.

use crate::geometry::{Aabb, Polygon, polygon};

/// A tile with no more things near it than this is left whole.
const FEW: usize = 16;

/// The line of halving, as a share of the longest edge. At ½ it would run along the edges of symmetric parts.
const NEARLY_HALF: f64 = 0.4871;

pub struct Tile {
    pub polygon: Polygon,
    pub near: Vec<u32>,
}

/// The tiles of a polygon, each with those of the things `near` it that `meet` its box.
pub fn tiles(whole: Polygon, near: Vec<u32>, meets: impl Fn(u32, &Aabb) -> bool) -> Vec<Tile> {
    // Things that all meet in a point never become few.
    let most_halvings = near.len().max(1).ilog2();
    let mut done = Vec::new();
    let mut open = vec![(Tile { polygon: whole, near }, 0)];
    while let Some((tile, halvings)) = open.pop() {
        if tile.near.len() <= FEW || halvings == most_halvings {
            done.push(tile);
            continue;
        }
        let bounds = Aabb::around(&tile.polygon);
        let axis = bounds.size().imax();
        let level = bounds.low[axis] + NEARLY_HALF * bounds.size()[axis];
        let (below, above) = polygon::split(&tile.polygon, |p| p[axis] - level);
        for half in [below, above].into_iter().filter(|half| half.len() > 2) {
            let bounds = Aabb::around(&half);
            let near = tile.near.iter().copied().filter(|&thing| meets(thing, &bounds)).collect();
            open.push((Tile { polygon: half, near }, halvings + 1));
        }
    }
    done
}
