//! Brackets and convergence studies.

use super::histories::Times;
use super::modes::vibrate;
use super::problems::temperatures;
use super::solving::{SOLVE, SOLVE_BUT_AMBIGUOUS, solve_options};
use super::sweeps::label;
use crate::Progress;
use crate::analysis::{Problem, SolveOptions};
use crate::error::{self, Error, Result};
use crate::physics::Temperatures;
use crate::results::Solution;
use crate::script::call::{Call, Options};
use crate::script::catalogue::bindings;
use crate::script::closures::Closure;
use crate::script::values::{Direction, map};
use crate::script::values::{FromScript, IntoScript};
use crate::study::{Bounds, Bracket};
use crate::table::Table;
use rhai::Dynamic;
use rhai::Map;

pub const INTRODUCTION: &str = "Studies solve many times, and give a bracket or a table.";

bindings!(
    #[signature = "problem.bracket(options?) -> bracket"]
    /// Solves with the ambiguous points as voted, all inside and all outside, from one pass over the geometry. It takes
    /// the options of `solve`, and the grid that `solve` ends with. It bounds what the flaws could change on that grid,
    /// not the true answer.
    #[example = r#"print(held.pressure(side("zmax"), 1).bracket(#{ cells: [2, 2, 2], margin: 0.01 }));"#]
    #[option(
        "margin",
        "0",
        "All within this distance of the surface is ambiguous too, but for the material under loads and supports. The \
         bracket then holds the flawless models that near."
    )]
    #[inherit(SOLVE_BUT_AMBIGUOUS)]
    fn bracket(call: &Call<'_>) -> Result<Bracket> {
        let problem: Problem = call.this()?;
        let given = call.options(0)?;
        let options = solve_options(&given, &problem, call.progress())?;
        problem.bracket(&options, given.or("margin", 0.0)?, call.progress())
    }

    #[signature = "bracket.vote -> solution"]
    /// The solution with each ambiguous point as its vote says.
    #[example = "print(range.vote.energy);"]
    fn vote(call: &Call<'_>) -> Result<Solution> {
        Ok(this(call)?.vote)
    }

    #[signature = "bracket.inside -> solution"]
    /// The solution with all ambiguous points inside.
    #[example = "assert(range.inside.volume > 1);"]
    fn inside(call: &Call<'_>) -> Result<Solution> {
        Ok(this(call)?.inside)
    }

    #[signature = "bracket.outside -> solution"]
    /// The solution with all ambiguous points outside.
    #[example = "assert(range.outside.volume < 1);"]
    fn outside(call: &Call<'_>) -> Result<Solution> {
        Ok(this(call)?.outside)
    }

    #[signature = "bracket.lower -> number"]
    /// The least energy. Under given loads, that is the one with the most material.
    #[example = "assert(range.lower < result.energy);"]
    fn lower(call: &Call<'_>) -> Result<f64> {
        Ok(this(call)?.lower)
    }

    #[signature = "bracket.upper -> number"]
    /// The greatest energy.
    #[example = "assert(range.upper > result.energy);"]
    fn upper(call: &Call<'_>) -> Result<f64> {
        Ok(this(call)?.upper)
    }

    #[signature = "bracket.is_bound -> truth value"]
    /// Whether it is proved that no choice for the ambiguous points leaves the range: under surface loads alone, or
    /// under prescribed values alone.
    #[example = "assert(range.is_bound);"]
    fn is_bound(call: &Call<'_>) -> Result<bool> {
        Ok(this(call)?.is_bound)
    }

    #[signature = "bracket.displacement(surface, direction) -> #{ lower, upper }"]
    /// The range of a surface's mean displacement along a direction, from two more solves. It is a bound on this grid
    /// unless a load acts on the volume.
    #[example = r#"print(range.displacement(side("zmax"), "z"));"#]
    fn displacement(call: &Call<'_>) -> Result<Map> {
        let Direction(direction) = call.get(1)?;
        Ok(as_map(this(call)?.displacement(&call.get(0)?, direction, call.progress())?))
    }

    #[signature = "bracket.temperature(surface) -> #{ lower, upper }"]
    /// The same for a surface's mean temperature.
    #[example = r#"print(cooled.flux(side("zmax"), 1).bracket(#{ cells: 2, margin: 0.01 }).temperature(side("zmax")));"#]
    fn temperature(call: &Call<'_>) -> Result<Map> {
        Ok(as_map(this(call)?.temperature(&call.get(0)?, call.progress())?))
    }

    #[signature = "problem.converge(option, values, options?) -> table"]
    /// Solves for each value of one option of `solve`. The table has that option, `dofs`, `energy`, `error`, `rate` and
    /// `seconds`. `error` is the relative error in the energy norm, and `rate` its slope against `dofs` in a log-log
    /// plot. It takes the other options of `solve` too, and keeps one grid unless the option is `accuracy`.
    #[example = r#"print(held.body_force([0, 0, -1]).converge("degree", 1..=4, #{ cells: [2, 2, 2] }));"#]
    #[option("reference", "", "The exact energy or value. By default it is extrapolated from the last three solves.")]
    #[option(
        "of",
        "",
        "A closure such as `|s| s.peak_stress`. Its number stands in a column `value` in place of `energy`, and `error` \
         is its relative error."
    )]
    #[option("modes", "", "Follows the highest of so many frequencies. `of` is then given the modes.")]
    #[option("prestress", "false", "As for `modes`.")]
    #[option("buckling", "", "Follows the highest of so many factors. `of` is then given the modes.")]
    #[option(
        "transient",
        "",
        "`[initial, times]`: follows the last time's highest temperature. `of` is then given the history."
    )]
    #[inherit(SOLVE)]
    fn converge(call: &Call<'_>) -> Result<Table> {
        let problem: Problem = call.this()?;
        let varied: String = call.get(0)?;
        let mut given = call.options(2)?;
        let known: Vec<&str> = SOLVE.iter().map(|&(key, _, _)| key).collect();
        if !known.contains(&varied.as_str()) {
            return Err(error::unknown("solve option", &varied, known));
        }

        if varied != "accuracy" && given.map.get("accuracy").is_some_and(|value| !value.is_string()) {
            return Err(Error::input(format!("a study over `{varied}` keeps one grid, so it takes no `accuracy`"))
                .with_help("to study a refined grid, give `grid: problem.solve().grid`"));
        }

        let mut cases = Vec::new();
        for value in call.get::<Vec<Dynamic>>(1)? {
            given.map.insert(varied.as_str().into(), value.clone());
            cases.push((label(&value, call), solve_options(&given, &problem, call.progress())?));
        }
        let reference = given.get("reference")?;
        let closure = given.get("of")?.map(|function| Closure::new(function, call.context, call.host));
        if let Some(analysis) = Analysis::given(call, &given)? {
            let analyse = |options: &SolveOptions| {
                let (dofs, usual, result) = analysis.run(&problem, &given, options, call.progress())?;
                Ok((dofs, closure.as_ref().map_or(Ok(usual), |closure| closure.call(result, f64::from_script))?))
            };
            return problem.converge_with(&varied, &cases, reference, analyse, call.progress());
        }
        let Some(closure) = closure else {
            return problem.converge(&varied, &cases, reference, call.progress());
        };
        let of = |solution: &Solution| closure.call(solution.clone().into_script(), f64::from_script);
        problem.converge_of(&varied, &cases, reference, of, call.progress())
    }
);

