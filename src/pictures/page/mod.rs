//! A scene as one HTML file that holds its report, its data and its program, the scripts of `viewer/`.
//!
//! `viewer/data.js` describes the data. Users' text is in it as JSON, and the page shows that as text.

mod faces;
mod packing;
mod polynomials;

use super::colours::Colormap;
use super::figure::Figure;
use super::frames::Frames;
use super::look::Look;
use super::marks::{CAP, SIDES};
use super::scene::{Content, Scene};
use super::surface::Surface;
use super::{conditions, report};
use crate::cells::surface;
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::geometry::Vec3;
use crate::{Progress, limits, text};
use packing::{Units, bytes, wholes};
use polynomials::Kept;
use serde_json::{Value, json};
use std::path::Path;

/// Modules, each after those that it imports.
const SCRIPTS: [&str; 19] = [
    include_str!("../viewer/data.js"),
    include_str!("../viewer/dom.js"),
    include_str!("../viewer/blend.js"),
    include_str!("../viewer/fields.js"),
    include_str!("../viewer/outline.js"),
    include_str!("../viewer/section.js"),
    include_str!("../viewer/mesh.js"),
    include_str!("../viewer/camera.js"),
    include_str!("../viewer/scale.js"),
    include_str!("../viewer/painter.js"),
    include_str!("../viewer/body.js"),
    include_str!("../viewer/drawing.js"),
    include_str!("../viewer/labels.js"),
    include_str!("../viewer/margins.js"),
    include_str!("../viewer/selection.js"),
    include_str!("../viewer/panel.js"),
    include_str!("../viewer/player.js"),
    include_str!("../viewer/sight.js"),
    include_str!("../viewer/main.js"),
];

/// Browsers hold no text that is much longer.
const MOST_BYTES: f64 = 5e8;

fn check_size(bytes: f64) -> Result<()> {
    if bytes > MOST_BYTES {
        let [own, most] = [bytes, MOST_BYTES].map(text::bytes);
        return Err(Error::too_large(format!("the page would take {own}, and browsers open up to {most}"))
            .with_help("save a .png, or a .vtu for ParaView"));
    }
    limits::reserve(5.0 * bytes, || "the page".into(), "save a .png")
}

fn body_data(figure: &Figure, kept: Option<&Kept>, units: &Units, progress: &Progress) -> Result<Value> {
    let drawn = Surface::new(figure, progress)?;
    check_size(34.0 * drawn.triangles.len() as f64 + 16.0 * drawn.points.len() as f64)?;
    let cell_borders = figure.solution.as_ref().map(|solution| drawn.cell_borders(solution, progress)).transpose()?;
    let piece_at = |p: &Vec3| kept?.piece_at(p);
    let marks = figure.marks.iter().map(|marks| units.marks(marks, kept.map(|_| &piece_at as _)));
    Ok(json!({
        "sides": [SIDES[0], SIDES[usize::from(figure.shows_backs)]],
        "cap": figure.is_solid.then_some(CAP),
        "isClosed": figure.is_solid && surface::is_closed(&figure.body, progress)?,
        "points": units.points(drawn.points.iter()),
        "triangles": wholes(drawn.triangles.as_flattened().iter().copied()),
        "turns": bytes(drawn.turns.iter().map(|&turn| turn as u8)),
        "edges": wholes(drawn.edges.iter().copied()),
        "tangents": wholes(drawn.tangents.iter().copied()),
        "cellBorders": wholes(cell_borders.unwrap_or_default()),
        "faces": faces::data(figure, &drawn, progress)?,
        "marks": Vec::from_iter(marks),
        "solution": kept.map(|kept| kept.data(units, progress)).transpose()?,
    }))
}

/// The parts of the data that depend on what the scene holds.
#[derive(Default)]
struct Packed {
    bodies: Vec<Value>,
    frames: Vec<Value>,
    /// The marks of the supports and loads: for each load case, or else once.
    conditions: Vec<Value>,
}

