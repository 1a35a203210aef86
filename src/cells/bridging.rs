//! Bridges the gaps between the chosen faces of a loaded or supported surface.
//!
//! Each open side reaches, in its face's plane, to the open sides in front of it. What a face or an earlier bridge
//! covers is then taken off, so it does not matter that both banks build one. A hole that the body really has is
//! bounded by its walls and not by open sides, so it is never bridged.

use super::surface::{Facet, uncover};
use crate::geometry::{Aabb, Bvh, Polygon, Vec3, polygon, triangle};
use crate::membership::Skin;
use crate::model::Rim;
use crate::{Progress, Result};

struct Banks<'a> {
    skin: &'a Skin,
    chosen: &'a [bool],
    rims: Vec<Rim>,
    tree: Bvh,
}

impl Banks<'_> {
    /// The part of `other` that is no more than `reach` in front of `rim`, or beyond its ends.
    fn in_front(&self, rim: &Rim, other: &Rim, reach: f64) -> Option<[Vec3; 2]> {
        let (along, origin) = (rim.along().normalize(), rim.ends[0]);
        let up = along.cross(&rim.outward);
        let height = self.skin.layer + 0.5 * reach;
        let limits = [(rim.outward, 0.0, reach), (along, -reach, rim.length() + reach), (up, -height, height)];
        let (mut from, mut to) = (0f64, 1f64);
        for (axis, low, high) in limits {
            let (start, rate) = ((other.ends[0] - origin).dot(&axis), other.along().dot(&axis));
            let (a, b) = ((low - start) / rate, (high - start) / rate);
            (from, to) = if rate == 0.0 && !(low..=high).contains(&start) {
                (1.0, 0.0)
            } else if rate == 0.0 {
                (from, to)
            } else {
                (from.max(a.min(b)), to.min(a.max(b)))
            };
        }
        (from < to).then(|| [other.at(from), other.at(to)])
    }

    /// The nearest open side that faces `p`, a point of `rim`, and its distance.
    fn opposite(&self, rim: &Rim, p: &Vec3) -> Option<(usize, f64)> {
        let distance = |o: usize| {
            let other = &self.rims[o];
            let way = other.closest(p) - p;
            // A side that points the same way is the next one along this bank, or that of a copy.
            let faces_it = other.outward.dot(&rim.outward) < 0.6
                && (way.norm() < self.skin.layer
                    || way.dot(&rim.outward) > 0.0
                    || other.outward.dot(&rim.outward).abs() < 0.6 && way.dot(&rim.outward) > -0.1 * way.norm());
            if faces_it && other.face() != rim.face() { way.norm() } else { f64::INFINITY }
        };
        self.tree.nearest(p, self.skin.widest_gap, distance)
    }

    /// The bridges from one rim, before any is trimmed; none at all if it borders a hole.
    fn span(&self, rim: &Rim) -> Option<Vec<Polygon>> {
        let middle = rim.at(0.5);
        let Some((nearest, gap)) = self.opposite(rim, &middle) else {
            let covers = |f: u32| {
                f as usize != rim.face()
                    && triangle::distance(&self.skin.triangle(f as usize), &middle) < self.skin.layer
            };
            return self
                .skin
                .faces_near(&Aabb::new(middle, middle).grown(self.skin.layer))
                .into_iter()
                .any(covers)
                .then(Vec::new);
        };
        // Across from the border of the chosen surface lies another one.
        if !self.chosen[self.rims[nearest].face()] {
            return Some(Vec::new());
        }
        let reach = (2.5 * gap).max(self.skin.layer).min(2.0 * self.skin.widest_gap);
        let n = triangle::normal(&self.skin.triangle(rim.face()));
        let mut bridges = Vec::new();
        for other in self.tree.within(&Aabb::around(&rim.ends).grown(reach)).into_iter().map(|o| &self.rims[o as usize])
        {
            let alike = || triangle::normal(&self.skin.triangle(other.face())).dot(&n) > 0.5;
            if other.face() == rim.face() || !self.chosen[other.face()] || !alike() {
                continue;
            }
            // Each takes only the part of the other that lies before it, so no bridge runs around a corner.
            if let Some((theirs, ours)) = self.in_front(rim, other, reach).zip(self.in_front(other, rim, reach)) {
                let flat = |p: Vec3| p - n * (p - middle).dot(&n);
                bridges.extend(
                    Some(polygon::hull(&[ours[0], ours[1], flat(theirs[0]), flat(theirs[1])], &n))
                        .filter(|hull| hull.len() >= 3),
                );
            }
        }
        bridges.sort_by(|a, b| polygon::area(b).total_cmp(&polygon::area(a)));
        Some(bridges)
    }
}

