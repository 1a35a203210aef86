//! The law of each piece.

use crate::cells::grading::{self, Grader};
use crate::cells::{Domain, Reach};
use crate::physics::{Matter, Medium, Tensor};
use crate::{Progress, Result};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// What all pieces of one medium have in common, along the grid's axes.
enum Shared<'a> {
    Uniform(Arc<Matter>),
    Graded(Arc<[Tensor]>, Grader<'a>),
}

/// For members with these `media`. A graded one is weighted with the `wanted` moments.
pub fn of_pieces(
    domain: &Domain,
    media: &[Arc<Medium>],
    wanted: Reach,
    progress: &Progress,
) -> Result<Vec<Arc<Matter>>> {
    let axes = domain.axes();
    let mut shared = FxHashMap::default();
    for medium in media {
        if let Entry::Vacant(place) = shared.entry(Arc::as_ptr(medium).addr()) {
            place.insert(match &medium.law {
                Some(law) => Shared::Uniform(Arc::new(Matter::uniform(law, axes))),
                None => {
                    let bases = medium.bases.iter().map(|basis| basis.along(axes)).collect();
                    Shared::Graded(bases, Grader::new(domain, wanted, progress)?)
                }
            });
        }
    }
    let count = domain.pieces.len();
    let matters = progress.stage("weighing the materials", count).map(count, |piece| {
        let medium = &media[domain.pieces[piece].member];
        match &shared[&Arc::as_ptr(medium).addr()] {
            Shared::Uniform(matter) => Ok(matter.clone()),
            Shared::Graded(bases, grader) => {
                let weighted = grader.weigh(piece, &|p| medium.weights_at(p))?;
                Ok(Arc::new(Matter::graded(medium, bases.clone(), weighted, axes)))
            }
        }
    })?;
    if let Some(jump) = matters.iter().find_map(|matter| matter.grading.as_ref()?.weighted.jump) {
        progress.warn(&grading::warning(domain, &jump));
    }
    Ok(matters)
}
