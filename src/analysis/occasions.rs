//! A layout as it stands on one occasion: at one time, or without some of its loads. All share its pieces.

use super::layout::Layout;
use crate::Result;
use crate::physics::Role;
use std::sync::Arc;

impl Layout {
    pub(super) fn without_free_strains(&self) -> Arc<Self> {
        Arc::new(Self { free_strains: Arc::default(), ..self.clone() })
    }

    /// With no loads, and supports that do not move: as a mode has it.
    pub(super) fn at_rest(&self) -> Arc<Self> {
        let mut layout = Self { free_strains: Arc::default(), is_idle: false, ..self.clone() };
        layout.problem.conditions.retain(|condition| condition.term.role() != Role::Load);
        layout.problem.volume_loads.clear();
        layout.problem.warming = None;
        layout.applied.retain(|applied| applied.term.role() != Role::Load);
        for applied in &mut layout.applied {
            applied.term = applied.term.at_rest().unwrap_or_else(|| applied.term.clone());
        }
        Arc::new(layout)
    }

    /// With the values that its surfaces have at that time.
    pub(super) fn at_time(&self, time: f64) -> Result<Arc<Self>> {
        let mut layout = self.clone();
        for applied in &mut layout.applied {
            applied.term = applied.term.at_time(time)?.unwrap_or_else(|| applied.term.clone());
        }
        Ok(Arc::new(layout))
    }

    /// Without the conditions and sources that depend on the time.
    pub(super) fn steady_part(&self) -> Arc<Self> {
        let mut layout = self.clone();
        layout.applied.retain(|applied| applied.term.timed().is_empty());
        layout.problem.volume_loads.retain(|stated| stated.load.timed().is_none());
        Arc::new(layout)
    }
}
