//! A flawed place, and how much it matters.

use crate::geometry::Vec3;

/// A row of [`Solution::flaw_effects`](crate::Solution::flaw_effects).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlawEffect {
    /// The middle of the place.
    pub at: Vec3,
    /// The width of the hole, or of the widest crack.
    pub size: f64,
    /// The share of the energy that the doubt there could change.
    pub effect: f64,
}
