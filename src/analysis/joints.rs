//! The joints of a problem: the methods that state them, their table, and what a solve says of them.

use super::bonds::{Bond, Statement};
use super::options::SolveOptions;
use super::problem::Problem;
use crate::cells::{Quadrature, Structure, Tie};
use crate::geometry::Vec3;
use crate::selection::Selector;
use crate::table::{Table, Value};
use crate::{Progress, Result, text};
use std::collections::BTreeMap;

/// So many pairs of parts that nearly touch are named.
const MOST_NAMED: usize = 5;

/// All that joins two parts, whatever regions they have.
pub struct Link {
    pub parts: [usize; 2],
    pub area: f64,
    pub centroid: Vec3,
    pub gap: f64,
    pub kind: &'static str,
}

pub fn kind_of(tie: Tie) -> &'static str {
    match tie {
        Tie { is_free: true, .. } => "free",
        Tie { is_sliding: true, .. } => "sliding",
        Tie { resistance: 0.0, .. } => "bonded",
        _ => "resistive",
    }
}

/// In the order of the parts.
pub fn links(structure: &Structure) -> Vec<Link> {
    let mut links = BTreeMap::new();
    for joint in &structure.joints {
        let mut parts = structure.parts_of(joint);
        parts.sort_unstable();
        if parts[0] != parts[1] {
            let link = links.entry(parts).or_insert(Link {
                parts,
                area: 0.0,
                centroid: Vec3::zeros(),
                gap: 0.0,
                kind: kind_of(joint.tie),
            });
            link.area += joint.area;
            link.centroid = link.centroid.lerp(&joint.centroid, joint.area / link.area);
            link.gap = link.gap.max(joint.gap);
        }
    }
    links.into_values().collect()
}

/// How many joints of each kind there are. None unless there are several parts.
pub fn census(structure: &Structure) -> Option<String> {
    let parts = Some(structure.members.names.len()).filter(|&parts| parts > 1)?;
    let links = links(structure);
    let mut counts = BTreeMap::new();
    for link in &links {
        *counts.entry(link.kind).or_insert(0) += 1;
    }
    let made = links.len() - counts.get("free").unwrap_or(&0);
    let mut census = format!("{} between {}", text::count(made, "joint"), text::count(parts, "part"));
    let kinds: Vec<String> = counts.into_iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    if !kinds.is_empty() {
        census += &format!(": {}", kinds.join(", "));
    }
    let widest = links.iter().filter(|link| link.kind != "free").map(|link| link.gap).fold(0.0, f64::max);
    if widest > 0.0 {
        census += &format!("; the widest gap that is bridged is {}", text::digits(widest, 2));
    }
    Some(census)
}

/// The parts that nearly touch and have no joint, if there are any.
pub fn near_misses(structure: &Structure) -> Option<String> {
    let in_words = |&(parts, distance): &([usize; 2], f64)| {
        let [first, second] = parts.map(|part| &structure.members.names[part]);
        let how =
            if distance > 0.0 { format!("{} apart", text::digits(distance, 2)) } else { "a line or a point".into() };
        format!("`{first}` and `{second}` ({how})")
    };
    let mut named: Vec<String> = structure.near_misses.iter().take(MOST_NAMED).map(in_words).collect();
    let others = structure.near_misses.len() - named.len();
    named.extend((others > 0).then(|| format!("and {}", text::count(others, "other pair"))));
    (!named.is_empty()).then(|| format!("{}; `bond` with a `gap` joins them", named.join(", ")))
}

impl Problem {
    fn with_statement(&self, between: Option<[&Selector; 2]>, bond: Option<&Bond>) -> Result<Self> {
        let mut makeup = self.makeup.afresh();
        let bond = bond.map(|bond| bond.checked()).transpose()?;
        makeup.bonds.push(Statement { between: between.map(|pair| pair.map(Selector::clone)), bond });
        Ok(Self { makeup, ..self.clone() })
    }

    /// Says how all parts are joined, but for the pairs that [`bond`](Self::bond) or [`unbond`](Self::unbond) name.
    pub fn bond_all(&self, bond: &Bond) -> Result<Self> {
        self.with_statement(None, Some(bond))
    }

    /// Says how the parts that one selector picks are joined to those of another. It is an error if no two of them meet.
    pub fn bond(&self, first: &Selector, second: &Selector, bond: &Bond) -> Result<Self> {
        self.with_statement(Some([first, second]), Some(bond))
    }

    /// Leaves the parts that one selector picks free of those of another. They can then pass through each other.
    pub fn unbond(&self, first: &Selector, second: &Selector) -> Result<Self> {
        self.with_statement(Some([first, second]), None)
    }

    /// The same problem, whose solutions know its parts.
    pub(crate) fn by_parts(&self) -> Self {
        let mut problem = self.clone();
        problem.makeup.is_by_parts = true;
        problem
    }

    /// Its structure, if it has several parts.
    pub(crate) fn several_parts(&self, progress: &Progress) -> Result<Option<&Structure>> {
        if self.body.parts(progress)?.names.len() < 2 {
            return Ok(None);
        }
        Ok(Some(self.makeup.in_parts(&self.body, progress)?))
    }

    /// One row for each pair of parts that meet: their names `a` and `b`, the `area`, the widest `gap`, and the `kind`.
    ///
    /// That is `bonded`, `sliding`, `resistive` or `free`.
    pub fn joints(&self, progress: &Progress) -> Result<Table> {
        let mut rows = Vec::new();
        if let Some(structure) = self.several_parts(progress)? {
            for link in links(structure) {
                let [a, b] = link.parts.map(|part| Value::from(structure.members.names[part].as_str()));
                rows.push([a, b, link.area.into(), link.gap.into(), link.kind.into()]);
            }
        }
        Ok(Table::of(["a", "b", "area", "gap", "kind"], rows))
    }

    /// Says which joints a solve makes, and which it does not.
    pub(crate) fn note_joints(&self, options: &SolveOptions, progress: &Progress) -> Result<&Self> {
        let is_glued = options.quadrature == Quadrature::Octree;
        self.makeup.structure(&self.body, is_glued, progress)?;
        let Some(structure) = self.makeup.known_parts().filter(|_| !is_glued) else { return Ok(self) };
        let has_joints = structure.joints.iter().any(|joint| !joint.tie.is_free);
        if let Some(census) = census(structure).filter(|_| has_joints || self.body.has_named_parts()) {
            progress.note(&format!("made {census}"));
        }
        if let Some(pairs) = near_misses(structure) {
            progress.note(&format!("parts that nearly touch are left apart: {pairs}"));
        }
        Ok(self)
    }
}
