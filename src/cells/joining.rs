//! Finds which sheets of surface in a cell bound the same material.
//!
//! Two sheets are joined on evidence alone: a path from one to the other that stays in the material, an area on which
//! they touch, or a crack of which they are the two banks. So a line or a point joins nothing.
//!
//! On a sound surface that is complete. Each sheet divides the cell in two, so a straight path from one sheet to
//! another passes all that lie between, and each stretch of material on it joins the two at its ends. That leaves the
//! sheets that touch or cross, which are tried where they do.

use super::fragment::{self, Fragment};
use crate::geometry::{Aabb, Bvh, Sets, Vec3, polygon};
use crate::membership::Skin;
use std::cell::OnceCell;

/// Faces that turn by less than this cosine across a crack are one surface. Sharper turns need a path behind them.
const SMOOTH: f64 = 0.5;

/// A side shorter than so many widths of a crack may be near another body by its end alone.
const SHORT_SIDE: f64 = 4.0;

/// A bent path turns first at this share of the cell behind the surface, and then ever nearer, for thin walls.
const DEEPEST_TURN: f64 = 0.1;
const TURN_RATIO: f64 = 8.0;
/// Nearer than this share of the cell, a path could slip through the overlap that round-off makes of a line of contact.
const SHALLOWEST_TURN: f64 = 1e-4;

/// A turn lies this share of its depth clear of all faces. Otherwise it could lie on the line where two bodies meet.
const CLEARANCE: f64 = 0.2;

/// From so many of a flawed sheet's largest fragments, paths look for a way around a wide crack.
const STARTS: usize = 3;

/// Up to so many fragments, a path tries them all in less time than a tree takes to build.
const FEW_FRAGMENTS: usize = 200;

/// A place on a path, and the member of the sets that stands for the material there.
#[derive(Clone, Copy)]
struct Stop {
    point: Vec3,
    member: usize,
}

/// Where a path passes a face or ends.
struct Passage {
    share: f64,
    member: usize,
    /// Whether the path leaves the material there. None at its ends.
    leaves: Option<bool>,
}

pub struct Joining<'a> {
    skin: &'a Skin,
    bounds: Aabb,
    faces: &'a [u32],
    pub fragments: Vec<Fragment>,
    /// Over the faces, and then the turns of paths.
    pub sets: Sets,
    /// The width of a crack, or 0 if no face is rough.
    crack: f64,
    /// Over the fragments, once a path has needed it.
    tree: OnceCell<Bvh>,
}

impl<'a> Joining<'a> {
    /// `sets` has the `faces` joined along their common sides.
    pub fn new(skin: &'a Skin, bounds: Aabb, faces: &'a [u32], sets: Sets, crack: f64) -> Self {
        let fragment = |(index, &face): (usize, &u32)| Fragment::new(skin, face as usize, index, &bounds);
        let mut fragments: Vec<Fragment> = faces.iter().enumerate().filter_map(fragment).collect();
        fragments.sort_by(|a, b| b.area.total_cmp(&a.area));
        Self { skin, bounds, faces, fragments, sets, crack, tree: OnceCell::new() }
    }

    /// Joins all sheets that bound the same material. The cheap evidence comes first, and mostly settles it.
    pub fn run(&mut self) {
        let steps = [
            Self::join_across_cracks,
            Self::join_by_straight_paths,
            Self::join_where_they_meet,
            Self::join_around_wide_cracks,
            Self::attach_scraps,
        ];
        for step in steps {
            if self.groups().len() <= 1 {
                return;
            }
            step(self);
        }
    }

    /// The places of the fragments in each set, the largest first.
    fn groups(&mut self) -> Vec<Vec<usize>> {
        let mut group_of_root = vec![usize::MAX; self.faces.len()];
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (place, fragment) in self.fragments.iter().enumerate() {
            let group = &mut group_of_root[self.sets.find(fragment.index)];
            if *group == usize::MAX {
                *group = groups.len();
                groups.push(Vec::new());
            }
            groups[*group].push(place);
        }
        groups
    }

    fn are_joined(&mut self, first: usize, second: usize) -> bool {
        self.sets.find(self.fragments[first].index) == self.sets.find(self.fragments[second].index)
    }

    fn join(&mut self, first: usize, second: usize) {
        self.sets.join(self.fragments[first].index, self.fragments[second].index);
    }

    /// How far apart two surfaces may be and still touch.
    fn tolerance(&self, is_rough: bool) -> f64 {
        if is_rough { self.crack.max(self.skin.contact) } else { self.skin.contact }
    }

    /// For each face, the place of its fragment.
    fn places(&self) -> Vec<Option<usize>> {
        let mut places = vec![None; self.faces.len()];
        for (place, fragment) in self.fragments.iter().enumerate() {
            places[fragment.index] = Some(place);
        }
        places
    }

