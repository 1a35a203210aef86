//! Trays: bodies with no underside that are too flat to pass for shells, such as the scan of a plate.

use super::reading::Reader;
use super::sheet::{Sheet, Shell};
use crate::geometry::{Vec3, triangle};
use crate::model::Rim;

/// The rim of a tray lies on average within this share of the mean depth from one plane. That of half a tube has 0.3.
const FLAT_RIM: f64 = 0.2;

/// It is so many layers deep, or it is a flat sheet with flaws.
const LAYERS_DEEP: f64 = 3.0;

/// The shell that a sheet makes with a flat lid over its rim, if there is such a lid.
pub fn shell(reader: &Reader<'_>, sheet: &Sheet, layer: f64) -> Option<Shell> {
    let is_own = |rim: &Rim| sheet.0.binary_search_by_key(&(rim.face() as u32), |member| member.0).is_ok();
    let unmatched = reader.openings.rims.iter().zip(reader.partners).filter(|(_, partner)| partner.is_none());
    let rims: Vec<&Rim> = unmatched.map(|(rim, _)| rim).filter(|rim| is_own(rim)).collect();
    let length: f64 = rims.iter().map(|rim| rim.length()).sum();
    let centre = rims.iter().map(|rim| rim.at(0.5) * rim.length()).sum::<Vec3>() / length;

    let lid: Vec3 = sheet.triangles(reader.mesh).map(|t| triangle::area_vector(&t)).sum();
    let normal = lid.try_normalize(0.0)?;
    let volume: f64 = sheet.triangles(reader.mesh).map(|t| triangle::cone_volume(&t, &centre)).sum();
    let depth = volume.abs() / lid.norm();
    let height = |rim: &Rim| rim.ends.iter().map(|end| (end - centre).dot(&normal).abs()).sum::<f64>() / 2.0;
    let waviness = rims.iter().map(|rim| height(rim) * rim.length()).sum::<f64>() / length;
    (waviness < FLAT_RIM * depth && depth > LAYERS_DEEP * layer).then(|| Shell {
        sheet: if volume < 0.0 { sheet.clone().reversed() } else { sheet.clone() },
        volume: volume.abs(),
        closed: false,
    })
}
