//! Cuts the surface along a stencil: an open model that lies on it, and need not share its triangles.

use super::regions::Parts;
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};

/// A stencil may lie this share of the diagonal off the surface, beyond what the flaws have moved that.
const OFF: f64 = 0.01;

/// Its triangles must have this cosine with the surface.
const PARALLEL: f64 = 0.7;

/// Sorts the parts of a polygon of the skin by whether they lie under the stencil.
pub fn cut(skin: &Skin, stencil: &Pmc, whole: Polygon, normal: &Vec3, parts: &mut Parts) {
    let most = skin.layers.typical + OFF * skin.main.diagonal();
    let near = stencil.faces().within(&Aabb::around(&whole).grown(most));
    let mut rest = vec![whole];
    for t in near.into_iter().map(|face| stencil.model().triangle(face as usize)) {
        let turn = triangle::normal(&t).dot(normal);
        if turn.abs() <= PARALLEL {
            continue;
        }
        for part in std::mem::take(&mut rest) {
            let mut under = part.clone();
            for k in 0..3 {
                let outward = (t[(k + 1) % 3] - t[k]).cross(normal) * turn.signum();
                under = polygon::split(&under, |p| (p - t[k]).dot(&outward)).0;
            }
            // The far side of a thin wall is near too, but another face is nearer.
            let is_nearest = || {
                let middle = polygon::middle(&under);
                let above = triangle::closest_point(&t, &middle);
                skin.nearest(&above, most)
                    .is_none_or(|(face, least)| (above - middle).norm() <= 1.5 * least + skin.layer(face))
            };
            if under.len() >= 3 && is_nearest() {
                let mut left = vec![part];
                polygon::subtract(&mut left, &t, normal, skin.step);
                rest.append(&mut left);
                parts.add(under, true);
            } else {
                rest.push(part);
            }
        }
    }
    parts.outside.append(&mut rest);
}
