//! The flaw size ε of a whole sequence of operators (paper, §2.5).
//!
//! Adding up the steps' sizes would be far too cautious, so each face remembers where it was before any flaw,
//! and ε is measured against that.

use super::{Brep, Mesh, Model, Openings};
use crate::geometry::{Aabb, Bvh, Sets, Triangle, Vec3, closest_on_segment, point_key, triangle};
use crate::{Progress, Result};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

type Key = [u64; 3];

fn sorted_keys<const N: usize>(corners: [Vec3; N]) -> [Key; N] {
    let mut keys = corners.map(|p| point_key(&p));
    keys.sort_unstable();
    keys
}

/// The farthest that any corner is from where it began.
pub fn drift(brep: &Brep) -> f64 {
    let moved = |f: usize| (0..3).map(|k| (brep.triangle(f)[k] - brep.homes[f][k]).norm()).fold(0.0, f64::max);
    let farthest = (0..brep.homes.len()).into_par_iter().map(moved).reduce(|| 0.0, f64::max);
    brep.strays.iter().map(|[home, now]| (now - home).norm()).fold(farthest, f64::max)
}

/// The farthest that two corners which began at one place have come apart. No crack between sides is wider.
fn spread(brep: &Brep) -> f64 {
    let home = |&corner: &u32| point_key(&brep.homes[corner as usize / 3][corner as usize % 3]);
    let mut corners: Vec<u32> = (0..3 * brep.homes.len() as u32).collect();
    corners.par_sort_unstable_by_key(home);
    let diameter = |group: &[u32]| {
        let mut places: Vec<Vec3> = group.iter().map(|&corner| brep.side(corner)[0]).collect();
        places.dedup();
        let farthest = |(i, p): (usize, &Vec3)| places[..i].iter().map(|q| (p - q).norm()).fold(0.0, f64::max);
        places.iter().enumerate().map(farthest).fold(0.0, f64::max)
    };
    corners.par_chunk_by(|a, b| home(a) == home(b)).map(diameter).reduce(|| 0.0, f64::max)
}

/// An upper bound, tight to 1 %, on twice the distance from any point of `region` to the nearest of `rims`.
fn inscribed_diameter(region: Vec<Triangle>, rims: &[[Vec3; 2]], known: f64) -> f64 {
    let tree = Bvh::new(rims.len(), |r| Aabb::around(&rims[r]));
    let distance = |r: usize, p: &Vec3| (closest_on_segment(p, &rims[r][0], &rims[r][1]) - p).norm();
    let (mut reached, mut bound, mut open) = (known / 2.0, known / 2.0, region);
    while !open.is_empty() {
        let measure = |t: &Triangle| {
            let centre = triangle::centroid(t);
            // The distance to one segment is convex, so over the triangle it peaks in a corner.
            let peak = |r: usize| t.iter().map(|p| distance(r, p)).fold(0.0, f64::max);
            tree.nearest(&centre, f64::INFINITY, |r| distance(r, &centre)).map_or((0.0, 0.0), |(r, d)| (d, peak(r)))
        };
        let measured: Vec<(f64, f64)> = open.par_iter().map(measure).collect();
        reached = measured.iter().map(|m| m.0).fold(reached, f64::max);
        let (mut finer, crowded) = (Vec::new(), open.len() > 500_000);
        for (t, (_, peak)) in open.iter().zip(measured) {
            if peak <= 1.01 * reached || crowded {
                bound = bound.max(peak);
                continue;
            }
            let sides = triangle::sides(t);
            let k = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or(0);
            let [a, b, c] = [0, 1, 2].map(|i| t[(k + i) % 3]);
            finer.extend([[a, (a + b) / 2.0, c], [(a + b) / 2.0, b, c]]);
        }
        open = finer;
    }
    2.0 * bound
}

