//! An answer that is about to be read at many points. Each piece that is asked gets a series, which is not kept.

use super::answer::Answer;
use crate::basis::Series;
use crate::geometry::Vec3;
use crate::physics::State;
use nalgebra::Matrix3;
use std::sync::OnceLock;

pub struct Expanded<'a> {
    answer: &'a Answer,
    series: Vec<OnceLock<Series>>,
}

impl<'a> Expanded<'a> {
    pub fn new(answer: &'a Answer) -> Self {
        Self { answer, series: answer.on.pieces().iter().map(|_| OnceLock::new()).collect() }
    }

    /// As [`Answer::value_and_gradient`].
    pub fn value_and_gradient(&self, piece: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let Answer { on, u, .. } = self.answer;
        let series = self.series[piece].get_or_init(|| {
            let numbers = on.functions.numbers(piece);
            let components = on.components();
            Series::new(on.functions.shape(piece), |a| &u[numbers[a] as usize * components..][..components])
        });
        let cell = &on.pieces()[piece].bounds;
        let (value, gradient) = series.at(&cell.local(p));
        (value, cell.true_gradient(gradient))
    }

    /// As [`Answer::state`].
    pub fn state(&self, piece: usize, p: &Vec3) -> State {
        self.answer.state_from(piece, p, self.value_and_gradient(piece, p))
    }
}
