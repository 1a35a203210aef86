//! Barrels: the cylindrical faces that go far enough around one axis to be a hole or a shaft.

use super::judging::Judge;
use super::leftovers::Face;
use super::shape::{Kind, Shape};
use crate::geometry::{Vec3, triangle};
use std::f64::consts::{PI, TAU};

/// A face with no exact shape, as on a scan, is a cylinder if its pins are within this share of the radius from one.
const NEARLY_ROUND: f64 = 0.02;

/// The way around is counted in so many sectors.
const SECTORS: usize = 360;

/// A barrel covers so many of them. A half model has the second number, but so has the end of a slot.
const AROUND: usize = 200;
const HALF: usize = 170;

/// Two directions with a greater cosine are one.
const PARALLEL: f64 = 0.995;

pub struct Barrel {
    /// The numbers of its faces.
    pub faces: Vec<usize>,
    /// Its origin is in the middle.
    pub cylinder: Shape,
    pub length: f64,
}

/// The cylinder that a face is, or nearly is.
pub fn cylinder_of(judge: Judge<'_>, face: &Face) -> Option<Shape> {
    match face.shape {
        Some(shape) if shape.kind == Kind::Cylinder => return Some(shape),
        Some(shape) if shape.kind == Kind::Plane => return None,
        _ => {}
    }
    let cylinder = judge.nearest(Kind::Cylinder, &face.flats)?;
    let mut pins = face.flats.iter().flat_map(|&flat| &judge.flats[flat].pins);
    let is_near = |&pin: &u32| {
        cylinder.distance(&judge.surface.point(pin)).abs()
            <= NEARLY_ROUND * cylinder.radius + judge.surface.tolerance(pin)
    };
    // A narrow chamfer has its pins near a cylinder too, but faces another way.
    let flats = face.flats.iter().map(|&flat| &judge.flats[flat]);
    let leaning: f64 = flats.map(|flat| flat.area * (flat.normal.dot(&cylinder.axis).abs() - 0.1)).sum();
    (leaning < 0.0 && pins.all(is_near)).then_some(cylinder)
}

/// What some faces cover of a cylinder.
struct Cover {
    faces: Vec<usize>,
    cylinder: Shape,
    along: [f64; 2],
    sectors: [bool; SECTORS],
    /// Whether the surface goes on smoothly where they end, around the axis.
    is_tangent: bool,
}

impl Cover {
    fn new(cylinder: Shape) -> Self {
        let along = [f64::INFINITY, f64::NEG_INFINITY];
        Self { faces: Vec::new(), cylinder, along, sectors: [false; SECTORS], is_tangent: false }
    }

    fn add(&mut self, judge: Judge<'_>, number: usize, face: &Face, face_of_flat: &[usize]) {
        self.faces.push(number);
        for flat in face.flats.iter().map(|&flat| &judge.flats[flat]) {
            let mut outer = flat.hinges.iter().filter(|hinge| face_of_flat[hinge.to] != number);
            self.is_tangent |= outer.any(|hinge| hinge.along.dot(&self.cylinder.axis).abs() > PARALLEL);
            for t in flat.triangles.iter().map(|&t| judge.surface.mesh.triangle(t as usize)) {
                let middle = self.cylinder.azimuth(&triangle::centroid(&t));
                let mut around = [middle; 2];
                for p in &t {
                    let z = self.cylinder.meridional(p).z;
                    let angle = middle + (self.cylinder.azimuth(p) - middle + PI).rem_euclid(TAU) - PI;
                    self.along = [self.along[0].min(z), self.along[1].max(z)];
                    around = [around[0].min(angle), around[1].max(angle)];
                }
                let [from, to] = around.map(|angle| (angle / TAU * SECTORS as f64).round() as i64);
                (from..to).for_each(|sector| self.sectors[sector.rem_euclid(SECTORS as i64) as usize] = true);
            }
        }
    }

    fn ends(&self) -> [Vec3; 2] {
        self.along.map(|z| self.cylinder.origin + self.cylinder.axis * z)
    }

    /// Whether the other is an arc of the same cylinder and lies beside it, as a slit or a cross hole leaves them.
    fn is_beside(&self, other: &Self) -> bool {
        let slack = NEARLY_ROUND * self.cylinder.radius;
        let [from, to] = other.ends().map(|end| self.cylinder.meridional(&end));
        let overlap = from.z.max(to.z).min(self.along[1]) - from.z.min(to.z).max(self.along[0]);
        (other.cylinder.radius - self.cylinder.radius).abs() < slack && from.rho.max(to.rho) < slack && overlap > slack
    }
}

/// `cylinders` has that of each face.
pub fn find(judge: Judge<'_>, faces: &[Face], cylinders: &[Option<Shape>]) -> Vec<Barrel> {
    let mut face_of_flat = vec![usize::MAX; judge.flats.len()];
    for (number, face) in faces.iter().enumerate() {
        face.flats.iter().for_each(|&flat| face_of_flat[flat] = number);
    }
    let mut covers: Vec<Cover> = Vec::new();
    for (number, face) in faces.iter().enumerate() {
        let Some(cylinder) = cylinders[number] else { continue };
        let mut own = Cover::new(cylinder);
        own.add(judge, number, face, &face_of_flat);
        match covers.iter_mut().find(|known| known.is_beside(&own)) {
            Some(known) => known.add(judge, number, face, &face_of_flat),
            None => covers.push(own),
        }
    }
    let mut barrels = Vec::new();
    for cover in covers {
        let sectors = cover.sectors.iter().filter(|&&is_covered| is_covered).count();
        if sectors >= AROUND || (sectors >= HALF && !cover.is_tangent) {
            let [from, to] = cover.ends();
            let cylinder = Shape { origin: from.lerp(&to, 0.5), ..cover.cylinder };
            barrels.push(Barrel { faces: cover.faces, cylinder, length: (to - from).norm() });
        }
    }
    barrels
}