/// A bound on the widest hole that the deleted faces from number `first` on are part of. Neighbours count as one.
pub fn hole_width(brep: &Brep, first: usize) -> f64 {
    if brep.removed.is_empty() {
        return 0.0;
    }
    let mut missing: FxHashMap<[Key; 3], usize> = brep.removed.iter().map(|t| sorted_keys(*t)).zip(0..).collect();
    let is_corner: FxHashSet<Key> = brep.removed.iter().flatten().map(point_key).collect();
    let (mut held, mut rim_drift) = (FxHashSet::default(), 0.0);
    for f in 0..brep.faces.len() {
        let t = brep.home(f);
        let on_rim = || (0..3).filter(|&k| is_corner.contains(&point_key(&t[k])));
        rim_drift = on_rim().map(|k| (brep.triangle(f)[k] - t[k]).norm()).fold(rim_drift, f64::max);
        if on_rim().count() >= 2 {
            // A double or a shifted copy still covers the place.
            missing.remove(&sorted_keys(t));
            held.extend((0..3).map(|k| sorted_keys([t[k], t[(k + 1) % 3]])));
        }
    }
    let mut missing: Vec<usize> = missing.into_values().collect();
    missing.sort_unstable();
    let mesh = Mesh::of_triangles(&missing.iter().map(|&i| brep.removed[i]).collect::<Vec<_>>());

    let (mut holes, mut rims) = (Sets::new(mesh.faces.len()), Vec::new());
    for sides in mesh.edges.iter() {
        let [a, b, _] = mesh.side_vertices(sides[0]).map(|v| mesh.points[v as usize]);
        if sides.len() == 1 || held.contains(&sorted_keys([a, b])) {
            rims.push((sides[0] as usize / 3, [a, b]));
        } else {
            sides.iter().for_each(|&side| _ = holes.join(sides[0] as usize / 3, side as usize / 3));
        }
    }
    let (hole, count) = holes.labels();
    let (mut sizes, mut is_new, mut has_rim) = (vec![0; count], vec![false; count], vec![false; count]);
    for (f, &h) in hole.iter().enumerate() {
        sizes[h as usize] += 1;
        is_new[h as usize] |= missing[mesh.source[f] as usize] >= first;
    }
    // A shell that is gone altogether leaves no opening.
    rims.iter().for_each(|(f, _)| has_rim[hole[*f] as usize] = true);
    let counts = |f: &usize| is_new[hole[*f] as usize] && has_rim[hole[*f] as usize];
    let (single, joined): (Vec<_>, Vec<_>) =
        (0..hole.len()).filter(counts).partition(|&f| sizes[hole[f] as usize] == 1);
    let widest = single.into_iter().map(|f| triangle::width(&mesh.triangle(f))).fold(0.0, f64::max);
    let rims: Vec<_> = rims.into_iter().map(|(_, ends)| ends).collect();
    match inscribed_diameter(joined.into_iter().map(|f| mesh.triangle(f)).collect(), &rims, widest) {
        0.0 => 0.0,
        width => width + 2.0 * rim_drift,
    }
}

/// The cracks that a model came with.
pub struct Cracks {
    /// How far they may have displaced a corner.
    pub width: f64,
    /// Which faces have a free edge; empty if none has.
    pub faces: Vec<bool>,
    /// How far round-off may have moved two corners apart.
    round_off: f64,
}

impl Model {
    pub(crate) fn cracks(&self) -> &Cracks {
        crate::cache::once(&self.cracks, || {
            let mesh = (!self.brep().sound).then(|| self.original()).filter(|mesh| mesh.edges.free().next().is_some());
            let round_off = 2.0 * self.resolution();
            mesh.map_or(Cracks { width: 0.0, faces: Vec::new(), round_off }, |mesh| {
                let mut open = vec![false; mesh.leader.len()];
                mesh.edges.free().for_each(|side| open[mesh.source[side as usize / 3] as usize] = true);
                let faces = mesh.leader.iter().map(|&leader| open[leader as usize]).collect();
                Cracks { width: 2.0 * Openings::new(&mesh, &mesh.tree()).crack_width(), faces, round_off }
            })
        })
    }

    /// How far round-off and flaws may have moved a polygon that lies on a face, or goes on from it, off the true surface.
    pub(crate) fn slack(&self, face: usize, polygon: &[Vec3]) -> f64 {
        let mut off = 0.0;
        if let Some(home) = self.brep().homes.get(face) {
            let normal = triangle::normal(home);
            off = polygon.iter().map(|p| (p - home[0]).dot(&normal).abs()).fold(0.0, f64::max);
        }
        let cracks = self.cracks();
        // A bridge goes on in the plane of a face that its crack has tilted.
        cracks.round_off + off + if cracks.faces.get(face) == Some(&true) { 2.0 * cracks.width } else { 0.0 }
    }

    /// The surface before any flaw operator, as far as it can be known.
    pub(crate) fn original(&self) -> Mesh {
        let brep = self.brep();
        if brep.homes.is_empty() && brep.removed.is_empty() {
            return Mesh::of(brep);
        }
        let homes = (0..self.faces()).map(|f| brep.home(f));
        Mesh::of_triangles(&homes.chain(brep.removed.iter().copied()).collect::<Vec<_>>())
    }

    /// The flaw size: no operator has moved a point farther, and no opening is wider.
    ///
    /// Openings that the model had before any operator enter with their estimated width.
    pub fn epsilon(&self, progress: &Progress) -> Result<f64> {
        let (brep, original) = (self.brep(), self.original());
        let (drift, mut inherited) = (drift(brep), 0.0);
        if original.edges.free().next().is_some() {
            let widths = Openings::new(&original, &original.tree()).widths(progress)?;
            inherited = widths.into_iter().map(|(width, _)| f64::from(width)).fold(0.0, f64::max) + 2.0 * drift;
        }
        Ok([spread(brep), hole_width(brep, 0), inherited].into_iter().fold(drift, f64::max))
    }
}
