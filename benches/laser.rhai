// A laser spot on a refined grid, against uniform grids of the same degree.
let spot = [0.6, 0.4, 1];
let lit = heat(box([0, 0, 0], [1, 1, 1]), #{ conductivity: 1 }).temperature(side("zmin"), 0).source(gaussian(spot, 0.01, 1));
let uniform = |n| grid([-0.07, -0.07, -0.07], 1.25, [n, n, n]);
let rows = table(["grid", "unknowns", "temperature error", "energy error", "seconds"]);
for cells in [["5³, refined 5 levels", uniform.call(5).refine(in_sphere(spot, 0.02), 5)], ["20³", uniform.call(20)], ["28³", uniform.call(28)]] {
    let result = lit.solve(#{ grid: cells[1], degree: 4 });
    rows.push([cells[0], result.dofs, result.temperature(spot) / 6.5563368 - 1, result.energy / 1.1741628 - 1, result.seconds.total]);
}
print(rows);
