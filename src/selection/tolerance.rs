//! The default tolerance of planes and cylinders.
//!
//! It is wide only for faces at a crack, so that one flaw does not make a selector swallow a nearby step.

use crate::geometry::{Aabb, Triangle, Vec3};
use crate::model::Model;

pub struct Tolerance<'a> {
    model: &'a Model,
    pub least: f64,
}

impl<'a> Tolerance<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, least: 10.0 * model.resolution() }
    }

    pub fn widest(&self) -> f64 {
        self.least + self.model.cracks().width
    }

    pub fn of_face(&self, face: usize) -> f64 {
        if self.model.cracks().faces.get(face) == Some(&true) { self.widest() } else { self.least }
    }

    /// A point in that side of the box around the model as it was before any operator, and how sure its place is.
    pub fn side(&self, axis: usize, high: bool) -> (Vec3, f64) {
        let (brep, sign) = (self.model.brep(), if high { 1.0 } else { -1.0 });
        let reach = |t: &Triangle| t.iter().map(|p| sign * p[axis]).fold(f64::NEG_INFINITY, f64::max);
        let faces = (0..brep.faces.len()).map(|f| (reach(&brep.home(f)), self.of_face(f) - self.least));
        let all = faces.chain(brep.removed.iter().map(|t| (reach(t), 0.0)));
        let Aabb { low, high: top } = self.model.bounds();
        let (reach, slack) =
            all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((if high { top[axis] } else { -low[axis] }, 0.0));
        (Vec3::ith(axis, sign * reach), slack)
    }
}
