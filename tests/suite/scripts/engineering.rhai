// Loads, supports and results as engineers state them, against closed forms. Each is tried on a corrupted copy too.
let steel = #{ young: 210e3, poisson: 0, density: 7.85e-9 };
let grid = #{ cells: 8, degree: 4 };
fn both(model) { [[model, 1e-6], [model.subdivide(3).corrupt(#{ eps: 0.005, seed: 1 }), 0.01]] }

for own in both(box([0, 0, 0], [40, 10, 6])) {
    let bar = elasticity(own[0], steel);
    let exact = own[1];
    let held = bar.fix(side("xmin"));
    assert_near(bar.mass, 2400 * 7.85e-9, exact);
    assert_near(own[0].centroid, [20, 5, 3], exact);
    assert_near(own[0].inertia.xx, 2400 * 136 / 12, exact);

    // Pure bending, with I = 180.
    let bent = held.torque(side("xmax"), [0, 900, 0]).solve(grid);
    assert_near(bent.mean_displacement(side("xmax")).z, -900 * 800 / (210e3 * 180), exact);
    assert_near(bent.moment(side("xmin")), [0, -900, 0], 1e-6);
    assert_near(bent.strain([20, 5, 5]).xx, 10 / 210e3, exact);

    // A pull 1 above the axis.
    let pulled = held.force(side("xmax"), [600, 0, 0], #{ at: [90, 5, 4] }).solve(grid);
    let through = pulled.linearised([20, 5, 6], [20, 5, 0]);
    assert_near(through.membrane.xx, 10, exact);
    assert_near(through.bending.von_mises, 10, exact);
    let oblique = pulled.section([20, 5, 3], [1, 0, 1]);
    assert_near(oblique.area, 60 * sqrt(2.0), exact);
    assert_near(oblique.force, [600, 0, 0], 1e-6);
    assert_near(oblique.moment, [0, 600, 0], 1e-6);
    assert_near(pulled.section([0, 5, 3], "-x").force, [-600, 0, 0], 1e-6);

    let weight = 60 * 7.85e-9 * 9810;
    let sagging = held.gravity([0, 0, -9810]).solve(grid).section([10, 5, 3], "x");
    assert_near(sagging.force.z, -30 * weight, exact);
    assert_near(sagging.moment.y, 450 * weight, exact);
    assert_near(held.body_force(|p| [p.x, 0, 0]).solve(grid).section([10, 5, 3], "x").force.x, 60 * 750, 0.01);
    let spinning = held.spin([0, 5, 3], [0, 0, 1000]).solve(grid);
    assert_near(spinning.load.x, 7.85e-3 * 60 * 800, exact);
    assert_near(spinning.section([20, 5, 3], "x").force.x, 7.85e-3 * 60 * 600, exact);

    for axes in ["xyz", "normal"] {
        let bedded = bar.spring(side("xmin"), 5000, axes).slide([side("ymin"), side("zmin")]).pressure(side("xmax"), 10).solve(grid);
        assert_near(bedded.mean_displacement(side("xmax")).x, -10 / 5000 - 400 / 210e3, exact);
        assert_near(bedded.reaction(side("xmin")).x, 600, exact);
    }

    // A rocket: the stress falls linearly, and the mean stays at rest.
    for solver in ["direct", "iterative"] {
        let flying = bar.force(side("xmax"), [600, 0, 0]).inertia_relief().solve(grid + #{ solver: solver });
        assert_near(flying.stress([10, 5, 3]).xx, 2.5, exact.max(1e-4));
        assert_near(flying.mean_displacement(side("xmax")).x, 400 / 3 / 210e3, exact.max(1e-4));
        assert_near(flying.section([30, 5, 3], "x").force.x, 450, exact);
    }
    let tumbling = bar.torque(side("xmax"), [0, 0, 800]).inertia_relief().solve(grid);
    assert_near(tumbling.section([20, 5, 3], "x").moment.z, 400, exact);

    let warmed = heat(own[0], material("steel")).temperature(side("xmin"), 20).power(side("xmax"), 3 * unit("W")).solve(grid);
    assert_near(warmed.mean_temperature(side("xmax")), 60, exact);
}

// Planes of symmetry at any angle, and a slide beside a `fix` that holds the same.
let along = vec(2, 3, 6) / 7;
let tilted = box([0, 0, 0], [4, 4, 4]).rotate(cross(vec(1, 0, 0), along), to_degrees(acos(along.x)));
let planes = [patch("xmin"), patch("ymin"), patch("zmin")];
let squeezed = elasticity(tilted, #{ young: 1000, poisson: 0.3 }).slide(planes).slide(patch("xmin")).pressure(patch("xmax"), 1).solve();
assert_near(dot(squeezed.mean_displacement(patch("xmax")), along), -0.004, 1e-6);
assert_near(squeezed.reaction(planes), along * 16, 1e-6);
let twice = elasticity(box([0, 0, 0], [4, 4, 4]), steel).fix(side("zmin")).slide(side("zmin")).pressure(side("zmax"), 1).solve();
assert_near(twice.peak_stress, 1, 1e-6);

// A ring of 16 facets turns on its pin against soft springs, as a round one would.
let ring = revolve([[5, 0], [10, 0], [10, 4], [5, 4]], #{ segments: 16 });
for own in both(ring) {
    let turned = elasticity(own[0], steel).slide(bores(10)).spring(side("zmin"), 1).torque(side("zmax"), [0, 0, 10]).solve(grid);
    assert_near(turned.moment(side("zmin"), [0, 0, 0]).z, -10, 0.01);
    assert_near(turned.displacement([7, 0, 2]).y / 7, 10 / (ring.inertia.zz / 4), 0.01);
}

// The pin's pressure is 2 F cos θ / (π r t), whichever way it pushes.
let eye = revolve([[5, 0], [10, 0], [10, 4], [5, 4]], #{ segments: 96 });
let pressure = |p| 2000 / (20 * PI()) * max(0, (0.6 * p.x + 0.8 * p.y) / hypot(p.x, p.y));
let expected = elasticity(eye, steel).fix(face_at([10, 0, 2])).pressure(bores(), pressure).solve(grid);
for own in both(eye) {
    let held = elasticity(own[0], steel).fix(face_at([10, 0, 2]));
    let pushed = held.bearing(bores(10), [600, 800, 0]).solve(grid);
    assert_near(pushed.load, [600, 800, 0], 1e-8);
    assert_near(pushed.energy, expected.energy, own[1].max(2e-3));
    assert_near(held.bearing(bores(10), [600, 0, 100]).solve(grid).load, [600, 0, 100], 1e-8);
}
let keyed = elasticity(eye - box([-1.5, 0, -1], [1.5, 7, 5]), steel).fix(face_at([10, 0, 2]));
assert_near(keyed.bearing(bores(10), [500, 1000, 0]).solve(grid).load, [500, 1000, 0], 1e-7);

// Inertia depends on the material, so a bracket on a free body is no bound.
let rocket = elasticity(box([0, 0, 0], [40, 10, 6]), steel).force(side("xmax"), [600, 0, 0]).inertia_relief();
let range = rocket.bracket(#{ cells: 6, margin: 0.3 });
assert(!range.is_bound);
assert_near(range.inside.section([20, 5, 3], "x").force.x, 300, 0.03);

let text = `${elasticity(box([0, 0, 0], [2, 2, 2]), steel).pressure(side("zmax"), 3).torque(side("xmax"), [5, 0, 0]).gravity([0, 0, -1e9])}`;
for part in ["pressure 3 on", "resultant [0, 0, -12]", "moment [5, 0, 0] about [2, 1, 1]", "resultant [0, 0, -62.8]"] {
    assert(text.contains(part), text);
}
