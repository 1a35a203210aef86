//! Conjugate gradients, preconditioned by the sum of Schwarz blocks on the elements and direct solves in subspaces.
//!
//! A step is bound by reading the matrices, so the right sides take their steps together. They share nothing else.

use super::correction::{self, Correction};
use super::kernels::dot;
use super::operator::Operator;
use super::packed::{Matrices, Packed};
use super::patch::{self, Patch};
use super::pattern::Pattern;
use super::product;
use super::schwarz::schwarz;
use super::subspace::Subspace;
use crate::{Progress, Result};

use rayon::prelude::*;

/// The relative error in the energy norm at which it stops.
const TOLERANCE: f64 = 1e-7;
/// The error that the true residual may show. It is a rougher measure, and has round-off in it.
const TRUE_TOLERANCE: f64 = 1e3 * TOLERANCE;
/// The error is estimated by what so many further steps gain (Hestenes and Stiefel 1952).
const DELAY: usize = 6;
/// A slow iteration gains little in a few steps, so the delay is at least one in so many of its steps.
const STEPS_A_DELAY: usize = 10;
/// The volume's energy counts as at least this share of the whole. A body that only moves has none to compare with.
const LEAST_VOLUME_SHARE: f64 = 1e-12;
/// The blocks overlap, so a subspace counts more than one of them. From 1 to 5 it changes the steps by a tenth.
const WEIGHT: f64 = 2.0;
/// The entries of a vector in a thread's task. It is fixed, so that threads change no sum's order.
const CHUNK: usize = 1 << 14;

pub enum Outcome {
    /// The solution for each right side, and the most steps that one took.
    Converged(Vec<Vec<f64>>, usize),
    Indefinite,
    /// The most steps that a right side took, and the greatest relative error in the energy norm that is left.
    Stalled(usize, f64),
}

pub struct Iteration<'a> {
    pub pattern: &'a Pattern<'a>,
    /// Each element's matrices. The first is that of its volume.
    pub matrices: &'a Matrices,
    /// What that first matrix would be if the element were uncut. Those that are uncut share it.
    pub full: &'a [Packed],
    /// For each element, the nodes of its Schwarz block. Each node must be in one, or in a patch.
    pub blocks: &'a [&'a [u32]],
    pub patches: &'a [Patch],
    pub coarse: &'a Subspace,
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    let parts: Vec<f64> = a.par_chunks(CHUNK).zip(b.par_chunks(CHUNK)).map(|(a, b)| dot(a, b)).collect();
    parts.into_iter().sum()
}

/// y = a y + b x.
fn combine(y: &mut [f64], a: f64, b: f64, x: &[f64]) {
    y.par_chunks_mut(CHUNK).zip(x.par_chunks(CHUNK)).for_each(|(y, x)| {
        for (y, x) in y.iter_mut().zip(x) {
            *y = a * *y + b * x;
        }
    });
}

struct Preconditioner<'a> {
    blocks: Operator<'a>,
    corrections: Vec<Correction>,
}

impl Preconditioner<'_> {
    /// z = M⁻¹ r for each case.
    fn apply(&mut self, cases: &[Case], zs: &mut [Vec<f64>]) {
        let residuals: Vec<&[f64]> = cases.iter().map(|case| &case.r[..]).collect();
        self.blocks.apply(&residuals, zs);
        correction::add_all(&self.corrections, WEIGHT, &residuals, zs);
    }
}

/// The conjugate gradients of one right side.
struct Case {
    /// Its place among the right sides.
    index: usize,
    /// The greatest load, which all are divided by so that no product overflows.
    scale: f64,
    /// The solution.
    u: Vec<f64>,
    /// The residual.
    r: Vec<f64>,
    /// The direction of search.
    p: Vec<f64>,
    /// rᵀ z when that direction was chosen.
    product: f64,
    /// What each step adds to uᵀ K u, and takes from the square of the error.
    gains: Vec<f64>,
    /// uᵀ K u of the volume alone, once u is near enough to tell.
    volume: Option<f64>,
    /// The estimate of the relative error in the energy norm.
    error: f64,
}

