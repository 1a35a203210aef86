//! The static analysis, K u = f, for one or more load cases: assemble, solve the equations, evaluate.

use super::answer::Answer;
use super::assembly::{self, System};
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::equations::Equations;
use super::layout::{Demands, Layout};
use super::options::SolveOptions;
use crate::cells::Ambiguous;
use crate::error::{Error, Result};
use crate::physics::{Stiffness, VolumeForm};
use crate::solver::Pattern;
use crate::{Progress, text};
use rayon::prelude::*;
use std::sync::Arc;

/// A fictitious domain with more than this share of the body's energy changes the result noticeably.
const NOTICEABLE: f64 = 0.02;

/// With an `alpha` up to this, a fictitious domain that has most of the energy is holding something up.
const USUAL_ALPHA: f64 = 1e-6;

/// What a static solve with these options asks of the pieces.
pub fn static_demands(options: &SolveOptions) -> Result<Demands> {
    Ok(Demands { reach: Stiffness.reach(&options.ansatz()?), widest: options.ambiguous, margin: None })
}

/// ½ a(u, u) in one element.
#[derive(Clone, Copy)]
struct Energy {
    body: f64,
    /// Over the fictitious domain, with its α.
    fictitious: f64,
}

/// For each element, its energy under each solution.
fn energies(on: &Discretisation, pattern: &Pattern<'_>, system: &System, solutions: &[Vec<f64>]) -> Vec<Vec<Energy>> {
    let alpha = on.options.alpha;
    let of_element = |piece: usize| {
        let local: Vec<Vec<f64>> = solutions.iter().map(|u| pattern.gather(piece, u)).collect();
        let with_alpha = system.matrices[piece][0].quadratics(&local);
        if on.pieces()[piece].content.is_full || alpha == 1.0 {
            return with_alpha.into_iter().map(|both| Energy { body: both / 2.0, fictitious: 0.0 }).collect();
        }
        let energy = |(both, full): (f64, f64)| {
            let fictitious = alpha * (full - both) / (1.0 - alpha);
            Energy { body: (both - fictitious) / 2.0, fictitious: fictitious / 2.0 }
        };
        with_alpha.into_iter().zip(system.full[piece].quadratics(&local)).map(energy).collect()
    };
    (0..on.pieces().len()).into_par_iter().map(of_element).collect()
}

/// Refuses an answer that the fictitious domain carries, and warns of one that it changes. `worst` is where most of it is.
fn check_fictitious(answer: &Answer, worst: usize, progress: &Progress) -> Result<()> {
    let Answer { energy, fictitious, .. } = *answer;
    if fictitious <= NOTICEABLE * answer.energy_scale() {
        return Ok(());
    }
    let share = 100.0 * fictitious / (energy + fictitious);
    let at = text::point(&answer.on.pieces()[worst].bounds.centre());
    let what = format!("{share:.0} % of the energy is in the fictitious domain, most of it near {at}");
    if fictitious > energy && answer.on.options.alpha <= USUAL_ALPHA {
        let help = "support that part, or leave it out with an `outside` seed of `pmc`; \
                    if it is a thin wall, use a smaller `alpha`";
        return Err(Error::unsolvable(format!("a loose part is held by nothing but the fictitious stiffness: {what}"))
            .with_help(help));
    }
    progress.warn(&format!("{what}: `alpha` is too large, or a part there is barely held"));
    Ok(())
}

/// Solves the load cases of [`Layout::for_cases`] with one matrix, whose supports are stable for what `least` leaves.
pub fn solve_cases(
    layouts: &[Arc<Layout>],
    options: &SolveOptions,
    least: Ambiguous,
    progress: &Progress,
) -> Result<Vec<Answer>> {
    let mut clock = Clock::after(layouts[0].seconds.clone());
    let first = Discretisation::new(&layouts[0], options, progress)?;
    let equations = Equations::plan(&first, layouts.len())?;
    let system = assembly::system(&first, least, progress)?;
    let mut right_sides = Vec::new();
    let mut resultants = Vec::new();
    for layout in layouts {
        let loads = assembly::loads(&first.of_case(layout), &system.betas, progress)?;
        right_sides.push(loads.values);
        resultants.push(loads.resultant);
    }
    clock.lap("assemble");

    let solved = equations.solve(&system, &right_sides, progress)?;
    clock.lap("solve");

    let energies = energies(&first, &equations.pattern, &system, &solved.solutions);
    clock.lap("evaluate");

    let betas: Arc<[f64]> = system.betas.into();
    let mut answers = Vec::new();
    for (case, u) in solved.solutions.into_iter().enumerate() {
        let energy: f64 = energies.iter().map(|element| element[case].body).sum();
        let work = u.iter().zip(&right_sides[case]).map(|(u, f)| u * f).sum::<f64>() / 2.0;
        if !(energy + work).is_finite() {
            return Err(Error::unsolvable("the solution overflows")
                .with_help("state the loads and the material in other units"));
        }
        let answer = Answer {
            on: first.of_case(&layouts[case]),
            u,
            iterations: solved.iterations,
            energy: energy.max(0.0),
            fictitious: energies.iter().map(|element| element[case].fictitious).sum(),
            work,
            resultant: resultants[case],
            betas: betas.clone(),
            seconds: clock.seconds.clone(),
        };
        let fictitious = |piece: &usize| energies[*piece][case].fictitious;
        let worst = (0..energies.len()).max_by(|a, b| fictitious(a).total_cmp(&fictitious(b))).unwrap_or(0);
        check_fictitious(&answer, worst, progress)?;
        answers.push(answer);
    }
    Ok(answers)
}
