//! The errors of a solution, as a whole and piece by piece.
//!
//! They come from the change since one degree less, and from what no degree shows: a hollow far smaller than its cell,
//! a gap that the functions span, and the fictitious stiffness.

use super::glue;
use super::hot_spots::{self, Candidate, HotSpot};
use super::part_peaks::{self, PartPeak};
use super::sample::Sample;
use super::samples::Reader;
use crate::analysis::{Answer, SLIGHT_STRAIN, Singularities};
use crate::cells::faceting::{self, Faceting};
use crate::cells::overhangs::Overhang;
use crate::cells::{Ambiguous, Coarseness, GAIN_OF_HOLE, Hollows, Tiling};
use crate::geometry::Vec3;
use crate::physics::{FreeStrain, Physics};
use crate::{Progress, Result};
use std::sync::OnceLock;

/// What all further degrees will add, as a multiple of the last one's change. Where the solution is smooth it is
/// about a quarter, and more beside a singular place.
const REST_OF_VALUE: f64 = 0.8;
const REST_OF_STRESS: f64 = 0.6;
const REST_OF_MEAN: f64 = 1.0;

/// With a singular line within a cell the error falls like 1 / p at worst, so the rest is p − 1 times the last change.
/// A right angle leaves this share of that. On the cell's boundary, the error falls twice as fast.
const REST_WITHIN_CELL: f64 = 0.7;
const REST_ON_CELL: f64 = 0.35;

/// Degree 1 is compared with a better solution, whose own error comes on top.
const REST_OF_LINEAR: f64 = 2.0;

/// A cell up to so many radii wide shows the stress of a hollow. A wider one can hide the second share of it times the
/// square of its width in radii.
pub const RESOLVED: f64 = 0.8;
const HIDDEN: f64 = 0.16;

/// What a hollow hides counts in full if it could reach the peak, and not at all if it stays below this share of that.
const CONTENDER: f64 = 0.85;

/// Up to this share, what a hollow hides is a forecast of what refinement will find. Beyond it, it is a mere bound.
const FORECAST: f64 = 0.5;

/// An error counts with this power of its stress's share of the peak, so a place far below the peak may be less exact.
const FADING: i32 = 2;

/// A load below this share of the body's mean stress makes no singular place.
const SLIGHT: f64 = 0.1;

/// A mean around a singular place is off by at least this share for each of its radii by which the cell is wider than
/// one, up to the second. Two degrees can agree on it by chance.
const PER_RADIUS: f64 = 0.015;
const MOST_UNRESOLVED: f64 = 0.02;

/// The range of the temperatures counts as this share of their size at least, or round-off would be a great part of it.
const LEAST_RANGE: f64 = 1e-6;

/// What estimates need of a problem's geometry. It holds for every grid along the same axes.
pub struct Features {
    pub singularities: Singularities,
    pub hollows: Hollows,
    /// Only modes ask for them.
    pub overhangs: OnceLock<Vec<Overhang>>,
}

impl Features {
    pub fn new(answer: &Answer, progress: &Progress) -> Result<Self> {
        // The energy gives the stress or the flux of the body as a whole, on any grid alike.
        let volume = answer.domain().volume(Ambiguous::Vote);
        let of_piece = |piece: usize| answer.on.layout.modulus_of(piece) * (answer.energies[piece].body / volume);
        let mean = (2.0 * (0..answer.energies.len()).map(of_piece).sum::<f64>().max(0.0)).sqrt();
        let singularities = Singularities::find(answer, SLIGHT * mean, progress)?;
        Ok(Self { singularities, hollows: Hollows::new(answer.domain())?, overhangs: OnceLock::new() })
    }
}

/// One piece's part in the errors.
#[derive(Clone, Copy, Default)]
pub struct PieceErrors {
    /// What further degrees will add, as a multiple of what the last one did.
    pub rest: f64,
    /// The energy that further degrees would gain, and that which no degree would.
    pub gained: f64,
    pub missed: f64,
    /// Its cell's width over the radius of a hollow in it, if its stress is high enough for that to matter.
    pub coarseness: f64,
    /// The error that it leaves in the peak stress, as a share of that: from the last degree, and from the hollow.
    pub stress: f64,
    pub hidden_stress: f64,
    /// Where the first of those is greatest.
    pub worst_at: Vec3,
    /// The width of the facets there, if their kinks are notches that finer cells would chase.
    pub facets: Option<f64>,
}

impl PieceErrors {
    /// All the energy that some pieces lack.
    pub fn sum(pieces: &[Self]) -> f64 {
        pieces.iter().map(|own| own.gained + own.missed).sum()
    }
}

