//! The point membership classifier.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::{Leaf, Pmc, PmcOptions, Vote};
use crate::script::call::{Call, Options};
use crate::script::catalogue::Catalogue;
use crate::script::values::{IntoScript, map};

fn this(call: &Call<'_>) -> Result<Pmc> {
    call.this()
}

/// A list of points, or just one.
fn seeds(options: &Options, key: &str) -> Result<Vec<Vec3>> {
    options.get::<Vec3>(key).map(Vec::from_iter).or_else(|_| options.or(key, Vec::new()))
}

fn build(call: &Call<'_>) -> Result<Pmc> {
    let given = call.options(1)?;
    let options = PmcOptions {
        depth: given.get("depth")?,
        allow_leak: given.or("allow_leak", false)?,
        origin: given.get("origin")?,
        size: given.get("size").map(|edge| edge.map(Vec3::repeat)).or_else(|_| given.get("size"))?,
        cells: given.get("cells")?,
        vote: given.choice("vote", &Vote::NAMES)?.unwrap_or_default(),
        inside: seeds(&given, "inside")?,
        outside: seeds(&given, "outside")?,
    };
    Pmc::new(&call.get(0)?, options, call.progress())
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("membership", "A pmc decides which points are inside a flawed model (paper, section 4). A problem takes one in place of a model, for control over that decision.");
    c.add("pmc(model, options?) -> pmc", "The point membership classifier of a model.", "let paper = pmc(cube, #{ vote: \"majority\", depth: 4 });\nassert(paper.contains([0.5, 0.5, 0.99]));", build).options(&[
        ("vote", "\"robust\"", "How a point near the surface is decided: \"robust\", \"majority\" (the paper's rule), \"single_ray\" or \"winding\"."),
        ("depth", "", "The levels of the space tree below each root cell; by default as many as do not leak, up to some 100,000 cut leaves. A given depth that leaks is an error."),
        ("allow_leak", "false", "Accepts a given depth that leaks."),
        ("origin", "", "The lowest corner of the tree; by default it is a cube a little larger than the model."),
        ("size", "", "The edges of the tree's box, or one edge for a cube."),
        ("cells", "[1, 1, 1]", "The root grid. Without `origin` and `size` it covers the bounding box."),
        ("inside", "[]", "Seed points whose closed region is material, such as a cavity to be filled."),
        ("outside", "[]", "Seed points whose closed region is void, such as a part to be left out."),
    ]);
    c.add("pmc.contains(point) -> truth value", "Whether the point is inside.", "assert(!pmc(cube).contains([2, 0, 0]));", |call| Ok(this(call)?.vote(call.get::<Vec3>(0)?, call.progress())?.inside));
    c.add("pmc.vote(point) -> #{ inside, ambiguous, leaf, rays_inside, rays_outside }", "The vote on a point. `leaf` is \"inside\", \"outside\" or \"cut\". A vote is ambiguous if its rays disagree, or its winding number is between ¼ and ¾.", "assert(pmc(cube, #{ vote: \"majority\", depth: 2 }).vote([0.5, 0.5, 0.99]).leaf == \"cut\");", |call| {
        let (pmc, p) = (this(call)?, call.get::<Vec3>(0)?);
        let (ballot, leaf) = (pmc.vote(p, call.progress())?, pmc.leaf(p, call.progress())?.name());
        let rays = [("rays_inside", ballot.rays_inside), ("rays_outside", ballot.rays_outside)].map(|(key, rays)| (key, i64::from(rays).into_script()));
        Ok(map([("inside", ballot.inside.into()), ("ambiguous", ballot.ambiguous.into()), ("leaf", leaf.into_script())].into_iter().chain(rays)))
    });
    c.add("pmc.classify(points) -> table", "The table, whose columns `x`, `y` and `z` hold points, with `inside` and `ambiguous` added as 0 or 1.", "let points = table([\"x\", \"y\", \"z\"]);\npoints.push([0.5, 0.5, 0.5]);\nassert(pmc(cube).classify(points).row(0).inside == 1);",
        |call| this(call)?.classify(&call.get(0)?, call.progress()));
    c.add("pmc.volume -> number", "The volume of the body: exact where the surface is sound, and by the vote around its flaws.", "assert_near(pmc(cube).volume, 1, 1e-12);", |call| this(call)?.volume(call.progress()));
    c.add("pmc.depth -> number", "The levels of the space tree below each root cell.", "assert(pmc(cube, #{ depth: 3 }).depth == 3);", |call| Ok(i64::from(this(call)?.depth(call.progress())?)));
    c.add("pmc.max_depth -> number", "The paper's n_max: the deepest level at which the flood fill does not leak. The search ends at the first level with over a million cut leaves.", "print(pmc(cube.subdivide(0.2).delete(ids([0]))).max_depth);",
        |call| Ok(i64::from(this(call)?.max_depth(call.progress())?)));
    c.add("pmc.leaf_size -> number", "The longest edge of a cut leaf.", "assert_near(pmc(cube, #{ origin: [-0.3, -0.3, -0.3], size: 1.6, depth: 3 }).leaf_size, 0.2, 1e-12);", |call| this(call)?.leaf_size(call.progress()));
    c.add("pmc.leaves -> #{ inside, outside, cut }", "How many leaves of each kind the tree has.", "assert(pmc(cube, #{ depth: 3 }).leaves.inside > 0);", |call| {
        let count = |kind: Leaf| Ok((kind.name(), this(call)?.leaves(kind, call.progress())?));
        Ok(map([count(Leaf::Inside), count(Leaf::Outside), count(Leaf::Cut)].into_iter().collect::<Result<Vec<_>>>()?))
    });
    c.add("pmc.save(path)", "Writes the leaves to `.vtu`, with their `level` and `state`: 0 outside, 1 cut, 2 inside.", "pmc(cube, #{ depth: 3 }).save(\"tree.vtu\");", |call| this(call)?.save(call.get::<String>(0)?, call.progress()));
}
