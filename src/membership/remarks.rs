//! What the making of a skin has had to guess, in words.

use super::extent;
use super::layers::Layers;
use super::loose::Role;
use super::nesting::Kind;
use super::sheet::{Sample, Sheet, Shell};
use crate::geometry::{Aabb, Bvh, Vec3, triangle};
use crate::model::Mesh;
use crate::text;

/// A chamber is shut in by others if they lie beyond this share of its walls.
const SHUT_IN: f64 = 0.98;

/// One with less than this share of the volume is a bubble between the layers of a flaw.
const BUBBLE: f64 = 0.01;

/// Faces that are left out may have bounded a part or a cavity if they could enclose this share of what the rest can.
const LOST: f64 = 0.01;

/// They are tried at so many points.
const SAMPLES: usize = 400;

pub fn nesting(mesh: &Mesh, shells: &[Shell], kinds: &[Kind]) -> Vec<String> {
    let mut notes = Vec::new();
    let readings = [
        (Kind::Cavity, "taken for a cavity; if it is solid, give `pmc` an `inside` seed in it"),
        (
            Kind::Nested,
            "taken for solid, since both face outwards; if it is a cavity, give `pmc` an `outside` seed in it",
        ),
    ];
    for (kind, reading) in readings {
        let mut found = shells.iter().zip(kinds).filter(|(_, own)| **own == kind).map(|(shell, _)| shell);
        if let Some(largest) = found.next() {
            let at = text::point(&largest.sheet.bounds(mesh).centre());
            notes.push(match found.count() {
                0 => format!("the shell around {at} lies within another and is {reading}"),
                more => format!("{} shells lie within others, the largest around {at}; each is {reading}", more + 1),
            });
        }
    }
    notes
}

pub fn strays(mesh: &Mesh, loose: &[Sheet], weights: &[f32]) -> Option<String> {
    let strays = || loose.iter().zip(weights).filter(|(_, weight)| **weight == 0.0).map(|(sheet, _)| sheet);
    let (_, largest) = strays().map(|sheet| (sheet.area(mesh), sheet)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!(
        "left out as copies, inner walls or scraps that bound nothing: {}, the largest piece around {}",
        text::count(strays().map(|sheet| sheet.0.len()).sum(), "face"),
        text::point(&largest.bounds(mesh).centre())
    ))
}

/// The warning of a chamber that is taken for solid, though it may be the air between parts that meet at their rims.
pub fn filled_chamber(mesh: &Mesh, shells: &[Shell], roles: &[Role], weights: &[f32]) -> Option<String> {
    let least = BUBBLE * shells.iter().map(|shell| shell.volume).sum::<f64>();
    let may_be_air = |shell: &&Shell| {
        let walls = shell.sheet.faces().filter(|&face| roles[face] == Role::Wall && weights[face] == 0.0);
        let shut_in: f64 = walls.map(|face| triangle::area(&mesh.triangle(face))).sum();
        // Between two solids, each has a face of its own.
        shut_in > 0.0
            && shut_in > SHUT_IN * shell.sheet.area(mesh)
            && shell.sheet.agreement(mesh).cancelled < shut_in / 2.0
    };
    let chamber = shells.iter().take_while(|shell| shell.volume >= least).find(may_be_air)?;
    Some(format!(
        "the chamber around {} is taken for solid, since the faces around it are not turned consistently; if it is \
         air, give `pmc` an `outside` seed in it",
        text::point(&chamber.sheet.bounds(mesh).centre())
    ))
}

/// The warning of faces that are left out, though they lie on no others and could enclose something.
pub fn lost_surface(mesh: &Mesh, tree: &Bvh, weights: &[f32], layers: &Layers) -> Option<String> {
    let counted = || (0..weights.len()).filter(|&face| weights[face] != 0.0).map(|face| mesh.triangle(face));
    let mut left_out: Vec<usize> =
        (0..weights.len()).filter(|&face| weights[face] == 0.0 && mesh.model_turn[face] != 0).collect();
    if left_out.is_empty() {
        return None;
    }
    // Debris lies apart from the body.
    let around = counted().fold(Aabb::EMPTY, |bounds, t| bounds.union(&Aabb::around(&t)));
    let nearby = around.grown(around.diagonal() / 2.0);
    left_out.retain(|&face| nearby.encloses(&Aabb::around(&mesh.triangle(face))));
    let left_out = Sheet(left_out.into_iter().map(|face| (face as u32, 1)).collect());

    let is_alone = |own: &Sample| {
        let distance = |face: usize| {
            if face == own.face { f64::INFINITY } else { triangle::distance(&mesh.triangle(face), &own.point) }
        };
        tree.nearest(&own.point, layers.reach_of_copy(own.face, around.diagonal()), distance).is_none()
    };
    let alone: Vec<Sample> = left_out.samples(mesh, SAMPLES).into_iter().filter(is_alone).collect();
    let area_of_sample = left_out.area(mesh) / SAMPLES as f64;
    let lost = extent::roundness(alone.iter().map(|own| own.normal * area_of_sample));
    (lost > LOST * extent::roundness(counted().map(|t| triangle::area_vector(&t)))).then(|| {
        let centre = alone.iter().map(|own| own.point).sum::<Vec3>() / alone.len() as f64;
        format!(
            "faces around {} with an area of about {} are left out, though they may bound a part or a cavity; look at a \
             `slice` there",
            text::point(&centre),
            text::digits(area_of_sample * alone.len() as f64, 2)
        )
    })
}
