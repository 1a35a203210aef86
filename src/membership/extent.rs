//! Where the body is. Debris must count for nothing: not for sizes, tolerances, sides or grids.

use super::sheet::Shell;
use crate::geometry::{Aabb, Bvh, Sets, Vec3, triangle};
use crate::model::{Mesh, Model};
use nalgebra::Matrix3;
use rayon::prelude::*;

/// A body apart from the rest is a speck if it has less than this share of the volume.
pub const SPECK: f64 = 0.01;

/// One within this share of the body's diagonal from it may be a pin or a foot, which `side` must not pass over.
const MEANT_TO_TOUCH: f64 = 0.005;

/// A box is cut into so many slices to find an empty stretch, which must take up the second number of them.
const SLICES: usize = 32;
const EMPTY_SLICES: usize = 12;

/// What lies beyond that stretch is debris if it has less than this share of the rest's roundness.
const SLIGHT: f64 = 0.05;
const ROUND_OFF: f64 = 1e-12;

/// Debris that widens a box by less than this share of its edges is left in it, as offset copies do.
const HARDLY_WIDER: f64 = 0.01;

/// A measure of the volume that some faces could enclose, from the areas that they turn to their three principal
/// directions. Flat scraps have none, however large.
pub fn roundness(area_vectors: impl Iterator<Item = Vec3>) -> f64 {
    let of_face = |area: Vec3| area * area.try_normalize(0.0).unwrap_or_default().transpose();
    let areas = area_vectors.map(of_face).sum::<Matrix3<f64>>().symmetric_eigenvalues();
    if areas.min() < ROUND_OFF * areas.max() { 0.0 } else { areas.product().sqrt() }
}

/// The faces on the body's side of a wide empty stretch along an axis, if only debris lies on the other.
fn nearer_half(model: &Model, faces: &[usize], bounds: &Aabb, axis: usize) -> Option<Vec<usize>> {
    let slice = |x: f64| (((x - bounds.low[axis]) / bounds.size()[axis] * SLICES as f64) as usize).min(SLICES - 1);
    let slices_of = |face: usize| {
        let own = Aabb::around(&model.triangle(face));
        slice(own.low[axis])..=slice(own.high[axis])
    };
    let occupied = faces.par_iter().map(|&face| slices_of(face).map(|k| 1u64 << k).sum()).reduce(|| 0u64, |a, b| a | b);
    let start = (1..SLICES - EMPTY_SLICES).find(|&k| (occupied >> k) & ((1 << EMPTY_SLICES) - 1) == 0)?;
    let (below, above): (Vec<usize>, Vec<usize>) = faces.iter().partition(|&&face| *slices_of(face).end() < start);
    let area_vector = |&face: &usize| triangle::area_vector(&model.triangle(face));
    let [of_below, of_above] = [&below, &above].map(|half| roundness(half.iter().map(area_vector)));
    let is_debris = of_below.min(of_above) < SLIGHT * of_below.max(of_above) && !below.is_empty() && !above.is_empty();
    is_debris.then_some(if of_below > of_above { below } else { above })
}

/// A first guess of the body's box, before anything is known of the inside: that of the model without what lies far off.
pub fn without_remote(model: &Model) -> Aabb {
    let around = |faces: &[usize]| {
        faces.par_iter().map(|&face| Aabb::around(&model.triangle(face))).reduce(|| Aabb::EMPTY, |a, b| a.union(&b))
    };
    let mut faces: Vec<usize> = (0..model.faces()).collect();
    let mut bounds = around(&faces);
    while let Some(nearer) = (0..3).find_map(|axis| nearer_half(model, &faces, &bounds, axis)) {
        bounds = around(&nearer);
        faces = nearer;
    }
    frame(&model.bounds(), &bounds, 0.0)
}

/// The box `around` a model if it is hardly wider than that of the `body`, beyond `slack`; or else the body's.
pub fn frame(around: &Aabb, body: &Aabb, slack: f64) -> Aabb {
    let allowed = (body.size() * HARDLY_WIDER).add_scalar(slack);
    let is_close = body.diagonal() == 0.0 || Aabb::new(body.low - allowed, body.high + allowed).encloses(around);
    if is_close { *around } else { *body }
}

/// The faces of specks, if any lies beyond the box of the rest. Faces that come within `contact` may be one body.
pub fn outlying_specks(mesh: &Mesh, tree: &Bvh, shells: &[Shell], weights: &[f32], contact: f64) -> Vec<u32> {
    let most = SPECK * shells.iter().map(|shell| shell.volume).sum::<f64>();
    let (large, small) = shells.split_at(shells.partition_point(|shell| shell.volume >= most));
    if large.is_empty() || small.is_empty() {
        return Vec::new();
    }
    let main = large.iter().fold(Aabb::EMPTY, |bounds, shell| bounds.union(&shell.sheet.bounds(mesh)));
    let contact = contact.max(MEANT_TO_TOUCH * main.diagonal());
    let boxes: Vec<Aabb> = small.iter().map(|shell| shell.sheet.bounds(mesh).grown(contact)).collect();
    if boxes.iter().all(|own| main.grown(contact).encloses(own)) {
        return Vec::new();
    }
    let mut is_small = vec![false; weights.len()];
    small.iter().flat_map(|shell| shell.sheet.faces()).for_each(|face| is_small[face] = true);

    let mut groups = Sets::new(small.len());
    let of_boxes = Bvh::new(boxes.len(), |k| boxes[k]);
    for (k, own) in boxes.iter().enumerate() {
        of_boxes.overlapping(own, |other| _ = groups.join(k, other));
    }
    let (labels, count) = groups.labels();
    let mut volumes = vec![0.0; count];
    for (k, own) in boxes.iter().enumerate() {
        let touches = |&face: &u32| {
            weights[face as usize] != 0.0
                && !is_small[face as usize]
                && triangle::meets_box(&mesh.triangle(face as usize), own)
        };
        let is_attached = main.encloses(own) || tree.within(own).iter().any(touches);
        volumes[labels[k] as usize] += if is_attached { f64::INFINITY } else { small[k].volume };
    }
    let specks = small.iter().zip(labels).filter(|(_, group)| volumes[*group as usize] < most);
    specks.flat_map(|(shell, _)| shell.sheet.faces()).map(|face| face as u32).collect()
}
