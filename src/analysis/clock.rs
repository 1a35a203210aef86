//! Times the stages of a solve, one after another.

use std::time::Instant;

/// Each stage with its time.
pub type Seconds = Vec<(&'static str, f64)>;

#[derive(Clone)]
pub struct Clock {
    last: Instant,
    pub seconds: Seconds,
}

impl Clock {
    pub fn after(seconds: Seconds) -> Self {
        Self { last: Instant::now(), seconds }
    }

    /// Ends a stage.
    pub fn lap(&mut self, stage: &'static str) {
        let start = std::mem::replace(&mut self.last, Instant::now());
        self.seconds.push((stage, start.elapsed().as_secs_f64()));
    }
}
