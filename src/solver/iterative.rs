//! Conjugate gradients, preconditioned by the sum of Schwarz blocks on the elements and direct solves in subspaces.

use super::operator::{Dense, MANY, Operator, classes};
use super::schwarz::schwarz;
use super::{Matrices, Packed, Pattern, Subspace, dot};
use crate::{Progress, Result};
use faer::Mat;
use rayon::prelude::*;

/// The relative error in the energy norm at which it stops.
const TOLERANCE: f64 = 1e-7;
/// The error is estimated by what so many further steps gain (Hestenes and Stiefel 1952).
const DELAY: usize = 6;
/// The blocks overlap, so a subspace counts more than one of them. From 1 to 5 it changes the steps by a tenth.
const WEIGHT: f64 = 2.0;
const CHUNK: usize = 1 << 14;

pub enum Outcome {
    /// The solution, and the steps that it took.
    Converged(Vec<f64>, usize),
    Indefinite,
    /// The steps that it took, and the relative error in the energy norm that is left.
    Stalled(usize, f64),
}

pub struct Iteration<'a> {
    pub pattern: &'a Pattern<'a>,
    /// Each element's matrices. The first is that of its volume.
    pub matrices: &'a Matrices,
    /// What that first matrix would be if the element were uncut. Those that are uncut share it.
    pub full: &'a [Packed],
    /// For each element, the nodes of its Schwarz block. Each node must be in one.
    pub blocks: &'a [&'a [u32]],
    pub subspaces: &'a [Subspace],
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.par_chunks(CHUNK).zip(b.par_chunks(CHUNK)).map(|(a, b)| dot(a, b)).collect::<Vec<_>>().into_iter().sum()
}

/// y = a y + b x.
fn combine(y: &mut [f64], a: f64, b: f64, x: &[f64]) {
    y.par_chunks_mut(CHUNK)
        .zip(x.par_chunks(CHUNK))
        .for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, x)| *y = a * *y + b * x));
}

impl Iteration<'_> {
    fn stiffness(&self) -> Operator<'_> {
        let keys =
            self.matrices.iter().zip(self.full).map(|(own, full)| super::is_uncut(own, full).then(|| full.identity()));
        let (kinds, examples) = classes(keys);
        let dense = |(e, uses): (usize, usize)| match &self.full[e] {
            full if uses >= MANY => Dense::Full(Mat::from_fn(full.size, full.size, |i, j| full.entry(i, j))),
            _ => Dense::Sum(self.matrices[e].clone()),
        };
        Operator::new(
            self.pattern.nodes,
            self.pattern.block,
            &self.pattern.elements,
            &kinds,
            examples.into_iter().map(dense).collect(),
        )
    }

    /// uᵀ K u of the volume alone. Beside the terms of stiff supports it can be tiny, and it is what users read.
    fn volume_energy(&self, u: &[f64]) -> f64 {
        let of_element = |e: usize| self.matrices[e][0].quadratic(&self.pattern.gather(e, u));
        (0..self.matrices.len()).into_par_iter().map(of_element).collect::<Vec<_>>().into_iter().sum()
    }

    pub fn solve(&self, loads: &[f64], most_steps: usize, progress: &Progress) -> Result<Outcome> {
        let scale = loads.iter().fold(0.0, |most: f64, load| most.max(load.abs()));
        if scale == 0.0 || !scale.is_finite() {
            return Ok(Outcome::Converged(loads.to_vec(), 0));
        }
        let Self { pattern, matrices, full, .. } = *self;
        let factors = self.subspaces.iter().map(|space| space.factorise(pattern, matrices, full, progress));
        let Some(factors) = factors.collect::<Result<Option<Vec<_>>>>()? else { return Ok(Outcome::Indefinite) };
        let Some(mut blocks) = schwarz(pattern, matrices, full, self.blocks, progress)? else {
            return Ok(Outcome::Indefinite);
        };
        let mut precondition = |r: &[f64], z: &mut [f64]| {
            blocks.apply(r, z);
            self.subspaces.iter().zip(&factors).for_each(|(space, factor)| space.correct(factor, WEIGHT, r, z));
        };
        let mut stiffness = self.stiffness();
        let [mut u, mut p, mut q, mut z] = [(); 4].map(|()| vec![0.0; loads.len()]);
        let mut r: Vec<f64> = loads.iter().map(|load| load / scale).collect();

        let stage = progress.stage("iterating", 100);
        // What each step adds to uᵀ K u, and takes from the square of the error.
        let (mut gains, mut volume, mut last, mut shown) = (Vec::new(), f64::INFINITY, f64::INFINITY, 0);
        let error = loop {
            precondition(&r, &mut z);
            let (product, total) = (inner(&r, &z), gains.iter().sum::<f64>());
            let recent = gains.iter().rev().take(DELAY.max(gains.len() / 10)).sum::<f64>();
            if recent <= TOLERANCE.powi(2) * total && volume.is_infinite() && !gains.is_empty() {
                volume = self.volume_energy(&u).max(1e-12 * total);
            }
            let error = if product == 0.0 { 0.0 } else { (recent / total.min(volume)).sqrt() };
            if error <= TOLERANCE || gains.len() == most_steps {
                break error;
            }
            let done = (100.0 * error.ln() / TOLERANCE.ln()) as usize;
            stage.advance(done.saturating_sub(shown))?;
            shown = shown.max(done);

            combine(&mut p, product / last, 1.0, &z);
            stiffness.apply(&p, &mut q);
            let step = product / inner(&p, &q);
            if !(step > 0.0 && step.is_finite()) {
                return Ok(Outcome::Indefinite);
            }
            combine(&mut u, 1.0, step, &p);
            combine(&mut r, 1.0, -step, &q);
            gains.push(step * product);
            last = product;
        };
        // The residual of the recurrence falls on past round-off, so the true one has the last word.
        stiffness.apply(&u, &mut r);
        combine(&mut r, -1.0, 1.0 / scale, loads);
        precondition(&r, &mut z);
        let true_error = (inner(&r, &z) / gains.iter().sum::<f64>()).sqrt();
        if error > TOLERANCE || !(0.0..1e3 * TOLERANCE).contains(&true_error) {
            return Ok(Outcome::Stalled(gains.len(), error.max(true_error)));
        }
        Ok(Outcome::Converged(u.into_iter().map(|u| u * scale).collect(), gains.len()))
    }
}
