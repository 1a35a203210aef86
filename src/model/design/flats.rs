//! Flats: triangles that lie in one plane and hang together. Each is a plane of the design, or one facet of a curved face.

use super::surface::{NONE, Surface};
use crate::geometry::{Vec3, triangle};
use crate::model::Rim;
use nalgebra::Matrix3;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// Facets of one curved face meet at up to this angle: nine around a hole. Chamfers and octagons have 45°.
pub const CREASE: f64 = 41f64.to_radians();

/// A very coarse hole has facets that meet at up to this angle. A hexagon, at 60°, is meant as one.
pub const COARSEST: f64 = 56f64.to_radians();

/// A flat that is so many times as wide as the next is no facet of the same face.
const MUCH_WIDER: f64 = 4.0;

/// A flat no wider than this multiple of the noise has no direction.
const SCRAP: f64 = 1.5;

/// Where two flats meet without a crease.
#[derive(Clone, Copy)]
pub struct Hinge {
    pub to: usize,
    pub length: f64,
    /// The unit vector along it.
    pub along: Vec3,
    pub angle: f64,
    /// The width of its own flat over that of the other, across it.
    pub ratio: f64,
}

impl Hinge {
    /// Whether the two could be facets of one face.
    pub fn joins_alike(&self) -> bool {
        self.ratio < MUCH_WIDER && 1.0 / self.ratio < MUCH_WIDER
    }
}

pub struct Flat {
    pub triangles: SmallVec<[u32; 2]>,
    pub area: f64,
    /// The length along which it meets other flats.
    pub border: f64,
    pub centre: Vec3,
    /// Turned like those of its neighbours.
    pub normal: Vec3,
    /// The vertices at which three flats meet. Any other may have been put on a facet afterwards, off the true surface.
    pub corners: SmallVec<[u32; 4]>,
    /// The corners at which a hinge ends. Any other may be where a later cut has passed through the facet.
    pub pins: SmallVec<[u32; 4]>,
    pub hinges: SmallVec<[Hinge; 3]>,
    /// The creases that are blunt enough for a very coarse hole.
    pub blunt: Vec<Hinge>,
    /// The angle by which noise may have tilted it.
    tilt: f64,
    /// The covariance of its points.
    spread: Matrix3<f64>,
}

impl Flat {
    fn new(surface: &Surface, triangles: SmallVec<[u32; 2]>, normal: Vec3) -> Self {
        let all = || triangles.iter().map(|&t| surface.mesh.triangle(t as usize));
        let area = all().map(|t| triangle::area(&t)).sum::<f64>().max(f64::MIN_POSITIVE);
        let anchor = surface.mesh.triangle(triangles[0] as usize)[0];
        let centre =
            anchor + all().map(|t| (triangle::centroid(&t) - anchor) * triangle::area(&t)).sum::<Vec3>() / area;
        let mut spread = Matrix3::zeros();
        for t in all() {
            for k in 0..3 {
                let way = t[k].lerp(&t[(k + 1) % 3], 0.5) - centre;
                spread += way * way.transpose() * (triangle::area(&t) / (3.0 * area));
            }
        }
        let narrowest = area / (12.0 * spread.trace()).sqrt().max(f64::MIN_POSITIVE);
        let noise = surface.mesh.faces[triangles[0] as usize].map(|vertex| surface.noise[vertex as usize]);
        let tilt = noise.into_iter().fold(0.0, f64::max) / narrowest;
        let [corners, pins] = [SmallVec::new(), SmallVec::new()];
        Self {
            triangles,
            area,
            border: 0.0,
            centre,
            normal,
            corners,
            pins,
            hinges: SmallVec::new(),
            blunt: Vec::new(),
            tilt,
            spread,
        }
    }

    /// That of a rectangle with the same spread, across a direction in its plane.
    fn width_across(&self, along: &Vec3) -> f64 {
        let across = self.normal.cross(along);
        (12.0 * across.dot(&(self.spread * across))).max(f64::MIN_POSITIVE).sqrt()
    }

    pub fn is_scrap(&self) -> bool {
        SCRAP * self.tilt >= 1.0
    }

    /// Whether it is too wide for a facet, wherever it goes on smoothly. A lone triangle may just be a large facet.
    pub fn is_plane(&self) -> bool {
        let is_enclosed = self.triangles.len() == 1 && self.hinges.len() == 3;
        !self.is_scrap() && !is_enclosed && self.hinges.iter().all(|hinge| hinge.ratio >= MUCH_WIDER)
    }
}

/// The triangles in the plane of a `seed`, which get the `label`, and their normal.
fn grow(surface: &Surface, seed: usize, label: u32, labels: &mut [u32]) -> (SmallVec<[u32; 2]>, Vec3) {
    let first = surface.mesh.triangle(seed);
    let mut triangles = SmallVec::new();
    let mut area_vector = Vec3::zeros();
    let mut area = 0.0;
    let mut moment = Vec3::zeros();
    let mut open = VecDeque::from([seed]);
    while let Some(next) = open.pop_front() {
        if labels[next] != NONE {
            continue;
        }
        let t = surface.mesh.triangle(next);
        let own = triangle::area_vector(&t);
        if next != seed {
            let normal = area_vector.try_normalize(0.0).unwrap_or_default();
            let centre = first[0] + moment / area;
            let is_off =
                |&vertex: &u32| (surface.point(vertex) - centre).dot(&normal).abs() > surface.noise[vertex as usize];
            if area == 0.0 || surface.mesh.faces[next].iter().any(is_off) {
                continue;
            }
        }
        labels[next] = label;
        triangles.push(next as u32);
        area_vector += if own.dot(&area_vector) < 0.0 { -own } else { own };
        area += own.norm();
        moment += (triangle::centroid(&t) - first[0]) * own.norm();
        open.extend(surface.around(next));
    }
    (triangles, area_vector.try_normalize(0.0).unwrap_or_else(Vec3::z))
}

