//! Films: the surface in which the body ends within a wide hole. It is a guess, but it can be loaded and held.
//!
//! A film is laid where the winding number passes ½. What that finds ambiguous around it stays so.

use super::level::Level;
use super::winding::Winding;
use crate::geometry::{self, Aabb, Bvh, Triangle, Vec3, polygon, triangle, triangulation};
use crate::text;

/// A hole narrower than so many layers is a crack.
pub const LAYERS_OF_HOLE: f64 = 6.0;

/// A face goes on into a film if their normals have this cosine.
const SMOOTH: f64 = 0.5;

/// If less than this share of its rim does, a hole is a missing face, which no bridge can stand for, however narrow.
const MISSING_FACE: f64 = 0.25;

/// A film that is not flat has about so many points across, each placed by so many halvings.
const POINTS_ACROSS: usize = 16;
const HALVINGS: usize = 12;

/// An outline has no more corners than this.
const MOST_CORNERS: usize = 20_000;

/// A second outline is the inner one of a ring if it lies within this share of the width from the first one's plane.
const IN_PLANE: f64 = 0.02;

/// A film with more than this multiple of the area that its rim encloses is bent, and no stand-in for a flat face.
const BENT: f64 = 1.1;

/// An open side of the skin, directed as its face turns.
#[derive(Clone, Copy)]
pub struct Bank {
    pub side: u32,
    pub ends: [Vec3; 2],
    pub normal: Vec3,
    pub layer: f64,
    /// Whether it borders a hole. One that does not serves only to get past a notch.
    pub is_at_hole: bool,
}

#[derive(Clone)]
pub struct Film {
    pub triangles: Vec<Triangle>,
    /// The sides of the skin that it is spanned between.
    pub rim: Vec<u32>,
    /// Whether the surface around goes on into it, so that it is a part of that face.
    pub is_smooth: bool,
    /// Its mean outward normal, and how far it reaches along that.
    pub normal: Vec3,
    pub waviness: f64,
}

impl Film {
    /// The warning of a film that cuts across where several faces are missing.
    pub fn warning(&self) -> Option<String> {
        let area: f64 = self.triangles.iter().map(triangle::area).sum();
        let flat: f64 = self.triangles.iter().map(|t| triangle::area_vector(t).dot(&self.normal)).sum();
        (!self.is_smooth && area > BENT * flat).then(|| {
            format!(
                "the film in the hole around {} is bent, so several faces may be missing there; a selector takes all \
                 of its area of {} or none, and the body lacks the corner that it cuts off",
                text::point(&Aabb::around(self.triangles.iter().flatten()).centre()),
                text::digits(area, 3)
            )
        })
    }
}

/// Follows the banks from one around its hole. None if they do not lead back.
fn follow(banks: &[Bank], tree: &Bvh, first: usize, is_used: &mut [bool], leap: f64) -> Option<Vec<Bank>> {
    let mut outline = vec![banks[first]];
    while outline.len() < MOST_CORNERS {
        let last = outline[outline.len() - 1];
        let nearest = |reach: f64, wanted: &dyn Fn(&Bank) -> bool| {
            let is_open = |k: usize| !is_used[k] && wanted(&banks[k]) && banks[k].side != last.side;
            let distance = |k: usize| if is_open(k) { (banks[k].ends[0] - last.ends[1]).norm() } else { f64::INFINITY };
            tree.nearest(&last.ends[1], reach, distance).map(|found| found.0)
        };
        let next = nearest(2.0 * last.layer, &|bank| bank.is_at_hole)
            .or_else(|| nearest(f64::MIN_POSITIVE, &|bank| bank.side / 3 != last.side / 3))
            .or_else(|| nearest(leap, &|bank| bank.is_at_hole))?;
        is_used[next] = true;
        if next == first {
            return Some(outline).filter(|outline| outline.len() >= 3);
        }
        outline.push(banks[next]);
    }
    None
}

/// A closed line of banks, seen along its mean normal.
struct Outline {
    banks: Vec<Bank>,
    corners: Vec<Vec3>,
    centre: Vec3,
    /// The film's, which runs the other way along each side.
    normal: Vec3,
    area: f64,
    /// That of a circle with the same ratio of area to length.
    width: f64,
    waviness: f64,
}

impl Outline {
    fn new(banks: Vec<Bank>) -> Option<Self> {
        let corners: Vec<Vec3> = banks.iter().map(|bank| bank.ends[0]).collect();
        let area_vector = -polygon::area_vector(&corners);
        let normal = area_vector.try_normalize(0.0)?;
        let centre = polygon::middle(&corners);
        let heights = || corners.iter().map(|p| (p - centre).dot(&normal));
        let waviness = heights().fold(0.0, f64::max) - heights().fold(0.0, f64::min);
        let length: f64 = banks.iter().map(|bank| (bank.ends[1] - bank.ends[0]).norm()).sum();
        let area = area_vector.norm();
        Some(Self { banks, corners, centre, normal, area, width: 4.0 * area / length, waviness })
    }

    fn flat(&self, p: &Vec3) -> [f64; 2] {
        let (u, v) = geometry::frame(&self.normal);
        [(p - self.centre).dot(&u), (p - self.centre).dot(&v)]
    }

    fn seen_from(&self, view: &Self) -> Vec<[f64; 2]> {
        self.corners.iter().map(|p| view.flat(p)).collect()
    }

    fn has_island(&self, other: &Self) -> bool {
        let reach = self.waviness + other.waviness + IN_PLANE * self.width;
        other.normal.dot(&self.normal) < -SMOOTH
            && (other.centre - self.centre).dot(&self.normal).abs() <= reach
            && triangulation::encloses(&[self.seen_from(self)], self.flat(&other.corners[0]))
    }

