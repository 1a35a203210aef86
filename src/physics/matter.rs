//! The law of one piece, with its directions along the grid's axes.

use super::law::Law;
use super::medium::Medium;
use super::tensor::Tensor;
use crate::cells::grading::Weighted;
use crate::geometry::Axes;
use std::sync::Arc;

/// The pieces of one uniform material share it.
pub struct Matter {
    /// In a graded piece, that at one point of it.
    pub law: Law,
    pub grading: Option<Grading>,
}

/// How the law varies over a piece.
pub struct Grading {
    pub bases: Arc<[Tensor]>,
    /// Their weights.
    pub weighted: Weighted,
    /// By how many times more than the law's own the square of a flux can exceed the energy.
    pub spread: f64,
}

impl Matter {
    pub fn uniform(law: &Law, axes: &Axes) -> Self {
        Self { law: law.along(axes), grading: None }
    }

    /// The medium's `bases` are along the grid's `axes` already.
    pub fn graded(medium: &Medium, bases: Arc<[Tensor]>, weighted: Weighted, axes: &Axes) -> Self {
        let mut softest = 1f64;
        let mut stiffest = 1f64;
        for ([least, greatest], typical) in
            weighted.ranges.iter().zip(&weighted.typical).take(medium.positive_weights())
        {
            softest = softest.min(least / typical);
            stiffest = stiffest.max(greatest / typical);
        }
        let law = medium.law_with(&weighted.typical).along(axes);
        Self { law, grading: Some(Grading { bases, weighted, spread: stiffest * stiffest / softest }) }
    }
}
