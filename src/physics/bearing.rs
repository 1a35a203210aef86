//! A pin that pushes on its bore: f(v) += ∫ (d·m) m·v dA where d·m > 0, with m pointing away from the axis.
//!
//! The vector d is chosen so that the pressure adds up to the force. What that has along the axis is spread evenly over
//! the same half.

use super::element::Loads;
use super::portion::Portion;
use super::term::SurfaceTerm;
use crate::basis::Ansatz;
use crate::cells::Facet;
use crate::cells::surface::Smooth;
use crate::error::{Error, Result};
use crate::geometry::{Vec3, polygon};
use crate::model::Shape;
use crate::{Progress, text};
use nalgebra::Matrix3;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Up to this share of the surface may be something else than a bore, as flaws leave it at the edges.
const STRAY: f64 = 0.05;

/// Bores whose axes have this cosine share a load.
const PARALLEL: f64 = 0.999;

/// A wall is half of a symmetric one if no more than this share lies on the other side of the force.
const OTHER_SIDE: f64 = 0.01;

/// Rounds of Newton's method for d, and the share of the force that they may miss.
const ROUNDS: usize = 12;
const MISS: f64 = 1e-9;

/// With less than this share of the wall pushed, the pin has nothing to push on.
const LEAST_PUSHED: f64 = 0.1;

/// What a rule spends on the turning of m across one facet.
const DEGREE: usize = 8;

pub struct Bearing {
    pub total: Vec3,
    pub smooth: Smooth,
}

/// The pressure on some cylinders with parallel axes.
struct Cosine {
    cylinders: Vec<Shape>,
    d: Vec3,
    along_axis: Vec3,
    /// What the pressure on half a bore has across the force.
    sideways: Option<Vec3>,
}

impl Cosine {
    fn cylinder_at(&self, p: &Vec3) -> &Shape {
        let nearest = self.cylinders.iter().min_by(|a, b| a.distance(p).abs().total_cmp(&b.distance(p).abs()));
        nearest.unwrap_or(&self.cylinders[0])
    }

    /// ∫ m mᵀ dA over the pushed half, which turns d into the force, and the area of that half.
    fn response(&self, surface: &[Facet]) -> (Matrix3<f64>, f64) {
        let mut response = Matrix3::zeros();
        let mut area = 0.0;
        for facet in surface.iter().filter_map(|facet| self.acts_on(facet)) {
            facet.integrate(DEGREE, |p, weight| {
                let m = self.cylinder_at(&p).meridional(&p).radial;
                response += m * m.transpose() * weight;
                area += weight;
            });
        }
        (response, area)
    }

    /// Turns d until the pressure adds up to `force`, which makes up for slits and holes in the wall. False if none does.
    fn balance(&mut self, surface: &[Facet], force: &Vec3) -> bool {
        let axis = self.cylinders[0].axis;
        for _ in 0..ROUNDS {
            let (response, area) = self.response(surface);
            let miss = response * self.d - force;
            if miss.cross(&axis).norm() <= MISS * force.norm() {
                return true;
            }
            let Some(factor) = (response + axis * axis.transpose() * area).cholesky() else { break };
            self.d -= factor.solve(&(miss - axis * miss.dot(&axis)));
        }
        false
    }

    /// Whether the wall lies on one side of the plane through its axis and d.
    fn is_half(&self, surface: &[Facet]) -> bool {
        let mut areas = [0.0; 2];
        for facet in surface {
            let middle = polygon::middle(&facet.polygon);
            let cylinder = self.cylinder_at(&middle);
            areas[usize::from((middle - cylinder.origin).dot(&cylinder.axis.cross(&self.d)) > 0.0)] += facet.area();
        }
        areas[0].min(areas[1]) < OTHER_SIDE * (areas[0] + areas[1])
    }
}

