//! The greatest eigenvalues of a symmetric operator, by the block Lanczos method with thick restarts.
//!
//! The block is wider than the number of values that are wanted, and starts at random. So it has a part of each of their
//! vectors, and skips none however often a value is repeated.

use super::dense::eigenpairs;
use super::tall;
use crate::Progress;
use crate::error::{Error, Result};
use faer::{Mat, MatRef};

/// A pair has converged once its residual is this share of its value. The value's error is about the square of that.
const TOLERANCE: f64 = 1e-4;
/// The vectors in a block beyond those that are wanted. They keep a close neighbour from slowing the last one down.
const SPARE: usize = 2;
/// The basis has room for so many vectors, but for no fewer blocks than the second, and no more than the third.
const ROOM: usize = 400;
const FEWEST_BLOCKS: usize = 4;
const MOST_BLOCKS: usize = 16;
/// A restart keeps so many blocks.
const KEPT_BLOCKS: usize = 2;
/// A value below the floor counts as settled only after so many steps, since the first ones all lie far too low.
const STEPS_TO_RISE: usize = 12;

/// Which eigenvalues are wanted.
#[derive(Clone, Copy)]
pub struct Goal {
    pub count: usize,
    /// Those below this need not converge.
    pub floor: f64,
    pub most_steps: usize,
}

impl Goal {
    pub(super) fn block(&self) -> usize {
        self.count + SPARE
    }

    fn room(&self) -> usize {
        self.block() * (ROOM / self.block()).clamp(FEWEST_BLOCKS, MOST_BLOCKS)
    }

    /// How many vectors the method holds at once.
    pub fn vectors(&self) -> usize {
        self.room() + 6 * self.block()
    }
}

/// The greatest values in falling order, with orthonormal vectors.
pub struct Ritz {
    pub values: Vec<f64>,
    pub vectors: Vec<Vec<f64>>,
    pub is_converged: bool,
    /// How many vectors the operator was applied to.
    pub products: usize,
}

pub type Apply<'a> = &'a mut dyn FnMut(Vec<Vec<f64>>) -> Vec<Vec<f64>>;

fn breakdown() -> Error {
    Error::unsolvable("the search for eigenvalues broke down in round-off")
        .with_help("ask for fewer modes, or state the material in other units")
}

/// For an operator so small that the basis would fill its space.
fn densely(size: usize, apply: Apply<'_>, count: usize) -> Result<Ritz> {
    let matrix = tall::of_vectors(&apply(tall::vectors_of(&Mat::identity(size, size))));
    let (mut values, vectors) = eigenpairs(matrix.as_ref()).ok_or_else(breakdown)?;
    values.truncate(count);
    let vectors = tall::vectors_of(&vectors.subcols(0, values.len()).to_owned());
    Ok(Ritz { values, vectors, is_converged: true, products: size })
}

/// How many of the wanted pairs have settled. `last` has the rows of their vectors that belong to the newest block, and
/// `gram` is that of what this block's image has beyond the basis.
fn count_settled(goal: &Goal, step: usize, values: &[f64], last: MatRef<'_, f64>, gram: &Mat<f64>) -> usize {
    let squares = tall::product(gram.as_ref(), last.subcols(0, goal.count));
    let is_settled = |&k: &usize| {
        let residual = (0..last.nrows()).map(|row| last[(row, k)] * squares[(row, k)]).sum::<f64>().abs().sqrt();
        residual <= TOLERANCE * values[k] || (step >= STEPS_TO_RISE && values[k] + residual < goal.floor)
    };
    (0..goal.count).filter(is_settled).count()
}

/// `start` is a block of random vectors.
pub fn greatest(apply: Apply<'_>, start: &[Vec<f64>], goal: Goal, progress: &Progress) -> Result<Ritz> {
    let size = start[0].len();
    let width = goal.block();
    let room = goal.room();
    if size <= room + width {
        return densely(size, apply, goal.count);
    }
    let stage = progress.stage("finding the modes", goal.count);
    let mut basis = Mat::<f64>::with_capacity(size, room);
    basis.resize_with(size, 0, |_, _| 0.0);
    // The operator within the basis, of which the lower triangle is kept.
    let mut projected = Mat::<f64>::zeros(room, room);
    let mut block = tall::orthonormalised(tall::of_vectors(start), basis.as_ref()).ok_or_else(breakdown)?;
    let mut shown = 0;
    let mut step = 0;
    loop {
        step += 1;
        let before = basis.ncols();
        let used = before + width;
        basis.resize_with(size, used, |row, column| block[(row, column - before)]);
        let mut image = tall::of_vectors(&apply(tall::vectors_of(&block)));
        let amounts = tall::project_out(&mut image, basis.as_ref());
        projected.submatrix_mut(before, 0, width, used).copy_from(amounts.transpose());

        let (values, mixing) = eigenpairs(projected.submatrix(0, 0, used, used)).ok_or_else(breakdown)?;
        let gram = tall::inner(image.as_ref(), image.as_ref());
        let settled = count_settled(&goal, step, &values, mixing.subrows(before, width), &gram);
        stage.advance(settled.saturating_sub(shown))?;
        shown = shown.max(settled);
        if settled == goal.count || step == goal.most_steps {
            return Ok(Ritz {
                values: values[..goal.count].to_vec(),
                vectors: tall::vectors_of(&tall::product(basis.as_ref(), mixing.subcols(0, goal.count))),
                is_converged: settled == goal.count,
                products: step * width,
            });
        }

        block = tall::orthonormalised(image, basis.as_ref()).ok_or_else(breakdown)?;
        if used + width > room {
            let kept = KEPT_BLOCKS * width;
            let best = tall::product(basis.as_ref(), mixing.subcols(0, kept));
            basis.truncate(size, kept);
            basis.copy_from(best);
            projected = Mat::from_fn(room, room, |i, j| if i == j && i < kept { values[i] } else { 0.0 });
        }
    }
}
