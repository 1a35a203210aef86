//! The loads and the energy of a [`FreeStrain`](super::free_strain::FreeStrain).

use super::element::{Element, Loads};
use super::joint::Junction;
use super::portion::{Dirichlet, Portion};
use super::tensor::Tensor;
use super::term::SurfaceTerm;
use crate::Result;
use crate::cells::{Ambiguous, Moments, Polynomial, surface_moments};
use crate::geometry::Vec3;
use crate::solver::dot;
use nalgebra::Matrix3;

/// What one facet may leave of the force on a side of its cell.
const ROUND_OFF: f64 = 1e-12;

/// A free strain in one region of an element.
#[derive(Default)]
pub struct Swelling {
    pub loads: Loads,
    /// ½ ∫ ε₀ : C ε₀, its energy if it cannot move at all.
    pub pent_up: f64,
}

impl Swelling {
    fn add(
        &mut self,
        element: &Element<'_>,
        law: &Tensor,
        moments: &Moments,
        stretches: &[(Matrix3<f64>, &Polynomial)],
    ) {
        for (tensor, size) in stretches {
            let stress = law.flux(tensor) * element.jacobian();
            let weighted = size.times(moments, moments.reach().count.div_ceil(2));
            for c in 0..3 {
                for axis in 0..3 {
                    element.add_integrals(&mut self.loads, c, stress[(c, axis)], &weighted, Some(axis));
                }
            }
            for (other_tensor, other_size) in stretches {
                self.pent_up += stress.dot(other_tensor) * other_size.times(&weighted, 1).values()[0] / 2.0;
            }
        }
    }

    /// Those in an element's material, and in the rest of its cell at the weight `alpha`.
    pub fn of(element: &Element<'_>, ambiguous: Ambiguous, alpha: f64) -> [Self; 2] {
        let mut body = Self::default();
        let mut fictitious = Self::default();
        if let Some(strain) = element.free_strain {
            let n = 2 * element.ansatz.degree.max(strain.degree()) + 1;
            let within: Vec<_> = strain.stretches.iter().map(|own| (own.tensor, &own.size)).collect();
            for (law, moments) in element.layers(ambiguous, n, 0.0) {
                body.add(element, law, &moments, &within);
            }
            if !element.piece.content.is_full {
                let own = element.piece.content.moments(ambiguous, n);
                let mut rest = Moments::zero(own.reach());
                rest.add(alpha, &Moments::full(n));
                rest.add(-alpha, &own);
                let beyond: Vec<_> = strain.stretches.iter().map(|own| (own.tensor, &own.beyond)).collect();
                fictitious.add(element, &element.law.tensor, &rest, &beyond);
            }
        }
        [body, fictitious]
    }

    /// What it adds to ½ a(u, u), for the element's own coefficients.
    pub fn energy(&self, u: &[f64]) -> f64 {
        self.pent_up - dot(&self.loads.values, u)
    }
}

/// C ε₀ n, for a point and a normal along the grid's axes.
fn traction(element: &Element<'_>, p: &Vec3, normal: &Vec3) -> Vec3 {
    element.flux_at(&element.axes.to_model(p), &element.free_strain_at(p)) * normal
}

/// Adds what a support takes of it.
pub fn add_at_support(on: &Portion<'_>, support: &dyn SurfaceTerm, loads: &mut Loads) -> Result<()> {
    let element = &on.element;
    let Some(strain) = element.free_strain.filter(|_| on.dirichlet == Dirichlet::Nitsche) else { return Ok(()) };
    let axes = element.axes;
    let turning = if on.held == [false; 3] { support.degree(element.ansatz) } else { 0 };
    let degree = strain.degree() + element.degree_of_law() + turning;
    let moments: [Moments; 3] =
        surface_moments(on.facets, &element.piece.bounds, element.ansatz.reach_of_one(), degree, |p, facet| {
            let held = support.projector(on.held, facet.face, &axes.to_model(p), &axes.to_model(&facet.normal))?;
            Ok((held * traction(element, p, &facet.normal)).into())
        })?;
    for (c, moments) in moments.iter().enumerate() {
        element.add_integrals(loads, c, -1.0, moments, None);
    }
    Ok(())
}

/// What a joint takes of it, for each of its two elements.
pub fn at_joint(junction: &Junction<'_>) -> Result<[Loads; 2]> {
    let [first, second] = &junction.elements;
    let [first_share, second_share] = junction.coupling.shares();
    let axes = first.axes;
    let cell = first.piece.bounds.size().inf(&second.piece.bounds.size());
    let of_strain = junction.elements.iter().filter_map(|own| Some(own.free_strain?.degree())).max().unwrap_or(0);
    let degrees = [first.ansatz.total_degree() + of_strain, junction.degree()];
    let mut loads = junction.elements.map(|own| Loads { values: vec![0.0; 3 * own.shape.len()], ..Loads::default() });
    for facet in junction.facets {
        facet.integrate_in(&cell, degrees, ROUND_OFF, |p, weight| {
            let mut mean =
                traction(first, &p, &facet.normal) * first_share + traction(second, &p, &facet.normal) * second_share;
            if let Some(smooth) = &junction.sliding {
                let m = smooth.normal(facet.face, &axes.to_model(&p), &axes.to_model(&facet.normal))?;
                mean = m * m.dot(&mean);
            }
            for ((element, loads), sign) in junction.elements.iter().zip(&mut loads).zip([-1.0, 1.0]) {
                element.shape.evaluate(&element.piece.bounds.local(&p), |a, value, _| {
                    for c in 0..3 {
                        loads.values[3 * a + c] += sign * weight * value * mean[c];
                    }
                });
            }
            Ok(())
        })?;
    }
    Ok(loads)
}
