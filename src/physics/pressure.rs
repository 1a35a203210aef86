//! A pressure, which pushes into the body: f(v) −= ∫ p n·v dA.

use super::element::Loads;
use super::field::Field;
use super::portion::Portion;
use super::term::SurfaceTerm;
use crate::Result;
use crate::geometry::Vec3;

pub struct Pressure(pub Field<f64>);

impl SurfaceTerm for Pressure {
    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        on.add_load(loads, self.0.degree(on.element.ansatz), |p, normal| self.arrow(p, normal))
    }

    fn arrow(&self, p: &Vec3, normal: &Vec3) -> Result<Vec3> {
        Ok(-normal * self.0.at(p)?)
    }
}
