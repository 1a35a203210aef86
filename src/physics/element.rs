//! An element: a piece with its shape functions and its material. It is all that a term sees of the grid.

use super::blocks::{Blocks, transposed};
use super::free_strain::FreeStrain;
use super::law::Law;
use super::matter::Grading;
use super::medium::Medium;
use super::tensor::Tensor;
use super::wrench::Wrench;
use crate::Result;
use crate::basis::{Ansatz, Series, Shape};
use crate::cells::grading::Values;
use crate::cells::{Ambiguous, Facet, Moments, Piece, surface_moments};
use crate::geometry::{Aabb, Axes, Vec3};
use nalgebra::Matrix3;

/// The degree that a rule on a facet spends on a graded material.
const DEGREE_OF_GRADING: usize = 3;

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub piece: &'a Piece,
    pub shape: &'a Shape,
    pub ansatz: &'a Ansatz,
    /// Its directions, like the piece's coordinates, are along the grid's `axes`. Components are the model's.
    pub law: &'a Law,
    pub axes: &'a Axes,
    /// If it has one, `law` is only typical of it.
    pub grading: Option<&'a Grading>,
    pub medium: &'a Medium,
    /// The moments of the gap that it fills at a joint.
    pub fill: Option<&'a Moments>,
    pub free_strain: Option<&'a FreeStrain>,
}

/// A right-hand side, of one element or of all.
#[derive(Clone, Default)]
pub struct Loads {
    /// With the components of each function next to each other. Empty stands for all 0.
    pub values: Vec<f64>,
    /// The sum of the applied loads among them.
    pub resultant: Wrench,
}

impl Loads {
    /// Adds a multiple of others on the same functions.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.values.resize(self.values.len().max(other.values.len()), 0.0);
        for (value, other) in self.values.iter_mut().zip(&other.values) {
            *value += factor * other;
        }
        self.resultant += other.resultant.times(factor);
    }
}

