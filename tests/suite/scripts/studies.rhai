let material = #{ young: 1000, poisson: 0 };
let bar = box([0, 0, 0], [1, 1, 2]);
let options = #{ cells: [2, 2, 3], degree: 2 };
let held = elasticity(bar, material).fix(side("zmin"));

// With a margin of 0.01, the section of the bar lies between 0.98² and 1.02². The thicker one is also 1 % longer,
// and coarse cells strain those ends too.
let pulled = held.force(side("zmax"), [0, 0, 10]).bracket(options + #{ margin: 0.01 });
assert(pulled.is_bound && pulled.inside.energy < pulled.outside.energy);
assert_near(pulled.lower, 0.1 / 1.02 ** 2 / 1.01, 4e-3);
assert_near(pulled.upper, 0.1 / 0.98 ** 2, 4e-3);
let stretched = held.displace(side("zmax"), [0, 0, 0.02]).bracket(options + #{ margin: 0.01 });
assert(stretched.is_bound && stretched.inside.energy > stretched.outside.energy);
assert_near(stretched.lower, 0.1 * 0.98 ** 2, 4e-3);
assert_near(stretched.upper, 0.1 * 1.02 ** 2 * 1.01, 4e-3);
assert(!held.body_force([0, 0, 1]).bracket(options + #{ margin: 0.01 }).is_bound);
assert(!held.displace(side("zmax"), [0, 0, 0.02]).pressure(side("xmax"), 1).bracket(options + #{ margin: 0.01 }).is_bound);

// Under its own weight the displacement is quadratic, so degree 1 has an error of h / (2 L) exactly.
let heavy = held.body_force([0, 0, -3]);
let errors = heavy.converge("cells", [[1, 1, 2], [1, 1, 4], [1, 1, 8]], #{ degree: 1, reference: 0.012, dirichlet: "penalty", penalty: 1e8 });
for i in 0..3 { assert_near(errors.row(i).error, 0.25 / 2 ** i, 1e-6); }
assert_near(errors.row(2).rate, ln(2) / ln(9 / 5), 1e-5);
let partly = heavy.converge("degree", [1, 9, 2], #{ cells: 2, reference: 0.012 });
assert(partly.row(1).failure.contains("degree") && partly.row(2).error < 1e-5);

// The estimate against a closed form: a thick sphere between two temperatures.
let shell = (sphere([0, 0, 0], 1, #{ segments: 128 }) - sphere([0, 0, 0], 0.1, #{ segments: 128 }).named("core"));
let adapted = heat(shell, #{ conductivity: 1 }).temperature(patch("side"), 0).flux(patch("core"), 100).solve(#{ tolerance: 0.1, cells: 3 });
let exact = adapted.load ** 2 * 9 / (8 * PI());
assert(adapted.error_estimate < 0.1 && sqrt(abs(1 - adapted.energy / exact)) < 0.12, `${adapted.energy} against ${exact}`);

// Slow cases that call methods on one captured variable, and cases that fail.
let rows = sweep(#{ load: [1, 2], degree: 0..=3 }, |c| {
    let result = held.pressure(side("zmax"), c.load).solve(#{ cells: [6, 6, 8], degree: c.degree });
    if c.degree == 3 && c.load == 2 { #{ other: 1 } } else { #{ energy: result.energy, load: c.load } }
});
assert(rows.columns == ["degree", "load", "energy", "failure"] && rows.column("load") == [1, 2, 1, 2, 1, 2, 1, 2]);
assert(rows.row(0).failure.contains("from 1 to 8") && rows.row(7).failure.contains("other"));
for i in 2..7 { assert_near(rows.row(i).energy, rows.row(i).load ** 2 / 1000, 1e-7); }
assert(rows.sort("energy", #{ descending: true }).row(0).load == 2 && rows.describe().row(0).mean == 1.5);
