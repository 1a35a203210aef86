//! The grid that refinement starts from: along the body's own axes, with cells as long as its shape allows.

use super::grid::Grid;
use super::kinks::Kink;
use crate::geometry::{self, Axes, Vec3, triangle};
use crate::membership::{Pmc, Skin, Vote};
use crate::{Progress, Result};
use nalgebra::Matrix3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Normals that agree to one part in so many are one direction.
const BINS: f64 = 24.0;

/// So many of the directions with the most area are tried as axes.
const TRIED: usize = 8;

/// The model's own axes stay unless others cut this share fewer cells.
const GAIN: f64 = 0.01;

/// Cells are at most so many times as long as wide. Refinement keeps their shape, and ends are costly in longer ones.
const LONGEST: f64 = 6.0;

/// Cells are at least so many times as long as wide along the fillets and holes, if those all run one way.
const ALONG_HOLLOWS: f64 = 2.0;

/// A cell may be up to this power of two thicker than a flat body, so that splitting it adds no layers. In a thicker
/// one, the fictitious domain would stiffen the bending.
const MOST_DOUBLINGS: f64 = 3.0;

/// The faces that have about one normal, or its opposite.
#[derive(Clone, Copy, Default)]
struct Direction {
    /// The sum of their area vectors, and the longest of those.
    sum: Vec3,
    largest: Vec3,
}

fn counted(skin: &Skin) -> impl Iterator<Item = usize> {
    (0..skin.mesh.faces.len()).filter(|&face| skin.counts(face))
}

/// The directions of the surface, those with the most area first.
fn directions(skin: &Skin) -> Vec<Direction> {
    let mut bins = BTreeMap::<[i32; 3], Direction>::new();
    for face in counted(skin) {
        let area = triangle::area_vector(&skin.triangle(face));
        let Some(normal) = area.try_normalize(0.0) else { continue };
        let sign = normal[normal.iamax()].signum();
        let bin = bins.entry(normal.map(|c| (sign * c * BINS).round() as i32).into()).or_default();
        bin.sum += area * sign;
        if area.norm() > bin.largest.norm() {
            bin.largest = area;
        }
    }
    let mut directions: Vec<Direction> = bins.into_values().collect();
    directions.sort_by(|a, b| b.sum.norm().total_cmp(&a.sum.norm()));
    directions
}

/// The axes along which the surface cuts the fewest small cells.
fn best_axes(skin: &Skin) -> Axes {
    let directions = directions(skin);
    let cuts = |axes: &Axes| directions.iter().map(|own| axes.to_grid(&own.sum).lp_norm(1)).sum::<f64>();
    // One sound face has the exact normal; among flaws the mean is better.
    let normal_of = |own: &Direction| if skin.is_closed() { own.largest } else { own.sum }.normalize();
    let mut candidates: Vec<Vec3> = directions.iter().take(TRIED).map(normal_of).collect();
    // The axis of a round bar is the normal of little area, but stands out as the one that its normals avoid.
    let spread: Matrix3<f64> = directions.iter().map(|own| own.sum * own.sum.normalize().transpose()).sum();
    for principal in spread.normalize().symmetric_eigen().eigenvectors.column_iter() {
        let nearest = directions.iter().map(normal_of).find(|normal| normal.cross(&principal).norm() < GAIN);
        candidates.push(nearest.unwrap_or(principal.into()));
    }

    let mut best = Axes::default();
    let mut fewest = (1.0 - GAIN) * cuts(&best);
    for z in &candidates {
        let across = candidates.iter().copied().filter(|x| x.dot(z).abs() < 0.5);
        for x in across.chain([geometry::frame(z).0]) {
            let axes = Axes::new(z, &x);
            let own = cuts(&axes);
            if own < fewest {
                best = axes;
                // Round-off must not choose between equals.
                fewest = own * (1.0 - 1e-9);
            }
        }
    }
    best
}

/// For each axis, how much the fillets and holes turn along it: the sum of angle times length over their kinks.
fn hollows_along(skin: &Skin) -> Vec3 {
    let of_face = |face: usize| {
        let mut sum = Vec3::zeros();
        for kink in Kink::of_face(skin, face).filter(Kink::may_be_hollow) {
            let angle = if skin.is_closed() { kink.turn } else { kink.angle };
            let [from, to] = skin.ends(kink.side);
            sum += (to - from).normalize().map(|c| 1.0 - c * c) * (angle * (to - from).norm() / 2.0);
        }
        sum
    };
    let by_face: Vec<Vec3> = counted(skin).collect::<Vec<_>>().into_par_iter().map(of_face).collect();
    by_face.into_iter().sum()
}

/// The edges of a cell, in units of its width. `shadows` has the area that faces each axis.
fn proportions(skin: &Skin, shadows: &Vec3) -> Vec3 {
    let hollows = hollows_along(skin);
    // Less than a radian over half a wall's thickness is no feature.
    let is_plain = hollows.map(|turning| turning < skin.thickness() / 2.0);
    Vec3::from_fn(|axis, _| {
        if !is_plain[axis] {
            return 1.0;
        }
        let others = shadows[(axis + 1) % 3].min(shadows[(axis + 2) % 3]);
        let least = if is_plain.iter().all(|&plain| plain) { 1.0 } else { ALONG_HOLLOWS };
        (others / shadows[axis]).sqrt().clamp(least, LONGEST)
    })
}

/// The edges of cells in these `proportions` of which about `count` hold some of the body.
fn edges_for(count: f64, volume: f64, shadows: &Vec3, proportions: &Vec3) -> Vec3 {
    let mut width = (volume / count).cbrt();
    for _ in 0..40 {
        let sticking_out = shadows.dot(proportions) * width;
        width = ((volume + sticking_out) / (count * proportions.product())).cbrt();
    }
    proportions * width
}

/// A grid in which about `count` cells hold material. Only with `may_overhang` does it reach beyond a flat body.
pub fn fitted_grid(body: &Pmc, count: f64, may_overhang: bool, progress: &Progress) -> Result<Grid> {
    // The other votes hang on a tree along the model's axes.
    let axes = if body.vote_kind() == Vote::Robust { best_axes(body.skin(progress)?) } else { Axes::default() };
    let turned = body.along(&axes, progress)?;
    let skin = turned.skin(progress)?;
    let shadows: Vec3 = counted(skin).map(|face| triangle::area_vector(&skin.triangle(face)).abs() / 2.0).sum();
    let volume = skin.thickness() * skin.area() / 2.0;
    let proportions = proportions(skin, &shadows);
    let edges = edges_for(count, volume, &shadows, &proportions);

    let mut size = skin.bounds.size();
    let cells = [0, 1, 2].map(|axis| (size[axis] / edges[axis]).round().max(1.0) as usize);
    if may_overhang {
        for axis in 0..3 {
            size[axis] *= (edges.min() / size[axis]).log2().round().clamp(0.0, MOST_DOUBLINGS).exp2();
        }
    }
    Ok(Grid::new(skin.bounds.low, size, cells)?.along(axes).on(body.model()))
}
