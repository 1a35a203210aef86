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
        // The smaller part keeps the overlap, and that is the first.
        let exact = |p| in_a * min(dot(p, ex), 1.0) + in_b * max(dot(p, ex) - 1, 0.0);
        let result = elasticity(pair(gap), soft).material(in_part("b"), stiff).displace(everywhere(), exact)
            .solve(options + #{ cells: 5 });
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

// A manufactured solution that kinks at the joint. With ν = 0 and s the distance from that, u = sin(2 s) cos(t) / E along
// the normal has the same normal stress on both sides, and no shear stress on the joint.
for degree in [1, 2, 3] {
    let errors = [];
    let young = |p| if dot(p, ex) < 1 { 100.0 } else { 1e5 };
    for cells in [[4, 3, 3], [8, 6, 6]] {
        let wave = |p| sin(2 * (dot(p, ex) - 1));
        let exact = |p| ex * (wave.call(p) * cos(dot(p, ey)) / young.call(p));
        let force = |p| ex * (4.5 * wave.call(p) * cos(dot(p, ey))) + ey * (cos(2 * (dot(p, ex) - 1)) * sin(dot(p, ey)));
        let result = elasticity(pair(0), #{ young: 100, poisson: 0 }).material(in_part("b"), #{ young: 1e5, poisson: 0 })
            .displace(everywhere(), exact).body_force(force).solve(#{ cells: cells, degree: degree });
        let squares = [0.0, 0.0];
        for k in 0..2000 {
            let own = vec(2 * ((k * 0.8191725) % 1.0), (k * 0.6710436) % 1.0, (k * 0.5497005) % 1.0);
            let stress = result.stress(turn(own));
            squares[if own.x < 1 { 0 } else { 1 }] += (stress.xx + stress.yy + stress.zz - 2 * cos(2 * (own.x - 1)) * cos(own.y)) ** 2;
        }
        errors.push(squares);
    }
    for side in 0..2 {
        let rate = ln(errors[0][side] / errors[1][side]) / ln(4.0);
        print(`degree ${degree}, side ${side}: the stress converges at the rate ${rate}`);
        assert(rate > degree - 0.2, "that is not the optimal rate");
    }
}
