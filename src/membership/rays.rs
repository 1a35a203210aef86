//! The rays of the paper's vote (§4.4), from the points of one cut leaf to the midpoints of the uncut leaves around it.
//!
//! A ray crosses a face just if its point lies in the shadow that the face casts from the midpoint. A shadow is bounded by
//! four planes, so whole boxes of points are tested at once. Only a point within round-off of one takes exact arithmetic.

use super::Skin;
use super::tree::{Leaf, Tree};
use crate::geometry::{Aabb, Bvh, Site, Triangle, Vec3, predicates, triangle};
use crate::model::Model;
use crate::simd::vectorised;

/// The round-off of a product of three differences, as a share of their sizes, with a wide margin.
const ROUND_OFF: f64 = 1e-13;

/// The faces that rays count: the model's own, doubles and all.
#[derive(Clone, Copy)]
pub struct Faces<'a> {
    pub model: &'a Model,
    pub tree: &'a Bvh,
    pub skin: &'a Skin,
}

impl Faces<'_> {
    fn get(&self, face: usize) -> Option<Triangle> {
        (!self.skin.is_overruled(face)).then(|| self.model.triangle(face))
    }
}

/// The midpoint of an uncut leaf.
#[derive(Clone, Copy)]
struct Anchor {
    point: Vec3,
    /// What its ray says if it crosses none of the listed faces.
    says_inside: bool,
    /// Where its shadows end in the list.
    end: usize,
}

/// Four heights of a point, as affine functions of its offset from the anchor. It is surely in the shadow if all are
/// above 1, and surely not if one is below -1.
#[derive(Clone, Copy)]
struct Shadow {
    slopes: [[f64; 4]; 3],
    constants: [f64; 4],
    face: u32,
}

impl Shadow {
    /// For points that are within `reach` of the anchor along each axis. None if the face has no area.
    fn new(face: u32, t: &Triangle, anchor: &Vec3, reach: f64) -> Option<Self> {
        let mut shadow = Self { slopes: [[0.0; 4]; 3], constants: [0.0; 4], face };
        let height = predicates::orient3d(&t[0], &t[1], &t[2], anchor);
        if height == 0.0 {
            return (!predicates::is_degenerate(t)).then_some(shadow);
        }
        let [a, b, c] = [t[0] - anchor, t[1] - anchor, t[2] - anchor];
        for (k, [u, v]) in [[a, b], [b, c], [c, a], [t[1] - t[0], t[2] - t[0]]].into_iter().enumerate() {
            let doubt = ROUND_OFF * u.amax() * v.amax() * (reach + a.amax());
            let normal = u.cross(&v) * (-height.signum() / doubt.max(f64::MIN_POSITIVE));
            for axis in 0..3 {
                shadow.slopes[axis][k] = normal[axis];
            }
            if k == 3 {
                shadow.constants[k] = -normal.dot(&a);
            }
        }
        Some(shadow)
    }

    #[inline(always)]
    fn heights(&self, offset: &Vec3) -> [f64; 4] {
        let mut heights = self.constants;
        for (slopes, along) in self.slopes.iter().zip([offset.x, offset.y, offset.z]) {
            for (height, slope) in heights.iter_mut().zip(slopes) {
                *height += slope * along;
            }
        }
        heights
    }

    /// By how much the heights must clear 0 to do so all through a box with these half edges.
    #[inline(always)]
    fn doubts(&self, half: &Vec3) -> [f64; 4] {
        let mut doubts = [1.0; 4];
        for (slopes, along) in self.slopes.iter().zip([half.x, half.y, half.z]) {
            for (doubt, slope) in doubts.iter_mut().zip(slopes) {
                *doubt += slope.abs() * along;
            }
        }
        doubts
    }

    /// Whether it covers a point, if the heights there are beyond these `doubts`.
    #[inline(always)]
    fn covers(&self, offset: &Vec3, doubts: [f64; 4]) -> Option<bool> {
        let mut is_within = true;
        let mut is_beyond = false;
        for (height, doubt) in self.heights(offset).into_iter().zip(doubts) {
            is_within &= height > doubt;
            is_beyond |= height < -doubt;
        }
        (is_within | is_beyond).then_some(is_within)
    }
}

/// A face around a leaf.
struct Listed {
    face: u32,
    triangle: Triangle,
    bounds: Aabb,
    /// Points to the side of its plane that all of the leaf lies on, and is 0 if the plane may meet that.
    normal: Vec3,
    round_off: f64,
}

