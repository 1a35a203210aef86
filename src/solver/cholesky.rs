//! Sparse Cholesky factorisation by the multifrontal method, on faer's dense kernels.
//!
//! faer's own sparse driver takes an assembled matrix, goes through its supernodes one by one and cannot be stopped.
//! Walking the dissection tree here lets element matrices go straight into the fronts and subtrees run side by side,
//! and gives a chance to cancel every few milliseconds. The tiles are fixed, so threads do not change a single bit.

use super::dissection::{Dissection, Front};
use super::pages::Pages;
use super::{Matrices, Packed, Pattern, dot};
use crate::Progress;
use crate::error::Result;
use crate::progress::Stage;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Mutex;

/// The width of the column blocks that are eliminated at once, and of the tiles that threads share out.
const TILE: usize = 256;

pub struct Cholesky<'a> {
    dissection: &'a Dissection,
    root: Columns,
    /// Each front's own columns of L, in the order of elimination.
    panels: Pages,
}

/// Where a front's own columns of L are, and those of the fronts before it.
struct Columns {
    panel: Range<usize>,
    /// The number of its own unknowns, of all its unknowns, and of those that it and its descendants eliminate.
    own: usize,
    size: usize,
    eliminated: usize,
    /// Each with the rows here of the unknowns that it passes on.
    children: Vec<(Columns, Vec<usize>)>,
}

/// A front's columns, and the update that it passes on.
struct Eliminated {
    columns: Columns,
    update: Pages,
}

struct Factoriser<'a> {
    dissection: &'a Dissection,
    pattern: &'a Pattern<'a>,
    matrices: &'a Matrices,
    /// A share of each diagonal entry that is added to it.
    shift: f64,
    /// Spent updates, since fresh memory is slow.
    spare: Mutex<Vec<Pages>>,
    stage: Stage<'a>,
}

/// `target` = or += −A Aᵀ on and below the diagonal, where `target` has the first columns only.
fn subtract_square(target: MatMut<'_, f64>, accum: Accum, a: MatRef<'_, f64>) {
    use BlockStructure::{Rectangular, TriangularLower};
    // The tiles of a triangle are unequal, so a small one needs narrow tiles to keep two threads busy.
    let step = if target.ncols() <= 4 * TILE { TILE / 2 } else { TILE };
    target.par_col_chunks_mut(step).enumerate().for_each(|(tile, columns)| {
        let width = columns.ncols();
        let (top, below) = a.get(tile * step.., ..).split_at_row(width);
        let (diagonal, rest) = columns.get_mut(tile * step.., ..).split_at_row_mut(width);
        triangular::matmul(
            diagonal,
            TriangularLower,
            accum,
            top,
            Rectangular,
            top.transpose(),
            Rectangular,
            -1.0,
            Par::Seq,
        );
        matmul(rest, accum, below, top.transpose(), -1.0, Par::Seq);
    });
}

