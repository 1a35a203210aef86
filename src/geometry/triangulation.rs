//! Triangulation of simple polygons in the plane, convex or not.

use crate::error::{Error, Result};
use crate::text;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::HashSet;

/// Twice the signed area.
pub fn doubled_area(outline: &[[f64; 2]]) -> f64 {
    let relative = |k: usize| [0, 1].map(|axis| outline[k % outline.len()][axis] - outline[0][axis]);
    (0..outline.len()).map(|k| (relative(k), relative(k + 1))).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum()
}

/// A point as spade takes it: it refuses coordinates that are tiny but not 0.
pub fn spade_point([x, y]: [f64; 2]) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
}

/// Triangles that fill the outline and turn the way it does. An outline that touches or crosses itself is an error.
pub fn fill(outline: &[[f64; 2]]) -> Result<Vec<[usize; 3]>> {
    triangulate(outline, false)
}

/// As [`fill`], for an outline that may come back to its corners, as one does that goes to a hole and back.
pub fn fill_with_holes(outline: &[[f64; 2]]) -> Result<Vec<[usize; 3]>> {
    triangulate(outline, true)
}

fn triangulate(outline: &[[f64; 2]], may_return: bool) -> Result<Vec<[usize; 3]>> {
    let place = |k: usize| format!("[{}, {}]", text::number(outline[k][0]), text::number(outline[k][1]));
    let help = "list the corners once each, in order around the outline";
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    // The vertex of each corner, and the first corner of each vertex.
    let (mut corners, mut firsts) = (Vec::new(), Vec::new());
    for (k, &corner) in outline.iter().enumerate() {
        let handle = mesh.insert(spade_point(corner));
        let handle = handle.map_err(|_| Error::input(format!("the polygon's corner {} is out of range", place(k))))?;
        if handle.index() == firsts.len() {
            firsts.push(k);
        } else if !may_return {
            return Err(Error::input(format!("the polygon passes twice through {}", place(k))).with_help(help));
        }
        corners.push(handle);
    }
    if mesh.num_inner_faces() == 0 {
        return Err(Error::input("the polygon has no area").with_help("give three or more corners, not all on a line"));
    }
    let mut sides = Vec::new();
    let steps = || (0..corners.len()).map(|k| (k, (k + 1) % corners.len()));
    let taken: HashSet<_> = steps().map(|(k, next)| (corners[k], corners[next])).collect();
    for (k, next) in steps().filter(|&(k, next)| !taken.contains(&(corners[next], corners[k]))) {
        let [side] = mesh.try_add_constraint(corners[k], corners[next])[..] else {
            let message = format!("the polygon crosses or touches itself between {} and {}", place(k), place(next));
            return Err(Error::input(message).with_help(help));
        };
        sides.push(side);
    }
    let clockwise = doubled_area(outline) < 0.0;
    let mut open: Vec<_> = sides.into_iter().map(|side| if clockwise { side.rev() } else { side }).collect();
    let (mut seen, mut triangles) = (HashSet::new(), Vec::new());
    while let Some(side) = open.pop() {
        let Some(face) = mesh.directed_edge(side).face().as_inner().filter(|face| seen.insert(face.fix())) else {
            continue;
        };
        let [a, b, c] = face.vertices().map(|vertex| firsts[vertex.index()]);
        triangles.push(if clockwise { [a, c, b] } else { [a, b, c] });
        let crossable = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
        open.extend(crossable.map(|edge| edge.rev().fix()));
    }
    Ok(triangles)
}

/// Whether an odd number of the outlines go around a point.
pub fn encloses(outlines: &[Vec<[f64; 2]>], [x, y]: [f64; 2]) -> bool {
    let mut is_inside = false;
    for outline in outlines {
        for (from, to) in outline.iter().zip(outline.iter().skip(1).chain(outline.first())) {
            if (from[1] > y) != (to[1] > y) && x < from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]) {
                is_inside = !is_inside;
            }
        }
    }
    is_inside
}

/// Counter-clockwise triangles that fill what the outlines enclose, as nearly as they can if those cross.
///
/// Their corners number those of the outlines, one after another, and then the `inner` points.
pub fn fill_loosely(outlines: &[Vec<[f64; 2]>], inner: &[[f64; 2]]) -> Vec<[usize; 3]> {
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut handles = Vec::new();
    let mut firsts = Vec::new();
    for (k, &corner) in outlines.iter().flatten().chain(inner).enumerate() {
        let Ok(handle) = mesh.insert(spade_point(corner)) else { return Vec::new() };
        if handle.index() == firsts.len() {
            firsts.push(k);
        }
        handles.push(handle);
    }
    let mut start = 0;
    for count in outlines.iter().map(Vec::len) {
        for k in 0..count {
            mesh.try_add_constraint(handles[start + k], handles[start + (k + 1) % count]);
        }
        start += count;
    }
    let within = mesh.inner_faces().filter(|face| encloses(outlines, face.center().into()));
    within.map(|face| face.vertices().map(|vertex| firsts[vertex.index()])).collect()
}
