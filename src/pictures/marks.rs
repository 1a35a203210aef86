//! What is drawn on a model: its flaws by kind, or a problem's supports and loads.

use crate::analysis::{self, Problem};
use crate::cells::{Facet, surface};
use crate::error::Result;
use crate::geometry::{self, Aabb, Triangle, Vec3, polygon, triangle};
use crate::membership::Pmc;
use crate::model::{Flaw, Report};
use crate::physics::Role;
use crate::results::Solution;
use crate::{Progress, text};

/// Points, lines and triangles of one colour and meaning.
#[derive(Default)]
pub struct Marks {
    pub name: String,
    pub colour: [u8; 3],
    pub points: Vec<Vec3>,
    pub lines: Vec<[Vec3; 2]>,
    pub triangles: Vec<Triangle>,
    /// Whether its triangles are the surface itself, which all other marks lie on.
    pub is_surface: bool,
}

impl Marks {
    pub fn keep_within(&mut self, bounds: &Aabb) {
        self.points.retain(|p| bounds.contains(p));
        self.lines.retain(|line| bounds.encloses(&Aabb::around(line)));
        self.triangles.retain(|t| bounds.encloses(&Aabb::around(t)));
    }
}

/// The colours of a model's faces from their front and from their back.
pub const SIDES: [[u8; 3]; 2] = [[205, 208, 212], [226, 178, 160]];
/// Free edges are blue, as in the paper.
pub const FREE_EDGE: [u8; 3] = [0, 60, 255];
const HAIRLINE: [u8; 3] = [95, 165, 255];
pub const FILM: [u8; 3] = [235, 215, 255];
const RIM_OF_FILM: [u8; 3] = [150, 70, 220];
const WORST_FLAW: [u8; 3] = [255, 0, 255];
const SUPPORTS: [[u8; 3]; 3] = [[30, 150, 110], [40, 120, 200], [120, 170, 40]];
const LOADS: [[u8; 3]; 3] = [[225, 60, 50], [240, 150, 20], [190, 70, 190]];

fn colour(flaw: Flaw) -> [u8; 3] {
    match flaw {
        Flaw::FreeEdge => FREE_EDGE,
        Flaw::DetachedEdge => [0, 170, 170],
        Flaw::NonManifoldEdge => [200, 0, 200],
        Flaw::MisorientedEdge => [255, 120, 0],
        Flaw::LooseEdge | Flaw::LooseVertex => [110, 70, 20],
        Flaw::DuplicateVertex => [70, 70, 70],
        Flaw::NonManifoldVertex => [120, 0, 160],
        Flaw::DuplicateFace => [90, 200, 90],
        Flaw::DegenerateFace => [0, 110, 40],
        Flaw::SelfIntersection => [250, 205, 40],
        Flaw::Intersection => [235, 70, 70],
    }
}

pub fn of_flaws(report: &Report) -> Vec<Marks> {
    let kinds = report.findings().chunk_by(|a, b| (a.flaw, report.is_hairline(a)) == (b.flaw, report.is_hairline(b)));
    let marks = kinds.map(|found| {
        let (flaw, is_hairline) = (found[0].flaw, report.is_hairline(&found[0]));
        let mut marks = Marks {
            name: text::count(found.len(), if is_hairline { "hairline edge" } else { flaw.name() }),
            colour: if is_hairline { HAIRLINE } else { colour(flaw) },
            ..Marks::default()
        };
        // A face can cross many others.
        let mut seen = rustc_hash::FxHashSet::default();
        for corners in found.iter().flat_map(|found| report.shapes(found)) {
            match corners[..] {
                [p] => marks.points.push(p),
                [p, q] => marks.lines.push([p, q]),
                [a, b, c] if triangle::area(&[a, b, c]) == 0.0 => marks.lines.extend([[a, b], [b, c]]),
                [a, b, c] if seen.insert([a, b, c].map(|p| geometry::point_key(&p))) => marks.triangles.push([a, b, c]),
                _ => {}
            }
        }
        marks
    });
    marks.collect()
}

