// Joints on cut cells, against closed forms.
fn near(value, expected, tolerance) {
    assert((vec(value[0], value[1], value[2]) - expected).norm <= tolerance, `${value} is not ${expected}`);
}
let soft = #{ young: 100, poisson: 0.3 };
let stiff = #{ young: 1e5, poisson: 0.2 };

// Two blocks whose joint lies aslant in every cell. `turn` takes their own coordinates to the model's.
fn turn(p) {
    let c = cos(0.5);
    let s = sin(0.5);
    let q = vec(c * p.x - s * p.y, s * p.x + c * p.y, p.z);
    vec(q.x, c * q.y - s * q.z, s * q.y + c * q.z)
}
let ex = turn(vec(1, 0, 0));
let ey = turn(vec(0, 1, 0));
let ez = turn(vec(0, 0, 1));
fn turned(model) { model.rotate("z", 0.5 * 180 / PI()).rotate("x", 0.5 * 180 / PI()) }
fn pair(gap) { turned(assembly(#{ a: box([0, 0, 0], [1, 1, 1]), b: box([1 + gap, 0, 0], [2, 1, 1]).subdivide(0.4) })) }

// The patch test: a pull and a shear across the joint, with no strain along it.
for gap in [0, -0.1] {
    for options in [#{ degree: 1 }, #{ degree: 3 }, #{ degree: 2, solver: "iterative" }, #{ degree: 2, basis: "bspline" }] {
        // The slopes that give a normal stress of 1 and a shear stress of 0.5.
        let slope = |m| ex * ((1 + m.poisson) * (1 - 2 * m.poisson) / (m.young * (1 - m.poisson))) + ey * (1 + m.poisson) / m.young;
        let in_a = slope.call(soft);
        let in_b = slope.call(stiff);
        // The first part is the smaller, and so keeps the overlap.
        let result = elasticity(pair(gap), soft).material(in_part("b"), stiff)
            .displace(in_part("a"), |p| in_a * dot(p, ex))
            .displace(in_part("b"), |p| in_a + in_b * (dot(p, ex) - 1))
            .solve(options + #{ cells: 3 });
        near(result.joint_force("a", "b"), ex + ey / 2, 1e-4);
        near(result.joint_force("b", "a"), -ex - ey / 2, 1e-4);
        let on_joint = turn(vec(1, 0.3, 0.6));
        near(result.displacement(on_joint, "b"), in_a, 1e-7);
        for side in [["a", soft.poisson], ["b", stiff.poisson]] {
            let lateral = side[1] / (1 - side[1]);
            assert_near(result.von_mises(on_joint, side[0]), sqrt((1 - lateral) ** 2 + 0.75), 1e-3);
        }
    }
}

// The same across a sliding joint: the two sides contract as they like, and slip.
for degree in [1, 3] {
    let free = |m, p| (ex * dot(p, ex) - (p - ex * dot(p, ex)) * m.poisson) / m.young;
    let offset = ex * (1.0 / soft.young - 1.0 / stiff.young) + ey * 0.003;
    let result = elasticity(pair(0), soft).material(in_part("b"), stiff).bond(in_part("a"), in_part("b"), #{ sliding: true })
        .displace(face_at(turn(vec(0, 0.5, 0.5))), |p| free.call(soft, p))
        .displace(face_at(turn(vec(2, 0.5, 0.5))), |p| free.call(stiff, p) + offset)
        .solve(#{ cells: 5, degree: degree });
    near(result.joint_force("a", "b"), ex, 1e-4);
    near(result.joint_moment("a", "b"), vec(0, 0, 0), 1e-4);
    for name in ["a", "b"] {
        near(result.principal(turn(vec(1, 0.8, 0.1)), name), vec(1, 0, 0), 2e-3);
    }
}

// A rigid motion passes a gap without stress, whichever side fills that.
for materials in [[soft, stiff], [stiff, soft]] {
    let rigid = |p| cross(vec(0.001, 0.002, -0.003), p) + vec(0.01, 0, 0);
    let result = elasticity(pair(0.03), materials[0]).material(in_part("b"), materials[1]).bond(#{ gap: 0.05 })
        .displace(face_at(turn(vec(0, 0.5, 0.5))), rigid).solve(#{ cells: 5 });
    let end = turn(vec(2, 1, 1));
    near(result.displacement(end), rigid.call(end), 1e-7);
    assert(result.max_von_mises < 1e-4, `a rigid motion gives a stress of ${result.max_von_mises}`);
}

// Heat through two layers and a resistance between them, down to one that is none.
for resistance in [0, 1e-14, 1e-4, 0.7] {
    let result = heat(pair(0), #{ conductivity: 2 }).material(in_part("b"), #{ conductivity: 2000 })
        .bond(in_part("a"), in_part("b"), #{ resistance: resistance })
        .temperature(face_at(turn(vec(0, 0.5, 0.5))), 0).flux(face_at(turn(vec(2, 0.5, 0.5))), 1).solve(#{ cells: 4 });
    let on_joint = turn(vec(1, 0.3, 0.6));
    assert_near(result.temperature(on_joint, "a"), 0.5, 1e-5);
    assert_near(result.temperature(on_joint, "b"), 0.5 + resistance, 1e-5);
    assert_near(result.joint_force("a", "b"), 1, 1e-6);
    assert_near(result.parts.column("max_temperature")[1], 0.5005 + resistance, 1e-4);
}

// What is joined by default, whatever the facets and the flaws.
fn joints(parts) { elasticity(assembly(parts), material("steel")).joints }
let plate = box([-9, -9, 0], [9, 9, 4]);
let bored = plate - cylinder([0, 0, -1], [0, 0, 5], 3, #{ segments: 40 });
for segments in [17, 40, 64] {
    let pin = cylinder([0, 0, -2], [0, 0, 6], 3, #{ segments: segments }).rotate("z", 4);
    for own in [pin, pin.subdivide(2).corrupt(#{ eps: 0.005, seed: segments })] {
        let found = joints(#{ pin: own, plate: bored });
        assert(found.len == 1, `${found}`);
        assert_near(found.row(0).area, 24 * PI(), 0.02);
    }
}
assert(joints(#{ pin: cylinder([0, 0, -2], [0, 0, 6], 2.9), plate: bored }).len == 0, "a clearance is no joint");
assert(joints(#{ roller: cylinder([-5, 0, 7], [5, 0, 7], 3), plate: plate }).len == 0, "a line joins nothing");
assert(joints(#{ ball: sphere([0, 0, 7], 3), plate: plate }).len == 0, "a point joins nothing");
assert(joints(#{ block: box([9, -9, 4], [12, 9, 8]), plate: plate }).len == 0, "an edge joins nothing");

// The smaller part keeps an overlap, and the sides of a bridged gap take no load.
let sunk = heat(assembly(#{ big: plate, small: box([0, 0, 3], [2, 2, 6]) }), #{ conductivity: 1 }).temperature(side("zmin"), 0);
let volumes = sunk.source(1).solve(#{ cells: 4 }).parts.column("volume");
assert_near(volumes[0], 1292, 1e-9);
assert_near(volumes[1], 12, 1e-9);
let lit = heat(pair(0.01), #{ conductivity: 1 }).bond(#{ gap: 0.02 }).convection(in_part("a"), 1, 0).flux(in_part("b"), 1);
assert_near(lit.solve(#{ cells: 4 }).joint_force("a", "b"), 4.96, 1e-6);

// Seeded: a row of blocks with any gaps, overlaps and stiffnesses is as stiff as its springs in series.
for seed in 1..=6 {
    let random = |k| (sin(seed * 12.9898 + k * 78.233) * 43758.5453).abs() % 1.0;
    let parts = #{};
    let moduli = [];
    let from = 0.0;
    let compliance = 0.0;
    for k in 0..4 {
        let to = from + 1 + random.call(k);
        parts[`block ${k}`] = box([from + 0.004 * (random.call(k + 4) - 0.5) * k.sign(), 0, 0], [to, 1, 1]).subdivide(0.5 + k);
        moduli.push(1000 * 1000 ** random.call(k + 8));
        compliance += (to - from) / moduli[k];
        from = to;
    }
    let row = elasticity(turned(assembly(parts))).bond(#{ gap: 0.005 });
    for k in 0..4 { row = row.material(in_part(`block ${k}`), #{ young: moduli[k], poisson: 0 }); }
    let end = face_at(turn(vec(from, 0.5, 0.5)));
    let result = row.fix(face_at(turn(vec(0, 0.5, 0.5)))).force(end, ex).solve(#{ cells: 9, degree: 2 });
    assert_near(dot(result.mean_displacement(end), ex), compliance, 3e-3);
    near(result.joint_force("block 1", "block 2"), ex, 1e-6);
}

// Separate bodies with no names are parts too, and a bracket holds its vote across a joint.
let stack = elasticity(plate.join(box([0, 0, 4], [2, 2, 9])), soft).fix(side("zmin")).force(side("zmax"), [0, 0, -0.1]);
near(stack.solve(#{ cells: 6 }).joint_force("body 1", "body 2"), vec(0, 0, -0.1), 1e-7);
let bent = elasticity(assembly(#{ a: box([0, 0, 0], [3, 1, 1]), b: box([3, 0, 0], [6, 1, 1]) }), stiff).material(in_part("b"), soft)
    .fix(side("xmin")).force(side("xmax"), [0, 0, 0.01]);
let range = bent.bracket(#{ cells: 7, margin: 0.01 });
assert(range.lower < 0.97 * range.vote.energy && range.lower > 0.85 * range.vote.energy && range.upper > 1.03 * range.vote.energy, `${range}`);

// What lies in a gap keeps its two sides apart there, however thin it is.
let shimmed = assembly(#{ a: box([0, 0, 0], [10, 10, 5]), b: box([0, 0, 5.2], [10, 10, 9]), shim: box([0, 0, 5], [4, 10, 5.2]) });
let across = elasticity(shimmed, soft).bond(#{ gap: 0.3 }).joints.filter(|row| row.a == "a" && row.b == "b");
assert_near(across.row(0).area, 60, 1e-9);
fn rod(radius) { cylinder([0, 0, 0], [0, 0, 4], radius, #{ segments: 32 }) }
let lined = joints(#{ film: rod(5.02) - rod(5), shaft: rod(5), sleeve: rod(8) - rod(5.02) });
assert(lined.column("a") == ["film", "film"], `${lined}`);

// Parts that overlap are joined there, though their surfaces part beside it.
assert_near(joints(#{ ball: sphere([0, 0, 8.6], 5, #{ segments: 96 }), plate: plate }).row(0).area, 2 * PI() * 5 * 0.4, 0.06);
let eccentric = joints(#{ pin: cylinder([0.03, 0, -2], [0.03, 0, 6], 3), plate: bored }).row(0).area;
assert(eccentric > 12 * PI() && eccentric < 24 * PI(), `${eccentric}`);

// The surface over an overlap is that of the part which keeps it.
let flush = assembly(#{ a: box([0, 0, 0], [12, 10, 10]), b: box([9, 0, 0], [20, 10, 10]) });
assert_near(flush.area_of(in_part("b") & side("zmax")), 110, 1e-9);

// A shaft slides through a bush, and a block over a plate, past the ledges that their overlaps leave.
fn round(from, to, radius, segments) { cylinder([0, 0, from], [0, 0, to], radius, #{ segments: segments }) }
for radius in [3, 3.05] {
    let bearing = assembly(#{ bush: round(0, 4, 4, 40) - round(-1, 5, 3, 40), shaft: round(-10, 14, radius, 32) });
    let result = elasticity(bearing, #{ young: 1000, poisson: 0 }).bond(#{ sliding: true })
        .fix([in_part("bush") & on_plane("z", 0), side("zmin")]).traction(side("zmax"), [0, 0, 1]).solve(#{ cells: 8 });
    assert_near(result.mean_displacement(side("zmax")).z, 0.024, 0.02);
}
let sledge = elasticity(assembly(#{ block: box([0, 0, 3.95], [4, 4, 6]), plate: plate }), soft).bond(#{ sliding: true });
assert_near(sledge.joints.row(0).area, 16, 1e-9);
let relieved = round(0, 1.5, 3, 40) + round(0, 4, 2.97, 40);
assert_near(joints(#{ shaft: relieved, plate: bored }).row(0).area, 9 * PI(), 0.01);

// A chamfer beside a sliding joint holds nothing, with or without a gap, but a narrow shoulder does.
let slider = box([0, 0, 4], [6, 4, 6]) - box([-1, -1, -0.5], [1, 5, 0.5]).rotate("y", 30).translate([0, 0, 4]);
for gap in [0, 0.1] {
    let pushed = elasticity(assembly(#{ plate: plate, slider: slider }), soft).bond(#{ sliding: true, gap: gap })
        .fix([side("zmin"), side("zmax")]).force(in_part("slider") & on_plane("x", 6), [-0.1, 0, 0]).solve(#{ cells: 6 });
    assert(abs(pushed.joint_force("plate", "slider").x) < 1e-8, `${pushed.joint_force("plate", "slider")}`);
}
let headed = elasticity(assembly(#{ pin: round(-1, 4, 3, 40) + round(4, 5, 3.2, 40), plate: bored }), soft).bond(#{ sliding: true });
assert_near(headed.joints.row(0).area, PI() * (24 + 3.2 ** 2 - 9), 0.005);

// A support on one part does not hold its neighbour, which facets and flaws let reach under it.
let flush_pin = assembly(#{ pin: round(0, 4, 3, 28), plate: bored });
for own in [flush_pin, flush_pin.explode().move(everywhere(), #{ eps: 0.002 })] {
    let result = elasticity(own, #{ young: 1e5, poisson: 0 }).bond(#{ sliding: true }).fix(in_part("plate") & side("zmin"))
        .spring(in_part("pin") & side("zmin"), 1).traction(in_part("pin") & side("zmax"), [0, 0, 0.01]).solve(#{ cells: 6 });
    assert_near(result.max_displacement, 0.01, 0.01);
}

// What makes the peak doubtful, here the coarse facets of a hole, counts in the row of its part too.
let eye = box([0, -10, 0], [40, 10, 2]) - cylinder([20, 0, -1], [20, 0, 3], 3, #{ segments: 16 });
let strap = elasticity(assembly(#{ eye: eye, tail: box([40, -10, 0], [50, 10, 2]) }), #{ young: 1e5, poisson: 0 })
    .fix(side("xmin")).pressure(side("xmax"), -1).solve();
let of_eye = strap.parts.filter(|part| part.name == "eye").row(0);
assert(strap.accuracy.stress > 0.09 && of_eye.error >= strap.accuracy.stress, `${strap.parts} ${strap.accuracy}`);
