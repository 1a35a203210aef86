//! The choice of shape functions: their family, their space and their degree.

use super::factors::Factors;
use super::shape::Shape;
use crate::cells::Reach;
use crate::cells::legendre::{self, MAX_DEGREE};
use crate::error::{Error, Result};
use std::sync::Arc;

/// The family of shape functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Integrated Legendre polynomials: hierarchic, and continuous between cells.
    #[default]
    Legendre,
    /// B-splines on open knot vectors, with p − 1 continuous derivatives.
    BSpline,
}

/// Which products of polynomials a cell carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// The fewest that hold all polynomials of total degree p and join up between cells.
    Trunk,
    /// All of degree p along each axis.
    Tensor,
}

/// A basis with its degree and space.
#[derive(Clone, Copy, PartialEq)]
pub struct Ansatz {
    pub basis: Basis,
    pub space: Space,
    /// The highest on the grid.
    pub degree: usize,
}

impl Ansatz {
    pub fn new(basis: Basis, space: Option<Space>, degree: usize) -> Result<Self> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(Error::input(format!("the degree must be from 1 to {MAX_DEGREE}, but is {degree}")));
        }
        let space = match (basis, space) {
            (Basis::BSpline, Some(Space::Trunk)) => {
                return Err(Error::input("B-splines have no trunk space")
                    .with_help("leave out `space`, or use the Legendre basis"));
            }
            (Basis::BSpline, _) => Space::Tensor,
            (Basis::Legendre, space) => space.unwrap_or(Space::Trunk),
        };
        Ok(Self { basis, space, degree })
    }

    /// The degrees along each axis of the functions on a cell; 0 and 1 are the two linear ones.
    pub fn modes(&self) -> Vec<[usize; 3]> {
        let n = self.degree + 1;
        let kept = |mode: &[usize; 3]| self.degree_of(mode) <= self.degree;
        (0..n * n * n).map(|i| [i / (n * n), i / n % n, i % n]).filter(kept).collect()
    }

    /// The lowest degree of this space that has a mode.
    pub fn degree_of(&self, mode: &[usize; 3]) -> usize {
        let beyond_linear = mode.iter().copied().filter(|&k| k > 1);
        let degree = if self.space == Space::Tensor { beyond_linear.max().unwrap_or(0) } else { beyond_linear.sum() };
        degree.max(1)
    }

    /// How many functions each cell adds to a large grid.
    pub fn functions_per_cell(&self) -> usize {
        if self.basis == Basis::BSpline { 1 } else { self.modes().iter().filter(|mode| !mode.contains(&1)).count() }
    }

    /// The highest total degree of a function.
    pub fn total_degree(&self) -> usize {
        if self.space == Space::Trunk { self.degree + 2 } else { 3 * self.degree }
    }

    /// The moments that the product of two functions needs, with so many derivatives among them.
    pub fn reach(&self, derivatives: usize) -> Reach {
        Reach { count: 2 * self.degree + 1, total: 2 * self.total_degree() - derivatives }
    }

    /// The moments that one function needs, derived or not.
    pub fn reach_of_one(&self) -> Reach {
        Reach { count: self.degree + 1, total: self.total_degree() }
    }

    /// The functions that are these products of the `factors` along each axis.
    pub(super) fn shape(&self, factors: [Arc<Factors>; 3], functions: Vec<[usize; 3]>) -> Shape {
        Shape::new(self.degree, self.total_degree(), factors, functions)
    }

    /// Orthonormal polynomials that span the derivatives of a cell's functions.
    pub fn derivative_space(&self) -> Shape {
        let normed = |k: usize| legendre::unit(k).map(|c| c * (k as f64 + 0.5).sqrt());
        let factors = Arc::new(Factors::new((0..=self.degree).map(normed)));
        let modes = self.modes().into_iter().filter(|mode| mode.iter().sum::<usize>() < self.total_degree());
        Shape::new(self.degree, self.total_degree() - 1, [(); 3].map(|()| factors.clone()), modes.collect())
    }
}
