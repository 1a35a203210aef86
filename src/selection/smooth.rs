//! Grows a smooth surface from one face, across shared edges and across cracks.

use crate::geometry::{Aabb, Vec3, triangle};
use crate::model::{Model, Rim};

/// The faces that `seed` reaches without passing a crease of more than `degrees`. Cracks are up to `crack` wide.
pub fn surface_around(model: &Model, seed: usize, degrees: f64, crack: f64) -> Vec<bool> {
    let mesh = model.original();
    let tree = mesh.tree();
    let mut edge_of = vec![0; 3 * mesh.faces.len()];
    mesh.edges.iter().enumerate().for_each(|(e, sides)| sides.iter().for_each(|&side| edge_of[side as usize] = e));
    let (sin, cos) = (degrees + 1e-3).to_radians().sin_cos();

    let mut reached = vec![false; mesh.faces.len()];
    let start = mesh.source.iter().position(|&source| source == mesh.leader[seed]);
    // Each face comes with the last normal that could be trusted, and a point of its plane.
    let mut open: Vec<(usize, Vec3, Vec3)> = Vec::new();
    open.extend(start.map(|f| (f, triangle::normal(&mesh.triangle(f)), mesh.triangle(f)[0])));
    start.into_iter().for_each(|f| reached[f] = true);
    while let Some((face, normal, anchor)) = open.pop() {
        for side in 3 * face as u32..3 * face as u32 + 3 {
            let (rim, sides) = (Rim::new(&mesh, side), mesh.edges.sides(edge_of[side as usize]));
            let mut next: Vec<usize> = Vec::new();
            if sides.len() > 1 {
                // The two faces of a knife edge are nearly parallel too.
                let onward = sides.iter().filter(|&&other| Rim::new(&mesh, other).outward.dot(&rim.outward) <= 0.5);
                next.extend(onward.map(|&other| other as usize / 3));
            } else {
                let touches = |f: usize| {
                    [0.2, 0.5, 0.8].iter().any(|&at| triangle::distance(&mesh.triangle(f), &rim.at(at)) <= crack)
                };
                tree.overlapping(&Aabb::around(&rim.ends).grown(crack), |f| {
                    next.extend((!reached[f] && touches(f)).then_some(f))
                });
            }
            for f in next {
                let t = mesh.triangle(f);
                let noise = if sides.len() > 1 { 1e-3 * crack } else { crack };
                // A crack can tilt a sliver any way, so one is judged by where it lies and passes the normal on.
                let sliver = triangle::width(&t) * sin < 2.0 * noise;
                let in_plane =
                    || t.iter().all(|p| (p - anchor).dot(&normal).abs() <= noise + 0.3 * sin * (p - anchor).norm());
                if !reached[f] && if sliver { in_plane() } else { triangle::normal(&t).dot(&normal).abs() >= cos } {
                    reached[f] = true;
                    open.push(if sliver {
                        (f, normal, anchor)
                    } else {
                        (f, triangle::normal(&t), triangle::centroid(&t))
                    });
                }
            }
        }
    }
    let mut by_source = vec![false; mesh.leader.len()];
    mesh.source.iter().zip(reached).for_each(|(&source, reached)| by_source[source as usize] = reached);
    (0..model.faces()).map(|f| f == seed || by_source[mesh.leader[f] as usize]).collect()
}
