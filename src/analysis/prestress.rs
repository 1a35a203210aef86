//! The stress of a problem's loads, and the stiffness that it adds or takes.

use super::answer::Answer;
use super::assembly::System;
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::eigenpairs::{Eigenpairs, Question};
use super::equations::{Equations, Solved};
use super::pivots;
use super::statics;
use crate::error::{Error, Result};
use crate::physics::{Pressure, stress_stiffness};
use crate::solver::{Cholesky, Definite, Dyad, Packed, Product};
use crate::{Progress, text};
use std::any::Any;

pub struct Prestress {
    pub answer: Answer,
    /// K_σ of each piece, with one row a function.
    pub matrices: Vec<Packed>,
    /// What arms and pins add to that.
    pub dyads: Vec<Dyad>,
}

impl Prestress {
    /// Solves for the loads with the `factor` of the stiffness.
    pub fn new(
        on: &Discretisation,
        equations: &Equations<'_>,
        system: &System,
        factor: &Cholesky,
        progress: &Progress,
    ) -> Result<Self> {
        let cases = statics::load_cases(on, std::slice::from_ref(&on.layout), system, progress)?;
        let mut solutions = vec![cases[0].loads.values.clone()];
        factor.solve(&mut solutions);
        let solved = Solved { solutions, iterations: 0 };
        let answer = statics::evaluate(on, equations, system, &cases, solved, Clock::after(Vec::new()))?.swap_remove(0);
        if answer.is_unstrained() {
            return Err(Error::input("nothing stresses the body, so nothing can stiffen or buckle it")
                .with_help("add a load, a prescribed displacement, or a thermal strain that the supports hinder"));
        }
        statics::check_fictitious(&answer, progress)?;
        let count = on.pieces().len();
        let matrices = progress.stage("assembling the stress's stiffness", count).map(count, |piece| {
            Ok(stress_stiffness::matrix(&on.element(piece), on.options.ambiguous, |p| {
                answer.value_and_strain(piece, p).1
            }))
        })?;
        Ok(Self { dyads: pivots::stiffness(&answer, progress)?, answer, matrices })
    }

    /// K_σ times each of some vectors. The `product` is that of its `matrices`.
    pub fn times(&self, product: &mut Product<'_>, xs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut ys = product.times(xs);
        Dyad::add_products(&self.dyads, xs, &mut ys);
        ys
    }

    /// K plus a `multiple` of K_σ. None if the body buckles below that multiple of its loads.
    pub fn stiffness_at(
        &self,
        multiple: f64,
        equations: &Equations<'_>,
        system: &System,
        progress: &Progress,
    ) -> Result<Option<Definite>> {
        match equations.try_to_factorise(system.plus(multiple, &self.matrices), progress)? {
            Some(factor) => Definite::new(factor, Dyad::scaled(&self.dyads, multiple)),
            None => Ok(None),
        }
    }
}

/// ∫ p x·δ(n dA) over all pressures: the stiffness against a `shape` that they would add if they turned with the surface.
fn follower_stiffness(loaded: &Discretisation, shape: &Answer) -> Result<f64> {
    let axes = loaded.layout.domain.axes();
    let mut sum = 0.0;
    for applied in &loaded.layout.applied {
        let Some(Pressure(pressure)) = (applied.term.as_ref() as &dyn Any).downcast_ref() else { continue };
        for (piece, facet) in applied.footprint.facets() {
            let normal = axes.to_model(&facet.normal);
            // A few digits will do.
            facet.integrate_in(
                &loaded.pieces()[piece].bounds.size(),
                [loaded.ansatz.total_degree(), 0],
                1e-4,
                |p, weight| {
                    let (x, gradient) = shape.value_and_gradient(piece, &p);
                    let gradient = gradient * axes.matrix().transpose();
                    sum +=
                        weight * pressure.at(&axes.to_model(&p))? * normal.dot(&(x * gradient.trace() - gradient * x));
                    Ok(())
                },
            )?;
        }
    }
    Ok(sum)
}

/// Warns if pressures that turn with the surface would change one of the first `count` values by more than is allowed.
pub fn check_pressures(pairs: &Eigenpairs, count: usize, progress: &Progress) -> Result<()> {
    if pairs.prestress.is_none() {
        return Ok(());
    }
    let is_buckling = pairs.question == Question::Buckling;
    let mut worst = (0, 0f64);
    for (number, mode) in pairs.modes.iter().enumerate().take(count) {
        let stiffness = follower_stiffness(&pairs.on, &mode.answer)?;
        let ratio = if is_buckling {
            1.0 / (1.0 - stiffness * mode.value / (2.0 * mode.energy)).max(0.0)
        } else {
            (1.0 + stiffness / mode.value).max(0.0).sqrt()
        };
        if (ratio - 1.0).abs() > worst.1.abs() {
            worst = (number, ratio - 1.0);
        }
    }
    let (number, change) = worst;
    if change.abs() > pairs.on.options.allowance() {
        let noun = if is_buckling { "factor" } else { "frequency" };
        let way = match change {
            1.0.. => "far higher".into(),
            _ => {
                format!("{} by roughly {}", if change < 0.0 { "lower" } else { "higher" }, text::percent(change.abs()))
            }
        };
        progress.warn(&format!(
            "a `pressure` keeps its direction here; that of a fluid turns with the surface, which would make the {noun} of \
             mode {number} {way}"
        ));
    }
    Ok(())
}
