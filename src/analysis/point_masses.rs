//! The point masses of a problem: the method that states one, their weight, and their inertia.

use super::discretisation::Discretisation;
use super::problem::Problem;
use crate::Progress;
use crate::error::{self, Result};
use crate::geometry::{self, Vec3};
use crate::physics::{Affine, Loads, Physics, PointMass};
use crate::selection::Selector;
use crate::text;
use std::sync::Arc;

impl Problem {
    /// A mass at a point, by default the surface's centroid, that follows the rigid motion that fits the surface best.
    ///
    /// It does not stiffen the surface. It has weight and inertia, but no rotary inertia of its own.
    pub fn point_mass(&self, on: &Selector, mass: f64, at: Option<Vec3>) -> Result<Self> {
        let mass = error::positive("the mass", mass)?;
        let at = at.map(|at| geometry::finite_point("the point of the mass", at)).transpose()?;
        let place = at.map_or(String::new(), |at| format!(" at {}", text::point(&at)));
        let words = format!("{}{place}", text::number(mass));
        let term = PointMass { mass, at, accelerations: Vec::new() };
        self.with(Physics::Elasticity, "point_mass", words, on, term).map(Self::reweighed)
    }

    /// Gives the point masses the weight that its loads on the volume now call for.
    pub(super) fn reweighed(mut self) -> Self {
        let accelerations: Vec<Affine> = self.volume_loads.iter().filter_map(|own| own.load.acceleration()).collect();
        for condition in &mut self.conditions {
            if let Some(mass) = condition.point_mass() {
                *condition = Arc::new(condition.with_term(PointMass { accelerations: accelerations.clone(), ..*mass }));
            }
        }
        self
    }
}

/// For each point mass, its size and its loads under a force per mass.
pub fn loads_under(on: &Discretisation, acceleration: Affine, progress: &Progress) -> Result<Vec<(f64, Loads)>> {
    let mut all = Vec::new();
    for applied in &on.layout.applied {
        let Some(mass) = applied.condition.point_mass() else { continue };
        let Some(term) = applied.inertia_under(acceleration, on.layout.domain.axes())? else { continue };
        all.push((mass.mass, on.surface_loads(applied, term.as_ref(), &[], 0.0, progress)?));
    }
    Ok(all)
}
