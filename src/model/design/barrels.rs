//! Barrels: the cylindrical faces that go far enough around one axis to be a hole or a shaft.

use super::flats::COARSEST;
use super::judging::Judge;
use super::leftovers::Face;
use super::shape::{Kind, Shape};
use crate::geometry::{Vec3, triangle};
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};

/// A face with no exact shape, as on a scan, is a cylinder if its corners are within this share of the radius from one.
const NEARLY_ROUND: f64 = 0.03;

/// That takes so many flats, of which this share of the area may lie elsewhere, or lean by more than this sine.
const FEWEST_FLATS: usize = 5;
const ASTRAY: f64 = 0.04;
const LEANING: f64 = 0.25;

/// A very coarse hole has fewer flats than this.
const MOST_OF_RING: usize = 48;

/// The way around is counted in so many sectors.
const SECTORS: usize = 360;

/// A barrel covers so many of them. A half model has the second number, but so has the end of a slot.
const AROUND: usize = 200;
const HALF: usize = 170;

/// Noise makes pits of any shape. A cylinder has at least this multiple of it as its radius.
const ABOVE_NOISE: f64 = 15.0;

/// A hinge with a greater cosine runs along the axis.
const PARALLEL: f64 = 0.8;

pub struct Barrel {
    /// The numbers of its faces.
    pub faces: Vec<usize>,
    /// Its origin is in the middle.
    pub cylinder: Shape,
    pub length: f64,
}

/// The cylinder that some flats nearly lie on, if there is one.
fn nearly_round(judge: Judge<'_>, flats: &[usize]) -> Option<Shape> {
    let cylinder = judge.nearest(Kind::Cylinder, flats)?;
    let is_near = |&corner: &u32| {
        let slack = NEARLY_ROUND * cylinder.radius + judge.surface.tolerance(corner);
        cylinder.distance(&judge.surface.point(corner)).abs() <= slack
    };
    let mut area = 0.0;
    let mut astray = 0.0;
    for flat in flats.iter().map(|&flat| &judge.flats[flat]) {
        // A narrow chamfer has its corners near a cylinder too, but faces another way.
        let is_astray = flat.normal.dot(&cylinder.axis).abs() > LEANING || !flat.corners.iter().all(is_near);
        area += flat.area;
        astray += if is_astray { flat.area } else { 0.0 };
    }
    (flats.len() >= FEWEST_FLATS && astray <= ASTRAY * area).then_some(cylinder)
}

/// The flats of a very coarse hole and its cylinder, if the blunt creases of the flat `start` are such a hole's.
fn coarse_ring(judge: Judge<'_>, start: usize) -> Option<(Vec<usize>, Shape)> {
    let along = judge.flats[start].blunt.iter().max_by(|a, b| a.length.total_cmp(&b.length))?.along;
    let mut flats = vec![start];
    let mut next = 0;
    while next < flats.len() && flats.len() < MOST_OF_RING {
        let own = &judge.flats[flats[next]];
        for hinge in own.hinges.iter().chain(&own.blunt) {
            if judge.flats[hinge.to].normal.dot(&along).abs() < LEANING && !flats.contains(&hinge.to) {
                flats.push(hinge.to);
            }
        }
        next += 1;
    }
    let cylinder = nearly_round(judge, &flats).filter(|_| next == flats.len())?;
    let corners = flats.iter().flat_map(|&flat| &judge.flats[flat].corners);
    let mut angles: Vec<f64> = corners.map(|&corner| cylinder.azimuth(&judge.surface.point(corner))).collect();
    angles.sort_by(f64::total_cmp);
    angles.push(angles.first()? + TAU);
    angles.windows(2).all(|pair| pair[1] - pair[0] <= COARSEST).then_some((flats, cylinder))
}

fn faces_of_flats(judge: Judge<'_>, faces: &[Face]) -> Vec<usize> {
    let mut face_of_flat = vec![usize::MAX; judge.flats.len()];
    for (number, face) in faces.iter().enumerate() {
        face.flats.iter().for_each(|&flat| face_of_flat[flat] = number);
    }
    face_of_flat
}

/// For each face the cylinder that it is, nearly is, or is a facet of.
pub fn cylinders(judge: Judge<'_>, faces: &[Face]) -> Vec<Option<Shape>> {
    let of_face = |face: &Face| match face.shape {
        Some(shape) if shape.kind == Kind::Cylinder => Some(shape),
        Some(shape) if shape.kind == Kind::Plane => None,
        _ => nearly_round(judge, &face.flats),
    };
    let mut cylinders: Vec<Option<Shape>> = faces.par_iter().map(of_face).collect();
    let face_of_flat = faces_of_flats(judge, faces);
    let rings: Vec<_> = (0..judge.flats.len()).into_par_iter().filter_map(|flat| coarse_ring(judge, flat)).collect();
    for (flats, cylinder) in rings {
        for face in flats.iter().map(|&flat| face_of_flat[flat]).filter(|&face| face != usize::MAX) {
            if faces[face].flats.iter().all(|flat| flats.contains(flat)) {
                cylinders[face] = Some(cylinder);
            }
        }
    }
    cylinders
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
            let mut outer = flat.hinges.iter().chain(&flat.blunt).filter(|hinge| face_of_flat[hinge.to] != number);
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
    let face_of_flat = faces_of_flats(judge, faces);
    let mut covers: Vec<Cover> = Vec::new();
    for (number, face) in faces.iter().enumerate() {
        let Some(cylinder) = cylinders[number] else { continue };
        let vertex = judge.surface.mesh.faces[judge.flats[face.flats[0]].triangles[0] as usize][0];
        if cylinder.radius < ABOVE_NOISE * judge.surface.noise[vertex as usize] {
            continue;
        }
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
