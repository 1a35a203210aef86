//! The operators that make surfaces cross. Both add vertices inside a face, so its edges and the topology stay sound.

use super::{Shift, count, indices};
use crate::error::{self, Error, Result};
use crate::geometry::{self, Aabb, Bvh, Random, Triangle, Vec3, predicates, triangle};
use crate::model::{Brep, Face, Step};
use crate::{Progress, text};

fn at(t: &Triangle, weights: [f64; 3]) -> Vec3 {
    t[0] * weights[0] + t[1] * weights[1] + t[2] * weights[2]
}

/// Replaces a face by `pieces`, whose corners 0 to 2 are the face's and the rest `added`: each with its barycentric
/// place in the face and the point that it is moved to.
fn emboss(brep: &mut Brep, face: usize, added: &[([f64; 3], Vec3)], pieces: &[[usize; 3]]) {
    let Face { vertices, patch, part } = brep.faces[face];
    let t = brep.triangle(face);
    let home = brep.home(face);
    let mut corners: Vec<(u32, Vec3, Vec3)> = (0..3).map(|k| (vertices[k], t[k], home[k])).collect();
    corners.extend(added.iter().map(|&(weights, p)| (brep.add_vertex(p), p, at(&home, weights))));
    let is_detached = !brep.detached.is_empty();
    for (i, piece) in pieces.iter().map(|piece| piece.map(|k| corners[k])).enumerate() {
        brep.faces.push(Face { vertices: piece.map(|corner| corner.0), patch, part });
        brep.detached.extend(is_detached.then(|| piece.map(|corner| corner.1)));
        brep.homes.push(piece.map(|corner| corner.2));
        if i == 0 {
            brep.faces.swap_remove(face);
            brep.homes.swap_remove(face);
            is_detached.then(|| brep.detached.swap_remove(face));
        }
    }
}

/// The nearest face that a ray from the middle of `face` meets within `reach`, with the distance and the direction.
fn nearest_across(brep: &Brep, tree: &Bvh, face: usize, reach: f64) -> Option<(f64, usize, Vec3)> {
    let t = brep.triangle(face);
    let (from, n) = (triangle::centroid(&t), triangle::area_vector(&t).try_normalize(0.0)?);
    let (u, v) = geometry::frame(&n);
    let mut best: Option<(f64, usize, Vec3)> = None;
    // Slanting rays reach the wall around a corner.
    for lean in [Vec3::zeros(), u, -u, v, -v] {
        for direction in [lean - n, lean + n].map(|direction| direction.normalize()) {
            let to = from + direction * reach;
            tree.along(&from, &to, |other| {
                let target = brep.triangle(other);
                if other != face && predicates::crossing(&target, &from, &to) != 0 {
                    let normal = triangle::area_vector(&target);
                    let distance = (target[0] - from).dot(&normal) / direction.dot(&normal);
                    if distance > 1e-6 * triangle::width(&t) && best.is_none_or(|best| distance < best.0) {
                        best = Some((distance, other, direction));
                    }
                }
            });
        }
    }
    best
}

pub fn intersect(brep: &mut Brep, chosen: &[bool], eps: f64, seed: u64, progress: &Progress) -> Result<Step> {
    let eps = error::positive("`eps`", eps)?;
    let tree = Bvh::new(brep.faces.len(), |f| Aabb::around(&brep.triangle(f)));
    let (faces, size) = (indices(chosen).collect::<Vec<_>>(), tree.bounds().diagonal());
    let search = |faces: &[usize], reach: f64| {
        progress
            .stage("finding surfaces to cross", faces.len())
            .map(faces.len(), |i| Ok(nearest_across(brep, &tree, faces[i], reach)))
    };
    let targets = search(&faces, (0.999 * eps).min(size))?;
    if targets.iter().all(Option::is_none) {
        let nearest =
            search(&faces[..faces.len().min(1000)], size)?.into_iter().flatten().map(|hit| hit.0).reduce(f64::min);
        let help = nearest.map_or("no surface lies opposite them at any distance".into(), |distance| {
            format!(
                "the nearest is {} away: raise `eps` above that, or select faces on a thin wall",
                text::digits(distance, 3)
            )
        });
        return Err(Error::geometry(format!("no other surface is within {eps} of the selected faces")).with_help(help));
    }
    brep.remember_homes();
    let (mut random, mut pushed, mut pierced) =
        (Random::new(seed), vec![false; chosen.len()], vec![false; chosen.len()]);
    for (&face, (distance, target, direction)) in faces.iter().zip(targets).filter_map(|(face, hit)| Some((face, hit?)))
    {
        // A face that is pierced must stay where it is, or the two might miss each other.
        if !pierced[face] && !pushed[target] {
            (pushed[face], pierced[target]) = (true, true);
            let beyond = (eps - distance).min(size) * (0.2 + 0.7 * random.unit());
            let tip = triangle::centroid(&brep.triangle(face)) + direction * (distance + beyond);
            emboss(brep, face, &[([1.0 / 3.0; 3], tip)], &[[0, 1, 3], [1, 2, 3], [2, 0, 3]]);
        }
    }
    let left = faces.len() - count(&pushed);
    let note = if left > 0 { format!("{left} more had no surface to cross") } else { String::new() };
    Ok(Step { note, ..Shift::Random { eps, seed }.step("intersect", &pushed) })
}

pub fn self_intersect(brep: &mut Brep, chosen: &[bool], eps: f64, seed: u64) -> Result<Step> {
    let (eps, mut random) = (error::positive("`eps`", eps)?, Random::new(seed));
    crate::limits::reserve_triangles((brep.faces.len() + 4 * count(chosen)) as f64, "select fewer faces")?;
    brep.remember_homes();
    let mut folded = chosen.to_vec();
    for face in indices(chosen) {
        let t = brep.triangle(face);
        let median = ((t[1] + t[2]) / 2.0 - t[0]).norm();
        // Two points on the median swap places and rise, so that the surface loops through itself between them.
        let half = (0.4 * eps).min(0.15 * median) * (0.5 + 0.5 * random.unit());
        folded[face] = triangle::width(&t).min(half) > 1e-12 * t[0].amax().max(median);
        if folded[face] {
            let [first, second] = [-half, half].map(|step| 0.6 + step / median).map(|s| [1.0 - s, s / 2.0, s / 2.0]);
            let lift = triangle::normal(&t) * half;
            let added = [(first, at(&t, second) + lift), (second, at(&t, first) + lift)];
            emboss(brep, face, &added, &[[0, 1, 3], [0, 3, 2], [3, 1, 4], [3, 4, 2], [4, 1, 2]]);
        }
    }
    if !folded.contains(&true) {
        return Err(Error::geometry("the selected faces, or `eps`, are too small for a fold"));
    }
    Ok(Shift::Random { eps, seed }.step("self_intersect", &folded))
}
