//! Deals out a model's seeds to its parts.

use super::{PmcOptions, making};
use crate::Progress;
use crate::error::{ErrorKind, Result};
use crate::geometry::Vec3;
use crate::model::Model;

#[derive(Clone)]
pub struct Seeding {
    /// For each part, the vote of the whole and the seeds that concern it.
    pub options: Vec<PmcOptions>,
    /// A seed that asks to fill the space between parts, or to cut one part out of another.
    pub misfit: Option<Vec3>,
}

/// The parts that have material at a point if they are read with these options, the smallest first.
fn holders(models: &[Model], options: &PmcOptions, p: &Vec3, progress: &Progress) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for (part, model) in models.iter().enumerate().filter(|(_, model)| model.bounds().contains(p)) {
        match making::skin(model, options, progress) {
            Ok(skin) if skin.contains(p) => found.push(part),
            Err(error) if error.kind() != ErrorKind::Geometry => return Err(error),
            _ => {}
        }
    }
    found.sort_by(|&a, &b| models[a].bounds().volume().total_cmp(&models[b].bounds().volume()));
    Ok(found)
}

impl Seeding {
    pub fn new(
        given: &PmcOptions,
        parts: usize,
        model_of: impl Fn(usize) -> Model,
        progress: &Progress,
    ) -> Result<Self> {
        let plain = PmcOptions { vote: given.vote, ..PmcOptions::default() };
        let mut seeding = Self { options: vec![plain.clone(); parts], misfit: None };
        if given.inside.is_empty() && given.outside.is_empty() {
            return Ok(seeding);
        }
        let models: Vec<Model> = (0..parts).map(model_of).collect();
        for seed in &given.outside {
            let holders = holders(&models, &plain, seed, progress)?;
            if holders.len() > 1 {
                seeding.misfit = Some(*seed);
            }
            for part in holders {
                seeding.options[part].outside.push(*seed);
            }
        }
        for seed in &given.inside {
            let mut takers = holders(&models, &plain, seed, progress)?;
            if takers.is_empty() {
                let seeded = PmcOptions { inside: vec![*seed], ..plain.clone() };
                takers = holders(&models, &seeded, seed, progress)?;
            }
            match takers.first() {
                Some(&part) => seeding.options[part].inside.push(*seed),
                None => seeding.misfit = Some(*seed),
            }
        }
        Ok(seeding)
    }
}
