//! The methods that state a problem. Each checks its values, and adds one term of `physics`.

use super::problem::Problem;
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::physics::Physics::{Elasticity, Heat};
use crate::physics::{
    Components, Convection, Field, Force, Gaussian, HeatFlux, Law, Pressure, Support, Traction, VolumeDensity,
};
use crate::selection::Selector;

fn components(axes: &str) -> Result<Components> {
    let lower = axes.to_ascii_lowercase();
    if lower.is_empty() || lower.contains(|c| !"xyz".contains(c)) {
        return Err(Error::input(format!("`{axes}` names no axes")).with_help("write some of x, y and z, as in \"xy\""));
    }
    Ok(['x', 'y', 'z'].map(|axis| lower.contains(axis)))
}

impl Problem {
    /// Linear elasticity of a model, or of a [`Pmc`], with Young's modulus and Poisson's ratio.
    pub fn elasticity(body: impl Into<Pmc>, young: f64, poisson: f64) -> Result<Self> {
        Ok(Self::new(body.into(), Law::hooke(young, poisson)?))
    }

    /// The problem whose material fails at this von Mises stress, which gives its solutions a safety factor.
    pub fn with_strength(&self, strength: f64) -> Result<Self> {
        self.physics().require(Elasticity, "strength")?;
        Ok(Self { strength: Some(error::positive("the strength", strength)?), ..self.clone() })
    }

    /// Holds a surface along the named axes, such as `"xyz"` or `"z"`.
    pub fn fix(&self, on: &Selector, axes: &str) -> Result<Self> {
        let value = Vec3::zeros().into();
        self.with(Elasticity, "fix", on, Support { physics: Elasticity, components: components(axes)?, value })
    }

    /// Prescribes the displacement of a surface along the named axes. A later support overrides an earlier one.
    pub fn displace(&self, on: &Selector, displacement: impl Into<Field<Vec3>>, axes: &str) -> Result<Self> {
        let value = displacement.into().checked("displace")?;
        self.with(Elasticity, "displace", on, Support { physics: Elasticity, components: components(axes)?, value })
    }

    /// A force per area.
    pub fn traction(&self, on: &Selector, traction: impl Into<Field<Vec3>>) -> Result<Self> {
        self.with(Elasticity, "traction", on, Traction(traction.into().checked("traction")?))
    }

    /// A total force, spread evenly over a surface.
    pub fn force(&self, on: &Selector, total: impl Into<Vec3>) -> Result<Self> {
        let total = total.into();
        Field::from(total).checked("force")?;
        self.with(Elasticity, "force", on, Force(total))
    }

    /// A pressure, which pushes into the body if it is positive.
    pub fn pressure(&self, on: &Selector, pressure: impl Into<Field<f64>>) -> Result<Self> {
        self.with(Elasticity, "pressure", on, Pressure(pressure.into().checked("pressure")?))
    }

    /// A force per volume.
    pub fn body_force(&self, force: impl Into<Field<Vec3>>) -> Result<Self> {
        self.with_volume_load(Elasticity, "body_force", VolumeDensity(force.into().checked("body_force")?))
    }

    /// Steady heat conduction in a model, or in a [`Pmc`]. A surface with no condition is insulated.
    pub fn heat(body: impl Into<Pmc>, conductivity: f64) -> Result<Self> {
        Ok(Self::new(body.into(), Law::fourier(conductivity)?))
    }

    /// Prescribes the temperature of a surface. A later one overrides an earlier one.
    pub fn temperature(&self, on: &Selector, temperature: impl Into<Field<f64>>) -> Result<Self> {
        let value = temperature.into().checked("temperature")?.first_component();
        self.with(Heat, "temperature", on, Support { physics: Heat, components: [true, false, false], value })
    }

    /// The heat that enters through a surface, per area.
    pub fn flux(&self, on: &Selector, inward: impl Into<Field<f64>>) -> Result<Self> {
        self.with(Heat, "flux", on, HeatFlux(inward.into().checked("flux")?))
    }

    /// Lets `coefficient` × (`ambient` − T) enter through a surface, per area.
    pub fn convection(
        &self,
        on: &Selector,
        coefficient: impl Into<Field<f64>>,
        ambient: impl Into<Field<f64>>,
    ) -> Result<Self> {
        let coefficient = coefficient.into();
        if let Some(h) = coefficient.constant() {
            error::positive("the heat transfer coefficient", h)?;
        }
        self.with(Heat, "convection", on, Convection { coefficient, ambient: ambient.into().checked("convection")? })
    }

    /// The heat that is made per volume.
    pub fn source(&self, per_volume: impl Into<Field<f64>>) -> Result<Self> {
        self.with_volume_load(Heat, "source", VolumeDensity(per_volume.into().checked("source")?.first_component()))
    }

    /// A source that is integrated as finely as its width needs, whatever the grid.
    pub fn gaussian_source(&self, source: Gaussian) -> Result<Self> {
        self.with_volume_load(Heat, "source", source)
    }
}
