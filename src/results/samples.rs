//! The points at which a solution is compared with that of another degree: all of its surface, and some within.

use super::blend::Blend;
use super::evening;
use super::sample::{Reading, Sample};
use super::view::View;
use crate::analysis::{Answer, Expanded, Singularities};
use crate::cells::{Ambiguous, Domain, Hollows};
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// A piece that is at least so full is looked into.
const WELL_FILLED: f64 = 0.5;

/// A graded strength is tried at so many points along each edge of a cell.
const ALONG_GRADED_STRENGTH: usize = 4;
/// The edge of a singular zone is found by so many halvings of a triangle's side.
const HALVINGS: usize = 7;

/// On a fillet or a hole, a singular place's zone ends at this share of that one's radius.
const CLEAR_OF_PLACE: f64 = 0.4;

/// Below this share of the greatest stress outside the singular zones, the edge of one is not looked for.
const LOW: f64 = 0.5;

/// Below this share of that, a stress is not compared, which saves most of the time.
const IRRELEVANT: f64 = 0.2;

/// Reads an answer and another on its pieces.
pub struct Reader<'a> {
    pub answer: &'a Answer,
    pub blend: &'a Blend,
    pub view: &'a View,
    /// The answer itself, and the other.
    pub both: [Expanded<'a>; 2],
    pub singularities: &'a Singularities,
    pub hollows: &'a Hollows,
    /// Where the displacement or the temperature is greatest, which may be within.
    pub greatest_at: Vec3,
    /// Whether low stresses are compared too, for the pressure's sake.
    pub compares_all: bool,
}

/// The singular place by whose mean the stress at a point counts. A tight fillet nearby has a peak of its own.
pub fn zone_of(
    domain: &Domain,
    singularities: &Singularities,
    hollows: &Hollows,
    piece: usize,
    at: &Vec3,
) -> Option<usize> {
    let place = singularities.around(at, 1.0)?;
    let distance = (singularities.places[place].nearest_to(at) - at).norm();
    let hollow = hollows.around(domain, piece).ok().and_then(|own| own.radius_at(at));
    let is_clear = hollow.is_some_and(|radius| distance > CLEAR_OF_PLACE * radius);
    (!is_clear).then_some(place)
}

