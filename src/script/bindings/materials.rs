//! Materials and units.

use crate::error::Result;
use crate::physics::{self, MATERIAL_KEYS, Material};
use crate::script::call::Call;
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::values::map;
use crate::table::Table;
use rhai::Map;

/// The keys of a material. Each problem takes them all, and says which it misses.
pub const MATERIAL: &[OptionHelp] = &[
    ("young", "", "Young's modulus."),
    ("poisson", "", "Poisson's ratio, above -1 and below 0.5."),
    ("density", "", "The mass per volume, for `gravity`, `spin` and `mass`. With mm and N it is in tonnes per mm³."),
    ("strength", "", "The von Mises stress at which it fails, for `safety_factor`."),
    ("expansion", "", "The strain per kelvin."),
    ("conductivity", "", "The thermal conductivity, for `heat`."),
    ("capacity", "", "The specific heat, per mass."),
];

bindings!(
    #[signature = "material(name, length?) -> map"]
    /// Typical values of a common metal or plastic, for a model whose unit is `length`, by default "mm". They are no
    /// design values; add a map to change some.
    #[example = r#"let printed = material("petg") + #{ strength: 30 };"#]
    #[example = r#"assert_near(material("steel", "m").young, 210e9, 1e-12);"#]
    fn material(call: &Call<'_>) -> Result<Map> {
        let material = Material::named(&call.get::<String>(0)?, &length(call, 1)?)?;
        Ok(map(MATERIAL_KEYS.into_iter().zip(material.values()).filter_map(|(key, value)| Some((key, value?)))))
    }

    #[signature = "materials(length?) -> table"]
    /// All that `material` knows.
    #[example = "print(materials());"]
    fn materials(call: &Call<'_>) -> Result<Table> {
        Material::table(&length(call, 0)?)
    }

    #[signature = "unit(text, length?) -> number"]
    /// The size of a unit such as "GPa", "kg/m^3", "W/(m^2 K)", "lbf" or "rpm", in the consistent system of N, s, K and
    /// the model's unit `length`, by default "mm". Multiply by it to state a value, and divide by it to read a result.
    #[example = r#"assert_near(20 * unit("W"), 20000, 1e-12);"#]
    fn unit(call: &Call<'_>) -> Result<f64> {
        physics::unit(&call.get::<String>(0)?, &length(call, 1)?)
    }
);

fn length(call: &Call<'_>, i: usize) -> Result<String> {
    Ok(call.optional(i)?.unwrap_or("mm".into()))
}

/// The material that argument `i` gives.
pub fn given(call: &Call<'_>, i: usize) -> Result<Material> {
    let options = call.options(i)?;
    let mut values = [None; MATERIAL_KEYS.len()];
    for (value, key) in values.iter_mut().zip(MATERIAL_KEYS) {
        *value = options.get(key)?;
    }
    Ok(Material::of(values))
}
