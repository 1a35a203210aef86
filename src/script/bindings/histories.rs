//! Heat in time.

use super::pictures::{COLOURING, FRAMING, VOLUME, draw_or_write};
use super::problems::temperatures;
use super::solving::{SOLVE, solve_options};
use crate::analysis::Problem;
use crate::cells::Grid;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::pictures::Plot;
use crate::results::{History, Solution};
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{FromScript, map};
use crate::table::Table;
use rhai::{Dynamic, Map};

pub const INTRODUCTION: &str = "Heat in time. A history has a solution at each of the times that were asked for.";

bindings!(
    #[signature = "problem.transient(initial, times, options?) -> history"]
    /// Heat in time, from the time 0. The `initial` temperature is a number, a closure or a solution of heat, and the
    /// material needs `density` and `capacity`. It chooses its own steps between the `times`, and takes the options of `solve`.
    #[example = r#"let block = heat(cube, #{ conductivity: 1, density: 1, capacity: 1 });"#]
    #[example = r#"print(block.flux(side("zmax"), |p, t| if t < 1 { 5 } else { 0 }).transient(20, [1, 2], #{ cells: 2 }));"#]
    #[inherit(SOLVE)]
    fn transient(call: &Call<'_>) -> Result<History> {
        let problem: Problem = call.this()?;
        let initial = temperatures(call, &call.get(0)?, "`initial` of `transient`")?;
        let Times(times) = call.get(1)?;
        problem.transient(
            initial,
            &times,
            &solve_options(&call.options(2)?, &problem, call.progress())?,
            call.progress(),
        )
    }

    #[signature = "history.at(time) -> solution"]
    /// The solution at one of its times.
    #[example = "print(cooling.at(0.1).temperature([0.5, 0.5, 1]));"]
    fn at(call: &Call<'_>) -> Result<Solution> {
        this(call)?.at(call.get(0)?)
    }

    #[signature = "history.times -> array"]
    /// The times that it has.
    #[example = "for t in cooling.times { print(cooling.at(t).max_temperature); }"]
    fn times(call: &Call<'_>) -> Result<Vec<f64>> {
        Ok(this(call)?.times())
    }

    #[signature = "history.table -> table"]
    /// One row for each `time`: `min_temperature`, `max_temperature`, the `mean_temperature` of the volume, and the
    /// estimated `error` of any temperature then, in kelvin.
    #[example = "print(cooling.table);"]
    fn table(call: &Call<'_>) -> Result<Table> {
        this(call)?.table(call.progress())
    }

    #[signature = "history.probe(point) -> table"]
    /// The `temperature` of a point at each `time`.
    #[example = r#"print(cooling.probe([0.5, 0.5, 1]).plot(#{ x: "time", y: "temperature" }));"#]
    fn probe(call: &Call<'_>) -> Result<Table> {
        this(call)?.probe(call.get::<Vec3>(0)?, call.progress())
    }

    #[signature = "history.plot() -> plot"]
    /// The least, the mean and the greatest temperature against the time.
    #[example = r#"cooling.plot().save("cooling.svg");"#]
    fn plot(call: &Call<'_>) -> Result<Plot> {
        this(call)?.plot(call.progress())
    }

    #[signature = "history.accuracy -> #{ temperature }"]
    /// The greatest estimated error of any temperature, as a share of the range of all.
    #[example = "print(cooling.accuracy.temperature);"]
    fn accuracy(call: &Call<'_>) -> Result<Map> {
        Ok(map([("temperature", this(call)?.accuracy(call.progress())?)]))
    }

    #[signature = "history.warnings -> array"]
    /// The warnings that hold for this history, as strings.
    #[example = "assert(cooling.warnings.is_empty());"]
    fn warnings(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(this(call)?.warnings())
    }

    #[signature = "history.steps -> number"]
    /// The number of its steps in time.
    #[example = "print(cooling.steps);"]
    fn steps(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.steps())
    }

    #[signature = "history.dofs -> number"]
    /// The number of unknowns.
    #[example = "print(cooling.dofs);"]
    fn dofs(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.dofs())
    }

    #[signature = "history.refinement -> table"]
    /// One row for each grid that refinement has solved on, with its `dofs` and its error.
    #[example = "print(cooling.refinement);"]
    fn refinement(call: &Call<'_>) -> Result<Table> {
        Ok(this(call)?.refinement().clone())
    }

    #[signature = "history.grid -> grid"]
    /// The grid that was used.
    #[example = "print(cooling.grid);"]
    fn grid(call: &Call<'_>) -> Result<Grid> {
        Ok(this(call)?.grid().clone())
    }

    #[signature = "history.save(path, options?)"]
    /// Writes an `.html` page that steps through the times, or a `.png` of the last. A `.pvd` is a series that ParaView
    /// plays; its `.vtu` files go into a folder beside it.
    #[example = r#"cooling.save("cooling.pvd");"#]
    #[options(COLOURING, FRAMING, VOLUME)]
    fn save(call: &Call<'_>) -> Result<()> {
        draw_or_write(call, "a history", &["pvd"], |path, _, is_volume| {
            let own = this(call)?;
            if is_volume { own.save_volume(path, call.progress()) } else { own.save(path, call.progress()) }
        })
    }
);

fn this(call: &Call<'_>) -> Result<History> {
    call.this()
}

/// An array or a range of times, or a single one.
pub struct Times(pub Vec<f64>);

impl FromScript for Times {
    fn from_script(value: &Dynamic) -> Result<Self> {
        f64::from_script(value).map(|time| vec![time]).or_else(|_| Vec::from_script(value)).map(Self)
    }
}
