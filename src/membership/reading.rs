//! Reads a surface: finds for each face its outer side, and how often it counts.

use super::layers::{self, Gap, Layers};
use super::loose::{self, Role};
use super::nesting::Nesting;
use super::sheet::Shell;
use super::stitching::Partner;
use super::{PmcOptions, remarks, shells};
use crate::Progress;
use crate::error::{Error, Result};
use crate::geometry::{Bvh, Sets};
use crate::model::{Mesh, Openings};
use rustc_hash::FxHashSet;

/// A shell with less than this share of the cube of the body's size has no volume but round-off.
const FLAT: f64 = 1e-14;

/// The surface that is read, and the lengths that go with its size.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub mesh: &'a Mesh,
    pub tree: &'a Bvh,
    pub openings: &'a Openings<'a>,
    pub partners: &'a [Option<Partner>],
    pub size: f64,
    pub hairline: f64,
    /// A distance that is just not 0.
    pub step: f64,
}

pub struct Reading {
    /// Positive where a face's front is its outer side, negative where its back is, 0 where it bounds nothing.
    pub weights: Vec<f32>,
    pub shells: Vec<Shell>,
    /// The sources of the faces that seeds have put out of use.
    pub cancelled: FxHashSet<u32>,
    pub layers: Layers,
    /// The gaps across the cracks between faces that count, and from loose sheets to their neighbours.
    pub cracks: Vec<Gap>,
    pub copies: Vec<Gap>,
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

impl Reader<'_> {
    /// `sheets` are the faces, joined along their common sides and across cracks.
    pub fn read(&self, sheets: Sets, options: &PmcOptions, progress: &Progress) -> Result<Reading> {
        progress.check()?;
        if options.inside.is_empty() && options.outside.is_empty() {
            return self.read_with(sheets, options, true, progress);
        }
        // A seed may ask for a chamber or a part that has no shell of its own once the model is heard.
        let hears_model = self.read_with(sheets.clone(), options, true, &progress.silenced()).is_ok();
        self.read_with(sheets, options, hears_model, progress)
    }

    fn read_with(&self, sheets: Sets, options: &PmcOptions, hears_model: bool, progress: &Progress) -> Result<Reading> {
        let Self { mesh, tree, hairline, .. } = *self;
        let rims = &self.openings.rims;
        let mut cracks = layers::cracks(rims, self.partners);
        let of_cracks = Layers::new(mesh, &[&cracks], layers::typical(&cracks), 0.0);
        let (shells, loose) = shells::find(mesh, sheets, |face| of_cracks.at(face), hears_model);

        let copies = layers::copies(mesh, tree, &loose);
        let of_copies = layers::typical(&copies);
        let roles = roles(mesh, &shells);
        let of_both = Layers::new(mesh, &[&cracks, &copies], of_copies.max(of_cracks.typical), hairline);
        let loose_weights = loose::weigh(mesh, tree, &roles, &loose, &of_both, progress)?;
        let mut weights = vec![0.0; mesh.faces.len()];
        for (sheet, weight) in loose.iter().zip(&loose_weights) {
            sheet.0.iter().for_each(|&(face, turn)| weights[face as usize] = weight * f32::from(turn));
        }

        let mut nesting = Nesting::new(mesh, tree, &shells, weights, self.step, progress)?;
        remarks::note_nesting(mesh, &shells, &nesting.kinds, progress);
        let is_seeded = options.inside.len() + options.outside.len() > 0;
        let unseeded = if is_seeded { nesting.weights.clone() } else { Vec::new() };
        options.inside.iter().try_for_each(|seed| nesting.obey(seed, true))?;
        options.outside.iter().try_for_each(|seed| nesting.obey(seed, false))?;
        let weights = nesting.weights;
        let is_cancelled = |&face: &usize| unseeded[face] != 0.0 && weights[face] == 0.0;
        let cancelled = (0..unseeded.len()).filter(is_cancelled).map(|face| mesh.source[face]).collect();

        let has_volume = shells.iter().any(|shell| shell.volume > FLAT * self.size.powi(3));
        let any_counts = |weights: &[f32]| weights.iter().any(|&weight| weight != 0.0);
        if !any_counts(&weights) || !(has_volume || any_counts(&loose_weights)) {
            return Err(Error::geometry("the model encloses nothing: no point is inside it").with_help(
                "a body needs a surface all around it, gaps aside; `check()` shows where this one is open",
            ));
        }
        remarks::note_strays(mesh, &loose, &loose_weights, progress);

        // Stray copies find each other across sound surface, and that is no crack.
        cracks.retain(|crack| crack.faces.iter().all(|&face| weights[face as usize] != 0.0));
        let layers = Layers::new(mesh, &[&cracks, &copies], of_copies.max(layers::typical(&cracks)), hairline);
        let warning = remarks::filled_chamber(mesh, &shells, &roles, &weights).filter(|_| !is_seeded);
        Ok(Reading { weights, shells, cancelled, layers, cracks, copies, warning })
    }
}