    /// The places of the fragments whose faces' boxes meet `bounds`.
    fn near(&self, places: &[Option<usize>], bounds: &Aabb) -> Vec<usize> {
        let mut found = Vec::new();
        self.skin.tree.overlapping(bounds, |face| {
            found.extend(self.faces.binary_search(&(face as u32)).ok().and_then(|index| places[index]));
        });
        found
    }

    /// A stop just behind a point of a fragment, deep enough for a path from there not to graze the surface.
    fn behind(&self, place: usize, point: Vec3) -> Stop {
        let fragment = &self.fragments[place];
        let depth = 0.5 * self.tolerance(fragment.is_rough).min(DEEPEST_TURN * self.bounds.size().min());
        Stop { point: point - fragment.normal * depth, member: fragment.index }
    }

    fn anchor(&self, place: usize) -> Stop {
        self.behind(place, polygon::generic_point(&self.fragments[place].polygon))
    }

    /// The turn of a path, `depth` from `point` in a direction. None where that is void, or too near a face.
    fn turn(&mut self, point: &Vec3, direction: &Vec3, depth: f64) -> Option<Stop> {
        let point = self.bounds.closest(&(point + direction * depth));
        let clearance = CLEARANCE * depth;
        let is_too_near = |fragment: &Fragment| {
            fragment.bounds.distance(&point) < clearance && (fragment.closest_point(&point) - point).norm() < clearance
        };
        if self.fragments.iter().any(is_too_near) || !self.skin.contains(&point) {
            return None;
        }
        Some(Stop { point, member: self.sets.push() })
    }

    /// How far beyond its sides a fragment stops a path. Rough ones reach across their cracks, so that none slips out.
    fn beside(&self, fragment: &Fragment) -> f64 {
        if fragment.is_rough { self.tolerance(true) } else { self.skin.step }
    }

    /// The places of the fragments that a straight path may pass, in ascending order.
    fn along(&self, from: &Vec3, to: &Vec3) -> Vec<usize> {
        let count = self.fragments.len();
        if count <= FEW_FRAGMENTS {
            return (0..count).collect();
        }
        let tree = self.tree.get_or_init(|| {
            let boxes: Vec<Aabb> = self.fragments.iter().map(|own| own.bounds.grown(self.beside(own))).collect();
            Bvh::new(count, |place| boxes[place])
        });
        let mut places = Vec::new();
        tree.along(from, to, |place| places.push(place));
        places.sort_unstable();
        places
    }

    /// Follows a straight path, and joins the two ends of each stretch of material on it.
    fn follow(&mut self, from: Stop, to: Stop) {
        let way = to.point - from.point;
        let mut passages = vec![Passage { share: 0.0, member: from.member, leaves: None }];
        for place in self.along(&from.point, &to.point) {
            let fragment = &self.fragments[place];
            if let Some(share) = fragment.crossing(&from.point, &to.point, self.beside(fragment)) {
                passages.push(Passage { share, member: fragment.index, leaves: Some(way.dot(&fragment.normal) > 0.0) });
            }
        }
        passages.push(Passage { share: 1.0, member: to.member, leaves: None });
        passages.sort_by(|a, b| a.share.total_cmp(&b.share));
        for pair in passages.windows(2) {
            let is_new = self.sets.find(pair[0].member) != self.sets.find(pair[1].member);
            if is_new && self.is_material(&from.point, &way, &pair[0], &pair[1]) {
                self.sets.join(pair[0].member, pair[1].member);
            }
        }
    }

    /// Whether the stretch between two passages that follow each other is all material.
    fn is_material(&self, origin: &Vec3, way: &Vec3, start: &Passage, end: &Passage) -> bool {
        let length = (end.share - start.share) * way.norm();
        if length <= self.skin.contact {
            return false;
        }
        let contains = |fraction: f64| {
            let share = start.share + (end.share - start.share) * fraction;
            self.skin.contains(&(origin + way * share))
        };
        // In front of a face there is material only if the face is buried. Else the path has passed through a hole.
        let just_beside = (self.tolerance(true) / length).min(0.5);
        contains(0.5)
            && (start.leaves != Some(true) || contains(just_beside))
            && (end.leaves != Some(false) || contains(1.0 - just_beside))
    }

    /// Joins each rough fragment to those in which its surface goes on beyond the middle of an open side.
    fn join_across_cracks(&mut self) {
        if self.crack == 0.0 {
            return;
        }
        let places = self.places();
        for own in 0..self.fragments.len() {
            for side in self.skin.open_sides(self.faces[self.fragments[own].index] as usize) {
                let Some([from, to]) = self.bounds.clip_segment(self.skin.ends(side)) else { continue };
                if (to - from).norm() < SHORT_SIDE * self.crack {
                    continue;
                }
                let middle = (from + to) / 2.0;
                for other in self.near(&places, &Aabb::new(middle, middle).grown(self.crack)) {
                    if !self.are_joined(own, other)
                        && self.fragments[own].normal.dot(&self.fragments[other].normal) > SMOOTH
                        && (self.fragments[other].closest_point(&middle) - middle).norm() <= self.crack
                    {
                        self.join(own, other);
                    }
                }
            }
        }
    }

