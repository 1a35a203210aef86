//! Finds the pieces that share an area on the face between their cells.
//!
//! Mostly a face of the skin passes from one cell into the other and bounds that area. Otherwise the area is the whole
//! border, or it is bounded by walls that end in the border; then a point in it shows material on both sides.

use super::cell::{Cell, Slots};
use super::content::Ambiguous;
use super::lumps;
use super::work::{Integrator, Quadrature};
use crate::Result;
use crate::geometry::{self, Aabb, Vec3, polygon, triangle};
use crate::membership::Skin;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Two pieces whose material is one. The first is in a cell no coarser than the second's.
pub type Link = [usize; 2];

/// Where the body ends in a hole no face bounds the area, and so many points look for it.
const POINTS_IN_A_HOLE: usize = 64;

/// A point that stands for one side of a border lies no deeper than this share of its cell.
const DEEPEST: f64 = 0.25;

/// Shares of a length at which no design has a line of contact, as it may have in the middle.
const OFF_CENTRE: [f64; 2] = [0.4371, 0.5613];

/// The face that a cell shares with a neighbour that is no finer.
struct Border<'a> {
    own: &'a Cell,
    other: &'a Cell,
    axis: usize,
    /// 1 if the neighbour lies above, and -1 if below.
    way: f64,
    /// The pairs of lumps that are known to meet in it.
    pairs: Vec<[usize; 2]>,
}

/// The side with which a wall of the body ends in a border.
struct Foot {
    ends: [Vec3; 2],
    /// In the border, towards the material.
    inwards: Vec3,
    /// Whether the wall stands on the upper side of the border.
    is_above: bool,
    /// The cosine of the angle that the material fills between the border and the wall.
    lean: f64,
}

impl Foot {
    /// The stretches between the places where it meets the `others`, if they are longer than `slack`.
    fn stretches(&self, others: &[Self], slack: f64) -> Vec<[Vec3; 2]> {
        let [from, to] = self.ends;
        let share_at = |p: &Vec3| (p - from).dot(&(to - from)) / (to - from).norm_squared();
        let mut stops = vec![0.0, 1.0];
        for other in others {
            let heights = other.ends.map(|end| (end - from).dot(&self.inwards));
            for (end, height) in other.ends.iter().zip(heights) {
                stops.extend((height.abs() <= slack).then(|| share_at(end)));
            }
            if heights[0] * heights[1] < 0.0 {
                stops.push(share_at(&other.ends[0].lerp(&other.ends[1], heights[0] / (heights[0] - heights[1]))));
            }
        }
        stops.retain(|stop| (0.0..=1.0).contains(stop));
        stops.sort_by(f64::total_cmp);
        let stretches = stops.windows(2).map(|pair| [pair[0], pair[1]].map(|share| from.lerp(&to, share)));
        stretches.filter(|[start, end]| (end - start).norm() > slack).collect()
    }

    /// How far from `start` a ray that comes from its material leaves that through it. It may start `slack` beyond it.
    fn exit(&self, start: &Vec3, direction: &Vec3, slack: f64) -> Option<f64> {
        let [from, to] = self.ends;
        let approach = -direction.dot(&self.inwards);
        let distance = (start - from).dot(&self.inwards) / approach;
        let share = (start + direction * distance - from).dot(&(to - from)) / (to - from).norm_squared();
        (approach > 0.0 && distance >= -slack && (0.0..=1.0).contains(&share)).then_some(distance)
    }

    /// Whether it passes a point, with its material on the side that `direction` comes from.
    fn ends_at(&self, p: &Vec3, direction: &Vec3, slack: f64) -> bool {
        self.exit(p, direction, slack).is_some_and(|distance| distance <= slack)
    }

    /// Whether the two walls at one line have void between them and material beyond, as a hole that touches the border.
    fn makes_groove_with(&self, other: &Self) -> bool {
        self.is_above == other.is_above && self.lean + other.lean > 0.0
    }
}

