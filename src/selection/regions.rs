//! Boxes, spheres and cylinders, and how they cut a polygon.

use crate::geometry::{self, Aabb, Polygon, Vec3, polygon};
use crate::text::{number, point};
use std::f64::consts::TAU;
use std::fmt;

/// A circle is cut as the polygon of the same area with 2 to this power sides, which is within 2e-4 of its radius.
const DOUBLINGS: u32 = 7;
const SIDES: u32 = 1 << DOUBLINGS;

/// A polygon whose normal has at least this along that of a wall may lie in the wall.
const PARALLEL: f64 = 0.7;

#[derive(Clone, Copy, PartialEq)]
pub enum Region {
    Box(Aabb),
    Sphere { centre: Vec3, radius: f64 },
    Cylinder { from: Vec3, to: Vec3, radius: f64 },
}

/// Polygons, sorted into those that are picked and the others.
#[derive(Default)]
pub struct Parts {
    pub inside: Vec<Polygon>,
    pub outside: Vec<Polygon>,
}

impl Parts {
    pub fn add(&mut self, polygon: Polygon, is_inside: bool) {
        if polygon.len() >= 3 {
            if is_inside { &mut self.inside } else { &mut self.outside }.push(polygon);
        }
    }

    pub fn append(&mut self, mut other: Self) {
        self.inside.append(&mut other.inside);
        self.outside.append(&mut other.outside);
    }
}

/// A plane, by a point and the unit normal that points out of the region.
type Wall = [Vec3; 2];

/// The walls of a round prism, in an order that halves the angles, so that what they cut off is compact.
fn prism(centre: Vec3, axis: &Vec3, radius: f64) -> impl Iterator<Item = Wall> + use<> {
    let (u, v) = geometry::frame(axis);
    let half_step = TAU / f64::from(2 * SIDES);
    let apothem = radius * (half_step / libm::tan(half_step)).sqrt();
    (0..SIDES).map(move |k| {
        let turns = f64::from(k.reverse_bits() >> (32 - DOUBLINGS)) / f64::from(SIDES);
        let (sin, cos) = geometry::sin_cos_degrees(360.0 * turns);
        let outward = u * cos + v * sin;
        [centre + outward * apothem, outward]
    })
}

/// What is left of a polygon behind a flat wall. The rest goes to `parts`.
///
/// The surface is known to within `slack`, so a face that lies in the wall is inside, and one that ends at it is not cut.
fn behind(polygon: Polygon, normal: &Vec3, [on, outward]: Wall, slack: f64, parts: &mut Parts) -> Polygon {
    let height = |p: &Vec3| (p - on).dot(&outward);
    let is_below = polygon.iter().all(|p| height(p) <= slack);
    let is_above = polygon.iter().all(|p| height(p) >= -slack);
    if is_below && (!is_above || normal.dot(&outward).abs() > PARALLEL) {
        return polygon;
    }
    let (below, above) =
        if is_above && !is_below { (Polygon::new(), polygon) } else { polygon::split(&polygon, height) };
    parts.add(above, false);
    below
}

impl Region {
    /// The distance of a point from it; 0 within.
    pub fn distance(&self, p: &Vec3) -> f64 {
        match self {
            Self::Box(bounds) => bounds.distance(p),
            Self::Sphere { centre, radius } => ((p - centre).norm() - radius).max(0.0),
            Self::Cylinder { from, to, radius } => {
                let axis = (to - from).normalize();
                let along = (p - from).dot(&axis);
                let beyond_ends = (-along).max(along - (to - from).norm()).max(0.0);
                beyond_ends.hypot(((p - from - axis * along).norm() - radius).max(0.0))
            }
        }
    }

    /// Whether a point is in it, or on it but for round-off.
    pub fn contains(&self, p: &Vec3) -> bool {
        match self {
            Self::Box(bounds) => bounds.grown(1e-12 * p.amax()).contains(p),
            _ => self.distance(p) == 0.0,
        }
    }

    /// The distance of a box from it; from a cylinder it may be less than the true one.
    pub fn distance_from(&self, bounds: &Aabb) -> f64 {
        match self {
            Self::Box(own) => (own.low - bounds.high).sup(&(bounds.low - own.high)).sup(&Vec3::zeros()).norm(),
            Self::Sphere { centre, radius } => (bounds.distance(centre) - radius).max(0.0),
            Self::Cylinder { .. } => (self.distance(&bounds.centre()) - bounds.diagonal() / 2.0).max(0.0),
        }
    }

    /// Sorts the parts of a polygon with that unit `normal`, whose corners are known to within `slack`.
    pub fn cut(&self, polygon: Polygon, normal: &Vec3, slack: f64, parts: &mut Parts) {
        if self.distance_from(&Aabb::around(&polygon)) > slack {
            return parts.add(polygon, false);
        }
        let mut rest = polygon;
        let mut round = None;
        match *self {
            Self::Box(bounds) => {
                for axis in 0..3 {
                    rest = behind(rest, normal, [bounds.low, Vec3::ith(axis, -1.0)], slack, parts);
                    rest = behind(rest, normal, [bounds.high, Vec3::ith(axis, 1.0)], slack, parts);
                }
            }
            Self::Sphere { centre, radius } => {
                let height = (centre - rest[0]).dot(normal);
                round = Some((centre, *normal, (radius * radius - height * height).max(0.0).sqrt()));
            }
            Self::Cylinder { from, to, radius } => {
                let axis = (to - from).normalize();
                rest = behind(rest, normal, [from, -axis], slack, parts);
                rest = behind(rest, normal, [to, axis], slack, parts);
                round = Some((from, axis, radius));
            }
        }
        // A face that lies in the round wall, as a bore in its own cylinder, is inside.
        if let Some((centre, axis, radius)) = round.filter(|_| rest.iter().any(|p| self.distance(p) > slack)) {
            let whole = rest.clone();
            let before = parts.outside.len();
            for [on, outward] in prism(centre, &axis, radius) {
                let (below, above) = polygon::split(&rest, |p| (p - on).dot(&outward));
                parts.add(above, false);
                rest = below;
            }
            if rest.len() < 3 {
                parts.outside.truncate(before);
                return parts.add(whole, false);
            }
        }
        parts.add(rest, true);
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Box(bounds) => write!(f, "in_box({}, {})", point(&bounds.low), point(&bounds.high)),
            Self::Sphere { centre, radius } => write!(f, "in_sphere({}, {})", point(centre), number(*radius)),
            Self::Cylinder { from, to, radius } => {
                write!(f, "in_cylinder({}, {}, {})", point(from), point(to), number(*radius))
            }
        }
    }
}
