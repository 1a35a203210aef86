//! The working copy in which faces are recognised: loose triangles welded, neighbours found, and the noise measured.

use crate::geometry::{self, Aabb, Vec3, triangle};
use crate::model::{HAIRLINE, Mesh, Model, Rim, cluster};
use rayon::prelude::*;

pub const NONE: u32 = u32::MAX;

/// Of an export's edges, more than this share lie within a plane or across a flat quadrilateral, and so show its noise.
const FLAT_SHARE: f64 = 0.12;

/// Under Gaussian noise, this multiple of the bend at that share is four standard deviations.
const BENDS_TO_NOISE: f64 = 20.0;

/// A mesh with fewer triangles is no scan, however few of its edges are flat.
const FEWEST_OF_SCAN: usize = 1500;

/// Noise beyond this share of the triangles' width would crumple them. It is curvature.
const CRUMPLING: f64 = 0.5;

/// Coordinates with so few digits that their step is beyond this share of the model were designed so, not rounded.
const COARSEST_ROUNDING: f64 = 5e-4;

/// If this share of the sides are at cracks, all vertices may be off by the second multiple of their median width.
const WIDELY_CRACKED: f64 = 0.01;
const CRACKS_TO_NOISE: f64 = 1.5;

/// So many edges or points are looked at.
const SAMPLES: usize = 5000;

pub struct Surface {
    pub mesh: Mesh,
    /// For each side, the triangle in which the surface goes on, be it beyond a crack; or `NONE`.
    pub beyond: Vec<u32>,
    /// Whether each vertex is on a free edge.
    pub is_on_rim: Vec<bool>,
    /// How far each vertex may lie from its true place.
    pub noise: Vec<f64>,
    /// CAD programs let edges stray so far from their faces.
    hairline: f64,
}

/// Merges the corners of lone triangles with the rims around them. Returns how far each vertex's members lay apart.
///
/// Rims of larger sheets merge only across hairlines, since they may be the two sides of a missing sliver.
fn weld(mesh: Mesh, hairline: f64, crack: f64) -> (Mesh, Vec<f64>) {
    let mut free_sides = vec![0; mesh.faces.len()];
    let mut is_on_rim = vec![false; mesh.points.len()];
    for side in mesh.edges.free() {
        free_sides[side as usize / 3] += 1;
        is_on_rim[mesh.side_vertices(side)[0] as usize] = true;
        is_on_rim[mesh.side_vertices(side)[1] as usize] = true;
    }
    let mut is_lone = vec![true; mesh.points.len()];
    for (corners, _) in mesh.faces.iter().zip(&free_sides).filter(|(_, free)| **free < 3) {
        corners.iter().for_each(|&vertex| is_lone[vertex as usize] = false);
    }
    // The vertices of sheets come first, and so lead.
    let mut vertices: Vec<usize> = (0..mesh.points.len()).filter(|&vertex| is_on_rim[vertex]).collect();
    vertices.sort_by_key(|&vertex| is_lone[vertex]);
    let mut spreads = vec![0f64; mesh.points.len()];
    if vertices.is_empty() {
        return (mesh, spreads);
    }
    let leaders = cluster(&vertices.iter().map(|&vertex| mesh.points[vertex]).collect::<Vec<_>>(), crack.max(hairline));

    let mut target: Vec<usize> = (0..mesh.points.len()).collect();
    let mut sums = vec![(Vec3::zeros(), 0.0); mesh.points.len()];
    for (&vertex, leader) in vertices.iter().zip(leaders) {
        let leader = vertices[leader as usize];
        if is_lone[vertex] || (mesh.points[vertex] - mesh.points[leader]).norm() <= hairline {
            target[vertex] = leader;
        }
        if is_lone[leader] {
            sums[leader].0 += mesh.points[vertex];
            sums[leader].1 += 1.0;
        }
    }
    let mut points = mesh.points.clone();
    for &vertex in vertices.iter().filter(|&&vertex| is_lone[target[vertex]]) {
        let leader = target[vertex];
        let (sum, count) = sums[leader];
        points[leader] = sum / count;
        let spread = if count > 1.0 { (mesh.points[vertex] - points[leader]).norm() } else { crack / 2.0 };
        spreads[leader] = spreads[leader].max(spread);
    }
    let face = |f: usize| (mesh.faces[f].map(|vertex| target[vertex as usize] as u32), mesh.source[f], 1);
    (Mesh::new(points, (0..mesh.faces.len()).map(face), mesh.leader), spreads)
}

/// For each side, the triangle that goes on most nearly straight. Cracks are up to `crack` wide.
fn neighbours(mesh: &Mesh, crack: f64) -> Vec<u32> {
    let mut beyond = vec![NONE; 3 * mesh.faces.len()];
    for sides in mesh.edges.iter() {
        for &side in sides {
            let others = sides.iter().filter(|&&other| other != side);
            let fold = |other: &&u32| Rim::new(mesh, **other).outward.dot(&Rim::new(mesh, side).outward);
            beyond[side as usize] = others.min_by(|a, b| fold(a).total_cmp(&fold(b))).map_or(NONE, |other| other / 3);
        }
    }
    let (rims, tree) = Rim::all(mesh);
    let across_crack = |rim: &Rim| {
        let middle = rim.at(0.5);
        let distance = |other: usize| {
            let is_opposite = rims[other].face() != rim.face() && rims[other].outward.dot(&rim.outward) < 0.0;
            if is_opposite { (rims[other].closest(&middle) - middle).norm() } else { f64::INFINITY }
        };
        tree.nearest(&middle, crack, distance).map_or(NONE, |(other, _)| rims[other].face() as u32)
    };
    for (rim, face) in rims.iter().zip(rims.par_iter().map(across_crack).collect::<Vec<_>>()) {
        beyond[rim.side as usize] = face;
    }
    beyond
}

