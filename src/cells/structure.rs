//! A body's members and the joints between them, before there is a grid. All is in the model's coordinates.

use super::borders::Lookout;
use super::contacts::{self, Contact, Side};
use super::cover::Cover;
use super::facet::Facet;
use super::members::{self, Member, Members};
use super::sliding;
use super::surface::Smooth;
use crate::geometry::{Aabb, Bvh, Sets, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::model::Model;
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Parts nearly touch within this share of the smaller one's diagonal.
const NEARLY_TOUCHING: f64 = 0.01;

/// The nearest points of two surfaces are found by going to and fro so many times.
const TO_AND_FRO: usize = 3;

/// What a joint passes on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tie {
    /// Nothing at all.
    pub is_free: bool,
    /// Of a force, the normal component alone.
    pub is_sliding: bool,
    /// The jump in temperature for each unit of flux.
    pub resistance: f64,
}

/// How two parts are to be joined.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub tie: Tie,
    /// The widest gap that is joined, beyond what flaws and facets account for.
    pub gap: f64,
}

pub struct Joint {
    /// The contacts lie on the first.
    pub members: [usize; 2],
    pub tie: Tie,
    /// The widest between its two sides; 0 if that is round-off.
    pub gap: f64,
    pub area: f64,
    pub centroid: Vec3,
    pub(super) contacts: Vec<Contact>,
}

impl Joint {
    /// Whether it passes something on across a gap.
    fn bridges(&self) -> bool {
        !self.tie.is_free && self.gap > 0.0
    }

    /// Its surface on the first member or on the second, with the faces of that one's skin.
    pub fn facets(&self, side: usize) -> Vec<Facet> {
        let of_contact = |contact: &Contact| {
            let mut far = contact.far();
            far.polygon.reverse();
            if side == 0 { contact.near.clone() } else { far }
        };
        self.contacts.iter().map(of_contact).collect()
    }
}

pub struct Structure {
    pub members: Members,
    pub joints: Vec<Joint>,
    /// The pairs of parts that nearly touch and have no joint, each with its distance.
    pub near_misses: Vec<([usize; 2], f64)>,
    /// The boxes around the contacts that bridge a gap, each with the gap's width, and a tree over them.
    gaps: Vec<f64>,
    of_gaps: Bvh,
    /// By member and face.
    plays: FxHashMap<(usize, u32), f64>,
}

/// A distance between two members, or 0 if they touch.
fn beyond_round_off(distance: f64, [first, second]: [&Member; 2]) -> Result<f64> {
    Ok(if distance > first.skin()?.contact + second.skin()?.contact { distance } else { 0.0 })
}

/// The distance between the surfaces of two members, if it is below `limit`.
fn distance(first: &Member, second: &Member, limit: f64) -> Result<Option<f64>> {
    let [own, other] = [first.skin()?, second.skin()?];
    let least =
        [distance_from(own, other, limit), distance_from(other, own, limit)].into_iter().flatten().reduce(f64::min);
    least.map(|least| beyond_round_off(least, [first, second])).transpose()
}

/// The least distance that is found from the faces of one skin to another.
fn distance_from(own: &Skin, other: &Skin, limit: f64) -> Option<f64> {
    let of_face = |&face: &u32| {
        let t = own.triangle(face as usize);
        let mut p = triangle::centroid(&t);
        let mut distance = limit + triangle::longest_side(&t);
        for _ in 0..TO_AND_FRO {
            let (nearest, _) = other.nearest(&p, distance + own.contact)?;
            let foot = triangle::closest_point(&other.triangle(nearest), &p);
            p = triangle::closest_point(&t, &foot);
            distance = (foot - p).norm();
        }
        let corners = t.iter().filter_map(|corner| Some(other.nearest(corner, distance)?.1));
        Some(corners.fold(distance, f64::min))
    };
    let faces = own.faces_near(&other.bounds.grown(limit));
    faces.par_iter().filter_map(of_face).min_by(f64::total_cmp).filter(|&least| least < limit)
}

struct Finder<'a> {
    members: &'a Members,
    terms: &'a (dyn Fn([usize; 2]) -> Terms + Sync),
    /// The box within which each member may have a joint, or nearly touch another, and a tree over those.
    zones: Vec<Aabb>,
    tree: Bvh,
}

