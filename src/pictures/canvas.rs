//! Drawing with plotters into PNG and SVG files, in an embedded font.

use crate::error::{Error, Result};
use crate::formats::write_atomically;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::Path;

pub const FONT: &str = "sans-serif";

/// The size of a legend's font, and the width before each name.
pub const LEGEND_SIZE: u32 = 20;
pub const SWATCH: i32 = 25;

pub type Drawn<B> = std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

fn load_font() {
    static LOADED: std::sync::Once = std::sync::Once::new();
    LOADED.call_once(|| _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot draw the picture: {error}"))
}

/// Text on one line, without the control characters that XML forbids.
pub fn label(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .take(200)
        .collect()
}

/// Draws over `pixels`, which are rows of red, green and blue from the top, and writes them.
pub fn save_png(
    path: &Path,
    size: (u32, u32),
    mut pixels: Vec<u8>,
    draw: impl for<'a> FnOnce(&DrawingArea<BitMapBackend<'a>, Shift>) -> Drawn<BitMapBackend<'a>>,
) -> Result<()> {
    load_font();
    pixels.resize(3 * (size.0 * size.1) as usize, 255);
    draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area()).map_err(failed)?;
    write_atomically(path, |file| {
        let mut encoder = ::png::Encoder::new(file, size.0, size.1);
        encoder.set_color(::png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        Ok(writer.finish()?)
    })
}

pub fn save_svg(
    path: &Path,
    size: (u32, u32),
    draw: impl for<'a> FnOnce(&DrawingArea<SVGBackend<'a>, Shift>) -> Drawn<SVGBackend<'a>>,
) -> Result<()> {
    load_font();
    let mut text = String::new();
    draw(&SVGBackend::with_string(&mut text, size).into_drawing_area()).map_err(failed)?;
    write_atomically(path, |file| file.write_all(text.as_bytes()))
}

/// That of a text in a font of that size, in pixels.
pub fn width(text: &str, size: u32) -> i32 {
    load_font();
    FontDesc::from((FONT, size)).box_size(text).map_or(0, |size| size.0 as i32)
}

/// A text, or as much of it as fits into `most` pixels with an ellipsis.
pub fn shortened(text: &str, size: u32, most: i32) -> String {
    let starts = text.char_indices().rev().map(|(end, _)| format!("{}…", &text[..end]));
    std::iter::once(text.to_string()).chain(starts).find(|own| width(own, size) <= most).unwrap_or_default()
}

/// The width of an entry of a legend, with the space after it.
pub fn width_in_legend(name: &str) -> i32 {
    2 * SWATCH + width(name, LEGEND_SIZE)
}

/// A row of coloured squares with their names, from `at` to the right.
pub fn legend<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    (mut x, y): (i32, i32),
    entries: &[([u8; 3], String)],
) -> Drawn<B> {
    let style = TextStyle::from((FONT, LEGEND_SIZE));
    for ([r, g, b], name) in entries {
        area.draw(&Rectangle::new([(x, y), (x + 18, y + 18)], RGBColor(*r, *g, *b).filled()))?;
        area.draw(&Rectangle::new([(x, y), (x + 18, y + 18)], RGBColor(90, 90, 90)))?;
        area.draw_text(name, &style, (x + SWATCH, y))?;
        x += width_in_legend(name);
    }
    Ok(())
}
