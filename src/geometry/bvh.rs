//! A bounding-volume tree with eight children to a node, so that one pass of vector instructions tests them all.
//!
//! The tree is complete and has no pointers: lane `k` of node `i` stands for entry `8i + k` of the level below,
//! which on the lowest level is an item. Boxes are kept in single precision, rounded outwards.

use super::{Aabb, Vec3};
use rayon::prelude::*;
use smallvec::SmallVec;
use wide::f32x8;

pub const WIDTH: usize = 8;
/// Covers the rounding of coordinates that are scaled to about 1.
const SLACK: f32 = 4e-7;

/// The compiler's own vectors take several times as long to turn the outcomes of tests into bits.
#[derive(Clone)]
struct Node {
    low: [f32x8; 3],
    high: [f32x8; 3],
}

impl Node {
    fn new(boxes: impl Iterator<Item = ([f32; 3], [f32; 3])>) -> Self {
        let mut lows = [[f32::INFINITY; WIDTH]; 3];
        let mut highs = [[f32::NEG_INFINITY; WIDTH]; 3];
        for (lane, (low, high)) in boxes.enumerate() {
            for axis in 0..3 {
                lows[axis][lane] = low[axis];
                highs[axis][lane] = high[axis];
            }
        }
        Self { low: lows.map(f32x8::from), high: highs.map(f32x8::from) }
    }

    fn bounds(&self) -> ([f32; 3], [f32; 3]) {
        let low = self.low.map(|lanes| lanes.to_array().into_iter().fold(f32::INFINITY, f32::min));
        (low, self.high.map(|lanes| lanes.to_array().into_iter().fold(f32::NEG_INFINITY, f32::max)))
    }

    /// A bit for each lane whose box meets this one.
    #[inline(always)]
    fn meeting_box(&self, low: &[f32x8; 3], high: &[f32x8; 3]) -> u32 {
        let along = |axis: usize| self.low[axis].simd_le(high[axis]) & low[axis].simd_le(self.high[axis]);
        (along(0) & along(1) & along(2)).to_bitmask()
    }

    /// The same for a segment.
    #[inline(always)]
    fn meeting_segment(&self, segment: &Segment) -> u32 {
        let mut enter = f32x8::ZERO;
        let mut leave = f32x8::splat(1.0 + SLACK);
        for axis in 0..3 {
            let sides = [&self.low[axis], &self.high[axis]];
            let [near, far] = if segment.is_falling[axis] { [sides[1], sides[0]] } else { sides };
            enter = ((*near - segment.start[axis]) * segment.inverse[axis]).fast_max(enter);
            leave = ((*far - segment.start[axis]) * segment.inverse[axis]).fast_min(leave);
        }
        enter.simd_le(leave * (1.0 + SLACK)).to_bitmask()
    }

    /// The squares of the distances from a point to its boxes.
    #[inline(always)]
    fn gaps(&self, point: &[f32x8; 3]) -> f32x8 {
        let mut gaps = f32x8::ZERO;
        for ((&low, &high), &c) in self.low.iter().zip(&self.high).zip(point) {
            let gap = (low - c).fast_max(c - high).fast_max(f32x8::ZERO);
            gaps += gap * gap;
        }
        gaps
    }
}

