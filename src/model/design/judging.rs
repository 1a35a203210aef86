//! Judges whether flats are facets of one shape, and of which.

use super::fitting::{self, Evidence};
use super::flats::Flat;
use super::shape::{Kind, Shape};
use super::surface::Surface;
use crate::geometry::{self, triangle};
use std::f64::consts::TAU;

/// A shape is fitted to no more points and facets than this.
const MOST_POINTS: usize = 120;

/// A true shape leaves half of the corners within this share of their noise. One that merely hugs a free form does not.
const CLEAN: f64 = 0.28;

/// If no shape is clean, a more general one must leave this share of a simpler one's miss to be preferred.
const CLEARLY_BETTER: f64 = 0.6;

/// The facets of one face lie within this multiple of each other's depth below it. A flat on a shaft lies deeper.
const DEEPER: f64 = 4.0;

/// An export divides an arc into steps that are equal within this ratio.
const EQUAL: f64 = 1.02;

/// A step below this share of the usual one is no step: an axis that is a little off smears the points of one ring.
const SMEARED: f64 = 0.05;

/// The fewest corners that prove a sphere and a torus: twice their parameters.
const CORNERS_OF_SPHERE: usize = 8;
const CORNERS_OF_TORUS: usize = 14;

/// Flats with the shape that they are facets of.
pub struct Region {
    pub flats: Vec<usize>,
    pub shape: Shape,
    /// How far its facets lie off the shape.
    pub depth: f64,
}

#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub surface: &'a Surface,
    pub flats: &'a [Flat],
}

fn thinned<T: Copy>(all: &[T]) -> impl Iterator<Item = T> {
    geometry::spread_sample(all.len(), MOST_POINTS).map(|k| all[k])
}

/// Whether points at these angles prove a circle. Any three lie on one, and so do the four of a plane with two chamfers.
fn proves_circle(mut angles: Vec<f64>, blur: f64) -> bool {
    angles.sort_by(f64::total_cmp);
    let mut steps: Vec<f64> = angles.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.extend(angles.first().zip(angles.last()).map(|(first, last)| first + TAU - last));
    steps.sort_by(f64::total_cmp);
    let least = blur.max(SMEARED * steps.iter().rev().nth(1).unwrap_or(&0.0));
    steps.retain(|&step| step > least);
    // The longest step is the one around the back.
    match steps[..] {
        [least, _, most, _] => most < EQUAL * least,
        _ => steps.len() > 4,
    }
}

