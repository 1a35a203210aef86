//! Problems, their conditions, grids, and the options of a solve.

use crate::analysis::{Dirichlet, Gaussian, Problem, SolveOptions, Solver, SurfaceCleaning};
use crate::cells::{Ambiguous, Basis, Grid, Quadrature, Space};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::script::call::{Call, Options};
use crate::script::catalogue::{Catalogue, OptionHelp};
use crate::selection::Selector;

pub static SOLVE: [OptionHelp; 13] = [
    ("grid", "", "A grid. By default one is chosen from the body's size and wall thickness."),
    (
        "cells",
        "",
        "`[nx, ny, nz]` cells over the bounding box, in place of `grid`; or one number, for so many along its longest edge.",
    ),
    ("degree", "3", "The polynomial degree, from 1 to 8."),
    ("basis", "\"legendre\"", "\"legendre\" or \"bspline\"."),
    ("space", "\"trunk\"", "\"trunk\" or \"tensor\". B-splines have only the second."),
    (
        "quadrature",
        "\"auto\"",
        "\"auto\" is exact where the surface is sound; \"octree\" is the paper's, with (p + 1)³ Gauss points a leaf.",
    ),
    ("depth", "3", "The levels of subdivision in a cut cell; with \"auto\", only around flaws."),
    ("surface", "\"auto\"", "How loaded and supported surfaces are cleaned: \"auto\", or the paper's \"delaunay\"."),
    ("alpha", "1e-8", "The stiffness of the fictitious domain, as a share of the material's."),
    ("dirichlet", "\"nitsche\"", "How supports are imposed: \"nitsche\" or \"penalty\"."),
    ("penalty", "1e3", "The penalty, in units of Young's modulus or the conductivity over the cell size."),
    ("solver", "\"auto\"", "\"direct\", \"iterative\", or \"auto\", which chooses by predicted time and memory."),
    ("ambiguous", "\"vote\"", "What ambiguous points count as: \"vote\", \"inside\" or \"outside\"."),
];

pub fn solve_options(given: &Options, problem: &Problem) -> Result<SolveOptions> {
    given.exclusive("grid", "cells")?;
    let default = SolveOptions::default();
    let size = problem.body.model().bounds().size();
    let along_longest =
        |n: usize| [0, 1, 2].map(|axis| ((n as f64 * size[axis] / size.max()).round() as usize).max(n.min(1)));
    let cells = given.get("cells").map(|n| n.map(along_longest)).or_else(|_| given.get("cells"))?;
    let around = cells.map(|cells| Grid::around(problem.body.model(), cells)).transpose()?;
    Ok(SolveOptions {
        grid: given.get("grid")?.or(around),
        degree: given.or("degree", default.degree)?,
        basis: given
            .choice("basis", &[("legendre", Basis::Legendre), ("bspline", Basis::BSpline)])?
            .unwrap_or_default(),
        space: given.choice("space", &[("trunk", Space::Trunk), ("tensor", Space::Tensor)])?,
        quadrature: given
            .choice("quadrature", &[("auto", Quadrature::Auto), ("octree", Quadrature::Octree)])?
            .unwrap_or_default(),
        depth: given.or("depth", default.depth)?,
        surface: given
            .choice("surface", &[("auto", SurfaceCleaning::Auto), ("delaunay", SurfaceCleaning::Delaunay)])?
            .unwrap_or_default(),
        alpha: given.or("alpha", default.alpha)?,
        dirichlet: given
            .choice("dirichlet", &[("nitsche", Dirichlet::Nitsche), ("penalty", Dirichlet::Penalty)])?
            .unwrap_or_default(),
        solver: given
            .choice("solver", &[("auto", Solver::Auto), ("direct", Solver::Direct), ("iterative", Solver::Iterative)])?
            .unwrap_or_default(),
        penalty: given.or("penalty", default.penalty)?,
        ambiguous: given
            .choice(
                "ambiguous",
                &[("vote", Ambiguous::Vote), ("inside", Ambiguous::Inside), ("outside", Ambiguous::Outside)],
            )?
            .unwrap_or_default(),
    })
}

