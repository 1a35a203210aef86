//! The matrices of the mass, or of the capacity for heat.

use super::discretisation::Discretisation;
use super::materials;
use super::problem::Problem;
use crate::basis::Ansatz;
use crate::cells::grading::{self, Grader};
use crate::cells::{Moments, Reach};
use crate::physics::{self, Physics, Substance, mass};
use crate::solver::{self, Packed};
use crate::{Progress, Result};
use rayon::prelude::*;
use smallvec::smallvec;

/// The moments that they need of each piece.
pub fn reach(problem: &Problem, ansatz: &Ansatz) -> Result<Reach> {
    let is_graded = problem.makeup.media().any(|medium| medium.uniform_inertia().is_none());
    if is_graded { grading::reach_for(ansatz.reach(0)) } else { Ok(ansatz.reach(0)) }
}

/// Whether a material has some constant.
type Test = fn(&Substance) -> bool;

/// The constants that they need, by their names.
fn constants(physics: Physics) -> impl Iterator<Item = (&'static str, Test)> {
    let all: [(_, Test); 2] = [("density", |own| own.density.is_some()), ("capacity", |own| own.capacity.is_some())];
    all.into_iter().take(if physics == Physics::Heat { 2 } else { 1 })
}

/// Refuses `method` at once if the only material lacks one. With several, [`Inertia::new`] finds which part does.
pub fn require_constants(problem: &Problem, method: &str) -> Result<()> {
    let Some(medium) = problem.makeup.only_medium() else { return Ok(()) };
    match constants(problem.physics()).find(|(_, has_it)| !has_it(&medium.stated)) {
        Some((key, _)) => Err(physics::missing(method, key)),
        None => Ok(()),
    }
}

pub struct Inertia {
    /// For each piece, with one row a function.
    pub matrices: Vec<Packed>,
    /// For each piece, the moments of ρ or ρ c that those were made from.
    pub densities: Vec<Moments>,
}

impl Inertia {
    /// For the analysis `method`. The fictitious domain has the share `alpha` of the material's.
    pub fn new(on: &Discretisation, method: &str, alpha: f64, progress: &Progress) -> Result<Self> {
        let layout = &on.layout;
        for (key, has_it) in constants(layout.problem.physics()) {
            materials::require_constant(&layout.domain.structure, &layout.media, [method, key], has_it)?;
        }
        let wanted = on.ansatz.reach(0);
        let is_graded = layout.media.iter().any(|medium| medium.uniform_inertia().is_none());
        let grader = is_graded.then(|| Grader::new(&layout.domain, wanted, progress)).transpose()?;
        let count = on.pieces().len();
        let stage = progress.stage("weighing the body", 2 * count);
        let weighed = stage.map(count, |piece| {
            let medium = layout.medium_of(piece);
            let own = on.pieces()[piece].content.moments(on.options.ambiguous, wanted.count);
            let mut density = Moments::zero(wanted);
            let mut jump = None;
            let typical = match grader.as_ref().filter(|_| medium.uniform_inertia().is_none()) {
                Some(grader) => {
                    let weighted = grader.weigh(piece, &|p| Ok(smallvec![medium.inertia_at(p)?]))?;
                    jump = weighted.jump;
                    density.add(1.0, &weighted.contents[0].moments(on.options.ambiguous, wanted.count));
                    weighted.typical[0]
                }
                None => {
                    let uniform = medium.uniform_inertia().unwrap_or(0.0);
                    density.add(uniform, &own);
                    uniform
                }
            };
            density.add(alpha * typical, &Moments::full(wanted.count));
            density.add(-alpha * typical, &own);
            Ok((density, jump))
        })?;
        if let Some(jump) = weighed.iter().find_map(|own| own.1) {
            progress.warn(&grading::warning(&layout.domain, &jump));
        }
        let densities: Vec<Moments> = weighed.into_iter().map(|own| own.0).collect();

        let kind = |piece: usize| {
            let own = &on.pieces()[piece];
            let uniform = layout.medium_of(piece).uniform_inertia().filter(|_| own.content.is_full)?;
            Some((on.functions.on_pieces[piece].shape, own.site.level, uniform.to_bits()))
        };
        let (kinds, examples) = solver::classes((0..count).map(kind));
        let of_kind = stage.map(examples.len(), |kind| {
            let (piece, _) = examples[kind];
            Ok(mass::matrix(&on.element(piece), &densities[piece]))
        })?;
        Ok(Self { matrices: kinds.into_iter().map(|kind| of_kind[kind].clone()).collect(), densities })
    }

    /// The integral of ρ or ρ c over a piece.
    pub fn of_piece(&self, on: &Discretisation, piece: usize) -> f64 {
        self.densities[piece].fraction() * on.pieces()[piece].bounds.volume()
    }

    /// For each piece, m(x, x) of a solution.
    pub fn squares(&self, on: &Discretisation, x: &[f64]) -> Vec<f64> {
        let components = on.components();
        let of_piece = |(piece, matrix): (usize, &Packed)| {
            let numbers = on.functions.numbers(piece);
            let strand = |c: usize| numbers.iter().map(|&function| x[function as usize * components + c]).collect();
            matrix.quadratics(&(0..components).map(strand).collect::<Vec<_>>()).into_iter().sum()
        };
        self.matrices.par_iter().enumerate().map(of_piece).collect()
    }
}
