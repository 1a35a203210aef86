//! The point membership classifier.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::{Leaf, Pmc, PmcOptions, Vote};
use crate::script::call::{Call, Options};
use crate::script::catalogue::bindings;
use crate::script::values::{IntoScript, map};
use crate::table::Table;
use rhai::Map;

pub const INTRODUCTION: &str = "A pmc decides which points are inside a flawed model (paper, section 4). A problem \
    takes one in place of a model, for control over that decision.";

bindings!(
    #[signature = "pmc(model, options?) -> pmc"]
    /// The point membership classifier of a model.
    #[example = r#"let paper = pmc(cube, #{ vote: "majority", depth: 4 });"#]
    #[example = "assert(paper.contains([0.5, 0.5, 0.99]));"]
    #[option(
        "vote",
        r#""robust""#,
        "How a point near the surface is decided: \"robust\", \"majority\" (the paper's rule), \"single_ray\" or \
         \"winding\"."
    )]
    #[option(
        "depth",
        "",
        "The levels of the space tree below each root cell; by default as many as do not leak, up to some 100,000 cut \
         leaves. A given depth that leaks is an error."
    )]
    #[option("allow_leak", "false", "Accepts a given depth that leaks.")]
    #[option("origin", "", "The lowest corner of the tree; by default it is a cube a little larger than the model.")]
    #[option("size", "", "The edges of the tree's box, or one edge for a cube.")]
    #[option("cells", "[1, 1, 1]", "The root grid. Without `origin` and `size` it covers the bounding box.")]
    #[option("inside", "[]", "Seed points whose closed region is material, such as a cavity to be filled.")]
    #[option("outside", "[]", "Seed points whose closed region is void, such as a part to be left out.")]
    fn pmc(call: &Call<'_>) -> Result<Pmc> {
        let given = call.options(1)?;
        let options = PmcOptions {
            depth: given.get("depth")?,
            allow_leak: given.or("allow_leak", false)?,
            origin: given.get("origin")?,
            size: tree_size(&given)?,
            cells: given.get("cells")?,
            vote: given.choice("vote", &Vote::NAMES)?.unwrap_or_default(),
            inside: seeds(&given, "inside")?,
            outside: seeds(&given, "outside")?,
        };
        Pmc::new(&call.get(0)?, options, call.progress())
    }

    #[signature = "pmc.contains(point) -> truth value"]
    /// Whether the point is inside.
    #[example = "assert(!pmc(cube).contains([2, 0, 0]));"]
    fn contains(call: &Call<'_>) -> Result<bool> {
        let ballot = this(call)?.vote(call.get::<Vec3>(0)?, call.progress())?;
        Ok(ballot.inside)
    }

    #[signature = "pmc.vote(point) -> #{ inside, ambiguous, leaf, rays_inside, rays_outside }"]
    /// The vote on a point. `leaf` is "inside", "outside" or "cut". A vote is ambiguous if its rays disagree, or its
    /// winding number is between ¼ and ¾.
    #[example = r#"assert(pmc(cube, #{ vote: "majority", depth: 2 }).vote([0.5, 0.5, 0.99]).leaf == "cut");"#]
    fn vote(call: &Call<'_>) -> Result<Map> {
        let pmc = this(call)?;
        let point: Vec3 = call.get(0)?;
        let ballot = pmc.vote(point, call.progress())?;
        let leaf = pmc.leaf(point, call.progress())?;
        Ok(map([
            ("inside", ballot.inside.into_script()),
            ("ambiguous", ballot.ambiguous.into_script()),
            ("leaf", leaf.name().into_script()),
            ("rays_inside", i64::from(ballot.rays_inside).into_script()),
            ("rays_outside", i64::from(ballot.rays_outside).into_script()),
        ]))
    }

    #[signature = "pmc.classify(points) -> table"]
    /// The table, whose columns `x`, `y` and `z` hold points, with `inside` and `ambiguous` added as 0 or 1.
    #[example = r#"let points = table(["x", "y", "z"]);"#]
    #[example = "points.push([0.5, 0.5, 0.5]);"]
    #[example = "assert(pmc(cube).classify(points).row(0).inside == 1);"]
    fn classify(call: &Call<'_>) -> Result<Table> {
        this(call)?.classify(&call.get(0)?, call.progress())
    }

    #[signature = "pmc.volume -> number"]
    /// The volume of the body: exact where the surface is sound, and by the vote around its flaws.
    #[example = "assert_near(pmc(cube).volume, 1, 1e-12);"]
    fn volume(call: &Call<'_>) -> Result<f64> {
        this(call)?.volume(call.progress())
    }

    #[signature = "pmc.parts -> array"]
    /// The names of the model's parts.
    #[example = r#"assert(pmc(cube).parts == ["body 1"]);"#]
    fn parts(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(this(call)?.parts(call.progress())?.names.clone())
    }

    #[signature = "pmc.depth -> number"]
    /// The levels of the space tree below each root cell.
    #[example = "assert(pmc(cube, #{ depth: 3 }).depth == 3);"]
    fn depth(call: &Call<'_>) -> Result<i64> {
        Ok(i64::from(this(call)?.depth(call.progress())?))
    }

    #[signature = "pmc.max_depth -> number"]
    /// The paper's n_max: the deepest level at which the flood fill does not leak. The search ends at the first level
    /// with over a million cut leaves.
    #[example = "print(pmc(cube.subdivide(0.2).delete(ids([0]))).max_depth);"]
    fn max_depth(call: &Call<'_>) -> Result<i64> {
        Ok(i64::from(this(call)?.max_depth(call.progress())?))
    }

    #[signature = "pmc.leaf_size -> number"]
    /// The longest edge of a cut leaf.
    #[example = "assert_near(pmc(cube, #{ origin: [-0.3, -0.3, -0.3], size: 1.6, depth: 3 }).leaf_size, 0.2, 1e-12);"]
    fn leaf_size(call: &Call<'_>) -> Result<f64> {
        this(call)?.leaf_size(call.progress())
    }

    #[signature = "pmc.leaves -> #{ inside, outside, cut }"]
    /// How many leaves of each kind the tree has.
    #[example = "assert(pmc(cube, #{ depth: 3 }).leaves.inside > 0);"]
    fn leaves(call: &Call<'_>) -> Result<Map> {
        let pmc = this(call)?;
        let mut counts = Vec::new();
        for kind in [Leaf::Inside, Leaf::Outside, Leaf::Cut] {
            counts.push((kind.name(), pmc.leaves(kind, call.progress())?));
        }
        Ok(map(counts))
    }

    #[signature = "pmc.save(path)"]
    /// Writes the leaves to `.vtu`, with their `level` and `state`: 0 outside, 1 cut, 2 inside.
    #[example = r#"pmc(cube, #{ depth: 3 }).save("tree.vtu");"#]
    fn save(call: &Call<'_>) -> Result<()> {
        call.save(&["vtu"], |path| this(call)?.save(path, call.progress()))
    }
);

fn this(call: &Call<'_>) -> Result<Pmc> {
    call.this()
}

/// Three edges, or one for a cube.
fn tree_size(given: &Options) -> Result<Option<Vec3>> {
    match given.get::<f64>("size") {
        Ok(Some(edge)) => Ok(Some(Vec3::repeat(edge))),
        _ => given.get("size"),
    }
}

/// A list of points, or just one.
fn seeds(given: &Options, key: &str) -> Result<Vec<Vec3>> {
    match given.get::<Vec3>(key) {
        Ok(Some(point)) => Ok(vec![point]),
        _ => given.or(key, Vec::new()),
    }
}
