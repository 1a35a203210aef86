//! The direct solve in the range of a sparse matrix P, as a part of a preconditioner: P (Pᵀ K P)⁻¹ Pᵀ.

use super::cholesky::Cholesky;
use super::rounded::Rounded;
use rayon::prelude::*;

/// Where the body ends, functions can depend on each other. A shift keeps the factor within what single precision can hold.
pub const SHIFTS: [f64; 2] = [1e-12, 1e-10];

/// An entry of P: a node of the whole, a node of the factor, and the weight.
pub type Entry = (u32, u32, f64);

pub struct Correction {
    entries: Vec<Entry>,
    factor: Rounded,
}

impl Correction {
    pub fn new(entries: Vec<Entry>, factor: Cholesky) -> Self {
        Self { entries, factor: factor.rounded() }
    }

    /// (Pᵀ K P)⁻¹ Pᵀ r for each residual.
    fn solve(&self, residuals: &[&[f64]]) -> Vec<Vec<f64>> {
        let block = self.factor.block();
        let mut all = Vec::with_capacity(residuals.len());
        for r in residuals {
            let mut own = vec![0.0; self.factor.unknowns()];
            for &(a, b, weight) in &self.entries {
                for c in 0..block {
                    own[b as usize * block + c] += weight * r[a as usize * block + c];
                }
            }
            all.push(own);
        }
        self.factor.solve(&mut all);
        all
    }

    /// z += `scale` P `own`.
    fn prolong(&self, scale: f64, own: &[f64], z: &mut [f64]) {
        let block = self.factor.block();
        for &(a, b, weight) in &self.entries {
            for c in 0..block {
                z[a as usize * block + c] += scale * weight * own[b as usize * block + c];
            }
        }
    }
}

/// Adds `scale` times all corrections of each residual to its z. They are added in turn, so that threads change no sum's order.
pub fn add_all(corrections: &[Correction], scale: f64, residuals: &[&[f64]], zs: &mut [Vec<f64>]) {
    let solved: Vec<Vec<Vec<f64>>> = corrections.par_iter().map(|correction| correction.solve(residuals)).collect();
    zs.par_iter_mut().enumerate().for_each(|(k, z)| {
        for (correction, own) in corrections.iter().zip(&solved) {
            correction.prolong(scale, &own[k], z);
        }
    });
}