impl Listed {
    /// The leaf and its anchors lie in the box `around`.
    fn new(face: usize, triangle: Triangle, leaf: &Aabb, around: &Aabb) -> Self {
        let bounds = Aabb::around(&triangle);
        let [u, v] = [triangle[1] - triangle[0], triangle[2] - triangle[0]];
        let round_off = ROUND_OFF * u.amax() * v.amax() * around.union(&bounds).size().max();
        let normal = u.cross(&v);
        let height = normal.dot(&((leaf.low - triangle[0]) + (leaf.high - triangle[0]))) / 2.0;
        let is_clear = height.abs() > normal.abs().dot(&leaf.size()) / 2.0 + round_off;
        let normal = if is_clear { normal * height.signum() } else { Vec3::zeros() };
        Self { face: face as u32, triangle, bounds, normal, round_off }
    }

    /// Whether its plane may lie between a point of the leaf and an anchor.
    fn may_part(&self, anchor: &Vec3) -> bool {
        self.normal.dot(&(anchor - self.triangle[0])) <= self.round_off
    }
}

/// What the rays from the points of a box may cross.
#[derive(Default)]
pub struct Survey {
    anchors: Vec<Anchor>,
    /// Those whose edge passes through the box, anchor by anchor.
    shadows: Vec<Shadow>,
    /// Whether there were too many faces around to list them, so that each ray searches the tree.
    is_crowded: bool,
}

