//! Applies a selector that takes whole faces to the films that close a body's holes, beside the model's faces.

use super::picking::Picker;
use super::{Kind, Selector};
use crate::Result;
use crate::geometry::{Vec3, triangle};
use crate::membership::{Film, Skin};

/// A film is a part of the face around it if this share of its rim is picked.
const SURROUNDED: f64 = 0.9;

/// A film lies in a plane only if it faces that way, within this cosine.
const PARALLEL: f64 = 0.94;

fn distance(film: &Film, p: &Vec3) -> f64 {
    film.triangles.iter().map(|t| triangle::distance(t, p)).fold(f64::INFINITY, f64::min)
}

/// Whether a film lies in a plane, but for its own waviness.
fn lies_in(film: &Film, point: &Vec3, normal: &Vec3, tolerance: f64) -> bool {
    let is_near = |p: &Vec3| (p - point).dot(normal).abs() <= tolerance + 2.0 * film.waviness;
    film.normal.dot(normal).abs() > PARALLEL && film.triangles.iter().flatten().all(is_near)
}

/// The film that is nearer to a point than any face.
pub fn nearest(skin: &Skin, p: &Vec3) -> Option<usize> {
    let distances = skin.films.iter().map(|film| distance(film, p)).enumerate();
    let (number, least) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
    skin.nearest(p, least).is_none().then_some(number)
}

/// Which of the model's faces a selector picks, each standing for its doubles too, and then which of the films' faces.
pub fn pick(selector: &Selector, picker: &Picker<'_>, skin: &Skin) -> Result<Vec<bool>> {
    let of_part = |part: &Selector| pick(part, picker, skin);
    let chain = |parts: &[Selector], join: fn(bool, bool) -> bool| {
        let mut picked = of_part(&parts[0])?;
        for part in &parts[1..] {
            picked.iter_mut().zip(of_part(part)?).for_each(|(picked, own)| *picked = join(*picked, own));
        }
        Ok(picked)
    };
    let clicked = match &*selector.0 {
        Kind::All(parts) if !skin.films.is_empty() => return chain(parts, |a, b| a && b),
        Kind::Any(parts) if !skin.films.is_empty() => return chain(parts, |a, b| a || b),
        Kind::Not(inner) if !skin.films.is_empty() => return Ok(of_part(inner)?.into_iter().map(|own| !own).collect()),
        Kind::Near(point) | Kind::FaceAt(point) | Kind::SurfaceAt { point, .. } => nearest(skin, point),
        _ => None,
    };
    let mut picked = vec![false; skin.mesh.leader.len()];
    let is_film_alone =
        clicked.is_some_and(|film| !skin.films[film].is_smooth || matches!(&*selector.0, Kind::Near(_)));
    if !is_film_alone {
        for (is_picked, &leader) in picker.pick(selector)?.into_iter().zip(&skin.mesh.leader) {
            picked[leader as usize] |= is_picked;
        }
    }
    for (number, film) in skin.films.iter().enumerate() {
        let around = film.rim.iter().filter(|&&side| picked[skin.source(side / 3)]).count();
        let is_surrounded = film.is_smooth && around as f64 >= SURROUNDED * film.rim.len() as f64;
        let tolerance = picker.tolerance_at(skin.source(film.rim[0] / 3));
        let is_picked = match &*selector.0 {
            Kind::Everywhere | Kind::Film => true,
            Kind::Part(_) => 2 * around > film.rim.len(),
            Kind::Side { axis, high } => lies_in(film, &picker.side(*axis, *high), &Vec3::ith(*axis, 1.0), tolerance),
            Kind::Plane { point, normal, tolerance: given } => lies_in(film, point, normal, given.unwrap_or(tolerance)),
            Kind::Facing { direction, degrees } => film.normal.angle(direction) <= (degrees + 1e-3).to_radians(),
            _ => clicked == Some(number),
        };
        picked.extend(std::iter::repeat_n(is_picked || is_surrounded, film.triangles.len()));
    }
    Ok(picked)
}
