//! Complexes: sheets that meet at junctions, as sound parts do once a file has welded their rims.
//!
//! Geometry alone takes each chamber between them for solid, the air in a housing too. But if the model turns the
//! sheets so that they cancel at every junction, they bound a body just as they are, and that is evidence.

use super::sheet::{Endings, Junction, Sample, Sheet, Shell};
use crate::geometry::Sets;
use crate::model::Mesh;
use rayon::prelude::*;

/// A sheet with less than this share of its complex's area may be a few flipped faces, and follows its neighbours.
const SMALL: f64 = 0.02;
const SWEEPS: usize = 3;

/// The sheets may fail to cancel along this share of the junctions, where cracks have taken one of them away.
const UNBALANCED: f64 = 0.25;

/// If this share of a sheet is turned against the rest, the way that most of it is turned is chance.
const MIXED: f64 = 0.4;

/// Two readings whose volumes differ by less than this share are the same.
const SAME_VOLUME: f64 = 1e-3;

/// The winding number on so many of the largest sheets is checked. It is ½ on the surface of a body, and -½ on that of
/// a part that is turned inside out.
const CHECKED: usize = 12;
const INSIDE_OUT: f64 = -0.25;
const LEAST_MEAN: f64 = 0.35;

pub struct Complex {
    sheets: Vec<usize>,
    /// Its sheets as the model turns them, without those that cancel.
    shell: Shell,
    /// A face and a point on each of the largest.
    probes: Vec<Sample>,
}

/// 1 or -1 for the way that the model turns most of a sheet; 0 if most of it is doubles that cancel.
fn model_sign(mesh: &Mesh, sheet: &Sheet) -> i32 {
    let own = sheet.agreement(mesh);
    if own.cancelled > own.with.max(own.against) {
        return 0;
    }
    if own.with >= own.against { 1 } else { -1 }
}

fn is_mixed(mesh: &Mesh, sheet: &Sheet) -> bool {
    let own = sheet.agreement(mesh);
    own.with.min(own.against) > MIXED * (own.with + own.against)
}

/// The length of junctions along which sheets with these `signs` do not cancel.
fn imbalance<'a>(junctions: impl IntoIterator<Item = &'a Junction>, signs: &[i32]) -> f64 {
    let net = |junction: &Junction| junction.ends.iter().map(|&(_, sheet, flow)| flow * signs[sheet]).sum::<i32>();
    junctions.into_iter().map(|junction| junction.length * f64::from(net(junction).abs())).sum()
}

/// Gives each of the `small` sheets the sign that cancels best with those around it.
fn settle(small: &[usize], junctions_of: &[Vec<&Junction>], signs: &mut [i32]) {
    for &sheet in small.iter().cycle().take(SWEEPS * small.len()) {
        let mut best = (imbalance(junctions_of[sheet].iter().copied(), signs), signs[sheet]);
        for sign in [-1, 0, 1] {
            signs[sheet] = sign;
            let own = imbalance(junctions_of[sheet].iter().copied(), signs);
            if own < best.0 * (1.0 - 1e-9) {
                best = (own, sign);
            }
        }
        signs[sheet] = best.1;
    }
}

