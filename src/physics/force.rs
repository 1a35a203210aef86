//! A total force F and a moment M about a surface's centroid c, spread as t = a + b × (x − c): f(v) += ∫ t·v dA.
//!
//! Of all tractions with that force and moment it is the one with the least square. It does not stiffen the surface.

use super::element::Loads;
use super::portion::Portion;
use super::term::SurfaceTerm;
use crate::Progress;
use crate::basis::Ansatz;
use crate::cells::Facet;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use std::sync::Arc;

#[derive(Default)]
pub struct Force {
    pub total: Vec3,
    /// A point of its line of action; by default the centroid.
    pub at: Option<Vec3>,
    pub torque: Vec3,
}

impl SurfaceTerm for Force {
    fn stated_point(&self) -> Option<Vec3> {
        self.at
    }

    fn fitted_to(&self, surface: &[Facet], _progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        let (bulk, about) = Facet::bulk_of(surface);
        let centre = about + bulk.centroid();
        let moment = self.torque + self.at.map_or(Vec3::zeros(), |at| (at - centre).cross(&self.total));
        let mut b = Vec3::zeros();
        if moment != Vec3::zeros() {
            let narrow =
                || Error::geometry("the surface is too narrow to carry a moment").with_help("load a wider one");
            b = bulk.inertia().cholesky().ok_or_else(narrow)?.solve(&moment);
        }
        Ok(Some(Arc::new(Spread { a: self.total / bulk.size, b, centre })))
    }
}

struct Spread {
    a: Vec3,
    b: Vec3,
    centre: Vec3,
}

impl SurfaceTerm for Spread {
    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        on.add_smooth_load(loads, self.degree(on.element.ansatz), |p, normal| self.arrow(p, normal))
    }

    fn degree(&self, _ansatz: &Ansatz) -> usize {
        usize::from(self.b != Vec3::zeros())
    }

    fn arrow(&self, p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        Ok(self.a + self.b.cross(&(p - self.centre)))
    }
}
