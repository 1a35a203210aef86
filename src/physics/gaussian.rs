//! A heat source s with a normal distribution: f(v) += ∫ s v dV, integrated as finely as its width needs.

use super::element::Loads;
use super::medium::Medium;
use super::term::{Volume, VolumeLoad};
use crate::error::{self, Error, Result};
use crate::geometry::{self, Aabb, Axes, Vec3};
use crate::text;
use std::fmt;

/// Beyond so many σ lies 1e-10 of the power.
const TAIL: f64 = 7.0;

/// A σ below this share of the model cannot be placed in double precision.
const NARROWEST: f64 = 1e-9;

/// A heat source with a normal distribution about a point, such as a laser spot.
#[derive(Clone, Copy, Debug)]
pub struct Gaussian {
    centre: Vec3,
    sigma: f64,
    power: f64,
}

impl Gaussian {
    /// `power` is the integral over all space, so a spot on a flat surface delivers half of it.
    pub fn new(centre: impl Into<Vec3>, sigma: f64, power: f64) -> Result<Self> {
        let centre = geometry::finite_point("the centre", centre)?;
        Ok(Self { centre, sigma: error::positive("sigma", sigma)?, power: error::finite("the power", power)? })
    }

    fn density(&self, p: &Vec3) -> f64 {
        let peak = self.power / (self.sigma * std::f64::consts::TAU.sqrt()).powi(3);
        peak * (-0.5 * ((p - self.centre) / self.sigma).norm_squared()).exp()
    }

    /// The widest box that resolves it there. Farther out, a coarser one does.
    fn resolution(&self, part: &Aabb, axes: &Axes) -> Option<f64> {
        let away = part.distance(&axes.to_grid(&self.centre)) / self.sigma;
        (away < TAIL).then_some((2.0 + 0.6 * away) * self.sigma)
    }
}

impl VolumeLoad for Gaussian {
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>> {
        if self.sigma < NARROWEST * (volume.sampler.bounds().diagonal() + 1e-3 * self.centre.amax()) {
            return Err(Error::input(format!("{self} is too narrow to be placed in double precision"))
                .with_help("use a wider sigma"));
        }
        let widest = |part: &Aabb| self.resolution(part, volume.sampler.axes());
        let sampled = volume.sampler.as_finely_as(widest, &|_, p| Ok(Vec3::x() * self.density(p)))?;
        if sampled.iter().all(Option::is_none) {
            volume.progress.warn(&format!("{self} is far from the body and gives it no heat"));
        }
        volume.sampled_loads(&sampled)
    }

    fn at(&self, _medium: &Medium, p: &Vec3) -> Result<Vec3> {
        Ok(Vec3::x() * self.density(p))
    }
}

impl fmt::Display for Gaussian {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gaussian({}, {}, {})", text::point(&self.centre), text::number(self.sigma), text::number(self.power))
    }
}
