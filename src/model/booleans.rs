//! Union, difference and intersection of valid models, through manifold-rust. Patches survive them.

use super::{Brep, Face, Flaw, Model};
use crate::error::{Error, Result};
use crate::geometry::{Vec3, triangle};
use crate::{Progress, text};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{self, MeshGL64, OpType};

const HELP: &str = "booleans need valid models: apply them before any flaw, or use `join`, which takes any model";

/// The model as the kernel takes it, with its faces numbered from `first_face`.
fn operand(model: &Model, which: &str, first_face: usize, progress: &Progress) -> Result<Manifold> {
    let brep = model.brep();
    // The kernel reports no error for an open operand: it leaves it out.
    if !brep.sound {
        let report = model.check(progress)?;
        let harmless = [Flaw::DuplicateVertex, Flaw::NonManifoldVertex, Flaw::DegenerateFace];
        if let Some(found) = report.findings().iter().find(|found| !harmless.contains(&found.flaw)) {
            let flaws = text::count(report.count(found.flaw), found.flaw.name());
            return Err(
                Error::geometry(format!("the {which} model is not a closed solid: it has {flaws}")).with_help(HELP)
            );
        }
    }
    let centre = model.bounds().centre();
    let inside_out = model.triangles().map(|t| triangle::area_vector(&t).dot(&(t[0] - centre))).sum::<f64>() < 0.0;
    let corners = |&Face { vertices: [a, b, c], .. }: &Face| if inside_out { [a, c, b] } else { [a, b, c] };
    let manifold = Manifold::from_mesh_gl64(&MeshGL64 {
        num_prop: 3,
        vert_properties: brep.points.iter().flatten().copied().collect(),
        tri_verts: brep.faces.iter().flat_map(corners).map(u64::from).collect(),
        face_id: (first_face as u64..).take(brep.faces.len()).collect(),
        ..MeshGL64::default()
    });
    if manifold.status() != types::Error::NoError || manifold.is_empty() {
        return Err(Error::geometry(format!("the {which} model is not a closed solid")).with_help(HELP));
    }
    Ok(manifold)
}

impl Model {
    fn boolean(&self, other: &Self, operation: OpType, progress: &Progress) -> Result<Self> {
        self.boolean_or_nothing(other, operation, progress)?.ok_or_else(|| {
            Error::geometry("nothing is left after this boolean")
                .with_help(format!("the first is a {self}; the second a {other}"))
        })
    }

    /// As `difference`, where nothing may be left.
    pub(crate) fn remainder(&self, other: &Self, progress: &Progress) -> Result<Option<Self>> {
        self.boolean_or_nothing(other, OpType::Subtract, progress)
    }

    fn boolean_or_nothing(&self, other: &Self, operation: OpType, progress: &Progress) -> Result<Option<Self>> {
        let first = operand(self, "first", 0, progress)?;
        let second = operand(other, "second", self.faces(), progress)?;
        let result = first.boolean(&second, operation);
        if result.status() != types::Error::NoError {
            return Err(Error::geometry(format!("the boolean failed ({:?})", result.status())).with_help(HELP));
        }
        if result.is_empty() {
            return Ok(None);
        }
        let mesh = result.get_mesh_gl64(-1);
        let mut both = Brep { patches: self.patches().to_vec(), ..Brep::default() };
        let others: Vec<u32> = other.patches().iter().map(|name| both.patch_index(name)).collect();
        let patch_of = |f: usize| match f.checked_sub(self.faces()) {
            None => self.brep().faces[f].patch,
            Some(f) => others[other.brep().faces[f].patch as usize],
        };
        let mut vertex: Vec<u32> = (0..mesh.num_vert() as u32).collect();
        mesh.merge_from_vert.iter().zip(&mesh.merge_to_vert).for_each(|(&from, &to)| vertex[from as usize] = to as u32);
        let face =
            |(v, &id): (&[u64], &u64)| Face::new([0, 1, 2].map(|k| vertex[v[k] as usize]), patch_of(id as usize));
        let faces = mesh.tri_verts.chunks_exact(3).zip(&mesh.face_id).map(face).collect();
        let points = (0..mesh.num_vert()).map(|v| Vec3::from(mesh.get_vert_pos(v))).collect();
        let groups = &self.brep().groups | &other.brep().groups;
        let files = &self.brep().files | &other.brep().files;
        super::sweeps::sound(Brep { files, ..Brep::new(points, faces, both.patches, groups) }).map(Some)
    }

    /// What lies in either model. Both must be valid.
    pub fn union(&self, other: &Self, progress: &Progress) -> Result<Self> {
        self.boolean(other, OpType::Add, progress)
    }

    /// What lies in this model and not in the other. Both must be valid.
    pub fn difference(&self, other: &Self, progress: &Progress) -> Result<Self> {
        self.boolean(other, OpType::Subtract, progress)
    }

    /// What lies in both models. Both must be valid.
    pub fn intersection(&self, other: &Self, progress: &Progress) -> Result<Self> {
        self.boolean(other, OpType::Intersect, progress)
    }
}
