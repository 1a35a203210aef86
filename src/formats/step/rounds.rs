//! Faces on spheres, tori and cones. The first two have no outside, so only the direction of a face's edges tells it from
//! its complement; on a cone, that tells whether it has the tip.
//!
//! The whole surface is triangulated with the edges in it, and the face is what lies on their left.

use super::frames;
use super::nets::{Net, delaunay, on_the_left, sides_of};
use super::records::Record;
use super::units::Units;
use crate::geometry::{self, Triangle, Vec3};
use nalgebra::{Matrix4, Point3};
use rustc_hash::FxHashSet;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Points are shifted by up to this in the chart, so that no four lie on a circle and all its copies are filled alike.
const JITTER: f64 = 1e-7;

/// The lattice has this share of the spacing along a curve. It then sags as much as ogeom's faces, across a thin wall, do.
const FINER: f64 = 0.5;

/// A lattice has no more points than this, however fine the chord.
const MOST_POINTS: f64 = 2e5;

/// A cone has rings of points from its widest edge down to this share of that radius, and then its tip.
const LAST_RING: f64 = 0.05;

/// Each is about the z axis, with its centre or tip at the origin.
#[derive(Clone, Copy)]
enum Kind {
    Sphere { radius: f64 },
    Torus { major: f64, minor: f64 },
    Cone { slope: f64 },
}

pub struct Round {
    kind: Kind,
    placement: Matrix4<f64>,
    /// Whether the face looks into it.
    is_reversed: bool,
}

impl Round {
    /// The surface of a face, if it is a sphere, a torus with a hole, or a cone.
    pub fn of_face(face: Record<'_>, units: Units) -> Option<Self> {
        let surface = face.reference(0)?;
        let mut placement = frames::matrix(surface.reference(0)?, units.length)?;
        let numbers: Vec<f64> = surface.numbers().collect();
        let kind = match numbers[..] {
            [radius] if surface.is("SPHERICAL_SURFACE") && radius > 0.0 => {
                Kind::Sphere { radius: radius * units.length }
            }
            [major, minor] if surface.is("TOROIDAL_SURFACE") && major > minor && minor > 0.0 => {
                Kind::Torus { major: major * units.length, minor: minor * units.length }
            }
            [radius, angle] if surface.is("CONICAL_SURFACE") && angle > 0.0 && angle * units.angle < FRAC_PI_2 => {
                let slope = 1.0 / libm::tan(angle * units.angle);
                placement = placement.prepend_translation(&Vec3::new(0.0, 0.0, -radius * units.length * slope));
                Kind::Cone { slope }
            }
            _ => return None,
        };
        Some(Self { kind, placement, is_reversed: face.is_reversed() }).filter(|round| round.diagonal().is_finite())
    }

    /// That of the box around it; 0 for a cone, which has none.
    pub fn diagonal(&self) -> f64 {
        let radius = match self.kind {
            Kind::Sphere { radius } => radius,
            Kind::Torus { major, minor } => major + minor,
            Kind::Cone { .. } => 0.0,
        };
        2.0 * 3f64.sqrt() * radius
    }

    /// Seen along its axis, a cone covers the plane once.
    fn cover_cone(net: &mut Net, slope: f64, turn_at: impl Fn(f64) -> f64) -> Option<Vec<[usize; 3]>> {
        let widest = net.points.iter().map(|p| p.xy().norm()).fold(0.0, f64::max);
        if !widest.is_normal() || net.points.iter().any(|p| p.z < -LAST_RING * widest * slope) {
            return None;
        }
        let count = (TAU / turn_at(widest)).min(MOST_POINTS.sqrt()).ceil();
        let mut lattice = vec![Vec3::zeros()];
        let mut radius = widest;
        while radius > LAST_RING * widest {
            radius /= 1.0 + TAU / count;
            for column in 0..count as usize {
                let (sin, cos) = libm::sincos(TAU * column as f64 / count);
                lattice.push(Vec3::new(cos, sin, slope) * radius);
            }
        }
        net.add_lattice(lattice, LAST_RING * widest * TAU / count);
        // Its outer side looks down the axis.
        delaunay(&net.points.iter().map(|p| [p.y, p.x]).collect::<Vec<_>>(), &net.sides)
    }

    /// A stereographic projection keeps circles, and with them Delaunay's triangles.
    fn cover_sphere(net: &mut Net, radius: f64, turn: f64) -> Option<Vec<[usize; 3]>> {
        let count = (4.0 * PI / (turn * turn * 0.75f64.sqrt())).min(MOST_POINTS) as usize;
        let on_spiral = |k: usize| {
            let z = 1.0 - 2.0 * k as f64 / (count - 1) as f64;
            let (sin, cos) = libm::sincos(k as f64 * PI * (3.0 - 5f64.sqrt()));
            Vec3::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z) * radius
        };
        let on_edges = net.points.len();
        net.add_lattice((0..count).map(on_spiral).collect(), turn * radius);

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
    fn cover_torus(net: &mut Net, [major, minor]: [f64; 2], turns: [f64; 2]) -> Option<Vec<[usize; 3]>> {
        let counts = turns.map(|turn| 2.0 * (PI / turn).min(MOST_POINTS.sqrt() / 2.0).ceil());
        let mut lattice = Vec::new();
        for row in 0..counts[1] as usize {
            let (height, width) = libm::sincos(TAU * row as f64 / counts[1]);
            for column in 0..counts[0] as usize {
                let (sin, cos) = libm::sincos(TAU * (column as f64 + (row % 2) as f64 / 2.0) / counts[0]);
                let radius = major + minor * width;
                lattice.push(Vec3::new(radius * cos, radius * sin, minor * height));
            }
        }
        net.add_lattice(lattice, TAU * (minor / counts[1]).min((major - minor) / counts[0]));

        let mut chart = Vec::new();
        for (k, p) in net.points.iter().enumerate() {
            let angles = [libm::atan2(p.y, p.x), libm::atan2(p.z, p.xy().norm() - major)];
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
        let finer_at = |radius: f64| FINER * turn_at(radius);
        let all = match self.kind {
            Kind::Sphere { radius } => Self::cover_sphere(&mut net, radius, finer_at(radius)),
            Kind::Torus { major, minor } => {
                Self::cover_torus(&mut net, [major, minor], [major + minor, minor].map(finer_at))
            }
            Kind::Cone { slope } => Self::cover_cone(&mut net, slope, finer_at),
        }?;
        let placed =
            |k: usize| given.get(k).copied().unwrap_or(self.placement.transform_point(&net.points[k].into()).coords);
        let turned = |[a, b, c]: [usize; 3]| if self.is_reversed { [a, c, b] } else { [a, b, c] };
        Some(on_the_left(all, &net.sides)?.into_iter().map(|t| turned(t).map(placed)).collect())
    }
}
