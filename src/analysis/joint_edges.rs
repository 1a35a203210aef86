//! The borders of joints at which a solution is singular.
//!
//! A ring of points around a border tells what meets there: a flat surface, an inner edge, or materials on all sides.

use super::answer::Answer;
use crate::cells::{Border, Facet, Joint};
use crate::geometry::{self, Aabb, Bvh, Vec3, polygon};
use crate::physics::{Physics, Role};
use crate::{Progress, Result};
use rayon::prelude::*;

/// The points of the ring. The first and the last lie just beyond the border, on the two sides of the joint.
const RING: usize = 16;
/// With more of them in material the surface turns inwards, by about what makes an edge sharp.
const FLAT: usize = RING / 2 + 1;
/// The ring's radius is so many times a gap in the joint, so that no point falls into that.
const CLEAR_OF_GAP: f64 = 6.0;

pub struct Edge {
    pub border: Border,
    /// Whether it would be the same if the parts were one.
    pub is_in_one_law: bool,
    /// That of the walls of the thinner member, in the mean.
    pub thickness: f64,
}

/// The surfaces on which a plane of symmetry may be, along the grid's axes.
struct Mirrors {
    facets: Vec<Facet>,
    tree: Bvh,
}

impl Mirrors {
    fn new(answer: &Answer) -> Self {
        let is_mirror = |role: Role| matches!(role, Role::Support { components, .. } if components != [true; 3]);
        let mirrors = answer.on.layout.applied.iter().filter(|applied| is_mirror(applied.term.role()));
        let facets: Vec<Facet> = mirrors.flat_map(|own| own.footprint.facets()).map(|own| own.1.clone()).collect();
        Self { tree: Bvh::new(facets.len(), |k| Aabb::around(&facets[k].polygon)), facets }
    }

    fn are_at(&self, p: &Vec3, reach: f64) -> bool {
        self.tree.nearest(p, reach, |k| (polygon::closest_point(&self.facets[k].polygon, p) - p).norm()).is_some()
    }
}

fn of_joint(answer: &Answer, joint: &Joint, mirrors: &Mirrors) -> Result<Vec<Edge>> {
    let domain = answer.domain();
    let media = &answer.on.layout.media;
    let [first, second] = joint.members;
    let own = domain.lookout_of(first)?;
    let other = domain.lookout_of(second)?;
    let radius = 2.0 * own.step.max(other.step) + CLEAR_OF_GAP * joint.gap;
    let is_plain = !joint.tie.is_sliding && joint.tie.resistance == 0.0;
    let as_edge = |(border, _): (Border, bool)| {
        let middle = border.middle();
        let holder = |k: usize| {
            let (sin, cos) = geometry::sin_cos_degrees(360.0 * (k as f64 + 0.5) / RING as f64);
            domain
                .structure
                .member_at(&domain.axes().to_model(&(middle + (border.outward * cos - border.normal * sin) * radius)))
        };
        let ring: [Option<usize>; RING] = std::array::from_fn(holder);
        let has_one_law = ring.iter().flatten().all(|&member| media[member].has_law_of(&media[first]));
        let is_singular = match ring.iter().flatten().count() {
            // Where the same two go on beyond it, the joint ends in a crack.
            RING => !has_one_law || !is_plain || [ring[0], ring[RING - 1]] == [Some(first), Some(second)],
            filled if filled > FLAT => true,
            _ => !has_one_law && answer.problem().physics() == Physics::Elasticity && !mirrors.are_at(&middle, radius),
        };
        let across = middle - border.outward * own.step + border.normal * joint.gap;
        is_singular.then(|| Edge {
            border: Border { wall: border.wall.min(other.wall_behind(&across, &-border.normal)), ..border },
            is_in_one_law: has_one_law && is_plain,
            thickness: own.thickness.min(other.thickness),
        })
    };
    let facets: Vec<Facet> = joint.facets(0).iter().map(|facet| facet.along(domain.axes())).collect();
    Ok(own.around(&facets).into_par_iter().filter_map(as_edge).collect())
}

pub fn find(answer: &Answer, progress: &Progress) -> Result<Vec<Edge>> {
    let joints = &answer.domain().structure.joints;
    let mut edges = Vec::new();
    if !joints.is_empty() {
        let mirrors = Mirrors::new(answer);
        for joint in joints.iter().filter(|joint| !joint.tie.is_free) {
            progress.check()?;
            edges.extend(of_joint(answer, joint, &mirrors)?);
        }
    }
    Ok(edges)
}
