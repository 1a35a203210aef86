//! Where models come from: files, primitives and sweeps.

use crate::error::Result;
use crate::formats::ReadOptions;
use crate::geometry::{Vec3, warning_of_radians};
use crate::model::{Extrusion, Model, Revolution, SEGMENTS};
use crate::script::call::Call;
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::values::Named;
use rhai::Dynamic;

const ROUND: &[OptionHelp] = &[("segments", "64", "The sides of the polygon that is inscribed in each circle.")];

bindings!(
    #[signature = "read_model(path, options?) -> model"]
    /// Reads STL, OBJ, PLY, OFF, 3MF, glTF or, with the cargo feature `step`, STEP. Exactly equal vertices are welded, and nothing
    /// else is changed. Named solids, groups, objects, nodes and STEP faces become patches. 3MF, glTF and STEP are converted to
    /// millimetres.
    #[example = r#"cube.save("cube.stl");"#]
    #[example = r#"assert_near(read_model("cube.stl", #{ scale: 10 }).volume, 1000, 1e-9);"#]
    #[option("scale", "1", "A factor for all coordinates, such as 25.4 from inches to millimetres.")]
    #[option("partial", "false", "Takes what there is of a truncated file, instead of failing.")]
    #[option(
        "chord",
        "",
        "How far the triangles of a STEP file may lie from its faces; by default 0.0002 of the largest part's \
         diagonal."
    )]
    fn read_model(call: &Call<'_>) -> Result<Model> {
        let given = call.options(1)?;
        let path = call.get::<String>(0)?;
        let options = ReadOptions {
            scale: given.or("scale", 1.0)?,
            partial: given.or("partial", false)?,
            chord: given.get("chord")?,
        };
        Model::read_with(&|path| call.read(path), path.as_ref(), options, call.progress())
    }

    #[signature = "box(low, high) -> model"]
    /// The box between two corners, in 12 triangles, with patches `xmin` to `zmax`.
    #[example = "assert(box([0, 0, 0], [4, 4, 1]).faces == 12);"]
    fn cuboid(call: &Call<'_>) -> Result<Model> {
        Model::cuboid(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?)
    }

    #[signature = "cylinder(from, to, radius, options?) -> model"]
    /// The cylinder between two points, with patches `side`, `bottom` (at `from`) and `top`.
    #[example = "print(cylinder([0, 0, 0], [0, 0, 5], 1, #{ segments: 128 }));"]
    #[options(ROUND)]
    fn cylinder(call: &Call<'_>) -> Result<Model> {
        Model::cylinder(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, segments(call, 3)?)
    }

    #[signature = "cone(from, to, radius, top_radius?, options?) -> model"]
    /// The cone with `radius` at `from`, and its tip or `top_radius` at `to`. Its patches are a cylinder's.
    #[example = "print(cone([0, 0, 0], [0, 0, 2], 1, 0.5));"]
    #[options(ROUND)]
    fn cone(call: &Call<'_>) -> Result<Model> {
        // Without a top radius, the options are the fourth argument.
        let is_pointed = call.raw(3).is_none_or(Dynamic::is_map) && call.raw(4).is_none();
        let options_at = if is_pointed { 3 } else { 4 };
        let radius = call.get(2)?;
        let top_radius = if is_pointed { 0.0 } else { call.get(3)? };
        let from: Vec3 = call.get(0)?;
        let to: Vec3 = call.get(1)?;
        Model::cone(from, to, [radius, top_radius], segments(call, options_at)?)
    }

    #[signature = "sphere(centre, radius, options?) -> model"]
    /// The sphere about a point, with its poles along z, in one patch `side`.
    #[example = "assert_near(sphere([0, 0, 0], 1).volume, 4 * PI() / 3, 0.01);"]
    #[options(ROUND)]
    fn sphere(call: &Call<'_>) -> Result<Model> {
        Model::sphere(call.get::<Vec3>(0)?, call.get(1)?, segments(call, 2)?)
    }

    #[signature = "torus(centre, ring_radius, tube_radius, options?) -> model"]
    /// A ring about the z direction, in one patch `side`.
    #[example = "print(torus([0, 0, 0], 2, 0.5));"]
    #[options(ROUND)]
    fn torus(call: &Call<'_>) -> Result<Model> {
        Model::torus(call.get::<Vec3>(0)?, call.get(1)?, call.get(2)?, segments(call, 3)?)
    }

    #[signature = "extrude(polygon, height, options?) -> model"]
    /// The prism over a polygon of `[x, y]` corners, from z = 0 to `height`, with patches `side`, `bottom` and `top`.
    /// Twisting a section that is off centre makes a thread.
    #[example = "assert_near(extrude([[0, 0], [2, 0], [0, 1]], 3).volume, 3, 1e-12);"]
    #[option("twist", "0", "The degrees by which the top is turned, counter-clockwise about z.")]
    #[option("slices", "", "The number of layers; by default one for each 7.5° of twist.")]
    fn extrude(call: &Call<'_>) -> Result<Model> {
        let given = call.options(2)?;
        let polygon: Vec<[f64; 2]> = call.get(0)?;
        let height = call.get(1)?;
        let options = Extrusion { twist: given.or("twist", 0.0)?, slices: given.get("slices")? };
        Model::extrude(&polygon, height, options)
    }

    #[signature = "revolve(profile, options?) -> model"]
    /// The solid that a polygon of `[radius, z]` corners sweeps about the z axis. Its patch is `side`; less than a full
    /// turn also has `start` and `end`.
    #[example = "print(revolve([[1, 0], [2, 0], [1, 1]], #{ degrees: 90 }));"]
    #[options(ROUND)]
    #[option("degrees", "360", "The angle that is swept, from x towards y.")]
    fn revolve(call: &Call<'_>) -> Result<Model> {
        let profile: Vec<[f64; 2]> = call.get(0)?;
        let degrees = call.options(1)?.or("degrees", 360.0)?;
        warning_of_radians("revolve", degrees).inspect(|warning| call.progress().warn(warning));
        Model::revolve(&profile, Revolution { degrees, segments: segments(call, 1)? })
    }

    #[signature = "triangles(vertices, faces) -> model"]
    /// A model of the given triangles, whose corners number the vertices from 0. Nothing is welded.
    #[example = "assert(triangles([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]).area == 0.5);"]
    fn triangles(call: &Call<'_>) -> Result<Model> {
        let vertices: Vec<Vec3> = call.get(0)?;
        let faces: Vec<[usize; 3]> = call.get(1)?;
        Model::from_triangles(&vertices, &faces)
    }

    #[signature = "assembly(parts) -> model"]
    /// A model with named parts, from a map of models. Each part decides its own inside, and where they overlap the
    /// material counts once. The parts of an assembly within it are named "outer/inner".
    #[example = "let stack = assembly(#{ base: cube, lid: cube.translate([0, 0, 0.5]) });"]
    #[example = "assert_near(stack.volume, 1.5, 1e-12);"]
    fn assembly(call: &Call<'_>) -> Result<Model> {
        let Named::<Model>(parts) = call.get(0)?;
        Model::assembly(parts)
    }
);

/// The option of [`ROUND`], from the map that is argument `i`.
fn segments(call: &Call<'_>, i: usize) -> Result<usize> {
    call.options(i)?.or("segments", SEGMENTS)
}
