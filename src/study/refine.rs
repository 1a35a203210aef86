//! Refinement until displacement and peak stress, or the temperature, are as exact as asked.

use super::attempt::Attempt;
use super::marking::{self, Plan};
use crate::analysis::{self, Answer, Demands, Layout, Problem, Seconds, SolveOptions};
use crate::basis::Basis;
use crate::cells::{Grid, Quadrature};
use crate::error::{ErrorKind, Result};
use crate::results::{Features, Solution};
use crate::{Progress, text};
use std::sync::Arc;
use std::time::Instant;

/// The limits at an `effort` of 1: the seconds that all solves would take on a typical two cores, and the bytes of one.
const MOST_SECONDS: f64 = 20.0;
const MOST_BYTES: f64 = 3.2e9;
const MOST_ROUNDS: usize = 25;

/// What an estimate takes for each point of the surface.
const SECONDS_A_POINT: f64 = 2e-6;

/// A round takes this multiple of its solve.
const WITH_ESTIMATE: f64 = 1.3;

/// A grid may cost this multiple of what is left. If it costs more, a smaller one is planned with more caution.
const LEEWAY: f64 = 1.15;
const MORE_CAUTION: f64 = 1.6;

/// Time and memory grow with these powers of the unknowns.
const POWERS: [f64; 2] = [1.5, 1.25];

/// Near the limit, these shares of the pieces that need refining are tried in turn.
const SHARES: [f64; 5] = [1.0, 0.6, 0.35, 0.2, 0.1];

/// Each round gives B-splines so many times the cells along each axis.
const UNIFORM_STEP: f64 = 1.4;

/// Moments are taken for this degree at least, so that they still serve once it has been raised.
const DEGREE_OF_MOMENTS: usize = 5;

/// Why refinement has ended short of its accuracy.
enum Shortfall {
    Work,
    Geometry,
    OneGrid,
}

/// A finer grid, or why there is none.
type NextGrid = std::result::Result<Grid, Shortfall>;

impl Shortfall {
    fn advice(&self) -> &'static str {
        match self {
            Self::Work => "refinement has reached its limit of work or memory, which a greater `effort` raises",
            Self::Geometry => "the cells there are as fine as the model's facets and flaws allow",
            Self::OneGrid => "the paper's quadrature keeps one grid",
        }
    }
}

/// The state of a refinement of load cases that share their matrix.
struct Refinement<'a> {
    problems: &'a [&'a Problem],
    options: &'a SolveOptions,
    accuracy: f64,
    /// One for each case, once there has been a round.
    features: Vec<Features>,
    attempts: Vec<Attempt>,
    /// The work so far, in the seconds of a typical machine, and the true time of each stage.
    spent: f64,
    seconds: Seconds,
    /// How many times more than expected a plan is taken to add.
    caution: f64,
}

