//! A material as it is stated, whose constants may depend on the direction and on the place.

use super::field::Field;
use super::material::Material;
use crate::geometry::Vec3;

/// A material that may be orthotropic or graded. A plain [`Material`] converts into one.
///
/// A list has one value for all directions, or three. An empty one is a constant that is not given.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Substance {
    /// Young's modulus, or E₁, E₂ and E₃.
    pub young: Vec<Field<f64>>,
    /// Poisson's ratio, or ν₁₂, ν₁₃ and ν₂₃. A pull along i contracts j by νᵢⱼ times its strain.
    pub poisson: Vec<Field<f64>>,
    /// G₁₂, G₁₃ and G₂₃. An isotropic material has none.
    pub shear: Vec<Field<f64>>,
    /// The thermal conductivity.
    pub conductivity: Vec<Field<f64>>,
    /// The strain per kelvin.
    pub expansion: Vec<Field<f64>>,
    /// The mass per volume.
    pub density: Option<Field<f64>>,
    /// The von Mises stress at which it fails.
    pub strength: Option<Field<f64>>,
    /// The specific heat, per mass.
    pub capacity: Option<Field<f64>>,
    /// Its first axis, and a direction in the plane of the first two. By default, x and y.
    pub axes: Option<[Vec3; 2]>,
}

impl From<&Material> for Substance {
    fn from(material: &Material) -> Self {
        let list = |value: Option<f64>| Vec::from_iter(value.map(Field::from));
        Self {
            young: list(material.young),
            poisson: list(material.poisson),
            conductivity: list(material.conductivity),
            expansion: list(material.expansion),
            density: material.density.map(Field::from),
            strength: material.strength.map(Field::from),
            capacity: material.capacity.map(Field::from),
            ..Self::default()
        }
    }
}

impl From<Material> for Substance {
    fn from(material: Material) -> Self {
        (&material).into()
    }
}

impl From<&Self> for Substance {
    fn from(substance: &Self) -> Self {
        substance.clone()
    }
}

impl Substance {
    /// The constants that may have three values, by their names.
    pub(super) fn lists(&self) -> [(&'static str, &[Field<f64>]); 5] {
        [
            ("young", &self.young),
            ("poisson", &self.poisson),
            ("shear", &self.shear),
            ("conductivity", &self.conductivity),
            ("expansion", &self.expansion),
        ]
    }

    pub(crate) fn is_empty(&self) -> bool {
        let singles = [&self.density, &self.strength, &self.capacity];
        self.lists().iter().all(|list| list.1.is_empty()) && singles.iter().all(|value| value.is_none())
    }

    pub(super) fn is_timed(&self) -> bool {
        let singles = [&self.density, &self.strength, &self.capacity].into_iter().flatten();
        self.lists().into_iter().flat_map(|list| list.1).chain(singles).any(Field::is_timed)
    }

    /// Those of its constants that are one number.
    pub(crate) fn plain(&self) -> Material {
        let only = |list: &[Field<f64>]| if let [value] = list { value.constant() } else { None };
        Material {
            young: only(&self.young),
            poisson: only(&self.poisson),
            conductivity: only(&self.conductivity),
            expansion: only(&self.expansion),
            density: only(self.density.as_slice()),
            strength: only(self.strength.as_slice()),
            capacity: only(self.capacity.as_slice()),
        }
    }
}
