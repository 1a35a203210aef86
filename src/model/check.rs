//! Tests a model against the eight conditions of the paper's §2.2, and notes where each fails.

use super::report::{Finding, Flaw, Place, Report};
use super::{Brep, Edges, HAIRLINE, Mesh, Model, Openings, collisions::collisions, weld};
use crate::geometry::{Bvh, Sets, Vec3, intersection, point_key, predicates, triangle};
use crate::{Progress, Result};
use rayon::prelude::*;

fn corner_at(brep: &Brep, side: u32, end: usize) -> (usize, u32) {
    let (face, k) = (side as usize / 3, (side as usize + end) % 3);
    (3 * face + k, brep.faces[face].vertices[k])
}

/// Conditions 1 and 3.
fn check_vertices(brep: &Brep, edges: &Edges, found: &mut Vec<Finding>) {
    let mut known = 0;
    for (v, number) in weld::merge_equal(&brep.points).1.into_iter().enumerate() {
        if number == known {
            known += 1;
        } else {
            found.push(Finding::new(Flaw::DuplicateVertex, Place::Vertex(v as u32), 0.0));
        }
    }
    let mut fans = Sets::new(3 * brep.faces.len());
    for sides in edges.iter().filter(|sides| sides.len() > 1) {
        for (&side, end) in sides[1..].iter().flat_map(|side| [(side, 0), (side, 1)]) {
            let (corner, vertex) = corner_at(brep, side, end);
            let first = corner_at(brep, sides[0], 0);
            fans.join(corner, if first.1 == vertex { first.0 } else { corner_at(brep, sides[0], 1).0 });
        }
    }
    let mut fans_at = vec![0u32; brep.points.len()];
    let is_proper = |face: usize| matches!(brep.faces[face].vertices, [a, b, c] if a != b && b != c && c != a);
    for corner in (0..3 * brep.faces.len()).filter(|&corner| is_proper(corner / 3) && fans.find(corner) == corner) {
        fans_at[brep.faces[corner / 3].vertices[corner % 3] as usize] += 1;
    }
    for (v, fans) in (0..).zip(fans_at).filter(|(_, fans)| *fans != 1) {
        let flaw = if fans == 0 { Flaw::LooseVertex } else { Flaw::NonManifoldVertex };
        found.push(Finding::new(flaw, Place::Vertex(v), 0.0));
    }
}

/// Conditions 2, 4 and 6.
fn check_edges(brep: &Brep, edges: &Edges, widths: &Widths, found: &mut Vec<Finding>) {
    let findings = |e: usize| {
        let sides = edges.sides(e);
        let (place, ends) = (Place::Side(sides[0]), brep.side(sides[0]));
        let length = (ends[1] - ends[0]).norm();
        let topological = match *sides {
            [_] => Some(Finding::new(Flaw::FreeEdge, place, widths.at(&ends))),
            [a, b] => edges.clash(a, b).then(|| Finding::new(Flaw::MisorientedEdge, place, length)),
            _ => Some(Finding::new(Flaw::NonManifoldEdge, place, length)),
        };
        let apart = |&other: &u32| {
            let [a, b] = brep.side(other);
            let [a, b] = if edges.clash(sides[0], other) { [a, b] } else { [b, a] };
            (a - ends[0]).norm().max((b - ends[1]).norm())
        };
        let gap = sides[1..].iter().map(apart).fold(0.0, f64::max);
        topological.into_iter().chain((gap > 0.0).then(|| Finding::new(Flaw::DetachedEdge, place, gap)))
    };
    found.par_extend((0..edges.len()).into_par_iter().flat_map_iter(findings));
    found.extend((0..brep.wires.len() as u32).map(|w| Finding::new(Flaw::LooseEdge, Place::Wire(w), 0.0)));
}

/// Conditions 5, 7 and 8.
fn check_faces(brep: &Brep, mesh: &Mesh, pairs: Vec<[u32; 2]>, shell: &[u32], slack: f64, found: &mut Vec<Finding>) {
    let size = |f: u32| triangle::longest_side(&brep.triangle(f as usize));
    for f in 0..brep.faces.len() as u32 {
        if predicates::is_degenerate(&brep.triangle(f as usize)) {
            found.push(Finding::new(Flaw::DegenerateFace, Place::Face(f), size(f)));
        }
        if mesh.leader[f as usize] != f {
            found.push(Finding::new(Flaw::DuplicateFace, Place::Face(f), size(f)));
        }
    }
    let surface = |f: u32| (brep.faces[f as usize].patch, shell[f as usize]);
    found.extend(pairs.into_iter().map(|pair| pair.map(|f| mesh.source[f as usize])).map(|[a, b]| {
        let flaw = if surface(a) == surface(b) { Flaw::SelfIntersection } else { Flaw::Intersection };
        let only_touches = intersection::only_touch(&brep.triangle(a as usize), &brep.triangle(b as usize), slack);
        Finding { only_touches, ..Finding::new(flaw, Place::Faces(a, b), size(a).min(size(b))) }
    }));
}

/// The widths of the openings, by the ends of their rims.
struct Widths {
    /// A 64-bit hash stands for the two ends, whose 48 bytes would make this the largest table of the check.
    by_ends: rustc_hash::FxHashMap<u64, f32>,
    widest: Option<(f64, Vec3)>,
}

impl Widths {
    fn new(mesh: &Mesh, tree: &Bvh, progress: &Progress) -> Result<Self> {
        let openings = Openings::new(mesh, tree);
        let widths = openings.widths(progress)?;
        let measured = || openings.rims.iter().zip(&widths);
        let widest = measured().max_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let widest = widest.map(|(rim, &(width, fraction))| (f64::from(width), rim.at(fraction.into())));
        Ok(Self { by_ends: measured().map(|(rim, width)| (Self::key(&rim.ends), width.0)).collect(), widest })
    }

    fn key(ends: &[Vec3; 2]) -> u64 {
        let [a, b] = ends.map(|p| point_key(&p));
        std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (a.min(b), a.max(b)))
    }

    /// 0 where another face has a side at the same place.
    fn at(&self, ends: &[Vec3; 2]) -> f64 {
        self.by_ends.get(&Self::key(ends)).map_or(0.0, |&width| width.into())
    }
}

impl Model {
    /// Finds every flaw, with exact predicates for the intersections.
    pub fn check(&self, progress: &Progress) -> Result<Report> {
        let brep = self.brep();
        let (edges, mesh) = rayon::join(|| brep.edges(), || Mesh::of(brep));
        let tree = mesh.tree();
        let (shell, shells) = edges.connected(brep.faces.len()).labels();

        let mut findings = Vec::new();
        let widths = Widths::new(&mesh, &tree, progress)?;
        check_edges(brep, &edges, &widths, &mut findings);
        check_vertices(brep, &edges, &mut findings);
        check_faces(brep, &mesh, collisions(&mesh, &tree, progress)?, &shell, 2.0 * self.resolution(), &mut findings);
        Ok(Report::new(self.clone(), findings, shells, widths.widest, HAIRLINE * self.bounds().diagonal()))
    }
}
