//! What a straight line meets first on the skin.

use super::Skin;
use crate::geometry::{Aabb, Vec3, predicates, triangle};

/// Where a line passes through a face.
#[derive(Clone, Copy)]
pub struct Hit {
    pub face: usize,
    pub at: Vec3,
    pub distance: f64,
}

impl Skin {
    /// The first face between two points that the line passes in the `way` of [`predicates::crossing`].
    fn first_crossing(&self, from: &Vec3, to: &Vec3, way: i32) -> Option<Hit> {
        let mut first: Option<Hit> = None;
        self.tree.along(from, to, |face| {
            let t = self.triangle(face);
            if !self.counts(face) || predicates::crossing(&t, from, to) != way {
                return;
            }
            let normal = triangle::area_vector(&t);
            let at = from.lerp(to, (t[0] - from).dot(&normal) / (to - from).dot(&normal));
            let distance = (at - from).norm();
            if distance < first.map_or(f64::INFINITY, |hit| hit.distance) {
                first = Some(Hit { face, at, distance });
            }
        });
        first
    }

    /// Where the line first enters the body.
    pub fn entry(&self, from: &Vec3, to: &Vec3) -> Option<Hit> {
        self.first_crossing(from, to, -1)
    }

    /// Where the line first leaves it.
    pub fn exit(&self, from: &Vec3, to: &Vec3) -> Option<Hit> {
        self.first_crossing(from, to, 1)
    }

    /// How much material lies behind a point of the surface, up to `most`.
    pub fn wall_behind(&self, p: &Vec3, normal: &Vec3, most: f64) -> f64 {
        self.exit(p, &(p - normal * most)).map_or(most, |hit| hit.distance)
    }

    /// How far flaws and round-off may have moved a point of the surface.
    pub fn noise(&self) -> f64 {
        if self.is_closed() { self.contact / 2.0 } else { self.layers.typical }
    }

    /// As `noise`, for the surface within a box's own width from it. Away from the cracks it is sound.
    pub fn noise_near(&self, bounds: &Aabb) -> f64 {
        let near = self.faces_near(&bounds.grown(bounds.size().min()));
        if near.iter().any(|&face| self.is_rough(face as usize)) { self.layer_among(&near) } else { self.contact / 2.0 }
    }

    /// As `noise`, for one face.
    pub fn noise_of(&self, face: usize) -> f64 {
        self.noise().min(self.layer(face))
    }

    /// The angle by which that noise may have tilted a face. A film's has no other normal to be off from.
    pub fn tilt(&self, face: usize) -> f64 {
        if face >= self.mesh.faces.len() {
            return 0.0;
        }
        self.noise_of(face) / triangle::width(&self.triangle(face))
    }

    /// The mean thickness of the walls: that of a plate with the body's volume and area.
    pub fn thickness(&self) -> f64 {
        let bounds = self.bounds.volume();
        2.0 * self.rough_volume().clamp(1e-9 * bounds, bounds) / self.area()
    }
}
