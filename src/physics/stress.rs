//! The stress at a point, and the numbers that engineers read from it.

use crate::geometry::Vec3;
use crate::text;
use nalgebra::Matrix3;
use std::fmt;

/// The stress tensor at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stress(pub(crate) Matrix3<f64>);

impl Stress {
    /// The components xx, yy, zz, xy, yz, xz.
    pub fn components(&self) -> [f64; 6] {
        [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|at| self.0[at])
    }

    pub(crate) const NAMES: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

    /// The von Mises equivalent stress.
    pub fn von_mises(&self) -> f64 {
        1.5f64.sqrt() * (self.0 - Matrix3::identity() * (self.0.trace() / 3.0)).norm()
    }

    /// The principal stresses, the greatest first.
    pub fn principal(&self) -> Vec3 {
        let mut values = self.0.symmetric_eigenvalues();
        values.as_mut_slice().sort_by(|a, b| b.total_cmp(a));
        values
    }
}

impl fmt::Display for Stress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("stress")?;
        for (name, value) in Self::NAMES.iter().zip(self.components()) {
            write!(f, " {name} {},", text::number(value))?;
        }
        write!(f, " von Mises {}", text::number(self.von_mises()))
    }
}
