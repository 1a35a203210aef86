//! A factor in single precision, for a preconditioner. It halves the memory, and the time of reading it.
//!
//! However L is rounded, L Lᵀ stays positive definite.

use super::dissection::Dissection;
use super::substitution::{Columns, Sweep};
use std::sync::Arc;

pub struct Rounded {
    dissection: Arc<Dissection>,
    root: Columns,
    panels: Vec<f32>,
    /// What L was divided by: single precision has a narrow range, and units are the user's.
    scale: f64,
}

/// Appends the columns of a front and of those before it, each from the diagonal down, and notes their new places.
fn pack(front: &mut Columns, exact: &[f64], factor: f64, panels: &mut Vec<f32>) {
    for (child, _) in &mut front.children {
        pack(child, exact, factor, panels);
    }
    let start = panels.len();
    for (j, column) in exact[front.panel.clone()].chunks(front.size.max(1)).enumerate() {
        panels.extend(column[j..].iter().map(|entry| (entry * factor) as f32));
    }
    front.panel = start..panels.len();
}

impl Rounded {
    pub(super) fn new(dissection: Arc<Dissection>, mut root: Columns, exact: &[f64]) -> Self {
        let scale = root.greatest_pivot(exact);
        let mut panels = Vec::with_capacity(dissection.packed_entries());
        pack(&mut root, exact, 1.0 / scale, &mut panels);
        Self { dissection, root, panels, scale }
    }

    pub fn block(&self) -> usize {
        self.dissection.block
    }

    pub fn unknowns(&self) -> usize {
        self.dissection.turn.len() * self.block()
    }

    /// Replaces each right side by its solution.
    pub fn solve(&self, right_sides: &mut [Vec<f64>]) {
        let sweep = Sweep { panels: &self.panels, is_packed: true, count: right_sides.len() };
        self.dissection.in_order(right_sides, |x| {
            sweep.forward(&self.root, x);
            sweep.backward(&self.root, x, &[], &[]);
            let inverse = self.scale.powi(-2);
            x.iter_mut().for_each(|x| *x *= inverse);
        });
    }
}
