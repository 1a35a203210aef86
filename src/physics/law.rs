//! The two physics, and the linear law that turns a gradient into a flux.

use super::tensor::{Entry, Tensor};
use crate::error::{self, Error, Result};
use crate::geometry::{self, Axes, Vec3};
use nalgebra::Matrix3;

/// The stiffest direction of a material is looked for among the axes and so many others.
const DIRECTIONS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Physics {
    Elasticity,
    Heat,
}

impl Physics {
    /// The unknowns of each shape function.
    pub fn components(self) -> usize {
        match self {
            Self::Elasticity => 3,
            Self::Heat => 1,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Elasticity => "elasticity",
            Self::Heat => "heat",
        }
    }

    /// Refuses `method`, which belongs to the physics `needed`, unless this is that one.
    pub fn require(self, needed: Self, method: &str) -> Result<()> {
        if self == needed {
            return Ok(());
        }
        let (conditions, results) = match self {
            Self::Elasticity => ("fix, slide, force, pressure, gravity and more", "displacement and stress"),
            Self::Heat => ("temperature, flux, power, convection and source", "temperature and flux"),
        };
        Err(Error::input(format!("`{method}` belongs to {}, but this is a problem of {}", needed.name(), self.name()))
            .with_help(format!("{} has the conditions {conditions}, and the results {results}", self.name())))
    }
}

/// A solution at a point.
#[derive(Clone, Copy)]
pub struct State {
    /// The displacement, or the temperature as the first component.
    pub value: Vec3,
    /// C ∇u: the stress, or minus the heat flux as the first row.
    pub flux: Matrix3<f64>,
}

/// A linear material law that is the same at every point.
#[derive(Clone, PartialEq)]
pub struct Law {
    pub physics: Physics,
    pub tensor: Tensor,
    /// The unit of the penalty: Young's modulus or the conductivity, or a mean of them over the directions.
    pub modulus: f64,
    /// The least c with |(C ∇u) n|² ≤ c ∇u : C ∇u for any unit n.
    pub peak_modulus: f64,
    /// Poisson's ratio of an isotropic solid, and else 0.
    pub poisson: f64,
}

/// Refuses the constants of an isotropic solid unless they are positive definite.
pub fn check_isotropic(young: f64, poisson: f64) -> Result<()> {
    error::positive("Young's modulus", young)?;
    if poisson > -1.0 && poisson < 0.5 {
        return Ok(());
    }
    let help = "metals have about 0.3; for a nearly incompressible material, use 0.49 and a degree of 4 or more";
    Err(Error::input(format!("Poisson's ratio must lie above -1 and below 0.5, but is {poisson}")).with_help(help))
}

impl Law {
    /// Hooke's law, σ = λ tr(ε) I + 2μ ε.
    pub fn hooke(young: f64, poisson: f64) -> Result<Self> {
        check_isotropic(young, poisson)?;
        let mu = young / (2.0 * (1.0 + poisson));
        let lambda = 2.0 * mu * poisson / (1.0 - 2.0 * poisson);
        let stress = |gradient: &Matrix3<f64>| {
            Matrix3::identity() * (lambda * gradient.trace()) + (gradient + gradient.transpose()) * mu
        };
        Ok(Self { poisson, ..Self::new(Physics::Elasticity, young, Tensor::of(3, stress)) })
    }

    /// Fourier's law, −q = k ∇T.
    pub fn fourier(conductivity: f64) -> Result<Self> {
        let conductivity = error::positive("the conductivity", conductivity)?;
        Ok(Self::new(Physics::Heat, conductivity, Tensor::of(1, |gradient| gradient * conductivity)))
    }

    pub fn new(physics: Physics, modulus: f64, tensor: Tensor) -> Self {
        Self { physics, peak_modulus: peak_modulus(&tensor.entries, modulus), tensor, modulus, poisson: 0.0 }
    }

    /// The law for gradients and fluxes whose directions are along other axes. Their components stay as they are.
    pub fn along(&self, axes: &Axes) -> Self {
        Self { tensor: self.tensor.along(axes), ..*self }
    }

    /// C ∇u, where row c of `gradient` is the gradient of component c.
    pub fn flux(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        self.tensor.flux(gradient)
    }
}

/// The greatest eigenvalue of n·C·n over the unit vectors n. Dividing by `unit` keeps the numbers in range.
fn peak_modulus(tensor: &[Entry], unit: f64) -> f64 {
    let on_hemisphere = |k: usize| {
        let (height, turn) = geometry::evenly_spread(k);
        let (sin, cos) = geometry::sin_cos_degrees(360.0 * turn);
        let radius = (1.0 - height * height).sqrt();
        Vec3::new(radius * cos, radius * sin, height)
    };
    let mut peak = 0f64;
    for n in [Vec3::x(), Vec3::y(), Vec3::z()].into_iter().chain((0..DIRECTIONS).map(on_hemisphere)) {
        let mut acoustic = Matrix3::<f64>::zeros();
        for &Entry { flux: [c, i], gradient: [d, j], modulus } in tensor {
            acoustic[(c, d)] += n[i] * (modulus / unit) * n[j];
        }
        if !acoustic.iter().all(|entry| entry.is_finite()) {
            return f64::INFINITY;
        }
        peak = peak.max(acoustic.symmetric_eigenvalues().max());
    }
    peak * unit
}
