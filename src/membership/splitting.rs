//! Splits a polygon along the lines in which a skin passes through it, so that each part is all inside or all outside.

use super::Skin;
use crate::geometry::{Aabb, Polygon, Triangle, Vec3, polygon, triangle};
use smallvec::SmallVec;

/// The stretch in which a face meets the polygon's plane.
#[derive(Clone, Copy)]
struct Trace {
    ends: [Vec3; 2],
    /// A unit vector in that plane, across the stretch.
    across: Vec3,
}

impl Trace {
    /// None if the face lies in the plane, or reaches it with a corner at most.
    fn of(t: &Triangle, origin: &Vec3, normal: &Vec3, step: f64) -> Option<Self> {
        let heights = t.map(|p| (p - origin).dot(normal)).map(|height| if height.abs() <= step { 0.0 } else { height });
        let mut ends: SmallVec<[Vec3; 3]> = SmallVec::new();
        for k in 0..3 {
            let next = (k + 1) % 3;
            if heights[k] == 0.0 {
                ends.push(t[k]);
            } else if heights[k] * heights[next] < 0.0 {
                ends.push(t[k].lerp(&t[next], heights[k] / (heights[k] - heights[next])));
            }
        }
        let ends = <[Vec3; 2]>::try_from(ends.as_slice()).ok()?;
        Some(Self { ends, across: (ends[1] - ends[0]).cross(normal).try_normalize(step)? })
    }

    fn height(&self, p: &Vec3) -> f64 {
        (p - self.ends[0]).dot(&self.across)
    }

    /// Whether it runs through the inside of a convex polygon.
    fn crosses(&self, part: &[Vec3], normal: &Vec3, step: f64) -> bool {
        if !(part.iter().any(|p| self.height(p) > step) && part.iter().any(|p| self.height(p) < -step)) {
            return false;
        }
        let turn = polygon::area_vector(part).dot(normal).signum();
        let is_beyond = |k: usize| {
            let outward = (part[(k + 1) % part.len()] - part[k]).cross(normal).try_normalize(step);
            outward.is_some_and(|outward| self.ends.iter().all(|end| turn * (end - part[k]).dot(&outward) > -step))
        };
        !(0..part.len()).any(is_beyond)
    }
}

/// The parts of a polygon with that unit `normal` through which none of the skins passes. `step` is just not 0.
pub fn split_by(whole: Polygon, normal: &Vec3, skins: &[&Skin], step: f64) -> Vec<Polygon> {
    let around = Aabb::around(&whole).grown(step);
    let mut traces = Vec::new();
    for skin in skins {
        let faces = skin.faces_near(&around).into_iter().map(|face| skin.triangle(face as usize));
        let films = skin.film_faces().map(|(_, t)| *t).filter(|t| triangle::meets_box(t, &around));
        traces.extend(faces.chain(films).filter_map(|t| Trace::of(&t, &whole[0], normal, step)));
    }
    let mut parts = Vec::new();
    let mut open = vec![(whole, traces)];
    while let Some((part, mut traces)) = open.pop() {
        traces.retain(|trace| trace.crosses(&part, normal, step));
        if traces.is_empty() {
            parts.push(part);
            continue;
        }
        // Neighbours in the list lie near each other, so the middle one halves the work.
        let trace = traces.remove(traces.len() / 2);
        let (below, above) = polygon::split(&part, |p| trace.height(p));
        open.push((below, traces.clone()));
        open.push((above, traces));
    }
    parts
}
