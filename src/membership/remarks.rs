//! What the making of a skin has had to guess, in words.

use super::loose::Role;
use super::nesting::Kind;
use super::sheet::{Sheet, Shell};
use crate::geometry::triangle;
use crate::model::Mesh;
use crate::{Progress, text};

/// A chamber is shut in by others if they lie beyond this share of its walls.
const SHUT_IN: f64 = 0.98;

/// One with less than this share of the volume is a bubble between the layers of a flaw.
const BUBBLE: f64 = 0.01;

pub fn note_nesting(mesh: &Mesh, shells: &[Shell], kinds: &[Kind], progress: &Progress) {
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
            progress.note(&match found.count() {
                0 => format!("the shell around {at} lies within another and is {reading}"),
                more => format!("{} shells lie within others, the largest around {at}; each is {reading}", more + 1),
            });
        }
    }
}

pub fn note_strays(mesh: &Mesh, loose: &[Sheet], weights: &[f32], progress: &Progress) {
    let strays = || loose.iter().zip(weights).filter(|(_, weight)| **weight == 0.0).map(|(sheet, _)| sheet);
    if let Some((_, largest)) = strays().map(|sheet| (sheet.area(mesh), sheet)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        progress.note(&format!(
            "left out as copies, inner walls or scraps that bound nothing: {}, the largest piece around {}",
            text::count(strays().map(|sheet| sheet.0.len()).sum(), "face"),
            text::point(&largest.bounds(mesh).centre())
        ));
    }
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
