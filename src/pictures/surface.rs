//! The triangles that are drawn, and which of their sides are edges of the design or borders of cells.
//!
//! Side `3 t + k` runs from corner `k` of triangle `t` to the next. Since lines are sides, they follow a warp and a cut.

use super::figure::Figure;
use crate::cells::{Tiling, surface};
use crate::geometry::{self, Vec3, triangle};
use crate::model::{Meeting, Model};
use crate::results::Solution;
use crate::{Progress, Result};
use rayon::prelude::*;
use std::borrow::Cow;

/// A side lies on one of the model's within this share of the diagonal, by which the closing of hairlines may have moved it.
const ON_SIDE: f64 = 1e-4;

/// A point lies in a cell's boundary within this share of the cell.
const IN_BOUNDARY: f64 = 1e-6;

pub struct Surface<'a> {
    pub points: Cow<'a, [Vec3]>,
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// For each triangle, the model's face that it is part of. Those of films are numbered after the model's.
    pub faces: Cow<'a, [u32]>,
    /// For each triangle, 1 if the body is behind it, -1 if it is in front, and 0 if it bounds nothing.
    pub turns: Vec<i8>,
    /// The sides at which faces of the design meet in an edge, and those at which they go on smoothly.
    pub edges: Vec<u32>,
    pub tangents: Vec<u32>,
}

impl<'a> Surface<'a> {
    fn of_model(figure: &Figure, progress: &Progress) -> Result<Self> {
        let model = figure.body.model();
        let (mut points, all) = model.brep().indexed();
        let of_faces = if figure.is_solid { surface::turns(&figure.body, progress)? } else { vec![0; all.len()] };
        let frame = figure.frame();
        let mut triangles = Vec::new();
        let mut faces = Vec::new();
        let mut turns = Vec::new();
        for (face, (mut corners, mut turn)) in (0..).zip(all.into_iter().zip(of_faces)) {
            if !corners.iter().all(|&corner| frame.contains(&points[corner as usize])) {
                continue;
            }
            if turn < 0 && !figure.shows_backs {
                corners.swap(1, 2);
                turn = 1;
            }
            triangles.push(corners);
            faces.push(face);
            turns.push(turn);
        }
        // The points of debris are left in the list, where they must not widen the view.
        points.iter_mut().filter(|p| !frame.contains(p)).for_each(|p| *p = frame.centre());
        Ok(Self::without_lines(points.into(), triangles.into(), faces.into(), turns))
    }

    fn without_lines(
        points: Cow<'a, [Vec3]>,
        triangles: Cow<'a, [[u32; 3]]>,
        faces: Cow<'a, [u32]>,
        turns: Vec<i8>,
    ) -> Self {
        Self { points, triangles, faces, turns, edges: Vec::new(), tangents: Vec::new() }
    }

    pub fn new(figure: &'a Figure, progress: &Progress) -> Result<Self> {
        let mut surface = match &figure.solution {
            Some(solution) => {
                let Tiling { points, triangles, faces, .. } = &*solution.view(progress)?.surface;
                Self::without_lines(points.into(), triangles.into(), faces.into(), vec![1; faces.len()])
            }
            None => Self::of_model(figure, progress)?,
        };
        let model = figure.model();
        let meetings = model.design(progress)?.meetings(model);
        let sides = 0..3 * surface.triangles.len() as u32;
        let of_sides: Vec<Meeting> =
            sides.into_par_iter().map(|side| surface.meeting(side, model, &meetings)).collect();
        for (side, meeting) in (0..).zip(of_sides) {
            match meeting {
                Meeting::Edge => surface.edges.push(side),
                Meeting::Tangent => surface.tangents.push(side),
                Meeting::None => {}
            }
        }
        Ok(surface)
    }

    /// The numbers of the two points of a side.
    pub fn ends(&self, side: u32) -> [usize; 2] {
        let corners = self.triangles[side as usize / 3];
        [side, side + 1].map(|k| corners[k as usize % 3] as usize)
    }

    /// That of the model's side which a side lies on.
    fn meeting(&self, side: u32, model: &Model, meetings: &[[Meeting; 3]]) -> Meeting {
        let face = self.faces[side as usize / 3] as usize;
        let Some(own) = meetings.get(face).filter(|own| **own != [Meeting::None; 3]) else { return Meeting::None };
        let t = model.triangle(face);
        let slack = (ON_SIDE * model.bounds().diagonal()).min(triangle::width(&t) / 4.0);
        let ends = self.ends(side).map(|point| self.points[point]);
        let is_on = |k: usize, p: &Vec3| (geometry::closest_on_segment(p, &t[k], &t[(k + 1) % 3]) - p).norm() <= slack;
        let found = (0..3).find(|&k| own[k] != Meeting::None && ends.iter().all(|p| is_on(k, p)));
        found.map_or(Meeting::None, |k| own[k])
    }

    /// The sides in which the surface of a solution passes from one cell into another.
    pub fn cell_borders(&self, solution: &Solution, progress: &Progress) -> Result<Vec<u32>> {
        let pieces = &solution.view(progress)?.surface.pieces;
        let domain = solution.answer.domain();
        let is_border = |&side: &u32| {
            let corners = self.triangles[side as usize / 3];
            let cell = &domain.pieces[pieces[corners[0] as usize] as usize].bounds;
            let local = |k: u32| cell.local(&domain.axes().to_grid(&self.points[corners[k as usize % 3] as usize]));
            let [from, to, opposite] = [side, side + 1, side + 2].map(local);
            let lies_at = |p: &Vec3, axis: usize, end: f64| (p[axis] - end).abs() < IN_BOUNDARY;
            // A triangle that lies wholly in a cell's boundary has all its sides there.
            let leaves =
                |axis, end| lies_at(&from, axis, end) && lies_at(&to, axis, end) && !lies_at(&opposite, axis, end);
            (0..3).any(|axis| leaves(axis, -1.0) || leaves(axis, 1.0))
        };
        Ok((0..3 * self.triangles.len() as u32).into_par_iter().filter(is_border).collect())
    }
}
