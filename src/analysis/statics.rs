//! The static analysis, K u = f, for one or more load cases: assemble, solve the equations, evaluate.

use super::exchanges::{Exchanges, UNDERSHOOT};
use crate::physics::below_absolute_zero;
use crate::physics::expansion::Swelling;

use super::answer::{Answer, Energy};
use super::assembly::{self, System};
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::equations::{Equations, Solved};
use super::hemmed;
use super::layout::{Demands, Layout};
use super::linearity;
use super::options::SolveOptions;
use super::relief::Relief;
use crate::cells::Ambiguous;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Acceleration, Coupling, Loads, Physics, Stiffness, VolumeForm};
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
    Ok(Demands { reach: Stiffness.reach(&options.ansatz()?), widest: options.ambiguous, margin: None, earlier: None })
}

/// One right-hand side.
pub(super) struct Case {
    pub layout: Arc<Layout>,
    pub loads: Loads,
    pub warnings: Vec<String>,
    /// It only serves to judge another, so its fictitious energy may count as the body's.
    pub is_auxiliary: bool,
}

impl Case {
    pub fn auxiliary(layout: &Arc<Layout>, loads: Loads) -> Self {
        Self { layout: layout.clone(), loads, warnings: Vec::new(), is_auxiliary: true }
    }
}

/// For each element, its energy under each solution.
fn energies(
    on: &Discretisation,
    pattern: &Pattern<'_>,
    system: &System,
    cases: &[Case],
    solutions: &[Vec<f64>],
) -> Vec<Vec<Energy>> {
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
        let full = match &system.full[piece] {
            Some(full) => full.quadratics(&local),
            None => {
                let whole = |k: usize| {
                    if cases[k].is_auxiliary { with_alpha[k] } else { on.element(piece).whole_cell_form(&local[k]) }
                };
                (0..cases.len()).map(whole).collect()
            }
        };
        with_alpha.into_iter().zip(full).map(energy).collect()
    };
    (0..on.pieces().len()).into_par_iter().map(of_element).collect()
}

/// Refuses an answer that the fictitious domain carries, and warns of one that it changes.
pub(super) fn check_fictitious(answer: &Answer, progress: &Progress) -> Result<()> {
    let Answer { energy, fictitious, .. } = *answer;
    if fictitious <= NOTICEABLE * answer.energy_scale() {
        return Ok(());
    }
    let share = 100.0 * fictitious / (energy + fictitious);
    let of_piece = |piece: &usize| answer.energies[*piece].fictitious;
    let worst = (0..answer.energies.len()).max_by(|a, b| of_piece(a).total_cmp(&of_piece(b))).unwrap_or(0);
    let at = answer.domain().name_of(&answer.on.pieces()[worst].bounds.centre());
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

/// Refuses an answer under radiation that is colder within than anything can be.
pub(super) fn check_absolute(answer: &Answer) -> Result<()> {
    if !answer.problem().radiates() {
        return Ok(());
    }
    let readings = answer.on.temperatures_within(&answer.u);
    let highest = readings.iter().map(|reading| reading.0).fold(0.0, f64::max);
    match readings.iter().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|lowest| lowest.0 < -UNDERSHOOT * highest) {
        Some((lowest, at)) => {
            Err(below_absolute_zero(&format!("the temperature at {}", answer.domain().name_of(at)), *lowest))
        }
        None => Ok(()),
    }
}

/// Checks an answer, and gives it its warnings.
pub(super) fn check(answer: &mut Answer, progress: &Progress) -> Result<()> {
    let (logged, log) = progress.logged();
    check_fictitious(answer, &logged)?;
    check_absolute(answer)?;
    let has_prescribed_values = answer.problem().is_moved() || answer.problem().physics() == Physics::Heat;
    if answer.on.layout.is_idle {
        logged.warn("every load lies on what is held, so the supports take it all and the answer is zero");
    } else if answer.pent_up == 0.0 && answer.u.iter().all(|&coefficient| coefficient == 0.0) {
        logged.warn(if answer.resultant == Vec3::zeros() || answer.inertia.is_none() {
            "nothing loads the body, so the answer is zero; each load returns a new problem, and that one must be solved"
        } else {
            "the body falls freely under its loads, so the answer is zero"
        });
    } else if answer.is_unstrained() && answer.resultant != Vec3::zeros() && has_prescribed_values {
        logged.warn(
            "what the loads do is lost in the round-off of the prescribed values; subtract what those have in common",
        );
    }
    if answer.error_of_round_off() > answer.on.options.allowance() {
        logged.warn(&lost_in_round_off(answer.error_of_round_off()));
    }
    hemmed::check_if_loaded(answer, &logged);
    linearity::check(answer, &logged);
    answer.warnings.extend(log.take());
    Ok(())
}

