//! Making, reading and measuring models, and their validity report.

use super::pictures::{FRAMING, save};
use crate::Progress;
use crate::error::Result;
use crate::formats::ReadOptions;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::model::{Extrusion, Flaw, Model, Report, Revolution, SEGMENTS};
use crate::script::call::Call;
use crate::script::catalogue::{Catalogue, OptionHelp};
use crate::script::numbers::binary;
use crate::script::session::Host;
use crate::script::values::{Body, Direction, FromScript, IntoScript};
use rhai::Engine;
use std::any::TypeId;
use std::sync::Arc;

const ROUND: [OptionHelp; 1] = [("segments", "64", "The sides of the polygon that is inscribed in each circle.")];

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

fn segments(call: &Call<'_>, i: usize) -> Result<usize> {
    call.options(i)?.or("segments", SEGMENTS)
}

pub fn model(call: &Call<'_>) -> Result<Model> {
    call.this()
}

pub fn add(c: &mut Catalogue) {
    c.topic(
        "models",
        "A model is a surface of triangles in named patches, which survive booleans and flaws. It need not be valid.",
    );
    constructors(c);
    changes(c);
    properties(c);
    report(c);
}

#[rustfmt::skip]
fn constructors(c: &mut Catalogue) {
    c.add("read_model(path, options?) -> model", "Reads STL, OBJ, PLY, 3MF or, with the cargo feature `step`, STEP. Exactly equal vertices are welded, and nothing else is changed. Named solids, groups, objects and STEP faces become patches. 3MF and STEP are converted to millimetres.", "cube.save(\"cube.stl\");\nassert_near(read_model(\"cube.stl\", #{ scale: 10 }).volume, 1000, 1e-9);", |call| {
        let (options, (bytes, path)) = (call.options(1)?, call.file(0)?);
        Model::parse(bytes, &path, ReadOptions { scale: options.or("scale", 1.0)?, partial: options.or("partial", false)?, chord: options.get("chord")? }, call.progress())
    }).options(&[("scale", "1", "A factor for all coordinates, such as 25.4 from inches to millimetres."), ("partial", "false", "Takes what there is of a truncated file, instead of failing."), ("chord", "", "How far the triangles of a STEP file may lie from its faces; by default 0.0002 of the largest part's diagonal.")]);
    c.add("box(low, high) -> model", "The box between two corners, in 12 triangles, with patches `xmin` to `zmax`.", "assert(box([0, 0, 0], [4, 4, 1]).faces == 12);",
        |call| Model::cuboid(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?));
    c.add("cylinder(from, to, radius, options?) -> model", "The cylinder between two points, with patches `side`, `bottom` (at `from`) and `top`.", "print(cylinder([0, 0, 0], [0, 0, 5], 1, #{ segments: 128 }));",
        |call| Model::cylinder(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, call.get(2)?, segments(call, 3)?)).options(&ROUND);
    c.add("cone(from, to, radius, top_radius?, options?) -> model", "The cone with `radius` at `from`, and its tip or `top_radius` at `to`. Its patches are a cylinder's.", "print(cone([0, 0, 0], [0, 0, 2], 1, 0.5));", |call| {
        let pointed = call.raw(3).is_none_or(|fourth| fourth.is_map()) && call.raw(4).is_none();
        let radii = [call.get(2)?, if pointed { 0.0 } else { call.get(3)? }];
        Model::cone(call.get::<Vec3>(0)?, call.get::<Vec3>(1)?, radii, segments(call, if pointed { 3 } else { 4 })?)
    }).options(&ROUND);
    c.add("sphere(centre, radius, options?) -> model", "The sphere about a point, with its poles along z, in one patch `side`.", "assert_near(sphere([0, 0, 0], 1).volume, 4 * PI() / 3, 0.01);",
        |call| Model::sphere(call.get::<Vec3>(0)?, call.get(1)?, segments(call, 2)?)).options(&ROUND);
    c.add("torus(centre, ring_radius, tube_radius, options?) -> model", "A ring about the z direction, in one patch `side`.", "print(torus([0, 0, 0], 2, 0.5));",
        |call| Model::torus(call.get::<Vec3>(0)?, call.get(1)?, call.get(2)?, segments(call, 3)?)).options(&ROUND);
    c.add("extrude(polygon, height, options?) -> model", "The prism over a polygon of `[x, y]` corners, from z = 0 to `height`, with patches `side`, `bottom` and `top`. Twisting a section that is off centre makes a thread.", "assert_near(extrude([[0, 0], [2, 0], [0, 1]], 3).volume, 3, 1e-12);", |call| {
        let options = call.options(2)?;
        Model::extrude(&call.get::<Vec<_>>(0)?, call.get(1)?, Extrusion { twist: options.or("twist", 0.0)?, slices: options.get("slices")? })
    }).options(&[("twist", "0", "The degrees by which the top is turned, counter-clockwise about z."), ("slices", "", "The number of layers; by default one for each 7.5° of twist.")]);
    c.add("revolve(profile, options?) -> model", "The solid that a polygon of `[radius, z]` corners sweeps about the z axis. Its patch is `side`; less than a full turn also has `start` and `end`.", "print(revolve([[1, 0], [2, 0], [1, 1]], #{ degrees: 90 }));",
        |call| Model::revolve(&call.get::<Vec<_>>(0)?, Revolution { degrees: call.options(1)?.or("degrees", 360.0)?, segments: segments(call, 1)? }))
        .options(&ROUND).options(&[("degrees", "360", "The angle that is swept, from x towards y.")]);
    c.add("triangles(vertices, faces) -> model", "A model of the given triangles, whose corners number the vertices from 0. Nothing is welded.", "assert(triangles([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]).area == 0.5);",
        |call| Model::from_triangles(&call.get::<Vec<Vec3>>(0)?, &call.get::<Vec<_>>(1)?));
}

