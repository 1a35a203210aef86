//! All calls of ogeom's modeller: it reads some faces, and gives their triangles and edges.

use super::excerpt;
use super::facets::Outcome;
use super::records::{Id, Records};
use super::units::Units;
use crate::geometry::{Triangle, Vec3, triangle};
use ogeom_core::{OgeomResult, Tolerances};
use ogeom_geom::{Surface, SurfaceGeometry};
use ogeom_io::StepImport;
use ogeom_math::Point;
use ogeom_mesh::{Deflection, EdgeChords};
use ogeom_topo::{Filter, Model, Orientation, Shape, ShapeType, Triangulation};
use std::panic::{self, AssertUnwindSafe};

/// The most that a curve turns along one segment, in radians. A circle then lacks 0.24 % of its area.
pub const TURN: f64 = 0.12;

const TURNED_LOOPS: &str = "loops were walked back";

/// Its remarks on what it has put right without changing a shape.
const HARMLESS: [&str; 4] = ["the edge was reversed", "the seam was moved", "a degenerate edge was laid", TURNED_LOOPS];

/// Its remarks on slack between vertices, edges and faces, which nearly every file has. Their size is reported apart.
const OF_SLACK: [&str; 4] = ["edge endpoints sit", "misses its vertex", "pcurve fit stopped", "the file's own slop"];
const KINDS_OF_SLACK: [&str; 3] = ["vertex-miss", "fit-short", "boundary-slop"];

/// So many of a face's largest triangles are held against its surface, and may lie so many chord tolerances from it.
const TRIED: usize = 4;
const CHORDS_OFF: f64 = 10.0;

/// The search for the nearest point of a surface starts from a grid of so many points each way.
const SEARCH_GRID: usize = 16;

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
    /// Whether its triangles cut across where the surface bulges, as a lid does over the tip of a cone.
    pub is_off_surface: bool,
    /// The volume between the triangles and the surface; negative where that is hollow.
    pub sag: f64,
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
    mesh.triangles.iter().map(|t| t.map(corner).map(|p| vector(&p))).collect()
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
            let points: Vec<Vec3> = line.iter().map(vector).collect();
            if points.iter().any(|p| *p != points[0]) {
                edges.push(Edge { key, is_reversed: edge.orientation() == Orientation::Reversed, points });
            }
        }
    }
    Ok(edges)
}

fn vector(p: &Point) -> Vec3 {
    Vec3::new(p.x, p.y, p.z)
}

fn surface_of<'a>(model: &'a Model, face: &Shape) -> Option<&'a SurfaceGeometry> {
    model.geometry().surface(model.node(face)?.data().as_face()?.surface)
}

/// The middle of a side sags by an eighth of its length times the angle between the normals at its ends.
fn sag(mesh: &Triangulation) -> f64 {
    let normal = |vertex: u32| mesh.normals.get(vertex as usize).map_or(Vec3::zeros(), |n| Vec3::new(n.x, n.y, n.z));
    let mut volume = 0.0;
    for (vertices, t) in mesh.triangles.iter().zip(triangles(mesh)) {
        let of_side =
            |k: usize| (normal(vertices[k]) - normal(vertices[(k + 1) % 3])).dot(&(t[k] - t[(k + 1) % 3])) / 8.0;
        volume += triangle::area(&t) * (0..3).map(of_side).sum::<f64>() / 3.0;
    }
    volume
}

fn is_off_surface(surface: &SurfaceGeometry, triangles: &[Triangle], chord: f64) -> bool {
    // On free forms the search may miss the nearest point.
    let (SurfaceGeometry::Cone(_)
    | SurfaceGeometry::Cylinder(_)
    | SurfaceGeometry::Sphere(_)
    | SurfaceGeometry::Torus(_)) = surface
    else {
        return false;
    };
    let mut largest: Vec<&Triangle> = triangles.iter().collect();
    largest.sort_by(|a, b| triangle::area(b).total_cmp(&triangle::area(a)));
    largest.into_iter().take(TRIED).map(triangle::centroid).any(|p| {
        let nearest =
            ogeom_algo::project_on_surface(surface, Point::new(p.x, p.y, p.z), SEARCH_GRID, Tolerances::millimetres());
        nearest.is_ok_and(|nearest| nearest.distance > CHORDS_OFF * chord)
    })
}

/// The triangles of the whole surface of a face, facing outwards, if that is bounded.
fn whole_surface(surface: &SurfaceGeometry, deflection: Deflection) -> Option<Vec<Triangle>> {
    let (SurfaceGeometry::BSpline(_) | SurfaceGeometry::Revolution(_)) = surface else { return None };
    let mut model = Model::new();
    let whole = ogeom_algo::make_natural_face(&mut model, surface.clone()).ok()?.shape;
    let mesh = ogeom_mesh::triangulate_face(&model, &whole, deflection, Tolerances::millimetres()).ok()?;
    let mut triangles = triangles(&mesh);
    if let SurfaceGeometry::Revolution(_) = surface {
        // A profile that crosses the axis sweeps the surface twice, once from each side.
        let at = |turn: f64, along: f64| {
            surface.point_at(turn, along, Tolerances::millimetres()).map_or(Vec3::zeros(), |p| vector(&p))
        };
        let outwards = |t: &[u32; 3]| {
            let along =
                t.iter().filter_map(|&vertex| mesh.parameters.get(vertex as usize)).map(|own| own.1).sum::<f64>() / 3.0;
            at(0.0, along) - at(std::f64::consts::PI, along)
        };
        let side = mesh.triangles.iter().map(outwards).max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let mut is_kept = mesh.triangles.iter().map(|t| outwards(t).dot(&side) > 0.0);
        triangles.retain(|_| is_kept.next() == Some(true));
    }
    let apex = triangles.first()?[0];
    if triangles.iter().map(|t| triangle::cone_volume(t, &apex)).sum::<f64>() < 0.0 {
        triangles.iter_mut().for_each(|t| t.swap(1, 2));
    }
    Some(triangles)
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

    /// Whether it has reversed the loops of some faces, to have them agree with their neighbours.
    pub fn has_turned_loops(&self) -> bool {
        self.read.report.warnings.iter().any(|remark| remark.contains(TURNED_LOOPS))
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
                let surface = surface_of(model, &face);
                let sag = mesh.as_ref().map_or(0.0, sag);
                let mut outcome = mesh.map(|mesh| triangles(&mesh)).map_err(|error| error.to_string());
                if edges.is_empty() && !outcome.as_ref().is_ok_and(|triangles| !triangles.is_empty()) {
                    outcome =
                        surface.and_then(|surface| whole_surface(surface, deflection)).ok_or("it has no edges".into());
                }
                let is_off_surface = surface
                    .zip(outcome.as_ref().ok())
                    .is_some_and(|(surface, own)| is_off_surface(surface, own, chord));
                faces.push(Tessellated { triangles: outcome, edges, is_off_surface, sag });
            }
            Ok(faces)
        });
        let failed = |cause: &String| Tessellated {
            triangles: Err(cause.clone()),
            edges: Vec::new(),
            is_off_surface: false,
            sag: 0.0,
        };
        all.unwrap_or_else(|cause| self.faces.iter().map(|_| failed(&cause)).collect())
    }
}
