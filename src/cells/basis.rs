//! The functions on the whole grid: which exist, and what each cell sees of them.

use super::legendre::{self, MAX_DEGREE};
use super::moments::{Moments, Reach};
use super::{Domain, Shape, bspline, hierarchic};
use crate::error::{Error, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};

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
        let kept = |mode: &[usize; 3]| {
            self.space == Space::Tensor || mode.iter().filter(|&&k| k > 1).sum::<usize>() <= self.degree
        };
        (0..n * n * n).map(|i| [i / (n * n), i / n % n, i % n]).filter(kept).collect()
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

    /// Orthonormal polynomials that span the derivatives of a cell's functions.
    pub fn derivative_space(&self) -> Shape {
        let factors: Vec<_> =
            (0..=self.degree).map(|k| legendre::unit(k).map(|c| c * (k as f64 + 0.5).sqrt())).collect();
        let modes = self.modes().into_iter().filter(|mode| mode.iter().sum::<usize>() < self.total_degree());
        Shape::new(self.degree, [(); 3].map(|()| factors.clone()), modes.collect())
    }
}

/// A tight Λ with ∫ q² over `surface` ≤ Λ ∫ q² over `volume`, for all q in `space`. None if `volume` is not definite.
pub fn trace_constant(space: &Shape, surface: &Moments, volume: &Moments) -> Option<f64> {
    let gram = |moments: &Moments| {
        let entries = space.pair_integrals(moments, [None; 2]);
        Mat::from_fn(space.len(), space.len(), |a, b| entries[b * space.len() + a])
    };
    let (mut factor, mut matrix, n) = (gram(volume), gram(surface), space.len());
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default()));
    cholesky_in_place(factor.as_mut(), Default::default(), Par::Seq, MemStack::new(&mut scratch), Default::default())
        .ok()?;
    solve_lower_triangular_in_place(factor.as_ref(), matrix.as_mut(), Par::Seq);
    solve_lower_triangular_in_place(factor.as_ref(), matrix.as_mut().transpose_mut(), Par::Seq);
    // The 16th root of the Frobenius norm of the 16th power is above the largest eigenvalue, by under a quarter.
    let (mut bound, mut square) = (1.0, Mat::zeros(n, n));
    for k in 0..5 {
        let norm = matrix.norm_l2().max(f64::MIN_POSITIVE);
        bound *= norm.powf(0.5f64.powi(k));
        matrix *= faer::Scale(1.0 / norm);
        if k < 4 {
            faer::linalg::matmul::matmul(&mut square, faer::Accum::Replace, &matrix, &matrix, 1.0, Par::Seq);
            std::mem::swap(&mut matrix, &mut square);
        }
    }
    Some(bound)
}

/// Where a function belongs.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub level: u32,
    /// For a vertex mode or a B-spline, the point at which a linear field has its coefficient, in cells of that level.
    pub place: Option<[f64; 3]>,
}

/// The functions on a domain.
pub struct Functions {
    pub count: usize,
    pub anchors: Vec<Anchor>,
    /// The different sets of shape functions. Unrefined Legendre cells all have the same.
    pub shapes: Vec<Shape>,
    /// For each cell its shape, and the numbers of that shape's functions.
    pub cells: Vec<(usize, Vec<u32>)>,
}

impl Functions {
    pub fn new(domain: &Domain, ansatz: Ansatz, progress: &crate::Progress) -> Result<Self> {
        match ansatz.basis {
            Basis::Legendre => hierarchic::functions(domain, ansatz, progress),
            Basis::BSpline => bspline::functions(domain, ansatz, progress),
        }
    }

    pub fn of_cell(&self, cell: usize) -> (&Shape, &[u32]) {
        (&self.shapes[self.cells[cell].0], &self.cells[cell].1)
    }
}
