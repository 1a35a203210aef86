//! Heat in time, on one grid that is refined until the temperatures at all its times are as exact as asked.

use super::marking::{Reason, Wishes};
use super::refine::{self, Round, SECONDS_A_POINT, SHARE_OF_VALUES, Subject};
use crate::analysis::{Demands, Layout, Problem, Run, Schedule, SolveOptions};
use crate::error::{Error, Result};
use crate::physics::Temperatures;
use crate::results::{Features, History, PieceErrors};
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::sync::Arc;

/// The errors are estimated at the last time, and at so many at which the two degrees differ most.
const JUDGED: usize = 4;

/// The history on one grid.
struct Attempt {
    history: History,
    features: Arc<Features>,
    /// Each piece's part in the errors that are too great.
    pieces: Vec<PieceErrors>,
    /// Those whose surface has a layer that is too thin for them.
    layered: Vec<usize>,
    /// The worst error as a multiple of what is allowed, and its time.
    excess: f64,
    worst_time: f64,
    /// What the estimates would take on a typical machine.
    work: f64,
}

struct Stepping<'a> {
    problem: &'a Problem,
    run: &'a Run,
    allowed: f64,
    /// None until there has been a round.
    schedule: Option<Schedule>,
    last: Option<Attempt>,
    /// A row for each round.
    record: Vec<[Value; 3]>,
}

impl Stepping<'_> {
    fn judge(&self, history: History, progress: &Progress) -> Result<Attempt> {
        let course = history.course.clone();
        let last = course.instants.len() - 1;
        // No grid follows a step in the initial temperatures, and none needs to.
        let mut judged: Vec<usize> = (0..last).filter(|&number| course.instants[number].time > 0.0).collect();
        judged.sort_by(|&a, &b| course.instants[b].change.total_cmp(&course.instants[a].change));
        judged.truncate(JUDGED);
        judged.push(last);

        let pieces = vec![PieceErrors::default(); course.gains_between.len()];
        let features = history.features(progress)?.clone();
        let mut attempt =
            Attempt { history, features, pieces, layered: Vec::new(), excess: 0.0, worst_time: 0.0, work: 0.0 };
        for number in judged {
            let solution = attempt.history.instant(number);
            let estimate = solution.estimate(progress)?;
            attempt.work += SECONDS_A_POINT * solution.view(progress)?.states.len() as f64;
            let own_error = estimate.value - course.inherited / estimate.value_scale.max(f64::MIN_POSITIVE);
            let excess = own_error / self.allowed;
            if excess > attempt.excess {
                attempt.excess = excess;
                attempt.worst_time = course.instants[number].time;
            }
            let total = PieceErrors::sum(&estimate.pieces) + course.gains_between.iter().sum::<f64>();
            if excess > 1.0 && total > 0.0 {
                for ((sum, own), earlier) in attempt.pieces.iter_mut().zip(&estimate.pieces).zip(&course.gains_between)
                {
                    sum.gained += excess * (own.gained + earlier) / total;
                    sum.missed += excess * own.missed / total;
                }
            }
            for (piece, &error) in course.instants[number].layer_errors.iter().enumerate() {
                if error > self.allowed * estimate.value_scale {
                    attempt.layered.push(piece);
                }
            }
        }
        Ok(attempt)
    }

    fn errors_in_words(&self, attempt: &Attempt) -> String {
        let error = text::percent(attempt.excess * self.allowed);
        format!("{error} in temperature at the time {}", text::number(attempt.worst_time))
    }
}

impl Subject for Stepping<'_> {
    fn demands(&self, options: &SolveOptions) -> Result<Demands> {
        Run::demands(self.problem, options)
    }

    fn round(
        &mut self,
        layouts: &[Arc<Layout>],
        options: &SolveOptions,
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<Round>> {
        let schedule = self.schedule.take().map_or_else(|| self.run.schedule(&layouts[0], progress), Ok)?;
        let schedule = self.schedule.insert(schedule);
        let Some(course) = self.run.solve(&layouts[0], options, schedule, can_afford, progress)? else {
            return Ok(None);
        };
        let cost = course.cost;
        let features = self.last.as_ref().map(|last| last.features.clone());
        let attempt = self.judge(History::new(course, features, progress)?, progress)?;
        let round = Round {
            cost,
            work: cost[0] + attempt.work,
            seconds: attempt.history.seconds.clone(),
            excess: attempt.excess,
            errors: self.errors_in_words(&attempt),
        };
        let error = attempt.excess * self.allowed;
        self.record.push([attempt.history.dofs().into(), attempt.history.steps().into(), error.into()]);
        self.last = Some(attempt);
        Ok(Some(round))
    }

    fn wishes(&self, _stiffness_first: bool) -> Vec<Wishes<'_>> {
        let Some(Attempt { features, pieces, excess, layered, .. }) = &self.last else { return Vec::new() };
        vec![
            Wishes { features, errors: pieces, reason: Reason::Width, pieces: layered.clone() },
            Wishes::for_value(features, pieces, *excess),
        ]
    }
}

fn refined(
    problem: &Problem,
    run: &Run,
    options: &SolveOptions,
    accuracy: f64,
    progress: &Progress,
) -> Result<History> {
    let mut stepping =
        Stepping { problem, run, allowed: SHARE_OF_VALUES * accuracy, schedule: None, last: None, record: Vec::new() };
    let outcome = refine::refine(&[problem], options, accuracy, &mut stepping, progress)?;
    let attempt = stepping.last.take().ok_or_else(Error::bug)?;
    let unmet = (attempt.excess > 1.0).then(|| outcome.warning_of_values(&stepping.errors_in_words(&attempt)));
    let mut history = attempt.history;
    history.own_warnings.extend(unmet);
    history.seconds = outcome.seconds;
    history.refinement = Arc::new(Table::of(["dofs", "steps", "temperature_error"], stepping.record));
    Ok(history)
}

fn on_one_grid(problem: &Problem, run: &Run, options: &SolveOptions, progress: &Progress) -> Result<History> {
    let demands = Run::demands(problem, options)?;
    let layout = Layout::new(problem, &options.grid_for(&problem.body, progress)?, options, demands, progress)?;
    let schedule = run.schedule(&layout, progress)?;
    let course = run.solve(&layout, options, &schedule, &|_| true, progress)?.ok_or_else(Error::bug)?;
    History::new(course, None, progress)
}

impl Problem {
    /// Heat in time, from the `initial` temperatures at the time 0. It keeps a solution at each of the `times`, which must rise.
    ///
    /// It chooses its own steps, and refines as far as [`SolveOptions::accuracy`] says. The material needs a density and a capacity.
    pub fn transient(
        &self,
        initial: impl Into<Temperatures>,
        times: &[f64],
        options: &SolveOptions,
        progress: &Progress,
    ) -> Result<History> {
        let run = &Run { initial: initial.into(), times: times.to_vec() };
        let problem = &run.posed(self, progress)?;
        problem.note_joints(options, progress)?;
        let history = match options.aim() {
            Some(accuracy) => refined(problem, run, options, accuracy, progress)?,
            None => on_one_grid(problem, run, options, &progress.without_warnings())?,
        };
        history.warnings().iter().for_each(|warning| progress.warn(warning));
        Ok(history)
    }
}
