//! What stands around a picture: its title, its axes, its legend and its colour bar.

use super::camera::Camera;
use super::labels::{self, Caption};
use crate::geometry::AXES;
use crate::pictures::canvas::{self, Drawn, FONT, LEGEND_SIZE};
use crate::pictures::colours::Scale;
use crate::results::Span;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const MARGIN: i32 = 20;
/// The height of a line of text.
const LINE: i32 = 28;
const TITLE_SIZE: u32 = 20;
/// The width that the colour bar takes with its numbers, and that of its colours.
const BAR: i32 = 190;
const STRIP: i32 = 24;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
type Entry = ([u8; 3], String);

pub struct Margins {
    size: [i32; 2],
    title: Vec<String>,
    legend: Vec<Vec<Entry>>,
    has_bar: bool,
}

fn rgb([red, green, blue]: [u8; 3]) -> RGBColor {
    RGBColor(red, green, blue)
}

fn from_left(size: u32) -> TextStyle<'static> {
    TextStyle::from((FONT, size)).pos(Pos::new(HPos::Left, VPos::Center))
}

/// A title in one line, or broken into two.
fn title_lines(title: &str, width: i32) -> Vec<String> {
    let fits = |end: &usize| canvas::width(&title[..*end], TITLE_SIZE) <= width;
    let end = title.match_indices(' ').map(|found| found.0).chain([title.len()]).take_while(fits).last();
    let (first, second) = title.split_at(end.unwrap_or(title.len()));
    let lines = [first, second.trim_start()].into_iter().filter(|line| !line.is_empty());
    lines.map(|line| canvas::shortened(line, TITLE_SIZE, width)).collect()
}

/// Breaks the entries into at most so many rows that are no wider than `width`. The last says how many are left out.
fn legend_rows(entries: &[Entry], width: i32, most: usize) -> Vec<Vec<Entry>> {
    let mut rows: Vec<Vec<Entry>> = Vec::new();
    let mut used = width;
    for (colour, name) in entries {
        let name = canvas::shortened(&canvas::label(name), LEGEND_SIZE, width - canvas::SWATCH);
        let own = canvas::width_in_legend(&name);
        if used + own > width {
            rows.push(Vec::new());
            used = 0;
        }
        used += own;
        let last = rows.len() - 1;
        rows[last].push((*colour, name));
    }
    if rows.len() > most {
        let left_out: usize = rows.drain(most - 1..).map(|row| row.len()).sum();
        rows.push(vec![([255; 3], format!("and {left_out} more"))]);
    }
    rows
}

impl Margins {
    pub fn new(size: [i32; 2], title: &str, entries: &[Entry], has_bar: bool) -> Self {
        let width = size[0] - 2 * MARGIN;
        let legend = legend_rows(entries, width, (size[1] / 3 / LINE) as usize);
        Self { size, title: title_lines(&canvas::label(title), width), legend, has_bar }
    }

    /// The lowest and the highest corner of what they leave.
    pub fn window(&self) -> [[i32; 2]; 2] {
        let top = MARGIN + LINE * self.title.len() as i32;
        let right = self.size[0] - if self.has_bar { BAR } else { MARGIN };
        [[MARGIN, top], [right, self.size[1] - MARGIN - LINE * self.legend.len() as i32]]
    }

    pub fn draw<'a>(&self, area: &Area<'a>, camera: &Camera, captions: &[Caption]) -> Drawn<BitMapBackend<'a>> {
        let bottom = self.window()[1][1];
        for (k, line) in (0..).zip(&self.title) {
            area.draw_text(line, &TextStyle::from((FONT, TITLE_SIZE)), (MARGIN, MARGIN + LINE * k))?;
        }
        for (k, row) in (0..).zip(&self.legend) {
            canvas::legend(area, (MARGIN, bottom + LINE * k + 8), row)?;
        }
        axes(area, camera, (MARGIN + 45, bottom - 45))?;
        for caption in captions {
            let corners = [caption.bounds.low, caption.bounds.high].map(|p| (p.x as i32, p.y as i32));
            area.draw(&Rectangle::new(corners, WHITE.filled()))?;
            area.draw(&Rectangle::new(corners, rgb(caption.colour)))?;
            area.draw_text(&caption.text, &from_left(labels::TEXT_SIZE).color(&rgb(caption.colour)), caption.start())?;
        }
        Ok(())
    }

    /// An end that is cut short gets a point, in the colour of the values beyond it.
    pub fn draw_bar<'a>(&self, area: &Area<'a>, name: &str, scale: &Scale, span: &Span) -> Drawn<BitMapBackend<'a>> {
        let left = self.size[0] - BAR + MARGIN / 2;
        let length = self.size[1] / 2 - 40;
        let top = self.size[1] / 4 + 10;
        let style = from_left(17);
        area.draw_text(name, &style, (left, top - STRIP - LINE / 2))?;
        for k in 0..=length {
            let colour = scale.colour_at_share(1.0 - f64::from(k) / f64::from(length));
            area.draw(&PathElement::new([(left, top + k), (left + STRIP, top + k)], rgb(colour)))?;
        }
        for (end, (base, way)) in
            [(top + length, 1), (top, -1)].into_iter().enumerate().filter(|own| scale.is_cut[own.0])
        {
            let corners = [(left, base), (left + STRIP, base), (left + STRIP / 2, base + way * (STRIP - 4))];
            area.draw(&Polygon::new(corners, rgb(scale.map.beyond()[end]).filled()))?;
        }
        area.draw(&Rectangle::new([(left, top), (left + STRIP, top + length)], BLACK))?;
        let mut last = i32::MAX;
        for value in scale.ticks() {
            let y = top + (f64::from(length) * (1.0 - scale.share(value))).round() as i32;
            area.draw(&PathElement::new([(left + STRIP, y), (left + STRIP + 5, y)], BLACK))?;
            // A short bar has no room for every number.
            if y == top || (last - y > 16 && y - top > 16) {
                area.draw_text(&scale.in_words(value), &style, (left + STRIP + 9, y))?;
                last = y;
            }
        }
        let [least, greatest] = span.extremes.map(|extreme| scale.in_words(extreme.value));
        let mut lines = vec![format!("max {greatest}"), format!("min {least}")];
        lines.extend(span.peak_in_words().map(|peak| format!("peak {peak}")));
        for (k, line) in (0..).zip(lines) {
            area.draw_text(&line, &style, (left, top + length + STRIP + 14 + 24 * k))?;
        }
        Ok(())
    }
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
