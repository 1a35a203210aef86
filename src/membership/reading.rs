//! Reads a surface: finds for each face its outer side, and how often it counts.

use super::layers::{self, Gap, Layers};
use super::loose::{self, Role};
use super::nesting::{Kind, Nesting};
use super::sheet::{Sheet, Shell};
use super::stitching::Partner;
use super::{PmcOptions, remarks, shells, trays};
use crate::Progress;
use crate::error::{Error, Result};
use crate::geometry::{Bvh, Sets};
use crate::model::{Mesh, Openings};
use rustc_hash::FxHashSet;

/// A shell with less than this share of the cube of the body's size has no volume but round-off.
const FLAT: f64 = 1e-14;

/// A sheet with less than this share of all loose area is one piece of a torn surface, and no tray.
const TRAY: f64 = 0.3;

/// The body's diagonal, the widest crack that is round-off, and a distance that is just not 0.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub size: f64,
    pub hairline: f64,
    pub step: f64,
}

/// The surface that is read, and the lengths that go with its size.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub mesh: &'a Mesh,
    pub tree: &'a Bvh,
    pub openings: &'a Openings<'a>,
    pub partners: &'a [Option<Partner>],
    pub lengths: Lengths,
}

pub struct Reading {
    /// Positive where a face's front is its outer side, negative where its back is, 0 where it bounds nothing.
    pub weights: Vec<f32>,
    pub shells: Vec<Shell>,
    pub kinds: Vec<Kind>,
    /// The sources of the faces that seeds have put out of use.
    pub cancelled: FxHashSet<u32>,
    pub layers: Layers,
    /// The gaps across the cracks between faces that count, and from loose sheets to their neighbours.
    pub cracks: Vec<Gap>,
    pub copies: Vec<Gap>,
    pub notes: Vec<String>,
    pub warning: Option<String>,
}

fn roles(mesh: &Mesh, shells: &[Shell]) -> Vec<Role> {
    let mut roles = vec![Role::Loose; mesh.faces.len()];
    for &(face, turn) in shells.iter().flat_map(|shell| &shell.sheet.0) {
        let role = &mut roles[face as usize];
        *role = if *role == Role::Loose { Role::Shell { reversed: turn < 0 } } else { Role::Wall };
    }
    roles
}

/// Puts the `tangles` in the place of the shells and loose sheets that were made of their faces.
fn impose(mesh: &Mesh, tangles: &[Sheet], shells: &mut Vec<Shell>, loose: &mut Vec<Sheet>) {
    let mut is_tangled = vec![false; mesh.faces.len()];
    tangles.iter().flat_map(Sheet::faces).for_each(|face| is_tangled[face] = true);
    let is_replaced = |sheet: &Sheet| sheet.faces().any(|face| is_tangled[face]);
    let mut replaced: Vec<Sheet> = loose.extract_if(.., |sheet| is_replaced(sheet)).collect();
    replaced.extend(shells.extract_if(.., |shell| is_replaced(&shell.sheet)).map(|shell| shell.sheet));
    let mut left_over: Vec<usize> = replaced.iter().flat_map(Sheet::faces).filter(|&face| !is_tangled[face]).collect();
    left_over.sort_unstable();
    left_over.dedup();
    loose.extend(left_over.into_iter().map(|face| Sheet(vec![(face as u32, 1)])));
    for tangle in tangles {
        let volume = tangle.volume(mesh);
        let sheet = if volume < 0.0 { tangle.clone().reversed() } else { tangle.clone() };
        shells.push(Shell { sheet, volume: volume.abs(), closed: false });
    }
    shells.sort_by(|a, b| b.volume.total_cmp(&a.volume));
}

