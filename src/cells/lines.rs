//! Integrates a box that holds a flaw: along lines across its surface, exactly between the crossings.
//!
//! The weights are positive whatever the surface does, so the stiffness stays definite. A line whose crossings agree
//! with the corners of the box needs no vote; only the others, which pass a crack or a second layer, take some.

use super::content::{Class, Intervals};
use super::legendre::{self, ROOM, Row};
use super::margin::{self, Band};
use super::work::Work;
use crate::geometry::{Aabb, Triangle, Vec3, polygon, triangle};
use crate::membership::{Level, Vote};
use smallvec::SmallVec;

/// A face whose normal has less than this along the lines runs too nearly along them to be resolved by their spacing.
const ACROSS: f64 = 0.4;

/// A face whose normal has this much along an axis across the lines is a wall beside them.
const BESIDE: f64 = 0.95;

/// Such a wall parts the lines if it has this share of the box's section, and is the second share from its sides.
const LEAST_WALL: f64 = 0.05;
const OFF_SIDE: f64 = 0.01;

fn class_of(level: Level) -> Class {
    Class::of(level.is_inside(), level.is_ambiguous())
}

fn triangles(work: &Work<'_>, faces: &[u32]) -> Vec<Triangle> {
    faces.iter().map(|&face| work.with.skin.triangle(face as usize)).collect()
}

/// The axis that the surface is least parallel to. Within a hole, the winding number shows it.
fn best_axis(work: &mut Work<'_>, triangles: &[Triangle], part: &Aabb) -> usize {
    let mut across = Vec3::zeros();
    if triangles.is_empty() {
        for corner in 0..8 {
            let way = Vec3::from_fn(|axis, _| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 });
            across += way * work.level_at(&part.corner(corner)).0;
        }
    }
    let section = part.size().norm_squared() / 3.0;
    for t in triangles {
        across += triangle::normal(t).abs() * triangle::area(t).min(section);
    }
    across.iamax()
}

/// What all of a box that no face of the skin meets counts as, unless the body may end within it.
pub fn uniform_class(work: &mut Work<'_>, part: &Aabb, depth: u32) -> Option<Class> {
    let level = work.with.skin.level(&part.centre());
    let centre = class_of(level);
    if level.is_far_from_holes() {
        return Some(centre);
    }
    // Where the ambiguous region ends is a convention, and not worth the finest levels.
    let is_fine_enough = depth + 2 >= work.with.rule.depth;
    let agrees = |class: Class| class == centre || (is_fine_enough && class.is_inside() == centre.is_inside());
    (0..8).all(|corner| agrees(class_of(work.level_at(&part.corner(corner))))).then_some(centre)
}

/// Whether the box holds just cracks in a surface that runs across one axis, so that splitting it would gain little.
pub fn is_plain(work: &mut Work<'_>, part: &Aabb, faces: &[u32]) -> bool {
    if faces.is_empty() || work.with.rule.margin.is_some() || work.with.body.vote_kind() != Vote::Robust {
        return false;
    }
    let triangles = triangles(work, faces);
    let axis = best_axis(work, &triangles, part);
    // A crack can tilt a sliver any way.
    let sliver = work.with.skin.layer_among(faces).min(0.1 * part.size().min());
    let is_across = |t: &Triangle| triangle::normal(t)[axis].abs() > ACROSS || triangle::width(t) < sliver;
    triangles.iter().all(is_across) && (0..8).all(|corner| !work.level_at(&part.corner(corner)).is_ambiguous())
}

/// The coordinates of a point in turn, so that the one along an axis comes last.
fn turned(p: &Vec3, axis: usize) -> [f64; 3] {
    [p[(axis + 1) % 3], p[(axis + 2) % 3], p[axis]]
}

/// The parallel lines through one box.
struct Bundle {
    axis: usize,
    from: f64,
    to: f64,
    /// Their coordinates are the two across the lines, and then that along them.
    triangles: Vec<[[f64; 3]; 3]>,
    /// Whether the lines start and end inside, where the box's corners show that.
    ends: [Option<bool>; 2],
}

/// Whether the four corners at one end of the box are all clearly inside, or all clearly outside.
fn end_state(work: &mut Work<'_>, part: &Aabb, axis: usize, end: usize) -> Option<bool> {
    // Another vote than the skin's own is asked about everything near a flaw.
    if work.with.body.vote_kind() != Vote::Robust {
        return None;
    }
    let corners = (0..8).filter(|corner| corner >> axis & 1 == end);
    let classes: SmallVec<[Class; 4]> = corners.map(|corner| class_of(work.level_at(&part.corner(corner)))).collect();
    let is_sure = matches!(classes[0], Class::Inside | Class::Outside);
    (is_sure && classes.iter().all(|&class| class == classes[0])).then_some(classes[0].is_inside())
}

