//! What the validity check found, and where.

use super::Model;
use crate::geometry::{Vec3, closest_on_segment, polygon, triangle};
use crate::table::{Table, Value};
use crate::text;
use rayon::prelude::*;
use std::fmt;
use std::sync::Arc;

/// A kind of finding of [`Model::check`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Flaw {
    /// An edge with one face.
    FreeEdge,
    /// An edge along which its faces' sides do not coincide.
    DetachedEdge,
    /// An edge with more than two faces.
    NonManifoldEdge,
    /// An edge along which both faces run the same way.
    MisorientedEdge,
    /// An edge with no face.
    LooseEdge,
    /// A vertex at the same point as an earlier one.
    DuplicateVertex,
    /// A vertex whose faces form more than one fan.
    NonManifoldVertex,
    /// A vertex with no face.
    LooseVertex,
    /// A face with the same corners as an earlier one.
    DuplicateFace,
    /// A face whose corners lie on one line.
    DegenerateFace,
    /// Two faces of one patch in one shell that touch or cross.
    SelfIntersection,
    /// Two faces of different patches or shells that touch or cross.
    Intersection,
}

/// Each flaw in the order of its declaration, with its name and the paper's conditions that it violates.
const FLAWS: [(Flaw, &str, &[u8]); 12] = [
    (Flaw::FreeEdge, "free edge", &[2, 3]),
    (Flaw::DetachedEdge, "detached edge", &[6]),
    (Flaw::NonManifoldEdge, "non-manifold edge", &[2, 3]),
    (Flaw::MisorientedEdge, "misoriented edge", &[4]),
    (Flaw::LooseEdge, "loose edge", &[2]),
    (Flaw::DuplicateVertex, "duplicate vertex", &[1]),
    (Flaw::NonManifoldVertex, "non-manifold vertex", &[3]),
    (Flaw::LooseVertex, "loose vertex", &[3]),
    (Flaw::DuplicateFace, "duplicate face", &[8]),
    (Flaw::DegenerateFace, "degenerate face", &[5]),
    (Flaw::SelfIntersection, "self-intersection", &[7]),
    (Flaw::Intersection, "intersection", &[8]),
];

