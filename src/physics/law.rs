//! The two physics, and the linear law that turns a gradient into a flux.

use crate::error::{self, Error, Result};
use crate::geometry::{self, Axes, Vec3};
use crate::text;
use nalgebra::Matrix3;
use std::fmt;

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

/// An entry of C. A place `[c, i]` stands for component c along axis i.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub flux: [usize; 2],
    pub gradient: [usize; 2],
    pub modulus: f64,
}

/// A linear material law, as its tensor C.
#[derive(Clone, PartialEq)]
pub struct Law {
    pub physics: Physics,
    /// The entries that are not 0.
    pub tensor: Vec<Entry>,
    /// The unit of the penalty: Young's modulus, or the conductivity.
    pub modulus: f64,
    /// The least c with |(C ∇u) n|² ≤ c ∇u : C ∇u for any unit n.
    pub peak_modulus: f64,
    description: String,
}

impl Law {
    /// Hooke's law, σ = λ tr(ε) I + 2μ ε.
    pub fn hooke(young: f64, poisson: f64) -> Result<Self> {
        let young = error::positive("Young's modulus", young)?;
        if !(poisson > -1.0 && poisson < 0.5) {
            let help =
                "metals have about 0.3; for a nearly incompressible material, use 0.49 and a degree of 4 or more";
            return Err(Error::input(format!("Poisson's ratio must lie above -1 and below 0.5, but is {poisson}"))
                .with_help(help));
        }
        let mu = young / (2.0 * (1.0 + poisson));
        let lambda = 2.0 * mu * poisson / (1.0 - 2.0 * poisson);
        let stress = |gradient: &Matrix3<f64>| {
            Matrix3::identity() * (lambda * gradient.trace()) + (gradient + gradient.transpose()) * mu
        };
        let description = format!("young {} and poisson {}", text::number(young), text::number(poisson));
        Ok(Self::new(Physics::Elasticity, young, description, stress))
    }

    /// Fourier's law, −q = k ∇T.
    pub fn fourier(conductivity: f64) -> Result<Self> {
        let conductivity = error::positive("the conductivity", conductivity)?;
        let description = format!("conductivity {}", text::number(conductivity));
        Ok(Self::new(Physics::Heat, conductivity, description, |gradient| gradient * conductivity))
    }

    fn new(physics: Physics, modulus: f64, description: String, flux: impl Fn(&Matrix3<f64>) -> Matrix3<f64>) -> Self {
        let places = || (0..physics.components()).flat_map(|c| (0..3).map(move |i| [c, i]));
        let mut tensor = Vec::new();
        for [d, j] in places() {
            let mut unit_gradient = Matrix3::zeros();
            unit_gradient[(d, j)] = 1.0;
            let response = flux(&unit_gradient);
            for [c, i] in places().filter(|&[c, i]| response[(c, i)] != 0.0) {
                tensor.push(Entry { flux: [c, i], gradient: [d, j], modulus: response[(c, i)] });
            }
        }
        Self { physics, peak_modulus: peak_modulus(&tensor, modulus), tensor, modulus, description }
    }

    /// The law for gradients and fluxes whose directions are along other axes. Their components stay as they are.
    pub fn along(&self, axes: &Axes) -> Self {
        if !axes.are_turned() {
            return self.clone();
        }
        let turn = axes.matrix();
        let flux = |gradient: &Matrix3<f64>| self.flux(&(gradient * turn.transpose())) * turn;
        Self::new(self.physics, self.modulus, self.description.clone(), flux)
    }

    /// Poisson's ratio; 0 for heat.
    pub fn poisson(&self) -> f64 {
        let stress = self.flux(&Matrix3::from_diagonal(&Vec3::x()));
        stress.m22 / (stress.m11 + stress.m22)
    }

    /// The strain that gives a stress.
    pub fn strain(&self, stress: &Matrix3<f64>) -> Matrix3<f64> {
        let poisson = self.poisson();
        (stress * (1.0 + poisson) - Matrix3::identity() * (poisson * stress.trace())) / self.modulus
    }

    /// C ∇u, where row c of `gradient` is the gradient of component c.
    pub fn flux(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        let mut flux = Matrix3::zeros();
        for &Entry { flux: [c, i], gradient: [d, j], modulus } in &self.tensor {
            flux[(c, i)] += modulus * gradient[(d, j)];
        }
        flux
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

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}
