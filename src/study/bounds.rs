//! A bracket on a mean displacement or temperature.
//!
//! With g the unit load that measures it, and U(f) = ½ f·K⁻¹f, it is (U(f + s g) − U(f − s g)) / 2s for any s. More
//! material lowers U under any load, so the two extreme bodies enclose it. At the best s that gives the mean of their
//! two values, ± √(ΔU(f) ΔU(g)).

use super::bracket::Bracket;
use crate::analysis;
use crate::geometry::{self, Vec3};
use crate::physics::Physics;
use crate::selection::Selector;
use crate::{Progress, Result};
use std::sync::Arc;

/// The least and the greatest value that the flaws allow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The least.
    pub lower: f64,
    /// The greatest.
    pub upper: f64,
}

impl Bracket {
    fn bounds(&self, on: &Selector, direction: &Vec3, progress: &Progress) -> Result<Bounds> {
        let by_vote = self.vote.mean_value(on, progress)?.dot(direction);
        if Arc::ptr_eq(&self.inside.answer, &self.outside.answer) {
            return Ok(Bounds { lower: by_vote, upper: by_vote });
        }
        let quiet = progress.without_warnings();
        let surface = self.vote.footprint(on, &quiet)?;
        let stiff = analysis::respond(&self.inside.answer, &surface, direction, &quiet)?;
        let soft = analysis::respond(&self.outside.answer, &surface, direction, &quiet)?;
        let by_stiffness = ((soft.of_loads - stiff.of_loads).abs() * (soft.of_unit - stiff.of_unit).abs()).sqrt();
        let by_loads = (stiff.own_value - stiff.value).abs().max((soft.own_value - soft.value).abs());
        let middle = (stiff.value + soft.value) / 2.0;
        let half = by_stiffness + by_loads;
        Ok(Bounds { lower: by_vote.min(middle - half), upper: by_vote.max(middle + half) })
    }

    /// The range of a surface's mean displacement along a direction. It takes two more solves.
    ///
    /// It is a bound on this grid unless a load acts on the volume; what that adds is an estimate.
    pub fn displacement(&self, on: &Selector, direction: impl Into<Vec3>, progress: &Progress) -> Result<Bounds> {
        self.vote.problem().physics().require(Physics::Elasticity, "displacement")?;
        self.bounds(on, &geometry::direction("the direction", direction)?, progress)
    }

    /// The same for a surface's mean temperature.
    pub fn temperature(&self, on: &Selector, progress: &Progress) -> Result<Bounds> {
        self.vote.problem().physics().require(Physics::Heat, "temperature")?;
        self.bounds(on, &Vec3::x(), progress)
    }
}
