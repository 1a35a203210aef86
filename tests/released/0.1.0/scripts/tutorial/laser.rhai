// A laser spot, 1/25 of a cell wide, on a cube that is cooled from below: local refinement resolves it.
let spot = [0.6, 0.4, 1];
let lit = heat(box([0, 0, 0], [1, 1, 1]), #{ conductivity: 1 }).temperature(side("zmin"), 0).source(gaussian(spot, 0.01, 1));
let cells = grid([-0.07, -0.07, -0.07], [1.25, 1.25, 1.25], [5, 5, 5]).refine(in_sphere(spot, 0.02), param("levels", 5));
let result = lit.solve(#{ grid: cells, degree: 4 });
print(result);
result.save("laser.vtu");

// The image series of the heat kernel gives this temperature. Half of the spot's power falls into the body.
assert_near(result.temperature(spot), 6.5563368, 5e-3);
assert_near(result.reaction(side("zmin")), -0.5, 1e-6);
