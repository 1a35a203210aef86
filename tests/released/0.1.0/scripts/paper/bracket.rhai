// Example 3: a laser spot on an engine bracket whose triangles nearly all have a free edge.
// -D model=FILE runs it on a model of your own, with the spot near its top; -D spot=x,y,z places that.
let quick = param("quick", false);
let file = param("model", "");

// Subdividing before the booleans keeps slivers away from the holes.
fn bracket() {
    let round = #{ segments: 24 };
    let lug = extrude([[-30, 0], [30, 0], [16, 45], [-16, 45]], 8).subdivide(4) + cylinder([0, 43, 0], [0, 43, 8], 17, round).subdivide(4)
        - cylinder([0, 43, -1], [0, 43, 9], 9.5, round);
    let body = extrude([[-90, -55], [90, -55], [90, -25], [35, 55], [-35, 55], [-90, -25]], 10).subdivide(4);
    for x in [-19, 11] { body += lug.rotate([1, 1, 1], 120).translate([x, 5, 1]); }
    for bolt in [[-76, -42], [76, -42], [-26, 44], [26, 44]] { body -= cylinder([bolt[0], bolt[1], -1], [bolt[0], bolt[1], 11], 5, round).named("bolts"); }
    body
}
let model = if file != "" { read_model(file) } else {
    let cracked = bracket().subdivide(if quick { 6 } else { 0.78 }).explode().move(everywhere(), #{ eps: 0.01, seed: 1 });
    cracked.flip(random(2324 / cracked.faces, 2))
};
let report = model.check();
print(report);
assert(file != "" || quick || (model.faces >= 337544 && report.free_edges == 3 * model.faces));

let size = model.high - model.low;
let near_top = model.select(near(model.low + [0.6 * size.x, 0.5 * size.y, size.z]));
let spot = param("spot", (near_top.low + near_top.high) / 2);
let sigma = size.norm / 400;
let cells = grid(model, [18, 11, 6]).refine(in_sphere(spot, 2 * sigma), if quick { 1 } else { 4 });
// The bolts hold the temperature; on another model, its lowest faces do.
let cooled = if file == "" { patch("bolts") } else { in_box(model.low - size, [model.high.x + size.x, model.high.y + size.y, model.low.z + 0.01 * size.z]) };

let rows = table(["method", "dofs", "power", "energy", "max_temperature", "seconds"]);
let profile = table(["method", "depth", "temperature"]);
let tree = pmc(model, #{ vote: "majority", cells: [18, 11, 6] } + if file == "" { #{ depth: if quick { 2 } else { 3 } } } else { #{} });
for method in [["paper", tree, #{ quadrature: "octree", depth: if quick { 1 } else { 3 } }], ["default", model, #{ depth: if quick { 1 } else { 3 } }]] {
    let result = heat(method[1], #{ conductivity: 0.0067 }).temperature(cooled, 20).source(gaussian(spot, sigma, 2))
        .solve(method[2] + #{ grid: cells, degree: if quick { 2 } else { 3 } });
    rows.push([method[0], result.dofs, result.load, result.energy, result.max_temperature, result.seconds.total]);
    let line = result.along(spot, spot - [0, 0, 12 * sigma], 40);
    for i in 0..line.len { profile.push([method[0], line.row(i).s, line.row(i).temperature]); }
    if method[0] == "paper" { result.save("paper/bracket.vtu"); }
    assert_near(result.reaction(cooled), -result.load, 1e-5);
}
print(rows);
rows.save("paper/bracket.csv");
profile.plot(#{ x: "depth", y: "temperature", by: "method", x_label: "depth below the spot" }).save("paper/bracket.svg");
assert_near(rows.row(0).max_temperature, rows.row(1).max_temperature, if quick { 0.2 } else { 0.05 });
