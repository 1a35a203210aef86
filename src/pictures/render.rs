//! A scene as a PNG file: the shaded surface and its marks, with a title, axes, and a legend or colour bar.

use super::canvas::{self, Drawn, FONT};
use super::fields::{self, Colouring};
use super::marks::SIDES;
use super::raster::{Camera, Raster};
use super::scene::{Look, Scene};
use crate::error::{Error, Result};
use crate::geometry::{AXES, Vec3, triangle};
use crate::{Progress, limits, text};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::path::Path;

const MARGIN: i32 = 20;
/// The height of a line of text.
const LINE: i32 = 28;
/// The width that the colour bar takes, with its numbers.
const BAR: i32 = 170;

/// The depth, in pixels, by which the colour of a part wins over its plain faces. More, and hidden parts show through.
const ON_SURFACE: f64 = 0.01;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub fn save(scene: &Scene, look: &Look, size: [u32; 2], path: &Path, progress: &Progress) -> Result<()> {
    if size.iter().any(|pixels| !(400..=8000).contains(pixels)) {
        return Err(Error::input(format!("`size` must be from 400 to 8000 pixels each way, but is {size:?}")));
    }
    let [width, height] = size.map(|pixels| pixels as i32);
    limits::reserve(90.0 * f64::from(width * height), || "the picture".into(), "use a smaller `size`")?;
    let mut surface = scene.surface(progress)?;
    let mut title = canvas::label(&look.title);
    if let Some(solution) = scene.solution.as_ref().filter(|_| look.warp != 0.0) {
        surface.points = solution.warped_points(look.warp, progress)?.into();
        title += &format!(", warped {}×", text::number(look.warp));
    }
    let faces_away = |t: &[u32; 3]| triangle::area_vector(&t.map(|v| surface.points[v as usize])).dot(&look.view) < 0.0;
    let mut entries: Vec<_> = scene.marks.iter().map(|marks| (marks.colour, canvas::label(&marks.name))).collect();
    entries.extend(scene.shows_backs.then(|| (SIDES[1], "back of a face".into())));
    let rows = canvas::legend_rows(&entries, width - 2 * MARGIN);
    let rows = &rows[..rows.len().min(height as usize / 3 / LINE as usize)];
    let bottom = height - MARGIN - LINE * rows.len() as i32;
    let right = width - if look.colouring.is_some() { BAR + MARGIN } else { 2 * MARGIN };
    let window =
        [[2 * MARGIN, 2 * MARGIN + LINE], [right, bottom - MARGIN]].map(|corner| corner.map(|c| 2.0 * f64::from(c)));
    let ends = scene.marks.iter().flat_map(|marks| marks.lines.as_flattened());
    let camera = Camera::new(&look.view, surface.points.iter().chain(ends), window);

    let points: Vec<Vec3> = surface.points.iter().map(|p| camera.project(p)).collect();
    let mut raster = Raster::new(2 * width as usize, 2 * height as usize);
    let stage = progress.stage("drawing", surface.triangles.len());
    for batch in surface.triangles.chunks(1024) {
        for t in batch {
            let (corners, plain) =
                (t.map(|v| points[v as usize]), SIDES[usize::from(scene.shows_backs && faces_away(t))]);
            raster.triangle(&corners, 0.0, |weights| match &look.colouring {
                Some(Colouring { values, range: [low, high], .. }) => fields::colour(
                    ((0..3).map(|k| weights[k] * values[t[k] as usize]).sum::<f64>() - low) / (high - low),
                ),
                None => plain,
            });
        }
        stage.advance(batch.len())?;
    }
    for marks in scene.marks.iter().filter(|marks| marks.is_surface) {
        for t in
            marks.triangles.iter().filter(|t| !scene.shows_backs || triangle::area_vector(t).dot(&look.view) >= 0.0)
        {
            raster.triangle(&t.map(|p| camera.project(&p)), ON_SURFACE, |_| marks.colour);
        }
    }
    for marks in scene.marks.iter().filter(|marks| !marks.is_surface) {
        marks.triangles.iter().for_each(|t| raster.triangle(&t.map(|p| camera.project(&p)), 2.0, |_| marks.colour));
    }
    raster.outline();
    // Free edges come first in the legend, and last here, so that nothing hides them.
    for marks in scene.marks.iter().rev() {
        progress.check()?;
        let radius = if marks.lines.len() + marks.points.len() > 3000 { 0.5 } else { 2.0 };
        marks.points.iter().for_each(|p| raster.line([camera.project(p); 2], 1.0 + 2.0 * radius, marks.colour));
        marks.lines.iter().for_each(|ends| raster.line(ends.map(|p| camera.project(&p)), radius, marks.colour));
    }

    canvas::save_png(path, size.into(), raster.halved(), |area| {
        area.draw_text(&title, &TextStyle::from((FONT, 20)), (MARGIN, MARGIN))?;
        (0..).zip(rows).try_for_each(|(k, row)| canvas::legend(area, (MARGIN, bottom + LINE * k + 8), row))?;
        axes(area, &camera, (MARGIN + 45, bottom - 45))?;
        let Some(colouring) = &look.colouring else { return Ok(()) };
        let peak = points[colouring.extremes[1]];
        if raster.sees(&peak) {
            area.draw(&Circle::new((peak.x as i32 / 2, peak.y as i32 / 2), 9, RED.stroke_width(2)))?;
        }
        colour_bar(area, colouring, (width - BAR + MARGIN, height / 4), height / 2)
    })
}

fn axes<'a>(area: &Area<'a>, camera: &Camera, (x, y): (i32, i32)) -> Drawn<BitMapBackend<'a>> {
    for (along, name) in camera.axes.column_iter().zip(AXES).filter(|(along, _)| along.xy().norm() > 0.2) {
        let end = |length: f64| (x + (length * along[0]) as i32, y + (length * along[1]) as i32);
        area.draw(&PathElement::new([(x, y), end(36.0)], BLACK))?;
        let style = TextStyle::from((FONT, 17)).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw_text(name, &style, end(36.0 + 10.0 / along.xy().norm()))?;
    }
    Ok(())
}

fn colour_bar<'a>(
    area: &Area<'a>,
    colouring: &Colouring,
    (x, top): (i32, i32),
    length: i32,
) -> Drawn<BitMapBackend<'a>> {
    let (style, [low, high]) = (TextStyle::from((FONT, 18)).pos(Pos::new(HPos::Left, VPos::Center)), colouring.range);
    for k in 0..=length {
        let [r, g, b] = fields::colour(1.0 - f64::from(k) / f64::from(length));
        area.draw(&PathElement::new([(x, top + k), (x + 24, top + k)], RGBColor(r, g, b)))?;
    }
    let digits = 3 + (low.abs().max(high.abs()) / (high - low)).log10().clamp(0.0, 5.0).round() as usize;
    let [least, greatest] = colouring.extremes.map(|point| colouring.values[point]);
    for k in 0..=4 {
        let beyond = if k == 0 && greatest > high {
            "≥ "
        } else if k == 4 && least < low {
            "≤ "
        } else {
            ""
        };
        let value = text::digits(high + (low - high) * f64::from(k) / 4.0, digits);
        area.draw_text(&format!("{beyond}{value}"), &style, (x + 32, top + length * k / 4))?;
    }
    area.draw_text(colouring.name, &style, (x, top - LINE))?;
    area.draw_text(
        &format!("max {}", text::digits(greatest, digits)),
        &style.color(&RED),
        (x, top + length + LINE + 4),
    )?;
    area.draw_text(&format!("min {}", text::digits(least, digits)), &style, (x, top + length + 2 * LINE))
}
