//! The operators that displace points: with their neighbours, away from them, or as a copy.

use super::{Shift, count, indices, topology};
use crate::error::{Error, Result};
use crate::geometry::{Random, Vec3};
use crate::model::{Brep, Step};
use crate::selection::Entity;
use crate::text;

fn moved(p: &Vec3, by: &Vec3) -> Result<Vec3> {
    if p + by == *p {
        return Err(Error::input(format!(
            "a shift of {} is lost in the round-off of {}",
            text::number(by.norm()),
            text::point(p)
        ))
        .with_help("use a larger one"));
    }
    Ok(p + by)
}

pub fn move_vertices(brep: &mut Brep, chosen: &[bool], shift: Shift) -> Result<Step> {
    let (mut next, mut shifts) = (shift.vectors(1.0)?, vec![Vec3::zeros(); chosen.len()]);
    let (used, mut strays) = (brep.vertices_of_faces(), Vec::new());
    brep.remember_homes();
    for v in indices(chosen) {
        shifts[v] = next();
        let from = brep.points[v];
        brep.points[v] = moved(&from, &shifts[v])?;
        strays.extend((!used[v]).then_some([from, brep.points[v]]));
    }
    brep.track_strays(&strays);
    for (face, corners) in brep.faces.iter().zip(&mut brep.detached) {
        (0..3).for_each(|k| corners[k] += shifts[face.vertices[k] as usize]);
    }
    Ok(shift.step("move", chosen))
}

pub fn detach(brep: &mut Brep, chosen: &[bool], shift: Shift) -> Result<Step> {
    // Both faces at an edge may move, for two different edges, and their distance must stay below eps.
    let mut next = shift.vectors(0.5)?;
    let mut random = Random::new(if let Shift::Random { seed, .. } = shift { !seed } else { 0 });
    let edges = brep.edges();
    let shared: Vec<bool> = edges.iter().zip(chosen).map(|(sides, &chosen)| chosen && sides.len() > 1).collect();
    if !shared.contains(&true) {
        return Err(Error::geometry("no selected edge has two faces, so there is nothing to detach")
            .with_help("the faces of an exploded model are loose already: `move` them"));
    }
    brep.remember_homes();
    brep.loosen_corners();
    let mut has_moved = vec![[false; 3]; brep.faces.len()];
    for sides in indices(&shared).map(|e| edges.sides(e)) {
        let side = sides[random.below(sides.len())] as usize;
        for (f, k) in [(side / 3, side % 3), (side / 3, (side + 1) % 3)] {
            if !std::mem::replace(&mut has_moved[f][k], true) {
                brep.detached[f][k] = moved(&brep.detached[f][k], &next())?;
            }
        }
    }
    Ok(shift.step("detach", &shared))
}

/// Joins a deep copy of the chosen faces, moved if there is a `shift`.
pub fn copy(brep: &mut Brep, chosen: &[bool], shift: Option<Shift>) -> Result<Step> {
    crate::limits::reserve_triangles((brep.faces.len() + count(chosen)) as f64, "copy fewer faces")?;
    let mut segment = brep.clone();
    topology::select(&mut segment, Entity::Face, chosen);
    segment.renew_vertices();
    if let Some(shift) = shift {
        let all = vec![true; segment.points.len()];
        move_vertices(&mut segment, &all, shift)?;
    }
    brep.append(&segment);
    Ok(shift.map_or(Step::new("duplicate", count(chosen)), |shift| shift.step("offset", chosen)))
}
