//! A force with its moment, and the force per volume that is linear in the place.

use crate::geometry::{Bulk, Vec3};
use nalgebra::Matrix3;
use std::iter::Sum;
use std::ops::AddAssign;

/// A force, and its moment about the origin. For heat, the force's first component is the power.
#[derive(Clone, Copy, Default)]
pub struct Wrench {
    pub force: Vec3,
    moment: Vec3,
}

impl Wrench {
    pub fn at(p: &Vec3, force: Vec3) -> Self {
        Self { force, moment: p.cross(&force) }
    }

    pub fn couple(moment: Vec3) -> Self {
        Self { force: Vec3::zeros(), moment }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { force: self.force * factor, moment: self.moment * factor }
    }

    pub fn moment_about(&self, p: &Vec3) -> Vec3 {
        self.moment - p.cross(&self.force)
    }
}

impl AddAssign for Wrench {
    fn add_assign(&mut self, other: Self) {
        self.force += other.force;
        self.moment += other.moment;
    }
}

impl Sum for Wrench {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut sum = Self::default();
        parts.for_each(|part| sum += part);
        sum
    }
}

/// b(x) = `value` + `slope` (x − `origin`).
#[derive(Clone, Copy)]
pub struct Affine {
    pub origin: Vec3,
    pub value: Vec3,
    pub slope: Matrix3<f64>,
}

impl Affine {
    pub fn constant(value: Vec3) -> Self {
        Self { origin: Vec3::zeros(), value, slope: Matrix3::zeros() }
    }

    /// The centrifugal force per mass, −ω × (ω × r).
    pub fn of_spin(origin: Vec3, omega: &Vec3) -> Self {
        Self { origin, value: Vec3::zeros(), slope: -omega.cross_matrix() * omega.cross_matrix() }
    }

    /// The field a + b × r of a rigid motion.
    pub fn of_rigid_motion(origin: Vec3, shift: Vec3, turn: &Vec3) -> Self {
        Self { origin, value: shift, slope: turn.cross_matrix() }
    }

    pub fn value_at(&self, p: &Vec3) -> Vec3 {
        self.value + self.slope * (p - self.origin)
    }

    /// Its sum over a region, whose bulk is taken `about` a point.
    pub fn over(&self, bulk: &Bulk, about: &Vec3) -> Wrench {
        let value = self.value_at(about);
        let mut sum = Wrench::at(about, value * bulk.size + self.slope * bulk.first);
        sum += Wrench::couple(bulk.first.cross(&value));
        for axis in 0..3 {
            sum += Wrench::couple(bulk.second.column(axis).cross(&self.slope.column(axis)));
        }
        sum
    }
}
