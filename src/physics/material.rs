//! A material's constants, and a table of typical ones. docs/units.md names their sources.

use super::units::unit;
use crate::error::{self, Result};
use crate::table::{Table, Value};

/// The constants of an isotropic material, in one consistent system of units. A problem says which it needs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Young's modulus.
    pub young: Option<f64>,
    /// Poisson's ratio.
    pub poisson: Option<f64>,
    /// The mass per volume.
    pub density: Option<f64>,
    /// The von Mises stress at which it fails.
    pub strength: Option<f64>,
    /// The strain per kelvin.
    pub expansion: Option<f64>,
    /// The thermal conductivity.
    pub conductivity: Option<f64>,
    /// The specific heat, per mass.
    pub capacity: Option<f64>,
}

/// The constants by their names in scripts.
pub const KEYS: [&str; 7] = ["young", "poisson", "density", "strength", "expansion", "conductivity", "capacity"];

/// The units of the table's columns. The expansion is in millionths.
const UNITS: [&str; 7] = ["GPa", "1", "kg/m^3", "MPa", "um/(m K)", "W/(m K)", "J/(kg K)"];

const TYPICAL: [(&str, &str, [f64; 7]); 25] = [
    ("steel", "S235", [210.0, 0.3, 7850.0, 235.0, 12.0, 50.0, 500.0]),
    ("steel_s355", "S355", [210.0, 0.3, 7850.0, 355.0, 12.0, 50.0, 500.0]),
    ("steel_4140", "42CrMo4, quenched and tempered", [205.0, 0.29, 7850.0, 650.0, 12.0, 37.5, 475.0]),
    ("stainless_304", "annealed", [193.0, 0.27, 7900.0, 215.0, 17.2, 16.2, 500.0]),
    ("stainless_316", "316L, annealed", [195.0, 0.3, 8000.0, 170.0, 17.0, 15.5, 490.0]),
    ("cast_iron", "EN-GJL-250, tensile strength", [115.0, 0.26, 7200.0, 250.0, 10.0, 48.0, 460.0]),
    ("ductile_iron", "EN-GJS-500-7", [170.0, 0.3, 7200.0, 320.0, 11.0, 35.0, 515.0]),
    ("aluminium", "6061-T6", [68.9, 0.33, 2700.0, 276.0, 23.6, 167.0, 896.0]),
    ("aluminium_7075", "7075-T6", [71.7, 0.33, 2810.0, 503.0, 23.6, 130.0, 960.0]),
    ("aluminium_alsi10mg", "printed, as built", [68.5, 0.335, 2670.0, 160.0, 21.0, 125.0, 913.0]),
    ("titanium", "Ti-6Al-4V", [114.0, 0.33, 4430.0, 910.0, 8.6, 6.7, 553.0]),
    ("copper", "pure, annealed", [119.0, 0.343, 8960.0, 33.3, 16.5, 398.0, 385.0]),
    ("brass", "C360, half hard", [105.0, 0.335, 8500.0, 200.0, 20.0, 120.0, 385.0]),
    ("magnesium", "structural alloy", [44.0, 0.35, 1810.0, 130.0, 26.0, 95.0, 1050.0]),
    ("pla", "solid", [3.64, 0.36, 1240.0, 45.0, 75.0, 0.13, 1800.0]),
    ("petg", "solid", [2.1, 0.405, 1270.0, 50.0, 70.0, 0.2, 1300.0]),
    ("abs", "solid", [2.3, 0.37, 1060.0, 44.1, 93.0, 0.158, 1400.0]),
    ("asa", "solid", [2.25, 0.375, 1070.0, 47.5, 90.0, 0.175, 1400.0]),
    ("nylon", "PA6, dry", [2.93, 0.39, 1150.0, 75.5, 82.0, 0.262, 1670.0]),
    ("polycarbonate", "moulded", [2.2, 0.37, 1200.0, 60.0, 68.0, 0.2, 1250.0]),
    ("polypropylene", "moulded", [1.47, 0.44, 916.0, 32.8, 123.0, 0.249, 1920.0]),
    ("peek", "unfilled", [3.88, 0.4, 1340.0, 98.9, 52.9, 0.299, 1410.0]),
    ("acrylic", "PMMA", [2.93, 0.375, 1170.0, 64.6, 70.7, 0.199, 1490.0]),
    ("pom", "homopolymer", [2.7, 0.35, 1410.0, 67.0, 120.0, 0.31, 1500.0]),
    ("glass", "soda-lime, tensile strength", [72.0, 0.22, 2520.0, 30.0, 9.0, 1.0, 815.0]),
];

impl Material {
    /// From values in the order of [`KEYS`].
    pub(crate) fn of(values: [Option<f64>; 7]) -> Self {
        let [young, poisson, density, strength, expansion, conductivity, capacity] = values;
        Self { young, poisson, density, strength, expansion, conductivity, capacity }
    }

    pub(crate) fn values(&self) -> [Option<f64>; 7] {
        [self.young, self.poisson, self.density, self.strength, self.expansion, self.conductivity, self.capacity]
    }

    /// Typical values of a common material, for a model whose unit is `length`, such as `"mm"`. They are no design values.
    pub fn named(name: &str, length: &str) -> Result<Self> {
        let plain = name.trim().to_lowercase().replace([' ', '-'], "_").replace("aluminum", "aluminium");
        let Some((_, _, typical)) = TYPICAL.iter().find(|own| own.0 == plain) else {
            return Err(error::unknown("material", name, TYPICAL.iter().map(|own| own.0)));
        };
        let mut values = [None; 7];
        for (k, value) in values.iter_mut().enumerate() {
            *value = Some(typical[k] * unit(UNITS[k], length)?);
        }
        Ok(Self::of(values))
    }

    /// All those, with their `name` and `grade`.
    pub fn table(length: &str) -> Result<Table> {
        let mut table = Table::new(["name", "grade"].into_iter().chain(KEYS))?;
        for (name, grade, _) in TYPICAL {
            let values = Self::named(name, length)?.values().into_iter().flatten().map(Value::Real);
            table.push([name.into(), grade.into()].into_iter().chain(values).collect())?;
        }
        Ok(table)
    }

    pub(super) fn all(length: &str) -> impl Iterator<Item = Self> {
        TYPICAL.iter().filter_map(move |own| Self::named(own.0, length).ok())
    }

    /// Refuses a value that no material has. The law checks the elastic ones.
    pub(crate) fn checked(self) -> Result<Self> {
        for (what, value) in [
            ("the density", self.density),
            ("the strength", self.strength),
            ("the conductivity", self.conductivity),
            ("the capacity", self.capacity),
        ] {
            value.map(|value| error::positive(what, value)).transpose()?;
        }
        self.expansion.map(|value| error::finite("the expansion", value)).transpose()?;
        Ok(self)
    }
}
