//! Sparse Cholesky factorisation by the multifrontal method, on faer's dense kernels.
//!
//! faer's own sparse driver takes an assembled matrix, goes through its supernodes one by one and cannot be stopped.
//! Walking the dissection tree here lets element matrices go straight into the fronts and subtrees run side by side,
//! and gives a chance to cancel every few milliseconds. The tiles are fixed, so threads do not change a single bit.

use super::dense::cholesky_in_place;
use super::dissection::{Dissection, Front};
use super::packed::{Matrices, Packed};
use super::pages::Pages;
use super::pattern::Pattern;
use super::substitution::{Columns, Sweep};
use crate::Progress;
use crate::error::Result;
use crate::progress::Stage;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// The width of the column blocks that are eliminated at once, and of the tiles that threads share out.
const TILE: usize = 256;
/// A spare buffer serves if it is at most so many times too long; a longer one is kept for a greater front.
const MOST_SLACK: usize = 3;
/// Buffers of so many entries are not kept: the few large ones would double the peak of memory for little gain.
const TOO_LARGE_TO_KEEP: usize = 4 << 20;
/// The entries on a small page of memory.
const PAGE: usize = 512;
/// The floating-point operations that count as one step of progress.
const WORK_A_STEP: f64 = 1e6;

/// The factor L of K = L Lᵀ. It needs the matrices no longer.
pub struct Cholesky {
    dissection: Arc<Dissection>,
    root: Columns,
    /// Each front's own columns of L, in the order of elimination.
    panels: Pages,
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
        let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let fitting = (0..spare.len()).filter(|&i| (len..=MOST_SLACK * len).contains(&spare[i].len()));
        let shortest = fitting.min_by_key(|&i| spare[i].len());
        shortest.map_or_else(|| Pages::new(len), |i| spare.swap_remove(i))
    }

    fn recycle(&self, buffer: Pages) {
        if buffer.len() < TOO_LARGE_TO_KEEP {
            self.spare.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
        }
    }

    /// The row of the front for each unknown of these nodes.
    fn rows(&self, front: &Front, nodes: &[u32]) -> Vec<usize> {
        let Dissection { turn, block, .. } = self.dissection;
        let position = |a: &u32| front.nodes.partition_point(|b| turn[*b as usize] < turn[*a as usize]);
        nodes.iter().map(position).flat_map(|at| at * block..(at + 1) * block).collect()
    }

    /// Adds an element's matrix to the front, which is stored as its own columns and the square of the rest.
    fn add_element(&self, matrix: &Packed, rows: &[usize], front: &Front, panel: &mut [f64], update: &mut [f64]) {
        let size = front.nodes.len() * self.dissection.block;
        let own = front.own * self.dissection.block;
        let mut add = |i: usize, j: usize, value: f64| {
            let row = i.max(j);
            let column = i.min(j);
            if column < own {
                panel[column * size + row] += value;
            } else {
                update[(column - own) * (size - own) + row - own] += value;
            }
        };
        for (j, &column) in rows.iter().enumerate() {
            for (&value, &row) in matrix.column(j).iter().zip(&rows[j..]) {
                add(row, column, value);
            }
            add(column, column, self.shift * matrix.column(j)[0].abs());
        }
    }

    /// Eliminates a front's own columns; false if a pivot is not positive.
    fn eliminate_columns(&self, mut panel: MatMut<'_, f64>) -> Result<bool> {
        while panel.ncols() > 0 {
            self.stage.advance(0)?;
            let width = panel.ncols().min(TILE);
            let (mut diagonal, _, mut below, rest) = panel.split_at_mut(width, width);
            if !cholesky_in_place(diagonal.rb_mut()) {
                return Ok(false);
            }
            let diagonal = diagonal.rb();
            below
                .rb_mut()
                .par_row_chunks_mut(TILE / 2)
                .for_each(|rows| solve_lower_triangular_in_place(diagonal, rows.transpose_mut(), Par::Seq));
            panel = rest;
            subtract_square(panel.rb_mut(), Accum::Add, below.rb());
        }
        Ok(true)
    }

    /// `panels` has just the room for the front and its descendants, and comes after `before` entries of others.
    fn eliminate(&self, front: &Front, panels: &mut [f64], before: usize) -> Result<Option<Eliminated>> {
        let block = self.dissection.block;
        let size = front.nodes.len() * block;
        let own = front.own * block;
        let rest = size - own;
        let (earlier, panel) = panels.split_at_mut(panels.len() - size * own);

        let mut children = Vec::new();
        let mut updates = Vec::new();
        if let Some([first, second]) = front.children.as_deref() {
            let (low, high) = earlier.split_at_mut(first.entries * block.pow(2));
            let between = before + low.len();
            let (a, b) = rayon::join(|| self.eliminate(first, low, before), || self.eliminate(second, high, between));
            for (child, done) in [(first, a?), (second, b?)] {
                let Some(done) = done else { return Ok(None) };
                children.push(done.columns);
                updates.push(Update::new(self.rows(front, &child.nodes[child.own..]), done.update));
            }
        }

        let mut update = self.buffer(rest * rest);
        let square = &mut update[..rest * rest];
        // A page that is read before it is written is faulted twice.
        for entry in panel.iter_mut().step_by(PAGE) {
            *entry = 0.0;
        }
        // The product below overwrites the update unless something is in it by then.
        let mut accum = if front.children.is_some() && own > 0 { Accum::Replace } else { Accum::Add };
        if accum == Accum::Add {
            for j in 0..rest {
                square[j * rest + j..(j + 1) * rest].fill(0.0);
            }
        }
        for &e in &front.elements {
            let rows = self.rows(front, self.pattern.elements[e as usize]);
            for matrix in &self.matrices[e as usize] {
                self.add_element(matrix, &rows, front, panel, square);
            }
        }
        add_updates(&updates, panel, size, 0);

        let mut columns = MatMut::from_column_major_slice_mut(panel, size, own);
        if !self.eliminate_columns(columns.rb_mut())? {
            return Ok(None);
        }
        for first in (0..own).step_by(2 * TILE) {
            self.stage.advance(0)?;
            let below = columns.rb().get(own.., first..own.min(first + 2 * TILE));
            subtract_square(MatMut::from_column_major_slice_mut(square, rest, rest), accum, below);
            accum = Accum::Add;
        }
        add_updates(&updates, square, rest, own);

        let panel = before + earlier.len()..before + panels.len();
        let mut columns = Columns { panel, own, size, eliminated: own, children: Vec::with_capacity(children.len()) };
        for (child, spent) in children.into_iter().zip(updates) {
            self.recycle(spent.values);
            columns.eliminated += child.eliminated;
            columns.children.push((child, spent.rows));
        }
        self.stage.advance((self.dissection.work_of(front) / WORK_A_STEP) as usize)?;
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
        let from = first + chunk * COLUMNS;
        let to = from + target.len() / height;
        for Update { rows, run_ends, values } in updates {
            for j in rows.partition_point(|&row| row < from)..rows.partition_point(|&row| row < to) {
                let column = &mut target[(rows[j] - from) * height..][..height];
                let source = &values[j * rows.len()..][..rows.len()];
                let mut i = j;
                while i < rows.len() {
                    for (sum, value) in column[rows[i] - first..].iter_mut().zip(&source[i..run_ends[i]]) {
                        *sum += value;
                    }
                    i = run_ends[i];
                }
            }
        }
    });
}

