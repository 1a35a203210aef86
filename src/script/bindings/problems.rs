//! Problems and their conditions.
//!
//! A condition on a surface ends in `located`, so that a wrong selector fails where it is given, not in the solve.

use super::materials::{self, MATERIAL};
use crate::analysis::Problem;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::physics::{Gaussian, Temperatures};
use crate::results::Solution;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{FromScript, mismatch, type_name};
use rhai::Dynamic;

pub const INTRODUCTION: &str = "A problem is a body, a material and conditions. The body is a model or a pmc. A load, \
    prescribed value or source may be a closure `|p| ...` of the point. For `transient` heat it may be `|p, t| ...`.";

bindings!(
    #[signature = "elasticity(body, material?) -> problem"]
    /// Linear elasticity. The material needs `young` and `poisson`. It may be left out if each named part gets its own.
    #[example = "print(elasticity(cube, #{ young: 210e3, poisson: 0.3 }));"]
    #[options(MATERIAL)]
    fn elasticity(call: &Call<'_>) -> Result<Problem> {
        let material = materials::given(call, 1)?;
        Problem::elasticity_of(call.get::<Pmc>(0)?, material)
    }

    #[signature = "problem.mass -> number"]
    /// The density times the volume, summed over the materials, and the point masses.
    #[example = r#"assert_near(elasticity(cube, material("steel", "m")).mass, 7850, 1e-12);"#]
    fn mass(call: &Call<'_>) -> Result<f64> {
        this(call)?.mass(call.progress())
    }

    #[signature = "problem.fix(surface, axes?) -> problem"]
    /// Holds a surface, or only the named components. On the same component, a later support overrides an earlier one.
    #[example = r#"let on_rollers = held.fix(side("xmin"), "x");"#]
    fn fix(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        this(call)?.fix(&surface, &axes(call, 1)?)?.located(call.progress())
    }

    #[signature = "problem.displace(surface, vector, axes?) -> problem"]
    /// Prescribes the displacement of a surface, or only the named components of it.
    #[example = r#"let squeezed = held.displace(side("zmax"), [0, 0, -0.01], "z");"#]
    fn displace(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let displacement = call.field::<Vec3>(1)?;
        this(call)?.displace(&surface, displacement, &axes(call, 2)?)?.located(call.progress())
    }

    #[signature = "problem.slide(surface) -> problem"]
    /// Holds a surface along its normal alone: a plane of symmetry at any angle, a roller, or a pin in a bore. The
    /// normal is that of the design's face, not of its facets. It holds both ways, and knows no lifting off.
    #[example = r#"let half = held.slide(side("xmin"));"#]
    fn slide(call: &Call<'_>) -> Result<Problem> {
        this(call)?.slide(&call.get(0)?)?.located(call.progress())
    }

    #[signature = "problem.spring(surface, stiffness_per_area, axes?) -> problem"]
    /// A bed of springs, along all axes, the named ones, or the "normal".
    #[example = r#"let padded = held.spring(side("xmax"), 50, "x");"#]
    fn spring(call: &Call<'_>) -> Result<Problem> {
        this(call)?.spring(&call.get(0)?, call.get(1)?, &axes(call, 2)?)?.located(call.progress())
    }

    #[signature = "problem.inertia_relief() -> problem"]
    /// Balances the loads on a free body by its inertia. Displacements are relative to the body's mean rigid motion.
    #[example = r#"let rocket = elasticity(cube, material("steel")).force(side("zmin"), [0, 0, 1]).inertia_relief();"#]
    fn inertia_relief(call: &Call<'_>) -> Result<Problem> {
        this(call)?.inertia_relief()
    }

    #[signature = "problem.traction(surface, vector) -> problem"]
    /// A force per area.
    #[example = r#"let bent = held.traction(side("zmax"), |p| [0, 0, p.x - 0.5]);"#]
    fn traction(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let traction = call.field::<Vec3>(1)?;
        this(call)?.traction(&surface, traction)?.located(call.progress())
    }

    #[signature = "problem.force(surface, total, options?) -> problem"]
    /// A total force, spread evenly over a surface.
    #[example = r#"let pulled = held.force(side("zmax"), [0, 0, 100]);"#]
    #[example = r#"let levered = held.force(side("zmax"), [0, 0, 100], #{ at: [3, 0.5, 1] });"#]
    #[option("at", "", "A point on the force's line. The surface gets its moment too, and is not stiffened.")]
    fn force(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let total: Vec3 = call.get(1)?;
        let loaded = match call.options(2)?.get::<Vec3>("at")? {
            Some(at) => this(call)?.force_at(&surface, total, at),
            None => this(call)?.force(&surface, total),
        };
        loaded?.located(call.progress())
    }

    #[signature = "problem.torque(surface, moment) -> problem"]
    /// A moment, spread as a traction that grows with the distance from the surface's centroid.
    #[example = r#"let twisted = held.torque(side("zmax"), [0, 0, 10]);"#]
    fn torque(call: &Call<'_>) -> Result<Problem> {
        this(call)?.torque(&call.get(0)?, call.get::<Vec3>(1)?)?.located(call.progress())
    }

    #[signature = "problem.bearing(bore, total) -> problem"]
    /// The force of a pin on its bore, or on several parallel ones: a pressure that follows the cosine, on the half that
    /// is pushed. A lesser part along the axis is spread evenly over that half.
    #[example = "let eye = cube - cylinder([0.5, 0.5, -1], [0.5, 0.5, 2], 0.2);"]
    #[example = r#"print(elasticity(eye, material("steel")).bearing(bores(0.4), [10, 0, 0]));"#]
    fn bearing(call: &Call<'_>) -> Result<Problem> {
        this(call)?.bearing(&call.get(0)?, call.get::<Vec3>(1)?)?.located(call.progress())
    }

    #[signature = "problem.pressure(surface, pressure) -> problem"]
    /// A pressure. A positive one pushes into the body, however its faces are oriented.
    #[example = r#"let pressed = held.pressure(side("xmax"), |p| 1 - p.z);"#]
    fn pressure(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let pressure = call.field::<f64>(1)?;
        this(call)?.pressure(&surface, pressure)?.located(call.progress())
    }

    #[signature = "problem.body_force(vector) -> problem"]
    /// A force per volume, such as density times gravity.
    #[example = "let heavy = held.body_force([0, 0, -9.81 * 7850]);"]
    fn body_force(call: &Call<'_>) -> Result<Problem> {
        this(call)?.body_force(call.field::<Vec3>(0)?)
    }

    #[signature = "problem.gravity(vector) -> problem"]
    /// The body's weight under an acceleration of gravity: 9810 in mm, 9.81 in m.
    #[example = r#"print(elasticity(cube, material("steel")).gravity([0, 0, -9810]));"#]
    fn gravity(call: &Call<'_>) -> Result<Problem> {
        this(call)?.gravity(call.get::<Vec3>(0)?)
    }

    #[signature = "problem.spin(point, radians_a_second) -> problem"]
    /// The centrifugal force of a steady spin about the axis through a point. The vector lies along that axis.
    #[example = r#"print(elasticity(cube, material("steel")).spin([0, 0, 0], [0, 0, 3000 * unit("rpm")]));"#]
    fn spin(call: &Call<'_>) -> Result<Problem> {
        this(call)?.spin(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?)
    }

    #[signature = "problem.point_mass(surface, mass, options?) -> problem"]
    /// A mass that follows the rigid motion that fits a surface best, and does not stiffen it. It counts in `modes`, and
    /// has weight under `gravity` and `spin`. With mm and N it is in tonnes.
    #[example = r#"let with_motor = held.point_mass(side("zmax"), 2 * unit("kg"), #{ at: [0.5, 0.5, 1.5] });"#]
    #[option("at", "", "Its centre. By default, the surface's centroid.")]
    fn point_mass(call: &Call<'_>) -> Result<Problem> {
        this(call)?.point_mass(&call.get(0)?, call.get(1)?, call.options(2)?.get("at")?)?.located(call.progress())
    }

    #[signature = "problem.thermal_strain(temperature, reference?) -> problem"]
    /// Strains the body by its `expansion` times the change from `reference`, by default 0. The temperature is a number,
    /// a closure, or a solution of heat on any grid. A later call overrides an earlier one.
    #[example = r#"let clamped = elasticity(cube, material("steel")).fix(side("zmin"));"#]
    #[example = "print(clamped.thermal_strain(warm).solve(#{ cells: 2 }).max_displacement);"]
    fn thermal_strain(call: &Call<'_>) -> Result<Problem> {
        this(call)?.thermal_strain(
            temperatures(call, &call.get(0)?, "`temperature` of `thermal_strain`")?,
            call.optional(1)?.unwrap_or(0.0),
        )
    }

    #[signature = "heat(body, material?) -> problem"]
    /// Heat conduction. The material needs `conductivity`. A surface with no condition is insulated.
    #[example = "print(heat(cube, #{ conductivity: 50 }));"]
    #[inherit(MATERIAL)]
    fn heat(call: &Call<'_>) -> Result<Problem> {
        let body: Pmc = call.get(0)?;
        Problem::heat_of(body, materials::given(call, 1)?)
    }

    #[signature = "problem.temperature(surface, value) -> problem"]
    /// Prescribes the temperature of a surface.
    #[example = r#"let between = cooled.temperature(side("zmax"), 100);"#]
    fn temperature(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let temperature = call.field_in_time(1)?;
        this(call)?.temperature(&surface, temperature)?.located(call.progress())
    }

    #[signature = "problem.flux(surface, inward) -> problem"]
    /// The heat that enters through a surface, per area.
    #[example = r#"let lit = cooled.flux(side("zmax"), 5);"#]
    fn flux(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let inward = call.field_in_time(1)?;
        this(call)?.flux(&surface, inward)?.located(call.progress())
    }

    #[signature = "problem.power(surface, total) -> problem"]
    /// The heat that enters through a surface in all, spread evenly. With mm it is in mW. For `transient` it may be a
    /// closure `|t| ...` of the time.
    #[example = r#"let chip = cooled.power(side("zmax") & in_sphere([0.5, 0.5, 1], 0.2), 3 * unit("W"));"#]
    fn power(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        if !call.raw(1).is_some_and(Dynamic::is_fnptr) {
            return this(call)?.power(&surface, call.get(1)?)?.located(call.progress());
        }
        let closure = call.closure(1)?;
        let takes_point = closure.parameters(call.context) == Some(2);
        let total = move |time: f64| {
            let total = if takes_point {
                closure.call_with(((), time), f64::from_script)
            } else {
                closure.call(time.into(), f64::from_script)
            };
            total.map_err(|error| error.within("`total` of `power`, which depends on the time alone"))
        };
        this(call)?.power_in_time(&surface, total)?.located(call.progress())
    }

    #[signature = "problem.convection(surface, h, ambient) -> problem"]
    /// Lets h × (ambient − T) enter through a surface, per area.
    #[example = r#"let in_air = cooled.convection(side("zmax"), 10, 20);"#]
    fn convection(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let h = call.field_in_time(1)?;
        let ambient = call.field_in_time(2)?;
        this(call)?.convection(&surface, h, ambient)?.located(call.progress())
    }

    #[signature = "problem.radiation(surface, options) -> problem"]
    /// Lets emissivity × sigma × (ambient⁴ − T⁴) enter through a surface, per area. All temperatures are then absolute.
    /// It adds to convection there. No surface sees another.
    #[example = r#"let glowing = cooled.radiation(side("zmax"), #{ emissivity: 0.9, ambient: 293, sigma: 5.67e-8 });"#]
    #[option("emissivity", "", "Above 0, and up to 1.")]
    #[option("ambient", "", "The temperature of the surroundings, in kelvin.")]
    #[option("sigma", "", "Stefan and Boltzmann's constant: 5.67e-8 with m, and 5.67e-11 with mm.")]
    fn radiation(call: &Call<'_>) -> Result<Problem> {
        let given = call.options(1)?;
        let field = |key: &str| call.field_in_time_of(&given.required(key)?, given.place(key));
        let sigma = given
            .required("sigma")
            .map_err(|error| error.with_help("it is 5.67e-8 with metres, and 5.67e-11 with millimetres"))?;
        this(call)?.radiation(&call.get(0)?, field("emissivity")?, field("ambient")?, sigma)?.located(call.progress())
    }

    #[signature = "problem.source(per_volume) -> problem"]
    /// The heat that is made per volume: a number, a closure or a `gaussian`.
    #[example = "let glowing = cooled.source(|p| p.z * p.z);"]
    fn source(call: &Call<'_>) -> Result<Problem> {
        match call.get::<Gaussian>(0) {
            Ok(spot) => this(call)?.gaussian_source(spot),
            Err(_) => this(call)?.source(call.field_in_time(0)?),
        }
    }

    #[signature = "gaussian(centre, sigma, power) -> gaussian"]
    /// A source with a normal distribution. `power` is its integral over all space. However narrow, it delivers all
    /// that falls into the body.
    #[example = "assert_near(cooled.source(gaussian([0.5, 0.5, 1], 0.001, 2)).solve(#{ cells: [2, 2, 2] }).load, \
        1, 1e-6);"]
    fn gaussian(call: &Call<'_>) -> Result<Gaussian> {
        Gaussian::new(call.get::<Vec3>(0)?, call.get(1)?, call.get(2)?)
    }
);

fn this(call: &Call<'_>) -> Result<Problem> {
    call.this()
}

/// The components that argument `i` names; all three if it is left out.
fn axes(call: &Call<'_>, i: usize) -> Result<String> {
    Ok(call.optional(i)?.unwrap_or("xyz".into()))
}

/// A number, a closure of the point, or a solution of heat. Messages know it as `place`.
pub fn temperatures(call: &Call<'_>, value: &Dynamic, place: &str) -> Result<Temperatures> {
    match type_name(value) {
        "solution" => Solution::from_script(value)?.temperatures(call.progress()).map_err(|error| error.within(place)),
        "number" | "closure" => call.field_of::<f64>(value, place.into()).map(Temperatures::from),
        _ => Err(mismatch("a number, a closure or a solution of heat", value)
            .within(place)
            .with_help("a problem gives a solution with `solve()`, and a history with `at(time)`")),
    }
}
