// Heat in time and radiation, against closed forms and plain steps of one equation.
let unit_solid = #{ conductivity: 1, density: 1, capacity: 1 };
let rod = box([0, 0, 0], [1, 0.1, 0.1]);
let coarse = #{ cells: [6, 1, 1], degree: 4 };

/// Fourier's series for a rod at 0 whose end x = 0 is put to 1, with the other insulated.
fn after_step(x, t) {
    if t <= 0 { return 0.0; }
    let sum = 1.0;
    for n in 0..200 {
        let k = (n + 0.5) * PI();
        sum -= 2 / k * sin(k * x) * exp(-k * k * t);
    }
    sum
}

fn within(value, expected, margin) {
    assert(abs(value - expected) <= margin, `${value} is not within ${margin} of ${expected}`);
}

// A sudden change does not ring: each point only warms, however long the steps.
let stepped = heat(rod, unit_solid).temperature(side("xmin"), 1);
let history = stepped.transient(0, [0.01, 0.02, 0.1, 0.2, 1, 5, 100], coarse);
for x in [0.02, 0.3, 1] {
    let before = 0.0;
    for row in history.probe([x, 0.05, 0.05]) {
        within(row.temperature, after_step(x, row.time), 2e-3);
        assert(row.temperature > before - 1e-4 && row.temperature < 1 + 1e-4);
        before = row.temperature;
    }
}
assert(history.steps < 60, `${history.steps} steps`);
assert(history.accuracy.temperature < 0.01);

// An early time needs finer cells, and gets them. The stated error holds.
let early = stepped.transient(0, [2e-4]);
for x in [0.003, 0.01, 0.03, 0.06] {
    within(early.at(2e-4).temperature([x, 0.05, 0.05]), after_step(x, 2e-4), 2 * early.accuracy.temperature + 1e-4);
}
assert(early.warnings.is_empty() && early.accuracy.temperature <= 0.01);

// A pulse between two times is found, and so is a jump just after one.
for pulse in [[0.31, 0.33], [0.001, 0.5], [0.25, 0.4]] {
    let lit = heat(rod, unit_solid).temperature(side("xmin"), |p, t| if t > pulse[0] && t < pulse[1] { 1 } else { 0 });
    let expected = after_step(0.6, 0.5 - pulse[0]) - after_step(0.6, 0.5 - pulse[1]);
    assert_near(lit.transient(0, [0.25, 0.5], coarse).at(0.5).temperature([0.6, 0, 0]), expected, 5e-3);
}

