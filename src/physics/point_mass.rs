//! A mass m at a point that follows the rigid motion that fits a surface best: m(u, v) += m Σ gₖ(u) gₖ(v).
//!
//! gₖ is the unit force along axis k at that point, as [`Force`] spreads it. The mass's weight is spread likewise.

use super::force::Force;
use super::term::SurfaceTerm;
use super::wrench::Affine;
use crate::cells::Facet;
use crate::geometry::Vec3;
use crate::{Progress, Result};
use std::any::Any;
use std::sync::Arc;

#[derive(Clone)]
pub struct PointMass {
    pub mass: f64,
    /// By default the centroid.
    pub at: Option<Vec3>,
    /// The forces per mass that give it its weight.
    pub accelerations: Vec<Affine>,
}

impl PointMass {
    pub fn of(term: &dyn SurfaceTerm) -> Option<&Self> {
        (term as &dyn Any).downcast_ref()
    }

    /// The same mass under another force per mass.
    pub fn under(&self, acceleration: Affine) -> Self {
        Self { accelerations: vec![acceleration], ..*self }
    }
}

impl SurfaceTerm for PointMass {
    fn stated_point(&self) -> Option<Vec3> {
        self.at
    }

    fn fitted_to(&self, surface: &[Facet], progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        let (bulk, about) = Facet::bulk_of(surface);
        let place = self.at.unwrap_or(about + bulk.centroid());
        let total = self.accelerations.iter().map(|own| own.value_at(&place)).sum::<Vec3>() * self.mass;
        Force { total, at: self.at, ..Force::default() }.fitted_to(surface, progress)
    }
}
