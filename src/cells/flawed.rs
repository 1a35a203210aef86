//! The flawed places of a body on its pieces, each with the material that is in doubt there.

use super::content::Ambiguous;
use super::domain::Domain;
use crate::Result;
use crate::geometry::{Aabb, Bvh, Vec3};
use crate::membership::Place;
use rayon::prelude::*;

/// Some of the doubt of one place.
pub struct Share {
    pub place: usize,
    pub piece: usize,
    /// Along the grid's axes.
    pub at: Vec3,
    pub volume: f64,
}

impl Domain {
    /// The flawed places, in the model's coordinates, and the shares of their doubt.
    ///
    /// That is what the votes find ambiguous, and the room that cracks and copies leave their faces.
    pub fn flawed_places(&self) -> Result<(Vec<Place>, Vec<Share>)> {
        let (doubts, places) = self.skin()?.doubts();
        let pieces: Vec<Option<usize>> =
            doubts.par_iter().map(|doubt| self.piece_beside(doubt.face as u32, &doubt.at)).collect();
        let mut rims = vec![0.0; self.pieces.len()];
        for (doubt, piece) in doubts.iter().zip(&pieces) {
            piece.iter().for_each(|&piece| rims[piece] += doubt.rim);
        }
        let ambiguous =
            |piece: usize| self.pieces[piece].volume(Ambiguous::Inside) - self.pieces[piece].volume(Ambiguous::Outside);

        let mut shares = Vec::new();
        for (doubt, piece) in doubts.iter().zip(pieces) {
            let Some(piece) = piece else { continue };
            let of_votes = if doubt.rim > 0.0 { ambiguous(piece) * doubt.rim / rims[piece] } else { 0.0 };
            shares.push(Share { place: doubt.place, piece, at: doubt.at, volume: doubt.volume + of_votes });
        }
        // In the middle of a wide hole, a piece has no rim.
        let tree = Bvh::new(doubts.len(), |k| Aabb::around(&[doubts[k].at]));
        for piece in (0..self.pieces.len()).filter(|&piece| rims[piece] == 0.0 && ambiguous(piece) > 0.0) {
            let at = self.pieces[piece].centroid(Ambiguous::Inside);
            if let Some((nearest, _)) = tree.nearest(&at, f64::INFINITY, |k| (doubts[k].at - at).norm()) {
                shares.push(Share { place: doubts[nearest].place, piece, at, volume: ambiguous(piece) });
            }
        }
        Ok((places.into_iter().map(|place| Place { at: self.axes().to_model(&place.at), ..place }).collect(), shares))
    }
}
