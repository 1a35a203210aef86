//! The directions of a grid's axes.

use super::{Aabb, Vec3};
use nalgebra::Matrix3;

/// Three perpendicular, right-handed directions through the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes(Matrix3<f64>);

impl Default for Axes {
    /// The model's own.
    fn default() -> Self {
        Self(Matrix3::identity())
    }
}

impl Axes {
    /// The third is the unit vector `z`, and the first is as near to `x` as it can be.
    pub fn new(z: &Vec3, x: &Vec3) -> Self {
        let y = z.cross(x).normalize();
        Self(Matrix3::from_columns(&[y.cross(z), y, *z]))
    }

    pub fn are_turned(&self) -> bool {
        *self != Self::default()
    }

    /// The directions, as columns.
    pub fn matrix(&self) -> &Matrix3<f64> {
        &self.0
    }

    /// A point or a direction of the model, along these axes.
    pub fn to_grid(self, p: &Vec3) -> Vec3 {
        self.0.tr_mul(p)
    }

    /// A point or a direction along these axes, in the model's coordinates.
    pub fn to_model(self, p: &Vec3) -> Vec3 {
        self.0 * p
    }

    /// The box in the model's coordinates around one along these axes.
    pub fn around(&self, bounds: &Aabb) -> Aabb {
        Aabb::around(&std::array::from_fn::<_, 8, _>(|corner| self.to_model(&bounds.corner(corner))))
    }
}
