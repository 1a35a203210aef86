//! Moving, turning, scaling and mirroring a whole model, flaws and all.

use super::Model;
use crate::error::{self, Result};
use crate::geometry::{self, Vec3, sin_cos_degrees};
use nalgebra::Matrix3;

impl Model {
    /// The image under an affine map. One that `mirrors` also flips the faces, so that they still face outwards.
    pub(crate) fn mapped(&self, map: impl Fn(&Vec3) -> Vec3, mirrors: bool) -> Result<Self> {
        let mut brep = self.brep().clone();
        let corners = [&mut brep.detached, &mut brep.homes, &mut brep.removed].into_iter().flatten().flatten();
        brep.points.iter_mut().chain(corners).chain(brep.strays.iter_mut().flatten()).for_each(|p| *p = map(p));
        // A vertex that happens to stay in place must not weld the image to the original in a join.
        brep.renew_vertices();
        if mirrors {
            (0..brep.faces.len()).for_each(|f| brep.flip(f));
        }
        Self::new(brep).in_range()
    }

    /// The model shifted by a vector.
    pub fn translate(&self, by: impl Into<Vec3>) -> Result<Self> {
        let by = geometry::finite_point("the shift", by)?;
        self.mapped(|p| p + by, false)
    }

    /// The model turned about an axis through the origin, by the right-hand rule.
    pub fn rotate(&self, axis: impl Into<Vec3>, degrees: f64) -> Result<Self> {
        let axis = geometry::direction("the axis", axis)?;
        let (sin, cos) = sin_cos_degrees(error::finite("the angle", degrees)?);
        let along = axis * axis.transpose();
        let turn = along + (Matrix3::identity() - along) * cos + axis.cross_matrix() * sin;
        self.mapped(|p| turn * p, false)
    }

    /// The model stretched from the origin by a factor for each axis.
    pub fn scale(&self, factors: impl Into<Vec3>) -> Result<Self> {
        let factors = factors.into();
        for &factor in &factors {
            error::positive("a scale factor", factor).map_err(|e| e.with_help("to reflect a model, use `mirror`"))?;
        }
        self.mapped(|p| p.component_mul(&factors), false)
    }

    /// The model reflected in the plane through the origin with that normal.
    pub fn mirror(&self, normal: impl Into<Vec3>) -> Result<Self> {
        let normal = geometry::direction("the normal", normal)?;
        self.mapped(|p| p - normal * (2.0 * p.dot(&normal)), true)
    }
}
