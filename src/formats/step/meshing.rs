//! Gives each face of a shell its triangles, or the reason why it has none.

use super::borders::{self, Fit};
use super::facets::{self, Outcome};
use super::kernel::{Edge, Import, TURN, Tessellated};
use super::records::{Id, Record, Records};
use super::rounds::Round;
use super::shells::Shell;
use crate::geometry::{Aabb, Triangle, Vec3, triangle};
use crate::{Progress, Result};
use std::collections::{BTreeMap, BTreeSet};

/// A shell is open if the area vectors of its faces leave this share of its area.
const OPEN: f64 = 0.002;

pub struct Meshed {
    pub triangles: Outcome,
    /// Whether its triangles do not end where its edges are, or lie on their wrong side.
    pub is_doubtful: bool,
}

/// A shell whose faces are read, and wait for the chord tolerance.
pub struct Prepared<'a> {
    file: &'a Records,
    pub shell: &'a Shell,
    pub imports: Vec<Import>,
    /// The faces that are polygons or cannot be read, and those that are a whole sphere or torus.
    done: BTreeMap<Id, Outcome>,
    whole: BTreeMap<Id, Round>,
}

fn has_edges(face: Record<'_>) -> bool {
    face.member_ids()
        .any(|id| !face.file().get(id).and_then(|bound| bound.reference(0)).is_some_and(|ring| ring.is("VERTEX_LOOP")))
}

fn turn_over(triangles: &mut [Triangle]) {
    triangles.iter_mut().for_each(|t| t.swap(1, 2));
}

fn fill(round: &Round, edges: &[Edge], chord: f64) -> Option<Vec<Triangle>> {
    round.fill(&borders::rings(edges), |radius| (8.0 * chord / radius).sqrt().min(TURN))
}

fn reversed(edges: &[Edge]) -> Vec<Edge> {
    let mut edges = edges.to_vec();
    edges.iter_mut().for_each(|edge| edge.points.reverse());
    edges
}

impl<'a> Prepared<'a> {
    pub fn new(file: &'a Records, shell: &'a Shell, progress: &Progress) -> Result<Self> {
        let mut prepared = Self { file, shell, imports: Vec::new(), done: BTreeMap::new(), whole: BTreeMap::new() };
        let mut curved = Vec::new();
        for id in shell.faces.iter().map(|face| face.id) {
            let Some(face) = file.get(id) else {
                prepared.done.insert(id, Err(format!("the file has no record #{id}")));
                continue;
            };
            if let Some(outcome) = facets::triangles(face, shell.units.length) {
                prepared.done.insert(id, outcome);
            } else if let Some(round) = Round::of_face(face, shell.units.length).filter(|_| !has_edges(face)) {
                prepared.whole.insert(id, round);
            } else {
                curved.push(id);
            }
        }
        prepared.import(curved, progress)?;
        Ok(prepared)
    }

    /// Reads the faces together, so that they agree along their edges. One that spoils that is found and left out.
    fn import(&mut self, mut ids: Vec<Id>, progress: &Progress) -> Result<()> {
        let read = |ids: &[Id]| Import::new(self.file, ids, self.shell.units);
        if ids.is_empty() {
            return Ok(());
        }
        if let Ok(import) = read(&ids) {
            self.imports.push(import);
            return Ok(());
        }
        let mut singles = Vec::new();
        for &id in &ids {
            progress.check()?;
            match read(&[id]) {
                Ok(single) => singles.push(single),
                Err(cause) => _ = self.done.insert(id, Err(cause)),
            }
        }
        ids.retain(|id| !self.done.contains_key(id));
        self.imports = read(&ids).map_or(singles, |import| vec![import]);
        Ok(())
    }

    /// The size of what is still to be tessellated.
    pub fn diagonal(&self) -> f64 {
        self.imports.iter().map(Import::diagonal).chain(self.whole.values().map(Round::diagonal)).fold(0.0, f64::max)
    }

