//! How coarse a cell is for the fillets, holes and slit roots in it.
//!
//! A chord between two points of a hollow surface runs through the void, and its distance from the surface gives the
//! radius. That needs no topology, so cracks and tilted slivers do not mislead it.

use super::domain::Domain;
use super::kinks::Kink;
use super::structure::Structure;
use crate::Result;
use crate::geometry::{Aabb, Vec3, closest_on_segment, polygon, triangle};
use crate::membership::Skin;
use rayon::prelude::*;
use std::sync::OnceLock;

/// A cell answers for what lies within this share of its width from it, since a stress peak reaches that far.
const REACH: f64 = 0.15;

/// The cosines between the normals at the ends of a chord. Above the first, 6°, a groove adds little to the stress;
/// below the second the chord spans a gap.
const NEARLY_FLAT: f64 = 0.994;
const OPPOSITE: f64 = -0.7;

/// A hollow is at least so many times as deep as the surface's noise.
const ABOVE_NOISE: f64 = 3.0;

/// Over a turn of less than this, 20°, uneven facets can make a wide hollow seem tight.
const TELLS_RADIUS: f64 = 0.35;

/// A groove that turns by less than this is narrower than its radius, and raises the stress by the second a radian.
const SHALLOW: f64 = 1.0;
const GAIN_A_RADIAN: f64 = 0.7;

/// Its normals lie within half its turn of their mean. It has ended if none around lies beyond this share of the turn.
const ENDED: f64 = 0.75;

/// It is round if it turns by so many times its kinks.
const FEWEST_FACETS: f64 = 3.0;

/// A hole triples the stress around it.
pub const GAIN_OF_HOLE: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Coarseness {
    /// The cell's width over the hollow's radius, or over its width if it is shallow.
    pub widths: f64,
    /// The share by which the hollow can raise the stress.
    pub most_gain: f64,
}

impl Default for Coarseness {
    fn default() -> Self {
        Self { widths: 0.0, most_gain: GAIN_OF_HOLE }
    }
}

/// A point of the surface.
#[derive(Clone, Copy)]
struct End {
    face: usize,
    at: Vec3,
    normal: Vec3,
}

/// Two points of one hollow.
#[derive(Clone, Copy)]
struct Chord {
    ends: [End; 2],
    /// The angle between their normals.
    turn: f64,
    radius: f64,
    /// The cell's width along it.
    width: f64,
}

impl Chord {
    /// Whether it turns over several facets, and not at a crease or a tilted sliver.
    fn is_round(&self, skin: &Skin) -> bool {
        let mut kinks = self.ends.iter().flat_map(|end| Kink::of_face(skin, end.face));
        kinks.all(|kink| FEWEST_FACETS * kink.turn < self.turn)
    }
}

/// Towards the six faces and the eight corners of a cube.
fn bearings() -> [Vec3; 14] {
    std::array::from_fn(|k| match k.checked_sub(8) {
        Some(side) => Vec3::ith(side / 2, if side % 2 == 0 { 1.0 } else { -1.0 }),
        None => Vec3::from_fn(|axis, _| if k >> axis & 1 == 0 { 1.0 } else { -1.0 }),
    })
}

/// Among the points of round faces in a box, those whose normals are nearest to each bearing.
fn ends(skin: &Skin, faces: &[u32], bounds: &Aabb) -> Vec<End> {
    let bearings = bearings();
    let mut best: [Option<End>; 14] = [None; 14];
    for face in faces.iter().map(|&face| face as usize) {
        let t = skin.triangle(face);
        let normal = triangle::normal(&t);
        let is_better = |k: usize| best[k].is_none_or(|end| (normal - end.normal).dot(&bearings[k]) > 0.0);
        let won: smallvec::SmallVec<[usize; 14]> = (0..bearings.len()).filter(|&k| is_better(k)).collect();
        if won.is_empty() {
            continue;
        }
        let part = polygon::clip(&t, bounds);
        if part.len() >= 3 {
            for k in won {
                best[k] = Some(End { face, at: polygon::middle(&part), normal });
            }
        }
    }
    let mut ends: Vec<End> = best.into_iter().flatten().collect();
    ends.sort_by_key(|end| end.face);
    ends.dedup_by_key(|end| end.face);
    ends
}

/// The radius of the hollow between two points, if there is one that stands out of the `noise`.
fn radius_between(hollows: &HollowsOf<'_>, a: &End, b: &End, noise: f64) -> Option<f64> {
    let skin = hollows.skin;
    let chord = b.at - a.at;
    let face_each_other = chord.dot(&a.normal) > 0.0 && chord.dot(&b.normal) < 0.0;
    if !face_each_other || !(OPPOSITE..NEARLY_FLAT).contains(&a.normal.dot(&b.normal)) {
        return None;
    }
    let middle = a.at.lerp(&b.at, 0.5);
    let (face, depth) = skin.nearest(&middle, chord.norm())?;
    let t = skin.triangle(face);
    if depth < ABOVE_NOISE * noise || (middle - t[0]).dot(&triangle::normal(&t)) <= 0.0 {
        return None;
    }
    // A short chord across one kink would make coarse facets a tight curve.
    let of_facets = |end: &End| hollows.curve_of(end.face).map_or(0.0, |curve| curve.radius);
    let across = chord.cross(&a.normal.cross(&b.normal).normalize());
    let of_chord = depth / 2.0 + across.norm_squared() / (8.0 * depth);
    Some(of_chord.max(of_facets(a).min(of_facets(b))))
}