pub struct Estimate {
    pub energy: f64,
    /// Of the displacement or the temperature.
    pub value: f64,
    /// Where that is greatest, and the direction of the value there.
    pub worst_value: Option<(Vec3, Vec3)>,
    /// What the errors of values are a share of.
    pub value_scale: f64,
    pub stress: f64,
    /// Below 1 if the peak is as good as none beside a thermal strain. Its error then matters so much less.
    pub significance: f64,
    /// The error that the temperatures of a thermal strain bring into the peak.
    pub inherited: f64,
    /// That of the displacement which no finer grid lessens: from those, and from round-off.
    lasting: f64,
    /// The error of the pressure as a share of the peak stress or of the greatest pressure, outside the singular zones.
    pub pressure: f64,
    pub hot_spots: Vec<HotSpot>,
    /// For each part. None for heat, and for a part that has no pieces.
    pub parts: Vec<Option<PartPeak>>,
    /// The facets that change the peak most, and where.
    pub faceting: Option<(Faceting, Vec3)>,
    pub pieces: Vec<PieceErrors>,
}

/// The share of its stress that a cell of this coarseness may hide.
fn hidden_share(coarseness: Coarseness) -> f64 {
    (HIDDEN * (coarseness.widths.powi(2) - RESOLVED.powi(2))).clamp(0.0, coarseness.most_gain)
}

/// For each piece, the energy that its joints cost because the two sides do not quite meet.
fn misfits(answer: &Answer) -> Vec<f64> {
    let mut misfits = vec![0.0; answer.energies.len()];
    for (number, seam) in answer.on.layout.seams.all.iter().enumerate() {
        for (piece, share) in seam.pieces.into_iter().zip(answer.couplings[number].shares()) {
            misfits[piece] += share * answer.in_joints[number].max(0.0);
        }
    }
    misfits
}

/// What all further degrees will add to a piece's energy, as a multiple of the last one's gain.
fn rest_of_energy(answer: &Answer, features: &Features, piece: usize) -> f64 {
    let own = &answer.on.pieces()[piece];
    let degree = answer.domain().grid.degree_at(own.site, answer.on.options.degree);
    let usual = if degree == 1 { REST_OF_LINEAR } else { REST_OF_VALUE };
    if features.singularities.radius_in(&own.bounds).is_none() {
        return usual;
    }
    let share = if features.singularities.passes_through(&own.bounds) { REST_WITHIN_CELL } else { REST_ON_CELL };
    usual.max(share * (degree - 1) as f64)
}

/// For each piece, the energy that it lacks. `gains` are those from the last degree.
pub(super) fn energy_errors(
    answer: &Answer,
    gains: &[f64],
    surface: &Tiling,
    features: &Features,
    progress: &Progress,
) -> Result<Vec<PieceErrors>> {
    let mut pieces = Vec::new();
    for (piece, glued) in glue::missed_energies(answer, surface, progress)?.into_iter().enumerate() {
        let missed = glued + answer.energies[piece].fictitious.max(0.0);
        let rest = rest_of_energy(answer, features, piece);
        pieces.push(PieceErrors { rest, gained: rest * gains[piece], missed, ..PieceErrors::default() });
    }
    // Two sides that cannot follow each other, as along a thin round layer, gain little from one degree.
    for (own, misfit) in pieces.iter_mut().zip(misfits(answer)) {
        own.missed += (misfit - own.gained).max(0.0);
    }
    Ok(pieces)
}

