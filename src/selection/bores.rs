//! Bores: the barrels of a design that have the void inside them.

use crate::geometry::{Vec3, triangle};
use crate::membership::Pmc;
use crate::model::{Barrel, Design, Model};
use crate::table::{Table, Value};
use crate::{Progress, Result, text};

/// By default a bore has a diameter if it is within this share of it.
const TOLERANCE: f64 = 0.02;

/// A cylindrical hole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bore {
    /// The middle of its axis.
    pub centre: Vec3,
    /// The unit vector along it, whose greatest component is positive.
    pub axis: Vec3,
    /// That of the circle through the corners of its facets.
    pub diameter: f64,
    /// From one end of its wall to the other.
    pub length: f64,
}

impl Bore {
    fn of(barrel: &Barrel) -> Self {
        let axis = barrel.cylinder.axis;
        let axis = axis * axis[axis.iamax()].signum();
        Self { centre: barrel.cylinder.origin, axis, diameter: 2.0 * barrel.cylinder.radius, length: barrel.length }
    }

    pub(crate) fn has_diameter(&self, wanted: f64, tolerance: Option<f64>) -> bool {
        (self.diameter - wanted).abs() <= tolerance.unwrap_or(TOLERANCE * wanted)
    }
}

/// The barrels whose walls face their axis: the widest first, and equal ones by their place.
fn hollow<'a>(body: &Pmc, design: &'a Design, progress: &Progress) -> Result<Vec<&'a Barrel>> {
    let skin = body.skin(progress)?;
    let mut inwards = vec![0.0; design.len()];
    for (face, &source) in skin.mesh.source.iter().enumerate().filter(|(face, _)| skin.counts(*face)) {
        let Some(own) = design.face_of(source as usize) else { continue };
        let Some(cylinder) = design.cylinder(own) else { continue };
        let t = skin.triangle(face);
        inwards[own] -= triangle::area_vector(&t).dot(&cylinder.meridional(&triangle::centroid(&t)).radial);
    }
    let is_hollow = |barrel: &&Barrel| barrel.faces.iter().map(|&face| inwards[face]).sum::<f64>() > 0.0;
    let mut found: Vec<&Barrel> = design.barrels.iter().filter(is_hollow).collect();
    let step = 1e-3 * skin.main.diagonal();
    found.sort_by_key(|barrel| {
        let centre = barrel.cylinder.origin;
        [-barrel.cylinder.radius, centre.x, centre.y, centre.z].map(|value| (value / step + 0.123).round() as i64)
    });
    Ok(found)
}

/// Which of the model's faces are walls of the bores, or of those with a diameter.
pub fn walls(body: &Pmc, diameter: Option<f64>, tolerance: Option<f64>, progress: &Progress) -> Result<Vec<bool>> {
    let design = body.core(progress)?.design(progress)?;
    let mut is_wall = vec![false; design.len()];
    for barrel in hollow(body, design, progress)? {
        if diameter.is_none_or(|wanted| Bore::of(barrel).has_diameter(wanted, tolerance)) {
            barrel.faces.iter().for_each(|&face| is_wall[face] = true);
        }
    }
    Ok((0..body.model().faces()).map(|face| design.face_of(face).is_some_and(|own| is_wall[own])).collect())
}

/// Each bore with the faces of the design that are its wall.
pub fn with_faces(body: &Pmc, progress: &Progress) -> Result<Vec<(Bore, Vec<usize>)>> {
    let barrels = hollow(body, body.core(progress)?.design(progress)?, progress)?;
    Ok(barrels.into_iter().map(|barrel| (Bore::of(barrel), barrel.faces.clone())).collect())
}

/// The diameters that there are, for an error's help.
pub fn in_words(body: &Pmc, progress: &Progress) -> Result<String> {
    const MOST: usize = 12;
    let diameters: Vec<String> = body.bores(progress)?.iter().map(|bore| text::digits(bore.diameter, 3)).collect();
    if diameters.is_empty() {
        return Ok("the model has no bore: a round hole of seven facets or more; `in_cylinder` picks any wall".into());
    }
    let groups = diameters.chunk_by(|a, b| a == b).map(|equal| format!("{} of {}", equal.len(), equal[0]));
    let groups: Vec<String> = groups.collect();
    let more = if groups.len() > MOST { " and smaller ones" } else { "" };
    Ok(format!("its bores, by diameter: {}{more}", groups[..groups.len().min(MOST)].join(", ")))
}

impl Pmc {
    /// The cylindrical holes, the widest first.
    pub fn bores(&self, progress: &Progress) -> Result<Vec<Bore>> {
        Ok(hollow(self, self.core(progress)?.design(progress)?, progress)?.into_iter().map(Bore::of).collect())
    }

    /// The bores in the columns `x`, `y`, `z`, `dx`, `dy`, `dz`, `diameter` and `length`.
    pub fn bore_table(&self, progress: &Progress) -> Result<Table> {
        // A fit leaves round-off where the design has 0.
        let step = self.core(progress)?.resolution() / 100.0;
        let tidy = |value: f64, step: f64| Value::Real(if value.abs() < step { 0.0 } else { value });
        let row = |Bore { centre, axis, diameter, length }: Bore| {
            let [x, y, z] = [0, 1, 2].map(|k| tidy(centre[k], step));
            let [dx, dy, dz] = [0, 1, 2].map(|k| tidy(axis[k], step / length));
            [x, y, z, dx, dy, dz, diameter.into(), length.into()]
        };
        Ok(Table::of(
            ["x", "y", "z", "dx", "dy", "dz", "diameter", "length"],
            self.bores(progress)?.into_iter().map(row),
        ))
    }
}

impl Model {
    /// As [`Pmc::bores`].
    pub fn bores(&self, progress: &Progress) -> Result<Vec<Bore>> {
        Pmc::from(self).bores(progress)
    }
}
