//! `flawlab check`: a model's validity report, for people or as JSON.

use super::terminal::Terminal;
use crate::cells::Verdict;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::ReadOptions;
use crate::membership::Pmc;
use crate::model::{Flaw, Model, Report};
use crate::script::Console;
use crate::{Progress, text};
use serde_json::json;
use std::path::Path;

fn as_json(model: &Model, report: &Report, volume: Option<f64>, verdict: &Verdict) -> serde_json::Value {
    json!({
        "valid": report.is_valid(),
        "violated": report.violated(),
        "faces": model.faces(),
        "vertices": model.vertices(),
        "shells": report.shells(),
        "low": model.low().as_slice(),
        "high": model.high().as_slice(),
        "area": model.area(),
        "volume": volume,
        "free_edges": report.count(Flaw::FreeEdge),
        "hairline_edges": report.hairline_edges(),
        "non_manifold_edges": report.count(Flaw::NonManifoldEdge),
        "non_manifold_vertices": report.count(Flaw::NonManifoldVertex),
        "misoriented_edges": report.count(Flaw::MisorientedEdge),
        "duplicate_vertices": report.count(Flaw::DuplicateVertex),
        "duplicate_faces": report.count(Flaw::DuplicateFace),
        "degenerate_faces": report.count(Flaw::DegenerateFace),
        "intersections": report.count(Flaw::Intersection) + report.count(Flaw::SelfIntersection),
        "touching": report.touching(),
        "clear": verdict.is_clear,
        "verdict": verdict.to_string(),
        "largest_gap": report.largest_gap(),
        "places": crate::formats::json_rows(&report.places(10)),
    })
}

pub fn run(path: &Path, json: bool, strict: bool, terminal: &Terminal, progress: &Progress) -> Result<()> {
    let model = Model::read(path, ReadOptions::default(), progress)?;
    let report = model.check(progress)?;
    // That it encloses nothing is one more finding, and no reason to withhold the others.
    let body = Pmc::from(&model);
    let volume = match body.volume(progress) {
        Err(error) if error.kind() == ErrorKind::Geometry => None,
        volume => Some(volume?),
    };
    let verdict = body.verdict(progress)?;
    if json {
        terminal.print(&format!("{:#}", as_json(&model, &report, volume, &verdict)));
    } else {
        let volume = volume.map_or("it encloses nothing".into(), |volume| format!("volume {}", text::number(volume)));
        let (low, high) = (text::point(&model.low()), text::point(&model.high()));
        terminal.print(&format!(
            "{}: from {low} to {high}, area {}, {volume}\n{report}\n{verdict}",
            path.display(),
            text::number(model.area())
        ));
    }
    if strict && !report.is_valid() {
        return Err(Error::geometry(format!("{} has flaws", path.display())));
    }
    Ok(())
}
