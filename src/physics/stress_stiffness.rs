//! The stiffness that a stress σ adds, or takes: a(u, v) += ∫ σᵢⱼ ∂ᵢu·∂ⱼv dV.
//!
//! It acts on each component alike, so its matrix has one row a function. The strain behind σ is fitted over the piece's
//! material by a polynomial of low degree. Then the integral is exact, and nothing of the fictitious domain gets into it.

use super::element::{Element, GradientPairs};
use super::portion::PAIRS;
use crate::basis::Ansatz;
use crate::cells::{Ambiguous, Moments, Polynomial, Reach, legendre};
use crate::geometry::Vec3;
use crate::solver::Packed;
use nalgebra::Matrix3;

/// That of the fit. It has a beam's bending and shear, and what it leaves out hardly changes an integral.
const DEGREE: usize = 2;

/// The moments that it needs of each piece.
pub fn reach(ansatz: &Ansatz) -> Reach {
    let plain = ansatz.reach(2);
    Reach { count: plain.count + DEGREE, total: plain.total + DEGREE }
}

/// The matrix, from the moments of the stress's components along the grid's axes.
fn of_moments(element: &Element<'_>, stress: &[([usize; 2], Moments)]) -> Packed {
    let n = element.shape.len();
    let mut sum = vec![0.0; n * n];
    for &([i, j], ref moments) in stress {
        let mut gradients = GradientPairs::new(element.shape, moments);
        let scale = element.stretch(i) * element.stretch(j);
        for [i, j] in [[i, j], [j, i]].into_iter().take(if i == j { 1 } else { 2 }) {
            for (sum, entry) in sum.iter_mut().zip(gradients.get(i, j)) {
                *sum += scale * entry;
            }
        }
    }
    Packed::of_square(n, element.jacobian(), &sum)
}

/// An element's matrix. `gradient` gives the elastic part of ∇u at a point of its cell.
pub fn matrix(element: &Element<'_>, ambiguous: Ambiguous, gradient: impl Fn(&Vec3) -> Matrix3<f64>) -> Packed {
    let turn = element.axes.matrix();
    let n = element.ansatz.degree.max(DEGREE) + DEGREE + 1;
    let mut components = vec![Vec::new(); 6];
    for (p, _) in legendre::gauss_points(&element.piece.bounds, n) {
        let on_grid = turn.transpose() * gradient(&p);
        for (values, [i, j]) in components.iter_mut().zip(PAIRS) {
            values.push((on_grid[(i, j)] + on_grid[(j, i)]) / 2.0);
        }
    }
    let strains = Polynomial::over(DEGREE, &element.piece.content.moments(ambiguous, n), &components);

    let wanted = element.ansatz.reach(2);
    let mut stress = PAIRS.map(|pair| (pair, Moments::zero(wanted)));
    for (tensor, moments) in element.layers(ambiguous, reach(element.ansatz).count, 0.0) {
        for (strain, [i, j]) in strains.iter().zip(PAIRS) {
            let mut unit = Matrix3::zeros();
            unit[(i, j)] = 1.0;
            unit[(j, i)] = 1.0;
            let response = turn.transpose() * tensor.flux(&(turn * unit));
            let weighted = strain.times(&moments, wanted.count);
            for ([k, l], sum) in &mut stress {
                sum.add(response[(*k, *l)], &weighted);
            }
        }
    }
    of_moments(element, &stress)
}

/// The matrix under an even pull that is as great as the element's modulus.
pub fn at_modulus(element: &Element<'_>, ambiguous: Ambiguous) -> Packed {
    let wanted = element.ansatz.reach(2);
    let mut moments = Moments::zero(wanted);
    moments.add(element.law.modulus, &element.piece.content.moments(ambiguous, wanted.count));
    of_moments(element, &[0, 1, 2].map(|axis| ([axis; 2], moments.clone())))
}