impl Refinement<'_> {
    fn answer(&self) -> Option<&Answer> {
        self.attempts.first().map(|attempt| &*attempt.solution.answer)
    }

    fn worst(&self) -> Option<&Attempt> {
        self.attempts.iter().max_by(|a, b| a.worst_excess(self.accuracy).total_cmp(&b.worst_excess(self.accuracy)))
    }

    fn layouts(&self, options: &SolveOptions, grid: &Grid, progress: &Progress) -> Result<Vec<Arc<Layout>>> {
        let mut for_moments = SolveOptions { grid: None, ..options.with_degree(options.ansatz()?.degree) };
        if options.basis == Basis::Legendre && options.quadrature == Quadrature::Auto {
            for_moments.degree = for_moments.degree.max(DEGREE_OF_MOMENTS);
        }
        let earlier = self.answer().map(|answer| answer.on.layout.domain.clone());
        let demands = Demands { earlier, ..analysis::static_demands(&for_moments)? };
        Layout::for_cases(self.problems, grid, options, demands, progress)
    }

    /// Solves on a grid and estimates the errors, unless the grid turns out to cost too much.
    fn round(&mut self, grid: Grid, progress: &Progress) -> Result<()> {
        let start = Instant::now();
        let title = self.worst().map_or("solving".into(), |worst| format!("refining from {}", worst.errors_in_words()));
        let stage = progress.stage(&title, 4);
        let options = SolveOptions { grid: Some(grid.clone()), ..self.options.clone() };
        let layouts = self.layouts(&options, &grid, progress)?;
        stage.advance(1)?;

        let pokes = self.attempts.iter().map(|attempt| attempt.poke(&layouts[0].domain)).collect::<Result<Vec<_>>>()?;
        let can_afford = |cost: [f64; 2]| self.attempts.is_empty() || self.can_afford(cost.map(|own| own / LEEWAY));
        let Some(mut solved) = analysis::solve_compared(&layouts, &options, &pokes, can_afford, progress)? else {
            self.caution *= MORE_CAUTION;
            return Ok(());
        };
        let poked = solved.split_off(layouts.len());
        self.spent += solved[0].0.cost[0] + solved[0].1.other.cost[0];
        let mut laps = solved[0].0.seconds.clone();
        stage.advance(2)?;

        let mut attempts = Vec::new();
        for (case, pair) in solved.into_iter().enumerate() {
            if self.features.len() == case {
                self.features.push(Features::new(&pair.0, progress)?);
            }
            let mut attempt = Attempt::new(pair, poked.get(case), &self.features[case], progress)?;
            if let Some(before) = self.attempts.get(case) {
                attempt.learn_from(before);
            }
            self.spent += SECONDS_A_POINT * attempt.solution.view(progress)?.states.len() as f64;
            attempts.push(attempt);
        }
        self.attempts = attempts;

        // Estimating is part of the last stage.
        let untimed = start.elapsed().as_secs_f64() - laps.iter().map(|lap| lap.1).sum::<f64>();
        if let Some(last) = laps.last_mut() {
            last.1 += untimed;
        }
        for (lap, before) in laps.iter_mut().zip(&self.seconds) {
            lap.1 += before.1;
        }
        self.seconds = laps;
        Ok(())
    }

    /// Whether a solve and its comparison stay within the limits.
    fn can_afford(&self, [seconds, bytes]: [f64; 2]) -> bool {
        let effort = self.options.effort;
        self.spent + WITH_ESTIMATE * seconds <= effort * MOST_SECONDS && bytes <= effort * MOST_BYTES
    }

    /// Whether a solve with about so many times the unknowns of this one does.
    fn can_grow(&self, answer: &Answer, growth: f64) -> bool {
        let growth = 1.0 + self.caution * (growth - 1.0);
        self.can_afford([0, 1].map(|k| answer.cost[k] * growth.powf(POWERS[k])))
    }

    fn next_grid(&self, answer: &Answer) -> Result<NextGrid> {
        let domain = answer.domain();
        if self.options.quadrature == Quadrature::Octree {
            return Ok(Err(Shortfall::OneGrid));
        }
        if self.options.basis == Basis::BSpline {
            if !self.can_grow(answer, UNIFORM_STEP.powi(3)) {
                return Ok(Err(Shortfall::Work));
            }
            let cells = domain.grid.cells().map(|count| (UNIFORM_STEP * count as f64).ceil() as usize);
            return domain.grid.with_cells(cells).map(Ok);
        }
        match self.refined_locally(answer, true)? {
            Err(Shortfall::Geometry) => self.refined_locally(answer, false),
            outcome => Ok(outcome),
        }
    }

    /// The grid that grants as many of the attempts' wishes as the limits allow.
    fn refined_locally(&self, answer: &Answer, stiffness_first: bool) -> Result<NextGrid> {
        let mut wishes = Vec::new();
        for (attempt, features) in self.attempts.iter().zip(&self.features) {
            if attempt.worst_excess(self.accuracy) > 1.0 {
                wishes.extend(attempt.wishes(features, self.accuracy, stiffness_first));
            }
        }
        for share in SHARES {
            let mut plan = Plan::new(answer.domain(), self.options.degree);
            for own in &wishes {
                plan.grant(own, share)?;
            }
            if plan.is_empty() {
                return Ok(Err(if share == 1.0 { Shortfall::Geometry } else { Shortfall::Work }));
            }
            if self.can_grow(answer, plan.growth()) {
                return Ok(Ok(plan.grid()));
            }
        }
        Ok(Err(Shortfall::Work))
    }

    /// Refines until all cases are exact enough, or it cannot go on.
    fn run(&mut self, first: Grid, progress: &Progress) -> Result<Shortfall> {
        self.round(first, progress)?;
        for _ in 1..MOST_ROUNDS {
            let Some(worst) = self.worst().filter(|worst| worst.worst_excess(self.accuracy) > 1.0) else { break };
            let grid = match self.next_grid(&worst.solution.answer)? {
                Ok(grid) => grid,
                Err(shortfall) => return Ok(shortfall),
            };
            match self.round(grid, progress) {
                Err(error) if error.kind() == ErrorKind::TooLarge => break,
                outcome => outcome?,
            }
        }
        Ok(Shortfall::Work)
    }
}

/// Solves load cases on one grid, which is refined until each has the `accuracy`, or else a warning.
pub(super) fn solve_refined(
    problems: &[&Problem],
    options: &SolveOptions,
    accuracy: f64,
    progress: &Progress,
) -> Result<Vec<Solution>> {
    let start = Instant::now();
    options.ansatz()?;
    let mut first = options.first_grid(&problems[0].body, progress)?;
    if options.basis == Basis::Legendre && options.quadrature == Quadrature::Auto {
        first = marking::with_good_degree(&first, options.degree);
    }
    let fitting = start.elapsed().as_secs_f64();
    let options = &SolveOptions { accuracy: analysis::Accuracy::Within(accuracy), ..options.clone() };
    let mut refinement = Refinement {
        problems,
        options,
        accuracy,
        features: Vec::new(),
        attempts: Vec::new(),
        spent: 0.0,
        caution: 1.0,
        seconds: vec![("classify", fitting)],
    };
    let shortfall = refinement.run(first, &progress.without_warnings())?;

    let mut solutions = Vec::new();
    for mut attempt in refinement.attempts {
        let unmet = (attempt.worst_excess(accuracy) > 1.0).then(|| {
            attempt.leave_unsettled();
            let errors = attempt.errors_in_words();
            let wanted = text::percent(accuracy);
            format!(
                "the accuracy of {wanted} was not reached: the errors are estimated at {errors}; {}",
                shortfall.advice()
            )
        });
        let mut solution = attempt.solution.with_estimate(attempt.estimate);
        solution.seconds = refinement.seconds.clone();
        let quiet = progress.silenced();
        for warning in solution.answer.on.layout.doubt().into_iter().chain(unmet) {
            solution.warn(warning, &quiet);
        }
        for warning in solution.warnings(progress)? {
            progress.warn(&warning);
        }
        solutions.push(solution);
    }
    Ok(solutions)
}
