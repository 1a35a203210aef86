// Materials of parts and regions, orthotropic and graded ones, against closed forms.
let bar = box([0, 0, 0], [10, 2, 1]);
fn pulled(problem) { problem.slide([side("xmin"), side("ymin"), side("zmin")]).traction(side("xmax"), [1, 0, 0]) }
fn stretch(result) { result.mean_displacement(side("xmax")).x }
let coarse = #{ cells: [4, 2, 2] };
let plain = #{ young: 1000, poisson: 0, density: 2 };

// Regions whose borders lie within cells. A later one overrides an earlier one.
let banded = elasticity(bar, plain)
    .material(in_box([3.3, -1, -1], [8.1, 3, 2]), #{ young: 100, poisson: 0, density: 1 })
    .material(box([6, -1, -1], [7, 3, 2]), #{ young: 1e5, poisson: 0, density: 7 });
assert_near(stretch(pulled(banded).solve(coarse)), 5.2 / 1000 + 3.8 / 100 + 1 / 1e5, 1e-6);
assert_near(banded.mass, 2 * (5.2 * 2 + 3.8 + 7), 1e-9);
assert(banded.joints.len == 0, "the border of a material is no joint");
let weighed = banded.fix(side("xmin")).gravity([0, 0, -0.001]).solve(coarse);
assert_near(weighed.reaction(side("xmin")).z, 0.001 * banded.mass, 1e-6);
assert_near(weighed.section([6.5, 0, 0], "x").force.z, -0.002 * (0.5 * 7 + 1.1 + 1.9 * 2), 1e-6);

// A stiff ball in a soft cube, under a pressure all round: the stress in it is even (Eshelby 1957).
let cube = box([0, 0, 0], [8, 8, 8]);
let ball = elasticity(cube, #{ young: 1000, poisson: 0.25 }).material(in_sphere([0, 0, 0], 1), #{ young: 1e6, poisson: 0.25 })
    .slide([side("xmin"), side("ymin"), side("zmin")]).pressure([side("xmax"), side("ymax"), side("zmax")], 1);
let bulk = [1000 / 1.5, 1e6 / 1.5];
let within = bulk[1] * (3 * bulk[0] + 1600) / (bulk[0] * (3 * bulk[1] + 1600));
assert_near(-ball.solve(#{ grid: grid(cube, [4, 4, 4]).refine(in_sphere([0, 0, 0], 1), 2) }).stress([0.3, 0.3, 0.3]).xx, within, 0.02);

// Orthotropic, pulled along each of its axes in turn. The axes need be neither unit vectors nor square.
let wood = #{ young: [12000, 900, 500], poisson: [0.37, 0.45, 0.5], shear: [700, 650, 50] };
for pull in [
    [["x", [1, 3, 0]], 12000, 0.37 / 12000, 0.45 / 12000],
    [["y", "x"], 900, 0.37 / 12000, 0.5 / 900],
    [[[0, 0, 2], "y"], 500, 0.5 / 900, 0.45 / 12000],
] {
    let strain = pulled(elasticity(bar, wood + #{ axes: pull[0] })).solve(coarse).strain([5, 1, 0.5]);
    assert_near(strain.xx, 1.0 / pull[1], 1e-6);
    assert_near(strain.yy, -pull[2], 1e-5);
    assert_near(strain.zz, -pull[3], 1e-5);
}

// Heat flows aslant to the gradient.
let layered = heat(bar, #{ conductivity: [9, 1, 4], axes: [[1, 1, 0], [-1, 1, 0]] }).temperature(everywhere(), |p| p.x);
let flux = layered.solve(coarse).flux([4, 1, 0.3]);
assert_near(flux.x, -5, 1e-6);
assert_near(flux.y, -4, 1e-6);

// Graded along the bar, alone and beside a joint, with the stress and the reaction on its support.
let graded = #{ young: |p| 1000 * exp(p.x / 4), poisson: 0, density: |p| p.x + 1 };
for options in [coarse, coarse + #{ solver: "iterative" }] {
    let result = pulled(elasticity(bar, graded)).solve(options);
    assert_near(stretch(result), 0.004 * (1 - exp(-2.5)), 1e-4);
    assert_near(result.stress([3.7, 1, 0.5]).xx, 1, 3e-3);
    assert_near(result.strain([4, 1, 0.5]).xx, 0.001 / exp(1.0), 3e-3);
    assert_near(result.reaction(side("xmin")).x, -2, 1e-4);
}
let half = elasticity(bar, plain).material(in_box([4, -1, -1], [11, 3, 2]), graded);
assert_near(stretch(pulled(half).solve(coarse)), 0.004 + 0.004 * (exp(-1.0) - exp(-2.5)), 1e-4);
assert_near(half.mass, 16 + 2 * 48, 1e-6);
assert_near(half.fix(side("xmin")).gravity([0, 0, -1e-4]).solve(coarse).load.z, -0.0112, 1e-4);
let fin = heat(bar, #{ conductivity: |p| 1 + p.x }).temperature(side("xmin"), 0).flux(side("xmax"), 1);
assert_near(fin.solve().max_temperature, ln(11.0), 0.01);

// Results by part. The weak one decides the safety factor, though its stress is the lower.
let steps = assembly(#{ thick: box([0, 0, 0], [20, 2, 2]), thin: box([20, 0, 0], [40, 1, 1]) });
let mixed = elasticity(steps)
    .material(in_part("thick"), #{ young: 2000, poisson: 0, density: 1, strength: 2 })
    .material(in_part("thin"), #{ young: 2000, poisson: 0, density: 8, strength: 100 });
let result = pulled(mixed).solve();
let parts = result.parts;
assert(parts.column("name") == ["thick", "thin"]);
assert_near(parts.column("mass")[0], 80, 1e-9);
assert_near(parts.column("mass")[1], 160, 1e-9);
assert_near(parts.column("peak_stress")[1], result.peak_stress, 1e-9);
assert_near(result.safety_factor, 2 / parts.column("peak_stress")[0], 1e-9);
assert(parts.column("safety_factor")[1] > 50 && result.safety_factor < 8);

// Inertia relief weighs each material by its density.
let rocket = elasticity(bar.join(bar.translate([10, 0, 0])), plain).material(in_box([10, -1, -1], [21, 3, 2]), plain + #{ density: 4 })
    .force(side("xmin"), [3, 0, 0]).inertia_relief().solve(coarse);
assert_near(rocket.stress([10, 1, 0.5]).xx, -1, 1e-6);
assert_near(rocket.section([15, 0, 0], "x").force.x, -1, 1e-6);

// Load cases share a matrix, and each keeps its own densities.
let held = elasticity(steps, plain).fix(side("xmin"));
let cases = [2, 5].map(|density| held.material(in_part("thin"), plain + #{ density: density }).gravity([1e-3, 0, 0]));
let results = solve_all(cases, #{ cells: [8, 2, 2] });
assert_near(results[0].joint_force("thick", "thin").x, 0.04, 1e-6);
assert_near(results[1].joint_force("thick", "thin").x, 0.1, 1e-6);

// A region changes nothing if its material is the same: tangent to the walls, far larger than the body, or along a bore.
let block = box([0, 0, 0], [10, 10, 10]);
let tube = cylinder([0, 0, 0], [0, 0, 10], 8, #{ segments: 32 }) - cylinder([0, 0, -1], [0, 0, 11], 5, #{ segments: 32 });
for trial in [
    [block, in_cylinder([5, 5, 0], [5, 5, 10], 5), 250 * PI()],
    [block, in_cylinder([5, 5, 0], [5, 5, 10], 4.99), 249 * PI()],
    [block, in_sphere([5, 5, -995], 1000), 500 - 5.0 / 6],
    [block, in_cylinder([-1, 5, -295], [11, 5, -295], 300), 500 - 25.0 / 18],
    [tube, in_cylinder([0, 0, 0], [0, 0, 10], 5.2), 270.4 * PI() - 780.361],
    [tube, in_cylinder([0, 0, 5], [0, 0, 10], 8), tube.volume / 2],
] {
    let problem = elasticity(trial[0], plain).material(trial[1], plain + #{ density: 3 });
    assert_near(problem.mass - 2 * trial[0].volume, trial[2], if trial[2] < 100 { 5e-3 } else { 1e-3 });
    let result = problem.fix(side("zmin")).traction(side("zmax"), [0, 0, 1]).solve(#{ cells: 3 });
    assert_near(result.max_displacement, 0.01, 1e-5);
    assert_near(result.peak_stress, 1, 2e-3);
}

// A graded strength may be least within the body.
let cored = plain + #{ strength: |p| 2 + (p - vec(4, 1, 0.5)).norm ** 2 };
assert_near(pulled(elasticity(bar, cored)).solve().safety_factor, 2, 0.02);

// The mean through a wall has a thin, stiff layer in it.
let foiled = elasticity(bar, plain).material(in_box([-1, -1, 0.4], [11, 3, 0.402]), plain + #{ young: 5e5 });
let stretched = foiled.fix(side("xmin")).displace(side("xmax"), [0.01, 0, 0]).solve(coarse);
assert_near(stretched.linearised([5, 1, 0], [5, 1, 1]).membrane.xx, 1.998, 1e-4);
