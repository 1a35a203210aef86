//! Vibration and buckling, refined until each frequency or factor is as exact as asked.

use super::marking::{Reason, Wishes};
use super::refine::{self, Round, SHARE_OF_VALUES, Subject};
use crate::analysis::{Demands, Layout, Problem, Question, SolveOptions};
use crate::error::{Error, Result};
use crate::results::{Features, Modes, PieceErrors};
use crate::table::{Table, Value};
use crate::{Progress, text};
use std::sync::Arc;

/// Refinement watches so many modes beyond those that are asked for. The cells may have made one of them too stiff.
const WATCHED: usize = 2;
/// Such a mode is taken to lie as low as this multiple of its estimated error allows.
const DISTRUST: f64 = 2.0;
/// The comparison and the estimate add this share to a search.
const OF_ESTIMATE: f64 = 0.3;
/// While a mode may be hidden, the error counts as this multiple of the allowed one at least.
const EXCESS_OF_HIDDEN: f64 = 2.0;

/// The modes on one grid.
struct Attempt {
    modes: Modes,
    features: Arc<Features>,
    /// For each mode, its estimated error, and that as it is stated.
    plain_errors: Vec<f64>,
    errors: Vec<f64>,
    /// Each piece's part in the errors that are too great.
    pieces: Vec<PieceErrors>,
    /// The worst error, or how far a watched mode could fall below the last, as a multiple of what is allowed.
    excess: f64,
    /// The pieces that may hide the mode of a thin wall.
    hiding: Vec<usize>,
}

struct Search<'a> {
    problem: &'a Problem,
    question: Question,
    count: usize,
    allowed: f64,
    last: Option<Attempt>,
    /// A row for each round.
    record: Vec<[Value; 4]>,
}

impl Search<'_> {
    fn judge(&self, modes: Modes, progress: &Progress) -> Result<Attempt> {
        let by_piece = modes.errors_by_piece(progress)?;
        let values = modes.all_values();
        let plain_errors: Vec<f64> = by_piece.iter().map(|pieces| PieceErrors::sum(pieces)).collect();
        let mut errors = plain_errors.clone();
        if let Some(before) = &self.last {
            for (number, earlier) in before.modes.all_values().into_iter().enumerate().take(values.len()) {
                let gained = (earlier - values[number]).abs() / values[number].max(f64::MIN_POSITIVE);
                errors[number] *= refine::optimism(gained, before.plain_errors[number], plain_errors[number]);
            }
        }

        let last = modes.count - 1;
        let mut doubts = errors.clone();
        for number in modes.count..values.len() {
            let lowest = values[number] / (1.0 + DISTRUST * errors[number]);
            doubts[number] = if lowest < values[last] { 1.0 - lowest / values[last] } else { 0.0 };
            errors[last] = errors[last].max(doubts[number]);
        }
        let mut pieces = vec![PieceErrors::default(); by_piece[0].len()];
        for (number, own) in by_piece.iter().enumerate().filter(|(number, _)| doubts[*number] > self.allowed) {
            for (sum, own) in pieces.iter_mut().zip(own) {
                sum.gained += own.gained * doubts[number] / plain_errors[number];
                sum.missed += own.missed * doubts[number] / plain_errors[number];
            }
        }
        let excess = doubts.into_iter().fold(0.0, f64::max) / self.allowed;
        let hiding = modes.roots(progress)?.iter().filter(|root| root.may_hide).map(|root| root.piece).collect();
        Ok(Attempt { features: modes.features(progress)?.clone(), modes, plain_errors, errors, pieces, excess, hiding })
    }

    fn errors_in_words(&self, attempt: &Attempt) -> String {
        format!("up to {} in {}", text::percent(attempt.excess * self.allowed), attempt.modes.noun())
    }
}

