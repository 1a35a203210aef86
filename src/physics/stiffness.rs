//! The stiffness: a(u, v) += ∫ ∇v : C ∇u dV.

use super::blocks::Blocks;
use super::element::{Element, GradientPairs};
use super::tensor::{Entry, Tensor};
use super::term::VolumeForm;
use crate::basis::Ansatz;
use crate::cells::{Ambiguous, Moments, Reach};
use crate::solver::Packed;

pub struct Stiffness;

fn add(k_e: &mut Blocks, element: &Element<'_>, tensor: &Tensor, moments: &Moments) {
    let mut gradients = GradientPairs::new(element.shape, moments);
    for &Entry { flux: [c, i], gradient: [d, j], modulus } in &tensor.entries {
        if c <= d {
            let scale = element.jacobian() * element.stretch(i) * element.stretch(j);
            k_e.add([c, d], modulus * scale, gradients.get(i, j));
        }
    }
}

impl VolumeForm for Stiffness {
    fn reach(&self, ansatz: &Ansatz) -> Reach {
        ansatz.reach(2)
    }

    fn matrix(&self, element: &Element<'_>, moments: &Moments) -> Packed {
        let mut k_e = element.blocks();
        add(&mut k_e, element, &element.law.tensor, moments);
        k_e.pack()
    }

    fn matrix_of_piece(&self, element: &Element<'_>, ambiguous: Ambiguous, alpha: f64) -> Packed {
        let mut k_e = element.blocks();
        for (tensor, moments) in element.layers(ambiguous, self.reach(element.ansatz).count, alpha) {
            add(&mut k_e, element, tensor, &moments);
        }
        k_e.pack()
    }
}