impl Reader<'_> {
    /// `sheets` are the faces, joined along their common sides and across cracks. Each of the `tangles` is a shell as it is.
    pub fn read(&self, sheets: &Sets, tangles: &[Sheet], options: &PmcOptions, progress: &Progress) -> Result<Reading> {
        progress.check()?;
        let heard = self.read_with(sheets.clone(), tangles, options, true, progress);
        if heard.is_ok() || options.inside.len() + options.outside.len() == 0 {
            return heard;
        }
        // A seed may ask for a chamber or a part that has no shell of its own once the model is heard.
        self.read_with(sheets.clone(), tangles, options, false, progress)
    }

    /// Makes a shell of each loose sheet that is a tray and holds more than all shells do.
    fn promote_trays(&self, loose: &mut Vec<Sheet>, shells: &mut Vec<Shell>, layer: f64) {
        let held: f64 = shells.iter().map(|shell| shell.volume).sum();
        let whole: f64 = loose.iter().map(|sheet| sheet.area(self.mesh)).sum();
        loose.retain(|sheet| {
            let is_large = sheet.area(self.mesh) > TRAY * whole && sheet.bounds(self.mesh).size().product() > held;
            let tray = is_large.then(|| trays::shell(self, sheet, layer)).flatten().filter(|tray| tray.volume > held);
            let stays = tray.is_none();
            shells.extend(tray);
            stays
        });
        shells.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    }

    fn read_with(
        &self,
        sheets: Sets,
        tangles: &[Sheet],
        options: &PmcOptions,
        hears_model: bool,
        progress: &Progress,
    ) -> Result<Reading> {
        let Self { mesh, tree, lengths: Lengths { size, hairline, step }, .. } = *self;
        let rims = &self.openings.rims;
        let mut cracks = layers::cracks(rims, self.partners);
        let of_cracks = Layers::new(mesh, &[&cracks], layers::typical(&cracks), 0.0);
        let (mut shells, mut loose) = shells::find(mesh, sheets, |face| of_cracks.at(face), hears_model);
        if !tangles.is_empty() {
            impose(mesh, tangles, &mut shells, &mut loose);
        }
        self.promote_trays(&mut loose, &mut shells, of_cracks.typical.max(hairline));

        let copies = layers::copies(mesh, tree, &loose);
        let of_copies = layers::typical(&copies);
        let roles = roles(mesh, &shells);
        let of_both = Layers::new(mesh, &[&cracks, &copies], of_copies.max(of_cracks.typical), hairline);
        let loose_weights = loose::weigh(mesh, tree, &roles, &loose, &of_both, progress)?;
        let mut weights = vec![0.0; mesh.faces.len()];
        for (sheet, weight) in loose.iter().zip(&loose_weights) {
            sheet.0.iter().for_each(|&(face, turn)| weights[face as usize] = weight * f32::from(turn));
        }

        let mut nesting = Nesting::new(mesh, tree, &shells, weights, step, progress)?;
        let mut notes = remarks::nesting(mesh, &shells, &nesting.kinds);
        let is_seeded = options.inside.len() + options.outside.len() > 0;
        let unseeded = if is_seeded { nesting.weights.clone() } else { Vec::new() };
        options.inside.iter().try_for_each(|seed| nesting.obey(seed, true))?;
        options.outside.iter().try_for_each(|seed| nesting.obey(seed, false))?;
        let weights = nesting.weights;
        let kinds = nesting.kinds;
        let is_cancelled = |&face: &usize| unseeded[face] != 0.0 && weights[face] == 0.0;
        let cancelled = (0..unseeded.len()).filter(is_cancelled).map(|face| mesh.source[face]).collect();

        let has_volume = shells.iter().any(|shell| shell.volume > FLAT * size.powi(3));
        let any_counts = |weights: &[f32]| weights.iter().any(|&weight| weight != 0.0);
        if !any_counts(&weights) || !(has_volume || any_counts(&loose_weights)) {
            return Err(Error::geometry("the model encloses nothing: no point is inside it").with_help(
                "a body needs a surface all around it, gaps aside; `check()` shows where this one is open",
            ));
        }
        notes.extend(remarks::strays(mesh, &loose, &loose_weights));

        // Stray copies find each other across sound surface, and that is no crack.
        cracks.retain(|crack| crack.faces.iter().all(|&face| weights[face as usize] != 0.0));
        let layers = Layers::new(mesh, &[&cracks, &copies], of_copies.max(layers::typical(&cracks)), hairline);
        let warning = remarks::filled_chamber(mesh, &shells, &roles, &weights)
            .or_else(|| remarks::lost_surface(mesh, tree, &weights, &layers))
            .filter(|_| !is_seeded);
        Ok(Reading { weights, shells, kinds, cancelled, layers, cracks, copies, notes, warning })
    }
}
