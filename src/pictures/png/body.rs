//! Draws a figure into a raster: its surface, the face of its cut, its edges and its marks.

use super::camera::Camera;
use super::cap::{self, Square};
use super::raster::{FIELD_SHADE, Ink, PLAIN_SHADE, Raster};
use crate::geometry::{Triangle, Vec3, triangle};
use crate::pictures::colours::Scale;
use crate::pictures::figure::Figure;
use crate::pictures::look::{Look, Plane};
use crate::pictures::marks::{CAP, Marks, SIDES};
use crate::pictures::surface::Surface;
use crate::{Progress, Result};

/// The depth, in pixels, by which the colour of a part wins over its plain faces. More, and hidden parts show through.
const PART_LIFT: f64 = 0.005;
const MARK_LIFT: f64 = 1.0;

/// With more lines and points than this, a mark draws them thin.
const CROWD: usize = 3000;

/// The grey of the outline at rest.
const UNDEFORMED: u8 = 160;

/// A figure as it stands in a picture.
pub struct Posed<'a> {
    figure: &'a Figure,
    look: &'a Look<'a>,
    surface: Surface<'a>,
    /// The points of the surface after the warp.
    moved: Vec<Vec3>,
    /// The lines in which it passes through the plane of the cut, before the warp and after.
    outline: Vec<[Vec3; 2]>,
    moved_outline: Vec<[Vec3; 2]>,
}

fn between(corners: &Triangle, weights: [f64; 3]) -> Vec3 {
    (0..3).map(|k| corners[k] * weights[k]).sum()
}

impl<'a> Posed<'a> {
    pub fn new(figure: &'a Figure, look: &'a Look<'a>, progress: &Progress) -> Result<Self> {
        let surface = Surface::new(figure, progress)?;
        let mut moved = surface.points.to_vec();
        if let Some(solution) = &figure.solution
            && let Some(motion) = solution.names().motion
        {
            for (point, state) in moved.iter_mut().zip(&solution.view(progress)?.states) {
                *point += motion.vector(state) * look.warp;
            }
        }
        let mut posed = Self { figure, look, surface, moved, outline: Vec::new(), moved_outline: Vec::new() };
        if let Some(plane) = &look.plane {
            posed.find_outline(plane);
        }
        Ok(posed)
    }

    fn find_outline(&mut self, plane: &Plane) {
        let Surface { points, triangles, .. } = &self.surface;
        for number in 0..triangles.len() as u32 {
            let mut crossings = Vec::new();
            for [from, to] in (0..3).map(|k| self.surface.ends(3 * number + k)) {
                let [before, after] = [from, to].map(|point| plane.height(&points[point]));
                if (before > 0.0) != (after > 0.0) {
                    let share = before / (before - after);
                    crossings.push([&points[..], &self.moved].map(|all| all[from].lerp(&all[to], share)));
                }
            }
            if let [first, second] = crossings[..] {
                self.outline.push([first[0], second[0]]);
                self.moved_outline.push([first[1], second[1]]);
            }
        }
    }

    fn shows_undeformed(&self) -> bool {
        self.look.warp != 0.0 && self.look.options.undeformed
    }

    /// All points that the picture must hold.
    pub fn extent(&self) -> Vec<Vec3> {
        let mut all = self.moved_outline.concat();
        for (point, moved) in self.surface.points.iter().zip(&self.moved).filter(|own| self.look.keeps(own.0)) {
            all.push(*moved);
            all.extend(self.shows_undeformed().then_some(point));
        }
        all.extend(
            self.figure.marks.iter().flat_map(|marks| marks.lines.as_flattened()).filter(|p| self.look.keeps(p)),
        );
        all
    }

    pub fn cap(&self, camera: &Camera, progress: &Progress) -> Result<Vec<Square>> {
        let Some(plane) = &self.look.plane else { return Ok(Vec::new()) };
        cap::squares(self.figure, self.look, plane, &self.outline, 1.5 / camera.zoom, progress)
    }

    /// What the cut leaves of a line, whose ends are drawn at other places.
    fn kept(&self, ends: [Vec3; 2], drawn: [Vec3; 2]) -> Option<[Vec3; 2]> {
        let Some(plane) = &self.look.plane else { return Some(drawn) };
        let [first, second] = ends.map(|p| plane.height(&p));
        let crossing = drawn[0].lerp(&drawn[1], first / (first - second));
        match [first > 0.0, second > 0.0] {
            [true, true] => None,
            [true, false] => Some([crossing, drawn[1]]),
            [false, true] => Some([drawn[0], crossing]),
            [false, false] => Some(drawn),
        }
    }

    fn ink_sides(&self, raster: &mut Raster, sides: &[u32], projected: &[Vec3], ink: Ink) {
        for ends in sides.iter().map(|&side| self.surface.ends(side)) {
            if let Some(line) = self.kept(ends.map(|p| self.surface.points[p]), ends.map(|p| projected[p])) {
                raster.ink(line, ink);
            }
        }
    }

