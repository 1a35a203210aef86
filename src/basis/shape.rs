//! The shape functions on one cell, each a product of three polynomials, and their integrals against moments.

use super::factors::{Factors, LANES, Lanes, add_multiple};
use crate::cells::legendre::{self, MAX_DEGREE, Row};
use crate::cells::moments::{self, Moments, Reach};
use crate::geometry::{Aabb, Vec3};
use crate::simd::vectorised;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// The most polynomials along one axis that are evaluated without allocating.
type Values = SmallVec<[[f64; 2]; 2 * MAX_DEGREE]>;

/// The functions that share their x and y factors.
pub(super) struct Column {
    pub x: usize,
    pub y: usize,
    members: Range<usize>,
}

/// A function, its column and its z factor.
pub(super) struct Member {
    pub function: usize,
    column: usize,
    pub z: usize,
}

pub struct Shape {
    /// The highest degree along one axis, and the highest sum of the three.
    degree: usize,
    total_degree: usize,
    factors: [Arc<Factors>; 3],
    /// The three factors of each function.
    functions: Vec<[usize; 3]>,
    /// In the order of their x factors, and the members column by column.
    columns: Vec<Column>,
    members: Vec<Member>,
}

/// The sum of some rows, each times its weight.
#[inline(always)]
fn weighted_sum<'a, const W: usize>(weights: &[f64], rows: impl Iterator<Item = &'a [Lanes; W]>) -> [Lanes; W] {
    let mut sum = [[0.0; LANES]; W];
    for (&weight, row) in weights.iter().zip(rows) {
        for (sum, lanes) in sum.iter_mut().zip(row) {
            add_multiple(sum, weight, lanes);
        }
    }
    sum
}

#[inline(always)]
fn dot<const W: usize>(a: &[Lanes; W], b: &[Lanes; W]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for k in 0..LANES {
            sums[k] += a[k] * b[k];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

impl Shape {
    pub(super) fn new(
        degree: usize,
        total_degree: usize,
        factors: [Arc<Factors>; 3],
        functions: Vec<[usize; 3]>,
    ) -> Self {
        let mut order: Vec<usize> = (0..functions.len()).collect();
        order.sort_unstable_by_key(|&a| functions[a]);
        let mut columns = Vec::new();
        let mut members = Vec::with_capacity(order.len());
        for column in order.chunk_by(|&a, &b| functions[a][..2] == functions[b][..2]) {
            let [x, y, _] = functions[column[0]];
            let first = members.len();
            members.extend(column.iter().map(|&a| Member { function: a, column: columns.len(), z: functions[a][2] }));
            columns.push(Column { x, y, members: first..members.len() });
        }
        Self { degree, total_degree, factors, functions, columns, members }
    }

    pub(super) fn factors(&self) -> [&Factors; 3] {
        self.factors.each_ref().map(Arc::as_ref)
    }

    pub(super) fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub(super) fn members_of(&self, column: &Column) -> &[Member] {
        &self.members[column.members.clone()]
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
                along.extend(shape.factors[axis].series.iter().map(|[own, _]| legendre::combine(own, &restricted)));
            }
        }
        Self::new(degree, total_degree, factors.map(|along| Arc::new(Factors::new(along))), functions)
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
            for [series, derivative] in &self.factors[axis].series {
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
                .series
                .iter()
                .map(|factor| &factor[usize::from(derivative == Some(axis))][..n])
                .collect::<Vec<_>>()
        });
        let all = moments::transform(moments.lowest(n).values(), [&rows[0], &rows[1], &rows[2]]);
        self.functions.iter().map(|&[i, j, k]| all[(i * rows[1].len() + j) * rows[2].len() + k]).collect()
    }

    /// The integrals of Nₐ N_b, row by row, with each derived along an axis of the reference cube if one is given.
    pub fn pair_integrals(&self, moments: &Moments, derivatives: [Option<usize>; 2]) -> Vec<f64> {
        let total = 2 * self.total_degree - derivatives.iter().flatten().count();
        let needed = Reach { count: 2 * self.degree + 1, total };
        assert!(moments.reach().covers(needed), "a term has asked for too few moments");
        let contract =
            [Self::contract::<1>, Self::contract::<2>, Self::contract::<3>, Self::contract::<4>, Self::contract::<5>];
        contract[self.factors[2].width - 1](self, moments, derivatives)
    }

    /// Sums over one axis at a time, so that the cost does not depend on the geometry. `W` is the width along z.
    fn contract<const W: usize>(&self, moments: &Moments, derivatives: [Option<usize>; 2]) -> Vec<f64> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.factors[axis].products(derivatives.map(|own| own == Some(axis))));
        let [planes, rows, length] = self.factors().map(|along| 2 * along.most_terms() - 1);
        let mut cube = vec![[[0.0; LANES]; W]; planes * rows];
        for (place, line) in cube.iter_mut().enumerate() {
            line.as_flattened_mut()[..length].copy_from_slice(&moments.line(place / rows, place % rows)[..length]);
        }
        let groups: Vec<&[Column]> = self.columns.chunk_by(|a, b| a.x == b.x).collect();
        let terms_along_y = |group: &&[Column]| group.iter().map(|own| self.factors[1].terms[own.y]).max().unwrap_or(1);
        let terms: Vec<usize> = groups.iter().map(terms_along_y).collect();
        // Swapping the two functions changes nothing if they are derived alike.
        let is_symmetric = derivatives[0] == derivatives[1];
        let len = self.len();
        let mut out = vec![0.0; len * len];
        // The sums over x for each group, and those over y too for each column.
        let mut squares = vec![[[0.0; LANES]; W]; self.factors[0].len() * rows];
        let mut lines = vec![[[0.0; LANES]; W]; self.columns.len()];
        vectorised(
            #[inline(always)]
            || {
                for (g, group) in groups.iter().enumerate() {
                    let partners = if is_symmetric { &groups[..=g] } else { &groups[..] };
                    for (partner, its_terms) in partners.iter().zip(&terms) {
                        let weights = x.of(group[0].x, partner[0].x);
                        for j in 0..terms[g] + its_terms - 1 {
                            squares[partner[0].x * rows + j] = weighted_sum(weights, cube[j..].iter().step_by(rows));
                        }
                    }
                    let columns = &self.columns[..partners.iter().map(|partner| partner.len()).sum()];
                    let members = &self.members[..columns.last().map_or(0, |last| last.members.end)];
                    for column in *group {
                        for (line, other) in lines.iter_mut().zip(columns) {
                            *line = weighted_sum(y.of(column.y, other.y), squares[other.x * rows..].iter());
                        }
                        for own in self.members_of(column) {
                            let (series, _) = z.padded(own.z).as_chunks::<W>();
                            let row = &mut out[own.function * len..][..len];
                            for other in members {
                                row[other.function] = dot(&series[other.z], &lines[other.column]);
                            }
                        }
                    }
                }
            },
        );
        if is_symmetric {
            for (k, later) in self.members.iter().enumerate() {
                for earlier in &self.members[..k] {
                    out[earlier.function * len + later.function] = out[later.function * len + earlier.function];
                }
            }
        }
        out
    }
}
