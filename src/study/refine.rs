//! Refinement of any analysis, until it is as exact as asked or has reached its limit of work.

use super::marking::{self, Pace, Plan, Wishes};
use crate::analysis::{Accuracy, Demands, Layout, Problem, Seconds, SolveOptions};
use crate::basis::Basis;
use crate::cells::{Domain, Grid, Quadrature};
use crate::error::{ErrorKind, Result};
use crate::solver::Reuse;
use crate::{Progress, text};
use std::sync::Arc;
use std::time::Instant;

/// The limits at an `effort` of 1: the seconds that all solves would take on a typical two cores, and the bytes of one.
const MOST_SECONDS: f64 = 14.0;
const MOST_BYTES: f64 = 3.2e9;
const MOST_ROUNDS: usize = 25;

/// What an estimate takes for each point of the surface.
pub const SECONDS_A_POINT: f64 = 2e-6;
/// Displacement, temperature, frequency and buckling factor get this share of the accuracy.
pub const SHARE_OF_VALUES: f64 = 1.0 / 3.0;
/// An estimate is raised by no more than this factor. A greater surprise is a feature that has just come to light.
const MOST_OPTIMISM: f64 = 2.5;

/// A round takes this multiple of its solve.
const WITH_ESTIMATE: f64 = 1.3;

/// A grid may cost this multiple of what is left. If it costs more, a smaller one is planned with more caution.
const LEEWAY: f64 = 1.15;
const MORE_CAUTION: f64 = 1.6;

/// Time and memory grow with these powers of the unknowns.
const POWERS: [f64; 2] = [1.5, 1.25];

/// Near the limit, these shares of the pieces that need refining are tried in turn.
const SHARES: [f64; 5] = [1.0, 0.6, 0.35, 0.2, 0.1];

/// A round that adds few unknowns costs nearly as much as one that adds many. So a plan is bold while it grows no
/// more than this.
const BOLD_GROWTH: f64 = 1.4;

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

/// By how many times a relative error is to be raised, if a round has `gained` more than the estimates `before` and after it allow.
///
/// Thin walls that lock gain little from one degree, and so does a degree that a symmetry leaves idle.
pub fn optimism(gained: f64, before: f64, after: f64) -> f64 {
    let expected = (before - after).max(before / 2.0);
    if gained > expected { (gained / expected).min(MOST_OPTIMISM) } else { 1.0 }
}

/// One solve on one grid, with its estimate.
pub struct Round {
    /// The seconds that the solve would take on a typical machine, and its bytes.
    pub cost: [f64; 2],
    /// Those seconds for all of the round.
    pub work: f64,
    /// The true times of its stages.
    pub seconds: Seconds,
    /// The worst error as a multiple of what is allowed, and the errors in words.
    pub excess: f64,
    pub errors: String,
}

/// An analysis that can be refined. It keeps the results of its last round.
pub trait Subject {
    /// What it asks of the pieces at the degree of these options.
    fn demands(&self, options: &SolveOptions) -> Result<Demands>;

    /// Solves and estimates the errors. None if `can_afford` refuses the predicted seconds and bytes.
    fn round(
        &mut self,
        layouts: &[Arc<Layout>],
        options: &SolveOptions,
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<Round>>;

    /// What to refine. With `stiffness_first`, the stress waits while the values are far off, since it may yet move.
    fn wishes(&self, stiffness_first: bool) -> Vec<Wishes<'_>>;
}

/// How a refinement has ended.
pub struct Outcome {
    /// Of all its rounds.
    pub seconds: Seconds,
    accuracy: f64,
    shortfall: Shortfall,
}

impl Outcome {
    /// The warning for a result that has missed the accuracy, with these errors.
    pub fn warning(&self, errors: &str) -> String {
        let wanted = text::percent(self.accuracy);
        format!(
            "the accuracy of {wanted} was not reached: the errors are estimated at {errors}; {}",
            self.shortfall.advice()
        )
    }

    /// The same for values, whose errors may only be a share of the accuracy.
    pub fn warning_of_values(&self, errors: &str) -> String {
        self.warning(&format!("{errors}, where it allows {}", text::percent(SHARE_OF_VALUES * self.accuracy)))
    }
}

/// The state of a refinement of problems that share their matrix.
struct Refinement<'a> {
    problems: &'a [&'a Problem],
    options: &'a SolveOptions,
    subject: &'a mut dyn Subject,
    last: Option<(Round, Arc<Domain>)>,
    /// The work so far, in the seconds of a typical machine, and the true time of each stage.
    spent: f64,
    seconds: Seconds,
    /// How many times more than expected a plan is taken to add.
    caution: f64,
}

/// Whether a solve and its comparison stay within the limits, once so many seconds are `spent`.
fn can_afford(spent: f64, effort: f64, [seconds, bytes]: [f64; 2]) -> bool {
    spent + WITH_ESTIMATE * seconds <= effort * MOST_SECONDS && bytes <= effort * MOST_BYTES
}

