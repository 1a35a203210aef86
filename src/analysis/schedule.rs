//! The times at which steps must end: those that are asked for, the jumps of the loads, and enough between to follow those.
//!
//! A step sees its loads at five instants. So they are first read at many times, on a few points.

use super::layout::Layout;
use crate::cells::Ambiguous;
use crate::error::{Error, Result};
use crate::geometry::{self, Vec3, polygon};
use crate::physics::Field;
use crate::{Progress, text};

/// The loads are read at so many times in all, or at the second if none depends on the place. At least the third lie
/// between two times that are asked for.
const READINGS: f64 = 2048.0;
const UNIFORM_READINGS: f64 = 65_536.0;
const FEWEST_READINGS: usize = 16;
/// One that depends on the place is read at so many points at most.
const POINTS: usize = 256;
/// A change by less than this share of a load's range is no jump.
const JUMP: f64 = 1e-3;
/// Between two stops, a parabola follows each load within this share of its range.
const FOLLOWED: f64 = 0.03;
/// A range counts up to this multiple of the load's mean size. Beside a brief spike, a long low pulse brings as much heat.
const MOST_CREST: f64 = 10.0;
/// A time is taken this share of itself earlier or later, to be on one side of a jump there.
const ASIDE: f64 = 1e-10;
const MOST_TIMES: usize = 10_000;
/// With more stops of their own, one for each four readings, the loads change too quickly to have been read.
const MOST_STOPS: usize = 16_384;

/// The time at which the loads of a step that ends at `time` are read.
pub fn just_before(time: f64) -> f64 {
    time * (1.0 - ASIDE)
}

pub fn check_times(times: &[f64]) -> Result<()> {
    let help = "give the times since the start, as in [10, 30, 60] or range(0, 61, 5)";
    if times.len() > MOST_TIMES {
        return Err(Error::too_large(format!("a history keeps {} at most", text::count(MOST_TIMES, "time")))
            .with_help("ask for fewer; the steps between them are chosen as finely as they must be"));
    }
    if let Some(time) = times.iter().find(|time| !(**time >= 0.0 && time.is_finite())) {
        return Err(Error::input(format!("a time must be finite and not negative, but one is {time}")).with_help(help));
    }
    if let Some(pair) = times.windows(2).find(|pair| just_before(just_before(pair[1])) <= pair[0]) {
        let [earlier, later] = [pair[0], pair[1]].map(text::number);
        return Err(Error::input(format!("the times must rise, but {later} follows {earlier}")).with_help(help));
    }
    if times.last().is_none_or(|&last| last == 0.0) {
        return Err(Error::input("there is no time after the start").with_help(help));
    }
    Ok(())
}

/// One value that depends on the time, with the points at which it is read.
struct Signal {
    field: Field<Vec3>,
    points: Vec<Vec3>,
}

/// For each signal, its value at each point, or its one value.
type Reading = Vec<Vec<f64>>;

fn thinned(points: Vec<Vec3>) -> Vec<Vec3> {
    let stride = points.len().div_ceil(POINTS).max(1);
    points.into_iter().step_by(stride).collect()
}

fn signals(layout: &Layout) -> Vec<Signal> {
    let axes = layout.domain.axes();
    let mut signals = Vec::new();
    for applied in &layout.applied {
        for field in applied.term.timed() {
            let firsts = applied.footprint.on_pieces.values().filter_map(|facets| facets.first());
            let points = firsts.map(|facet| axes.to_model(&polygon::middle(&facet.polygon))).collect();
            signals.push(Signal { field, points: thinned(points) });
        }
    }
    for field in layout.problem.volume_loads.iter().filter_map(|stated| stated.load.timed()) {
        let points = layout.domain.pieces.iter().map(|piece| piece.centroid(Ambiguous::Vote));
        let points = points.filter(|p| layout.domain.contains(p, None).unwrap_or(false));
        signals.push(Signal { field: field.clone(), points: thinned(points.map(|p| axes.to_model(&p)).collect()) });
    }
    signals
}

