//! Bridges the gaps between the chosen faces of a loaded or supported surface.
//!
//! Each open side reaches, in its face's plane, to the open sides in front of it. What a face or an earlier bridge
//! covers is then taken off, so it does not matter that both banks build one. A hole that the body really has is
//! bounded by its walls and not by open sides, so it is never bridged.

use super::chosen::Chosen;
use super::facet::{Facet, uncover};
use crate::geometry::{Aabb, Bvh, Polygon, Vec3, polygon, triangle};
use crate::membership::Skin;
use crate::model::Rim;
use crate::{Progress, Result};
use rustc_hash::FxHashSet;

/// A bridge reaches this multiple of the gap at its middle, since a gap may widen towards an end.
const OVER_GAP: f64 = 2.5;

/// A side builds to so many of the nearest.
const BANKS_OF_GAP: usize = 12;
const BANKS_OF_CRACK: usize = 3;

/// A bridge is mostly cut into no more pieces. Threads would queue at the allocator to make room for them one by one.
const USUAL_PIECES: usize = 6;

struct Banks<'a> {
    chosen: &'a Chosen<'a>,
    rims: Vec<Rim>,
    normals: Vec<Vec3>,
    tree: Bvh,
}

impl<'a> Banks<'a> {
    fn new(chosen: &'a Chosen<'a>, around: &Aabb) -> Self {
        let skin = chosen.skin;
        let bank = |side: u32| {
            let (face, t) = (side as usize / 3, chosen.triangle(side as usize / 3));
            let [a, b, apex] = skin.mesh.side_vertices(side).map(|v| chosen.place(face, &skin.mesh.points[v as usize]));
            let rim = Rim::of(side, [a, b, apex]);
            (rim.outward != Vec3::zeros()).then(|| (rim, triangle::normal(&t)))
        };
        let sides = skin.faces_near(around).into_iter().flat_map(|f| skin.open_sides(f as usize));
        let filmed: FxHashSet<u32> = skin.films.iter().flat_map(|film| film.rim.iter().copied()).collect();
        let (rims, normals): (Vec<Rim>, _) = sides.filter(|side| !filmed.contains(side)).filter_map(bank).unzip();
        Self { chosen, tree: Bvh::new(rims.len(), |r| Aabb::around(&rims[r].ends)), rims, normals }
    }

    /// The part of `other` that is no more than `reach` in front of `rim`, or beyond its ends.
    fn in_front(&self, rim: &Rim, other: &Rim, reach: f64) -> Option<[Vec3; 2]> {
        let along = rim.along().normalize();
        let layer = self.chosen.skin.layer(rim.face());
        let height = layer + 0.5 * reach;
        // A fold can put the far bank of a crack behind the near one.
        let slabs = [
            (rim.outward, -layer.min(reach), reach),
            (along, -reach, rim.length() + reach),
            (along.cross(&rim.outward), -height, height),
        ];
        let (mut from, mut to) = (0f64, 1f64);
        for (axis, low, high) in slabs {
            let (start, rate) = ((other.ends[0] - rim.ends[0]).dot(&axis), other.along().dot(&axis));
            // At a rate of 0 these are infinite, of one sign if `other` misses the slab.
            let (a, b) = ((low - start) / rate, (high - start) / rate);
            (from, to) = (from.max(a.min(b)), to.min(a.max(b)));
        }
        (from < to).then(|| [other.at(from), other.at(to)])
    }

    /// The nearest open side that faces the middle of `rim`, and its distance.
    fn opposite(&self, rim: &Rim) -> Option<(usize, f64)> {
        let (middle, skin) = (rim.at(0.5), self.chosen.skin);
        let distance = |o: usize| {
            let (other, way) = (&self.rims[o], self.rims[o].closest(&middle) - middle);
            // A side that points the same way is the next one along this bank, or that of a copy.
            let is_across = other.face() != rim.face() && other.outward.dot(&rim.outward) < 0.6;
            let is_ahead = way.norm() < skin.layer(rim.face()) || way.dot(&rim.outward) > -0.1 * way.norm();
            if is_across && is_ahead { way.norm() } else { f64::INFINITY }
        };
        self.tree.nearest(&middle, skin.widest_gap, distance)
    }