/// For each piece, the errors that it leaves in the peak of some candidates, and the error of its own stress.
fn stress_errors(
    answer: &Answer,
    features: &Features,
    candidates: &[Candidate],
    rest: f64,
    progress: &Progress,
) -> Result<(Vec<PieceErrors>, Vec<f64>)> {
    let domain = answer.domain();
    let mut pieces = vec![PieceErrors::default(); domain.pieces.len()];
    let mut of_members = vec![0f64; domain.members()];
    let peak = candidates.iter().map(|candidate| candidate.stress).fold(0.0, f64::max);
    let mut highest = vec![0f64; pieces.len()];
    let mut doubts = vec![0f64; pieces.len()];
    for &Candidate { piece, at, stress, change, level, radius } in candidates {
        let width = domain.pieces[piece].bounds.volume().cbrt();
        let unresolved = radius.map_or(0.0, |radius| PER_RADIUS * (width / radius - 1.0).max(0.0));
        let rest = if radius.is_some() { rest.max(REST_OF_MEAN) } else { rest };
        let doubt = (rest * change).max(unresolved.min(MOST_UNRESOLVED) * stress);
        let error = doubt / peak * ((level + doubt) / peak).min(1.0).powi(FADING);
        highest[piece] = highest[piece].max(stress);
        doubts[piece] = doubts[piece].max(doubt);
        let of_member = &mut of_members[domain.pieces[piece].member];
        *of_member = of_member.max(stress);
        if error > pieces[piece].stress {
            pieces[piece].stress = error;
            pieces[piece].worst_at = at;
        }
    }
    let allowance = answer.on.options.allowance();
    let looked_at = progress.stage("measuring the hollows", highest.len()).map(highest.len(), |piece| {
        let own = &pieces[piece];
        let may_matter = highest[piece] * (1.0 + GAIN_OF_HOLE) > CONTENDER * of_members[domain.pieces[piece].member];
        let coarseness = if may_matter {
            features.hollows.around(domain, piece)?.coarseness(&domain.pieces[piece].bounds)
        } else {
            Coarseness::default()
        };
        let facets = if own.stress > allowance / 2.0 { faceting::near(domain, &own.worst_at)? } else { None };
        Ok((coarseness, facets.filter(|facets| facets.is_hollow).map(|facets| facets.width)))
    })?;
    let mut expected = peak;
    for (stress, &(coarseness, _)) in highest.iter().zip(&looked_at) {
        expected = expected.max(stress * (1.0 + hidden_share(coarseness).min(FORECAST)));
    }
    for (piece, (coarseness, facets)) in looked_at.into_iter().enumerate() {
        let hidden = highest[piece] * hidden_share(coarseness);
        let weight = ((highest[piece] + hidden) / expected - CONTENDER) / (1.0 - CONTENDER);
        let own = &mut pieces[piece];
        own.coarseness = coarseness.widths;
        own.facets = facets;
        own.stress *= (peak / expected).powi(FADING + 1);
        own.hidden_stress = weight.clamp(0.0, 1.0) * hidden / peak;
        doubts[piece] = doubts[piece].max(hidden);
    }
    Ok((pieces, doubts))
}

impl Estimate {
    /// Adds the error of displacement or temperature. Where the value is small, its error counts less.
    fn add_values(&mut self, answer: &Answer, samples: &[Sample], rest: f64) {
        let physics = answer.problem().physics();
        // A body that cannot expand hardly moves, and what it does is no measure.
        let free_strain = answer.on.layout.free_strains.iter().map(|strain| strain.greatest).fold(0.0, f64::max);
        let slight = SLIGHT_STRAIN * free_strain * answer.domain().bounds.diagonal();
        let sizes = || samples.iter().map(|sample| sample.own.value.norm());
        let temperatures = || samples.iter().map(|sample| sample.own.value.x);
        self.value_scale = match physics {
            Physics::Elasticity => sizes().fold(slight, f64::max),
            Physics::Heat => {
                let range = temperatures().fold(f64::MIN, f64::max) - temperatures().fold(f64::MAX, f64::min);
                range.max(LEAST_RANGE * sizes().fold(0.0, f64::max))
            }
        };
        for sample in samples {
            let (weight, direction) = match physics {
                Physics::Elasticity => (sample.own.value.norm() / self.value_scale, sample.own.value.normalize()),
                Physics::Heat => (if sample.place.is_some() { 0.5 } else { 1.0 }, Vec3::x()),
            };
            let error = rest * weight * (sample.own.value - sample.other.value).norm() / self.value_scale;
            if error > self.value {
                self.value = error;
                self.worst_value = Some((sample.at, direction));
            }
        }
    }

    /// Adds the errors of the peak, in so far as they are greater than those that it has.
    fn add_stresses(&mut self, errors: &[PieceErrors]) {
        for (own, new) in self.pieces.iter_mut().zip(errors) {
            if new.stress > own.stress {
                own.stress = new.stress;
                own.worst_at = new.worst_at;
                own.facets = new.facets;
            }
            own.coarseness = own.coarseness.max(new.coarseness);
            own.hidden_stress = own.hidden_stress.max(new.hidden_stress);
            self.stress = self.stress.max(own.stress).max(own.hidden_stress);
        }
    }

    fn add_pressures(&mut self, samples: &[Sample], rest: f64) {
        let smooth = || samples.iter().filter(|sample| sample.place.is_none());
        let size = smooth().map(|sample| sample.own.von_mises.hypot(sample.own.pressure).powi(2)).sum::<f64>();
        let change = smooth().map(|sample| (sample.own.pressure - sample.other.pressure).powi(2)).sum::<f64>();
        self.pressure = if size > 0.0 { rest * (change / size).sqrt() } else { 0.0 };
    }

    fn add_faceting(&mut self, answer: &Answer) -> Result<()> {
        let domain = answer.domain();
        let peak = self.peak();
        for spot in &self.hot_spots {
            let Some(facets) = faceting::near(domain, &domain.axes().to_grid(&spot.at))? else { continue };
            let could_be_peak = spot.von_mises * (1.0 + facets.effect) >= peak;
            if could_be_peak && self.faceting.is_none_or(|known| facets.effect > known.0.effect) {
                self.faceting = Some((facets, spot.at));
            }
        }
        Ok(())
    }