struct Scan {
    signals: Vec<Signal>,
    /// For each signal, what its changes are measured by.
    ranges: Vec<f64>,
}

/// The mean over its points of the size of a sum of readings of one signal.
fn mean_size(signal: usize, terms: &[(f64, &Reading)]) -> f64 {
    let count = terms.iter().map(|term| term.1[signal].len()).max().unwrap_or(0);
    let at_point = |k: usize| -> f64 {
        terms
            .iter()
            .map(|(factor, reading)| factor * reading[signal].get(k).or(reading[signal].first()).unwrap_or(&0.0))
            .sum()
    };
    (0..count).map(|k| at_point(k).abs()).sum::<f64>() / count.max(1) as f64
}

/// How far a signal gets from its first reading, up to `MOST_CREST` times its mean size.
fn range_of(signal: usize, spans: &[Vec<(f64, Reading)>]) -> f64 {
    let first = &spans[0][0].1;
    let mut range = 0f64;
    let mut integral = 0.0;
    let mut before = 0.0;
    for (time, reading) in spans.iter().flatten() {
        range = range.max(mean_size(signal, &[(1.0, reading), (-1.0, first)]));
        integral += (time - before) * mean_size(signal, &[(1.0, reading)]);
        before = *time;
    }
    range.min(MOST_CREST * integral / before)
}

/// The `k`th of `count` + 1 times from the start of a span to its end. They are uneven, so that no pulsed load keeps step with them.
fn time_of_reading([from, to]: [f64; 2], k: usize, count: usize) -> f64 {
    let shift = if k == 0 || k == count { 0.0 } else { geometry::evenly_spread(k).0 - 0.5 };
    (from + (to - from) * (k as f64 + shift) / count as f64).max(from + ASIDE * to).min(just_before(to))
}

impl Scan {
    fn read(&self, time: f64) -> Result<Reading> {
        let of_signal = |signal: &Signal| {
            let field = signal.field.at_time(time)?;
            match field.constant() {
                Some(value) => Ok(vec![value.x]),
                None => signal.points.iter().map(|p| Ok(field.at(p)?.x)).collect(),
            }
        };
        self.signals.iter().map(of_signal).collect()
    }

    /// The size of a sum of readings, as the greatest share of a signal's range.
    fn size(&self, terms: &[(f64, &Reading)]) -> f64 {
        let varying = (0..self.signals.len()).filter(|&signal| self.ranges[signal] > 0.0);
        varying.map(|signal| mean_size(signal, terms) / self.ranges[signal]).fold(0.0, f64::max)
    }

    fn distance(&self, a: &Reading, b: &Reading) -> f64 {
        self.size(&[(1.0, a), (-1.0, b)])
    }

    /// The time of a jump between two readings. A smooth change shrinks as it is closed in on, and a jump does not.
    fn jump_between(&self, before: &(f64, Reading), after: &(f64, Reading)) -> Result<Option<f64>> {
        let least = JUMP.max(self.distance(&before.1, &after.1) / 4.0);
        let mut before = before.clone();
        let mut after = after.clone();
        while self.distance(&before.1, &after.1) >= least {
            if after.0 - before.0 < 0.01 * ASIDE * after.0 {
                return Ok(Some(after.0));
            }
            let time = (before.0 + after.0) / 2.0;
            let middle = (time, self.read(time)?);
            if self.distance(&before.1, &middle.1) > self.distance(&middle.1, &after.1) {
                after = middle
            } else {
                before = middle
            }
        }
        Ok(None)
    }

