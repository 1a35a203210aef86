//! Thermal strain: the method that states it, and the polynomials that stand for it on each piece.
//!
//! They are fitted at points of the piece's own material, since a solution of heat is known nowhere else.

use super::problem::{Problem, Warming};
use crate::cells::{Domain, Polynomial, scatter};
use crate::geometry::Vec3;
use crate::physics::{self, FreeStrain, Medium, Physics, Stretch, Temperatures};
use crate::{Progress, Result, error};
use std::sync::Arc;

/// A linear fit that misses by less than this share of the values is all that there is to them.
const LINEAR: f64 = 1e-7;

impl Problem {
    /// Strains the body by the materials' expansion times the change from `reference` to these temperatures.
    ///
    /// A later call overrides an earlier one.
    pub fn thermal_strain(&self, temperatures: impl Into<Temperatures>, reference: f64) -> Result<Self> {
        self.physics().require(Physics::Elasticity, "thermal_strain")?;
        if self.makeup.only_medium().is_some_and(|medium| medium.stated.expansion.is_empty()) {
            return Err(physics::missing("thermal_strain", "expansion"));
        }
        let temperatures = temperatures.into().checked("thermal_strain")?;
        let reference = error::finite("the reference temperature", reference)?;
        Ok(Self { warming: Some(Warming { temperatures, reference }), ..self.clone() })
    }
}

/// Some values at points of one piece, as polynomials.
pub struct Fit {
    pub full: Polynomial,
    pub linear: Polynomial,
    /// The most by which the first misses a value.
    pub misfit: f64,
}

impl Fit {
    /// The points are along the grid's axes.
    pub fn new(domain: &Domain, piece: usize, points: &[Vec3], values: &[f64], degree: usize) -> Self {
        let local: Vec<Vec3> = points.iter().map(|p| domain.pieces[piece].bounds.local(p)).collect();
        let of_degree = |degree: usize| {
            let fit = Polynomial::through(degree, &local, values);
            let misfit = local.iter().zip(values).map(|(p, value)| (fit.at(p) - value).abs()).fold(0.0, f64::max);
            (fit, misfit)
        };
        let (linear, misfit) = of_degree(1);
        if misfit <= LINEAR * greatest_size(values) {
            return Self { full: linear.clone(), linear, misfit };
        }
        let (full, misfit) = of_degree(degree);
        Self { full, linear, misfit }
    }

    fn constant(value: f64) -> Self {
        Self { full: Polynomial::constant(value), linear: Polynomial::constant(value), misfit: 0.0 }
    }
}

fn greatest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// From `points` of the piece. One will do if all is uniform.
fn free_strain(
    warming: &Warming,
    domain: &Domain,
    piece: usize,
    medium: &Medium,
    points: &[Vec3],
    degree: usize,
) -> Result<FreeStrain> {
    let axes = domain.axes();
    let mut changes = Vec::with_capacity(points.len());
    for p in points {
        changes.push(warming.temperatures.at(&axes.to_model(p), domain.name_of_part(piece))? - warming.reference);
    }
    let mut strain = FreeStrain { stretches: Vec::new(), greatest: 0.0, misfit: 0.0, doubt: 0.0 };
    for (expansion, direction) in medium.stated.expansion.iter().zip(medium.directions_of_expansion()) {
        let coefficients = points.iter().map(|p| expansion.at(&axes.to_model(p))).collect::<Result<Vec<_>>>()?;
        let sizes: Vec<f64> =
            coefficients.iter().zip(&changes).map(|(coefficient, change)| coefficient * change).collect();
        let fit = match sizes[..] {
            [size] => Fit::constant(size),
            _ => Fit::new(domain, piece, points, &sizes, degree),
        };
        strain.greatest = strain.greatest.max(greatest_size(&sizes));
        strain.misfit = strain.misfit.max(fit.misfit);
        strain.doubt = strain.doubt.max(greatest_size(&coefficients) * warming.temperatures.error());
        strain.stretches.push(Stretch { tensor: direction * axes.matrix(), size: fit.full, beyond: fit.linear });
    }
    Ok(strain)
}

/// That of each piece, whose members have these `media`. Empty unless the problem has a thermal strain.
pub fn free_strains(
    problem: &Problem,
    domain: &Domain,
    media: &[Arc<Medium>],
    degree: usize,
    progress: &Progress,
) -> Result<Vec<FreeStrain>> {
    let Some(warming) = &problem.warming else { return Ok(Vec::new()) };
    let mut expansions = media.iter().flat_map(|medium| &medium.stated.expansion);
    let is_uniform = warming.temperatures.constant().is_some() && expansions.all(|own| own.constant().is_some());
    let count = domain.pieces.len();
    let points = if is_uniform { vec![vec![Vec3::zeros()]; count] } else { scatter(domain, degree, progress)? };
    progress.stage("reading the temperatures", count).map(count, |piece| {
        free_strain(warming, domain, piece, &media[domain.pieces[piece].member], &points[piece], degree)
    })
}
