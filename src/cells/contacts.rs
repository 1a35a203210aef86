//! Where the surfaces of two members face each other, and whether they follow each other there.

use super::facet::Facet;
use super::members::Member;
use super::surface;
use crate::geometry::{Aabb, Bvh, Polygon, Sets, Vec3, polygon};
use crate::membership::Skin;
use crate::{Progress, Result};
use rayon::prelude::*;

/// Two facets face each other if their normals are opposite with this cosine.
const FACING: f64 = 0.7;

/// Surfaces that merely touch part like a wedge or a parabola. Within this multiple of their play, they then have at
/// least twice the area that they have within it.
const LOOK_BEYOND: f64 = 4.0;

/// Those that follow each other have less than this multiple, and are joined up to the second multiple of their play.
const MOST_GROWTH: f64 = 1.5;
const JOINED_UP_TO: f64 = 2.0;

/// The mean normal of a patch that bends by a right angle has this length.
const WRAPPED: f64 = 0.9;

/// A polygon of one member's surface that another's lies before.
#[derive(Clone)]
pub struct Contact {
    pub near: Facet,
    /// A point, the outward normal and the face of the other's facet.
    far_point: Vec3,
    pub far_normal: Vec3,
    pub far_face: u32,
    /// The face of the first member along whose design it slides.
    pub guide: u32,
    /// How far apart the two may lie if the design has them touch, and the share of flaws and round-off in that.
    pub play: f64,
    flaw: f64,
}

impl Contact {
    /// The distance from a point to the other's plane, along the normal of the near facet.
    pub fn gap_at(&self, p: &Vec3) -> f64 {
        (self.far_point - p).dot(&self.far_normal) / self.near.normal.dot(&self.far_normal)
    }

    pub fn widest_gap(&self) -> f64 {
        self.near.polygon.iter().map(|p| self.gap_at(p)).fold(f64::MIN, f64::max)
    }

    /// Whether its gap is wider than flaws and facets account for.
    pub fn exceeds_play(&self) -> bool {
        self.widest_gap() > JOINED_UP_TO * self.play * (1.0 + f64::EPSILON.sqrt())
    }

    /// The other's facet before it, with its corners in the same order.
    pub fn far(&self) -> Facet {
        let polygon = self.near.polygon.iter().map(|p| p + self.near.normal * self.gap_at(p)).collect();
        Facet { polygon, normal: self.far_normal, face: self.far_face }
    }

    /// The contact with another polygon in the near plane.
    pub fn on(&self, polygon: Polygon) -> Self {
        Self { near: Facet { polygon, ..self.near }, ..*self }
    }

    /// The same with its coordinates along other axes.
    pub fn along(&self, axes: &crate::geometry::Axes) -> Self {
        let far_point = axes.to_grid(&self.far_point);
        Self { near: self.near.along(axes), far_point, far_normal: axes.to_grid(&self.far_normal), ..*self }
    }

    /// Its part on which the gap is no wider than `limit`.
    fn within(&self, limit: f64) -> Option<Self> {
        let (polygon, _) = polygon::split(&self.near.polygon, |p| self.gap_at(p) - limit);
        (polygon.len() >= 3).then(|| self.on(polygon))
    }

    fn area_within(&self, limit: f64) -> f64 {
        self.within(limit).map_or(0.0, |part| part.near.area())
    }

    /// Whether it is where an overlap with the member beyond was carved out.
    fn is_sunk_into(&self, beyond: &Skin) -> bool {
        beyond.contains(&(polygon::generic_point(&self.near.polygon) - self.near.normal * self.flaw))
    }

    fn is_flat(&self) -> bool {
        self.play == self.flaw
    }
}

/// The cleaned surface of a member, as far as others may be near it.
pub struct Side<'a> {
    member: &'a Member,
    facets: Vec<Facet>,
    tree: Bvh,
}

/// How far from a surface with that `play` contacts are looked for, if a `gap` may be bonded.
pub fn reach(play: f64, gap: f64) -> f64 {
    (LOOK_BEYOND * play).max(gap + play)
}

impl<'a> Side<'a> {
    pub fn new(member: &'a Member, is_near: impl Fn(&Aabb) -> bool + Sync, progress: &Progress) -> Result<Self> {
        let facets = surface::whole(&member.body, is_near, progress)?;
        let tree = Bvh::new(facets.len(), |k| Aabb::around(&facets[k].polygon));
        Ok(Self { member, facets, tree })
    }

    /// The part of the facet `near` that a facet `far` of this side lies before, up to the reach for that `gap`.
    fn contact(&self, near: &Facet, of_near: &Member, far: &Facet, gap: f64, step: f64) -> Option<Contact> {
        if near.normal.dot(&far.normal) > -FACING {
            return None;
        }
        let mut polygon = near.polygon.clone();
        let turn = polygon::area_vector(&far.polygon).dot(&near.normal).signum();
        for (k, from) in far.polygon.iter().enumerate() {
            let along = far.polygon[(k + 1) % far.polygon.len()] - from;
            if let Some(outward) = along.cross(&near.normal).try_normalize(step) {
                polygon = polygon::split(&polygon, |p| turn * (p - from).dot(&outward)).0;
            }
        }
        if polygon.len() < 3 || polygon::area(&polygon) <= step * Aabb::around(&polygon).diagonal() {
            return None;
        }
        let plays = [of_near.play_at(near.face), self.member.play_at(far.face)];
        let flaw = plays[0].flaw + plays[1].flaw;
        let contact = Contact {
            near: Facet { polygon, ..*near },
            far_point: far.polygon[0],
            far_normal: far.normal,
            far_face: far.face,
            guide: near.face,
            play: flaw + plays[0].chord + plays[1].chord,
            flaw,
        };
        // Overlaps have been carved out, so what lies farther behind is the other side of a wall.
        let behind = JOINED_UP_TO * contact.play;
        let (polygon, _) = polygon::split(&contact.near.polygon, |p| -contact.gap_at(p) - behind);
        contact.on(polygon).within(reach(contact.play, gap))
    }