    /// Takes the errors of temperatures as a share of a history's `range`, and adds those of its steps, in kelvin.
    pub(super) fn add_history(&mut self, range: f64, of_steps: f64) {
        let error = self.value * self.value_scale + of_steps;
        self.value_scale = self.value_scale.max(range);
        self.value = if self.value_scale > 0.0 { error / self.value_scale } else { 0.0 };
    }

    fn peak(&self) -> f64 {
        self.hot_spots.first().map_or(0.0, |spot| spot.von_mises)
    }

    /// Adds what thermal strain bears on the peak's error.
    fn add_free_strains(&mut self, answer: &Answer) {
        let greatest = |measure: fn(&FreeStrain) -> f64| {
            (0..answer.on.layout.free_strains.len())
                .map(|piece| answer.thermal_stress(piece, measure))
                .fold(0.0, f64::max)
        };
        let scale = self.peak().max(SLIGHT_STRAIN * greatest(|strain| strain.greatest));
        if scale > 0.0 {
            self.significance = self.peak() / scale;
            self.inherited = greatest(|strain| strain.doubt) / scale;
        }
    }

    /// States the error of the peak stress as no less than this, in the part that has it too.
    pub fn doubt_peak(&mut self, least: f64) {
        self.stress = self.stress.max(least);
        if let Some(part) = self.parts.iter_mut().flatten().max_by(|a, b| a.stress.total_cmp(&b.stress)) {
            part.error = part.error.max(least);
        }
        if let Some(peak) = self.hot_spots.first_mut() {
            peak.error = self.stress;
        }
    }

    /// The estimate as it is stated, with what no refinement changes. In a coarsely faceted hollow the peak depends on how the
    /// cells meet the kinks.
    pub(super) fn with_facets(mut self, allowance: f64) -> Self {
        let notches = self.faceting.filter(|(facets, _)| facets.is_hollow && facets.effect > allowance);
        self.doubt_peak(notches.map_or(0.0, |(facets, _)| facets.effect).max(self.inherited));
        self.value = self.value.max(self.lasting);
        self
    }

    /// `gains` has the energy of the difference between the reader's two answers, for each piece.
    pub(super) fn new(reader: &Reader<'_>, gains: &[f64], features: &Features, progress: &Progress) -> Result<Self> {
        let answer = reader.answer;
        let physics = answer.problem().physics();
        let rest = |usual: f64| if answer.on.options.degree == 1 { REST_OF_LINEAR } else { usual };
        let pieces = energy_errors(answer, gains, &reader.view.surface, features, progress)?;
        let gain: f64 = gains.iter().sum();
        let mean_rest = if gain > 0.0 { pieces.iter().map(|own| own.gained).sum::<f64>() / gain } else { 1.0 };
        let mut estimate = Self {
            energy: PieceErrors::sum(&pieces) / answer.energy_scale(),
            value: 0.0,
            worst_value: None,
            value_scale: 0.0,
            stress: 0.0,
            significance: 1.0,
            inherited: 0.0,
            lasting: answer.inherited_error() + answer.error_of_round_off(),
            pressure: 0.0,
            hot_spots: Vec::new(),
            parts: Vec::new(),
            faceting: None,
            pieces,
        };

        let samples = reader.all(progress)?;
        let mut doubts = vec![0.0; estimate.pieces.len()];
        let candidates =
            if physics == Physics::Elasticity { hot_spots::candidates(reader, &samples)? } else { Vec::new() };
        if answer.is_unstrained() {
            // Round-off has no error to speak of.
            estimate.energy = 0.0;
        } else {
            estimate.add_values(answer, &samples, mean_rest);
            estimate.value += estimate.pieces.iter().map(|own| own.missed).sum::<f64>() / answer.energy_scale();
            if physics == Physics::Elasticity {
                let errors;
                (errors, doubts) = stress_errors(answer, features, &candidates, rest(REST_OF_STRESS), progress)?;
                estimate.add_stresses(&errors);
                // The safety factor may be decided where the stress is low, in a weak part.
                if let Some(of_strength) = part_peaks::over_strength(answer, &candidates)? {
                    estimate.add_stresses(
                        &stress_errors(answer, features, &of_strength, rest(REST_OF_STRESS), progress)?.0,
                    );
                }
                estimate.add_pressures(&samples, rest(REST_OF_STRESS));
            }
        }
        estimate.hot_spots = hot_spots::pick(reader, &candidates, &doubts);
        estimate.parts = part_peaks::find(answer, &candidates, &doubts)?;
        // The peak gets the error of the whole, since another place may yet overtake it.
        estimate.doubt_peak(0.0);
        if !answer.is_unstrained() {
            estimate.add_faceting(answer)?;
            estimate.add_free_strains(answer);
        }
        Ok(estimate)
    }
}
