// What is apart stays apart, and what touches over an area is one.
let steel = #{ young: 210e3, poisson: 0.3 };
let unit = #{ conductivity: 1 };

// The heat that flows between the patches "hot" and "cold", one degree apart.
fn conductance(model, options) {
    2 * heat(model, #{ conductivity: 1 }).temperature(patch("cold"), 0).temperature(patch("hot"), 1).solve(options).energy
}

// Heat goes all the way round a ring with a saw cut: sound, corrupted, and with every edge open.
let ring = revolve([[9, 0], [10, 0], [10, 2], [9, 2]], #{ segments: 120, degrees: 359 })
    .named(patch("start"), "cold").named(patch("end"), "hot").rotate([1, 2, 3], 25);
let around = 2 * ln(10 / 9) / to_radians(359);
let fine = ring.subdivide(1);
for model in [ring, fine.corrupt(#{ eps: 0.01 }), fine.explode().move(everywhere(), #{ eps: 0.003 })] {
    for options in [#{}, #{ basis: "bspline", degree: 2 }, #{ solver: "iterative" }] {
        assert_near(conductance(model, options + #{ cells: 8 }), around, 0.01);
    }
}
// The paper's quadrature glues the cut.
assert(conductance(ring, #{ cells: 8, quadrature: "octree" }) > 5 * around);

// The prongs of a fork bend like two cantilevers, also where the slit's wall and root lie in planes of the grid.
let fork = box([0, 0, 0], [44, 2.02, 1]) - box([4, 1, -1], [45, 1.02, 2]);
let tips = [surface_at([44, 0.5, 0.5]), surface_at([44, 1.5, 0.5])];
let spread = elasticity(fork, #{ young: 1e6, poisson: 0 }).fix(side("xmin")).force(tips[0], [0, -1, 0]).force(tips[1], [0, 1, 0]);
for cells in [grid([0, 0, 0], [44, 3, 1], [22, 3, 1]), grid([0, 0, 0], [44, 2.02, 1], [22, 1, 1])] {
    let result = spread.solve(#{ grid: cells });
    // Each wall of the slit reads its own prong. The root yields too, by less than one more thickness of prong would.
    for tip in [-result.displacement([44, 1, 0.5]).y, result.displacement([44, 1.02, 0.5]).y] {
        assert(4 * 40 ** 3 / 1e6 < tip && tip < 4 * 41 ** 3 / 1e6, `the tip moves by ${tip}`);
    }
    assert_near(result.stress([24, 1, 0.5]).xx, 120, 0.01);
    assert_near(result.stress([24, 1.02, 0.5]).xx, 120, 0.01);
}

// Blocks that touch or overlap conduct like one, also once a file has rounded their corners.
for overlap in [0, 0.3] {
    let first = box([0, 0, 0], [1, 1, 1]);
    let second = box([1 - overlap, 0, 0], [2, 1, 1]).subdivide(0.4);
    for degrees in [0, 33] {
        first.join(second).rotate([1, 2, 3], degrees).translate([0.1, 0, 0]).save("blocks.stl");
        let blocks = read_model("blocks.stl").translate([-0.1, 0, 0]).rotate([1, 2, 3], -degrees)
            .named(side("xmin"), "cold").named(side("xmax"), "hot");
        for cells in [[4, 2, 2], [3, 2, 2]] { assert_near(conductance(blocks, #{ cells: cells }), 0.5, 1e-4); }
    }
}

// Crossed bars that touch in a plane of the grid are joined by that area alone.
let crossed = box([0, 0.2, 0], [6, 0.3, 1]).named(side("xmin"), "cold").join(box([0.2, 0, 1], [0.3, 6, 2]).named(side("ymax"), "hot"));
assert(conductance(crossed, #{ cells: [1, 1, 2] }) > 1e-3);

// An edge, a corner or a line of contact carries nothing, in any pose.
let cube = box([0, 0, 0], [1, 1, 1]).named(side("zmin"), "cold");
let others = [
    box([1, 0, 1], [2, 1, 2]).named(side("zmax"), "hot"),
    box([1, 1, 1], [2, 2, 2]).named(side("zmax"), "hot"),
    cylinder([0.5, 0.1, 1.5], [0.5, 0.9, 1.5], 0.5, #{ segments: 64 }).named(side("ymax"), "hot"),
    revolve([[0, 1], [0.4, 2], [0, 2]], #{ segments: 12 }).translate([0.5, 0.5, 0]).named(side("zmax"), "hot"),
];
for (other, k) in others {
    let pair = cube.join(other);
    // A file's round-off can part the two, or sink one into the other.
    let nudged = [1e-7, -1e-7].map(|by| cube.join(other.translate([by, 0, by])));
    for (model, pose) in [pair, pair.weld(), pair.rotate([3, 1, 2], 50)] + nudged {
        for cells in [#{ cells: 2 }, #{ cells: 5 }, #{ grid: grid([-1, -1, -1], 4, [8, 8, 8]) }] {
            assert(conductance(model, cells + #{ degree: 2 }) < 1e-9, `contact ${k} in pose ${pose} on ${cells}`);
        }
        let message = "";
        try { print(elasticity(model, steel).fix(patch("cold")).solve(#{ cells: 3 })); } catch (failure) { message = failure.message; }
        assert(message.contains("is a loose part"), message);
    }
}

// Each part must be held by itself, however near the other is.
let close = cube.join(box([0, 0, 1.001], [1, 1, 2]).named(side("zmax"), "hot"));
let message = "";
try { print(elasticity(close, steel).fix(patch("cold")).fix(patch("hot"), "z").solve(#{ cells: 3 })); } catch (failure) { message = failure.message; }
assert(message.contains("from [0, 0, 1.001] to [1, 1, 2] free to move along x and to move along y and to turn about z"), message);

// The hottest point is looked for in each body's own material.
let warm = heat(close, unit).temperature(patch("cold"), 0).temperature(patch("hot"), 0).source(1).solve(#{ cells: 3 });
assert_near(warm.max_temperature, 0.5, 1e-6);

// A margin that fills a gap holds the model without it, and leaves the vote its gap.
let slotted = box([0, 0, 0], [2.02, 8, 1]) - box([1, -1, -1], [1.02, 7, 2]);
let ends = |model| heat(model, unit).temperature(side("xmin"), 0).flux(side("xmax"), 1);
let range = ends.call(slotted).bracket(#{ cells: [3, 8, 1], margin: 0.02 });
let solid = ends.call(box([0, 0, 0], [2.02, 8, 1])).solve(#{ cells: [3, 8, 1] });
assert(range.is_bound && range.lower < 1.001 * solid.energy && range.vote.energy > 5 * solid.energy);
// So it does if two cells meet within the gap.
let halved = ends.call(slotted).bracket(#{ cells: [2, 8, 1], margin: 0.02 });
assert(halved.lower < 1.001 * solid.energy && halved.vote.energy > 5 * solid.energy);

// Finer cells at a slit's root free the walls that a coarse one joins, and both ways of refining find them.
let neck = box([0, 0, 0], [2.02, 8, 1]) - box([1, -1, -1], [1.02, 7.3, 2]);
// Every wall lies in a plane of this grid.
let aligned = grid([0, 0, 0], [2.02, 8, 1], [101, 80, 1]);
let true_energy = ends.call(neck).solve(#{ grid: aligned }).energy;
let few = grid([0, 0, 0], [2.02, 8, 1], [1, 3, 1]);
assert(ends.call(neck).solve(#{ grid: few }).energy < 0.7 * true_energy);
assert_near(ends.call(neck).solve(#{ grid: few.refine(in_box([0.99, 7.29, 0], [1.03, 7.31, 1]), 6) }).energy, true_energy, 0.015);
assert_near(ends.call(neck).solve(#{ grid: few, tolerance: 0.1 }).energy, true_energy, 0.03);
assert_near(ends.call(neck).solve().energy, true_energy, 0.015);

// A root in a plane of the grid stays linked on both sides, whatever round-off that plane has.
for k in 60..78 {
    let part = box([0, 0, 0], [2.02, 8, 1]) - box([1, -1, -1], [1.02, k / 10, 2]);
    let energies = [1, 2, 3].map(|n| ends.call(part).solve(#{ cells: [n, 80, 1] }).energy);
    assert_near(energies[0], energies[1], 0.06);
    assert_near(energies[2], energies[1], 0.02);
}

// A hole that touches the planes between cells cracks nothing: cells that lie otherwise give the same sag.
let pierced = box([0, 0, 0], [60, 20, 6]) - cylinder([25, 10, -1], [25, 10, 7], 5);
let bent = elasticity(pierced, material("steel")).fix(side("xmin")).force(side("xmax"), [0, 0, -200]);
let sag_on = |cells| bent.solve(#{ cells: cells, degree: 4 }).mean_displacement(side("xmax")).z;
assert_near(sag_on.call([10, 4, 1]), sag_on.call([11, 5, 1]), 0.003);
