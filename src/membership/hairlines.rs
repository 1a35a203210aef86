//! Closes the cracks that round-off leaves, in the working copy of a surface. The user's model stays as it is.

use crate::geometry::{Aabb, Bvh, Vec3};
use crate::model::{Mesh, Rim, cluster};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// So many rims are measured, against those within so many hairlines and within this share of their length.
const SAMPLES: usize = 1000;
const SEARCHED: f64 = 10.0;
const SHARE_OF_RIM: f64 = 0.1;

/// If the median crack is below so many hairlines, all are closed up to the second multiple of that median.
const NEARLY_HAIRLINE: f64 = 5.0;
const OVER_MEDIAN: f64 = 2.5;

/// Fewer fine cracks than this share of all are chance.
const SHARE_OF_PART: f64 = 0.02;

fn rim_vertices(mesh: &Mesh) -> (Vec<u32>, Vec<Vec3>) {
    let mut on_rim = vec![false; mesh.points.len()];
    for side in mesh.edges.free() {
        mesh.side_vertices(side)[..2].iter().for_each(|&v| on_rim[v as usize] = true);
    }
    (0..).zip(&mesh.points).filter(|(v, _)| on_rim[*v as usize]).unzip()
}

/// Merges the vertices of free edges that lie within `tolerance` of each other.
fn weld(mesh: Mesh, tolerance: f64) -> Mesh {
    let (vertices, points) = rim_vertices(&mesh);
    let leaders = cluster(&points, tolerance);
    if leaders.iter().zip(0..).all(|(&leader, i)| leader == i) {
        return mesh;
    }
    let mut target: Vec<u32> = (0..mesh.points.len() as u32).collect();
    vertices.iter().zip(leaders).for_each(|(&v, leader)| target[v as usize] = vertices[leader as usize]);
    let face = |f: usize| (mesh.faces[f].map(|v| target[v as usize]), mesh.source[f], mesh.model_turn[f]);
    Mesh::new(mesh.points, (0..mesh.faces.len()).map(face), mesh.leader)
}

/// Splits free edges at the vertices of other free edges that lie on them.
fn split_t_junctions(mesh: Mesh, tolerance: f64) -> Mesh {
    let (vertices, points) = rim_vertices(&mesh);
    let tree = Bvh::new(points.len(), |i| Aabb::new(points[i], points[i]));
    let stops_on = |side: u32| {
        let rim = Rim::new(&mesh, side);
        let corners = mesh.side_vertices(side);
        let mut stops = Vec::new();
        tree.overlapping(&Aabb::around(&rim.ends).grown(tolerance), |i| {
            let foot = rim.closest(&points[i]);
            let between = rim.ends.iter().all(|end| (foot - end).norm_squared() > 0.25 * tolerance * tolerance);
            if between && (foot - points[i]).norm() <= tolerance && !corners.contains(&vertices[i]) {
                stops.push(((foot - rim.ends[0]).norm(), vertices[i]));
            }
        });
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        (!stops.is_empty()).then(|| (side, stops.into_iter().map(|stop| stop.1).collect::<Vec<u32>>()))
    };
    let free: Vec<u32> = mesh.edges.free().collect();
    let stops: FxHashMap<u32, Vec<u32>> = free.par_iter().copied().filter_map(stops_on).collect();
    // Among real cracks some vertices land on an edge by chance. A split counts only if it closes all of the edge.
    let parts = |side: u32, stops: &[u32]| {
        let [from, to, _] = mesh.side_vertices(side);
        [&[from], stops, &[to]]
            .concat()
            .windows(2)
            .map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1])))
            .collect::<Vec<_>>()
    };
    let mut uses: FxHashMap<(u32, u32), u32> =
        stops.iter().flat_map(|(&side, stops)| parts(side, stops)).map(|part| (part, 0)).collect();
    let unsplit = free.par_iter().filter(|side| !stops.contains_key(side)).map(|&side| mesh.side_vertices(side));
    let others: Vec<_> = unsplit.map(|[a, b, _]| (a.min(b), a.max(b))).filter(|part| uses.contains_key(part)).collect();
    for part in stops.iter().flat_map(|(&side, stops)| parts(side, stops)).chain(others) {
        uses.entry(part).and_modify(|count| *count += 1);
    }
    let closes = |(side, stops): &(u32, Vec<u32>)| parts(*side, stops).iter().all(|part| uses[part] >= 2);
    let stops: FxHashMap<u32, Vec<u32>> = stops.into_par_iter().filter(closes).collect();
    if stops.is_empty() {
        return mesh;
    }
    let mut faces = Vec::new();
    for (f, corners) in mesh.faces.iter().enumerate() {
        let mut pieces = vec![*corners];
        for k in 0..3 {
            let mut from = corners[k];
            let to = corners[(k + 1) % 3];
            for &stop in stops.get(&((3 * f + k) as u32)).into_iter().flatten() {
                let holds = |piece: &[u32; 3]| (0..3).find(|&i| piece[i] == from && piece[(i + 1) % 3] == to);
                if let Some((p, i)) = pieces.iter().enumerate().rev().find_map(|(p, piece)| Some((p, holds(piece)?))) {
                    let apex = pieces[p][(i + 2) % 3];
                    pieces[p] = [from, stop, apex];
                    pieces.push([stop, to, apex]);
                    from = stop;
                }
            }
        }
        faces.extend(pieces.into_iter().map(|piece| (piece, mesh.source[f], mesh.model_turn[f])));
    }
    Mesh::new(mesh.points, faces.into_iter(), mesh.leader)
}

