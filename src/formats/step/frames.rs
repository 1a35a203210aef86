//! Placements and transformations, with the axes that ISO 10303-42 gives to those that leave them out.

use super::records::Record;
use crate::geometry::Vec3;
use nalgebra::{Matrix3, Matrix4};

/// A direction that leans less than this from the z axis cannot give the x axis.
const PARALLEL: f64 = 1e-9;

fn direction(record: Option<Record<'_>>) -> Option<Vec3> {
    record?.vector()?.try_normalize(0.0)
}

/// The x axis that is nearest to the wanted one, or else to the world's x axis, or else to its y axis.
fn x_axis(z: &Vec3, wanted: Option<Vec3>) -> Vec3 {
    let mut candidates = wanted.into_iter().chain([Vec3::x(), Vec3::y()]);
    candidates.find_map(|own| (own - z * own.dot(z)).try_normalize(PARALLEL)).unwrap_or(Vec3::x())
}

/// The x and z axes of an `AXIS2_PLACEMENT_3D`.
pub fn axes(placement: Record<'_>) -> [Vec3; 2] {
    let z = direction(placement.reference_at(2)).unwrap_or(Vec3::z());
    [x_axis(&z, direction(placement.reference_at(3))), z]
}

fn affine(linear: Matrix3<f64>, origin: Vec3) -> Matrix4<f64> {
    linear.to_homogeneous().append_translation(&origin)
}

fn operator(record: Record<'_>, unit: f64) -> Option<Matrix4<f64>> {
    // Programs disagree on how many names come first.
    let first = record.values().count().checked_sub(5)?;
    let [wanted_x, wanted_y, wanted_z] = [0, 1, 4].map(|place| direction(record.reference_at(first + place)));
    let z = wanted_z.unwrap_or(Vec3::z());
    let x = x_axis(&z, wanted_x);
    let is_mirror = wanted_y.is_some_and(|y| y.dot(&z.cross(&x)) < 0.0);
    let y = if is_mirror { x.cross(&z) } else { z.cross(&x) };
    let scale = Some(record.numbers().next().unwrap_or(1.0)).filter(|scale| scale.is_normal())?;
    Some(affine(Matrix3::from_columns(&[x, y, z]) * scale, record.reference_at(first + 2)?.vector()? * unit))
}

/// What takes points from a placement's own coordinates to those around it, in millimetres. Its lengths are `unit` of those.
pub fn matrix(record: Record<'_>, unit: f64) -> Option<Matrix4<f64>> {
    if record.is("CARTESIAN_TRANSFORMATION_OPERATOR_3D") {
        return operator(record, unit);
    }
    let origin = record.reference_at(1).filter(|_| record.is("AXIS2_PLACEMENT_3D"))?.vector()?;
    let [x, z] = axes(record);
    Some(affine(Matrix3::from_columns(&[x, z.cross(&x), z]), origin * unit))
}
