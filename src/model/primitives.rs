//! Boxes and round solids. The polygon of a round one is inscribed in its circle.

use super::sweeps::{self, Revolution};
use super::{Face, Model};
use crate::error::{self, Error, Result};
use crate::geometry::{self, AXES, Aabb, Vec3, sin_cos_degrees};
use crate::{limits, text};
use nalgebra::Matrix3;

fn full_turn(segments: usize) -> Revolution {
    Revolution { segments, ..Revolution::default() }
}

impl Model {
    /// The box between two corners, in 12 triangles, with patches `xmin` to `zmax`.
    pub fn cuboid(low: impl Into<Vec3>, high: impl Into<Vec3>) -> Result<Self> {
        let bounds = Aabb::new(geometry::finite_point("a corner", low)?, geometry::finite_point("a corner", high)?);
        if let Some(axis) = (0..3).find(|&axis| bounds.low[axis] >= bounds.high[axis]) {
            let (low, high) = (text::number(bounds.low[axis]), text::number(bounds.high[axis]));
            return Err(Error::input(format!("the box has no size in {}: it goes from {low} to {high}", AXES[axis]))
                .with_help("give the lowest corner first and the highest second"));
        }
        let mut faces = Vec::new();
        for patch in 0..6 {
            let (axis, high) = (patch / 2, patch % 2);
            let corner = |(u, v): (u32, u32)| high << axis | u << ((axis + 1) % 3) | v << ((axis + 2) % 3);
            let [a, b, c, d] = [(0, 0), (high, 1 - high), (1, 1), (1 - high, high)].map(corner);
            faces.extend([[a, b, c], [a, c, d]].map(|vertices| Face::new(vertices, patch)));
        }
        let patches = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
        sweeps::solid((0..8).map(|corner| bounds.corner(corner)).collect(), faces, &patches)
    }

    /// The cylinder between two points, with patches `side`, `bottom` (at `from`) and `top`.
    pub fn cylinder(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f64, segments: usize) -> Result<Self> {
        Self::cone(from, to, [error::positive("the radius", radius)?; 2], segments)
    }

    /// The cone between two points with the radii at them, one of which may be 0. Its patches are a cylinder's.
    pub fn cone(from: impl Into<Vec3>, to: impl Into<Vec3>, radii: [f64; 2], segments: usize) -> Result<Self> {
        let (from, to) = (geometry::finite_point("the start", from)?, geometry::finite_point("the end", to)?);
        let axis = geometry::direction("the axis", to - from)?;
        for radius in radii.into_iter().filter(|&radius| radius != 0.0 || radii == [0.0; 2]) {
            error::positive("the radius", radius)?;
        }
        let length = (to - from).norm();
        let profile = [[0.0, 0.0], [radii[0], 0.0], [radii[1], length], [0.0, length]];
        let name = |[a, b]: [[f64; 2]; 2]| match (a[1] == b[1], a[1] == 0.0) {
            (false, _) => "side",
            (true, true) => "bottom",
            (true, false) => "top",
        };
        let (u, v) = geometry::frame(&axis);
        let turn = Matrix3::from_columns(&[u, v, axis]);
        // Measuring each end from its own point puts it there exactly.
        let place = |p: &Vec3| turn * Vec3::new(p.x, p.y, 0.0) + if p.z == 0.0 { from } else { to };
        sweeps::revolve(&profile, full_turn(segments), name)?.mapped(place, false)
    }

    /// The sphere about `centre`, with `segments` meridians and its poles along z. Its patch is `side`.
    pub fn sphere(centre: impl Into<Vec3>, radius: f64, segments: usize) -> Result<Self> {
        let (radius, bands) = (error::positive("the radius", radius)?, segments.div_ceil(2).max(2));
        limits::reserve_triangles((segments as f64).powi(2), "use fewer segments")?;
        let corner = |k: usize| sin_cos_degrees(180.0 * k as f64 / bands as f64);
        let profile: Vec<_> = (0..=bands).map(corner).map(|(sin, cos)| [radius * sin, -radius * cos]).collect();
        Self::revolve(&profile, full_turn(segments))?.translate(centre)
    }

    /// The ring about the z direction through `centre`, whose tube of radius `minor` follows a circle of radius `major`.
    pub fn torus(centre: impl Into<Vec3>, major: f64, minor: f64, segments: usize) -> Result<Self> {
        if error::positive("the tube's radius", minor)? >= error::positive("the ring's radius", major)? {
            return Err(Error::input(format!("a tube of radius {minor} does not fit a ring of radius {major}"))
                .with_help("give the ring's radius first, and the smaller radius of the tube second"));
        }
        limits::reserve_triangles((segments as f64).powi(2), "use fewer segments")?;
        let bands = segments.div_ceil(2).max(3);
        let corner = |k: usize| sin_cos_degrees(360.0 * k as f64 / bands as f64);
        let profile: Vec<_> = (0..bands).map(corner).map(|(sin, cos)| [major + minor * cos, minor * sin]).collect();
        Self::revolve(&profile, full_turn(segments))?.translate(centre)
    }
}
