//! Line plots of a table's columns, as SVG and PNG.

use super::canvas::{self, Drawn, FONT};
use crate::Progress;
use crate::error::{Error, Result};
use crate::formats::extension;
use crate::results::History;
use crate::table::{Table, Value};
use crate::text;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::path::Path;

/// Okabe and Ito's colours, which stay apart for the colour-blind. Markers differ too, for print in grey.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// Options of [`Table::plot`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// A column whose values each get a line of their own.
    pub by: Option<String>,
    /// Whether the x axis is logarithmic.
    pub log_x: bool,
    /// Whether the y axis is.
    pub log_y: bool,
    /// A line of text above the plot.
    pub title: Option<String>,
    /// The text of the x axis, in place of its column's name.
    pub x_label: Option<String>,
    /// The text of the y axis.
    pub y_label: Option<String>,
}

#[derive(Clone)]
pub(super) struct Axis {
    pub label: String,
    log: bool,
    /// The ends, as logarithms if the axis is logarithmic.
    range: (f64, f64),
    /// Each tick's share of the way along the axis, and its text.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    fn new(label: &str, log: bool, values: impl Iterator<Item = f64> + Clone) -> Self {
        let scaled = values.clone().map(|value| if log { value.log10() } else { value });
        let (low, high) =
            scaled.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let pad = if high - low > 1e-12 * high.abs().max(1e-280) {
            0.05 * (high - low)
        } else if log || high.abs() < 1e-280 {
            0.5
        } else {
            0.1 * high.abs()
        };
        let mut axis = Self { label: canvas::label(label), log, range: (low - pad, high + pad), ticks: Vec::new() };
        let (low, high) = axis.range;
        let (marks, digits): (Vec<f64>, usize) = if log && high - low > 0.8 {
            let multiples = if high - low < 2.5 { &[1.0, 2.0, 5.0][..] } else { &[1.0] };
            let decades = (low.floor() as i32..=high.ceil() as i32).step_by(1 + (high - low) as usize / 9);
            (decades.flat_map(|decade| multiples.iter().map(move |m| m * 10f64.powi(decade))).collect(), 2)
        } else {
            let (low, high) = if log { (10f64.powf(low), 10f64.powf(high)) } else { (low, high) };
            let least = ((high - low) / 8.0)
                .max(if values.clone().all(|value| value.fract() == 0.0) && high - low > 1.0 { 1.0 } else { 0.0 });
            let step = [1.0, 2.0, 5.0, 10.0]
                .map(|m| m * 10f64.powf(least.log10().floor()))
                .into_iter()
                .find(|&step| step >= least)
                .unwrap_or(least);
            (
                (0..12).map(|k| ((low / step).ceil() + f64::from(k)) * step).collect(),
                2 + (low.abs().max(high.abs()) / step).log10().max(0.0) as usize,
            )
        };
        axis.ticks = marks
            .into_iter()
            .map(|mark| (axis.share(mark), text::digits(mark, digits.min(16))))
            .filter(|tick| (0.0..=1.0).contains(&tick.0))
            .collect();
        axis
    }

    fn share(&self, value: f64) -> f64 {
        (if self.log { value.log10() } else { value } - self.range.0) / (self.range.1 - self.range.0)
    }
}

/// A plot of some columns of a table. It prints as a sketch in characters.
#[derive(Clone)]
pub struct Plot {
    pub(super) title: Option<String>,
    pub(super) axes: [Axis; 2],
    /// Each line's name and points, as shares of the way along the axes.
    pub(super) lines: Vec<(String, Vec<(f64, f64)>)>,
}

/// The number in a row, unless it is empty; an error if the axis cannot show it.
fn coordinate(column: &str, value: &Value, row: usize, log: bool) -> Result<Option<f64>> {
    let problem = |what: &str| Error::input(format!("column `{column}` holds {value} in row {row}, which {what}"));
    match value.as_number() {
        None if *value == Value::Empty => Ok(None),
        Some(x) if log && x <= 0.0 => {
            Err(problem("a log axis cannot show").with_help("use a linear axis, or `filter` such rows out"))
        }
        Some(x) if x.abs() < 1e300 => Ok(Some(x)),
        _ => Err(problem("cannot be plotted").with_help("an axis takes finite numbers; `by` takes text")),
    }
}

