//! Refining a model without moving its surface.
//!
//! Each edge is cut into equal parts, which depends on that edge alone, so neighbours agree and no crack opens.
//! The polygon of each face is then split along short diagonals, so that a sliver becomes a ladder and not a
//! bundle of thinner slivers.

use super::{Brep, Face, Model};
use crate::error::{self, Result};
use crate::geometry::{Triangle, Vec3, point_key, triangle};
use crate::{Progress, limits};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    /// Its vertex's point, the face's own corner, and that corner before any flaw.
    places: [Vec3; 3],
    /// The straight line that the outline follows from here.
    line: u32,
}

struct Refiner {
    brep: Brep,
    max_edge: f64,
    /// The first of the vertices that were put on each edge, in order from its lower vertex.
    first_on: FxHashMap<(u32, u32), u32>,
    lines: u32,
}

/// The same bits from either end, so that faces which only share the places of their corners agree too.
fn between(a: &Vec3, b: &Vec3, k: usize, parts: usize) -> Vec3 {
    if point_key(a) <= point_key(b) { a + (b - a) * k as f64 / parts as f64 } else { between(b, a, parts - k, parts) }
}

impl Refiner {
    /// The corners of a new line from `a` up to `b`, which is left out.
    fn line(&mut self, a: Corner, b: Corner, is_edge: bool) -> Vec<Corner> {
        let parts = ((b.places[0] - a.places[0]).norm() / self.max_edge * (1.0 + 1e-13)).ceil().max(1.0) as usize;
        let places = |k: usize| [0, 1, 2].map(|i| between(&a.places[i], &b.places[i], k, parts));
        let rank = |k: usize| if a.vertex < b.vertex { k } else { parts - k };
        let (next, brep) = (self.brep.points.len() as u32, &mut self.brep);
        let mut add = || {
            (1..parts).for_each(|k| _ = brep.add_vertex(places(rank(k))[0]));
            next
        };
        let ends = (a.vertex.min(b.vertex), a.vertex.max(b.vertex));
        let first = if is_edge && parts > 1 { *self.first_on.entry(ends).or_insert_with(add) } else { add() };
        self.lines += 1;
        let inner =
            (1..parts).map(|k| Corner { vertex: first + rank(k) as u32 - 1, places: places(k), line: self.lines });
        std::iter::once(Corner { line: self.lines, ..a }).chain(inner).collect()
    }
}

/// The two corners between which a convex outline is best cut: near each other, with much of it on both sides.
fn best_diagonal(outline: &[Corner]) -> Option<(usize, usize)> {
    let n = outline.len();
    let lines = |k: usize| [outline[k].line, outline[(k + n - 1) % n].line];
    // A long outline is sampled, its true corners included.
    let tried: Vec<usize> = (0..n).filter(|&k| k % (1 + n / 48) == 0 || lines(k)[0] != lines(k)[1]).collect();
    let pairs = tried.iter().enumerate().flat_map(|(k, &i)| tried[k + 1..].iter().map(move |&j| (i, j)));
    let cost =
        |&(i, j): &(usize, usize)| (outline[i].places[0] - outline[j].places[0]).norm() / (j - i).min(n + i - j) as f64;
    pairs
        .filter(|&(i, j)| !lines(i).iter().any(|line| lines(j).contains(line)))
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

impl Model {
    /// The same surface with no edge longer than `max_edge`.
    pub fn subdivide(&self, max_edge: f64, progress: &Progress) -> Result<Self> {
        let max_edge = error::positive("the longest edge", max_edge)?;
        let pieces = |t: Triangle| {
            1.0 + 5.0 * triangle::area(&t) / max_edge.powi(2) + 2.0 * triangle::longest_side(&t) / max_edge
        };
        limits::reserve_triangles(self.triangles().map(pieces).sum(), "allow longer edges")?;

        let old = self.brep();
        let brep = Brep { faces: Vec::new(), detached: Vec::new(), homes: Vec::new(), ..old.clone() };
        let mut refiner = Refiner { brep, max_edge, first_on: FxHashMap::default(), lines: 0 };
        for (f, &Face { vertices, patch, part }) in old.faces.iter().enumerate() {
            let corner = |k: usize| {
                let vertex = vertices[k % 3];
                Corner {
                    vertex,
                    places: [old.points[vertex as usize], old.triangle(f)[k % 3], old.home(f)[k % 3]],
                    line: 0,
                }
            };
            let mut open: Vec<Vec<Corner>> =
                vec![(0..3).flat_map(|k| refiner.line(corner(k), corner(k + 1), true)).collect()];
            while let Some(outline) = open.pop() {
                progress.check()?;
                if let Some((i, j)) = best_diagonal(&outline) {
                    let cut = refiner.line(outline[i], outline[j], false);
                    let back = std::iter::once(Corner { line: cut[0].line, ..outline[j] })
                        .chain(cut[1..].iter().rev().copied());
                    open.push(outline[i..j].iter().copied().chain(back).collect());
                    open.push([&outline[j..], &outline[..i], &cut].concat());
                } else {
                    let (new, t) = (&mut refiner.brep, [outline[0], outline[1], outline[2]]);
                    new.faces.push(Face { vertices: t.map(|corner| corner.vertex), patch, part });
                    new.detached.extend((!old.detached.is_empty()).then(|| t.map(|corner| corner.places[1])));
                    new.homes.extend((!old.homes.is_empty()).then(|| t.map(|corner| corner.places[2])));
                }
            }
        }
        Ok(Self::new(refiner.brep))
    }
}
