//! Forward and backward substitution along the tree of fronts, for all right sides in one sweep.

use super::kernels::{AHEAD, Strip, WIDTH, per_vector, read_shifted};
use crate::simd::vectorised;
use std::ops::Range;

/// Subtrees with no more unknowns than this do not repay a task.
const UNKNOWNS_A_TASK: usize = 500;

/// In columns of more rows than this, the processor finds out by itself what to read next.
const SHORT: usize = 1024;

/// Where a front's own columns of L are, and those of the fronts before it.
pub struct Columns {
    pub panel: Range<usize>,
    /// The number of its own unknowns.
    pub own: usize,
    /// The number of all its unknowns.
    pub size: usize,
    /// The number of unknowns that it and its descendants eliminate.
    pub eliminated: usize,
    /// Each with the rows here of the unknowns that it passes on.
    pub children: Vec<(Columns, Vec<usize>)>,
}

impl Columns {
    /// The greatest entry on the diagonal of L, in its columns and those of the fronts before it.
    pub fn greatest_pivot(&self, panels: &[f64]) -> f64 {
        let own = panels[self.panel.clone()].iter().step_by(self.size + 1).copied();
        own.chain(self.children.iter().map(|(child, _)| child.greatest_pivot(panels))).fold(0.0, f64::max)
    }
}

/// In both sweeps, `x` holds the unknowns that the front and its descendants eliminate, in that order, with the
/// values of all right sides together. A front's `local` holds the right sides one after another, for the kernels.
pub struct Sweep<'a, Entry> {
    pub panels: &'a [Entry],
    /// Whether each column begins at the diagonal, or else at its front's first row.
    pub is_packed: bool,
    /// The number of right sides.
    pub count: usize,
}

