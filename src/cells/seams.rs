//! The joints, cut along the pieces on both their sides.
//!
//! A gap is filled with the material of one side, so that both meet on one surface. Without that, the traction would
//! act beside the piece that carries it, and the stress there would be off by the gap over the cell's width, times p².

use super::contacts::Contact;
use super::domain::Domain;
use super::facet::{Facet, surface_moments};
use super::moments::Moments;
use super::{exact, legendre};
use crate::geometry::{Vec3, polygon};
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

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
            let Some(corner) = open.first() else { continue };
            let across = [*corner, corner + contact.near.normal * contact.widest_gap()].map(|p| cell.local(&p));
            for &(node, weight) in legendre::gauss(exact::degree_for(&across, self.rule.reach) / 2 + 1) {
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
        let [moments] = surface_moments(&layers, cell, self.rule.reach, 1, depth)?;
        Ok(moments)
    }

    /// Cuts the joints that pass something on. Of a joint's two members, the one with the greater `stiffness` fills its gap.
    pub fn seams(&self, stiffness: &[f64], progress: &Progress) -> Result<Seams> {
        let mut seams = Seams::default();
        let mut gaps = BTreeMap::<usize, Vec<Contact>>::new();
        let contact = self.contact()?;
        for (number, joint) in self.structure.joints.iter().enumerate().filter(|(_, joint)| !joint.tie.is_free) {
            progress.check()?;
            let filler = usize::from(stiffness[joint.members[1]] >= stiffness[joint.members[0]]);
            let cut = |contact: &Contact| self.cut_contact(joint.members, &contact.along(self.axes()));
            let mut by_pieces = BTreeMap::<[usize; 2], Vec<Facet>>::new();
            for (pieces, part) in joint.contacts.par_iter().flat_map_iter(cut).collect::<Vec<_>>() {
                let [Some(first), Some(second)] = pieces else {
                    let missed = seams.missed.entry(number).or_insert((0.0, polygon::middle(&part.near.polygon)));
                    missed.0 += part.near.area();
                    continue;
                };
                let mut facet = part.near.clone();
                if part.widest_gap() > contact {
                    if filler == 0 {
                        let far = part.far();
                        facet = Facet { polygon: far.polygon, normal: -far.normal, ..facet };
                    }
                    gaps.entry([first, second][filler]).or_default().push(part);
                }
                by_pieces.entry([first, second]).or_default().push(facet);
            }
            seams.all.extend(by_pieces.into_iter().map(|(pieces, facets)| Seam { joint: number, pieces, facets }));
        }
        let gaps = Vec::from_iter(gaps);
        let fill = |k: usize| Ok((gaps[k].0, self.fill(gaps[k].0, &gaps[k].1)?));
        seams.fills = progress.stage("filling gaps", gaps.len()).map(gaps.len(), fill)?.into_iter().collect();
        Ok(seams)
    }
}
