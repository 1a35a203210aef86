// Flaws do not change loads, and reactions balance them.
let material = #{ young: 1000, poisson: 0 };
let coarse = #{ cells: [3, 3, 2], degree: 2 };
let plate = (box([0, 0, 0], [4, 4, 1]) - box([1, 1, -1], [2, 3, 2])).subdivide(0.4);
let top = side("zmax");
let cracked = plate.explode().move(everywhere(), #{ eps: 0.004 });
cracked.offset(random(0.1), #{ eps: 0.004 }).flip(random(0.3)).save("dirty.stl");
let flawed = [
    [plate.duplicate(random(0.5)).flip(random(0.5, 1)), 1e-12], [plate.offset(top, #{ by: [0, 0, 0.003] }), 1e-9],
    [plate.delete(near([3, 2, 1])), 1e-9], [cracked, 2e-3], [read_model("dirty.stl"), 3e-3], [plate.corrupt(#{ eps: 0.02 }), 2e-3],
];
for (known, i) in flawed {
    for surface in ["auto", "delaunay"] {
        let result = elasticity(known[0], material).fix(side("zmin")).pressure(top, 2).solve(coarse + #{ surface: surface });
        assert(abs(result.load.z / -28 - 1) < if surface == "auto" { known[1] } else { 0.03 }, `flaw ${i}, ${surface}: ${result.load}`);
        assert_near(result.reaction(side("zmin")), -result.load, 1e-8);
        assert_near(result.energy, 0.028, if surface == "auto" { 0.01 } else { 0.06 });
    }
}

// The film in a wide hole takes the load of the face around it, and a buried face takes none.
let holed = plate.delete(top & in_box([2.4, 1, 0], [3.6, 3, 2]));
assert_near(elasticity(holed, material).fix(side("zmin")).pressure(top, 1).solve(coarse).load.z, -14, 0.005);
let cube = box([0, 0, 0], [1, 1, 1]);
let stacked = elasticity(cube.join(box([0.25, 0.25, 0.5], [0.75, 0.75, 2])), material).fix(side("zmin"));
assert_near(stacked.traction(everywhere(), [0, 0, 1]).solve(coarse).load.z, 8, 1e-9);

// An open surface selects what lies under it, whatever the triangles.
let stamp = triangles([[0.2, 0.2, 1], [0.8, 0.2, 1], [0.2, 0.7, 1]], [[0, 2, 1]]);
let stamped = elasticity(cube, material).fix(cube.select(side("zmin"))).pressure(stamp.duplicate(everywhere()), 1).solve(coarse);
assert_near(stamped.load.z, -0.15, 1e-12);
assert_near(stamped.reaction(cube.select(side("zmin"))).z, 0.15, 1e-8);

// Prescribed values, by both methods and per component. The later support overrides the earlier.
for dirichlet in ["nitsche", "penalty"] {
    let stretched = elasticity(cube, #{ young: 1000, poisson: 0.25 }).fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z")
        .fix(top, "z").displace(top, [9, 9, 0.01], "z").solve(coarse + #{ dirichlet: dirichlet });
    assert_near(stretched.displacement([1, 1, 1]), vec(-0.0025, -0.0025, 0.01), 1e-3);
    assert_near(stretched.reaction(top).z, 10, 1e-3);
    assert_near(stretched.principal([0.5, 0.5, 0.5]), vec(10, 0, 0), 1e-3);
    assert_near(stretched.max_von_mises, 10, 1e-3);
}
let heavy = elasticity(cube, material).fix(side("zmin")).body_force([0, 0, -6]).solve(coarse + #{ space: "tensor" });
assert_near(heavy.energy, 0.006, 1e-9);

// In a file, a copy that stands proud of the body does not take the place of its side.
let plate = box([0, 0, 0], [8, 8, 1]).subdivide(1);
plate.offset(in_sphere([4, 4, 0], 2) & side("zmin"), #{ by: [0, 0, -0.01] }).save("proud.stl");
let pressed = elasticity(read_model("proud.stl"), #{ young: 1, poisson: 0 }).fix(side("zmax")).pressure(side("zmin"), 1);
assert_near(pressed.solve(#{ cells: 2, degree: 1 }).load.z, 64, 1e-3);

// An offset copy in front of a sound face takes none of the load away.
let block = box([-0.7, -0.6, -1], [0.7, 0.7, 0]);
for seed in 0..80 {
    let cooled = heat(block.subdivide(0.5).corrupt(#{ eps: 0.004, seed: seed }), #{ conductivity: 1 }).temperature(side("zmin"), 0);
    assert_near(cooled.flux(everywhere(), 1).solve(#{ cells: 2, degree: 1 }).load, block.area, 1.5e-3);
}

// A closure that jumps acts on its true area, however the cells lie: a band at the end, a strip and a disc.
let plank = elasticity(box([0, 0, 0], [100, 10, 10]), #{ young: 1000, poisson: 0.3 }).fix(side("xmin"));
for patchy in [[|p| p.x > 99.8, 2, 1e-6], [|p| p.x + p.y > 71.3, 337, 1e-6], [|p| abs(p.x - 43) < 0.7, 14, 1e-6],
               [|p| hypot(p.x - 52, p.y - 4) < 3, 9 * PI(), 0.005]] {
    let is_loaded = patchy[0];
    let result = plank.pressure(side("zmax"), |p| if is_loaded.call(p) { 1 } else { 0 }).solve(#{ cells: [5, 1, 1] });
    assert_near(-result.load.z, patchy[1], patchy[2]);
}