impl Judge<'_> {
    /// The corners of some flats, or just their pins.
    fn vertices(&self, flats: &[usize], pins_only: bool) -> Vec<u32> {
        let of_flat = |flat: usize| if pins_only { &self.flats[flat].pins } else { &self.flats[flat].corners };
        let mut vertices: Vec<u32> = thinned(flats).flat_map(of_flat).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        thinned(&vertices).collect()
    }

    fn is_on(&self, shape: &Shape, vertex: u32) -> bool {
        shape.distance(&self.surface.point(vertex)).abs() <= self.surface.tolerance(vertex)
    }

    /// The corners of a region that lie on its shape.
    fn vertices_on(&self, region: &Region) -> Vec<u32> {
        self.vertices(&region.flats, false).into_iter().filter(|&vertex| self.is_on(&region.shape, vertex)).collect()
    }

    /// The median distance of the vertices from a shape, in units of their noise.
    fn miss(&self, shape: &Shape, vertices: &[u32]) -> f64 {
        let of_vertex =
            |&vertex: &u32| shape.distance(&self.surface.point(vertex)).abs() / self.surface.noise[vertex as usize];
        let mut misses: Vec<f64> = vertices.iter().map(of_vertex).collect();
        misses.sort_by(f64::total_cmp);
        misses.get(misses.len() / 2).copied().unwrap_or(f64::INFINITY)
    }

    fn evidence(&self, flats: &[usize], vertices: &[u32]) -> Evidence {
        Evidence {
            points: vertices.iter().map(|&vertex| self.surface.point(vertex)).collect(),
            facets: thinned(flats).map(|flat| [self.flats[flat].centre, self.flats[flat].normal]).collect(),
        }
    }

    /// The shape of a kind that comes nearest to the corners of some flats, however far that is.
    pub fn nearest(&self, kind: Kind, flats: &[usize]) -> Option<Shape> {
        fitting::fit(kind, &self.evidence(flats, &self.vertices(flats, false)), None)
    }

    /// The simplest of the `kinds` on which all vertices lie.
    fn simplest(&self, kinds: &[Kind], flats: &[usize], vertices: &[u32], known: Option<&Shape>) -> Option<Shape> {
        let evidence = self.evidence(flats, vertices);
        let mut best: Option<(Shape, f64)> = None;
        for &kind in kinds {
            let Some(shape) = fitting::fit(kind, &evidence, known) else { continue };
            if !vertices.iter().all(|&vertex| self.is_on(&shape, vertex)) {
                continue;
            }
            let miss = self.miss(&shape, vertices);
            if miss <= CLEAN {
                return Some(shape);
            }
            if best.is_none_or(|(_, least)| miss < CLEARLY_BETTER * least) {
                best = Some((shape, miss));
            }
        }
        best.map(|(shape, _)| shape)
    }

    /// How far a flat lies off a shape, unless that is more than `most`.
    pub fn depth_within(&self, shape: &Shape, flat: usize, most: f64) -> Option<f64> {
        let mut depth = 0f64;
        for &face in &self.flats[flat].triangles {
            let t = self.surface.mesh.triangle(face as usize);
            let vertices = self.surface.mesh.faces[face as usize];
            let tolerance = vertices.iter().map(|&vertex| self.surface.tolerance(vertex)).fold(0.0, f64::max);
            let middles = [0, 1, 2].map(|k| t[k].lerp(&t[(k + 1) % 3], 0.5));
            for p in t.iter().chain(&middles).chain([&triangle::centroid(&t)]) {
                let distance = shape.distance(p);
                // Only a saddle has facets on its convex side.
                let is_above = distance > tolerance && shape.kind != Kind::Torus;
                if is_above || distance.abs() > most + tolerance {
                    return None;
                }
                depth = depth.max(distance.abs() - tolerance);
            }
        }
        Some(depth)
    }

    /// The depth of a flat that is a facet of the shape, beside others of that `depth`.
    pub fn as_facet(&self, shape: &Shape, flat: usize, depth: f64) -> Option<f64> {
        let own = &self.flats[flat];
        let exact = if shape.kind.is_ruled() { &own.pins } else { &own.corners };
        if !exact.iter().all(|&vertex| self.is_on(shape, vertex)) {
            return None;
        }
        self.depth_within(shape, flat, if shape.kind == Kind::Plane { 0.0 } else { DEEPER * depth })
    }

    /// The region of these flats, if one of the `kinds` explains them all.
    pub fn explain(&self, flats: &[usize], kinds: &[Kind]) -> Option<Region> {
        let corners = self.vertices(flats, false);
        let by_pins = || {
            let pins = self.vertices(flats, true);
            let ruled: Vec<Kind> = kinds.iter().copied().filter(|kind| kind.is_ruled()).collect();
            (pins.len() < corners.len()).then(|| self.simplest(&ruled, flats, &pins, None)).flatten()
        };
        let shape = self.simplest(kinds, flats, &corners, None).or_else(by_pins)?;
        let mut depth = 0f64;
        for &flat in flats {
            depth = depth.max(self.as_facet(&shape, flat, f64::INFINITY)?);
        }
        Some(Region { flats: flats.to_vec(), shape, depth })
    }

    /// Fits a region that has grown anew. It may turn out to be of another kind.
    pub fn refit(&self, region: &mut Region, kinds: &[Kind]) {
        let shape = self.simplest(kinds, &region.flats, &self.vertices_on(region), Some(&region.shape));
        region.shape = shape.unwrap_or(region.shape);
    }

    /// Whether the corners fit as only those of a true face do.
    pub fn is_clean(&self, region: &Region) -> bool {
        self.miss(&region.shape, &self.vertices_on(region)) <= CLEAN
    }

    /// Whether the region has enough corners that its shape is no coincidence.
    pub fn is_proved(&self, region: &Region) -> bool {
        let shape = &region.shape;
        let vertices = self.vertices_on(region);
        let blur = 2.0 * vertices.iter().map(|&vertex| self.surface.tolerance(vertex)).fold(0.0, f64::max);
        let points = || vertices.iter().map(|&vertex| self.surface.point(vertex));
        let widest = points().map(|p| shape.meridional(&p).rho).fold(0.0, f64::max);
        // Near the axis a point has no sure angle.
        let off_axis = points().filter(|p| shape.meridional(p).rho > widest / 4.0);
        let is_round = proves_circle(off_axis.map(|p| shape.azimuth(&p)).collect(), blur / widest);
        match shape.kind {
            Kind::Plane => true,
            Kind::Cylinder | Kind::Cone => is_round,
            Kind::Sphere => vertices.len() >= CORNERS_OF_SPHERE,
            Kind::Torus => {
                let on_tube = points().map(|p| shape.meridional(&p)).map(|at| libm::atan2(at.z, at.rho - shape.radius));
                vertices.len() >= CORNERS_OF_TORUS && is_round && proves_circle(on_tube.collect(), blur / shape.second)
            }
        }
    }
}
