//! Linear isotropic elasticity: its law, its conditions and its results.

use super::problem::VolumeLoad;
use super::{Action, Field, Physics, Problem, Solution};
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::selection::Selector;
use crate::{Progress, text};
use nalgebra::Matrix3;
use std::fmt;

/// Hooke's law, σ = λ tr(ε) I + 2μ ε.
pub(super) fn stress(young: f64, poisson: f64, gradient: &Matrix3<f64>) -> Matrix3<f64> {
    let mu = young / (2.0 * (1.0 + poisson));
    let lambda = 2.0 * mu * poisson / (1.0 - 2.0 * poisson);
    Matrix3::identity() * (lambda * gradient.trace()) + (gradient + gradient.transpose()) * mu
}

/// The stress tensor at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stress(pub(crate) Matrix3<f64>);

impl Stress {
    /// The components xx, yy, zz, xy, yz, xz.
    pub fn components(&self) -> [f64; 6] {
        [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|at| self.0[at])
    }

    pub(crate) const NAMES: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

    /// The von Mises equivalent stress.
    pub fn von_mises(&self) -> f64 {
        1.5f64.sqrt() * (self.0 - Matrix3::identity() * (self.0.trace() / 3.0)).norm()
    }

    /// The principal stresses, the greatest first.
    pub fn principal(&self) -> Vec3 {
        let mut values = self.0.symmetric_eigenvalues();
        values.as_mut_slice().sort_by(|a, b| b.total_cmp(a));
        values
    }
}

impl fmt::Display for Stress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("stress")?;
        Self::NAMES
            .iter()
            .zip(self.components())
            .try_for_each(|(name, value)| write!(f, " {name} {},", text::number(value)))?;
        write!(f, " von Mises {}", text::number(self.von_mises()))
    }
}

impl Problem {
    /// Linear elasticity of a model, or of a [`Pmc`], with Young's modulus and Poisson's ratio.
    pub fn elasticity(body: impl Into<Pmc>, young: f64, poisson: f64) -> Result<Self> {
        let young = error::positive("Young's modulus", young)?;
        if !(poisson > -1.0 && poisson < 0.5) {
            return Err(Error::input(format!("Poisson's ratio must lie above -1 and below 0.5, but is {poisson}"))
                .with_help(
                    "metals have about 0.3; for a nearly incompressible material, use 0.49 and a degree of 4 or more",
                ));
        }
        Ok(Self::new(body.into(), Physics::Elasticity { young, poisson }))
    }

    /// Holds a surface along the named axes, such as `"xyz"` or `"z"`.
    pub fn fix(&self, on: &Selector, axes: &str) -> Result<Self> {
        self.with(3, "fix", on, Action::Prescribe { components: components(axes)?, value: Vec3::zeros().into() })
    }

    /// Prescribes the displacement of a surface along the named axes. A later support overrides an earlier one.
    pub fn displace(&self, on: &Selector, displacement: impl Into<Field<Vec3>>, axes: &str) -> Result<Self> {
        self.with(3, "displace", on, Action::Prescribe { components: components(axes)?, value: displacement.into() })
    }

    /// A force per area.
    pub fn traction(&self, on: &Selector, traction: impl Into<Field<Vec3>>) -> Result<Self> {
        self.with(3, "traction", on, Action::Flux(traction.into()))
    }

    /// A total force, spread evenly over a surface.
    pub fn force(&self, on: &Selector, total: impl Into<Vec3>) -> Result<Self> {
        self.with(3, "force", on, Action::Total(total.into()))
    }

    /// A pressure, which pushes into the body if it is positive.
    pub fn pressure(&self, on: &Selector, pressure: impl Into<Field<f64>>) -> Result<Self> {
        self.with(3, "pressure", on, Action::Pressure(pressure.into().first_component()))
    }

    /// A force per volume.
    pub fn body_force(&self, force: impl Into<Field<Vec3>>) -> Result<Self> {
        self.with_volume_load(3, "body_force", VolumeLoad::Field(force.into()))
    }
}

fn components(axes: &str) -> Result<[bool; 3]> {
    let lower = axes.to_ascii_lowercase();
    if lower.is_empty() || lower.contains(|c| !"xyz".contains(c)) {
        return Err(Error::input(format!("`{axes}` names no axes")).with_help("write some of x, y and z, as in \"xy\""));
    }
    Ok(['x', 'y', 'z'].map(|axis| lower.contains(axis)))
}

impl Solution {
    /// The displacement at a point of the body.
    pub fn displacement(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(self.probe(3, "displacement", at.into())?.0)
    }

    /// The stress at a point of the body.
    pub fn stress(&self, at: impl Into<Vec3>) -> Result<Stress> {
        Ok(Stress(self.probe(3, "stress", at.into())?.1))
    }

    /// The longest displacement on the surface.
    pub fn max_displacement(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics.require(3, "max_displacement")?;
        Ok(self.view(progress)?.greatest(|value, _| value.norm()).0)
    }

    /// The greatest von Mises stress on the surface. At a sharp notch or the edge of a support it grows with refinement.
    pub fn max_von_mises(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics.require(3, "max_von_mises")?;
        Ok(self.view(progress)?.greatest(|_, flux| Stress(*flux).von_mises()).0)
    }
}
