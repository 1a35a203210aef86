//! All calls of ogeom's modeller: it reads some faces, and gives their triangles and edges.

use super::excerpt;
use super::facets::Outcome;
use super::records::{Id, Records};
use super::units::Units;
use crate::geometry::{Triangle, Vec3};
use ogeom_core::{OgeomResult, Tolerances};
use ogeom_geom::SurfaceGeometry;
use ogeom_io::StepImport;
use ogeom_mesh::{Deflection, EdgeChords};
use ogeom_topo::{Filter, Model, Orientation, Shape, ShapeType, Triangulation};
use std::panic::{self, AssertUnwindSafe};

/// The most that a curve turns along one segment, in radians. A circle then lacks 0.24 % of its area.
pub const TURN: f64 = 0.12;

/// Its remarks on what it has put right without changing a shape.
const HARMLESS: [&str; 4] =
    ["the edge was reversed", "the seam was moved", "a degenerate edge was laid", "loops were walked back"];

/// Its remarks on slack between vertices, edges and faces, which nearly every file has. Their size is reported apart.
const OF_SLACK: [&str; 4] = ["edge endpoints sit", "misses its vertex", "pcurve fit stopped", "the file's own slop"];
const KINDS_OF_SLACK: [&str; 3] = ["vertex-miss", "fit-short", "boundary-slop"];

/// An edge as a face runs along it.
#[derive(Clone)]
pub struct Edge {
    /// The same in both its faces.
    pub key: u32,
    pub is_reversed: bool,
    pub points: Vec<Vec3>,
}

pub struct Tessellated {
    pub triangles: Outcome,
    /// Without seams and poles.
    pub edges: Vec<Edge>,
}

/// Some faces that ogeom has read.
pub struct Import {
    pub ids: Vec<Id>,
    faces: Vec<Shape>,
    read: StepImport,
}

fn guarded<T>(work: impl FnOnce() -> OgeomResult<T>) -> Result<T, String> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| "its reader has hit a bug")?;
    outcome.map_err(|error| error.to_string())
}

fn triangles(mesh: &Triangulation) -> Vec<Triangle> {
    let corner = |vertex: u32| mesh.positions[vertex as usize];
    mesh.triangles.iter().map(|t| t.map(corner).map(|p| Vec3::new(p.x, p.y, p.z))).collect()
}

fn edges(model: &Model, face: &Shape, deflection: Deflection, chords: &EdgeChords) -> OgeomResult<Vec<Edge>> {
    let mut edges: Vec<Edge> = Vec::new();
    for wire in model.children_of(face)? {
        for edge in model.children_of(&wire)? {
            let key = edge.node().index();
            if let Some(seam) = edges.iter().position(|known| known.key == key) {
                edges.remove(seam);
                continue;
            }
            let chord = chords.get(&key).copied().unwrap_or(deflection.chord);
            let line = ogeom_mesh::polyline_of_edge(
                model,
                &edge,
                Deflection { chord, ..deflection },
                Tolerances::millimetres(),
            )?;
            let points: Vec<Vec3> = line.iter().map(|p| Vec3::new(p.x, p.y, p.z)).collect();
            if points.iter().any(|p| *p != points[0]) {
                edges.push(Edge { key, is_reversed: edge.orientation() == Orientation::Reversed, points });
            }
        }
    }
    Ok(edges)
}

/// The triangles of the whole surface of a face, if that is bounded.
fn whole_surface(model: &Model, face: &Shape, deflection: Deflection) -> Option<Vec<Triangle>> {
    let surface = model.geometry().surface(model.node(face)?.data().as_face()?.surface)?;
    let (SurfaceGeometry::BSpline(_) | SurfaceGeometry::Revolution(_)) = surface else { return None };
    let mut own = Model::new();
    let whole = ogeom_algo::make_natural_face(&mut own, surface.clone()).ok()?.shape.oriented(face.orientation());
    ogeom_mesh::triangulate_face(&own, &whole, deflection, Tolerances::millimetres()).ok().map(|mesh| triangles(&mesh))
}

impl Import {
    /// Reads all of the faces, or says why not.
    pub fn new(file: &Records, ids: &[Id], units: Units) -> Result<Self, String> {
        let read = guarded(|| ogeom_io::read_step(&excerpt::of_faces(file, ids, units), Tolerances::millimetres()))?;
        let shell = read.shells.first().ok_or("it has no surface")?;
        let faces = guarded(|| ogeom_topo::explore(read.document.model(), shell, Filter::OfType(ShapeType::Face)))?;
        if faces.len() != ids.len() {
            return Err(read.report.warnings.first().cloned().unwrap_or_default());
        }
        Ok(Self { ids: ids.to_vec(), faces, read })
    }

    pub fn diagonal(&self) -> f64 {
        let bounds =
            || ogeom_algo::shape_bounds(self.read.document.model(), &self.read.shells[0], Tolerances::millimetres());
        guarded(bounds).map_or(0.0, |bounds| bounds.diagonal())
    }

    /// Its remarks that are not known to be harmless.
    pub fn remarks(&self) -> impl Iterator<Item = &String> {
        let is_known = |remark: &str| HARMLESS.iter().chain(&OF_SLACK).any(|words| remark.contains(words));
        self.read.report.warnings.iter().filter(move |remark| !is_known(remark))
    }

    /// The widest slack between its vertices, edges and faces, and the record at which that is.
    pub fn slack(&self) -> Option<(f64, Id)> {
        let kinds = self.read.report.summary.iter().filter(|own| KINDS_OF_SLACK.contains(&own.kind));
        kinds.map(|own| (own.worst, own.exemplar)).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Each of its faces, within `chord` of its surface.
    pub fn tessellate(&self, chord: f64) -> Vec<Tessellated> {
        let model = self.read.document.model();
        let deflection = Deflection { chord, angular: TURN, ..Deflection::default() };
        let all = guarded(|| {
            let (meshes, chords) =
                ogeom_mesh::face_meshes_for(model, &self.read.shells[0], deflection, None, Tolerances::millimetres())?;
            let mut faces = Vec::new();
            for (face, mesh) in meshes {
                let edges = edges(model, &face, deflection, &chords)?;
                let mut outcome = mesh.map(|mesh| triangles(&mesh)).map_err(|error| error.to_string());
                if edges.is_empty() && !outcome.as_ref().is_ok_and(|triangles| !triangles.is_empty()) {
                    outcome = whole_surface(model, &face, deflection).ok_or("it has no edges".into());
                }
                faces.push(Tessellated { triangles: outcome, edges });
            }
            Ok(faces)
        });
        let failed = |cause: &String| Tessellated { triangles: Err(cause.clone()), edges: Vec::new() };
        all.unwrap_or_else(|cause| self.faces.iter().map(|_| failed(&cause)).collect())
    }
}
