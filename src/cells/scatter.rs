//! Points that are spread over the material of each piece, for a field that is known there alone.

use super::content::Ambiguous;
use super::domain::Domain;
use super::legendre;
use super::tiling::Tiling;
use crate::geometry::{self, Vec3, triangle};
use crate::{Progress, Result};
use rustc_hash::FxHashSet;

/// A point of the surface is moved this share of the way to the middle of its triangle, and the second share of the cell
/// inwards. A field that jumps at a joint is then read on the piece's own side.
const TOWARDS_MIDDLE: f64 = 0.02;
const INWARDS: f64 = 1e-5;
/// A wall is looked into from half a cell's depth on, and then so many times, each at a quarter of the last depth.
const DEPTHS: i32 = 5;
/// Gauss points lie in a few planes. So many more lie each in planes of its own, and find a narrow band between those.
const STREWN: usize = 64;

/// Points on a piece's surface with their normals, about `n` along each side of its cell.
pub(super) fn on_surface(
    domain: &Domain,
    piece: usize,
    tiling: &Tiling,
    triangles: &[[u32; 3]],
    n: usize,
) -> Vec<(Vec3, Vec3)> {
    let cell = &domain.pieces[piece].bounds;
    let mut taken = FxHashSet::default();
    let mut points = Vec::new();
    for corners in triangles {
        let t = corners.map(|corner| tiling.points[corner as usize]);
        let normal = triangle::normal(&t);
        let axis = normal.iamax();
        for corner in t.iter().filter(|_| normal != Vec3::zeros()) {
            let p = corner.lerp(&triangle::centroid(&t), TOWARDS_MIDDLE) - normal * (INWARDS * cell.size().min());
            let place: [i64; 3] = cell.local(&p).map(|c| ((c + 1.0) / 2.0 * n as f64).round() as i64).into();
            // The two sides of a thin wall lie at one place.
            if taken.insert((place, axis, normal[axis] > 0.0)) {
                points.push((p, normal));
            }
        }
    }
    points
}

/// For each piece, enough points along the grid's axes to fix a polynomial of that `degree` on its material.
pub fn scatter(domain: &Domain, degree: usize, progress: &Progress) -> Result<Vec<Vec<Vec3>>> {
    let n = degree + 2;
    let tiling = Tiling::new(domain, n, progress)?;
    let by_piece = tiling.by_piece(domain.pieces.len());
    progress.stage("scattering points", by_piece.len()).map(by_piece.len(), |piece| {
        let own = &domain.pieces[piece];
        let holds = |p: &Vec3| -> Result<bool> {
            Ok(own.bounds.contains(p)
                && (own.content.is_full || domain.around(piece).piece_in_material(p)? == Some(piece)))
        };
        let mut points = Vec::new();
        for (p, _) in legendre::gauss_points(&own.bounds, n) {
            points.extend(holds(&p)?.then_some(p));
        }
        for k in 0..STREWN {
            let (x, y) = geometry::evenly_spread(k);
            let p = own.bounds.at([x, y, (k as f64 + 0.5) / STREWN as f64]);
            points.extend(holds(&p)?.then_some(p));
        }
        for (k, (p, normal)) in on_surface(domain, piece, &tiling, &by_piece[piece], n).into_iter().enumerate() {
            points.push(p);
            let deepest = own.bounds.size().min() * (0.125 + 0.375 * geometry::evenly_spread(k).0);
            for depth in 0..DEPTHS {
                let within = p - normal * (deepest * 0.25f64.powi(depth));
                if holds(&within)? {
                    points.push(within);
                    break;
                }
            }
        }
        if points.is_empty() {
            points.push(own.centroid(Ambiguous::Inside));
        }
        Ok(points)
    })
}
