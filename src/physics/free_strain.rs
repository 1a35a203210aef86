//! A strain ε₀ that takes no stress, as that of a change in temperature: σ = C (∇u − ε₀).
//!
//! It adds f(v) += ∫ ∇v : C ε₀ dV, and takes ∫ (C ε₀ n)·v dA wherever Nitsche's method has a traction.

use crate::cells::Polynomial;
use crate::geometry::Vec3;
use nalgebra::Matrix3;

/// One stretch: a fixed tensor times a polynomial.
#[derive(Clone)]
pub struct Stretch {
    /// Like a gradient, it has the model's components along the grid's axes.
    pub tensor: Matrix3<f64>,
    /// On the piece's material.
    pub size: Polynomial,
    /// In the rest of the cell, where that would go wild, a linear one stands for it.
    pub beyond: Polynomial,
}

/// That of one piece.
#[derive(Clone)]
pub struct FreeStrain {
    pub stretches: Vec<Stretch>,
    /// The greatest strain in the piece, the most by which the polynomials miss it, and the error that it came with.
    pub greatest: f64,
    pub misfit: f64,
    pub doubt: f64,
}

impl FreeStrain {
    /// At a point of the reference cube.
    pub fn at(&self, local: &Vec3) -> Matrix3<f64> {
        self.stretches.iter().map(|stretch| stretch.tensor * stretch.size.at(local)).sum()
    }

    pub fn degree(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.size.degree()).max().unwrap_or(0)
    }
}
