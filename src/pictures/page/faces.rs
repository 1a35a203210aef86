//! What a click on the page picks, and what it tells of that.

use super::packing::wholes;
use crate::cells::surface;
use crate::pictures::figure::Figure;
use crate::pictures::surface::Surface;
use crate::selection::{self, Bore, Selector, Surfaces};
use crate::{Progress, Result, text};
use serde_json::{Value, json};

/// With more open faces than this, the areas would take longer than all the rest of a page, and are left out.
const MOST_ROUGH: usize = 200_000;

/// Places are given to this share of the diagonal.
const STEP: f64 = 1e-4;

/// `all` are the body's bores.
fn bore_data(bore: &Bore, faces: &[usize], all: &[(Bore, Vec<usize>)], step: f64) -> Value {
    let diameter = text::digits(bore.diameter, 4);
    let words = format!(
        "a bore of diameter {diameter} and length {}, along {} through {}",
        text::digits(bore.length, 4),
        text::direction(&bore.axis),
        text::rounded_point(&bore.centre, step)
    );
    let alike = all.iter().filter(|other| other.0.has_diameter(bore.diameter, None)).count();
    json!({ "words": words, "faces": faces, "selector": format!("bores({diameter})"), "alike": alike })
}

/// The ways to divide the surface, its bores and its patches, as `viewer/data.js` describes them.
pub fn data(figure: &Figure, drawn: &Surface<'_>, progress: &Progress) -> Result<Value> {
    let model = figure.model();
    let step = STEP * model.bounds().diagonal();
    let (faces, smooth) =
        rayon::join(|| selection::design_faces(model, progress), || selection::smooth_surfaces(model, progress));
    let faces = faces?;
    let mut areas = None;
    let mut bores = Vec::new();
    if figure.is_solid {
        areas = surface::areas_by_face(&figure.body, MOST_ROUGH, progress)?;
        bores = selection::bores_with_faces(&figure.body, progress)?;
    }
    // A film has no face of the model, and so no selector of its own.
    let by_triangle = |of_face: &[u32]| {
        wholes(drawn.faces.iter().map(|&face| of_face.get(face as usize).copied().unwrap_or(u32::MAX)))
    };
    let division = |own: &Surfaces| {
        let mut sums = vec![0.0; own.selectors.len()];
        for (&number, area) in own.of_face.iter().zip(areas.iter().flatten()) {
            sums.get_mut(number as usize).into_iter().for_each(|sum| *sum += area);
        }
        let sums: Vec<String> = sums.into_iter().map(text::number).collect();
        json!({ "surfaceOf": by_triangle(&own.of_face), "selectors": own.selectors, "areas": areas.as_ref().map(|_| sums) })
    };
    let design = model.design(progress)?;
    let in_words = |face: usize| design.shape(face).map_or("a free form".into(), |shape| shape.in_words(step));
    Ok(json!({
        "divisions": [division(&faces), division(&smooth?)],
        "shapes": Vec::from_iter((0..faces.selectors.len()).map(in_words)),
        "bores": Vec::from_iter(bores.iter().map(|(bore, faces)| bore_data(bore, faces, &bores, step))),
        "patchOf": by_triangle(&Vec::from_iter(model.brep().faces.iter().map(|face| face.patch))),
        "patches": Vec::from_iter(model.patches().iter().map(|name| Selector::patch(name).to_string())),
    }))
}
