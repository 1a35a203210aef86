//! The shells and faces that the items of a representation hold.

use super::records::{Id, Record};
use super::units::Units;
use std::collections::BTreeSet;

const SOLIDS: [&str; 3] = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"];
const SURFACE_MODELS: [&str; 2] = ["SHELL_BASED_SURFACE_MODEL", "FACE_BASED_SURFACE_MODEL"];
const SHELLS: [&str; 5] =
    ["CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET", "TESSELLATED_SOLID", "TESSELLATED_SHELL"];
const FACES: [&str; 5] = ["ADVANCED_FACE", "FACE_SURFACE", "FACE", "TRIANGULATED_FACE", "COMPLEX_TRIANGULATED_FACE"];
const SURFACE_SETS: [&str; 2] = ["TRIANGULATED_SURFACE_SET", "COMPLEX_TRIANGULATED_SURFACE_SET"];

/// How the kinds of items end that have no area, or only serve to construct.
const MARKS: [&str; 17] = [
    "PLACEMENT",
    "PLACEMENT_2D",
    "PLACEMENT_3D",
    "OPERATOR_3D",
    "POINT",
    "DIRECTION",
    "LINE",
    "CIRCLE",
    "ELLIPSE",
    "CURVE",
    "CURVE_WITH_KNOTS",
    "CURVE_SET",
    "EDGE",
    "WIREFRAME_MODEL",
    "PLANE",
    "_REPRESENTATION_ITEM",
    "STYLED_ITEM",
];

/// What the kinds of annotations have in their names.
const ANNOTATIONS: [&str; 4] = ["ANNOTATION", "CALLOUT", "TEXT", "SYMBOL"];

/// A face or shell is turned round by no more records than this, or else by itself.
const MOST_TURNS: usize = 8;

#[derive(Clone, Copy)]
pub struct Face {
    pub id: Id,
    pub is_reversed: bool,
}

pub struct Shell {
    pub faces: Vec<Face>,
    pub is_closed: bool,
    pub is_void: bool,
    pub units: Units,
}

pub fn is_face(record: Record<'_>) -> bool {
    record.is_any(&FACES)
}

/// Whether it is a solid or a surface model, of a kind that is read or not.
pub fn is_body(record: Record<'_>) -> bool {
    record.is_any(&SOLIDS) || record.is_any(&SURFACE_MODELS) || record.kind_ends_with("_SOLID")
}

/// Whether an item is known to add nothing to a shape.
pub fn is_mark(item: Record<'_>) -> bool {
    let is_plain_mark = |own: Record<'_>| MARKS.iter().any(|end| own.kind_ends_with(end));
    let is_annotation = item.parts().any(|part| ANNOTATIONS.iter().any(|word| part.0.contains(word)));
    is_annotation || is_plain_mark(item) || (item.is("GEOMETRIC_SET") && item.members().all(is_plain_mark))
}

/// What an oriented face or shell stands for, and whether it is turned round.
fn unoriented(mut record: Record<'_>) -> (Record<'_>, bool) {
    let mut is_reversed = false;
    for _ in 0..MOST_TURNS {
        let is_oriented = record.is_any(&["ORIENTED_FACE", "ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL"]);
        let Some(base) = record.reference(0).filter(|_| is_oriented) else { break };
        is_reversed ^= record.is_reversed();
        record = base;
    }
    (record, is_reversed)
}

fn shell(record: Record<'_>, is_void: bool, units: Units) -> Option<Shell> {
    let (shell, is_turned) = unoriented(record);
    let mut faces = Vec::new();
    let mut seen = BTreeSet::new();
    for id in shell.member_ids() {
        let member = shell.file().get(id).map(unoriented);
        // A tessellated solid lists its edges and vertices too. A face that the file lacks is kept, to be named.
        if member.is_some_and(|(own, _)| {
            own.is_any(&["TESSELLATED_EDGE", "TESSELLATED_CONNECTING_EDGE", "TESSELLATED_VERTEX"])
        }) {
            continue;
        }
        let (id, is_reversed) = member.map_or((id, false), |(own, is_reversed)| (own.id, is_reversed));
        if seen.insert(id) {
            faces.push(Face { id, is_reversed: is_reversed != is_turned });
        }
    }
    let is_closed = shell.is_any(&["CLOSED_SHELL", "TESSELLATED_SOLID"]);
    (shell.is_any(&SHELLS) && !faces.is_empty()).then_some(Shell { faces, is_closed, is_void, units })
}

/// The shells of an item. None if it is of another kind, or one of them is not in the file.
pub fn of_item(item: Record<'_>, units: Units) -> Option<Vec<Shell>> {
    let listed = |is_void: bool| item.member_ids().map(move |id| shell(item.file().get(id)?, is_void, units));
    if item.is_any(&SOLIDS) {
        return std::iter::once(shell(item.reference(0)?, false, units)).chain(listed(true)).collect();
    }
    if item.is_any(&SURFACE_MODELS) {
        return listed(false).collect();
    }
    let (face, is_reversed) = unoriented(item);
    if is_face(face) || face.is_any(&SURFACE_SETS) {
        let faces = vec![Face { id: face.id, is_reversed }];
        return Some(vec![Shell { faces, is_closed: false, is_void: false, units }]);
    }
    shell(item, false, units).map(|shell| vec![shell])
}

/// Whether an item is the tessellation of exact faces that the file has too.
pub fn is_twin(item: Record<'_>) -> bool {
    let has_link = |own: Record<'_>| {
        own.values()
            .filter_map(|value| own.follow(value))
            .any(|link| is_face(link) || is_body(link) || link.is_any(&SHELLS))
    };
    item.is_any(&["TESSELLATED_SOLID", "TESSELLATED_SHELL"]) && (has_link(item) || item.members().all(has_link))
}