struct Segment {
    start: [f32x8; 3],
    /// Of its way along each axis.
    inverse: [f32x8; 3],
    is_falling: [bool; 3],
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

pub struct Bvh {
    /// The items in the order of the lowest level's lanes.
    order: Vec<u32>,
    /// From the lowest level up to the single root.
    levels: Vec<Vec<Node>>,
    bounds: Aabb,
    origin: Vec3,
    scale: f64,
}

/// Sorts so that each run of `run` items is compact, and so on down to runs of eight.
fn arrange(items: &mut [([f32; 3], u32)], run: usize) {
    if items.len() <= run {
        if run > WIDTH {
            arrange(items, run / WIDTH);
        }
        return;
    }
    let (mut low, mut high) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
    for (centre, _) in items.iter().step_by(1 + items.len() / 128) {
        low = [0, 1, 2].map(|axis| smaller(low[axis], centre[axis]));
        high = [0, 1, 2].map(|axis| larger(high[axis], centre[axis]));
    }
    let axis = (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
    let middle = items.len().div_ceil(run) / 2 * run;
    items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(middle);
    if middle > 1024 {
        rayon::join(|| arrange(first, run), || arrange(second, run));
    } else {
        arrange(first, run);
        arrange(second, run);
    }
}

impl Bvh {
    /// A tree over items `0..count` with the given boxes.
    pub fn new(count: usize, bounds_of: impl Fn(usize) -> Aabb + Sync) -> Self {
        let all = || (0..count).into_par_iter().with_min_len(1024);
        let bounds = all().map(&bounds_of).reduce(|| Aabb::EMPTY, |a, b| a.union(&b));
        let origin = if count == 0 { Vec3::zeros() } else { bounds.centre() };
        let scale = if bounds.diagonal() > 0.0 { 1.0 / bounds.diagonal() } else { 1.0 };
        let mut tree = Self { order: Vec::new(), levels: Vec::new(), bounds, origin, scale };

        let mut items: Vec<_> = all().map(|i| (tree.scaled(&bounds_of(i).centre()), i as u32)).collect();
        let run = std::iter::successors(Some(WIDTH), |run| Some(run * WIDTH)).find(|run| run * WIDTH >= count);
        arrange(&mut items, run.unwrap_or(WIDTH));
        tree.order = items.into_iter().map(|(_, i)| i).collect();

        let leaf = |items: &[u32]| Node::new(items.iter().map(|&i| tree.scaled_box(&bounds_of(i as usize))));
        let mut level: Vec<Node> = tree.order.par_chunks(WIDTH).with_min_len(128).map(leaf).collect();
        while level.len() > 1 {
            let above = level.chunks(WIDTH).map(|nodes| Node::new(nodes.iter().map(Node::bounds))).collect();
            tree.levels.push(std::mem::replace(&mut level, above));
        }
        tree.levels.push(if level.is_empty() { vec![Node::new(std::iter::empty())] } else { level });
        tree
    }

    /// The box around all items.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The items, ordered so that each aligned run of 8, 64, 512... is compact in space.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline(always)]
    fn scaled(&self, p: &Vec3) -> [f32; 3] {
        let along = |axis: usize| ((p[axis] - self.origin[axis]) * self.scale).clamp(-1e18, 1e18) as f32;
        [along(0), along(1), along(2)]
    }

    #[inline(always)]
    fn scaled_box(&self, bounds: &Aabb) -> ([f32; 3], [f32; 3]) {
        (self.scaled(&bounds.low).map(|c| c - SLACK), self.scaled(&bounds.high).map(|c| c + SLACK))
    }

    #[inline(always)]
    fn walk(&self, hits: impl Fn(&Node) -> u32, visit: &mut dyn FnMut(usize)) {
        // One entry a level: the node, and its lanes that are still to be visited.
        let mut path = [(0, 0); 12];
        let top = self.levels.len() - 1;
        let mut level = top;
        let (mut node, mut lanes) = (0, hits(&self.levels[top][0]));
        loop {
            if lanes == 0 {
                if level == top {
                    return;
                }
                level += 1;
                (node, lanes) = path[level];
                continue;
            }
            let entry = WIDTH * node + lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            if level == 0 {
                visit(self.order[entry] as usize);
            } else {
                path[level] = (node, lanes);
                level -= 1;
                (node, lanes) = (entry, hits(&self.levels[level][entry]));
            }
        }
    }

    /// Visits every item whose box meets `query`, and perhaps some that all but do.
    pub fn overlapping(&self, query: &Aabb, mut visit: impl FnMut(usize)) {
        self.visit_overlapping(query, &mut visit);
    }

    /// The walks are compiled once, and not for each caller.
    fn visit_overlapping(&self, query: &Aabb, visit: &mut dyn FnMut(usize)) {
        let low = self.scaled(&query.low).map(f32x8::splat);
        let high = self.scaled(&query.high).map(f32x8::splat);
        self.walk(|node| node.meeting_box(&low, &high), visit);
    }

    /// The items that [`overlapping`](Self::overlapping) visits, in ascending order.
    pub fn within(&self, query: &Aabb) -> Vec<u32> {
        // A list that grows step by step makes threads queue at the allocator.
        let mut found = SmallVec::<[u32; 128]>::new();
        self.overlapping(query, |i| found.push(i as u32));
        found.sort_unstable();
        found.to_vec()
    }

    /// Visits every item whose box meets the segment from `p` to `q`, both of which lie near the tree.
    pub fn along(&self, p: &Vec3, q: &Vec3, mut visit: impl FnMut(usize)) {
        self.visit_along(p, q, &mut visit);
    }

    fn visit_along(&self, p: &Vec3, q: &Vec3, visit: &mut dyn FnMut(usize)) {
        let inverse = [0, 1, 2].map(|axis| (1.0 / ((q[axis] - p[axis]) * self.scale)).clamp(-1e30, 1e30) as f32);
        let segment = Segment {
            start: self.scaled(p).map(f32x8::splat),
            inverse: inverse.map(f32x8::splat),
            is_falling: inverse.map(|own| own < 0.0),
        };
        self.walk(|node| node.meeting_segment(&segment), visit);
    }

    /// The item with the least `distance` below `limit`, and that distance. Of equals, the lowest wins.
    ///
    /// `distance` may be any measure that is at least the distance from `p` to the item's box.
    pub fn nearest(&self, p: &Vec3, limit: f64, mut distance: impl FnMut(usize) -> f64) -> Option<(usize, f64)> {
        let point = self.scaled(p).map(f32x8::splat);
        let reach = |distance: f64| ((distance * self.scale * (1.0 + 1e-6)) as f32).powi(2).min(f32::MAX);
        let (mut best, mut bound) = ((None, limit), reach(limit));
        // Each entry is a squared gap, a height (0 for an item) and an index at that height.
        let mut open: SmallVec<[(f32, u32, u32); 64]> = smallvec::smallvec![(0.0, self.levels.len() as u32, 0)];
        while let Some((gap, height, index)) = open.pop() {
            if gap > bound {
                continue;
            }
            if height == 0 {
                let item = self.order[index as usize] as usize;
                let d = distance(item);
                if d < best.1 || (d == best.1 && best.0.is_some_and(|other| item < other)) {
                    (best, bound) = ((Some(item), d), reach(d));
                }
                continue;
            }
            let gaps = self.levels[height as usize - 1][index as usize].gaps(&point);
            let first = open.len();
            let mut lanes = gaps.simd_le(f32x8::splat(bound)).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros();
                open.push((gaps.as_array()[lane as usize], height - 1, index * WIDTH as u32 + lane));
                lanes &= lanes - 1;
            }
            open[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
        best.0.map(|item| (item, best.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Random, Triangle, predicates, triangle};

    #[test]
    fn queries_agree_with_a_scan_of_all_items() {
        let mut random = Random::new(3);
        let far = Vec3::repeat(1e6);
        for count in [0, 1, 8, 9, 65, 700] {
            let mut small_triangle = |_| {
                let centre = far + random.in_ball();
                [(); 3].map(|()| centre + 0.2 * random.in_ball())
            };
            let all: Vec<Triangle> = (0..count).map(&mut small_triangle).collect();
            let tree = Bvh::new(count, |i| Aabb::around(&all[i]));
            for _ in 0..100 {
                let (p, q) = (far + random.in_ball(), far + random.in_ball());
                let query = Aabb::around(&[p, q]);
                let (boxed, mut pierced) = (tree.within(&query), Vec::new());
                tree.along(&p, &q, |i| pierced.push(i));
                for (i, t) in all.iter().enumerate() {
                    assert!(!triangle::meets_box(t, &query) || boxed.contains(&(i as u32)));
                    assert!(predicates::crossing(t, &p, &q) == 0 || pierced.contains(&i));
                }
                let least = all.iter().map(|t| triangle::distance(t, &p)).reduce(f64::min);
                assert_eq!(
                    tree.nearest(&p, f64::INFINITY, |i| triangle::distance(&all[i], &p)).map(|hit| hit.1),
                    least
                );
            }
        }
    }
}
