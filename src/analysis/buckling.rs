//! Linear buckling: the least λ > 0 for which K + λ K_σ is singular.
//!
//! Any solid has such a λ, since at some strain the material itself gives way. That is no buckling, and is left out.

use super::answer::Answer;
use super::assembly::System;
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::eigenpairs::{self, Eigenpairs, MOST_STEPS, Mode, Question};
use super::equations::Equations;
use super::linearity::{self, LARGE_STRAIN};
use super::prestress::Prestress;
use super::statics;
use crate::cells::Tiling;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::stress_stiffness;
use crate::solver::{Cholesky, Definite, Goal, Pairs, Pencil, Product, dot};
use crate::{Progress, text};
use rayon::prelude::*;
use std::sync::Arc;

/// Beyond this strain nothing counts as buckling. A clamped cube buckles at 0.13, and shear gives way at about 0.35.
const CRUSHED: f64 = 0.2;
/// A search that needs more steps has factors that crowd together, or that those of the reversed loads drown.
const PATIENCE: usize = 14;
/// It is then shifted to just below the first factor: to the first of these shares of a bound on it that is not too high.
const SHIFTS: [f64; 8] = [0.9, 0.6, 0.3, 0.1, 0.03, 0.01, 1e-3, 0.0];

/// The factors that were found, each with its shape, and the one beyond which there are none.
struct Found {
    pairs: Vec<(f64, Vec<f64>)>,
    limit: f64,
}

struct Search<'a> {
    on: &'a Discretisation,
    equations: &'a Equations<'a>,
    system: &'a System,
    prestress: &'a Prestress,
    /// That of K, until a shifted one needs its memory.
    plain: Option<Cholesky>,
    /// The factor at which the bulk of the body is crushed.
    limit: f64,
    factorisations: usize,
    solves: usize,
}

impl Search<'_> {
    /// The greatest θ = 1 / (λ − s), with a = K + s K_σ. The loads count with a `sign`.
    fn greatest(&mut self, a: &Definite, sign: f64, goal: Goal, progress: &Progress) -> Result<Pairs> {
        let mut product = Product::by_component(&self.equations.pattern, &self.prestress.matrices);
        let mut times_b = |xs: &[Vec<f64>]| {
            let mut ys = self.prestress.times(&mut product, xs);
            ys.iter_mut().for_each(|y| eigenpairs::scale(y, -sign));
            ys
        };
        let pencil = Pencil { size: self.on.unknowns(), a, times_b: &mut times_b };
        let pairs = pencil.greatest(goal, progress)?;
        self.solves += pairs.solves;
        Ok(pairs)
    }

    /// None if the body buckles below that multiple of its loads.
    fn factorise(&mut self, multiple: f64, progress: &Progress) -> Result<Option<Definite>> {
        self.factorisations += 1;
        self.prestress.stiffness_at(multiple, self.equations, self.system, progress)
    }

    /// The shift and the pairs of a search that has converged. None if there is no factor below the limit.
    fn converged(&mut self, sign: f64, count: usize, progress: &Progress) -> Result<Option<(f64, Pairs)>> {
        let plain = match self.plain.take() {
            Some(plain) => plain,
            None => self.equations.factorise(self.system.matrices[..].into(), progress)?,
        };
        let plain = Definite::from(plain);
        let first =
            self.greatest(&plain, sign, Goal { count, floor: f64::NEG_INFINITY, most_steps: PATIENCE }, progress)?;
        drop(plain);
        if first.is_converged {
            return Ok(Some((0.0, first)));
        }
        let bound = 1.0 / first.values[0].max(1.0 / self.limit);
        if first.values[0] * self.limit <= 1.0 && self.factorise(sign * self.limit, progress)?.is_some() {
            return Ok(None);
        }
        for shift in SHIFTS.map(|share| share * bound) {
            let Some(factor) = self.factorise(sign * shift, progress)? else { continue };
            let goal = Goal { count, floor: 1.0 / (self.limit - shift), most_steps: MOST_STEPS };
            let pairs = self.greatest(&factor, sign, goal, progress)?;
            if pairs.is_converged {
                return Ok(Some((shift, pairs)));
            }
            break;
        }
        Err(eigenpairs::not_converged())
    }

    /// Up to `count` factors of the loads times a `sign`.
    fn least(&mut self, sign: f64, count: usize, progress: &Progress) -> Result<Found> {
        let mut found = Found { pairs: Vec::new(), limit: self.limit };
        let Some((shift, pairs)) = self.converged(sign, count, progress)? else { return Ok(found) };
        let pieces = self.on.pieces().len();
        let at_modulus = progress.stage("judging the shapes", pieces).map(pieces, |piece| {
            Ok(stress_stiffness::at_modulus(&self.on.element(piece), self.on.options.ambiguous))
        })?;
        let slopes = Product::by_component(&self.equations.pattern, &at_modulus).times(&pairs.vectors);
        for ((theta, x), slope) in pairs.values.into_iter().zip(pairs.vectors).zip(slopes) {
            let factor = shift + 1.0 / theta;
            if theta <= 0.0 || factor > self.limit {
                break;
            }
            // λ xᵀ K_σ x over ∫ E |∇x|² is the strain where the shape bends or shears.
            // Beside a sharp notch it can be far above the bulk's.
            if factor * theta > CRUSHED * dot(&x, &slope) {
                found.limit = factor;
                break;
            }
            found.pairs.push((factor, x));
        }
        Ok(found)
    }

    fn refusal(&mut self, limit: f64, progress: &Progress) -> Result<Error> {
        let help = match self.least(-1.0, 1, progress)?.pairs.first() {
            Some((factor, _)) => format!(
                "the reversed loads would, at a factor of about {}; check their signs",
                text::digits(*factor, 3)
            ),
            None => "nor would the reversed loads: the body is too stocky, so its strength decides".into(),
        };
        Ok(Error::unsolvable(format!("these loads cannot buckle the body: {}", crushed_at(limit))).with_help(help))
    }
}

