//! What can be asked of a model.

use super::pictures::{FRAMING, draw_or_write};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::model::{Model, Report};
use crate::physics::Stress;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{IntoScript, map};
use crate::table::Table;
use rhai::Map;

pub const INTRODUCTION: &str = "A model is a surface of triangles in named patches, which survive booleans and flaws. \
    It need not be valid.";

bindings!(
    #[signature = "model.faces -> number"]
    /// The number of triangles.
    #[example = "assert(cube.faces == 12);"]
    fn faces(call: &Call<'_>) -> Result<usize> {
        Ok(model(call)?.faces())
    }

    #[signature = "model.edges -> number"]
    /// The number of edges. Two faces share one if they share its vertices, not just their places.
    #[example = "assert(cube.edges == 18);"]
    fn edges(call: &Call<'_>) -> Result<usize> {
        Ok(model(call)?.edges())
    }

    #[signature = "model.vertices -> number"]
    /// The number of vertices.
    #[example = "assert(cube.vertices == 8);"]
    fn vertices(call: &Call<'_>) -> Result<usize> {
        Ok(model(call)?.vertices())
    }

    #[signature = "model.patches -> array"]
    /// The names of the patches.
    #[example = r#"assert("zmax" in cube.patches);"#]
    fn patches(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(model(call)?.patches().to_vec())
    }

    #[signature = "model.parts -> array"]
    /// The names of the parts: those of an `assembly`, or a file's products, objects or solids. A model that names none has
    /// its separate bodies, "body 1", "body 2" and so on.
    #[example = r#"assert(cube.parts == ["body 1"]);"#]
    fn parts(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(call.this::<Pmc>()?.parts(call.progress())?.names.clone())
    }

    #[signature = "model.part(name) -> model"]
    /// One part as a model, or all that `in_part` picks by that name.
    #[example = r#"assert(assembly(#{ base: cube, lid: cube.translate([0, 0, 1]) }).part("lid").low.z == 1);"#]
    fn part(call: &Call<'_>) -> Result<Model> {
        call.this::<Pmc>()?.part(&call.get::<String>(0)?, call.progress())
    }

    #[signature = "model.low -> vec"]
    /// The lowest corner of the bounding box.
    #[example = "assert(cube.low.z == 0);"]
    fn low(call: &Call<'_>) -> Result<Vec3> {
        Ok(model(call)?.low())
    }

    #[signature = "model.high -> vec"]
    /// The highest corner of the bounding box.
    #[example = "assert(cube.high.z == 1);"]
    fn high(call: &Call<'_>) -> Result<Vec3> {
        Ok(model(call)?.high())
    }

    #[signature = "model.area -> number"]
    /// The sum of the faces' areas, doubles included.
    #[example = "assert(cube.area == 6);"]
    fn area(call: &Call<'_>) -> Result<f64> {
        Ok(model(call)?.area())
    }

    #[signature = "model.volume -> number"]
    /// The volume of the body that the model stands for, whatever its flaws.
    #[example = "assert_near(cube.flip(random(0.5)).volume, 1, 1e-12);"]
    fn volume(call: &Call<'_>) -> Result<f64> {
        call.this::<Pmc>()?.volume(call.progress())
    }

    #[signature = "model.centroid -> vec"]
    /// The centroid of the body's volume.
    #[example = "assert_near(cube.centroid.z, 0.5, 1e-12);"]
    fn centroid(call: &Call<'_>) -> Result<Vec3> {
        call.this::<Pmc>()?.centroid(call.progress())
    }

    #[signature = "model.inertia -> #{ xx, yy, zz, xy, yz, xz }"]
    /// The tensor of inertia about the centroid, for a density of 1: xx is ∫ (y² + z²) dV, and xy is −∫ x y dV.
    #[example = "assert_near(cube.inertia.zz, 1 / 6, 1e-12);"]
    fn inertia(call: &Call<'_>) -> Result<Map> {
        Ok(map(Stress::NAMES.into_iter().zip(call.this::<Pmc>()?.inertia(call.progress())?)))
    }

    #[signature = "model.area_of(surface) -> number"]
    /// The area that a load on that surface would act on.
    #[example = r#"assert_near(cube.area_of(side("zmax") & in_box([0, 0, 0], [0.5, 0.5, 2])), 0.25, 1e-12);"#]
    fn area_of(call: &Call<'_>) -> Result<f64> {
        call.this::<Pmc>()?.area_of(&call.get(0)?, call.progress())
    }

    #[signature = "model.bores -> table"]
    /// The cylindrical holes, the widest first: the middle `x`, `y`, `z`, the axis `dx`, `dy`, `dz`, `diameter` and
    /// `length`.
    #[example = "print((cube - cylinder([0.5, 0.5, -1], [0.5, 0.5, 2], 0.2)).bores);"]
    fn bores(call: &Call<'_>) -> Result<Table> {
        call.this::<Pmc>()?.bore_table(call.progress())
    }

    #[signature = "model.epsilon -> number"]
    /// The flaw size after all operators: no point has moved farther, and no opening is wider.
    #[example = "assert(cube.move(everywhere(), #{ eps: 0.1 }).epsilon < 0.1);"]
    fn epsilon(call: &Call<'_>) -> Result<f64> {
        model(call)?.epsilon(call.progress())
    }

    #[signature = "model.history -> table"]
    /// The flaw operators that made the model, one row each.
    #[example = "print(cube.corrupt(#{ eps: 0.05 }).history);"]
    fn history(call: &Call<'_>) -> Result<Table> {
        Ok(model(call)?.history())
    }

    #[signature = "model.count(faces) -> number"]
    /// How many faces a selector picks.
    #[example = r#"assert(cube.count(side("zmax")) == 2);"#]
    fn count(call: &Call<'_>) -> Result<usize> {
        model(call)?.count(&call.get(0)?, call.progress())
    }

    #[signature = "model.save(path, options?)"]
    /// Writes `.stl`, `.obj`, `.ply` or `.vtu`, or draws the model and its flaws to `.png` or `.html`.
    #[example = r#"cube.save("cube.stl");"#]
    #[example = r#"cube.delete(ids([0])).save("open.png", #{ view: [-1, -2, 1] });"#]
    #[options(FRAMING)]
    fn save(call: &Call<'_>) -> Result<()> {
        draw_or_write(call, "a model", &Model::FORMATS, |path, _, _| model(call)?.save(path))
    }

    #[signature = "model.verdict -> #{ is_clear, reason }"]
    /// Whether what is inside is clear enough to solve, and if not, where to look. A model need not be valid for that.
    #[example = "assert(cube.flip(ids([0])).verdict.is_clear);"]
    fn verdict(call: &Call<'_>) -> Result<Map> {
        let verdict = call.this::<Pmc>()?.verdict(call.progress())?;
        Ok(map([("is_clear", verdict.is_clear.into_script()), ("reason", verdict.reason.into_script())]))
    }

    #[signature = "model.check() -> report"]
    /// Tests the paper's eight conditions of validity, and says where each fails.
    #[example = "print(cube.delete(near([0.7, 0.2, 1])).check());"]
    fn check(call: &Call<'_>) -> Result<Report> {
        model(call)?.check(call.progress())
    }
);

/// The model before the dot.
pub fn model(call: &Call<'_>) -> Result<Model> {
    call.this()
}
