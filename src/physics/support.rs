//! A prescribed value g, by Nitsche's method (paper, §3.3). On the held components,
//!
//! a(u, v) += β ∫ u·v − ∫ (C∇u n)·v − ∫ (C∇v n)·u, and f(v) += β ∫ g·v − ∫ (C∇v n)·g.
//!
//! The penalty method keeps only the terms with β.

use super::blocks::{Blocks, transposed};
use super::element::Loads;
use super::field::Field;
use super::law::Physics;
use super::portion::{Components, Dirichlet, Portion, SurfacePoint};
use super::tensor::{Entry, Tensor};
use super::term::{Role, SurfaceTerm};
use crate::Result;
use crate::basis::Ansatz;
use crate::cells::Moments;
use crate::geometry::Vec3;
use std::sync::Arc;

pub struct Support {
    pub physics: Physics,
    pub components: Components,
    pub value: Field<Vec3>,
}

impl Support {
    /// u − g.
    fn miss(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<Vec3> {
        Ok(on.on_held(at.state.value - self.value.at(&at.point)?))
    }
}

/// C∇u n, where the method has it.
fn consistent_flux(on: &Portion<'_>, at: &SurfacePoint) -> Vec3 {
    if on.dirichlet == Dirichlet::Nitsche { on.on_held(at.state.flux * at.normal) } else { Vec3::zeros() }
}

/// Adds the two terms with C, given the moments of the normal.
fn add_fluxes(on: &Portion<'_>, tensor: &Tensor, normal: &[Moments; 3], blocks: &mut Blocks) {
    let shape = on.element.shape;
    for i in (0..3).filter(|&i| !normal[i].is_zero()) {
        for j in 0..3 {
            let acts = |entry: &&Entry| on.held[entry.flux[0]] && entry.flux[1] == i && entry.gradient[1] == j;
            let entries: Vec<&Entry> = tensor.entries.iter().filter(acts).collect();
            if entries.is_empty() {
                continue;
            }
            let square = shape.pair_integrals(&normal[i], [None, Some(j)]);
            let mirror_image = transposed(&square, shape.len());
            for &Entry { flux: [c, _], gradient: [d, _], modulus } in entries {
                blocks.add([c, d], -modulus * on.element.stretch(j), &square);
                blocks.add([d, c], -modulus * on.element.stretch(j), &mirror_image);
            }
        }
    }
}

impl SurfaceTerm for Support {
    fn role(&self) -> Role {
        Role::Support { components: self.components, moves: !self.value.is_zero() }
    }

    fn add_matrix(&self, on: &Portion<'_>, blocks: &mut Blocks) -> Result<()> {
        let shape = on.element.shape;
        let [area, normal @ ..] = on.normal_moments()?;
        let mass = shape.pair_integrals(area, [None; 2]);
        for c in (0..3).filter(|&c| on.held[c]) {
            blocks.add([c, c], on.beta, &mass);
        }
        match on.element.grading.filter(|_| on.dirichlet == Dirichlet::Nitsche) {
            None => add_fluxes(on, &on.element.law.tensor, normal, blocks),
            Some(grading) => {
                let normals = on.element.weighted_normals(grading, on.facets, &on.element.piece.bounds)?;
                for (basis, normal) in grading.bases.iter().zip(&normals) {
                    add_fluxes(on, basis, normal, blocks);
                }
            }
        }
        Ok(())
    }

    fn has_matrix_of(&self, other: &dyn SurfaceTerm) -> bool {
        other.role().prescribes() == self.components
    }

    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        if self.value.is_zero() {
            return Ok(());
        }
        let degree = self.degree(on.element.ansatz);
        let g = |p: &Vec3| Ok(on.on_held(self.value.at(p)?));
        for (c, moments) in on.moments_of(degree, |p, _| g(p))?.iter().enumerate() {
            on.element.add_integrals(loads, c, on.beta, moments, None);
        }
        if on.dirichlet == Dirichlet::Nitsche {
            for j in 0..3 {
                // C is symmetric, so (C∇v n)·g = ∇v : C (g ⊗ n).
                let column = |p: &Vec3, n: &Vec3| {
                    let gradient = g(p)? * on.element.axes.to_grid(n).transpose();
                    Ok(on.element.flux_at(p, &gradient).column(j).into())
                };
                for (c, moments) in on.moments_of(degree + on.element.degree_of_law(), column)?.iter().enumerate() {
                    on.element.add_integrals(loads, c, -1.0, moments, Some(j));
                }
            }
        }
        Ok(())
    }

    fn timed(&self) -> Vec<Field<Vec3>> {
        Vec::from_iter(self.value.is_timed().then(|| self.value.clone()))
    }

    fn at_time(&self, time: f64) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(Some(Arc::new(Self { value: self.value.at_time(time)?, ..*self })))
    }

    fn at_rest(&self) -> Option<Arc<dyn SurfaceTerm>> {
        Some(Arc::new(Self { value: Vec3::zeros().into(), ..*self }))
    }

    fn degree(&self, ansatz: &Ansatz) -> usize {
        self.value.degree(ansatz)
    }

    fn reaction(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<Option<Vec3>> {
        Ok(Some(consistent_flux(on, at) - self.miss(on, at)? * on.beta))
    }

    fn potential(&self, on: &Portion<'_>, at: &SurfacePoint) -> Result<f64> {
        let miss = self.miss(on, at)?;
        Ok(miss.dot(&(miss * (on.beta / 2.0) - consistent_flux(on, at))))
    }

    fn arrow(&self, p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        if self.physics == Physics::Heat {
            return Ok(Vec3::zeros());
        }
        Ok(self.value.at(p)?.component_mul(&Vec3::from(self.components.map(f64::from))))
    }
}