impl<'a> Finder<'a> {
    fn new(members: &'a Members, terms: &'a (dyn Fn([usize; 2]) -> Terms + Sync), widest_gap: f64) -> Result<Self> {
        let most_play = members.all.iter().map(|member| member.most_play).fold(0.0, f64::max);
        let mut zones = Vec::new();
        for member in &members.all {
            let bounds = member.skin()?.bounds;
            let reach = contacts::reach(member.most_play + most_play, widest_gap);
            zones.push(bounds.grown(reach.max(NEARLY_TOUCHING * bounds.diagonal())));
        }
        Ok(Self { members, terms, tree: Bvh::new(zones.len(), |member| zones[member]), zones })
    }

    fn pairs(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (first, zone) in self.zones.iter().enumerate() {
            let near = self.members.tree.within(zone).into_iter().map(|second| second as usize);
            pairs.extend(near.filter(|&second| second > first).map(|second| [first, second]));
        }
        pairs
    }

    fn side(&self, member: usize, progress: &Progress) -> Result<Side<'a>> {
        let is_near = |bounds: &Aabb| self.tree.within(bounds).iter().any(|&other| other as usize != member);
        Side::new(&self.members.all[member], is_near, progress)
    }

    /// The parts of a contact between two members that no other surface comes between.
    fn unshaded(&self, contact: Contact, [first, second]: [usize; 2], sides: &[Side<'_>]) -> Result<Vec<Contact>> {
        let of_near = &self.members.all[first];
        let round_off = of_near.skin()?.contact;
        if contact.widest_gap() <= round_off {
            return Ok(vec![contact]);
        }
        let mut parts = vec![contact.near.polygon.clone()];
        let around = Aabb::around(&contact.near.polygon).grown(contact.widest_gap());
        for member in self.members.tree.within(&around).into_iter().map(|member| member as usize) {
            // The facets of one surface differ by its play.
            let slack = if member == second || member == first { contact.play } else { round_off };
            if contact.widest_gap() > slack {
                sides[member].shade(&contact, of_near, slack, &mut parts)?;
            }
        }
        Ok(parts.into_iter().map(|polygon| contact.on(polygon)).collect())
    }

    /// Whether some material lies in the gap of a contact, with no surface that faces it.
    fn is_blocked(&self, contact: &Contact) -> bool {
        let p = polygon::generic_point(&contact.near.polygon);
        let gap = contact.gap_at(&p);
        if gap <= 2.0 * contact.play {
            return false;
        }
        let [from, to] = [contact.play, gap - contact.play].map(|way| p + contact.near.normal * way);
        let blocks = |member: u32| {
            let skin = self.members.all[member as usize].skin();
            skin.is_ok_and(|skin| skin.contains(&from) || skin.entry(&from, &to).is_some())
        };
        self.members.tree.within(&Aabb::around(&[from, to])).into_iter().any(blocks)
    }

    fn joint(&self, members: [usize; 2], sides: &[Side<'_>]) -> Result<Option<Joint>> {
        let parts = members.map(|member| self.members.all[member].part);
        let Terms { tie, gap } = if parts[0] == parts[1] { Terms::default() } else { (self.terms)(parts) };
        let found = sides[members[0]].contacts(&sides[members[1]], gap)?;
        let visible = found.into_par_iter().map(|contact| self.unshaded(contact, members, sides));
        let mut all = visible.collect::<Result<Vec<_>>>()?.concat();
        all.retain(|contact| !self.is_blocked(contact));
        let beyond = self.members.all[members[1]].uncarved_skin()?;
        let contacts = if parts[0] == parts[1] { contacts::shared(all) } else { contacts::joined(all, gap, beyond) };
        let both = members.map(|member| &self.members.all[member]);
        let contacts = if tie.is_sliding { sliding::contacts(contacts, both)? } else { contacts };
        let widest = contacts.iter().map(Contact::widest_gap).fold(0.0, f64::max);
        let gap = beyond_round_off(widest, both)?;
        let (bulk, about) = Facet::bulk_of(&Vec::from_iter(contacts.iter().map(|contact| contact.near.clone())));
        let joint = Joint { members, tie, gap, area: bulk.size, centroid: about + bulk.centroid(), contacts };
        Ok((joint.area > 0.0).then_some(joint))
    }

    /// The distance of two members, if they nearly touch. `joined` has the members that each has a joint with.
    fn near_miss(&self, members: [usize; 2], joined: &[FxHashSet<usize>]) -> Result<Option<f64>> {
        let [first, second] = members.map(|member| &self.members.all[member]);
        let size = first.skin()?.bounds.diagonal().min(second.skin()?.bounds.diagonal());
        let Some(distance) = distance(first, second, NEARLY_TOUCHING * size)? else { return Ok(None) };
        // A layer of glue or a shim is what keeps them apart.
        for &between in joined[members[0]].intersection(&joined[members[1]]) {
            if self.members.all[between].skin()?.thickness() < 2.0 * distance {
                return Ok(None);
            }
        }
        Ok(Some(distance))
    }
}

impl Structure {
    /// The body as one member.
    pub fn whole(body: &Pmc) -> Self {
        Self::of(Members::whole(body), Vec::new(), Vec::new())
    }

    fn of(members: Members, joints: Vec<Joint>, near_misses: Vec<([usize; 2], f64)>) -> Self {
        let tied = joints.iter().filter(|joint| joint.bridges()).flat_map(|joint| &joint.contacts);
        let open: Vec<&Contact> = tied.filter(|contact| contact.widest_gap() > 0.0).collect();
        let of_gaps = Bvh::new(open.len(), |k| Aabb::around(&open[k].near.polygon).grown(open[k].widest_gap()));
        let gaps = open.into_iter().map(Contact::widest_gap).collect();
        let mut plays = FxHashMap::default();
        for joint in joints.iter().filter(|joint| !joint.tie.is_free) {
            for contact in &joint.contacts {
                for side in joint.members.into_iter().zip([contact.near.face, contact.far_face]) {
                    let play = plays.entry(side).or_insert(contact.play);
                    *play = contact.play.max(*play);
                }
            }
        }
        Self { members, joints, near_misses, gaps, of_gaps, plays }
    }

    /// Divides a body into its parts, and those by some `solids`. No pair of parts has `terms` with more than the `widest_gap`.
    pub fn new(
        body: &Pmc,
        solids: &[Model],
        terms: &(dyn Fn([usize; 2]) -> Terms + Sync),
        widest_gap: f64,
        progress: &Progress,
    ) -> Result<Self> {
        let members = Members::new(body, solids, progress)?;
        let finder = Finder::new(&members, terms, widest_gap)?;
        let pairs = finder.pairs();
        let count = members.all.len();
        let stage = progress.stage("finding joints", count + pairs.len());
        let sides = stage.map(count, |member| finder.side(member, &progress.silenced()))?;
        let found = stage.map(pairs.len(), |pair| finder.joint(pairs[pair], &sides))?;
        let joints: Vec<Joint> = found.into_iter().flatten().collect();

        let parts_of = |pair: [usize; 2]| pair.map(|member| members.all[member].part);
        let joined: FxHashSet<[usize; 2]> = joints.iter().map(|joint| parts_of(joint.members)).collect();
        let mut mates = vec![FxHashSet::default(); count];
        for &Joint { members: [first, second], .. } in &joints {
            mates[first].insert(second);
            mates[second].insert(first);
        }
        let mut near_misses = Vec::new();
        for pair in pairs {
            let parts = parts_of(pair);
            if parts[0] != parts[1] && !joined.contains(&parts) && !terms(parts).tie.is_free {
                progress.check()?;
                near_misses.extend(
                    finder
                        .near_miss(pair, &mates)?
                        .map(|distance| ([parts[0].min(parts[1]), parts[0].max(parts[1])], distance)),
                );
            }
        }
        near_misses.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        near_misses.dedup_by_key(|miss| miss.0);
        near_misses.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(Self::of(members, joints, near_misses))
    }

    /// For each part of a body, the number of the group of parts that it forms with those that overlap it.
    pub fn overlapping_groups(body: &Pmc, progress: &Progress) -> Result<(Vec<u32>, usize)> {
        let parts = members::whole_parts(body, progress)?;
        let mut sets = Sets::new(parts.len());
        for (own, others) in parts.iter().zip(members::overlaps(&parts, progress)?) {
            for other in others {
                sets.join(own.part, parts[other].part);
            }
        }
        Ok(sets.labels())
    }

    /// The parts that a joint lies between. They are the same between the regions of one part.
    pub fn parts_of(&self, joint: &Joint) -> [usize; 2] {
        joint.members.map(|member| self.members.all[member].part)
    }

    /// A joint as a message names it.
    pub fn name_of(&self, joint: usize) -> String {
        match self.parts_of(&self.joints[joint]).map(|part| &self.members.names[part]) {
            [first, second] if first == second => format!("the border of a material in `{first}`"),
            [first, second] => format!("the joint of `{first}` and `{second}`"),
        }
    }

    /// The surface along which a joint slides, if it does.
    pub fn sliding_surface(&self, joint: usize) -> Option<Smooth> {
        let joint = &self.joints[joint];
        joint.tie.is_sliding.then(|| self.members.all[joint.members[0]].smooth())
    }

    /// The least distance between one of some parts and one of some others, and which of the others that is.
    pub fn distance(&self, is_first: &[bool], is_second: &[bool]) -> Result<(f64, usize)> {
        let among = |is_picked: &[bool]| -> Vec<&Member> {
            self.members.all.iter().filter(|own| is_picked[own.part]).collect()
        };
        let mut least = (2.0 * self.members.tree.bounds().diagonal(), 0);
        for first in among(is_first) {
            for second in among(is_second).into_iter().filter(|second| second.part != first.part) {
                least = distance(first, second, least.0)?.map_or(least, |distance| (distance, second.part));
            }
        }
        Ok(least)
    }

    /// The widest gap that a joint bridges in a box.
    pub fn gap_within(&self, bounds: &Aabb) -> f64 {
        let mut widest = 0f64;
        self.of_gaps.overlapping(bounds, |k| widest = widest.max(self.gaps[k]));
        widest
    }

    /// Some facets of the whole `body`, without the sides of the gaps that joints bridge. Those are within it.
    pub fn outside_joints(&self, facets: Vec<Facet>, body: &Pmc) -> Result<Vec<Facet>> {
        let bridging = self.joints.iter().filter(|joint| joint.bridges());
        let sides: Vec<Facet> = bridging.flat_map(|joint| [joint.facets(0), joint.facets(1)]).flatten().collect();
        if sides.is_empty() {
            return Ok(facets);
        }
        Ok(Cover::new(&sides, false).beside(facets, body.skin(&Progress::default())?))
    }

    /// If a face of a member's skin is in a joint, how far flaws and facets may part the two sides there.
    pub(super) fn play_in_joint(&self, member: usize, face: usize) -> Option<f64> {
        self.plays.get(&(member, face as u32)).copied()
    }

    /// The member of a divided body that holds a point.
    pub fn member_at(&self, p: &Vec3) -> Option<usize> {
        let holds = |member: &usize| self.members.all[*member].skin().is_ok_and(|skin| skin.contains(p));
        self.members.tree.within(&Aabb::new(*p, *p)).into_iter().map(|member| member as usize).find(holds)
    }

    /// The shares of the way along a line at which it enters or leaves a member of a divided body.
    pub fn crossings(&self, [from, to]: [Vec3; 2]) -> Result<Vec<f64>> {
        let mut shares = Vec::new();
        for member in self.members.tree.within(&Aabb::around(&[from, to])) {
            let skin = self.members.all[member as usize].skin()?;
            for face in skin.faces_near(&Aabb::around(&[from, to])) {
                let t = skin.triangle(face as usize);
                let [before, after] = [from, to].map(|p| (p - t[0]).dot(&triangle::normal(&t)));
                let share = before / (before - after);
                if before * after < 0.0 && triangle::distance(&t, &from.lerp(&to, share)) <= skin.noise() {
                    shares.push(share);
                }
            }
        }
        Ok(shares)
    }

    /// The lines at which a joint ends.
    pub fn outline(&self, joint: &Joint) -> Result<Vec<[Vec3; 2]>> {
        let lookout = Lookout::on(self.members.all[joint.members[0]].skin()?);
        Ok(lookout.around(&joint.facets(0)).into_iter().map(|(border, _)| border.ends).collect())
    }
}
