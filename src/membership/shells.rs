//! Sorts the sheets of a surface into shells, which enclose a volume, and loose pieces, which do not.

use super::winding::solid_angle;
use crate::geometry::{self, Aabb, Sets, Triangle, Vec3, triangle};
use crate::model::Mesh;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Faces, each with the sign that orients it like the others.
#[derive(Clone, Default)]
pub struct Sheet(pub Vec<(u32, i8)>);

/// A face of `mesh` turned over or not.
pub fn turned(mesh: &Mesh, face: usize, reversed: bool) -> Triangle {
    let [a, b, c] = mesh.triangle(face);
    if reversed { [a, c, b] } else { [a, b, c] }
}

impl Sheet {
    pub fn triangles<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = Triangle> + 'a {
        self.0.iter().map(|&(f, turn)| turned(mesh, f as usize, turn < 0))
    }

    pub fn bounds(&self, mesh: &Mesh) -> Aabb {
        self.triangles(mesh).fold(Aabb::EMPTY, |bounds, t| bounds.union(&Aabb::around(&t)))
    }

    fn volume(&self, mesh: &Mesh) -> f64 {
        let centre = self.bounds(mesh).centre();
        self.triangles(mesh).map(|t| triangle::cone_volume(&t, &centre)).sum()
    }

    fn reversed(mut self) -> Self {
        self.0.iter_mut().for_each(|(_, turn)| *turn = -*turn);
        self
    }

    /// `count` points spread evenly over the area, each with its face and oriented normal.
    pub fn samples(&self, mesh: &Mesh, count: usize) -> Vec<(usize, Vec3, Vec3)> {
        let total: f64 = self.triangles(mesh).map(|t| triangle::area(&t)).sum();
        let (mut samples, mut passed) = (Vec::with_capacity(count), 0.0);
        for (&(f, turn), t) in self.0.iter().zip(self.triangles(mesh)) {
            passed += triangle::area(&t);
            while samples.len() < count && (samples.len() as f64 + 0.5) * total < passed * count as f64 {
                let upright = turned(mesh, f as usize, false);
                let point = triangle::point_at(&upright, geometry::evenly_spread(samples.len()));
                samples.push((f as usize, point, triangle::normal(&upright) * f64::from(turn)));
            }
        }
        samples
    }

    /// The winding number of this sheet alone, leaving out one face.
    pub fn winding(&self, mesh: &Mesh, p: &Vec3, without: Option<usize>) -> f64 {
        let others = self.0.iter().zip(self.triangles(mesh)).filter(|((f, _), _)| Some(*f as usize) != without);
        others.map(|(_, t)| solid_angle(t.map(|corner| (corner - p).into()))).sum()
    }

    /// The mean winding number on the sheet itself: ½ if it is closed and faces outwards, 0 if it is flat.
    ///
    /// A sheet that is open to one side, or no thicker than the model's `cracks`, has none: among the layers of a few
    /// faces the samples would be chance.
    fn enclosure(&self, mesh: &Mesh, cracks: f64) -> f64 {
        let vectors = || self.triangles(mesh).map(|t| triangle::area_vector(&t));
        let area: f64 = vectors().map(|vector| vector.norm()).sum();
        if self.0.len() < 3
            || vectors().sum::<Vec3>().norm() > 0.45 * area
            || self.volume(mesh).abs() < 0.5 * cracks * area
        {
            return 0.0;
        }
        let samples = self.samples(mesh, 16);
        let windings: Vec<f64> = samples.par_iter().map(|(f, p, _)| self.winding(mesh, p, Some(*f))).collect();
        windings.iter().map(|w| w.clamp(-0.6, 0.6)).sum::<f64>() / 16.0
    }
}

/// A sheet that is closed, or nearly, and faces away from what it encloses.
pub struct Shell {
    pub sheet: Sheet,
    pub volume: f64,
    pub closed: bool,
}

/// A box that lacks one of its six sides has 0.3, a bowl 0.25.
const ENCLOSING: f64 = 0.28;

