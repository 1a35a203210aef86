//! Heat that a surface exchanges with its surroundings: a(u, v) += ∫ h u v dA, and f(v) += ∫ h T∞ v dA.

use super::blocks::Blocks;
use super::element::Loads;
use super::exchange;
use super::field::{Field, timed_among};
use super::portion::{Portion, SurfacePoint};
use super::term::{Role, SurfaceTerm};
use crate::Result;
use crate::basis::Ansatz;
use crate::geometry::Vec3;
use std::sync::Arc;

use std::any::Any;

pub struct Convection {
    pub coefficient: Field<f64>,
    pub ambient: Field<f64>,
}

impl Convection {
    fn h(&self, p: &Vec3) -> Result<f64> {
        exchange::coefficient_at(&self.coefficient, p)
    }
}

impl SurfaceTerm for Convection {
    fn role(&self) -> Role {
        Role::Bedding([true, false, false])
    }

    fn holds_at(&self, p: &Vec3) -> Result<bool> {
        Ok(self.h(p)? > 0.0)
    }

    fn add_matrix(&self, on: &Portion<'_>, blocks: &mut Blocks) -> Result<()> {
        let [moments] = on.pair_moments(self.coefficient.degree(on.element.ansatz), |p, _| Ok([self.h(p)?]))?;
        blocks.add([0, 0], 1.0, &on.element.shape.pair_integrals(&moments, [None; 2]));
        Ok(())
    }

    fn has_matrix_of(&self, other: &dyn SurfaceTerm) -> bool {
        (other as &dyn Any).downcast_ref::<Self>().is_some_and(|other| other.coefficient.is_same(&self.coefficient))
    }

    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        let inflow = |p: &Vec3, _: &Vec3| Ok(Vec3::x() * (self.h(p)? * self.ambient.at(p)?));
        let [moments, ..] = on.moments_of(self.degree(on.element.ansatz), inflow)?;
        on.element.add_integrals(loads, 0, 1.0, &moments, None);
        Ok(())
    }

    fn timed(&self) -> Vec<Field<Vec3>> {
        timed_among([&self.ambient])
    }

    fn at_time(&self, time: f64) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(Some(Arc::new(Self { coefficient: self.coefficient.clone(), ambient: self.ambient.at_time(time)? })))
    }

    fn degree(&self, ansatz: &Ansatz) -> usize {
        self.coefficient.degree(ansatz).max(self.ambient.degree(ansatz))
    }

    fn reaction(&self, _on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        Ok(Some(Vec3::x() * (self.h(&at.point)? * (self.ambient.at(&at.point)? - at.state.value.x))))
    }
}