#[rustfmt::skip]
fn changes(c: &mut Catalogue) {
    c.add("model.union(other) -> model", "What lies in either of two valid models, also `a + b`.", "assert_near((cube + cube.translate([0.5, 0, 0])).volume, 1.5, 1e-12);",
        |call| model(call)?.union(&call.get(0)?, call.progress()));
    c.add("model.difference(other) -> model", "What lies in the first of two valid models only, also `a - b`.", "let pierced = cube - cylinder([0.5, 0.5, -1], [0.5, 0.5, 2], 0.2).named(\"hole\");",
        |call| model(call)?.difference(&call.get(0)?, call.progress()));
    c.add("model.intersection(other) -> model", "What lies in both of two valid models, also `a & b`.", "let octant = cube & sphere([0, 0, 0], 0.8);",
        |call| model(call)?.intersection(&call.get(0)?, call.progress()));
    c.add("model.translate(by) -> model", "The model shifted by a vector.", "assert(cube.translate([0, 0, 2]).low.z == 2);", |call| model(call)?.translate(call.get::<Vec3>(0)?));
    c.add("model.rotate(axis, degrees) -> model", "The model turned about an axis through the origin: a direction, or \"x\", \"y\" or \"z\".", "assert(cube.rotate(\"z\", 90).low.x == -1);",
        |call| model(call)?.rotate(call.get::<Direction>(0)?.0, call.get(1)?));
    c.add("model.scale(factor) -> model", "The model stretched from the origin, by one factor or by one for each axis.", "assert_near(cube.scale([2, 3, 1]).volume, 6, 1e-12);",
        |call| model(call)?.scale(call.get(0).map(Vec3::repeat).or_else(|_| call.get::<Vec3>(0))?));
    c.add("model.mirror(normal) -> model", "The model reflected in the plane through the origin with that normal.", "assert(cube.mirror(\"x\").check().valid);",
        |call| model(call)?.mirror(call.get::<Direction>(0)?.0));
    c.add("model.subdivide(max_edge) -> model", "The same surface with no edge longer than `max_edge`, so that flaws can be small.", "assert(cube.subdivide(0.25).faces > 100);",
        |call| model(call)?.subdivide(call.get(0)?, call.progress()));
    c.add("model.named(faces_or_name, name?) -> model", "The model with all its faces, or the selected ones, in a patch of that name.", "assert(\"lid\" in cube.named(side(\"zmax\"), \"lid\").patches);", |call| match call.optional::<String>(1)? {
        Some(name) => model(call)?.name_faces(&call.get(0)?, &name, call.progress()),
        None => Ok(model(call)?.named(&call.get::<String>(0)?)),
    });
}