/// A binding that adds a condition on the surface of its first argument, and finds that surface at once.
fn on_surface(add: fn(&Problem, &Selector, &Call<'_>) -> Result<Problem>) -> impl Fn(&Call<'_>) -> Result<Problem> {
    move |call| add(&call.this()?, &call.get(0)?, call)?.located(call.progress())
}

fn axes(call: &Call<'_>, i: usize) -> Result<String> {
    Ok(call.optional(i)?.unwrap_or("xyz".into()))
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("problems", "A problem is a body, a material and conditions. The body is a model or a pmc. A load, prescribed value or source may be a closure `|p| ...` of the point.");
    c.add("elasticity(body, material) -> problem", "Linear isotropic elasticity.", "print(elasticity(cube, #{ young: 210e3, poisson: 0.3 }));",
        |call| call.options(1).and_then(|material| Problem::elasticity(call.get::<Pmc>(0)?, material.required("young")?, material.required("poisson")?)))
        .options(&[("young", "", "Young's modulus."), ("poisson", "", "Poisson's ratio, above -1 and below 0.5.")]);
    c.add("problem.fix(surface, axes?) -> problem", "Holds a surface, or only the named components. On the same component, a later support overrides an earlier one.", "let on_rollers = held.fix(side(\"xmin\"), \"x\");",
        on_surface(|problem, on, call| problem.fix(on, &axes(call, 1)?)));
    c.add("problem.displace(surface, vector, axes?) -> problem", "Prescribes the displacement of a surface, or only the named components of it.", "let squeezed = held.displace(side(\"zmax\"), [0, 0, -0.01], \"z\");",
        on_surface(|problem, on, call| problem.displace(on, call.field::<Vec3>(1)?, &axes(call, 2)?)));
    c.add("problem.traction(surface, vector) -> problem", "A force per area.", "let bent = held.traction(side(\"zmax\"), |p| [0, 0, p.x - 0.5]);", on_surface(|problem, on, call| problem.traction(on, call.field::<Vec3>(1)?)));
    c.add("problem.force(surface, total) -> problem", "A total force, spread evenly over a surface.", "let pulled = held.force(side(\"zmax\"), [0, 0, 100]);", on_surface(|problem, on, call| problem.force(on, call.get::<Vec3>(1)?)));
    c.add("problem.pressure(surface, pressure) -> problem", "A pressure. A positive one pushes into the body, however its faces are oriented.", "let pressed = held.pressure(side(\"xmax\"), |p| 1 - p.z);",
        on_surface(|problem, on, call| problem.pressure(on, call.field::<f64>(1)?)));
    c.add("problem.body_force(vector) -> problem", "A force per volume, such as density times gravity.", "let heavy = held.body_force([0, 0, -9.81 * 7850]);", |call| call.this::<Problem>()?.body_force(call.field::<Vec3>(0)?));

    c.add("heat(body, material) -> problem", "Steady heat conduction. A surface with no condition is insulated.", "print(heat(cube, #{ conductivity: 50 }));",
        |call| Problem::heat(call.get::<Pmc>(0)?, call.options(1)?.required("conductivity")?)).options(&[("conductivity", "", "The thermal conductivity.")]);
    c.add("problem.temperature(surface, value) -> problem", "Prescribes the temperature of a surface.", "let between = cooled.temperature(side(\"zmax\"), 100);", on_surface(|problem, on, call| problem.temperature(on, call.field::<f64>(1)?)));
    c.add("problem.flux(surface, inward) -> problem", "The heat that enters through a surface, per area.", "let lit = cooled.flux(side(\"zmax\"), 5);", on_surface(|problem, on, call| problem.flux(on, call.field::<f64>(1)?)));
    c.add("problem.convection(surface, h, ambient) -> problem", "Lets h × (ambient − T) enter through a surface, per area.", "let in_air = cooled.convection(side(\"zmax\"), 10, 20);",
        on_surface(|problem, on, call| problem.convection(on, call.field::<f64>(1)?, call.field::<f64>(2)?)));
    c.add("problem.source(per_volume) -> problem", "The heat that is made per volume: a number, a closure or a `gaussian`.", "let glowing = cooled.source(|p| p.z * p.z);", |call| match call.get::<Gaussian>(0) {
        Ok(spot) => call.this::<Problem>()?.gaussian_source(spot),
        Err(_) => call.this::<Problem>()?.source(call.field::<f64>(0)?),
    });
    c.add("gaussian(centre, sigma, power) -> gaussian", "A source with a normal distribution. `power` is its integral over all space. However narrow, it delivers all that falls into the body.", "assert_near(cooled.source(gaussian([0.5, 0.5, 1], 0.001, 2)).solve(#{ cells: [2, 2, 2] }).load, 1, 1e-6);",
        |call| Gaussian::new(call.get::<Vec3>(0)?, call.get(1)?, call.get(2)?));

    c.add("grid(model_or_origin, cells_or_size, cells?) -> grid", "A grid over a model's bounding box, `grid(model, cells)`, or over any box, `grid(origin, size, cells)`.", "print(grid(cube, [4, 4, 4]));\nprint(grid([-0.3, -0.3, -0.3], [1.6, 1.6, 1.6], [9, 9, 9]));", |call| match call.optional(2)? {
        Some(cells) => Grid::new(call.get::<Vec3>(0)?, call.get(1).map(Vec3::repeat).or_else(|_| call.get::<Vec3>(1))?, cells),
        None => Grid::around(call.get::<Pmc>(0)?.model(), call.get(1)?),
    });
    c.add("grid.refine(region, levels) -> grid", "The grid refined to `levels` in an `in_box`, in an `in_sphere`, or along the surface of another selector. Each level splits the cells that overlap the region or lie within half their width of it.", "let fine = grid(cube, [2, 2, 2]).refine(in_sphere([1, 1, 1], 0.05), 3);",
        |call| call.this::<Grid>()?.refine(&call.get(0)?, call.get(1)?));
    c.add("grid.cells -> array", "The number of cells along each axis, before refinement.", "assert(grid(cube, [2, 3, 4]).cells == [2, 3, 4]);", |call| Ok(call.this::<Grid>()?.cells().to_vec()));
    c.add("grid.save(path)", "Writes the cells to `.vtu`, each with its `level`.", "grid(cube, [4, 4, 4]).save(\"grid.vtu\");", |call| call.this::<Grid>()?.save(call.get::<String>(0)?, call.progress()));

    c.add("problem.solve(options?) -> solution", "Solves the problem with the Finite Cell Method.", "print(held.body_force([0, 0, -1]).solve(#{ cells: [3, 3, 3], degree: 4 }));", |call| {
        let (problem, given) = (call.this::<Problem>()?, call.options(0)?);
        let options = solve_options(&given, &problem)?;
        given.get("tolerance")?.map_or_else(|| problem.solve(&options, call.progress()), |tolerance| problem.solve_to(tolerance, &options, call.progress()))
    }).options(&SOLVE).options(&[("tolerance", "", "Refines the grid and raises the degree until the estimated relative error in the energy norm is below this, or warns that it could not.")]);
}
