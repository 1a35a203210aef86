//! The places of high stress, and the peak among them.

use super::sample::Sample;
use super::samples::Reader;
use crate::analysis::SpotKind;
use crate::error::Result;
use crate::geometry::Vec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// So many hot spots are listed at most, down to this share of the peak.
const MOST_SPOTS: usize = 10;
const LOWEST: f64 = 0.25;

/// Hot spots lie at least so many averaging radii apart, and the second share of the model's diagonal.
const RADII_APART: f64 = 2.5;
const SHARE_APART: f64 = 0.03;

/// Within so many of its radii, a singular place is the cause of a hot spot.
const RADII_OF_CAUSE: f64 = 1.25;

/// The mean is taken around so many singular places, those with the highest stress on their surface.
const MOST_MEANS: usize = 16;
/// Each member has a peak of its own, and so gets at least so many.
const MEANS_OF_MEMBER: usize = 4;

/// From this Poisson's ratio on, the pressure converges too slowly to refine for.
const RUBBER: f64 = 0.45;
/// The points along each axis of the cube around a ball. About 600 lie in the ball, none in a plane through its centre.
const LATTICE: usize = 10;

/// A place at which the stress is higher than all around.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HotSpot {
    /// Where it is.
    pub at: Vec3,
    /// The von Mises stress; within the radius of a singular place, its mean over that radius.
    pub von_mises: f64,
    /// Its estimated relative error.
    pub error: f64,
    /// Whether the place is singular, and why.
    pub kind: SpotKind,
}

/// A stress that counts towards the peak, along the grid's axes.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub piece: usize,
    pub at: Vec3,
    pub stress: f64,
    /// From the other degree.
    pub change: f64,
    /// How high the stress is whose change that is.
    pub level: f64,
    /// The radius over which it is a mean, if it is one.
    pub radius: Option<f64>,
}

impl From<&Sample> for Candidate {
    fn from(sample: &Sample) -> Self {
        Self {
            piece: sample.piece,
            at: sample.at,
            stress: sample.own.von_mises,
            change: sample.stress_change(),
            level: sample.own.von_mises,
            radius: None,
        }
    }
}

/// The mean in a ball over the material of a sample nearby, as a candidate in the piece of that.
fn mean_around(reader: &Reader<'_>, near: &Sample, place: usize) -> Result<Candidate> {
    let place = &reader.singularities.places[place];
    let centre = place.nearest_to(&near.at);
    let layout = &reader.answer.on.layout;
    let mut sums = [0.0; 2];
    let mut count = 0.0;
    for i in 0..LATTICE.pow(3) {
        let steps = Vec3::from([i / LATTICE.pow(2), i / LATTICE % LATTICE, i % LATTICE].map(|k| k as f64));
        let offset = steps.map(|k| (2.0 * k + 1.0) / LATTICE as f64 - 1.0);
        if offset.norm() <= 1.0
            && let Some(sample) = reader.sample_in_body(centre + offset * place.radius)?
            && layout.medium_of(sample.piece).has_law_of(layout.medium_of(near.piece))
        {
            sums[0] += sample.own.von_mises;
            sums[1] += sample.other.von_mises;
            count += 1.0;
        }
    }
    // A radius far wider than the wall may leave no point in it.
    if count == 0.0 {
        return Ok((&reader.sample(near.piece, near.at)).into());
    }
    let change = (sums[0] - sums[1]).abs() / count;
    let stress = sums[0] / count;
    Ok(Candidate { piece: near.piece, at: centre, stress, level: stress, change, radius: Some(place.radius) })
}

