//! The Legendre moments of a region or surface within a cell: all that the physics learns of the geometry.
//!
//! Entry (i, j, k) is ∫ Pᵢ(ξ) Pⱼ(η) Pₖ(ζ) in the cell's reference cube.

use super::legendre::{self, RECURRENCE, ROOM, Row};
use crate::geometry::{Aabb, Vec3};

/// Which moments are needed: those below `count` along each axis whose degrees add up to at most `total`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    pub count: usize,
    pub total: usize,
}

impl Reach {
    /// The volume alone.
    pub const VOLUME: Self = Self::cube(1);

    /// All moments below `count` along each axis.
    pub const fn cube(count: usize) -> Self {
        Self { count, total: 3 * (count - 1) }
    }

    /// Whether it has all the moments that `needed` has.
    pub fn covers(self, needed: Self) -> bool {
        self.count >= needed.count && self.total >= needed.total.min(Self::cube(needed.count).total)
    }
}

/// The entries beyond its reach mean nothing, so whoever reads them checks it first.
#[derive(Clone, Debug)]
pub struct Moments {
    n: usize,
    /// The greatest sum of degrees up to which the entries are right.
    total: usize,
    values: Vec<f64>,
}

/// Applies `rows[out][in]` along the first axis of a box of numbers, each of whose layers has `layer` of them.
#[inline(always)]
fn mix_layers(values: &[f64], layer: usize, rows: &[&[f64]], mixed: &mut [f64]) {
    for (row, sums) in rows.iter().zip(mixed.chunks_exact_mut(layer)) {
        for (factor, values) in row.iter().zip(values.chunks_exact(layer)) {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += factor * value;
            }
        }
    }
}

/// Applies one matrix along each axis of a box of numbers whose last axis runs fastest.
pub fn transform(values: &[f64], [x, y, z]: [&[&[f64]]; 3]) -> Vec<f64> {
    let mut along_z = Vec::with_capacity(values.len() / z[0].len() * z.len());
    let mut along_y = vec![0.0; x[0].len() * y.len() * z.len()];
    let mut along_x = vec![0.0; x.len() * y.len() * z.len()];
    crate::simd::vectorised(
        #[inline(always)]
        || {
            for line in values.chunks_exact(z[0].len()) {
                for row in z {
                    along_z.push(line.iter().zip(*row).map(|(a, b)| a * b).sum());
                }
            }
            let planes = along_z.chunks_exact(y[0].len() * z.len());
            for (plane, mixed) in planes.zip(along_y.chunks_exact_mut(y.len() * z.len())) {
                mix_layers(plane, z.len(), y, mixed);
            }
            mix_layers(&along_y, y.len() * z.len(), x, &mut along_x);
        },
    );
    along_x
}

impl Moments {
    pub fn zero(reach: Reach) -> Self {
        Self { n: reach.count, total: reach.total, values: vec![0.0; reach.count.pow(3)] }
    }

    /// The moments of the whole cell.
    pub fn full(n: usize) -> Self {
        let mut full = Self::zero(Reach::cube(n));
        full.values[0] = 8.0;
        full
    }

    /// The moments of `weights` at the points of a tensor grid, whose last axis runs fastest.
    pub fn of_points(n: usize, points: [&[f64]; 3], weights: &[f64]) -> Self {
        let tables = points.map(|points| {
            let at: Vec<Row> = points.iter().map(|&x| legendre::values(x, n)).collect();
            (0..n).flat_map(|k| at.iter().map(move |p| p[k])).collect::<Vec<f64>>()
        });
        let rows = [0, 1, 2].map(|axis| tables[axis].chunks(points[axis].len()).collect::<Vec<_>>());
        Self { n, total: Reach::cube(n).total, values: transform(weights, [&rows[0], &rows[1], &rows[2]]) }
    }

    /// Weights at the Gauss points, as many as there are moments, that have these moments.
    pub fn gauss_weights(&self) -> Vec<f64> {
        let row = |&(x, w): &(f64, f64)| {
            legendre::values(x, self.n).iter().zip(0..self.n).map(|(p, k)| w * p * (k as f64 + 0.5)).collect()
        };
        let table: Vec<Vec<f64>> = legendre::gauss(self.n).iter().map(row).collect();
        transform(&self.values, [&table.iter().map(Vec::as_slice).collect::<Vec<_>>(); 3])
    }

