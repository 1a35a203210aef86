//! The flaw operators.

use super::models::model;
use crate::error::Result;
use crate::flaws::Shift;
use crate::model::Model;
use crate::script::call::Call;
use crate::script::catalogue::{OptionHelp, bindings};
use crate::selection::Selector;

pub const INTRODUCTION: &str = "The operators of the paper's section 2.4, and their combinations of section 2.5. Each \
    returns a new model and leaves its input alone.";

const SEEDED: &[OptionHelp] = &[
    ("eps", "", "The flaw size: no point moves that far."),
    ("seed", "0", "The same seed gives the same model on any machine."),
];

const BY: &[OptionHelp] = &[("by", "", "One vector for all, in place of `eps` and `seed`.")];

bindings!(
    #[signature = "model.select(faces) -> model"]
    /// The segment of the selected faces, which knows nothing of their neighbours.
    #[example = r#"assert(cube.select(side("zmax")).faces == 2);"#]
    fn select(call: &Call<'_>) -> Result<Model> {
        model(call)?.select(&call.get(0)?, call.progress())
    }

    #[signature = "model.select_edges(edges) -> model"]
    /// The segment of the selected edges, with no faces.
    #[example = "let doubled_edge = cube.join(cube.select_edges(near([1, 0.5, 1])).deep_copy());"]
    fn select_edges(call: &Call<'_>) -> Result<Model> {
        model(call)?.select_edges(&call.get(0)?, call.progress())
    }

    #[signature = "model.select_vertices(vertices) -> model"]
    /// The segment of the selected vertices, with no edges.
    #[example = "assert(cube.join(cube.select_vertices(near([1, 1, 1])).deep_copy()).vertices == 9);"]
    fn select_vertices(call: &Call<'_>) -> Result<Model> {
        model(call)?.select_vertices(&call.get(0)?, call.progress())
    }

    #[signature = "model.join(other) -> model"]
    /// The sum of two models, with nothing welded. They share only the vertices that they had in common before.
    #[example = "assert(cube.join(cube.translate([1, 0, 0])).vertices == 16);"]
    fn join(call: &Call<'_>) -> Result<Model> {
        model(call)?.join(&call.get(0)?)
    }

    #[signature = "model.shallow_copy() -> model"]
    /// New faces and edges on the same vertices: joined back, it shares those with the original.
    #[example = "assert(cube.join(cube.select(ids([0])).shallow_copy()).vertices == 8);"]
    fn shallow_copy(call: &Call<'_>) -> Result<Model> {
        model(call)?.shallow_copy()
    }

    #[signature = "model.deep_copy() -> model"]
    /// New faces and edges on new vertices: joined back, it shares nothing with the original.
    #[example = "assert(cube.join(cube.select(ids([0])).deep_copy()).vertices == 11);"]
    fn deep_copy(call: &Call<'_>) -> Result<Model> {
        model(call)?.deep_copy()
    }

    #[signature = "model.delete(faces, options?) -> model"]
    /// The model without the selected faces.
    #[example = "assert(cube.delete(near([0.7, 0.2, 1]), #{ eps: 0.6 }).faces == 11);"]
    #[option(
        "eps",
        "",
        "It is an error if the circle within an opening would be that wide. Neighbouring holes count as one."
    )]
    fn delete(call: &Call<'_>) -> Result<Model> {
        let faces = call.get(0)?;
        let eps = call.options(1)?.get("eps")?;
        model(call)?.delete(&faces, eps, call.progress())
    }

    #[signature = "model.explode(faces?) -> model"]
    /// Cuts all faces, or the selected ones, loose: each gets vertices of its own.
    #[example = "assert(cube.explode().vertices == 36);"]
    fn explode(call: &Call<'_>) -> Result<Model> {
        let faces = call.optional(0)?.unwrap_or_else(Selector::everywhere);
        model(call)?.explode(&faces, call.progress())
    }

    #[signature = "model.weld(tolerance?) -> model"]
    /// Makes one vertex of the corners at one point, or within the tolerance of each other. Faces that collapse are
    /// dropped.
    #[example = "assert(cube.explode().weld().check().valid);"]
    fn weld(call: &Call<'_>) -> Result<Model> {
        let tolerance = call.optional(0)?.unwrap_or(0.0);
        model(call)?.weld(tolerance)
    }

    #[signature = "model.flip(faces) -> model"]
    /// Turns the selected faces over.
    #[example = "assert(!cube.flip(random(0.3)).check().valid);"]
    fn flip(call: &Call<'_>) -> Result<Model> {
        model(call)?.flip(&call.get(0)?, call.progress())
    }

    #[signature = "model.move(vertices, options) -> model"]
    /// Moves each selected vertex by more than 0 and less than `eps`. Connected faces follow, so only an exploded model
    /// cracks, by up to twice `eps`.
    #[example = "let cracked = cube.explode().move(everywhere(), #{ eps: 0.01, seed: 1 });"]
    #[options(SEEDED, BY)]
    fn move_vertices(call: &Call<'_>) -> Result<Model> {
        model(call)?.move_vertices(&call.get(0)?, shift(call)?, call.progress())
    }

    #[signature = "model.detach(edges, options) -> model"]
    /// At each selected edge one face lets go of its neighbour, by less than `eps`. The topology stays as it is.
    #[example = "assert(6 in cube.detach(near([1, 0.5, 1]), #{ eps: 0.1 }).check().violated);"]
    #[options(SEEDED, BY)]
    fn detach(call: &Call<'_>) -> Result<Model> {
        model(call)?.detach(&call.get(0)?, shift(call)?, call.progress())
    }

    #[signature = "model.intersect(faces, options) -> model"]
    /// Pushes the middle of each selected face through another surface. Faces with none within `eps` stay; if that is
    /// all of them, it is an error.
    #[example = "assert(8 in cube.scale([1, 1, 0.05]).intersect(near([0.7, 0.2, 0.05]), \
        #{ eps: 0.1 }).check().violated);"]
    #[options(SEEDED)]
    fn intersect(call: &Call<'_>) -> Result<Model> {
        let (eps, seed) = eps_and_seed(call, 1)?;
        model(call)?.intersect(&call.get(0)?, eps, seed, call.progress())
    }

    #[signature = "model.self_intersect(faces, options) -> model"]
    /// Folds the selected faces through themselves, each in a small loop.
    #[example = r#"assert(7 in cube.self_intersect(patch("zmax"), #{ eps: 0.1 }).check().violated);"#]
    #[options(SEEDED)]
    fn self_intersect(call: &Call<'_>) -> Result<Model> {
        let (eps, seed) = eps_and_seed(call, 1)?;
        model(call)?.self_intersect(&call.get(0)?, eps, seed, call.progress())
    }

    #[signature = "model.duplicate(faces) -> model"]
    /// Doubles the selected faces: select, deep copy, join.
    #[example = r#"assert(cube.duplicate(side("zmax")).area == 7);"#]
    fn duplicate(call: &Call<'_>) -> Result<Model> {
        model(call)?.duplicate(&call.get(0)?, call.progress())
    }

    #[signature = "model.offset(faces, options) -> model"]
    /// Adds displaced copies of the selected faces: select, deep copy, move, join.
    #[example = r#"assert(cube.offset(side("zmax"), #{ by: [0, 0, 0.01] }).faces == 14);"#]
    #[options(SEEDED, BY)]
    fn offset(call: &Call<'_>) -> Result<Model> {
        model(call)?.offset(&call.get(0)?, shift(call)?, call.progress())
    }

    #[signature = "model.corrupt(options) -> model"]
    /// A seeded mixture of gaps, overlaps, intersections, offsets, holes, doubles and flips, with no opening above
    /// `eps`. An operator that cannot apply is skipped, and `.history` says so.
    #[example = "assert(cube.subdivide(0.2).corrupt(#{ eps: 0.02, seed: 7 }).epsilon <= 0.02);"]
    #[options(SEEDED)]
    fn corrupt(call: &Call<'_>) -> Result<Model> {
        let (eps, seed) = eps_and_seed(call, 0)?;
        model(call)?.corrupt(eps, seed, call.progress())
    }
);

/// The options of [`SEEDED`], from the map that is argument `i`.
fn eps_and_seed(call: &Call<'_>, i: usize) -> Result<(f64, u64)> {
    let given = call.options(i)?;
    Ok((given.required("eps")?, given.or("seed", 0)?))
}

/// The options of [`BY`] or of [`SEEDED`], from the map that follows the selector.
fn shift(call: &Call<'_>) -> Result<Shift> {
    let given = call.options(1)?;
    given.exclusive("eps", "by")?;
    if let Some(by) = given.get("by")? {
        return Ok(Shift::By(by));
    }
    let (eps, seed) = eps_and_seed(call, 1)?;
    Ok(Shift::Random { eps, seed })
}
