//! The driver of vibration and buckling on one grid, and their comparison with another degree.
//!
//! A mode is the static answer to the forces that keep it in shape. What one degree less makes of those forces tells its
//! error as it does for any load, so no modes have to be matched between two searches.

use super::answer::Answer;
use super::assembly::{self, System};
use super::buckling;
use super::clock::Clock;
use super::comparison::Comparison;
use super::discretisation::Discretisation;
use super::eigenpairs::{self, Eigenpairs, Mode, Question, USUAL_STEPS};
use super::equations::{Equations, Solved};
use super::hemmed;
use super::inertia::{self, Inertia};
use super::layout::{Demands, Layout};
use super::nesting;
use super::options::{SolveOptions, Solver};
use super::prestress;
use super::problem::Problem;
use super::statics::{self, Case};
use super::vibration;
use crate::cells::{Reach, legendre};
use crate::error::{Error, Result};
use crate::physics::{Loads, Physics, Role, stress_stiffness};
use crate::solver::Product;
use crate::{Progress, text};
use std::sync::Arc;

/// The dense part of the search grows with the cube of the count, and cannot be interrupted.
const MOST_MODES: usize = 500;

impl Question {
    fn is_loaded(self) -> bool {
        self != Self::Vibration { prestress: false }
    }

    /// The problem as this question sees it.
    pub fn posed(self, problem: &Problem, count: usize, progress: &Progress) -> Result<Problem> {
        problem.physics().require(Physics::Elasticity, self.method())?;
        if !(1..=MOST_MODES).contains(&count) {
            return Err(Error::input(format!(
                "`{}` finds from 1 to {MOST_MODES} modes, not {}",
                self.method(),
                text::number(count as f64)
            )));
        }
        if self != Self::Buckling {
            inertia::require_constants(problem, "modes")?;
        }
        if self.is_loaded() && problem.is_free {
            return Err(Error::input(
                "under inertia relief the loads would turn the whole body, so it has no stable state to start from",
            )
            .with_help("hold the body with supports in place of `inertia_relief`"));
        }
        let mut posed = problem.clone();
        if !self.is_loaded() {
            posed.conditions.retain(|own| own.term.role() != Role::Load || own.point_mass().is_some());
            let has_loads = posed.conditions.len() < problem.conditions.len() || !posed.volume_loads.is_empty();
            if has_loads || posed.warming.is_some() || posed.is_moved() {
                progress.note("loads change the frequencies only with `prestress: true`");
            }
            posed = Problem { volume_loads: Vec::new(), warming: None, is_free: false, may_drift: true, ..posed }
                .reweighed();
        }
        posed.without_specks(progress)
    }

    /// What it asks of the pieces.
    pub fn demands(self, problem: &Problem, options: &SolveOptions) -> Result<Demands> {
        let ansatz = options.ansatz()?;
        let mut demands = statics::static_demands(options)?;
        if self != Self::Buckling {
            demands.reach = inertia::reach(problem, &ansatz)?;
        }
        if self.is_loaded() {
            let of_stress = stress_stiffness::reach(&ansatz);
            if of_stress.count >= legendre::ROOM {
                return Err(Error::input("buckling and prestress take a degree of 7 at most")
                    .with_help("use more cells instead"));
            }
            demands.reach = Reach {
                count: demands.reach.count.max(of_stress.count),
                total: demands.reach.total.max(of_stress.total),
            };
        }
        Ok(demands)
    }

    /// The lowest modes, with the system that they solve. None if `can_afford` refuses the predicted seconds and bytes.
    ///
    /// It finds `count` of them, and as many of the `spare` ones as there are.
    pub fn solve(
        self,
        layout: &Arc<Layout>,
        options: &SolveOptions,
        [count, spare]: [usize; 2],
        can_afford: &dyn Fn([f64; 2]) -> bool,
        progress: &Progress,
    ) -> Result<Option<(Eigenpairs, System)>> {
        let clock = Clock::after(layout.seconds.clone());
        let on = Discretisation::new(layout, options, progress)?;
        eigenpairs::check_count(&on, count)?;
        let asked = count;
        let count = on.unknowns().min(asked + spare);
        let equations = Equations::plan_factors(&on, 1)?;
        if !can_afford(equations.cost_with(0, USUAL_STEPS * count, count)) {
            return Ok(None);
        }
        let system = assembly::system(&on, options.ambiguous, false, progress)?;
        let (logged, log) = progress.logged();
        let mut pairs = match self {
            Self::Vibration { prestress } => {
                vibration::solve(&on, &equations, &system, count, prestress, clock, &logged)?
            }
            Self::Buckling => buckling::solve(&on, &equations, &system, count, clock, &logged)?,
        };
        prestress::check_pressures(&pairs, asked, &logged)?;
        pairs.check_doubts(asked, &logged);
        if let Some(first) = pairs.modes.first() {
            hemmed::check(&first.answer, &logged);
        }
        pairs.warnings = log.take();
        drop(equations);
        Ok(Some((pairs, system)))
    }
}

/// The relative errors of a frequency or factor that no finer grid lessens.
pub struct LastingErrors {
    pub of_round_off: f64,
    /// Those that a thermal strain was given.
    pub of_temperatures: f64,
}

impl Eigenpairs {
    pub fn lasting_errors(&self, mode: &Mode) -> LastingErrors {
        // A frequency is the root of λ.
        let power = if self.question == Question::Buckling { 1.0 } else { 0.5 };
        let of_round_off = if mode.value > 0.0 { mode.answer.round_off / mode.energy } else { 0.0 };
        let inherited = self.prestress.as_ref().map_or(0.0, |answer| mode.leverage * answer.inherited_error());
        LastingErrors { of_round_off: power * of_round_off, of_temperatures: power * inherited }
    }