impl Bearing {
    /// The cylinders of a surface, if it is the wall of bores with parallel axes.
    fn cylinders(&self, surface: &[Facet]) -> Result<Vec<Shape>> {
        let mut cylinders = BTreeMap::new();
        let mut stray = 0.0;
        for facet in surface {
            let middle = polygon::middle(&facet.polygon);
            match self.smooth.cylinder(facet)? {
                Some((face, own)) if own.meridional(&middle).radial.dot(&facet.normal) < 0.0 => {
                    cylinders.insert(face, own);
                }
                _ => stray += facet.area(),
            }
        }
        let share = stray / surface.iter().map(Facet::area).sum::<f64>();
        if share > STRAY {
            let what = format!("a bearing load needs a bore, and {} of this surface is none", text::percent(share));
            return Err(Error::geometry(what).with_help("pick the wall with `bores(diameter)`, or use `force`"));
        }
        let cylinders: Vec<Shape> = cylinders.into_values().collect();
        if cylinders.iter().any(|own| own.axis.dot(&cylinders[0].axis).abs() < PARALLEL) {
            return Err(Error::geometry("these bores are not parallel, so no one pin can push on them")
                .with_help("give each its own `bearing`, as on `bores(10) & in_sphere(centre, 20)`"));
        }
        Ok(cylinders)
    }
}

impl SurfaceTerm for Bearing {
    fn frictionless(&self) -> Option<&Smooth> {
        Some(&self.smooth)
    }

    fn fitted_to(&self, surface: &[Facet], progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        self.smooth.prepare(progress)?;
        let cylinders = self.cylinders(surface)?;
        let axis = cylinders[0].axis;
        let across = self.total - axis * self.total.dot(&axis);
        if self.total == Vec3::zeros() {
            return Ok(None);
        }
        if across.norm() < self.total.dot(&axis).abs() {
            let what = format!("the bearing load runs mostly along the bore's axis, {}", text::point(&axis));
            return Err(Error::input(what).with_help("a pin pushes across its axis; use `force` for a thrust"));
        }
        let mut cosine = Cosine { cylinders, d: across, along_axis: Vec3::zeros(), sideways: None };
        let (response, area) = cosine.response(surface);
        if area < LEAST_PUSHED * surface.iter().map(Facet::area).sum::<f64>() {
            return Err(Error::geometry("the bore has no wall on the side that the bearing load pushes on")
                .with_help("check the sign of the force, and pick the whole bore"));
        }
        if cosine.is_half(surface) {
            cosine.d = across * (across.norm_squared() / across.dot(&(response * across)));
            cosine.sideways = Some(response * cosine.d - across);
        } else if !cosine.balance(surface, &across) {
            return Err(Error::geometry("no pressure on this wall adds up to the bearing load").with_help(
                "the bore is open where the pin pushes; check the force's direction, and pick the whole bore",
            ));
        }
        let (response, area) = cosine.response(surface);
        cosine.along_axis = axis * ((self.total - response * cosine.d).dot(&axis) / area);
        Ok(Some(Arc::new(cosine)))
    }
}

impl SurfaceTerm for Cosine {
    fn left_to_symmetry(&self) -> Option<Vec3> {
        self.sideways
    }

    fn acts_on(&self, facet: &Facet) -> Option<Facet> {
        let cylinder = self.cylinder_at(&polygon::middle(&facet.polygon));
        let d = self.d - cylinder.axis * self.d.dot(&cylinder.axis);
        let (polygon, _) = polygon::split(&facet.polygon, |p| (cylinder.origin - p).dot(&d));
        (polygon.len() >= 3).then_some(Facet { polygon, ..*facet })
    }

    fn add_loads(&self, on: &Portion<'_>, loads: &mut Loads) -> Result<()> {
        on.add_smooth_load(loads, DEGREE, |p, normal| self.arrow(p, normal))
    }

    fn degree(&self, _ansatz: &Ansatz) -> usize {
        DEGREE
    }

    fn arrow(&self, p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        let m = self.cylinder_at(p).meridional(p).radial;
        Ok(if self.d.dot(&m) >= 0.0 { m * self.d.dot(&m) + self.along_axis } else { Vec3::zeros() })
    }
}