fn require_steady(layout: &Layout) -> Result<()> {
    let on_surfaces = layout.applied.iter().filter(|own| !own.term.timed().is_empty()).map(|own| own.condition.name);
    let on_volume = layout.problem.volume_loads.iter().filter(|own| own.load.timed().is_some()).map(|own| own.name);
    match on_surfaces.chain(on_volume).next() {
        Some(name) => Err(Error::input(format!("`{name}` depends on the time, so the problem has no steady state"))
            .with_help("use `transient(initial, times)`, or a closure `|p| ...` of the point alone")),
        None => Ok(()),
    }
}

/// The system and the right-hand side of each layout. Under radiation there is one, and both are linear about its solution.
pub(super) fn assemble(
    on: &Discretisation,
    equations: &Equations<'_>,
    layouts: &[Arc<Layout>],
    least: Ambiguous,
    progress: &Progress,
) -> Result<(System, Vec<Case>)> {
    let mut system = assembly::system(on, least, equations.iterates(), progress)?;
    let mut cases = load_cases(on, layouts, &system, progress)?;
    if let Some(exchanges) = Exchanges::new(on, progress)? {
        let temperatures = exchanges.settle(equations, &system, &cases[0].loads, progress)?;
        exchanges.linearise(&temperatures, &mut system, &mut cases[0].loads)?;
    }
    Ok((system, cases))
}

/// Under radiation, makes a system and its loads linear about an answer that is there already.
pub(super) fn linearise(answer: &Answer, system: &mut System, loads: &mut Loads, progress: &Progress) -> Result<()> {
    match Exchanges::new(&answer.on, progress)? {
        Some(exchanges) => exchanges.linearise(&exchanges.temperatures(&answer.u), system, loads),
        None => Ok(()),
    }
}

/// The right-hand side of each layout.
pub(super) fn load_cases(
    on: &Discretisation,
    layouts: &[Arc<Layout>],
    system: &System,
    progress: &Progress,
) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for layout in layouts {
        let (logged, log) = progress.logged();
        require_steady(layout)?;
        let loads = assembly::loads(&on.of_case(layout), system, &logged)?;
        cases.push(Case { layout: layout.clone(), loads, warnings: log.take(), is_auxiliary: false });
    }
    Ok(cases)
}

/// Solves for a free body. Returns the inertia that balances each case too.
fn solve_free(
    relief: &Relief,
    equations: &Equations<'_>,
    system: &System,
    cases: &[Case],
    progress: &Progress,
) -> Result<(Solved, Vec<Acceleration>)> {
    let balanced = cases.iter().map(|case| relief.balance(&case.loads)).collect::<Result<Vec<_>>>()?;
    let (mut right_sides, inertias): (Vec<_>, Vec<_>) = balanced.into_iter().unzip();
    right_sides.extend_from_slice(&relief.springs);
    let mut solved = equations.solve(system, &right_sides, progress)?;
    let rigid = solved.solutions.split_off(cases.len());
    for u in &mut solved.solutions {
        relief.centre(u, &rigid)?;
    }
    Ok((solved, inertias))
}

/// Solves an assembled system for each case.
pub(super) fn answer(
    on: &Discretisation,
    equations: &Equations<'_>,
    system: &System,
    cases: &[Case],
    mut clock: Clock,
    progress: &Progress,
) -> Result<Vec<Answer>> {
    let (solved, inertias) = match Relief::new(on, progress)? {
        Some(relief) => solve_free(&relief, equations, system, cases, progress)?,
        None => {
            let right_sides: Vec<Vec<f64>> = cases.iter().map(|case| case.loads.values.clone()).collect();
            (equations.solve(system, &right_sides, progress)?, Vec::new())
        }
    };
    clock.lap("solve");
    let mut answers = evaluate(on, equations, system, cases, solved, clock)?;
    for (answer, inertia) in answers.iter_mut().zip(inertias) {
        answer.inertia = Some(inertia);
    }
    Ok(answers)
}

