//! The right-hand side of a problem of heat at any time, and the heat that the body starts with.

use super::applied::Applied;
use super::assembly::{self, System};
use super::discretisation::Discretisation;
use super::inertia::Inertia;
use super::warming::Fit;
use crate::cells::{Polynomial, scatter};
use crate::geometry::{Vec3, polygon};
use crate::physics::{Exchange, Field, Loads, Medium, Role, Temperatures, Volume, VolumeDensity, VolumeLoad};
use crate::{Progress, Result};

/// Initial temperatures that a polynomial misses by this share of their range have a step or a narrow spot there.
const ROUGH: f64 = 1e-3;

/// One load that depends on the time.
struct Timed<'a> {
    field: Field<Vec3>,
    /// None on the volume.
    surface: Option<&'a Applied>,
    /// Its loads at a value of 1 all over, once it has been uniform and not 0.
    unit: Option<Loads>,
}

pub struct Sources<'a> {
    on: &'a Discretisation,
    betas: Vec<f64>,
    steady: Loads,
    timed: Vec<Timed<'a>>,
    /// How often a load has been integrated afresh.
    pub integrations: usize,
}

/// That of a load over its surface, roughly. The middles of the facets stand for them.
fn mean_size(on: &Discretisation, applied: &Applied, field: &Field<Vec3>) -> Result<f64> {
    let mut integral = 0.0;
    let mut area = 0.0;
    for (_, facet) in applied.footprint.facets() {
        let middle = on.layout.domain.axes().to_model(&polygon::middle(&facet.polygon));
        integral += facet.area() * field.at(&middle)?.norm();
        area += facet.area();
    }
    Ok(if area > 0.0 { integral / area } else { 0.0 })
}

impl<'a> Sources<'a> {
    pub fn new(on: &'a Discretisation, system: &System, progress: &Progress) -> Result<Self> {
        let mut timed = Vec::new();
        for applied in on.layout.applied.iter().filter(|applied| Exchange::of(applied.term.as_ref()).is_none()) {
            timed.extend(applied.term.timed().into_iter().map(|field| Timed {
                field,
                surface: Some(applied),
                unit: None,
            }));
        }
        for field in on.layout.problem.volume_loads.iter().filter_map(|stated| stated.load.timed()) {
            timed.push(Timed { field: field.clone(), surface: None, unit: None });
        }
        let steady = assembly::loads(&on.of_case(&on.layout.steady_part()), system, progress)?;
        Ok(Self { on, betas: system.betas.clone(), steady, timed, integrations: 0 })
    }

    pub fn at(&mut self, time: f64, progress: &Progress) -> Result<Loads> {
        let on = self.on;
        let mut sum = self.steady.clone();
        for timed in &mut self.timed {
            let field = timed.field.at_time(time)?;
            let uniform = field.constant().map(|value| value.x);
            if let Some(value) = uniform.filter(|&value| value == 0.0 || timed.unit.is_some()) {
                timed.unit.iter().for_each(|unit| sum.add(value, unit));
                continue;
            }
            self.integrations += 1;
            let loads = match timed.surface {
                Some(applied) => {
                    let term = applied.term.at_time(time)?.unwrap_or_else(|| applied.term.clone());
                    let typical = if term.role() == Role::Load { mean_size(on, applied, &field)? } else { 0.0 };
                    on.surface_loads(applied, term.as_ref(), &self.betas, typical, progress)?
                }
                None => on.gathered(on.volume_loads(&VolumeDensity(field), progress)?.into_iter().enumerate()),
            };
            sum.add(1.0, &loads);
            if let Some(value) = uniform.filter(|value| value.is_normal()) {
                timed.unit.insert(Loads::default()).add(1.0 / value, &loads);
            }
        }
        Ok(sum)
    }
}

/// ρ c T, as if it were a source.
struct StoredHeat<'a>(&'a Field<f64>);

impl VolumeLoad for StoredHeat<'_> {
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>> {
        volume.sampled_loads(&volume.sampler.adaptively(&|piece, p| self.at(volume.elements[piece].medium, p))?)
    }

    fn at(&self, medium: &Medium, p: &Vec3) -> Result<Vec3> {
        Ok(Vec3::x() * (medium.inertia_at(p)? * self.0.at(p)?))
    }
}

/// ∫ ρ c T v dV for the `initial` temperatures, and the least and the greatest of those.
pub fn initial_heat(
    on: &Discretisation,
    capacity: &Inertia,
    initial: &Temperatures,
    progress: &Progress,
) -> Result<(Vec<f64>, [f64; 2])> {
    let domain = &on.layout.domain;
    let count = on.pieces().len();
    let of_polynomial = |piece: usize, temperature: &Polynomial| {
        let element = on.element(piece);
        let mut loads = Loads::default();
        let moments = temperature.times(&capacity.densities[piece], on.ansatz.reach_of_one().count);
        element.add_integrals(&mut loads, 0, element.jacobian(), &moments, None);
        loads
    };
    if let Some(uniform) = initial.constant() {
        let by_element = (0..count).map(|piece| (piece, of_polynomial(piece, &Polynomial::constant(uniform))));
        return Ok((on.gathered(by_element).values, [uniform; 2]));
    }
    let points = scatter(domain, on.ansatz.degree, progress)?;
    let stage = progress.stage("reading the temperatures", count);
    let mut read = stage.map(count, |piece| {
        let at_point = |p: &Vec3| initial.at(&domain.axes().to_model(p), domain.name_of_part(piece));
        let values = points[piece].iter().map(at_point).collect::<Result<Vec<f64>>>()?;
        let fit = Fit::new(domain, piece, &points[piece], &values, on.ansatz.degree);
        let extremes =
            [values.iter().copied().fold(f64::MAX, f64::min), values.iter().copied().fold(f64::MIN, f64::max)];
        Ok((of_polynomial(piece, &fit.full), extremes, fit.misfit))
    })?;
    let lowest = read.iter().map(|own| own.1[0]).fold(f64::MAX, f64::min);
    let highest = read.iter().map(|own| own.1[1]).fold(f64::MIN, f64::max);
    // Points do not tell how much of a piece lies on each side of a step in the temperatures. Finer boxes do.
    let is_rough = |misfit: f64| misfit > ROUGH * (highest - lowest);
    if let Some(field) = initial.stated().filter(|_| read.iter().any(|own| is_rough(own.2))) {
        for (own, sampled) in read.iter_mut().zip(on.volume_loads(&StoredHeat(field), progress)?) {
            if is_rough(own.2) {
                own.0 = sampled;
            }
        }
    }
    Ok((on.gathered(read.into_iter().map(|own| own.0).enumerate()).values, [lowest, highest]))
}
