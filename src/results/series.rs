//! A solution as plain polynomials, for a program that evaluates it elsewhere.

use super::fields::Quantity;
use super::solution::Solution;
use crate::cells::grading::Values;
use crate::cells::{Moments, legendre};
use crate::geometry::Vec3;
use crate::physics::{Medium, State, Tensor};
use nalgebra::Matrix3;
use std::sync::Arc;

/// A component of a quantity, as the factors of what it is summed from.
///
/// Place c stands for component c of u, and place 3 + 3 c + i for the flux of that along the grid's axis i.
pub type Recipe = Vec<(usize, f64)>;
/// A tensor, as the place 3 c + i of a flux, that of a derivative, and the factor between them.
pub type Terms = Vec<(usize, usize, f64)>;

impl Solution {
    /// How many coefficients [`legendre_series`](Self::legendre_series) has along each axis, and for how many components.
    pub(crate) fn series_size(&self) -> (usize, usize) {
        (self.answer.on.ansatz.degree + 1, self.answer.on.components())
    }

    /// The coefficients of Pᵢ(ξ) Pⱼ(η) Pₖ(ζ) for some numbers on a piece: by number, then i, j and k.
    fn series_of(&self, piece: usize, count: usize, numbers: impl Fn(&Vec3) -> Values) -> Vec<f64> {
        let (n, _) = self.series_size();
        let nodes: Vec<f64> = legendre::gauss(n).iter().map(|point| point.0).collect();
        let points = legendre::gauss_points(&self.answer.on.pieces()[piece].bounds, n);
        let samples: Vec<(Values, f64)> = points.map(|(p, weight)| (numbers(&p), weight)).collect();
        let mut series = Vec::with_capacity(count * n * n * n);
        for k in 0..count {
            let values: Vec<f64> = samples.iter().map(|(numbers, weight)| numbers[k] * weight).collect();
            series.extend(Moments::of_points(n, [&nodes; 3], &values).coefficients());
        }
        series
    }

    /// Those of the solution's components.
    pub(crate) fn legendre_series(&self, piece: usize) -> Vec<f64> {
        let value = |p: &Vec3| Values::from_slice(self.answer.value_and_gradient(piece, p).0.as_slice());
        self.series_of(piece, self.series_size().1, value)
    }

    /// Those of the weights in a graded law. A uniform one has none.
    pub(crate) fn series_of_weights(&self, piece: usize) -> Vec<f64> {
        let element = self.answer.on.element(piece);
        let Some(grading) = element.grading else { return Vec::new() };
        self.series_of(piece, grading.bases.len(), |p| element.weights_at(grading, &element.axes.to_model(p)))
    }

    /// Those of the sizes of its free strain, and for each of those the tensor that it multiplies, by places 3 c + i.
    pub(crate) fn series_of_free_strain(&self, piece: usize) -> (Vec<f64>, Vec<f64>) {
        let Some(strain) = self.answer.on.layout.free_strains.get(piece) else { return Default::default() };
        let cell = &self.answer.on.pieces()[piece].bounds;
        let sizes = |p: &Vec3| strain.stretches.iter().map(|own| own.size.at(&cell.local(p))).collect();
        let tensors = strain.stretches.iter().flat_map(|own| own.tensor.transpose().data.0.concat());
        (self.series_of(piece, strain.stretches.len(), sizes), tensors.collect())
    }

    /// For each member, the tensors whose sum turns derivatives along the grid's axes into fluxes along those.
    pub(crate) fn laws(&self) -> Vec<Vec<Terms>> {
        let terms = |tensor: &Tensor| -> Terms {
            let entries = tensor.along(self.answer.domain().axes()).entries;
            entries
                .iter()
                .map(|own| (3 * own.flux[0] + own.flux[1], 3 * own.gradient[0] + own.gradient[1], own.modulus))
                .collect()
        };
        let of_medium = |medium: &Arc<Medium>| match &medium.law {
            Some(law) => vec![terms(&law.tensor)],
            None => medium.bases.iter().map(terms).collect(),
        };
        self.answer.on.layout.media.iter().map(of_medium).collect()
    }

    /// How each component of a quantity follows from the series.
    pub(crate) fn recipes(&self, quantity: &Quantity) -> Vec<Recipe> {
        let mut recipes = vec![Recipe::new(); quantity.len];
        for place in 0..12 {
            let value = Vec3::from_fn(|c, _| f64::from(place == c));
            let flux = Matrix3::from_fn(|c, i| f64::from(place == 3 + 3 * c + i));
            let flux = flux * self.answer.domain().axes().matrix().transpose();
            let response = (quantity.components)(&State { value, flux });
            for (recipe, factor) in recipes.iter_mut().zip(response).filter(|(_, factor)| *factor != 0.0) {
                recipe.push((place, factor));
            }
        }
        recipes
    }
}