    /// Adds the stops after `from` and up to `to`, halving until a parabola follows the readings between them.
    fn follow(&self, [from, to]: [f64; 2], readings: &[(f64, Reading)], stops: &mut Vec<f64>) -> Result<()> {
        let first = readings.partition_point(|reading| reading.0 <= from);
        let within = &readings[first..readings.partition_point(|reading| reading.0 < just_before(to)).max(first)];
        let middle = (from + to) / 2.0;
        if within.len() > 2 {
            let [start, centre, end] = [self.read(from + ASIDE * to)?, self.read(middle)?, self.read(just_before(to))?];
            let miss = |(time, reading): &(f64, Reading)| {
                let x = (time - middle) / (to - middle);
                self.size(&[
                    (x * (x - 1.0) / 2.0, &start),
                    (1.0 - x * x, &centre),
                    (x * (x + 1.0) / 2.0, &end),
                    (-1.0, reading),
                ])
            };
            if within.iter().any(|reading| miss(reading) > FOLLOWED) {
                self.follow([from, middle], within, stops)?;
                return self.follow([middle, to], within, stops);
            }
        }
        stops.push(to);
        Ok(())
    }
}

pub struct Schedule {
    /// All after the start, rising.
    pub stops: Vec<f64>,
    /// When a load has jumped, rising.
    jumps: Vec<f64>,
    pub warning: Option<String>,
}

impl Schedule {
    /// How long it is at a time since the start, or since the last jump before.
    pub fn since_jump(&self, time: f64) -> f64 {
        time - self.jumps.iter().copied().rfind(|&jump| jump < just_before(time)).unwrap_or(0.0)
    }
}

/// The `times` are among its stops.
pub fn find(layout: &Layout, times: &[f64], progress: &Progress) -> Result<Schedule> {
    let ends: Vec<f64> = times.iter().copied().filter(|&time| time > 0.0).collect();
    let mut scan = Scan { signals: signals(layout), ranges: Vec::new() };
    if scan.signals.is_empty() {
        return Ok(Schedule { stops: ends, jumps: Vec::new(), warning: None });
    }
    let is_uniform = scan.read(just_before(ends[0]))?.iter().all(|values| values.len() == 1);
    let readings = if is_uniform { UNIFORM_READINGS } else { READINGS };
    let starts = || std::iter::once(0.0).chain(ends.iter().copied());
    let stage = progress.stage("reading the loads in time", 2 * ends.len());
    let mut spans = Vec::new();
    for (from, &to) in starts().zip(&ends) {
        let count = FEWEST_READINGS.max((readings * (to - from) / ends[ends.len() - 1]) as usize);
        let time_of = |k: usize| time_of_reading([from, to], k, count);
        let quiet = progress.silenced();
        spans.push(quiet.stage("", count + 1).map(count + 1, |k| Ok((time_of(k), scan.read(time_of(k))?)))?);
        stage.advance(1)?;
    }
    scan.ranges = (0..scan.signals.len()).map(|signal| range_of(signal, &spans)).collect();
    let is_idle = |signal: usize| spans.iter().flatten().all(|own| own.1[signal].iter().all(|&value| value == 0.0));
    let warning = (0..scan.signals.len()).any(is_idle).then(|| {
        "a value that depends on the time is 0 at all the times and points at which it was read; a brief pulse or a small spot \
         may lie between them, so add its start and its end to the times"
            .into()
    });

    let mut stops = Vec::new();
    let mut jumps = Vec::new();
    let mut last = &spans[0][0];
    for ((mut from, &to), readings) in starts().zip(&ends).zip(&spans) {
        if scan.distance(&last.1, &readings[0].1) >= JUMP {
            jumps.push(from);
        }
        last = &readings[readings.len() - 1];
        for pair in readings.windows(2) {
            progress.check()?;
            if let Some(jump) = scan.jump_between(&pair[0], &pair[1])? {
                scan.follow([from, jump], readings, &mut stops)?;
                jumps.push(jump);
                from = jump;
            }
        }
        scan.follow([from, to], readings, &mut stops)?;
        stage.advance(1)?;
    }
    if stops.len() - ends.len() > MOST_STOPS {
        let what = format!("a load changes too quickly to follow: it needs over {}", text::count(MOST_STOPS, "step"));
        return Err(Error::too_large(what).with_help("use its mean, or a shorter time"));
    }
    Ok(Schedule { stops, jumps, warning })
}
