//! Makes a skin: reads the surface by its geometry, and again in other ways if parts that touch have misled that.

use super::layers::Layers;
use super::mating::{self, AGREEING, Hearing};
use super::reading::{Lengths, Reader, Reading};
use super::skin::{Draft, Skin};
use super::{PmcOptions, beliefs, extent, hairlines, stitching};
use crate::geometry::{Bvh, Sets};
use crate::model::{HAIRLINE, Mesh, Model, Openings};
use crate::{Progress, Result};

/// A reading without the walls must contradict the model so many times less than the one with them.
const MUCH_BETTER: f64 = 3.0;

/// A reading is sound if this share of its surface is that of bodies. The rest lies beside cracks.
const SOUND: f64 = 0.9;

/// A surface has the walls between its parts, or has lost them, and is then turned by its geometry or by the model.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    AsGiven,
    United,
    UnitedAsHeard,
}

fn is_sound(mesh: &Mesh, tree: &Bvh, weights: &[f32], layers: &Layers) -> bool {
    mating::sound_share(mesh, tree, weights, layers) >= SOUND
}

struct Maker<'a> {
    model: &'a Model,
    lengths: Lengths,
    options: &'a PmcOptions,
    progress: &'a Progress,
}

impl Maker<'_> {
    fn make(&self, mesh: Mesh, parts: Parts) -> Result<Skin> {
        self.progress.check()?;
        let (tree, mut sheets) = rayon::join(|| mesh.tree(), || mesh.sheets());
        let openings = Openings::new(&mesh, &tree);
        let partners = stitching::partners(&mesh, &openings, self.progress)?;
        if parts == Parts::UnitedAsHeard {
            sheets = beliefs::sheets_as_heard(&mesh, &openings.rims, &partners);
        }
        stitching::stitch(&mut sheets, mesh.faces.len(), &openings, &partners);
        let reader = Reader { mesh: &mesh, tree: &tree, openings: &openings, partners: &partners, lengths: self.lengths };
        let mut reading = reader.read(&sheets, &[], self.options, self.progress);
        let mut has_parts = parts != Parts::AsGiven;

        // A seed may ask for one of the parts to be void, and then they must stay apart.
        let weights = reading.as_ref().ok().map(|reading| &reading.weights[..]);
        if parts == Parts::AsGiven
            && self.options.outside.is_empty()
            && let Some(hearing) = Hearing::new(&reader, weights)
        {
            let of_given = weights.map_or(1.0, |weights| hearing.disagreement(&mesh, weights));
            let united = (of_given >= AGREEING).then(|| self.united(&hearing, of_given / MUCH_BETTER)).flatten();
            let stands = match (&united, &reading) {
                (Some((skin, own)), _) => *own < AGREEING && is_sound(&skin.mesh, &skin.tree, skin.weights(), &skin.layers),
                (None, Ok(given)) => of_given < AGREEING && is_sound(&mesh, &tree, &given.weights, &given.layers),
                (None, Err(_)) => false,
            };
            let as_turned = if stands { None } else { self.as_turned(&reader, &sheets, &hearing) };
            self.progress.check()?;
            if let Some(as_turned) = as_turned {
                reading = Ok(as_turned);
                has_parts = true;
            } else if let Some((skin, _)) = united {
                return Ok(skin);
            }
        }
        let mut reading = reading?;
        if has_parts {
            reading.notes.insert(0, "parts that touch within the size of the flaws are taken as one".into());
        }
        let draft = Draft::new(self.model, &reader, reading, has_parts);
        Ok(Skin::of(mesh, tree, draft))
    }

    /// The skin without walls that disagrees least with the model, and by how much, if that is under `limit`.
    fn united(&self, hearing: &Hearing<'_>, limit: f64) -> Option<(Skin, f64)> {
        let mesh = hearing.without_walls()?;
        let mut best = None;
        let mut least = limit;
        for parts in [Parts::United, Parts::UnitedAsHeard] {
            let Ok(skin) = self.make(mesh.clone(), parts) else { continue };
            let disagreement = hearing.disagreement(&skin.mesh, skin.weights());
            if disagreement < least {
                least = disagreement;
                best = Some((skin, disagreement));
            }
        }
        best
    }

    /// The reading in which the parts that touch are turned as the model turns them, if they then bound bodies.
    fn as_turned(&self, reader: &Reader<'_>, sheets: &Sets, hearing: &Hearing<'_>) -> Option<Reading> {
        let mut best = None;
        let mut soundest = SOUND;
        for turns in hearing.turnings() {
            let tangles = hearing.tangles(reader, &turns);
            let Ok(reading) = reader.read(sheets, &tangles, self.options, self.progress) else { continue };
            let share = mating::sound_share(reader.mesh, reader.tree, &reading.weights, &reading.layers);
            if !tangles.is_empty() && share > soundest {
                soundest = share;
                best = Some(reading);
            }
        }
        best
    }
}

/// The skin of a model. What has had to be guessed goes to `progress`.
pub fn skin(model: &Model, options: &PmcOptions, progress: &Progress) -> Result<Skin> {
    let nearby = model.framed(extent::without_remote(model));
    let size = nearby.bounds().diagonal();
    let hairline = (HAIRLINE * size).max(2.0 * nearby.resolution());
    let step = 1e-11 * size + 1e-14 * nearby.low().amax().max(nearby.high().amax());
    let mesh = hairlines::close(Mesh::of(model.brep()), hairline);
    let maker = Maker { model, lengths: Lengths { size, hairline, step }, options, progress };
    let skin = maker.make(mesh, Parts::AsGiven)?;
    skin.notes.iter().for_each(|note| progress.note(note));
    skin.warnings().iter().for_each(|warning| progress.warn(warning));
    Ok(skin)
}
