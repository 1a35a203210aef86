//! Where one flawed part lies on another. Flaws have parted the two faces, so no exact cut finds what they hide.

use super::Skin;
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};

/// A face lies against another if their normals have less than this cosine.
const FACING: f64 = -0.9;

/// A polygon is halved up to so many times, which finds the border of a mate to 2 % of its width.
const HALVINGS: u32 = 10;

/// It is tried this share of the way from its middle to each corner.
const TOWARDS_CORNERS: f64 = 0.9;

impl Skin {
    /// The parts of a polygon in a face that no other part covers.
    pub fn uncovered(&self, face: usize, whole: Polygon, normal: &Vec3) -> Vec<Polygon> {
        if let Some((members, axes)) = self.as_assembly() {
            return members.uncovered(face, &whole, normal, axes);
        }
        if !self.has_parts || self.is_closed() {
            return vec![whole];
        }
        let layer = self.layer(face);
        let is_covered = |p: Vec3| self.level(&(p + normal * layer)).is_clearly_inside();
        let plane = polygon::middle(&whole);
        let lies_against = |&other: &u32| {
            let t = self.triangle(other as usize);
            triangle::normal(&t).dot(normal) < FACING && (triangle::centroid(&t) - plane).dot(normal).abs() < layer
        };
        let mut kept = Vec::new();
        let mut is_whole = true;
        let mut open = vec![(whole.clone(), 0)];
        while let Some((own, halvings)) = open.pop() {
            let bounds = Aabb::around(&own);
            let middle = polygon::middle(&own);
            let is_last = halvings == HALVINGS;
            if !self.faces_near(&bounds.grown(layer)).iter().any(lies_against) || (is_last && !is_covered(middle)) {
                kept.push(own);
                continue;
            }
            let is_hidden = || own.iter().all(|corner| is_covered(middle.lerp(corner, TOWARDS_CORNERS)));
            if !(is_last || is_covered(middle) && is_hidden()) {
                let axis = bounds.size().imax();
                let (below, above) = polygon::split(&own, |p| p[axis] - bounds.centre()[axis]);
                open.extend([below, above].into_iter().filter(|half| half.len() > 2).map(|half| (half, halvings + 1)));
            } else {
                is_whole = false;
            }
        }
        if is_whole { vec![whole] } else { kept }
    }
}
