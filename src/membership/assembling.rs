//! The skin of an assembly: the skins of its parts side by side, with nothing welded.

use super::composition::{Composition, Recipe, Union};
use super::layers::Layers;
use super::members::{Member, Members};
use super::skin::{self, Skin};
use super::{Film, Pmc, making};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Aabb, polygon, triangle};
use crate::model::{Edges, Mesh, Model, drift};
use crate::{Progress, text};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// So many remarks on parts are given in full. The same flaw in every bolt would bury all else.
const MOST_REMARKS: usize = 6;

/// What the parts say of themselves, each remark with the part's name.
#[derive(Default)]
struct Remarks {
    notes: Vec<String>,
    warnings: Vec<String>,
    lost_space: Option<String>,
}

impl Remarks {
    fn hear(&mut self, member: &Member) {
        let own = &member.skin;
        let named = |remark: &String| member.named(remark);
        self.notes.extend(own.notes.iter().map(named));
        self.warnings.extend(own.warnings().iter().map(named));
        if self.lost_space.is_none() {
            self.lost_space = own.lost_space.as_ref().map(named);
        }
    }

    fn lose(&mut self, name: &str) {
        let warning = format!("part `{name}` encloses nothing, and is left out");
        self.lost_space.get_or_insert_with(|| warning.clone());
        self.warnings.push(warning);
    }
}

fn shortened(mut remarks: Vec<String>, kind: &str) -> Vec<String> {
    if remarks.len() > MOST_REMARKS + 1 {
        let more = remarks.drain(MOST_REMARKS..).count();
        remarks.push(format!("other parts have {}; `model.part(name)` looks at one", text::count(more, kind)));
    }
    remarks
}

/// `faces` has, for each member, the model's face for each of its own.
fn side_by_side(members: &[Member], faces: &[&[u32]], model: &Model) -> Mesh {
    let mut points = Vec::new();
    let mut corners = Vec::new();
    let mut source = Vec::new();
    let mut model_turn = Vec::new();
    let mut leader: Vec<u32> = (0..model.faces() as u32).collect();
    for (member, in_model) in members.iter().zip(faces) {
        let own = &member.skin.mesh;
        let first = points.len() as u32;
        points.extend(&own.points);
        corners.extend(own.faces.iter().map(|vertices| vertices.map(|vertex| first + vertex)));
        source.extend(own.source.iter().map(|&face| in_model[face as usize]));
        model_turn.extend(&own.model_turn);
        for (&face, &own_leader) in in_model.iter().zip(&own.leader) {
            leader[face as usize] = in_model[own_leader as usize];
        }
    }
    let edges = Edges::new(corners.len(), points.len(), |face| corners[face]);
    Mesh { points, faces: corners, source, model_turn, leader, edges }
}

/// A member's film as one of the whole, without what other parts hide. It keeps its rim, so that none is bridged.
fn film_in_whole(film: &Film, members: &Members, own: usize) -> Film {
    let member = &members.all[own];
    let layer = member.skin.layer(film.rim[0] as usize / 3);
    let mut triangles = Vec::new();
    for t in &film.triangles {
        for piece in members.unhidden(own, polygon::from_triangle(t), &triangle::normal(t), layer) {
            triangles.extend(polygon::fan(&piece));
        }
    }
    let rim = film.rim.iter().map(|side| 3 * member.first + side).collect();
    Film { triangles, rim, ..*film }
}

/// Gives the whole what its members know of their flaws.
fn take_over(whole: &mut Skin, members: &Members, faces: &[&[u32]]) {
    for (number, member) in members.all.iter().enumerate() {
        let own = &member.skin;
        if !own.gaps.is_empty() {
            whole.gaps.resize(whole.weights.len(), 0.0);
            whole.gaps[member.first as usize..][..own.gaps.len()].copy_from_slice(&own.gaps);
        }
        for mut hole in own.holes.iter().copied() {
            hole.face += member.first as usize;
            whole.holes.push(hole);
        }
        whole.films.extend(own.films.iter().map(|film| film_in_whole(film, members, number)));
        whole.cancelled.extend(own.cancelled.iter().map(|&face| faces[number][face as usize]));
    }
    whole.holes.sort_by(|a, b| b.width.total_cmp(&a.width));
}

