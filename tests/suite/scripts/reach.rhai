// A load on the volume acts on all that a bracket counts as material, whether it is given as a number or as a closure.
let cooled = heat(box([0, 0, 0], [4, 1, 1]), #{ conductivity: 1 }).temperature(side("xmin"), 0);
let options = #{ cells: 4, margin: 0.05 };
let even = cooled.source(1).bracket(options);
let varying = cooled.source(|p| 1).bracket(options);
for (pair, k) in [[even.outside, varying.outside], [even.vote, varying.vote], [even.inside, varying.inside]] {
    let made = pair.map(|result| -result.reaction(side("xmin")));
    assert_near(made[1], made[0], 1e-3);
    // The margin is taken off the free faces, left alone, or added to them.
    let grown = 0.05 * (k - 1);
    assert_near(made[1], (4 + grown) * (1 + 2 * grown) ** 2, 0.02);
}

// A probe reads no polynomial far beyond its cell, however small that is beside the grid's first cells.
let cube = box([0, 0, 0], [1, 1, 1]);
let fine = grid(cube, [1, 1, 1]).refine(in_sphere([1, 1, 1], 0.001), 8);
let result = heat(cube, #{ conductivity: 1 }).temperature(side("xmin"), 0).source(gaussian([1, 1, 1], 0.002, 1))
    .solve(#{ grid: fine, degree: 4 });
assert_near(result.temperature([1.0015, 1, 1]), result.temperature([1, 1, 1]), 1e-9);
let message = "";
try { print(result.temperature([1.05, 1, 1])); } catch (failure) { message = failure.message; }
assert(message.contains("is outside the body"), message);
