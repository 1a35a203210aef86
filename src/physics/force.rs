//! A total force F, spread evenly over a surface of area A: f(v) += ∫ (F / A)·v dA.

use super::term::SurfaceTerm;
use super::traction::Traction;
use crate::Result;
use crate::cells::Footprint;
use crate::geometry::Vec3;
use std::sync::Arc;

pub struct Force(pub Vec3);

impl SurfaceTerm for Force {
    fn fitted_to(&self, surface: &Footprint) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(Some(Arc::new(Traction((self.0 / surface.area()).into()))))
    }

    fn arrow(&self, _p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        Ok(self.0)
    }
}