    /// The bridges from rim `r`, before any is trimmed; none at all if it borders a hole.
    fn span(&self, r: usize) -> Option<Vec<Polygon>> {
        let (rim, n, skin) = (&self.rims[r], self.normals[r], self.chosen.skin);
        let middle = rim.at(0.5);
        let layer = skin.layer(rim.face());
        let Some((nearest, gap)) = self.opposite(rim) else {
            let covers =
                |f: u32| f as usize != rim.face() && triangle::distance(&skin.triangle(f as usize), &middle) < layer;
            return skin.faces_near(&Aabb::new(middle, middle).grown(layer)).into_iter().any(covers).then(Vec::new);
        };
        // Across from the border of the chosen surface lies another one.
        if !self.chosen.faces[self.rims[nearest].face()] {
            return Some(Vec::new());
        }
        // A side that overlaps its neighbour sees some far one across sound surface.
        let is_gap = || skin.nearest(&(middle + rim.outward * (0.5 * gap)), 0.15 * gap).is_none();
        let reach =
            if OVER_GAP * gap > layer && is_gap() { (OVER_GAP * gap).min(2.0 * skin.widest_gap) } else { layer };
        let mut bridges = Vec::new();
        let near = self.tree.within(&Aabb::around(&rim.ends).grown(reach)).into_iter().map(|o| o as usize);
        let is_bank = |&o: &usize| {
            self.rims[o].face() != rim.face() && self.chosen.faces[self.rims[o].face()] && self.normals[o].dot(&n) > 0.5
        };
        let mut banks: Vec<(f64, &Rim)> =
            near.filter(is_bank).map(|o| ((self.rims[o].closest(&middle) - middle).norm(), &self.rims[o])).collect();
        banks.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Among slivers there may be hundreds. Short sides that this one passes over build from their own bank.
        for (_, other) in banks.into_iter().take(if reach > layer { BANKS_OF_GAP } else { BANKS_OF_CRACK }) {
            // Each takes only the part of the other that lies before it, so no bridge runs around a corner.
            if let Some((theirs, ours)) = self.in_front(rim, other, reach).zip(self.in_front(other, rim, reach)) {
                let flat = |p: Vec3| p - n * (p - middle).dot(&n);
                let hull = polygon::hull(&[ours[0], ours[1], flat(theirs[0]), flat(theirs[1])], &n);
                bridges.extend((hull.len() >= 3).then_some(hull));
            }
        }
        bridges.sort_by(|a, b| polygon::area(b).total_cmp(&polygon::area(a)));
        Some(bridges)
    }

    /// What is left of the bridges from rim `r` beside the faces and each other.
    fn uncovered(&self, r: usize, bridges: Vec<Polygon>) -> Vec<Facet> {
        let mut left = Vec::new();
        if bridges.is_empty() {
            return left;
        }
        let skin = self.chosen.skin;
        let normal = self.normals[r];
        let bounds = Aabb::around(bridges.iter().flatten());
        let face = self.rims[r].face() as u32;
        let depth = depth_over(skin, face, &bounds);
        let near = skin.faces_near(&bounds.grown(0.3 * depth));
        let mut faces: Vec<_> = near.into_iter().map(|f| self.chosen.triangle(f as usize)).collect();
        faces.retain(|t| triangle::meets_box(t, &bounds.grown(0.3 * depth)));
        let mut pieces = Vec::with_capacity(USUAL_PIECES);
        for (k, bridge) in bridges.iter().enumerate() {
            pieces.push(bridge.clone());
            for cover in bridges[..k].iter().map(|earlier| &earlier[..]).chain(faces.iter().map(|t| &t[..])) {
                uncover(&mut pieces, &normal, cover, depth, slack(skin, face));
            }
            left.extend(pieces.drain(..).map(|polygon| Facet { polygon, normal, face }));
        }
        left
    }
}