impl Element<'_> {
    pub fn components(&self) -> usize {
        self.law.physics.components()
    }

    /// Whether its stiffness is that of its law on the whole cell.
    pub fn is_uncut(&self) -> bool {
        self.piece.content.is_full && self.grading.is_none() && self.fill.is_none()
    }

    /// The first `n` moments of all that is stiff in it, with the rest of the cell at the weight `alpha`.
    pub fn stiff_moments(&self, ambiguous: Ambiguous, n: usize, alpha: f64) -> Moments {
        let mut moments = self.piece.content.moments(ambiguous, n).with_fictitious(alpha);
        if let Some(fill) = self.fill {
            moments.add(1.0, &fill.lowest(n));
        }
        moments
    }

    /// The same for each tensor that its law is a sum of, weighted as that is.
    pub fn layers(&self, ambiguous: Ambiguous, n: usize, alpha: f64) -> Vec<(&Tensor, Moments)> {
        let mut moments = self.stiff_moments(ambiguous, n, alpha);
        let Some(grading) = self.grading else { return vec![(&self.law.tensor, moments)] };
        // The fictitious domain and a filled gap have the typical law.
        moments.add(-1.0, &self.piece.content.moments(ambiguous, n));
        let mut layers = Vec::new();
        for (k, basis) in grading.bases.iter().enumerate() {
            let mut weighted = grading.weighted.contents[k].moments(ambiguous, n);
            weighted.add(grading.weighted.typical[k], &moments);
            layers.push((basis, weighted));
        }
        layers
    }

    /// The part of ∇u that takes no stress, at a point along the grid's axes.
    pub fn free_strain_at(&self, p: &Vec3) -> Matrix3<f64> {
        self.free_strain.map_or(Matrix3::zeros(), |strain| strain.at(&self.piece.bounds.local(p)))
    }

    /// The degree that a rule spends on its law.
    pub fn degree_of_law(&self) -> usize {
        if self.grading.is_some() { DEGREE_OF_GRADING } else { 0 }
    }

    /// The weights of a grading at a point of the model. Those within the material have been checked, and just beyond it
    /// they need not be defined.
    pub fn weights_at(&self, grading: &Grading, p: &Vec3) -> Values {
        self.medium.weights_at(p).unwrap_or_else(|_| grading.weighted.typical.clone())
    }

    /// C ∇u at a point of the model, with directions along the grid's axes.
    pub fn flux_at(&self, p: &Vec3, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        match self.grading {
            Some(grading) => Tensor::flux_of_sum(&grading.bases, &self.weights_at(grading, p), gradient),
            None => self.law.flux(gradient),
        }
    }

    /// For each basis of a grading, the pair moments in the box `frame` of its weight times the normal of some facets.
    pub fn weighted_normals(&self, grading: &Grading, facets: &[Facet], frame: &Aabb) -> Result<Vec<[Moments; 3]>> {
        let of_basis = |k: usize| {
            surface_moments(facets, frame, self.ansatz.reach(0), DEGREE_OF_GRADING, |p, facet| {
                Ok((facet.normal * self.weights_at(grading, &self.axes.to_model(p))[k]).into())
            })
        };
        (0..grading.bases.len()).map(of_basis).collect()
    }

    /// A matrix of zeros.
    pub fn blocks(&self) -> Blocks {
        Blocks::new(self.shape.len(), self.components())
    }

    /// The volume that a unit of the reference cube stands for.
    pub fn jacobian(&self) -> f64 {
        self.piece.bounds.volume() / 8.0
    }

    /// What turns a derivative along an axis of the reference cube into a true one.
    pub fn stretch(&self, axis: usize) -> f64 {
        2.0 / self.piece.bounds.size()[axis]
    }

    /// u and ∇u at a point, where `coefficients` gives the components of each function.
    #[inline]
    pub fn value_and_gradient<'u>(&self, p: &Vec3, coefficients: impl Fn(usize) -> &'u [f64]) -> (Vec3, Matrix3<f64>) {
        let mut value = Vec3::zeros();
        let mut gradient = Matrix3::<f64>::zeros();
        self.shape.evaluate(&self.piece.bounds.local(p), |a, n, dn| {
            let coefficient = match *coefficients(a) {
                [x, y, z] => Vec3::new(x, y, z),
                ref scalar => Vec3::new(scalar[0], 0.0, 0.0),
            };
            for c in 0..3 {
                value[c] += coefficient[c] * n;
                for axis in 0..3 {
                    gradient[(c, axis)] += coefficient[c] * dn[axis];
                }
            }
        });
        (value, self.piece.bounds.true_gradient(gradient))
    }

    /// a(u, u) over the whole cell, for the element's own coefficients.
    pub fn whole_cell_form(&self, u: &[f64]) -> f64 {
        let components = self.components();
        let mut sum = 0.0;
        for (gradient, weight) in Series::new(self.shape, |a| &u[a * components..][..components]).terms_of_gradient() {
            let gradient = self.piece.bounds.true_gradient(gradient);
            sum += weight * gradient.dot(&self.law.flux(&gradient));
        }
        sum * self.jacobian()
    }

    /// Adds `factor` × ∫ Nₐ, or ∫ of its derivative along an axis, to one component of the loads.
    pub fn add_integrals(&self, loads: &mut Loads, c: usize, factor: f64, moments: &Moments, axis: Option<usize>) {
        if c >= self.components() || factor == 0.0 || moments.is_zero() {
            return;
        }
        loads.values.resize(self.shape.len() * self.components(), 0.0);
        let factor = factor * axis.map_or(1.0, |axis| self.stretch(axis));
        for (a, integral) in self.shape.integrals(moments, axis).into_iter().enumerate() {
            loads.values[a * self.components() + c] += factor * integral;
        }
    }

    /// Adds one component of an applied load, whose density is `factor` times that of the moments.
    pub fn add_load(&self, loads: &mut Loads, c: usize, factor: f64, moments: &Moments) {
        self.add_integrals(loads, c, factor, moments, None);
        loads.resultant += self.resultant(c, factor, moments);
    }

    /// The sum of such a component.
    pub fn resultant(&self, c: usize, factor: f64, moments: &Moments) -> Wrench {
        let bounds = self.piece.bounds;
        let along = Vec3::ith(c, factor);
        let lever = self.axes.to_model(&moments.first().component_mul(&(bounds.size() / 2.0)));
        let mut sum = Wrench::at(&self.axes.to_model(&bounds.centre()), along * moments.values()[0]);
        sum += Wrench::couple(lever.cross(&along));
        sum
    }
}

/// The squares ∫ ∂ᵢNₐ ∂ⱼN_b in the reference cube, each worked out when it is first needed.
pub struct GradientPairs<'a> {
    shape: &'a Shape,
    moments: &'a Moments,
    squares: [[Option<Vec<f64>>; 3]; 3],
}

impl<'a> GradientPairs<'a> {
    pub fn new(shape: &'a Shape, moments: &'a Moments) -> Self {
        Self { shape, moments, squares: Default::default() }
    }

    pub fn get(&mut self, i: usize, j: usize) -> &[f64] {
        let square = match (self.squares[i][j].take(), &self.squares[j][i]) {
            (Some(known), _) => known,
            (None, Some(mirror_image)) => transposed(mirror_image, self.shape.len()),
            (None, None) => self.shape.pair_integrals(self.moments, [Some(i), Some(j)]),
        };
        self.squares[i][j].insert(square)
    }
}
