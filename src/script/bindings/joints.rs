//! The materials of parts, and their joints.

use super::materials::{self, MATERIAL};
use crate::analysis::{Bond, Problem};
use crate::error::{Error, Result};
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::table::Table;

bindings!(
    #[signature = "problem.material(region, material) -> problem"]
    /// Gives a region its own material, in place of all that it had. The region is an `in_part`, `in_box`, `in_sphere`,
    /// `in_cylinder` or a closed model, or is combined from those. No grid need follow its border.
    #[example = r#"let coated = held.material(in_box([0, 0, 0.8], [1, 1, 1]), material("pla"));"#]
    #[inherit(MATERIAL)]
    fn material_of_region(call: &Call<'_>) -> Result<Problem> {
        call.this::<Problem>()?.material(&call.get(0)?, materials::given(call, 1)?)?.located(call.progress())
    }

    #[signature = "problem.bond(a, b?, options?) -> problem"]
    /// Says how the parts of two selectors are joined, or with the options alone, how all are. Without it, surfaces are
    /// bonded that follow each other within their flaws and facets. What is said of a pair wins over what is said of all.
    #[example = "let pair = assembly(#{ foot: cube, head: cube.translate([0, 0, 1.01]) });"]
    #[example = r#"let tower = elasticity(pair, material("steel")).bond(#{ gap: 0.02 });"#]
    #[example = r#"print(tower.bond(in_part("foot"), in_part("head"), #{ sliding: true }).joints);"#]
    #[option("gap", "0", "The widest gap that is joined, beyond what flaws and facets account for.")]
    #[option("sliding", "false", "Ties the normal component alone. The joint has no friction, and never opens.")]
    #[option("resistance", "0", "For heat, the jump in temperature for each unit of flux.")]
    fn bond(call: &Call<'_>) -> Result<Problem> {
        let problem: Problem = call.this()?;
        if call.raw(1).is_none() && call.raw(0).is_some_and(|value| value.is_map()) {
            return problem.bond_all(&bond_options(call, 0)?);
        }
        if call.raw(1).is_none_or(|value| value.is_map()) {
            return Err(Error::input("`bond` takes two selectors of parts, or none").with_help(
                "as in `.bond(in_part(\"pin\"), in_part(\"*\"), #{ gap: 0.1 })` or `.bond(#{ gap: 0.1 })`",
            ));
        }
        problem.bond(&call.get(0)?, &call.get(1)?, &bond_options(call, 2)?)?.located(call.progress())
    }

    #[signature = "problem.unbond(a, b) -> problem"]
    /// Leaves the parts of one selector free of those of another. They can then pass through each other.
    #[example = "let pair = assembly(#{ foot: cube, head: cube.translate([0, 0, 1]) });"]
    #[example = r#"print(elasticity(pair, material("steel")).unbond(in_part("foot"), in_part("head")).joints);"#]
    fn unbond(call: &Call<'_>) -> Result<Problem> {
        call.this::<Problem>()?.unbond(&call.get(0)?, &call.get(1)?)?.located(call.progress())
    }

    #[signature = "problem.joints -> table"]
    /// One row for each pair of parts that meet: their names `a` and `b`, the `area`, the widest `gap`, and the `kind`:
    /// "bonded", "sliding", "resistive" or "free".
    #[example = "let pair = assembly(#{ foot: cube, head: cube.translate([0.5, 0, 1]) });"]
    #[example = r#"assert_near(elasticity(pair, material("steel")).joints.column("area")[0], 0.5, 1e-9);"#]
    fn joints(call: &Call<'_>) -> Result<Table> {
        call.this::<Problem>()?.joints(call.progress())
    }
);

fn bond_options(call: &Call<'_>, i: usize) -> Result<Bond> {
    let given = call.options(i)?;
    Ok(Bond { gap: given.get("gap")?, sliding: given.or("sliding", false)?, resistance: given.or("resistance", 0.0)? })
}
