//! Evens out the stress along round joints.
//!
//! No polynomial follows the kinks between their facets. What it misses there comes back as a traction that changes sign
//! from facet to facet, and shows in the stiffer side. A mean along the joint takes that out, and leaves the peak.

use super::sample::Sample;
use super::view::View;
use crate::analysis::Answer;
use crate::cells::faceting;
use crate::geometry::{Aabb, Bvh, triangle};
use crate::{Progress, Result};

/// The mean reaches over so many facets each way, but over no greater angle than the second. That lowers a peak as sharp
/// as a hole's by under 1 %.
const FACETS: f64 = 2.0;
const WIDEST_ANGLE: f64 = 0.15;

/// The first `samples` are those of the view's points. Only those that count are changed, or have a say.
pub fn along_joints(
    answer: &Answer,
    view: &View,
    samples: &mut [Sample],
    counts: impl Fn(&Sample) -> bool + Sync,
    progress: &Progress,
) -> Result<()> {
    let domain = answer.domain();
    let seams = &answer.on.layout.seams.all;
    if seams.is_empty() {
        return Ok(());
    }
    let mut is_joined = vec![false; domain.pieces.len()];
    for piece in seams.iter().flat_map(|seam| seam.pieces) {
        is_joined[piece] = true;
    }
    let count = view.states.len();
    let mut areas = vec![0.0; count];
    for corners in &view.surface.triangles {
        let area = triangle::area(&corners.map(|point| view.surface.points[point as usize]));
        corners.iter().for_each(|&point| areas[point as usize] += area);
    }
    let member_of = |point: usize| domain.pieces[samples[point].piece].member;
    let stage = progress.stage("evening out the joints", 2 * count);
    let found = stage.map(count, |point| {
        if !is_joined[samples[point].piece] || !counts(&samples[point]) {
            return Ok(None);
        }
        let facets = faceting::in_joint(domain, member_of(point), &samples[point].at)?;
        Ok(facets.map(|facets| (point, facets.width * FACETS.min(WIDEST_ANGLE / facets.angle))))
    })?;
    let on_joints: Vec<(usize, f64)> = found.into_iter().flatten().collect();
    let tree = Bvh::new(on_joints.len(), |k| Aabb::around(&[samples[on_joints[k].0].at]));
    let means = stage.map(on_joints.len(), |k| {
        let (point, radius) = on_joints[k];
        let at = samples[point].at;
        let mut sums = [[0.0; 2]; 2];
        let mut total = 0.0;
        tree.overlapping(&Aabb::new(at, at).grown(radius), |other| {
            let (other, _) = on_joints[other];
            if member_of(other) == member_of(point) {
                let weight =
                    areas[other] * (1.0 - (samples[other].at - at).norm_squared() / (radius * radius)).max(0.0);
                for (sum, reading) in sums.iter_mut().zip([samples[other].own, samples[other].other]) {
                    sum[0] += weight * reading.von_mises;
                    sum[1] += weight * reading.pressure;
                }
                total += weight;
            }
        });
        Ok((total > 0.0).then(|| (point, sums.map(|of_answer| of_answer.map(|sum| sum / total)))))
    })?;
    for (point, [own, other]) in means.into_iter().flatten() {
        let sample = &mut samples[point];
        [sample.own.von_mises, sample.own.pressure] = own;
        [sample.other.von_mises, sample.other.pressure] = other;
    }
    Ok(())
}
