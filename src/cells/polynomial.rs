//! A polynomial on a cell's reference cube, fitted to values at points or over a piece's material.

use super::legendre;
use super::moments::{self, Moments, Reach};
use crate::geometry::Vec3;
use nalgebra::{DMatrix, DVector};

/// A term that the points leave this open, in the mean square, is left out. In a thin piece many are.
const UNSEEN: f64 = 1e-9;
/// The same for a fit over material, as a share of the cell. It stays well above the round-off of moments.
const UNSEEN_IN_MATERIAL: f64 = 1e-11;

/// A Legendre series whose terms have a total degree of `degree` at most.
#[derive(Clone)]
pub struct Polynomial {
    degree: usize,
    /// Those of Pᵢ Pⱼ Pₖ, for i, j and k up to the degree.
    coefficients: Vec<f64>,
}

/// The degrees along each axis of the terms up to a total degree. The constant one comes first.
fn terms(degree: usize) -> Vec<[usize; 3]> {
    let n = degree + 1;
    (0..n * n * n)
        .map(|i| [i / (n * n), i / n % n, i % n])
        .filter(|term| term.iter().sum::<usize>() <= degree)
        .collect()
}

/// Each term's value at each point, with a column for each term.
fn terms_at(degree: usize, points: &[Vec3]) -> DMatrix<f64> {
    let rows: Vec<_> = points.iter().map(|p| [p.x, p.y, p.z].map(|c| legendre::values(c, degree + 1))).collect();
    let terms = terms(degree);
    DMatrix::from_fn(points.len(), terms.len(), |point, term| {
        let [x, y, z] = &rows[point];
        let [i, j, k] = terms[term];
        x[i] * y[j] * z[k]
    })
}

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Self { degree: 0, coefficients: vec![value] }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The least-squares fit to each set of values at some points, which have these weights.
    fn fit(degree: usize, points: &[Vec3], weights: &[f64], unseen: f64, sets: &[Vec<f64>]) -> Vec<Self> {
        let at_points = terms_at(degree, points);
        let mut weighted = at_points.transpose();
        for (mut column, &weight) in weighted.column_iter_mut().zip(weights) {
            column *= weight;
        }
        let mut gram = &weighted * &at_points;
        for term in 1..gram.nrows() {
            gram[(term, term)] += unseen;
        }
        let factor = gram.cholesky();
        let n = degree + 1;
        let fit_to = |values: &Vec<f64>| {
            let Some(factor) = &factor else { return Self::constant(0.0) };
            let mut coefficients = vec![0.0; n * n * n];
            let factors = factor.solve(&(&weighted * DVector::from_column_slice(values)));
            for ([i, j, k], &factor) in terms(degree).into_iter().zip(&factors) {
                coefficients[(i * n + j) * n + k] = factor;
            }
            Self { degree, coefficients }
        };
        sets.iter().map(fit_to).collect()
    }

    /// The best fit to values at some points of the reference cube.
    pub fn through(degree: usize, points: &[Vec3], values: &[f64]) -> Self {
        let weights = vec![1.0 / points.len() as f64; points.len()];
        Self::fit(degree, points, &weights, UNSEEN, &[values.to_vec()]).swap_remove(0)
    }

    /// The best fit over a region to each of some polynomials, given at as many Gauss points as it has `moments`.
    pub fn over(degree: usize, moments: &Moments, sets: &[Vec<f64>]) -> Vec<Self> {
        let nodes = nodes(moments.reach().count);
        let n = nodes.len();
        let points: Vec<Vec3> =
            (0..n * n * n).map(|i| [i / (n * n), i / n % n, i % n].map(|k| nodes[k]).into()).collect();
        Self::fit(degree, &points, &moments.gauss_weights(), UNSEEN_IN_MATERIAL, sets)
    }

    /// The value at a point of the reference cube.
    pub fn at(&self, p: &Vec3) -> f64 {
        let n = self.degree + 1;
        let [x, y, z] = [p.x, p.y, p.z].map(|c| legendre::values(c, n));
        let mut sum = 0.0;
        for (i, x) in x[..n].iter().enumerate() {
            for (j, y) in y[..n - i].iter().enumerate() {
                let line = &self.coefficients[(i * n + j) * n..][..n - i - j];
                sum += x * y * line.iter().zip(&z).map(|(coefficient, z)| coefficient * z).sum::<f64>();
            }
        }
        sum
    }

    /// The values at the `n`³ Gauss points.
    pub fn at_gauss_points(&self, n: usize) -> Vec<f64> {
        let table: Vec<_> = nodes(n).into_iter().map(|x| legendre::values(x, self.degree + 1)).collect();
        let rows: Vec<&[f64]> = table.iter().map(|row| &row[..=self.degree]).collect();
        moments::transform(&self.coefficients, [&rows; 3])
    }

    /// The first `count` moments of a density times the polynomial. The density's must reach farther by its degree.
    pub fn times(&self, density: &Moments, count: usize) -> Moments {
        let n = density.reach().count;
        assert!(n >= count + self.degree, "a term has asked for too few moments");
        let mut weights = density.gauss_weights();
        for (weight, value) in weights.iter_mut().zip(self.at_gauss_points(n)) {
            *weight *= value;
        }
        let mut product = Moments::zero(Reach { count, total: density.reach().total - self.degree });
        product.add(1.0, &Moments::of_points(count, [&nodes(n); 3], &weights));
        product
    }
}

fn nodes(n: usize) -> Vec<f64> {
    legendre::gauss(n).iter().map(|point| point.0).collect()
}
