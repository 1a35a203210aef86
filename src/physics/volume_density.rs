//! A force per volume, or the heat that is made per volume: f(v) += ∫ b·v dV.

use super::element::Loads;
use super::field::Field;
use super::medium::Medium;
use super::term::{Volume, VolumeLoad};
use super::wrench::Affine;
use crate::Result;
use crate::geometry::Vec3;

pub struct VolumeDensity(pub Field<Vec3>);

impl VolumeLoad for VolumeDensity {
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>> {
        let Some(b) = self.0.constant() else {
            return volume.sampled_loads(&volume.sampler.adaptively(&|_, p| self.0.at(p))?);
        };
        volume.loads(|_, element, loads| {
            let moments = element.piece.content.moments(volume.ambiguous, element.ansatz.reach_of_one().count);
            for c in 0..3 {
                element.add_load(loads, c, b[c] * element.jacobian(), &moments);
            }
        })
    }

    fn at(&self, _medium: &Medium, p: &Vec3) -> Result<Vec3> {
        self.0.at(p)
    }

    fn affine(&self, _medium: &Medium) -> Option<Affine> {
        self.0.constant().map(Affine::constant)
    }

    fn timed(&self) -> Option<&Field<Vec3>> {
        Some(&self.0).filter(|field| field.is_timed())
    }
}
