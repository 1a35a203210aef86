//! Sorts the sheets of a surface into shells, which enclose a volume, and loose pieces, which do not.

use super::complexes;
use super::sheet::{self, Endings, Junction, Sheet, Shell};
use crate::geometry::{self, Sets, Vec3, triangle};
use crate::model::Mesh;
use rayon::iter::Either;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A sheet encloses something if its winding number on itself is above this. A box that lacks one of its six sides has
/// 0.3, and a bowl 0.25.
const ENCLOSING: f64 = 0.28;

/// It is taken at so many points, none of which counts for more than this: a fold nearby would outvote the rest.
const SAMPLES: usize = 16;
const MOST_OF_SAMPLE: f64 = 0.6;

/// A sheet whose area vectors leave more than this share of its area is open to one side.
const ONE_SIDED: f64 = 0.45;

/// The mean winding number on the sheet itself: ½ if it is closed and faces outwards, 0 if it is flat.
///
/// A sheet that is open to one side, or no thicker than its cracks, has none: among the layers of a few faces the
/// samples would be chance.
fn enclosure(mesh: &Mesh, sheet: &Sheet, crack_at: &(impl Fn(usize) -> f64 + Sync)) -> f64 {
    if sheet.0.len() < 3 {
        return 0.0;
    }
    let mut net = Vec3::zeros();
    let mut area = 0.0;
    let mut within_cracks = 0.0;
    for (face, t) in sheet.faces().zip(sheet.triangles(mesh)) {
        net += triangle::area_vector(&t);
        area += triangle::area(&t);
        within_cracks += triangle::area(&t) * crack_at(face) / 2.0;
    }
    if net.norm() > ONE_SIDED * area || sheet.volume(mesh).abs() < within_cracks {
        return 0.0;
    }
    let samples = sheet.samples(mesh, SAMPLES);
    let windings: Vec<f64> = samples.par_iter().map(|own| sheet.winding(mesh, &own.point, Some(own.face))).collect();
    windings.iter().map(|winding| winding.clamp(-MOST_OF_SAMPLE, MOST_OF_SAMPLE)).sum::<f64>() / SAMPLES as f64
}

/// Joins the walls that look at each other around a junction. Wall `2 s` is the front of sheet `s` and `2 s + 1` its back.
fn join_around(mesh: &Mesh, junction: &Junction, walls: &mut Sets) {
    let [a, b, _] = mesh.side_vertices(junction.ends[0].0);
    let from = mesh.points[a.min(b) as usize];
    let to = mesh.points[a.max(b) as usize];
    let (u, v) = geometry::frame(&(to - from).normalize());
    let mut spokes = Vec::new();
    for &(side, sheet, flow) in &junction.ends {
        let apex = mesh.points[mesh.side_vertices(side)[2] as usize] - from;
        // A side that runs along the axis has its front towards greater angles.
        spokes.push((libm::atan2(apex.dot(&v), apex.dot(&u)), 2 * sheet + usize::from(flow < 0)));
    }
    spokes.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (k, (_, ahead)) in spokes.iter().enumerate() {
        walls.join(*ahead, spokes[(k + 1) % spokes.len()].1 ^ 1);
    }
}

/// The walls around each space that several sheets enclose between them.
fn chambers(mesh: &Mesh, endings: &Endings) -> Vec<Vec<usize>> {
    let count = 2 * endings.ends.len();
    let mut walls = Sets::new(count);
    for junction in &endings.junctions {
        join_around(mesh, junction, &mut walls);
    }
    let mut chambers: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for wall in 0..count {
        let chamber = walls.find(wall);
        if chamber != walls.find(wall ^ 1) {
            chambers.entry(chamber).or_default().push(wall);
        }
    }
    chambers.into_values().filter(|walls| walls.len() > 1).collect()
}

/// The shells, largest first, and the loose sheets. `sets` are the oriented sheets of `mesh`.
///
/// Where sheets branch, each chamber between them becomes a shell. A wall between two then counts once in each
/// direction, and so not at all. With `hears_model`, a consistent orientation of the model may show that some are air.
pub fn find(
    mesh: &Mesh,
    sets: Sets,
    crack_at: impl Fn(usize) -> f64 + Sync,
    hears_model: bool,
) -> (Vec<Shell>, Vec<Sheet>) {
    let (sheets, of_face) = sheet::of_sets(sets);
    let endings = Endings::find(mesh, &of_face, sheets.len());

    let mut shells = Vec::new();
    let mut is_taken = vec![false; sheets.len()];
    for walls in chambers(mesh, &endings) {
        let facing_away = |&wall: &usize| {
            let sheet = sheets[wall / 2].clone();
            if wall % 2 == 0 { sheet.reversed().0 } else { sheet.0 }
        };
        let sheet = Sheet(walls.iter().flat_map(facing_away).collect());
        let volume = sheet.volume(mesh);
        let closed = walls.iter().all(|wall| !endings.is_holed[wall / 2]);
        if volume > 0.0 && (closed || enclosure(mesh, &sheet, &crack_at) > ENCLOSING) {
            walls.iter().for_each(|wall| is_taken[wall / 2] = true);
            shells.push(Shell { sheet, volume, closed });
        }
    }
    let complexes = if hears_model { complexes::find(mesh, &sheets, &endings) } else { Vec::new() };

    let rest = sheets.into_par_iter().enumerate().filter(|(number, _)| !is_taken[*number]);
    let (whole, mut loose): (Vec<Shell>, Vec<Sheet>) = rest.partition_map(|(number, sheet)| {
        let closed = !endings.ends[number];
        let facing = if closed { sheet.volume(mesh).signum() } else { enclosure(mesh, &sheet, &crack_at) };
        if facing.abs() < ENCLOSING {
            return Either::Right(sheet);
        }
        let sheet = if facing < 0.0 { sheet.reversed() } else { sheet };
        Either::Left(Shell { volume: sheet.volume(mesh), sheet, closed })
    });
    shells.extend(whole);
    complexes::overrule(mesh, complexes, &of_face, &mut shells, &mut loose);
    shells.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    (shells, loose)
}
