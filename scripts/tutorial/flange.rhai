// A bolted flange under three load cases. It gives the safety factor of each, and the force on every bolt.
let flange = revolve([[20, 0], [65, 0], [65, 14], [32, 14], [26, 20], [26, 70], [20, 70]]);
for k in 0..6 { flange = flange - cylinder([50, 0, -1], [50, 0, 15], 5.5, #{ segments: 32 }).rotate("z", 60 * k); }
let held = elasticity(flange, material("steel_s355")).fix(bores(11));
let end = face_at([23, 0, 70]);
let cases = [
    ["pressure", held.pressure(bores(40), 100 * unit("bar")).force(end, [0, 0, 100 * unit("bar") * PI() * 400])],
    ["bending", held.force(end, [2 * unit("kN"), 0, 0], #{ at: [0, 0, 300] })],
    ["torsion", held.torque(end, [0, 0, 1 * unit("kN m")])],
];
let results = solve_all(cases.map(|own| own[1]), #{ accuracy: 0.05 });
let report = table(["case", "safety_factor", "bolt_x", "bolt_y", "tension", "shear"]);
let bolts = flange.bores.filter(|bore| bore.diameter < 20);
for (result, k) in results {
    for i in 0..bolts.len {
        let bolt = bolts.row(i);
        let force = result.reaction(in_cylinder([bolt.x, bolt.y, 0], [bolt.x, bolt.y, 14], 6));
        report.push([cases[k][0], result.safety_factor, bolt.x, bolt.y, -force.z, hypot(force.x, force.y)]);
    }
}
print(report);
results.save("flange.html", #{ names: cases.map(|own| own[0]) });
results[1].save("flange.png", #{ warp: "auto" });
