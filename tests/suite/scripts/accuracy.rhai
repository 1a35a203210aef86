// What a solve with no options states about itself.
let steel = #{ young: 200e3, poisson: 0.3, strength: 300 };
let plane = #{ young: 200e3, poisson: 0, strength: 300 };

// A uniform stress is the peak, and nothing in it is singular.
let bar = box([0, 0, 0], [20, 4, 2]);
let pulled = elasticity(bar, steel).fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z").pressure(side("xmax"), -60);
let uniform = pulled.solve();
assert_near(uniform.peak_stress, 60, 1e-6);
assert_near(uniform.safety_factor, 5, 1e-6);
assert(uniform.hot_spots.row(0).kind == "smooth" && uniform.warnings.is_empty() && uniform.accuracy.stress < 1e-6);

// The maximum at a sharp inner edge grows with refinement. The peak does not, and a wider radius lowers it.
let angle = extrude([[0, 0], [30, 0], [30, 4], [4, 4], [4, 30], [0, 30]], 2);
let bent = elasticity(angle, plane).fix(side("ymax")).traction(side("xmax"), |p| [p.y - 2, 0, 0]);
let usual = bent.solve();
let finer = bent.solve(#{ grid: usual.grid.refine(in_box([3.9, 3.9, 0], [4.1, 4.1, 1]), 4) });
assert(finer.max_von_mises > 1.15 * usual.max_von_mises, `${finer.max_von_mises} against ${usual.max_von_mises}`);
assert_near(finer.peak_stress, usual.peak_stress, 0.04);
assert(usual.hot_spots.row(0).kind == "corner" && hypot(usual.peak_at.x - 4, usual.peak_at.y - 4) < 2);
assert(bent.solve(#{ averaging: 1.5 }).peak_stress < 0.9 * usual.peak_stress);
assert(`${usual}`.contains("by a sharp corner") && `${usual}`.contains("safety factor"));

// The edge of a load or a clamp does not hide a fillet or a hole beside it.
let pinned = box([0, 0, 0], [20, 10, 3]) - cylinder([0.7, 5, -1], [0.7, 5, 4], 0.1, #{ segments: 96 });
let beside_clamp = elasticity(pinned, plane).fix(side("xmin")).pressure(side("xmax"), -1).solve();
assert_near(beside_clamp.peak_stress, 3, 0.05);
let shoulder = box([0, 0, 0], [40, 11, 2]) + box([0, 0, 0], [20, 16, 2]) - box([21, 10, -1], [41, 12, 3])
    - cylinder([21, 11, -1], [21, 11, 3], 1, #{ segments: 96 });
let stepped = elasticity(shoulder, plane).fix(side("xmin")).fix(side("ymin"), "y").pressure(side("xmax"), -1);
assert_near(stepped.pressure(on_plane("y", 10), 1e-6).solve().peak_stress, stepped.solve().peak_stress, 1e-3);

// A shallow groove of depth t raises the stress by (4 / π) √(2 t / r).
let grooved = box([0, 0, 0], [20, 2, 10]) - cylinder([9.3, -1, 10.988], [9.3, 3, 10.988], 1, #{ segments: 256 });
let scratched = elasticity(grooved, plane).fix(side("xmin")).pressure(side("xmax"), -1).solve();
assert_near(scratched.peak_stress, 1 + 4 / PI() * sqrt(0.024), 0.05);

// The edge of a clamp is named, and so is the root of a notch, however narrow.
let clamped = elasticity(bar, plane).fix(side("xmin")).force(side("xmax"), [0, 0, -1]);
assert(clamped.solve().hot_spots.row(0).kind == "support");
for opening in [2, 0.1, 0.001] {
    let notched = extrude([[0, 0], [20, 0], [20, 6], [10 + opening, 6], [10, 3], [10 - opening, 6], [0, 6]], 2);
    let result = elasticity(notched, plane).fix(side("xmin")).pressure(side("xmax"), -1).solve(#{ accuracy: 0.2 });
    assert(result.hot_spots.row(0).kind == "corner" && abs(result.peak_at.x - 10) < 2, `${opening}: ${result.hot_spots}`);
}

// A draft, cells and a degree are one solve, which estimates its errors when asked.
let exact = 20 ** 3 / (3 * 200e3 * 4 * 8 / 12) + 20 / (5 / 6 * 100e3 * 8);
let beam = elasticity(bar, plane).fix(side("xmin")).force(side("xmax"), [0, 0, -1]);
for options in [#{ accuracy: "draft" }, #{ cells: [2, 1, 1], degree: 2 }, #{ degree: 1 }, #{ cells: 6, basis: "bspline", degree: 2 }] {
    let result = beam.solve(options);
    let error = abs(result.displacement([20, 2, 1]).z / exact + 1);
    assert(!`${result}`.contains("refined") && error <= 2 * result.accuracy.displacement + 1e-3, `${options}: ${error}`);
}
assert_near(beam.solve(#{ basis: "bspline" }).displacement([20, 2, 1]).z, -exact, 0.01);
let from_one_cell = beam.solve(#{ cells: 1, degree: 1, accuracy: 0.03 });
assert_near(from_one_cell.displacement([20, 2, 1]).z, -exact, 0.01);

// A grid along a turned bar keeps the model's components: in supports, loads, reactions and stresses.
let along = vec(cos(PI() / 6), sin(PI() / 6), 0);
let slanted = elasticity(bar.rotate("z", 30), plane).fix(patch("xmin")).fix(patch("zmin"), "z")
    .traction(patch("xmax"), |p| along * 40).solve();
let middle = along * 10 + vec(-1, sqrt(3), 1);
assert_near(slanted.stress(middle).xx, 30, 1e-5);
assert_near(slanted.stress(middle).xy, 10 * sqrt(3), 1e-5);
assert_near(slanted.displacement(middle).y, 0.5 * 10 * 40 / 200e3, 1e-5);
assert_near(slanted.reaction(patch("xmin")).y, -0.5 * 40 * 8, 1e-5);
assert(slanted.dofs < 1.05 * uniform.dofs);

// The stress has no jump between cells.
let coarse = clamped.solve(#{ cells: [4, 1, 1], degree: 2 });
assert_near(coarse.von_mises([5 - 1e-4, 1, 2]), coarse.von_mises([5 + 1e-4, 1, 2]), 1e-3);

// Load cases share a grid that serves each: here, a hole beside the line of each one's load.
let strip = box([-40, -10, 0], [40, 10, 1]) - cylinder([0, 0, -1], [0, 0, 2], 1, #{ segments: 96 });
let held = elasticity(strip, plane).fix(side("xmin"));
let cases = [held.pressure(side("xmax"), -10), held.pressure(side("ymin") | side("ymax"), -10)];
let both = solve_all(cases);
assert(both[0].dofs == both[1].dofs);
assert_near(both[0].peak_stress, 30.36, 0.04);
assert(abs(both[0].peak_at.y) > 0.9 && abs(both[1].peak_at.x) > 0.9);
assert_near(both[1].peak_stress, cases[1].solve().peak_stress, 0.04);

// A study follows any number, and over `accuracy` it refines.
let study = cases[0].converge("accuracy", [0.1, 0.005], #{ of: |s| s.peak_stress, reference: 30.36 });
assert(study.row(1).error < 0.005 && study.row(1).dofs > study.row(0).dofs);
assert_near(study.row(1).value, 30.36, 0.005);

// A bracket is on the refined grid, and says what it does not bound.
let range = cases[0].bracket();
assert(range.vote.dofs == cases[0].solve().dofs);
assert(`${range}`.contains("not on the true energy") && `${range}`.contains("the grid's own error is about"));

// A body that is held all around moves most within. With ν = 0, a wide layer under a body force f along it sags by f t² / (8 G).
let layer = elasticity(box([0, 0, 0], [40, 40, 4]), #{ young: 2e3, poisson: 0 }).fix(everywhere()).body_force([1, 0, 0]);
let sagging = layer.solve();
assert_near(sagging.max_displacement, 16.0 / 8e3, 0.01);
assert(sagging.accuracy.displacement < 0.01 && sagging.warnings.is_empty());
