//! Faces on spheres and tori. These have no outside, so only the direction of a face's edges tells it from its complement.
//!
//! The whole surface is triangulated with the edges in it, and the face is what lies on their left.

use super::frames;
use super::records::Record;
use crate::geometry::{self, Aabb, Bvh, Triangle, Vec3, triangulation};
use nalgebra::{Matrix4, Point3};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::f64::consts::{PI, TAU};

/// A point of the lattice is left out within this share of its spacing from an edge.
const CLEARANCE: f64 = 0.5;

/// Points are shifted by up to this in the chart, so that no four lie on a circle and all its copies are filled alike.
const JITTER: f64 = 1e-7;

/// The lattice has this share of the spacing along a curve. It then sags as much as ogeom's faces, across a thin wall, do.
const FINER: f64 = 0.5;

/// A lattice has no more points than this, however fine the chord.
const MOST_POINTS: f64 = 2e5;

pub struct Round {
    placement: Matrix4<f64>,
    /// 0 for a sphere.
    major: f64,
    minor: f64,
    /// Whether the face looks into it.
    is_reversed: bool,
}

/// Points in the surface's own coordinates, and sides between the first of them with the face on their left.
#[derive(Default)]
struct Net {
    points: Vec<Vec3>,
    sides: Vec<[usize; 2]>,
}

/// A Delaunay triangulation of places in a chart, with sides between them, as the numbers of those places.
fn delaunay(places: &[[f64; 2]], sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut handles = Vec::new();
    for &place in places {
        handles.push(mesh.insert(triangulation::spade_point(place)).ok().filter(|own| own.index() == handles.len())?);
    }
    for &[from, to] in sides {
        let [_] = mesh.try_add_constraint(handles[from], handles[to])[..] else { return None };
    }
    Some(mesh.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index())).collect())
}

