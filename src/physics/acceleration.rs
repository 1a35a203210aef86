//! A force per mass that is linear in the place, as that of gravity or a spin: f(v) += ∫ ρ a·v dV.

use super::element::{Element, Loads};
use super::medium::Medium;
use super::term::{Volume, VolumeLoad};
use super::wrench::Affine;
use crate::Result;
use crate::cells::Ambiguous;
use crate::geometry::Vec3;
use nalgebra::Matrix3;

impl Affine {
    /// What it gives one element, as a force per volume.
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

#[derive(Clone, Copy)]
pub struct Acceleration(pub Affine);

impl VolumeLoad for Acceleration {
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>> {
        if volume.elements.iter().any(|element| element.medium.uniform_density().is_none()) {
            let density = |piece: usize, p: &Vec3| self.at(volume.elements[piece].medium, p);
            return volume.sampled_loads(&volume.sampler.adaptively(&density)?);
        }
        volume.loads(|_, element, loads| {
            if let Some(force) = self.affine(element.medium) {
                *loads = force.loads_of(element, volume.ambiguous);
            }
        })
    }

    fn at(&self, medium: &Medium, p: &Vec3) -> Result<Vec3> {
        Ok(self.0.value_at(p) * medium.density_at(p)?)
    }

    fn affine(&self, medium: &Medium) -> Option<Affine> {
        let density = medium.uniform_density()?;
        Some(Affine { value: self.0.value * density, slope: self.0.slope * density, ..self.0 })
    }

    fn needs_density(&self) -> bool {
        true
    }

    fn acceleration(&self) -> Option<Affine> {
        Some(self.0)
    }
}
