//! The volume of a region, with its first and second moments.

use super::{Triangle, Vec3, triangle};
use nalgebra::Matrix3;
use std::iter::Sum;

/// The integrals of 1, r and r rᵀ, where r is the way from a point that its maker knows.
#[derive(Clone, Copy, Default)]
pub struct Bulk {
    pub size: f64,
    pub first: Vec3,
    pub second: Matrix3<f64>,
}

impl Bulk {
    /// That of the cone from the point itself to a triangle; negative if the triangle faces the point.
    pub fn of_cone(t: &Triangle, apex: &Vec3) -> Self {
        let size = triangle::cone_volume(t, apex);
        let ways = t.map(|corner| corner - apex);
        let sum: Vec3 = ways.iter().sum();
        let squares: Matrix3<f64> = ways.iter().map(|way| way * way.transpose()).sum();
        Self { size, first: sum * (size / 4.0), second: (squares + sum * sum.transpose()) * (size / 20.0) }
    }

    /// That of a weight at the end of a way.
    pub fn of_point(way: Vec3, weight: f64) -> Self {
        Self { size: weight, first: way * weight, second: way * way.transpose() * weight }
    }

    /// The same about a point from which that `way` leads to its own.
    pub fn shifted(&self, way: &Vec3) -> Self {
        let first = self.first + way * self.size;
        Self { size: self.size, first, second: self.second + self.first * way.transpose() + way * first.transpose() }
    }

    /// The way to the centroid.
    pub fn centroid(&self) -> Vec3 {
        self.first / self.size
    }

    /// The tensor of inertia about the centroid.
    pub fn inertia(&self) -> Matrix3<f64> {
        let central = self.second - self.first * self.centroid().transpose();
        Matrix3::identity() * central.trace() - central
    }
}

impl Sum for Bulk {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.size += part.size;
            sum.first += part.first;
            sum.second += part.second;
        }
        sum
    }
}
