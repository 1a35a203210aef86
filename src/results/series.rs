//! A solution as plain polynomials, for a program that evaluates it elsewhere.

use super::fields::Quantity;
use super::solution::Solution;
use crate::cells::{Moments, legendre};
use crate::geometry::Vec3;
use crate::physics::State;
use nalgebra::Matrix3;

/// A component of a quantity, as the factors of what it is summed from.
///
/// Place c stands for component c of u, and place 3 + 3 c + i for its derivative along the grid's axis i.
pub type Recipe = Vec<(usize, f64)>;

impl Solution {
    /// How many coefficients [`legendre_series`](Self::legendre_series) has along each axis, and for how many components.
    pub(crate) fn series_size(&self) -> (usize, usize) {
        (self.answer.on.ansatz.degree + 1, self.answer.on.components())
    }

    /// The solution on a piece as coefficients of Pᵢ(ξ) Pⱼ(η) Pₖ(ζ): by component, then i, j and k.
    pub(crate) fn legendre_series(&self, piece: usize) -> Vec<f64> {
        let (n, components) = self.series_size();
        let nodes: Vec<f64> = legendre::gauss(n).iter().map(|point| point.0).collect();
        let weighted: Vec<Vec3> = legendre::gauss_points(&self.answer.on.pieces()[piece].bounds, n)
            .map(|(p, weight)| self.answer.value_and_gradient(piece, &p).0 * weight)
            .collect();
        let mut series = Vec::with_capacity(components * n * n * n);
        for c in 0..components {
            let values: Vec<f64> = weighted.iter().map(|value| value[c]).collect();
            series.extend(Moments::of_points(n, [&nodes; 3], &values).coefficients());
        }
        series
    }

    /// How each component of a quantity follows from the series.
    pub(crate) fn recipes(&self, quantity: &Quantity) -> Vec<Recipe> {
        let mut recipes = vec![Recipe::new(); quantity.len];
        for place in 0..12 {
            let value = Vec3::from_fn(|c, _| f64::from(place == c));
            let gradient = Matrix3::from_fn(|c, i| f64::from(place == 3 + 3 * c + i));
            let gradient = gradient * self.answer.domain().axes().matrix().transpose();
            let response = (quantity.components)(&State { value, flux: self.problem().law.flux(&gradient) });
            for (recipe, factor) in recipes.iter_mut().zip(response).filter(|(_, factor)| *factor != 0.0) {
                recipe.push((place, factor));
            }
        }
        recipes
    }
}