#[rustfmt::skip]
fn properties(c: &mut Catalogue) {
    c.add("model.faces -> number", "The number of triangles.", "assert(cube.faces == 12);", |call| Ok(model(call)?.faces()));
    c.add("model.edges -> number", "The number of edges. Two faces share one if they share its vertices, not just their places.", "assert(cube.edges == 18);", |call| Ok(model(call)?.edges()));
    c.add("model.vertices -> number", "The number of vertices.", "assert(cube.vertices == 8);", |call| Ok(model(call)?.vertices()));
    c.add("model.patches -> array", "The names of the patches.", "assert(\"zmax\" in cube.patches);", |call| Ok(model(call)?.patches().to_vec()));
    c.add("model.low -> vec", "The lowest corner of the bounding box.", "assert(cube.low.z == 0);", |call| Ok(model(call)?.low()));
    c.add("model.high -> vec", "The highest corner of the bounding box.", "assert(cube.high.z == 1);", |call| Ok(model(call)?.high()));
    c.add("model.area -> number", "The sum of the faces' areas, doubles included.", "assert(cube.area == 6);", |call| Ok(model(call)?.area()));
    c.add("model.volume -> number", "The volume of the body that the model stands for, whatever its flaws.", "assert_near(cube.flip(random(0.5)).volume, 1, 1e-12);",
        |call| call.this::<Pmc>()?.volume(call.progress()));
    c.add("model.epsilon -> number", "The flaw size after all operators: no point has moved farther, and no opening is wider.", "assert(cube.move(everywhere(), #{ eps: 0.1 }).epsilon < 0.1);",
        |call| model(call)?.epsilon(call.progress()));
    c.add("model.history -> table", "The flaw operators that made the model, one row each.", "print(cube.corrupt(#{ eps: 0.05 }).history);", |call| Ok(model(call)?.history()));
    c.add("model.count(faces) -> number", "How many faces a selector picks.", "assert(cube.count(side(\"zmax\")) == 2);", |call| model(call)?.count(&call.get(0)?, call.progress()));
    c.add("model.save(path, options?)", "Writes `.stl`, `.obj`, `.ply` or `.vtu`, or draws the model and its flaws to `.png` or `.html`.", "cube.save(\"cube.stl\");\ncube.delete(ids([0])).save(\"open.png\", #{ view: [-1, -2, 1] });",
        |call| save(call, "a model", &Model::FORMATS, |path, _| model(call)?.save(path))).options(&FRAMING);
    c.add("model.check() -> report", "Tests the paper's eight conditions of validity, and says where each fails.", "print(cube.delete(near([0.7, 0.2, 1])).check());",
        |call| model(call)?.check(call.progress()));
}