impl Border<'_> {
    /// The flat box that it is.
    fn bounds(&self) -> Aabb {
        let mut bounds = self.own.bounds;
        let level = if self.way > 0.0 { bounds.high[self.axis] } else { bounds.low[self.axis] };
        bounds.low[self.axis] = level;
        bounds.high[self.axis] = level;
        bounds
    }

    /// The `i`th of a sequence of points that fill it evenly.
    fn point(&self, i: usize) -> Vec3 {
        let (u, v) = geometry::evenly_spread(i);
        let mut fractions = [u; 3];
        fractions[(self.axis + 1) % 3] = v;
        self.bounds().at(fractions)
    }

    fn add(&mut self, pair: [usize; 2]) {
        if !self.pairs.contains(&pair) {
            self.pairs.push(pair);
        }
    }

    fn is_complete(&self) -> bool {
        self.pairs.len() == self.own.pieces.len() * self.other.pieces.len()
    }

    /// Whether a face passes the border by round-off alone, into another body that it touches there.
    fn only_dips_into_another(&self, skin: &Skin, face: u32) -> bool {
        let t = skin.triangle(face as usize);
        let level = self.bounds().low[self.axis];
        [1.0, -1.0].into_iter().any(|way| {
            let height = |p: &Vec3| way * (p[self.axis] - level);
            let depth = t.iter().map(height).fold(0.0, f64::max);
            if depth == 0.0 || depth > skin.contact {
                return false;
            }
            let (_, tip) = polygon::split(&t, height);
            skin.contains(&(polygon::generic_point(&tip) + triangle::normal(&t) * skin.step))
        })
    }

    /// Adds the pairs that one face of the skin bounds.
    fn add_by_faces(&mut self, skin: &Skin) {
        let own = &self.own.lumps;
        let other = &self.other.lumps;
        let mut i = 0;
        let mut j = 0;
        while i < own.faces().len() && j < other.faces().len() && !self.is_complete() {
            match own.faces()[i].cmp(&other.faces()[j]) {
                Ordering::Less => i += 1,
                Ordering::Greater => j += 1,
                Ordering::Equal => {
                    if let Some(pair) = own.at_index(i).zip(other.at_index(j)).map(<[usize; 2]>::from)
                        && !self.pairs.contains(&pair)
                        && !self.only_dips_into_another(skin, own.faces()[i])
                    {
                        self.pairs.push(pair);
                    }
                    i += 1;
                    j += 1;
                }
            }
        }
    }

    /// Adds the pair that has material at that `depth` on both sides of two points of the border.
    ///
    /// One point could lie beside a line of contact by chance.
    fn add_at(&mut self, skin: &Skin, points: [Vec3; 2], depth: f64) {
        let step = Vec3::ith(self.axis, self.way * depth);
        let pair_at = |p: &Vec3| [self.own.lumps.nearest(&(p - step)), self.other.lumps.nearest(&(p + step))];
        let is_material = |p: &Vec3| skin.contains(&(p - step)) && skin.contains(&(p + step));
        let pair = pair_at(&points[0]);
        if !self.pairs.contains(&pair) && points.iter().all(is_material) && pair_at(&points[1]) == pair {
            self.pairs.push(pair);
        }
    }

    /// Adds a pair where the body ends in a hole, so that no face bounds the area.
    fn add_in_hole(&mut self, with: Integrator<'_>, widest: Ambiguous) {
        let mut voter = with.classifier.voter();
        let is_material = |p: &Vec3| {
            let ballot = voter.vote(p);
            ballot.inside || (ballot.ambiguous && widest == Ambiguous::Inside)
        };
        if let Some(p) = (0..POINTS_IN_A_HOLE).map(|i| self.point(i)).find(is_material) {
            self.add([self.own.lumps.nearest(&p), self.other.lumps.nearest(&p)]);
        }
    }

    /// The feet of the walls that end in it, from either side.
    fn feet(&self, skin: &Skin) -> Vec<Foot> {
        let bounds = self.bounds();
        let level = bounds.low[self.axis];
        let mut feet = Vec::new();
        for &face in self.own.lumps.faces().iter().chain(self.other.lumps.faces()) {
            let t = skin.triangle(face as usize);
            let in_border: SmallVec<[Vec3; 3]> =
                t.into_iter().filter(|corner| (corner[self.axis] - level).abs() <= skin.contact).collect();
            let Ok(mut ends) = <[Vec3; 2]>::try_from(in_border.as_slice()) else { continue };
            ends.iter_mut().for_each(|end| end[self.axis] = level);
            let Some(across) = (ends[1] - ends[0]).cross(&Vec3::ith(self.axis, 1.0)).try_normalize(0.0) else {
                continue;
            };
            let inwards = if across.dot(&triangle::normal(&t)) < 0.0 { across } else { -across };
            let rise = triangle::centroid(&t) - ends[0];
            let lean = rise.dot(&inwards) / rise.dot(&inwards).hypot(rise[self.axis]);
            let clipped = bounds.clip_segment(ends).filter(|ends| ends[0] != ends[1]);
            feet.extend(clipped.map(|ends| Foot { ends, inwards, is_above: rise[self.axis] > 0.0, lean }));
        }
        feet
    }

    /// A point well within the area behind a foot, from a point `start` of it. None if that area is a mere line.
    fn point_behind(&self, start: Vec3, inwards: &Vec3, feet: &[Foot], slack: f64) -> Option<Vec3> {
        // Round-off takes a point between two of a plane out of that plane.
        let across = Vec3::ith(self.axis, slack);
        let bounds = Aabb::new(self.bounds().low - across, self.bounds().high + across);
        let [_, end] = bounds.clip_segment([start, start + inwards * bounds.diagonal()])?;
        let entries = Vec::from_iter(feet.iter().filter(|foot| foot.ends_at(&start, &-inwards, slack)));
        let is_passed = |foot: &Foot| {
            foot.ends_at(&start, inwards, slack) && entries.iter().any(|entry| entry.makes_groove_with(foot))
        };
        let exits = feet.iter().filter(|foot| !is_passed(foot)).filter_map(|foot| foot.exit(&start, inwards, slack));
        let width = exits.fold((end - start).norm(), f64::min);
        (width > 2.0 * slack).then(|| start + inwards * (OFF_CENTRE[0] * width))
    }

    /// Adds the pairs behind the feet of walls.
    fn add_behind_feet(&mut self, skin: &Skin, depth: f64) {
        let feet = self.feet(skin);
        for foot in &feet {
            for [from, to] in foot.stretches(&feet, skin.contact) {
                if self.is_complete() {
                    return;
                }
                let behind = |share| self.point_behind(from.lerp(&to, share), &foot.inwards, &feet, skin.contact);
                if let [Some(first), Some(second)] = OFF_CENTRE.map(behind) {
                    self.add_at(skin, [first, second], depth);
                }
            }
        }
    }

    fn find_pairs(&mut self, with: Integrator<'_>, widest: Ambiguous) {
        let skin = with.skin;
        let is_uncut = |cell: &Cell| cell.lumps.faces().is_empty();
        if with.rule.quadrature == Quadrature::Octree
            || (skin.is_closed() && is_uncut(self.own) && is_uncut(self.other))
        {
            return self.add([0, 0]);
        }
        self.add_by_faces(skin);
        // Round-off may have left a gap at the border, which the first depth passes, or a sliver, which the second finds.
        let contact = skin.contact.min(DEEPEST * self.own.bounds.size()[self.axis]);
        let hair = 2.0 * lumps::touching(&self.other.bounds);
        for depth in [contact, hair] {
            if !self.is_complete() {
                self.add_at(skin, [self.point(0), self.point(1)], depth);
            }
        }
        if !self.is_complete() {
            self.add_behind_feet(skin, contact);
        }
        if self.pairs.is_empty() && !skin.is_closed() && !skin.level(&self.point(0)).is_far_from_holes() {
            self.add_in_hole(with, widest);
        }
    }
}

