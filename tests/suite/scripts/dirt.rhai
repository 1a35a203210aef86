// Dirty models as they come: parts that meet at their rims, debris, open scans, and flaws of mixed sizes.
let plain = #{ young: 1000, poisson: 0 };
let half = box([0, 0, 0], [60, 40, 10]) - box([2, 2, 2], [58, 38, 11]);
let housing = half.join(half.mirror("z").translate([0, 0, 20]));
let pipe = revolve([[8, 0], [10, 0], [10, 30], [8, 30]], #{ segments: 24 });
let cap = cylinder([0, 0, -2], [0, 0, 0], 10, #{ segments: 24 });
let capped = pipe.join(cap).join(cap.translate([0, 0, 32]));
for own in [[housing, 15744], [housing.flip(everywhere()), 15744], [capped, pipe.volume + 2 * cap.volume]] {
    assert_near(own[0].volume, own[1], 1e-9);
}
assert_near(pmc(housing, #{ inside: [[30, 20, 10]] }).volume, 48000, 1e-9);
// A part that is inside out is solid all the same.
let cube = box([0, 0, 0], [1, 1, 1]);
assert_near(cube.join(cube.flip(everywhere()).translate([1, 1, 0])).volume, 2, 1e-12);
let report = cube.join(cube.translate([1, 0.4, 0.3])).check();
assert(report.touching == report.intersections && !report.valid);
assert(cube.join(cube.translate([0.5, 0.4, 0.3])).check().touching == 0);

// Debris changes no digit, however far and large it is.
let bar = box([0, 0, 0], [100, 10, 2]).subdivide(10);
let bent = |body, options| elasticity(body, plain).fix(side("xmin")).force(side("xmax"), [0, 0, 0.01]).solve(options);
for options in [#{ cells: 12 }, #{}] {
    let clean = bent.call(bar, options);
    for far in [120, 5000, 1e7] {
        let stray = triangles([[far, 0, 0], [far * 1.1, far, 9], [far, 5, far / 3]], [[0, 1, 2]]);
        for debris in [stray, box([far, 0, 0], [far + 1, 1, 1])] {
            let result = bent.call(bar.join(debris), options);
            assert(result.dofs == clean.dofs, `${far}: ${result}`);
            assert_near(result.max_displacement, clean.max_displacement, 1e-7);
        }
        assert(bar.join(stray).count(side("xmax")) == bar.count(side("xmax")));
    }
}
// A speck that is held stays.
let pair = heat(bar.join(box([110, 0, 0], [111, 1, 1]).named("speck")), #{ conductivity: 1 });
assert_near(pair.temperature(side("xmin"), 0).temperature(patch("speck"), 5).solve(#{ cells: 12 }).max_temperature, 5, 1e-9);

// An open scan is held where it stood: on a disc, a ring, a narrow foot, a ragged cut, and among cracks.
let post = cylinder([0, 0, 0], [0, 0, 60], 10, #{ segments: 32 }).subdivide(4);
let tube = revolve([[6, 0], [10, 0], [10, 60], [6, 60]], #{ segments: 32 }).subdivide(4);
let stick = cylinder([0, 0, 0], [0, 0, 60], 1, #{ segments: 16 });
for solid in [post, tube, stick, post.explode().move(everywhere(), #{ eps: 0.005 })] {
    solid.delete(side("zmin")).save("scan.stl");
    let scan = read_model("scan.stl");
    for base in [side("zmin"), film(), facing([0, 0, -1]), face_at(scan.centroid * 0 + vec(0.8 * scan.high.x, 0, 0))] {
        assert_near(scan.area_of(base), solid.area_of(side("zmax")), 0.003);
    }
    assert_near(scan.area_of(!film()), scan.area, 0.01);
    let result = elasticity(scan, plain).fix(side("zmin")).pressure(side("zmax"), 1).solve(#{ cells: [3, 3, 6] });
    assert_near(result.mean_displacement(side("zmax")).z, -0.06, 0.01);
}
let ragged = post.subdivide(2).rotate("x", 3).delete(in_box([-20, -20, -9], [20, 20, 5]));
assert_near(elasticity(ragged, plain).fix(film()).pressure(patch("top"), 1).solve(#{ cells: 12 }).max_displacement, 0.055, 0.03);

// A fine wall survives a coarse crack elsewhere.
let block = box([30, 0, 0], [60, 30, 30]).subdivide(6).explode().move(everywhere(), #{ eps: 0.3 });
let fine = (box([0, 0, 0], [10, 10, 4]) - box([0.1, 0.1, 0.1], [9.9, 9.9, 3.9])).subdivide(5).explode().move(everywhere(), #{ eps: 0.001 });
fine.join(block).save("mixed.stl");
let mixed = read_model("mixed.stl");
let body = pmc(mixed);
assert(body.contains([5, 4, 0.05]) && !body.contains([5, 4, 2]) && body.contains([45, 15, 15]));
assert_near(mixed.area_of(on_plane("z", 4)), 100, 0.005);

// A flawed box with a sharp edge in it.
let brick = box([0, 0, 0], [4, 3, 1]).subdivide(0.5);
let pulled = |body| elasticity(body, plain).fix(side("xmin")).traction(side("xmax"), [1, 0, 0])
    .solve(#{ grid: grid([-0.13, -0.21, -0.17], [4.3, 3.4, 1.4], [3, 2, 1]), degree: 2 });
assert_near(pulled.call(brick.explode().move(everywhere(), #{ eps: 0.0005 })).energy, pulled.call(brick).energy, 3e-4);

// The effect of a hole is about what a bracket finds, and the bracket on a mean holds its three solutions.
let holed = box([0, 0, 0], [40, 10, 10]).subdivide(2).delete(side("zmax") & in_sphere([20, 5, 10], 3));
for problem in [
    elasticity(holed, plain).fix(side("xmin")).force(side("xmax"), [1, 0, 0]),
    heat(holed, #{ conductivity: 2 }).temperature(side("xmin"), 20).power(side("xmax"), 10),
] {
    let range = problem.bracket(#{ cells: 12 });
    let effects = range.vote.flaw_effects;
    let ratio = effects.row(0).effect * range.vote.energy / abs(range.outside.energy - range.inside.energy);
    assert(effects.len == 1 && abs(effects.row(0).x - 20) < 1 && ratio > 0.4 && ratio < 1.5, `${ratio}: ${effects}`);
    assert(`${range.vote}`.contains("could change the energy by"));
}
let warmed = |body| heat(body, #{ conductivity: 2 }).convection(side("xmin"), 1, 20).power(side("xmax"), 10);
let rod = box([0, 0, 0], [20, 5, 5]).subdivide(2.5);
for seed in 1..=3 {
    let range = warmed.call(rod.corrupt(#{ eps: 0.02, seed: seed })).bracket(#{ cells: 4, margin: 0.02 }).temperature(side("xmax"));
    assert(range.lower < 24.4 && 24.4 < range.upper && range.upper - range.lower < 0.3, `${range}`);
}

// Among slivers, the rims of other copies lie near, and are no gap.
let drum = cylinder([0, 0, 0], [0, 0, 10], 2, #{ segments: 128 });
for dirty in [drum.corrupt(#{ eps: 0.01 }), drum.offset(random(0.3, 1), #{ eps: 0.01 })] {
    assert(dirty.check().largest_gap < 2 * dirty.epsilon);
}

// Where flawed parts touch, they have no surface.
let sink = box([0, 0, 0], [40, 20, 3]);
for i in 0..4 { sink = sink.join(box([2 + 10 * i, 0, 3], [4 + 10 * i, 20, 20])); }
assert_near(sink.subdivide(3).corrupt(#{ eps: 0.02, seed: 2 }).area_of(!side("zmin")), 4152, 0.005);