    /// The share of its length along which the surface goes on into the film.
    fn smoothness(&self) -> f64 {
        let length = |bank: &Bank| (bank.ends[1] - bank.ends[0]).norm();
        let smooth = self.banks.iter().filter(|bank| bank.normal.dot(&self.normal) > SMOOTH);
        smooth.map(length).sum::<f64>() / self.banks.iter().map(length).sum::<f64>()
    }

    /// The point of the film over one of the plane: between the corners, and then where the body ends.
    fn lifted(&self, [x, y]: [f64; 2], level_at: &impl Fn(&Vec3) -> Level) -> Vec3 {
        let (u, v) = geometry::frame(&self.normal);
        let foot = self.centre + u * x + v * y;
        let mut sum = 0.0;
        let mut total = 0.0;
        for corner in &self.corners {
            let weight = (corner - foot).cross(&self.normal).norm().powi(-3);
            sum += weight * (corner - foot).dot(&self.normal);
            total += weight;
        }
        let guess = foot + self.normal * (sum / total);
        let mut ends = [-0.5, 0.5].map(|share| guess + self.normal * (share * self.waviness));
        if !level_at(&ends[0]).is_inside() || level_at(&ends[1]).is_inside() {
            return guess;
        }
        for _ in 0..HALVINGS {
            let middle = ends[0].lerp(&ends[1], 0.5);
            ends[usize::from(!level_at(&middle).is_inside())] = middle;
        }
        ends[0]
    }

    /// The film between it and its `islands`, if the body ends there.
    fn film(&self, islands: &[Self], level_at: &impl Fn(&Vec3) -> Level) -> Option<Film> {
        let all = || std::iter::once(self).chain(islands);
        let outlines: Vec<Vec<[f64; 2]>> = all().map(|own| own.seen_from(self)).collect();
        let mut points: Vec<Vec3> = all().flat_map(|own| own.corners.iter().copied()).collect();
        let mut inner = Vec::new();
        if self.waviness > self.banks[0].layer {
            let extent = Aabb::around(&outlines[0].iter().map(|&[x, y]| Vec3::new(x, y, 0.0)).collect::<Vec<_>>());
            for k in 0..POINTS_ACROSS * POINTS_ACROSS {
                let [x, y] =
                    [k / POINTS_ACROSS, k % POINTS_ACROSS].map(|step| (step as f64 + 0.4371) / POINTS_ACROSS as f64);
                inner.push(<[f64; 2]>::from(extent.at([x, y, 0.0]).xy()));
            }
            inner.retain(|&p| triangulation::encloses(&outlines, p));
        }
        points.extend(inner.iter().map(|&p| self.lifted(p, level_at)));
        let corners = triangulation::fill_loosely(&outlines, &inner);
        let triangles: Vec<Triangle> = corners.into_iter().map(|t| t.map(|corner| points[corner])).collect();

        // A hole that lies within another shell, or goes through both sides of a wall, has no surface in it.
        let step = self.normal * (self.banks[0].layer + IN_PLANE * self.waviness);
        let mut evidence = 0.0;
        for t in geometry::spread_sample(triangles.len(), 64).map(|k| &triangles[k]) {
            let middle = triangle::centroid(t);
            let ends_here =
                !level_at(&(middle - step)).is_clearly_outside() && !level_at(&(middle + step)).is_clearly_inside();
            evidence += if ends_here { triangle::area(t) } else { -triangle::area(t) };
        }
        let rim = all().flat_map(|own| &own.banks).map(|bank| bank.side).collect();
        let is_smooth = self.smoothness() > 1.0 - MISSING_FACE;
        (evidence > 0.0).then_some(Film { triangles, rim, is_smooth, normal: self.normal, waviness: self.waviness })
    }
}

/// The films in the holes that are wider than `widest_gap`, and in place of missing faces.
pub fn span(banks: &[Bank], widest_gap: f64, level_at: impl Fn(&Vec3) -> Level) -> Vec<Film> {
    let tree = Bvh::new(banks.len(), |k| Aabb::around(&banks[k].ends[..1]));
    let mut is_used = vec![false; banks.len()];
    let mut outlines = Vec::new();
    for first in 0..banks.len() {
        if banks[first].is_at_hole && !is_used[first] {
            outlines.extend(follow(banks, &tree, first, &mut is_used, widest_gap).and_then(Outline::new));
            is_used[first] = true;
        }
    }
    outlines.retain(|own| own.width > LAYERS_OF_HOLE * own.banks[0].layer);
    outlines.sort_by(|a, b| a.area.total_cmp(&b.area));
    let mut films = Vec::new();
    while let Some(outline) = outlines.pop() {
        // A jagged rim is long for its area, so the area counts too.
        if outline.width.max(outline.area.sqrt() / 2.0) > widest_gap || outline.smoothness() < MISSING_FACE {
            let islands: Vec<Outline> = outlines.extract_if(.., |other| outline.has_island(other)).collect();
            films.extend(outline.film(&islands, &level_at));
        }
    }
    films
}

/// The winding number of some films by themselves; none if there are none.
pub fn winding(films: &[Film]) -> Option<Winding> {
    let triangles: Vec<Triangle> = films.iter().flat_map(|film| film.triangles.iter().copied()).collect();
    let tree = Bvh::new(triangles.len(), |k| Aabb::around(&triangles[k]));
    (!triangles.is_empty()).then(|| Winding::new(&tree, |k| (triangles[k], 1.0)))
}