fn united(all: Vec<Member>, faces: &[&[u32]], remarks: Remarks, model: &Model) -> Skin {
    let mesh = side_by_side(&all, faces, model);
    let mut weights = Vec::new();
    let mut specks = Vec::new();
    for member in &all {
        weights.extend(&member.skin.weights);
        specks.extend(member.skin.specks.iter().map(|face| member.first + face));
    }
    let skins: Vec<Arc<Skin>> = all.iter().map(|member| member.skin.clone()).collect();
    let around = skins.iter().fold(Aabb::EMPTY, |bounds, own| bounds.union(&own.main));
    let contact = skins.iter().map(|own| own.contact).fold(2.0 * model.framed(around).resolution(), f64::max);
    let layers = Layers::side_by_side(skins.iter().map(|own| (&own.layers, own.weights.len())), contact);
    let [bounds, main] = skin::frames(&mesh, &weights, &specks, &model.bounds(), 2.0 * layers.typical);
    let (open_sides, across) = skin::connections(&mesh, &weights);
    let members = Arc::new(Members::new(all, contact, shortened(remarks.warnings, "more warning")));
    let mut whole = Skin {
        tree: mesh.tree(),
        mesh,
        bounds,
        main,
        weights,
        open_sides,
        across,
        winding: None,
        step: making::step_within(&main),
        contact,
        layers,
        gaps: Vec::new(),
        // A wider opening is a hole in every part, and has its film.
        widest_gap: skins.iter().map(|own| own.widest_gap).fold(0.0, f64::max),
        holes: Vec::new(),
        films: Vec::new(),
        of_films: None,
        specks,
        cancelled: FxHashSet::default(),
        has_parts: true,
        shells: Arc::default(),
        notes: shortened(remarks.notes, "more note"),
        members: Some(members.clone()),
        lost_space: remarks.lost_space,
        exposures: Vec::new(),
        composition: Some(Composition::new(Recipe::Union(Union::new(skins)))),
    };
    take_over(&mut whole, &members, faces);
    whole.renew();
    whole
}

/// The union of two parts or more. One that encloses nothing is left out.
pub fn skin(whole: &Pmc, progress: &Progress) -> Result<Skin> {
    let parts = whole.parts(progress)?;
    let count = parts.names.len();
    let quiet = progress.silenced();
    let seeding = whole.seeding(&quiet)?;
    let skins = progress.stage("reading the parts", count).map(count, |part| {
        let body = whole.part_body(part, &quiet)?;
        match body.shared_skin(&quiet) {
            Ok(skin) => Ok(Some((skin.clone(), drift(body.model().brep())))),
            Err(error) if error.kind() == ErrorKind::Geometry => Ok(None),
            Err(error) => Err(error),
        }
    })?;

    let mut members = Vec::new();
    let mut faces: Vec<&[u32]> = Vec::new();
    let mut first = 0;
    let mut remarks = Remarks::default();
    let mut cancelled: Vec<u32> = Vec::new();
    for (part, skin) in skins.into_iter().enumerate() {
        match skin {
            Some((skin, drift)) => {
                let member = Member::new(&parts.names[part], skin, first, drift);
                first += member.skin.weights.len() as u32;
                remarks.hear(&member);
                faces.push(&parts.faces[part]);
                members.push(member);
            }
            None if seeding.options[part].outside.is_empty() => remarks.lose(&parts.names[part]),
            None => cancelled.extend(&parts.faces[part]),
        }
    }
    if members.is_empty() {
        return Err(Error::geometry("the model encloses nothing: no point is inside any of its parts")
            .with_help("each part needs a surface all around it; `join` makes one body of several surfaces"));
    }
    let mut skin = united(members, &faces, remarks, whole.model());
    skin.cancelled.extend(cancelled);
    Ok(skin)
}
