//! A force per area: f(v) += ∫ t·v dA.

use super::element::Loads;
use super::field::Field;
use super::portion::Portion;
use super::term::SurfaceTerm;
use crate::Result;
use crate::geometry::Vec3;

pub struct Traction(pub Field<Vec3>);

impl SurfaceTerm for Traction {
    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        on.add_load(loads, self.0.degree(on.element.ansatz), |p, _| self.0.at(p))
    }

    fn arrow(&self, p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        self.0.at(p)
    }
}
