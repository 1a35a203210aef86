//! A bed of springs under a surface: a(u, v) += ∫ k u·v dA, on the chosen components or along the normal.

use super::blocks::Blocks;
use super::portion::{Components, Portion, SurfacePoint, TURNING};
use super::term::{Role, SurfaceTerm};
use crate::basis::Ansatz;
use crate::cells::Facet;
use crate::cells::surface::Smooth;
use crate::geometry::Vec3;
use crate::{Progress, Result};
use std::any::Any;

pub struct Springs {
    /// Per area.
    pub stiffness: f64,
    pub components: Components,
    /// With this they act along its normal, and on no components.
    pub along: Option<Smooth>,
}

impl SurfaceTerm for Springs {
    fn frictionless(&self) -> Option<&Smooth> {
        self.along.as_ref()
    }

    fn role(&self) -> Role {
        Role::Bedding(self.components)
    }

    fn check(&self, _surface: &[Facet], progress: &Progress) -> Result<()> {
        self.along.as_ref().map_or(Ok(()), |smooth| smooth.prepare(progress))
    }

    fn direction(&self, face: u32, p: &Vec3, normal: &Vec3) -> Result<Option<Vec3>> {
        self.along.as_ref().map(|smooth| smooth.normal(face, p, normal)).transpose()
    }

    fn add_matrix(&self, on: &Portion<'_>, blocks: &mut Blocks) -> Result<()> {
        if let Some(smooth) = &self.along {
            return on.add_normal_springs(blocks, self.stiffness, smooth);
        }
        let [area] = on.pair_moments(0, |_, _| Ok([1.0]))?;
        let mass = on.element.shape.pair_integrals(&area, [None; 2]);
        for c in (0..3).filter(|&c| self.components[c]) {
            blocks.add([c, c], self.stiffness, &mass);
        }
        Ok(())
    }

    fn has_matrix_of(&self, other: &dyn SurfaceTerm) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Self>();
        other.is_some_and(|other| other.stiffness == self.stiffness && other.components == self.components)
    }

    fn degree(&self, _ansatz: &Ansatz) -> usize {
        if self.along.is_some() { TURNING } else { 0 }
    }

    fn reaction(&self, _on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        let projector = self.projector(self.components, at.face, &at.point, &at.normal)?;
        Ok(Some(projector * at.state.value * -self.stiffness))
    }
}
