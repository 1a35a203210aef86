//! The surfaces that designs are made of. Each is a line or a circle, turned about an axis.

use crate::geometry::{self, Vec3};
use crate::text;

/// From the simplest on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plane,
    Cylinder,
    Cone,
    Sphere,
    Torus,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Plane, Self::Cylinder, Self::Cone, Self::Sphere, Self::Torus];

    /// Whether it is made of straight lines, which its facets then share as sides.
    pub fn is_ruled(self) -> bool {
        matches!(self, Self::Cylinder | Self::Cone)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub kind: Kind,
    /// A point of the axis: the centre, if there is one.
    pub origin: Vec3,
    /// A unit vector. That of a plane is its normal.
    pub axis: Vec3,
    /// That of a cone is taken at the origin, and that of a torus in the middle of its tube.
    pub radius: f64,
    /// Half the angle of a cone, or the radius of a torus's tube.
    pub second: f64,
}

/// A point in the half plane through an axis.
pub struct Meridional {
    /// The distance from the axis, and the unit vector that points away from it.
    pub rho: f64,
    pub radial: Vec3,
    /// The distance along it.
    pub z: f64,
}

impl Shape {
    pub fn plane(origin: Vec3, normal: Vec3) -> Self {
        Self { kind: Kind::Plane, origin, axis: normal, radius: 0.0, second: 0.0 }
    }

    pub fn is_plane(&self) -> bool {
        self.kind == Kind::Plane
    }

    pub fn is_sphere(&self) -> bool {
        self.kind == Kind::Sphere
    }

    /// What it is, with its size. Coordinates are rounded to about `step`.
    pub fn in_words(&self, step: f64) -> String {
        let axis = text::direction(&self.axis);
        let centre = text::rounded_point(&self.origin, step);
        let diameter = text::digits(2.0 * self.radius, 4);
        match self.kind {
            Kind::Plane => format!("a plane across {axis}"),
            Kind::Cylinder => format!("a cylinder of diameter {diameter}, along {axis}"),
            Kind::Cone => format!("a cone of {}°, along {axis}", text::digits(2.0 * self.second.abs().to_degrees(), 3)),
            Kind::Sphere => format!("a sphere of diameter {diameter}, around {centre}"),
            Kind::Torus => format!("a torus with a tube of radius {}, along {axis}", text::digits(self.second, 3)),
        }
    }

    #[inline]
    pub fn meridional(&self, p: &Vec3) -> Meridional {
        let z = (p - self.origin).dot(&self.axis);
        let across = p - self.origin - self.axis * z;
        let rho = across.norm();
        Meridional { rho, radial: if rho > 0.0 { across / rho } else { Vec3::zeros() }, z }
    }

    /// The angle of a point about the axis.
    pub fn azimuth(&self, p: &Vec3) -> f64 {
        let (u, v) = geometry::frame(&self.axis);
        libm::atan2((p - self.origin).dot(&v), (p - self.origin).dot(&u))
    }

    /// The distance of a point, which is positive on the convex side, and the normal that points to that side.
    #[inline]
    pub fn distance_and_normal(&self, p: &Vec3) -> (f64, Vec3) {
        let Meridional { rho, radial, z } = self.meridional(p);
        let from_centre = |way: Vec3, radius: f64| (way.norm() - radius, way.try_normalize(0.0).unwrap_or_default());
        match self.kind {
            Kind::Plane => (z, self.axis),
            Kind::Cylinder => (rho - self.radius, radial),
            Kind::Cone => {
                let (sin, cos) = libm::sincos(self.second);
                ((rho - self.radius) * cos - z * sin, radial * cos - self.axis * sin)
            }
            Kind::Sphere => from_centre(p - self.origin, self.radius),
            Kind::Torus => from_centre(radial * (rho - self.radius) + self.axis * z, self.second),
        }
    }

    #[inline]
    pub fn distance(&self, p: &Vec3) -> f64 {
        self.distance_and_normal(p).0
    }
}
