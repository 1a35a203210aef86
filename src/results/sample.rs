//! What is read at one point: of one answer, or of two.

use crate::geometry::Vec3;
use crate::physics::{State, Stress};

/// A value, and its place along the grid's axes.
pub type Peak = (f64, Vec3);

/// A point within the body.
pub struct Inner {
    pub piece: usize,
    pub at: Vec3,
    pub state: State,
}

/// What is compared at a point.
#[derive(Clone, Copy)]
pub struct Reading {
    pub value: Vec3,
    pub von_mises: f64,
    pub pressure: f64,
}

impl From<&State> for Reading {
    fn from(state: &State) -> Self {
        Self { value: state.value, von_mises: Stress(state.flux).von_mises(), pressure: -state.flux.trace() / 3.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub piece: usize,
    /// Along the grid's axes.
    pub at: Vec3,
    pub own: Reading,
    pub other: Reading,
    /// The singular place within whose radius it lies.
    pub place: Option<usize>,
}

impl Sample {
    /// How far the stress is from that of the other answer, and how high it is, if the pressure counts too.
    pub fn with_pressure(&self) -> [f64; 2] {
        let change = self.stress_change().max((self.own.pressure - self.other.pressure).abs());
        // Under a pull with an even stress across it, that is the greatest principal stress.
        [change, self.own.von_mises.max(self.own.pressure.abs() + 2.0 / 3.0 * self.own.von_mises)]
    }

    pub fn stress_change(&self) -> f64 {
        (self.own.von_mises - self.other.von_mises).abs()
    }
}
