//! The body's whole surface, piece by piece, in triangles that are fine enough to show a polynomial.

use super::domain::Domain;
use super::facet::Facet;
use crate::geometry::{Aabb, Polygon, Vec3, point_key, polygon, triangle};
use crate::membership::Skin;
use crate::{Progress, Result};
use rustc_hash::FxHashMap;

/// So many faces are cut along the cells in one task.
const RUN: usize = 64;

/// Each piece has points of its own, since results may jump between pieces.
#[derive(Default)]
pub struct Tiling {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the model's face that it is part of. Those of films are numbered after the model's.
    pub faces: Vec<u32>,
    /// The piece of each point, in ascending order.
    pub pieces: Vec<u32>,
}

/// Cuts a polygon along the planes that divide the cell into `n`³ boxes, unless it is small beside those already.
fn dice(whole: &Polygon, cell: &Aabb, n: usize) -> Vec<Polygon> {
    let extent = Aabb::around(whole).grown(-1e-6 * cell.diagonal());
    let mut parts = vec![whole.clone()];
    for axis in 0..3 {
        if extent.size()[axis] <= 0.5 * cell.size()[axis] / n as f64 {
            continue;
        }
        for k in 1..n {
            let plane = cell.low[axis] + cell.size()[axis] * k as f64 / n as f64;
            if extent.low[axis] < plane && plane < extent.high[axis] {
                let halves = |part: &Polygon| <[Polygon; 2]>::from(polygon::split(part, |p| p[axis] - plane));
                parts = parts.iter().flat_map(halves).filter(|half| half.len() >= 3).collect();
            }
        }
    }
    parts
}

impl Tiling {
    fn of_piece(piece: usize, cell: &Aabb, facets: &[&Facet], n: usize, skin: &Skin) -> Self {
        let mut tiling = Self::default();
        let mut known = FxHashMap::default();
        for facet in facets {
            for t in dice(&facet.polygon, cell, n).iter().flat_map(|part| polygon::fan(part)) {
                let [a, b, c] = t.map(|p| {
                    let key = point_key(&cell.local(&p).map(|c| (c * 1e9).round()));
                    *known.entry(key).or_insert_with(|| {
                        tiling.points.push(p);
                        tiling.points.len() as u32 - 1
                    })
                });
                if a != b && b != c && c != a {
                    tiling.triangles.push([a, b, c]);
                    tiling.faces.push(skin.source(facet.face) as u32);
                }
            }
        }
        tiling.pieces = vec![piece as u32; tiling.points.len()];
        tiling
    }

    fn append(&mut self, other: Self) {
        let first = self.points.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|t| t.map(|point| point + first)));
        self.faces.extend(other.faces);
        self.pieces.extend(other.pieces);
        self.points.extend(other.points);
    }

    /// Triangles that are about an `n`th of their cell across, or smaller.
    pub fn new(domain: &Domain, n: usize, progress: &Progress) -> Result<Self> {
        let skin = domain.skin()?;
        let runs: Vec<&[u32]> = skin.tree.order().chunks(RUN).collect();
        let stage = progress.stage("cutting the surface", runs.len() + domain.pieces.len());
        let cut = stage.map(runs.len(), |run| {
            let mut parts = Vec::new();
            for &face in runs[run].iter().filter(|&&face| skin.counts(face as usize)) {
                let t = skin.triangle(face as usize);
                let mut add = |corners: &[Vec3]| {
                    let facet = Facet { polygon: Polygon::from_slice(corners), normal: triangle::normal(&t), face };
                    domain.distribute(facet, &mut |piece, part| parts.extend(piece.map(|piece| (piece, part))));
                };
                if !skin.is_rough(face as usize) {
                    skin.exposed(face as usize, add);
                } else if !skin.is_buried(face as usize, &t) {
                    add(&t);
                }
            }
            Ok(parts)
        })?;
        let mut of_films = Vec::new();
        for (face, t) in skin.film_faces() {
            domain.distribute(Facet::of(t, face), &mut |piece, part| of_films.extend(piece.map(|piece| (piece, part))));
        }
        let mut by_piece = vec![Vec::new(); domain.pieces.len()];
        for (piece, facet) in cut.iter().flatten().chain(&of_films) {
            by_piece[*piece].push(facet);
        }
        let tilings = stage.map(by_piece.len(), |piece| {
            Ok(Self::of_piece(piece, &domain.pieces[piece].bounds, &by_piece[piece], n, skin))
        })?;
        let mut all = Self::default();
        for tiling in tilings {
            all.append(tiling);
        }
        Ok(all)
    }
}