/// What a study solves in place of the static problem.
enum Analysis {
    Modes(usize),
    Buckling(usize),
    Transient(Temperatures, Vec<f64>),
}

impl Analysis {
    fn given(call: &Call<'_>, given: &Options) -> Result<Option<Self>> {
        for [a, b] in [["modes", "buckling"], ["modes", "transient"], ["buckling", "transient"]] {
            given.exclusive(a, b)?;
        }
        if given.has("prestress") && !given.has("modes") {
            return Err(Error::input("option `prestress` of `converge` belongs to its option `modes`"));
        }
        if let Some([initial, times]) = given.get::<[Dynamic; 2]>("transient")? {
            let place = given.place("transient");
            let Times(times) = Times::from_script(&times).map_err(|error| error.within(&place))?;
            return Ok(Some(Self::Transient(temperatures(call, &initial, &place)?, times)));
        }
        Ok(given.get("modes")?.map(Self::Modes).or(given.get("buckling")?.map(Self::Buckling)))
    }

    /// The unknowns, the number that is followed by default, and the result.
    fn run(
        &self,
        problem: &Problem,
        given: &Options,
        options: &SolveOptions,
        progress: &Progress,
    ) -> Result<(usize, f64, Dynamic)> {
        let modes = match self {
            Self::Modes(count) => vibrate(problem, *count, given, options, progress)?,
            Self::Buckling(count) => problem.buckling(*count, options, progress)?,
            Self::Transient(initial, times) => {
                let history = problem.transient(initial.clone(), times, options, progress)?;
                let hottest = history.at(times[times.len() - 1])?.max_temperature(progress)?;
                return Ok((history.dofs(), hottest, history.into_script()));
            }
        };
        Ok((modes.dofs(), modes.values()[modes.count - 1], modes.into_script()))
    }
}

fn as_map(bounds: Bounds) -> Map {
    map([("lower", bounds.lower), ("upper", bounds.upper)])
}

fn this(call: &Call<'_>) -> Result<Bracket> {
    call.this()
}