#[rustfmt::skip]
fn report(c: &mut Catalogue) {
    let this = |call: &Call<'_>| call.this::<Report>();
    c.add("report.valid -> truth value", "Whether all eight conditions hold.", "assert(cube.check().valid);", move |call| Ok(this(call)?.is_valid()));
    c.add("report.violated -> array", "The numbers of the conditions that fail.", "assert(4 in cube.flip(ids([0])).check().violated);",
        move |call| Ok(this(call)?.violated().into_iter().map(usize::from).collect::<Vec<_>>()));
    let counts: [(&str, &str, &str, &[Flaw]); 11] = [
        ("report.free_edges -> number", "Edges with one face.", "assert(cube.delete(ids([0])).check().free_edges == 3);", &[Flaw::FreeEdge]),
        ("report.non_manifold_edges -> number", "Edges with more than two faces.", "assert(cube.join(cube.select(ids([0]))).check().non_manifold_edges == 3);", &[Flaw::NonManifoldEdge]),
        ("report.misoriented_edges -> number", "Edges along which both faces run the same way.", "assert(cube.flip(ids([0])).check().misoriented_edges == 3);", &[Flaw::MisorientedEdge]),
        ("report.detached_edges -> number", "Edges along which the faces' sides do not coincide.", "assert(cube.detach(ids([0]), #{ eps: 0.1 }).check().detached_edges > 0);", &[Flaw::DetachedEdge]),
        ("report.loose_edges -> number", "Edges with no face.", "assert(cube.join(cube.select_edges(ids([0]))).check().loose_edges == 1);", &[Flaw::LooseEdge]),
        ("report.duplicate_vertices -> number", "Vertices at the same point as an earlier one.", "assert(cube.explode().check().duplicate_vertices == 28);", &[Flaw::DuplicateVertex]),
        ("report.non_manifold_vertices -> number", "Vertices whose faces form more than one fan.", "assert(cube.join(cube.translate([1, 1, 1])).weld().check().non_manifold_vertices == 1);", &[Flaw::NonManifoldVertex]),
        ("report.loose_vertices -> number", "Vertices with no face.", "assert(cube.select_vertices(ids([0])).check().loose_vertices == 1);", &[Flaw::LooseVertex]),
        ("report.duplicate_faces -> number", "Faces with the same corners as an earlier one, in any order.", "assert(cube.duplicate(ids([0])).check().duplicate_faces == 1);", &[Flaw::DuplicateFace]),
        ("report.degenerate_faces -> number", "Faces whose corners lie exactly on a line.", "assert(triangles([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1, 2]]).check().degenerate_faces == 1);", &[Flaw::DegenerateFace]),
        ("report.intersections -> number", "Pairs of faces that touch or cross, other than in common corners and sides.", "assert(cube.join(cube.translate([0.5, 0.4, 0.3])).check().intersections > 0);", &[Flaw::Intersection, Flaw::SelfIntersection]),
    ];
    for (head, text, example, flaws) in counts {
        c.add(head, text, example, move |call| this(call).map(|report| flaws.iter().map(|&flaw| report.count(flaw)).sum::<usize>()));
    }
    c.add("report.hairline_edges -> number", "The free edges that stand open by no more than 1e-5 of the model's diagonal. The others border real gaps or holes.", "assert(cube.explode().check().hairline_edges == 36);",
        move |call| Ok(this(call)?.hairline_edges()));
    c.add("report.shells -> number", "The parts that hang together by edges.", "assert(cube.explode().check().shells == 12);", move |call| Ok(this(call)?.shells()));
    c.add("report.largest_gap -> number", "An estimate of the widest opening: the gap across a crack, or the diameter of the circle within a hole.", "assert_near(cube.delete(ids([0])).check().largest_gap, 2 - sqrt(2), 0.01);",
        move |call| Ok(this(call)?.largest_gap()));
    c.add("report.places -> table", "The ten worst findings of each kind, with their size, coordinates, face and patch.", "print(cube.flip(ids([0])).check().places);", move |call| Ok(this(call)?.places(10)));
    c.add("report.save(path, options?)", "Writes every finding to `.vtu`, as points, lines and triangles beside the model, or to a table's formats; or draws them to `.png` or `.html`.", "cube.delete(ids([0])).check().save(\"flaws.vtu\");",
        move |call| save(call, "a report", &Report::FORMATS, |path, _| this(call)?.save(path))).options(&FRAMING);
}
