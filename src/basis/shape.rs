//! The shape functions on one cell, each a product of three polynomials, and their integrals against moments.

use crate::cells::legendre::{self, MAX_DEGREE, ROOM, Row};
use crate::cells::moments::{self, Moments, Reach};
use crate::geometry::{Aabb, Vec3};
use smallvec::SmallVec;
use std::sync::OnceLock;

/// The most polynomials along one axis that are evaluated without allocating.
type Values = SmallVec<[[f64; 2]; 2 * MAX_DEGREE]>;

/// The functions that share their x and y factors: that y factor, and each function's z factor and number.
type Column = (usize, Vec<(usize, usize)>);

pub struct Shape {
    /// The highest degree along one axis, and the highest sum of the three.
    degree: usize,
    total_degree: usize,
    /// Along each axis the polynomials, each with its derivative, as Legendre series.
    factors: [Vec<[Row; 2]>; 3],
    /// The three factors of each function.
    functions: Vec<[usize; 3]>,
    /// For each x factor, its columns.
    columns: Vec<Vec<Column>>,
    /// Along each axis, the series of the products of two factors, derived or not, with 2p + 1 terms each.
    products: OnceLock<[Vec<f64>; 3]>,
}

impl Shape {
    pub fn new(degree: usize, total_degree: usize, factors: [Vec<Row>; 3], functions: Vec<[usize; 3]>) -> Self {
        let mut columns = vec![Vec::<Column>::new(); factors[0].len()];
        for (a, &[x, y, z]) in functions.iter().enumerate() {
            match columns[x].iter_mut().find(|column| column.0 == y) {
                Some(column) => column.1.push((z, a)),
                None => columns[x].push((y, vec![(z, a)])),
            }
        }
        let factors = factors.map(|rows| rows.into_iter().map(|row| [row, legendre::derivative(&row)]).collect());
        Self { degree, total_degree, factors, functions, columns, products: OnceLock::new() }
    }

    /// The functions of some shapes one after another, each from its own cell, as one shape on the box `common`.
    pub fn joined(shapes: [(&Self, &Aabb); 2], common: &Aabb) -> Self {
        let Self { degree, total_degree, .. } = *shapes[0].0;
        let mut factors: [Vec<Row>; 3] = Default::default();
        let mut functions = Vec::new();
        for (shape, cell) in shapes {
            let before = factors.each_ref().map(Vec::len);
            functions.extend(shape.functions.iter().map(|own| [0, 1, 2].map(|axis| before[axis] + own[axis])));
            let centre = cell.local(&common.centre());
            for (axis, along) in factors.iter_mut().enumerate() {
                let half = common.size()[axis] / cell.size()[axis];
                let restricted = legendre::times_each(&legendre::unit(0), centre[axis], half, degree + 1);
                along.extend(shape.factors[axis].iter().map(|[series, _]| legendre::combine(series, &restricted)));
            }
        }
        Self::new(degree, total_degree, factors, functions)
    }

    pub fn len(&self) -> usize {
        self.functions.len()
    }

    /// The three factors of each function.
    pub fn functions(&self) -> &[[usize; 3]] {
        &self.functions
    }

    /// Visits each function with its value and its gradient at a point of the reference cube.
    #[inline]
    pub fn evaluate(&self, at: &Vec3, mut visit: impl FnMut(usize, f64, Vec3)) {
        let mut values = [Values::new(), Values::new(), Values::new()];
        for (axis, along) in values.iter_mut().enumerate() {
            let p = legendre::values(at[axis], self.degree + 1);
            for [series, derivative] in &self.factors[axis] {
                let mut sums = [0.0; 2];
                for k in 0..=self.degree {
                    sums[0] += series[k] * p[k];
                    sums[1] += derivative[k] * p[k];
                }
                along.push(sums);
            }
        }
        let [x, y, z] = [&values[0][..], &values[1][..], &values[2][..]];
        for (a, &[i, j, k]) in self.functions.iter().enumerate() {
            let [nx, dx] = x[i];
            let [ny, dy] = y[j];
            let [nz, dz] = z[k];
            visit(a, nx * ny * nz, Vec3::new(dx * ny * nz, nx * dy * nz, nx * ny * dz));
        }
    }

