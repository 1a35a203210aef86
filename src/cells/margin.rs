//! The band around the surface that a bracket with a margin counts as ambiguous.

use super::content::{Class, Intervals};
use super::facet::{Facet, uncover};
use super::structure::Structure;
use crate::Result;
use crate::geometry::{Aabb, Triangle, Vec3, triangle};

pub struct Margin {
    pub width: f64,
    /// For each member, the faces of its skin that are loaded, supported or joined. The material under them stays.
    pub protected: Vec<Vec<bool>>,
}

impl Margin {
    /// A margin that spares the material under these surfaces of the whole body, and under the joints.
    pub fn new(width: f64, structure: &Structure, surfaces: &[&[Facet]]) -> Result<Self> {
        let members = &structure.members;
        let mut protected = Vec::new();
        for member in &members.all {
            protected.push(vec![false; member.skin()?.mesh.faces.len()]);
        }
        // A film has no band.
        let mut protect = |member: usize, face: u32| {
            if let Some(own) = protected[member].get_mut(face as usize) {
                *own = true;
            }
        };
        for facet in surfaces.iter().copied().flatten() {
            if !members.is_divided() {
                protect(0, facet.face);
                continue;
            }
            for (member, share) in members.share(facet.clone(), None, width)? {
                let skin = members.all[member].skin()?;
                for face in skin.faces_near(&Aabb::around(&share.polygon).grown(skin.noise())) {
                    if lies_under(&skin.triangle(face as usize), &share, skin.noise()) {
                        protect(member, face);
                    }
                }
            }
        }
        for joint in structure.joints.iter().filter(|joint| !joint.tie.is_free) {
            for side in 0..2 {
                joint.facets(side).iter().for_each(|facet| protect(joint.members[side], facet.face));
            }
        }
        Ok(Self { width, protected })
    }
}

/// Whether a face has an area in common with a facet, or lies up to `depth` off it.
fn lies_under(t: &Triangle, facet: &Facet, depth: f64) -> bool {
    let mut rest = vec![facet.polygon.clone()];
    uncover(&mut rest, &facet.normal, t, depth, depth);
    rest.len() != 1 || rest[0] != facet.polygon
}

/// A convex region that holds all points within the margin of one face, and few others.
pub struct Band {
    bounds: Aabb,
    /// Each as an outward normal and a point.
    planes: [(Vec3, Vec3); 5],
    protected: bool,
}

impl Band {
    pub fn new(t: &Triangle, width: f64, protected: bool) -> Self {
        let n = triangle::normal(t);
        let side = |k: usize| ((t[(k + 1) % 3] - t[k]).cross(&n).try_normalize(0.0).unwrap_or_default(), t[k]);
        let planes =
            [(n, t[0]), (-n, t[0]), side(0), side(1), side(2)].map(|(normal, point)| (normal, point + normal * width));
        Self { bounds: Aabb::around(t).grown(width), planes, protected }
    }

    /// The stretch of the line through `p` along `axis` that lies in the band.
    fn stretch(&self, p: &Vec3, axis: usize) -> Option<(f64, f64)> {
        if (0..3).any(|other| other != axis && !(self.bounds.low[other]..=self.bounds.high[other]).contains(&p[other]))
        {
            return None;
        }
        let (mut from, mut to) = (self.bounds.low[axis], self.bounds.high[axis]);
        for (normal, point) in &self.planes {
            let height = (p - point).dot(normal);
            match normal[axis] {
                0.0 if height > 0.0 => return None,
                0.0 => {}
                slope if slope > 0.0 => to = to.min(p[axis] - height / slope),
                slope => from = from.max(p[axis] - height / slope),
            }
        }
        (from < to).then_some((from, to))
    }
}

/// The intervals of a line, with what lies in a band made ambiguous.
pub fn widen(intervals: &Intervals, bands: &[Band], p: &Vec3, axis: usize) -> Intervals {
    let stretches: Vec<(f64, f64, bool)> =
        bands.iter().filter_map(|band| band.stretch(p, axis).map(|(a, b)| (a, b, band.protected))).collect();
    let mut widened = Intervals::new();
    for &(from, to, class) in intervals {
        let mut stops: Vec<f64> =
            stretches.iter().flat_map(|s| [s.0, s.1]).filter(|&at| from < at && at < to).chain([from, to]).collect();
        stops.sort_by(f64::total_cmp);
        for pair in stops.windows(2) {
            let mut within = stretches.iter().filter(|s| (s.0..s.1).contains(&((pair[0] + pair[1]) / 2.0))).peekable();
            let class = match class {
                _ if within.peek().is_none() => class,
                Class::Inside | Class::AmbiguousInside if within.any(|s| s.2) => Class::Inside,
                Class::Inside | Class::AmbiguousInside => Class::AmbiguousInside,
                Class::Outside | Class::AmbiguousOutside => Class::AmbiguousOutside,
            };
            match widened.last_mut() {
                Some(last) if last.2 == class => last.1 = pair[1],
                _ => widened.push((pair[0], pair[1], class)),
            }
        }
    }
    widened
}
