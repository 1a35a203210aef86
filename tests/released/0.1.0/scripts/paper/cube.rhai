// Section 4.5: a unit cube under its own weight, in which one triangle has let go of two neighbours.
let quick = param("quick", false);
let cube = box([0, 0, 0], [1, 1, 1]);
let one = near([1, 0.3, 0.7]);

// The corner slides within its face, so the body that is meant stays the same.
let gapped = |gap| cube.delete(one).join(cube.select(one).deep_copy().move(near([1, 1, 1]), #{ by: vec(0, -2, -1) * gap / sqrt(5) }));
let origin = |beta| vec(1, 1, 1) * (0.05 * beta - 0.3);
let tree = |model, beta, options| pmc(model, #{ vote: "majority", origin: origin.call(beta), size: 1.6 } + options);
let weigh = |body, beta, options| elasticity(body, #{ young: 10000, poisson: 0.3 }).fix(on_plane("z", 0)).body_force([0, 0, -1])
    .solve(#{ grid: grid(origin.call(beta), 1.6, [9, 9, 9]), degree: 3 } + options);
let paper = #{ quadrature: "octree", depth: if quick { 2 } else { 3 } };

let shifts = if quick { [2] } else { [0, 1, 2, 3] };
let flawless = #{};
for beta in shifts { flawless[`${beta}`] = [weigh.call(tree.call(cube, beta, #{}), beta, paper).energy, weigh.call(cube, beta, #{}).energy]; }

let rows = sweep(#{ beta: shifts, n: if quick { [3, 5] } else { 3..=9 } }, |c| {
    let gap = 1.6 / 2 ** c.n;
    let model = gapped.call(gap);
    #{
        gap_percent: 100 * gap,
        deviation_paper: 100 * abs(weigh.call(tree.call(model, c.beta, #{ depth: c.n }), c.beta, paper).energy / flawless[`${c.beta}`][0] - 1),
        deviation_default: 100 * abs(weigh.call(model, c.beta, #{}).energy / flawless[`${c.beta}`][1] - 1),
        n_max: if c.beta == shifts[0] { tree.call(model, c.beta, #{}).max_depth },
    }
});
print(rows);
rows.save("paper/cube.csv");
rows.filter(|row| row.deviation_paper > 0).plot(#{ x: "gap_percent", y: "deviation_paper", by: "beta", log_x: true,
    x_label: "gap / edge of the cube [%]", y_label: "deviation in energy [%]" }).save("paper/cube.svg");

let stresses = table(["gap", "sigma_1", "sigma_2", "sigma_3"]);
for gap in [0, 0.025, 0.2] {
    let result = weigh.call(tree.call(if gap == 0 { cube } else { gapped.call(gap) }, 0, #{}), 0, paper);
    let principal = result.principal([0.9, 0.6, 0.5]);
    stresses.push([gap, principal[0], principal[1], principal[2]]);
    result.save(`paper/cube_${gap}.vtu`);
}
print(stresses);

assert(rows.filter(|row| row.failure != () || row.deviation_paper > 1 || row.deviation_default > 0.5).len == 0);
assert_near(stresses.row(2).sigma_3, stresses.row(0).sigma_3, 0.05);