    /// The integral of each function, or of its derivative along an axis of the reference cube if one is given.
    pub fn integrals(&self, moments: &Moments, derivative: Option<usize>) -> Vec<f64> {
        let n = self.degree + 1;
        let needed = Reach { count: n, total: self.total_degree - derivative.iter().count() };
        assert!(moments.reach().covers(needed), "a term has asked for too few moments");
        let rows = [0, 1, 2].map(|axis| {
            self.factors[axis]
                .iter()
                .map(|factor| &factor[usize::from(derivative == Some(axis))][..n])
                .collect::<Vec<_>>()
        });
        let all = moments::transform(moments.lowest(n).values(), [&rows[0], &rows[1], &rows[2]]);
        self.functions.iter().map(|&[i, j, k]| all[(i * rows[1].len() + j) * rows[2].len() + k]).collect()
    }

    fn products(&self) -> &[Vec<f64>; 3] {
        let along = |factors: &Vec<[Row; 2]>| {
            let count = factors.len();
            let n = 2 * self.degree + 1;
            let mut table = vec![0.0; 4 * count * count * n];
            for (a, da) in (0..count).flat_map(|a| [(a, 0), (a, 1)]) {
                let multiples: [Row; ROOM] = legendre::times_each(&factors[a][da], 0.0, 1.0, self.degree + 1);
                for (b, db) in (0..count).flat_map(|b| [(b, 0), (b, 1)]) {
                    let product = legendre::combine(&factors[b][db], &multiples);
                    table[(((2 * da + db) * count + a) * count + b) * n..][..n].copy_from_slice(&product[..n]);
                }
            }
            table
        };
        self.products.get_or_init(|| self.factors.each_ref().map(along))
    }

    /// The integrals of Nₐ N_b, row by row, with each derived along an axis of the reference cube if one is given.
    pub fn pair_integrals(&self, moments: &Moments, derivatives: [Option<usize>; 2]) -> Vec<f64> {
        let total = 2 * self.total_degree - derivatives.iter().flatten().count();
        let needed = Reach { count: 2 * self.degree + 1, total };
        assert!(moments.reach().covers(needed), "a term has asked for too few moments");
        let contract = [
            Self::contract::<3>,
            Self::contract::<5>,
            Self::contract::<7>,
            Self::contract::<9>,
            Self::contract::<11>,
            Self::contract::<13>,
            Self::contract::<15>,
            Self::contract::<17>,
        ];
        contract[self.degree - 1](self, moments, derivatives)
    }

    /// Sums over one axis at a time, so that the cost does not depend on the geometry. `N` is 2p + 1.
    fn contract<const N: usize>(&self, moments: &Moments, [da, db]: [Option<usize>; 2]) -> Vec<f64> {
        let len = self.len();
        let counts = self.factors.each_ref().map(Vec::len);
        let (cube, _) = moments.values().as_chunks::<N>();
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let kind = 2 * usize::from(da == Some(axis)) + usize::from(db == Some(axis));
            &self.products()[axis].as_chunks::<N>().0[kind * counts[axis].pow(2)..]
        });
        // Swapping the two functions changes nothing if they are derived alike.
        let symmetric = da == db;
        let mut out = vec![0.0; len * len];
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for (xa, columns_a) in self.columns.iter().enumerate() {
                    for (xb, columns_b) in
                        self.columns.iter().enumerate().take(if symmetric { xa + 1 } else { counts[0] })
                    {
                        let mut square = [[0.0; N]; N];
                        for (c, plane) in
                            x[xa * counts[0] + xb].iter().zip(cube.chunks_exact(N)).filter(|(c, _)| **c != 0.0)
                        {
                            square
                                .as_flattened_mut()
                                .iter_mut()
                                .zip(plane.as_flattened())
                                .for_each(|(sum, m)| *sum += c * m);
                        }
                        for (ya, functions_a) in columns_a {
                            for (yb, functions_b) in columns_b {
                                let mut line = [0.0; N];
                                for (c, row) in y[ya * counts[1] + yb].iter().zip(&square) {
                                    (0..N).for_each(|k| line[k] += c * row[k]);
                                }
                                for (za, a) in functions_a {
                                    for (zb, b) in functions_b {
                                        let series = &z[za * counts[2] + zb];
                                        out[a * len + b] = (0..N).map(|k| series[k] * line[k]).sum();
                                        if symmetric {
                                            out[b * len + a] = out[a * len + b];
                                        }
                                    }
                                }
                            }
                        }
                    }
                }
            },
        );
        out
    }
}