fn pack_frames(frames: &Frames, units: &Units, progress: &Progress) -> Result<Packed> {
    let mut packed = Packed::default();
    let mut grids: Vec<Kept> = Vec::new();
    for number in 0..frames.len() {
        let solution = frames.get(number)?;
        let body = grids.iter().position(|kept| kept.serves(&solution)).unwrap_or(grids.len());
        if body == grids.len() {
            let kept = Kept::new(&solution, frames.len(), progress)?;
            check_size(kept.bytes() * frames.len() as f64)?;
            packed.bodies.push(body_data(&Figure::of_solution(&solution), Some(&kept), units, progress)?);
            grids.push(kept);
        }
        if number == 0 || matches!(frames, Frames::Cases(_)) {
            let marks = conditions::of_problem(frames.problem(number), progress)?;
            packed.conditions.push(marks.iter().map(|marks| units.marks(marks, None)).collect());
        }
        let mut frame = grids[body].frame_data(&solution, units, progress)?;
        frame["name"] = frames.name_of_case(number).or(solution.name()).into();
        frame["swings"] = solution.is_mode().into();
        frame["body"] = body.into();
        frame["conditions"] = (packed.conditions.len() - 1).into();
        packed.frames.push(frame);
    }
    Ok(packed)
}

fn colormap_data((name, map): (&str, Colormap)) -> Value {
    let colours = bytes((0..256).flat_map(|k| map.at(f64::from(k) / 255.0)));
    json!({ "name": name, "colours": colours, "beyond": map.beyond(), "isDiverging": map.is_diverging() })
}

/// The first view.
fn look_data(look: &Look<'_>, units: &Units) -> Value {
    let place = |map: Colormap| Colormap::NAMES.iter().position(|own| own.1 == map);
    let cut = look.plane.map(|plane| {
        json!({ "axis": plane.axis, "level": (plane.level - units.centre[plane.axis]) / units.size, "sign": plane.sign })
    });
    json!({
        "view": look.view.as_slice(),
        "cut": cut,
        "field": look.field.map(|field| field.name),
        "range": look.options.range,
        "colormap": look.options.colormap.and_then(place),
        "usualColormaps": ([false, true].map(|is_signed| place(Colormap::usual(is_signed)))),
        "warp": look.warp,
        "undeformed": look.options.undeformed,
        "grid": look.options.grid,
    })
}

pub fn save(scene: &Scene, look: &Look<'_>, path: &Path, progress: &Progress) -> Result<()> {
    let mut bounds = scene.figure.bounds;
    if let Content::Frames(Frames::Cases(cases), _) = &scene.content {
        for (_, solution) in cases.iter() {
            bounds = bounds.union(&solution.problem().body.bounds_or_all(progress)?);
        }
    }
    let units = Units::around(&bounds);
    let (packed, noun, first) = match &scene.content {
        Content::Frames(frames, first) => (pack_frames(frames, &units, progress)?, frames.noun(), *first),
        _ => (Packed { bodies: vec![body_data(&scene.figure, None, &units, progress)?], ..Packed::default() }, "", 0),
    };
    let report = report::html(scene, look, &|p| units.point(p), progress)?;
    let data = json!({
        "centre": units.centre.as_slice(),
        "size": units.size,
        "look": look_data(look, &units),
        "colormaps": Colormap::NAMES.map(colormap_data),
        "bodies": packed.bodies,
        "frames": packed.frames,
        "conditions": packed.conditions,
        "noun": noun,
        "frame": first,
    });
    // With no `<` in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    if data.len() as f64 > MOST_BYTES {
        return check_size(data.len() as f64);
    }
    write_atomically(path, |file| {
        file.write_all(include_bytes!("../viewer/head.html"))?;
        writeln!(file, "<style>\n{}</style>", include_str!("../viewer/page.css"))?;
        writeln!(file, "{}<article id=\"report\">\n{report}</article>", include_str!("../viewer/stage.html"))?;
        writeln!(file, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
        // A file on disk may not import others, so the modules become one.
        writeln!(file, "<script type=\"module\">")?;
        let lines = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
        lines.map(|line| line.trim_start_matches("export ")).try_for_each(|line| writeln!(file, "{line}"))?;
        writeln!(file, "</script>")
    })
}