/// `hairline`, or more if most cracks are only a little wider.
///
/// Closing just some of a model's cracks leaves islands that hang together by chance, which is worse than closing none.
fn tolerance(mesh: &Mesh, hairline: f64) -> f64 {
    let free: Vec<u32> = mesh.edges.free().collect();
    let sample: Vec<Rim> = free.iter().step_by(1 + free.len() / SAMPLES).map(|&side| Rim::new(mesh, side)).collect();
    let tree = Bvh::new(sample.len(), |r| Aabb::around(&sample[r].ends[..1]).grown(SEARCHED * hairline));
    // For the sampled rims that this side lies along, how far the ends are apart.
    let beside = |&side: &u32| {
        let [a, b, _] = mesh.side_vertices(side).map(|v| mesh.points[v as usize]);
        let mut found = Vec::new();
        for [p, q] in [[a, b], [b, a]] {
            tree.overlapping(&Aabb::new(p, p), |r| {
                let gap = (sample[r].ends[0] - p).norm().max((sample[r].ends[1] - q).norm());
                found.extend((sample[r].side != side && gap < SHARE_OF_RIM * sample[r].length()).then_some((r, gap)));
            });
        }
        found
    };
    let mut gaps = vec![f64::INFINITY; sample.len()];
    free.par_iter()
        .flat_map_iter(beside)
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|(r, gap)| gaps[r] = gaps[r].min(gap));
    gaps.sort_by(f64::total_cmp);
    // One part may have such cracks while most are far wider.
    let fine = gaps.partition_point(|&gap| gap < SEARCHED * hairline);
    let of_fine = if fine as f64 > SHARE_OF_PART * gaps.len() as f64 { gaps.get(fine / 2) } else { None };
    let medians = gaps.get(gaps.len() / 2).into_iter().chain(of_fine);
    medians
        .filter(|&&median| median < NEARLY_HAIRLINE * hairline)
        .fold(hairline, |most, median| most.max(OVER_MEDIAN * median))
}

/// The surface with its cracks closed if they are about as fine as `hairline`. No point moves by over 12.5 times that.
pub fn close(mesh: Mesh, hairline: f64) -> Mesh {
    let is_open = |mesh: &Mesh| mesh.edges.free().next().is_some();
    let tolerance = tolerance(&mesh, hairline);
    let mesh = if is_open(&mesh) { weld(mesh, tolerance) } else { mesh };
    if is_open(&mesh) { split_t_junctions(mesh, hairline) } else { mesh }
}
