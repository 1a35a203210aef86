//! The part of each face that truly bounds the body: not buried in another shell, nor covered by another face.

use super::Skin;
use super::level::Level;
use crate::geometry::{Aabb, Polygon, Triangle, intersection, polygon, predicates, triangle};

pub enum Exposure {
    Whole,
    Pieces(Box<[Polygon]>),
}

impl Skin {
    /// Visits the convex pieces of the face that have the body behind them and none in front.
    pub fn exposed(&self, face: usize, mut visit: impl FnMut(&[crate::geometry::Vec3])) {
        match self.exposures[face].get_or_init(|| self.expose(face)) {
            Exposure::Whole => visit(&self.triangle(face)),
            Exposure::Pieces(pieces) => pieces.iter().for_each(|piece| visit(piece)),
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
        let n = triangle::normal(&own);
        if !self.counts(face) || triangle::width(&own) < self.step {
            return Exposure::Pieces(Box::default());
        }
        if self.composition.as_ref().is_some_and(|composition| composition.exposes(face)) {
            return Exposure::Whole;
        }
        let mut pieces = vec![polygon::from_triangle(&own)];
        let mut touched = false;
        for other in self.faces_near(&Aabb::around(&own).grown(self.step)).into_iter().map(|f| f as usize) {
            let t = self.triangle(other);
            if other == face || intersection::apart_in_view(&own, &t) || predicates::is_degenerate(&t) {
                continue;
            }
            let in_plane =
                |s: &Triangle, t: &Triangle| t.iter().all(|p| (p - s[0]).dot(&triangle::normal(s)).abs() < self.step);
            if in_plane(&own, &t) || in_plane(&t, &own) {
                // Faces back to back cancel; of two that face the same way, the first stands for both.
                if other < face || triangle::area_vector(&t).dot(&n) < 0.0 {
                    polygon::subtract(&mut pieces, &t, &n, self.step);
                }
                touched = true;
            } else if intersection::triangles_collide(&own, &t) {
                pieces = pieces.into_iter().flat_map(|piece| self.cut(piece, &t, self.step)).collect();
                touched = true;
            }
        }
        // The face may pass through a crack of another part, or under its open rim, and meet none of its faces.
        for side in self.rims_of_mates(face, &own) {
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
        match &pieces[..] {
            [whole] if whole[..] == own => Exposure::Whole,
            _ => Exposure::Pieces(pieces.into()),
        }
    }

    /// In an assembly, the open sides of other parts that may come within a layer of a face.
    fn rims_of_mates(&self, face: usize, own: &Triangle) -> Vec<u32> {
        let Some(members) = self.members.as_ref().filter(|_| !self.is_closed()) else { return Vec::new() };
        let mut sides = Vec::new();
        for other in self.faces_near(&Aabb::around(own).grown(self.layers.widest)) {
            if members.owner(other as usize).0 != members.owner(face).0 {
                sides.extend(self.open_sides(other as usize));
            }
        }
        sides
    }

    /// The piece in two if the triangle, widened by `slack`, passes through it, else whole.
    pub(super) fn cut(&self, piece: Polygon, by: &Triangle, slack: f64) -> smallvec::SmallVec<[Polygon; 2]> {
        let n = triangle::normal(by);
        let height = |p: &crate::geometry::Vec3| (p - by[0]).dot(&n);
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
