//! Chooses a solver by predicted time and memory, and runs it.
//!
//! The predictions are for a typical two cores whatever the machine, so that the threads do not change a result.

use super::assembly::{self, System};
use super::discretisation::Discretisation;
use super::options::Solver;
use super::subspaces::{self, Subspaces};
use crate::basis::Space;
use crate::error::{Error, Result};
use crate::limits::{self, Held};
use crate::solver::{Cholesky, Dissection, Iteration, Outcome, Patch, Pattern, Sum};
use crate::{Progress, text};
use std::sync::{Arc, Mutex, PoisonError};

const OPERATIONS_A_SECOND: f64 = 5e10;
const BYTES_A_SECOND: f64 = 1e10;
const BYTES_ASSEMBLED_A_SECOND: f64 = 7e8;
const MOST_STEPS: usize = 3000;

/// Where memory allows, patches give way to the whole fringe after so many steps.
const MOST_STEPS_IN_PATCHES: usize = 1000;

/// Patches do not carry the bending of a thin wall. They take about so many steps for each time that it goes into a cell.
const STEPS_OF_THIN_WALL: f64 = 20.0;

/// A factorisation of fewer seconds than this leaves too little to gain.
const QUICK: f64 = 2.0;

/// The number of steps is a guess and the factorisation's time is not, so iterating must promise this share of it.
const CLEARLY_FASTER: f64 = 0.7;

/// Under `"auto"` an iteration gives way once it has taken this multiple of the factorisation's time.
const PATIENCE: f64 = 2.0;

/// What each further load case adds to a step, whose time goes mostly into reading the matrices.
const FURTHER_CASE: f64 = 0.3;

/// The shares by which the diagonal is raised, in turn, until the factorisation succeeds.
///
/// The matrix is definite, but at high degrees modes that live almost wholly in the fictitious domain sink below
/// round-off.
const SHIFTS: [f64; 4] = [0.0, 1e-14, 1e-12, 1e-10];

pub struct Equations<'a> {
    pub pattern: Pattern<'a>,
    /// Absent if the direct solver is ruled out.
    dissection: Option<Arc<Dissection>>,
    /// Absent if the iterative solver is; else with the steps that it may take.
    iteration: Option<(Subspaces, usize)>,
    /// The predicted seconds and bytes, with those of the elements' matrices.
    pub cost: [f64; 2],
    /// The greatest of the `SHIFTS` that a factor has needed.
    shift: Mutex<f64>,
    _memory: Held,
}

/// A solution for each right-hand side, and the steps of the iterative solver if that found them.
pub struct Solved {
    pub solutions: Vec<Vec<f64>>,
    pub iterations: usize,
}

fn seconds_to_factorise(dissection: &Dissection) -> f64 {
    dissection.work() / OPERATIONS_A_SECOND + 4.0 * dissection.bytes() / BYTES_A_SECOND
}

fn hold(bytes: f64, pattern: &Pattern<'_>, help: &str) -> Result<Held> {
    limits::hold(bytes, || format!("a solve with {}", text::count(pattern.nodes * pattern.block, "unknown")), help)
}

/// What the iterative solver takes beside the elements' matrices.
struct Forecast {
    bytes: f64,
    seconds: f64,
    seconds_a_step: f64,
}

impl Forecast {
    /// The elements' matrices take `matrices` bytes.
    fn new(on: &Discretisation, subspaces: &Subspaces, pattern: &Pattern<'_>, matrices: f64, cases: usize) -> Self {
        let mut rows = 0.0;
        let mut entries = 0.0;
        let mut in_blocks = 0.0;
        for (element, block) in pattern.elements.iter().zip(&subspaces.blocks) {
            let size = (element.len() * pattern.block) as f64;
            rows += size;
            entries += size * size;
            in_blocks += ((block.len() * pattern.block) as f64).powi(2);
        }
        // The blocks are in single precision, and uncut cells share theirs as they do their matrices.
        let blocks = 0.6 * matrices * in_blocks / entries;
        let factors: f64 = subspaces.dissections().map(Dissection::rounded_bytes).sum();
        let factorising: f64 = subspaces.dissections().map(seconds_to_factorise).sum();
        let inverting = 4.0 * blocks * (entries / rows) / OPERATIONS_A_SECOND;

        let reading = (matrices + blocks + 2.0 * factors + 100.0 * rows) / BYTES_A_SECOND;
        let multiplying = 8.0 * entries / OPERATIONS_A_SECOND;
        let seconds_a_step = (reading + multiplying) * (1.0 + FURTHER_CASE * (cases - 1) as f64);
        let mut steps =
            (30.0 + 10.0 * on.ansatz.degree as f64) * if on.ansatz.space == Space::Tensor { 2.0 } else { 1.0 };
        if subspaces.whole_fringe.is_some() {
            let filled: f64 = on.pieces().iter().map(|piece| piece.content.fraction(on.options.ambiguous)).sum();
            steps = steps.max(STEPS_OF_THIN_WALL * on.pieces().len() as f64 / filled);
        }

        let vectors = cases as f64 * (40.0 * rows + (100 * pattern.nodes * pattern.block) as f64);
        let seconds = inverting + factorising + steps * seconds_a_step;
        Self { bytes: blocks + subspaces::bytes_of(subspaces.dissections()) + vectors, seconds, seconds_a_step }
    }
}

