//! Vibration and buckling.

use super::pictures::{COLOURING, FRAMING, VOLUME, draw_or_write};
use super::solving::{SOLVE, solve_options};
use crate::Progress;
use crate::analysis::{Problem, SolveOptions};
use crate::cells::Grid;
use crate::error::Result;
use crate::results::{Modes, Solution};
use crate::script::call::{Call, Options};
use crate::script::catalogue::bindings;
use crate::script::values::map;
use crate::table::Table;
use rhai::Map;

pub const INTRODUCTION: &str =
    "Natural frequencies and buckling factors, each with its error and its shape. Modes count from 0.";

bindings!(
    #[signature = "problem.modes(count, options?) -> modes"]
    /// The lowest modes of vibration. The material needs `density`. The body may be free or partly held; each rigid motion
    /// is then a mode of frequency 0. It takes the options of `solve`.
    #[example = r#"print(elasticity(cube, material("steel")).fix(side("zmin")).modes(3, #{ cells: 2 }));"#]
    #[option(
        "prestress",
        "false",
        "Lets the loads, prescribed displacements and thermal strain stiffen or soften the body."
    )]
    #[inherit(SOLVE)]
    fn modes(call: &Call<'_>) -> Result<Modes> {
        let problem: Problem = call.this()?;
        let given = call.options(1)?;
        vibrate(&problem, call.get(0)?, &given, &solve_options(&given, &problem, call.progress())?, call.progress())
    }

    #[signature = "problem.buckling(count, options?) -> modes"]
    /// The least positive multiples of all loads, prescribed displacements and thermal strain at which the perfect body
    /// buckles. Loads keep their direction. It takes the options of `solve`.
    #[example = r#"let strut = elasticity(box([0, 0, 0], [2, 3, 60]), material("pla")).fix(side("zmin"));"#]
    #[example = r#"print(strut.force(side("zmax"), [0, 0, -1]).buckling(2, #{ cells: [1, 1, 8] }));"#]
    #[inherit(SOLVE)]
    fn buckling(call: &Call<'_>) -> Result<Modes> {
        let problem: Problem = call.this()?;
        problem.buckling(call.get(0)?, &solve_options(&call.options(1)?, &problem, call.progress())?, call.progress())
    }

    #[signature = "modes.frequencies -> array"]
    /// Those of vibration, rising, in cycles per time: Hz if the units are consistent.
    #[example = "print(ringing.frequencies[0]);"]
    fn frequencies(call: &Call<'_>) -> Result<Vec<f64>> {
        this(call)?.frequencies()
    }

    #[signature = "modes.factors -> array"]
    /// Those of buckling, rising.
    #[example = r#"let strut = elasticity(box([0, 0, 0], [2, 3, 60]), material("pla")).fix(side("zmin"));"#]
    #[example = r#"assert_near(strut.force(side("zmax"), [0, 0, -1]).buckling(1, #{ cells: [1, 1, 8] }).factors[0], 5, 0.03);"#]
    fn factors(call: &Call<'_>) -> Result<Vec<f64>> {
        this(call)?.factors()
    }

    #[signature = "modes.shape(number) -> solution"]
    /// The shape of a mode. One of vibration has a modal mass of 1, and one of buckling a greatest displacement of 1.
    /// Refinement aims at the frequencies or factors, so its stress can be less exact; it states how much.
    #[example = "print(ringing.shape(0).displacement([0.5, 0.5, 1]));"]
    fn shape(call: &Call<'_>) -> Result<Solution> {
        this(call)?.shape(call.get(0)?)
    }

    #[signature = "modes.table -> table"]
    /// One row for each `mode`: its `frequency` or `factor`, and the relative `error` of that. Vibration adds the
    /// effective masses `mass_x`, `mass_y` and `mass_z`.
    #[example = "print(ringing.table);"]
    fn table(call: &Call<'_>) -> Result<Table> {
        this(call)?.table(call.progress())
    }

    #[signature = "modes.accuracy -> #{ frequency }"]
    /// The greatest estimated relative error of a `frequency`, or for buckling of a `factor`. On a given grid it is
    /// computed when first asked for.
    #[example = "print(ringing.accuracy.frequency);"]
    fn accuracy(call: &Call<'_>) -> Result<Map> {
        let modes = this(call)?;
        Ok(map([(modes.noun(), modes.errors(call.progress())?.iter().copied().fold(0.0, f64::max))]))
    }

    #[signature = "modes.warnings -> array"]
    /// The warnings that hold for these modes, as strings.
    #[example = "assert(ringing.warnings.is_empty());"]
    fn warnings(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(this(call)?.warnings())
    }

    #[signature = "modes.dofs -> number"]
    /// The number of unknowns.
    #[example = "print(ringing.dofs);"]
    fn dofs(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.dofs())
    }

    #[signature = "modes.refinement -> table"]
    /// One row for each grid that refinement has solved on, with its `dofs` and its error.
    #[example = "print(ringing.refinement);"]
    fn refinement(call: &Call<'_>) -> Result<Table> {
        Ok(this(call)?.refinement().clone())
    }

    #[signature = "modes.grid -> grid"]
    /// The grid that was used.
    #[example = "print(ringing.grid);"]
    fn grid(call: &Call<'_>) -> Result<Grid> {
        Ok(this(call)?.grid().clone())
    }

    #[signature = "modes.save(path, options?)"]
    /// Writes an `.html` page in which each mode swings, or a `.png` of the first that is no rigid motion. A `.vtu` has
    /// the displacements `mode_0`, `mode_1` and so on, and a `.pvd` one frame for each mode.
    #[example = r#"ringing.save("modes.html");"#]
    #[example = r#"ringing.save("modes.vtu");"#]
    #[options(COLOURING, FRAMING, VOLUME)]
    fn save(call: &Call<'_>) -> Result<()> {
        draw_or_write(call, "modes", &["vtu", "pvd"], |path, _, is_volume| {
            let own = this(call)?;
            if is_volume { own.save_volume(path, call.progress()) } else { own.save(path, call.progress()) }
        })
    }
);

fn this(call: &Call<'_>) -> Result<Modes> {
    call.this()
}

/// The modes of vibration, with or without the option `prestress` that is `given`.
pub fn vibrate(
    problem: &Problem,
    count: usize,
    given: &Options,
    options: &SolveOptions,
    progress: &Progress,
) -> Result<Modes> {
    if given.or("prestress", false)? {
        problem.prestressed_modes(count, options, progress)
    } else {
        problem.modes(count, options, progress)
    }
}
