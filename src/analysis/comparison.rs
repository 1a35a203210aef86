//! Sets a solution beside that of one degree less. Their difference is what error estimates are made of.
//!
//! A hierarchic basis has the lower degree's matrix within its own, so that solve needs no assembly and takes about a
//! quarter of the work. Unlike a residual in one cell, it shows what locking and distant errors do to a deflection.

use super::answer::Answer;
use super::assembly::{self, System};
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::equations::Equations;
use super::layout::Layout;
use super::nesting::{self, is_nested};
use super::options::{SolveOptions, Solver};
use super::statics::{self, Case};

use crate::cells::Ambiguous;
use crate::geometry::Vec3;
use crate::physics::Loads;

use crate::{Progress, Result};

use std::sync::Arc;

pub struct Comparison {
    /// The solution of one degree less; for degree 1, that of degree 2.
    pub other: Answer,
    /// For each piece, ½ a(e, e) of the difference e.
    pub gains: Vec<f64>,
}

/// A unit load spread over one piece. Its solution tells how much each place matters for the value there.
#[derive(Clone, Copy)]
pub struct Poke {
    pub piece: usize,
    pub direction: Vec3,
}

impl Comparison {
    /// For an `other` that lies within the answer's basis, whose system is given.
    pub(super) fn nested(answer: &Answer, system: &System, other: Answer) -> Self {
        Self { gains: nesting::gains(&answer.on, system, &answer.u, &other.u), other }
    }

    /// For any other, which tells the gain only as a `share` of the whole energy.
    pub(super) fn by_share(answer: &Answer, share: f64, other: Answer) -> Self {
        Self { other, gains: answer.energies.iter().map(|energy| share * energy.body.max(0.0)).collect() }
    }

    pub(super) fn by_energy(answer: &Answer, other: Answer) -> Self {
        Self::by_share(answer, (answer.energy - other.energy).abs() / answer.energy_scale(), other)
    }
}

fn compare_nested(answers: &[Answer], cases: &[Case], system: &System, progress: &Progress) -> Result<Vec<Comparison>> {
    let on = &answers[0].on;
    let mut options = on.options.with_degree(on.options.degree - 1);
    if system.full.iter().any(Option::is_none) {
        // The higher degree was factorised, so this one can be.
        options.solver = Solver::Direct;
    }
    let lower = Discretisation::new(&on.layout, &options, progress)?;
    let equations = Equations::plan(&lower, cases.len())?;

    let restricted = |case: &Case| {
        let values = nesting::restricted(on, &case.loads.values);
        Case::auxiliary(&case.layout, Loads { values, ..case.loads })
    };
    let lower_cases: Vec<Case> = cases.iter().map(restricted).collect();
    let clock = Clock::after(Vec::new());
    let others =
        statics::answer(&lower, &equations, &nesting::lower_system(on, system), &lower_cases, clock, progress)?;

    Ok(answers.iter().zip(others).map(|(answer, other)| Comparison::nested(answer, system, other)).collect())
}

/// By a solve of its own, for B-splines and for degree 1.
fn compare_afresh(answer: &Answer, progress: &Progress) -> Result<Comparison> {
    let own = &answer.on.options;
    let options = nesting::other_options(own);
    let mut layout = answer.on.layout.clone();
    if own.degree == 1 {
        layout = layout.with_moments_for(&options, statics::static_demands(&options)?.reach, progress)?;
    }
    let other = statics::solve_cases(&[layout], &options, own.ambiguous, progress)?.swap_remove(0);
    Ok(Comparison::by_energy(answer, other))
}

/// The comparison of an answer that is there already.
pub fn compare(answer: &Answer, progress: &Progress) -> Result<Comparison> {
    let on = &answer.on;
    if !is_nested(&on.options) {
        return compare_afresh(answer, progress);
    }
    let mut system = assembly::system(on, on.options.ambiguous, answer.iterations > 0, progress)?;
    let mut cases = statics::load_cases(on, std::slice::from_ref(&on.layout), &system, progress)?;
    statics::linearise(answer, &mut system, &mut cases[0].loads, progress)?;
    Ok(compare_nested(std::slice::from_ref(answer), &cases, &system, progress)?.swap_remove(0))
}

fn poke_loads(on: &Discretisation, poke: Poke) -> Loads {
    let element = on.element(poke.piece);
    let moments = element.piece.content.moments(Ambiguous::Inside, on.ansatz.reach_of_one().count);
    let mut loads = Loads::default();
    for c in 0..on.components() {
        element.add_load(&mut loads, c, poke.direction[c] / moments.values()[0], &moments);
    }
    on.gathered([(poke.piece, loads)])
}

/// Solves the load cases and then the pokes, each with its comparison. Pokes are left out unless the basis is nested.
///
/// None if `can_afford` refuses the predicted seconds and bytes.
pub fn solve_compared(
    layouts: &[Arc<Layout>],
    options: &SolveOptions,
    pokes: &[Poke],
    can_afford: impl Fn([f64; 2]) -> bool,
    progress: &Progress,
) -> Result<Option<Vec<(Answer, Comparison)>>> {
    let mut clock = Clock::after(layouts[0].seconds.clone());
    let on = Discretisation::new(&layouts[0], options, progress)?;
    let equations = Equations::plan(&on, layouts.len() + pokes.len())?;
    if !can_afford(equations.cost) {
        return Ok(None);
    }
    let (system, mut cases) = statics::assemble(&on, &equations, layouts, options.ambiguous, progress)?;
    if is_nested(options) {
        for &poke in pokes {
            cases.push(Case::auxiliary(&layouts[0].without_free_strains(), poke_loads(&on, poke)));
        }
    }
    clock.lap("assemble");
    let mut answers = statics::answer(&on, &equations, &system, &cases, clock, progress)?;
    drop(equations);
    for answer in &mut answers[..layouts.len()] {
        statics::check(answer, progress)?;
    }
    let comparisons = if is_nested(options) {
        compare_nested(&answers, &cases, &system, progress)?
    } else {
        answers.iter().map(|answer| compare_afresh(answer, progress)).collect::<Result<_>>()?
    };
    Ok(Some(answers.into_iter().zip(comparisons).collect()))
}
