// Vibration and buckling, against closed forms.
let steel = #{ young: 210e3, poisson: 0.3, density: 7.85e-9, expansion: 12e-6 };
let no_poisson = steel + #{ poisson: 0 };
let sound = sqrt(210e3 / 7.85e-9);

/// The stated error holds, but for what the theory of beams leaves out.
fn is_stated(modes, number, expected, of_theory) {
    let row = modes.table.row(number);
    let value = if "factor" in row { row.factor } else { row.frequency };
    assert(row.error <= 0.01);
    assert_near(value, expected, 2 * row.error + of_theory);
}

// A slender cantilever, sound, turned and flawed: Euler and Bernoulli, and the effective mass of the first mode.
let beam = box([0, 0, 0], [200, 5, 3]);
let first = 1.875104 ** 2 / (2 * PI() * 200 ** 2) * sound * 3 / sqrt(12);
for body in [beam, beam.subdivide(3).corrupt(#{ eps: 0.005, seed: 4 })] {
    let modes = elasticity(body, no_poisson).fix(side("xmin")).modes(3);
    is_stated(modes, 0, first, 1e-3);
    is_stated(modes, 1, first * 5 / 3, 1e-3);
    is_stated(modes, 2, first * (4.694091 / 1.875104) ** 2, 2e-3);
    assert_near(modes.table.row(0).mass_z, 0.6131 * 3000 * 7.85e-9, 2e-3);
    assert_near(abs(modes.shape(0).displacement([200, 2.5, 1.5]).z), 2 / sqrt(3000 * 7.85e-9), 2e-3);
    assert(modes.warnings.is_empty());
}

// Cells with slivers bring no modes of their own, down to a billionth of a cell.
let coarse = #{ cells: [8, 1, 1], degree: 4 };
let plain = elasticity(beam, steel).modes(12, coarse).frequencies;
for sliver in [1e-2, 1e-5, 1e-9] {
    let cells = grid([-25 + sliver, -5 + sliver, -3 + sliver], [250, 15, 9], [10, 3, 3]);
    let found = elasticity(beam, steel).modes(12, #{ grid: cells, degree: 4 }).frequencies;
    for k in 0..12 { assert(abs(found[k] - plain[k]) <= 1e-3 * plain[k], `${found}`); }
}
assert(plain[5] == 0);
assert_near(plain[6], first * (4.730041 / 1.875104) ** 2, 2e-3);

// As many rigid motions as the supports and the joints leave.
let halves = assembly(#{ left: box([0, 0, 0], [20, 5, 3]), right: box([20, 0, 0], [40, 5, 3]) });
let rigid = |problem| problem.modes(10, #{ cells: [4, 1, 1] }).frequencies.filter(|f| f == 0).len;
assert(rigid.call(elasticity(halves, steel)) == 6);
assert(rigid.call(elasticity(halves, steel).slide(side("xmin"))) == 3);
assert(rigid.call(elasticity(halves, steel).bond(#{ sliding: true })) == 9);
assert(rigid.call(elasticity(halves, steel).spring(side("xmin"), 1e-3)) == 0);
assert_near(elasticity(halves, steel).spring(side("zmin"), 1e-3).modes(6, #{ cells: 4 }).table.sort("mass_z").row(5).frequency,
    sqrt(1e-3 / (3 * 7.85e-9)) / (2 * PI()), 1e-4);

// Twelve equal parts have each frequency twelve times.
let reeds = #{};
for k in 0..12 { reeds[`reed ${k}`] = box([0, 10 * k, 0], [200, 10 * k + 5, 3]); }
let repeated = elasticity(assembly(reeds), no_poisson).fix(side("xmin"))
    .modes(13, #{ grid: grid([0, 0, 0], [200, 120, 3], [4, 12, 1]), degree: 3 }).frequencies;
for k in 0..12 { assert_near(repeated[k], first, 1e-3); }
assert_near(repeated[12], first * 5 / 3, 1e-3);

// Two materials in a row, along their axis: tan(ω L₁ / c₁) tan(ω L₂ / c₂) = Z₁ / Z₂. With equal times that is arctan √(Z₁ / Z₂).
let walls = side("ymin") | side("ymax") | side("zmin") | side("zmax");
let light = #{ young: 210e3 / 3, poisson: 0, density: 7.85e-9 / 3 };
let stepped = elasticity(halves, no_poisson).material(in_part("right"), light).fix(side("xmin")).fix(walls, "yz");
is_stated(stepped.modes(1), 0, atan(sqrt(3)) * sound / 20 / (2 * PI()), 1e-5);

// A point mass: on a cantilever (Rayleigh), on a free bar, under gravity, and under inertia relief.
let own = 3000 * 7.85e-9;
let tipped = elasticity(beam, no_poisson).fix(side("xmin")).point_mass(side("xmax"), 5 * own);
let spring = 3 * 210e3 * (5 * 27 / 12) / 200 ** 3;
assert_near(tipped.modes(1, coarse).frequencies[0], sqrt(spring / (5 * own + 33 / 140 * own)) / (2 * PI()), 1e-3);
assert_near(tipped.mass, 6 * own, 1e-12);
for heavy in [tipped.gravity([0, 0, -9810]), elasticity(beam, no_poisson).gravity([0, 0, -9810]).fix(side("xmin")).point_mass(side("xmax"), 5 * own)] {
    assert_near(heavy.solve(coarse).displacement([200, 0, 0]).z, -9810 * (5 + 3 / 8) * own / spring, 1e-3);
}
// Along a bar that is free at one end, tan(k L) = −k L m / M. That has the root 2.028758 for m = M.
let sled = elasticity(beam, no_poisson).fix(walls, "yz").point_mass(side("xmax"), own).modes(2, coarse).frequencies;
assert(sled[0] == 0);
assert_near(sled[1], 2.028758 * sound / 200 / (2 * PI()), 1e-3);
let towed = elasticity(beam, no_poisson).point_mass(side("xmax"), own).force(side("xmin"), [-30, 0, 0]).inertia_relief().solve(coarse);
assert_near(towed.stress([100, 1, 1]).xx, 30 * 0.75 / 15, 1e-6);
assert_near(towed.section([100, 0, 0], "x").force.x, 30 * 0.75, 1e-6);

// Buckling: Euler, under its own weight (Greenhill), by heat, and tipping over (Prandtl), where both signs buckle.
let column = elasticity(beam, no_poisson).fix(side("xmin"));
let bending = 210e3 * 5 * 27 / 12;
let euler = PI() ** 2 * bending / (4 * 200 ** 2);
let buckled = column.force(side("xmax"), [-1, 0, 0]).buckling(3);
for k in 0..3 { is_stated(buckled, k, euler * [1, 25 / 9, 9][k], 2e-3); }
assert_near(buckled.shape(0).max_displacement, 1, 1e-9);
assert_near(column.gravity([-1, 0, 0]).buckling(1, coarse).factors[0], 7.8373 * bending / (own * 200 ** 2), 2e-3);
assert_near(column.fix(side("xmax")).thermal_strain(1).buckling(1, coarse).factors[0], 16 * euler / (15 * 210e3 * 12e-6), 4e-3);
assert_near(column.displace(side("xmax"), [-1, 0, 0], "x").buckling(1, coarse).factors[0], 4 * euler * 200 / (15 * 210e3), 2e-3);
let blade = elasticity(box([0, 0, 0], [400, 1, 10]), no_poisson).fix(side("xmin")).force(side("xmax"), [0, 0, 1]);
let twisting = 105e3 * 10 / 3 * (1 - 0.063);
assert_near(blade.buckling(1, #{ cells: [12, 1, 2], degree: 5 }).factors[0], 4.013 * sqrt(210e3 * 10 / 12 * twisting) / 400 ** 2, 0.03);
let dirty = elasticity(beam.subdivide(3).corrupt(#{ eps: 0.005, seed: 4 }), no_poisson).fix(side("xmin"));
assert_near(dirty.force(side("xmax"), [-1, 0, 0]).buckling(1, coarse).factors[0], euler, 5e-3);

// A stocky part that is pushed a little is found beside a slender one that is pulled hard, whose reversed factor is far lower.
let mixed = assembly(#{ pulled: box([0, 0, 0], [200, 1, 1]), pushed: box([0, 10, 0], [200, 15, 3]) });
let opposed = elasticity(mixed, no_poisson).fix(side("xmin"))
    .force(side("xmax") & in_part("pulled"), [5, 0, 0]).force(side("xmax") & in_part("pushed"), [-1, 0, 0]);
let factors = opposed.buckling(2, #{ cells: [8, 3, 1], degree: 4 }).factors;
assert_near(factors[0], euler, 2e-3);
assert_near(factors[1], euler * 25 / 9, 2e-3);

// Between two guides a mode keeps its shape under an axial force, so f² = f₀² (1 + P / P_buckling).
let guided = elasticity(beam, no_poisson).slide(side("xmin")).fix(side("xmax"), "yz");
for share in [-0.9, 3] {
    let loaded = guided.force(side("xmax"), [share * euler, 0, 0]);
    is_stated(loaded.modes(1, #{ prestress: true }), 0, first * (PI() / 2 / 1.875104) ** 2 * sqrt(1 + share), 3e-3);
}

// Studies.
let study = column.converge("degree", 2..=4, #{ cells: [2, 1, 1], modes: 1, reference: first });
assert(study.column("error")[2] < study.column("error")[0] / 10);
let by_factor = column.force(side("xmax"), [-1, 0, 0]).converge("degree", 2..=4, #{ cells: [2, 1, 1], buckling: 2, of: |m| m.factors[0] });
assert_near(by_factor.column("value")[2], euler, 1e-3);
let swept = sweep(#{ length: [100, 200] }, |given| #{
    first: elasticity(box([0, 0, 0], [given.length, 5, 3]), no_poisson).fix(side("xmin")).modes(1, coarse).frequencies[0],
});
assert_near(swept.column("first")[0], 4 * swept.column("first")[1], 1e-3);
for options in [#{ cells: [8, 1, 1], basis: "bspline" }, #{ cells: [150, 3, 3], degree: 1 }] {
    let other = column.modes(1, options);
    assert_near(other.frequencies[0], first, 2 * other.accuracy.frequency + 1e-3);
}
