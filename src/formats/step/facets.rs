//! Faces that need no tessellation: polygons, and the triangles of tessellated bodies.

use super::records::{self, Record};
use crate::formats::soup;
use crate::geometry::{self, Triangle, Vec3, polygon, triangle, triangulation};
use ogeom_io::step::parse::Arg;

/// The triangles of a polygon may miss this share of its area by round-off. Beyond it, its outlines cross.
const ROUND_OFF: f64 = 1e-6;

/// The triangles of a face, or why it has none.
pub type Outcome = Result<Vec<Triangle>, String>;

fn polygon(face: Record<'_>, unit: f64) -> Option<Vec<Triangle>> {
    let mut rings = Vec::new();
    for id in face.member_ids() {
        let bound = face.file().get(id)?;
        let corners = bound.reference(0)?.member_ids().map(|id| Some(face.file().get(id)?.vector()? * unit));
        let mut ring: Vec<Vec3> = corners.collect::<Option<_>>().filter(|ring: &Vec<Vec3>| ring.len() >= 3)?;
        if bound.is_reversed() {
            ring.reverse();
        }
        rings.push(ring);
    }
    rings.sort_by(|a, b| polygon::area(b).total_cmp(&polygon::area(a)));
    let outer = rings.first()?;
    if let ([_], &[a, b, c]) = (&rings[..], &outer[..]) {
        return Some(vec![[a, b, c]]);
    }
    let Some(normal) = polygon::area_vector(outer).try_normalize(0.0) else {
        return Some(polygon::fan(outer).collect());
    };
    let (u, v) = geometry::frame(&normal);
    let flat = |p: &Vec3| [u, v].map(|axis| (p - outer[0]).dot(&axis));
    let outlines: Vec<Vec<[f64; 2]>> = rings.iter().map(|ring| ring.iter().map(flat).collect()).collect();
    let corners = rings.concat();
    let triangles: Vec<Triangle> =
        triangulation::fill_loosely(&outlines, &[]).iter().map(|t| t.map(|k| corners[k])).collect();

    let filled: f64 = triangles.iter().map(|t| triangle::area_vector(t).dot(&normal)).sum();
    let holes: f64 = rings[1..].iter().map(|ring| polygon::area_vector(ring).dot(&normal).abs()).sum();
    let missing = 1.0 - (filled + holes) / polygon::area(outer);
    (missing.abs() < ROUND_OFF).then_some(triangles)
}

fn triangulated(face: Record<'_>, unit: f64) -> Option<Vec<Triangle>> {
    let coordinates = face.reference(0)?.lists().next()?;
    let lists: Vec<&[Arg]> = face.lists().collect();
    // After the normals come the numbers of its points, and then triangles, or strips and fans.
    let (numbers, strips, fans) = match lists[..] {
        [_, numbers, triangles] => (numbers, triangles, &[][..]),
        [_, numbers, strips, fans] => (numbers, strips, fans),
        _ => return None,
    };
    let place = |value: &Arg| (value.number()? as usize).checked_sub(1);
    let point = |value: &Arg| {
        let number = if numbers.is_empty() { value } else { numbers.get(place(value)?)? };
        Some(records::vector(coordinates.get(place(number)?)?.list()?) * unit)
    };
    let points = |run: &Arg| run.list()?.iter().map(point).collect::<Option<Vec<Vec3>>>();
    let mut triangles = Vec::new();
    for strip in strips {
        triangles.extend(soup::strip(&points(strip)?));
    }
    for fan in fans {
        triangles.extend(polygon::fan(&points(fan).filter(|points| points.len() >= 3)?));
    }
    Some(triangles)
}

/// The triangles of a face whose lengths are `unit` millimetres. None if it needs tessellation.
pub fn triangles(face: Record<'_>, unit: f64) -> Option<Outcome> {
    if face.parts().any(|part| part.0.contains("TRIANGULATED_")) {
        return Some(triangulated(face, unit).ok_or("its triangles use points that it does not have".into()));
    }
    let is_polygon = |bound: Record<'_>| bound.reference(0).is_some_and(|ring| ring.is("POLY_LOOP"));
    let outcome = || polygon(face, unit).ok_or("its outline crosses itself, or lacks corners".into());
    face.members().any(is_polygon).then(outcome)
}