impl Factoriser<'_> {
    fn buffer(&self, len: usize) -> Pages {
        let mut spare = self.spare.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let fitting =
            (0..spare.len()).filter(|&i| (len..=3 * len).contains(&spare[i].len())).min_by_key(|&i| spare[i].len());
        fitting.map_or_else(|| Pages::new(len), |i| spare.swap_remove(i))
    }

    fn recycle(&self, buffer: Pages) {
        // The few large ones would double the peak of memory for little gain.
        if buffer.len() < 4 << 20 {
            self.spare.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push(buffer);
        }
    }

    /// The row of the front for each unknown of these nodes.
    fn rows(&self, front: &Front, nodes: &[u32]) -> Vec<usize> {
        let Dissection { turn, block, .. } = self.dissection;
        let position = |a: &u32| front.nodes.partition_point(|b| turn[*b as usize] < turn[*a as usize]);
        nodes.iter().map(position).flat_map(|at| at * block..(at + 1) * block).collect()
    }

    /// Adds an element's matrix to the front, which is stored as its own columns and the square of the rest.
    fn add_element(
        &self,
        matrix: &Packed,
        rows: &[usize],
        (panel, update): (&mut [f64], &mut [f64]),
        (size, own): (usize, usize),
    ) {
        let mut entry = |i: usize, j: usize, value: f64| {
            let (row, column) = (i.max(j), i.min(j));
            *if column < own {
                &mut panel[column * size + row]
            } else {
                &mut update[(column - own) * (size - own) + row - own]
            } += value;
        };
        for (j, &column) in rows.iter().enumerate() {
            matrix.column(j).iter().zip(&rows[j..]).for_each(|(&value, &row)| entry(row, column, value));
            entry(column, column, self.shift * matrix.column(j)[0].abs());
        }
    }

    /// Eliminates a front's own columns; none if a pivot is not positive.
    fn eliminate_columns(&self, mut panel: MatMut<'_, f64>) -> Result<Option<()>> {
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(TILE, Par::Seq, Default::default()));
        while panel.ncols() > 0 {
            self.stage.advance(0)?;
            let width = panel.ncols().min(TILE);
            let (mut diagonal, _, mut below, rest) = panel.split_at_mut(width, width);
            if cholesky_in_place(
                diagonal.rb_mut(),
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .is_err()
            {
                return Ok(None);
            }
            let diagonal = diagonal.rb();
            below
                .rb_mut()
                .par_row_chunks_mut(TILE / 2)
                .for_each(|rows| solve_lower_triangular_in_place(diagonal, rows.transpose_mut(), Par::Seq));
            panel = rest;
            subtract_square(panel.rb_mut(), Accum::Add, below.rb());
        }
        Ok(Some(()))
    }

    /// `panels` has just the room for the front and its descendants, and comes after `before` entries of others.
    fn eliminate(&self, front: &Front, panels: &mut [f64], before: usize) -> Result<Option<Eliminated>> {
        let (size, own) = (front.nodes.len() * self.dissection.block, front.own * self.dissection.block);
        let (earlier, panel) = panels.split_at_mut(panels.len() - size * own);
        let (mut children, mut updates) = (Vec::new(), Vec::new());
        if let Some([first, second]) = front.children.as_deref() {
            let (low, high) = earlier.split_at_mut(first.entries * self.dissection.block.pow(2));
            let between = before + low.len();
            let (a, b) = rayon::join(|| self.eliminate(first, low, before), || self.eliminate(second, high, between));
            for (child, done) in [(first, a?), (second, b?)] {
                let Some(done) = done else { return Ok(None) };
                children.push(done.columns);
                updates.push(Update::new(self.rows(front, &child.nodes[child.own..]), done.update));
            }
        }
        let rest = size - own;
        let mut update = self.buffer(rest * rest);
        // A page that is read before it is written is faulted twice.
        panel.iter_mut().step_by(512).for_each(|entry| *entry = 0.0);
        // The product below overwrites the update unless something is in it by then.
        let mut accum = if front.children.is_some() && own > 0 { Accum::Replace } else { Accum::Add };
        if accum == Accum::Add {
            (0..rest).for_each(|j| update[j * rest + j..(j + 1) * rest].fill(0.0));
        }
        for &e in &front.elements {
            let rows = self.rows(front, self.pattern.elements[e as usize]);
            self.matrices[e as usize]
                .iter()
                .for_each(|matrix| self.add_element(matrix, &rows, (panel, &mut update), (size, own)));
        }
        add_updates(&updates, panel, size, 0);
        let mut columns = MatMut::from_column_major_slice_mut(panel, size, own);
        if self.eliminate_columns(columns.rb_mut())?.is_none() {
            return Ok(None);
        }
        for first in (0..own).step_by(2 * TILE) {
            self.stage.advance(0)?;
            let target = MatMut::from_column_major_slice_mut(&mut update[..rest * rest], rest, rest);
            subtract_square(
                target,
                std::mem::replace(&mut accum, Accum::Add),
                columns.rb().get(own.., first..own.min(first + 2 * TILE)),
            );
        }
        add_updates(&updates, &mut update[..rest * rest], rest, own);
        let rows = updates.into_iter().map(|spent| {
            self.recycle(spent.values);
            spent.rows
        });
        let eliminated = own + children.iter().map(|child| child.eliminated).sum::<usize>();
        let panel = before + earlier.len()..before + panels.len();
        let columns = Columns { panel, own, size, eliminated, children: children.into_iter().zip(rows).collect() };
        self.stage.advance((self.dissection.work_of(front) / 1e6) as usize)?;
        Ok(Some(Eliminated { columns, update }))
    }
}

/// A child's update, and where its rows go in the parent.
struct Update {
    rows: Vec<usize>,
    /// For each row, the end of the run of consecutive rows that it is in.
    run_ends: Vec<usize>,
    values: Pages,
}

impl Update {
    fn new(rows: Vec<usize>, values: Pages) -> Self {
        let mut run_ends = vec![rows.len(); rows.len()];
        for i in (1..rows.len()).rev() {
            run_ends[i - 1] = if rows[i] == rows[i - 1] + 1 { run_ends[i] } else { i };
        }
        Self { rows, run_ends, values }
    }
}