/// Joins the sides of sheets that look at each other around an edge of three or more faces. Side `2 s` is the
/// front of sheet `s` and `2 s + 1` its back.
fn join_around(mesh: &Mesh, sides: &[u32], of_face: &[(u32, i8)], walls: &mut Sets) {
    let [a, b, _] = mesh.side_vertices(sides[0]);
    let (from, to) = (mesh.points[a.min(b) as usize], mesh.points[a.max(b) as usize]);
    let (u, v) = geometry::frame(&(to - from).normalize());
    let spoke = |&side: &u32| {
        let apex = mesh.points[mesh.side_vertices(side)[2] as usize] - from;
        let (sheet, turn) = of_face[side as usize / 3];
        // A side that runs along the axis has its front towards greater angles.
        let ahead = 2 * sheet as usize + usize::from(mesh.edges.direction(side) * i32::from(turn) < 0);
        (libm::atan2(apex.dot(&v), apex.dot(&u)), ahead)
    };
    let mut spokes: Vec<(f64, usize)> = sides.iter().map(spoke).collect();
    spokes.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (k, (_, ahead)) in spokes.iter().enumerate() {
        walls.join(*ahead, spokes[(k + 1) % spokes.len()].1 ^ 1);
    }
}

/// The shells, largest first, and the loose sheets. `sets` are the oriented sheets of `mesh`.
///
/// Where sheets branch, each chamber between them becomes a shell. A wall between two then counts once in each
/// direction, and so not at all.
pub fn find(mesh: &Mesh, mut sets: Sets, cracks: f64) -> (Vec<Shell>, Vec<Sheet>) {
    let (labels, count) = sets.labels();
    let turn = |(f, label): (usize, u32)| (label, if sets.find_oriented(f).1 { -1 } else { 1 });
    let of_face: Vec<(u32, i8)> = labels.into_iter().enumerate().map(turn).collect();
    let mut sheets = vec![Sheet::default(); count];
    of_face.iter().zip(0..).for_each(|(&(s, turn), f)| sheets[s as usize].0.push((f, turn)));

    let (mut closed, mut holed, mut walls) = (vec![true; count], vec![false; count], Sets::new(2 * count));
    let sheet_of = |side: u32| of_face[side as usize / 3].0 as usize;
    let flow = |side: u32| mesh.edges.direction(side) * i32::from(of_face[side as usize / 3].1);
    for sides in mesh.edges.iter() {
        // A sheet that only passes through the edge has as many sides running one way as the other.
        let ends = |&&side: &&u32| {
            sides.iter().filter(|&&o| sheet_of(o) == sheet_of(side)).map(|&o| flow(o)).sum::<i32>() != 0
        };
        let ending: smallvec::SmallVec<[u32; 4]> = sides.iter().filter(ends).copied().collect();
        ending.iter().for_each(|&side| closed[sheet_of(side)] = false);
        if sides.len() > 2 && ending.len() > 1 {
            join_around(mesh, &ending, &of_face, &mut walls);
        } else {
            ending.iter().for_each(|&side| holed[sheet_of(side)] = true);
        }
    }

    let mut chambers: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for wall in 0..2 * count {
        let chamber = walls.find(wall);
        if chamber != walls.find(wall ^ 1) {
            chambers.entry(chamber).or_default().push(wall);
        }
    }
    let (mut shells, mut taken) = (Vec::new(), vec![false; count]);
    for walls in chambers.into_values().filter(|walls| walls.len() > 1) {
        let facing_away = |&wall: &usize| {
            let sheet = sheets[wall / 2].clone();
            if wall % 2 == 0 { sheet.reversed().0 } else { sheet.0 }
        };
        let sheet = Sheet(walls.iter().flat_map(facing_away).collect());
        let (volume, closed) = (sheet.volume(mesh), walls.iter().all(|wall| !holed[wall / 2]));
        if volume > 0.0 && (closed || sheet.enclosure(mesh, cracks) > ENCLOSING) {
            walls.iter().for_each(|wall| taken[wall / 2] = true);
            shells.push(Shell { sheet, volume, closed });
        }
    }

    let rest = sheets.into_par_iter().enumerate().filter(|(s, _)| !taken[*s]);
    let (whole, loose): (Vec<Shell>, Vec<Sheet>) = rest.partition_map(|(s, sheet)| {
        let facing = if closed[s] { sheet.volume(mesh).signum() } else { sheet.enclosure(mesh, cracks) };
        if facing.abs() < ENCLOSING {
            return rayon::iter::Either::Right(sheet);
        }
        let sheet = if facing < 0.0 { sheet.reversed() } else { sheet };
        rayon::iter::Either::Left(Shell { volume: sheet.volume(mesh), sheet, closed: closed[s] })
    });
    shells.extend(whole);
    shells.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    (shells, loose)
}