/// The films that close the body's holes: filled, or just their rims where a result is drawn on them.
pub fn of_films(body: &Pmc, is_filled: bool) -> Option<Marks> {
    let triangles = surface::films(body, &Progress::default()).ok().filter(|films| !films.is_empty())?;
    let name = "guessed surface in a hole".to_string();
    if is_filled {
        return Some(Marks { name, colour: FILM, triangles, ..Marks::default() });
    }
    let sides = || triangles.iter().flat_map(|t| [0, 1, 2].map(|k| [t[k], t[(k + 1) % 3]]));
    let known: rustc_hash::FxHashSet<_> = sides().map(|ends| ends.map(|p| geometry::point_key(&p))).collect();
    let lines = sides().filter(|[from, to]| !known.contains(&[to, from].map(geometry::point_key))).collect();
    Some(Marks { name, colour: RIM_OF_FILM, lines, ..Marks::default() })
}

/// A cross at the flaw that matters most.
pub fn of_worst_flaw(solution: &Solution, progress: &Progress) -> Result<Option<Marks>> {
    let arm = 0.03 * solution.answer.domain().bounds.diagonal();
    Ok(solution.flaw_effects(progress)?.first().map(|worst| Marks {
        name: format!("the worst flaw, which could change the energy by {}", text::percent(worst.effect)),
        colour: WORST_FLAW,
        points: vec![worst.at],
        lines: (0..3).map(|axis| [-arm, arm].map(|way| worst.at + Vec3::ith(axis, way))).collect(),
        ..Marks::default()
    }))
}

/// Arrows at places spread over the facets, the longest of them `length`. Each stands outside the body.
fn arrows(facets: &[Facet], length: f64, load: impl Fn(&Vec3, &Vec3) -> Result<Vec3>) -> Result<Vec<[Vec3; 2]>> {
    const COUNT: usize = 24;
    let pieces = facets.iter().flat_map(|facet| polygon::fan(&facet.polygon).map(|t| (t, facet.normal)));
    let (share, mut area, mut loads) = (facets.iter().map(Facet::area).sum::<f64>() / COUNT as f64, 0.0, Vec::new());
    for (t, normal) in pieces {
        area += triangle::area(&t);
        while loads.len() < COUNT && area > (loads.len() as f64 + 0.5) * share {
            let p = triangle::point_at(&t, geometry::evenly_spread(loads.len()));
            loads.push((p, normal, load(&p, &normal)?));
        }
    }
    let longest = loads.iter().map(|load| load.2.norm()).fold(0.0, f64::max);
    let mut lines = Vec::new();
    for (p, normal, load) in loads.into_iter().filter(|load| load.2.norm() > 0.05 * longest) {
        let shaft = load * (length / longest);
        let tip = if shaft.dot(&normal) < 0.0 { p } else { p + shaft };
        let (u, v) = geometry::frame(&shaft.normalize());
        lines.push([tip - shaft, tip]);
        lines.extend([u, v, -u, -v].map(|side| [tip - shaft * 0.25 + side * 0.08 * shaft.norm(), tip]));
    }
    Ok(lines)
}

pub fn of_conditions(problem: &Problem, progress: &Progress) -> Result<Vec<Marks>> {
    let length = 0.08 * problem.body.core_or_all(progress)?.bounds().diagonal();
    let mut counts = [0, 0];
    let mut all = Vec::new();
    for condition in &problem.conditions {
        let facets = condition.facets(&problem.body, progress)?;
        let term = analysis::fitted(condition, facets, &progress.silenced())?;
        let lines = arrows(facets, length, |p, normal| term.arrow(p, normal))?;
        let kind = usize::from(condition.term.role() == Role::Load);
        all.push(Marks {
            name: format!("{} on {}", condition.name, condition.on),
            colour: [SUPPORTS, LOADS][kind][counts[kind] % 3],
            lines,
            triangles: facets.iter().flat_map(|facet| polygon::fan(&facet.polygon)).collect(),
            ..Marks::default()
        });
        counts[kind] += 1;
    }
    Ok(all)
}
