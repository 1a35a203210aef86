// What a bracket costs in solves, and how often one with a margin of eps holds the clean plate's energy and stretch.
let plate = box([0, 0, 0], [4, 4, 1]).subdivide(0.4) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 64 });
fn pulled(body) {
    elasticity(body, #{ young: 10000, poisson: 0.3 })
        .fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z").traction(side("ymax"), [0, 100, 0])
}
let options = #{ cells: [10, 10, 1], degree: 3 };
let seconds = |work| { let start = timestamp(); work.call(pulled(plate.corrupt(#{ eps: 0.01 }))); start.elapsed };
let one = seconds.call(|problem| problem.solve(options));
print(`a solve takes ${digits(one, 2)} s, a bracket ${digits(seconds.call(|problem| problem.bracket(options)) / one, 2)} times that`);
print(`with a margin, ${digits(seconds.call(|problem| problem.bracket(options + #{ margin: 0.01 })) / one, 2)} times`);

let clean = pulled(plate).solve(options);
let stretch = clean.mean_displacement(side("ymax")).y;
let rows = sweep(#{ seed: 1..=param("seeds", 100) }, |c| {
    let b = pulled(plate.corrupt(#{ eps: 0.01, seed: c.seed })).bracket(options + #{ margin: 0.01 });
    let range = b.displacement(side("ymax"), [0, 1, 0]);
    #{ lower: b.lower / clean.energy, upper: b.upper / clean.energy, least: range.lower / stretch, most: range.upper / stretch }
});
print(`${rows.filter(|row| row.failure == () && row.lower < 1 && 1 < row.upper).len} of ${rows.len} hold the clean energy`);
print(`${rows.filter(|row| row.failure == () && row.least < 1 && 1 < row.most).len} of ${rows.len} hold the clean stretch`);
print(rows.describe());
