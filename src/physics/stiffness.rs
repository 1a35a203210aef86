//! The stiffness: a(u, v) += ∫ ∇v : C ∇u dV.

use super::element::{Element, GradientPairs};
use super::law::Entry;
use super::term::VolumeForm;
use crate::basis::Ansatz;
use crate::cells::{Moments, Reach};
use crate::solver::Packed;

pub struct Stiffness;

impl VolumeForm for Stiffness {
    fn reach(&self, ansatz: &Ansatz) -> Reach {
        ansatz.reach(2)
    }

    fn matrix(&self, element: &Element<'_>, moments: &Moments) -> Packed {
        let mut k_e = element.blocks();
        let mut gradients = GradientPairs::new(element.shape, moments);
        for &Entry { flux: [c, i], gradient: [d, j], modulus } in &element.law.tensor {
            if c <= d {
                let scale = element.jacobian() * element.stretch(i) * element.stretch(j);
                k_e.add([c, d], modulus * scale, gradients.get(i, j));
            }
        }
        k_e.pack()
    }
}
