// Beyond the paper: how far each operator moves the first frequencies of the clamped plate, against the flaws' size.
let quick = param("quick", false);
let seeds = param("seeds", if quick { 1 } else { 4 });
let plate = box([0, 0, 0], [4, 4, 1]).subdivide(0.5) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 32 });

fn damage(model, c) {
    let size = #{ eps: c.eps, seed: c.seed };
    let some = random(0.2, c.seed);
    // A hole of size eps needs faces that narrow, and a face can only be pushed through a wall that near.
    let end = side("xmax") & in_box([3, 3, -1], [5, 5, 2]);
    let fine = || model.delete(end).join(model.select(end).subdivide(1.4 * c.eps));
    switch c.operator {
        "flip" => model.flip(some),
        "duplicate" => model.duplicate(some),
        "move" => model.move(everywhere(), size),
        "explode, move" => model.explode().move(everywhere(), #{ eps: c.eps / 2, seed: c.seed }),
        "detach" => model.detach(some, size),
        "offset" => model.offset(some, size),
        "self_intersect" => model.self_intersect(some, size),
        "delete" => fine.call().delete(end & random(0.02, c.seed)),
        "intersect" => fine.call().intersect(end & some, size),
        "corrupt" => model.corrupt(size),
    }
}
// One grid for all, so that its own error drops out.
let options = #{ grid: grid([-0.1, -0.1, -0.1], [4.2, 4.2, 1.2], [5, 5, 1]), degree: if quick { 2 } else { 3 } };
let frequencies = |body| elasticity(body, material("steel")).fix(side("xmin")).modes(3, options).frequencies;
let clean = frequencies.call(plate);

let operators = ["flip", "duplicate", "move", "explode, move", "detach", "offset", "self_intersect", "delete", "intersect", "corrupt"];
let sizes = if quick { [0.04] } else { [0.01, 0.02, 0.04] };
let rows = sweep(#{ operator: operators, eps: sizes, seed: 1..=seeds }, |c| {
    let shifts = frequencies.call(damage(plate, c)).map(|f, k| abs(f / clean[k] - 1));
    #{ first: shifts[0], second: shifts[1], third: shifts[2] }
});
rows.save("paper/frequencies_cases.csv");

let columns = ["first", "second", "third"];
let means = table(["operator", "eps"] + columns);
for operator in operators {
    for eps in sizes {
        let own = rows.filter(|row| row.operator == operator && row.eps == eps);
        means.push([operator, eps] + columns.map(|name| own.column(name).reduce(|sum, value| sum + value, 0) / seeds));
    }
}
print(means);
means.save("paper/frequencies.csv");
means.filter(|row| row.first > 1e-9).plot(#{ x: "eps", y: "first", by: "operator", log_x: true, log_y: true,
    y_label: "mean relative shift of the first frequency" }).save("paper/frequencies.svg");
// The plate is 1 thick, and a frequency of bending goes with the thickness.
assert(rows.filter(|row| row.failure != () || max(row.first, max(row.second, row.third)) > row.eps).len == 0);
