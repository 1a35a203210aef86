//! The parts of an assembly in their colours, and its joints.

use super::marks::Marks;
use crate::analysis::joints;
use crate::cells::Structure;
use crate::geometry::polygon;
use crate::membership::Pmc;
use crate::{Progress, Result, text};
use std::collections::BTreeMap;

/// Pale, so that supports, loads and flaws stand out, and none like the back of a face.
const COLOURS: [[u8; 3]; 10] = [
    [166, 196, 226],
    [240, 224, 160],
    [176, 216, 176],
    [204, 186, 222],
    [160, 214, 214],
    [240, 196, 220],
    [200, 204, 150],
    [190, 190, 196],
    [150, 166, 214],
    [216, 196, 164],
];

fn colour_of_joint(kind: &str) -> [u8; 3] {
    match kind {
        "bonded" => [20, 20, 20],
        "free" => [255, 255, 255],
        _ => [255, 110, 0],
    }
}

/// The name that the instances of one product share: `bolt` for `bolt 3`.
fn product(name: &str) -> &str {
    match name.rsplit_once(' ') {
        Some((stem, number)) if number.parse::<usize>().is_ok() => stem,
        _ => name,
    }
}

/// The faces of each part. Where there are more parts than colours, the instances of a product share one.
pub fn of_parts(body: &Pmc, progress: &Progress) -> Result<Vec<Marks>> {
    let parts = body.parts(progress)?;
    let shares = parts.names.len() > COLOURS.len() && parts.are_named;
    let mut all: Vec<Marks> = Vec::new();
    let mut place_of_name = BTreeMap::new();
    let mut places = Vec::new();
    for name in &parts.names {
        let name = if shares { product(name) } else { name };
        places.push(*place_of_name.entry(name).or_insert_with(|| {
            all.push(Marks {
                name: name.into(),
                colour: COLOURS[all.len() % COLOURS.len()],
                is_surface: true,
                ..Marks::default()
            });
            all.len() - 1
        }));
    }
    for (t, &part) in body.model().triangles().zip(&parts.of_face) {
        all[places[part as usize]].triangles.push(t);
    }
    Ok(all)
}

/// The outlines of the joints by their kind, and with `is_filled` their surfaces too.
pub fn of_joints(structure: &Structure, is_filled: bool) -> Result<Vec<Marks>> {
    let links = joints::links(structure);
    let mut by_kind = BTreeMap::new();
    for joint in &structure.joints {
        let [first, second] = structure.parts_of(joint);
        let kind = if first == second { "" } else { joints::kind_of(joint.tie) };
        let marks = by_kind.entry(kind).or_insert_with(|| match kind {
            "" => Marks { name: "border of a material".into(), colour: [90, 90, 160], ..Marks::default() },
            _ => {
                let count = links.iter().filter(|link| link.kind == kind).count();
                Marks {
                    name: text::count(count, &format!("{kind} joint")),
                    colour: colour_of_joint(kind),
                    ..Marks::default()
                }
            }
        });
        marks.lines.extend(structure.outline(joint)?);
        for facet in joint.facets(0).iter().filter(|_| is_filled) {
            marks.triangles.extend(polygon::fan(&facet.polygon));
        }
    }
    Ok(by_kind.into_values().collect())
}
