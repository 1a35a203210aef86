//! Solids that a polygon sweeps out: along an axis, or about it.

use super::{Brep, Face, Model};
use crate::error::{self, Error, Result};
use crate::geometry::{Vec3, sin_cos_degrees, triangulation};
use crate::{limits, text};

/// The default number of sides of a circle.
pub const SEGMENTS: usize = 64;

/// Options of [`Model::extrude`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Extrusion {
    /// By how many degrees the top is turned against the bottom, counter-clockwise about z.
    pub twist: f64,
    /// The number of layers. By default each turns by at most 7.5°.
    pub slices: Option<usize>,
}

/// Options of [`Model::revolve`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Revolution {
    /// The angle that is swept, from the x axis towards y.
    pub degrees: f64,
    /// The number of steps in a full turn.
    pub segments: usize,
}

impl Default for Revolution {
    fn default() -> Self {
        Self { degrees: 360.0, segments: SEGMENTS }
    }
}

/// A polygon with no corner given twice in a row, counter-clockwise, and the triangles that fill it.
struct Outline {
    corners: Vec<[f64; 2]>,
    filling: Vec<[usize; 3]>,
}

impl Outline {
    fn new(polygon: &[[f64; 2]]) -> Result<Self> {
        polygon.iter().flatten().try_for_each(|&c| error::finite("a polygon's coordinate", c).map(drop))?;
        let mut corners = polygon.to_vec();
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        if triangulation::doubled_area(&corners) < 0.0 {
            corners.reverse();
        }
        Ok(Self { filling: triangulation::fill(&corners)?, corners })
    }

    /// Joins consecutive rings of vertices by faces of patch `patch_of(side)`, and with `caps` closes both ends.
    fn skin(
        &self,
        points: &[Vec3],
        rings: &[Vec<u32>],
        patch_of: impl Fn(usize) -> u32,
        caps: Option<[u32; 2]>,
    ) -> Vec<Face> {
        let (n, mut faces) = (self.corners.len(), Vec::new());
        let distance = |a: u32, b: u32| (points[a as usize] - points[b as usize]).norm();
        for (pair, k) in rings.windows(2).flat_map(|pair| (0..n).map(move |k| (pair, k))) {
            let (a, b, c, d) = (pair[0][k], pair[0][(k + 1) % n], pair[1][(k + 1) % n], pair[1][k]);
            // The shorter diagonal follows a twisted wall more closely.
            let halves = if distance(a, c) <= (1.0 + 1e-9) * distance(b, d) {
                [[a, b, c], [a, c, d]]
            } else {
                [[a, b, d], [b, c, d]]
            };
            let proper = halves.into_iter().filter(|[a, b, c]| a != b && b != c && c != a);
            faces.extend(proper.map(|vertices| Face::new(vertices, patch_of(k))));
        }
        if let (Some([start, end]), [first, .., last]) = (caps, rings) {
            for &[a, b, c] in &self.filling {
                faces.push(Face::new([a, c, b].map(|k| first[k]), start));
                faces.push(Face::new([a, b, c].map(|k| last[k]), end));
            }
        }
        faces
    }
}

pub(super) fn solid(points: Vec<Vec3>, faces: Vec<Face>, patches: &[&str]) -> Result<Model> {
    sound(Brep::new(points, faces, patches.iter().map(|name| name.to_string()).collect(), Default::default()))
}

/// The model of a solid that is known to be valid.
pub(super) fn sound(mut brep: Brep) -> Result<Model> {
    brep.keep_vertices(&brep.used_vertices());
    brep.sound = true;
    Model::new(brep).in_range()
}

