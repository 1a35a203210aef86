//! The skin: a working copy of the surface in which every face knows its outer side and how often it counts.
//!
//! The robust vote is the skin's winding number. Where the skin is closed that is a whole number, which one exact
//! ray gives.

use super::exposure::Exposure;
use super::loose::{self, Role};
use super::nesting::{Kind, Nesting};
use super::shells::{self, Sheet, Shell};
use super::winding::Winding;
use super::{PmcOptions, hairlines, stitching};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Axes, Bvh, Triangle, Vec3, predicates, triangle};
use crate::model::{HAIRLINE, Mesh, Model, Openings};
use crate::{Progress, text};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// Openings wider than this share of the model's diagonal are holes; narrower ones are gaps.
const HOLE: f64 = 0.05;

const NO_FACE: u32 = u32::MAX;

pub struct Skin {
    pub mesh: Mesh,
    pub tree: Bvh,
    /// Positive where a face's front is its outer side, negative where its back is, 0 where it bounds nothing.
    weights: Vec<f32>,
    /// For each face, bit `k` is set if the skin ends or changes weight at side `k`.
    open_sides: Vec<u8>,
    /// For each side, the one face in which the skin goes on beyond it, or `NO_FACE`.
    across: Vec<u32>,
    /// Absent if the skin is closed.
    winding: Option<Winding>,
    /// A distance that is just not 0.
    pub step: f64,
    /// Sound faces that are no farther apart than this touch: a file's round-off can part them by that much.
    pub contact: f64,
    /// How far apart the copies of one face lie, and the two sides of a crack.
    pub layer: f64,
    /// The widest opening that is a gap to be bridged, and not a hole.
    pub widest_gap: f64,
    /// Some of the sides at openings that are wider than that, the widest first.
    pub holes: Vec<Hole>,
    /// The sources of the faces that seeds have put out of use.
    cancelled: FxHashSet<u32>,
    pub(super) exposures: Vec<OnceLock<Exposure>>,
}

/// A place where a face borders a hole.
pub struct Hole {
    pub face: usize,
    pub at: Vec3,
    width: f64,
}

impl Hole {
    fn warning(&self) -> String {
        format!(
            "the surface has a hole about {} wide at {}; the winding number decides where the body ends in it",
            text::digits(self.width, 3),
            text::point(&self.at)
        )
    }
}

/// The openings wider than `least` among a sample of the rims that nothing continues, the widest first.
fn holes(openings: &Openings, unmatched: Vec<usize>, least: f64) -> Vec<Hole> {
    let hole = |&r: &usize| {
        let width = openings.width_at(r, 0.5).filter(|&width| width > least)?;
        Some(Hole { face: openings.rims[r].face(), at: openings.rims[r].at(0.5), width })
    };
    let mut holes: Vec<Hole> = unmatched.par_iter().step_by(1 + unmatched.len() / 300).filter_map(hole).collect();
    holes.sort_by(|a, b| b.width.total_cmp(&a.width));
    holes
}

