//! Makes a skin: reads the surface by its geometry, and again in other ways if parts that touch have misled that.

use super::mating::{self, AGREEING, Hearing};
use super::reading::{Lengths, Reader, Reading};
use super::skin::{Draft, Skin};
use super::{PmcOptions, beliefs, extent, hairlines, holes, stitching};
use crate::geometry::{Aabb, Sets};
use crate::model::{HAIRLINE, Mesh, Model, Openings};
use crate::{Progress, Result};

/// A reading takes the place of another only if so many times less of it is unsound, or contradicts the model.
const MUCH_BETTER: f64 = 3.0;

/// A reading is sound if this share of its surface is that of bodies. The rest lies beside cracks.
const SOUND: f64 = 0.9;

/// A reading that contradicts the model on more than this share of the area gets a warning.
const IN_DOUBT: f64 = 0.05;

/// One that does so on less than this share is better than one with a hole. A lost part or cavity takes more.
const NEARLY_RIGHT: f64 = 0.12;

/// A surface has the walls between its parts, or has lost them, and is then turned by its geometry or by the model.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    AsGiven,
    United,
    UnitedAsHeard,
}

enum Choice {
    AsGiven(Reading),
    AsTurned(Reading),
    United(Box<Skin>),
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
        let reader =
            Reader { mesh: &mesh, tree: &tree, openings: &openings, partners: &partners, lengths: self.lengths };
        let as_given = reader.read(&sheets, &[], self.options, self.progress);

        // A seed may ask for one of the parts to be void, and then they must stay apart.
        let may_unite = parts == Parts::AsGiven && self.options.outside.is_empty();
        let choice = match may_unite.then(|| Hearing::new(&reader, as_given.as_ref().ok())).flatten() {
            Some(hearing) => self.choose(&reader, &sheets, &hearing, as_given)?,
            None => Choice::AsGiven(as_given?),
        };
        self.progress.check()?;
        let (mut reading, has_parts) = match choice {
            Choice::United(skin) => return Ok(*skin),
            Choice::AsTurned(reading) => (reading, true),
            Choice::AsGiven(reading) => (reading, parts != Parts::AsGiven),
        };
        if has_parts {
            reading.notes.insert(0, "parts that touch within the size of the flaws are taken as one".into());
        }
        let draft = Draft::new(self.model, &reader, reading, has_parts);
        Ok(Skin::of(mesh, tree, draft))
    }

    /// The first reading that is sound and agrees with the model, or else the nearest to that, with a warning.
    fn choose(
        &self,
        reader: &Reader<'_>,
        sheets: &Sets,
        hearing: &Hearing<'_>,
        as_given: Result<Reading>,
    ) -> Result<Choice> {
        let of_given = as_given.as_ref().map_or(1.0, |given| hearing.disagreement(reader.mesh, &given.weights));
        let mut united = if of_given < AGREEING { None } else { self.united(hearing, of_given / MUCH_BETTER) };
        // A face behind its own copy may pass for a wall too, and leaves a hole.
        if let (Some((skin, _)), Ok(given)) = (&united, &as_given)
            && of_given < NEARLY_RIGHT
            && !skin.holes.is_empty()
            && holes::find(reader, given, skin.widest_gap).0.is_empty()
        {
            united = None;
        }
        let least = united.as_ref().map_or(of_given, |united| united.1);
        let sound = match (&united, &as_given) {
            (Some((skin, _)), _) => mating::sound_share(&skin.mesh, &skin.tree, skin.weights(), &skin.layers),
            (None, Ok(given)) => mating::sound_share(reader.mesh, reader.tree, &given.weights, &given.layers),
            (None, Err(_)) => 0.0,
        };
        let stands = least < AGREEING && sound >= SOUND;
        let to_beat = SOUND.max(1.0 - (1.0 - sound + least) / MUCH_BETTER);
        if !stands && let Some(as_turned) = self.as_turned(reader, sheets, hearing, to_beat) {
            return Ok(Choice::AsTurned(as_turned));
        }
        let warning = (least > IN_DOUBT && self.options.inside.is_empty()).then(|| hearing.warning(least));
        if let Some((mut skin, _)) = united {
            skin.lost_space = skin.lost_space.or(warning);
            return Ok(Choice::United(Box::new(skin)));
        }
        let mut reading = as_given?;
        reading.warning = reading.warning.or(warning);
        Ok(Choice::AsGiven(reading))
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

    /// The reading in which the parts that touch are turned as the model turns them, if over the share `to_beat` of it is sound.
    fn as_turned(&self, reader: &Reader<'_>, sheets: &Sets, hearing: &Hearing<'_>, to_beat: f64) -> Option<Reading> {
        let mut best = None;
        let mut soundest = to_beat;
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

/// A distance that is just not 0, for a body in that box.
pub fn step_within(bounds: &Aabb) -> f64 {
    1e-11 * bounds.diagonal() + 1e-14 * bounds.low.amax().max(bounds.high.amax())
}

/// The skin of a model, taken as one body.
pub fn skin(model: &Model, options: &PmcOptions, progress: &Progress) -> Result<Skin> {
    let nearby = model.framed(extent::without_remote(model));
    let size = nearby.bounds().diagonal();
    let hairline = (HAIRLINE * size).max(2.0 * nearby.resolution());
    let step = step_within(&nearby.bounds());
    let mesh = hairlines::close(Mesh::of(model.brep()), hairline);
    let maker = Maker { model, lengths: Lengths { size, hairline, step }, options, progress };
    maker.make(mesh, Parts::AsGiven)
}
