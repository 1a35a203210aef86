//! A sum of shape functions as one Legendre series, which is several times as quick to read at many points.

use super::factors::{LANES, Lanes, add_multiple};
use super::shape::Shape;
use crate::cells::legendre::{MAX_DEGREE, RECURRENCE};
use crate::geometry::Vec3;
use crate::simd::vectorised;
use nalgebra::Matrix3;

const MOST_TERMS: usize = MAX_DEGREE + 1;

/// The terms Pᵢ Pⱼ Pₖ with one i and one j, and each k below `count`.
struct Run {
    i: u8,
    j: u8,
    count: u8,
}

/// It has up to three components, in the lanes of its coefficients.
pub struct Series {
    /// The most terms along an axis.
    n: usize,
    runs: Vec<Run>,
    coefficients: Vec<Lanes>,
}

/// The first `n` Legendre polynomials and their derivatives, with each coordinate of a point in a lane.
#[inline(always)]
fn polynomials(at: &Vec3, n: usize) -> [[Lanes; MOST_TERMS]; 2] {
    let x = [at.x, at.y, at.z, 0.0];
    let mut values = [[1.0; LANES]; MOST_TERMS];
    let mut slopes = [[1.0; LANES]; MOST_TERMS];
    values[1] = x;
    slopes[0] = [0.0; LANES];
    for k in 2..n.min(MOST_TERMS) {
        let (up, down) = RECURRENCE[k];
        for lane in 0..LANES {
            values[k][lane] = up * x[lane] * values[k - 1][lane] - down * values[k - 2][lane];
            slopes[k][lane] = slopes[k - 2][lane] + (2 * k - 1) as f64 * values[k - 1][lane];
        }
    }
    [values, slopes]
}

fn gradient_of(along: &[Lanes]) -> Matrix3<f64> {
    Matrix3::from_fn(|component, axis| along[axis][component])
}

impl Series {
    /// `coefficients` gives the components of each of the shape's functions.
    pub fn new<'u>(shape: &Shape, coefficients: impl Fn(usize) -> &'u [f64]) -> Self {
        let [x, y, z] = shape.factors();
        let n = x.most_terms().max(y.most_terms()).max(z.most_terms());
        let mut cube = vec![[0.0; LANES]; n * n * n];
        let mut counts = vec![0; n * n];
        for column in shape.columns() {
            let mut line = [[0.0; LANES]; MOST_TERMS];
            let mut count = 0;
            for member in shape.members_of(column) {
                let mut own = [0.0; LANES];
                for (lane, &component) in own.iter_mut().zip(coefficients(member.function)) {
                    *lane = component;
                }
                count = count.max(z.terms[member.z]);
                for (sum, &c) in line.iter_mut().zip(&z.series[member.z][0][..z.terms[member.z]]) {
                    add_multiple(sum, c, &own);
                }
            }
            for i in 0..x.terms[column.x] {
                for j in 0..y.terms[column.y] {
                    let factor = x.series[column.x][0][i] * y.series[column.y][0][j];
                    counts[i * n + j] = count.max(counts[i * n + j]);
                    for (sum, term) in cube[(i * n + j) * n..].iter_mut().zip(&line[..count]) {
                        add_multiple(sum, factor, term);
                    }
                }
            }
        }
        let mut series = Self { n, runs: Vec::new(), coefficients: Vec::with_capacity(counts.iter().sum()) };
        for (place, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            series.runs.push(Run { i: (place / n) as u8, j: (place % n) as u8, count: count as u8 });
            series.coefficients.extend_from_slice(&cube[place * n..][..count]);
        }
        series
    }

    /// Each run's i and j with its coefficients.
    #[inline(always)]
    fn each_run(&self) -> impl Iterator<Item = (usize, usize, &[Lanes])> {
        let mut rest = &self.coefficients[..];
        self.runs.iter().map(move |run| {
            let (own, later) = rest.split_at(run.count.into());
            rest = later;
            (run.i.into(), run.j.into(), own)
        })
    }

    /// Its value and its gradient at a point of the reference cube.
    pub fn at(&self, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let [value, along @ ..] = vectorised(
            #[inline(always)]
            || {
                let [values, slopes] = polynomials(p, self.n);
                let mut sums = [[0.0; LANES]; 4];
                for (i, j, coefficients) in self.each_run() {
                    let mut line = [0.0; LANES];
                    let mut slope = [0.0; LANES];
                    for ((coefficient, z), dz) in coefficients.iter().zip(&values).zip(&slopes) {
                        add_multiple(&mut line, z[2], coefficient);
                        add_multiple(&mut slope, dz[2], coefficient);
                    }
                    add_multiple(&mut sums[0], values[i][0] * values[j][1], &line);
                    add_multiple(&mut sums[1], slopes[i][0] * values[j][1], &line);
                    add_multiple(&mut sums[2], values[i][0] * slopes[j][1], &line);
                    add_multiple(&mut sums[3], values[i][0] * values[j][1], &slope);
                }
                sums
            },
        );
        (Vec3::from_column_slice(&value[..3]), gradient_of(&along))
    }

    /// The terms of its gradient's series, each with the integral of its polynomial's square over the reference cube.
    /// They are orthogonal there, so a quadratic form's integral is a sum over them.
    pub fn terms_of_gradient(&self) -> impl Iterator<Item = (Matrix3<f64>, f64)> {
        let n = self.n;
        let strides = [n * n, n, 1];
        let mut derived = vec![[[0.0; LANES]; 3]; n * n * n];
        for (i, j, coefficients) in self.each_run() {
            for (k, coefficient) in coefficients.iter().enumerate() {
                for (axis, degree) in [i, j, k].into_iter().enumerate() {
                    // P'ₖ is the sum of (2m + 1) Pₘ over m = k − 1, k − 3 and so on.
                    for m in (0..degree).rev().step_by(2) {
                        let place = (i * n + j) * n + k - (degree - m) * strides[axis];
                        add_multiple(&mut derived[place][axis], (2 * m + 1) as f64, coefficient);
                    }
                }
            }
        }
        let terms = derived.into_iter().enumerate().filter(|(_, along)| *along != [[0.0; LANES]; 3]);
        terms.map(move |(place, along)| {
            let square = strides.map(|stride| 2.0 / (2 * (place / stride % n) + 1) as f64).iter().product();
            (gradient_of(&along), square)
        })
    }
}