impl Skin {
    pub fn new(model: &Model, options: &PmcOptions, progress: &Progress) -> Result<Self> {
        let size = model.bounds().diagonal();
        let hairline = (HAIRLINE * size).max(2.0 * model.resolution());
        let step = 1e-11 * size + 1e-14 * model.low().amax().max(model.high().amax());
        let mesh = hairlines::close(Mesh::of(model.brep()), hairline);
        progress.check()?;
        let (tree, mut sheets) = rayon::join(|| mesh.tree(), || mesh.sheets());

        let openings = Openings::new(&mesh, &tree);
        let partners = stitching::partners(&mesh, &openings, progress)?;
        stitching::stitch(&mut sheets, mesh.faces.len(), &openings, &partners);
        progress.check()?;

        let crack = stitching::crack_width(&partners, |_| true);
        let (shells, loose) = shells::find(&mesh, sheets, crack);
        let copies = loose::layer_thickness(&mesh, &tree, &loose).max(hairline);
        let loose_weights = loose::weigh(&mesh, &tree, &roles(&mesh, &shells), &loose, copies.max(crack), progress)?;
        let mut weights = vec![0.0; mesh.faces.len()];
        for (sheet, weight) in loose.iter().zip(&loose_weights) {
            sheet.0.iter().for_each(|&(f, turn)| weights[f as usize] = weight * f32::from(turn));
        }

        let mut nesting = Nesting::new(&mesh, &tree, &shells, weights, step, progress)?;
        report_nesting(&mesh, &shells, &nesting.kinds, progress);
        let unseeded =
            if options.inside.len() + options.outside.len() > 0 { nesting.weights.clone() } else { Vec::new() };
        options.inside.iter().try_for_each(|seed| nesting.obey(seed, true))?;
        options.outside.iter().try_for_each(|seed| nesting.obey(seed, false))?;
        let weights = nesting.weights;
        let cancelled: FxHashSet<u32> =
            (0..unseeded.len()).filter(|&f| unseeded[f] != 0.0 && weights[f] == 0.0).map(|f| mesh.source[f]).collect();
        let is_solid = |shell: &Shell| shell.volume > 1e-14 * size.powi(3);
        let has_volume = shells.iter().any(is_solid);
        if weights.iter().all(|&weight| weight == 0.0) || !(has_volume || loose_weights.iter().any(|&w| w != 0.0)) {
            return Err(Error::geometry("the model encloses nothing: no point is inside it").with_help(
                "a body needs a surface all around it, gaps aside; `check()` shows where this one is open",
            ));
        }
        report_strays(&mesh, &loose, &loose_weights, progress);
        let counts = |r: usize| weights[openings.rims[r].face()] != 0.0;
        // Stray copies find each other across sound surface, and that is no crack.
        let layer = copies.max(stitching::crack_width(&partners, counts));
        let unmatched = |&r: &usize| partners[r].is_none() && counts(r);
        let holes = holes(&openings, (0..partners.len()).filter(unmatched).collect(), HOLE * size);
        if let Some(widest) = holes.first() {
            progress.warn(&widest.warning());
        }

        let mut open_sides = vec![0; mesh.faces.len()];
        let mut across = vec![NO_FACE; 3 * mesh.faces.len()];
        for sides in mesh.edges.iter() {
            let flow = |&side: &u32| weights[side as usize / 3] * mesh.edges.direction(side) as f32;
            let mut counted = sides.iter().filter(|side| flow(side) != 0.0);
            if sides.iter().map(flow).sum::<f32>() != 0.0 {
                counted.for_each(|&side| open_sides[side as usize / 3] |= 1 << (side % 3));
            } else if let (Some(&first), Some(&second), None) = (counted.next(), counted.next(), counted.next()) {
                across[first as usize] = second / 3;
                across[second as usize] = first / 3;
            }
        }
        let is_open = open_sides.iter().any(|&sides| sides != 0);
        let winding = is_open.then(|| Winding::new(&tree, |f| (mesh.triangle(f), weights[f].into())));
        let exposures = mesh.faces.iter().map(|_| OnceLock::new()).collect();
        Ok(Self {
            mesh,
            tree,
            weights,
            open_sides,
            across,
            winding,
            step,
            contact: 2.0 * model.resolution(),
            layer,
            widest_gap: HOLE * size,
            holes,
            cancelled,
            exposures,
        })
    }

    /// The skin with its coordinates along other axes.
    pub(super) fn along(&self, axes: &Axes) -> Self {
        let mut mesh = self.mesh.clone();
        for point in &mut mesh.points {
            *point = axes.to_grid(point);
        }
        let tree = mesh.tree();
        let weighted = |face: usize| (mesh.triangle(face), self.weights[face].into());
        Self {
            winding: self.winding.as_ref().map(|_| Winding::new(&tree, weighted)),
            exposures: mesh.faces.iter().map(|_| OnceLock::new()).collect(),
            holes: self.holes.iter().map(|hole| Hole { at: axes.to_grid(&hole.at), ..*hole }).collect(),
            weights: self.weights.clone(),
            open_sides: self.open_sides.clone(),
            across: self.across.clone(),
            cancelled: self.cancelled.clone(),
            mesh,
            tree,
            ..*self
        }
    }

    /// The warning of the widest hole, if there is one.
    pub fn hole_warning(&self) -> Option<String> {
        self.holes.first().map(Hole::warning)
    }

    /// Whether a seed has made both sides of a face of the model alike, so that rays must pass it by.
    pub(super) fn is_overruled(&self, model_face: usize) -> bool {
        !self.cancelled.is_empty() && self.cancelled.contains(&self.mesh.leader[model_face])
    }

    pub fn is_closed(&self) -> bool {
        self.winding.is_none()
    }

    /// Whether the face is part of the skin.
    pub fn counts(&self, face: usize) -> bool {
        self.weights[face] != 0.0
    }

    pub(super) fn weight(&self, face: usize) -> f64 {
        self.weights[face].abs().into()
    }

    /// The area of the faces, each as often as it counts.
    pub fn area(&self) -> f64 {
        (0..self.weights.len()).map(|f| self.weight(f) * triangle::area(&self.mesh.triangle(f))).sum()
    }

    /// The volume if there were no overlaps or holes: a quick estimate.
    pub fn rough_volume(&self) -> f64 {
        let centre = self.tree.bounds().centre();
        (0..self.weights.len()).map(|f| self.weight(f) * triangle::cone_volume(&self.triangle(f), &centre)).sum()
    }

    /// The face with its outer side in front.
    #[inline]
    pub fn triangle(&self, face: usize) -> Triangle {
        shells::turned(&self.mesh, face, self.weights[face] < 0.0)
    }

