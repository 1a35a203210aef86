//! How wide the surface stands open at its free edges, from the geometry alone.
//!
//! The width at a point of a free edge is the diameter of the smallest circle that touches the edge there and
//! reaches another rim or another sheet: the gap across a crack, the inscribed circle in a hole.

use super::Mesh;
use crate::geometry::{Aabb, Bvh, Vec3, closest_on_segment, triangle};
use crate::{Progress, Result};
use rayon::prelude::*;

/// Openings narrower than this share of the model's diagonal are round-off.
pub const HAIRLINE: f64 = 1e-5;

/// A free edge.
#[derive(Clone, Copy)]
pub struct Rim {
    pub side: u32,
    pub ends: [Vec3; 2],
    /// The unit vector in its face's plane that points away from the face.
    pub outward: Vec3,
}

impl Rim {
    pub fn new(mesh: &Mesh, side: u32) -> Self {
        let [a, b, c] = mesh.side_vertices(side).map(|v| mesh.points[v as usize]);
        let outward = (b - a).cross(&triangle::area_vector(&[a, b, c])).try_normalize(0.0).unwrap_or_default();
        Self { side, ends: [a, b], outward }
    }

    /// The free edges of `mesh`, and a tree over them.
    pub fn all(mesh: &Mesh) -> (Vec<Self>, Bvh) {
        let sides: Vec<u32> = mesh.edges.free().collect();
        let rims: Vec<Self> = sides.into_par_iter().map(|side| Self::new(mesh, side)).collect();
        let tree = Bvh::new(rims.len(), |r| Aabb::around(&rims[r].ends));
        (rims, tree)
    }

    pub fn face(&self) -> usize {
        self.side as usize / 3
    }

    pub fn along(&self) -> Vec3 {
        self.ends[1] - self.ends[0]
    }

    pub fn length(&self) -> f64 {
        self.along().norm()
    }

    pub fn at(&self, fraction: f64) -> Vec3 {
        self.ends[0] + self.along() * fraction
    }

    pub fn closest(&self, p: &Vec3) -> Vec3 {
        closest_on_segment(p, &self.ends[0], &self.ends[1])
    }

    /// The circle that touches the edge at `x` and passes through `y`, as diameter and centre; none over the face.
    fn circle(&self, x: &Vec3, y: &Vec3) -> Option<(f64, Vec3)> {
        let (chord, along) = (y - x, self.along());
        if chord.norm_squared() <= 1e-24 * along.norm_squared() {
            return Some((chord.norm(), *x));
        }
        let across = chord - along * (chord.dot(&along) / along.norm_squared());
        let height = across.norm();
        let diameter = chord.norm_squared() / height;
        let open = height > 1e-9 * chord.norm() && across.dot(&self.outward) > -0.5 * height;
        open.then(|| (diameter, x + across * (diameter / (2.0 * height))))
    }

    /// The smallest circle that touches the edge at `x` and reaches `other`.
    fn circle_to(&self, x: &Vec3, other: &Self) -> f64 {
        let (mut least, mut centre) = (f64::INFINITY, *x);
        for _ in 0..4 {
            match self.circle(x, &other.closest(&centre)) {
                Some((diameter, next)) if diameter < 0.999 * least => (least, centre) = (diameter, next),
                _ => break,
            }
        }
        least
    }
}

pub struct Openings<'a> {
    mesh: &'a Mesh,
    faces: &'a Bvh,
    pub rims: Vec<Rim>,
    pub tree: Bvh,
    sheet: Vec<u32>,
    sheet_bounds: Vec<Aabb>,
}

impl<'a> Openings<'a> {
    pub fn new(mesh: &'a Mesh, faces: &'a Bvh) -> Self {
        let (rims, tree) = Rim::all(mesh);
        let (sheet, count) = if rims.is_empty() { Default::default() } else { mesh.sheets().labels() };
        let mut sheet_bounds = vec![Aabb::EMPTY; count];
        for (f, &s) in sheet.iter().enumerate() {
            sheet_bounds[s as usize] = sheet_bounds[s as usize].union(&Aabb::around(&mesh.triangle(f)));
        }
        Self { mesh, faces, rims, tree, sheet, sheet_bounds }
    }

