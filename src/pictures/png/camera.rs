//! A parallel projection.

use crate::geometry::{Aabb, Vec3};
use nalgebra::Matrix3;

/// Maps a point to samples: x to the right, y downwards, and z towards the eye.
pub struct Camera {
    /// Its rows are those three directions.
    pub axes: Matrix3<f64>,
    /// The samples to a unit of length.
    pub zoom: f64,
    origin: Vec3,
    shift: Vec3,
}

impl Camera {
    /// Looks from the direction `view` with z up, and fits the points into `window`.
    pub fn new(view: &Vec3, points: &[Vec3], [low, high]: [[f64; 2]; 2]) -> Self {
        let right = Vec3::z().cross(view).try_normalize(1e-9).unwrap_or_else(Vec3::x);
        let axes = Matrix3::from_rows(&[right.transpose(), right.cross(view).transpose(), view.transpose()]);
        let origin = points.first().copied().unwrap_or_default();
        let mut seen = Aabb::around(&[Vec3::zeros()]);
        for p in points {
            seen = seen.union(&Aabb::around(&[axes * (p - origin)]));
        }
        let zoom = ((high[0] - low[0]) / seen.size().x).min((high[1] - low[1]) / seen.size().y);
        let zoom = if zoom.is_finite() { zoom } else { 1.0 };
        let shift = Vec3::new(low[0] + high[0], low[1] + high[1], 0.0) / 2.0 - seen.centre() * zoom;
        Self { axes, zoom, origin, shift }
    }

    pub fn project(&self, p: &Vec3) -> Vec3 {
        self.axes * (p - self.origin) * self.zoom + self.shift
    }
}
