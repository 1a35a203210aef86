//! The members of a body: its parts without their overlaps, each divided by the regions that have a material.
//!
//! Where parts overlap, the smaller keeps the material. So a bolt stays whole in a hole that is too tight for it.

use super::facet::Facet;
use super::play::{self, Play};
use super::surface::Smooth;
use crate::error::ErrorKind;
use crate::geometry::{Aabb, Bvh, Vec3, polygon, triangle};
use crate::membership::{Carving, Operand, Pmc, SAME_SIZE, Skin, carve, reaches_into, split_by};
use crate::model::Model;
use crate::{Progress, Result};

/// All of one part that lies in the same regions.
#[derive(Clone)]
pub struct Member {
    pub part: usize,
    /// The solids that hold it.
    pub solids: Vec<usize>,
    pub body: Pmc,
    /// That of its whole part, whose design it has.
    uncarved: Pmc,
    /// For each face of its skin. Empty if it is the only one.
    pub(super) play: Vec<Play>,
    pub(super) most_play: f64,
}

fn greatest(plays: &[Play]) -> f64 {
    plays.iter().map(Play::total).fold(0.0, f64::max)
}

impl Member {
    fn of(part: usize, body: Pmc, progress: &Progress) -> Result<Self> {
        let play = play::of_faces(&body, progress)?;
        Ok(Self { part, solids: Vec::new(), uncarved: body.clone(), body, most_play: greatest(&play), play })
    }

    pub fn skin(&self) -> Result<&Skin> {
        self.body.skin(&Progress::default())
    }

    pub(super) fn uncarved_skin(&self) -> Result<&Skin> {
        self.uncarved.skin(&Progress::default())
    }

    pub fn smooth(&self) -> Smooth {
        Smooth::of_carved(&self.body, &self.uncarved)
    }

    /// A film has none of its own, and takes the greatest.
    pub(super) fn play_at(&self, face: u32) -> Play {
        self.play.get(face as usize).copied().unwrap_or(Play { chord: 0.0, flaw: self.most_play })
    }

    /// Whether it is no more than what the chords of facets cut off a round surface.
    fn is_sliver(&self) -> Result<bool> {
        let skin = self.skin()?;
        let mut of_chords = 0.0;
        for (face, play) in self.play.iter().enumerate() {
            of_chords += play.chord * triangle::area(&skin.triangle(face));
        }
        Ok(skin.rough_volume() < of_chords)
    }

    /// What is left of it within the others, or else outside them all.
    fn carved(&self, others: &[&Self], is_within: bool, progress: &Progress) -> Result<Option<Self>> {
        let all: Vec<&Self> = std::iter::once(self).chain(others.iter().copied()).collect();
        let plays: Vec<Vec<f64>> = all.iter().map(|own| own.play.iter().map(|play| play.flaw).collect()).collect();
        let operand = |k: usize| Operand { body: &all[k].body, is_kept: k == 0 || is_within, play: &plays[k] };
        Ok(match carve(&(0..all.len()).map(operand).collect::<Vec<_>>(), progress)? {
            Carving::Nothing => None,
            Carving::Unchanged => Some(self.clone()),
            Carving::Changed(body, origins) => {
                let play: Vec<Play> = origins.iter().map(|origin| all[origin.operand].play[origin.face]).collect();
                Some(Self { body, most_play: greatest(&play), play, ..self.clone() })
            }
        })
    }
}

pub struct Members {
    /// Those of the smaller parts come first.
    pub all: Vec<Member>,
    /// The name of each part, whether anything is left of it or not. Empty if the body is not divided.
    pub names: Vec<String>,
    /// For each part, the faces of the whole model that are its own.
    faces: Vec<Vec<u32>>,
    part_of_face: Vec<u32>,
    /// The parts that others have left nothing of.
    pub covered: Vec<usize>,
    /// Over the members.
    pub(super) tree: Bvh,
    /// The parts and solids that have carved some member, and a tree over them.
    cutters: Vec<Pmc>,
    of_cutters: Bvh,
}

fn tree_over<'a>(bodies: impl Iterator<Item = &'a Pmc>, progress: &Progress) -> Result<Bvh> {
    let boxes = bodies.map(|body| Ok(body.skin(progress)?.bounds)).collect::<Result<Vec<Aabb>>>()?;
    Ok(Bvh::new(boxes.len(), |k| boxes[k]))
}

