//! A figure as a PNG file.

mod body;
mod camera;
mod cap;
mod labels;
mod margins;
mod raster;

use super::canvas;
use super::colours::{Colormap, Scale};
use super::figure::Figure;
use super::look::Look;
use super::marks::{self, CAP, Pointer, SIDES};
use crate::error::{Error, Result};
use crate::geometry::{AXES, Aabb, Vec3};
use crate::results::{NamedField, Span};
use crate::{Progress, limits, text};
use body::Posed;
use camera::Camera;
use cap::Square;
use labels::Labeller;
use margins::{MARGIN, Margins};
use raster::Raster;
use std::path::Path;

/// A picture with more pixels than this gets 2 × 2 samples in each, and not 3 × 3.
const LARGE: usize = 2_500_000;

fn title(figure: &Figure, look: &Look<'_>) -> String {
    let mut title = look.title.clone();
    if look.warp != 0.0 {
        title += &format!(", warped {}×", text::number(look.warp));
    }
    if let Some(cut) = look.options.cut {
        let level = cut.level.unwrap_or(figure.bounds.centre()[cut.axis]);
        let level = text::to_step(level, 1e-4 * figure.bounds.diagonal());
        title += &format!(", cut at {} = {level}", AXES[cut.axis]);
    }
    title
}

fn legend(figure: &Figure, look: &Look<'_>) -> Vec<([u8; 3], String)> {
    let mut entries: Vec<_> = figure.marks.iter().map(|marks| (marks.colour, marks.name.clone())).collect();
    entries.extend(figure.shows_backs.then(|| (SIDES[1], "back of a face".into())));
    if look.plane.is_some() && look.field.is_none() && figure.is_solid {
        entries.push((CAP, "inside".into()));
    }
    entries
}

/// The colours of a field. Where the bar does not end before a singular peak, it takes in the values that a cut lays bare.
fn scale(field: NamedField, span: &Span, cap: &[Square], look: &Look<'_>) -> Scale {
    let map = look.options.colormap.unwrap_or(Colormap::usual(field.is_signed()));
    let mut extremes = span.extremes.map(|extreme| extreme.value);
    let mut usual = Scale::new(map, span.range, extremes);
    for spot in cap.iter().flat_map(|square| &square.corners) {
        extremes = [extremes[0].min(spot.value), extremes[1].max(spot.value)];
    }
    if !usual.is_cut[0] {
        usual.range[0] = usual.range[0].min(extremes[0]);
    }
    if !usual.is_cut[1] {
        usual.range[1] = usual.range[1].max(extremes[1]);
    }
    Scale::new(map, look.options.range.unwrap_or(usual.range), extremes)
}

/// Fits the figure into the window, with room for the arrows of its labels.
fn camera(figure: &Figure, look: &Look<'_>, mut extent: Vec<Vec3>, window: &Aabb, fineness: f64) -> Camera {
    let inner = window.grown(-f64::from(MARGIN));
    let inner = [inner.low, inner.high].map(|corner| [corner.x * fineness, corner.y * fineness]);
    let reach = labels::ARROW * fineness / Camera::new(&look.view, &extent, inner).zoom;
    for label in figure.marks.iter().filter_map(|marks| marks.label.as_ref()) {
        if let Pointer::Arrow { at, along, pushes, .. } = label.pointer {
            extent.extend([at, at + along * if pushes { -1.5 * reach } else { 1.5 * reach }]);
        }
    }
    Camera::new(&look.view, &extent, inner)
}

pub fn save(figure: &Figure, look: &Look<'_>, path: &Path, progress: &Progress) -> Result<()> {
    let size = look.options.size;
    if size.iter().any(|pixels| !(400..=8000).contains(pixels)) {
        return Err(Error::input(format!("`size` must be from 400 to 8000 pixels each way, but is {size:?}")));
    }
    let [width, height] = size.map(|pixels| pixels as usize);
    let fineness = if width * height > LARGE { 2 } else { 3 };
    // The outline at rest takes a second raster.
    let bytes = 2 * width * height * fineness * fineness * Raster::BYTES_A_SAMPLE;
    limits::reserve(bytes as f64, || "the picture".into(), "use a smaller `size`")?;

    let margins =
        Margins::new(size.map(|own| own as i32), &title(figure, look), &legend(figure, look), look.field.is_some());
    let [low, high] = margins.window().map(|[x, y]| Vec3::new(x.into(), y.into(), 0.0));
    let window = Aabb::new(low, high);
    let posed = Posed::new(figure, look, progress)?;
    let camera = camera(figure, look, posed.extent(), &window, fineness as f64);
    let cap = posed.cap(&camera, progress)?;

    let mut raster = Raster::new([width, height], fineness);
    let mut bar = None;
    let mut extremes = Vec::new();
    if let Some((solution, field)) = figure.solution.as_ref().zip(look.field) {
        let span = solution.span(field, progress)?;
        let scale = scale(field, &span, &cap, look);
        posed.draw(&mut raster, &camera, &cap, Some((&solution.values_of(field, progress)?, &scale)), progress)?;
        extremes = marks::of_extremes(solution, field, &span);
        bar = Some((field.name, scale, span));
    } else {
        posed.draw(&mut raster, &camera, &cap, None, progress)?;
    }

    let mut labeller = Labeller { raster: &mut raster, camera: &camera, look, window, captions: Vec::new() };
    for marks in &figure.marks {
        let is_hidden = marks.label.as_ref().is_some_and(|label| !labeller.sees_surface(label));
        for t in marks.triangles.iter().filter(|t| is_hidden && t.iter().all(|p| look.keeps(p))) {
            labeller.raster.hatch(&t.map(|p| camera.project(&p)), marks.colour);
        }
    }
    figure.marks.iter().filter_map(|marks| marks.label.as_ref()).chain(&extremes).for_each(|label| labeller.add(label));
    let captions = labeller.captions;
    canvas::save_png(path, size.into(), raster.pixels(), |area| {
        margins.draw(area, &camera, &captions)?;
        bar.map_or(Ok(()), |(name, scale, span)| margins.draw_bar(area, name, &scale, &span))
    })
}
