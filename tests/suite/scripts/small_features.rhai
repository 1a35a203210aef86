// What is small beside a cell or brief beside a step, and must not get lost.
let steel = #{ young: 210e3, poisson: 0.3, density: 7.85e-9, expansion: 12e-6 };
let sound = sqrt(210e3 / 7.85e-9);
let block = box([0, 0, 0], [60, 60, 30]);
let first = |body| elasticity(body, steel).fix(side("zmin")).modes(1).frequencies[0];

// A clamped circular plate. Its rim gives way a little, so the formula is a few per cent high.
let plate = 10.216 / (2 * PI() * 64) * 0.3 * sound / sqrt(12 * 0.91);
assert_near(first.call(block - cylinder([31, 28, -1], [31, 28, 29.7], 8)), 0.98 * plate, 0.025);
// A pin, as a cantilever.
let pin = 3.516 / (2 * PI() * 400) * 0.4 * sound / sqrt(12.0);
assert_near(first.call(block + box([30, 30, 29], [30.4, 30.4, 50])), pin, 0.02);
// A knob on a short neck, as a rigid head on a beam whose ends give way a little.
let knob = cylinder([31, 28, 29], [31, 28, 32], 0.5, #{ segments: 24 }) + box([28, 25, 31], [34, 31, 37]);
assert_near(first.call(block + knob), 2370, 0.04);

// A rib buckles before the column that it stands on, as it does alone when its base is shortened by as much.
let rib = box([50, 10, 20], [70, 10.1, 23]);
let strain = 1000.0 / 400 / 210e3;
let alone = elasticity(rib, steel).displace(side("zmin"), |p| [-strain * p.x, 0.3 * strain * p.y, 0]).buckling(1);
let column = box([0, 0, 0], [200, 20, 20]) + box([50, 10, 19], [70, 10.1, 23]);
let pushed = elasticity(column, steel).fix(side("xmin")).force(side("xmax"), [-1000, 0, 0]);
assert_near(pushed.buckling(1).factors[0], alone.factors[0], 0.05);

// A narrow band of heat lengthens a bar by α ∫ T dx.
let bar = elasticity(box([0, 0, 0], [200, 10, 6]), steel).slide([side("xmin"), side("ymin"), side("zmin")]);
let banded = bar.thermal_strain(|p| if p.x > 100.3 && p.x < 101 { 100 } else { 0 }).solve(#{ effort: 0.2 });
assert_near(banded.displacement([200, 5, 3]).x, 12e-6 * 70, 0.3);

// Pulses bring all their heat: a brief one, a train of them, and a low one after a spike.
let lump = heat(box([0, 0, 0], [1, 1, 1]), #{ conductivity: 1, density: 1, capacity: 1 });
let gained = |power, time| lump.power(side("zmax"), power).transient(0, time, #{ cells: 1, degree: 2 }).table.row(0).mean_temperature;
assert_near(gained.call(|t| if t > 10 && t < 10.1 { 10 } else { 0 }, 600), 1, 1e-6);
assert_near(gained.call(|t| if t % 1.0 > 0.1 && t % 1.0 < 0.2 { 10 } else { 0 }, 512), 512, 1e-5);
assert_near(gained.call(|t| if t < 0.01 { 1e6 } else if t > 310 && t < 330 { 500 } else { 0 }, 1000), 2e4, 1e-6);

// A closure that catches the error of a probe is not taken for one that ignores its point.
let warm = lump.temperature(side("zmin"), 100).solve(#{ cells: 1, degree: 1 });
let probed = |p, t| { let found = 20; try { found = warm.temperature(p); } catch {} found };
assert_near(lump.temperature(side("zmax"), probed).transient(0, 50, #{ cells: 1, degree: 1 }).at(50).max_temperature, 100, 1e-4);

// Soon after a flux q sets in, the surface has risen by 2 q / k √(a t / π). On one coarse grid the stated error must cover that.
let early = lump.flux(side("zmax"), 1).transient(0, [1e-5, 1], #{ cells: 4, degree: 3 }).table.row(0);
let missed = 2 * sqrt(1e-5 / PI()) - early.max_temperature;
assert(early.error > 0.8 * missed && early.error < 2 * missed);