    /// Warns if those are too great in one of the first `count` modes.
    fn check_doubts(&self, count: usize, progress: &Progress) {
        let mut of_round_off = 0f64;
        let mut of_temperatures = 0f64;
        for mode in self.modes.iter().take(count) {
            let own = self.lasting_errors(mode);
            of_round_off = of_round_off.max(own.of_round_off);
            of_temperatures = of_temperatures.max(own.of_temperatures);
        }
        if of_round_off > self.on.options.allowance() {
            progress.warn(&statics::lost_in_round_off(of_round_off));
        }
        if of_temperatures > self.on.options.allowance() {
            progress.warn(&format!(
                "the error of the temperatures could change the result by {}; solve the problem of heat with a finer `accuracy`",
                text::percent(of_temperatures)
            ));
        }
    }

    /// Those of the modes, and then that of the prestress if there is one.
    pub fn answers(&self) -> impl Iterator<Item = &Arc<Answer>> {
        self.modes.iter().map(|mode| &mode.answer).chain(&self.prestress)
    }

    fn compare_nested(&self, system: &System, progress: &Progress) -> Result<Vec<Comparison>> {
        let on = &self.on;
        let shapes: Vec<Vec<f64>> = self.answers().map(|answer| answer.u.clone()).collect();
        let pattern = on.pattern();
        let forces = Product::new(&pattern, &system.matrices).times(&shapes);
        let mut loads: Vec<Loads> = forces.into_iter().map(|values| Loads { values, ..Loads::default() }).collect();
        let options = SolveOptions { solver: Solver::Direct, ..nesting::other_options(&on.options) };
        let lower = Discretisation::new(&on.layout, &options, progress)?;
        let mut lower_mass = Vec::new();
        if self.shift > 0.0 {
            let mass = Inertia::new(on, "modes", 0.0, progress)?.matrices;
            for (sum, values) in loads.iter_mut().zip(Product::by_component(&pattern, &mass).times(&shapes)) {
                sum.add(self.shift, &Loads { values, ..Loads::default() });
            }
            lower_mass = Inertia::new(&lower, "modes", 0.0, progress)?.matrices;
        }

        let equations = Equations::plan_factors(&lower, 1)?;
        let lower_system = nesting::lower_system(on, system);
        let mut solutions: Vec<Vec<f64>> = loads.iter().map(|own| nesting::restricted(on, &own.values)).collect();
        let case = |(answer, values): (&Arc<Answer>, &Vec<f64>)| {
            Case::auxiliary(&answer.on.layout, Loads { values: values.clone(), ..Loads::default() })
        };
        let cases: Vec<Case> = self.answers().zip(&solutions).map(case).collect();
        equations.factorise(lower_system.plus(self.shift, &lower_mass), progress)?.solve(&mut solutions);
        let solved = Solved { solutions, iterations: 0 };
        let others = statics::evaluate(&lower, &equations, &lower_system, &cases, solved, Clock::after(Vec::new()))?;
        Ok(self.answers().zip(others).map(|(answer, other)| Comparison::nested(answer, system, other)).collect())
    }

    /// By a search of its own, for B-splines and for degree 1. It pairs the modes by their order.
    fn compare_afresh(&self, progress: &Progress) -> Result<Vec<Comparison>> {
        let options = nesting::other_options(&self.on.options);
        let mut layout = self.on.layout.clone();
        if self.on.options.degree == 1 {
            layout =
                layout.with_moments_for(&options, self.question.demands(&layout.problem, &options)?.reach, progress)?;
        }
        let solved = self.question.solve(&layout, &options, [1, self.modes.len() - 1], &|_| true, progress)?;
        let Some((others, _)) = solved else { return Err(Error::bug()) };
        let mut comparisons = Vec::new();
        for (number, mode) in self.modes.iter().enumerate() {
            let other = &others.modes[number.min(others.modes.len() - 1)];
            let share = (mode.value - other.value).abs() / mode.value.max(f64::MIN_POSITIVE);
            let mut shape = Answer::clone(&other.answer);
            let centroid = |piece: usize| self.on.pieces()[piece].centroid(options.ambiguous);
            let product = |piece: usize| {
                let [own, other] =
                    [&*mode.answer, &shape].map(|answer| answer.value_and_gradient(piece, &centroid(piece)).0);
                own.dot(&other) * self.on.pieces()[piece].volume(options.ambiguous)
            };
            let sign = (0..self.on.pieces().len()).map(product).sum::<f64>().signum();
            eigenpairs::scale(&mut shape.u, sign);
            comparisons.push(Comparison::by_share(
                &mode.answer,
                share * mode.energy / mode.answer.energy_scale(),
                shape,
            ));
        }
        if let Some((own, other)) = self.prestress.as_ref().zip(others.prestress) {
            comparisons.push(Comparison::by_energy(own, Answer::clone(&other)));
        }
        Ok(comparisons)
    }

    /// The comparison of each of its `answers`. Unless its `system` is given, that is assembled again.
    pub fn compare(&self, system: Option<System>, progress: &Progress) -> Result<Vec<Comparison>> {
        if !nesting::is_nested(&self.on.options) {
            return self.compare_afresh(progress);
        }
        let system =
            system.map_or_else(|| assembly::system(&self.on, self.on.options.ambiguous, false, progress), Ok)?;
        self.compare_nested(&system, progress)
    }
}
