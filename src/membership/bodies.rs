//! The separate bodies of a model that names no parts: its shells, each with its cavities and the debris near it.

use super::level::Level;
use super::nesting::Kind;
use super::sheet::{self, Shell};
use super::{PmcOptions, Skin, making};
use crate::Progress;
use crate::error::{ErrorKind, Result};
use crate::geometry::{Aabb, Bvh, Sets, Vec3, triangle};
use crate::model::{Brep, Model, drift};
use rayon::prelude::*;

/// A shell with less than this share of the largest one's volume is a crumb.
const CRUMB: f64 = 1e-4;

/// A shell is a copy of another if their boxes differ by less than this share of each edge, and their volumes by less
/// than the second share. More, and a core would pass for a copy of its coating.
const SAME_BOX: f64 = 0.01;
const SAME_VOLUME: f64 = 0.02;

/// Operators that have moved points by more than this share of the diagonal may have made or parted bodies.
const MERE_FLAW: f64 = 0.02;

const NONE: u32 = u32::MAX;

/// The shells that are more than crumbs, the largest first. None if that leaves just one.
pub fn worth_keeping(shells: Vec<Shell>, kinds: &[Kind]) -> Vec<(Shell, Kind)> {
    let least = shells.first().map_or(0.0, |largest| CRUMB * largest.volume);
    let mut kept: Vec<(Shell, Kind)> = shells.into_iter().zip(kinds.iter().copied()).collect();
    kept.retain(|(shell, _)| shell.volume > least);
    if kept.iter().filter(|(_, kind)| *kind != Kind::Cavity).count() < 2 {
        kept.clear();
    }
    kept
}

fn is_copy(own: (&Aabb, f64), other: (&Aabb, f64)) -> bool {
    let apart = (own.0.low - other.0.low).abs().sup(&(own.0.high - other.0.high).abs());
    (apart - SAME_BOX * own.0.size()).max() <= 0.0 && (own.1 - other.1).abs() < SAME_VOLUME * own.1
}

/// For each of the skin's shells, the one that is its body: itself, its host or its original. None for bubbles and specks.
fn hosts(skin: &Skin) -> Vec<Option<usize>> {
    let mesh = &skin.mesh;
    let shells = &skin.shells;
    let boxes: Vec<Aabb> = shells.iter().map(|(shell, _)| shell.sheet.bounds(mesh)).collect();
    let tree = Bvh::new(boxes.len(), |k| boxes[k]);
    let mut is_speck = vec![false; mesh.faces.len()];
    skin.specks.iter().for_each(|&face| is_speck[face as usize] = true);

    let mut hosts: Vec<Option<usize>> = Vec::new();
    for (number, (shell, kind)) in shells.iter().enumerate() {
        let near = tree.within(&boxes[number]).into_iter().map(|other| other as usize);
        let mut larger: Vec<usize> = near.filter(|&other| other < number && hosts[other] == Some(other)).collect();
        let layer = shell.sheet.faces().map(|face| skin.layer(face)).fold(0.0, f64::max);
        let is_bubble = !skin.is_closed() && 2.0 * shell.volume < layer * shell.sheet.area(mesh);
        hosts.push(if is_bubble || shell.sheet.faces().all(|face| is_speck[face]) {
            None
        } else if *kind == Kind::Cavity {
            larger.retain(|&other| boxes[other].grown(layer).encloses(&boxes[number]));
            let sample = shell.sheet.samples(mesh, 1).pop();
            let holds = |p: &Vec3, other: usize| Level(shells[other].0.sheet.winding(mesh, p, None)).is_inside();
            let is_host = |&other: &usize| larger.len() == 1 || sample.iter().any(|own| holds(&own.point, other));
            larger.iter().copied().rfind(is_host)
        } else {
            let own = (&boxes[number], shell.volume);
            let is_original = |&other: &usize| is_copy(own, (&boxes[other], shells[other].0.volume));
            larger.into_iter().find(is_original).or(Some(number))
        });
    }
    hosts
}

/// A body that a face bounds, and the face's outward normal there.
#[derive(Clone, Copy)]
struct Claim {
    body: u32,
    normal: Vec3,
}

/// For each of the model's faces the shell of its body, or `NONE`. Bodies with only one face between them get `joined`.
fn claimed(model: &Model, skin: &Skin, hosts: &[Option<usize>], joined: &mut Sets) -> Vec<u32> {
    let mesh = &skin.mesh;
    let mut claims: Vec<[Option<Claim>; 2]> = vec![[None; 2]; model.faces()];
    for ((shell, _), host) in skin.shells.iter().zip(hosts) {
        let Some(body) = host.map(|host| host as u32) else { continue };
        for &(face, turn) in &shell.sheet.0 {
            let normal = triangle::area_vector(&sheet::turned(mesh, face as usize, turn < 0));
            let known = &mut claims[mesh.source[face as usize] as usize];
            known[usize::from(known[0].is_some_and(|first| first.body != body))] = Some(Claim { body, normal });
        }
    }
    let mut bodies = vec![NONE; model.faces()];
    let mut in_walls = Vec::new();
    for (face, &leader) in mesh.leader.iter().enumerate() {
        match claims[leader as usize] {
            [Some(only), None] => bodies[face] = only.body,
            [Some(_), Some(_)] => in_walls.push((leader, face)),
            _ => {}
        }
    }
    in_walls.sort_unstable();
    for doubles in in_walls.chunk_by(|a, b| a.0 == b.0) {
        let [Some(first), Some(second)] = claims[doubles[0].0 as usize] else { continue };
        for &(_, face) in doubles {
            let faces_out_of_first = triangle::area_vector(&model.triangle(face)).dot(&first.normal) > 0.0;
            bodies[face] = if faces_out_of_first { first.body } else { second.body };
        }
        let last = doubles[doubles.len() - 1].1;
        if doubles.len() == 1 {
            joined.join(first.body as usize, second.body as usize);
        } else if doubles.iter().all(|own| bodies[own.1] == bodies[last]) {
            // One of them is flipped, and each body needs its own.
            bodies[last] = if bodies[last] == first.body { second.body } else { first.body };
        }
    }
    bodies
}