impl Case {
    /// None if the loads are zero or infinite, and so their own answer.
    fn new(index: usize, loads: &[f64]) -> Option<Self> {
        let scale = loads.iter().fold(0.0, |most: f64, load| most.max(load.abs()));
        (scale > 0.0 && scale.is_finite()).then(|| Self {
            index,
            scale,
            u: vec![0.0; loads.len()],
            r: loads.iter().map(|load| load / scale).collect(),
            p: vec![0.0; loads.len()],
            product: f64::INFINITY,
            gains: Vec::new(),
            volume: None,
            error: 1.0,
        })
    }

    /// uᵀ K u.
    fn energy(&self) -> f64 {
        self.gains.iter().sum()
    }

    /// The square of the error that it had a few steps ago.
    fn recent_gain(&self) -> f64 {
        let delay = DELAY.max(self.gains.len() / STEPS_A_DELAY);
        self.gains.iter().rev().take(delay).sum()
    }

    /// Whether it has just converged as measured by the whole energy.
    fn needs_volume(&self) -> bool {
        self.volume.is_none() && !self.gains.is_empty() && self.recent_gain() <= TOLERANCE.powi(2) * self.energy()
    }

    fn estimate_error(&mut self) {
        let energy = self.energy().min(self.volume.unwrap_or(f64::INFINITY));
        self.error = (self.recent_gain() / energy).sqrt();
    }

    /// Chooses the next direction from the preconditioned residual.
    fn turn(&mut self, z: &[f64]) {
        let product = inner(&self.r, z);
        if product == 0.0 {
            // No residual is left, so the steps that would confirm the estimate cannot be taken.
            self.error = 0.0;
        }
        combine(&mut self.p, product / self.product, 1.0, z);
        self.product = product;
    }

    /// Goes to the least energy along p, given q = K p. False if there is none, as the matrix is not definite.
    fn advance(&mut self, q: &[f64]) -> bool {
        let step = self.product / inner(&self.p, q);
        if !(step > 0.0 && step.is_finite()) {
            return false;
        }
        combine(&mut self.u, 1.0, step, &self.p);
        combine(&mut self.r, 1.0, -step, q);
        self.gains.push(step * self.product);
        true
    }
}

