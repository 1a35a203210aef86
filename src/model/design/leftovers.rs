//! Gives every triangle a face, once the curved ones are found: what is left is a plane, a free form, or a scrap.

use super::free_forms;
use super::growth::Found;
use super::judging::{Judge, Region};
use super::shape::{Kind, Shape};
use super::surface::NONE;
use crate::geometry::triangle;
use std::collections::VecDeque;

/// A facet that a later cut has trimmed has its corners on the chords, up to this multiple of the region's depth.
const TRIMMED: f64 = 1.5;

/// A triangle leaves a plane for a curved face that it misses by less than this share of what it misses the plane by.
const CLEARLY_NEARER: f64 = 0.7;

/// A scrap goes to a face whose normal it has within this cosine, if there is one.
const ALONG: f64 = 0.7;

/// The flats of one face, and its shape unless it is a free form.
pub struct Face {
    pub flats: Vec<usize>,
    pub shape: Option<Shape>,
}

/// Adds the trimmed facets along a region's border to it.
fn take_trimmed(judge: Judge<'_>, region: &mut Region, is_taken: &mut [bool]) {
    let mut next = 0;
    while next < region.flats.len() {
        for hinge in &judge.flats[region.flats[next]].hinges {
            let is_open = !is_taken[hinge.to] && !judge.flats[hinge.to].is_plane();
            if is_open && judge.depth_within(&region.shape, hinge.to, TRIMMED * region.depth).is_some() {
                is_taken[hinge.to] = true;
                region.flats.push(hinge.to);
            }
        }
        next += 1;
    }
}

/// Joins neighbouring faces that have one shape, as noise or facets of very different sizes leave them.
fn merged(judge: Judge<'_>, mut faces: Vec<(Face, f64)>) -> Vec<Face> {
    let area = |face: &Face| face.flats.iter().map(|&flat| judge.flats[flat].area).sum::<f64>();
    faces.sort_by_cached_key(|(face, _)| std::cmp::Reverse(area(face).to_bits()));
    let mut face_of = vec![usize::MAX; judge.flats.len()];
    for (number, (face, _)) in faces.iter().enumerate() {
        face.flats.iter().for_each(|&flat| face_of[flat] = number);
    }
    let mut last_asked = vec![usize::MAX; faces.len()];
    for number in 0..faces.len() {
        let Some(shape) = faces[number].0.shape else { continue };
        let mut next = 0;
        while next < faces[number].0.flats.len() {
            for hinge in &judge.flats[faces[number].0.flats[next]].hinges {
                let other = face_of[hinge.to];
                if other <= number || std::mem::replace(&mut last_asked[other], number) == number {
                    continue;
                }
                let depth = faces[number].1.max(faces[other].1);
                if faces[other].0.flats.iter().all(|&flat| judge.as_facet(&shape, flat, depth).is_some()) {
                    let flats = std::mem::take(&mut faces[other].0.flats);
                    flats.iter().for_each(|&flat| face_of[flat] = number);
                    faces[number].0.flats.extend(flats);
                }
            }
            next += 1;
        }
    }
    faces.into_iter().map(|(face, _)| face).filter(|face| !face.flats.is_empty()).collect()
}

/// The faces of all flats but the scraps, the largest first.
pub fn faces(judge: Judge<'_>, mut found: Vec<Found>) -> Vec<Face> {
    free_forms::dissolve_coincidences(judge, &mut found);
    let mut is_taken: Vec<bool> = judge.flats.iter().map(|flat| flat.is_scrap()).collect();
    found.iter().flat_map(|own| &own.region.flats).for_each(|&flat| is_taken[flat] = true);
    let mut faces = Vec::new();
    for Found { mut region, .. } in found {
        take_trimmed(judge, &mut region, &mut is_taken);
        faces.push((Face { flats: region.flats, shape: Some(region.shape) }, region.depth));
    }
    for flats in free_forms::among(judge, &is_taken) {
        flats.iter().for_each(|&flat| is_taken[flat] = true);
        faces.push((Face { flats, shape: None }, 0.0));
    }
    for (flat, own) in judge.flats.iter().enumerate().filter(|(flat, _)| !is_taken[*flat]) {
        faces.push((Face { flats: vec![flat], shape: Some(Shape::plane(own.centre, own.normal)) }, 0.0));
    }
    merged(judge, faces)
}

/// The face of each triangle. Scraps go to the nearest shape around them, and so does what noise has lent to a plane.
pub fn label(judge: Judge<'_>, faces: &[Face]) -> Vec<u32> {
    let surface = judge.surface;
    let mut labels = vec![NONE; surface.mesh.faces.len()];
    for (number, face) in faces.iter().enumerate() {
        let triangles = face.flats.iter().flat_map(|&flat| &judge.flats[flat].triangles);
        triangles.for_each(|&t| labels[t as usize] = number as u32);
    }
    let shape_of = |label: u32| faces.get(label as usize).and_then(|face| face.shape);
    let is_plane = |label: u32| shape_of(label).is_some_and(|shape| shape.kind == Kind::Plane);
    let mut open: VecDeque<usize> = (0..labels.len()).collect();
    while let Some(next) = open.pop_front() {
        let own = labels[next];
        if own != NONE && !is_plane(own) {
            continue;
        }
        let t = surface.mesh.triangle(next);
        let noise = surface.noise[surface.mesh.faces[next][0] as usize];
        let miss = |label: u32| {
            let Some(shape) = shape_of(label) else { return noise };
            let is_along =
                shape.distance_and_normal(&triangle::centroid(&t)).1.dot(&triangle::normal(&t)).abs() > ALONG;
            t.iter().map(|p| shape.distance(p).abs()).fold(0.0, f64::max) + if is_along { 0.0 } else { noise }
        };
        let is_taker = |&label: &u32| label != NONE && (own == NONE || (shape_of(label).is_some() && !is_plane(label)));
        let takers = surface.around(next).map(|other| labels[other]).filter(is_taker);
        let Some(best) = takers.min_by(|a, b| miss(*a).total_cmp(&miss(*b))) else { continue };
        // A sound plane misses by round-off alone, and so may a shape that has all the triangle's corners on its border.
        let is_noisy = || miss(own) > noise / 4.0 && miss(best) < CLEARLY_NEARER * miss(own);
        if own == NONE || is_noisy() {
            labels[next] = best;
            open.extend(surface.around(next));
        }
    }
    labels
}