    /// The Legendre series of the density that has these moments, as far as they go.
    pub fn coefficients(&self) -> impl Iterator<Item = f64> {
        let n = self.n;
        let inverse_norm =
            move |i: usize| [i / (n * n), i / n % n, i % n].map(|k| k as f64 + 0.5).iter().product::<f64>();
        self.values.iter().enumerate().map(move |(i, moment)| moment * inverse_norm(i))
    }

    pub fn reach(&self) -> Reach {
        Reach { count: self.n, total: self.total }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Those with these degrees along x and y.
    pub fn line(&self, i: usize, j: usize) -> &[f64] {
        &self.values[(i * self.n + j) * self.n..][..self.n]
    }

    pub fn at(&mut self, i: usize, j: usize, k: usize) -> &mut f64 {
        &mut self.values[(i * self.n + j) * self.n + k]
    }

    /// The share of the cell that the region fills.
    pub fn fraction(&self) -> f64 {
        self.values[0] / 8.0
    }

    pub fn is_zero(&self) -> bool {
        self.values.iter().all(|&value| value == 0.0)
    }

    /// The first `n` along each axis.
    pub fn lowest(&self, n: usize) -> Self {
        let mut values = Vec::with_capacity(n * n * n);
        for i in 0..n {
            for j in 0..n {
                values.extend_from_slice(&self.line(i, j)[..n]);
            }
        }
        Self { n, total: self.total, values }
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.total = self.total.min(other.total);
        self.values.iter_mut().zip(&other.values).for_each(|(value, other)| *value += factor * other);
    }

    /// Those of the density times `constant` + `slope`·ξ. They reach one degree less far.
    pub fn times_affine(&self, constant: f64, slope: &Vec3) -> Self {
        let n = self.n - 1;
        let mut product = Self { n, total: self.total - 1, values: vec![0.0; n.pow(3)] };
        let strides = [self.n * self.n, self.n, 1];
        for (place, value) in product.values.iter_mut().enumerate() {
            let degrees = [place / (n * n), place / n % n, place % n];
            let own: usize = (0..3).map(|axis| degrees[axis] * strides[axis]).sum();
            *value = constant * self.values[own];
            for axis in 0..3 {
                // ξ Pₖ = ((k + 1) Pₖ₊₁ + k Pₖ₋₁) / (2k + 1).
                let k = degrees[axis] as f64;
                let lower = if degrees[axis] > 0 { self.values[own - strides[axis]] } else { 0.0 };
                *value += slope[axis] * ((k + 1.0) * self.values[own + strides[axis]] + k * lower) / (2.0 * k + 1.0);
            }
        }
        product
    }

    /// ∫ ξ.
    pub fn first(&self) -> Vec3 {
        Vec3::new(self.values[self.n * self.n], self.values[self.n], self.values[1])
    }

    /// With the rest of the cell added at weight `alpha`: the paper's α(x).
    pub fn with_fictitious(mut self, alpha: f64) -> Self {
        self.values.iter_mut().for_each(|value| *value *= 1.0 - alpha);
        self.values[0] += 8.0 * alpha;
        self
    }

    /// Adds the product of a row along `axis` and a square over the two others, taken in ascending order.
    #[inline]
    pub fn add_product(&mut self, axis: usize, row: &Row, square: &[Row; ROOM]) {
        let n = self.n;
        for (i, plane) in self.values.chunks_exact_mut(n * n).enumerate() {
            for (j, line) in plane.chunks_exact_mut(n).enumerate() {
                let (factor, along) = [(row[i], &square[j]), (row[j], &square[i]), (square[i][j], row)][axis];
                line.iter_mut().zip(along).for_each(|(value, along)| *value += factor * along);
            }
        }
    }

    /// Adds a whole box, given in reference coordinates.
    pub fn add_box(&mut self, part: &Aabb) {
        let [x, y, z] = [0, 1, 2].map(|axis| legendre::integrals(part.low[axis], part.high[axis], self.n));
        let mut square = [[0.0; ROOM]; ROOM];
        square.iter_mut().zip(&y[..self.n]).for_each(|(row, y)| *row = z.map(|z| y * z));
        self.add_product(0, &x, &square);
    }

    /// Adds moments that were taken in the reference cube of `part`, a box in this one's.
    pub fn add_part(&mut self, part: &Aabb, moments: &Self) {
        let centre = part.centre();
        let half = part.size() / 2.0;
        if half == Vec3::repeat(1.0) && moments.n == self.n {
            return self.add(1.0, moments);
        }
        let tables = [0, 1, 2].map(|axis| legendre::times_each(&legendre::unit(0), centre[axis], half[axis], self.n));
        let rows =
            tables.each_ref().map(|table| table[..self.n].iter().map(|row| &row[..moments.n]).collect::<Vec<_>>());
        let values = transform(&moments.values, [&rows[0], &rows[1], &rows[2]]);
        self.add(half.product(), &Self { n: self.n, total: moments.total, values });
    }
}

const BATCH: usize = 128;
const LANES: usize = 8;

type Table = [[f64; BATCH]; ROOM];

/// Scattered points with `W` weights each, gathered so that their moments are summed by vector instructions.
pub struct Cloud<const W: usize> {
    points: [[f64; BATCH]; 3],
    weights: [[f64; BATCH]; W],
    len: usize,
}

/// The Legendre polynomials at a batch of points, padded with weightless ones to a multiple of the lanes.
pub struct Batch<'a, const W: usize> {
    pub p: &'a [Table; 3],
    pub weights: &'a [[f64; BATCH]; W],
    pub len: usize,
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        (0..LANES).for_each(|k| sums[k] += a[k] * b[k]);
    }
    ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))
}