/// The sets of faces that hang together in the model itself, if each of them is closed.
fn closed_shells(brep: &Brep) -> Option<(Vec<u32>, usize)> {
    let edges = brep.edges();
    let is_closed = brep.detached.is_empty() && edges.iter().all(|sides| sides.len() == 2);
    is_closed.then(|| edges.connected(brep.faces.len()).labels())
}

/// Gives all faces of each shell the body that most of its area has.
fn keep_whole(model: &Model, (shell_of, count): (Vec<u32>, usize), bodies: &mut [u32]) {
    let mut areas = std::collections::BTreeMap::new();
    for (face, &body) in bodies.iter().enumerate().filter(|(_, body)| **body != NONE) {
        *areas.entry((shell_of[face], body)).or_insert(0.0) += triangle::area(&model.triangle(face));
    }
    let mut best = vec![(0.0, NONE); count];
    for ((shell, body), area) in areas {
        if area > best[shell as usize].0 {
            best[shell as usize] = (area, body);
        }
    }
    for (body, shell) in bodies.iter_mut().zip(shell_of) {
        *body = best[shell as usize].1;
    }
}

fn with_nearest(model: &Model, bodies: Vec<u32>) -> Vec<u32> {
    if !bodies.contains(&NONE) {
        return bodies;
    }
    let known: Vec<usize> = (0..bodies.len()).filter(|&face| bodies[face] != NONE).collect();
    let tree = Bvh::new(known.len(), |k| Aabb::around(&model.triangle(known[k])));
    let body_of = |face: usize| {
        if bodies[face] != NONE {
            return bodies[face];
        }
        let middle = triangle::centroid(&model.triangle(face));
        let nearest = tree.nearest(&middle, f64::INFINITY, |k| triangle::distance(&model.triangle(known[k]), &middle));
        nearest.map_or(0, |(k, _)| bodies[known[k]])
    };
    (0..bodies.len()).into_par_iter().map(body_of).collect()
}

/// For each of the model's faces, a number that those of its body share.
fn by_shells(model: &Model, skin: &Skin) -> Vec<u32> {
    if skin.shells.is_empty() {
        return vec![0; model.faces()];
    }
    let mut joined = Sets::new(skin.shells.len());
    let mut bodies = claimed(model, skin, &hosts(skin), &mut joined);
    if let Some(shells) = closed_shells(model.brep()) {
        keep_whole(model, shells, &mut bodies);
    } else {
        bodies.iter_mut().filter(|body| **body != NONE).for_each(|body| *body = joined.find(*body as usize) as u32);
    }
    with_nearest(model, bodies)
}

/// As `by_shells`, for the surface as it was before the flaw operators. None if they have done more than flaw it.
fn before_flaws(model: &Model, skin: &Skin, progress: &Progress) -> Result<Option<Vec<u32>>> {
    let brep = model.brep();
    if brep.homes.is_empty() && brep.removed.is_empty() || drift(brep) > MERE_FLAW * skin.main.diagonal() {
        return Ok(None);
    }
    let homes = (0..model.faces()).map(|face| brep.home(face)).chain(brep.removed.iter().copied());
    let corners: Vec<Vec3> = homes.flatten().collect();
    let original = Model::new(Brep::welded(&corners, |_| 0, vec![String::new()], Default::default()));
    match making::skin(&original, &PmcOptions::default(), &progress.silenced()) {
        Ok(skin) => Ok(Some(by_shells(&original, &skin)[..model.faces()].to_vec())),
        Err(error) if error.kind() == ErrorKind::Geometry => Ok(None),
        Err(error) => Err(error),
    }
}

/// The body of each of the model's faces, and their number. They are in the order of their first faces.
pub fn find(model: &Model, skin: &Skin, progress: &Progress) -> Result<(Vec<u32>, usize)> {
    if !skin.has_parts && skin.shells.is_empty() {
        return Ok((vec![0; model.faces()], 1));
    }
    let mut bodies = before_flaws(model, skin, progress)?.unwrap_or_else(|| by_shells(model, skin));
    let mut numbers = rustc_hash::FxHashMap::default();
    for body in &mut bodies {
        let next = numbers.len() as u32;
        *body = *numbers.entry(*body).or_insert(next);
    }
    Ok((bodies, numbers.len()))
}
