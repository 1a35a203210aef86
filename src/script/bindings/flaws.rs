//! The flaw operators.

use super::models::model;
use crate::error::Result;
use crate::flaws::Shift;
use crate::script::call::Call;
use crate::script::catalogue::{Catalogue, OptionHelp};
use crate::selection::Selector;

const SEEDED: [OptionHelp; 2] = [
    ("eps", "", "The flaw size: no point moves that far."),
    ("seed", "0", "The same seed gives the same model on any machine."),
];
const BY: [OptionHelp; 1] = [("by", "", "One vector for all, in place of `eps` and `seed`.")];

fn seeded(call: &Call<'_>, i: usize) -> Result<(f64, u64)> {
    let options = call.options(i)?;
    Ok((options.required("eps")?, options.or("seed", 0)?))
}

fn shift(call: &Call<'_>) -> Result<Shift> {
    let options = call.options(1)?;
    options.exclusive("eps", "by")?;
    options
        .get("by")?
        .map_or_else(|| seeded(call, 1).map(|(eps, seed)| Shift::Random { eps, seed }), |by| Ok(Shift::By(by)))
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("flaws", "The operators of the paper's section 2.4, and their combinations of section 2.5. Each returns a new model and leaves its input alone.");
    c.add("model.select(faces) -> model", "The segment of the selected faces, which knows nothing of their neighbours.", "assert(cube.select(side(\"zmax\")).faces == 2);",
        |call| model(call)?.select(&call.get(0)?, call.progress()));
    c.add("model.select_edges(edges) -> model", "The segment of the selected edges, with no faces.", "let doubled_edge = cube.join(cube.select_edges(near([1, 0.5, 1])).deep_copy());",
        |call| model(call)?.select_edges(&call.get(0)?, call.progress()));
    c.add("model.select_vertices(vertices) -> model", "The segment of the selected vertices, with no edges.", "assert(cube.join(cube.select_vertices(near([1, 1, 1])).deep_copy()).vertices == 9);",
        |call| model(call)?.select_vertices(&call.get(0)?, call.progress()));
    c.add("model.join(other) -> model", "The sum of two models, with nothing welded. They share only the vertices that they had in common before.", "assert(cube.join(cube.translate([1, 0, 0])).vertices == 16);",
        |call| model(call)?.join(&call.get(0)?));
    c.add("model.shallow_copy() -> model", "New faces and edges on the same vertices: joined back, it shares those with the original.", "assert(cube.join(cube.select(ids([0])).shallow_copy()).vertices == 8);",
        |call| model(call)?.shallow_copy());
    c.add("model.deep_copy() -> model", "New faces and edges on new vertices: joined back, it shares nothing with the original.", "assert(cube.join(cube.select(ids([0])).deep_copy()).vertices == 11);",
        |call| model(call)?.deep_copy());
    c.add("model.delete(faces, options?) -> model", "The model without the selected faces.", "assert(cube.delete(near([0.7, 0.2, 1]), #{ eps: 0.6 }).faces == 11);",
        |call| model(call)?.delete(&call.get(0)?, call.options(1)?.get("eps")?, call.progress()))
        .options(&[("eps", "", "It is an error if the circle within an opening would be that wide. Neighbouring holes count as one.")]);
    c.add("model.explode(faces?) -> model", "Cuts all faces, or the selected ones, loose: each gets vertices of its own.", "assert(cube.explode().vertices == 36);",
        |call| model(call)?.explode(&call.optional(0)?.unwrap_or_else(Selector::everywhere), call.progress()));
    c.add("model.weld(tolerance?) -> model", "Makes one vertex of the corners at one point, or within the tolerance of each other. Faces that collapse are dropped.", "assert(cube.explode().weld().check().valid);",
        |call| model(call)?.weld(call.optional(0)?.unwrap_or(0.0)));
    c.add("model.flip(faces) -> model", "Turns the selected faces over.", "assert(!cube.flip(random(0.3)).check().valid);", |call| model(call)?.flip(&call.get(0)?, call.progress()));
    c.add("model.move(vertices, options) -> model", "Moves each selected vertex by more than 0 and less than `eps`. Connected faces follow, so only an exploded model cracks, by up to twice `eps`.", "let cracked = cube.explode().move(everywhere(), #{ eps: 0.01, seed: 1 });",
        |call| model(call)?.move_vertices(&call.get(0)?, shift(call)?, call.progress())).options(&SEEDED).options(&BY);
    c.add("model.detach(edges, options) -> model", "At each selected edge one face lets go of its neighbour, by less than `eps`. The topology stays as it is.", "assert(6 in cube.detach(near([1, 0.5, 1]), #{ eps: 0.1 }).check().violated);",
        |call| model(call)?.detach(&call.get(0)?, shift(call)?, call.progress())).options(&SEEDED).options(&BY);
    c.add("model.intersect(faces, options) -> model", "Pushes the middle of each selected face through another surface. Faces with none within `eps` stay; if that is all of them, it is an error.", "assert(8 in cube.scale([1, 1, 0.05]).intersect(near([0.7, 0.2, 0.05]), #{ eps: 0.1 }).check().violated);",
        |call| seeded(call, 1).and_then(|(eps, seed)| model(call)?.intersect(&call.get(0)?, eps, seed, call.progress()))).options(&SEEDED);
    c.add("model.self_intersect(faces, options) -> model", "Folds the selected faces through themselves, each in a small loop.", "assert(7 in cube.self_intersect(patch(\"zmax\"), #{ eps: 0.1 }).check().violated);",
        |call| seeded(call, 1).and_then(|(eps, seed)| model(call)?.self_intersect(&call.get(0)?, eps, seed, call.progress()))).options(&SEEDED);
    c.add("model.duplicate(faces) -> model", "Doubles the selected faces: select, deep copy, join.", "assert(cube.duplicate(side(\"zmax\")).area == 7);", |call| model(call)?.duplicate(&call.get(0)?, call.progress()));
    c.add("model.offset(faces, options) -> model", "Adds displaced copies of the selected faces: select, deep copy, move, join.", "assert(cube.offset(side(\"zmax\"), #{ by: [0, 0, 0.01] }).faces == 14);",
        |call| model(call)?.offset(&call.get(0)?, shift(call)?, call.progress())).options(&SEEDED).options(&BY);
    c.add("model.corrupt(options) -> model", "A seeded mixture of gaps, overlaps, intersections, offsets, holes, doubles and flips, with no opening above `eps`. An operator that cannot apply is skipped, and `.history` says so.", "assert(cube.subdivide(0.2).corrupt(#{ eps: 0.02, seed: 7 }).epsilon <= 0.02);",
        |call| seeded(call, 0).and_then(|(eps, seed)| model(call)?.corrupt(eps, seed, call.progress()))).options(&SEEDED);
}
