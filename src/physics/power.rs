//! A total power P that enters evenly through a surface of area A: f(v) += ∫ (P / A) v dA.

use super::field::Field;
use super::heat_flux::HeatFlux;
use super::term::SurfaceTerm;
use crate::cells::Facet;
use crate::geometry::Vec3;
use crate::{Progress, Result};
use std::sync::Arc;

/// Its value is the same at every point, but may depend on the time.
pub struct Power(pub Field<f64>);

impl SurfaceTerm for Power {
    fn fitted_to(&self, surface: &[Facet], _progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        let area: f64 = surface.iter().map(Facet::area).sum();
        let total = self.0.clone();
        let flux = match total.constant() {
            Some(total) => (total / area).into(),
            None => Field::in_time(move |time| Ok(total.at_time(time)?.at(&Vec3::zeros())? / area)),
        };
        Ok(Some(Arc::new(HeatFlux(flux))))
    }
}