    /// Whether the skin ends at a side of the face.
    pub fn is_rough(&self, face: usize) -> bool {
        self.open_sides[face] != 0
    }

    /// The sides of the face at which the skin ends.
    pub fn open_sides(&self, face: usize) -> impl Iterator<Item = u32> + use<> {
        let open = self.open_sides[face];
        (0..3).filter(move |k| open >> k & 1 == 1).map(move |k| 3 * face as u32 + k)
    }

    /// The face in which the skin goes on beyond a side. None where it ends, and where bodies meet along the side.
    pub fn across(&self, side: u32) -> Option<u32> {
        Some(self.across[side as usize]).filter(|&face| face != NO_FACE)
    }

    /// The two ends of a side.
    pub fn ends(&self, side: u32) -> [Vec3; 2] {
        let [from, to, _] = self.mesh.side_vertices(side);
        [from, to].map(|vertex| self.mesh.points[vertex as usize])
    }

    /// The skin's faces whose boxes meet `bounds`, in ascending order.
    pub fn faces_near(&self, bounds: &Aabb) -> Vec<u32> {
        let mut faces = self.tree.within(bounds);
        faces.retain(|&f| self.counts(f as usize));
        faces
    }

    /// The nearest face of the skin within `limit`, and its distance.
    pub fn nearest(&self, p: &Vec3, limit: f64) -> Option<(usize, f64)> {
        let distance =
            |f: usize| if self.counts(f) { triangle::distance(&self.mesh.triangle(f), p) } else { f64::INFINITY };
        self.tree.nearest(p, limit, distance)
    }

    /// 0 outside the body and 1 or more inside. Near an opening it takes the values between.
    pub fn winding(&self, p: &Vec3) -> f64 {
        let bounds = self.tree.bounds();
        if !bounds.contains(p) {
            return 0.0;
        }
        if let Some(winding) = &self.winding {
            return winding.at(p);
        }
        // The shortest way out passes the fewest boxes.
        let (down, up) = ((p - bounds.low).argmin(), (bounds.high - p).argmin());
        let (mut end, margin) = (*p, 0.01 * bounds.diagonal());
        if down.1 < up.1 {
            end[down.0] = bounds.low[down.0] - margin;
        } else {
            end[up.0] = bounds.high[up.0] + margin;
        }
        let mut winding = 0.0;
        self.tree.overlapping(&Aabb::around(&[*p, end]), |f| {
            winding += self.weights[f] * predicates::crossing(&self.mesh.triangle(f), p, &end) as f32;
        });
        winding.into()
    }

    pub fn contains(&self, p: &Vec3) -> bool {
        self.winding(p) > 0.5
    }
}

fn roles(mesh: &Mesh, shells: &[Shell]) -> Vec<Role> {
    let mut roles = vec![Role::Loose; mesh.faces.len()];
    for &(f, turn) in shells.iter().flat_map(|shell| &shell.sheet.0) {
        let role = &mut roles[f as usize];
        *role = if *role == Role::Loose { Role::Shell { reversed: turn < 0 } } else { Role::Wall };
    }
    roles
}

fn report_nesting(mesh: &Mesh, shells: &[Shell], kinds: &[Kind], progress: &Progress) {
    let readings = [
        (Kind::Cavity, "taken for a cavity; if it is solid, give `pmc` an `inside` seed in it"),
        (
            Kind::Nested,
            "taken for solid, since both face outwards; if it is a cavity, give `pmc` an `outside` seed in it",
        ),
    ];
    for (kind, reading) in readings {
        let mut found = shells.iter().zip(kinds).filter(|(_, k)| **k == kind).map(|(shell, _)| shell);
        if let Some(largest) = found.next() {
            let at = text::point(&largest.sheet.bounds(mesh).centre());
            progress.note(&match found.count() {
                0 => format!("the shell around {at} lies within another and is {reading}"),
                more => format!("{} shells lie within others, the largest around {at}; each is {reading}", more + 1),
            });
        }
    }
}

fn report_strays(mesh: &Mesh, loose: &[Sheet], weights: &[f32], progress: &Progress) {
    let strays = || loose.iter().zip(weights).filter(|(_, weight)| **weight == 0.0).map(|(sheet, _)| sheet);
    let area = |sheet: &Sheet| sheet.triangles(mesh).map(|t| triangle::area(&t)).sum::<f64>();
    if let Some((_, largest)) = strays().map(|sheet| (area(sheet), sheet)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        progress.note(&format!(
            "left out as copies, inner walls or scraps that bound nothing: {}, the largest piece around {}",
            text::count(strays().map(|sheet| sheet.0.len()).sum(), "face"),
            text::point(&largest.bounds(mesh).centre())
        ));
    }
}
