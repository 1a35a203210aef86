//! A scene as one HTML file that holds its data and its program, the scripts of `viewer/`.
//!
//! `viewer/data.js` describes the data. Users' text goes in as JSON alone, and the page shows it as text.

use super::fields::{self, Colouring};
use super::marks::{self, Marks, SIDES};
use super::scene::{Look, Scene, Warp};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::geometry::{Aabb, Vec3};
use crate::results::{self, Measure, NamedField, Solution};
use crate::selection::{self, Selector};
use crate::table::Table;
use crate::{Progress, limits, text};
use base64::prelude::{BASE64_STANDARD, Engine};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::path::Path;

/// Modules, each after those that it imports.
const SCRIPTS: [&str; 9] = [
    include_str!("viewer/data.js"),
    include_str!("viewer/blend.js"),
    include_str!("viewer/fields.js"),
    include_str!("viewer/section.js"),
    include_str!("viewer/mesh.js"),
    include_str!("viewer/camera.js"),
    include_str!("viewer/painter.js"),
    include_str!("viewer/panel.js"),
    include_str!("viewer/main.js"),
];
/// Browsers hold no text that is much longer.
const MOST_BYTES: f64 = 5e8;
/// With more coefficients than this, a page keeps only the pieces at the surface.
const MOST_COEFFICIENTS: usize = 12_000_000;

fn reals(values: impl IntoIterator<Item = f64>) -> String {
    BASE64_STANDARD.encode(values.into_iter().flat_map(|x| (x as f32).to_le_bytes()).collect::<Vec<_>>())
}