/// How far off its plane a face may be and still cover a bridge. That plane is one face's, which a flaw may have tilted.
fn depth_over(skin: &Skin, face: u32, bridge: &Aabb) -> f64 {
    3.0 * skin.layer(face as usize) + 0.2 * bridge.diagonal()
}

/// Faces that are not quite in one plane leave splinters this wide, which are not worth a quadrature rule.
fn slack(skin: &Skin, face: u32) -> f64 {
    skin.step.max(1e-3 * skin.layer(face as usize))
}

/// The bridges, and the places where a hole was too wide for one, the plainest first.
pub fn bridges(chosen: &Chosen<'_>, buried: &[bool], progress: &Progress) -> Result<(Vec<Facet>, Vec<Vec3>)> {
    let (skin, is_own) = (chosen.skin, |f: usize| chosen.faces[f] && !buried[f]);
    let rough = (0..buried.len()).filter(|&f| is_own(f) && skin.is_rough(f));
    let around = rough.fold(Aabb::EMPTY, |bounds, f| bounds.union(&Aabb::around(&skin.triangle(f))));
    if around.diagonal() == 0.0 {
        return Ok((Vec::new(), Vec::new()));
    }
    let banks = Banks::new(chosen, &around.grown(skin.widest_gap));
    let own: Vec<usize> = (0..banks.rims.len()).filter(|&r| is_own(banks.rims[r].face())).collect();
    let stage = progress.stage("bridging gaps", own.len());
    let spans = stage.map(own.len(), |i| Ok(banks.span(own[i]).map(|bridges| banks.uncovered(own[i], bridges))))?;
    let unbridged = spans.iter().zip(&own).filter(|(span, _)| span.is_none()).map(|(_, &r)| &banks.rims[r]);
    let mut unbridged: Vec<&Rim> = unbridged.filter(|_| !skin.holes.is_empty()).collect();
    unbridged.sort_by(|a, b| a.length().total_cmp(&b.length()));
    // Each side of a jagged hole finds a neighbour to bridge to, and the hole stays open all the same.
    let is_filmed = |face: usize| skin.films.iter().flat_map(|film| &film.rim).any(|&side| side as usize / 3 == face);
    let jagged = skin.holes.iter().filter(|hole| is_own(hole.face) && !is_filmed(hole.face)).map(|hole| hole.at);
    let holes = unbridged.iter().rev().map(|rim| rim.at(0.5)).chain(jagged).collect();

    let is_worthwhile =
        |facet: &Facet| facet.area() > slack(skin, facet.face) * Aabb::around(&facet.polygon).diagonal();
    let all: Vec<Facet> = spans.into_iter().flatten().flatten().filter(is_worthwhile).collect();
    let tree = Bvh::new(all.len(), |b| Aabb::around(&all[b].polygon));
    let trimmed = stage.map(all.len(), |b| {
        let bounds = Aabb::around(&all[b].polygon);
        let mut pieces = Vec::with_capacity(USUAL_PIECES);
        pieces.push(all[b].polygon.clone());
        let depth = depth_over(skin, all[b].face, &bounds);
        for earlier in tree.within(&bounds.grown(0.3 * depth)).into_iter().take_while(|&other| (other as usize) < b) {
            uncover(&mut pieces, &all[b].normal, &all[earlier as usize].polygon, depth, slack(skin, all[b].face));
        }
        Ok(pieces.into_iter().map(|polygon| Facet { polygon, ..all[b] }).filter(is_worthwhile).collect::<Vec<_>>())
    })?;
    Ok((trimmed.concat(), holes))
}
