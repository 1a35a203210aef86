//! A total power P that enters evenly through a surface of area A: f(v) += ∫ (P / A) v dA.

use super::heat_flux::HeatFlux;
use super::term::SurfaceTerm;
use crate::cells::Facet;
use crate::{Progress, Result};
use std::sync::Arc;

pub struct Power(pub f64);

impl SurfaceTerm for Power {
    fn fitted_to(&self, surface: &[Facet], _progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        let area: f64 = surface.iter().map(Facet::area).sum();
        Ok(Some(Arc::new(HeatFlux((self.0 / area).into()))))
    }
}
