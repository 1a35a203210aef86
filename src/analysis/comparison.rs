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
use super::options::{SolveOptions, Solver};
use super::statics::{self, Case};
use crate::basis::Basis;
use crate::cells::Ambiguous;
use crate::geometry::Vec3;
use crate::physics::Loads;
use crate::solver::{self, Packed};
use crate::{Progress, Result};
use rayon::prelude::*;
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

/// For each of an element's unknowns that the lower degree has too, its place in the element.
fn lower_rows(on: &Discretisation, element: usize) -> Vec<usize> {
    let components = on.components();
    let mut rows = Vec::new();
    for (a, &function) in on.functions_of(element).iter().enumerate() {
        if !on.functions.anchors[function as usize].is_highest {
            rows.extend(a * components..(a + 1) * components);
        }
    }
    rows
}

fn lower_system(on: &Discretisation, system: &System) -> System {
    let (kinds, examples) = solver::classes(system.full.iter().map(|full| full.as_ref().map(Packed::identity)));
    let lower_full = |&(piece, _): &(usize, usize)| Some(system.full[piece].as_ref()?.part(&lower_rows(on, piece)));
    let of_kind: Vec<Option<Packed>> = examples.par_iter().map(lower_full).collect();
    let full: Vec<Option<Packed>> = kinds.into_iter().map(|kind| of_kind[kind].clone()).collect();
    let of_piece = |piece: usize| {
        let rows = lower_rows(on, piece);
        let shared = system.full[piece].as_ref().map(Packed::identity);
        let part = |matrix: &Packed| match &full[piece] {
            Some(full) if shared == Some(matrix.identity()) => full.clone(),
            _ => matrix.part(&rows),
        };
        system.matrices[piece].iter().map(part).collect()
    };
    let matrices = (0..full.len()).into_par_iter().map(of_piece).collect();
    System { matrices, full, betas: system.betas.clone(), couplings: system.couplings.clone() }
}

/// For each unknown of the lower degree, its number in the higher. Both number their functions in one order.
fn embedding(on: &Discretisation) -> Vec<usize> {
    let components = on.components();
    let kept = on.functions.anchors.iter().enumerate().filter(|(_, anchor)| !anchor.is_highest);
    kept.flat_map(|(function, _)| function * components..(function + 1) * components).collect()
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
    let embedding = embedding(on);
    let restricted = |case: &Case| {
        let values = embedding.iter().map(|&unknown| case.loads.values[unknown]).collect();
        Case::auxiliary(&case.layout, Loads { values, ..case.loads })
    };
    let lower_cases: Vec<Case> = cases.iter().map(restricted).collect();
    let clock = Clock::after(Vec::new());
    let others = statics::answer(&lower, &equations, &lower_system(on, system), &lower_cases, clock, progress)?;

    let pattern = on.pattern();
    let mut comparisons = Vec::new();
    for (answer, other) in answers.iter().zip(others) {
        let mut difference = answer.u.clone();
        for (&unknown, value) in embedding.iter().zip(&other.u) {
            difference[unknown] -= value;
        }
        let gain = |piece: usize| system.matrices[piece][0].quadratics(&[pattern.gather(piece, &difference)])[0] / 2.0;
        let gains = (0..on.pieces().len()).into_par_iter().map(|piece| gain(piece).max(0.0)).collect();
        comparisons.push(Comparison { other, gains });
    }
    Ok(comparisons)
}

/// By a solve of its own, for B-splines and for degree 1. It knows the gain only as a whole.
fn compare_afresh(answer: &Answer, progress: &Progress) -> Result<Comparison> {
    let own = &answer.on.options;
    let options = own.with_degree(if own.degree > 1 { own.degree - 1 } else { 2 });
    let mut layout = answer.on.layout.clone();
    if own.degree == 1 {
        layout = layout.with_moments_for(&options, progress)?;
    }
    let other = statics::solve_cases(&[layout], &options, own.ambiguous, progress)?.swap_remove(0);
    let share = (answer.energy - other.energy).abs() / answer.energy_scale();
    let gains = answer.energies.iter().map(|energy| share * energy.body.max(0.0)).collect();
    Ok(Comparison { other, gains })
}

fn is_nested(options: &SolveOptions) -> bool {
    options.basis == Basis::Legendre && options.degree > 1
}

/// The comparison of an answer that is there already.
pub fn compare(answer: &Answer, progress: &Progress) -> Result<Comparison> {
    let on = &answer.on;
    if !is_nested(&on.options) {
        return compare_afresh(answer, progress);
    }
    let system = assembly::system(on, on.options.ambiguous, answer.iterations > 0, progress)?;
    let cases = statics::load_cases(on, std::slice::from_ref(&on.layout), &system, progress)?;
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
    let system = assembly::system(&on, options.ambiguous, equations.iterates(), progress)?;
    let mut cases = statics::load_cases(&on, layouts, &system, progress)?;
    if is_nested(options) {
        for &poke in pokes {
            cases.push(Case::auxiliary(&layouts[0], poke_loads(&on, poke)));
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