impl Refinement<'_> {
    fn layouts(&self, options: &SolveOptions, grid: &Grid, progress: &Progress) -> Result<Vec<Arc<Layout>>> {
        let mut for_moments = SolveOptions { grid: None, ..options.with_degree(options.ansatz()?.degree) };
        if options.basis == Basis::Legendre && options.quadrature == Quadrature::Auto {
            for_moments.degree = for_moments.degree.max(DEGREE_OF_MOMENTS);
        }
        let earlier = self.last.as_ref().map(|(_, domain)| domain.clone());
        let demands = Demands { earlier, ..self.subject.demands(&for_moments)? };
        Layout::for_cases(self.problems, grid, options, demands, progress)
    }

    /// Solves on a grid and estimates the errors, unless the grid turns out to cost too much.
    fn round(&mut self, grid: Grid, progress: &Progress) -> Result<()> {
        let start = Instant::now();
        let title = self.last.as_ref().map_or("solving".into(), |(last, _)| format!("refining from {}", last.errors));
        let stage = progress.stage(&title, 4);
        let options = SolveOptions { grid: Some(grid.clone()), ..self.options.clone() };
        let layouts = self.layouts(&options, &grid, progress)?;
        stage.advance(1)?;
        let is_first = self.last.is_none();
        let spent = self.spent;
        let can_afford = |cost: [f64; 2]| is_first || can_afford(spent, options.effort, cost.map(|own| own / LEEWAY));
        let Some(round) = self.subject.round(&layouts, &options, &can_afford, progress)? else {
            self.caution *= MORE_CAUTION;
            return Ok(());
        };
        self.spent += round.work;

        // Estimating is part of the last stage.
        let mut laps = round.seconds.clone();
        let untimed = start.elapsed().as_secs_f64() - laps.iter().map(|lap| lap.1).sum::<f64>();
        if let Some(last) = laps.last_mut() {
            last.1 += untimed;
        }
        for (lap, before) in laps.iter_mut().zip(&self.seconds) {
            lap.1 += before.1;
        }
        self.seconds = laps;
        self.last = Some((round, layouts[0].domain.clone()));
        Ok(())
    }

    /// Whether a solve with about so many times the unknowns of the `last` one stays within the limits.
    fn can_grow(&self, last: &Round, growth: f64) -> bool {
        let growth = 1.0 + self.caution * (growth - 1.0);
        can_afford(self.spent, self.options.effort, [0, 1].map(|k| last.cost[k] * growth.powf(POWERS[k])))
    }

    fn next_grid(&self, last: &Round, domain: &Domain) -> Result<NextGrid> {
        if self.options.quadrature == Quadrature::Octree {
            return Ok(Err(Shortfall::OneGrid));
        }
        if self.options.basis == Basis::BSpline {
            if !self.can_grow(last, UNIFORM_STEP.powi(3)) {
                return Ok(Err(Shortfall::Work));
            }
            let cells = domain.grid.cells().map(|count| (UNIFORM_STEP * count as f64).ceil() as usize);
            return domain.grid.with_cells(cells).map(Ok);
        }
        match self.refined_locally(last, domain, true)? {
            Err(Shortfall::Geometry) => self.refined_locally(last, domain, false),
            outcome => Ok(outcome),
        }
    }

    /// The grid that grants as many of the subject's wishes as the limits allow.
    fn refined_locally(&self, last: &Round, domain: &Domain, stiffness_first: bool) -> Result<NextGrid> {
        let wishes = self.subject.wishes(stiffness_first);
        let plan_for = |pace: Pace, share: f64| {
            let mut plan = Plan::new(domain, self.options.degree, pace);
            wishes.iter().try_for_each(|own| plan.grant(own, share)).map(|()| plan)
        };
        let bold = plan_for(Pace::Bold, 1.0)?;
        if !bold.is_empty() && bold.growth() <= BOLD_GROWTH && self.can_grow(last, bold.growth()) {
            return Ok(Ok(bold.grid()));
        }
        for share in SHARES {
            let plan = plan_for(Pace::Careful, share)?;
            if plan.is_empty() {
                return Ok(Err(if share == 1.0 { Shortfall::Geometry } else { Shortfall::Work }));
            }
            if self.can_grow(last, plan.growth()) {
                return Ok(Ok(plan.grid()));
            }
        }
        Ok(Err(Shortfall::Work))
    }

    /// Refines until the subject is exact enough, or it cannot go on.
    fn run(&mut self, first: Grid, progress: &Progress) -> Result<Shortfall> {
        self.round(first, progress)?;
        for _ in 1..MOST_ROUNDS {
            let Some((last, domain)) = self.last.as_ref().filter(|(last, _)| last.excess > 1.0) else { break };
            let grid = match self.next_grid(last, domain)? {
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

/// Refines one grid for the `problems`, until the subject has the `accuracy` or it cannot go on. There is at least one round.
///
/// It gives no warnings, since most would be of grids that are dropped.
pub fn refine(
    problems: &[&Problem],
    options: &SolveOptions,
    accuracy: f64,
    subject: &mut dyn Subject,
    progress: &Progress,
) -> Result<Outcome> {
    let start = Instant::now();
    options.ansatz()?;
    let mut first = options.first_grid(&problems[0].body, progress)?;
    if options.basis == Basis::Legendre && options.quadrature == Quadrature::Auto {
        first = marking::with_good_degree(&first, options.degree);
    }
    let seconds = vec![("classify", start.elapsed().as_secs_f64())];
    let options = &SolveOptions { accuracy: Accuracy::Within(accuracy), ..options.clone() };
    let mut refinement = Refinement { problems, options, subject, last: None, spent: 0.0, caution: 1.0, seconds };
    let _reuse = Reuse::begin();
    let shortfall = refinement.run(first, &progress.without_warnings())?;
    Ok(Outcome { seconds: refinement.seconds, accuracy, shortfall })
}