fn wholes(values: impl IntoIterator<Item = u32>) -> String {
    BASE64_STANDARD.encode(values.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

/// Single precision suffices once the model is centred and one unit across.
struct Frame {
    centre: Vec3,
    size: f64,
}

impl Frame {
    fn around(bounds: &Aabb) -> Self {
        Self { centre: bounds.centre(), size: if bounds.diagonal() > 0.0 { bounds.diagonal() } else { 1.0 } }
    }

    fn points<'a>(&self, points: impl IntoIterator<Item = &'a Vec3>) -> String {
        reals(points.into_iter().flat_map(|p| <[f64; 3]>::from((p - self.centre) / self.size)))
    }

    fn marks(&self, marks: &Marks) -> Value {
        json!({
            "name": marks.name,
            "colour": marks.colour, "isSurface": marks.is_surface,
            "points": self.points(&marks.points),
            "lines": self.points(marks.lines.as_flattened()),
            "triangles": self.points(marks.triangles.as_flattened()),
        })
    }
}

/// A named field, as `viewer/data.js` describes it.
fn field_data(solution: &Solution, field: NamedField, look: &Look, progress: &Progress) -> Result<Value> {
    let own = Colouring::new(solution, field, progress)?;
    let chosen = look.colouring.as_ref().filter(|chosen| chosen.name == own.name);
    let (measure, index) = match field.measure {
        Measure::Component(index) => ("component", index),
        Measure::Length => ("length", 0),
        Measure::Equivalent => ("equivalent", 0),
        Measure::Eigenvalue(index) => ("eigenvalue", index),
    };
    Ok(json!({
        "name": own.name,
        "recipes": solution.recipes(field.quantity),
        "measure": measure,
        "index": index,
        "range": chosen.map_or(own.range, |chosen| chosen.range),
        "extremes": own.extremes.map(|point| own.values[point]),
    }))
}

/// Where each of some lists starts once they are joined, and where the last ends.
fn starts(lengths: impl Iterator<Item = usize>) -> String {
    let mut starts = vec![0];
    for length in lengths {
        starts.push(starts[starts.len() - 1] + length as u32);
    }
    wholes(starts)
}

/// What `viewer/blend.js` needs of the `kept` pieces.
fn blend_data(solution: &Solution, kept: &[u32]) -> Value {
    let blend = solution.blend();
    let pieces = || kept.iter().map(|&piece| piece as usize);
    let place_of = |piece: usize| kept.binary_search(&(piece as u32)).ok().map(|place| place as u32);
    let neighbours = |piece: usize| blend.neighbours(piece).filter_map(place_of);
    json!({
        "band": results::BAND,
        "negligible": results::NEGLIGIBLE,
        "modes": blend.modes(),
        "strengths": reals(pieces().map(|piece| blend.strength(solution.answer.on.pieces(), piece))),
        "neighbours": wholes(pieces().flat_map(neighbours)),
        "neighbourStarts": starts(pieces().map(|piece| neighbours(piece).count())),
        "triangles": reals(pieces().flat_map(|piece| blend.triangle(piece)).copied()),
        "triangleStarts": starts(pieces().map(|piece| blend.triangle(piece).len())),
    })
}

/// The page gets each piece's polynomial, and evaluates it on the surface, on a cut, and under a click.
fn solution_data(solution: &Solution, look: &Look, frame: &Frame, progress: &Progress) -> Result<Value> {
    let piece_of_point = &solution.view(progress)?.surface.pieces;
    let pieces = solution.answer.on.pieces();
    let (order, components) = solution.series_size();
    let is_whole = pieces.len() * order.pow(3) * components <= MOST_COEFFICIENTS;
    let mut kept: Vec<u32> = if is_whole { (0..pieces.len() as u32).collect() } else { piece_of_point.clone() };
    kept.dedup();
    let stage = progress.stage("packing the pieces", kept.len());
    let series = stage.map(kept.len(), |k| Ok(solution.legendre_series(kept[k] as usize)))?;
    drop(stage);
    let weights: Vec<Vec<f64>> = kept.par_iter().map(|&piece| solution.series_of_weights(piece as usize)).collect();
    let mut described = Vec::new();
    for &field in solution.names().fields {
        described.push(field_data(solution, field, look, progress)?);
    }
    let boxes = kept.iter().map(|&piece| &pieces[piece as usize].bounds);
    let axes = solution.answer.domain().axes();
    let on_grid = Frame { centre: axes.to_grid(&frame.centre), size: frame.size };
    let moves = solution.names().motion.is_some();
    Ok(json!({
        "components": components,
        "order": order,
        "moves": moves,
        "axes": axes.matrix().as_slice(),
        "blend": blend_data(solution, &kept),
        "boxes": on_grid.points(boxes.flat_map(|bounds| [&bounds.low, &bounds.high])),
        "laws": solution.laws(),
        "memberOfPiece": wholes(kept.iter().map(|&piece| pieces[piece as usize].member as u32)),
        "weightStarts": starts(weights.iter().map(Vec::len)),
        "weights": reals(weights.into_iter().flatten()),
        "series": reals(series.into_iter().flatten()),
        "pieceOfPoint": wholes(piece_of_point.iter().map(|piece| kept.partition_point(|other| other < piece) as u32)),
        "isWhole": is_whole,
        "fields": described,
        "field": look.colouring.as_ref().map(|colouring| colouring.name),
        "warp": look.warp,
        "autoWarp": if moves { Warp::Auto.factor(solution, progress)? } else { 0.0 },
        "colours": (0..256).flat_map(|k| fields::colour(f64::from(k) / 255.0)).collect::<Vec<_>>(),
    }))
}

fn too_large(bytes: f64) -> Error {
    Error::too_large(format!(
        "the page would take {}, and browsers open up to {}",
        text::bytes(bytes),
        text::bytes(MOST_BYTES)
    ))
    .with_help("save a .png, or a .vtu for ParaView")
}

pub fn save(scene: &Scene, look: &Look, path: &Path, progress: &Progress) -> Result<()> {
    let (model, surface) = (&scene.model, scene.surface(progress)?);
    let least = 32.0 * surface.triangles.len() as f64 + 16.0 * surface.points.len() as f64;
    if least > MOST_BYTES {
        return Err(too_large(least));
    }
    limits::reserve(5.0 * least, || "the page".into(), "save a .png")?;
    let frame = Frame::around(&model.bounds());
    let (faces, smooth) =
        rayon::join(|| selection::design_faces(model, progress), || selection::smooth_surfaces(model, progress));
    // A film has no face of the model, and so no selector of its own.
    let by_face = |of_face: &dyn Fn(usize) -> u32| {
        wholes(
            surface
                .faces
                .iter()
                .map(|&face| if (face as usize) < model.faces() { of_face(face as usize) } else { u32::MAX }),
        )
    };
    let worst_flaw =
        scene.solution.as_ref().map(|solution| marks::of_worst_flaw(solution, progress)).transpose()?.flatten();
    let data = json!({
        "title": look.title,
        "centre": frame.centre.as_slice(),
        "size": frame.size,
        "view": look.view.as_slice(),
        "sides": [SIDES[0], SIDES[usize::from(scene.shows_backs)]],
        "points": frame.points(surface.points.iter()),
        "triangles": wholes(surface.triangles.as_flattened().iter().copied()),
        "divisions": ([faces?, smooth?].map(|own| json!({ "surfaceOf": by_face(&|face| own.of_face[face]), "surfaces": own.selectors }))),
        "patchOf": by_face(&|face| model.brep().faces[face].patch),
        "patches": model.patches().iter().map(|name| Selector::patch(name).to_string()).collect::<Vec<_>>(),
        "marks": scene.marks.iter().chain(&worst_flaw).map(|marks| frame.marks(marks)).collect::<Vec<_>>(),
        "solution": scene.solution.as_ref().map(|solution| solution_data(solution, look, &frame, progress)).transpose()?,
    });
    // With no `<` in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    if data.len() as f64 > MOST_BYTES {
        return Err(too_large(data.len() as f64));
    }
    write_atomically(path, |file| {
        writeln!(
            file,
            "{}<script id=\"data\" type=\"application/json\">{data}</script>",
            include_str!("viewer/page.html")
        )?;
        // A file on disk may not import others, so the modules become one.
        writeln!(file, "<script type=\"module\">")?;
        let lines = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
        lines.map(|line| line.trim_start_matches("export ")).try_for_each(|line| writeln!(file, "{line}"))?;
        writeln!(file, "</script>")
    })
}

/// A table as a page of its own.
pub fn save_table(table: &Table, path: &Path) -> Result<()> {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = String>| {
        cells.fold("<tr>".to_string(), |row, cell| format!("{row}<{tag}>{}</{tag}>", quick_xml::escape::escape(&cell)))
    };
    write_atomically(path, |file| {
        writeln!(file, "<!doctype html><meta charset=\"utf-8\"><title>table</title>")?;
        writeln!(
            file,
            "<style>td, th {{ font-family: system-ui; padding: .2em .8em; text-align: right }}</style><table>"
        )?;
        writeln!(file, "{}", row("th", &mut table.names().iter().cloned()))?;
        table
            .rows()
            .try_for_each(|values| writeln!(file, "{}", row("td", &mut values.iter().map(ToString::to_string))))?;
        writeln!(file, "</table>")
    })
}
