//! Integrates a box that holds a flaw: along lines across its surface, exactly between the crossings.
//!
//! The weights are positive whatever the surface does, so the stiffness stays definite. A line whose crossings agree
//! with the corners of the box needs no vote; only the others, which pass a crack or a second layer, take some.

use super::integration::{Class, Work};
use super::legendre::{self, ROOM};
use super::margin::{self, Band};
use crate::geometry::{Aabb, Vec3, triangle};
use crate::membership::Vote;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The skin's winding number at the corners of a cell's boxes, which neighbours share.
pub type Lattice = FxHashMap<[u32; 3], f32>;

/// Pieces of a line, from and to along its axis.
pub type Intervals = SmallVec<[(f64, f64, Class); 4]>;

fn class_of(level: f64) -> Class {
    Class::of(level > 0.5, (level - 0.5).abs() < 0.25)
}

/// The axis that the faces are least parallel to.
fn best_axis(triangles: &[[Vec3; 3]], part: &Aabb) -> usize {
    let section = part.size().norm_squared() / 3.0;
    let weighted = |t: &[Vec3; 3]| triangle::normal(t).abs() * triangle::area(t).min(section);
    triangles.iter().map(weighted).sum::<Vec3>().imax()
}

impl Work<'_> {
    fn winding_at(&mut self, p: &Vec3) -> f64 {
        let (skin, local) = (self.rules.skin, self.cell.local(p));
        let key = [local.x, local.y, local.z].map(|c| ((c + 1.0) * f64::from(1 << 24) + 0.5) as u32);
        // Faces tend to lie in the boundaries of cells and boxes, so the lattice is drawn in by a hair, off centre.
        let nudged = p + (self.cell.at([0.4371, 0.5613, 0.4719]) - p) * 1e-6;
        (*self.lattice.entry(key).or_insert_with(|| skin.winding(&nudged) as f32)).into()
    }

    /// What all of a box that no face of the skin meets counts as, unless the body may end within it.
    pub(super) fn uniform(&mut self, part: &Aabb, level: u32) -> Option<Class> {
        let winding = self.rules.skin.winding(&part.centre());
        let centre = class_of(winding);
        // A hole that reaches into the box would make the winding number unclear all through it.
        if (winding - 0.5).abs() > 0.4 {
            return Some(centre);
        }
        // Where the ambiguous region ends is a convention, and not worth the finest levels.
        let is_fine_enough = level + 2 >= self.rules.depth;
        let agrees = |class: Class| class == centre || (is_fine_enough && class.is_inside() == centre.is_inside());
        (0..8).all(|corner| agrees(class_of(self.winding_at(&part.corner(corner))))).then_some(centre)
    }

    /// Whether the four corners at one end of the box are all clearly inside, or all clearly outside.
    fn end_state(&mut self, part: &Aabb, axis: usize, end: usize) -> Option<bool> {
        let corners = (0..8).filter(|corner| corner >> axis & 1 == end);
        let windings: SmallVec<[f64; 4]> = corners.map(|corner| self.winding_at(&part.corner(corner))).collect();
        [true, false].into_iter().find(|&inside| windings.iter().all(|&w| if inside { w > 0.75 } else { w < 0.25 }))
    }

    /// Whether the box holds just cracks in a surface that runs across one axis, so that splitting it would gain little.
    pub(super) fn is_plain(&mut self, part: &Aabb, faces: &[u32]) -> bool {
        let skin = self.rules.skin;
        if faces.is_empty() || self.rules.margin.is_some() || self.rules.body.vote_kind() != Vote::Robust {
            return false;
        }
        let triangles: Vec<[Vec3; 3]> = faces.iter().map(|&f| skin.triangle(f as usize)).collect();
        let axis = best_axis(&triangles, part);
        // A crack can tilt a sliver any way.
        let is_across = |t: &[Vec3; 3]| {
            triangle::normal(t)[axis].abs() > 0.4 || triangle::width(t) < skin.layer.min(0.1 * part.size().min())
        };
        triangles.iter().all(is_across)
            && (0..8).all(|corner| (self.winding_at(&part.corner(corner)) - 0.5).abs() > 0.25)
    }

    /// Votes along the stretch of a line between two crossings.
    fn vote_along(&mut self, mut p: Vec3, axis: usize, (from, to): (f64, f64), intervals: &mut Intervals) {
        let mut level = |fraction: f64| {
            p[axis] = from + (to - from) * fraction;
            let (ballot, level) = self.voter.vote_with_level(&p);
            self.points.count(&ballot, true);
            level
        };
        let (first, second) = (level(0.25), level(0.75));
        if class_of(first) == class_of(second) && (first - 0.5).abs() > 0.25 {
            return intervals.push((from, to, class_of(first)));
        }
        // The body ends on this stretch, in a hole: where the level passes ½, between samples.
        let levels = [level(1e-4), first, level(0.5), second, level(1.0 - 1e-4)];
        for (k, pair) in levels.windows(2).enumerate() {
            let passes = [0.25, 0.5, 0.75].map(|mark| (mark - pair[0]) / (pair[1] - pair[0]));
            let mut stops: SmallVec<[f64; 5]> =
                passes.into_iter().filter(|&t| t > 0.0 && t < 1.0).chain([0.0, 1.0]).collect();
            stops.sort_by(f64::total_cmp);
            for stop in stops.windows(2) {
                let [a, b] = [stop[0], stop[1]].map(|t| from + (to - from) * (k as f64 + t) / 4.0);
                let class = class_of(pair[0] + (pair[1] - pair[0]) * (stop[0] + stop[1]) / 2.0);
                match intervals.last_mut() {
                    Some(last) if last.2 == class => last.1 = b,
                    _ => intervals.push((a, b, class)),
                }
            }
        }
    }

    /// What the line through `p` along `axis` passes within the box, whose `ends` may be known to be inside or not.
    fn scan(
        &mut self,
        p: Vec3,
        axis: usize,
        part: &Aabb,
        triangles: &[[Vec3; 3]],
        ends: [Option<bool>; 2],
    ) -> Intervals {
        let (u, v, from, to) = ((axis + 1) % 3, (axis + 2) % 3, part.low[axis], part.high[axis]);
        // Each crossing with whether the line leaves the body there.
        let mut crossings: SmallVec<[(f64, bool); 8]> = SmallVec::new();
        for t in triangles {
            let turn = |a: &Vec3, b: &Vec3| (a[u] - p[u]) * (b[v] - p[v]) - (a[v] - p[v]) * (b[u] - p[u]);
            let shares = [turn(&t[1], &t[2]), turn(&t[2], &t[0]), turn(&t[0], &t[1])];
            let total: f64 = shares.iter().sum();
            if total != 0.0 && shares.iter().all(|share| share * total >= 0.0) {
                let at = from + (0..3).map(|k| shares[k] * (t[k][axis] - from)).sum::<f64>() / total;
                crossings.extend((from < at && at < to).then_some((at, total > 0.0)));
            }
        }
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));

        let start = crossings.first().map(|crossing| crossing.1).or(ends[0]).or(ends[1]);
        let end = crossings.last().map(|crossing| !crossing.1).or(start);
        let alternates = crossings.windows(2).all(|pair| pair[0].1 != pair[1].1);
        let agrees = ends.iter().any(Option::is_some)
            && ends[0].is_none_or(|_| ends[0] == start)
            && ends[1].is_none_or(|_| ends[1] == end);
        let (mut intervals, mut before) = (Intervals::new(), from);
        for (k, at) in crossings.iter().map(|crossing| crossing.0).chain([to]).enumerate() {
            if alternates && agrees {
                intervals.push((before, at, Class::of(start == Some(k % 2 == 0), false)));
            } else if at > before {
                self.vote_along(p, axis, (before, at), &mut intervals);
            }
            before = at;
        }
        intervals
    }

    pub(super) fn add_by_lines(&mut self, part: &Aabb, level: u32, faces: &[u32]) {
        let (skin, n) = (self.rules.skin, self.rules.reach.count);
        let triangles: Vec<[Vec3; 3]> = faces.iter().map(|&f| skin.triangle(f as usize)).collect();
        let axis = if triangles.is_empty() {
            let rise = |axis: usize| {
                (0..8).map(|c| self.winding_at(&part.corner(c)) * if c >> axis & 1 == 1 { 1.0 } else { -1.0 }).sum()
            };
            Vec3::from([0, 1, 2].map(rise)).iamax()
        } else {
            best_axis(&triangles, part)
        };
        // Another vote than the skin's own is asked about everything near a flaw.
        let ends = if self.rules.body.vote_kind() == Vote::Robust {
            [0, 1].map(|end| self.end_state(part, axis, end))
        } else {
            [None; 2]
        };
        let (first, second, local) = ([1, 0, 0][axis], [2, 2, 1][axis], self.local(part));
        let count = (self.rules.order >> level).max(self.rules.order.div_ceil(2)).max(3);
        let rule = legendre::gauss(count + usize::from(level < self.rules.depth));
        let along = |axis: usize, &(x, w): &(f64, f64)| {
            let half = local.size()[axis] / 2.0;
            (
                part.centre()[axis] + x * part.size()[axis] / 2.0,
                legendre::values(local.centre()[axis] + x * half, n).map(|p| p * w * half),
            )
        };
        let columns: SmallVec<[_; 4]> = rule.iter().map(|point| along(second, point)).collect();
        let band = |margin: &margin::Margin| {
            faces
                .iter()
                .zip(&triangles)
                .map(|(&f, t)| Band::new(t, margin.width, margin.protected[f as usize]))
                .collect()
        };
        let bands: Vec<Band> = self.rules.margin.map(band).unwrap_or_default();
        let (origin, scale) = (self.cell.low[axis], 2.0 / self.cell.size()[axis]);
        for (position, row) in rule.iter().map(|point| along(first, point)) {
            // Summing over the second direction first leaves one product with the whole cube for each row of lines.
            let mut squares: SmallVec<[(Class, [legendre::Row; ROOM]); 1]> = SmallVec::new();
            for (across, column) in &columns {
                let mut p = Vec3::zeros();
                (p[first], p[second]) = (position, *across);
                let intervals = self.scan(p, axis, part, &triangles, ends);
                let intervals = if bands.is_empty() { intervals } else { margin::widen(&intervals, &bands, &p, axis) };
                for (from, to, class) in intervals.into_iter().filter(|piece| piece.2 != Class::Outside) {
                    let line = legendre::integrals((from - origin) * scale - 1.0, (to - origin) * scale - 1.0, n);
                    let known = squares.iter().position(|square| square.0 == class).unwrap_or_else(|| {
                        squares.push((class, [[0.0; ROOM]; ROOM]));
                        squares.len() - 1
                    });
                    let (outer, inner) = if axis < second { (&line, column) } else { (column, &line) };
                    for (sums, factor) in squares[known].1.iter_mut().zip(&outer[..n]) {
                        sums[..n].iter_mut().zip(inner).for_each(|(sum, value)| *sum += factor * value);
                    }
                }
            }
            for (class, square) in &squares {
                if let Some(moments) = self.content.part(*class, n) {
                    moments.add_product(first, &row, square);
                }
            }
        }
    }
}
