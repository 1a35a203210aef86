//! A solution of heat as the temperatures of another problem, which has a grid of its own.

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Physics, Temperatures};
use crate::{Progress, text};
use std::sync::Arc;

impl Solution {
    /// Its temperatures with their error, for [`Problem::thermal_strain`](crate::Problem::thermal_strain) or as the start of
    /// [`Problem::transient`](crate::Problem::transient). A part is read in its namesake, if there is one.
    pub fn temperatures(&self, progress: &Progress) -> Result<Temperatures> {
        self.problem().physics().require(Physics::Heat, "temperature")?;
        let estimate = self.estimate(progress)?;
        let answer = self.answer.clone();
        let read = move |p: &Vec3, name: Option<&str>| {
            let domain = answer.domain();
            let on_grid = domain.axes().to_grid(p);
            let part = domain.structure.members.names.iter().position(|own| Some(own.as_str()) == name);
            let in_part = part.map_or(Ok(None), |part| domain.probe(&on_grid, Some(part)))?;
            match in_part.map_or_else(|| domain.probe(&on_grid, None), |found| Ok(Some(found)))? {
                Some((piece, at)) => Ok(answer.value_and_gradient(piece, &at).0.x),
                None => Err(Error::input(format!(
                    "the solution of heat does not cover the body: it has no temperature at {}",
                    text::point(p)
                ))
                .with_help("solve the heat on the same model in the same place, or on a larger one")),
            }
        };
        Ok(Temperatures::solved(Arc::new(read), estimate.value * estimate.value_scale))
    }
}
