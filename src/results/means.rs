//! Means over a surface, and along a line through a wall.

use super::solution::Solution;
use crate::cells::{Facet, Footprint, SurfaceCleaning, legendre, surface};
use crate::error::{Error, Result};
use crate::geometry::{self, Aabb, Vec3};
use crate::physics::{Physics, Stress};
use crate::selection::Selector;
use crate::{Progress, text};
use nalgebra::Matrix3;

/// A line through a wall is read in so many stretches, with so many Gauss points each.
const STRETCHES: usize = 32;
const POINTS: usize = 3;

/// It may stray out of the wall by this share of its length, beyond the flaws, as it does on a round wall's chords.
const STRAY: f64 = 0.01;

/// A surface must have results on this share of its area.
const LEAST_COVER: f64 = 0.95;

/// The stress along a line through a wall, as a constant and a linear part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Linearised {
    /// The mean.
    pub membrane: Stress,
    /// The linear part at the start of the line. At its end it has the other sign.
    pub bending: Stress,
}

impl Solution {
    /// A surface, cut along the pieces.
    pub(crate) fn footprint(&self, on: &Selector, progress: &Progress) -> Result<Footprint> {
        let domain = self.answer.domain();
        let facets = surface::facets(&self.problem().body, on, progress)?;
        let facets: Vec<Facet> = facets.iter().map(|facet| facet.along(domain.axes())).collect();
        let footprint = domain.footprint(&facets, SurfaceCleaning::Auto)?;
        let area = footprint.area();
        if let Some((_, at)) = footprint.missed.filter(|(missed, _)| area < LEAST_COVER * (area + missed)) {
            return Err(Error::geometry(format!("{on} has no results near {}", domain.name_of(&at)))
                .with_help("the material there was left out, or is too thin for the integration points"));
        }
        Ok(footprint)
    }

    pub(crate) fn mean_value(&self, on: &Selector, progress: &Progress) -> Result<Vec3> {
        let answer = &*self.answer;
        let footprint = self.footprint(on, progress)?;
        let parts: Vec<(usize, &Facet)> = footprint.facets().collect();
        let sums = progress.stage("averaging", parts.len()).map(parts.len(), |k| {
            let (piece, facet) = parts[k];
            let mut sum = Vec3::zeros();
            facet.integrate(answer.on.ansatz.total_degree(), |p, weight| {
                sum += answer.value_and_gradient(piece, &p).0 * weight;
            });
            Ok(sum)
        })?;
        Ok(sums.into_iter().sum::<Vec3>() / footprint.area())
    }

    /// The mean of the displacement over the area of a surface.
    pub fn mean_displacement(&self, on: &Selector, progress: &Progress) -> Result<Vec3> {
        self.problem().physics().require(Physics::Elasticity, "mean_displacement")?;
        self.mean_value(on, progress)
    }

    /// The mean of the temperature over the area of a surface.
    pub fn mean_temperature(&self, on: &Selector, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Heat, "mean_temperature")?;
        Ok(self.mean_value(on, progress)?.x)
    }

    /// Refuses a point of a line that lies farther than `slack` outside the body.
    fn require_wall(&self, p: &Vec3, slack: f64) -> Result<()> {
        let domain = self.answer.domain();
        let on_grid = domain.axes().to_grid(p);
        let slack = slack + domain.noise()? + domain.gap_in(&Aabb::new(on_grid, on_grid));
        match domain.nearest_on_surface(&on_grid, None)? {
            Some(nearest) if (nearest - on_grid).norm() > slack && !domain.contains(&on_grid, None)? => {
                Err(Error::input(format!("the line leaves the wall at {}", text::point(p))).with_help(format!(
                    "let it run from one side to the other; the surface is at {}",
                    domain.name_of(&nearest)
                )))
            }
            _ => Ok(()),
        }
    }

    /// The membrane and bending stress on the line from one side of a wall to the other, which must stay in the body.
    pub fn linearised(&self, from: impl Into<Vec3>, to: impl Into<Vec3>) -> Result<Linearised> {
        self.problem().physics().require(Physics::Elasticity, "linearised")?;
        let from = geometry::finite_point("the start", from)?;
        let to = geometry::finite_point("the end", to)?;
        geometry::direction("the line", to - from)?;
        let mut membrane = Matrix3::zeros();
        let mut bending = Matrix3::zeros();
        // The stress jumps at a joint, and a thin layer must not fall between the points.
        let mut stops = self.answer.domain().structure.crossings([from, to])?;
        stops.extend((0..=STRETCHES).map(|stop| stop as f64 / STRETCHES as f64));
        stops.sort_by(f64::total_cmp);
        for stretch in stops.windows(2) {
            let length = stretch[1] - stretch[0];
            for &(node, weight) in legendre::gauss(POINTS) {
                let along = stretch[0] + length * (node + 1.0) / 2.0;
                let p = from.lerp(&to, along);
                self.require_wall(&p, STRAY * (to - from).norm())?;
                let part = self.stress(p)?.0 * (weight * length / 2.0);
                membrane += part;
                bending += part * (6.0 * (0.5 - along));
            }
        }
        Ok(Linearised { membrane: Stress(membrane), bending: Stress(bending) })
    }
}
