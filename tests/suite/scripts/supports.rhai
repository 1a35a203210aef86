// A later support overrides an earlier one: on the components that it names, and on the area that it covers.
let bar = box([0, 0, 0], [10, 1, 1]);
let end = bar.select(side("xmax"));
let cells = #{ cells: [5, 2, 2] };

for model in [bar, bar.subdivide(0.5).corrupt(#{ eps: 0.002 })] {
    let held = elasticity(model, #{ young: 1000, poisson: 0 }).fix(side("xmin"));
    // Each of the two may be given by a selector or by a model.
    for earlier in [side("xmax"), end] {
        for later in [side("xmax"), end] {
            let result = held.displace(earlier, [-1, 0, 0]).displace(later, [0.01, 0, 0]).solve(cells);
            assert_near(result.displacement([5, 0.5, 0.5]).x, 0.005, 0.005);
            assert_near(result.reaction(side("xmin")).x, -1, 0.01);
        }
    }
    let result = held.displace(side("xmax"), [-1, 0.02, 0]).displace(end, [0.01, 5, 5], "x").solve(cells);
    assert_near(result.displacement([10, 0.5, 0.5]), [0.01, 0.02, 0], 0.005);
}

// Where the later one covers half of the face, the earlier one keeps the other half.
let apart = box([0, 0, 0], [10, 0.45, 1]).join(box([0, 0.55, 0], [10, 1, 1]));
let half = box([9, -1, -1], [10, 0.5, 2]).select(side("xmax"));
let result = heat(apart, #{ conductivity: 1 }).temperature(side("xmin"), 0)
    .temperature(side("xmax"), 1).temperature(half, 3).solve(#{ cells: [5, 1, 1] });
assert_near(result.temperature([5, 0.2, 0.5]), 1.5, 1e-6);
assert_near(result.temperature([5, 0.8, 0.5]), 0.5, 1e-6);

// Supports that move a body rigidly leave it no energy, which a tolerance must not divide by.
for value in [0, 20] {
    let even = heat(bar, #{ conductivity: 1 }).temperature(side("xmin"), value).solve(#{ tolerance: 0.01 });
    assert(even.error_estimate < 0.01 && even.dofs < 20000, `${even}`);
    assert(abs(even.temperature([10, 1, 1]) - value) < 1e-6);
}