/// What to do with each batch. A trait, since only `#[inline(always)]` code gets the vector instructions.
pub trait Summation<const W: usize> {
    fn sum(&mut self, batch: Batch<'_, W>);
}

impl<const W: usize> Cloud<W> {
    pub fn new() -> Self {
        Self { points: [[0.0; BATCH]; 3], weights: [[0.0; BATCH]; W], len: 0 }
    }

    /// Adds a point. Batches get `n` polynomials an axis.
    #[inline]
    pub fn push(&mut self, p: &Vec3, weights: [f64; W], n: usize, summation: &mut impl Summation<W>) {
        (0..3).for_each(|axis| self.points[axis][self.len] = p[axis]);
        (0..W).for_each(|w| self.weights[w][self.len] = weights[w]);
        self.len += 1;
        if self.len == BATCH {
            self.flush(n, summation);
        }
    }

    pub fn flush(&mut self, n: usize, summation: &mut impl Summation<W>) {
        thread_local! {
            static TABLES: std::cell::RefCell<Box<[Table; 3]>> = Box::new([[[1.0; BATCH]; ROOM]; 3]).into();
        }
        let len = self.len.next_multiple_of(LANES);
        self.weights.iter_mut().for_each(|weights| weights[self.len..len].fill(0.0));
        self.len = 0;
        TABLES.with_borrow_mut(|tables| {
            crate::simd::vectorised(
                #[inline(always)]
                || {
                    for (p, x) in tables.iter_mut().zip(&self.points) {
                        p[1] = *x;
                        for k in 2..n {
                            let ((up, down), (known, next)) = (RECURRENCE[k], p.split_at_mut(k));
                            for q in 0..len.min(BATCH) {
                                next[0][q] = up * x[q] * known[k - 1][q] - down * known[k - 2][q];
                            }
                        }
                    }
                    summation.sum(Batch { p: tables, weights: &self.weights, len });
                },
            );
        });
    }
}

impl<const W: usize> Batch<'_, W> {
    /// Adds Σ w Pᵢ Pⱼ Pₖ for weight `w` to `out[i][j][k]`, for i below `rows`, with j and k as far as `reach` goes.
    #[inline(always)]
    pub fn add_to(&self, out: &mut [f64], w: usize, rows: usize, reach: Reach) {
        let ([x, y, z], n, len) = (self.p, reach.count, self.len.min(BATCH));
        if self.weights[w][..len].iter().all(|&weight| weight == 0.0) {
            return;
        }
        let mut weighted = [0.0; BATCH];
        for j in 0..n.min(reach.total + 1) {
            for q in 0..len {
                weighted[q] = self.weights[w][q] * y[j][q];
            }
            for k in 0..n.min(reach.total + 1 - j) {
                let factors = [&weighted, &z[k]];
                let count = rows.min(reach.total + 1 - j - k);
                let mut i = 0;
                while i < count {
                    let out = out[(i * n + j) * n + k..].iter_mut().step_by(n * n);
                    // Rows that are taken together share the loading of the factors.
                    i += match count - i {
                        1 => add_dots::<1>(&x[i..], factors, len, out),
                        2 => add_dots::<2>(&x[i..], factors, len, out),
                        3 => add_dots::<3>(&x[i..], factors, len, out),
                        4 | 7 | 8 => add_dots::<4>(&x[i..], factors, len, out),
                        5 | 9 | 10 => add_dots::<5>(&x[i..], factors, len, out),
                        _ => add_dots::<6>(&x[i..], factors, len, out),
                    };
                }
            }
        }
    }
}

