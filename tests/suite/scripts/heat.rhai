let rod = cylinder([0, 0, 0], [0, 0, 2], 0.5, #{ segments: 24 });
let area = rod.volume / 2;
for basis in ["legendre", "bspline"] {
    let options = #{ grid: grid([-0.6, -0.55, -0.1], [1.2, 1.2, 2.3], [2, 2, 4]), degree: 2, basis: basis };
    // T = 10 + 3.5 z - z²: the flux -k T' = 1 at the top leaves by convection, at T = 13.
    let result = heat(rod, #{ conductivity: 2 }).temperature(patch("bottom"), 10).convection(patch("top"), 0.5, 11).source(4).solve(options);
    assert_near(result.temperature([0.1, 0.2, 1]), 12.5, 1e-6);
    assert_near(result.flux([0, 0, 0.5]), vec(0, 0, -5), 1e-5);
    assert_near(result.max_temperature, 13.0625, 1e-6);
    assert_near(result.reaction(patch("top")), -area, 1e-5);
    assert(result.reaction(patch("side")) == 0);
    assert_near(result.reaction(patch("bottom")) + result.reaction(patch("top")), -result.load, 1e-9);

    // Heat in equals heat out on a flawed model too, with values that vary.
    let mixed = heat(rod.subdivide(0.3).corrupt(#{ eps: 0.005 }), #{ conductivity: 2 }).flux(patch("top"), |p| 1 + p.x)
        .convection(patch("side"), |p| 1 + p.z, |p| p.y).source(|p| p.z).solve(options);
    assert_near(mixed.load, 3 * area, 5e-3);
    assert_near(mixed.reaction(patch("side")), -mixed.load, 1e-8);
}

// A source far narrower than a cell delivers its power: all of it within, half on a face, an eighth at a corner.
let cooled = heat(box([0, 0, 0], [1, 1, 1]), #{ conductivity: 1 }).temperature(side("zmin"), 0);
let cut = #{ grid: grid([-0.1, -0.1, -0.1], 1.3, [2, 2, 2]), degree: 2 };
for spot in [[[0.3, 0.4, 0.5], 1], [[0.3, 0.4, 1], 0.5], [[1, 1, 1], 0.125]] {
    assert_near(cooled.source(gaussian(spot[0], 1e-4, 1)).solve(cut).load, spot[1], 1e-5);
}
assert_near(cooled.source(|p| exp((p - [0.3, 0.4, 0.5]).norm ** 2 / -0.0008)).solve(cut).load, (0.0008 * PI()) ** 1.5, 1e-3);
// A closure need not be defined outside the body.
assert_near(cooled.source(|p| sqrt(p.z)).solve(cut).load, 2 / 3, 5e-3);
