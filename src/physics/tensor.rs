//! A linear map from a gradient to a flux.

use crate::geometry::Axes;
use nalgebra::Matrix3;

/// An entry of C. A place `[c, i]` stands for component c along axis i.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub flux: [usize; 2],
    pub gradient: [usize; 2],
    pub modulus: f64,
}

#[derive(Clone, PartialEq)]
pub struct Tensor {
    components: usize,
    /// Those that are not 0.
    pub entries: Vec<Entry>,
}

impl Tensor {
    /// That of a linear function, for values with so many `components`.
    pub fn of(components: usize, flux: impl Fn(&Matrix3<f64>) -> Matrix3<f64>) -> Self {
        let places = || (0..components).flat_map(|c| (0..3).map(move |i| [c, i]));
        let mut entries = Vec::new();
        for [d, j] in places() {
            let mut unit_gradient = Matrix3::zeros();
            unit_gradient[(d, j)] = 1.0;
            let response = flux(&unit_gradient);
            for [c, i] in places().filter(|&[c, i]| response[(c, i)] != 0.0) {
                entries.push(Entry { flux: [c, i], gradient: [d, j], modulus: response[(c, i)] });
            }
        }
        Self { components, entries }
    }

    /// For gradients and fluxes whose directions are along other axes. Their components stay as they are.
    pub fn along(&self, axes: &Axes) -> Self {
        if !axes.are_turned() {
            return self.clone();
        }
        let turn = axes.matrix();
        Self::of(self.components, |gradient| self.flux(&(gradient * turn.transpose())) * turn)
    }

    /// C ∇u, where row c of `gradient` is the gradient of component c.
    pub fn flux(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        let mut flux = Matrix3::zeros();
        for &Entry { flux: [c, i], gradient: [d, j], modulus } in &self.entries {
            flux[(c, i)] += modulus * gradient[(d, j)];
        }
        flux
    }

    /// The same for a sum of tensors, each with its weight.
    pub fn flux_of_sum(tensors: &[Self], weights: &[f64], gradient: &Matrix3<f64>) -> Matrix3<f64> {
        tensors.iter().zip(weights).map(|(tensor, &weight)| tensor.flux(gradient) * weight).sum()
    }
}