impl Model {
    /// The prism over a polygon in the xy plane, from z = 0 to `height`, with patches `side`, `bottom` and `top`.
    pub fn extrude(polygon: &[[f64; 2]], height: f64, options: Extrusion) -> Result<Self> {
        let (height, twist) = (error::positive("the height", height)?, error::finite("the twist", options.twist)?);
        let slices = options.slices.unwrap_or((twist.abs() / 7.5).ceil().max(1.0) as usize);
        if slices == 0 || twist.abs() > 45.0 * slices as f64 {
            let message = format!("{} cannot follow a twist of {}°", text::count(slices, "slice"), text::number(twist));
            return Err(Error::input(message).with_help("use one slice or more for each 45°, or leave `slices` out"));
        }
        limits::reserve_triangles(2.0 * polygon.len() as f64 * slices as f64, "use fewer slices")?;
        let outline = Outline::new(polygon)?;
        let n = outline.corners.len() as u32;
        let layer = |slice: usize| {
            let fraction = slice as f64 / slices as f64;
            let (sin, cos) = sin_cos_degrees(twist * fraction);
            outline.corners.iter().map(move |[x, y]| Vec3::new(x * cos - y * sin, x * sin + y * cos, height * fraction))
        };
        let points: Vec<Vec3> = (0..=slices).flat_map(layer).collect();
        let rings: Vec<Vec<u32>> = (0..=slices as u32).map(|slice| (slice * n..(slice + 1) * n).collect()).collect();
        let faces = outline.skin(&points, &rings, |_| 0, Some([1, 2]));
        solid(points, faces, &["side", "bottom", "top"])
    }

    /// The solid that a polygon of `[radius, z]` pairs sweeps about the z axis.
    ///
    /// Its patch is `side`; less than a full turn also has `start` and `end`.
    pub fn revolve(profile: &[[f64; 2]], options: Revolution) -> Result<Self> {
        revolve(profile, options, |_| "side")
    }
}

/// As [`Model::revolve`], with `side`, `bottom` or `top` chosen for each side of the profile by its ends.
pub(super) fn revolve(
    profile: &[[f64; 2]],
    options: Revolution,
    name: impl Fn([[f64; 2]; 2]) -> &'static str,
) -> Result<Model> {
    const PATCHES: [&str; 5] = ["side", "bottom", "top", "start", "end"];
    let Revolution { degrees, segments } = options;
    if !(degrees > 0.0 && degrees <= 360.0) {
        return Err(Error::input(format!("the angle must be above 0 and at most 360 degrees, but is {degrees}")));
    }
    if segments < 3 {
        return Err(Error::input(format!("a circle needs at least 3 segments, not {segments}")));
    }
    let size = profile.iter().flatten().fold(0.0, |size: f64, c| size.max(c.abs()));
    // A profile that was computed, as with sin(π), misses the axis by round-off.
    let profile: Vec<_> = profile.iter().map(|&[r, z]| [if r.abs() < 1e-14 * size { 0.0 } else { r }, z]).collect();
    if let Some([r, z]) = profile.iter().find(|corner| corner[0] < 0.0) {
        return Err(Error::input(format!("the profile's corner [{r}, {z}] has a negative radius"))
            .with_help("a profile lists [radius, z] pairs on one side of the z axis"));
    }
    limits::reserve_triangles(2.0 * profile.len() as f64 * segments as f64, "use fewer segments")?;
    let outline = Outline::new(&profile)?;
    let (n, whole) = (outline.corners.len(), degrees == 360.0);
    let steps = (segments as f64 * degrees / 360.0).ceil() as usize;
    let meridian = |step: usize| {
        let (sin, cos) = sin_cos_degrees(degrees * step as f64 / steps as f64);
        outline.corners.iter().map(move |&[r, z]| Vec3::new(r * cos, r * sin, z))
    };
    let points: Vec<Vec3> = (0..=steps).flat_map(meridian).collect();
    let vertex = |step: usize, k: usize| {
        let shared = outline.corners[k][0] == 0.0 || (whole && step == steps);
        (if shared { k } else { step * n + k }) as u32
    };
    // A profile that is counter-clockwise in (r, z) faces against the turn, so the rings are taken backwards.
    let rings: Vec<Vec<u32>> = (0..=steps).rev().map(|step| (0..n).map(|k| vertex(step, k)).collect()).collect();
    let patch_of = |k: usize| {
        let name = name([outline.corners[k], outline.corners[(k + 1) % n]]);
        PATCHES.iter().position(|known| *known == name).unwrap_or(0) as u32
    };
    let faces = outline.skin(&points, &rings, patch_of, (!whole).then_some([4, 3]));
    solid(points, faces, &PATCHES)
}
