// Example 1: a quarter of the thick plate with four holes, valid and with gaps, intersections, doubles and offsets.
let quick = param("quick", false);
let valid = box([0, 0, 0], [4, 4, 1]).subdivide(0.5) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 256 });
let flawed = valid
    .explode(random(0.1, 1)).move(random(0.2, 2), #{ eps: 0.005, seed: 3 })    // gaps and intersections
    .duplicate(random(0.2, 4))
    .offset(side("zmax") & in_box([0, 0, 0], [1.5, 4, 2]), #{ by: [0, 0, -0.01] });

fn pulled(body) {
    elasticity(body, #{ young: 10000, poisson: 0.3 })
        .fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z").traction(side("ymax"), [0, 100, 0])
}
let tree = |model| pmc(model, #{ vote: "majority", cells: [10, 10, 1], depth: if quick { 3 } else { 5 } });
let defaults = #{ cells: [10, 10, 1] };
let paper = defaults + #{ quadrature: "octree", depth: if quick { 2 } else { 4 }, surface: "delaunay" };
let flawed_tree = tree.call(flawed);
print(flawed_tree);

// The valid model's energy, from graded conforming elements of degree 6.
let exact = 14.45042;
let rows = table(["case", "degree", "dofs", "energy", "error"]);
for study in [["valid, paper", tree.call(valid), paper], ["flawed, paper", flawed_tree, paper], ["valid, default", valid, defaults], ["flawed, default", flawed, defaults]] {
    let errors = pulled(study[1]).converge("degree", 1..=if quick { 3 } else { 6 }, study[2] + #{ reference: exact });
    for i in 0..errors.len { let row = errors.row(i); rows.push([study[0], row.degree, row.dofs, row.energy, row.error]); }
    assert_near(errors.row(-1).energy, exact, if quick { 0.1 } else if study[0] == "flawed, paper" { 0.05 } else { 0.005 });
}
print(rows);
rows.save("paper/plate.csv");
rows.plot(#{ x: "dofs", y: "error", by: "case", log_x: true, log_y: true, y_label: "error in the energy norm" }).save("paper/plate.svg");

let brackets = table(["method", "points", "cut %", "ambiguous %", "tied %", "lower %", "upper %"]);
for method in [["paper", flawed_tree, paper], ["default", flawed, defaults], ["margin 0.01", flawed, defaults + #{ margin: 0.01 }]] {
    let b = pulled(method[1]).bracket(method[2] + #{ degree: 3 });
    let shares = ["on_cut_leaves", "ambiguous", "tied"].map(|key| if method[0] == "paper" { 100 * b.vote.points[key] / b.vote.points.total });
    let norms = [b.lower, b.upper].map(|energy| 100 * (sqrt(energy / b.vote.energy) - 1));
    brackets.push([method[0], b.vote.points.total] + shares + norms);
    assert(b.is_bound && b.lower < b.upper);
    if method[0] == "paper" { b.vote.save("paper/plate.vtu"); }
}
print(brackets);
brackets.save("paper/plate_brackets.csv");
