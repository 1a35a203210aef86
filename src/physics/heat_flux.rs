//! Heat that enters through a surface, per area: f(v) += ∫ q v dA.

use super::element::Loads;
use super::field::{Field, timed_among};
use super::portion::{Portion, SurfacePoint};
use super::term::SurfaceTerm;
use crate::Result;
use crate::basis::Ansatz;
use crate::geometry::Vec3;
use std::sync::Arc;

pub struct HeatFlux(pub Field<f64>);

impl SurfaceTerm for HeatFlux {
    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        on.add_load(loads, self.degree(on.element.ansatz), |p, _| Ok(Vec3::x() * self.0.at(p)?))
    }

    fn timed(&self) -> Vec<Field<Vec3>> {
        timed_among([&self.0])
    }

    fn at_time(&self, time: f64) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(Some(Arc::new(Self(self.0.at_time(time)?))))
    }

    fn degree(&self, ansatz: &Ansatz) -> usize {
        self.0.degree(ansatz)
    }

    /// The reaction of heat is all that enters through a surface, whatever makes it.
    fn reaction(&self, _on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        Ok(Some(Vec3::x() * self.0.at(&at.point)?))
    }

    fn arrow(&self, p: &Vec3, normal: &Vec3) -> Result<Vec3> {
        Ok(-normal * self.0.at(p)?)
    }
}
