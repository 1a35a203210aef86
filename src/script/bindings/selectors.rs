//! Selectors and their operators.

use crate::geometry::Vec3;
use crate::script::catalogue::Catalogue;
use crate::script::values::{Axis, Direction, FromScript, IntoScript};
use crate::selection::{CREASE, Selector};
use rhai::Engine;

pub fn register_operators(engine: &mut Engine) {
    engine.register_fn("&", |a: Selector, b: Selector| a & b);
    engine.register_fn("|", |a: Selector, b: Selector| a | b);
    engine.register_fn("!", |a: Selector| !a);
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("selectors", "A selector describes a place, so one serves the clean and the damaged model. It picks faces, or vertices or edges where an operation acts on those. Combine selectors with `&`, `|` and `!`. An empty selection is an error. Loads and supports also take a model, such as an open STL of one face, and act on the surface under it.");
    c.add("everywhere() -> selector", "Everything.", "assert(cube.count(everywhere()) == 12);", |_| Ok(Selector::everywhere()));
    c.add("patch(name) -> selector", "The patch of that name.", "assert(cube.count(patch(\"xmin\") | patch(\"xmax\")) == 4);", |call| Ok(Selector::patch(&call.get::<String>(0)?)));
    c.add("ids(numbers) -> selector", "The faces, edges or vertices with these numbers, counted from 0.", "assert(cube.count(!ids([0, 5])) == 10);", |call| Ok(Selector::ids(call.get::<Vec<usize>>(0)?)));
    c.add("side(name) -> selector", "What lies in one side of the bounding box, from \"xmin\" to \"zmax\", and does not just touch it.", "assert(cube.count(side(\"zmin\")) == 2);", |call| Selector::side(&call.get::<String>(0)?));
    c.add("on_plane(axis_or_point, level_or_normal, tolerance?) -> selector", "What lies in a plane, given by an axis and a level or by a point and a normal. The default tolerance follows the model's flaws.", "assert(cube.count(on_plane(\"z\", 1) & on_plane([0, 0, 1], [0, 0, 1], 0.01)) == 2);", |call| {
        let (point, normal) = match call.raw(0).is_some_and(|first| first.is_string() || first.is_char()) {
            true => call.get::<Axis>(0).and_then(|Axis(axis)| Ok((Vec3::ith(axis, call.get(1)?), Vec3::ith(axis, 1.0))))?,
            false => (call.get(0)?, call.get::<Direction>(1)?.0),
        };
        Selector::on_plane(point, normal, call.optional(2)?)
    });
    c.add("on_cylinder(from, to, radius, tolerance?) -> selector", "What has all its corners on the mantle of a cylinder. The default tolerance follows the model's flaws, and allows 0.5 % of the radius.", "let rod = cylinder([0, 0, 0], [0, 0, 5], 1);\nassert(rod.count(on_cylinder([0, 0, 0], [0, 0, 5], 1)) == 128);",
        |call| Selector::on_cylinder(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, call.optional(3)?));
    c.add("in_box(low, high) -> selector", "What has its centroid in a box.", "assert(cube.count(in_box([0, 0, 0.9], [1, 1, 1])) == 2);", |call| Selector::in_box(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?));
    c.add("in_sphere(centre, radius) -> selector", "What has its centroid in a sphere.", "assert(cube.count(in_sphere([0.5, 0.5, 1], 0.3)) == 2);", |call| Selector::in_sphere(call.get::<Vec3>(0)?, call.get(1)?));
    c.add("matching(test) -> selector", "What has a centroid for which the closure is true.", "assert(cube.count(matching(|p| p.z > 0.9)) == 2);",
        |call| call.closure(0).map(|test| Selector::matching(move |p| test.call(p.into_script(), bool::from_script))));
    c.add("near(point) -> selector", "The one face, edge or vertex nearest to a point.", "assert(cube.count(near([0.7, 0.2, 1])) == 1);", |call| Selector::near(call.get::<Vec3>(0)?));
    c.add("surface_at(point, degrees?) -> selector", "The smooth surface around the face nearest to a point: what a click picks in a CAD program. It crosses cracks, and stops at creases of more than `degrees`, by default 25.", "assert(cube.explode().count(surface_at([0.5, 0.5, 1])) == 2);",
        |call| Selector::surface_at(call.get::<Vec3>(0)?, call.optional(1)?.unwrap_or(CREASE)));
    c.add("facing(direction, degrees?) -> selector", "The faces whose true outward normal is within `degrees` of a direction, by default 10, whatever the model says.", "assert(cube.flip(everywhere()).count(facing([0, 0, 1]) & side(\"zmax\")) == 2);",
        |call| Selector::facing(call.get::<Direction>(0)?.0, call.optional(1)?.unwrap_or(10.0)));
    c.add("random(fraction, seed?) -> selector", "That fraction of all, rounded to a whole number. The default seed is 0.", "assert(cube.count(random(0.25, 7)) == 3);",
        |call| Selector::random(call.get(0)?, call.optional(1)?.unwrap_or(0)));
}
