//! Materials and units.

use crate::error::{Error, Result};
use crate::physics::{self, MATERIAL_KEYS, Material, Substance};
use crate::script::call::Call;
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::values::{Direction, map};
use crate::table::Table;
use rhai::{Dynamic, Map};

/// The keys of a material. Each problem takes them all, and says which it misses.
pub const MATERIAL: &[OptionHelp] = &[
    ("young", "", "Young's modulus, or `[E1, E2, E3]`. Any one value of a material may be a closure `|p| ...`."),
    ("poisson", "", "Poisson's ratio, above -1 and below 0.5, or `[ν12, ν13, ν23]`."),
    ("shear", "", "`[G12, G13, G23]`, which an orthotropic material needs."),
    ("axes", "", "`[first, second]`: the directions 1 and 2 of an orthotropic material. By default, x and y."),
    (
        "density",
        "",
        "The mass per volume, for `gravity`, `spin`, `mass`, `modes` and `transient`. With mm and N it is in tonnes per mm³.",
    ),
    ("strength", "", "The von Mises stress at which it fails, for `safety_factor`."),
    ("expansion", "", "The strain per kelvin, for `thermal_strain`, or one along each axis."),
    ("conductivity", "", "The thermal conductivity, for `heat`, or one along each axis."),
    ("capacity", "", "The specific heat, per mass, for `transient`."),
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

/// The material that argument `i` gives. It is empty if that is left out.
pub fn given(call: &Call<'_>, i: usize) -> Result<Substance> {
    let options = call.options(i)?;
    let single = |key: &str| options.map.get(key).map(|value| call.field_of(value, options.place(key))).transpose();
    let list = |key: &str| match options.map.get(key).filter(|value| value.is_array()) {
        Some(_) => {
            let values: [Dynamic; 3] = options.required(key)?;
            values.iter().map(|value| call.field_of(value, options.place(key))).collect()
        }
        None => single(key).map(Vec::from_iter),
    };
    let axes: Option<Vec<Direction>> = options.get("axes")?;
    Ok(Substance {
        young: list("young")?,
        poisson: list("poisson")?,
        shear: list("shear")?,
        conductivity: list("conductivity")?,
        expansion: list("expansion")?,
        density: single("density")?,
        strength: single("strength")?,
        capacity: single("capacity")?,
        axes: match axes.as_deref() {
            None => None,
            Some([first, second]) => Some([first.0, second.0]),
            Some(others) => {
                let what = format!("{} takes two directions, but has {}", options.place("axes"), others.len());
                return Err(Error::input(what).with_help("the third lies across both, as in `[[1, 1, 0], [-1, 1, 0]]`"));
            }
        },
    })
}
