//! A support that holds the component along m alone, by Nitsche's method:
//!
//! a(u, v) += β ∫ (m·u)(m·v) − ∫ (m·C∇u n)(m·v) − ∫ (m·C∇v n)(m·u).
//!
//! m is the normal of the design's smooth surface. That of the facets, n, would lock a polygonal bore.

use super::blocks::{Blocks, transposed};
use super::portion::{Dirichlet, Portion, SurfacePoint, TURNING};
use super::term::{Role, SurfaceTerm};
use crate::basis::Ansatz;
use crate::cells::Facet;
use crate::cells::surface::Smooth;
use crate::geometry::Vec3;
use crate::{Progress, Result};
use std::any::Any;

pub struct Slide(pub Smooth);

impl Slide {
    /// m, with the miss m·u and the flux m·C∇u n where the method has it.
    fn along_normal(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<(Vec3, f64, f64)> {
        let m = self.0.normal(at.face, &at.point, &at.normal)?;
        let flux = if on.dirichlet == Dirichlet::Nitsche { m.dot(&(at.state.flux * at.normal)) } else { 0.0 };
        Ok((m, m.dot(&at.state.value), flux))
    }
}

impl SurfaceTerm for Slide {
    fn frictionless(&self) -> Option<&Smooth> {
        Some(&self.0)
    }

    fn role(&self) -> Role {
        Role::Support { components: [false; 3], moves: false }
    }

    fn check(&self, _surface: &[Facet], progress: &Progress) -> Result<()> {
        self.0.prepare(progress)
    }

    fn direction(&self, face: u32, p: &Vec3, normal: &Vec3) -> Result<Option<Vec3>> {
        self.0.normal(face, p, normal).map(Some)
    }

    fn add_matrix(&self, on: &Portion<'_>, blocks: &mut Blocks) -> Result<()> {
        on.add_normal_springs(blocks, on.beta, &self.0)?;
        if on.dirichlet != Dirichlet::Nitsche {
            return Ok(());
        }
        let element = on.element;
        // C is symmetric, so m·C∇u n = ∇u : C (m ⊗ n). Number 9 c + 3 d + j is m_c times the entry (d, j) of that.
        let moments = on.pair_moments_by_face::<27>(|face, p, n| {
            let m = self.0.normal(face, p, n)?;
            let response = element.flux_at(p, &(m * element.axes.to_grid(n).transpose()));
            Ok(std::array::from_fn(|k| m[k / 9] * response[(k / 3 % 3, k % 3)]))
        })?;
        for (k, moments) in moments.iter().enumerate().filter(|(_, moments)| !moments.is_zero()) {
            let [c, d, j] = [k / 9, k / 3 % 3, k % 3];
            let square = element.shape.pair_integrals(moments, [None, Some(j)]);
            blocks.add([c, d], -element.stretch(j), &square);
            blocks.add([d, c], -element.stretch(j), &transposed(&square, element.shape.len()));
        }
        Ok(())
    }

    fn has_matrix_of(&self, other: &dyn SurfaceTerm) -> bool {
        (other as &dyn Any).is::<Self>()
    }

    fn degree(&self, _ansatz: &Ansatz) -> usize {
        TURNING
    }

    fn reaction(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        let (m, miss, flux) = self.along_normal(on, at)?;
        Ok(Some(m * (flux - on.beta * miss)))
    }

    fn potential(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<f64> {
        let (_, miss, flux) = self.along_normal(on, at)?;
        Ok(miss * (on.beta / 2.0 * miss - flux))
    }
}
