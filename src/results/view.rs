//! A solution on the body's own surface, in triangles that are fine enough for its degree.

use super::blend::Blend;
use super::fields::NamedField;
use crate::analysis::Answer;
use crate::cells::Tiling;
use crate::geometry::Vec3;
use crate::physics::State;
use crate::{Progress, Result};
use std::ops::Range;
use std::sync::Arc;

pub struct View {
    /// In the model's coordinates.
    pub surface: Arc<Tiling>,
    /// At each of its points.
    pub states: Vec<State>,
}

/// The surface of a body, for all the answers on one grid.
pub struct Surface {
    pub on_grid: Arc<Tiling>,
    pub in_model: Arc<Tiling>,
}

impl Surface {
    pub fn new(answer: &Answer, progress: &Progress) -> Result<Self> {
        let axes = answer.domain().axes();
        let on_grid = Arc::new(Tiling::new(answer.domain(), answer.on.ansatz.degree, progress)?);
        let mut in_model = on_grid.clone();
        if axes.are_turned() {
            Arc::make_mut(&mut in_model).points.iter_mut().for_each(|point| *point = axes.to_model(point));
        }
        Ok(Self { on_grid, in_model })
    }
}

impl View {
    pub fn new(answer: &Answer, surface: &Surface, blend: &Blend, progress: &Progress) -> Result<Self> {
        let Tiling { points, pieces, .. } = &*surface.on_grid;
        let states = blend.states(answer, pieces, points, &progress.stage("evaluating the surface", points.len()))?;
        Ok(Self { surface: surface.in_model.clone(), states })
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
