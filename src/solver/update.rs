//! The symmetric matrix that a front passes on to its parent, and the products that make it.

use super::pages::Pages;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// The columns of a tile, which is one thread's task. Narrower ones leave faer's kernel short of work.
const WIDE: usize = 256;

/// With fewer rows than this, the factors of a product stay in the cache as they are.
const IN_CACHE: usize = 200;

/// The entries on a small page of memory.
const PAGE: usize = 512;

/// The tiles of a triangle are unequal, so a small one needs narrow tiles to keep two threads busy.
pub fn tile_width(columns: usize) -> usize {
    match columns.div_ceil(WIDE) {
        0..=1 => WIDE / 4,
        2..=4 => WIDE / 2,
        _ => WIDE,
    }
}

/// `tile` = or += −A Aᵀ on and below the diagonal, where `tile` has the first columns only.
pub fn subtract_square(tile: MatMut<'_, f64>, accum: Accum, a: MatRef<'_, f64>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let width = tile.ncols();
    let (top, below) = a.split_at_row(width);
    let (diagonal, rest) = tile.split_at_row_mut(width);
    // faer reads the right factor where it lies, and across long columns that halves its speed.
    let copy = (a.col_stride() as usize > IN_CACHE).then(|| transposed(top));
    let right = match &copy {
        Some(copy) => MatRef::from_column_major_slice(copy, a.ncols(), width),
        None => top.transpose(),
    };
    triangular::matmul(diagonal, TriangularLower, accum, top, Rectangular, right, Rectangular, -1.0, Par::Seq);
    matmul(rest, accum, below, right, -1.0, Par::Seq);
}

/// Its entries row by row.
fn transposed(matrix: MatRef<'_, f64>) -> Vec<f64> {
    /// The rows that are taken at once: a line of the cache.
    const ROWS: usize = 8;
    let length = matrix.ncols();
    let mut rows = vec![0.0; matrix.nrows() * length];
    for (group, rows) in rows.chunks_mut(ROWS * length.max(1)).enumerate() {
        for (j, column) in matrix.subrows(ROWS * group, rows.len() / length).col_iter().enumerate() {
            for (i, &entry) in column.iter().enumerate() {
                rows[i * length + j] = entry;
            }
        }
    }
    rows
}

/// A lower triangle in tiles of whole columns, each of which begins at its own first row.
pub struct Triangle {
    size: usize,
    width: usize,
    pub values: Pages,
}

impl Triangle {
    /// The entries of the tiles before the one that begins with column `first`.
    fn before(size: usize, width: usize, first: usize) -> usize {
        first * size - first * first.saturating_sub(width) / 2
    }

    /// The entries that one with so many rows takes.
    pub fn entries(size: usize) -> usize {
        let width = tile_width(size);
        let last = size / width * width;
        Self::before(size, width, last) + (size - last).pow(2)
    }

    /// It holds whatever `values` does.
    pub fn new(size: usize, values: Pages) -> Self {
        Self { size, width: tile_width(size), values }
    }

    /// Column `j` from the diagonal down.
    pub fn column(&self, j: usize) -> &[f64] {
        let within = j % self.width;
        let first = j - within;
        let start = Self::before(self.size, self.width, first) + within * (self.size - first);
        &self.values[start + within..][..self.size - j]
    }

    /// Each tile with its first column.
    pub fn tiles(&mut self) -> Vec<(usize, &mut [f64])> {
        let mut rest = &mut self.values[..];
        let mut tiles = Vec::new();
        for first in (0..self.size).step_by(self.width) {
            let height = self.size - first;
            let (tile, later) = rest.split_at_mut(height * height.min(self.width));
            tiles.push((first, tile));
            rest = later;
        }
        tiles
    }

    /// Each column from the diagonal down.
    pub fn columns(&mut self) -> impl Iterator<Item = &mut [f64]> {
        let size = self.size;
        self.tiles().into_iter().flat_map(move |(first, tile)| from_diagonal(tile, size - first))
    }
}

/// The columns of a matrix of that `height`, each from the diagonal down.
pub fn from_diagonal(matrix: &mut [f64], height: usize) -> impl Iterator<Item = &mut [f64]> {
    matrix.chunks_mut(height.max(1)).enumerate().map(|(j, column)| &mut column[j..])
}

/// A child's triangle, and where its rows go in the parent.
pub struct Update {
    pub rows: Vec<usize>,
    /// For each row, the end of the run of consecutive rows that it is in.
    run_ends: Vec<usize>,
    pub triangle: Triangle,
}

impl Update {
    pub fn new(rows: Vec<usize>, triangle: Triangle) -> Self {
        let mut run_ends = vec![rows.len(); rows.len()];
        for i in (1..rows.len()).rev() {
            run_ends[i - 1] = if rows[i] == rows[i - 1] + 1 { run_ends[i] } else { i };
        }
        Self { rows, run_ends, triangle }
    }

    /// Adds what falls into some columns of the parent from `from` on, which are `height` long and begin at row `top`.
    pub fn add_to(&self, target: &mut [f64], height: usize, from: usize, top: usize) {
        let Self { rows, run_ends, triangle } = self;
        let to = from + target.len() / height;
        for j in rows.partition_point(|&row| row < from)..rows.partition_point(|&row| row < to) {
            let column = &mut target[(rows[j] - from) * height..][..height];
            let source = triangle.column(j);
            let mut i = j;
            while i < rows.len() {
                for (sum, value) in column[rows[i] - top..].iter_mut().zip(&source[i - j..run_ends[i] - j]) {
                    *sum += value;
                }
                i = run_ends[i];
            }
        }
    }
}

/// Makes entries ready to be added to. Unless they are stale, they are zero already.
pub fn clear(entries: &mut [f64], is_stale: bool) {
    if is_stale {
        return entries.fill(0.0);
    }
    // A page that is read before it is written is faulted twice.
    for entry in entries.iter_mut().step_by(PAGE) {
        *entry = 0.0;
    }
}

/// Fills a front's own columns, which are `height` long, with the sum of what falls into them.
pub fn fill_panel(updates: &[Update], panel: &mut [f64], height: usize, is_stale: bool) {
    const COLUMNS: usize = 64;
    panel.par_chunks_mut(COLUMNS * height.max(1)).enumerate().for_each(|(chunk, columns)| {
        clear(columns, is_stale);
        for update in updates {
            update.add_to(columns, height, chunk * COLUMNS, 0);
        }
    });
}