/// The complexes that the model turns consistently.
pub fn find(mesh: &Mesh, sheets: &[Sheet], endings: &Endings) -> Vec<Complex> {
    if endings.junctions.is_empty() {
        return Vec::new();
    }
    let mut sets = Sets::new(sheets.len());
    let mut junctions_of = vec![Vec::new(); sheets.len()];
    for junction in &endings.junctions {
        for &(_, sheet, _) in &junction.ends {
            sets.join(sheet, junction.ends[0].1);
            junctions_of[sheet].push(junction);
        }
    }
    let (labels, count) = sets.labels();
    let mut members = vec![Vec::new(); count];
    let mut signs = vec![0; sheets.len()];
    let mut areas = vec![0.0; sheets.len()];
    for sheet in (0..sheets.len()).filter(|&sheet| !junctions_of[sheet].is_empty()) {
        members[labels[sheet] as usize].push(sheet);
        signs[sheet] = model_sign(mesh, &sheets[sheet]);
        areas[sheet] = sheets[sheet].area(mesh);
    }

    let mut complexes = Vec::new();
    for mut own in members.into_iter().filter(|own| !own.is_empty()) {
        own.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
        let area: f64 = own.iter().map(|&sheet| areas[sheet]).sum();
        let (large, small) = own.split_at(own.partition_point(|&sheet| areas[sheet] >= SMALL * area));
        if large.iter().any(|&sheet| signs[sheet] != 0 && is_mixed(mesh, &sheets[sheet])) {
            continue;
        }
        settle(small, &junctions_of, &mut signs);
        let junctions = || own.iter().flat_map(|&sheet| junctions_of[sheet].iter().copied());
        let left = imbalance(junctions(), &signs);
        if left > UNBALANCED * junctions().map(|junction| junction.length).sum::<f64>() {
            continue;
        }
        let counted = || own.iter().copied().filter(|&sheet| signs[sheet] != 0);
        let faces = |sheet: usize| {
            sheets[sheet].0.iter().map(|&(face, turn)| (face, turn * signs[sheet] as i8)).collect::<Vec<_>>()
        };
        let sheet = Sheet(counted().flat_map(faces).collect());
        let volume = sheet.volume(mesh);
        let closed = left == 0.0 && counted().all(|sheet| !endings.is_holed[sheet]);
        let shell = Shell { sheet: if volume < 0.0 { sheet.reversed() } else { sheet }, volume: volume.abs(), closed };
        let probes = counted().take(CHECKED).flat_map(|sheet| sheets[sheet].samples(mesh, 2)).collect();
        complexes.push(Complex { sheets: own, shell, probes });
    }
    complexes
}

impl Complex {
    /// Whether it bounds a body, with no part turned inside out.
    fn is_body(&self, mesh: &Mesh) -> bool {
        let on_sheet = |probe: &Sample| self.shell.sheet.winding(mesh, &probe.point, Some(probe.face));
        let windings: Vec<f64> = self.probes.par_iter().map(on_sheet).collect();
        let mean = windings.iter().sum::<f64>() / windings.len() as f64;
        mean > LEAST_MEAN && windings.iter().all(|&winding| winding > INSIDE_OUT)
    }
}

/// Puts each complex in the place of the shells and loose sheets that were made of it, if it reads another body.
///
/// One with holes must find air where those found material, or flaws would sway it to no gain.
pub fn overrule(
    mesh: &Mesh,
    complexes: Vec<Complex>,
    of_face: &[(u32, i8)],
    shells: &mut Vec<Shell>,
    loose: &mut Vec<Sheet>,
) {
    if complexes.is_empty() {
        return;
    }
    let mut complex_of = vec![None; of_face.len()];
    for (number, complex) in complexes.iter().enumerate() {
        complex.sheets.iter().for_each(|&sheet| complex_of[sheet] = Some(number));
    }
    let source_of = |sheet: &Sheet| complex_of[of_face[sheet.0[0].0 as usize].0 as usize];
    let mut volumes = vec![0.0; complexes.len()];
    for shell in shells.iter() {
        source_of(&shell.sheet).into_iter().for_each(|number| volumes[number] += shell.volume);
    }
    let mut has_loose = vec![false; complexes.len()];
    loose.iter().filter_map(source_of).for_each(|number| has_loose[number] = true);
    let overrules = |(number, complex): (usize, &Complex)| {
        let ratio = complex.shell.volume / volumes[number];
        let is_better = complex.shell.closed && (ratio > 1.0 + SAME_VOLUME || has_loose[number]);
        (ratio < 1.0 - SAME_VOLUME || is_better) && complex.is_body(mesh)
    };
    let is_heard: Vec<bool> = complexes.iter().enumerate().map(overrules).collect();
    let stays = |sheet: &Sheet| source_of(sheet).is_none_or(|number| !is_heard[number]);
    shells.retain(|shell| stays(&shell.sheet));
    loose.retain(stays);
    shells.extend(complexes.into_iter().zip(&is_heard).filter(|(_, is_heard)| **is_heard).map(|(own, _)| own.shell));
}
