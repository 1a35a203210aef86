//! What can be asked of a solution.

use super::pictures::{COLOURING, FRAMING, save};
use crate::analysis::{Solution, Stress};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::script::call::Call;
use crate::script::catalogue::Catalogue;
use crate::script::values::{IntoScript, map};
use rhai::Dynamic;

fn this(call: &Call<'_>) -> Result<Solution> {
    call.this()
}

fn stress(call: &Call<'_>) -> Result<Stress> {
    this(call)?.stress(call.get::<Vec3>(0)?)
}

/// A force as a vec, and a flow of heat as a number.
fn resultant(solution: &Solution, value: Vec3) -> Dynamic {
    if solution.problem().physics.components() == 1 { value.x.into_script() } else { value.into_script() }
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("solutions", "The results of a solve. A point must be in the body, or within a tenth of a cell of it.");
    c.add("solution.energy -> number", "½ a(u, u) over the body: the strain energy, or its counterpart for heat.", "assert_near(warm.energy, 0.5, 1e-6);", |call| Ok(this(call)?.energy()));
    c.add("solution.dofs -> number", "The number of unknowns.", "print(result.dofs);", |call| Ok(this(call)?.dofs()));
    c.add("solution.iterations -> number", "The steps that the iterative solver took; 0 if the direct one was used.", "assert(held.body_force([0, 0, -1]).solve(#{ cells: 4, solver: \"iterative\" }).iterations > 0);", |call| Ok(this(call)?.iterations()));
    c.add("solution.volume -> number", "The volume that was integrated.", "assert_near(result.volume, 1, 1e-12);", |call| Ok(this(call)?.volume()));
    c.add("solution.load -> vec", "The total applied force; for heat a number, the power of all sources and fluxes.", "assert_near(result.load.z, -1, 1e-12);", |call| this(call).map(|solution| resultant(&solution, solution.load())));
    c.add("solution.reaction(surface) -> vec", "The force that the supports exert on a surface; for heat a number, the heat that enters through it. Reactions and loads add up to zero.", "assert_near(result.reaction(side(\"zmin\")).z, 1, 1e-9);",
        |call| this(call).and_then(|solution| Ok(resultant(&solution, solution.reaction(&call.get(0)?, call.progress())?))));
    c.add("solution.seconds -> #{ classify, integrate, surfaces, assemble, solve, evaluate, total }", "The time of each stage.", "print(result.seconds.total);", |call| Ok(map(this(call)?.seconds())));
    c.add("solution.points -> #{ total, on_cut_leaves, ambiguous, tied }", "How the integration points were classified. With the default quadrature, only the votes around flaws count.", "assert(result.points.ambiguous == 0);", |call| {
        let points = this(call)?.points();
        Ok(map([("total", points.total), ("on_cut_leaves", points.on_cut_leaves), ("ambiguous", points.ambiguous), ("tied", points.tied)].map(|(key, n)| (key, n as i64))))
    });
    c.add("solution.error_estimate -> number", "The estimated relative error in the energy norm, after a solve with a `tolerance`.", "assert(held.pressure(side(\"zmax\"), 1).solve(#{ cells: 2, tolerance: 0.1 }).error_estimate < 0.1);",
        |call| this(call)?.error_estimate().ok_or_else(|| Error::input("this solution has no error estimate").with_help("solve with a `tolerance`, or use `converge`")));
    c.add("solution.grid -> grid", "The grid that was used.", "print(result.grid);", |call| Ok(this(call)?.grid().clone()));
    c.add("solution.displacement(point) -> vec", "The displacement at a point.", "assert(result.displacement([0.5, 0.5, 1]).z < 0);", |call| this(call)?.displacement(call.get::<Vec3>(0)?));
    c.add("solution.stress(point) -> stress", "The stress tensor at a point.", "print(result.stress([0.5, 0.5, 0.5]));", stress);
    c.add("solution.principal(point) -> vec", "The principal stresses at a point, the greatest first.", "assert(result.principal([0.5, 0.5, 0.5])[2] < 0);", |call| Ok(stress(call)?.principal()));
    c.add("solution.von_mises(point) -> number", "The von Mises stress at a point.", "print(result.von_mises([0.5, 0.5, 0.5]));", |call| Ok(stress(call)?.von_mises()));
    c.add("solution.temperature(point) -> number", "The temperature at a point.", "assert_near(warm.temperature([0.5, 0.5, 1]), 1, 1e-6);", |call| this(call)?.temperature(call.get::<Vec3>(0)?));
    c.add("solution.flux(point) -> vec", "The heat flux −k ∇T at a point.", "assert_near(warm.flux([0.5, 0.5, 0.5]).z, -1, 1e-6);", |call| this(call)?.flux(call.get::<Vec3>(0)?));
    c.add("solution.max_displacement -> number", "The longest displacement on the surface.", "print(result.max_displacement);", |call| this(call)?.max_displacement(call.progress()));
    c.add("solution.max_von_mises -> number", "The greatest von Mises stress on the surface. At a sharp notch or the edge of a support it grows with refinement.", "print(result.max_von_mises);", |call| this(call)?.max_von_mises(call.progress()));
    c.add("solution.max_temperature -> number", "The highest temperature, on the surface or within.", "assert_near(warm.max_temperature, 1, 1e-6);", |call| this(call)?.max_temperature(call.progress()));
    c.add("solution.along(from, to, count) -> table", "The results at so many points of a line, with `s` the distance along it. Those outside the body are empty.", "print(result.along([0.5, 0.5, 0], [0.5, 0.5, 1], 5));",
        |call| this(call)?.along(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, call.progress()));
    c.add("solution.save(path, options?)", "Draws a field on the body's surface to `.png` or `.html`, or writes that surface to `.vtu`, with displacement, stress (xx, yy, zz, xy, yz, xz) and von_mises, or temperature and flux.", "result.save(\"result.vtu\");\nresult.save(\"result.png\", #{ field: \"zz\", warp: \"auto\" });",
        |call| save(call, "a solution", &["vtu"], |path, options| this(call)?.save(path, options.warp.factor(&this(call)?, call.progress())?, call.progress())))
        .options(&COLOURING).options(&FRAMING);
    let components = [
        ("stress.xx -> number", "The normal stress along x.", "print(result.stress([0.5, 0.5, 0.5]).xx);"),
        ("stress.yy -> number", "The normal stress along y.", "print(result.stress([0.5, 0.5, 0.5]).yy);"),
        ("stress.zz -> number", "The normal stress along z.", "print(result.stress([0.5, 0.5, 0.5]).zz);"),
        ("stress.xy -> number", "The shear stress between x and y.", "print(result.stress([0.5, 0.5, 0.5]).xy);"),
        ("stress.yz -> number", "The shear stress between y and z.", "print(result.stress([0.5, 0.5, 0.5]).yz);"),
        ("stress.xz -> number", "The shear stress between x and z.", "print(result.stress([0.5, 0.5, 0.5]).xz);"),
    ];
    for (k, (head, text, example)) in components.into_iter().enumerate() {
        c.add(head, text, example, move |call| Ok(call.this::<Stress>()?.components()[k]));
    }
}
