//! What a solution states of its own errors, its hot spots and its peak.

use super::estimate::{Estimate, Features};
use super::glue;
use super::hot_spots::HotSpot;
use super::origin::Kind;
use super::samples::Reader;
use super::solution::Solution;
use crate::Progress;
use crate::analysis::{self, Comparison, Expanded, materials};
use crate::cache::try_once;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Physics, Substance};
use crate::table::{Table, Value};
use std::sync::Arc;

/// The estimated relative errors of a solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// Of the energy.
    pub energy: f64,
    /// Of the greatest displacement. None for heat.
    pub displacement: Option<f64>,
    /// Of the peak stress. None for heat.
    pub stress: Option<f64>,
    /// Of the temperatures, as a share of their range. None for elasticity.
    pub temperature: Option<f64>,
}

impl Solution {
    /// Its errors, from a comparison with another degree.
    pub(crate) fn estimate_by(
        &self,
        comparison: &Comparison,
        features: &Features,
        progress: &Progress,
    ) -> Result<Estimate> {
        let reader = Reader {
            answer: &self.answer,
            blend: self.blend(),
            view: self.view(progress)?,
            both: [&*self.answer, &comparison.other].map(Expanded::new),
            singularities: &features.singularities,
            hollows: &features.hollows,
            greatest_at: self.greatest_value(progress)?.1,
            compares_all: self.may_lock(),
        };
        let mut estimate = Estimate::new(&reader, &comparison.gains, features, progress)?;
        if let Some(Kind::Instant { range, error }) = self.origin.as_ref().map(|origin| origin.kind) {
            estimate.add_history(range, error);
        }
        Ok(estimate)
    }

    /// For each piece, the energy that it misses because its functions span a gap.
    pub(crate) fn glued_energies(&self, progress: &Progress) -> Result<Vec<f64>> {
        glue::missed_energies(&self.answer, &self.view(progress)?.surface, progress)
    }

    pub(super) fn features(&self, progress: &Progress) -> Result<&Arc<Features>> {
        match &self.origin {
            Some(origin) => origin.family.features(progress),
            None => try_once(&self.features, || Features::new(&self.answer, progress).map(Arc::new)),
        }
    }

    /// Refinement leaves its solution one. Any other gets it when it is first asked for.
    pub(crate) fn estimate(&self, progress: &Progress) -> Result<&Estimate> {
        try_once(&self.estimate, || {
            let quiet = progress.without_warnings();
            let comparison = match &self.origin {
                Some(origin) => (origin.compare)(&quiet)?,
                None => Arc::new(analysis::compare(&self.answer, &quiet)?),
            };
            let estimate = self.estimate_by(&comparison, self.features(&quiet)?, &quiet)?;
            for warning in self.warnings_of(&estimate) {
                progress.warn(&warning);
            }
            Ok(estimate.with_facets(self.answer.on.options.allowance()))
        })
    }

    /// With the estimate of its refinement, and the features that that goes by.
    pub(crate) fn with_estimate(self, estimate: Estimate, features: Features) -> Self {
        let stated = estimate.with_facets(self.answer.on.options.allowance());
        Self { estimate: Arc::new(stated.into()), features: Arc::new(Arc::new(features).into()), ..self }
    }

    /// The estimated relative errors. Unless refinement has left them, they cost about half a solve.
    pub fn accuracy(&self, progress: &Progress) -> Result<Errors> {
        let estimate = self.estimate(progress)?;
        let is_heat = self.problem().physics() == Physics::Heat;
        Ok(Errors {
            energy: estimate.energy,
            displacement: (!is_heat).then_some(estimate.value),
            stress: (!is_heat).then_some(estimate.stress),
            temperature: is_heat.then_some(estimate.value),
        })
    }

    fn spots_for(&self, method: &str, progress: &Progress) -> Result<&[HotSpot]> {
        self.problem().physics().require(Physics::Elasticity, method)?;
        Ok(&self.estimate(progress)?.hot_spots)
    }

    fn peak_for(&self, method: &str, progress: &Progress) -> Result<HotSpot> {
        let first = self.spots_for(method, progress)?.first().copied();
        first.ok_or_else(|| Error::geometry("no part of the surface lies in the solution's cells"))
    }

    /// The places at which the stress is higher than all around, the highest first.
    pub fn hot_spots(&self, progress: &Progress) -> Result<Vec<HotSpot>> {
        Ok(self.spots_for("hot_spots", progress)?.to_vec())
    }

    /// The hot spots, in the columns `x`, `y`, `z`, `von_mises`, `error` and `kind`.
    pub fn hot_spot_table(&self, progress: &Progress) -> Result<Table> {
        let row = |spot: &HotSpot| -> [Value; 6] {
            let [x, y, z] = [spot.at.x, spot.at.y, spot.at.z].map(Value::Real);
            [x, y, z, spot.von_mises.into(), spot.error.into(), spot.kind.name().into()]
        };
        Ok(Table::of(["x", "y", "z", "von_mises", "error", "kind"], self.hot_spots(progress)?.iter().map(row)))
    }

    /// The greatest von Mises stress that converges. Near a singular place the stress counts as its mean.
    pub fn peak_stress(&self, progress: &Progress) -> Result<f64> {
        Ok(self.peak_for("peak_stress", progress)?.von_mises)
    }

    /// Where the peak stress is.
    pub fn peak_at(&self, progress: &Progress) -> Result<Vec3> {
        Ok(self.peak_for("peak_at", progress)?.at)
    }

    /// The strength over the peak stress. Where strengths differ, it is the least such ratio.
    pub fn safety_factor(&self, progress: &Progress) -> Result<f64> {
        self.problem().physics().require(Physics::Elasticity, "safety_factor")?;
        self.require_loads("safety_factor")?;
        let layout = &self.answer.on.layout;
        if layout.media.iter().all(|medium| medium.stated.strength.is_none()) {
            return Err(Error::input("a safety factor needs a strength, and the material has none")
                .with_help("give it one, as in `#{ young: 210e3, poisson: 0.3, strength: 235 }`"));
        }
        let has_it = |stated: &Substance| stated.strength.is_some();
        materials::require_constant(&layout.domain.structure, &layout.media, ["safety_factor", "strength"], has_it)?;
        self.peak_for("safety_factor", progress)?;
        let of_parts = self.estimate(progress)?.parts.iter().flatten();
        Ok(of_parts.filter_map(|peak| peak.safety_factor).fold(f64::INFINITY, f64::min))
    }
}
