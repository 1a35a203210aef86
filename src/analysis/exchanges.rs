//! Radiation, and convection that changes in time: their integrals point by point, and Newton's method for a steady state.
//!
//! About a temperature T₀ with the slope h, the inflow q(T) is q(T₀) + h T₀ − h T. The last term joins the matrix.

use super::assembly::System;
use super::discretisation::Discretisation;
use super::equations::Equations;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Exchange, Loads, Surroundings, below_absolute_zero};
use crate::solver::Packed;
use crate::{Progress, limits, parallel, text};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// What one facet may leave of the integral over a side of its cell.
const TOLERANCE_OF_RULE: f64 = 1e-8;
/// Newton's method squares the error, and one more step follows. So this share of the temperature leaves round-off.
const SETTLED: f64 = 1e-4;
/// From far above, each step takes off a quarter.
const MOST_STEPS: usize = 60;
/// Polynomials undershoot beside a cold place. Beyond this share of the highest temperature, the body is too cold itself.
pub const UNDERSHOOT: f64 = 0.02;

/// One condition on one piece.
struct Rule<'a> {
    piece: usize,
    exchange: &'a Exchange,
    /// In the model's coordinates.
    points: Vec<Vec3>,
    weights: Vec<f64>,
    /// A column for each point, with the values of the piece's functions.
    values: DMatrix<f64>,
}

/// Something for each point of each rule.
pub type AtPoints<T> = Vec<Vec<T>>;

pub struct Exchanges<'a> {
    on: &'a Discretisation,
    rules: Vec<Rule<'a>>,
}

/// The greatest difference between two sets of temperatures, and the greatest size among the second. NaN counts as infinite.
pub fn change_and_size(before: &AtPoints<f64>, after: &AtPoints<f64>) -> [f64; 2] {
    let mut change = 0f64;
    let mut size = 0f64;
    for (before, after) in before.iter().flatten().zip(after.iter().flatten()) {
        change = if after.is_finite() { change.max((after - before).abs()) } else { f64::INFINITY };
        size = size.max(after.abs());
    }
    [change, size]
}

impl<'a> Exchanges<'a> {
    /// None unless the problem has any.
    pub fn new(on: &'a Discretisation, progress: &Progress) -> Result<Option<Self>> {
        let mut portions = Vec::new();
        for applied in &on.layout.applied {
            if let Some(exchange) = Exchange::of(applied.term.as_ref()) {
                portions.extend(applied.footprint.on_pieces.iter().map(|(&piece, facets)| (exchange, piece, facets)));
            }
        }
        if portions.is_empty() {
            return Ok(None);
        }
        let stage = progress.stage("laying out the radiation", 2 * portions.len());
        let degrees = [2 * on.ansatz.total_degree(), 0];
        let points = stage.map(portions.len(), |k| {
            let (_, piece, facets) = portions[k];
            let mut points = Vec::new();
            for facet in facets {
                facet.integrate_in(&on.pieces()[piece].bounds.size(), degrees, TOLERANCE_OF_RULE, |p, weight| {
                    points.push((p, weight));
                    Ok(())
                })?;
            }
            Ok(points)
        })?;
        let entries: usize =
            portions.iter().zip(&points).map(|(own, points)| on.functions.shape(own.1).len() * points.len()).sum();
        limits::reserve(8.0 * entries as f64, || "the radiating surfaces".into(), "use a model with fewer facets")?;
        let rules = stage.map(portions.len(), |k| {
            let (exchange, piece, _) = portions[k];
            let element = on.element(piece);
            let mut values = DMatrix::zeros(element.shape.len(), points[k].len());
            for (column, (p, _)) in points[k].iter().enumerate() {
                element.shape.evaluate(&element.piece.bounds.local(p), |a, value, _| values[(a, column)] = value);
            }
            let (points, weights) = points[k].iter().map(|&(p, weight)| (element.axes.to_model(&p), weight)).unzip();
            Ok(Rule { piece, exchange, points, weights, values })
        })?;
        Ok(Some(Self { on, rules }))
    }

    pub fn surroundings(&self, time: f64) -> Result<AtPoints<Surroundings>> {
        let mut frozen = Vec::new();
        for same in self.rules.chunk_by(|a, b| std::ptr::eq(a.exchange, b.exchange)) {
            frozen.extend(std::iter::repeat_n(same[0].exchange.frozen(time)?, same.len()));
        }
        let of_rule = |k: usize| self.rules[k].points.iter().map(|p| frozen[k].surroundings(p)).collect();
        parallel::try_map(self.rules.len(), &of_rule)
    }