impl<'a> Equations<'a> {
    /// Plans for so many load cases. It refuses a job that will not fit, before its matrices are made.
    pub fn plan(on: &'a Discretisation, cases: usize) -> Result<Self> {
        let solver = on.options.solver;
        let pattern = on.pattern();
        let mut matrices = assembly::bytes(on, false);
        let dissection = (solver != Solver::Iterative).then(|| Arc::new(Dissection::new(&pattern)));
        let mut bytes = dissection.as_deref().map_or(0.0, Dissection::bytes);
        let direct_seconds = match &dissection {
            Some(dissection) if limits::fits(matrices + bytes) => seconds_to_factorise(dissection),
            _ => f64::INFINITY,
        };

        let mut seconds = direct_seconds;
        let mut iteration = None;
        if solver != Solver::Direct && direct_seconds > QUICK {
            let subspaces = Subspaces::new(on, &pattern);
            let with_all_full = assembly::bytes(on, true);
            let forecast = Forecast::new(on, &subspaces, &pattern, with_all_full, cases);
            if forecast.seconds < CLEARLY_FASTER * direct_seconds {
                let most_steps = ((PATIENCE * direct_seconds / forecast.seconds_a_step) as usize).min(MOST_STEPS);
                iteration = Some((subspaces, most_steps));
                bytes = forecast.bytes;
                seconds = forecast.seconds;
                matrices = with_all_full;
            }
        }
        let help = match solver {
            Solver::Direct => "leave out `solver`, or use fewer cells or a lower degree",
            _ => "use fewer cells or a lower degree",
        };
        let cost = [seconds + matrices / BYTES_ASSEMBLED_A_SECOND, matrices + bytes];
        let _memory = hold(matrices + bytes, &pattern, help)?;
        Ok(Self { pattern, dissection, iteration, cost, shift: Mutex::default(), _memory })
    }

    /// Plans for an analysis that keeps so many `factors`, and two matrices with one row a function.
    pub fn plan_factors(on: &'a Discretisation, factors: usize) -> Result<Self> {
        if on.options.solver == Solver::Iterative {
            return Err(Error::input(
                "modes, buckling and heat in time solve many times with one factor, so they cannot iterate",
            )
            .with_help("leave out `solver`"));
        }
        let pattern = on.pattern();
        let dissection = Arc::new(Dissection::new(&pattern));
        let matrices = assembly::bytes(on, false) * (1.0 + 2.0 / on.components().pow(2) as f64);
        let bytes = matrices + factors as f64 * dissection.bytes();
        Ok(Self {
            shift: Mutex::default(),
            _memory: hold(bytes, &pattern, "use fewer cells or a lower degree")?,
            cost: [seconds_to_factorise(&dissection) + matrices / BYTES_ASSEMBLED_A_SECOND, bytes],
            pattern,
            dissection: Some(dissection),
            iteration: None,
        })
    }

    /// Its cost with so many further factorisations, and so many right-hand sides in groups of `at_once`.
    pub fn cost_with(&self, factorisations: usize, solves: usize, at_once: usize) -> [f64; 2] {
        let Some(dissection) = &self.dissection else { return self.cost };
        let a_group = 2.0 * dissection.bytes() / BYTES_A_SECOND * (1.0 + FURTHER_CASE * (at_once - 1) as f64);
        let more = factorisations as f64 * seconds_to_factorise(dissection) + solves as f64 / at_once as f64 * a_group;
        [self.cost[0] + more, self.cost[1]]
    }

