// `solve_all` gives what separate solves do, in the order of its problems.
let fork = box([0, 0, 0], [10, 2.1, 1]) - box([3, 1, -1], [11, 1.1, 2]);
let tip = surface_at([10, 0.5, 0.5]);
let held = elasticity(fork, #{ young: 1000, poisson: 0.3 }).fix(side("xmin"));
let cooled = heat(fork, #{ conductivity: 2 }).temperature(side("xmin"), 0);
let problems = [
    held.force(tip, [0, -1, 0]),
    cooled.flux(tip, 1),
    // These share the first one's matrix, one with no load at all.
    held.body_force(|p| [0, 0, p.x]).pressure(side("zmax"), 1e-6),
    held,
    // These differ in their supports, or only in the values of those.
    held.displace(tip, [0, 0.1, 0]),
    held.displace(tip, [0, 0, -0.3]),
    held.displace(tip, [0, 0, -0.3], "z"),
    // These differ in the material, the model, or a coefficient.
    elasticity(fork, #{ young: 500, poisson: 0.3 }).fix(side("xmin")).force(tip, [0, -1, 0]),
    elasticity(fork.scale(2), #{ young: 1000, poisson: 0.3 }).fix(side("xmin")).body_force([0, 0, 1]),
    cooled.convection(tip, 1, 10),
    cooled.convection(tip, 1, 30),
    cooled.convection(tip, 5, 10),
];
for options in [#{ cells: 8 }, #{ cells: 8, solver: "iterative" }, #{ cells: 8, degree: 2, basis: "bspline" }] {
    let results = solve_all(problems, options);
    assert(results.len == problems.len);
    for (problem, k) in problems {
        let alone = problem.solve(options);
        assert(results[k].dofs == alone.dofs);
        assert(abs(results[k].energy - alone.energy) <= 1e-9 * alone.energy, `the energy of problem ${k}`);
        if alone.energy > 0 { assert_near(results[k].reaction(side("xmin")), alone.reaction(side("xmin")), 1e-6); }
    }
}
assert(solve_all([]).len == 0);
