//! Sparse Cholesky factorisation by the multifrontal method, on faer's dense kernels.
//!
//! faer's own sparse driver takes an assembled matrix, goes through its supernodes one by one and cannot be stopped.
//! Walking the tree of fronts here lets element matrices go straight into the fronts and subtrees run side by side,
//! and gives a chance to cancel every few milliseconds. The tiles are fixed, so threads do not change a single bit.

use super::dense::cholesky_in_place;
use super::dissection::Dissection;
use super::front::Front;
use super::packed::{Matrices, Packed};
use super::pages::Pages;
use super::panels::Panels;
use super::pattern::Pattern;
use super::rounded::Rounded;
use super::substitution::{Columns, Sweep};
use super::update::{self, Triangle, Update, subtract_square};
use crate::Progress;
use crate::error::Result;
use crate::progress::Stage;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// The width of the column blocks that are eliminated at once.
const BLOCK: usize = 256;
/// A spare buffer serves if it is at most so many times too long; a longer one is kept for a greater front.
const MOST_SLACK: usize = 3;
/// Buffers of so many entries are not kept: the few large ones would double the peak of memory for little gain.
const TOO_LARGE_TO_KEEP: usize = 4 << 20;
/// The floating-point operations that count as one step of progress.
const WORK_A_STEP: f64 = 1e6;

/// The factor L of K = L Lᵀ. It needs the matrices no longer.
pub struct Cholesky {
    dissection: Arc<Dissection>,
    root: Columns,
    /// Each front's own columns of L, in the order of elimination.
    panels: Panels,
    shift: f64,
}

/// The matrix that is factorised: that of the elements, plus a multiple of an addend.
#[derive(Clone, Copy)]
pub struct Sum<'a> {
    pub matrices: &'a Matrices,
    pub factor: f64,
    /// One matrix for each of the first elements. It has one row a node, and acts on each component alike.
    pub addend: &'a [Packed],
}

impl<'a> From<&'a Matrices> for Sum<'a> {
    fn from(matrices: &'a Matrices) -> Self {
        Self { matrices, factor: 0.0, addend: &[] }
    }
}

/// A front's columns, and the update that it passes on.
struct Eliminated {
    columns: Columns,
    update: Triangle,
}

struct Factoriser<'a> {
    dissection: &'a Dissection,
    pattern: &'a Pattern<'a>,
    sum: Sum<'a>,
    /// A share of each diagonal entry that is added to it.
    shift: f64,
    /// The first entries of the panels, which are not zero.
    stale: usize,
    /// Spent updates, since fresh memory is slow.
    spare: Mutex<Vec<Pages>>,
    stage: Stage<'a>,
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
        let mut rows = Vec::with_capacity(nodes.len() * block);
        let mut at = 0;
        for a in nodes {
            // Mostly it follows the one before.
            if front.nodes.get(at) != Some(a) {
                at = front.nodes.partition_point(|b| turn[*b as usize] < turn[*a as usize]);
            }
            rows.extend(at * block..(at + 1) * block);
            at += 1;
        }
        rows
    }

    /// Adds a multiple of an element's matrix to the front, whose `columns` begin at the diagonal.
    /// Its `rows` come in runs of `M`.
    fn add_element<const M: usize>(&self, factor: f64, matrix: &Packed, rows: &[usize], columns: &mut [&mut [f64]]) {
        for (j, &column) in rows.iter().enumerate() {
            let (in_run, later) = matrix.column(j).split_at(M - j % M);
            for (sum, value) in columns[column].iter_mut().zip(in_run) {
                *sum += factor * value;
            }
            columns[column][0] += self.shift * (factor * in_run[0]).abs();
            let (runs, _) = rows[j + in_run.len()..].as_chunks::<M>();
            for (values, run) in later.as_chunks::<M>().0.iter().zip(runs) {
                if run[0] > column {
                    for (sum, value) in columns[column][run[0] - column..][..M].iter_mut().zip(values) {
                        *sum += factor * value;
                    }
                } else {
                    for (&row, value) in run.iter().zip(values) {
                        columns[row][column - row] += factor * value;
                    }
                }
            }
        }
    }

    /// Adds up the elements of a front without children. `panel` holds zeros.
    fn assemble(&self, front: &Front, panel: &mut [f64], triangle: &mut Triangle) {
        let block = self.dissection.block;
        let mut columns: Vec<&mut [f64]> = update::from_diagonal(panel, front.nodes.len() * block).collect();
        for column in triangle.columns() {
            column.fill(0.0);
            columns.push(column);
        }
        let add_element = if block == 3 { Self::add_element::<3> } else { Self::add_element::<1> };
        for &e in &front.elements {
            let rows = self.rows(front, self.pattern.elements[e as usize]);
            for matrix in &self.sum.matrices[e as usize] {
                add_element(self, 1.0, matrix, &rows, &mut columns);
            }
            if let Some(matrix) = self.sum.addend.get(e as usize) {
                for c in 0..block {
                    let of_component: Vec<usize> = rows.iter().copied().skip(c).step_by(block).collect();
                    self.add_element::<1>(self.sum.factor, matrix, &of_component, &mut columns);
                }
            }
        }
    }

    /// Makes a front's update from what is `below` its own rows in its columns, and from its children's `updates`.
    /// Without children, its elements are in it already.
    fn pass_on(&self, below: MatRef<'_, f64>, updates: &[Update], triangle: &mut Triangle) -> Result<()> {
        let own = below.ncols();
        triangle.tiles().into_par_iter().with_max_len(1).try_for_each(|(first, tile)| {
            let height = below.nrows() - first;
            let width = tile.len() / height;
            let mut accum = if updates.is_empty() { Accum::Add } else { Accum::Replace };
            if own == 0 && accum == Accum::Replace {
                tile.fill(0.0);
            }
            for from in (0..own).step_by(2 * BLOCK) {
                self.stage.advance(0)?;
                let factor = below.get(first.., from..own.min(from + 2 * BLOCK));
                subtract_square(MatMut::from_column_major_slice_mut(tile, height, width), accum, factor);
                accum = Accum::Add;
            }
            // The tile is still in the cache.
            for update in updates {
                update.add_to(tile, height, own + first, own + first);
            }
            Ok(())
        })
    }

    /// Eliminates a front's own columns; false if a pivot is not positive.
    fn eliminate_columns(&self, mut panel: MatMut<'_, f64>) -> Result<bool> {
        while panel.ncols() > 0 {
            self.stage.advance(0)?;
            let width = panel.ncols().min(BLOCK);
            let (mut diagonal, _, mut below, rest) = panel.split_at_mut(width, width);
            if !cholesky_in_place(diagonal.rb_mut()) {
                return Ok(false);
            }
            let diagonal = diagonal.rb();
            below
                .rb_mut()
                .par_row_chunks_mut(BLOCK / 2)
                .for_each(|rows| solve_lower_triangular_in_place(diagonal, rows.transpose_mut(), Par::Seq));
            panel = rest;
            let below = below.rb();
            let step = update::tile_width(panel.ncols());
            panel.rb_mut().par_col_chunks_mut(step).enumerate().for_each(|(tile, columns)| {
                subtract_square(columns.get_mut(tile * step.., ..), Accum::Add, below.get(tile * step.., ..));
            });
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

        let mut triangle = Triangle::new(rest, self.buffer(Triangle::entries(rest)));
        let is_stale = before + earlier.len() < self.stale;
        if updates.is_empty() {
            update::clear(panel, is_stale);
            self.assemble(front, panel, &mut triangle);
        } else {
            update::fill_panel(&updates, panel, size, is_stale);
        }
        let mut columns = MatMut::from_column_major_slice_mut(panel, size, own);
        if !self.eliminate_columns(columns.rb_mut())? {
            return Ok(None);
        }
        self.pass_on(columns.rb().get(own.., ..), &updates, &mut triangle)?;

        let panel = before + earlier.len()..before + panels.len();
        let mut columns = Columns { panel, own, size, eliminated: own, children: Vec::with_capacity(children.len()) };
        for (child, spent) in children.into_iter().zip(updates) {
            self.recycle(spent.triangle.values);
            columns.eliminated += child.eliminated;
            columns.children.push((child, spent.rows));
        }
        self.stage.advance((self.dissection.work_of(front) / WORK_A_STEP) as usize)?;
        Ok(Some(Eliminated { columns, update: triangle }))
    }
}

