//! Parameters, assertions, help, JSON and vectors.

use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::{FromScript, type_name};
use crate::script::{help, json};
use crate::text;
use rhai::Dynamic;

pub const INTRODUCTION: &str = "A whole number works wherever a real does, and `3 / 10` is 0.3. Powers are `**`. A \
    point or direction is `[x, y, z]` or a `vec`; vecs add, subtract and scale with the usual operators. There are no \
    units.";

bindings!(
    // Rhai provides it.
    #[signature = "print(value)"]
    /// Prints a value as a short summary. Text in backticks may hold `${expressions}`.
    #[example = "print(`the volume is ${cube.volume}`);"]
    fn print();

    #[signature = "help(name?)"]
    /// Prints an overview, explains a function, method, type or topic, or lists what a value can do. Any other words are
    /// searched for, among them an engineer's: units, bolt, symmetry, mesh.
    #[example = r#"help("move");"#]
    fn print_help(call: &Call<'_>) -> Result<()> {
        let in_words = |value: Dynamic| String::from_script(&value).unwrap_or_else(|_| type_name(&value).into());
        let subject = call.optional(0)?.map(in_words);
        let page = help(subject.as_deref())?;
        call.host.console.print(&page);
        Ok(())
    }

    #[signature = "param(name, default) -> value"]
    /// The value of `-D name=value` on the command line, in the type of the default, or else the default.
    #[example = r#"let degree = param("degree", 3);"#]
    fn param(call: &Call<'_>) -> Result<Dynamic> {
        let name: String = call.get(0)?;
        let default = call.get(1)?;
        call.host.params.read(&name, default, call.context.engine())
    }

    #[signature = "script_dir() -> string"]
    /// The folder of the running script. Other relative paths start at the working directory.
    #[example = r#"print(script_dir() + "/part.stl");"#]
    fn script_dir(call: &Call<'_>) -> Result<String> {
        let folder = call.host.folder_of(call.context.call_source());
        Ok(folder.display().to_string())
    }

    #[signature = "assert(condition, message?)"]
    /// Stops the script unless the condition is true.
    #[example = r#"assert(cube.faces == 12, "a box has 12 triangles");"#]
    fn assert(call: &Call<'_>) -> Result<()> {
        let condition: bool = call.get(0)?;
        if condition {
            return Ok(());
        }
        match call.optional::<Dynamic>(1)? {
            Some(message) => Err(Error::input(format!("assertion failed: {message}"))),
            None => Err(Error::input("assertion failed")),
        }
    }

    #[signature = "assert_near(value, expected, tolerance)"]
    /// Stops the script unless a number or vec is within a relative tolerance of the expected one. If that is 0, the
    /// tolerance is absolute.
    #[example = "assert_near(cube.area, 6, 1e-12);"]
    fn assert_near(call: &Call<'_>) -> Result<()> {
        // A number is compared as a vec along x.
        let is_number = call.get::<f64>(1).is_ok();
        let as_vec = |i: usize| if is_number { Ok(Vec3::new(call.get(i)?, 0.0, 0.0)) } else { call.get(i) };
        let value = as_vec(0)?;
        let expected = as_vec(1)?;
        let tolerance: f64 = call.get(2)?;

        let off = deviation(value, expected);
        if off <= tolerance {
            return Ok(());
        }
        let show = |v: &Vec3| if is_number { text::digits(v.x, 12) } else { text::point(v) };
        Err(Error::input(format!(
            "assertion failed: {} is off {} by {}, and the tolerance is {}",
            show(&value),
            show(&expected),
            text::digits(off, 3),
            text::number(tolerance)
        )))
    }

    #[signature = "digits(value, significant) -> string"]
    /// A number as text, rounded to so many significant digits.
    #[example = r#"assert(digits(2 / 3, 2) == "0.67");"#]
    fn digits(call: &Call<'_>) -> Result<String> {
        let value = call.get(0)?;
        let significant: usize = call.get(1)?;
        // 17 digits tell any two reals apart.
        Ok(text::digits(value, significant.clamp(1, 17)))
    }

    // The mathematical functions are registered in `script::numbers`.
    #[signature = "sqrt(x) -> number"]
    /// The square root. There are also abs, min, max, cbrt, exp, ln, log10, log2, sin, cos, tan, their inverses and
    /// hyperbolic forms, atan2, hypot, to_radians, to_degrees and PI(); floor, ceil (or ceiling), round and int give
    /// whole numbers; log(x, base?) has base 10 by default; is_nan, is_finite and is_infinite test a number.
    #[example = "assert(sqrt(4) == 2 && round(2.6) == 3);"]
    fn sqrt();

    // `script::ranges` registers it.
    #[signature = "range(from, to, step?) -> range"]
    /// The numbers from `from` up to but without `to`, for a loop or wherever an array of numbers will do. With a step,
    /// they need not be whole.
    #[example = "print(sweep(#{ x: range(0, 1, 0.25) }, |c| #{ square: c.x ** 2 }));"]
    fn range();

    #[signature = "to_json(value) -> string"]
    /// Any value as JSON, with every digit. A vec is an array, a table an array of rows, and a model, solution or the
    /// like an object of its properties. NaN and infinity are null.
    #[example = "print(#{ corner: cube.high, stress: result.stress([0.5, 0.5, 0.5]) }.to_json());"]
    fn to_json(call: &Call<'_>) -> Result<String> {
        json::text(&call.get(0)?, call.context)
    }

    #[signature = "vec(x, y?, z?) -> vec"]
    /// A point or direction, from three numbers or from an array of them.
    #[example = "assert(vec(1, 2, 2) * 2 == vec([2, 4, 4]));"]
    fn vec(call: &Call<'_>) -> Result<Vec3> {
        if call.raw(1).is_none() {
            return call.get(0);
        }
        Ok(Vec3::new(call.get(0)?, call.get(1)?, call.get(2)?))
    }

    #[signature = "vec.x -> number"]
    /// The first component, also `v[0]`.
    #[example = "assert(vec(1, 2, 3).x == 1);"]
    fn x(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Vec3>()?.x)
    }

    #[signature = "vec.y -> number"]
    /// The second component.
    #[example = "assert(vec(1, 2, 3).y == 2);"]
    fn y(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Vec3>()?.y)
    }

    #[signature = "vec.z -> number"]
    /// The third component.
    #[example = "assert(vec(1, 2, 3).z == 3);"]
    fn z(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Vec3>()?.z)
    }

    #[signature = "vec.norm -> number"]
    /// The length.
    #[example = "assert(vec(1, 2, 2).norm == 3);"]
    fn norm_property(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Vec3>()?.norm())
    }

    #[signature = "norm(v) -> number"]
    /// The length of a vec or array.
    #[example = "assert(norm([3, 4, 0]) == 5);"]
    fn norm(call: &Call<'_>) -> Result<f64> {
        Ok(call.get::<Vec3>(0)?.norm())
    }

    #[signature = "dot(a, b) -> number"]
    /// The scalar product, also `a.dot(b)`.
    #[example = "assert(dot([1, 2, 3], [0, 1, 0]) == 2);"]
    fn dot(call: &Call<'_>) -> Result<f64> {
        Ok(call.get::<Vec3>(0)?.dot(&call.get::<Vec3>(1)?))
    }

    #[signature = "cross(a, b) -> vec"]
    /// The vector product, also `a.cross(b)`.
    #[example = "assert(cross([1, 0, 0], [0, 1, 0]).z == 1);"]
    fn cross(call: &Call<'_>) -> Result<Vec3> {
        Ok(call.get::<Vec3>(0)?.cross(&call.get::<Vec3>(1)?))
    }

    #[signature = "error.message -> string"]
    /// What went wrong, for an error that `catch` has caught.
    #[example = "try { print(cube.scale(0)); } catch (failure) { print(failure.message); }"]
    fn message(call: &Call<'_>) -> Result<String> {
        Ok(call.this::<Error>()?.to_string())
    }
);

/// The distance from `expected`, relative to its length unless that is 0.
fn deviation(value: Vec3, expected: Vec3) -> f64 {
    // Scaled first, so that the squares in a norm neither overflow nor vanish.
    let scale = if expected.amax() == 0.0 { 1.0 } else { expected.amax() };
    ((value - expected) / scale).norm() / (expected / scale).norm().max(1.0)
}