/// Votes along the stretch of a line between two crossings.
fn vote_along(work: &mut Work<'_>, mut p: Vec3, axis: usize, [from, to]: [f64; 2], intervals: &mut Intervals) {
    let mut winding_at = |fraction: f64| {
        p[axis] = from + (to - from) * fraction;
        let (ballot, winding) = work.voter.vote_with_level(&p);
        work.points.count(&ballot, true);
        winding
    };
    let first = winding_at(0.25);
    let second = winding_at(0.75);
    if class_of(first) == class_of(second) && !first.is_ambiguous() {
        return intervals.push((from, to, class_of(first)));
    }
    // The body ends on this stretch, in a hole: where the winding number passes ½, between samples.
    let windings = [winding_at(1e-4), first, winding_at(0.5), second, winding_at(1.0 - 1e-4)].map(|level| level.0);
    for (k, pair) in windings.windows(2).enumerate() {
        let rise = pair[1] - pair[0];
        let passes = Level::MARKS.map(|mark| (mark - pair[0]) / rise);
        let mut stops: SmallVec<[f64; 5]> = passes.into_iter().filter(|&t| t > 0.0 && t < 1.0).collect();
        stops.extend([0.0, 1.0]);
        stops.sort_by(f64::total_cmp);
        for stop in stops.windows(2) {
            let [start, end] = [stop[0], stop[1]].map(|t| from + (to - from) * (k as f64 + t) / 4.0);
            let class = class_of(Level(pair[0] + rise * (stop[0] + stop[1]) / 2.0));
            match intervals.last_mut() {
                Some(last) if last.2 == class => last.1 = end,
                _ => intervals.push((start, end, class)),
            }
        }
    }
}

impl Bundle {
    /// Where the line through `p` crosses the surface, in order, each with whether it leaves the body there.
    fn crossings(&self, p: &Vec3) -> SmallVec<[(f64, bool); 8]> {
        let Self { axis, from, to, .. } = *self;
        let [u, v, _] = turned(p, axis);
        let turn = |a: &[f64; 3], b: &[f64; 3]| (a[0] - u) * (b[1] - v) - (a[1] - v) * (b[0] - u);
        let mut crossings: SmallVec<[(f64, bool); 8]> = SmallVec::new();
        for t in &self.triangles {
            let shares = [turn(&t[1], &t[2]), turn(&t[2], &t[0]), turn(&t[0], &t[1])];
            let total: f64 = shares.iter().sum();
            // No branch for each side, since which one a line misses is chance.
            if shares.iter().fold(total != 0.0, |all, share| all & (share * total >= 0.0)) {
                let at = from + (0..3).map(|k| shares[k] * (t[k][2] - from)).sum::<f64>() / total;
                if from < at && at < to {
                    crossings.push((at, total > 0.0));
                }
            }
        }
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        crossings
    }

    /// What the line through `p` passes within the box.
    fn scan(&self, work: &mut Work<'_>, p: Vec3) -> Intervals {
        let crossings = self.crossings(&p);
        let [at_start, at_end] = self.ends;
        let start = crossings.first().map(|crossing| crossing.1).or(at_start).or(at_end);
        let end = crossings.last().map(|crossing| !crossing.1).or(start);
        let alternates = crossings.windows(2).all(|pair| pair[0].1 != pair[1].1);
        let agrees = at_start.or(at_end).is_some()
            && at_start.is_none_or(|_| at_start == start)
            && at_end.is_none_or(|_| at_end == end);

        let mut intervals = Intervals::new();
        let mut before = self.from;
        for (k, at) in crossings.iter().map(|crossing| crossing.0).chain([self.to]).enumerate() {
            if alternates && agrees {
                intervals.push((before, at, Class::of(start == Some(k % 2 == 0), false)));
            } else if at > before {
                vote_along(work, p, self.axis, [before, at], &mut intervals);
            }
            before = at;
        }
        intervals
    }
}

/// What one row of lines adds to one class of one lump, before it is multiplied by the row's own polynomials.
struct RowSum {
    lump: usize,
    class: Class,
    square: [Row; ROOM],
}

/// The sum for that lump and class, which starts at zero.
fn square_of(sums: &mut SmallVec<[RowSum; 1]>, lump: usize, class: Class) -> &mut [Row; ROOM] {
    let known = sums.iter().position(|sum| (sum.lump, sum.class) == (lump, class));
    let place = known.unwrap_or_else(|| {
        sums.push(RowSum { lump, class, square: [[0.0; ROOM]; ROOM] });
        sums.len() - 1
    });
    &mut sums[place].square
}

