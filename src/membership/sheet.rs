//! Sheets: faces that hang together, each turned like the others.

use super::solid_angles::solid_angle;
use crate::geometry::{self, Aabb, Sets, Triangle, Vec3, triangle};
use crate::model::Mesh;

/// Faces in ascending order, each with the sign that orients it like the others.
#[derive(Clone, Default)]
pub struct Sheet(pub Vec<(u32, i8)>);

/// A point of a sheet.
pub struct Sample {
    pub face: usize,
    pub point: Vec3,
    pub normal: Vec3,
}

/// The areas of a sheet that the model turns like it, that it turns the other way, and on which its doubles cancel.
#[derive(Default)]
pub struct Agreement {
    pub with: f64,
    pub against: f64,
    pub cancelled: f64,
}

/// A face of `mesh` turned over or not.
#[inline]
pub fn turned(mesh: &Mesh, face: usize, reversed: bool) -> Triangle {
    let [a, b, c] = mesh.triangle(face);
    if reversed { [a, c, b] } else { [a, b, c] }
}

/// The sheets that oriented sets of faces stand for, and for each face its sheet and its sign.
pub fn of_sets(mut sets: Sets) -> (Vec<Sheet>, Vec<(u32, i8)>) {
    let (labels, count) = sets.labels();
    let mut sheets = vec![Sheet::default(); count];
    let mut of_face = Vec::with_capacity(labels.len());
    for (face, label) in labels.into_iter().enumerate() {
        let turn = if sets.find_oriented(face).1 { -1 } else { 1 };
        sheets[label as usize].0.push((face as u32, turn));
        of_face.push((label, turn));
    }
    (sheets, of_face)
}

impl Sheet {
    pub fn faces(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(face, _)| face as usize)
    }

    pub fn triangles<'a>(&'a self, mesh: &'a Mesh) -> impl Iterator<Item = Triangle> + 'a {
        self.0.iter().map(|&(face, turn)| turned(mesh, face as usize, turn < 0))
    }

    pub fn bounds(&self, mesh: &Mesh) -> Aabb {
        self.triangles(mesh).fold(Aabb::EMPTY, |bounds, t| bounds.union(&Aabb::around(&t)))
    }

    pub fn area(&self, mesh: &Mesh) -> f64 {
        self.triangles(mesh).map(|t| triangle::area(&t)).sum()
    }

    pub fn volume(&self, mesh: &Mesh) -> f64 {
        let centre = self.bounds(mesh).centre();
        self.triangles(mesh).map(|t| triangle::cone_volume(&t, &centre)).sum()
    }

    pub fn reversed(mut self) -> Self {
        self.0.iter_mut().for_each(|(_, turn)| *turn = -*turn);
        self
    }

    pub fn agreement(&self, mesh: &Mesh) -> Agreement {
        let mut agreement = Agreement::default();
        for &(face, turn) in &self.0 {
            let area = triangle::area(&mesh.triangle(face as usize));
            match turn * mesh.model_turn[face as usize] {
                0 => agreement.cancelled += area,
                1 => agreement.with += area,
                _ => agreement.against += area,
            }
        }
        agreement
    }

    /// `count` points spread evenly over the area.
    pub fn samples(&self, mesh: &Mesh, count: usize) -> Vec<Sample> {
        let total = self.area(mesh);
        let mut samples = Vec::with_capacity(count);
        let mut passed = 0.0;
        for &(face, turn) in &self.0 {
            let upright = mesh.triangle(face as usize);
            passed += triangle::area(&upright);
            while samples.len() < count && (samples.len() as f64 + 0.5) * total < passed * count as f64 {
                let point = triangle::point_at(&upright, geometry::evenly_spread(samples.len()));
                samples.push(Sample {
                    face: face as usize,
                    point,
                    normal: triangle::normal(&upright) * f64::from(turn),
                });
            }
        }
        samples
    }

    /// The winding number of this sheet alone, leaving out one face.
    pub fn winding(&self, mesh: &Mesh, p: &Vec3, without: Option<usize>) -> f64 {
        let others = self.faces().zip(self.triangles(mesh)).filter(|(face, _)| Some(*face) != without);
        others.map(|(_, t)| solid_angle(t.map(|corner| (corner - p).into()))).sum()
    }
}

/// A sheet that is closed, or nearly, and faces away from what it encloses.
pub struct Shell {
    pub sheet: Sheet,
    pub volume: f64,
    pub closed: bool,
}

/// An edge at which three faces or more meet, and several sheets end.
pub struct Junction {
    pub length: f64,
    /// The sides with which they end, each with its sheet, and 1 or -1 for the way that it runs in that sheet.
    pub ends: Vec<(u32, usize, i32)>,
}

/// Where sheets end.
pub struct Endings {
    pub junctions: Vec<Junction>,
    /// For each sheet, whether it ends anywhere, and whether it does so at a rim.
    pub ends: Vec<bool>,
    pub is_holed: Vec<bool>,
}

impl Endings {
    /// `of_face` has each face's sheet and sign, among `count` sheets.
    pub fn find(mesh: &Mesh, of_face: &[(u32, i8)], count: usize) -> Self {
        let mut endings = Self { junctions: Vec::new(), ends: vec![false; count], is_holed: vec![false; count] };
        let sheet_of = |side: u32| of_face[side as usize / 3].0 as usize;
        let flow = |side: u32| mesh.edges.direction(side) * i32::from(of_face[side as usize / 3].1);
        for sides in mesh.edges.iter() {
            // A sheet that only passes through the edge has as many sides running one way as the other.
            let net = |side: u32| {
                sides.iter().filter(|&&own| sheet_of(own) == sheet_of(side)).map(|&own| flow(own)).sum::<i32>()
            };
            let ending = || sides.iter().copied().filter(|&side| net(side) != 0);
            let is_junction = sides.len() > 2 && ending().count() > 1;
            for side in ending() {
                endings.ends[sheet_of(side)] = true;
                endings.is_holed[sheet_of(side)] |= !is_junction;
            }
            if is_junction {
                let [from, to, _] = mesh.side_vertices(sides[0]).map(|vertex| mesh.points[vertex as usize]);
                let ends = ending().map(|side| (side, sheet_of(side), flow(side))).collect();
                endings.junctions.push(Junction { length: (to - from).norm(), ends });
            }
        }
        endings
    }
}