    /// Checks the faces of one import, and meshes anew those on a sphere or torus that have come out wrong.
    fn checked(&self, ids: &[Id], faces: Vec<Tessellated>, chord: f64) -> Vec<Meshed> {
        let record = |id: Id| self.file.get(id);
        let turned = self.shell.faces.iter().filter_map(|face| Some((record(face.id)?, face.is_reversed)));
        let contradicted = borders::contradicted(turned);
        let rounds: Vec<_> = ids.iter().map(|&id| Round::of_face(record(id)?, self.shell.units.length)).collect();
        let fit = |face: &Tessellated| {
            face.triangles.as_ref().map_or(Fit::Astray, |own| borders::fit(own, &face.edges, chord))
        };
        let fits: Vec<Fit> = faces.iter().map(fit).collect();

        // Some programs write every loop backwards, which shows on the faces that have no complement.
        let count =
            |wanted: Fit| fits.iter().zip(&rounds).filter(|(fit, round)| **fit == wanted && round.is_none()).count();
        let is_backwards = count(Fit::Right) > count(Fit::Left);
        let mut once = BTreeSet::new();
        let uses = faces.iter().flat_map(|face| &face.edges).map(|edge| (edge.key, edge.is_reversed));
        let clashing: BTreeSet<u32> = uses.filter(|&used| !once.insert(used)).map(|used| used.0).collect();

        let mut meshed = Vec::new();
        for (k, Tessellated { mut triangles, edges }) in faces.into_iter().enumerate() {
            let is_trusted = !contradicted.contains(&ids[k]);
            // ogeom makes a band between two circles anew, and may take the other one.
            let is_remade = is_trusted && !edges.is_empty() && edges.iter().all(|edge| clashing.contains(&edge.key));
            let is_turned = is_backwards != (is_remade && rounds[k].is_some());
            let expected = if is_turned && !edges.is_empty() { Fit::Right } else { Fit::Left };
            let mut is_doubtful = fits[k] == Fit::Astray || (fits[k] != expected && is_trusted);
            if is_doubtful
                && (is_trusted || triangles.is_err())
                && let Some(round) = &rounds[k]
                && let Some(filled) = fill(round, &if is_turned { reversed(&edges) } else { edges }, chord)
            {
                triangles = Ok(filled);
                is_doubtful = false;
            }
            meshed.push(Meshed { triangles, is_doubtful });
        }
        meshed
    }

    /// Its faces in order, looking out of the material.
    pub fn mesh(mut self, chord: f64) -> Vec<Meshed> {
        let certain = |triangles: Outcome| Meshed { triangles, is_doubtful: false };
        let mut by_id: BTreeMap<Id, Meshed> = BTreeMap::new();
        by_id.extend(std::mem::take(&mut self.done).into_iter().map(|(id, outcome)| (id, certain(outcome))));
        for (&id, round) in &self.whole {
            by_id.insert(id, certain(fill(round, &[], chord).ok_or("it has no edges".into())));
        }
        for import in &self.imports {
            by_id.extend(import.ids.iter().copied().zip(self.checked(&import.ids, import.tessellate(chord), chord)));
        }
        let mut faces = Vec::new();
        for face in &self.shell.faces {
            let mut meshed = by_id.remove(&face.id).unwrap_or(certain(Ok(Vec::new())));
            meshed.triangles =
                meshed.triangles.and_then(|own| if own.is_empty() { Err("it has no area".into()) } else { Ok(own) });
            meshed.triangles.iter_mut().filter(|_| face.is_reversed).for_each(|own| turn_over(own));
            faces.push(meshed);
        }
        // A void is a cavity, whatever its flags say.
        let centre = Aabb::around(all_triangles(&faces).flatten()).centre();
        if self.shell.is_void && all_triangles(&faces).map(|t| triangle::cone_volume(t, &centre)).sum::<f64>() > 0.0 {
            faces.iter_mut().flat_map(|face| &mut face.triangles).for_each(|own| turn_over(own));
        }
        faces
    }
}

pub fn all_triangles(faces: &[Meshed]) -> impl Iterator<Item = &Triangle> {
    faces.iter().flat_map(|face| &face.triangles).flatten()
}

/// Whether the faces of a shell leave an opening, or are not all turned alike.
pub fn is_open(faces: &[Meshed]) -> bool {
    let opening: Vec3 = all_triangles(faces).map(triangle::area_vector).sum();
    opening.norm() > OPEN * all_triangles(faces).map(triangle::area).sum::<f64>()
}