/// Adds Σ row a b over `len` points to a number for each of the first `R` rows, and returns `R`.
#[inline(always)]
fn add_dots<'a, const R: usize>(
    rows: &[[f64; BATCH]],
    [a, b]: [&[f64; BATCH]; 2],
    len: usize,
    out: impl Iterator<Item = &'a mut f64>,
) -> usize {
    /// The numbers in a vector register of AVX.
    const REGISTER: usize = 4;
    let rows = &rows[..R];
    let mut sums = [[0.0; REGISTER]; R];
    for group in 0..len.min(BATCH) / REGISTER {
        let at = |row: &[f64; BATCH]| row.as_chunks::<REGISTER>().0[group];
        let [a, b] = [at(a), at(b)];
        for (sums, row) in sums.iter_mut().zip(rows) {
            let row = at(row);
            for k in 0..REGISTER {
                sums[k] += row[k] * (a[k] * b[k]);
            }
        }
    }
    // Seeing the totals, the compiler would fill its registers across the rows, and shuffle in the loop.
    for (sums, out) in std::hint::black_box(sums).into_iter().zip(out) {
        *out += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
    R
}

/// The moments of each of `W` weights.
pub struct Weighted<const W: usize> {
    pub moments: [Moments; W],
    pub reach: Reach,
}

impl<const W: usize> Summation<W> for Weighted<W> {
    #[inline(always)]
    fn sum(&mut self, batch: Batch<'_, W>) {
        for (w, moments) in self.moments.iter_mut().enumerate() {
            batch.add_to(&mut moments.values, w, self.reach.count, self.reach);
        }
    }
}

/// A flat convex polygon in quadrilaterals. The last corner of one is its first if it is a triangle.
#[inline]
pub fn quadrilaterals(polygon: &[Vec3]) -> impl Iterator<Item = [Vec3; 4]> {
    let corners = |k: usize| [polygon[0], polygon[k - 1], polygon[k], *polygon.get(k + 1).unwrap_or(&polygon[0])];
    (2..polygon.len()).step_by(2).map(corners)
}

/// Visits the points of a rule on one of those, each with its share of the area vector. It is exact to the first of the
/// `degrees` along the first side, and to the second along the second.
#[inline]
pub fn quadrilateral_rule([a, b, c, d]: [Vec3; 4], degrees: [usize; 2], mut visit: impl FnMut(Vec3, Vec3)) {
    // The map from the square is bilinear, so its Jacobian adds one to the degree in each direction.
    let [first, second] = degrees.map(|degree| legendre::gauss((degree + 3) / 2));
    let centre = (a + b + c + d) / 4.0;
    let du = (b - a + (c - d)) / 4.0;
    let dv = (d - a + (c - b)) / 4.0;
    let twist = (a - b + (c - d)) / 4.0;
    for &(u, wu) in first {
        let start = centre + du * u;
        let along = dv + twist * u;
        let area = du.cross(&along) * wu;
        let growth = twist.cross(&along) * wu;
        for &(v, wv) in second {
            visit(start + along * v, (area + growth * v) * wv);
        }
    }
}

/// The same on a flat convex polygon, exact to `degree`.
#[inline]
pub fn polygon_rule(polygon: &[Vec3], degree: usize, mut visit: impl FnMut(Vec3, Vec3)) {
    for quadrilateral in quadrilaterals(polygon) {
        quadrilateral_rule(quadrilateral, [degree; 2], &mut visit);
    }
}
