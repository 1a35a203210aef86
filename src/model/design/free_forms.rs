//! Free forms: smooth faces that no shape explains, though some patches of them fit one by chance.

use super::flats::{Flat, Hinge};
use super::growth::Found;
use super::judging::{Judge, Region};
use super::shape::Kind;
use crate::geometry::Sets;
use rustc_hash::FxHashSet;

/// Facets that no shape explains are one free form if they meet at less than this, and there are so many of them.
const SMOOTH: f64 = 31f64.to_radians();
const FEWEST_OF_FREE_FORM: usize = 4;

/// A flat with so many times the area of the next is no part of the same free form.
const MUCH_LARGER: f64 = 16.0;

/// The curvature does not jump at a border if a shape foretells the normals beyond it but for this share of their turn.
const FORETOLD: f64 = 0.6;

/// Widths and angles within this ratio are equal.
const EQUAL: f64 = 1.15;

/// A region of fewer flats than this, whose normals turn by less than the angle, may be a coincidence.
const FEW_FLATS: usize = 40;
const LITTLE_TURN: f64 = 120f64.to_radians();

/// It is one if more than this share of its border goes on smoothly into what nothing explains.
const ADRIFT: f64 = 0.4;

/// The groups of flats that `joins` holds together across hinges, among those that are `wanted`.
fn groups(judge: Judge<'_>, wanted: &[bool], joins: impl Fn(&Flat, &Hinge) -> bool) -> Vec<Vec<usize>> {
    let mut sets = Sets::new(wanted.len());
    for (flat, own) in judge.flats.iter().enumerate().filter(|(flat, _)| wanted[*flat]) {
        for hinge in own.hinges.iter().filter(|hinge| wanted[hinge.to] && joins(own, hinge)) {
            sets.join(flat, hinge.to);
        }
    }
    let (labels, count) = sets.labels();
    let mut groups = vec![Vec::new(); count];
    for flat in (0..wanted.len()).filter(|&flat| wanted[flat]) {
        groups[labels[flat] as usize].push(flat);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Whether a region is a patch of a free form that happens to fit a shape, and so ends where nothing changes.
fn is_in_free_form(judge: Judge<'_>, region: &Region) -> bool {
    let members: FxHashSet<usize> = region.flats.iter().copied().collect();
    let hinges = region.flats.iter().flat_map(|&flat| &judge.flats[flat].hinges);
    let border: Vec<&Hinge> = hinges.filter(|hinge| !members.contains(&hinge.to)).collect();
    if region.shape.kind == Kind::Plane {
        let area: f64 = region.flats.iter().map(|&flat| judge.flats[flat].area).sum();
        let around: f64 = border.iter().map(|hinge| judge.flats[hinge.to].area).sum();
        return area * (border.len() as f64) < MUCH_LARGER * around;
    }
    let mut turn = 0.0;
    let mut surprise = 0.0;
    for hinge in border {
        let beyond = &judge.flats[hinge.to];
        let foretold = region.shape.distance_and_normal(&beyond.centre).1;
        turn += hinge.angle;
        surprise += foretold.cross(&beyond.normal).norm().min(2.0 * hinge.angle);
    }
    surprise < FORETOLD * turn
}

/// Takes out the bands that are the rings of a free form that was turned about an axis.
fn dissolve_rings(judge: Judge<'_>, found: &mut Vec<Found>) {
    let mut band_of = vec![None; judge.flats.len()];
    for (band, own) in found.iter().enumerate().filter(|(_, own)| own.is_band) {
        own.region.flats.iter().for_each(|&flat| band_of[flat] = Some(band));
    }
    let wanted: Vec<bool> = band_of.iter().map(Option::is_some).collect();
    let mut is_dissolved = vec![false; found.len()];
    for group in groups(judge, &wanted, |_, hinge| hinge.joins_alike() && hinge.angle < SMOOTH) {
        let mut bands: Vec<usize> = group.into_iter().filter_map(|flat| band_of[flat]).collect();
        bands.sort_unstable();
        bands.dedup();
        // A shaft has a cylinder between any two tapers.
        let is_closed = |band: usize| {
            let within =
                |&flat: &usize| judge.flats[flat].hinges.iter().filter(|own| band_of[own.to] == Some(band)).count();
            found[band].region.flats.iter().all(|flat| within(flat) >= 2)
        };
        let cones =
            bands.iter().filter(|&&band| found[band].region.shape.kind == Kind::Cone && is_closed(band)).count();
        if cones >= FEWEST_OF_FREE_FORM && cones > 2 * (bands.len() - cones) {
            bands.into_iter().for_each(|band| is_dissolved[band] = true);
        }
    }
    let mut is_dissolved = is_dissolved.into_iter();
    found.retain(|_| is_dissolved.next() == Some(false));
}

fn is_slight(judge: Judge<'_>, region: &Region) -> bool {
    let normals = || region.flats.iter().map(|&flat| judge.flats[flat].normal);
    region.flats.len() < FEW_FLATS && normals().all(|a| normals().all(|b| a.angle(&b) < LITTLE_TURN))
}

/// Whether a region borders mostly on flats that are `loose`.
fn is_adrift(judge: Judge<'_>, region: &Region, is_loose: &[bool]) -> bool {
    let mut border = 0.0;
    let mut loose = 0.0;
    for flat in region.flats.iter().map(|&flat| &judge.flats[flat]) {
        border += flat.border;
        for hinge in &flat.hinges {
            if region.flats.contains(&hinge.to) {
                border -= hinge.length;
            } else if is_loose[hinge.to] && are_one_form(judge, flat, hinge) {
                loose += hinge.length;
            }
        }
    }
    loose > ADRIFT * border
}

/// Takes out the regions that are patches of a free form.
pub fn dissolve_coincidences(judge: Judge<'_>, found: &mut Vec<Found>) {
    found.retain(|own| !is_in_free_form(judge, &own.region));
    dissolve_rings(judge, found);
    let (mut slight, sure): (Vec<Found>, _) = found.drain(..).partition(|own| is_slight(judge, &own.region));
    *found = sure;
    let mut is_loose: Vec<bool> = judge.flats.iter().map(|flat| !flat.is_plane()).collect();
    // Each strip across a curved fillet is a band, so one band is no hold for the next.
    for own in found.iter().chain(slight.iter().filter(|own| !own.is_band)) {
        own.region.flats.iter().for_each(|&flat| is_loose[flat] = false);
    }
    loop {
        let before = slight.len();
        slight.retain(|own| {
            let is_chance = is_adrift(judge, &own.region, &is_loose);
            own.region.flats.iter().for_each(|&flat| is_loose[flat] |= is_chance);
            !is_chance
        });
        if slight.len() == before {
            return found.append(&mut slight);
        }
    }
}

fn are_one_form(judge: Judge<'_>, own: &Flat, hinge: &Hinge) -> bool {
    let ratio = own.area / judge.flats[hinge.to].area;
    hinge.angle < SMOOTH && ratio.max(1.0 / ratio) < MUCH_LARGER
}

/// Whether a few flats are a coarse fillet: equally wide, and tangent to something at both ends.
fn is_fillet(judge: Judge<'_>, flats: &[usize]) -> bool {
    flats.iter().all(|&flat| {
        let (inner, outer): (Vec<&Hinge>, Vec<&Hinge>) =
            judge.flats[flat].hinges.iter().partition(|hinge| flats.contains(&hinge.to));
        let is_tangent = |out: &&Hinge| inner.iter().all(|hinge| out.angle < hinge.angle / EQUAL);
        inner.iter().all(|hinge| hinge.ratio < EQUAL) && (inner.len() > 1 || outer.iter().any(is_tangent))
    })
}

/// The flats of each free form, among those that are not taken.
pub fn among(judge: Judge<'_>, is_taken: &[bool]) -> Vec<Vec<usize>> {
    let is_facet: Vec<bool> =
        judge.flats.iter().zip(is_taken).map(|(flat, taken)| !taken && !flat.is_plane()).collect();
    let mut forms = groups(judge, &is_facet, |own, hinge| are_one_form(judge, own, hinge));
    forms.retain(|flats| flats.len() >= FEWEST_OF_FREE_FORM || (flats.len() > 1 && is_fillet(judge, flats)));
    forms
}