impl Cholesky {
    /// Factorises the sum of the matrices, each diagonal entry raised by the share `shift`. None if it is not definite.
    pub fn new(
        dissection: &Arc<Dissection>,
        pattern: &Pattern<'_>,
        sum: Sum<'_>,
        shift: f64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let stage = progress.stage("factorising", (dissection.work() / WORK_A_STEP) as usize);
        let mut panels = Panels::new(dissection.root.entries * dissection.block.pow(2));
        let stale = panels.stale;
        let factoriser = Factoriser { dissection, pattern, sum, shift, stale, spare: Mutex::default(), stage };
        let done = factoriser.eliminate(&dissection.root, &mut panels, 0)?;
        Ok(done.map(|done| Self { dissection: dissection.clone(), root: done.columns, panels, shift }))
    }

    /// The share by which the diagonal was raised.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// As `new`, with the first of the `shifts` that makes the sum definite.
    pub fn shifted(
        dissection: &Arc<Dissection>,
        pattern: &Pattern<'_>,
        sum: Sum<'_>,
        shifts: &[f64],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        for &shift in shifts {
            if let Some(factor) = Self::new(dissection, pattern, sum, shift, progress)? {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }

    /// Replaces each right side by its solution, in one sweep through the factor and one back.
    /// A solution does not depend on the other right sides, not even in its last bit.
    pub fn solve(&self, right_sides: &mut [Vec<f64>]) {
        self.substitute(right_sides, |sweep, x| {
            sweep.forward(&self.root, x);
            sweep.backward(&self.root, x, &[], &[]);
        });
    }

    /// The first half of a solve: x becomes L⁻¹ x.
    pub(super) fn solve_lower(&self, vectors: &mut [Vec<f64>]) {
        self.substitute(vectors, |sweep, x| drop(sweep.forward(&self.root, x)));
    }

    /// The second half: x becomes L⁻ᵀ x.
    pub(super) fn solve_upper(&self, vectors: &mut [Vec<f64>]) {
        self.substitute(vectors, |sweep, x| sweep.backward(&self.root, x, &[], &[]));
    }

    fn substitute(&self, vectors: &mut [Vec<f64>], sweeps: impl FnOnce(Sweep<'_, f64>, &mut [f64])) {
        let sweep = Sweep { panels: &self.panels, is_packed: false, count: vectors.len() };
        self.dissection.in_order(vectors, |x| sweeps(sweep, x));
    }

    pub(super) fn rounded(self) -> Rounded {
        Rounded::new(self.dissection, self.root, &self.panels)
    }
}
