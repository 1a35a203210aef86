//! How wide the surface stands open at its free edges, from the geometry alone.
//!
//! The width at a point of a free edge is the diameter of the smallest circle that touches the edge there and
//! reaches another rim or another sheet: the gap across a crack, the inscribed circle in a hole.

use super::Mesh;
use crate::geometry::{Aabb, Bvh, Vec3, closest_on_segment, frame, predicates, sin_cos_degrees, triangle};
use crate::{Progress, Result};
use rayon::prelude::*;

/// Openings narrower than this share of the model's diagonal are round-off.
pub const HAIRLINE: f64 = 1e-5;

/// A rim this share of its face's width away lies across a crack. A farther one may lie beyond sound faces.
const PLAINLY_A_CRACK: f64 = 0.1;

/// A sheet is a scrap beside one with so many times its faces.
const MUCH_LARGER: usize = 10;

/// So many loops around a rim look for the surface beside it. The widest of thousands of rims is reported, so all the
/// loops at one must hardly ever slip through other cracks or pass the end of a face that juts out.
const LOOPS: usize = 16;
/// Their radii and their shift along the rim, as shares of the width in question: they stay within its circle.
const LOOP_RADII: [f64; 2] = [0.3, 0.45];
const MOST_SHIFT: f64 = 0.14;
/// Between the greatest radius that met nothing and the one before, which met the surface.
const NARROWED: f64 = 0.6;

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
        Self::of(side, mesh.side_vertices(side).map(|v| mesh.points[v as usize]))
    }

    /// The rim from the first corner to the second.
    pub fn of(side: u32, [a, b, c]: [Vec3; 3]) -> Self {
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

    /// The circle that touches the edge at `x` and passes through `y`. It may lie over the face only if `anywhere`.
    fn circle(&self, x: &Vec3, y: &Vec3, anywhere: bool) -> Option<Circle> {
        let (chord, along) = (y - x, self.along());
        if chord.norm_squared() <= 1e-24 * along.norm_squared() {
            return Some(Circle { diameter: chord.norm(), centre: *x });
        }
        let across = chord - along * (chord.dot(&along) / along.norm_squared());
        let height = across.norm();
        let diameter = chord.norm_squared() / height;
        let allowed = height > 1e-9 * chord.norm() && (anywhere || across.dot(&self.outward) > -0.5 * height);
        allowed.then(|| Circle { diameter, centre: x + across * (diameter / (2.0 * height)) })
    }

    /// The smallest circle that touches the edge at `x` and reaches `other`.
    fn circle_to(&self, x: &Vec3, other: &Self, anywhere: bool) -> Circle {
        let mut least = Circle { diameter: f64::INFINITY, centre: *x };
        for step in 0..if other.face() == self.face() { 0 } else { 6 } {
            // The nearest point of the next side of a hole may be the common corner, which gives no circle.
            let from_middle = || (step == 0).then(|| self.circle(x, &other.at(0.5), anywhere)).flatten();
            match self.circle(x, &other.closest(&least.centre), anywhere).or_else(from_middle) {
                Some(circle) if circle.diameter < 0.995 * least.diameter => least = circle,
                _ => break,
            }
        }
        least
    }
}

#[derive(Clone, Copy)]
struct Circle {
    diameter: f64,
    centre: Vec3,
}

pub struct Openings<'a> {
    mesh: &'a Mesh,
    faces: &'a Bvh,
    pub rims: Vec<Rim>,
    pub tree: Bvh,
    sheet: Vec<u32>,
    sheet_bounds: Vec<Aabb>,
    sheet_faces: Vec<usize>,
    most_faces: usize,
}

impl<'a> Openings<'a> {
    pub fn new(mesh: &'a Mesh, faces: &'a Bvh) -> Self {
        let (rims, tree) = Rim::all(mesh);
        let (sheet, count) = if rims.is_empty() { Default::default() } else { mesh.sheets().labels() };
        let mut sheet_bounds = vec![Aabb::EMPTY; count];
        let mut sheet_faces = vec![0; count];
        for (f, &s) in sheet.iter().enumerate() {
            sheet_faces[s as usize] += 1;
            sheet_bounds[s as usize] = sheet_bounds[s as usize].union(&Aabb::around(&mesh.triangle(f)));
        }
        let most_faces = sheet_faces.iter().copied().max().unwrap_or(0);
        Self { mesh, faces, rims, tree, sheet, sheet_bounds, sheet_faces, most_faces }
    }

