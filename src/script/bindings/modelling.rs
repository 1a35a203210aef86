//! New models from old ones: booleans, transformations, subdivision and patch names.

use super::models::model;
use crate::Progress;
use crate::error::Result;
use crate::geometry::{Vec3, warning_of_radians};
use crate::model::Model;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::numbers::binary;
use crate::script::session::Host;
use crate::script::values::{Body, Direction, FromScript, IntoScript};
use rhai::Engine;
use std::any::TypeId;
use std::sync::Arc;

bindings!(
    #[signature = "model.union(other) -> model"]
    /// What lies in either of two valid models, also `a + b`.
    #[example = "assert_near((cube + cube.translate([0.5, 0, 0])).volume, 1.5, 1e-12);"]
    fn union(call: &Call<'_>) -> Result<Model> {
        model(call)?.union(&call.get(0)?, call.progress())
    }

    #[signature = "model.difference(other) -> model"]
    /// What lies in the first of two valid models only, also `a - b`.
    #[example = r#"let pierced = cube - cylinder([0.5, 0.5, -1], [0.5, 0.5, 2], 0.2).named("hole");"#]
    fn difference(call: &Call<'_>) -> Result<Model> {
        model(call)?.difference(&call.get(0)?, call.progress())
    }

    #[signature = "model.intersection(other) -> model"]
    /// What lies in both of two valid models, also `a & b`.
    #[example = "let octant = cube & sphere([0, 0, 0], 0.8);"]
    fn intersection(call: &Call<'_>) -> Result<Model> {
        model(call)?.intersection(&call.get(0)?, call.progress())
    }

    #[signature = "model.translate(by) -> model"]
    /// The model shifted by a vector.
    #[example = "assert(cube.translate([0, 0, 2]).low.z == 2);"]
    fn translate(call: &Call<'_>) -> Result<Model> {
        model(call)?.translate(call.get::<Vec3>(0)?)
    }

    #[signature = "model.rotate(axis, degrees) -> model"]
    /// The model turned about an axis through the origin: a direction, or "x", "y" or "z".
    #[example = r#"assert(cube.rotate("z", 90).low.x == -1);"#]
    fn rotate(call: &Call<'_>) -> Result<Model> {
        let Direction(axis) = call.get(0)?;
        let degrees = call.get(1)?;
        warning_of_radians("rotate", degrees).inspect(|warning| call.progress().warn(warning));
        model(call)?.rotate(axis, degrees)
    }

    #[signature = "model.scale(factor) -> model"]
    /// The model stretched from the origin, by one factor or by one for each axis.
    #[example = "assert_near(cube.scale([2, 3, 1]).volume, 6, 1e-12);"]
    fn scale(call: &Call<'_>) -> Result<Model> {
        let factors = match call.get::<f64>(0) {
            Ok(factor) => Vec3::repeat(factor),
            Err(_) => call.get(0)?,
        };
        model(call)?.scale(factors)
    }

    #[signature = "model.mirror(normal) -> model"]
    /// The model reflected in the plane through the origin with that normal.
    #[example = r#"assert(cube.mirror("x").check().valid);"#]
    fn mirror(call: &Call<'_>) -> Result<Model> {
        let Direction(normal) = call.get(0)?;
        model(call)?.mirror(normal)
    }

    #[signature = "model.subdivide(max_edge) -> model"]
    /// The same surface with no edge longer than `max_edge`, so that flaws can be small.
    #[example = "assert(cube.subdivide(0.25).faces > 100);"]
    fn subdivide(call: &Call<'_>) -> Result<Model> {
        model(call)?.subdivide(call.get(0)?, call.progress())
    }

    #[signature = "model.named(faces_or_name, name?) -> model"]
    /// The model with all its faces, or the selected ones, in a patch of that name. It takes whole faces, and warns if they
    /// stick far out of a region.
    #[example = r#"assert("lid" in cube.named(side("zmax"), "lid").patches);"#]
    fn named(call: &Call<'_>) -> Result<Model> {
        match call.optional::<String>(1)? {
            Some(name) => model(call)?.name_faces(&call.get(0)?, &name, call.progress()),
            None => Ok(model(call)?.named(&call.get::<String>(0)?)),
        }
    }
);

type Boolean = fn(&Model, &Model, &Progress) -> Result<Model>;

pub fn register_operators(engine: &mut Engine, host: &Arc<Host>) {
    let operators: [(&str, Boolean); 3] = [("+", Model::union), ("-", Model::difference), ("&", Model::intersection)];
    for (name, operation) in operators {
        let progress = host.progress.clone();
        binary(engine, name, &[[TypeId::of::<Body>(); 2]], move |a, b| {
            operation(&Model::from_script(a)?, &Model::from_script(b)?, &progress).map(Model::into_script)
        });
    }
}
