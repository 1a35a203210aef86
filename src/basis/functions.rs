//! The functions on the whole grid: which exist, and what each piece sees of them.

use super::shape::Shape;

/// Where a function belongs.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub level: u32,
    /// For a vertex mode or a B-spline, the point at which a linear field has its coefficient, in cells of that level.
    pub place: Option<[f64; 3]>,
    /// Whether a hierarchic basis of one degree less lacks it.
    pub is_highest: bool,
}

/// What one piece sees: one of the shapes, and the numbers of that shape's functions.
pub struct OnPiece {
    pub shape: usize,
    pub numbers: Vec<u32>,
}

#[derive(Default)]
pub struct Functions {
    /// One for each function.
    pub anchors: Vec<Anchor>,
    /// The different sets of shape functions. Unrefined Legendre cells all have the same.
    pub shapes: Vec<Shape>,
    pub on_pieces: Vec<OnPiece>,
}

impl Functions {
    pub fn count(&self) -> usize {
        self.anchors.len()
    }

    pub fn shape(&self, piece: usize) -> &Shape {
        &self.shapes[self.on_pieces[piece].shape]
    }

    pub fn numbers(&self, piece: usize) -> &[u32] {
        &self.on_pieces[piece].numbers
    }
}
