//! The default tolerance of planes and cylinders.
//!
//! It is wide only for faces at a crack, so that one flaw does not make a selector swallow a nearby step.

use crate::Progress;
use crate::geometry::{Aabb, Triangle, Vec3};
use crate::membership::Pmc;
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
    pub fn side(&self, axis: usize, high: bool, body: &Pmc, progress: &Progress) -> (Vec3, f64) {
        let (brep, sign) = (self.model.brep(), if high { 1.0 } else { -1.0 });
        let reach = |t: &Triangle| t.iter().map(|p| sign * p[axis]).fold(f64::NEG_INFINITY, f64::max);
        let outermost = |faces: &mut dyn Iterator<Item = usize>| {
            let faces = faces.map(|f| (reach(&brep.home(f)), self.of_face(f) - self.least));
            faces.chain(brep.removed.iter().map(|t| (reach(t), 0.0))).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let Aabb { low, high: top } = self.model.bounds();
        let mut found =
            outermost(&mut (0..brep.faces.len())).unwrap_or((if high { top[axis] } else { -low[axis] }, 0.0));
        // A stray copy of some faces can stand a little proud of the body, and must not take the place of its side.
        if !self.model.cracks().faces.is_empty()
            && let Ok(skin) = body.skin(&progress.silenced())
        {
            let counted = (0..).zip(&skin.mesh.source).filter(|(f, _)| skin.counts(*f));
            let own = outermost(&mut counted.map(|(_, &source)| source as usize));
            found = own.filter(|own| found.0 - own.0 < 0.01 * self.model.bounds().diagonal()).unwrap_or(found);
        }
        (Vec3::ith(axis, sign * found.0), found.1)
    }
}
