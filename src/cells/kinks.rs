//! The angles at which the skin's faces meet: sharp edges, and the kinks between the facets of a round surface.

use crate::geometry::{Vec3, triangle};
use crate::membership::Skin;

/// The surface has an edge where it turns by more than this, 40°. A chamfer is above it, and a ten-sided bore below.
pub const SHARP: f64 = 0.7;

/// Faces that turn by less than this are one flat facet.
const FLAT: f64 = 1e-3;

/// A flat facet is followed through so many faces at most.
const MOST_FACES: usize = 60;

/// How the skin turns at a side of a face.
#[derive(Clone, Copy)]
pub struct Kink {
    pub side: u32,
    /// Positive where the surface is hollow.
    pub turn: f64,
    /// The part of that which noise cannot account for.
    pub angle: f64,
}

impl Kink {
    /// None where the skin ends at the side.
    pub fn at(skin: &Skin, side: u32) -> Option<Self> {
        let face = side as usize / 3;
        let other = skin.across(side)? as usize;
        let beyond = skin.triangle(other);
        let normal = triangle::normal(&skin.triangle(face));
        let turn = normal.angle(&triangle::normal(&beyond));
        let sure = (turn - skin.tilt(face) - skin.tilt(other)).max(0.0);
        let rise = (triangle::centroid(&beyond) - skin.ends(side)[0]).dot(&normal);
        Some(Self { side, turn: turn.copysign(rise), angle: sure.copysign(rise) })
    }

    pub fn of_face(skin: &Skin, face: usize) -> impl Iterator<Item = Self> {
        (0..3).filter_map(move |k| Self::at(skin, 3 * face as u32 + k))
    }

    /// The greatest of a face's kinks that stand for a round surface.
    pub fn greatest(skin: &Skin, face: usize) -> Option<Self> {
        Self::of_face(skin, face).filter(Self::is_round).max_by(|a, b| a.angle.abs().total_cmp(&b.angle.abs()))
    }

    /// Whether it may be part of a fillet or a hole. Beside a sliver, noise could account for all of a true kink.
    pub fn may_be_hollow(&self) -> bool {
        self.turn > FLAT && self.angle < SHARP
    }

    /// Whether it is neither flat nor an edge.
    pub fn is_round(&self) -> bool {
        (FLAT..SHARP).contains(&self.angle.abs())
    }

    /// The width of the narrower of the two flat facets that meet here.
    pub fn facet_width(&self, skin: &Skin) -> f64 {
        let faces = [Some(self.side / 3), skin.across(self.side)];
        faces.into_iter().flatten().map(|face| self.flat_width(skin, face)).fold(f64::INFINITY, f64::min)
    }

    /// That of the round surface which those facets stand for. Among flaws it errs on the wide side.
    pub fn radius(&self, skin: &Skin) -> f64 {
        let angle = if is_sound(skin, self.side as usize / 3) { self.turn } else { self.angle };
        self.facet_width(skin) / angle.abs()
    }

    /// How far the faces that lie in one plane with `start` reach from its line.
    fn flat_width(&self, skin: &Skin, start: u32) -> f64 {
        let [from, to] = skin.ends(self.side);
        let along: Vec3 = (to - from).normalize();
        // Beside a sliver, noise could account for a kink like this one.
        let is_flat = |kink: &Self| kink.angle.abs() < FLAT && kink.turn.abs() < FLAT.max(self.turn.abs() / 2.0);
        let mut faces = vec![start];
        let mut width = 0f64;
        let mut next = 0;
        while next < faces.len().min(MOST_FACES) {
            let face = faces[next] as usize;
            next += 1;
            for corner in skin.triangle(face) {
                width = width.max((corner - from).cross(&along).norm());
            }
            // Among flaws, nothing tells a flat surface from a round one.
            if skin.tilt(face) > FLAT && !is_sound(skin, face) {
                continue;
            }
            for kink in Self::of_face(skin, face).filter(is_flat) {
                faces.extend(skin.across(kink.side).filter(|other| !faces.contains(other)));
            }
        }
        width
    }
}

/// Whether only round-off has moved a face.
fn is_sound(skin: &Skin, face: usize) -> bool {
    skin.noise_of(face) <= skin.contact
}
