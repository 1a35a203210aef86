//! The refinement of static load cases, until displacement and peak stress, or the temperature, are as exact as asked.

use super::attempt::Attempt;
use super::marking::Wishes;
use super::refine::{self, Round, SECONDS_A_POINT, Subject};
use crate::analysis::{self, Demands, Layout, Problem, SolveOptions};
use crate::results::{Features, Solution};
use crate::table::Table;
use crate::{Progress, Result};
use std::sync::Arc;

struct LoadCases {
    accuracy: f64,
    /// One for each case, once there has been a round.
    features: Vec<Features>,
    attempts: Vec<Attempt>,
    /// For each case, a row for each round.
    records: Vec<Table>,
}

impl Subject for LoadCases {
    fn demands(&self, options: &SolveOptions) -> Result<Demands> {
        analysis::static_demands(options)
    }

    fn round(
        &mut self,
        layouts: &[Arc<Layout>],
        options: &SolveOptions,
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<Round>> {
        let pokes = self.attempts.iter().map(|attempt| attempt.poke(&layouts[0].domain)).collect::<Result<Vec<_>>>()?;
        let Some(mut solved) = analysis::solve_compared(layouts, options, &pokes, can_afford, progress)? else {
            return Ok(None);
        };
        let poked = solved.split_off(layouts.len());
        let (first, comparison) = &solved[0];
        let mut round = Round {
            cost: first.cost,
            work: first.cost[0] + comparison.other.cost[0],
            seconds: first.seconds.clone(),
            excess: 0.0,
            errors: String::new(),
        };
        let mut attempts = Vec::new();
        for (case, pair) in solved.into_iter().enumerate() {
            if self.features.len() == case {
                self.features.push(Features::new(&pair.0, progress)?);
                self.records.push(Attempt::empty_record(pair.0.problem().physics()));
            }
            let mut attempt = Attempt::new(pair, poked.get(case), &self.features[case], progress)?;
            if let Some(before) = self.attempts.get(case) {
                attempt.learn_from(before);
            }
            round.work += SECONDS_A_POINT * attempt.solution.view(progress)?.states.len() as f64;
            if attempt.worst_excess(self.accuracy) >= round.excess {
                round.excess = attempt.worst_excess(self.accuracy);
                round.errors = attempt.errors_in_words();
            }
            self.records[case].push(attempt.record(progress)?)?;
            attempts.push(attempt);
        }
        self.attempts = attempts;
        Ok(Some(round))
    }

    fn wishes(&self, stiffness_first: bool) -> Vec<Wishes<'_>> {
        let mut wishes = Vec::new();
        for (attempt, features) in self.attempts.iter().zip(&self.features) {
            if attempt.worst_excess(self.accuracy) > 1.0 {
                wishes.extend(attempt.wishes(features, self.accuracy, stiffness_first));
            }
        }
        wishes
    }
}

/// Solves load cases on one grid, which is refined until each has the `accuracy`, or else a warning.
pub fn solve_refined(
    problems: &[&Problem],
    options: &SolveOptions,
    accuracy: f64,
    progress: &Progress,
) -> Result<Vec<Solution>> {
    let mut cases = LoadCases { accuracy, features: Vec::new(), attempts: Vec::new(), records: Vec::new() };
    let outcome = refine::refine(problems, options, accuracy, &mut cases, progress)?;
    let mut solutions = Vec::new();
    for ((mut attempt, features), record) in cases.attempts.into_iter().zip(cases.features).zip(cases.records) {
        let unmet = (attempt.worst_excess(accuracy) > 1.0).then(|| {
            attempt.leave_unsettled();
            outcome.warning(&attempt.errors_in_words())
        });
        let mut solution = attempt.solution.with_estimate(attempt.estimate, features);
        solution.refinement = Arc::new(record);
        solution.seconds = outcome.seconds.clone();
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
