//! The mass, and the capacity for heat: m(u, v) += ∫ ρ u·v dV, with ρ c in place of ρ for heat.
//!
//! It acts on each component alike, so its matrix has one row a function.

use super::element::Element;
use crate::cells::Moments;
use crate::solver::Packed;

/// An element's matrix, from the moments of ρ.
pub fn matrix(element: &Element<'_>, density: &Moments) -> Packed {
    Packed::of_square(element.shape.len(), element.jacobian(), &element.shape.pair_integrals(density, [None; 2]))
}