    fn join_by_straight_paths(&mut self) {
        for group in self.groups() {
            if !self.are_joined(0, group[0]) {
                self.follow(self.anchor(0), self.anchor(group[0]));
            }
        }
    }

    /// Tries each pair of fragments that touch or cross.
    fn join_where_they_meet(&mut self) {
        let places = self.places();
        let mut groups = self.groups();
        // Each pair has a member outside the group with the most fragments.
        groups.sort_by_key(Vec::len);
        groups.pop();
        for own in groups.into_iter().flatten() {
            for other in self.near(&places, &self.fragments[own].bounds.grown(self.tolerance(true))) {
                if !self.are_joined(own, other) {
                    self.try_pair(own, other);
                }
            }
        }
    }

    fn try_pair(&mut self, first: usize, second: usize) {
        let [one, other] = [first, second].map(|place| &self.fragments[place]);
        // Round-off can sink all of a splinter into the body that its own touches, and a path would then start in that.
        if one.is_narrower_than(self.skin.contact) || other.is_narrower_than(self.skin.contact) {
            return;
        }
        let tolerance = self.tolerance(one.is_rough || other.is_rough);
        let meeting = one.part_near(other, tolerance, tolerance);
        if meeting.is_empty() {
            return;
        }
        let meeting = polygon::middle(&meeting);
        if one.lies_on(other, tolerance) {
            return self.join(first, second);
        }
        let inwards = (-one.normal - other.normal).try_normalize(1e-6);

        // Where bodies overlap, and within a convex edge, there is material between the parts behind each other.
        let [own_part, other_part] = [one.part_behind(other, tolerance), other.part_behind(one, tolerance)];
        if own_part.len() >= 3 && other_part.len() >= 3 {
            let from = self.behind(first, polygon::generic_point(&own_part));
            self.follow(from, self.behind(second, polygon::generic_point(&other_part)));
        }
        // Around a concave edge the path must bend.
        let Some(inwards) = inwards else { return };
        for depth in self.turn_depths(tolerance) {
            if self.are_joined(first, second) {
                return;
            }
            if let Some(turn) = self.turn(&meeting, &inwards, depth) {
                self.follow(self.anchor(first), turn);
                self.follow(turn, self.anchor(second));
            }
        }
    }

    /// The depths at which a bent path tries to turn, the greatest first.
    fn turn_depths(&self, tolerance: f64) -> Vec<f64> {
        let size = self.bounds.size().min();
        let least = (SHALLOWEST_TURN * size).max(2.0 * tolerance);
        let mut depths = Vec::new();
        let mut depth = DEEPEST_TURN * size;
        while depth > least {
            depths.push(depth);
            depth /= TURN_RATIO;
        }
        depths.push(least);
        depths
    }

    /// The nearest fragment to `p` that is in another set than fragment `own`, and its distance.
    fn nearest_apart(&mut self, own: usize, p: &Vec3) -> Option<(usize, f64)> {
        let roots: Vec<usize> = (0..self.faces.len()).map(|index| self.sets.find(index)).collect();
        let own_root = roots[self.fragments[own].index];
        fragment::nearest(&self.fragments, p, |fragment| {
            if roots[fragment.index] == own_root { f64::INFINITY } else { (fragment.closest_point(p) - p).norm() }
        })
    }

    /// The banks of a crack wider than most do not meet. From deep behind one, the back of the other can be seen.
    fn join_around_wide_cracks(&mut self) {
        if self.crack == 0.0 {
            return;
        }
        for group in self.groups() {
            for &own in group.iter().take(STARTS) {
                let anchor = self.anchor(own);
                let inwards = -self.fragments[own].normal;
                let depths = self.turn_depths(self.crack);
                let Some(turn) = depths.into_iter().find_map(|depth| self.turn(&anchor.point, &inwards, depth)) else {
                    continue;
                };
                self.follow(anchor, turn);
                let Some((other, _)) = self.nearest_apart(own, &turn.point) else { return };
                self.follow(turn, self.anchor(other));
            }
        }
    }

    /// A scrap no larger than the cracks shows no way of its own. It goes with the one nearest sheet, and so joins none.
    fn attach_scraps(&mut self) {
        if self.crack == 0.0 {
            return;
        }
        let reach = SHORT_SIDE * self.tolerance(true);
        for group in self.groups() {
            let mut area = 0.0;
            let mut extent = Aabb::EMPTY;
            for &place in &group {
                area += self.fragments[place].area;
                extent = extent.union(&self.fragments[place].bounds);
            }
            let is_narrow = area < self.tolerance(true) * extent.diagonal().max(reach);
            let middle = polygon::middle(&self.fragments[group[0]].polygon);
            if is_narrow
                && let Some((other, distance)) = self.nearest_apart(group[0], &middle)
                && distance <= self.tolerance(true)
            {
                self.join(group[0], other);
            }
        }
    }
}