/// The bridges, and a place where a hole was too wide for one.
pub fn bridges(skin: &Skin, chosen: &[bool], progress: &Progress) -> Result<(Vec<Facet>, Option<Vec3>)> {
    let rough = (0..chosen.len()).filter(|&f| chosen[f] && skin.is_rough(f));
    let around = rough.fold(Aabb::EMPTY, |bounds, f| bounds.union(&Aabb::around(&skin.triangle(f))));
    if around.diagonal() == 0.0 {
        return Ok((Vec::new(), None));
    }
    let sides = skin.faces_near(&around.grown(skin.widest_gap)).into_iter().flat_map(|f| skin.open_sides(f as usize));
    let rims: Vec<Rim> =
        sides.map(|side| Rim::new(&skin.mesh, side)).filter(|rim| rim.outward != Vec3::zeros()).collect();
    let banks = Banks { skin, chosen, tree: Bvh::new(rims.len(), |r| Aabb::around(&rims[r].ends)), rims };
    let own: Vec<&Rim> = banks.rims.iter().filter(|rim| chosen[rim.face()] && !skin.is_buried(rim.face())).collect();
    let stage = progress.stage("bridging gaps", own.len());
    let spans = stage.map(own.len(), |r| {
        let (face, normal) = (own[r].face() as u32, triangle::normal(&skin.triangle(own[r].face())));
        let uncovered = |bridge: Polygon| {
            let (bounds, mut pieces) = (Aabb::around(&bridge), vec![bridge]);
            let depth = skin.layer + 0.2 * polygon::area(&pieces[0]) / bounds.diagonal();
            for f in skin.faces_near(&bounds.grown(depth)) {
                uncover(&mut pieces, &normal, &skin.triangle(f as usize), depth, skin.step);
            }
            pieces.into_iter().map(|polygon| Facet { polygon, normal, face })
        };
        Ok(banks.span(own[r]).map(|bridges| bridges.into_iter().flat_map(uncovered).collect::<Vec<_>>()))
    })?;
    let hole = spans
        .iter()
        .zip(&own)
        .find(|(span, rim)| span.is_none() && rim.length() > skin.layer)
        .map(|(_, rim)| rim.at(0.5));

    let all: Vec<Facet> = spans.into_iter().flatten().flatten().collect();
    let tree = Bvh::new(all.len(), |b| Aabb::around(&all[b].polygon));
    let trimmed = stage.map(all.len(), |b| {
        let (bounds, mut pieces) = (Aabb::around(&all[b].polygon), vec![all[b].polygon.clone()]);
        let depth = skin.layer + all[b].area() / bounds.diagonal();
        for earlier in tree.within(&bounds.grown(0.5 * depth)).into_iter().take_while(|&other| (other as usize) < b) {
            uncover(&mut pieces, &all[b].normal, &all[earlier as usize].polygon, depth, skin.step);
        }
        Ok(pieces.into_iter().map(|polygon| Facet { polygon, ..all[b] }).collect::<Vec<_>>())
    })?;
    Ok((trimmed.concat(), hole))
}