/// The links between all pieces. Material is what `widest` makes of the ambiguous regions.
pub fn find(cells: &[Cell], slots: &Slots, with: Integrator<'_>, widest: Ambiguous) -> Result<Vec<Link>> {
    let by_cell = with.progress.stage("linking pieces", cells.len()).map(cells.len(), |number| {
        let own = &cells[number];
        let mut links = Vec::new();
        for axis in 0..3 {
            for is_upper in [false, true] {
                let mut step = [0; 3];
                step[axis] = if is_upper { 1 } else { -1 };
                let Some(other) = slots.covering(own.site.shifted(step)).map(|other| &cells[other]) else { continue };
                // Of two cells on one level, the lower looks at their border.
                if other.site.level == own.site.level && !is_upper {
                    continue;
                }
                let mut border = Border { own, other, axis, way: step[axis] as f64, pairs: Vec::new() };
                border.find_pairs(with, widest);
                for [own_lump, other_lump] in border.pairs {
                    links.extend(own.pieces[own_lump].zip(other.pieces[other_lump]).map(Link::from));
                }
            }
        }
        Ok(links)
    })?;
    Ok(by_cell.concat())
}

/// The pieces of the cells beside one that the faces of its `lump` bound. None of those cells is finer.
fn pieces_beside(cells: &[Cell], slots: &Slots, cell: &Cell, lump: usize) -> Vec<usize> {
    let mut pieces = Vec::new();
    for step in [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]] {
        let Some(other) = slots.covering(cell.site.shifted(step)).map(|other| &cells[other]) else { continue };
        for &face in cell.lumps.faces().iter().filter(|&&face| cell.lumps.of_face(face) == Some(lump)) {
            let piece = other.lumps.of_face(face).and_then(|theirs| other.pieces[theirs]);
            pieces.extend(piece.filter(|piece| !pieces.contains(piece)));
        }
    }
    pieces
}

/// The links that there are only if a margin is material, since it fills the gap between two pieces.
pub fn across_margin(cells: &[Cell], slots: &Slots, with: Integrator<'_>) -> Result<Vec<Link>> {
    let Some(margin) = &with.rule.margin else { return Ok(Vec::new()) };
    let by_cell = with.progress.stage("closing gaps", cells.len()).map(cells.len(), |number| {
        let cell = &cells[number];
        let mut links = Vec::new();
        for [first, second] in cell.lumps.pairs_within(2.0 * margin.width) {
            let (own, empty) = match [cell.pieces[first], cell.pieces[second]] {
                [Some(one), Some(other)] => {
                    links.push([one, other]);
                    continue;
                }
                [Some(own), None] => (own, second),
                [None, Some(own)] => (own, first),
                [None, None] => continue,
            };
            // The cell ends within the gap, and the other wall's material is in the next.
            links.extend(pieces_beside(cells, slots, cell, empty).into_iter().map(|beyond| [own, beyond]));
        }
        Ok(links)
    })?;
    Ok(by_cell.concat())
}
