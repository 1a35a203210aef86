//! Steps of C Ṫ + K T = f(t), by the diagonally implicit Runge-Kutta method of order 4 with γ = ¼ (Hairer and Wanner 1996).
//!
//! It is L-stable, and damps every mode by a factor between 0 and 1, so nothing changes sign from step to step after a sudden
//! change. Its five stages share one matrix, K + C / (γ h).

use super::assembly::{self, System};
use super::discretisation::Discretisation;
use super::equations::Equations;
use super::exchanges::{AtPoints, Exchanges, change_and_size};
use super::inertia::Inertia;
use super::schedule::just_before;
use super::sources::{self, Sources};
use crate::physics::{Temperatures, below_absolute_zero};
use crate::solver::{Cholesky, Product, Sum};
use crate::{Progress, Result};

const GAMMA: f64 = 0.25;
/// For each stage, its time as a share of the step, and the weights of the stages before it. The last is the step's end.
const STAGES: [(f64, &[f64]); 5] = [
    (0.25, &[]),
    (0.75, &[0.5]),
    (0.55, &[17.0 / 50.0, -1.0 / 25.0]),
    (0.5, &[371.0 / 1360.0, -137.0 / 2720.0, 15.0 / 544.0]),
    (1.0, &[25.0 / 24.0, -49.0 / 48.0, 125.0 / 16.0, -85.0 / 12.0]),
];
/// So many factors are kept: those of a step, of its half and of its double.
pub const FACTORS: usize = 3;
/// Steps that differ by less than this share are one.
const SAME_STEP: f64 = 1e-8;
/// The iteration for radiation ends with this share of its first change left, or the second of the temperature.
const SETTLED: f64 = 1e-5;
const ROUND_OFF: f64 = 1e-10;
/// Its matrix is renewed if a round leaves more than this share of the change.
const SLOW: f64 = 0.2;
const MOST_ROUNDS: usize = 50;

#[derive(Clone)]
pub struct State {
    /// C T: the heat that each function holds.
    heat: Vec<f64>,
    pub temperatures: Vec<f64>,
    /// At the points of the exchanges.
    at_surfaces: AtPoints<f64>,
}

/// All that stays the same from step to step.
pub struct Matrices<'a> {
    pub on: &'a Discretisation,
    pub equations: Equations<'a>,
    pub system: System,
    pub capacity: Inertia,
}

impl<'a> Matrices<'a> {
    pub fn new(on: &'a Discretisation, equations: Equations<'a>, progress: &Progress) -> Result<Self> {
        let system = assembly::system(on, on.options.ambiguous, false, progress)?;
        // Without any capacity in the fictitious domain, a short step would leave its functions to round-off.
        let capacity = Inertia::new(on, "transient", on.options.alpha, progress)?;
        Ok(Self { on, equations, system, capacity })
    }
}

pub struct Stepper<'a> {
    matrices: &'a Matrices<'a>,
    capacity: Product<'a>,
    pub sources: Sources<'a>,
    exchanges: Option<Exchanges<'a>>,
    /// The slopes of the exchanges that the factors have, and the system with them.
    slopes: AtPoints<f64>,
    linearised: System,
    /// Each with its step, the latest first.
    factors: Vec<(f64, Cholesky)>,
    pub factorisations: usize,
    pub solves: usize,
    progress: &'a Progress,
}

impl<'a> Stepper<'a> {
    pub fn new(matrices: &'a Matrices<'a>, progress: &'a Progress) -> Result<Self> {
        Ok(Self {
            matrices,
            capacity: Product::by_component(&matrices.equations.pattern, &matrices.capacity.matrices),
            sources: Sources::new(matrices.on, &matrices.system, progress)?,
            exchanges: Exchanges::new(matrices.on, progress)?,
            slopes: Vec::new(),
            linearised: matrices.system.clone(),
            factors: Vec::new(),
            factorisations: 0,
            solves: 0,
            progress,
        })
    }

    /// The state at the start, and the least and the greatest of its temperatures.
    pub fn start(&mut self, initial: &Temperatures) -> Result<(State, [f64; 2])> {
        let Matrices { on, equations, system, capacity } = self.matrices;
        let (heat, extremes) = sources::initial_heat(on, capacity, initial, self.progress)?;
        if on.layout.problem.radiates() && extremes[0] < 0.0 {
            return Err(below_absolute_zero("the initial temperature", extremes[0]));
        }
        let no_matrices = vec![Default::default(); system.matrices.len()];
        let capacity_alone = Sum { matrices: &no_matrices, ..system.plus(1.0, &capacity.matrices) };
        let mut solutions = vec![heat.clone()];
        equations.factorise(capacity_alone, self.progress)?.solve(&mut solutions);
        let temperatures = solutions.swap_remove(0);
        let at_surfaces = self.exchanges.as_ref().map_or(Vec::new(), |own| own.temperatures(&temperatures));
        Ok((State { heat, temperatures, at_surfaces }, extremes))
    }

