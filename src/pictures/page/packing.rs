//! Arrays and marks as the page holds them.

use crate::geometry::{Aabb, Vec3};
use crate::pictures::marks::{Label, Marks, Pointer};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// Single precision, in base 64.
pub const BYTES_A_NUMBER: f64 = 16.0 / 3.0;

/// Gives the piece that moves a point, if it has one.
type PieceAt<'a> = &'a dyn Fn(&Vec3) -> Option<u32>;

pub fn bytes(values: impl IntoIterator<Item = u8>) -> String {
    BASE64_STANDARD.encode(Vec::from_iter(values))
}

pub fn reals(values: impl IntoIterator<Item = f64>) -> String {
    bytes(values.into_iter().flat_map(|x| (x as f32).to_le_bytes()))
}

pub fn wholes(values: impl IntoIterator<Item = u32>) -> String {
    bytes(values.into_iter().flat_map(u32::to_le_bytes))
}

/// Where each of some lists starts once they are joined, and where the last ends.
pub fn starts(lengths: impl Iterator<Item = usize>) -> String {
    let mut starts = vec![0];
    for length in lengths {
        starts.push(starts[starts.len() - 1] + length as u32);
    }
    wholes(starts)
}

/// The page's coordinates. Single precision suffices once the model is centred and one unit across.
pub struct Units {
    pub centre: Vec3,
    pub size: f64,
}

impl Units {
    pub fn around(bounds: &Aabb) -> Self {
        Self { centre: bounds.centre(), size: if bounds.diagonal() > 0.0 { bounds.diagonal() } else { 1.0 } }
    }

    pub fn point(&self, p: &Vec3) -> [f64; 3] {
        ((p - self.centre) / self.size).into()
    }

    pub fn points<'a>(&self, points: impl IntoIterator<Item = &'a Vec3>) -> String {
        reals(points.into_iter().flat_map(|p| self.point(p)))
    }

    pub fn label(&self, Label { text, colour, pointer }: &Label) -> Value {
        let mut label = json!({ "text": text, "colour": colour });
        match pointer {
            Pointer::Leader(places) => {
                let place = |[p, normal]: &[Vec3; 2]| json!({ "at": self.point(p), "normal": normal.as_slice() });
                label["places"] = places.iter().map(place).collect();
            }
            Pointer::Arrow { at, along, pushes, heads } => {
                label["arrow"] =
                    json!({ "at": self.point(at), "along": along.as_slice(), "pushes": pushes, "heads": heads });
            }
            Pointer::Ring { at, shift } => {
                label["ring"] = json!({ "at": self.point(at), "shift": (shift / self.size).as_slice() });
            }
        }
        label
    }

    /// With `piece_at`, its lines follow the warp.
    pub fn marks(&self, marks: &Marks, piece_at: Option<PieceAt<'_>>) -> Value {
        let mut lines = Vec::new();
        let mut pieces = Vec::new();
        for ends in &marks.lines {
            match piece_at.map(|piece_at| ends.each_ref().map(piece_at)) {
                Some([Some(first), Some(second)]) => pieces.extend([first, second]),
                Some(_) => continue,
                None => {}
            }
            lines.extend(ends);
        }
        json!({
            "name": marks.name,
            "colour": marks.colour,
            "fill": marks.fill(),
            "isSurface": marks.is_surface,
            "points": self.points(&marks.points),
            "lines": self.points(lines),
            "piecesOfLines": wholes(pieces),
            "triangles": self.points(marks.triangles.as_flattened()),
            "label": marks.label.as_ref().map(|label| self.label(label)),
        })
    }
}