/// The noise that the flattest edges show. Where it is all curvature, a scan's or an export's, it errs on the high side.
fn roughness(mesh: &Mesh) -> f64 {
    let mut bends = Vec::new();
    let mut widths = Vec::new();
    for edge in geometry::spread_sample(mesh.edges.len(), SAMPLES) {
        let &[first, second] = mesh.edges.sides(edge) else { continue };
        let [a, b, c] = mesh.side_vertices(first).map(|vertex| mesh.points[vertex as usize]);
        let d = mesh.points[mesh.side_vertices(second)[2] as usize];
        // The distance between the two diagonals of the quadrilateral.
        if let Some(normal) = (b - a).cross(&(d - c)).try_normalize(0.0) {
            bends.push((c - a).dot(&normal).abs());
            widths.push(triangle::width(&[a, b, c]));
        }
    }
    if mesh.faces.len() < FEWEST_OF_SCAN || bends.is_empty() {
        return 0.0;
    }
    bends.sort_by(f64::total_cmp);
    widths.sort_by(f64::total_cmp);
    (BENDS_TO_NOISE * bends[(FLAT_SHARE * bends.len() as f64) as usize]).min(CRUMPLING * widths[widths.len() / 2])
}

/// The noise that cracks all over a model show. Where faces are moved apart, others are moved together.
fn cracking(mesh: &Mesh, crack: f64) -> f64 {
    let (rims, tree) = Rim::all(mesh);
    let stride = 1 + rims.len() / SAMPLES;
    let width = |rim: &Rim| {
        let distance = |other: usize| {
            // The long sides of a missing sliver share a corner.
            let is_apart = !rims[other].ends.iter().any(|end| rim.ends.contains(end));
            let [a, b] = rims[other].ends;
            let by_ends = |a: Vec3, b: Vec3| (a - rim.ends[0]).norm().max((b - rim.ends[1]).norm());
            if is_apart { by_ends(a, b).min(by_ends(b, a)) } else { f64::INFINITY }
        };
        tree.nearest(&rim.ends[0], crack, distance).map(|found| found.1)
    };
    let mut widths: Vec<f64> = rims.iter().step_by(stride).filter_map(width).collect();
    if ((stride * widths.len()) as f64) <= WIDELY_CRACKED * (3 * mesh.faces.len()) as f64 {
        return 0.0;
    }
    widths.sort_by(f64::total_cmp);
    CRACKS_TO_NOISE * widths[widths.len() / 2]
}

/// The step of coordinates that a text file has given to a few decimals, or to a few significant digits.
fn rounding(points: &[Vec3]) -> f64 {
    let bounds = Aabb::around(points);
    let decade = |x: f64| 10f64.powf(x.abs().max(f64::MIN_POSITIVE).log10().floor());
    let all_have = |step_of: &dyn Fn(f64) -> f64| {
        let mut coordinates = points.iter().step_by(1 + points.len() / SAMPLES).flatten();
        // They may have passed through single precision since.
        coordinates.all(|&x| x == 0.0 || (x - (x / step_of(x)).round() * step_of(x)).abs() <= 1e-7 * x.abs())
    };
    let largest = decade(bounds.low.amax().max(bounds.high.amax()));
    for share in [1e-3, 1e-4, 1e-5, 1e-6] {
        let step = share * largest;
        if step <= COARSEST_ROUNDING * bounds.diagonal() && (all_have(&|_| step) || all_have(&|x| share * decade(x))) {
            return step;
        }
    }
    0.0
}

impl Surface {
    /// From the model as it was before any flaw operator.
    pub fn of(model: &Model) -> Self {
        let hairline = (HAIRLINE * model.bounds().diagonal()).max(model.resolution());
        let crack = model.cracks().width;
        let original = model.original();
        let known = rounding(&original.points).max(cracking(&original, crack));
        let (mesh, spreads) = weld(original, hairline, crack);
        let noise = roughness(&mesh).max(known).max(model.resolution());
        let mut is_on_rim = vec![false; mesh.points.len()];
        for side in mesh.edges.free() {
            mesh.side_vertices(side)[..2].iter().for_each(|&vertex| is_on_rim[vertex as usize] = true);
        }
        let beyond = neighbours(&mesh, crack.max(hairline));
        Self { noise: spreads.into_iter().map(|spread| spread.max(noise)).collect(), mesh, beyond, is_on_rim, hairline }
    }

    pub fn point(&self, vertex: u32) -> Vec3 {
        self.mesh.points[vertex as usize]
    }

    /// How far a vertex may lie from a shape that it belongs to.
    pub fn tolerance(&self, vertex: u32) -> f64 {
        (1.25 * self.noise[vertex as usize]).max(self.hairline)
    }

    /// The triangles around one.
    pub fn around(&self, triangle: usize) -> impl Iterator<Item = usize> {
        self.beyond[3 * triangle..][..3].iter().filter(|&&other| other != NONE).map(|&other| other as usize)
    }
}
