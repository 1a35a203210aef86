//! A solution on the body's own surface, in triangles that are fine enough for its degree.

use super::blend::Blend;
use super::fields::NamedField;
use crate::analysis::Answer;
use crate::cells::Tiling;
use crate::geometry::Vec3;
use crate::physics::State;
use crate::{Progress, Result};
use std::ops::Range;

pub struct View {
    /// In the model's coordinates.
    pub surface: Tiling,
    /// At each of its points.
    pub states: Vec<State>,
}

impl View {
    pub fn new(answer: &Answer, blend: &Blend, progress: &Progress) -> Result<Self> {
        let mut surface = Tiling::new(answer.domain(), answer.on.ansatz.degree, progress)?;
        let count = surface.points.len();
        let state = |point: usize| Ok(blend.state(answer, surface.pieces[point] as usize, &surface.points[point]));
        let states = progress.stage("evaluating the surface", count).map(count, state)?;
        for point in &mut surface.points {
            *point = answer.domain().axes().to_model(point);
        }
        Ok(Self { surface, states })
    }

    /// The greatest value of a field, and where it is.
    pub fn greatest(&self, field: NamedField) -> (f64, Vec3) {
        self.greatest_on(0..usize::MAX, |state| field.at(state))
    }

    /// The same for any number, on some pieces.
    pub fn greatest_on(&self, pieces: Range<usize>, number: impl Fn(&State) -> f64) -> (f64, Vec3) {
        let first_of = |piece: usize| self.surface.pieces.partition_point(|&own| (own as usize) < piece);
        let points = first_of(pieces.start)..first_of(pieces.end);
        let values = points.map(|point| (number(&self.states[point]), self.surface.points[point]));
        values.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}