/// Takes a free strain out of the energies of a solution, and returns its pent-up energy.
fn relax(on: &Discretisation, pattern: &Pattern<'_>, u: &[f64], energies: &mut [Energy]) -> f64 {
    let of_piece = |(piece, energy): (usize, &mut Energy)| {
        let [body, fictitious] = Swelling::of(&on.element(piece), on.options.ambiguous, on.options.alpha);
        let local = pattern.gather(piece, u);
        energy.body += body.energy(&local);
        energy.fictitious += fictitious.energy(&local);
        body.pent_up
    };
    let strained = &mut energies[..on.layout.free_strains.len()];
    strained.par_iter_mut().enumerate().map(of_piece).collect::<Vec<f64>>().into_iter().sum()
}

/// Each entry of an element's matrix is rounded, so it no longer lets a rigid motion pass without energy.
fn round_off(equations: &Equations<'_>, system: &System, u: &[f64]) -> f64 {
    let of_element = |element: usize| {
        let matrix = &system.matrices[element][0];
        equations.pattern.gather(element, u).iter().enumerate().map(|(j, u)| matrix.column(j)[0] * u * u).sum::<f64>()
    };
    let of_elements: Vec<f64> = (0..system.matrices.len()).into_par_iter().map(of_element).collect();
    equations.rounding() * of_elements.iter().sum::<f64>() / 2.0
}

/// The warning for a result with that relative error.
pub(super) fn lost_in_round_off(error: f64) -> String {
    format!(
        "round-off could change the result by {}: the body is too slender, or too softly held, for double precision; \
         use fewer cells or stiffer springs",
        text::percent(error)
    )
}

/// The answers that have these solutions.
pub(super) fn evaluate(
    on: &Discretisation,
    equations: &Equations<'_>,
    system: &System,
    cases: &[Case],
    solved: Solved,
    mut clock: Clock,
) -> Result<Vec<Answer>> {
    let by_element = energies(on, &equations.pattern, system, cases, &solved.solutions);
    clock.lap("evaluate");

    let betas: Arc<[f64]> = system.betas.as_slice().into();
    let couplings: Arc<[Coupling]> = system.couplings.as_slice().into();
    let mut answers = Vec::new();
    for (number, (u, case)) in solved.solutions.into_iter().zip(cases).enumerate() {
        let on = on.of_case(&case.layout);
        let mut energies: Vec<Energy> = by_element.iter().map(|element| element[number]).collect();
        let pent_up = relax(&on, &equations.pattern, &u, &mut energies);
        let of_seam = |seam: usize| system.matrices[seam][0].quadratics(&[equations.pattern.gather(seam, &u)])[0] / 2.0;
        let in_joints: Vec<f64> = (energies.len()..system.matrices.len()).into_par_iter().map(of_seam).collect();
        let energy: f64 = energies.iter().map(|own| own.body).chain(in_joints.iter().copied()).sum();
        let work = u.iter().zip(&case.loads.values).map(|(u, f)| u * f).sum::<f64>() / 2.0;
        if !(energy + work).is_finite() {
            return Err(Error::unsolvable("the solution overflows")
                .with_help("state the loads and the material in other units"));
        }
        answers.push(Answer {
            round_off: round_off(equations, system, &u),
            on,
            u,
            pent_up,
            iterations: solved.iterations,
            energy: energy.max(0.0),
            fictitious: energies.iter().map(|own| own.fictitious).sum(),
            energies,
            in_joints,
            work,
            resultant: case.loads.resultant.force,
            inertia: None,
            betas: betas.clone(),
            couplings: couplings.clone(),
            seconds: clock.seconds.clone(),
            cost: equations.cost,
            warnings: [&case.layout.warnings[..], &case.warnings].concat(),
        });
    }
    Ok(answers)
}

/// Solves the load cases of [`Layout::for_cases`] with one matrix, whose supports are stable for what `least` leaves.
pub fn solve_cases(
    layouts: &[Arc<Layout>],
    options: &SolveOptions,
    least: Ambiguous,
    progress: &Progress,
) -> Result<Vec<Answer>> {
    let mut clock = Clock::after(layouts[0].seconds.clone());
    let on = Discretisation::new(&layouts[0], options, progress)?;
    let equations = Equations::plan(&on, layouts.len())?;
    let (system, cases) = assemble(&on, &equations, layouts, least, progress)?;
    clock.lap("assemble");

    let mut answers = answer(&on, &equations, &system, &cases, clock, progress)?;
    for answer in &mut answers {
        check(answer, progress)?;
    }
    Ok(answers)
}