    pub fn temperatures(&self, u: &[f64]) -> AtPoints<f64> {
        let of_rule = |rule: &Rule<'_>| {
            let numbers = self.on.functions.numbers(rule.piece);
            let local = DVector::from_iterator(numbers.len(), numbers.iter().map(|&function| u[function as usize]));
            rule.values.tr_mul(&local).data.into()
        };
        self.rules.par_iter().map(of_rule).collect()
    }

    pub fn slopes(surroundings: &AtPoints<Surroundings>, temperatures: &AtPoints<f64>) -> AtPoints<f64> {
        let of_rule = |(own, temperatures): (&Vec<Surroundings>, &Vec<f64>)| {
            own.iter().zip(temperatures).map(|(own, &t)| own.slope(t)).collect()
        };
        surroundings.iter().zip(temperatures).map(of_rule).collect()
    }

    /// Adds ∫ h u v dA for these slopes.
    pub fn add_matrices(&self, slopes: &AtPoints<f64>, system: &mut System) {
        let of_rule = |(rule, slopes): (&Rule<'_>, &Vec<f64>)| {
            let mut weighted = rule.values.clone();
            for (point, mut column) in weighted.column_iter_mut().enumerate() {
                column *= rule.weights[point] * slopes[point];
            }
            Packed::of_square(weighted.nrows(), 1.0, (weighted * rule.values.transpose()).as_slice())
        };
        let matrices: Vec<Packed> = self.rules.par_iter().zip(slopes).map(of_rule).collect();
        for (rule, matrix) in self.rules.iter().zip(matrices) {
            system.matrices[rule.piece].push(matrix);
        }
    }

    /// Adds ∫ (q(T₀) + h T₀) v dA.
    pub fn add_loads(
        &self,
        surroundings: &AtPoints<Surroundings>,
        temperatures: &AtPoints<f64>,
        slopes: &AtPoints<f64>,
        loads: &mut [f64],
    ) {
        let of_rule = |(k, rule): (usize, &Rule<'_>)| {
            let inflows = DVector::from_fn(rule.points.len(), |point, _| {
                let temperature = temperatures[k][point];
                rule.weights[point] * (surroundings[k][point].inflow(temperature) + slopes[k][point] * temperature)
            });
            &rule.values * inflows
        };
        let by_rule: Vec<DVector<f64>> = self.rules.par_iter().enumerate().map(of_rule).collect();
        for (rule, own) in self.rules.iter().zip(by_rule) {
            for (&function, load) in self.on.functions.numbers(rule.piece).iter().zip(&own) {
                loads[function as usize] += load;
            }
        }
    }

    /// Makes a steady system linear about some temperatures.
    pub fn linearise(&self, temperatures: &AtPoints<f64>, system: &mut System, loads: &mut Loads) -> Result<()> {
        let surroundings = self.surroundings(0.0)?;
        let slopes = Self::slopes(&surroundings, temperatures);
        self.add_matrices(&slopes, system);
        self.add_loads(&surroundings, temperatures, &slopes, &mut loads.values);
        Ok(())
    }

    /// Refuses radiating surfaces that are colder than anything can be.
    pub fn check(&self, temperatures: &AtPoints<f64>) -> Result<()> {
        let highest = temperatures.iter().flatten().copied().fold(0.0, f64::max);
        for (rule, own) in self.rules.iter().zip(temperatures).filter(|(rule, _)| rule.exchange.sigma.is_some()) {
            if let Some(point) = own.iter().position(|&temperature| temperature < -UNDERSHOOT * highest) {
                let what = format!("the temperature at {}", text::point(&rule.points[point]));
                return Err(below_absolute_zero(&what, own[point]).with_help(
                    "more heat is drawn out than the body can give, or a temperature is in degrees Celsius",
                ));
            }
        }
        Ok(())
    }

    /// The temperatures at which the surfaces would give off a `power` evenly.
    fn first_guess(&self, power: f64) -> Result<AtPoints<f64>> {
        let surroundings = self.surroundings(0.0)?;
        let weights = self.rules.iter().flat_map(|rule| &rule.weights);
        let rate: f64 = weights.zip(surroundings.iter().flatten()).map(|(weight, own)| weight * own.rate).sum();
        let rise = if rate > 0.0 { power.abs() / rate } else { 0.0 };
        Ok(surroundings
            .iter()
            .map(|own| own.iter().map(|own| (own.ambient.powi(4) + rise).powf(0.25)).collect())
            .collect())
    }

    /// The temperatures of the steady state.
    pub fn settle(
        &self,
        equations: &Equations<'_>,
        system: &System,
        loads: &Loads,
        progress: &Progress,
    ) -> Result<AtPoints<f64>> {
        let stage = progress.stage("balancing the radiation", MOST_STEPS);
        let mut temperatures = self.first_guess(loads.resultant.force.x)?;
        let mut last_change = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            let mut system = system.clone();
            let mut loads = loads.clone();
            self.linearise(&temperatures, &mut system, &mut loads)?;
            let solved = equations.solve(&system, &[loads.values], progress)?;
            let next = self.temperatures(&solved.solutions[0]);
            let [change, size] = change_and_size(&temperatures, &next);
            temperatures = next;
            last_change = change;
            if !change.is_finite() {
                break;
            }
            if change <= SETTLED * size {
                self.check(&temperatures)?;
                return Ok(temperatures);
            }
            stage.advance(1)?;
        }
        let change = text::digits(last_change, 2);
        Err(Error::unsolvable(format!(
            "the iteration for radiation did not converge: its last step changed a temperature by {change}"
        ))
        .with_help("check the sizes of `sigma`, the powers and the temperatures, which must be in one system of units"))
    }
}
