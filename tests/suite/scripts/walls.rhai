// The wall that sets the averaging radius at a singular edge is that of the part, whatever its draft and its facets.
let steel = #{ young: 210e3, poisson: 0.3, expansion: 1e-5 };
let grid = #{ cells: [5, 3, 5], degree: 3 };

// A draft, or facets that twist, do not make the wall at a support's edge a thin one with a tiny averaging radius.
let post = |draft| extrude([[-5 - draft, 0], [5 + draft, 0], [5, 30], [-5, 30]], 10);
let at_clamp = [0, 0.05].map(|draft| elasticity(post.call(draft), steel)
    .fix(side("ymin")).traction(side("ymax"), [0, 10, 0]).solve().peak_stress);
assert_near(at_clamp[1], at_clamp[0], 0.03);
let outline = [];
for k in 0..24 { outline.push([4 * cos(k * PI() / 12), 4 * sin(k * PI() / 12)]); }
let at_bore = [0, 15].map(|twist| {
    let eye = box([-10, -10, 0], [30, 10, 8]) - extrude(outline, 10, #{ twist: twist, slices: 2 }).translate([0, 0, -1]).named("bore");
    elasticity(eye, steel).fix(patch("bore")).force(side("xmax"), [0, 0, 100]).solve(#{ accuracy: 0.1 }).peak_stress
});
assert_near(at_bore[1], at_bore[0], 0.1);
// Nor does a neck that widens from its support pass for a thick wall. Across it, the wall is 1 / cos(2 × 20°) at most.
let wedge = elasticity(extrude([[0, -0.5], [10, -4.14], [10, 4.14], [0, 0.5]], 20), #{ young: 1000, poisson: 0.3 })
    .fix(side("xmin")).force(side("xmax"), [0, 1, 0]);
let on_grid = #{ cells: [12, 9, 3], degree: 3 };
assert(wedge.solve(on_grid).peak_stress >= wedge.solve(on_grid + #{ averaging: 0.4 / cos(to_radians(40)) }).peak_stress);

// Where no wall is thinner than the mean, the radius is 0.4 of that.
fn assert_mean_wall(problem, body, options) {
    let given = problem.solve(options + #{ averaging: 0.4 * 2 * body.volume / body.area });
    assert_near(problem.solve(options).peak_stress, given.peak_stress, 0.02);
}
let ridge = |foot, height, draft| {
    let top = foot - height * tan(to_radians(draft));
    extrude([[-foot, 0], [foot, 0], [top, height], [-top, height]], 60).translate([0, 0, -30])
};

// Small facets start a look close to a corner between two drafted flanks.
for draft in [10, 20] {
    let pad = (ridge.call(10, 6, draft) & ridge.call(10, 6, draft).rotate("y", 90)).subdivide(0.5);
    assert_mean_wall(elasticity(pad, steel).fix(side("ymin")).thermal_strain(100), pad, grid);
}

// A steep taper is no knife edge.
for draft in [21, 28] {
    let plug = cone([0, 0, 0], [0, 3, 0], 10, 10 - 3 * tan(to_radians(draft)));
    assert_mean_wall(elasticity(plug, steel).fix(side("ymin")).thermal_strain(100), plug, grid);
}

// An inner edge that runs into a drafted flank.
let ell = extrude([[0, 0], [16, 0], [16, 4], [4, 4], [4, 12], [0, 12]], 20).translate([0, 0, -10]);
let angle = (ell & ridge.call(1.9, 12, -10).rotate("y", 90)).subdivide(0.3);
assert_mean_wall(elasticity(angle, steel).fix(side("ymax")).force(side("xmax"), [0, 100, 30]), angle, #{});

// Two halves, both drafted from their joint.
let at_joint = [0, 0.5].map(|draft| {
    let upper = ridge.call(5, 10, draft) & box([-6, -1, 0], [6, 11, 10]);
    elasticity(assembly(#{ lower: upper.rotate("z", 180), upper: upper }), steel + #{ expansion: 1e-9 })
        .material(in_part("upper"), #{ young: 70e3, poisson: 0.3, expansion: 2.3e-5 })
        .thermal_strain(100).fix(side("ymin")).solve(#{ accuracy: 0.05 }).peak_stress
});
assert_near(at_joint[1], at_joint[0], 0.05);

// A thin flange of a stocky part keeps its own wall behind a drafted rim.
let flanged = (ridge.call(10, 1, 10) & box([-11, -1, -5], [11, 2, 5])) + box([-5, 0.5, -5], [5, 12, 5]);
let bent = elasticity(flanged, steel).fix(side("ymin") & in_box([6, -1, -6], [11, 1, 6])).force(side("ymax"), [0, 100, 0]);
let fine = #{ cells: [20, 6, 3], degree: 3 };
assert_near(bent.solve(fine).peak_stress, bent.solve(fine + #{ averaging: 0.4 }).peak_stress, 0.02);
