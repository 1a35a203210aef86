//! How far each face of a body may lie from the surface that its designer meant.

use crate::membership::Pmc;
use crate::{Progress, Result};

#[derive(Clone, Copy, Default)]
pub struct Play {
    /// Because flat facets stand for a round surface.
    pub chord: f64,
    /// Because of flaws and round-off.
    pub flaw: f64,
}

impl Play {
    pub fn total(&self) -> f64 {
        self.chord + self.flaw
    }
}

/// That of each face of a body's skin.
pub fn of_faces(body: &Pmc, progress: &Progress) -> Result<Vec<Play>> {
    let skin = body.skin(progress)?;
    let model = body.core(progress)?;
    let brep = model.brep();
    let chords = model.design(progress)?.chord_errors();
    let cracked = &model.cracks().faces;
    let mut plays = Vec::with_capacity(skin.mesh.faces.len());
    for (face, &source) in skin.mesh.source.iter().enumerate() {
        let source = source as usize;
        let moves = brep.triangle(source).into_iter().zip(brep.home(source)).map(|(now, home)| (now - home).norm());
        let of_operators = moves.fold(0.0, f64::max);
        // A layer is twice the width of the cracks.
        let of_file = if cracked.get(source) == Some(&true) { skin.layer(face) / 2.0 } else { 0.0 };
        let chord = if chords[source] > skin.contact { chords[source] } else { 0.0 };
        plays.push(Play { chord, flaw: skin.contact + of_operators.max(of_file) });
    }
    Ok(plays)
}
