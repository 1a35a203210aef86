//! Heat in time on one grid: it chooses the steps, and takes them with another degree too.
//!
//! From one stop to the next it takes equal steps, and doubles their number until the end no longer changes. So it spends
//! nothing on the first instants after a sudden change, whose errors have died away by the time that is asked for.

use super::answer::Answer;
use super::clock::Clock;
use super::comparison::Comparison;
use super::discretisation::Discretisation;
use super::equations::{Equations, Solved};
use super::inertia;
use super::kelvin;
use super::layer;
use super::layout::{Demands, Layout};
use super::nesting;
use super::options::SolveOptions;
use super::problem::Problem;
use super::schedule::{self, Schedule, just_before};
use super::statics::{self, Case};
use super::stepping::{FACTORS, Matrices, State, Stepper};
use crate::error::{Error, Result};
use crate::physics::{Physics, Temperatures};
use crate::{Progress, text};
use std::sync::Arc;

/// Halving the steps may change the temperatures by this share of the accuracy, over all stops together.
const SHARE_OF_STEPS: f64 = 0.05;
/// With an error below this share of the allowed one, steps of twice the length will do. Their order is 4.
const EASY: f64 = 1.0 / 20.0;
/// Between two stops.
const MOST_STEPS: usize = 4096;
/// A change in a piece that fills less than this share of its cell counts as if it were spread over so much.
const SLIVER: f64 = 0.05;
/// A change below this share of the temperature itself is round-off.
const ROUND_OFF: f64 = 1e-7;
/// What it takes on a typical machine to integrate a load that depends on the place.
const SECONDS_AN_INTEGRATION: f64 = 0.05;

/// What is asked of a problem in time.
pub struct Run {
    pub initial: Temperatures,
    pub times: Vec<f64>,
}

/// The temperatures at one of those times.
#[derive(Clone)]
pub struct Instant {
    pub time: f64,
    pub answer: Arc<Answer>,
    pub comparison: Arc<Comparison>,
    /// In kelvin: how far the steps so far may have put it off, and how far the other degree is from it.
    pub step_error: f64,
    pub change: f64,
    /// For each piece, what a layer that is too thin for it hides, in kelvin.
    pub layer_errors: Arc<Vec<f64>>,
}

pub struct Course {
    /// As it was stated. That of an instant has the values of its time.
    pub problem: Problem,
    /// The temperature at the start, in words.
    pub initial: String,
    pub instants: Vec<Instant>,
    /// Those of all the pieces' centroids, at the start and at every stop.
    pub extremes: [f64; 2],
    /// For each piece, its gain from the last degree at the stops that are not kept, in the mean over the time.
    pub gains_between: Vec<f64>,
    /// The error that the initial temperatures came with.
    pub inherited: f64,
    /// The steps that were kept, and the factors that were made for all that were tried.
    pub steps: usize,
    pub factorisations: usize,
    /// As an answer's.
    pub cost: [f64; 2],
    pub warnings: Vec<String>,
}

impl Run {
    /// The problem as this analysis sees it.
    pub fn posed(&self, problem: &Problem, progress: &Progress) -> Result<Problem> {
        problem.physics().require(Physics::Heat, "transient")?;
        schedule::check_times(&self.times)?;
        self.initial.clone().checked("transient")?;
        inertia::require_constants(problem, "transient")?;
        Problem { may_drift: true, ..problem.clone() }.without_specks(progress)
    }

    /// What it asks of the pieces.
    pub fn demands(problem: &Problem, options: &SolveOptions) -> Result<Demands> {
        let highest = options.with_degree(options.degree.max(nesting::other_options(options).degree));
        Ok(Demands { reach: inertia::reach(problem, &highest.ansatz()?)?, ..statics::static_demands(options)? })
    }

    /// The times at which its steps must end. They serve on every grid.
    pub fn schedule(&self, layout: &Layout, progress: &Progress) -> Result<Schedule> {
        schedule::find(layout, &self.times, progress)
    }
}

/// One degree on its way through time.
struct Track<'a> {
    matrices: &'a Matrices<'a>,
    stepper: Stepper<'a>,
    state: State,
}

