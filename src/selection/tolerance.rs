//! The default tolerance of planes and cylinders.
//!
//! It is wide only for faces at a crack, and by that crack's own width, so that one flaw does not make a selector
//! swallow a nearby step.

use crate::geometry::{Aabb, Triangle, Vec3};
use crate::membership::Skin;
use crate::model::Model;

/// A face's own layer takes the place of the model's cracks if they differ by this ratio, as this multiple of itself.
const UNLIKE: f64 = 4.0;
const OVER_LAYER: f64 = 1.5;

/// A stray copy may stand this share of the diagonal proud of the body.
const PROUD: f64 = 0.01;

pub struct Tolerance<'a> {
    model: &'a Model,
    skin: Option<&'a Skin>,
    pub least: f64,
    /// The skin's layer at each of the model's faces that leads its doubles. Empty if it is not known or not needed.
    layers: Vec<f32>,
}

impl<'a> Tolerance<'a> {
    pub fn new(model: &'a Model, skin: Option<&'a Skin>) -> Self {
        let mut layers = Vec::new();
        if let Some(skin) = skin.filter(|skin| !skin.is_closed()) {
            layers.resize(model.faces(), 0f32);
            for (face, &source) in skin.mesh.source.iter().enumerate() {
                layers[source as usize] = layers[source as usize].max(skin.layer(face) as f32);
            }
        }
        Self { model, skin, least: 10.0 * model.resolution(), layers }
    }

    pub fn widest(&self) -> f64 {
        self.least + self.model.cracks().width
    }

    pub fn of_face(&self, face: usize) -> f64 {
        let cracks = self.model.cracks();
        if cracks.faces.get(face) != Some(&true) {
            return self.least;
        }
        let own =
            self.skin.and_then(|skin| self.layers.get(skin.mesh.leader[face] as usize)).map(|&own| f64::from(own));
        // What operators have added to the layer is no doubt of where the face was.
        let is_wider = |own: f64| own > UNLIKE * cracks.width && self.model.brep().homes.is_empty();
        match own.filter(|&own| own > 0.0 && (UNLIKE * own < cracks.width || is_wider(own))) {
            Some(own) => self.least + OVER_LAYER * own,
            None => self.widest(),
        }
    }

    /// A point in that side of the box around the body as it was before any operator, and how sure its place is.
    pub fn side(&self, axis: usize, high: bool) -> (Vec3, f64) {
        let brep = self.model.brep();
        let bounds = self.model.bounds();
        let sign = if high { 1.0 } else { -1.0 };
        let reach = |t: &Triangle| t.iter().map(|p| sign * p[axis]).fold(f64::NEG_INFINITY, f64::max);
        let removed = brep.removed.iter().filter(|t| bounds.grown(bounds.diagonal()).encloses(&Aabb::around(*t)));
        let outermost = |faces: &mut dyn Iterator<Item = usize>| {
            let of_body = faces.filter(|&face| bounds.grown(self.least).encloses(&Aabb::around(&brep.triangle(face))));
            let reaches = of_body.map(|face| (reach(&brep.home(face)), self.of_face(face) - self.least));
            reaches.chain(removed.clone().map(|t| (reach(t), 0.0))).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let of_box = (if high { bounds.high[axis] } else { -bounds.low[axis] }, 0.0);
        let mut found = outermost(&mut (0..brep.faces.len())).unwrap_or(of_box);
        if let Some(skin) = self.skin.filter(|_| !self.model.cracks().faces.is_empty()) {
            let counted = (0..).zip(&skin.mesh.source).filter(|(face, _)| skin.counts(*face));
            let own = outermost(&mut counted.map(|(_, &source)| source as usize));
            found = own.filter(|own| found.0 - own.0 < PROUD * bounds.diagonal()).unwrap_or(found);
        }
        (Vec3::ith(axis, sign * found.0), found.1)
    }
}