impl Flaw {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        FLAWS[self as usize].1
    }

    /// The numbers of the paper's conditions that it violates.
    pub fn conditions(self) -> &'static [u8] {
        FLAWS[self as usize].2
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Place {
    Vertex(u32),
    Side(u32),
    Wire(u32),
    Face(u32),
    Faces(u32, u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Finding {
    pub flaw: Flaw,
    pub place: Place,
    /// The width of an opening, else the length of the edge or face.
    pub size: f32,
    /// Of two faces, whether they meet without passing through each other.
    pub only_touches: bool,
}

impl Finding {
    pub fn new(flaw: Flaw, place: Place, size: f64) -> Self {
        Self { flaw, place, size: size as f32, only_touches: false }
    }
}

/// The result of [`Model::check`]. It prints as a summary with the worst place of each kind.
#[derive(Clone)]
pub struct Report {
    model: Model,
    /// By kind, and the largest first.
    findings: Arc<Vec<Finding>>,
    shells: usize,
    widest: Option<(f64, Vec3)>,
    hairline: f64,
}

impl Report {
    pub(crate) fn new(
        model: Model,
        mut all: Vec<Finding>,
        shells: usize,
        widest: Option<(f64, Vec3)>,
        hairline: f64,
    ) -> Self {
        all.par_sort_by(|a, b| {
            a.flaw.cmp(&b.flaw).then(a.only_touches.cmp(&b.only_touches)).then(b.size.total_cmp(&a.size))
        });
        Self { model, findings: Arc::new(all), shells, widest, hairline }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    fn of(&self, flaw: Flaw) -> &[Finding] {
        let all = &self.findings;
        &all[all.partition_point(|found| found.flaw < flaw)..all.partition_point(|found| found.flaw <= flaw)]
    }

    /// Whether the model meets all eight conditions.
    pub fn is_valid(&self) -> bool {
        self.findings.is_empty()
    }

    /// The numbers of the conditions that it fails, in ascending order.
    pub fn violated(&self) -> Vec<u8> {
        let fails =
            |condition: &u8| FLAWS.iter().any(|(flaw, _, broken)| broken.contains(condition) && self.count(*flaw) > 0);
        (1..=8).filter(fails).collect()
    }

    /// How many findings there are of that kind.
    pub fn count(&self, flaw: Flaw) -> usize {
        self.of(flaw).len()
    }

    /// In how many of the intersections, of both kinds, the faces only touch, as where two parts meet.
    pub fn touching(&self) -> usize {
        self.findings.iter().filter(|found| found.only_touches).count()
    }

    /// How many free edges stand open by no more than round-off: 1e-5 of the model's diagonal.
    pub fn hairline_edges(&self) -> usize {
        self.of(Flaw::FreeEdge).iter().filter(|found| self.is_hairline(found)).count()
    }

    pub(crate) fn is_hairline(&self, found: &Finding) -> bool {
        found.flaw == Flaw::FreeEdge && f64::from(found.size) <= self.hairline
    }

    /// The number of parts that are connected by edges.
    pub fn shells(&self) -> usize {
        self.shells
    }

    /// An estimate of the widest opening: the gap across a crack, or the diameter of the circle within a hole.
    pub fn largest_gap(&self) -> f64 {
        self.widest.map_or(0.0, |(width, _)| width)
    }

    /// The vertex, the edge or the one or two faces of a finding, each as its corners.
    pub(crate) fn shapes(&self, finding: &Finding) -> Vec<Vec<Vec3>> {
        let brep = self.model.brep();
        let face = |f: u32| brep.triangle(f as usize).to_vec();
        match finding.place {
            Place::Vertex(v) => vec![vec![brep.points[v as usize]]],
            Place::Side(side) => vec![brep.side(side).to_vec()],
            Place::Wire(w) => vec![brep.wires[w as usize].map(|v| brep.points[v as usize]).to_vec()],
            Place::Face(f) => vec![face(f)],
            Place::Faces(a, b) => vec![face(a), face(b)],
        }
    }

    fn position(&self, finding: &Finding) -> Vec3 {
        let Place::Faces(a, b) = finding.place else { return polygon::middle(&self.shapes(finding)[0]) };
        // Long faces can meet far from their middles: look where a side of one passes the other's plane.
        let (s, t) = (self.model.triangle(a as usize), self.model.triangle(b as usize));
        let passes = [(s, t), (t, s)].into_iter().flat_map(|(s, t)| {
            let height = move |p: &Vec3| (p - t[0]).dot(&triangle::area_vector(&t));
            (0..3).map(move |k| {
                let (p, q) = (s[k], s[(k + 1) % 3]);
                let fraction = height(&p) / (height(&p) - height(&q));
                let flat = || closest_on_segment(&triangle::centroid(&t), &p, &q);
                let x = if fraction.is_finite() { p + (q - p) * fraction.clamp(0.0, 1.0) } else { flat() };
                (triangle::distance(&t, &x), x)
            })
        });
        passes.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(s[0], |(_, x)| x)
    }

    /// The largest `limit` findings of each kind, with their coordinates.
    pub fn places(&self, limit: usize) -> Table {
        let row = |found: &Finding| {
            let at = self.position(found);
            let face = match found.place {
                Place::Side(side) => Some(side as usize / 3),
                Place::Face(f) | Place::Faces(f, _) => Some(f as usize),
                Place::Vertex(_) | Place::Wire(_) => None,
            };
            let patch = face.map(|f| self.model.patches()[self.model.brep().faces[f].patch as usize].as_str());
            let (face, patch) = (face.map_or(Value::Empty, Value::from), patch.map_or(Value::Empty, Value::from));
            [found.flaw.name().into(), f64::from(found.size).into(), at.x.into(), at.y.into(), at.z.into(), face, patch]
        };
        let worst = FLAWS.iter().flat_map(|(flaw, ..)| self.of(*flaw).iter().take(limit));
        Table::of(["flaw", "size", "x", "y", "z", "face", "patch"], worst.map(row))
    }
}

fn listed(conditions: &[u8]) -> String {
    let numbers: Vec<String> = conditions.iter().map(u8::to_string).collect();
    format!("condition{} {}", if numbers.len() == 1 { "" } else { "s" }, numbers.join(", "))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = format!("{} in {}", text::count(self.model.faces(), "face"), text::count(self.shells, "shell"));
        if self.is_valid() {
            return write!(f, "valid: {size}");
        }
        write!(f, "flawed: {size}, against {}", listed(&self.violated()))?;
        for (flaw, name, conditions) in FLAWS {
            let Some(worst) = self.of(flaw).first() else { continue };
            let (count, at) = (text::count(self.count(flaw), name), text::point(&self.position(worst)));
            let which = if self.count(flaw) == 1 {
                ""
            } else if worst.size > 0.0 {
                "the worst "
            } else {
                "the first "
            };
            write!(f, "\n  {count} ({}), {which}at {at}", listed(conditions))?;
            match self.of(flaw).iter().filter(|found| found.only_touches).count() {
                0 => {}
                all if all == self.count(flaw) => write!(f, "\n    the faces only touch, as where parts meet")?,
                some => {
                    write!(f, "\n    in {some} the faces only touch, and in {} they cross", self.count(flaw) - some)?
                }
            }
            if flaw == Flaw::FreeEdge {
                let hairline = self.hairline_edges();
                write!(
                    f,
                    "\n    {hairline} along hairline cracks, {} at real gaps or holes",
                    self.count(flaw) - hairline
                )?;
            }
        }
        match self.widest {
            Some((width, at)) if width > self.hairline => {
                write!(f, "\n  the widest opening is about {} across, at {}", text::digits(width, 3), text::point(&at))
            }
            _ => write!(f, "\n  no opening is wider than a hairline"),
        }
    }
}