    /// `field` has the value at each point, and the colours of those.
    fn draw_surface(
        &self,
        raster: &mut Raster,
        projected: &[Vec3],
        field: Option<(&[f64], &Scale)>,
        progress: &Progress,
    ) -> Result<()> {
        let stage = progress.stage("drawing", self.surface.triangles.len());
        for batch in self.surface.triangles.chunks(1024) {
            for corners in batch.iter().map(|corners| corners.map(|point| point as usize)) {
                let at_rest = corners.map(|point| self.surface.points[point]);
                let is_back = self.figure.shows_backs && triangle::area_vector(&at_rest).dot(&self.look.view) < 0.0;
                let colour = |weights: [f64; 3]| match field {
                    _ if !self.look.keeps(&between(&at_rest, weights)) => None,
                    Some((values, scale)) => Some(scale.colour((0..3).map(|k| weights[k] * values[corners[k]]).sum())),
                    None => Some(SIDES[usize::from(is_back)]),
                };
                let shade = if field.is_some() { FIELD_SHADE } else { PLAIN_SHADE };
                raster.triangle(&corners.map(|point| projected[point]), 0.0, shade, colour);
            }
            stage.advance(batch.len())?;
        }
        Ok(())
    }

    fn draw_cap(raster: &mut Raster, camera: &Camera, squares: &[Square], scale: Option<&Scale>) {
        for Square { corners: [a, b, c, d], .. } in squares {
            for spots in [[a, b, c], [a, c, d]] {
                let value = |weights: [f64; 3]| (0..3).map(|k| weights[k] * spots[k].value).sum();
                let colour = |weights| Some(scale.map_or(CAP, |scale| scale.colour(value(weights))));
                raster.triangle(&spots.map(|spot| camera.project(&spot.at)), MARK_LIFT, FIELD_SHADE, colour);
            }
        }
    }

    fn fill_marks(&self, raster: &mut Raster, camera: &Camera, marks: &Marks) {
        let lift = if marks.is_surface { PART_LIFT } else { MARK_LIFT };
        let fill = marks.fill();
        for t in &marks.triangles {
            let is_back = self.figure.shows_backs && triangle::area_vector(t).dot(&self.look.view) < 0.0;
            if !(marks.is_surface && is_back) {
                let colour = |weights| self.look.keeps(&between(t, weights)).then_some(fill);
                raster.triangle(&t.map(|p| camera.project(&p)), lift, PLAIN_SHADE, colour);
            }
        }
    }

    fn stroke_marks(&self, raster: &mut Raster, camera: &Camera, marks: &Marks) {
        let warped = self.figure.solution.as_ref().filter(|_| self.look.warp != 0.0);
        let project =
            |p: Vec3| camera.project(&(p + warped.map_or(Vec3::zeros(), |own| own.shift_at(&p) * self.look.warp)));
        let width = if marks.lines.len() + marks.points.len() > CROWD { 0.7 } else { 2.0 };
        for &p in marks.points.iter().filter(|p| self.look.keeps(p)) {
            raster.line([project(p); 2], 1.0 + 2.0 * width, marks.colour);
        }
        for line in marks.lines.iter().filter_map(|&ends| self.kept(ends, ends.map(project))) {
            raster.line(line, width, marks.colour);
        }
    }

    fn draw_undeformed(&self, raster: &mut Raster, camera: &Camera, progress: &Progress) -> Result<()> {
        let projected: Vec<Vec3> = self.surface.points.iter().map(|p| camera.project(p)).collect();
        let mut at_rest = raster.blank();
        self.draw_surface(&mut at_rest, &projected, None, progress)?;
        at_rest.close_cracks();
        at_rest.outline();
        self.ink_sides(&mut at_rest, &self.surface.edges, &projected, Ink::Faint);
        self.outline.iter().for_each(|ends| at_rest.ink(ends.map(|p| camera.project(&p)), Ink::Faint));
        raster.trace(&at_rest, UNDEFORMED);
        Ok(())
    }

    pub fn draw(
        &self,
        raster: &mut Raster,
        camera: &Camera,
        cap: &[Square],
        field: Option<(&[f64], &Scale)>,
        progress: &Progress,
    ) -> Result<()> {
        let Figure { marks, shows_backs, solution, .. } = self.figure;
        let projected: Vec<Vec3> = self.moved.iter().map(|p| camera.project(p)).collect();
        self.draw_surface(raster, &projected, field, progress)?;
        for is_surface in [true, false] {
            marks
                .iter()
                .filter(|own| own.is_surface == is_surface)
                .for_each(|own| self.fill_marks(raster, camera, own));
        }
        Self::draw_cap(raster, camera, cap, field.map(|own| own.1));
        if !shows_backs {
            raster.close_cracks();
        }

        raster.outline();
        self.ink_sides(raster, &self.surface.edges, &projected, Ink::Strong);
        self.moved_outline.iter().for_each(|ends| raster.ink(ends.map(|p| camera.project(&p)), Ink::Strong));
        if let Some(solution) = solution.as_ref().filter(|_| self.look.options.grid) {
            self.ink_sides(raster, &self.surface.cell_borders(solution, progress)?, &projected, Ink::Faint);
            for square in cap.iter().filter(|square| square.is_between_cells) {
                raster.ink([0, 2].map(|k| camera.project(&square.corners[k].at)), Ink::Faint);
            }
        }
        raster.dry();

        if self.shows_undeformed() {
            self.draw_undeformed(raster, camera, progress)?;
        }
        // Free edges come first in the legend, and last here, so that nothing hides them.
        for own in marks.iter().rev() {
            progress.check()?;
            self.stroke_marks(raster, camera, own);
        }
        Ok(())
    }
}