    /// The smallest circle from the rim at `x` to another sheet, or to an overlapping part of its own.
    fn circle_to_faces(&self, rim: &Rim, x: &Vec3, limit: f64) -> Option<Circle> {
        let (own, sheet) = (self.mesh.triangle(rim.face()), self.sheet[rim.face()]);
        let reach = triangle::longest_side(&own);
        let circle = |f: usize| {
            let other = self.mesh.triangle(f);
            let y = triangle::closest_point(&other, x);
            // The rest of its own sheet is the far side of a wall, or lies along the rim.
            let overlaps = || (y - x).norm() < 1e-3 * reach && !other.iter().any(|p| own.contains(p));
            (self.sheet[f] != sheet || overlaps()).then(|| rim.circle(x, &y, false)).flatten()
        };
        let limit = limit.min(if self.sheet_bounds.len() > 1 { 2.0 * reach } else { 1e-3 * reach });
        circle(self.faces.nearest(x, limit, |f| circle(f).map_or(f64::INFINITY, |circle| circle.diameter))?.0)
    }

    /// How far the rim of a scrap, such as a copy, lies off a much larger sheet, if that is below `limit`.
    fn offset_of_scrap(&self, rim: &Rim, limit: f64) -> Option<f64> {
        let faces_of = |face: usize| self.sheet_faces[self.sheet[face] as usize];
        let fewest = MUCH_LARGER * faces_of(rim.face());
        if fewest > self.most_faces {
            return None;
        }
        let mut offset = 0.0;
        for p in [0.5, 0.0, 1.0].map(|fraction| rim.at(fraction)) {
            let distance = |other: usize| {
                if faces_of(other) < fewest {
                    f64::INFINITY
                } else {
                    triangle::distance(&self.mesh.triangle(other), &p)
                }
            };
            offset = self.faces.nearest(&p, limit, distance)?.1.max(offset);
        }
        // A rim in the middle of a hole is as far from both its banks.
        (2.0 * offset < limit).then_some(offset)
    }

    /// The width of the opening at that fraction of rim `r`; none where nothing else is near.
    pub fn width_at(&self, r: usize, fraction: f64) -> Option<f64> {
        self.width_above(r, fraction, f64::NEG_INFINITY)
    }

    /// The same if it is above `floor`. That is much quicker, since most openings soon show that they are not.
    pub fn width_above(&self, r: usize, fraction: f64, floor: f64) -> Option<f64> {
        let width = self.circle_at(r, fraction, floor).filter(|&width| width > floor)?;
        Some(self.offset_of_scrap(&self.rims[r], width).unwrap_or(width)).filter(|&width| width > floor)
    }

