//! Finds the outer side of sheets that enclose nothing by themselves, from lines cast through the whole model.
//!
//! Crossings close together are layers of one wall and count once. A sheet bounds the body if an odd number of other
//! walls lies on a line through it; its outer side is then the one with an even number.

use super::shells::Sheet;
use crate::geometry::{self, Bvh, Vec3, predicates, triangle};
use crate::model::Mesh;
use crate::{Progress, Result};
use rayon::prelude::*;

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

struct Lines<'a> {
    mesh: &'a Mesh,
    tree: &'a Bvh,
    roles: &'a [Role],
    layer: f64,
}

impl Lines<'_> {
    fn crossings(&self, p: &Vec3, direction: &Vec3) -> Vec<Crossing> {
        let length = self.tree.bounds().diagonal() * 1.01;
        let (from, to) = (p - direction * length, p + direction * length);
        let mut found = Vec::new();
        self.tree.along(&from, &to, |face| {
            let t = self.mesh.triangle(face);
            if self.roles[face] != Role::Wall && predicates::line_pierces(&t, &from, &to) {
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
        !thin_wall && (b.at - a.at) * a.slope.abs().min(b.slope.abs()).max(0.3) < self.layer
    }

    /// The sheet's weight: positive if it faces outwards, 0 if it bounds nothing, a fraction if it is one of layers.
    fn weigh(&self, sheet: &Sheet) -> f32 {
        let (mut net, mut total, mut layers, mut bounding) = (0.0, 0.0, 0.0, 0.0);
        let samples = sheet.samples(self.mesh, (10 + 2 * sheet.0.len()).min(96));
        for (i, (face, p, n)) in samples.into_iter().enumerate() {
            let (u, v) = geometry::frame(&n);
            let (radius, turn) = geometry::evenly_spread(3 * i + face % 16);
            let ((sin, cos), radius) = (geometry::sin_cos_degrees(360.0 * turn), 0.9 * radius.sqrt());
            let direction = (u * cos + v * sin) * radius + n * (1.0 - radius * radius).sqrt();
            let crossings = self.crossings(&p, &direction);
            let walls: Vec<&[Crossing]> = crossings.chunk_by(|a, b| self.same_wall(a, b)).collect();
            let Some(behind) = walls.iter().position(|wall| wall.iter().any(|c| c.face == face)) else { continue };
            let ahead = walls.len() - 1 - behind;
            // Each wall that a line passes may be miscounted.
            let trust = 0.4f64.powi(ahead.min(behind) as i32);
            total += trust;
            let is_copy = walls[behind].iter().any(|c| self.roles[c.face] != Role::Loose);
            if !is_copy && (ahead + behind) % 2 == 1 {
                net += if ahead.is_multiple_of(2) { trust } else { -trust };
                bounding += trust;
                layers += trust / walls[behind].len() as f64;
            }
        }
        if net.abs() <= 0.3 * total {
            return 0.0;
        }
        let share = layers / bounding;
        (net.signum() * if share > 0.8 { 1.0 } else { share }) as f32
    }
}

/// How far apart the layers of one wall can be, judged by the distance from loose sheets to the nearest other face.
pub fn layer_thickness(mesh: &Mesh, tree: &Bvh, loose: &[Sheet]) -> f64 {
    let gap = |sheet: &Sheet| {
        let own = mesh.triangle(sheet.0[0].0 as usize);
        let is_own = |f: usize| sheet.0.binary_search_by_key(&(f as u32), |face| face.0).is_ok();
        let from = |p: &Vec3| {
            let distance = |f: usize| if is_own(f) { f64::INFINITY } else { triangle::distance(&mesh.triangle(f), p) };
            tree.nearest(p, 0.25 * triangle::longest_side(&own), distance).map(|found| found.1)
        };
        own.iter().filter_map(from).reduce(f64::max)
    };
    let mut gaps: Vec<f64> = loose.par_iter().step_by(1 + loose.len() / 500).filter_map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() * 9 / 10).map_or(0.0, |gap| 2.0 * gap)
}

/// The weight of each loose sheet.
pub fn weigh(
    mesh: &Mesh,
    tree: &Bvh,
    roles: &[Role],
    loose: &[Sheet],
    layer: f64,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let lines = Lines { mesh, tree, roles, layer };
    progress.stage("orienting loose faces", loose.len()).map(loose.len(), |s| Ok(lines.weigh(&loose[s])))
}