    pub fn iterates(&self) -> bool {
        self.iteration.is_some()
    }

    /// Solves for each right-hand side.
    pub fn solve(&self, system: &System, loads: &[Vec<f64>], progress: &Progress) -> Result<Solved> {
        let mut _more_memory = None;
        if let Some((subspaces, most_steps)) = &self.iteration {
            let why = match self.iterate(system, subspaces, loads, *most_steps, progress)? {
                Outcome::Converged(solutions, iterations) => return Ok(Solved { solutions, iterations }),
                Outcome::Indefinite => "it found the matrix indefinite".into(),
                Outcome::Stalled(steps, error) => {
                    format!("after {} its error is about {}", text::count(steps, "step"), text::digits(error, 1))
                }
            };
            let stalled = format!("the iterative solver did not converge: {why}");
            let help = "try a greater `alpha`, a lower degree, or a Poisson's ratio farther from 0.5";
            let Some(dissection) = &self.dissection else {
                return Err(Error::unsolvable(stalled).with_help(format!("use `solver: \"direct\"`, or {help}")));
            };
            let held = hold(dissection.bytes(), &self.pattern, help);
            _more_memory = Some(held.map_err(|error| error.within(format!("{stalled}, and for the direct one")))?);
            progress.note(&format!("{stalled}; the direct one takes over"));
        }
        let mut solutions = loads.to_vec();
        self.factorise(system.matrices[..].into(), progress)?.solve(&mut solutions);
        Ok(Solved { solutions, iterations: 0 })
    }

    fn iterate(
        &self,
        system: &System,
        subspaces: &Subspaces,
        loads: &[Vec<f64>],
        most_steps: usize,
        progress: &Progress,
    ) -> Result<Outcome> {
        let blocks: Vec<&[u32]> = subspaces.blocks.iter().map(Vec::as_slice).collect();
        let matrices = &system.matrices;
        let full: &Vec<_> = &system.full.iter().flatten().cloned().collect();
        let with = |patches: &[Patch], most_steps: usize| {
            let coarse = &subspaces.coarse;
            let iteration = Iteration { pattern: &self.pattern, matrices, full, blocks: &blocks, patches, coarse };
            iteration.solve(loads, most_steps, progress)
        };
        let can_factorise = self.dissection.as_ref().is_some_and(|dissection| limits::fits(dissection.bytes()));
        let bytes_of = |whole: &Patch| subspaces::bytes_of(std::iter::once(&*whole.dissection));
        let in_reserve =
            subspaces.whole_fringe.as_ref().filter(|whole| !can_factorise && limits::fits(bytes_of(whole)));
        let Some(whole) = in_reserve else { return with(&subspaces.patches, most_steps) };
        if let converged @ Outcome::Converged(..) = with(&subspaces.patches, MOST_STEPS_IN_PATCHES)? {
            return Ok(converged);
        }
        let _memory = hold(bytes_of(whole), &self.pattern, "use fewer cells or a lower degree")?;
        progress.note("the iterative solver converges slowly, and starts again with a larger factor");
        with(std::slice::from_ref(whole), most_steps)
    }

    /// None if the sum is not definite.
    pub fn try_to_factorise(&self, sum: Sum<'_>, progress: &Progress) -> Result<Option<Cholesky>> {
        let Some(dissection) = &self.dissection else { return Ok(None) };
        let factor = Cholesky::shifted(dissection, &self.pattern, sum, &SHIFTS, progress)?;
        let mut shift = self.shift.lock().unwrap_or_else(PoisonError::into_inner);
        *shift = shift.max(factor.as_ref().map_or(0.0, Cholesky::shift));
        Ok(factor)
    }

    /// The share by which the diagonal that was solved with may be off.
    pub fn rounding(&self) -> f64 {
        f64::EPSILON + *self.shift.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn factorise(&self, sum: Sum<'_>, progress: &Progress) -> Result<Cholesky> {
        self.try_to_factorise(sum, progress)?.ok_or_else(|| {
            Error::unsolvable("the stiffness matrix is not positive definite")
                .with_help("try a greater `alpha`, a lower degree, or another grid")
        })
    }
}
