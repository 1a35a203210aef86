//! Whether a material's constants can belong to one system of units.

use super::material::Material;
use crate::text::number;
use std::ops::RangeInclusive;

/// The usual systems, each as its length in metres and its force in newtons: mm and N, m and N, inch and lbf.
///
/// The third number is the least density in SI. A plastic in kg/mm³ would pass for a very light foam in inches.
const SYSTEMS: [[f64; 3]; 3] = [[1e-3, 1.0, 8.0], [1.0, 1.0, 8.0], [0.0254, 4.448, 30.0]];

/// In these, a usual slip looks like some odd material. So there the values must be near those of a known one.
const RARE_LENGTHS: [&str; 4] = ["cm", "in", "ft", "um"];
const NEAR: f64 = 0.15;

/// In SI: from a gel to diamond, up to osmium, and from lead to water.
const YOUNG: RangeInclusive<f64> = 1e2..=1.3e12;
const DENSEST: f64 = 23e3;
const CAPACITY: RangeInclusive<f64> = 80.0..=6e3;
const CONDUCTIVITY: RangeInclusive<f64> = 0.005..=3e3;

/// Sound is no faster in anything than the first, nor than the second in a foam, and no slower than the third in a metal.
const SPEEDS: [f64; 3] = [2e4, 2e3, 300.0];
const FOAM: f64 = 120.0;
const METAL: f64 = 2500.0;

/// Nothing softer than this, in Pa, is larger than so many metres.
const SOFT: [f64; 2] = [1e6, 10.0];

/// The strain at which a solid fails. A rubber, known by its Poisson's ratio, can take the third.
const STRAIN_AT_FAILURE: [f64; 3] = [1e-5, 0.25, 10.0];
const RUBBER: f64 = 0.45;

impl Material {
    pub(crate) fn is_rubber(&self) -> bool {
        self.poisson >= Some(RUBBER)
    }

    /// Whether it could exist in a system, on a body of that `size`.
    fn exists_in(&self, [metres, newtons, lightest]: [f64; 3], density: f64, size: f64) -> bool {
        let density = density * newtons / metres.powi(4);
        let is_within = |value: Option<f64>, factor: f64, range: RangeInclusive<f64>| {
            value.is_none_or(|value| range.contains(&(value * factor)))
        };
        let is_elastic = self.young.map(|young| young * newtons / (metres * metres)).is_none_or(|young| {
            let speed = (young / density).sqrt();
            let fastest = if density < FOAM { SPEEDS[1] } else { SPEEDS[0] };
            let is_too_soft = (density > METAL && speed < SPEEDS[2]) || (young < SOFT[0] && size * metres > SOFT[1]);
            YOUNG.contains(&young) && speed <= fastest && !is_too_soft
        });
        is_elastic
            && (lightest..=DENSEST).contains(&density)
            && is_within(self.capacity, metres * metres, CAPACITY)
            && is_within(self.conductivity, newtons, CONDUCTIVITY)
    }

    fn is_near(&self, known: &Self) -> bool {
        let pairs = [[self.young, known.young], [self.density, known.density], [self.capacity, known.capacity]];
        pairs.into_iter().all(|[own, known]| own.zip(known).is_none_or(|(own, known)| (own / known - 1.0).abs() < NEAR))
    }

    /// The warnings that its values, on a body of that `size`, belong to no one system.
    pub(crate) fn doubts(&self, size: f64) -> Vec<String> {
        // A study without dimensions sets some constant to 1.
        if [self.young, self.density, self.capacity].contains(&Some(1.0)) {
            return Vec::new();
        }
        let mut doubts = Vec::new();
        if let Some((young, strength)) = self.young.zip(self.strength) {
            let most = STRAIN_AT_FAILURE[if self.is_rubber() { 2 } else { 1 }];
            if !(STRAIN_AT_FAILURE[0]..=most).contains(&(strength / young)) {
                doubts.push(format!(
                    "young {} and strength {} cannot be in one unit, since nothing fails at a strain of {}; \
                     in mm both are in MPa, and `unit(\"GPa\")` converts",
                    number(young),
                    number(strength),
                    crate::text::digits(strength / young, 2)
                ));
            }
        }
        if let Some(density) = self.density {
            let is_usual = SYSTEMS.into_iter().any(|system| self.exists_in(system, density, size));
            if !is_usual && !RARE_LENGTHS.into_iter().flat_map(Self::all).any(|known| self.is_near(&known)) {
                let others = [("young", self.young), ("capacity", self.capacity), ("conductivity", self.conductivity)];
                let others =
                    others.into_iter().filter_map(|(name, value)| Some(format!(" and {name} {}", number(value?))));
                doubts.push(format!(
                    "density {}{} belong to no one system of units; with mm, N and MPa a density is in tonnes per mm³, \
                     7.85e-9 for steel, and `unit(\"kg/m^3\")` converts",
                    number(density),
                    others.collect::<String>()
                ));
            }
        }
        doubts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_typical_material_is_plausible_in_every_length_and_none_with_a_slip() {
        for (length, size) in [("mm", 100.0), ("m", 0.1), ("cm", 10.0), ("in", 4.0), ("um", 1e3)] {
            assert!(Material::all(length).all(|material| material.doubts(size).is_empty()), "{length}");
        }
        for material in Material::all("mm") {
            for (young, density) in [(1.0, 1e3), (1.0, 1e9), (1.0, 1e12), (1e6, 1.0)] {
                let young = material.young.map(|value| value * young);
                let density = material.density.map(|value| value * density);
                let slip = Material { young, density, ..Material::default() };
                assert!(!slip.doubts(100.0).is_empty(), "{slip:?}");
            }
        }
    }
}