    /// Takes from the `parts` of a contact of another member those before which this side comes nearer by over `slack`.
    pub fn shade(&self, contact: &Contact, of_near: &Member, slack: f64, parts: &mut Vec<Polygon>) -> Result<()> {
        let step = of_near.skin()?.step;
        let gap = contact.widest_gap();
        for far in self.tree.within(&Aabb::around(&contact.near.polygon).grown(gap)) {
            let Some(own) = self.contact(&contact.near, of_near, &self.facets[far as usize], gap, step) else {
                continue;
            };
            let (nearer, _) = polygon::split(&own.near.polygon, |p| own.gap_at(p) + slack - contact.gap_at(p));
            // What lies behind the facet is the other side of its own wall.
            let (nearer, _) = polygon::split(&nearer, |p| -own.gap_at(p) - own.flaw);
            if nearer.len() >= 3 {
                polygon::subtract(parts, &nearer, &contact.near.normal, step);
            }
        }
        Ok(())
    }

    /// All contacts of its facets with those of another side.
    pub fn contacts(&self, other: &Self, gap: f64) -> Result<Vec<Contact>> {
        let step = self.member.skin()?.step;
        let facets =
            self.tree.within(&other.tree.bounds().grown(reach(self.member.most_play + other.member.most_play, gap)));
        let of_facet = |&facet: &u32| {
            let near = &self.facets[facet as usize];
            let reach = reach(self.member.play_at(near.face).total() + other.member.most_play, gap);
            let before = other.tree.within(&Aabb::around(&near.polygon).grown(reach)).into_iter();
            before.filter_map(move |far| other.contact(near, self.member, &other.facets[far as usize], gap, step))
        };
        Ok(facets.par_iter().flat_map_iter(of_facet).collect())
    }
}

/// The contacts in groups that hang together. Flat ones stay among themselves, so that no fillet around them counts.
fn patches(contacts: Vec<Contact>) -> Vec<Vec<Contact>> {
    let around = |k: usize| Aabb::around(&contacts[k].near.polygon).grown(contacts[k].flaw);
    let tree = Bvh::new(contacts.len(), around);
    let mut sets = Sets::new(contacts.len());
    for (own, contact) in contacts.iter().enumerate() {
        tree.overlapping(&around(own), |other| {
            if contacts[other].is_flat() == contact.is_flat() {
                sets.join(own, other);
            }
        });
    }
    let (labels, count) = sets.labels();
    let mut patches = vec![Vec::new(); count];
    for (contact, label) in contacts.into_iter().zip(labels) {
        patches[label as usize].push(contact);
    }
    patches
}

pub fn area(patch: &[Contact]) -> f64 {
    patch.iter().map(|contact| contact.near.area()).sum()
}

pub fn length(patch: &[Contact]) -> f64 {
    Aabb::around(patch.iter().flat_map(|contact| &contact.near.polygon)).diagonal()
}

/// Whether it is no wider than what flaws and round-off could make of a line.
fn is_line(patch: &[Contact]) -> bool {
    let area = area(patch);
    let flaw = patch.iter().map(|contact| contact.flaw * contact.near.area()).sum::<f64>() / area;
    area == 0.0 || area <= flaw * length(patch)
}

fn follows(patch: &[Contact]) -> bool {
    let area_within = |plays: f64| patch.iter().map(|own| own.area_within(plays * own.play)).sum::<f64>();
    area_within(LOOK_BEYOND) < MOST_GROWTH * area_within(1.0)
}

/// Whether the surfaces stay within their play around a bend, which no two do that merely touch.
fn wraps(patch: &[Contact]) -> bool {
    let mut area = 0.0;
    let mut facing = Vec3::zeros();
    for contact in patch {
        let own = contact.area_within(contact.play);
        area += own;
        // Both must bend. The tip of a cone does so by itself.
        facing += (contact.near.normal - contact.far_normal).normalize() * own;
    }
    facing.norm() < WRAPPED * area
}

pub fn is_sunk(patch: &[Contact], beyond: &Skin) -> bool {
    patch.iter().any(|contact| contact.is_sunk_into(beyond))
}

/// What is joined of the contacts between two parts: where they follow each other or overlap, and all within the `gap`.
///
/// `beyond` is the skin of the second part, before it was carved.
pub fn joined(contacts: Vec<Contact>, gap: f64, beyond: &Skin) -> Vec<Contact> {
    let mut joined = Vec::new();
    for patch in patches(contacts) {
        let follows = follows(&patch);
        if !follows && gap == 0.0 && !wraps(&patch) && !is_sunk(&patch, beyond) {
            continue;
        }
        let limit =
            |contact: &Contact| (gap + contact.play).max(if follows { JOINED_UP_TO * contact.play } else { 0.0 });
        let within: Vec<Contact> = patch.iter().filter_map(|contact| contact.within(limit(contact))).collect();
        if !is_line(&within) {
            joined.extend(within);
        }
    }
    joined
}

/// The same between two regions of one part, whose material is one wherever they meet.
pub fn shared(contacts: Vec<Contact>) -> Vec<Contact> {
    contacts.iter().filter_map(|contact| contact.within(contact.flaw)).collect()
}
