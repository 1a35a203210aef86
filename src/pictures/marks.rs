//! What is drawn on a body beside its surface, and the marks of flaws.

use super::colours::{Colormap, Scale, mix};
use crate::cells::surface;
use crate::error::Result;
use crate::geometry::{self, Aabb, Triangle, Vec3, triangle};
use crate::membership::Pmc;
use crate::model::{Flaw, Report};
use crate::results::{Extreme, NamedField, Solution, Span};
use crate::{Progress, text};

/// How a label points at its place.
#[derive(Clone)]
pub enum Pointer {
    /// At one of some points of a surface, each with its normal: the one that is best seen.
    Leader(Vec<[Vec3; 2]>),
    /// With a unit vector that starts at a point, or ends there if it `pushes`. That of a moment has two heads.
    Arrow { at: Vec3, along: Vec3, pushes: bool, heads: usize },
    /// With a ring around a point, which a warp moves by a multiple of its `shift`.
    Ring { at: Vec3, shift: Vec3 },
}

/// Text that is drawn over all else, at the same size from any distance.
#[derive(Clone)]
pub struct Label {
    pub text: String,
    pub colour: [u8; 3],
    pub pointer: Pointer,
}

/// Points, lines and triangles of one colour and meaning.
#[derive(Default)]
pub struct Marks {
    pub name: String,
    pub colour: [u8; 3],
    pub points: Vec<Vec3>,
    pub lines: Vec<[Vec3; 2]>,
    pub triangles: Vec<Triangle>,
    pub label: Option<Label>,
    /// Whether its triangles are the surface itself, which all other marks lie on.
    pub is_surface: bool,
}

impl Marks {
    pub fn keep_within(&mut self, bounds: &Aabb) {
        self.points.retain(|p| bounds.contains(p));
        self.lines.retain(|line| bounds.encloses(&Aabb::around(line)));
        self.triangles.retain(|t| bounds.encloses(&Aabb::around(t)));
    }

    /// Divides its lines into parts no longer than `step`.
    pub fn divide_lines(&mut self, step: f64) {
        for [from, to] in std::mem::take(&mut self.lines) {
            let count = ((to - from).norm() / step).ceil();
            let at = |k: usize| from.lerp(&to, k as f64 / count);
            self.lines.extend((0..count as usize).map(|k| [at(k), at(k + 1)]));
        }
    }

    /// The colour of its triangles. Under arrows and a label it is paler, so that those stand out.
    pub fn fill(&self) -> [u8; 3] {
        if self.label.is_some() { mix(self.colour, [255; 3], 0.45) } else { self.colour }
    }
}

/// The colours of a model's faces from their front and from their back.
pub const SIDES: [[u8; 3]; 2] = [[205, 208, 212], [226, 178, 160]];
/// That of the face which a cut lays bare.
pub const CAP: [u8; 3] = [244, 214, 130];
/// Free edges are blue, as in the paper.
pub const FREE_EDGE: [u8; 3] = [0, 60, 255];
const HAIRLINE: [u8; 3] = [95, 165, 255];
pub const FILM: [u8; 3] = [235, 215, 255];
const RIM_OF_FILM: [u8; 3] = [150, 70, 220];
const WORST_FLAW: [u8; 3] = [150, 70, 220];
const EXTREME: [u8; 3] = [200, 0, 0];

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

/// A ring around the flaw that matters most.
pub fn of_worst_flaw(solution: &Solution, progress: &Progress) -> Result<Option<Label>> {
    Ok(solution.flaw_effects(progress)?.first().map(|worst| Label {
        text: format!("worst flaw: {} of the energy", text::percent(worst.effect)),
        colour: WORST_FLAW,
        pointer: Pointer::Ring { at: worst.at, shift: solution.shift_at(&worst.at) },
    }))
}

/// Rings around the greatest value of a field, the least if it has a sign, and the peak stress if that is another.
pub fn of_extremes(solution: &Solution, field: NamedField, span: &Span) -> Vec<Label> {
    /// A peak within this share of the maximum is that one.
    const SAME: f64 = 0.02;
    let scale = Scale::new(Colormap::Viridis, span.range, span.range);
    let ring =
        |text: String, at: Vec3, shift: Vec3| Label { text, colour: EXTREME, pointer: Pointer::Ring { at, shift } };
    let of = |word: &str, own: &Extreme| ring(format!("{word} {}", scale.in_words(own.value)), own.at, own.shift);
    let [least, greatest] = &span.extremes;
    let mut labels = vec![of("max", greatest)];
    labels.extend(field.is_signed().then(|| of("min", least)));
    if let Some(peak) = span.peak.filter(|peak| peak.von_mises < (1.0 - SAME) * greatest.value) {
        labels[0].text += ", singular";
        labels.push(ring(format!("peak {}", scale.in_words(peak.von_mises)), peak.at, solution.shift_at(&peak.at)));
    }
    labels
}