impl Cholesky {
    /// Factorises the sum of the matrices, each diagonal entry raised by the share `shift`. None if it is not definite.
    pub fn new(
        dissection: &Arc<Dissection>,
        pattern: &Pattern<'_>,
        matrices: &Matrices,
        shift: f64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let stage = progress.stage("factorising", (dissection.work() / WORK_A_STEP) as usize);
        let factoriser = Factoriser { dissection, pattern, matrices, shift, spare: Mutex::default(), stage };
        let entries = dissection.root.entries * dissection.block.pow(2);
        let mut panels = Pages::new(entries);
        let done = factoriser.eliminate(&dissection.root, &mut panels[..entries], 0)?;
        Ok(done.map(|done| Self { dissection: dissection.clone(), root: done.columns, panels }))
    }

    /// As `new`, with the first of the `shifts` that makes the sum definite.
    pub fn shifted(
        dissection: &Arc<Dissection>,
        pattern: &Pattern<'_>,
        matrices: &Matrices,
        shifts: &[f64],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        for &shift in shifts {
            if let Some(factor) = Self::new(dissection, pattern, matrices, shift, progress)? {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }

    /// Replaces each right side by its solution, in one sweep through the factor and one back.
    /// A solution does not depend on the other right sides, not even in its last bit.
    pub fn solve(&self, right_sides: &mut [Vec<f64>]) {
        let count = right_sides.len();
        if count == 0 {
            return;
        }
        let Dissection { turn, block, .. } = &*self.dissection;
        let mut ordered = vec![0.0; turn.len() * block * count];
        for (a, &turn) in turn.iter().enumerate() {
            let node = &mut ordered[turn as usize * block * count..];
            for (k, x) in right_sides.iter().enumerate() {
                for c in 0..*block {
                    node[c * count + k] = x[a * block + c];
                }
            }
        }
        let sweep = Sweep { panels: &self.panels, count };
        sweep.forward(&self.root, &mut ordered);
        sweep.backward(&self.root, &mut ordered, &[], &[]);
        for (a, &turn) in turn.iter().enumerate() {
            let node = &ordered[turn as usize * block * count..];
            for (k, x) in right_sides.iter_mut().enumerate() {
                for c in 0..*block {
                    x[a * block + c] = node[c * count + k];
                }
            }
        }
    }
}