impl Track<'_> {
    /// The greatest difference between two sets of temperatures on one piece, in the mean square over that.
    fn difference(&self, a: &[f64], b: &[f64]) -> f64 {
        let Matrices { on, capacity, .. } = self.matrices;
        let difference: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
        let mut greatest = 0f64;
        for (piece, square) in capacity.squares(on, &difference).into_iter().enumerate() {
            let fraction = on.pieces()[piece].content.fraction(on.options.ambiguous).max(on.options.alpha);
            let mean = square / (capacity.of_piece(on, piece) * (SLIVER / fraction).max(1.0));
            greatest = if mean.is_finite() { greatest.max(mean) } else { f64::INFINITY };
        }
        greatest.sqrt()
    }

    fn answer(&mut self, time: f64, clock: Clock, progress: &Progress) -> Result<Answer> {
        let Matrices { on, equations, system, .. } = self.matrices;
        let layout = on.layout.at_time(just_before(time))?;
        kelvin::check_values(&layout.problem, &layout.applied, layout.domain.axes())?;
        let case = Case::auxiliary(&layout, self.stepper.sources.at(just_before(time), progress)?);
        let solved = Solved { solutions: vec![self.state.temperatures.clone()], iterations: 0 };
        Ok(statics::evaluate(on, equations, system, &[case], solved, clock)?.swap_remove(0))
    }
}

/// Chooses the steps of the track that is kept.
struct Control {
    /// The error that one span may have, as a share of the temperatures' range.
    tolerance: f64,
    extremes: [f64; 2],
    /// The next span first tries steps of this length, but no more than so many.
    step: f64,
    most_at_first: usize,
    squared_error: f64,
    steps: usize,
}

fn too_many_steps([from, to]: [f64; 2], is_iteration: bool) -> Error {
    let [from, to] = [from, to].map(text::number);
    let what = if is_iteration { "the iteration for the heat at the surfaces" } else { "the steps" };
    Error::unsolvable(format!(
        "between the times {from} and {to}, {what} did not converge with {}",
        text::count(MOST_STEPS, "step")
    ))
    .with_help("does a load change very quickly there? Ask for more times, or use its mean")
}

impl Control {
    /// Takes a track to the next stop, and returns the number of its steps.
    fn advance(&mut self, track: &mut Track<'_>, span: [f64; 2]) -> Result<usize> {
        let length = span[1] - span[0];
        // A power of two keeps the factors of equal spans, and of halved ones.
        let mut steps =
            1 << (length / self.step).log2().round().clamp(0.0, f64::from(self.most_at_first.ilog2())) as u32;
        let mut coarse = track.stepper.advance(&track.state, span, steps)?;
        while 2 * steps <= MOST_STEPS {
            steps *= 2;
            let fine = track.stepper.advance(&track.state, span, steps)?;
            if let (Some(coarse), Some(fine)) = (&coarse, &fine) {
                let [mut lowest, mut highest] = self.extremes;
                for (temperature, _) in track.matrices.on.temperatures_within(&fine.temperatures) {
                    lowest = lowest.min(temperature);
                    highest = highest.max(temperature);
                }
                let allowed = (self.tolerance * (highest - lowest)).max(ROUND_OFF * highest.abs().max(lowest.abs()));
                let error = track.difference(&coarse.temperatures, &fine.temperatures);
                if error <= allowed {
                    self.extremes = [lowest, highest];
                    self.step = length / steps as f64 * if error < EASY * allowed { 4.0 } else { 2.0 };
                    self.most_at_first = steps / 2;
                    self.squared_error += error * error;
                    self.steps += steps;
                    track.state = fine.clone();
                    track.stepper.check(fine)?;
                    return Ok(steps);
                }
            }
            coarse = fine;
        }
        Err(too_many_steps(span, coarse.is_none()))
    }
}

