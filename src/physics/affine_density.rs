//! A force per volume that is linear in the place, as that of a spin or an acceleration: f(v) += ∫ b·v dV.

use super::element::{Element, Loads};
use super::term::{Volume, VolumeLoad};
use super::wrench::Affine;
use crate::Result;
use crate::cells::Ambiguous;
use crate::geometry::Vec3;
use nalgebra::Matrix3;

impl Affine {
    /// What it gives one element.
    pub fn loads_of(&self, element: &Element<'_>, ambiguous: Ambiguous) -> Loads {
        let bounds = element.piece.bounds;
        let at_centre = self.value_at(&element.axes.to_model(&bounds.centre()));
        let slope = self.slope * element.axes.matrix() * Matrix3::from_diagonal(&(bounds.size() / 2.0));
        let moments = element.piece.content.moments(ambiguous, element.ansatz.reach_of_one().count + 1);
        let mut loads = Loads::default();
        for c in 0..element.components() {
            let weighted = moments.times_affine(at_centre[c], &slope.row(c).transpose());
            element.add_load(&mut loads, c, element.jacobian(), &weighted);
        }
        loads
    }
}

impl VolumeLoad for Affine {
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>> {
        volume.loads(|_, element, loads| *loads = self.loads_of(element, volume.ambiguous))
    }

    fn at(&self, p: &Vec3) -> Result<Vec3> {
        Ok(self.value_at(p))
    }

    fn affine(&self) -> Option<Affine> {
        Some(*self)
    }
}
