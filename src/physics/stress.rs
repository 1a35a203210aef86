//! Stress and strain at a point, and the numbers that engineers read from them.

use crate::geometry::{self, Vec3};
use crate::text;
use nalgebra::Matrix3;
use std::fmt;

/// The stress tensor at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stress(pub(crate) Matrix3<f64>);

impl Stress {
    /// The components xx, yy, zz, xy, yz, xz.
    pub fn components(&self) -> [f64; 6] {
        geometry::six_components(&self.0)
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

/// The strain tensor at a point. Its shear components are half the engineer's shear strains.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strain(pub(crate) Matrix3<f64>);

impl Strain {
    /// The components xx, yy, zz, xy, yz, xz.
    pub fn components(&self) -> [f64; 6] {
        geometry::six_components(&self.0)
    }

    /// The principal strains, the greatest first.
    pub fn principal(&self) -> Vec3 {
        Stress(self.0).principal()
    }
}

impl fmt::Display for Strain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Stress::NAMES.iter().zip(self.components());
        let components: Vec<String> = named.map(|(name, value)| format!("{name} {}", text::number(value))).collect();
        write!(f, "strain {}", components.join(", "))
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
