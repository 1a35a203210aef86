//! Parameters, assertions, help and vectors.

use crate::error::Error;
use crate::geometry::Vec3;
use crate::script::catalogue::Catalogue;
use crate::script::help;
use crate::text;

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("basics", "A whole number works wherever a real does, and `3 / 10` is 0.3. Powers are `**`. A point or direction is `[x, y, z]` or a `vec`; vecs add, subtract and scale with the usual operators. There are no units.");
    c.describe("print(value)", "Prints a value as a short summary. Text in backticks may hold `${expressions}`.", "print(`the volume is ${cube.volume}`);");
    c.add("help(name?)", "Prints an overview, or explains a function, method, type or topic.", "help(\"move\");",
        |call| help::help(call.optional::<String>(0)?.as_deref()).map(|text| call.host.console.print(&text)));
    c.add("param(name, default) -> value", "The value of `-D name=value` on the command line, in the type of the default, or else the default.", "let degree = param(\"degree\", 3);",
        |call| call.host.params.read(&call.get::<String>(0)?, call.get(1)?, call.context.engine()));
    c.add("script_dir() -> string", "The folder of the running script. Other relative paths start at the working directory.", "print(script_dir() + \"/part.stl\");",
        |call| Ok(call.host.folder_of(call.context.call_source()).display().to_string()));
    c.add("assert(condition, message?)", "Stops the script unless the condition is true.", "assert(cube.faces == 12, \"a box has 12 triangles\");", |call| {
        let message = call.optional::<rhai::Dynamic>(1)?.map_or(String::new(), |message| format!(": {message}"));
        if call.get(0)? { Ok(()) } else { Err(Error::input(format!("assertion failed{message}"))) }
    });
    c.add("assert_near(value, expected, tolerance)", "Stops the script unless a number or vec is within a relative tolerance of the expected one. If that is 0, the tolerance is absolute.", "assert_near(cube.area, 6, 1e-12);", |call| {
        let is_number = call.get::<f64>(1).is_ok();
        let get = |i: usize| if is_number { call.get(i).map(|x| Vec3::new(x, 0.0, 0.0)) } else { call.get::<Vec3>(i) };
        let (value, expected, tolerance) = (get(0)?, get(1)?, call.get::<f64>(2)?);
        let scale = if expected.amax() == 0.0 { 1.0 } else { expected.amax() };
        let off = ((value - expected) / scale).norm() / (expected / scale).norm().max(1.0);
        let show = |v: &Vec3| if is_number { text::digits(v.x, 12) } else { text::point(v) };
        let message = || format!("assertion failed: {} is off {} by {}, and the tolerance is {}", show(&value), show(&expected), text::digits(off, 3), text::number(tolerance));
        if off <= tolerance { Ok(()) } else { Err(Error::input(message())) }
    });
    c.add("digits(value, significant) -> string", "A number as text, rounded to so many significant digits.", "assert(digits(2 / 3, 2) == \"0.67\");",
        |call| Ok(text::digits(call.get(0)?, call.get::<usize>(1)?.clamp(1, 17))));
    c.describe("sqrt(x) -> number", "The square root. There are also abs, min, max, cbrt, exp, ln, log10, log2, sin, cos, tan, their inverses and hyperbolic forms, atan2, hypot, to_radians, to_degrees and PI(); floor, ceil (or ceiling), round and int give whole numbers; log(x, base?) has base 10 by default; is_nan, is_finite and is_infinite test a number.", "assert(sqrt(4) == 2 && round(2.6) == 3);");
    c.add("vec(x, y?, z?) -> vec", "A point or direction, from three numbers or from an array of them.", "assert(vec(1, 2, 2) * 2 == vec([2, 4, 4]));",
        |call| if call.raw(1).is_none() { call.get(0) } else { Ok(Vec3::new(call.get(0)?, call.get(1)?, call.get(2)?)) });
    c.add("vec.x -> number", "The first component, also `v[0]`.", "assert(vec(1, 2, 3).x == 1);", |call| Ok(call.this::<Vec3>()?.x));
    c.add("vec.y -> number", "The second component.", "assert(vec(1, 2, 3).y == 2);", |call| Ok(call.this::<Vec3>()?.y));
    c.add("vec.z -> number", "The third component.", "assert(vec(1, 2, 3).z == 3);", |call| Ok(call.this::<Vec3>()?.z));
    c.add("vec.norm -> number", "The length.", "assert(vec(1, 2, 2).norm == 3);", |call| Ok(call.this::<Vec3>()?.norm()));
    c.add("norm(v) -> number", "The length of a vec or array.", "assert(norm([3, 4, 0]) == 5);", |call| Ok(call.get::<Vec3>(0)?.norm()));
    c.add("dot(a, b) -> number", "The scalar product, also `a.dot(b)`.", "assert(dot([1, 2, 3], [0, 1, 0]) == 2);", |call| Ok(call.get::<Vec3>(0)?.dot(&call.get::<Vec3>(1)?)));
    c.add("cross(a, b) -> vec", "The vector product, also `a.cross(b)`.", "assert(cross([1, 0, 0], [0, 1, 0]).z == 1);", |call| Ok(call.get::<Vec3>(0)?.cross(&call.get::<Vec3>(1)?)));
    c.add("error.message -> string", "What went wrong, for an error that `catch` has caught.", "try { print(cube.scale(0)); } catch (failure) { print(failure.message); }",
        |call| Ok(call.this::<Error>()?.to_string()));
}
