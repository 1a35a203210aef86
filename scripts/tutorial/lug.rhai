// Will this lug hold? Its model is broken on purpose. For a file of your own, start with read_model("part.stl").
let base = box([-40, -20, 0], [40, 20, 8]) + box([-15, -5, 0], [15, 5, 35]) + cylinder([0, -5, 35], [0, 5, 35], 15);
let part = base - cylinder([0, -6, 35], [0, 6, 35], 7).named("eye")
    - (cylinder([-28, 0, -1], [-28, 0, 9], 5) + cylinder([28, 0, -1], [28, 0, 9], 5)).named("bolts");
let dirty = part.subdivide(4).corrupt(#{ eps: 0.05, seed: 1 });    // gaps, doubles, flipped faces and all
let result = elasticity(dirty, material("steel_s355"))
    .fix(patch("bolts"))
    .force(patch("eye"), [0, 0, 5000])
    .solve();
print(result);
print(if result.safety_factor >= 1.5 { "It holds." } else { "It is too weak." });
result.save("lug.html", #{ warp: "auto" });    // the report
result.save("lug.png", #{ warp: "auto" });
result.save("lug.vtu");                        // for ParaView
assert_near(result.reaction(patch("bolts")).z, -5000, 1e-6);
