// Thermal strain, against closed forms.
let steel = #{ young: 210e3, poisson: 0.3, density: 7.85e-9, expansion: 12e-6, conductivity: 45 };
let per_kelvin = 210e3 * 12e-6;
let bar = box([0, 0, 0], [30, 10, 6]);
let cut = #{ grid: grid([-1.3, -0.7, -2.1], [33, 12, 9], [4, 3, 2]), degree: 2 };

// Held at both ends, on cut cells, by each kind of support and each solver.
let mirrors = [side("ymin"), side("zmin")];
let on_rollers = elasticity(bar, steel).slide(mirrors);
for problem in [on_rollers.slide([side("xmin"), side("xmax")]), on_rollers.fix(side("xmin") | side("xmax"), "x")] {
    for options in [cut, cut + #{ solver: "iterative" }, cut + #{ basis: "bspline" }] {
        let result = problem.thermal_strain(120, 20).solve(options);
        assert_near(result.stress([30, 10, 6]).xx, -100 * per_kelvin, 1e-5);
        assert_near(result.reaction(side("xmax")).x, -100 * per_kelvin * 60, 1e-5);
        assert_near(result.section([11, 0, 0], "x").force.x, -100 * per_kelvin * 60, 1e-5);
        assert_near(result.energy, 100 * per_kelvin * 100 * 12e-6 * 1800 / 2, 1e-5);
        assert_near(result.strain([7, 3, 2]).yy, 1.3 * 100 * 12e-6, 1e-5);
        assert(result.load.norm == 0 && result.warnings.is_empty());
    }
}

// A linear temperature bends a free body and stresses nothing, which is no cause to refine or to warn.
let bent = elasticity(bar.rotate([1, 2, 3], 25), steel).inertia_relief().thermal_strain(|p| 50 + 3 * p.z - p.x).solve();
assert(bent.peak_stress < 1e-4 * per_kelvin && bent.warnings.is_empty());
let boxed_in = elasticity(bar, steel).slide(everywhere()).thermal_strain(10).solve();
assert_near(boxed_in.stress([1, 2, 3]).zz, -10 * per_kelvin / 0.4, 1e-6);
assert(boxed_in.warnings.is_empty());

// A free ball at T = r² has the hoop stress −(2 / 5) E α R² / (1 − ν) on its surface, and the opposite at its centre.
let eighth = sphere([0, 0, 0], 10, #{ segments: 96 }) & box([0, 0, 0], [11, 11, 11]);
let ball = elasticity(eighth, steel).slide([side("xmin"), side("ymin"), side("zmin")])
    .thermal_strain(|p| p.x * p.x + p.y * p.y + p.z * p.z).solve(#{ cells: 4 });
assert_near(ball.stress([0, 0, 0]).xx, 40 * per_kelvin / 0.7, 3e-3);
assert_near(ball.stress([10, 0, 0]).yy, -40 * per_kelvin / 0.7, 0.01);

// A steady flow through a tube's wall, from another grid, on a sound and on a flawed model.
let tube = revolve([[20, 0], [40, 0], [40, 10], [20, 10]], #{ degrees: 90, segments: 256 });
let warm = heat(tube, steel).temperature(face_at([14.14, 14.14, 5]), 200).temperature(face_at([28.28, 28.28, 5]), 50).solve(#{ cells: 7, degree: 4 });
let hoop = per_kelvin * 150 / (2 * 0.7 * ln(2)) * (1 - 2 * 1600 / 1200 * ln(2));
for body in [tube, tube.corrupt(#{ eps: 0.005, seed: 1 })] {
    let result = elasticity(body, steel).slide([side("xmin"), side("ymin"), side("zmin"), side("zmax")]).thermal_strain(warm);
    assert_near(result.solve(#{ cells: 6, degree: 4 }).stress([20, 0, 5]).yy, hoop, 0.02);
}

// A skin far thinner than the first cells is found. In a plate that cannot stretch, σ = −E α T / (1 − ν) at any depth.
let shocked = elasticity(box([0, 0, 0], [4, 4, 40]), steel).slide(!side("zmax")).thermal_strain(|p| 100 * exp((p.z - 40) / 0.3)).solve();
assert_near(shocked.peak_stress, 100 * per_kelvin / 0.7, 0.03);

// Two parts in a row between walls, bonded or sliding, across a resistance that makes the temperature jump.
let row = assembly(#{ hot: box([0, 0, 0], [10, 4, 4]), cold: box([10, 0, 0], [30, 4, 4]) });
let apart = heat(row, steel).bond(in_part("hot"), in_part("cold"), #{ resistance: 1e9 })
    .temperature(side("xmin"), 100).temperature(side("xmax"), 10).solve(#{ cells: 4 });
let soft = #{ young: 70e3, poisson: 0.1, expansion: 23e-6 };
let walled = elasticity(row, steel).material(in_part("cold"), soft).slide([side("xmin"), side("xmax")] + mirrors).thermal_strain(apart);
let force = -(12e-6 * 100 * 10 + 23e-6 * 10 * 20) / (10 / 210e3 + 20 / 70e3) * 16;
let sliding = walled.bond(in_part("hot"), in_part("cold"), #{ sliding: true }).solve(#{ cells: [5, 1, 1], degree: 2 });
assert_near(sliding.joint_force("hot", "cold").x, force, 1e-4);
assert_near(sliding.stress([10, 4, 4], "cold").xx, force / 16, 1e-4);
let alike = elasticity(row, steel).material(in_part("cold"), soft + #{ expansion: 12e-6 }).slide([side("xmin")] + mirrors);
let grown = alike.thermal_strain(50).solve(#{ cells: [5, 1, 1], degree: 2 });
assert_near(grown.displacement([30, 4, 4]).x, 30 * 50 * 12e-6, 1e-6);
assert(grown.max_von_mises < 1e-4 * per_kelvin);

// Expansion along axes of its own, and graded.
let turned = steel + #{ expansion: [1e-5, 2e-5, 4e-5], axes: [[1, 1, 0], [-1, 1, 0]] };
let sheared = elasticity(bar, turned).inertia_relief().thermal_strain(100).solve(cut).strain([5, 5, 5]);
assert_near(sheared.xy, -5e-4, 1e-6);
assert_near(sheared.zz, 4e-3, 1e-6);
let graded = #{ young: |p| 1e3 * (1 + p.y / 10), poisson: 0, expansion: |p| 1e-6 * p.z };
let squeezed = elasticity(bar, graded).slide([side("xmin"), side("xmax"), side("ymin"), side("zmin")]).thermal_strain(10);
assert_near(squeezed.solve(cut + #{ degree: 3 }).reaction(side("xmax")).x, -1e3 * 15 * 1e-5 * 18, 0.02);

// Load cases with and without it share a factor, and add up.
let clamped = elasticity(bar, steel).fix(side("xmin"));
let pulled = clamped.force(side("xmax"), [0, 0, 500]);
let cases = solve_all([clamped.thermal_strain(|p| p.z * p.x), pulled, pulled.thermal_strain(|p| p.z * p.x)], cut);
let read = |result| result.stress([9, 2, 6]).xx;
assert_near(read.call(cases[0]) + read.call(cases[1]), read.call(cases[2]), 1e-8);