/// The uncut leaves around a cut one, nearest ring first. Beyond the tree there always are some.
fn uncut_neighbours(tree: &Tree, site: Site) -> Vec<(Leaf, Site)> {
    let mut found = Vec::with_capacity(26);
    for ring in 1i64.. {
        let width = 2 * ring + 1;
        for i in 0..width.pow(3) {
            let offset = [i % width - ring, i / width % width - ring, i / (width * width) - ring];
            let beside = site.shifted(offset);
            let is_known = || found.iter().any(|&(_, own): &(Leaf, Site)| beside.above(own.level) == own);
            if offset.iter().any(|c| c.abs() == ring) && !is_known() {
                found.extend(Some(tree.leaf(beside)).filter(|neighbour| neighbour.0 != Leaf::Cut));
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    found
}

impl Survey {
    /// That of a cut leaf, with the `single` nearest ray or with all. It lists up to `most` faces.
    pub fn new(faces: Faces<'_>, tree: &Tree, site: Site, single: bool, most: usize) -> Self {
        let leaf = tree.bounds(site);
        let midpoint = |(state, site): (Leaf, Site)| (tree.bounds(site).centre(), state == Leaf::Inside);
        let mut ends: Vec<(Vec3, bool)> = uncut_neighbours(tree, site).into_iter().map(midpoint).collect();
        if single {
            ends.sort_by(|a, b| (a.0 - leaf.centre()).norm().total_cmp(&(b.0 - leaf.centre()).norm()));
            ends.truncate(1);
        }
        // Round-off may give the leaf a point from just beyond it.
        let leaf = leaf.grown(1e-9 * leaf.diagonal());
        let around = Aabb::around(ends.iter().map(|end| &end.0)).union(&leaf);
        let mut listed = Vec::new();
        faces.tree.overlapping(&around, |face| {
            if listed.len() <= most {
                let within = faces.get(face).filter(|t| triangle::meets_box(t, &around));
                listed.extend(within.map(|t| Listed::new(face, t, &leaf, &around)));
            }
        });
        let mut survey = Self { is_crowded: listed.len() > most, ..Self::default() };
        if survey.is_crowded {
            listed.clear();
        }
        for (point, is_inside) in ends {
            let swept = leaf.union(&Aabb::new(point, point));
            let in_the_way = listed.iter().filter(|own| own.may_part(&point) && own.bounds.overlaps(&swept));
            let shadows = in_the_way.filter_map(|own| Shadow::new(own.face, &own.triangle, &point, swept.size().max()));
            survey.add(point, is_inside, shadows, &leaf);
        }
        survey
    }

    #[inline(always)]
    fn add(&mut self, point: Vec3, mut says_inside: bool, shadows: impl Iterator<Item = Shadow>, bounds: &Aabb) {
        // Far from the origin a centre is rounded, and the differences from the anchor are not.
        let centre = ((bounds.low - point) + (bounds.high - point)) / 2.0;
        let half = bounds.size() / 2.0;
        for shadow in shadows {
            match shadow.covers(&centre, shadow.doubts(&half)) {
                Some(is_crossed) => says_inside ^= is_crossed,
                None => self.shadows.push(shadow),
            }
        }
        self.anchors.push(Anchor { point, says_inside, end: self.shadows.len() });
    }

    #[inline(always)]
    fn each_anchor(&self) -> impl Iterator<Item = (&Anchor, &[Shadow])> {
        let mut start = 0;
        self.anchors.iter().map(move |own| (own, &self.shadows[std::mem::replace(&mut start, own.end)..own.end]))
    }

    /// Becomes that of a box within the one of `wider`.
    pub fn narrow(&mut self, wider: &Self, bounds: &Aabb) {
        self.anchors.clear();
        self.shadows.clear();
        self.is_crowded = wider.is_crowded;
        vectorised(
            #[inline(always)]
            || {
                for (anchor, shadows) in wider.each_anchor() {
                    self.add(anchor.point, anchor.says_inside, shadows.iter().copied(), bounds);
                }
            },
        );
    }

    /// How many rays from a point of its box say inside, and how many outside.
    pub fn cast(&self, faces: Faces<'_>, p: &Vec3) -> [u32; 2] {
        let mut inside = 0;
        for (anchor, shadows) in self.each_anchor() {
            let crosses =
                |face: usize| faces.get(face).is_some_and(|t| predicates::crossing(&t, p, &anchor.point) != 0);
            let offset = p - anchor.point;
            let mut says_inside = anchor.says_inside;
            for shadow in shadows {
                says_inside ^= shadow.covers(&offset, [1.0; 4]).unwrap_or_else(|| crosses(shadow.face as usize));
            }
            if self.is_crowded {
                faces.tree.along(p, &anchor.point, |face| says_inside ^= crosses(face));
            }
            inside += u32::from(says_inside);
        }
        [inside, self.anchors.len() as u32 - inside]
    }

    pub fn shadows(&self) -> usize {
        self.shadows.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Random;
    use crate::membership::Classifier;
    use crate::{Pmc, PmcOptions, Progress, Result, Vote};

    /// Points on a lattice lie exactly in the faces and in the edges of their shadows.
    #[test]
    fn shadows_say_what_exact_rays_do() -> Result<()> {
        let progress = Progress::default();
        let mut random = Random::new(5);
        let block = Model::cuboid([1.0; 3], [6.5, 7.0, 5.25])?.subdivide(1.5, &progress)?;
        for (model, origin) in [(&block, 0.0), (&block.corrupt(0.1, 1, &progress)?.translate([1e6; 3])?, 1e6)] {
            let origin = Vec3::repeat(origin);
            let options = PmcOptions { origin: Some(origin), size: Some(Vec3::repeat(8.0)), ..PmcOptions::default() };
            let body = Pmc::new(model, PmcOptions { vote: Vote::Majority, depth: Some(3), ..options }, &progress)?;
            let Classifier::Rays { faces, tree, .. } = body.classifier(&progress)? else { panic!("it has no rays") };
            let mut cut = Vec::new();
            tree.for_each_leaf(|leaf, site| cut.extend((leaf == Leaf::Cut).then_some(site)));
            assert!(cut.len() > 100);
            for site in cut {
                let on_lattice = [(); 3].map(|()| random.below(4) as f64 / 4.0);
                let points = [on_lattice, [(); 3].map(|()| random.unit())].map(|at| tree.bounds(site).at(at));
                let wide = Survey::new(faces, tree, site, false, usize::MAX);
                let mut narrow = Survey::default();
                narrow.narrow(&wide, &Aabb::around(&points));
                for p in &points {
                    let mut expected = [0; 2];
                    for (leaf, beside) in uncut_neighbours(tree, site) {
                        let end = tree.bounds(beside).centre();
                        let crossings = model.triangles().filter(|t| predicates::crossing(t, p, &end) != 0).count();
                        expected[usize::from((leaf == Leaf::Inside) == (crossings % 2 == 1))] += 1;
                    }
                    for survey in [&wide, &narrow, &Survey::new(faces, tree, site, false, 0)] {
                        assert_eq!(survey.cast(faces, p), expected, "at {p:?}");
                    }
                }
            }
        }
        Ok(())
    }
}
