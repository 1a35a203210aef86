//! Steady heat conduction: its conditions and its results.

use super::problem::VolumeLoad;
use super::{Action, Field, Physics, Problem, Solution};
use crate::error::{self, Result};
use crate::geometry::{self, Vec3};
use crate::membership::Pmc;
use crate::selection::Selector;
use crate::{Progress, text};
use std::fmt;

/// A heat source with a normal distribution about a point, such as a laser spot.
#[derive(Clone, Copy, Debug)]
pub struct Gaussian {
    pub(super) centre: Vec3,
    pub(super) sigma: f64,
    power: f64,
}

impl Gaussian {
    /// `power` is the integral over all space, so a spot on a flat surface delivers half of it.
    pub fn new(centre: impl Into<Vec3>, sigma: f64, power: f64) -> Result<Self> {
        let centre = geometry::finite_point("the centre", centre)?;
        Ok(Self { centre, sigma: error::positive("sigma", sigma)?, power: error::finite("the power", power)? })
    }

    pub(super) fn density(&self, p: &Vec3) -> f64 {
        let peak = self.power / (self.sigma * std::f64::consts::TAU.sqrt()).powi(3);
        peak * (-0.5 * ((p - self.centre) / self.sigma).norm_squared()).exp()
    }
}

impl fmt::Display for Gaussian {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gaussian({}, {}, {})", text::point(&self.centre), text::number(self.sigma), text::number(self.power))
    }
}

impl Problem {
    /// Steady heat conduction in a model, or in a [`Pmc`]. A surface with no condition is insulated.
    pub fn heat(body: impl Into<Pmc>, conductivity: f64) -> Result<Self> {
        Ok(Self::new(body.into(), Physics::Heat { conductivity: error::positive("the conductivity", conductivity)? }))
    }

    /// Prescribes the temperature of a surface. A later one overrides an earlier one.
    pub fn temperature(&self, on: &Selector, temperature: impl Into<Field<f64>>) -> Result<Self> {
        let value = temperature.into().first_component();
        self.with(1, "temperature", on, Action::Prescribe { components: [true, false, false], value })
    }

    /// The heat that enters through a surface, per area.
    pub fn flux(&self, on: &Selector, inward: impl Into<Field<f64>>) -> Result<Self> {
        self.with(1, "flux", on, Action::Flux(inward.into().first_component()))
    }

    /// Lets `coefficient` × (`ambient` − T) enter through a surface, per area.
    pub fn convection(
        &self,
        on: &Selector,
        coefficient: impl Into<Field<f64>>,
        ambient: impl Into<Field<f64>>,
    ) -> Result<Self> {
        let (coefficient, ambient) = (coefficient.into().first_component(), ambient.into().first_component());
        coefficient.constant().map(|h| error::positive("the heat transfer coefficient", h.x)).transpose()?;
        self.with(1, "convection", on, Action::Convection { coefficient, ambient })
    }

    /// The heat that is made per volume.
    pub fn source(&self, per_volume: impl Into<Field<f64>>) -> Result<Self> {
        self.with_volume_load(1, "source", VolumeLoad::Field(per_volume.into().first_component()))
    }

    /// A source that is integrated as finely as its width needs, whatever the grid.
    pub fn gaussian_source(&self, source: Gaussian) -> Result<Self> {
        self.with_volume_load(1, "source", VolumeLoad::Gaussian(source))
    }
}

impl Solution {
    /// The temperature at a point of the body.
    pub fn temperature(&self, at: impl Into<Vec3>) -> Result<f64> {
        Ok(self.probe(1, "temperature", at.into())?.0.x)
    }

    /// The heat flux −k ∇T at a point of the body.
    pub fn flux(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(-self.probe(1, "flux", at.into())?.1.row(0).transpose())
    }

    /// The highest temperature, on the surface or within.
    pub fn max_temperature(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics.require(1, "max_temperature")?;
        Ok(self.hottest(progress)?.0)
    }
}
