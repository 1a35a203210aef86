//! Cuts a polygon along the line at which a test of the point changes, found by sampling.

use super::regions::Parts;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Polygon, Vec3, polygon};
use crate::text;
use std::sync::atomic::{AtomicUsize, Ordering};

/// As shares of the model's diagonal: the widest polygon that is judged by its samples, and their spacing on its sides.
const WIDEST: f64 = 1.0 / 50.0;
const SPACING: f64 = 1.0 / 200.0;

/// A line counts as straight within this share of the diagonal. A corner is closed in on to within the second.
const STRAIGHT: f64 = 1e-5;
const NARROWEST: f64 = 2e-4;

/// Samples keep this share of their way to the middle from a side, on which the line may lie.
const INSET: f64 = 1e-5;

const HALVINGS: usize = 32;

/// A test that makes more cuts than this is noise, not a region.
const MOST_CUTS: usize = 1_000_000;

pub struct Tracer<'a> {
    test: &'a (dyn Fn(Vec3) -> Result<bool> + Send + Sync),
    /// The model's diagonal.
    size: f64,
    cuts: AtomicUsize,
}

/// Unlike `lerp`, it keeps a coordinate that both ends share, so that `p.z == 0` holds all over a face.
fn between(from: &Vec3, to: &Vec3, share: f64) -> Vec3 {
    from + (to - from) * share
}

impl<'a> Tracer<'a> {
    pub fn new(test: &'a (dyn Fn(Vec3) -> Result<bool> + Send + Sync), size: f64) -> Self {
        Self { test, size, cuts: AtomicUsize::new(0) }
    }

    /// The point at which the test changes between one that passes and one that does not.
    fn change_between(&self, mut passing: Vec3, mut failing: Vec3) -> Result<Vec3> {
        for _ in 0..HALVINGS {
            let middle = between(&passing, &failing, 0.5);
            *(if (self.test)(middle)? { &mut passing } else { &mut failing }) = middle;
        }
        Ok(passing)
    }

    /// The points all around a polygon, each with whether it passes.
    fn around(&self, polygon: &[Vec3], middle: &Vec3) -> Result<Vec<(Vec3, bool)>> {
        let mut samples = Vec::new();
        for (k, from) in polygon.iter().enumerate() {
            let to = &polygon[(k + 1) % polygon.len()];
            let count = ((to - from).norm() / (SPACING * self.size)).ceil();
            for step in 0..count as usize {
                let p = between(&between(from, to, step as f64 / count), middle, INSET);
                samples.push((p, (self.test)(p)?));
            }
        }
        Ok(samples)
    }

    /// A point of the line and the way to the side that fails, if the line crosses the polygon once, and straight.
    fn straight_line(&self, samples: &[(Vec3, bool)], normal: &Vec3) -> Result<Option<[Vec3; 2]>> {
        let next = |k: usize| samples[(k + 1) % samples.len()];
        let changes: Vec<usize> = (0..samples.len()).filter(|&k| samples[k].1 != next(k).1).collect();
        let [first, second] = changes[..] else { return Ok(None) };
        let [leaves, enters] = if samples[first].1 { [first, second] } else { [second, first] };
        let from = self.change_between(samples[leaves].0, next(leaves).0)?;
        let to = self.change_between(next(enters).0, samples[enters].0)?;
        let Some(failing) = (to - from).cross(normal).try_normalize(0.0) else { return Ok(None) };
        let middle = between(&from, &to, 0.5);
        let step = failing * (STRAIGHT * self.size);
        Ok(((self.test)(middle - step)? && !(self.test)(middle + step)?).then_some([from, failing]))
    }

    /// Sorts the parts of a polygon.
    pub fn cut(&self, whole: Polygon, parts: &mut Parts) -> Result<()> {
        let extent = Aabb::around(&whole);
        let width = extent.size().max();
        if width <= WIDEST * self.size {
            let middle = whole[0] + whole.iter().map(|p| p - whole[0]).sum::<Vec3>() / whole.len() as f64;
            let passes = (self.test)(middle)?;
            let samples = self.around(&whole, &middle)?;
            if samples.iter().all(|sample| sample.1 == passes) {
                parts.add(whole, passes);
                return Ok(());
            }
            if self.cuts.fetch_add(1, Ordering::Relaxed) > MOST_CUTS {
                let what = format!(
                    "the test of `matching` changes too often to be a region, as near {}",
                    text::point(&middle)
                );
                return Err(Error::too_large(what).with_help("describe the place with `in_box` or `face_at`"));
            }
            if let Some([on, failing]) = self.straight_line(&samples, &polygon::area_vector(&whole))? {
                let (inside, outside) = polygon::split(&whole, |p| (p - on).dot(&failing));
                parts.add(inside, true);
                parts.add(outside, false);
                return Ok(());
            }
            if width <= NARROWEST * self.size {
                parts.add(whole, passes);
                return Ok(());
            }
        }
        let axis = extent.size().imax();
        let mut own = Parts::default();
        // Off centre, so that no round number lies on the seam.
        let seam = extent.low[axis] + 0.4871 * width;
        for half in <[Polygon; 2]>::from(polygon::split(&whole, |p| p[axis] - seam)) {
            if half.len() >= 3 {
                self.cut(half, &mut own)?;
            }
        }
        if own.inside.is_empty() || own.outside.is_empty() {
            parts.add(whole, own.outside.is_empty());
        } else {
            parts.append(own);
        }
        Ok(())
    }
}