/// Where a wall that faces along an axis stands in the box, if there is one.
///
/// The material's depth jumps there from one line to the next, which a Gauss rule across it would place only roughly.
fn wall_along(triangles: &[Triangle], part: &Aabb, axis: usize) -> Option<f64> {
    // The two sides of a thin wall count apart.
    let mut sums = [[0.0; 2]; 2];
    for t in triangles.iter().filter(|t| triangle::normal(t)[axis].abs() > BESIDE) {
        let within = polygon::clip(t, part);
        if within.len() >= 3 {
            let [area, moment] = &mut sums[usize::from(triangle::normal(t)[axis] > 0.0)];
            *area += polygon::area(&within);
            *moment += polygon::area(&within) * (polygon::middle(&within)[axis] - part.low[axis]);
        }
    }
    let [area, moment] = if sums[0][0] > sums[1][0] { sums[0] } else { sums[1] };
    let width = part.size()[axis];
    let is_within = (OFF_SIDE..1.0 - OFF_SIDE).contains(&(moment / area / width));
    (area > LEAST_WALL * part.volume() / width && is_within).then(|| part.low[axis] + moment / area)
}

/// As `stations`, with a rule of its own on either side of a wall.
fn stations_beside(
    work: &Work<'_>,
    triangles: &[Triangle],
    part: &Aabb,
    depth: u32,
    axis: usize,
) -> SmallVec<[(f64, Row); 4]> {
    let Some(wall) = wall_along(triangles, part, axis) else { return stations(work, part, depth, axis) };
    let mut halves = [*part; 2];
    halves[0].high[axis] = wall;
    halves[1].low[axis] = wall;
    halves.iter().flat_map(|half| stations(work, half, depth, axis)).collect()
}

/// Where the lines stand along an axis across them, each place with the weighted polynomials there.
fn stations(work: &Work<'_>, part: &Aabb, depth: u32, axis: usize) -> SmallVec<[(f64, Row); 4]> {
    let rule = work.with.rule;
    let count = (rule.order >> depth).max(rule.order.div_ceil(2)).max(3) + usize::from(depth < rule.depth);
    let local = work.local(part);
    let half = local.size()[axis] / 2.0;
    let station = |&(node, weight): &(f64, f64)| {
        let values = legendre::values(local.centre()[axis] + node * half, rule.reach.count);
        (part.centre()[axis] + node * part.size()[axis] / 2.0, values.map(|value| value * weight * half))
    };
    legendre::gauss(count).iter().map(station).collect()
}

/// Adds a box, which just `faces` meet.
pub fn add(work: &mut Work<'_>, part: &Aabb, depth: u32, faces: &[u32]) {
    let n = work.with.rule.reach.count;
    let triangles = triangles(work, faces);
    let axis = best_axis(work, &triangles, part);
    let mut bands = Vec::new();
    if let Some(margin) = &work.with.rule.margin {
        for (&face, t) in faces.iter().zip(&triangles) {
            bands.push(Band::new(t, margin.width, margin.protected[work.with.member][face as usize]));
        }
    }
    let ends = [0, 1].map(|end| end_state(work, part, axis, end));
    let along_lines = triangles.iter().map(|t| t.map(|p| turned(&p, axis))).collect();
    let bundle = Bundle { axis, from: part.low[axis], to: part.high[axis], triangles: along_lines, ends };
    let sole_lump = work.lumps.behind_all(faces);

    let [first, second] = [[1, 2], [0, 2], [0, 1]][axis];
    let columns = stations_beside(work, &triangles, part, depth, second);
    let origin = work.cell.low[axis];
    let scale = 2.0 / work.cell.size()[axis];
    for (position, row) in stations_beside(work, &triangles, part, depth, first) {
        // Summing over the second direction first leaves one product with the whole cube for each row of lines.
        let mut sums = SmallVec::new();
        for (across, column) in &columns {
            let mut p = Vec3::zeros();
            p[first] = position;
            p[second] = *across;
            let mut intervals = bundle.scan(work, p);
            if !bands.is_empty() {
                intervals = margin::widen(&intervals, &bands, &p, axis);
            }
            for (from, to, class) in intervals.into_iter().filter(|interval| interval.2 != Class::Outside) {
                p[axis] = (from + to) / 2.0;
                let lump = sole_lump.unwrap_or_else(|| work.lumps.nearest(&p));
                let line = legendre::integrals((from - origin) * scale - 1.0, (to - origin) * scale - 1.0, n);
                let (outer, inner) = if axis < second { (&line, column) } else { (column, &line) };
                for (sums, factor) in square_of(&mut sums, lump, class).iter_mut().zip(&outer[..n]) {
                    sums[..n].iter_mut().zip(inner).for_each(|(sum, value)| *sum += factor * value);
                }
            }
        }
        for RowSum { lump, class, square } in &sums {
            if let Some(moments) = work.moments_of(*lump, *class) {
                moments.add_product(first, &row, square);
            }
        }
    }
}