/// Two tracks at one time, which is so long after the start or the last jump of a load.
fn instant(
    [own, other]: &mut [Track<'_>; 2],
    [time, elapsed]: [f64; 2],
    step_error: f64,
    clock: Clock,
    progress: &Progress,
) -> Result<Instant> {
    let answer = own.answer(time, clock, progress)?;
    statics::check_absolute(&answer)?;
    let lower = other.answer(time, Clock::after(Vec::new()), progress)?;
    let [upper_readings, lower_readings] = [&answer, &lower].map(|own| own.on.temperatures_within(&own.u));
    let mut change = upper_readings.iter().zip(&lower_readings).map(|(a, b)| (a.0 - b.0).abs()).fold(0.0, f64::max);
    let layer_errors = Arc::new(if elapsed > 0.0 { layer::errors(&answer, &lower, elapsed)? } else { Vec::new() });
    change = layer_errors.iter().copied().fold(change, f64::max);
    let comparison = if nesting::is_nested(&answer.on.options) {
        change = change.max(own.difference(&answer.u, &nesting::embedded(&answer.on, &lower.u)));
        Comparison::nested(&answer, &own.matrices.system, lower)
    } else {
        Comparison::by_energy(&answer, lower)
    };
    Ok(Instant { time, answer: Arc::new(answer), comparison: Arc::new(comparison), step_error, change, layer_errors })
}

impl Run {
    /// Steps through the stops. None if `can_afford` refuses the predicted seconds and bytes.
    pub fn solve(
        &self,
        layout: &Arc<Layout>,
        options: &SolveOptions,
        schedule: &Schedule,
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<Course>> {
        let stops = &schedule.stops;
        let mut clock = Clock::after(layout.seconds.clone());
        let on = Discretisation::new(layout, options, progress)?;
        let equations = Equations::plan_factors(&on, FACTORS)?;
        // Each stop takes three steps of five stages at least.
        if !can_afford(equations.cost_with(FACTORS, 15 * stops.len(), 1)) {
            return Ok(None);
        }
        let other = Discretisation::new(layout, &nesting::other_options(options), progress)?;
        // Thousands of short stages would drown the one that tells how far the time has come.
        let (quiet, log) = progress.silenced().logged();
        let matrices = [
            Matrices::new(&on, equations, &quiet)?,
            Matrices::new(&other, Equations::plan_factors(&other, FACTORS)?, &quiet)?,
        ];
        let mut extremes = [0.0; 2];
        let mut track = |matrices| -> Result<Track<'_>> {
            let mut stepper = Stepper::new(matrices, &quiet)?;
            let state;
            (state, extremes) = stepper.start(&self.initial)?;
            Ok(Track { matrices, stepper, state })
        };
        let mut tracks = [track(&matrices[0])?, track(&matrices[1])?];
        clock.lap("assemble");

        let tolerance = SHARE_OF_STEPS * options.allowance() / (stops.len() as f64).sqrt();
        let mut control =
            Control { tolerance, extremes, step: stops[0] / 2.0, most_at_first: 2, squared_error: 0.0, steps: 0 };
        let mut instants = Vec::new();
        let mut gains_between = vec![0.0; on.pieces().len()];
        if self.times[0] == 0.0 {
            instants.push(instant(&mut tracks, [0.0; 2], 0.0, clock.clone(), &quiet)?);
        }
        let stage = progress.stage("stepping through time", stops.len());
        let mut from = 0.0;
        for &to in stops {
            let steps = control.advance(&mut tracks[0], [from, to])?;
            let [own, other] = &mut tracks;
            other.state = other
                .stepper
                .advance(&other.state, [from, to], steps)?
                .ok_or_else(|| too_many_steps([from, to], true))?;
            if self.times[instants.len()] == to {
                let mut so_far = clock.clone();
                so_far.lap("solve");
                instants.push(instant(
                    &mut tracks,
                    [to, schedule.since_jump(to)],
                    control.squared_error.sqrt(),
                    so_far,
                    &quiet,
                )?);
            } else if nesting::is_nested(options) {
                let gains =
                    nesting::gains(&on, &own.matrices.system, &own.state.temperatures, &other.state.temperatures);
                for (sum, gain) in gains_between.iter_mut().zip(gains) {
                    *sum += gain * (to - from) / stops[stops.len() - 1];
                }
            }
            from = to;
            stage.advance(1)?;
        }

        let [own, other] = tracks
            .each_ref()
            .map(|own| own.matrices.equations.cost_with(own.stepper.factorisations, own.stepper.solves, 1));
        let integrations: usize = tracks.iter().map(|own| own.stepper.sources.integrations).sum();
        Ok(Some(Course {
            problem: layout.problem.clone(),
            initial: self.initial.in_words(),
            instants,
            extremes: control.extremes,
            gains_between,
            inherited: self.initial.error(),
            steps: control.steps,
            factorisations: tracks[0].stepper.factorisations,
            cost: [own[0] + other[0] + SECONDS_AN_INTEGRATION * integrations as f64, own[1] + other[1]],
            warnings: log.take().into_iter().chain(schedule.warning.clone()).collect(),
        }))
    }
}