/// Adds what falls into `target`, whose columns are `height` long and start, like its rows, at the front's `first`.
fn add_updates(updates: &[Update], target: &mut [f64], height: usize, first: usize) {
    const COLUMNS: usize = 64;
    target.par_chunks_mut(COLUMNS * height.max(1)).enumerate().for_each(|(chunk, target)| {
        let (from, to) = (first + chunk * COLUMNS, first + chunk * COLUMNS + target.len() / height);
        for Update { rows, run_ends, values } in updates {
            for j in rows.partition_point(|&row| row < from)..rows.partition_point(|&row| row < to) {
                let (column, source) =
                    (&mut target[(rows[j] - from) * height..][..height], &values[j * rows.len()..][..rows.len()]);
                let mut i = j;
                while i < rows.len() {
                    column[rows[i] - first..]
                        .iter_mut()
                        .zip(&source[i..run_ends[i]])
                        .for_each(|(sum, value)| *sum += value);
                    i = run_ends[i];
                }
            }
        }
    });
}

impl<'a> Cholesky<'a> {
    /// Factorises the sum of the matrices, each diagonal entry raised by the share `shift`. None if it is not definite.
    pub fn new(
        dissection: &'a Dissection,
        pattern: &Pattern<'_>,
        matrices: &Matrices,
        shift: f64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let stage = progress.stage("factorising", (dissection.work() / 1e6) as usize);
        let factoriser = Factoriser { dissection, pattern, matrices, shift, spare: Mutex::default(), stage };
        let entries = dissection.root.entries * dissection.block.pow(2);
        let mut panels = Pages::new(entries);
        let done = factoriser.eliminate(&dissection.root, &mut panels[..entries], 0)?;
        Ok(done.map(|done| Self { dissection, root: done.columns, panels }))
    }

    /// As `new`, with the first of the `shifts` that makes the sum definite.
    pub fn shifted(
        dissection: &'a Dissection,
        pattern: &Pattern<'_>,
        matrices: &Matrices,
        shifts: &[f64],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        shifts
            .iter()
            .find_map(|&shift| Self::new(dissection, pattern, matrices, shift, progress).transpose())
            .transpose()
    }

    /// Replaces the right-hand side by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let (Dissection { turn, block, .. }, mut ordered) = (self.dissection, vec![0.0; x.len()]);
        let places = || turn.iter().flat_map(|&turn| turn as usize * block..(turn as usize + 1) * block);
        places().zip(&*x).for_each(|(place, value)| ordered[place] = *value);
        self.root.forward(&self.panels, &mut ordered);
        self.root.backward(&self.panels, &mut ordered, Vec::new());
        places().zip(x).for_each(|(place, value)| *value = ordered[place]);
    }
}

/// In both sweeps, `x` holds the unknowns that the front and its descendants eliminate, in that order.
impl Columns {
    fn on_children<T: Send>(
        &self,
        x: &mut [f64],
        work: impl Fn(&Self, &[usize], &mut [f64]) -> T + Sync,
    ) -> Option<[T; 2]> {
        let [(first, first_rows), (second, second_rows)] = &self.children[..] else { return None };
        let (low, high) = x[..self.eliminated - self.own].split_at_mut(first.eliminated);
        let (mut a, mut b) = (|| work(first, first_rows, low), || work(second, second_rows, high));
        Some(if self.eliminated > 500 { rayon::join(a, b).into() } else { [a(), b()] })
    }

    /// Solves with L. Returns the front's vector, whose rest is added to the later unknowns.
    fn forward(&self, panels: &[f64], x: &mut [f64]) -> Vec<f64> {
        let mut local = x[self.eliminated - self.own..].to_vec();
        local.resize(self.size, 0.0);
        let passed = self.on_children(x, |child, _, x| child.forward(panels, x));
        for (values, (child, rows)) in passed.into_iter().flatten().zip(&self.children) {
            rows.iter().zip(&values[child.own..]).for_each(|(&row, value)| local[row] += value);
        }
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for (j, column) in panels[self.panel.clone()].chunks_exact(self.size.max(1)).enumerate() {
                    let solved = local[j] / column[j];
                    local[j] = solved;
                    local[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(x, l)| *x -= l * solved);
                }
            },
        );
        x[self.eliminated - self.own..].copy_from_slice(&local[..self.own]);
        local
    }

    /// Solves with Lᵀ, given the later unknowns that the front is coupled to.
    fn backward(&self, panels: &[f64], x: &mut [f64], later: Vec<f64>) {
        let mut local = [&x[self.eliminated - self.own..], &later].concat();
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for (j, column) in panels[self.panel.clone()].chunks_exact(self.size.max(1)).enumerate().rev() {
                    local[j] = (local[j] - dot(&column[j + 1..], &local[j + 1..])) / column[j];
                }
            },
        );
        x[self.eliminated - self.own..].copy_from_slice(&local[..self.own]);
        self.on_children(x, |child, rows, x| child.backward(panels, x, rows.iter().map(|&row| local[row]).collect()));
    }
}
