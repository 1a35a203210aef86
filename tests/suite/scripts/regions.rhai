// Regions cut the faces, on sound and on flawed surfaces.
let block = box([0, 0, 0], [60, 60, 5]);
let under = side("zmin");
let chip = under & in_box([20, 20, -1], [40, 40, 1]);
let disc = in_cylinder([25, 31, -1], [25, 31, 1], 7);
let tilted = in_cylinder([20, 31, -5], [30, 31, 5], 3);
let stamp = box([20, 20, -1], [40, 40, 0]).select(side("zmax"));
let known = [
    [chip, 400], [under & !chip, 3200], [under & in_sphere([25, 31, 2], 7), 45 * PI()], [disc, 49 * PI()],
    [under & tilted, 9 * PI() * sqrt(2.0)], [under & disc & !in_sphere([25, 31, 0], 4), 33 * PI()],
    [in_box([20, 20, 0], [40, 40, 1]), 400], [in_box([50, 0, 4], [70, 60, 5]), 600 + 60 + 20],
    [[chip, under & in_box([30, 30, -1], [50, 50, 1])], 700], [stamp & in_box([0, 0, -1], [30, 60, 1]), 200], [under & !stamp, 3200],
    [under & matching(|p| p.x + p.y < 30), 450], [matching(|p| p.z == 0 && hypot(p.x - 25, p.y - 31) < 7), 49 * PI()],
    [under & matching(|p| abs(p.x - 30) < 10 && abs(p.y - 30) < 10), 400],
];
for (own, i) in known { assert_near(block.area_of(own[0]), own[1], if i < 11 { 1e-9 } else { 3e-4 }); }
block.subdivide(4).explode().move(everywhere(), #{ eps: 0.01 }).delete(near([30, 30, 0])).save("cracked.stl");
for flawed in [block.subdivide(4).corrupt(#{ eps: 0.02, seed: 3 }), read_model("cracked.stl")] {
    for (own, i) in known {
        if i != 12 { assert(abs(flawed.area_of(own[0]) / own[1] - 1) < 0.005, `${own[0]} has ${flawed.area_of(own[0])}, not ${own[1]}`); }
    }
}
assert_near(block.area_of(in_box([-1e15, -1e15, 4], [1e15, 1e15, 1e15])), 3840, 1e-12);

// What a box takes and what it leaves add up, however the body lies.
let ball = sphere([1, 2, 3], 4, #{ segments: 12 });
for k in 0..20 {
    let p = vec(5 * sin(k * 1.7), 2 + 4 * cos(k * 2.3), 3 + 4 * sin(k * 0.9));
    for region in [in_box(p, p + vec(4, -5, 6)), in_sphere(p, 4.5), in_cylinder(p, [1, 2, 3], 2)] {
        try { assert_near(ball.area_of(region) + ball.area_of(!region), ball.area, 1e-9); } catch (error) {
            assert(`${error}`.contains("no face"), `${error}`);
        }
    }
}

// A support ends where a later one on a part of its face begins, and a reaction can be asked of any part.
let plain = #{ young: 1000, poisson: 0 };
let left = in_box([-1, -1, -1], [15, 61, 1]);
let pressed = elasticity(block, plain).fix(under).fix(under & left, "z").pressure(side("zmax"), 2).solve(#{ cells: [3, 3, 1] });
assert_near(pressed.reaction(under).z, 7200, 1e-9);
assert_near(pressed.reaction(under & left).z, 1800, 1e-6);
assert_near(pressed.reaction(disc).z, 98 * PI(), 1e-6);
assert_near(pressed.moment(under & left, [0, 0, 0]).y, -1800 * 7.5, 1e-6);

let cooled = heat(block, #{ conductivity: 200 }).power(chip, 20000).convection(!chip, 0.025, 25).solve(#{ cells: 6 });
assert_near(cooled.mean_temperature(!chip), 125, 1e-9);
assert_near(cooled.reaction(chip), 20000, 1e-9);
assert(cooled.min_temperature < 125 && cooled.min_temperature > 120);
