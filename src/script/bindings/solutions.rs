//! What can be asked of a solution.

use super::pictures::{COLOURING, FRAMING, VOLUME, draw_or_write};
use crate::cells::Grid;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Physics, Stress};
use crate::results::{Linearised, Part, Section, Solution};
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{Direction, IntoScript, map};
use crate::table::Table;
use rhai::{Dynamic, Map};

pub const INTRODUCTION: &str = "The results of a solve. A point must be in the body, or within a tenth of a cell of \
    it. On a joint, the name of a `part` says which side is meant.";

bindings!(
    #[signature = "solution.accuracy -> #{ energy, displacement, stress }"]
    /// The estimated relative errors of the energy, the greatest displacement and the peak stress. For heat they are
    /// `energy` and `temperature`, the second as a share of the temperatures' range. On a given grid they are computed
    /// when first asked for.
    #[example = "print(result.accuracy.stress);"]
    fn accuracy(call: &Call<'_>) -> Result<Map> {
        let errors = this(call)?.accuracy(call.progress())?;
        let all = [
            ("energy", Some(errors.energy)),
            ("displacement", errors.displacement),
            ("stress", errors.stress),
            ("temperature", errors.temperature),
        ];
        Ok(map(all.into_iter().filter_map(|(name, error)| Some((name, error?)))))
    }

    #[signature = "solution.peak_stress -> number"]
    /// The greatest von Mises stress that converges. Within a radius of a singular place, such as a sharp inner edge or
    /// the edge of a support, the stress counts as its mean over that radius.
    #[example = "assert(result.peak_stress <= result.max_von_mises);"]
    fn peak_stress(call: &Call<'_>) -> Result<f64> {
        this(call)?.peak_stress(call.progress())
    }

    #[signature = "solution.peak_at -> vec"]
    /// Where the peak stress is.
    #[example = "print(result.peak_at);"]
    fn peak_at(call: &Call<'_>) -> Result<Vec3> {
        this(call)?.peak_at(call.progress())
    }

    #[signature = "solution.hot_spots -> table"]
    /// Up to ten places where the stress is higher than all around, the highest first: `x`, `y`, `z`, `von_mises`, its
    /// relative `error`, and the `kind`. That is "smooth", or what is singular there: "corner", "support", "load",
    /// "joint" or "flaw".
    #[example = "print(result.hot_spots);"]
    fn hot_spots(call: &Call<'_>) -> Result<Table> {
        this(call)?.hot_spot_table(call.progress())
    }

    #[signature = "solution.safety_factor -> number"]
    /// The material's `strength` over the peak stress. Where strengths differ, it is the least such ratio.
    #[example = r#"let post = elasticity(cube, #{ young: 1e4, poisson: 0, strength: 6 }).fix(side("zmin"));"#]
    #[example = r#"assert_near(post.pressure(side("zmax"), 2).solve(#{ cells: 2 }).safety_factor, 3, 1e-6);"#]
    fn safety_factor(call: &Call<'_>) -> Result<f64> {
        this(call)?.safety_factor(call.progress())
    }

    #[signature = "solution.flaw_effects -> table"]
    /// One row for each flawed place, those that matter most first: `x`, `y`, `z`, its `size`, and its `effect`, the share
    /// of the energy that the doubt there could change.
    #[example = "assert(result.flaw_effects.len == 0);"]
    fn flaw_effects(call: &Call<'_>) -> Result<Table> {
        this(call)?.flaw_effect_table(call.progress())
    }

    #[signature = "solution.warnings -> array"]
    /// The warnings that hold for this solution, as strings.
    #[example = "assert(result.warnings.is_empty());"]
    fn warnings(call: &Call<'_>) -> Result<Vec<String>> {
        this(call)?.warnings(call.progress())
    }

    #[signature = "solution.refinement -> table"]
    /// One row for each grid that refinement has solved on, with its `dofs`, and the results with their errors. It is empty
    /// after one solve on a given grid.
    #[example = r#"print(held.force(side("zmax"), [1, 0, 0]).solve(#{ accuracy: 0.2 }).refinement);"#]
    fn refinement(call: &Call<'_>) -> Result<Table> {
        Ok(this(call)?.refinement().clone())
    }

    #[signature = "solution.energy -> number"]
    /// ½ a(u, u) over the body: the strain energy, or its counterpart for heat.
    #[example = "assert_near(warm.energy, 0.5, 1e-6);"]
    fn energy(call: &Call<'_>) -> Result<f64> {
        Ok(this(call)?.energy())
    }

    #[signature = "solution.dofs -> number"]
    /// The number of unknowns.
    #[example = "print(result.dofs);"]
    fn dofs(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.dofs())
    }

    #[signature = "solution.iterations -> number"]
    /// The steps that the iterative solver took; 0 if the direct one was used.
    #[example = r#"assert(held.body_force([0, 0, -1]).solve(#{ cells: 4, solver: "iterative" }).iterations > 0);"#]
    fn iterations(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.iterations())
    }

    #[signature = "solution.volume -> number"]
    /// The volume that was integrated.
    #[example = "assert_near(result.volume, 1, 1e-12);"]
    fn volume(call: &Call<'_>) -> Result<f64> {
        Ok(this(call)?.volume())
    }

    #[signature = "solution.load -> vec"]
    /// The total applied force; for heat a number, the power of all sources and fluxes.
    #[example = "assert_near(result.load.z, -1, 1e-12);"]
    fn load(call: &Call<'_>) -> Result<Dynamic> {
        let solution = this(call)?;
        Ok(resultant(&solution, solution.load()))
    }

    #[signature = "solution.reaction(surface) -> vec"]
    /// The force that the supports exert on a surface; for heat a number, the heat that enters through it. Reactions
    /// and loads add up to zero.
    #[example = r#"assert_near(result.reaction(side("zmin")).z, 1, 1e-9);"#]
    fn reaction(call: &Call<'_>) -> Result<Dynamic> {
        let solution = this(call)?;
        let reaction = solution.reaction(&call.get(0)?, call.progress())?;
        Ok(resultant(&solution, reaction))
    }

    #[signature = "solution.moment(surface, about?) -> vec"]
    /// The moment that the supports exert on a surface, about a point: by default the surface's centroid.
    #[example = r#"assert_near(result.moment(side("zmin"), [0, 0, 0]).x, 0.5, 1e-9);"#]
    fn moment(call: &Call<'_>) -> Result<Vec3> {
        this(call)?.moment(&call.get(0)?, call.optional(1)?, call.progress())
    }

    #[signature = "solution.joint_force(a, b) -> vec"]
    /// The force that part `b` exerts on part `a`, by their names; for heat a number, the heat that enters `a` from `b`.
    #[example = r#"let pair = elasticity(assembly(#{ foot: cube, head: cube.translate([0, 0, 1]) }), material("steel"));"#]
    #[example = r#"let pressed = pair.fix(side("zmin")).force(side("zmax"), [0, 0, -5]).solve(#{ cells: 3 });"#]
    #[example = r#"assert_near(pressed.joint_force("foot", "head").z, -5, 1e-6);"#]
    fn joint_force(call: &Call<'_>) -> Result<Dynamic> {
        let solution = this(call)?;
        let force = solution.joint_force(&call.get::<String>(0)?, &call.get::<String>(1)?, call.progress())?;
        Ok(resultant(&solution, force))
    }

    #[signature = "solution.joint_moment(a, b, about?) -> vec"]
    /// The moment that part `b` exerts on part `a`, about a point: by default the centroid of their joint.
    #[example = r#"let pair = elasticity(assembly(#{ foot: cube, head: cube.translate([0, 0, 1]) }), material("steel"));"#]
    #[example = r#"let bent = pair.fix(side("zmin")).force(side("zmax"), [5, 0, 0]).solve(#{ cells: 3 });"#]
    #[example = r#"assert_near(bent.joint_moment("foot", "head").y, 5, 1e-6);"#]
    fn joint_moment(call: &Call<'_>) -> Result<Vec3> {
        this(call)?.joint_moment(&call.get::<String>(0)?, &call.get::<String>(1)?, call.optional(2)?, call.progress())
    }

    #[signature = "solution.parts -> table"]
    /// One row for each part: its `name`, `volume`, `mass`, `max_displacement`, `peak_stress`, the relative `error` of that,
    /// and `safety_factor`; for heat, `min_temperature` and `max_temperature`. Refinement aims at the highest peak and at
    /// the least safety factor, so the peaks of other parts may be less exact.
    #[example = "print(result.parts);"]
    fn parts(call: &Call<'_>) -> Result<Table> {
        this(call)?.parts(call.progress())
    }

    #[signature = "solution.section(point, normal) -> #{ area, force, moment }"]
    /// What the side that the normal points to exerts on the other, through all that the plane cuts. The moment is about
    /// the point.
    #[example = r#"assert_near(result.section([0.5, 0.5, 0.9], "z").area, 1, 1e-9);"#]
    fn section(call: &Call<'_>) -> Result<Map> {
        let Direction(normal) = call.get(1)?;
        let Section { area, force, moment } = this(call)?.section(call.get::<Vec3>(0)?, normal, call.progress())?;
        Ok(map([("area", area.into_script()), ("force", force.into_script()), ("moment", moment.into_script())]))
    }

    #[signature = "solution.linearised(from, to) -> #{ membrane, bending }"]
    /// Two stresses on the line from one side of a wall to the other: the mean, and the linear part at `from`.
    #[example = "print(result.linearised([0, 0.5, 0.5], [1, 0.5, 0.5]).membrane.von_mises);"]
    fn linearised(call: &Call<'_>) -> Result<Map> {
        let Linearised { membrane, bending } = this(call)?.linearised(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?)?;
        Ok(map([("membrane", membrane), ("bending", bending)]))
    }

    #[signature = "solution.mean_displacement(surface) -> vec"]
    /// The mean of the displacement over the area of a surface.
    #[example = r#"assert(result.mean_displacement(side("zmax")).z < 0);"#]
    fn mean_displacement(call: &Call<'_>) -> Result<Vec3> {
        this(call)?.mean_displacement(&call.get(0)?, call.progress())
    }

    #[signature = "solution.mean_temperature(surface) -> number"]
    /// The mean of the temperature over the area of a surface.
    #[example = r#"assert_near(warm.mean_temperature(side("xmin")), 0.5, 1e-6);"#]
    fn mean_temperature(call: &Call<'_>) -> Result<f64> {
        this(call)?.mean_temperature(&call.get(0)?, call.progress())
    }

    #[signature = "solution.seconds -> #{ classify, integrate, surfaces, assemble, solve, evaluate, total }"]
    /// The time of each stage.
    #[example = "print(result.seconds.total);"]
    fn seconds(call: &Call<'_>) -> Result<Map> {
        Ok(map(this(call)?.seconds()))
    }

    #[signature = "solution.points -> #{ total, on_cut_leaves, ambiguous, tied }"]
    /// How the integration points were classified. With the default quadrature, only the votes around flaws count.
    #[example = "assert(result.points.ambiguous == 0);"]
    fn points(call: &Call<'_>) -> Result<Map> {
        let points = this(call)?.points();
        Ok(map([
            ("total", points.total as i64),
            ("on_cut_leaves", points.on_cut_leaves as i64),
            ("ambiguous", points.ambiguous as i64),
            ("tied", points.tied as i64),
        ]))
    }

    #[signature = "solution.error_estimate -> number"]
    /// The estimated relative error in the energy norm, after a solve with a `tolerance`.
    #[example = r#"assert(held.pressure(side("zmax"), 1).solve(#{ cells: 2, tolerance: 0.1 }).error_estimate < 0.1);"#]
    fn error_estimate(call: &Call<'_>) -> Result<f64> {
        let Some(estimate) = this(call)?.error_estimate() else {
            let help = "solve with a `tolerance`, or use `converge`";
            return Err(Error::input("this solution has no error estimate").with_help(help));
        };
        Ok(estimate)
    }

    #[signature = "solution.grid -> grid"]
    /// The grid that was used.
    #[example = "print(result.grid);"]
    fn grid(call: &Call<'_>) -> Result<Grid> {
        Ok(this(call)?.grid().clone())
    }

    #[signature = "solution.displacement(point, part?) -> vec"]
    /// The displacement at a point.
    #[example = "assert(result.displacement([0.5, 0.5, 1]).z < 0);"]
    fn displacement(call: &Call<'_>) -> Result<Vec3> {
        in_part(call, &this(call)?)?.displacement(call.get::<Vec3>(0)?)
    }

    #[signature = "solution.stress(point, part?) -> stress"]
    /// The stress tensor at a point.
    #[example = "print(result.stress([0.5, 0.5, 0.5]));"]
    fn stress(call: &Call<'_>) -> Result<Stress> {
        in_part(call, &this(call)?)?.stress(call.get::<Vec3>(0)?)
    }

    #[signature = "solution.strain(point, part?) -> #{ xx, yy, zz, xy, yz, xz, principal }"]
    /// The strain tensor at a point, with the thermal strain. Its shear components are half the engineer's shear strains.
    #[example = "assert(result.strain([0.5, 0.5, 0.5]).zz < 0);"]
    fn strain(call: &Call<'_>) -> Result<Map> {
        let strain = in_part(call, &this(call)?)?.strain(call.get::<Vec3>(0)?)?;
        let components = Stress::NAMES.into_iter().zip(strain.components().map(f64::into_script));
        Ok(map(components.chain([("principal", strain.principal().into_script())])))
    }

    #[signature = "solution.principal(point, part?) -> vec"]
    /// The principal stresses at a point, the greatest first.
    #[example = "assert(result.principal([0.5, 0.5, 0.5])[2] < 0);"]
    fn principal(call: &Call<'_>) -> Result<Vec3> {
        Ok(stress(call)?.principal())
    }

    #[signature = "solution.von_mises(point, part?) -> number"]
    /// The von Mises stress at a point.
    #[example = "print(result.von_mises([0.5, 0.5, 0.5]));"]
    fn von_mises(call: &Call<'_>) -> Result<f64> {
        Ok(stress(call)?.von_mises())
    }

    #[signature = "solution.temperature(point, part?) -> number"]
    /// The temperature at a point.
    #[example = "assert_near(warm.temperature([0.5, 0.5, 1]), 1, 1e-6);"]
    fn temperature(call: &Call<'_>) -> Result<f64> {
        in_part(call, &this(call)?)?.temperature(call.get::<Vec3>(0)?)
    }

    #[signature = "solution.flux(point, part?) -> vec"]
    /// The heat flux −k ∇T at a point.
    #[example = "assert_near(warm.flux([0.5, 0.5, 0.5]).z, -1, 1e-6);"]
    fn flux(call: &Call<'_>) -> Result<Vec3> {
        in_part(call, &this(call)?)?.flux(call.get::<Vec3>(0)?)
    }

    #[signature = "solution.max_displacement -> number"]
    /// The longest displacement, on the surface or within.
    #[example = "print(result.max_displacement);"]
    fn max_displacement(call: &Call<'_>) -> Result<f64> {
        this(call)?.max_displacement(call.progress())
    }

    #[signature = "solution.max_von_mises -> number"]
    /// The greatest von Mises stress on the surface. At a sharp notch or the edge of a support it grows with
    /// refinement; `peak_stress` does not.
    #[example = "print(result.max_von_mises);"]
    fn max_von_mises(call: &Call<'_>) -> Result<f64> {
        this(call)?.max_von_mises(call.progress())
    }

    #[signature = "solution.max_temperature -> number"]
    /// The highest temperature, on the surface or within.
    #[example = "assert_near(warm.max_temperature, 1, 1e-6);"]
    fn max_temperature(call: &Call<'_>) -> Result<f64> {
        this(call)?.max_temperature(call.progress())
    }

    #[signature = "solution.min_temperature -> number"]
    /// The lowest temperature, on the surface or within.
    #[example = "assert(abs(warm.min_temperature) < 1e-6);"]
    fn min_temperature(call: &Call<'_>) -> Result<f64> {
        this(call)?.min_temperature(call.progress())
    }

    #[signature = "solution.along(from, to, count) -> table"]
    /// The results at so many points of a line, with `s` the distance along it. Those outside the body are empty.
    #[example = "print(result.along([0.5, 0.5, 0], [0.5, 0.5, 1], 5));"]
    fn along(call: &Call<'_>) -> Result<Table> {
        this(call)?.along(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, call.progress())
    }

    #[signature = "solution.save(path, options?)"]
    /// Writes a report with a viewer to `.html`, or draws a field on the body's surface to `.png`. A `.vtu` for ParaView has
    /// displacement, stress (xx, yy, zz, xy, yz, xz) and von_mises, or temperature and flux. `.json` has the properties above.
    #[example = r#"result.save("result.vtu", #{ volume: true });"#]
    #[example = r#"result.save("result.png", #{ field: "zz", warp: "auto" });"#]
    #[options(COLOURING, FRAMING, VOLUME)]
    fn save(call: &Call<'_>) -> Result<()> {
        draw_or_write(call, "a solution", &["vtu"], |path, options, is_volume| {
            let solution = this(call)?;
            let warp = options.warp.factor(&solution, call.progress())?;
            if is_volume {
                solution.save_volume(path, warp, call.progress())
            } else {
                solution.save(path, warp, call.progress())
            }
        })
    }
);

fn this(call: &Call<'_>) -> Result<Solution> {
    call.this()
}

/// The part that the second argument names, or else the whole.
fn in_part<'a>(call: &Call<'_>, solution: &'a Solution) -> Result<Part<'a>> {
    match call.optional::<String>(1)? {
        Some(name) => solution.part(&name, call.progress()),
        None => Ok(solution.all_parts()),
    }
}

/// A force as a vec, and a flow of heat as a number.
fn resultant(solution: &Solution, value: Vec3) -> Dynamic {
    let is_heat = solution.problem().physics() == Physics::Heat;
    if is_heat { value.x.into_script() } else { value.into_script() }
}