/// The hinge between two flats that share these sides, unless they meet in a sharp crease.
fn hinge(
    surface: &Surface,
    flats: &[Flat],
    pair: [usize; 2],
    sides: &[([usize; 2], u32)],
    length: f64,
) -> Option<Hinge> {
    let [own, other] = pair.map(|flat| &flats[flat]);
    let angle = libm::atan2(own.normal.cross(&other.normal).norm(), own.normal.dot(&other.normal).abs());
    if own.is_scrap() || other.is_scrap() || angle > COARSEST {
        return None;
    }
    let mut onwards = 0.0;
    let mut along = Vec3::zeros();
    for &(_, side) in sides {
        let rim = Rim::new(&surface.mesh, side);
        let beyond = triangle::centroid(&surface.mesh.triangle(surface.beyond[side as usize] as usize));
        // The two faces of a knife edge are nearly parallel too.
        onwards += rim.length() * (beyond - rim.ends[0]).dot(&rim.outward).signum();
        along += if rim.along().dot(&along) < 0.0 { -rim.along() } else { rim.along() };
    }
    let along = along.try_normalize(0.0)?;
    let ratio = own.width_across(&along) / other.width_across(&along);
    (onwards > 0.0).then_some(Hinge { to: pair[1], length, along, angle, ratio })
}

/// Whether each vertex is a corner.
fn corners(surface: &Surface, labels: &[u32]) -> Vec<bool> {
    let mut is_corner = surface.is_on_rim.clone();
    let mut known = vec![[NONE; 2]; is_corner.len()];
    for (vertices, &label) in surface.mesh.faces.iter().zip(labels) {
        for vertex in vertices.map(|vertex| vertex as usize) {
            match known[vertex].iter().position(|&other| other == label || other == NONE) {
                Some(place) => known[vertex][place] = label,
                None => is_corner[vertex] = true,
            }
        }
    }
    is_corner
}

fn connect(surface: &Surface, flats: &mut [Flat], labels: &[u32]) {
    let mut borders = Vec::new();
    for (side, &beyond) in surface.beyond.iter().enumerate().filter(|(_, beyond)| **beyond != NONE) {
        let pair = [labels[side / 3], labels[beyond as usize]].map(|flat| flat as usize);
        if pair[0] != pair[1] {
            borders.push(([pair[0].min(pair[1]), pair[0].max(pair[1])], side as u32));
        }
    }
    borders.par_sort_unstable();
    let is_corner = corners(surface, labels);
    for sides in borders.chunk_by(|a, b| a.0 == b.0) {
        let [first, second] = sides[0].0;
        // Each side is there once from either flat.
        let length = sides.iter().map(|&(_, side)| Rim::new(&surface.mesh, side).length()).sum::<f64>() / 2.0;
        flats[first].border += length;
        flats[second].border += length;
        let Some(hinge) = hinge(surface, flats, [first, second], sides, length) else { continue };
        let reverse = Hinge { to: first, ratio: 1.0 / hinge.ratio, ..hinge };
        if hinge.angle > CREASE + (flats[first].tilt + flats[second].tilt) / 4.0 {
            flats[first].blunt.push(hinge);
            flats[second].blunt.push(reverse);
            continue;
        }
        flats[first].hinges.push(hinge);
        flats[second].hinges.push(reverse);
        for &(_, side) in sides {
            let ends = surface.mesh.side_vertices(side).into_iter().take(2);
            flats[labels[side as usize / 3] as usize].pins.extend(ends.filter(|&end| is_corner[end as usize]));
        }
    }
    flats.par_iter_mut().for_each(|flat| {
        let vertices = flat.triangles.iter().flat_map(|&t| surface.mesh.faces[t as usize]);
        flat.corners = vertices.filter(|&vertex| is_corner[vertex as usize]).collect();
        for list in [&mut flat.corners, &mut flat.pins] {
            list.sort_unstable();
            list.dedup();
        }
    });
}

/// Turns the normals alike across the hinges.
fn orient(flats: &mut [Flat]) {
    let mut is_done = vec![false; flats.len()];
    for start in 0..flats.len() {
        let mut open = vec![(start, flats[start].normal)];
        while let Some((flat, like)) = open.pop() {
            if std::mem::replace(&mut is_done[flat], true) {
                continue;
            }
            if flats[flat].normal.dot(&like) < 0.0 {
                flats[flat].normal *= -1.0;
            }
            open.extend(flats[flat].hinges.iter().map(|hinge| (hinge.to, flats[flat].normal)));
        }
    }
}

/// All flats, those with the widest triangles first.
pub fn find(surface: &Surface) -> Vec<Flat> {
    let count = surface.mesh.faces.len();
    let mut seeds: Vec<_> =
        (0..count).into_par_iter().map(|t| (triangle::width(&surface.mesh.triangle(t)), t)).collect();
    seeds.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut labels = vec![NONE; count];
    let mut grown = Vec::new();
    for (_, seed) in seeds {
        if labels[seed] == NONE {
            grown.push(grow(surface, seed, grown.len() as u32, &mut labels));
        }
    }
    let mut flats: Vec<Flat> = grown.into_par_iter().map(|(own, normal)| Flat::new(surface, own, normal)).collect();
    connect(surface, &mut flats, &labels);
    orient(&mut flats);
    flats
}
