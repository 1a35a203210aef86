//! The stiffness β that holds the prescribed values and the joints of an element.

use super::element::Element;
use super::joint::Interface;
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

/// The β of one element.
#[derive(Clone, Copy, Default)]
pub struct Betas {
    pub of_supports: f64,
    pub of_joints: f64,
}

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

    /// The β that Nitsche's method needs on a surface of an element, which has these moments.
    fn nitsche(&self, element: &Element<'_>, surface: &Moments, what: &str) -> Result<f64> {
        let volume = element.stiff_moments(self.least, surface.reach().count, self.alpha);
        let constant = trace_constant(&self.derivatives, surface, &volume).ok_or_else(|| {
            let at = text::point(&element.axes.to_model(&element.piece.bounds.centre()));
            Error::unsolvable(format!("the {what} near {at} lies on too little material to be made stable"))
                .with_help("try a greater `alpha`, a lower degree, or another grid")
        })?;
        let spread = element.grading.map_or(1.0, |grading| grading.spread);
        Ok(SAFETY * spread * element.law.peak_modulus * constant / element.jacobian())
    }

    /// For an element with these supported portions, and these joints. All share the energy of its volume.
    pub fn betas(&self, element: &Element<'_>, supports: &[&Portion<'_>], joints: &[&Interface]) -> Result<Betas> {
        let is_weak = supports.iter().any(|portion| portion.dirichlet == Dirichlet::Nitsche);
        let mut betas = Betas::default();
        if is_weak || !joints.is_empty() {
            let reach = element.ansatz.reach(0);
            let mut surface = Moments::zero(reach);
            for portion in supports.iter().filter(|_| is_weak) {
                surface.add(1.0, &portion.normal_moments()?[0]);
            }
            for joint in joints {
                joint.add_area(&mut surface, &element.piece.bounds);
            }
            betas.of_joints = self.nitsche(element, &surface, if is_weak { "support" } else { "joint" })?;
        }
        if !supports.is_empty() {
            let penalty = self.penalty * element.law.modulus / element.piece.bounds.size().min();
            betas.of_supports = if is_weak { betas.of_joints } else { penalty };
        }
        Ok(betas)
    }
}
