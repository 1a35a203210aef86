//! The part of each face that truly bounds the body: not buried in another shell, nor covered by another face.

use super::Skin;
use super::level::Level;
use super::members::{Members, SAME_SIZE};
use super::tiles::{Tile, tiles};
use crate::geometry::{Aabb, Polygon, Triangle, Vec3, intersection, polygon, predicates, triangle};

/// Pieces that lack less than this share of a face are all of it.
const ROUND_OFF: f64 = 1e-13;

/// More pieces than this get a box around each run of so many, since each of many small cells asks for a few of them.
/// A tree would be built by rayon, which can deadlock within a `OnceLock`.
const RUN: usize = 32;

pub enum Exposure {
    Whole,
    Pieces(Box<[Polygon]>),
    Many(Box<(Vec<Polygon>, Vec<Aabb>)>),
}

impl Skin {
    /// Visits the convex pieces of the face that have the body behind them and none in front.
    pub fn exposed(&self, face: usize, mut visit: impl FnMut(&[Vec3])) {
        match self.exposures[face].get_or_init(|| self.expose(face)) {
            Exposure::Whole => visit(&self.triangle(face)),
            Exposure::Pieces(pieces) => pieces.iter().for_each(|piece| visit(piece)),
            Exposure::Many(many) => many.0.iter().for_each(|piece| visit(piece)),
        }
    }

    /// As `exposed`, but it may pass over pieces that do not meet a box.
    pub fn exposed_near(&self, face: usize, bounds: &Aabb, mut visit: impl FnMut(&[Vec3])) {
        let Exposure::Many(many) = self.exposures[face].get_or_init(|| self.expose(face)) else {
            return self.exposed(face, visit);
        };
        let (pieces, boxes) = &**many;
        let bounds = bounds.grown(self.step);
        for (run, _) in pieces.chunks(RUN).zip(boxes).filter(|(_, own)| own.overlaps(&bounds)) {
            run.iter().for_each(|piece| visit(piece));
        }
    }

    /// Whether there is material in front of the middle of a face of the skin, beyond any copies of it.
    pub fn is_buried(&self, face: usize, t: &Triangle) -> bool {
        if let Some((members, axes)) = self.as_assembly() {
            return members.is_buried(face, t, axes);
        }
        let ahead = |distance: f64| self.level(&(triangle::centroid(t) + triangle::normal(t) * distance));
        ahead(self.layer(face)).is_clearly_inside() && ahead(self.step).is_clearly_inside()
    }

    fn expose(&self, face: usize) -> Exposure {
        let own = self.triangle(face);
        if !self.counts(face) || triangle::width(&own) < self.step {
            return Exposure::Pieces(Box::default());
        }
        if self.composition.as_ref().is_some_and(|composition| composition.exposes(face)) {
            return Exposure::Whole;
        }
        let pieces = match &self.members {
            Some(members) => self.exposed_among(members, face),
            None => {
                let near = self.faces_near(&Aabb::around(&own).grown(self.step));
                self.exposed_of(face, Tile { polygon: polygon::from_triangle(&own), near }, &[])
            }
        };
        match &pieces[..] {
            [whole] if whole[..] == own => Exposure::Whole,
            few if few.len() <= RUN => Exposure::Pieces(pieces.into()),
            many => {
                let boxes = many.chunks(RUN).map(|run| Aabb::around(run.iter().flatten())).collect();
                Exposure::Many(Box::new((pieces, boxes)))
            }
        }
    }

    /// The exposed pieces of a face in an assembly, where thousands of faces may stand on one.
    fn exposed_among(&self, members: &Members, face: usize) -> Vec<Polygon> {
        let whole = polygon::from_triangle(&self.triangle(face));
        let reach = if self.is_closed() { self.step } else { self.layers.widest };
        let near = self.faces_near(&Aabb::around(&whole).grown(reach));
        let own = members.owner(face).0;
        let is_foreign = |other: &&u32| members.owner(**other as usize).0 != own;
        let meets =
            |other: u32, bounds: &Aabb| triangle::meets_box(&self.triangle(other as usize), &bounds.grown(reach));
        let tiles = match near.iter().find(is_foreign) {
            Some(_) => tiles(whole.clone(), near, meets),
            None => vec![Tile { polygon: whole.clone(), near }],
        };
        let mut pieces = Vec::new();
        for tile in tiles {
            let foreign = tile.near.iter().filter(is_foreign);
            let rims: Vec<u32> = foreign.flat_map(|&other| self.open_sides(other as usize)).collect();
            pieces.extend(self.exposed_of(face, tile, &rims));
        }
        let area: f64 = pieces.iter().map(|piece| polygon::area(piece)).sum();
        if area > (1.0 - ROUND_OFF) * polygon::area(&whole) { vec![whole] } else { pieces }
    }

