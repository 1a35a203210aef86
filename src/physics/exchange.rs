//! Heat that a surface exchanges with its surroundings at a rate that no fixed matrix stands for: f(v) += ∫ q(T) v dA.
//!
//! Radiation has q = ε σ (T∞⁴ − T⁴). Convection has q = h (T∞ − T), and belongs here if h depends on the time.

use super::field::{Field, timed_among};
use super::portion::{Portion, SurfacePoint};
use super::term::{Role, SurfaceTerm};
use crate::basis::Ansatz;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::text;
use std::any::Any;
use std::sync::Arc;

#[derive(Clone)]
pub struct Exchange {
    /// The emissivity, or h.
    pub coefficient: Field<f64>,
    pub ambient: Field<f64>,
    /// Stefan and Boltzmann's constant, if it is radiation.
    pub sigma: Option<f64>,
}

/// An exchange at one point and time.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// ε σ, or h.
    pub rate: f64,
    pub ambient: f64,
    pub is_radiant: bool,
}

impl Surroundings {
    /// The heat that enters per area. Below 0 it goes on rising, so that an iteration that strays there comes back.
    pub fn inflow(&self, temperature: f64) -> f64 {
        if self.is_radiant {
            self.rate * (self.ambient.powi(4) - temperature * temperature.abs().powi(3))
        } else {
            self.rate * (self.ambient - temperature)
        }
    }

    /// By how much that falls for each kelvin.
    pub fn slope(&self, temperature: f64) -> f64 {
        if self.is_radiant { 4.0 * self.rate * temperature.abs().powi(3) } else { self.rate }
    }
}

/// A heat transfer coefficient at a point.
pub fn coefficient_at(coefficient: &Field<f64>, p: &Vec3) -> Result<f64> {
    let h = coefficient.at(p)?;
    if h < 0.0 {
        let [h, p] = [text::number(h), text::point(p)];
        return Err(Error::input(format!("the heat transfer coefficient is {h} at {p}, but cannot be negative")));
    }
    Ok(h)
}

/// The error that `what` is so cold.
pub fn below_absolute_zero(what: &str, temperature: f64) -> Error {
    Error::input(format!("{what} is {}, which is below absolute zero", text::digits(temperature, 4)))
        .with_help("with `radiation` all temperatures are absolute: add 273.15 to degrees Celsius")
}

impl Exchange {
    /// The term, if it is one. It then adds no matrix and no loads.
    pub fn of(term: &dyn SurfaceTerm) -> Option<&Self> {
        (term as &dyn Any).downcast_ref()
    }

    pub fn frozen(&self, time: f64) -> Result<Self> {
        Ok(Self { coefficient: self.coefficient.at_time(time)?, ambient: self.ambient.at_time(time)?, ..*self })
    }

    pub fn surroundings(&self, p: &Vec3) -> Result<Surroundings> {
        let ambient = self.ambient.at(p)?;
        let Some(sigma) = self.sigma else {
            return Ok(Surroundings { rate: coefficient_at(&self.coefficient, p)?, ambient, is_radiant: false });
        };
        let emissivity = self.coefficient.at(p)?;
        if !(0.0..=1.0).contains(&emissivity) {
            return Err(Error::input(format!(
                "the emissivity must lie from 0 to 1, but is {}",
                text::number(emissivity)
            )));
        }
        if ambient < 0.0 {
            return Err(below_absolute_zero("the ambient temperature", ambient));
        }
        Ok(Surroundings { rate: emissivity * sigma, ambient, is_radiant: true })
    }
}

impl SurfaceTerm for Exchange {
    fn role(&self) -> Role {
        Role::Bedding([true, false, false])
    }

    fn holds_at(&self, p: &Vec3) -> Result<bool> {
        Ok(self.surroundings(p)?.rate > 0.0)
    }

    fn timed(&self) -> Vec<Field<Vec3>> {
        timed_among([&self.coefficient, &self.ambient])
    }

    fn at_time(&self, time: f64) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(Some(Arc::new(self.frozen(time)?)))
    }

    /// T⁴ has a far higher degree, but its last terms are tiny wherever the cells resolve T.
    fn degree(&self, ansatz: &Ansatz) -> usize {
        ansatz.total_degree()
    }

    fn reaction(&self, _on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        Ok(Some(Vec3::x() * self.surroundings(&at.point)?.inflow(at.state.value.x)))
    }
}
