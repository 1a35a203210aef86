// NAFEMS LE10, the thick plate under pressure, in metres and MPa. The outer face is held along z as a whole and
// not just on its mid line: a line support has no limit in three dimensions. σ_yy at D is then -5.25 MPa.
fn arc(a, b) {
    let corners = [];
    for i in 0..=96 { corners.push([a * sin((96 - i) * PI() / 192), b * sin(i * PI() / 192)]); }
    corners
}
let inner = arc(2, 1);
inner.reverse();
let plate = extrude(arc(3.25, 2.75) + inner, 0.6).translate([0, 0, -0.3]);

let results = table(["model", "unknowns", "sigma_yy"]);
for model in [["clean", plate], ["corrupted", plate.subdivide(0.15).corrupt(#{ eps: 0.001, seed: 1 })]] {
    let result = elasticity(model[1], #{ young: 210e3, poisson: 0.3 })
        .fix(side("xmin"), "x").fix(side("ymin"), "y").fix(surface_at([2.3, 1.94, 0]))
        .pressure(side("zmax"), 1)
        .solve(#{ cells: [13, 11, 3], degree: 4 });
    results.push([model[0], result.dofs, result.stress([2, 0, 0.3]).yy]);
    result.save(`le10_${model[0]}.vtu`);
}
print(results);
assert_near(results.row(0).sigma_yy, -5.25, 0.01);
