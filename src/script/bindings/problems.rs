//! Problems and their conditions.
//!
//! A condition on a surface ends in `located`, so that a wrong selector fails where it is given, not in the solve.

use crate::analysis::Problem;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::physics::Gaussian;
use crate::script::call::Call;
use crate::script::catalogue::bindings;

pub const INTRODUCTION: &str = "A problem is a body, a material and conditions. The body is a model or a pmc. A load, \
    prescribed value or source may be a closure `|p| ...` of the point.";

bindings!(
    #[signature = "elasticity(body, material) -> problem"]
    /// Linear isotropic elasticity.
    #[example = "print(elasticity(cube, #{ young: 210e3, poisson: 0.3 }));"]
    #[option("young", "", "Young's modulus.")]
    #[option("poisson", "", "Poisson's ratio, above -1 and below 0.5.")]
    #[option("strength", "", "The von Mises stress at which it fails, for `safety_factor`.")]
    fn elasticity(call: &Call<'_>) -> Result<Problem> {
        let material = call.options(1)?;
        let body: Pmc = call.get(0)?;
        let problem = Problem::elasticity(body, material.required("young")?, material.required("poisson")?)?;
        match material.get("strength")? {
            Some(strength) => problem.with_strength(strength),
            None => Ok(problem),
        }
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

    #[signature = "problem.traction(surface, vector) -> problem"]
    /// A force per area.
    #[example = r#"let bent = held.traction(side("zmax"), |p| [0, 0, p.x - 0.5]);"#]
    fn traction(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let traction = call.field::<Vec3>(1)?;
        this(call)?.traction(&surface, traction)?.located(call.progress())
    }

    #[signature = "problem.force(surface, total) -> problem"]
    /// A total force, spread evenly over a surface.
    #[example = r#"let pulled = held.force(side("zmax"), [0, 0, 100]);"#]
    fn force(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let total: Vec3 = call.get(1)?;
        this(call)?.force(&surface, total)?.located(call.progress())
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

    #[signature = "heat(body, material) -> problem"]
    /// Steady heat conduction. A surface with no condition is insulated.
    #[example = "print(heat(cube, #{ conductivity: 50 }));"]
    #[option("conductivity", "", "The thermal conductivity.")]
    fn heat(call: &Call<'_>) -> Result<Problem> {
        let body: Pmc = call.get(0)?;
        let material = call.options(1)?;
        Problem::heat(body, material.required("conductivity")?)
    }

    #[signature = "problem.temperature(surface, value) -> problem"]
    /// Prescribes the temperature of a surface.
    #[example = r#"let between = cooled.temperature(side("zmax"), 100);"#]
    fn temperature(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let temperature = call.field::<f64>(1)?;
        this(call)?.temperature(&surface, temperature)?.located(call.progress())
    }

    #[signature = "problem.flux(surface, inward) -> problem"]
    /// The heat that enters through a surface, per area.
    #[example = r#"let lit = cooled.flux(side("zmax"), 5);"#]
    fn flux(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let inward = call.field::<f64>(1)?;
        this(call)?.flux(&surface, inward)?.located(call.progress())
    }

    #[signature = "problem.convection(surface, h, ambient) -> problem"]
    /// Lets h × (ambient − T) enter through a surface, per area.
    #[example = r#"let in_air = cooled.convection(side("zmax"), 10, 20);"#]
    fn convection(call: &Call<'_>) -> Result<Problem> {
        let surface = call.get(0)?;
        let h = call.field::<f64>(1)?;
        let ambient = call.field::<f64>(2)?;
        this(call)?.convection(&surface, h, ambient)?.located(call.progress())
    }

    #[signature = "problem.source(per_volume) -> problem"]
    /// The heat that is made per volume: a number, a closure or a `gaussian`.
    #[example = "let glowing = cooled.source(|p| p.z * p.z);"]
    fn source(call: &Call<'_>) -> Result<Problem> {
        match call.get::<Gaussian>(0) {
            Ok(spot) => this(call)?.gaussian_source(spot),
            Err(_) => this(call)?.source(call.field::<f64>(0)?),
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
