//! The extremes of a field, and the range that its colours should span.
//!
//! Stress and flux have no limit at a singular place, and such a peak would leave all else in one colour. So the range may end
//! before it, but never before a value that converges.

use super::fields::{NamedField, VON_MISES};
use super::hot_spots::HotSpot;
use super::samples;
use super::solution::Solution;
use crate::cache::try_once;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::{Progress, text};
use rayon::prelude::*;

/// The range is cut short only if a singular peak would add more than this share to it. Less is not worth a second colour.
const WORTH_CUTTING: f64 = 0.3;

/// A range is at least this share of the quantity's size, or round-off in a uniform field would fill it.
const LEAST_RANGE: f64 = 1e-5;

/// A value with its place in the model.
#[derive(Clone, Copy)]
pub struct Extreme {
    pub value: f64,
    pub at: Vec3,
    /// The displacement there, if the solution has one.
    pub shift: Vec3,
}

#[derive(Clone, Copy)]
pub struct Span {
    /// The least and the greatest value.
    pub extremes: [Extreme; 2],
    pub range: [f64; 2],
    /// The peak stress, if the field is the one that it is read from.
    pub peak: Option<HotSpot>,
}

impl Span {
    /// The peak with its error. It has the digits of the maximum beside it, or rounding could lift it above that.
    pub fn peak_in_words(&self) -> Option<String> {
        self.peak.map(|peak| format!("{} ± {}", text::digits(peak.von_mises, 3), text::percent(peak.error)))
    }
}

impl Solution {
    /// For each point of the view, whether it is in the zone of a singular place.
    fn singular_points(&self, progress: &Progress) -> Result<&[bool]> {
        let find = || {
            let surface = &self.view(progress)?.surface;
            let features = self.features(&progress.without_warnings())?;
            let domain = self.answer.domain();
            let is_singular = |(p, &piece): (&Vec3, &u32)| {
                let at = domain.axes().to_grid(p);
                samples::zone_of(domain, &features.singularities, &features.hollows, piece as usize, &at).is_some()
            };
            Ok(surface.points.par_iter().zip(&surface.pieces).map(is_singular).collect())
        };
        try_once(&self.is_singular, find).map(Vec::as_slice)
    }

    /// The displacement of a point of the body, if the solution has one.
    pub(crate) fn shift_at(&self, p: &Vec3) -> Vec3 {
        self.displacement(*p).unwrap_or_default()
    }

    /// The extremes, on the surface or within.
    fn extremes(&self, field: NamedField, peak: Option<HotSpot>, progress: &Progress) -> Result<[Extreme; 2]> {
        if self.view(progress)?.states.is_empty() {
            return Err(Error::geometry("no part of the surface lies in the solution's cells"));
        }
        let mut extremes = self.least_and_greatest(field, progress)?.map(|(value, at)| {
            let at = self.answer.domain().axes().to_model(&at);
            Extreme { value, at, shift: self.shift_at(&at) }
        });
        if let Some(peak) = peak.filter(|peak| peak.von_mises > extremes[1].value) {
            extremes[1] = Extreme { value: peak.von_mises, at: peak.at, shift: self.shift_at(&peak.at) };
        }
        Ok(extremes)
    }

    /// Whether a point of the model is in the zone of a singular place, or cannot be told to be clear of those.
    fn may_be_singular(&self, p: &Vec3, progress: &Progress) -> Result<bool> {
        let features = self.features(&progress.without_warnings())?;
        Ok(features.singularities.around(&self.answer.domain().axes().to_grid(p), 1.0).is_some())
    }

    /// The range of the values that converge. None if the whole surface is singular.
    fn converging_range(
        &self,
        values: &[f64],
        extremes: &[Extreme; 2],
        peak: Option<HotSpot>,
        progress: &Progress,
    ) -> Result<Option<[f64; 2]>> {
        let mut low = f64::INFINITY;
        let mut high = peak.map_or(f64::NEG_INFINITY, |peak| peak.von_mises);
        let mut all = Vec::from_iter(values.iter().copied().zip(self.singular_points(progress)?.iter().copied()));
        for extreme in extremes {
            all.push((extreme.value, self.may_be_singular(&extreme.at, progress)?));
        }
        for (value, _) in all.into_iter().filter(|own| !own.1) {
            low = low.min(value);
            high = high.max(value);
        }
        Ok((low < high).then_some([low, high]))
    }

    /// The field at each point of the view.
    pub(crate) fn values_of(&self, field: NamedField, progress: &Progress) -> Result<Vec<f64>> {
        Ok(self.view(progress)?.states.par_iter().map(|state| field.at(state)).collect())
    }

    pub(crate) fn span(&self, field: NamedField, progress: &Progress) -> Result<Span> {
        let values = self.values_of(field, progress)?;
        let has_peak = field.name == VON_MISES.name && !self.is_mode();
        let peak = if has_peak { self.estimate(progress)?.hot_spots.first().copied() } else { None };
        let extremes = self.extremes(field, peak, progress)?;
        let mut range = extremes.map(|extreme| extreme.value);
        if field.quantity.is_derivative
            && let Some(converging) = self.converging_range(&values, &extremes, peak, progress)?
        {
            // A stress that is nearly uniform is judged by its size, or any ripple would count as a peak.
            let width = (converging[1] - converging[0]).max(converging[0].abs()).max(converging[1].abs());
            for (end, own) in range.iter_mut().zip(converging) {
                if (*end - own).abs() > WORTH_CUTTING * width {
                    *end = own;
                }
            }
        }
        let states = &self.view(progress)?.states;
        let size = states.iter().flat_map(field.quantity.components).map(f64::abs).fold(0.0, f64::max);
        let least_width = if size > 0.0 { LEAST_RANGE * size } else { 1.0 };
        let margin = (least_width - (range[1] - range[0])).max(0.0) / 2.0;
        Ok(Span { extremes, range: [range[0] - margin, range[1] + margin], peak })
    }
}
