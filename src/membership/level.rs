//! What a winding number means. Every threshold on one stands here.

/// The body ends where the winding number passes this.
const SURFACE: f64 = 0.5;

/// Within this of the surface's level, a point is ambiguous. Narrower, and a bracket misses the mouth of a hole; wider,
/// and the sound material beside every crack is in doubt.
const AMBIGUOUS: f64 = 0.25;

/// Beyond this from it, a point is clearly inside or outside. Less, and the mouth of a wide hole passes for material, or
/// for a leak; more, and the error of the dipoles, 0.03, and the field of distant holes leave nothing clear.
const CLEAR: f64 = 0.35;

/// A hole that reaches into a box brings the winding number within this of the surface's level all through it.
const NEAR_A_HOLE: f64 = 0.4;

/// A winding number: 0 outside the body and 1 or more inside, with the values between near an opening.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level(pub f64);

impl Level {
    /// The values at which what it says changes.
    pub const MARKS: [f64; 3] = [SURFACE - AMBIGUOUS, SURFACE, SURFACE + AMBIGUOUS];

    /// One that says the same as a vote without a winding number.
    pub fn standing_for(is_inside: bool, is_ambiguous: bool) -> Self {
        let from_surface = if is_ambiguous { 0.1 } else { SURFACE };
        Self(if is_inside { SURFACE + from_surface } else { SURFACE - from_surface })
    }

    /// One that is as far from the surface's, on the side that `other` is on.
    pub fn on_side_of(self, other: Self) -> Self {
        if self.is_inside() == other.is_inside() { self } else { Self(2.0 * SURFACE - self.0) }
    }

    /// Positive inside and negative outside, and no greater where shells overlap.
    pub fn lean(self) -> f64 {
        self.0.min(1.0) - SURFACE
    }

    pub fn is_inside(self) -> bool {
        self.0 > SURFACE
    }

    pub fn is_ambiguous(self) -> bool {
        self.lean().abs() < AMBIGUOUS
    }

    pub fn is_clearly_inside(self) -> bool {
        self.lean() > CLEAR
    }

    pub fn is_clearly_outside(self) -> bool {
        self.lean() < -CLEAR
    }

    pub fn is_far_from_holes(self) -> bool {
        self.lean().abs() > NEAR_A_HOLE
    }
}