    /// Solves (K + C / (γ h)) T = `right_side`.
    fn solve(&mut self, step: f64, right_side: Vec<f64>) -> Result<Vec<f64>> {
        let known = self.factors.iter().position(|own| (own.0 / step - 1.0).abs() < SAME_STEP);
        let factor = match known {
            Some(place) => self.factors.remove(place),
            None => {
                self.factors.truncate(FACTORS - 1);
                self.factorisations += 1;
                let sum = self.linearised.plus(1.0 / (GAMMA * step), &self.matrices.capacity.matrices);
                (step, self.matrices.equations.factorise(sum, self.progress)?)
            }
        };
        let mut solutions = vec![right_side];
        factor.1.solve(&mut solutions);
        self.factors.insert(0, factor);
        self.solves += 1;
        Ok(solutions.swap_remove(0))
    }

    /// The same with the exchanges at that time, by Newton's method with slopes that are kept while they serve.
    ///
    /// None if that does not converge.
    fn solve_with(
        &mut self,
        exchanges: &Exchanges<'_>,
        [step, time]: [f64; 2],
        right_side: &[f64],
        at_surfaces: &mut AtPoints<f64>,
    ) -> Result<Option<Vec<f64>>> {
        let surroundings = exchanges.surroundings(time)?;
        let mut first_change = None;
        let mut last_change = f64::INFINITY;
        let mut is_slow = self.slopes.is_empty();
        for _ in 0..MOST_ROUNDS {
            self.progress.check()?;
            if is_slow {
                self.slopes = Exchanges::slopes(&surroundings, at_surfaces);
                self.linearised = self.matrices.system.clone();
                exchanges.add_matrices(&self.slopes, &mut self.linearised);
                self.factors.clear();
            }
            let mut loads = right_side.to_vec();
            exchanges.add_loads(&surroundings, at_surfaces, &self.slopes, &mut loads);
            let temperatures = self.solve(step, loads)?;
            let next = exchanges.temperatures(&temperatures);
            let [change, size] = change_and_size(at_surfaces, &next);
            let rate = change / last_change;
            is_slow = rate > SLOW;
            if !change.is_finite() {
                break;
            }
            *at_surfaces = next;
            let left = if first_change.is_some() && !is_slow { rate * change } else { change };
            if left <= (SETTLED * *first_change.get_or_insert(change)).min(SETTLED * size).max(ROUND_OFF * size) {
                return Ok(Some(temperatures));
            }
            last_change = change;
        }
        self.slopes.clear();
        Ok(None)
    }

    /// False if an iteration does not converge. The state is then spoilt.
    fn step(&mut self, state: &mut State, from: f64, step: f64) -> Result<bool> {
        let start = state.heat.clone();
        // For each stage so far, h C Ṫ.
        let mut gains: Vec<Vec<f64>> = Vec::new();
        for (share, weights) in STAGES {
            self.progress.check()?;
            let mut known = start.clone();
            for (weight, gain) in weights.iter().zip(&gains) {
                known.iter_mut().zip(gain).for_each(|(heat, gain)| *heat += weight * gain);
            }
            let time = just_before(from + share * step).max(from + 0.1 * step);
            let mut right_side = self.sources.at(time, self.progress)?.values;
            right_side.iter_mut().zip(&known).for_each(|(load, heat)| *load += heat / (GAMMA * step));
            state.temperatures = match self.exchanges.take() {
                None => self.solve(step, right_side)?,
                Some(exchanges) => {
                    let solved = self.solve_with(&exchanges, [step, time], &right_side, &mut state.at_surfaces);
                    self.exchanges = Some(exchanges);
                    let Some(temperatures) = solved? else { return Ok(false) };
                    temperatures
                }
            };
            state.heat = self.capacity.times(std::slice::from_ref(&state.temperatures)).swap_remove(0);
            gains.push(state.heat.iter().zip(&known).map(|(heat, known)| (heat - known) / GAMMA).collect());
        }
        Ok(true)
    }

    /// The state after so many equal steps between two times. None if an iteration does not converge.
    pub fn advance(&mut self, state: &State, [from, to]: [f64; 2], steps: usize) -> Result<Option<State>> {
        let step = (to - from) / steps as f64;
        let mut state = state.clone();
        for k in 0..steps {
            if !self.step(&mut state, from + k as f64 * step, step)? {
                return Ok(None);
            }
        }
        Ok(Some(state))
    }

    /// Refuses a state whose radiating surfaces are colder than anything can be.
    pub fn check(&self, state: &State) -> Result<()> {
        self.exchanges.as_ref().map_or(Ok(()), |exchanges| exchanges.check(&state.at_surfaces))
    }
}
