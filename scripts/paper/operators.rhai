// Beyond the paper: what each operator does to the plate's energy, what `flaw_effects` predicts, and how often each
// bracket holds the clean energy.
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
fn pulled(body) {
    elasticity(body, #{ young: 10000, poisson: 0.3 })
        .fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z").traction(side("ymax"), [0, 100, 0])
}
let defaults = #{ grid: grid([-0.1, -0.1, -0.1], [4.2, 4.2, 1.2], [5, 5, 1]), degree: 2, depth: if quick { 2 } else { 3 } };
let paper = defaults + #{ quadrature: "octree" };
let voted = |model| pmc(model, #{ vote: "majority", depth: 4 });
// A bracket's ends include the terms of the weak supports, so they are held against the clean model's own.
let clean = [pulled(voted.call(plate)).bracket(paper), pulled(plate).bracket(defaults)];
let holds = |b, energy| if b.lower <= energy * (1 + 1e-6) && energy * (1 - 1e-6) <= b.upper { 1 } else { 0 };

let operators = ["flip", "duplicate", "move", "explode, move", "detach", "offset", "self_intersect", "delete", "intersect", "corrupt"];
let sizes = if quick { [0.04] } else { [0.01, 0.02, 0.04] };
let rows = sweep(#{ operator: operators, eps: sizes, seed: 1..=seeds }, |c| {
    let model = damage(plate, c);
    let b = [pulled(voted.call(model)).bracket(paper), pulled(model).bracket(defaults), pulled(model).bracket(defaults + #{ margin: c.eps })];
    #{
        error_paper: abs(b[0].vote.energy / clean[0].vote.energy - 1), error_default: abs(b[1].vote.energy / clean[1].vote.energy - 1),
        predicted: b[1].vote.flaw_effects.column("effect").reduce(|sum, effect| sum + effect, 0),
        paper_holds: holds.call(b[0], clean[0].lower), default_holds: holds.call(b[1], clean[1].lower), margin_holds: holds.call(b[2], clean[1].lower),
    }
});
rows.save("paper/operators_cases.csv");

let columns = ["error_paper", "error_default", "predicted", "paper_holds", "default_holds", "margin_holds"];
let means = table(["operator", "eps"] + columns);
for operator in operators {
    for eps in sizes {
        let own = rows.filter(|row| row.operator == operator && row.eps == eps);
        means.push([operator, eps] + columns.map(|name| own.column(name).reduce(|sum, value| sum + value, 0) / seeds));
    }
}
print(means);
means.save("paper/operators.csv");
means.filter(|row| row.error_default > 1e-9).plot(#{ x: "eps", y: "error_default", by: "operator", log_x: true, log_y: true,
    y_label: "mean relative error in energy" }).save("paper/operators.svg");
rows.filter(|row| row.error_default > 1e-9 && row.predicted > 0).plot(#{ x: "predicted", y: "error_default", by: "operator",
    log_x: true, log_y: true, y_label: "actual effect" }).save("paper/operators_predicted.svg");
pulled(damage(plate, #{ operator: "corrupt", eps: sizes[-1], seed: 1 })).solve(defaults).save("paper/operators.vtu");
assert(rows.filter(|row| row.failure != () || row.margin_holds == 0 || row.error_default > 2 * row.eps).len == 0);
