// What counts as the body.
let unit = box([0, 0, 0], [1, 1, 1]);
let big = box([-1, -1, -1], [2, 2, 2]);
let crack = |model| model.subdivide(0.4).explode().move(everywhere(), #{ eps: 0.001 });
let hollow = big.join(unit.flip(everywhere()));
let wall = triangles([[0.5, 0, 0], [0.5, 1, 0], [0.5, 1, 1], [0.5, 0, 1]], [[0, 1, 2], [0, 2, 3]]);
let blocks = unit;
for i in 1..27 { blocks = blocks.join(unit.translate([i % 3, floor(i / 3) % 3, floor(i / 9)])); }
let cases = [
    [hollow, 26], [hollow.flip(everywhere()), 26], [big.join(unit), 27], [big.join(unit.flip(ids([0]))), 26],
    [hollow.join(box([0.25, 0.25, 0.25], [0.75, 0.75, 0.75])), 26.125],
    [unit.join(unit.translate([3, 0, 0]).flip(everywhere())), 2], [unit.join(unit.translate([1, 0.5, 0])), 2],
    [unit.join(unit.translate([0.5, 0.5, 0.5])), 1.875], [unit.join(wall), 1], [unit.join(wall.translate([0, 1, 0])), 1],
    [unit.join(unit.translate([1, 0, 0])), 2], [unit.scale([3, 3, 0.02]).rotate([1, 2, 3], 40), 0.18],
];
for (known, i) in cases {
    assert_near(known[0].volume, known[1], 1e-9);
    assert_near(known[0].weld().volume, known[1], 1e-9);
    assert(abs(crack.call(known[0]).volume / known[1] - 1) < 5e-3, `case ${i}, cracked`);
}
assert_near(blocks.weld().volume, 27, 1e-12);
assert_near(unit.join(unit.subdivide(0.5).flip(everywhere())).volume, 1, 1e-9);

// Hairline cracks with T-junctions are closed exactly, and holes by the winding number.
assert_near(unit.delete(side("zmax")).join(unit.select(side("zmax")).subdivide(0.3)).rotate([1, 2, 3], 40).volume, 1, 1e-12);
assert_near(unit.delete(side("zmax")).rotate([1, 2, 3], 40).volume, 1, 5e-3);
assert(pmc(unit.delete(side("zmax"))).vote([0.5, 0.5, 0.99]).ambiguous);

// Seeds overrule it.
assert_near(pmc(hollow, #{ inside: [[0.5, 0.5, 0.5]] }).volume, 27, 1e-12);
assert_near(pmc(big.join(unit), #{ outside: [[0.5, 0.5, 0.5]] }).volume, 26, 1e-12);
assert(!pmc(unit.join(unit.translate([3, 0, 0])), #{ vote: "majority", outside: [[0.5, 0.5, 0.5]] }).contains([0.1, 0.5, 0.99]));

// Under a doubled face, each of the paper's rays repeats its leaf: nine small ones below, four large ones above.
let ballot = pmc(unit.duplicate(everywhere()), #{ vote: "majority", origin: [-0.35, -0.35, -0.35], size: 1.6, depth: 4 }).vote([0.5, 0.52, 0.99]);
assert(ballot.rays_inside == 9 && ballot.rays_outside == 4 && ballot.inside && ballot.ambiguous && ballot.leaf == "cut");