impl<Entry: Copy + Into<f64> + Sync> Sweep<'_, Entry> {
    /// Solves with L. Returns the front's vectors, whose rest is added to the later unknowns.
    pub fn forward(&self, front: &Columns, x: &mut [f64]) -> Vec<f64> {
        let passed = self.on_children(front, x, |child, _, x| self.forward(child, x));
        let mut local = self.load(front, x);
        for (values, (child, rows)) in passed.into_iter().flatten().zip(&front.children) {
            for k in 0..self.count {
                let local = &mut local[k * front.size..];
                for (&row, value) in rows.iter().zip(&values[k * child.size + child.own..]) {
                    local[row] += value;
                }
            }
        }
        let in_strips = front.own - front.own % WIDTH;
        vectorised(
            #[inline(always)]
            || {
                self.forward_in::<WIDTH>(front, 0..in_strips, &mut local);
                self.forward_in::<1>(front, in_strips..front.own, &mut local);
            },
        );
        self.store(front, &local, x);
        local
    }

    /// Solves with Lᵀ. The later unknowns that the front is coupled to are the `rows` of its parent's vectors.
    pub fn backward(&self, front: &Columns, x: &mut [f64], parent: &[f64], rows: &[usize]) {
        let mut local = self.load(front, x);
        let parent_size = parent.len() / self.count;
        for k in 0..self.count {
            let parent = &parent[k * parent_size..];
            for (value, &row) in local[k * front.size + front.own..].iter_mut().zip(rows) {
                *value = parent[row];
            }
        }
        let in_strips = front.own - front.own % WIDTH;
        vectorised(
            #[inline(always)]
            || {
                self.backward_in::<1>(front, in_strips..front.own, &mut local);
                self.backward_in::<WIDTH>(front, 0..in_strips, &mut local);
            },
        );
        self.store(front, &local, x);
        self.on_children(front, x, |child, rows, x| self.backward(child, x, &local, rows));
    }

    /// Gives each child its rows and its part of `x`.
    fn on_children<T: Send>(
        &self,
        front: &Columns,
        x: &mut [f64],
        work: impl Fn(&Columns, &[usize], &mut [f64]) -> T + Sync,
    ) -> Option<[T; 2]> {
        let [(first, first_rows), (second, second_rows)] = &front.children[..] else { return None };
        let (low, high) = x[..self.start_of_own(front)].split_at_mut(first.eliminated * self.count);
        let mut on_first = || work(first, first_rows, low);
        let mut on_second = || work(second, second_rows, high);
        if front.eliminated > UNKNOWNS_A_TASK {
            Some(rayon::join(on_first, on_second).into())
        } else {
            Some([on_first(), on_second()])
        }
    }

    fn start_of_own(&self, front: &Columns) -> usize {
        (front.eliminated - front.own) * self.count
    }

    /// The front's vectors, with its own unknowns from `x` and zeros for the rest.
    fn load(&self, front: &Columns, x: &[f64]) -> Vec<f64> {
        let own = &x[self.start_of_own(front)..];
        let mut local = Vec::with_capacity(front.size * self.count);
        for k in 0..self.count {
            local.extend((0..front.own).map(|i| own[i * self.count + k]));
            local.resize((k + 1) * front.size, 0.0);
        }
        local
    }

    /// Puts the front's own unknowns back.
    fn store(&self, front: &Columns, local: &[f64], x: &mut [f64]) {
        let own = &mut x[self.start_of_own(front)..];
        for k in 0..self.count {
            for (i, &value) in local[k * front.size..][..front.own].iter().enumerate() {
                own[i * self.count + k] = value;
            }
        }
    }

    /// `W` columns of L from `j` on: those of their square on the diagonal, and what is below it.
    /// The sweep goes on that `way`: 1 or −1.
    #[inline(always)]
    fn strip<const W: usize>(&self, front: &Columns, j: usize, way: isize) -> ([&[Entry]; W], Strip<'_, Entry, W>) {
        let panel = &self.panels[front.panel.clone()];
        let mut square: [&[Entry]; W] = [&[]; W];
        let mut columns: [&[Entry]; W] = [&[]; W];
        for c in 0..W {
            let left_out = if self.is_packed { (j + c) * (j + c + 1) / 2 } else { 0 };
            let column = &panel[(j + c) * front.size - left_out..][j..front.size];
            if front.size <= SHORT {
                let to_next_strip = WIDTH * size_of::<Entry>() * if self.is_packed { column.len() } else { front.size };
                read_shifted(column, way * AHEAD.max(to_next_strip as isize));
            }
            (square[c], columns[c]) = column.split_at(W);
        }
        (square, Strip { columns, first: j + W, size: front.size })
    }

    #[inline(always)]
    fn forward_in<const W: usize>(&self, front: &Columns, columns: Range<usize>, local: &mut [f64]) {
        let mut factors = per_vector::<W>(self.count);
        let factors = &mut factors[..];
        for j in columns.step_by(W) {
            let (square, below) = self.strip::<W>(front, j, 1);
            for (k, factors) in factors.iter_mut().enumerate() {
                let x = &mut local[k * front.size + j..][..W];
                for c in 0..W {
                    x[c] /= square[c][c].into();
                    factors[c] = -x[c];
                    for row in c + 1..W {
                        x[row] -= square[c][row].into() * x[c];
                    }
                }
            }
            below.add_multiples(factors, local);
        }
    }

    #[inline(always)]
    fn backward_in<const W: usize>(&self, front: &Columns, columns: Range<usize>, local: &mut [f64]) {
        let mut dots = per_vector::<W>(self.count);
        let dots = &mut dots[..];
        for j in columns.step_by(W).rev() {
            let (square, below) = self.strip::<W>(front, j, -1);
            below.dots(local, dots);
            for (k, dots) in dots.iter().enumerate() {
                let x = &mut local[k * front.size + j..][..W];
                for c in (0..W).rev() {
                    let mut known = dots[c];
                    for row in (c + 1..W).rev() {
                        known += square[c][row].into() * x[row];
                    }
                    x[c] = (x[c] - known) / square[c][c].into();
                }
            }
        }
    }
}