    /// The width of the opening at that fraction of rim `r`; none where the rim faces nothing.
    pub fn width_at(&self, r: usize, fraction: f64) -> Option<f64> {
        let rim = &self.rims[r];
        let (x, own, sheet) = (rim.at(fraction), self.mesh.triangle(rim.face()), self.sheet[rim.face()]);
        let reach = triangle::longest_side(&own);
        let to_face = |f: usize| {
            let other = self.mesh.triangle(f);
            let y = triangle::closest_point(&other, &x);
            if self.sheet[f] == sheet {
                // Of its own sheet only an overlap counts: the rest is the far side of a wall, or lies along the rim.
                let apart = !other.iter().any(|p| own.contains(p));
                let overlap = apart && (y - x).norm() < 1e-3 * reach;
                return if overlap { (y - x).norm() } else { f64::INFINITY };
            }
            // A copy that juts out over an edge faces nothing, but lies close to its original all over.
            let as_copy = || own.iter().map(|p| triangle::distance(&other, p)).fold(0.0, f64::max);
            match rim.circle(&x, &y) {
                Some((diameter, _)) if diameter <= 1.01 * (y - x).norm() => diameter,
                circle => circle.map_or(f64::INFINITY, |circle| circle.0).min(as_copy()),
            }
        };
        let to_rim = |other: usize| {
            let other = &self.rims[other];
            if other.face() == rim.face() { f64::INFINITY } else { rim.circle_to(&x, other) }
        };
        let limit = 1.01 * self.faces.bounds().diagonal();
        let near = self.tree.nearest(&x, reach, to_rim).map(|found| found.1);
        let close = if self.sheet_bounds.len() > 1 { 2.0 * reach } else { 1e-3 * reach };
        let near = self.faces.nearest(&x, near.unwrap_or(close).min(close), to_face).map(|found| found.1).or(near);
        let wide = |limit: f64| self.tree.nearest(&x, limit, to_rim).map(|found| found.1);
        match near {
            Some(width) if width <= reach => near,
            // A scrap far from everything is no rim of a hole, and must not search the whole model.
            _ => {
                let scrap = 20.0 * self.sheet_bounds[sheet as usize].diagonal();
                wide(near.unwrap_or(limit.min(scrap))).or(near)
            }
        }
    }

    /// The greatest width along each rim and where it is. The widest are searched closely, the others at their middle.
    pub fn widths(&self, progress: &Progress) -> Result<Vec<(f32, f32)>> {
        let order = self.tree.order();
        let at = |r: usize, fraction: f64| (self.width_at(r, fraction).unwrap_or(0.0) as f32, fraction as f32);
        let stage = progress.stage("measuring openings", order.len());
        let middles = stage.map(order.len(), |i| {
            let r = order[i] as usize;
            // A rim that faces nothing bounds a loose sheet, which is as open as it is wide.
            let own = || triangle::width(&self.mesh.triangle(self.rims[r].face()));
            Ok((self.width_at(r, 0.5).unwrap_or_else(own) as f32, 0.5))
        })?;
        let mut widths = vec![(0.0, 0.5); order.len()];
        order.iter().zip(middles).for_each(|(&r, width)| widths[r as usize] = width);

        let mut widest: Vec<usize> = (0..widths.len()).collect();
        widest.par_sort_by(|&a, &b| widths[b].0.total_cmp(&widths[a].0));
        widest.truncate(100);
        let climb = |&r: &usize| {
            let wider = |a: (f32, f32), b: (f32, f32)| if b.0 > a.0 { b } else { a };
            let coarse = (0..8).map(|k| at(r, (k as f64 + 0.5) / 8.0)).fold(widths[r], wider);
            (4..11).map(|k| 0.5f64.powi(k)).fold(coarse, |best, step| {
                let near = [-step, step].map(|step| at(r, (f64::from(best.1) + step).clamp(1e-3, 0.999)));
                near.into_iter().fold(best, wider)
            })
        };
        let refined: Vec<_> = widest.par_iter().map(climb).collect();
        widest.into_iter().zip(refined).for_each(|(r, width)| widths[r] = width);
        Ok(widths)
    }

    /// The width that the cracks do not exceed, from a sample of the rims. Holes do not count.
    pub fn crack_width(&self) -> f64 {
        let sample: Vec<usize> = (0..self.rims.len()).step_by(1 + self.rims.len() / 1500).collect();
        let crack = |&r: &usize| {
            let widths = [0.1, 0.5, 0.9].map(|fraction| self.width_at(r, fraction).unwrap_or(f64::INFINITY));
            let widest = widths.into_iter().fold(0.0, f64::max);
            (widest < 0.2 * self.rims[r].length()).then_some(widest)
        };
        let mut widths: Vec<f64> = sample.par_iter().filter_map(crack).collect();
        widths.sort_by(f64::total_cmp);
        // The widest few are mostly slender holes.
        widths.get(widths.len() * 19 / 20).copied().unwrap_or(0.0)
    }
}