/// Each part that encloses something as one member, the smallest first.
pub(super) fn whole_parts(body: &Pmc, progress: &Progress) -> Result<Vec<Member>> {
    let count = body.parts(progress)?.names.len();
    let quiet = progress.silenced();
    let sized = progress.stage("reading the parts", count).map(count, |part| {
        match Member::of(part, body.part_body(part, &quiet)?, &quiet) {
            Ok(member) => Ok(Some((member.skin()?.rough_volume(), member))),
            // The skin of the whole has left it out too, and has said so unless a seed asked for that.
            Err(error) if error.kind() == ErrorKind::Geometry && body.has_named_parts() => Ok(None),
            Err(error) => Err(error),
        }
    })?;
    let mut sized: Vec<(f64, Member)> = sized.into_iter().flatten().collect();
    sized.sort_by(|a, b| a.0.total_cmp(&b.0));
    for alike in sized.chunk_by_mut(|a, b| b.0 < (1.0 + SAME_SIZE) * a.0) {
        alike.sort_by_key(|own| own.1.part);
    }
    Ok(sized.into_iter().map(|own| own.1).collect())
}

/// For each of the `parts`, the earlier ones that reach into it.
pub(super) fn overlaps(parts: &[Member], progress: &Progress) -> Result<Vec<Vec<usize>>> {
    let tree = tree_over(parts.iter().map(|part| &part.body), progress)?;
    progress.stage("finding overlaps", parts.len()).map(parts.len(), |own| {
        let mut earlier = Vec::new();
        for other in tree.within(&parts[own].skin()?.bounds).into_iter().map(|other| other as usize) {
            if other < own && reaches_into(&parts[other].body, &parts[own].body, progress)? {
                earlier.push(other);
            }
        }
        Ok(earlier)
    })
}

/// The members, with each that the solid with that `number` passes through in two.
fn divided(members: Vec<Member>, number: usize, solid: &Member, progress: &Progress) -> Result<Vec<Member>> {
    let quiet = progress.silenced();
    let halves = progress.stage("cutting out a region", members.len()).map(members.len(), |k| {
        let member = &members[k];
        if !member.skin()?.bounds.overlaps(&solid.skin()?.bounds) {
            return Ok(vec![member.clone()]);
        }
        // A sliver on one side belongs to the other.
        let half = |is_within: bool| match member.carved(&[solid], is_within, &quiet)? {
            Some(half) if half.is_sliver()? && !member.is_sliver()? => Ok(None),
            half => Ok::<_, crate::error::Error>(half),
        };
        let inside = half(true)?;
        let outside = if inside.is_some() { half(false)? } else { Some(member.clone()) };
        let mut inside = if outside.is_some() { inside } else { Some(member.clone()) };
        if let Some(inside) = &mut inside {
            inside.solids.push(number);
        }
        Ok(inside.into_iter().chain(outside).collect())
    })?;
    Ok(halves.concat())
}

impl Members {
    /// The body as one member, however many parts it has.
    pub fn whole(body: &Pmc) -> Self {
        let member = Member {
            part: 0,
            solids: Vec::new(),
            body: body.clone(),
            uncarved: body.clone(),
            play: Vec::new(),
            most_play: 0.0,
        };
        let no_tree = || Bvh::new(0, |_| Aabb::EMPTY);
        Self {
            all: vec![member],
            names: Vec::new(),
            faces: Vec::new(),
            part_of_face: Vec::new(),
            covered: Vec::new(),
            tree: no_tree(),
            cutters: Vec::new(),
            of_cutters: no_tree(),
        }
    }

    /// The parts of a body, divided along the surfaces of some closed `solids`.
    pub fn new(body: &Pmc, solids: &[Model], progress: &Progress) -> Result<Self> {
        let quiet = progress.silenced();
        let parts = whole_parts(body, progress)?;
        let overlaps = overlaps(&parts, progress)?;
        let carved = progress.stage("taking out overlaps", parts.len()).map(parts.len(), |own| {
            let others: Vec<&Member> = overlaps[own].iter().map(|&other| &parts[other]).collect();
            if others.is_empty() { Ok(Some(parts[own].clone())) } else { parts[own].carved(&others, false, &quiet) }
        })?;
        let covered = parts.iter().zip(&carved).filter(|own| own.1.is_none()).map(|own| own.0.part).collect();
        let mut all: Vec<Member> = carved.into_iter().flatten().collect();
        let mut carvers = overlaps.concat();
        carvers.sort_unstable();
        carvers.dedup();
        let mut cutters: Vec<Pmc> = carvers.into_iter().map(|part| parts[part].body.clone()).collect();
        for (number, solid) in solids.iter().enumerate() {
            let mut solid =
                Member::of(0, solid.into(), &quiet).map_err(|error| error.within("the material's region"))?;
            // Its facets are what defines it.
            solid.play.iter_mut().for_each(|play| play.chord = 0.0);
            all = divided(all, number, &solid, progress)?;
            cutters.push(solid.body);
        }
        let known = body.parts(progress)?;
        let mut faces = vec![Vec::new(); known.names.len()];
        for (face, &part) in (0..).zip(&known.of_face) {
            faces[part as usize].push(face);
        }
        Ok(Self {
            names: known.names.clone(),
            faces,
            part_of_face: known.of_face.clone(),
            covered,
            tree: tree_over(all.iter().map(|member| &member.body), progress)?,
            of_cutters: tree_over(cutters.iter(), progress)?,
            all,
            cutters,
        })
    }

