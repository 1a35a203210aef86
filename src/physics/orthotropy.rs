//! A solid with three planes of symmetry, in its own axes.

use super::tensor::Tensor;
use crate::error::{self, Error, Result};
use crate::geometry::{self, Vec3};
use crate::text;
use nalgebra::Matrix3;

/// The axes of ν₁₂, ν₁₃ and ν₂₃, and of the shear moduli.
const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];
/// Two directions with a smaller sine between them leave the second axis to the rounding of their digits.
const INDEPENDENT: f64 = 1e-3;

/// The three axes as columns, from the first and a direction in the plane of the first two.
pub fn frame([first, second]: [Vec3; 2]) -> Result<Matrix3<f64>> {
    let along = geometry::direction("the first of `axes`", first)?;
    let third = along.cross(&geometry::direction("the second of `axes`", second)?);
    if third.norm() < INDEPENDENT {
        let what = format!("the `axes` {} and {} are not independent", text::point(&first), text::point(&second));
        return Err(Error::input(what).with_help("give the material's first axis, and then one across it"));
    }
    let third = third.normalize();
    Ok(Matrix3::from_columns(&[along, third.cross(&along), third]))
}

pub struct Orthotropic {
    pub young: [f64; 3],
    pub poisson: [f64; 3],
    pub shear: [f64; 3],
}

impl Orthotropic {
    /// What turns the normal stresses into the normal strains.
    fn compliance(&self) -> Matrix3<f64> {
        let mut compliance = Matrix3::from_diagonal(&Vec3::from(self.young).map(f64::recip));
        for ((i, j), poisson) in PAIRS.into_iter().zip(self.poisson) {
            compliance[(i, j)] = -poisson / self.young[i];
            compliance[(j, i)] = compliance[(i, j)];
        }
        compliance
    }

    fn refusal(&self) -> Error {
        let mut why = "together, Poisson's ratios are so great that a pressure would make the material swell".into();
        for ((i, j), poisson) in PAIRS.into_iter().zip(self.poisson) {
            let limit = (self.young[i] / self.young[j]).sqrt();
            if poisson.abs() >= limit {
                let [i, j] = [i + 1, j + 1];
                why = format!("ν{i}{j} is {poisson}, but must stay below √(E{i} / E{j}) = {}", text::digits(limit, 3));
            }
        }
        Error::input(format!("the material's constants are not positive definite: {why}")).with_help(
            "`poisson` is [ν12, ν13, ν23], where ν12 is the contraction along the second axis under a pull along the \
             first; ν21 is ν12 E2 / E1",
        )
    }

    /// The weights of the [`bases`]: C₁₁, C₂₂, C₃₃, the shear moduli, and C₁₂, C₁₃, C₂₃.
    pub fn weights(&self) -> Result<[f64; 9]> {
        for k in 0..3 {
            error::positive("Young's modulus", self.young[k])?;
            error::finite("Poisson's ratio", self.poisson[k])?;
            error::positive("a shear modulus", self.shear[k])?;
        }
        let c = self.compliance().cholesky().ok_or_else(|| self.refusal())?.inverse();
        let [g12, g13, g23] = self.shear;
        Ok([c.m11, c.m22, c.m33, g12, g13, g23, c.m12, c.m13, c.m23])
    }

    /// The strain that gives a stress, both in its own axes.
    pub fn strain(&self, stress: &Matrix3<f64>) -> Matrix3<f64> {
        let mut strain = Matrix3::from_diagonal(&(self.compliance() * stress.diagonal()));
        for ((i, j), shear) in PAIRS.into_iter().zip(self.shear) {
            strain[(i, j)] = stress[(i, j)] / (2.0 * shear);
            strain[(j, i)] = strain[(i, j)];
        }
        strain
    }
}

/// The tensors that any orthotropic law with these axes is a sum of.
pub fn bases(frame: &Matrix3<f64>) -> Vec<Tensor> {
    let dyad = |i: usize, j: usize| frame.column(i) * frame.column(j).transpose();
    let square = |a: Matrix3<f64>| Tensor::of(3, |gradient| a * a.dot(gradient));
    let mut bases = Vec::from_iter((0..3).map(|i| square(dyad(i, i))));
    bases.extend(PAIRS.map(|(i, j)| square(dyad(i, j) + dyad(j, i))));
    for [a, b] in PAIRS.map(|(i, j)| [dyad(i, i), dyad(j, j)]) {
        bases.push(Tensor::of(3, |gradient| a * b.dot(gradient) + b * a.dot(gradient)));
    }
    bases
}