// An insulated body keeps all the heat that it gets: from a power, a flux or a source, in any part.
let pair = assembly(#{ copper: box([0, 0, 0], [1, 1, 1]), foam: box([1, 0, 0], [2, 1, 1]) });
let layered = heat(pair, unit_solid).material(in_part("foam"), #{ conductivity: 0.5, density: 3, capacity: |p| p.x })
    .bond(in_part("copper"), in_part("foam"), #{ resistance: 0.2 });
let capacity = 1 + 3 * 1.5;
let few = #{ cells: [4, 2, 2], degree: 2 };
let heated = layered.power(side("xmin"), |t| if t < 2 { 3 * t } else { 0 })
    .flux(side("xmax"), |p, t| p.y * exp(-t))
    .source(|p, t| if t < 1 { p.x } else { 0 });
let end = heated.transient(10, [0, 1, 400], few);
assert_near(end.at(400).min_temperature, 10 + (6 + 0.5 + 2) / capacity, 2e-3);
assert_near(end.at(400).max_temperature, 10 + (6 + 0.5 + 2) / capacity, 2e-3);
assert_near(end.at(0).temperature([0.5, 0.5, 0.5]), 10, 1e-9);
assert_near(end.at(1).load, 3 + 0.5 * exp(-1) + 2, 1e-6);
assert_near(layered.transient(|p| if p.x < 1 { 100 } else { 0 }, 400, few).at(400).max_temperature, 100 / capacity, 1e-3);
assert_near(heat(rod, unit_solid).transient(|p| if p.x < 0.37 { 100 } else { 0 }, 9, coarse).at(9).max_temperature, 37, 5e-3);

// From a steady state on another grid: T = x decays as a series of sines.
let steady = heat(rod, unit_solid).temperature(side("xmin"), 0).temperature(side("xmax"), 1).solve(#{ cells: 5 });
let series = 0.0;
for n in 0..50 {
    let k = (n + 0.5) * PI();
    series += 2 / (k * k) * exp(-k * k * 0.1);
}
let released = heat(rod, unit_solid).temperature(side("xmin"), 0).transient(steady, [0.1], coarse);
assert_near(released.at(0.1).max_temperature, series, 1e-3);

// A small copper ball has one temperature. It radiates, and a fan comes on.
let ball = sphere([0, 0, 0], 1e-3, #{ segments: 24 });
let copper = #{ conductivity: 4e4, density: 8960, capacity: 385 };
let per_capacity = ball.area / (ball.volume * 8960 * 385);
let cooling = heat(ball, copper).radiation(everywhere(), #{ emissivity: 0.8, ambient: 0, sigma: 5.67e-8 });
let glowing = cooling.transient(1500, [1, 1000], #{ cells: 2, degree: 2 });
for t in glowing.times {
    assert_near(glowing.at(t).max_temperature, (1500.0 ** -3 + 3 * 0.8 * 5.67e-8 * per_capacity * t) ** (-1 / 3), 2e-3);
}
let fan = |t| if t < 5 { 0 } else { 40 + 4 * t };
let blown = cooling.convection(everywhere(), |p, t| fan.call(t), |p, t| 300 + t).transient(900, 20, #{ cells: 2, degree: 2 });
let temperature = 900.0;
for step in 0..20000 {
    let t = (step + 0.5) / 1000;
    temperature += per_capacity * (fan.call(t) * (300 + t - temperature) - 0.8 * 5.67e-8 * temperature ** 4) / 1000;
}
assert_near(blown.at(20).max_temperature, temperature, 2e-3);

// Steady radiation: into empty space alone, and beside convection, with either solver.
let plate = box([0, 0, 0], [0.1, 0.1, 0.02]).rotate([1, 2, 3], 30);
let normal = plate.centroid - box([0, 0, -0.02], [0.1, 0.1, 0]).rotate([1, 2, 3], 30).centroid;
let top = face_at(plate.centroid + normal / 2);
let bottom = face_at(plate.centroid - normal / 2);
let radiator = heat(plate, #{ conductivity: 2 }).power(bottom, 50).radiation(top, #{ emissivity: 0.5, ambient: 0, sigma: 5.67e-8 });
let surface = (5000 / (0.5 * 5.67e-8)) ** 0.25;
for options in [#{}, #{ cells: 6, solver: "iterative" }, #{ cells: 4, basis: "bspline" }] {
    let result = radiator.solve(options);
    assert_near(result.mean_temperature(top), surface, 1e-5);
    assert_near(result.mean_temperature(bottom), surface + 5000 * 0.02 / 2, 1e-5);
    assert_near(result.reaction(top), -50, 1e-5);
    assert(result.accuracy.temperature < 1e-3);
}
let cases = solve_all([radiator, radiator.convection(top, 10, 300), radiator.power(bottom, 50)], #{ cells: 4 });
let both = cases[1].mean_temperature(top);
assert_near(0.5 * 5.67e-8 * both ** 4 + 10 * (both - 300), 5000, 1e-5);
assert_near(cases[2].mean_temperature(top), surface * 2 ** 0.25, 1e-5);
let bounds = radiator.bracket(#{ cells: 4, margin: 1e-4 }).temperature(top);
assert(bounds.lower <= surface && surface <= bounds.upper && bounds.upper - bounds.lower < 0.02 * surface);

// Flaws, other bases, and a study.
let dirty = heat(rod.subdivide(0.05).corrupt(#{ eps: 2e-4, seed: 2 }), unit_solid).temperature(side("xmin"), 1);
assert_near(dirty.transient(0, 0.2).at(0.2).min_temperature, after_step(1, 0.2), 5e-3);
for options in [#{ cells: [8, 1, 1], basis: "bspline" }, #{ cells: [20, 1, 1], degree: 1 }] {
    let other = stepped.transient(0, 0.2, options).at(0.2);
    within(other.min_temperature, after_step(1, 0.2), 2 * other.accuracy.temperature);
    assert(other.accuracy.temperature < 0.01);
}
let study = stepped.converge("degree", 1..=3, #{
    cells: [2, 1, 1], transient: [0, 0.1], of: |h| h.at(0.1).temperature([0.5, 0, 0]), reference: after_step(0.5, 0.1),
});
assert(study.column("error")[2] < study.column("error")[0] / 20);
