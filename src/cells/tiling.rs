//! The whole surface of each member, piece by piece, in triangles that are fine enough to show a polynomial.

use super::cell::Piece;
use super::domain::Domain;
use super::facet::Facet;
use super::locate::Within;
use crate::geometry::{Aabb, Polygon, Vec3, point_key, polygon, triangle};
use crate::{Progress, Result};
use rustc_hash::FxHashMap;

/// So many faces are cut along the cells in one task.
const RUN: usize = 64;

/// Each piece has points of its own, since results may jump between pieces.
#[derive(Clone, Default)]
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

/// What shows of some faces of a member, each part with its piece.
fn cut_faces(member: Within<'_>, faces: &[u32]) -> Result<Vec<(usize, Facet)>> {
    let skin = member.skin()?;
    let mut parts = Vec::new();
    for &face in faces.iter().filter(|&&face| skin.counts(face as usize)) {
        let t = skin.triangle(face as usize);
        let mut add = |corners: &[Vec3]| {
            let facet = Facet { polygon: Polygon::from_slice(corners), normal: triangle::normal(&t), face };
            member.distribute(facet, &mut |piece, part| parts.extend(piece.map(|piece| (piece, part))));
        };
        if !skin.is_rough(face as usize) {
            skin.exposed(face as usize, add);
        } else if !skin.is_buried(face as usize, &t) {
            add(&t);
        }
    }
    Ok(parts)
}

impl Tiling {
    fn of_piece(piece: usize, cell: &Aabb, facets: &[&Facet], n: usize, source: impl Fn(u32) -> u32) -> Self {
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
                    tiling.faces.push(source(facet.face));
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

    /// The triangles of each of so many pieces.
    pub fn by_piece(&self, pieces: usize) -> Vec<Vec<[u32; 3]>> {
        let mut by_piece = vec![Vec::new(); pieces];
        for &corners in &self.triangles {
            by_piece[self.pieces[corners[0] as usize] as usize].push(corners);
        }
        by_piece
    }

    /// Triangles that are about an `n`th of their cell across, or smaller.
    pub fn new(domain: &Domain, n: usize, progress: &Progress) -> Result<Self> {
        let mut runs: Vec<(usize, &[u32])> = Vec::new();
        let mut of_films = Vec::new();
        for member in 0..domain.members() {
            let skin = domain.skin_of(member)?;
            runs.extend(skin.tree.order().chunks(RUN).map(|run| (member, run)));
            for (face, t) in skin.film_faces() {
                let mut add = |piece: Option<usize>, part| of_films.extend(piece.map(|piece| (piece, part)));
                domain.within(member).distribute(Facet::of(t, face), &mut add);
            }
        }
        let stage = progress.stage("cutting the surface", runs.len() + domain.pieces.len());
        let cut = stage.map(runs.len(), |run| cut_faces(domain.within(runs[run].0), runs[run].1))?;
        let mut by_piece = vec![Vec::new(); domain.pieces.len()];
        for (piece, facet) in cut.iter().flatten().chain(&of_films) {
            by_piece[*piece].push(facet);
        }
        let tilings = stage.map(by_piece.len(), |piece| {
            let Piece { member, bounds, .. } = domain.pieces[piece];
            let skin = domain.skin_of(member)?;
            let source = |face: u32| domain.structure.members.source(member, skin, face);
            Ok(Self::of_piece(piece, &bounds, &by_piece[piece], n, source))
        })?;
        let mut all = Self::default();
        for tiling in tilings {
            all.append(tiling);
        }
        Ok(all)
    }
}
