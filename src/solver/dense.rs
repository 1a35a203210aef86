//! The dense Cholesky factorisation, without faer's scratch buffer in the caller's way.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::{MatMut, Par};

/// Replaces the lower triangle of a symmetric matrix by its factor L, on one thread.
/// False if a pivot is not positive; the matrix is then spoilt.
#[must_use]
pub fn cholesky_in_place(matrix: MatMut<'_, f64>) -> bool {
    let needed = factor::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needed);
    let stack = MemStack::new(&mut scratch);
    factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).is_ok()
}
