//! Gives each face of a shell its triangles, or the reason why it has none.

use super::borders::{self, Fit};
use super::facets::{self, Outcome};
use super::kernel::{Edge, Import, TURN, Tessellated};
use super::records::{Id, Record, Records};
use super::rounds::Round;
use super::shells::Shell;
use crate::geometry::{Aabb, Triangle, Vec3, triangle};
use crate::{Progress, Result};
use std::collections::BTreeMap;

/// A shell is open if the area vectors of its faces leave this share of its area.
const OPEN: f64 = 0.002;

/// By default, a shell that lacks this share of its volume is meshed again, to lack half as much. A rod lacks up to 0.24 %.
const LACKING: f64 = 0.003;

/// The chord tolerance then shrinks to no less than this share, which takes up to 30 times the triangles.
const FINEST: f64 = 1.0 / 30.0;

/// So many faces, all with loops that run backwards, are a program's habit and no fault of one face.
const HABIT: usize = 3;

pub struct Meshed {
    pub triangles: Outcome,
    /// Whether its triangles do not end where its edges are, or lie on their wrong side.
    pub is_doubtful: bool,
    /// The volume that its triangles lack.
    sag: f64,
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

fn fill(round: &Round, edges: &[Edge], chord: f64) -> Option<Vec<Triangle>> {
    round.fill(&borders::rings(edges), |radius| (8.0 * chord / radius).sqrt().min(TURN))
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
            let is_free_form = |surface: Record<'_>| {
                surface.is("SURFACE_OF_REVOLUTION") || surface.parts().any(|part| part.0.contains("SPLINE"))
            };
            if let Some(outcome) = facets::triangles(face, shell.units.length) {
                prepared.done.insert(id, outcome);
            } else if has_edges(face) || face.reference(0).is_some_and(is_free_form) {
                curved.push(id);
            } else if let Some(round) = Round::of_face(face, shell.units) {
                prepared.whole.insert(id, round);
            } else {
                prepared.done.insert(id, Err("it has no edges".into()));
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

    /// Checks the faces of one import, and meshes anew the round ones that have come out wrong.
    fn checked(&self, import: &Import, chord: f64) -> Vec<Meshed> {
        let ids = &import.ids;
        let faces = import.tessellate(chord);
        let turned = self.shell.faces.iter().filter_map(|face| Some((self.file.get(face.id)?, face.is_reversed)));
        let contradicted = borders::contradicted(turned);
        let rounds: Vec<_> = ids.iter().map(|&id| Round::of_face(self.file.get(id)?, self.shell.units)).collect();
        let fits: Vec<Fit> = faces.iter().map(|face| fit(face, chord)).collect();

        // Files get the direction of loops wrong, and so does ogeom. Faces with no complement show the true one.
        let plain: Vec<usize> = (0..faces.len()).filter(|&k| rounds[k].is_none() && fits[k] != Fit::Astray).collect();
        let mut beside_plain = BTreeMap::new();
        for &k in &plain {
            beside_plain
                .extend(faces[k].edges.iter().map(|edge| (edge.key, edge.is_reversed != (fits[k] == Fit::Right))));
        }
        let is_habit = plain.len() >= HABIT && plain.iter().all(|&k| fits[k] == Fit::Right);

        let mut meshed = Vec::new();
        for (k, face) in faces.into_iter().enumerate() {
            let is_backwards = is_habit || contradicted.contains(&ids[k]);
            meshed.push(match &rounds[k] {
                Some(round) => {
                    let is_forwards = borders::runs_forwards(&face.edges, &beside_plain).unwrap_or(!is_backwards);
                    mended(face, fits[k], round, is_forwards, chord)
                }
                None => {
                    let is_explained = is_backwards || import.has_turned_loops();
                    let is_doubtful = fits[k] == Fit::Astray || (fits[k] == Fit::Right && !is_explained);
                    Meshed { triangles: face.triangles, is_doubtful, sag: face.sag }
                }
            });
        }
        meshed
    }

    /// Its faces in order, looking out of the material.
    pub fn mesh(&self, chord: f64) -> Vec<Meshed> {
        let certain = |triangles: Outcome| Meshed { triangles, is_doubtful: false, sag: 0.0 };
        let mut by_id: BTreeMap<Id, Meshed> =
            self.done.iter().map(|(&id, outcome)| (id, certain(outcome.clone()))).collect();
        for (&id, round) in &self.whole {
            by_id.insert(id, certain(fill(round, &[], chord).ok_or("it has no edges".into())));
        }
        for import in &self.imports {
            by_id.extend(import.ids.iter().copied().zip(self.checked(import, chord)));
        }
        let mut faces = Vec::new();
        for face in &self.shell.faces {
            let mut meshed = by_id.remove(&face.id).unwrap_or(certain(Ok(Vec::new())));
            if meshed.triangles.as_ref().is_ok_and(Vec::is_empty) {
                meshed.triangles = Err("it has no area".into());
            }
            if face.is_reversed {
                meshed.turn_over();
            }
            faces.push(meshed);
        }
        // A void is a cavity, whatever its flags say.
        if self.shell.is_void && volume(&faces) > 0.0 {
            faces.iter_mut().for_each(Meshed::turn_over);
        }
        faces
    }

    /// As `mesh`, with a finer chord if the shell is so shallow that it would lack much of its volume.
    pub fn mesh_to_its_volume(&self, chord: f64) -> Vec<Meshed> {
        let faces = self.mesh(chord);
        let lacking = (faces.iter().map(|face| face.sag).sum::<f64>() / volume(&faces)).abs();
        if self.shell.is_closed && lacking > LACKING && !is_open(&faces) {
            return self.mesh(chord * (LACKING / 2.0 / lacking).max(FINEST));
        }
        faces
    }
}

impl Meshed {
    fn turn_over(&mut self) {
        self.triangles.iter_mut().flatten().for_each(|t| t.swap(1, 2));
        self.sag = -self.sag;
    }
}

fn fit(face: &Tessellated, chord: f64) -> Fit {
    match &face.triangles {
        Ok(triangles) if !face.is_off_surface => borders::fit(triangles, &face.edges, chord),
        _ => Fit::Astray,
    }
}

/// A round face as it is, if it lies on the proper side of its edges, and else meshed anew.
fn mended(mut face: Tessellated, fit: Fit, round: &Round, is_forwards: bool, chord: f64) -> Meshed {
    let is_right = fit == if is_forwards || face.edges.is_empty() { Fit::Left } else { Fit::Right };
    if !is_forwards {
        face.edges.iter_mut().for_each(|edge| edge.points.reverse());
    }
    match (!is_right).then(|| fill(round, &face.edges, chord)).flatten() {
        Some(triangles) => Meshed { triangles: Ok(triangles), is_doubtful: false, sag: 0.0 },
        None => Meshed { triangles: face.triangles, is_doubtful: !is_right, sag: face.sag },
    }
}

fn volume(faces: &[Meshed]) -> f64 {
    let centre = Aabb::around(all_triangles(faces).flatten()).centre();
    all_triangles(faces).map(|t| triangle::cone_volume(t, &centre)).sum()
}

pub fn all_triangles(faces: &[Meshed]) -> impl Iterator<Item = &Triangle> {
    faces.iter().flat_map(|face| &face.triangles).flatten()
}

/// Whether the faces of a shell leave an opening, or are not all turned alike.
pub fn is_open(faces: &[Meshed]) -> bool {
    let opening: Vec3 = all_triangles(faces).map(triangle::area_vector).sum();
    opening.norm() > OPEN * all_triangles(faces).map(triangle::area).sum::<f64>()
}