impl Table {
    /// A line for each of the columns `y` against the column `x`. Rows with an empty entry are left out.
    pub fn plot(&self, x: &str, y: &[&str], options: &PlotOptions) -> Result<Plot> {
        let (groups, mut lines) =
            (options.by.as_deref().map(|by| self.column(by)).transpose()?, Vec::<(String, Vec<(f64, f64)>)>::new());
        for &column in y {
            for (row, (across, up)) in self.column(x)?.iter().zip(self.column(column)?).enumerate() {
                let Some(point) =
                    coordinate(x, across, row, options.log_x)?.zip(coordinate(column, up, row, options.log_y)?)
                else {
                    continue;
                };
                let group = options.by.as_ref().zip(groups).map(|(by, groups)| match &groups[row] {
                    Value::Text(text) => text.to_string(),
                    value => format!("{by} = {value}"),
                });
                let name = canvas::label(
                    &(y.len() > 1).then(|| column.to_string()).into_iter().chain(group).collect::<Vec<_>>().join(", "),
                );
                match lines.iter().position(|line| line.0 == name) {
                    Some(line) => lines[line].1.push(point),
                    None if lines.len() == 28 => {
                        return Err(Error::input("the plot would have over 28 lines")
                            .with_help("group `by` a column with fewer values"));
                    }
                    None => lines.push((name, vec![point])),
                }
            }
        }
        if lines.is_empty() {
            return Err(Error::input("the table has no row with numbers to plot"));
        }
        let (points, y_label) = (lines.iter().flat_map(|line| &line.1), y.join(", "));
        let across =
            Axis::new(options.x_label.as_deref().unwrap_or(x), options.log_x, points.clone().map(|point| point.0));
        let up = Axis::new(options.y_label.as_deref().unwrap_or(&y_label), options.log_y, points.map(|point| point.1));
        for (_, points) in &mut lines {
            points.iter_mut().for_each(|(x, y)| (*x, *y) = (across.share(*x), up.share(*y)));
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        Ok(Plot { title: options.title.as_deref().map(canvas::label), axes: [across, up], lines })
    }
}

const SIZE: (u32, u32) = (720, 460);

impl Plot {
    /// Writes `.svg`, or `.png` at twice the size.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match extension(path.as_ref(), "a plot", &["svg", "png"])? {
            "svg" => canvas::save_svg(path.as_ref(), SIZE, |area| self.draw(area, 1)),
            _ => canvas::save_png(path.as_ref(), (2 * SIZE.0, 2 * SIZE.1), Vec::new(), |area| self.draw(area, 2)),
        }
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>, zoom: i32) -> Drawn<B> {
        area.fill(&WHITE)?;
        let style = |h, v| TextStyle::from((FONT, 17 * zoom)).pos(Pos::new(h, v));
        let widest = |texts: &mut dyn Iterator<Item = &String>| {
            texts
                .filter_map(|text| area.estimate_text_size(text, &style(HPos::Left, VPos::Top)).ok())
                .map(|size| size.0 as i32)
                .max()
                .unwrap_or(0)
        };
        let key = Some(widest(&mut self.lines.iter().map(|line| &line.0)))
            .filter(|&width| width > 0)
            .map_or(0, |width| (width + 46 * zoom).min(300 * zoom));
        let (left, right) =
            (widest(&mut self.axes[1].ticks.iter().map(|tick| &tick.1)) + 44 * zoom, (SIZE.0 as i32 - 20) * zoom - key);
        let (top, bottom) = (if self.title.is_some() { 38 } else { 14 } * zoom, (SIZE.1 as i32 - 56) * zoom);
        let at = |(x, y): (f64, f64)| {
            (left + (x * f64::from(right - left)).round() as i32, bottom - (y * f64::from(bottom - top)).round() as i32)
        };
        let line = |points: Vec<(i32, i32)>, colour: RGBColor, width: i32| {
            area.draw(&PathElement::new(points, colour.stroke_width((width * zoom) as u32)))
        };

        for (share, text) in &self.axes[0].ticks {
            line(vec![at((*share, 0.0)), at((*share, 1.0))], RGBColor(225, 225, 225), 1)?;
            area.draw_text(text, &style(HPos::Center, VPos::Top), (at((*share, 0.0)).0, bottom + 8 * zoom))?;
        }
        for (share, text) in &self.axes[1].ticks {
            line(vec![at((0.0, *share)), at((1.0, *share))], RGBColor(225, 225, 225), 1)?;
            area.draw_text(text, &style(HPos::Right, VPos::Center), (left - 8 * zoom, at((0.0, *share)).1))?;
        }
        area.draw(&Rectangle::new([(left, top), (right, bottom)], BLACK.stroke_width(zoom as u32)))?;
        area.draw_text(&self.axes[0].label, &style(HPos::Center, VPos::Top), ((left + right) / 2, bottom + 32 * zoom))?;
        area.draw_text(
            &self.axes[1].label,
            &style(HPos::Center, VPos::Center).transform(FontTransform::Rotate270),
            (16 * zoom, (top + bottom) / 2),
        )?;
        self.title.iter().try_for_each(|title| {
            area.draw_text(title, &style(HPos::Center, VPos::Top), ((left + right) / 2, 10 * zoom))
        })?;

        let spacing = (22 * zoom).min((bottom - top) / self.lines.len() as i32);
        for (k, (name, points)) in self.lines.iter().enumerate() {
            let (colour, row) = (COLOURS[k % COLOURS.len()], top + 10 * zoom + k as i32 * spacing);
            let mut marked: Vec<(i32, i32)> = points.iter().map(|&point| at(point)).collect();
            line(marked.clone(), colour, 2)?;
            marked.truncate(if points.len() > 60 { 0 } else { points.len() });
            if key > 0 {
                line(vec![(right + 12 * zoom, row), (right + 38 * zoom, row)], colour, 2)?;
                area.draw_text(name, &style(HPos::Left, VPos::Center), (right + 44 * zoom, row))?;
                marked.push((right + 25 * zoom, row));
            }
            // A circle, a square, a triangle and a diamond.
            let (corners, turn, radius) = [(16, 0.0, 4.0), (4, 0.5, 5.0), (3, 0.75, 6.0), (4, 0.0, 5.5)][k % 4];
            for (x, y) in marked {
                let corner = |i: i32| {
                    let (sin, cos) = (std::f64::consts::TAU * (f64::from(i) + turn) / f64::from(corners)).sin_cos();
                    (
                        x + (cos * radius * f64::from(zoom)).round() as i32,
                        y - (sin * radius * f64::from(zoom)).round() as i32,
                    )
                };
                area.draw(&Polygon::new((0..corners).map(corner).collect::<Vec<_>>(), colour.filled()))?;
            }
        }
        Ok(())
    }
}

impl History {
    /// The least, the mean and the greatest temperature against the time.
    pub fn plot(&self, progress: &Progress) -> Result<Plot> {
        let options = PlotOptions { y_label: Some("temperature".into()), ..PlotOptions::default() };
        self.table(progress)?.plot("time", &["max_temperature", "mean_temperature", "min_temperature"], &options)
    }
}
