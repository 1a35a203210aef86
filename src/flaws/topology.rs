//! The operators that change what is connected to what.

use super::{count, indices};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::model::{Brep, Step, cluster};
use crate::selection::Entity;

pub fn select(brep: &mut Brep, entity: Entity, chosen: &[bool]) {
    let mut wires = Vec::new();
    if entity == Entity::Edge {
        let ends = |side: u32| [0, 1].map(|k| brep.faces[side as usize / 3].vertices[(side as usize + k) % 3]);
        let all: Vec<[u32; 2]> =
            brep.edges().iter().map(|sides| ends(sides[0])).chain(brep.wires.iter().copied()).collect();
        wires.extend(indices(chosen).map(|e| all[e]));
    }
    brep.keep_faces(if entity == Entity::Face { chosen } else { &[] });
    (brep.wires, brep.removed) = (wires, Vec::new());
    if entity == Entity::Face {
        brep.strays.clear();
    }
    brep.keep_vertices(&if entity == Entity::Vertex { chosen.to_vec() } else { brep.used_vertices() });
}

pub fn delete(brep: &mut Brep, chosen: &[bool]) {
    brep.removed.extend(indices(chosen).map(|f| brep.home(f)).collect::<Vec<_>>());
    brep.tidily(|brep| brep.keep_faces(&chosen.iter().map(|chosen| !chosen).collect::<Vec<_>>()));
}

pub fn explode(brep: &mut Brep, chosen: &[bool]) -> Step {
    brep.tidily(|brep| {
        indices(chosen).for_each(|f| brep.faces[f].vertices = brep.triangle(f).map(|p| brep.add_vertex(p)))
    });
    Step::new("explode", count(chosen))
}

pub fn flip(brep: &mut Brep, chosen: &[bool]) -> Step {
    indices(chosen).for_each(|f| brep.flip(f));
    Step::new("flip", count(chosen))
}

/// For each vertex, the one that stands for it. Those of different parts stay apart.
fn cluster_within_parts(brep: &Brep, tolerance: f64) -> Vec<u32> {
    if brep.parts.len() < 2 {
        return cluster(&brep.points, tolerance);
    }
    let mut members = vec![Vec::new(); brep.parts.len()];
    for face in &brep.faces {
        members[face.part as usize].extend(face.vertices);
    }
    let has_face = brep.vertices_of_faces();
    members.push((0..has_face.len() as u32).filter(|&v| !has_face[v as usize]).collect());
    let mut leader: Vec<u32> = (0..brep.points.len() as u32).collect();
    for mut vertices in members {
        vertices.sort_unstable();
        vertices.dedup();
        let points: Vec<Vec3> = vertices.iter().map(|&v| brep.points[v as usize]).collect();
        for (&v, own) in vertices.iter().zip(cluster(&points, tolerance)) {
            leader[v as usize] = leader[v as usize].min(vertices[own as usize]);
        }
    }
    // A vertex that parts have shared since their file was read may lead in one of them, and follow in another.
    for v in 0..leader.len() {
        leader[v] = leader[leader[v] as usize];
    }
    leader
}

pub fn weld(brep: &mut Brep, tolerance: f64) -> Result<Step> {
    let before = brep.points.len();
    if tolerance > 0.0 {
        brep.remember_homes();
    }
    // A corner that has let go of its vertex is welded by where it is.
    brep.tidily(|brep| {
        for (f, corners) in std::mem::take(&mut brep.detached).into_iter().enumerate() {
            for (k, p) in corners.into_iter().enumerate() {
                if p != brep.points[brep.faces[f].vertices[k] as usize] {
                    brep.faces[f].vertices[k] = brep.add_vertex(p);
                }
            }
        }
    });
    let leader = cluster_within_parts(brep, tolerance);
    let moved = |v: usize| [brep.points[v], brep.points[leader[v] as usize]];
    let used = brep.vertices_of_faces();
    let strays: Vec<[Vec3; 2]> = (0..leader.len()).filter(|&v| !used[v]).map(moved).collect();
    brep.track_strays(&strays);
    let corners = brep.faces.iter_mut().flat_map(|face| &mut face.vertices);
    corners.chain(brep.wires.iter_mut().flatten()).for_each(|v| *v = leader[*v as usize]);
    brep.wires.retain(|[a, b]| a != b);
    let proper: Vec<bool> =
        brep.faces.iter().map(|face| face.vertices).map(|[a, b, c]| a != b && b != c && c != a).collect();
    if !proper.contains(&true) && !proper.is_empty() {
        return Err(Error::geometry(format!("welding within {tolerance} collapses every face"))
            .with_help("use a smaller tolerance"));
    }
    let leaders: Vec<bool> = leader.iter().zip(0..).map(|(&leader, v)| leader == v).collect();
    brep.keep_vertices(&leaders);
    // Collapsed faces are noted as deleted, which keeps the original surface whole and the bound on ε safe.
    delete(brep, &proper.into_iter().map(|proper| !proper).collect::<Vec<_>>());
    Ok(Step { eps: Some(tolerance), ..Step::new("weld", before.saturating_sub(brep.points.len())) })
}
