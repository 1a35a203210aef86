//! STEP, through ogeom. Each face is tessellated by itself, and nothing is healed.

use super::soup::{COARSER, Soup};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::{Progress, limits, text};
use ogeom_core::{Tolerances, Watch};
use ogeom_mesh::Deflection;
use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

/// The default chord tolerance, as a share of the diagonal.
const CHORD: f64 = 2e-4;
/// The most that a curve turns along one segment, in radians. A circle then lacks 0.24 % of its area.
const TURN: f64 = 0.12;

fn failed(error: impl std::fmt::Display) -> Error {
    Error::file(format!("its STEP data cannot be read: {error}")).with_help("export it again, or as STL")
}

/// Whether its contexts assign different units of length. ogeom applies the first to all.
fn mixes_units(text: &str) -> bool {
    let packed = |record: &str| record.split_whitespace().collect::<String>();
    let records: Vec<String> = text
        .split(';')
        .filter(|record| record.contains("LENGTH_UNIT") || record.contains("UNIT_ASSIGNED"))
        .map(packed)
        .collect();
    let contexts =
        records.iter().filter_map(|record| record.split_once("UNIT_ASSIGNED_CONTEXT((")?.1.split(')').next());
    let assigned: BTreeSet<&str> = contexts.flat_map(|list| list.split(',')).collect();
    let lengths = records.iter().filter_map(|record| record.split_once('=')).filter(|(id, _)| assigned.contains(id));
    let names = lengths
        .filter_map(|(_, unit)| unit.split_once("BASED_UNIT(").or(unit.split_once("SI_UNIT("))?.1.split(',').next());
    // A program may spell a unit out, as 'MILLIMETRE' for .MILLI.
    names
        .map(|name| name.to_lowercase().trim_matches(['.', '\'', '$']).replace("metre", "").replace("meter", ""))
        .collect::<BTreeSet<_>>()
        .len()
        > 1
}

fn tessellate(text: &str, chord: Option<f64>, progress: &Progress) -> Result<Soup> {
    let (tolerances, mut soup) = (Tolerances::millimetres(), Soup::default());
    let ogeom_io::StepImport { document, report, .. } = ogeom_io::read_step(text, tolerances).map_err(failed)?;
    let mut parts = Vec::new();
    for root in document.roots() {
        parts.extend(document.occurrences_of(root).map_err(failed)?);
    }
    let bounds =
        parts.iter().filter_map(|part| ogeom_algo::shape_bounds(document.model(), &part.shape, tolerances).ok());
    let diagonal = bounds.map(|bounds| bounds.diagonal()).fold(0.0, f64::max);
    let chord = chord.unwrap_or(CHORD * diagonal).max(tolerances.confusion());
    if chord < 1e-7 * diagonal {
        return Err(Error::too_large("`chord` is past the limit of a ten-millionth of the largest part")
            .with_help("use a larger one"));
    }
    let deflection = Deflection { chord, angular: TURN, ..Deflection::default() };
    let (stage, mut copies, mut lost) = (progress.stage("tessellating", parts.len()), HashMap::new(), Vec::new());
    for part in &parts {
        let copy = *copies.entry(&part.path).and_modify(|copy| *copy += 1).or_insert(1);
        let path = part.path.split_once('/').map_or(&part.path[..], |(_, within)| within);
        let prefix = if parts.len() == 1 {
            String::new()
        } else if copy == 1 {
            format!("{path}/")
        } else {
            format!("{path} ({copy})/")
        };
        let (faces, _) =
            ogeom_mesh::face_meshes_for(document.model(), &part.shape, deflection, None, tolerances).map_err(failed)?;
        for (number, (_, mesh)) in (1..).zip(faces) {
            let name = format!("{prefix}face {number}");
            soup.begin_patch(&name);
            match mesh {
                Ok(mesh) => {
                    limits::reserve_triangles((soup.len() + mesh.triangles.len()) as f64, COARSER)?;
                    let corner = |v: u32| {
                        Vec3::from([
                            mesh.positions[v as usize].x,
                            mesh.positions[v as usize].y,
                            mesh.positions[v as usize].z,
                        ])
                    };
                    mesh.triangles.iter().try_for_each(|t| soup.add(&t.map(corner), progress))?;
                }
                Err(error) => lost.push(format!("{name} ({error})")),
            }
        }
        stage.advance(1)?;
    }
    let unit = [(1.0, "mm"), (10.0, "cm"), (1e3, "m"), (25.4, "inches"), (304.8, "feet")]
        .into_iter()
        .find(|unit| (report.scale_mm / unit.0 - 1.0).abs() < 1e-9);
    let unit = unit.map_or(format!("units of {} mm", text::number(report.scale_mm)), |unit| unit.1.into());
    soup.notes.push(format!(
        "its lengths are in {unit}; the model is in mm, with a chord tolerance of {} mm",
        text::digits(chord, 2)
    ));
    if !lost.is_empty() {
        let (count, first) = (text::count(lost.len(), "face"), lost[..lost.len().min(5)].join(", "));
        soup.warnings.push(format!("{count} could not be tessellated, and the model has a hole there: {first}"));
    }
    // Its other remarks are about slack between edges and faces, which nearly every file has and which does no harm here.
    let is_loss =
        |remark: &&String| ["skipped", "readable", "not be read", "unknown"].iter().any(|word| remark.contains(word));
    if let [first, more @ ..] = &report.warnings.iter().filter(is_loss).collect::<Vec<_>>()[..] {
        soup.warnings.push(format!("parts of it could not be read: {first}, and {} more", more.len()));
    }
    if parts.len() > 1 && mixes_units(text) {
        soup.warnings
            .push(format!("it declares several units of length, and all is read in {unit}; check the parts' sizes"));
    }
    Ok(soup)
}

/// `chord` is in millimetres.
pub fn read(text: &str, chord: Option<f64>, progress: &Progress) -> Result<Soup> {
    if !text.contains("END-ISO-10303-21") {
        let lines = super::decode::lines(text).count();
        return Err(Error::file(format!("it is truncated: it ends on line {lines}, without its last line"))
            .with_help("copy or export it again"));
    }
    ogeom_core::parallel::set_threads(rayon::current_num_threads());
    // ogeom polls a flag of its own, so each of its reports passes a cancellation on.
    let canceller = Arc::new(OnceLock::<ogeom_core::Canceller>::new());
    let (shared, handle) = (canceller.clone(), progress.clone());
    let watch = Watch::with_sink(move |_| {
        shared.get().filter(|_| handle.is_cancelled()).into_iter().for_each(|own| own.cancel())
    });
    canceller.get_or_init(|| watch.canceller());
    let work =
        std::panic::AssertUnwindSafe(|| ogeom_core::progress::watched(&watch, || tessellate(text, chord, progress)));
    let soup = std::panic::catch_unwind(work).unwrap_or_else(|_| Err(failed("its reader has hit a bug")));
    progress.check().and(soup)
}
