//! Selectors and their operators.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{Axis, Direction, FromScript, IntoScript};
use crate::selection::{CREASE, Selector};
use rhai::Engine;

pub const INTRODUCTION: &str = "A selector describes a place, so one serves the clean and the damaged model. It picks \
    faces, or vertices or edges where an operation acts on those. Combine selectors with `&`, `|` and `!`. An empty \
    selection is an error. Loads and supports also take a model, such as an open STL of one face, and act on the \
    surface under it.";

bindings!(
    #[signature = "everywhere() -> selector"]
    /// Everything.
    #[example = "assert(cube.count(everywhere()) == 12);"]
    fn everywhere(_: &Call<'_>) -> Result<Selector> {
        Ok(Selector::everywhere())
    }

    #[signature = "patch(name) -> selector"]
    /// The patch of that name.
    #[example = r#"assert(cube.count(patch("xmin") | patch("xmax")) == 4);"#]
    fn patch(call: &Call<'_>) -> Result<Selector> {
        Ok(Selector::patch(&call.get::<String>(0)?))
    }

    #[signature = "ids(numbers) -> selector"]
    /// The faces, edges or vertices with these numbers, counted from 0.
    #[example = "assert(cube.count(!ids([0, 5])) == 10);"]
    fn ids(call: &Call<'_>) -> Result<Selector> {
        Ok(Selector::ids(call.get::<Vec<usize>>(0)?))
    }

    #[signature = "side(name) -> selector"]
    /// What lies in one side of the bounding box, from "xmin" to "zmax", and does not just touch it.
    #[example = r#"assert(cube.count(side("zmin")) == 2);"#]
    fn side(call: &Call<'_>) -> Result<Selector> {
        Selector::side(&call.get::<String>(0)?)
    }

    #[signature = "on_plane(axis_or_point, level_or_normal, tolerance?) -> selector"]
    /// What lies in a plane, given by an axis and a level or by a point and a normal. The default tolerance follows the
    /// model's flaws.
    #[example = r#"assert(cube.count(on_plane("z", 1) & on_plane([0, 0, 1], [0, 0, 1], 0.01)) == 2);"#]
    fn on_plane(call: &Call<'_>) -> Result<Selector> {
        let names_an_axis = call.raw(0).is_some_and(|first| first.is_string() || first.is_char());
        if names_an_axis {
            let Axis(axis) = call.get(0)?;
            let level: f64 = call.get(1)?;
            return Selector::on_plane(Vec3::ith(axis, level), Vec3::ith(axis, 1.0), call.optional(2)?);
        }
        let point: Vec3 = call.get(0)?;
        let Direction(normal) = call.get(1)?;
        Selector::on_plane(point, normal, call.optional(2)?)
    }

    #[signature = "on_cylinder(from, to, radius, tolerance?) -> selector"]
    /// What has all its corners on the mantle of a cylinder. The default tolerance follows the model's flaws, and
    /// allows 0.5 % of the radius.
    #[example = "let rod = cylinder([0, 0, 0], [0, 0, 5], 1);"]
    #[example = "assert(rod.count(on_cylinder([0, 0, 0], [0, 0, 5], 1)) == 128);"]
    fn on_cylinder(call: &Call<'_>) -> Result<Selector> {
        Selector::on_cylinder(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, call.optional(3)?)
    }

    #[signature = "in_box(low, high) -> selector"]
    /// What has its centroid in a box.
    #[example = "assert(cube.count(in_box([0, 0, 0.9], [1, 1, 1])) == 2);"]
    fn in_box(call: &Call<'_>) -> Result<Selector> {
        Selector::in_box(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?)
    }

    #[signature = "in_sphere(centre, radius) -> selector"]
    /// What has its centroid in a sphere.
    #[example = "assert(cube.count(in_sphere([0.5, 0.5, 1], 0.3)) == 2);"]
    fn in_sphere(call: &Call<'_>) -> Result<Selector> {
        Selector::in_sphere(call.get::<Vec3>(0)?, call.get(1)?)
    }

    #[signature = "matching(test) -> selector"]
    /// What has a centroid for which the closure is true.
    #[example = "assert(cube.count(matching(|p| p.z > 0.9)) == 2);"]
    fn matching(call: &Call<'_>) -> Result<Selector> {
        let test = call.closure(0)?;
        Ok(Selector::matching(move |p| test.call(p.into_script(), bool::from_script)))
    }

    #[signature = "near(point) -> selector"]
    /// The one face, edge or vertex nearest to a point.
    #[example = "assert(cube.count(near([0.7, 0.2, 1])) == 1);"]
    fn near(call: &Call<'_>) -> Result<Selector> {
        Selector::near(call.get::<Vec3>(0)?)
    }

    #[signature = "surface_at(point, degrees?) -> selector"]
    /// The smooth surface around the face nearest to a point: what a click picks in a CAD program. It crosses cracks,
    /// and stops at creases of more than `degrees`, by default 25.
    #[example = "assert(cube.explode().count(surface_at([0.5, 0.5, 1])) == 2);"]
    fn surface_at(call: &Call<'_>) -> Result<Selector> {
        let point: Vec3 = call.get(0)?;
        let degrees = call.optional(1)?.unwrap_or(CREASE);
        Selector::surface_at(point, degrees)
    }

    #[signature = "facing(direction, degrees?) -> selector"]
    /// The faces whose true outward normal is within `degrees` of a direction, by default 10, whatever the model says.
    #[example = r#"assert(cube.flip(everywhere()).count(facing([0, 0, 1]) & side("zmax")) == 2);"#]
    fn facing(call: &Call<'_>) -> Result<Selector> {
        let Direction(direction) = call.get(0)?;
        let degrees = call.optional(1)?.unwrap_or(10.0);
        Selector::facing(direction, degrees)
    }

    #[signature = "random(fraction, seed?) -> selector"]
    /// That fraction of all, rounded to a whole number. The default seed is 0.
    #[example = "assert(cube.count(random(0.25, 7)) == 3);"]
    fn random(call: &Call<'_>) -> Result<Selector> {
        let fraction = call.get(0)?;
        let seed = call.optional(1)?.unwrap_or(0);
        Selector::random(fraction, seed)
    }
);

pub fn register_operators(engine: &mut Engine) {
    engine.register_fn("&", |a: Selector, b: Selector| a & b);
    engine.register_fn("|", |a: Selector, b: Selector| a | b);
    engine.register_fn("!", |a: Selector| !a);
}