/// How the surface curves at a face, as its greatest kink tells.
#[derive(Clone, Copy)]
struct Curve {
    side: u32,
    is_hollow: bool,
    facet_width: f64,
    radius: f64,
}

/// What is known of the faces of one skin.
struct Faces {
    may_be_hollow: Vec<bool>,
    /// Each is found when first asked for, since that takes a walk over its neighbours.
    curves: Vec<OnceLock<Option<Curve>>>,
}

/// Those of each member.
pub struct Hollows(Vec<Faces>);

/// Those of one member.
pub struct HollowsOf<'a> {
    skin: &'a Skin,
    may_be_hollow: &'a [bool],
    curves: &'a [OnceLock<Option<Curve>>],
    structure: &'a Structure,
    member: usize,
}

impl Hollows {
    pub fn new(domain: &Domain) -> Result<Self> {
        let of_member = |member: usize| {
            let skin = domain.skin_of(member)?;
            let may_be_hollow = |face: usize| {
                let is_too_noisy_to_tell = !skin.is_closed() && skin.tilt(face) > 0.01;
                skin.counts(face)
                    && (is_too_noisy_to_tell || Kink::of_face(skin, face).any(|kink| kink.may_be_hollow()))
            };
            let count = skin.mesh.faces.len();
            let may_be_hollow = (0..count).into_par_iter().map(may_be_hollow).collect();
            Ok(Faces { may_be_hollow, curves: vec![OnceLock::new(); count] })
        };
        (0..domain.members()).map(of_member).collect::<Result<_>>().map(Self)
    }

    /// Those of the member that a piece is in.
    pub fn around<'a>(&'a self, domain: &'a Domain, piece: usize) -> Result<HollowsOf<'a>> {
        let member = domain.pieces[piece].member;
        Ok(HollowsOf {
            skin: domain.skin_of(member)?,
            may_be_hollow: &self.0[member].may_be_hollow,
            curves: &self.0[member].curves,
            structure: &domain.structure,
            member,
        })
    }
}

impl HollowsOf<'_> {
    fn curve_of(&self, face: usize) -> Option<Curve> {
        *self.curves[face].get_or_init(|| {
            let kink = Kink::greatest(self.skin, face)?;
            let facet_width = kink.facet_width(self.skin);
            Some(Curve { side: kink.side, is_hollow: kink.angle > 0.0, facet_width, radius: kink.radius(self.skin) })
        })
    }

    /// The radius of the fillet or hole that a point of the free surface lies on.
    pub fn radius_at(&self, p: &Vec3) -> Option<f64> {
        let skin = self.skin;
        let (face, _) = skin.nearest(p, 2.0 * skin.noise()).filter(|&(face, _)| self.may_be_hollow[face])?;
        let is_free = self.structure.play_in_joint(self.member, face).is_none();
        let curve = self.curve_of(face).filter(|curve| is_free && curve.is_hollow)?;
        // A wide, flat face beside a fillet has a kink too.
        let [from, to] = skin.ends(curve.side);
        ((closest_on_segment(p, &from, &to) - p).norm() <= 2.0 * curve.facet_width).then_some(curve.radius)
    }

    /// The points of hollow faces in a box that face most ways.
    fn ends_in(&self, skin: &Skin, bounds: &Aabb) -> Vec<End> {
        let mut faces = skin.faces_near(bounds);
        faces.retain(|&face| self.may_be_hollow[face as usize]);
        ends(skin, &faces, bounds)
    }

    /// Whether the hollow under a chord turns hardly farther within the cell's width around it.
    fn ends_at(&self, skin: &Skin, Chord { ends: [a, b], turn, width, .. }: Chord) -> bool {
        let middle = a.at.lerp(&b.at, 0.5);
        let mean = a.normal + b.normal;
        let beyond = self.ends_in(skin, &Aabb::new(middle, middle).grown(width));
        beyond.iter().all(|end| end.normal.angle(&mean) < ENDED * turn)
    }

    /// How coarse a cell is for the worst hollow in it; 0 if there is none.
    pub fn coarseness(&self, cell: &Aabb) -> Coarseness {
        let skin = self.skin;
        let ends = self.ends_in(skin, &cell.grown(REACH * cell.size().min()));
        let mut worst = Coarseness::default();
        let mut most_turning: Option<Chord> = None;
        for (k, a) in ends.iter().enumerate() {
            for b in &ends[..k] {
                // In a joint, the facets of the other side leave dents that are no hollows.
                let plays = [a, b].map(|end| self.structure.play_in_joint(self.member, end.face));
                let noise = plays.into_iter().flatten().fold(skin.noise(), f64::max);
                let Some(radius) = radius_between(self, a, b, noise) else { continue };
                let width = (b.normal - a.normal).normalize().component_mul(&cell.size()).norm();
                let chord = Chord { ends: [*a, *b], turn: a.normal.angle(&b.normal), radius, width };
                if chord.turn > TELLS_RADIUS {
                    worst.widths = worst.widths.max(width / radius);
                }
                if most_turning.is_none_or(|known| chord.turn > known.turn) {
                    most_turning = Some(chord);
                }
            }
        }
        if let Some(chord @ Chord { turn, radius, width, .. }) = most_turning
            && turn < SHALLOW
            && radius * turn < width
            && chord.is_round(skin)
            && self.ends_at(skin, chord)
        {
            worst = Coarseness { widths: worst.widths.max(width / (radius * turn)), most_gain: GAIN_A_RADIAN * turn };
        }
        worst
    }
}
