//! What an analysis of vibration or buckling finds.

use super::answer::Answer;
use super::assembly::System;
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::equations::{Equations, Solved};
use super::statics::{self, Case};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::Loads;
use crate::text;
use std::sync::Arc;

/// The search takes about so many steps, which is what a grid's cost is predicted by.
pub const USUAL_STEPS: usize = 10;
/// And it gives up after so many.
pub const MOST_STEPS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// (K + K_σ) x = λ M x, with K_σ only under prestress.
    Vibration { prestress: bool },
    /// (K + λ K_σ) x = 0.
    Buckling,
}

impl Question {
    /// The method that asks it.
    pub fn method(self) -> &'static str {
        if self == Self::Buckling { "buckling" } else { "modes" }
    }
}

#[derive(Clone)]
pub struct Mode {
    /// λ. It is 0 for a rigid motion.
    pub value: f64,
    /// Its shape, as the answer to the loads that keep it so.
    pub answer: Arc<Answer>,
    /// An energy that the cells miss changes λ by its share of this.
    pub energy: f64,
    /// A relative error of the prestress changes λ by this multiple of that.
    pub leverage: f64,
    /// Along each axis.
    pub effective_mass: Vec3,
}

pub struct Eigenpairs {
    pub question: Question,
    /// With λ rising. There is at least one.
    pub modes: Vec<Mode>,
    /// What the loads do to the body, where that matters.
    pub prestress: Option<Arc<Answer>>,
    /// The multiple of the mass that has made the stiffness of a free body definite.
    pub shift: f64,
    /// Of the body with its point masses; 0 for buckling.
    pub mass: f64,
    /// The layout with its loads.
    pub on: Discretisation,
    /// As an answer's.
    pub cost: [f64; 2],
    pub warnings: Vec<String>,
}

/// Refuses more modes than a grid has unknowns.
pub fn check_count(on: &Discretisation, count: usize) -> Result<()> {
    if count <= on.unknowns() {
        return Ok(());
    }
    let [count, unknowns] = [text::count(count, "mode"), text::count(on.unknowns(), "unknown")];
    Err(Error::input(format!("{count} are asked for, but the grid has just {unknowns}"))
        .with_help("ask for fewer, or use more cells or a higher degree"))
}

pub fn not_converged() -> Error {
    Error::unsolvable(format!("the search for modes did not converge in {MOST_STEPS} steps"))
        .with_help("many values lie close to the last one; ask for some more, or for fewer")
}

/// The answers that have these shapes. `forces` are the loads that keep each so.
pub fn answers(
    on: &Discretisation,
    equations: &Equations<'_>,
    system: &System,
    [shapes, forces]: [Vec<Vec<f64>>; 2],
    clock: Clock,
) -> Result<Vec<Answer>> {
    let at_rest = on.layout.at_rest();
    let case = |values| Case { is_auxiliary: false, ..Case::auxiliary(&at_rest, Loads { values, ..Loads::default() }) };
    let cases: Vec<Case> = forces.into_iter().map(case).collect();
    statics::evaluate(on, equations, system, &cases, Solved { solutions: shapes, iterations: 0 }, clock)
}

pub fn scale(vector: &mut [f64], factor: f64) {
    vector.iter_mut().for_each(|entry| *entry *= factor);
}