    /// It is not narrowed down below `floor`.
    fn circle_at(&self, r: usize, fraction: f64, floor: f64) -> Option<f64> {
        let (rim, x, sheet) = (&self.rims[r], self.rims[r].at(fraction), self.sheet[self.rims[r].face()]);
        let to_rims = |limit: f64, anywhere: bool| {
            let circle = |other: usize| rim.circle_to(&x, &self.rims[other], anywhere);
            self.tree.nearest(&x, limit, |other| circle(other).diameter).map(|(other, _)| circle(other))
        };
        let own_width = triangle::width(&self.mesh.triangle(rim.face()));
        if let Some(narrow) = to_rims((PLAINLY_A_CRACK * own_width).min(0.02 * rim.length()), true) {
            return Some(narrow.diameter);
        }
        // A scrap far from everything is no rim of a hole, and must not search the whole model.
        let limit = (20.0 * self.sheet_bounds[sheet as usize].diagonal()).min(1.01 * self.faces.bounds().diagonal());
        let to_faces = self.circle_to_faces(rim, &x, limit);
        let front = to_rims(to_faces.map_or(limit, |circle| circle.diameter), false).or(to_faces);
        if let Some(narrow) = front.filter(|circle| circle.diameter <= floor) {
            return Some(narrow.diameter);
        }

        // A sliver that a flaw has tilted, or a copy that juts out over an edge, faces the air and may see some far
        // rim. It has a neighbour close behind it, and the surface goes on beside it.
        let reach = front.map_or(limit, |circle| 0.9 * circle.diameter);
        let foreign = |f: usize| {
            if self.sheet[f] == sheet { f64::INFINITY } else { triangle::distance(&self.mesh.triangle(f), &x) }
        };
        let own_size = triangle::longest_side(&self.mesh.triangle(rim.face()));
        let sheet_behind = (self.sheet_bounds.len() > 1)
            .then(|| self.faces.nearest(&x, reach.min(own_size), foreign))
            .flatten()
            .map(|found| found.1);
        let opposed = |other: &Rim| {
            if other.face() != rim.face() && other.outward.dot(&rim.outward) < 0.3 {
                (other.closest(&x) - x).norm()
            } else {
                f64::INFINITY
            }
        };
        let rim_behind = self
            .tree
            .nearest(&x, sheet_behind.unwrap_or(reach), |other| opposed(&self.rims[other]))
            .map(|found| found.1);
        let any = to_rims(reach, true).map(|circle| circle.diameter);
        let behind = [sheet_behind, rim_behind, any].into_iter().flatten().reduce(f64::min);
        let mut width = front.map(|circle| circle.diameter).or(any).or(behind)?;
        let goes_on = |width: f64| {
            (0..LOOPS).any(|k| {
                // Shifts and radii are spread by steps that never repeat, so that no two loops pass one crack.
                let shift = MOST_SHIFT * (2.0 * (0.5 + 0.618 * k as f64).fract() - 1.0);
                let radius = LOOP_RADII[1] - (LOOP_RADII[1] - LOOP_RADII[0]) * (0.755 * k as f64).fract();
                self.goes_on(rim, &(x + rim.along().normalize() * (shift * width)), radius * width)
            })
        };
        let Some(least) = behind.map(|behind| behind.max(1e-6 * own_size)) else { return Some(width) };
        let mut is_narrowed = false;
        while width > least.max(floor) && goes_on(width) {
            width /= 2.0;
            is_narrowed = true;
        }
        // The last loops reached no farther than their radius, so that is the gap, and not their circle's diameter.
        Some(if is_narrowed && width > least { least.max(NARROWED * width) } else { width })
    }

    /// Whether a loop of that radius around the rim at `x` meets the surface in two directions, not just behind.
    fn goes_on(&self, rim: &Rim, x: &Vec3, radius: f64) -> bool {
        let (u, v) = frame(&rim.along().normalize());
        let corner = |k: usize| {
            let (sin, cos) = sin_cos_degrees(7.0 + 60.0 * k as f64);
            x + (u * cos + v * sin) * radius
        };
        let corners = [0, 1, 2, 3, 4, 5].map(corner);
        let mut directions = Vec::new();
        for (p, q) in (0..6).map(|k| (corners[k], corners[(k + 1) % 6])) {
            self.faces.along(&p, &q, |f| {
                let t = self.mesh.triangle(f);
                if predicates::crossing(&t, &p, &q) != 0 {
                    let n = triangle::area_vector(&t);
                    directions.push((p.lerp(&q, (t[0] - p).dot(&n) / (q - p).dot(&n)) - x).normalize());
                }
            });
        }
        // A loop that meets nothing lies above the surface, around a short edge that stands on it.
        let spread = |a: &Vec3| directions.iter().any(|b| a.dot(b) < 0.6);
        directions.is_empty() || spread(&-rim.outward) || directions.iter().any(spread)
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
        // A hole's circle touches some side near its middle. At the ends, a face that juts out would only see far rims.
        let climb = |&r: &usize| {
            let wider = |a: (f32, f32), b: (f32, f32)| if b.0 > a.0 { b } else { a };
            let coarse = (2..=6).map(|k| at(r, f64::from(k) / 8.0)).fold(widths[r], wider);
            (4..11).map(|k| 0.5f64.powi(k)).fold(coarse, |best, step| {
                let near = [-step, step].map(|step| at(r, (f64::from(best.1) + step).clamp(0.25, 0.75)));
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
            let widths = [0.25, 0.5, 0.75].map(|fraction| self.width_at(r, fraction).unwrap_or(f64::INFINITY));
            let widest = widths.into_iter().fold(0.0, f64::max);
            (widest < 0.2 * self.rims[r].length()).then_some(widest)
        };
        let mut widths: Vec<f64> = sample.par_iter().filter_map(crack).collect();
        widths.sort_by(f64::total_cmp);
        // The widest few are mostly slender holes.
        widths.get(widths.len() * 19 / 20).copied().unwrap_or(0.0)
    }
}
