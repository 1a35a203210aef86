//! Blocks of long vectors, as the columns of a matrix. Threads share out fixed runs of rows, and so change no bit.

use super::dense::eigenpairs;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

/// The rows of a thread's task.
const ROWS: usize = 4096;
/// Among columns of length 1, a direction whose square is below this is round-off. It is raised to a new direction.
const LOST: f64 = 1e-14;
/// Columns whose Gram matrix has no eigenvalue below this come out orthonormal from one pass.
const WELL_APART: f64 = 1e-3;
const MOST_PASSES: usize = 6;

pub fn of_vectors(vectors: &[Vec<f64>]) -> Mat<f64> {
    let mut matrix = Mat::zeros(vectors[0].len(), vectors.len());
    for (k, vector) in vectors.iter().enumerate() {
        matrix.col_as_slice_mut(k).copy_from_slice(vector);
    }
    matrix
}

pub fn vectors_of(matrix: &Mat<f64>) -> Vec<Vec<f64>> {
    (0..matrix.ncols()).map(|k| matrix.col_as_slice(k).to_vec()).collect()
}

/// Aᵀ B.
pub fn inner(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let of_rows = |(a, b): (MatRef<'_, f64>, MatRef<'_, f64>)| {
        let mut part = Mat::zeros(a.ncols(), b.ncols());
        matmul(&mut part, Accum::Replace, a.transpose(), b, 1.0, Par::Seq);
        part
    };
    let parts: Vec<Mat<f64>> = a.par_row_chunks(ROWS).zip(b.par_row_chunks(ROWS)).map(of_rows).collect();
    let mut sum = Mat::zeros(a.ncols(), b.ncols());
    for part in parts {
        sum += part;
    }
    sum
}

/// `target` += `factor` A S, for a small matrix S.
pub fn add_product(target: MatMut<'_, f64>, factor: f64, a: MatRef<'_, f64>, small: MatRef<'_, f64>) {
    let tasks = target.par_row_chunks_mut(ROWS).zip(a.par_row_chunks(ROWS));
    tasks.for_each(|(target, a)| matmul(target, Accum::Add, a, small, factor, Par::Seq));
}

/// A S, for a small matrix S.
pub fn product(a: MatRef<'_, f64>, small: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), small.ncols());
    add_product(product.as_mut(), 1.0, a, small);
    product
}

/// Takes from a block what it has along an orthonormal basis, and returns those amounts.
pub fn project_out(block: &mut Mat<f64>, basis: MatRef<'_, f64>) -> Mat<f64> {
    let amounts = inner(basis, block.as_ref());
    add_product(block.as_mut(), -1.0, basis, amounts.as_ref());
    amounts
}

/// Makes a block orthonormal, and orthogonal to a basis, by the eigenvectors of its Gram matrix (Stathopoulos and Wu 2002).
/// None if it is not finite, or a column is 0.
pub fn orthonormalised(mut block: Mat<f64>, basis: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let n = block.ncols();
    for pass in 0..MOST_PASSES {
        if pass > 0 {
            project_out(&mut block, basis);
        }
        let gram = inner(block.as_ref(), block.as_ref());
        let lengths: Vec<f64> = (0..n).map(|k| gram[(k, k)].sqrt()).collect();
        if !lengths.iter().all(|length| length.is_normal()) {
            return None;
        }
        let (squares, directions) =
            eigenpairs(Mat::from_fn(n, n, |i, j| gram[(i, j)] / lengths[i] / lengths[j]).as_ref())?;
        let mixing = Mat::from_fn(n, n, |i, k| directions[(i, k)] / (lengths[i] * squares[k].max(LOST).sqrt()));
        block = product(block.as_ref(), mixing.as_ref());
        if pass > 0 && squares[n - 1] > WELL_APART && lengths.iter().all(|&length| length * length > WELL_APART) {
            return Some(block);
        }
    }
    None
}