fn crushed_at(factor: f64) -> String {
    format!(
        "at a factor of {} they strain it by {} or more, which no material bears",
        text::digits(factor, 2),
        text::percent(CRUSHED)
    )
}

/// Warns if the material gives way before the body buckles at that `factor`.
fn check_material(stress: &Answer, factor: f64, progress: &Progress) {
    let layout = &stress.on.layout;
    let per_strength = |piece: usize| {
        let strength = layout.medium_of(piece).stated.plain().strength;
        strength.map_or(0.0, |strength| layout.modulus_of(piece) / strength)
    };
    let of_strength = linearity::nearly_greatest_strain(stress, per_strength);
    let strain = factor * linearity::nearly_greatest_strain(stress, |_| 1.0);
    if factor * of_strength > 1.0 {
        progress.warn(&format!(
            "the stress reaches the `strength` at a factor of about {}, so the body fails before it buckles",
            text::digits(1.0 / of_strength, 2)
        ));
    } else if strain > LARGE_STRAIN {
        progress.warn(&format!(
            "the body buckles only at a strain of {}, which is too much for linear theory",
            text::percent(strain)
        ));
    }
}

/// The longest displacement of a shape on the surface.
fn longest(on: &Discretisation, surface: &Tiling, x: &[f64]) -> f64 {
    let at_point = |(p, &piece): (&Vec3, &u32)| {
        let numbers = on.functions.numbers(piece as usize);
        on.element(piece as usize).value_and_gradient(p, |a| &x[3 * numbers[a] as usize..][..3]).0.norm()
    };
    surface.points.par_iter().zip(&surface.pieces).map(at_point).reduce(|| 0.0, f64::max)
}

/// Up to `count` of the least factors of an assembled system.
pub fn solve<'a>(
    on: &'a Discretisation,
    equations: &'a Equations<'a>,
    system: &'a System,
    count: usize,
    mut clock: Clock,
    progress: &Progress,
) -> Result<Eigenpairs> {
    clock.lap("assemble");
    let plain = equations.factorise(system.matrices[..].into(), progress)?;
    let prestress = Prestress::new(on, equations, system, &plain, progress)?;
    let limit = CRUSHED / linearity::nearly_greatest_strain(&prestress.answer, |_| 1.0);
    let mut search = Search {
        on,
        equations,
        system,
        prestress: &prestress,
        plain: Some(plain),
        limit,
        factorisations: 0,
        solves: 0,
    };
    let found = search.least(1.0, count, progress)?;
    if found.pairs.is_empty() {
        return Err(search.refusal(found.limit, progress)?);
    }
    let cost = equations.cost_with(search.factorisations, search.solves, count);
    clock.lap("solve");

    let (factors, mut shapes): (Vec<f64>, Vec<Vec<f64>>) = found.pairs.into_iter().unzip();
    let surface = Tiling::new(&on.layout.domain, on.ansatz.degree, progress)?;
    for x in &mut shapes {
        let longest = longest(on, &surface, x);
        eigenpairs::scale(x, 1.0 / longest);
    }
    let forces = Product::new(&equations.pattern, &system.matrices).times(&shapes);
    let mut modes = Vec::new();
    for (answer, value) in eigenpairs::answers(on, equations, system, [shapes, forces], clock)?.into_iter().zip(factors)
    {
        statics::check_fictitious(&answer, progress)?;
        modes.push(Mode {
            value,
            energy: answer.work,
            answer: Arc::new(answer),
            leverage: 1.0,
            effective_mass: Vec3::zeros(),
        });
    }
    check_material(&prestress.answer, modes[0].value, progress);
    Ok(Eigenpairs {
        question: Question::Buckling,
        modes,
        prestress: Some(Arc::new(prestress.answer)),
        shift: 0.0,
        mass: 0.0,
        on: on.clone(),
        cost,
        warnings: Vec::new(),
    })
}
