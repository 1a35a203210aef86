//! Finds the outer side of sheets that enclose nothing by themselves, from lines cast through the whole model.
//!
//! Crossings close together are layers of one wall and count once. A sheet bounds the body if an odd number of other
//! walls lies on a line through it; its outer side is then the one with an even number.

use super::layers::Layers;
use super::sheet::{Sample, Sheet};
use crate::geometry::{self, Bvh, Vec3, predicates, triangle};
use crate::model::Mesh;
use crate::{Progress, Result};

/// A sheet gets so many lines, and two more for each face, up to the second number.
const LINES: [usize; 2] = [10, 96];

/// The lines lean from the normal by up to this sine.
const LEANING: f64 = 0.9;

/// A line that meets a wall at less than this sine counts as meeting it at that, or its layers would be far apart on it.
const GRAZING: f64 = 0.3;

/// Each wall that a line passes may be miscounted, and leaves it this share of its trust.
const TRUST: f64 = 0.4;

/// A sheet bounds the body if the lines for one side outweigh those for the other by this share of all.
const MAJORITY: f64 = 0.3;

/// It counts in full if it is a single layer on more than this share of them.
const SINGLE: f64 = 0.8;

/// What is known of a face before the loose ones are decided.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Loose,
    /// Part of a shell, which turns it over or not.
    Shell {
        reversed: bool,
    },
    /// Between two chambers.
    Wall,
}

struct Crossing {
    at: f64,
    face: usize,
    /// The cosine between the line and the face's normal.
    slope: f64,
}

/// What one line says of a face.
struct Testimony {
    trust: f64,
    /// If the face bounds the body: whether it faces outwards, and how many layers its wall has.
    bounding: Option<(bool, usize)>,
}

struct Lines<'a> {
    mesh: &'a Mesh,
    tree: &'a Bvh,
    roles: &'a [Role],
    layers: &'a Layers,
}

impl Lines<'_> {
    fn crossings(&self, p: &Vec3, direction: &Vec3) -> Vec<Crossing> {
        let length = self.tree.bounds().diagonal() * 1.01;
        let from = p - direction * length;
        let to = p + direction * length;
        let mut found = Vec::new();
        self.tree.along(&from, &to, |face| {
            let t = self.mesh.triangle(face);
            if predicates::line_pierces(&t, &from, &to) && self.roles[face] != Role::Wall {
                let n = triangle::normal(&t);
                let slope = n.dot(direction);
                if slope != 0.0 {
                    found.push(Crossing { at: (t[0] - p).dot(&n) / slope, face, slope });
                }
            }
        });
        found.sort_by(|a, b| a.at.total_cmp(&b.at));
        found
    }

    fn same_wall(&self, a: &Crossing, b: &Crossing) -> bool {
        let leaving = |c: &Crossing| match self.roles[c.face] {
            Role::Shell { reversed } => Some(reversed == (c.slope < 0.0)),
            _ => None,
        };
        let thin_wall = leaving(a).zip(leaving(b)).is_some_and(|(a, b)| a != b);
        let apart = (b.at - a.at) * a.slope.abs().min(b.slope.abs()).max(GRAZING);
        !thin_wall && apart < self.layers.at(a.face).max(self.layers.at(b.face))
    }

    /// What line number `i` says of the face that it is cast through. None if it misses that.
    fn cast(&self, i: usize, &Sample { face, point: p, normal: n }: &Sample) -> Option<Testimony> {
        let (u, v) = geometry::frame(&n);
        let (radius, turn) = geometry::evenly_spread(3 * i + face % 16);
        let (sin, cos) = geometry::sin_cos_degrees(360.0 * turn);
        let radius = LEANING * radius.sqrt();
        let direction = (u * cos + v * sin) * radius + n * (1.0 - radius * radius).sqrt();
        let crossings = self.crossings(&p, &direction);
        let walls: Vec<&[Crossing]> = crossings.chunk_by(|a, b| self.same_wall(a, b)).collect();
        let behind = walls.iter().position(|wall| wall.iter().any(|c| c.face == face))?;
        let ahead = walls.len() - 1 - behind;
        let is_copy = walls[behind].iter().any(|c| self.roles[c.face] != Role::Loose);
        let bounds = !is_copy && (ahead + behind) % 2 == 1;
        Some(Testimony {
            trust: TRUST.powi(ahead.min(behind) as i32),
            bounding: bounds.then_some((ahead.is_multiple_of(2), walls[behind].len())),
        })
    }

    /// The sheet's weight: positive if it faces outwards, 0 if it bounds nothing, a fraction if it is one of layers.
    fn weigh(&self, sheet: &Sheet) -> f32 {
        let samples = sheet.samples(self.mesh, (LINES[0] + 2 * sheet.0.len()).min(LINES[1]));
        let every_other = |first: usize| (first..samples.len()).step_by(2).filter_map(|i| self.cast(i, &samples[i]));
        let mut heard: Vec<Testimony> = every_other(0).collect();
        // If half of the lines agree in all that they say, the others will not outweigh them.
        if 2 * heard.len() < samples.len() || heard.iter().any(|own| own.bounding != heard[0].bounding) {
            heard.extend(every_other(1));
        }
        let mut net = 0.0;
        let mut total = 0.0;
        let mut layers = 0.0;
        let mut bounding = 0.0;
        for Testimony { trust, bounding: how } in heard {
            total += trust;
            if let Some((faces_outwards, count)) = how {
                net += if faces_outwards { trust } else { -trust };
                bounding += trust;
                layers += trust / count as f64;
            }
        }
        if net.abs() <= MAJORITY * total {
            return 0.0;
        }
        let share = layers / bounding;
        (net.signum() * if share > SINGLE { 1.0 } else { share }) as f32
    }
}

/// The weight of each loose sheet.
pub fn weigh(
    mesh: &Mesh,
    tree: &Bvh,
    roles: &[Role],
    loose: &[Sheet],
    layers: &Layers,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let lines = Lines { mesh, tree, roles, layers };
    progress.stage("orienting loose faces", loose.len()).map(loose.len(), |s| Ok(lines.weigh(&loose[s])))
}
