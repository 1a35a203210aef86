//! The stiffness β that holds the prescribed values of an element.

use super::portion::{Dirichlet, Portion};
use crate::basis::{Ansatz, Shape};
use crate::cells::{Ambiguous, Moments};
use crate::error::{Error, Result};
use crate::{solver, text};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, Par};

/// Nitsche's form is coercive once β exceeds the modulus times the trace constant. It gets this multiple of that.
const SAFETY: f64 = 2.0;

/// Moments have a round-off that a fictitious domain weaker than this no longer covers.
const LEAST_ALPHA: f64 = 1e-12;

/// The 16th root of the Frobenius norm of a 16th power is above the largest eigenvalue, by under a quarter.
const SQUARINGS: i32 = 4;

pub struct Stabiliser {
    /// Spans the derivatives of the shape functions.
    derivatives: Shape,
    /// Nitsche's terms are made stable for the material that this leaves.
    least: Ambiguous,
    alpha: f64,
    penalty: f64,
}

fn bound_on_eigenvalues(mut matrix: Mat<f64>) -> f64 {
    let mut bound = 1.0;
    let mut square = Mat::zeros(matrix.nrows(), matrix.ncols());
    for k in 0..=SQUARINGS {
        let norm = matrix.norm_l2().max(f64::MIN_POSITIVE);
        bound *= norm.powf(0.5f64.powi(k));
        matrix *= faer::Scale(1.0 / norm);
        if k < SQUARINGS {
            matmul(&mut square, Accum::Replace, &matrix, &matrix, 1.0, Par::Seq);
            std::mem::swap(&mut matrix, &mut square);
        }
    }
    bound
}

/// A tight Λ with ∫ q² over `surface` ≤ Λ ∫ q² over `volume`, for all q in `space`. None if `volume` is not definite.
fn trace_constant(space: &Shape, surface: &Moments, volume: &Moments) -> Option<f64> {
    let gram = |moments: &Moments| {
        let entries = space.pair_integrals(moments, [None; 2]);
        Mat::from_fn(space.len(), space.len(), |a, b| entries[b * space.len() + a])
    };
    let mut factor = gram(volume);
    if !solver::cholesky_in_place(factor.as_mut()) {
        return None;
    }
    let mut matrix = gram(surface);
    solve_lower_triangular_in_place(factor.as_ref(), matrix.as_mut(), Par::Seq);
    solve_lower_triangular_in_place(factor.as_ref(), matrix.as_mut().transpose_mut(), Par::Seq);
    Some(bound_on_eigenvalues(matrix))
}

impl Stabiliser {
    pub fn new(ansatz: &Ansatz, least: Ambiguous, alpha: f64, penalty: f64) -> Self {
        Self { derivatives: ansatz.derivative_space(), least, alpha: alpha.max(LEAST_ALPHA), penalty }
    }

    /// β for the element that has these supported portions; 0 if there are none.
    pub fn beta(&self, supports: &[&Portion<'_>]) -> Result<f64> {
        let Some(first) = supports.first() else { return Ok(0.0) };
        let element = first.element;
        if first.dirichlet == Dirichlet::Penalty {
            return Ok(self.penalty * element.law.modulus / element.piece.bounds.size().min());
        }
        let reach = element.ansatz.reach(0);
        let mut surface = Moments::zero(reach);
        for portion in supports {
            surface.add(1.0, &portion.normal_moments()?[0]);
        }
        let volume = element.piece.content.moments(self.least, reach.count).with_fictitious(self.alpha);
        let constant = trace_constant(&self.derivatives, &surface, &volume).ok_or_else(|| {
            let at = text::point(&element.axes.to_model(&element.piece.bounds.centre()));
            Error::unsolvable(format!("the support near {at} lies on too little material to be made stable"))
                .with_help("try a greater `alpha`, a lower degree, or another grid")
        })?;
        Ok(SAFETY * element.law.peak_modulus * constant / element.jacobian())
    }
}
