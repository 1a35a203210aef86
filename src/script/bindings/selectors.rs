//! Selectors and their operators.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::script::call::Call;
use crate::script::catalogue::{bindings, raise};
use crate::script::numbers::binary;
use crate::script::values::{Axis, Body, Direction, FromScript, IntoScript};
use crate::selection::{CREASE, Selector};
use rhai::{Array, Dynamic, Engine, NativeCallContext};
use std::any::TypeId;

pub const INTRODUCTION: &str = "A selector describes a place, so one serves the clean and the damaged model. It picks \
    faces, or vertices or edges where an operation acts on those. Combine selectors with `&`, `|` and `!`; an array of \
    them is their union. An empty selection is an error. For a load, a support or a result, a region cuts the faces; \
    flaw operators, `count` and `named` take those whose centroid is in it. A model, such as an open STL of one face, \
    stands for the surface under it. Between two models, `&` is their solid intersection.";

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

    #[signature = "in_part(name) -> selector"]
    /// The part of that name, or all parts of that sub-assembly. `*` matches any text.
    #[example = "let stack = assembly(#{ base: cube, lid: cube.translate([0, 0, 1]) });"]
    #[example = r#"assert(stack.count(in_part("l*")) == 12);"#]
    fn in_part(call: &Call<'_>) -> Result<Selector> {
        Ok(Selector::in_part(&call.get::<String>(0)?))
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
    /// What lies in a box. It cuts faces exactly, and takes those that lie in its walls.
    #[example = "assert(cube.count(in_box([0, 0, 0.9], [1, 1, 1])) == 2);"]
    fn in_box(call: &Call<'_>) -> Result<Selector> {
        Selector::in_box(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?)
    }

    #[signature = "in_sphere(centre, radius) -> selector"]
    /// What lies in a sphere. It cuts faces to within 2e-4 of the radius.
    #[example = "assert(cube.count(in_sphere([0.5, 0.5, 1], 0.3)) == 2);"]
    fn in_sphere(call: &Call<'_>) -> Result<Selector> {
        Selector::in_sphere(call.get::<Vec3>(0)?, call.get(1)?)
    }

    #[signature = "in_cylinder(from, to, radius) -> selector"]
    /// What lies in a cylinder, such as the ring under a washer. It cuts faces to within 2e-4 of the radius.
    #[example = "assert_near(cube.area_of(in_cylinder([0.5, 0.5, 0.9], [0.5, 0.5, 1], 0.2)), 0.04 * PI(), 1e-9);"]
    fn in_cylinder(call: &Call<'_>) -> Result<Selector> {
        Selector::in_cylinder(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?)
    }

    #[signature = "matching(test) -> selector"]
    /// Where the closure is true. It cuts faces to within 1e-5 of the model's diagonal, but can miss an island that is
    /// under 2 % of it.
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

    #[signature = "face_at(point) -> selector"]
    /// The one face of the design nearest to a point, as a click picks it in a CAD program: a plane, cylinder, cone,
    /// sphere, torus or fillet. It ends where the curvature jumps, and takes both halves of a bore.
    #[example = "assert(cube.count(face_at([0.5, 0.5, 1])) == 2);"]
    fn face_at(call: &Call<'_>) -> Result<Selector> {
        Selector::face_at(call.get::<Vec3>(0)?)
    }

    #[signature = "bores(diameter?, tolerance?) -> selector"]
    /// The walls of all cylindrical holes, or of those with a diameter. The tolerance is a length, by default 2 % of it.
    #[example = "assert((cube - cylinder([0.5, 0.5, -1], [0.5, 0.5, 2], 0.2)).count(bores(0.4)) >= 128);"]
    fn bores(call: &Call<'_>) -> Result<Selector> {
        Selector::bores(call.optional(0)?, call.optional(1)?)
    }

    #[signature = "surface_at(point, degrees?) -> selector"]
    /// The smooth surface around the face nearest to a point. It runs on around fillets and across cracks,
    /// and stops at creases of more than `degrees`, by default 25.
    #[example = "assert(cube.explode().count(surface_at([0.5, 0.5, 1])) == 2);"]
    fn surface_at(call: &Call<'_>) -> Result<Selector> {
        let point: Vec3 = call.get(0)?;
        let degrees = call.optional(1)?.unwrap_or(CREASE);
        Selector::surface_at(point, degrees)
    }

    #[signature = "film() -> selector"]
    /// The films that close a model's wide holes, such as the underside of a scan. They are guesses, but loads and supports
    /// act on them, and other selectors pick them too.
    #[example = r#"assert_near(cube.delete(side("zmin")).area_of(film()), 1, 1e-9);"#]
    fn film(_: &Call<'_>) -> Result<Selector> {
        Ok(Selector::film())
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
    let types = [TypeId::of::<Selector>(), TypeId::of::<Array>(), TypeId::of::<Body>()];
    let pairs: Vec<[TypeId; 2]> = types.iter().flat_map(|&a| types.map(|b| [a, b])).collect();
    binary(engine, "|", &pairs, |a, b| Ok((Selector::from_script(a)? | Selector::from_script(b)?).into_script()));
    // The last pair is two models, whose `&` is their solid intersection.
    let pairs = &pairs[..pairs.len() - 1];
    binary(engine, "&", pairs, |a, b| Ok((Selector::from_script(a)? & Selector::from_script(b)?).into_script()));
    for own in types {
        engine.register_raw_fn("!", [own], |context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]| {
            Selector::from_script(arguments[0])
                .map(|inner| !inner)
                .map_err(|error| raise(error, context.call_position()))
        });
    }
}