impl Subject for Search<'_> {
    fn demands(&self, options: &SolveOptions) -> Result<Demands> {
        self.question.demands(self.problem, options)
    }

    fn round(
        &mut self,
        layouts: &[Arc<Layout>],
        options: &SolveOptions,
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<Round>> {
        let Some((pairs, system)) =
            self.question.solve(&layouts[0], options, [self.count, WATCHED], can_afford, progress)?
        else {
            return Ok(None);
        };
        let comparisons = pairs.compare(Some(system), progress)?;
        let cost = pairs.cost;
        let features = self.last.as_ref().map(|last| last.features.clone());
        let attempt = self.judge(Modes::new(pairs, self.count, features).with_comparisons(comparisons), progress)?;
        let round = Round {
            cost,
            work: (1.0 + OF_ESTIMATE) * cost[0],
            seconds: attempt.modes.seconds.clone(),
            excess: if attempt.hiding.is_empty() { attempt.excess } else { attempt.excess.max(EXCESS_OF_HIDDEN) },
            errors: self.errors_in_words(&attempt),
        };
        let values = attempt.modes.values();
        let error = attempt.errors[..values.len()].iter().copied().fold(0.0, f64::max);
        let lowest = values[attempt.modes.first_elastic()];
        self.record.push([attempt.modes.dofs().into(), lowest.into(), values[values.len() - 1].into(), error.into()]);
        self.last = Some(attempt);
        Ok(Some(round))
    }

    fn wishes(&self, _stiffness_first: bool) -> Vec<Wishes<'_>> {
        let Some(Attempt { features, pieces, excess, hiding, .. }) = &self.last else { return Vec::new() };
        let mut wishes = vec![Wishes { features, errors: pieces, reason: Reason::Width, pieces: hiding.clone() }];
        if *excess > 1.0 {
            wishes.push(Wishes::for_value(features, pieces, *excess));
        }
        wishes
    }
}

fn refined(
    problem: &Problem,
    question: Question,
    count: usize,
    options: &SolveOptions,
    accuracy: f64,
    progress: &Progress,
) -> Result<Modes> {
    let mut search =
        Search { problem, question, count, allowed: SHARE_OF_VALUES * accuracy, last: None, record: Vec::new() };
    let outcome = refine::refine(&[problem], options, accuracy, &mut search, progress)?;
    let attempt = search.last.take().ok_or_else(Error::bug)?;
    let unmet = (attempt.excess > 1.0).then(|| outcome.warning_of_values(&search.errors_in_words(&attempt)));
    let mut modes = attempt.modes.with_errors(attempt.errors);
    modes.own_warnings.extend(unmet);
    modes.seconds = outcome.seconds;
    modes.refinement = Arc::new(Table::of(["dofs", "lowest", "highest", "error"], search.record));
    Ok(modes)
}

fn on_one_grid(
    problem: &Problem,
    question: Question,
    count: usize,
    options: &SolveOptions,
    progress: &Progress,
) -> Result<Modes> {
    let demands = question.demands(problem, options)?;
    let layout = Layout::new(problem, &options.grid_for(&problem.body, progress)?, options, demands, progress)?;
    let (pairs, _) = question.solve(&layout, options, [count, 0], &|_| true, progress)?.ok_or_else(Error::bug)?;
    Ok(Modes::new(pairs, count, None))
}

impl Problem {
    fn answer_to(
        &self,
        question: Question,
        count: usize,
        options: &SolveOptions,
        progress: &Progress,
    ) -> Result<Modes> {
        let problem = &question.posed(self, count, progress)?;
        problem.note_joints(options, progress)?;
        let mut modes = match options.aim() {
            Some(accuracy) => refined(problem, question, count, options, accuracy, progress)?,
            None => on_one_grid(problem, question, count, options, &progress.without_warnings())?,
        };
        if let Some(root) = modes.roots(&progress.without_warnings())?.iter().find(|root| root.may_hide) {
            let advice = if options.aim().is_some() { "raise `effort`" } else { "refine the grid there" };
            modes.own_warnings.push(format!("{}; {advice}", root.in_words()));
        }
        if modes.count < count {
            modes.own_warnings.push(format!(
                "the body has just {} of buckling, not {count}: under greater loads its material is crushed first",
                text::count(modes.count, "mode")
            ));
        }
        modes.warnings().iter().for_each(|warning| progress.warn(warning));
        Ok(modes)
    }

    /// The `count` lowest modes of vibration, rigid motions included. The body may be held, free or partly held.
    ///
    /// Loads play no part. It refines as far as [`SolveOptions::accuracy`] says.
    pub fn modes(&self, count: usize, options: &SolveOptions, progress: &Progress) -> Result<Modes> {
        self.answer_to(Question::Vibration { prestress: false }, count, options, progress)
    }

    /// The same for a held body that its loads, prescribed displacements and thermal strain stiffen or soften.
    pub fn prestressed_modes(&self, count: usize, options: &SolveOptions, progress: &Progress) -> Result<Modes> {
        self.answer_to(Question::Vibration { prestress: true }, count, options, progress)
    }

    /// The `count` least positive multiples of all loads, prescribed displacements and thermal strain at which the body buckles.
    ///
    /// It is an error if there is none before the material is crushed, and a warning if there are fewer.
    pub fn buckling(&self, count: usize, options: &SolveOptions, progress: &Progress) -> Result<Modes> {
        self.answer_to(Question::Buckling, count, options, progress)
    }
}
