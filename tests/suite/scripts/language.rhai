assert(3 / 10 == 0.3 && [7, 8, 9][4 / 2] == 9 && [7, 8][floor(3 / 2)] == 8 && 2 ** -3 == 0.125 && 10 ** 20 == 1e20);
assert(1e-20 > 0 && 1e308 * 10 > 1 && 0.0 / 0.0 != 0.0 / 0.0 && (-2) ** 2 == 4 && -(2 ** 2) == -4);
let x = 1;
x /= 4;
assert(x == 0.25 && sin(0) == 0 && max(1, 2.5) == 2.5 && vec(1, 2, 3)[2] == 3 && -vec(1, 0, 0) + [1, 0, 0] == vec(0, 0, 0));
assert(cylinder([0, 0, 0], [0, 0, 1], 1, #{ segments: 8.0 }).faces == 32);

// Solids against their closed forms.
let polygon = |n| n / 2 * sin(2 * PI() / n);
assert_near(cylinder([1, 2, 3], [2, 4, 5], 2, #{ segments: 7 }).volume, 3 * 4 * polygon.call(7), 1e-12);
assert_near(cone([0, 0, 0], [0, 3, 0], 2, 1).volume, 7 * polygon.call(64), 1e-12);
assert_near(cone([0, 0, 0], [0, 3, 0], 1, #{ segments: 5 }).volume, polygon.call(5), 1e-12);
assert_near(torus([0, 0, 0], 2, 0.5, #{ segments: 200 }).volume, PI() ** 2, 1e-3);
assert_near(revolve([[1, 0], [2, 0], [2, 1], [1, 1]], #{ degrees: 90 }).volume, 3 * polygon.call(64) / 4, 1e-12);
let ell = [[0, 0], [0, 2], [1, 2], [1, 1], [2, 1], [2, 0]];
assert_near(extrude(ell, 2).volume, 6, 1e-12);
let solids = [sphere([0, 0, 0], 1), torus([0, 0, 0], 2, 1), revolve([[0, 0], [1, 0], [0, 1]], #{ degrees: 200 }), extrude(ell, 5, #{ twist: 90 }), extrude(ell, 1).mirror([1, 1, 0])];
for solid in solids {
    assert(solid.check().valid && solid.subdivide(0.3).check().valid);
    assert_near(solid.subdivide(0.3).area, solid.area, 1e-12);
    // A shell within another is a cavity unless it faces outwards.
    assert_near(box([-9, -9, -9], [9, 9, 9]).join(solid).volume, 18 ** 3, 1e-12);
}

// One selector serves the clean model, the damaged one, and that one's file.
let clean = (box([0, 0, 0], [4, 4, 1]) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 32 }).named("bore")).subdivide(0.5);
let cracked = clean.explode().move(everywhere(), #{ eps: 0.002 }).flip(random(0.4));
cracked.save("cracked.stl");
for place in [side("xmax"), on_plane("z", 1), surface_at([3, 2, 0.5]), surface_at([0.5, 0.5, 0]), facing("-y", 30) & !on_cylinder([2, 2, 0], [2, 2, 1], 1)] {
    assert(cracked.count(place) == clean.count(place), place);
    assert_near(read_model("cracked.stl").select(place).area, clean.select(place).area, 0.02);
}
assert(clean.count(surface_at([3, 2, 0.5])) == clean.count(patch("bore")) && cracked.count(patch("bore")) == clean.count(patch("bore")));