fn sides_of(&[a, b, c]: &[usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Those triangles of a closed surface that lie on the left of the sides. None if that is on their right too.
fn on_the_left(triangles: Vec<[usize; 3]>, sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    if sides.is_empty() {
        return Some(triangles);
    }
    let mut left_of = FxHashMap::default();
    for (number, t) in triangles.iter().enumerate() {
        left_of.extend(sides_of(t).map(|side| (side, number)));
    }
    let border: FxHashSet<[usize; 2]> = sides.iter().copied().collect();
    let mut is_taken = vec![false; triangles.len()];
    let mut open = sides.to_vec();
    while let Some(side) = open.pop() {
        let number = *left_of.get(&side)?;
        if std::mem::replace(&mut is_taken[number], true) {
            continue;
        }
        for [from, to] in sides_of(&triangles[number]).into_iter().filter(|side| !border.contains(side)) {
            if border.contains(&[to, from]) {
                return None;
            }
            open.push([to, from]);
        }
    }
    Some(triangles.into_iter().zip(is_taken).filter(|own| own.1).map(|own| own.0).collect())
}

impl Net {
    /// Adds the points of a lattice that are clear of the sides.
    fn add_lattice(&mut self, lattice: Vec<Vec3>, spacing: f64) {
        let ends = |side: usize| self.sides[side].map(|end| self.points[end]);
        let tree = Bvh::new(self.sides.len(), |side| Aabb::around(&ends(side)));
        let is_clear = |p: &Vec3| tree.nearest(p, CLEARANCE * spacing, |side| distance(ends(side), p)).is_none();
        let clear: Vec<Vec3> = lattice.into_iter().filter(is_clear).collect();
        self.points.extend(clear);
    }
}

/// The distance of a point from a segment.
pub fn distance([from, to]: [Vec3; 2], p: &Vec3) -> f64 {
    let share = (p - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
    (from.lerp(&to, share.clamp(0.0, 1.0)) - p).norm()
}

impl Round {
    /// The surface of a face whose lengths are `unit` millimetres, if it is a sphere or a torus with a hole.
    pub fn of_face(face: Record<'_>, unit: f64) -> Option<Self> {
        let surface = face.reference(0)?;
        let radii: Vec<f64> = surface.numbers().map(|radius| radius * unit).collect();
        let (major, minor) = match radii[..] {
            [radius] if surface.is("SPHERICAL_SURFACE") => (0.0, radius),
            [major, minor] if surface.is("TOROIDAL_SURFACE") && major > minor => (major, minor),
            _ => return None,
        };
        let placement = frames::matrix(surface.reference(0)?, unit)?;
        (minor > 0.0 && (major + minor).is_finite()).then_some(Self {
            placement,
            major,
            minor,
            is_reversed: face.is_reversed(),
        })
    }

    pub fn diagonal(&self) -> f64 {
        2.0 * 3f64.sqrt() * (self.major + self.minor)
    }

    /// A stereographic projection keeps circles, and with them Delaunay's triangles.
    fn cover_sphere(&self, net: &mut Net, turn: f64) -> Option<Vec<[usize; 3]>> {
        let count = (4.0 * PI / (turn * turn * 0.75f64.sqrt())).min(MOST_POINTS) as usize;
        let on_spiral = |k: usize| {
            let z = 1.0 - 2.0 * k as f64 / (count - 1) as f64;
            let (sin, cos) = libm::sincos(k as f64 * PI * (3.0 - 5f64.sqrt()));
            Vec3::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z) * self.minor
        };
        let on_edges = net.points.len();
        net.add_lattice((0..count).map(on_spiral).collect(), turn * self.minor);

        // The point farthest from the edges is the pole, which the chart lacks.
        let clearance = |&k: &usize| {
            let sample = geometry::spread_sample(on_edges, 256);
            sample.map(|other| (net.points[other] - net.points[k]).norm()).fold(f64::INFINITY, f64::min)
        };
        let farthest = (on_edges..net.points.len()).map(|k| (k, clearance(&k))).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let last = net.points.len() - 1;
        net.points.swap(farthest.0, last);
        let pole = net.points[last].normalize();
        let (u, v) = geometry::frame(&-pole);
        let projected = |p: &Vec3| [u, v].map(|axis| p.dot(&axis) / (p.norm() - p.dot(&pole)));
        let places: Vec<[f64; 2]> = net.points[..last].iter().map(projected).collect();
        let mut triangles = delaunay(&places, &net.sides)?;
        let inner: Vec<[usize; 2]> = triangles.iter().flat_map(sides_of).collect();
        let known: FxHashSet<[usize; 2]> = inner.iter().copied().collect();
        triangles.extend(inner.into_iter().filter(|&[a, b]| !known.contains(&[b, a])).map(|[a, b]| [b, a, last]));
        Some(triangles)
    }

    /// The chart is laid out three times each way, and the triangles of the middle copy close up.
    fn cover_torus(&self, net: &mut Net, turns: [f64; 2]) -> Option<Vec<[usize; 3]>> {
        let counts = turns.map(|turn| 2.0 * (PI / turn).min(MOST_POINTS.sqrt() / 2.0).ceil());
        let mut lattice = Vec::new();
        for row in 0..counts[1] as usize {
            let (height, width) = libm::sincos(TAU * row as f64 / counts[1]);
            for column in 0..counts[0] as usize {
                let (sin, cos) = libm::sincos(TAU * (column as f64 + (row % 2) as f64 / 2.0) / counts[0]);
                let radius = self.major + self.minor * width;
                lattice.push(Vec3::new(radius * cos, radius * sin, self.minor * height));
            }
        }
        net.add_lattice(lattice, TAU * (self.minor / counts[1]).min((self.major - self.minor) / counts[0]));

        let mut chart = Vec::new();
        for (k, p) in net.points.iter().enumerate() {
            let angles = [libm::atan2(p.y, p.x), libm::atan2(p.z, p.xy().norm() - self.major)];
            let jitter: [f64; 2] = geometry::evenly_spread(k).into();
            chart.push([0, 1].map(|axis| angles[axis] / TAU + JITTER * jitter[axis] / counts[axis]));
        }
        let mut places = Vec::new();
        let mut sides = Vec::new();
        for copy in 0..9 {
            let shift = [copy % 3, copy / 3].map(|step| step as f64 - 1.0);
            places.extend(chart.iter().map(|own| [0, 1].map(|axis| (own[axis] + shift[axis]) * counts[axis])));
            for &[from, to] in &net.sides {
                let [x, y] = [0, 1].map(|axis| shift[axis] + 1.0 + (chart[from][axis] - chart[to][axis]).round());
                if (0.0..3.0).contains(&x) && (0.0..3.0).contains(&y) {
                    sides.push([copy * chart.len() + from, (x + 3.0 * y) as usize * chart.len() + to]);
                }
            }
        }
        // Of the copies of a triangle, one has its first point in the middle copy.
        let is_in_middle =
            |t: &[usize; 3]| t.iter().min_by_key(|&&k| k % chart.len()).is_some_and(|k| k / chart.len() == 4);
        Some(delaunay(&places, &sides)?.into_iter().filter(is_in_middle).map(|t| t.map(|k| k % chart.len())).collect())
    }

    /// The face within closed `rings`, which have it on their left; with none, the whole surface.
    ///
    /// `turn_at` gives the angle between neighbouring points on a circle of some radius.
    pub fn fill(&self, rings: &[Vec<Vec3>], turn_at: impl Fn(f64) -> f64) -> Option<Vec<Triangle>> {
        let inverse = self.placement.try_inverse()?;
        let given = rings.concat();
        let mut net = Net::default();
        for ring in rings {
            let first = net.points.len();
            for (k, p) in ring.iter().enumerate() {
                net.points.push(inverse.transform_point(&Point3::from(*p)).coords);
                let side = [first + k, first + (k + 1) % ring.len()];
                net.sides.push(if self.is_reversed { [side[1], side[0]] } else { side });
            }
        }
        let turns = [self.major + self.minor, self.minor].map(|radius| turn_at(radius) * FINER);
        let all =
            if self.major == 0.0 { self.cover_sphere(&mut net, turns[1])? } else { self.cover_torus(&mut net, turns)? };
        let placed =
            |k: usize| given.get(k).copied().unwrap_or(self.placement.transform_point(&net.points[k].into()).coords);
        let turned = |[a, b, c]: [usize; 3]| if self.is_reversed { [a, c, b] } else { [a, b, c] };
        Some(on_the_left(all, &net.sides)?.into_iter().map(|t| turned(t).map(placed)).collect())
    }
}
