//! Dense factorisations, without faer's scratch buffers in the caller's way.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::linalg::evd;
use faer::{Mat, MatMut, MatRef, Par};

/// Replaces the lower triangle of a symmetric matrix by its factor L, on one thread.
/// False if a pivot is not positive; the matrix is then spoilt.
#[must_use]
pub fn cholesky_in_place(matrix: MatMut<'_, f64>) -> bool {
    let needed = factor::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needed);
    let stack = MemStack::new(&mut scratch);
    factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).is_ok()
}

/// The eigenvalues of a symmetric matrix from the greatest down, and its eigenvectors as columns, on one thread.
/// Its lower triangle is read. None if it is not finite.
pub fn eigenpairs(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let n = matrix.nrows();
    let mut values = Diag::zeros(n);
    let mut vectors = Mat::zeros(n, n);
    let needed = evd::self_adjoint_evd_scratch::<f64>(n, evd::ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needed);
    let stack = MemStack::new(&mut scratch);
    evd::self_adjoint_evd(matrix, values.as_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default()).ok()?;
    let values: Vec<f64> = values.column_vector().iter().rev().copied().collect();
    values.iter().all(|value| value.is_finite()).then(|| (values, vectors.reverse_cols().to_owned()))
}