    /// Whether a face stands for another that lies on it: that of the part which keeps their overlap, or else the first.
    fn stands_for(&self, face: usize, other: usize) -> bool {
        let volumes =
            self.members.as_ref().map(|members| [face, other].map(|own| members.all[members.owner(own).0].volume));
        match volumes {
            Some([own, theirs]) if own.max(theirs) >= (1.0 + SAME_SIZE) * own.min(theirs) => own < theirs,
            _ => face < other,
        }
    }

    /// The exposed pieces of a tile of the face. `rims` are the open sides of other parts near it.
    fn exposed_of(&self, face: usize, tile: Tile, rims: &[u32]) -> Vec<Polygon> {
        let own = self.triangle(face);
        let n = triangle::normal(&own);
        let mut pieces = vec![tile.polygon];
        let mut touched = false;
        for other in tile.near.into_iter().map(|f| f as usize) {
            let t = self.triangle(other);
            if other == face || intersection::apart_in_view(&own, &t) || predicates::is_degenerate(&t) {
                continue;
            }
            let in_plane =
                |s: &Triangle, t: &Triangle| t.iter().all(|p| (p - s[0]).dot(&triangle::normal(s)).abs() < self.step);
            if in_plane(&own, &t) || in_plane(&t, &own) {
                // Faces back to back cancel; of two that face the same way, one stands for both.
                if self.stands_for(other, face) || triangle::area_vector(&t).dot(&n) < 0.0 {
                    polygon::subtract(&mut pieces, &t, &n, self.step);
                }
                touched = true;
            } else if intersection::triangles_collide(&own, &t) {
                pieces = pieces.into_iter().flat_map(|piece| self.cut(piece, &t, self.step)).collect();
                touched = true;
            }
        }
        // The face may pass through a crack of another part, or under its open rim, and meet none of its faces.
        for &side in rims {
            let [from, to] = self.ends(side);
            let layer = self.layer(side as usize / 3);
            let wall = [from, to, from.lerp(&to, 0.5) + n * layer];
            pieces = pieces.into_iter().flat_map(|piece| self.cut(piece, &wall, layer)).collect();
        }
        pieces.retain(|piece| {
            let middle = polygon::middle(piece);
            let front = self.level(&(middle + n * self.step));
            !front.is_inside()
                && if touched || self.members.is_some() {
                    self.contains(&(middle - n * self.step))
                } else {
                    Level(front.0 + self.weight(face)).is_inside()
                }
        });
        pieces
    }

    /// The piece in two if the triangle, widened by `slack`, passes through it, else whole.
    pub(super) fn cut(&self, piece: Polygon, by: &Triangle, slack: f64) -> smallvec::SmallVec<[Polygon; 2]> {
        let n = triangle::normal(by);
        let height = |p: &Vec3| (p - by[0]).dot(&n);
        let straddles = piece.iter().any(|p| height(p) > self.step) && piece.iter().any(|p| height(p) < -self.step);
        if straddles && Aabb::around(&piece).grown(slack).overlaps(&Aabb::around(by)) {
            let (below, above) = polygon::split(&piece, height);
            // Without this test, a face crossed by n small ones would fall into n² pieces.
            let seam = || below.iter().filter(|p| above.contains(p));
            let beyond = |k: usize| {
                let outward = (by[(k + 1) % 3] - by[k]).cross(&n).normalize();
                seam().all(|p| (p - by[k]).dot(&outward) > slack)
            };
            if !(0..3).any(beyond) {
                return smallvec::smallvec![below, above];
            }
        }
        smallvec::smallvec![piece]
    }
}
