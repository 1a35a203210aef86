//! Where a solution comes from if it is one of a family: a mode, or an instant of a history.

use super::blend::Blend;
use super::estimate::Features;
use super::view::Surface;
use crate::analysis::{Answer, Comparison};
use crate::cache::try_once;
use crate::{Progress, Result};
use std::sync::{Arc, OnceLock};

/// What the solutions on one grid have in common.
pub struct Family {
    /// The one that stands for all.
    pub answer: Arc<Answer>,
    pub blend: Arc<OnceLock<Blend>>,
    pub surface: Arc<OnceLock<Surface>>,
    features: OnceLock<Arc<Features>>,
}

impl Family {
    /// Refinement knows the `features` from its first grid.
    pub fn new(answer: &Arc<Answer>, features: Option<Arc<Features>>) -> Arc<Self> {
        let features = features.map_or_else(OnceLock::new, OnceLock::from);
        Arc::new(Self { answer: answer.clone(), blend: Arc::default(), surface: Arc::default(), features })
    }

    pub fn features(&self, progress: &Progress) -> Result<&Arc<Features>> {
        try_once(&self.features, || Features::new(&self.answer, progress).map(Arc::new))
    }

    pub fn surface(&self, progress: &Progress) -> Result<&Surface> {
        try_once(&self.surface, || Surface::new(&self.answer, progress))
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    Mode,
    /// With the range of the whole history's temperatures, and the error that a comparison of degrees does not show.
    Instant {
        range: f64,
        error: f64,
    },
}

pub type Compare = Box<dyn Fn(&Progress) -> Result<Arc<Comparison>> + Send + Sync>;

pub struct Origin {
    pub kind: Kind,
    /// Which of its family it is, in words.
    pub name: String,
    pub family: Arc<Family>,
    pub compare: Compare,
}