impl Iteration<'_> {
    /// Solves for each right side in `loads`, in at most `most_steps` steps.
    pub fn solve(&self, loads: &[Vec<f64>], most_steps: usize, progress: &Progress) -> Result<Outcome> {
        let mut running: Vec<Case> = loads.iter().enumerate().filter_map(|(k, loads)| Case::new(k, loads)).collect();
        if running.is_empty() {
            return Ok(Outcome::Converged(loads.to_vec(), 0));
        }
        let Some(mut preconditioner) = self.preconditioner(progress)? else { return Ok(Outcome::Indefinite) };
        let mut stiffness = product::operator(self.pattern, self.pattern.block, self.matrices);
        // For each case, first z = M⁻¹ r and then q = K p.
        let mut images: Vec<Vec<f64>> = running.iter().map(|case| vec![0.0; case.r.len()]).collect();
        let mut stopped = Vec::new();

        let stage = progress.stage("iterating", 100);
        let mut shown = 0;
        let mut steps = 0;
        while !running.is_empty() && steps < most_steps {
            let zs = &mut images[..running.len()];
            preconditioner.apply(&running, zs);
            for (case, z) in running.iter_mut().zip(zs) {
                case.turn(z);
            }
            stopped.extend(running.extract_if(.., |case| case.error <= TOLERANCE));
            if running.is_empty() {
                break;
            }

            let qs = &mut images[..running.len()];
            let directions: Vec<&[f64]> = running.iter().map(|case| &case.p[..]).collect();
            stiffness.apply(&directions, qs);
            for (case, q) in running.iter_mut().zip(qs) {
                if !case.advance(q) {
                    return Ok(Outcome::Indefinite);
                }
            }
            steps += 1;

            self.measure_volumes(&mut running);
            running.iter_mut().for_each(Case::estimate_error);
            let worst = running.iter().map(|case| case.error).fold(0.0, f64::max);
            stopped.extend(running.extract_if(.., |case| case.error <= TOLERANCE));

            let percent = (100.0 * worst.max(TOLERANCE).ln() / TOLERANCE.ln()) as usize;
            stage.advance(percent.saturating_sub(shown))?;
            shown = shown.max(percent);
        }
        stopped.append(&mut running);

        if let Some(error) = error_left(&mut stopped, loads, &mut stiffness, &mut preconditioner, images) {
            return Ok(Outcome::Stalled(steps, error));
        }
        let mut solutions = loads.to_vec();
        for case in stopped {
            solutions[case.index] = case.u.into_iter().map(|u| u * case.scale).collect();
        }
        Ok(Outcome::Converged(solutions, steps))
    }

    /// None if a part of it is not definite.
    fn preconditioner(&self, progress: &Progress) -> Result<Option<Preconditioner<'_>>> {
        // The largest factor comes first, while the others take no room yet.
        let mut corrections = vec![self.coarse.factorise(self.pattern, self.matrices, self.full, progress)?];
        let quiet = progress.silenced();
        let stage = progress.stage("factorising patches", self.patches.len());
        for wave in patch::waves(self.patches.iter().map(|patch| patch.dissection.bytes())) {
            let patches = &self.patches[wave];
            corrections
                .extend(stage.map(patches.len(), |k| patches[k].factorise(self.pattern, self.matrices, &quiet))?);
        }
        drop(stage);
        let Some(corrections) = corrections.into_iter().collect() else { return Ok(None) };
        let blocks = schwarz(self.pattern, self.matrices, self.full, self.blocks, progress)?;
        Ok(blocks.map(|blocks| Preconditioner { blocks, corrections }))
    }

    /// Finds uᵀ K u of the volume alone for the cases that are ready for it.
    /// Beside the terms of stiff supports it can be tiny, and it is what users read.
    fn measure_volumes(&self, cases: &mut [Case]) {
        let ready: Vec<&mut Case> = cases.iter_mut().filter(|case| case.needs_volume()).collect();
        if ready.is_empty() {
            return;
        }
        let of_element = |e: usize| {
            let locals: Vec<Vec<f64>> = ready.iter().map(|case| self.pattern.gather(e, &case.u)).collect();
            self.matrices[e][0].quadratics(&locals)
        };
        let energies: Vec<Vec<f64>> = (0..self.matrices.len()).into_par_iter().map(of_element).collect();
        for (k, case) in ready.into_iter().enumerate() {
            let volume: f64 = energies.iter().map(|of_element| of_element[k]).sum();
            case.volume = Some(volume.max(LEAST_VOLUME_SHARE * case.energy()));
        }
    }
}

/// The greatest error of the cases that have not converged, if there are any.
/// The residual of the recurrence falls on past round-off, so the true one has the last word.
fn error_left(
    cases: &mut [Case],
    loads: &[Vec<f64>],
    stiffness: &mut Operator<'_>,
    preconditioner: &mut Preconditioner<'_>,
    mut images: Vec<Vec<f64>>,
) -> Option<f64> {
    let solutions: Vec<&[f64]> = cases.iter().map(|case| &case.u[..]).collect();
    stiffness.apply(&solutions, &mut images);
    for (case, forces) in cases.iter_mut().zip(&mut images) {
        std::mem::swap(&mut case.r, forces);
        combine(&mut case.r, -1.0, 1.0 / case.scale, &loads[case.index]);
    }
    preconditioner.apply(cases, &mut images);
    let mut errors = Vec::new();
    for (case, z) in cases.iter().zip(&images) {
        let true_error = (inner(&case.r, z) / case.energy()).sqrt();
        if case.error > TOLERANCE || !(0.0..TRUE_TOLERANCE).contains(&true_error) {
            errors.push(case.error.max(true_error));
        }
    }
    errors.into_iter().reduce(f64::max)
}