impl Reader<'_> {
    fn zone_of(&self, piece: usize, at: &Vec3) -> Option<usize> {
        zone_of(self.answer.domain(), self.singularities, self.hollows, piece, at)
    }

    /// Whether a point is within a singular place's radius, and yet counts by itself.
    pub fn is_on_tight_hollow(&self, piece: usize, at: &Vec3) -> bool {
        self.singularities.around(at, 1.0).is_some() && self.zone_of(piece, at).is_none()
    }

    pub fn sample(&self, piece: usize, at: Vec3) -> Sample {
        let weights = self.blend.weights(piece, &at);
        let [own, other] = self.both.each_ref().map(|answer| Reading::from(&weights.state(answer, &at)));
        Sample { piece, at, own, other, place: self.zone_of(piece, &at) }
    }

    /// None outside the body.
    pub fn sample_in_body(&self, at: Vec3) -> Result<Option<Sample>> {
        Ok(self.answer.domain().piece_holding(&at)?.map(|piece| self.sample(piece, at)))
    }

    /// The points within a piece whose stress is `above` that. Under a contact the peak lies below the surface.
    fn within(&self, piece: usize, above: f64) -> Result<Vec<Sample>> {
        let answer = self.answer;
        let own = &answer.on.pieces()[piece];
        let mut samples = Vec::new();
        let strength = &answer.on.layout.medium_of(piece).stated.strength;
        // Where the strength varies, any stress may be the one that fails.
        let is_graded = strength.as_ref().is_some_and(|strength| strength.constant().is_none());
        let (n, above) = if is_graded { (ALONG_GRADED_STRENGTH, 0.0) } else { (2, above) };
        if is_graded || own.content.fraction(Ambiguous::Vote) >= WELL_FILLED {
            for i in 0..n * n * n {
                let at = own.bounds.at([i % n, i / n % n, i / (n * n)].map(|k| (k as f64 + 0.5) / n as f64));
                if Reading::from(&self.both[0].state(piece, &at)).von_mises > above {
                    samples.extend(self.sample_in_body(at)?);
                }
            }
        }
        Ok(samples)
    }

    /// The point between two samples of a piece that is just outside the singular zones.
    fn at_edge_of_zone(&self, outside: &Sample, inside: &Sample) -> Sample {
        let mut out = outside.at;
        let mut within = inside.at;
        for _ in 0..HALVINGS {
            let middle = out.lerp(&within, 0.5);
            if self.zone_of(outside.piece, &middle).is_some() { within = middle } else { out = middle }
        }
        self.sample(outside.piece, out)
    }

    /// The samples of the view's points come first, in its order.
    pub fn all(&self, progress: &Progress) -> Result<Vec<Sample>> {
        let view = self.view;
        let domain = self.answer.domain();
        let count = view.states.len();
        let stage = progress.stage("estimating the error", count + domain.pieces.len());
        let mut samples = stage.map(count, |point| {
            let piece = view.surface.pieces[point] as usize;
            let at = domain.axes().to_grid(&view.surface.points[point]);
            let own = Reading::from(&view.states[point]);
            let other = Reading { value: self.both[1].value_and_gradient(piece, &at).0, ..own };
            Ok(Sample { piece, at, own, other, place: self.zone_of(piece, &at) })
        })?;
        let of_greatest = self.sample_in_body(self.greatest_at)?;
        if self.answer.problem().physics() == Physics::Heat {
            samples.extend(of_greatest);
            return Ok(samples);
        }

        let mut of_members = vec![0f64; domain.members()];
        for sample in samples.iter().filter(|sample| sample.place.is_none()) {
            let greatest = &mut of_members[domain.pieces[sample.piece].member];
            *greatest = greatest.max(sample.own.von_mises);
        }
        let greatest = |piece: usize| of_members[domain.pieces[piece].member];
        let least = if self.compares_all { 0.0 } else { IRRELEVANT };
        let is_compared =
            |sample: &Sample| sample.place.is_none() && sample.own.von_mises >= least * greatest(sample.piece);
        samples.par_iter_mut().filter(|sample| is_compared(sample)).for_each(|sample| {
            sample.other = (&self.blend.weights(sample.piece, &sample.at).state(&self.both[1], &sample.at)).into();
        });
        evening::along_joints(self.answer, view, &mut samples, is_compared, progress)?;
        // The stress is highest at the very edge of a zone, wherever the view's points happen to lie.
        let is_in_zone: Vec<bool> = samples.iter().map(|sample| sample.place.is_some()).collect();
        let mut seen = FxHashSet::default();
        let mut crossings = Vec::new();
        for &[a, b, c] in &view.surface.triangles {
            if [b, c].iter().all(|&other| is_in_zone[other as usize] == is_in_zone[a as usize]) {
                continue;
            }
            for side in [[a, b], [b, a], [b, c], [c, b], [c, a], [a, c]] {
                let [outside, inside] = side.map(|point| &samples[point as usize]);
                let is_high = outside.own.von_mises.max(inside.own.von_mises) > LOW * greatest(outside.piece);
                if outside.place.is_none() && inside.place.is_some() && is_high && seen.insert(side) {
                    crossings.push([outside, inside]);
                }
            }
        }
        let at_edges = stage.map(crossings.len(), |k| Ok(self.at_edge_of_zone(crossings[k][0], crossings[k][1])))?;
        samples.extend(at_edges);
        let on_surface = samples.iter().map(|sample| sample.own.value.norm()).fold(0.0, f64::max);
        samples.extend(of_greatest.filter(|sample| sample.own.value.norm() > on_surface));
        samples.extend(stage.map(domain.pieces.len(), |piece| self.within(piece, greatest(piece)))?.concat());
        Ok(samples)
    }
}