/// The means around the singular places that have the most stress.
fn means(reader: &Reader<'_>, samples: &[Sample]) -> Result<Vec<Candidate>> {
    let places = &reader.singularities.places;
    let domain = reader.answer.domain();
    let member_of = |sample: &Sample| domain.pieces[sample.piece].member;
    // For each place and each member there, the sum of its samples' stresses, their count, and the highest.
    let mut tallies = BTreeMap::<[usize; 2], (f64, f64, &Sample)>::new();
    for sample in samples {
        let Some(place) = sample.place else { continue };
        let (sum, count, highest) = tallies.entry([place, member_of(sample)]).or_insert((0.0, 0.0, sample));
        *sum += sample.own.von_mises;
        *count += 1.0;
        if sample.own.von_mises > highest.own.von_mises {
            *highest = sample;
        }
    }
    let mut ranked: Vec<(f64, usize, &Sample)> = Vec::new();
    for ([place, _], (sum, count, highest)) in tallies {
        ranked.push((sum / count, place, highest));
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken: Vec<(usize, &Sample)> = Vec::new();
    let mut in_members = vec![Vec::<Vec3>::new(); domain.members()];
    for (_, place, sample) in ranked {
        let own = &mut in_members[member_of(sample)];
        let is_wanted = taken.len() < MOST_MEANS || own.len() < MEANS_OF_MEMBER;
        if is_wanted && own.iter().all(|other| (other - sample.at).norm() > places[place].radius) {
            taken.push((place, sample));
            own.push(sample.at);
        }
    }
    taken.into_par_iter().map(|(place, sample)| mean_around(reader, sample, place)).collect()
}

/// For each piece, whether another material holds it. The stress across such a joint is what tears it, and von Mises'
/// shows little of that.
fn at_joints_of_materials(reader: &Reader<'_>) -> Vec<bool> {
    let layout = &reader.answer.on.layout;
    let mut is_at_joint = vec![false; layout.matters.len()];
    for seam in &layout.seams.all {
        let [first, second] = seam.pieces.map(|piece| layout.medium_of(piece));
        for piece in seam.pieces.into_iter().filter(|_| !first.has_law_of(second)) {
            is_at_joint[piece] = layout.matters[piece].law.poisson < RUBBER;
        }
    }
    is_at_joint
}

/// The samples outside the singular zones, and the means over those.
pub fn candidates(reader: &Reader<'_>, samples: &[Sample]) -> Result<Vec<Candidate>> {
    let is_at_joint = at_joints_of_materials(reader);
    let as_candidate = |sample: &Sample| {
        let mut candidate = Candidate::from(sample);
        if is_at_joint[sample.piece] {
            [candidate.change, candidate.level] = sample.with_pressure();
        }
        // Both degrees have the same polynomial for the temperature, so what that misses shows in neither.
        candidate.change = candidate.change.max(reader.answer.thermal_stress(sample.piece, |strain| strain.misfit));
        candidate
    };
    let smooth = samples.iter().filter(|sample| sample.place.is_none()).map(as_candidate);
    Ok(smooth.chain(means(reader, samples)?).collect())
}

/// The candidates that are higher than all near them, the highest first. `doubts` has each piece's error in stress.
pub fn pick(reader: &Reader<'_>, candidates: &[Candidate], doubts: &[f64]) -> Vec<HotSpot> {
    let domain = reader.answer.domain();
    let mut best: Vec<Option<&Candidate>> = vec![None; domain.pieces.len()];
    for candidate in candidates {
        if best[candidate.piece].is_none_or(|known| candidate.stress > known.stress) {
            best[candidate.piece] = Some(candidate);
        }
    }
    let mut ranked: Vec<&Candidate> = best.iter().flatten().copied().collect();
    ranked.sort_by(|a, b| b.stress.total_cmp(&a.stress));

    let singularities = reader.singularities;
    let apart = (RADII_APART * singularities.widest).max(SHARE_APART * domain.bounds.diagonal());
    let mut spots = Vec::new();
    for (rank, own) in ranked.iter().enumerate() {
        if spots.len() == MOST_SPOTS || own.stress < LOWEST * ranked[0].stress {
            break;
        }
        let is_higher = |piece: usize| best[piece].is_some_and(|other| other.stress > own.stress);
        if reader.blend.neighbours(own.piece).any(is_higher)
            || ranked[..rank].iter().any(|higher| (higher.at - own.at).norm() < apart)
        {
            continue;
        }
        let is_own_peak = reader.is_on_tight_hollow(own.piece, &own.at);
        let cause = singularities.around(&own.at, RADII_OF_CAUSE).filter(|_| !is_own_peak);
        spots.push(HotSpot {
            at: domain.axes().to_model(&own.at),
            von_mises: own.stress,
            error: if own.stress > 0.0 { doubts[own.piece] / own.stress } else { 0.0 },
            kind: cause.map_or(SpotKind::Smooth, |place| singularities.places[place].kind),
        });
    }
    spots
}
