//! The joints, cut along the pieces on both their sides.
//!
//! A gap is filled with the material of one side, so that both meet on one surface. Without that, the traction would
//! act beside the piece that carries it, and the stress there would be off by the gap over the cell's width, times p².

use super::contacts::Contact;
use super::domain::Domain;
use super::facet::{Facet, moments_within};
use super::moments::Moments;
use super::{exact, legendre};
use crate::geometry::{Vec3, polygon};
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A gap is thin beside its cell, so its moments may be off by this share of what they would be if it filled that.
const TOLERANCE_OF_GAP: f64 = 1e-9;
/// Facets fill their convex hull if it has no more than this share of area beyond theirs.
const ROUND_OFF: f64 = 1e-9;

/// The facets with those of one face and plane made one, where that is convex. The other side has cut them into many.
fn merged(mut facets: Vec<Facet>) -> Vec<Facet> {
    facets.sort_by_key(|facet| facet.face);
    let mut all = Vec::new();
    for own in facets.chunk_by(|a, b| a.face == b.face && a.normal == b.normal) {
        let corners: Vec<Vec3> = own.iter().flat_map(|facet| facet.polygon.iter().copied()).collect();
        let hull = Facet { polygon: polygon::hull(&corners, &own[0].normal), ..own[0] };
        let area: f64 = own.iter().map(Facet::area).sum();
        if own.len() > 1 && (hull.area() - area).abs() <= ROUND_OFF * area {
            all.push(hull);
        } else {
            all.extend_from_slice(own);
        }
    }
    all
}

/// The part of a joint that lies between two pieces.
pub struct Seam {
    pub joint: usize,
    pub pieces: [usize; 2],
    /// Their normals point to the second piece, and their faces are those of the first one's skin.
    pub facets: Vec<Facet>,
}

#[derive(Default)]
pub struct Seams {
    pub all: Vec<Seam>,
    /// The moments of the gaps that some pieces fill. They may lie beyond the piece's cell.
    pub fills: FxHashMap<usize, Moments>,
    /// For each joint that has it, the area with no material on one side, and a point of that.
    pub missed: BTreeMap<usize, (f64, Vec3)>,
}

impl Seams {
    /// Follows [`Domain::retain`], which gave the pieces these new numbers.
    pub fn renumber(&mut self, numbers: &[Option<usize>]) {
        self.all.retain_mut(|seam| {
            let [Some(first), Some(second)] = seam.pieces.map(|piece| numbers[piece]) else { return false };
            seam.pieces = [first, second];
            true
        });
        self.fills = self.fills.drain().filter_map(|(piece, fill)| Some((numbers[piece]?, fill))).collect();
    }
}

impl Domain {
    /// The parts of a contact between two members, each with the pieces on its two sides.
    fn cut_contact(&self, members: [usize; 2], contact: &Contact) -> Vec<([Option<usize>; 2], Contact)> {
        let mut parts = Vec::new();
        self.within(members[0]).distribute(contact.near.clone(), &mut |first, near| {
            let far = contact.on(near.polygon).far();
            self.within(members[1]).distribute(far, &mut |second, far| {
                let back = |p: &Vec3| p - near.normal * (p - contact.near.polygon[0]).dot(&near.normal);
                if far.polygon.len() >= 3 {
                    parts.push(([first, second], contact.on(far.polygon.iter().map(back).collect())));
                }
            });
        });
        parts
    }

    /// The moments, in the cell of a piece, of the gap before some contacts.
    fn fill(&self, piece: usize, contacts: &[Contact]) -> Result<Moments> {
        let cell = &self.pieces[piece].bounds;
        let mut layers = Vec::new();
        let mut depths = Vec::new();
        for contact in contacts {
            let (_, open) = polygon::split(&contact.near.polygon, |p| contact.gap_at(p));
            let half = contact.widest_gap() / cell.size().min();
            let degree = exact::degree_along(half, half, self.rule.reach.total, TOLERANCE_OF_GAP);
            for &(node, weight) in legendre::gauss(degree / 2 + 1) {
                let share = (node + 1.0) / 2.0;
                let polygon = open.iter().map(|p| p + contact.near.normal * (share * contact.gap_at(p))).collect();
                layers.push(Facet { polygon, normal: contact.near.normal, face: depths.len() as u32 });
                // From a point of this layer, the rest of the gap is the other share of it.
                depths.push((contact, weight / 2.0 / (1.0 - share)));
            }
        }
        let depth = |p: &Vec3, layer: &Facet| {
            let (contact, factor) = depths[layer.face as usize];
            Ok([8.0 / cell.volume() * factor * contact.gap_at(p)])
        };
        let widest = contacts.iter().map(Contact::widest_gap).fold(0.0, f64::max);
        let tolerance = TOLERANCE_OF_GAP * cell.size().min() / widest;
        let [moments] = moments_within(tolerance, &layers, cell, self.rule.reach, 1, depth)?;
        Ok(moments)
    }

    /// Cuts the joints that pass something on. The member with the greater `stiffness` fills a true gap.
    ///
    /// What flaws and facets leave is no more the one's than the other's. The second fills it, which keeps the first one's faces whole.
    pub fn seams(&self, stiffness: &[f64], progress: &Progress) -> Result<Seams> {
        let mut seams = Seams::default();
        let mut gaps = BTreeMap::<usize, Vec<Contact>>::new();
        let contact = self.contact()?;
        for (number, joint) in self.structure.joints.iter().enumerate().filter(|(_, joint)| !joint.tie.is_free) {
            progress.check()?;
            let is_true_gap = joint.contacts.iter().any(Contact::exceeds_play);
            let filler = usize::from(!is_true_gap || stiffness[joint.members[1]] >= stiffness[joint.members[0]]);
            let cut = |contact: &Contact| self.cut_contact(joint.members, &contact.along(self.axes()));
            let mut by_pieces = BTreeMap::<[usize; 2], Vec<Facet>>::new();
            for (pieces, part) in joint.contacts.par_iter().flat_map_iter(cut).collect::<Vec<_>>() {
                let [Some(first), Some(second)] = pieces else {
                    let missed = seams.missed.entry(number).or_insert((0.0, polygon::middle(&part.near.polygon)));
                    missed.0 += part.near.area();
                    continue;
                };
                let mut facet = Facet { face: part.guide, ..part.near.clone() };
                if part.widest_gap() > contact {
                    if filler == 0 {
                        let far = part.far();
                        facet = Facet { polygon: far.polygon, normal: -far.normal, ..facet };
                    }
                    gaps.entry([first, second][filler]).or_default().push(part);
                }
                by_pieces.entry([first, second]).or_default().push(facet);
            }
            seams.all.extend(by_pieces.into_iter().map(|(pieces, facets)| Seam {
                joint: number,
                pieces,
                facets: merged(facets),
            }));
        }
        let gaps = Vec::from_iter(gaps);
        let fill = |k: usize| Ok((gaps[k].0, self.fill(gaps[k].0, &gaps[k].1)?));
        seams.fills = progress.stage("filling gaps", gaps.len()).map(gaps.len(), fill)?.into_iter().collect();
        Ok(seams)
    }
}