    pub fn is_divided(&self) -> bool {
        !self.names.is_empty()
    }

    /// The skins that the surface of a member within a box may come from.
    pub(super) fn origins(&self, member: usize, around: &Aabb) -> Result<Vec<&Skin>> {
        let cutters = self.of_cutters.within(around).into_iter().map(|k| &self.cutters[k as usize]);
        cutters.chain([&self.all[member].uncarved]).map(|body| body.skin(&Progress::default())).collect()
    }

    /// The warning of a place where the flaws may have closed a gap in one part.
    pub fn narrow_gap(&self) -> Result<Option<String>> {
        for own in self.all.chunk_by(|a, b| a.part == b.part) {
            if let Some(warning) = own[0].uncarved.skin(&Progress::default())?.narrow_gap() {
                return Ok(Some(warning));
            }
        }
        Ok(None)
    }

    /// The face of the whole model that a face of a member's skin stands for, or else a number beyond them all.
    pub(super) fn source(&self, member: usize, skin: &Skin, face: u32) -> u32 {
        match self.faces.get(self.all[member].part) {
            Some(faces) => faces.get(skin.source(face)).copied().unwrap_or(u32::MAX),
            None => skin.source(face) as u32,
        }
    }

    /// Those of some members that are in a `part` and that a polygon lies beside, within their play.
    fn beside(&self, among: &[u32], part: Option<usize>, polygon: &[Vec3]) -> Result<Vec<u32>> {
        let mut found = Vec::new();
        for &number in among.iter().filter(|&&member| Some(self.all[member as usize].part) == part) {
            let member = &self.all[number as usize];
            let skin = member.skin()?;
            let is_near = |p: &Vec3| skin.nearest(p, skin.noise() + 2.0 * member.most_play).is_some();
            if polygon.iter().all(is_near) && is_near(&polygon::generic_point(polygon)) {
                found.push(number);
            }
        }
        Ok(found)
    }

    /// The one of some members whose material lies behind a point of the surface.
    fn behind(&self, among: &[u32], p: &Vec3, normal: &Vec3) -> Result<usize> {
        let mut nearest = (among[0] as usize, f64::INFINITY);
        for member in among.iter().map(|&member| member as usize) {
            let skin = self.all[member].skin()?;
            if skin.contains(&(p - normal * skin.contact)) {
                return Ok(member);
            }
        }
        // It lies on a crack, or on a fin.
        for member in among.iter().map(|&member| member as usize) {
            if let Some((_, distance)) = self.all[member].skin()?.nearest(p, nearest.1) {
                nearest = (member, distance);
            }
        }
        Ok(nearest.0)
    }

    /// Shares out a facet of the whole body's surface, in the model's coordinates, among the members behind it.
    ///
    /// `source` is the model's face that it is part of.
    pub(super) fn share(&self, facet: Facet, source: Option<usize>, slack: f64) -> Result<Vec<(usize, Facet)>> {
        let around = Aabb::around(&facet.polygon).grown(slack);
        let among = self.tree.within(&around);
        if among.len() < 2 {
            return Ok(vec![(among.first().map_or(0, |&member| member as usize), facet)]);
        }
        let quiet = Progress::default();
        let cutters = self.of_cutters.within(&around).into_iter().map(|k| self.cutters[k as usize].skin(&quiet));
        let cutters = cutters.collect::<Result<Vec<&Skin>>>()?;
        let part = source.and_then(|face| self.part_of_face.get(face)).map(|&part| part as usize);
        let mut shares = Vec::new();
        for polygon in split_by(facet.polygon.clone(), &facet.normal, &cutters, self.all[0].skin()?.step) {
            // The part whose face it is has it if it may. A support must not take hold of another by a sliver.
            let own = self.beside(&among, part, &polygon)?;
            let member = self.behind(
                if own.is_empty() { &among } else { &own },
                &polygon::generic_point(&polygon),
                &facet.normal,
            )?;
            shares.push((member, Facet { polygon, ..facet }));
        }
        let is_one = shares.iter().all(|share| share.0 == shares[0].0);
        Ok(if is_one { vec![(shares[0].0, facet)] } else { shares })
    }
}
