//! Brackets and convergence studies.

use super::solving::{SOLVE, SOLVE_BUT_AMBIGUOUS, solve_options};
use super::sweeps::label;
use crate::analysis::Problem;
use crate::error::{self, Result};
use crate::results::Solution;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::study::Bracket;
use crate::table::Table;
use rhai::Dynamic;

pub const INTRODUCTION: &str = "Studies solve many times, and give a bracket or a table.";

bindings!(
    #[signature = "problem.bracket(options?) -> bracket"]
    /// Solves with the ambiguous points as voted, all inside and all outside, from one pass over the geometry. It takes
    /// the options of `solve`.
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
        let options = solve_options(&given, &problem)?;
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

    #[signature = "problem.converge(option, values, options?) -> table"]
    /// Solves for each value of one option of `solve`. The table has that option, `dofs`, `energy`, `error`, `rate` and
    /// `seconds`. `error` is the relative error in the energy norm, and `rate` its slope against `dofs` in a log-log
    /// plot. It takes the other options of `solve` too.
    #[example = r#"print(held.body_force([0, 0, -1]).converge("degree", 1..=4, #{ cells: [2, 2, 2] }));"#]
    #[option("reference", "", "The exact energy. By default it is extrapolated from the last three solves.")]
    #[inherit(SOLVE)]
    fn converge(call: &Call<'_>) -> Result<Table> {
        let problem: Problem = call.this()?;
        let varied: String = call.get(0)?;
        let mut given = call.options(2)?;
        let known: Vec<&str> = SOLVE.iter().map(|&(key, _, _)| key).collect();
        if !known.contains(&varied.as_str()) {
            return Err(error::unknown("solve option", &varied, known));
        }

        let mut cases = Vec::new();
        for value in call.get::<Vec<Dynamic>>(1)? {
            given.map.insert(varied.as_str().into(), value.clone());
            cases.push((label(&value, call), solve_options(&given, &problem)?));
        }
        problem.converge(&varied, &cases, given.get("reference")?, call.progress())
    }
);

fn this(call: &Call<'_>) -> Result<Bracket> {
    call.this()
}
