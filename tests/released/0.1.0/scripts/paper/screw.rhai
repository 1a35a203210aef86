// Example 2: a screw along y, clamped under its head and pressed on its tip, valid and with flaws near the tip.
let quick = param("quick", false);

// A twisted section whose radius rises and falls once around is a helical thread: M10, with a coarse pitch of 3.
let section = [];
for i in 0..36 {
    let radius = min(5, max(4, 3.8 + 1.4 * abs(i - 18) / 18));
    section.push([radius * cos(i * PI() / 18), radius * sin(i * PI() / 18)]);
}
let threaded = extrude(section, 30, #{ twist: 3600, slices: if quick { 90 } else { 360 } }).translate([0, 0, 15]);
let head = cylinder([0, 0, 0], [0, 0, 6], 8, #{ segments: 6 }) + cylinder([0, 0, 3], [0, 0, 16], 5.1);
let valid = (head.subdivide(1.5) + threaded).subdivide(1.5).rotate("x", -90);
let tip = in_box([-9, 36, -9], [9, 44, 9]);
let flawed = valid.explode(tip & random(0.3, 1)).move(tip & random(0.5, 2), #{ eps: 0.05, seed: 3 })    // gaps, overlaps, intersections
    .delete(in_sphere([0, 40, 4.5], 0.9)).duplicate(tip & random(0.2, 4));
print(flawed.check());

let n_max = pmc(flawed, #{ vote: "majority" }).max_depth;
let leaking = pmc(flawed, #{ vote: "majority", depth: n_max + 1, allow_leak: true });
let sound = pmc(flawed, #{ vote: "majority", depth: n_max });
print(sound);
print(leaking);
sound.slice("x", 0).save("paper/screw_sound.png");
leaking.slice("x", 0).save("paper/screw_leaking.png");
assert(sound.leaves.inside > 0 && leaking.leaves.inside == 0);

let splines = #{ grid: grid(valid, if quick { [4, 12, 4] } else { [10, 30, 10] }), basis: "bspline", degree: 3 };
let paper = splines + #{ quadrature: "octree", depth: if quick { 1 } else { 3 } };
let rows = table(["case", "dofs", "energy", "max_displacement", "von_mises_at_flaws"]);
let profile = table(["case", "y", "von_mises"]);
for study in [["valid, paper", pmc(valid, #{ vote: "majority", depth: n_max }), paper], ["flawed, paper", sound, paper], ["valid, default", valid, splines], ["flawed, default", flawed, splines]] {
    let result = elasticity(study[1], #{ young: 210e3, poisson: 0.3 }).fix(side("ymin")).pressure(side("ymax"), 100).solve(study[2]);
    rows.push([study[0], result.dofs, result.energy, result.max_displacement, result.von_mises([0, 40, 3.5])]);
    let line = result.along([0, 16, 3.5], [0, 45, 3.5], 200);
    for i in 0..line.len { profile.push([study[0], line.row(i).y, line.row(i).von_mises]); }
    if study[0].ends_with("paper") { result.save(`paper/screw_${study[0].split(",")[0]}.vtu`); }
}
print(rows);
rows.save("paper/screw.csv");
profile.plot(#{ x: "y", y: "von_mises", by: "case", y_label: "von Mises stress under the thread" }).save("paper/screw.svg");
assert_near(rows.row(1).max_displacement, rows.row(0).max_displacement, if quick { 0.05 } else { 0.02 });
assert_near(rows.row(3).energy, rows.row(2).energy, 0.005);
