// Loads on arms and through pins keep their points of action as the body turns, and so change its stiffness.
let steel = #{ young: 210e3, poisson: 0, density: 7.85e-9, expansion: 1e-5 };

// A column of length L, pushed at the end of a rigid arm a, buckles where k L tan(k L) = L / a.
let column = elasticity(box([0, 0, 0], [5, 3, 200]), steel).fix(side("zmin"));
let root = 1.2646;
assert_near(root * tan(root), 200.0 / 50, 1e-3);
let exact = (root / 200) ** 2 * 210e3 * 5 * 27 / 12;
let above = #{ at: [2.5, 1.5, 250] };
assert_near(column.force(side("zmax"), [0, 0, -1], above).buckling(1).factors[0], exact, 0.005);
assert_near(column.point_mass(side("zmax"), 1e-3, above).gravity([0, 0, -1000]).buckling(1).factors[0], exact, 0.01);

// A pin pushes at its axis, however wide it is.
let euler = PI() ** 2 * 210e3 * 8 * 8 / 12 / 200 ** 2;
let eye = |x| cylinder([x, 0, 0], [x, 0, 8], 9);
let bore = |x| cylinder([x, 0, -1], [x, 0, 9], 7);
let half = box([0, -1, 0], [100, 1, 8]) + eye.call(100) - bore.call(100);
assert_near(elasticity(half, steel).fix(side("xmin")).bearing(bores(14), [-1, 0, 0]).buckling(1).factors[0], euler, 0.005);

// So do the two that hold a warmed link.
let link = box([0, -1, 0], [200, 1, 8]) + eye.call(0) + eye.call(200) - bore.call(0) - bore.call(200);
let warmed = elasticity(link, steel).slide(bores(14)).fix(side("zmin"), "z")
    .thermal_strain(|p| if p.x > 20 && p.x < 180 { 1 } else { 0 });
let buckled = warmed.buckling(1);
let thrust = -warmed.solve(#{ grid: buckled.grid, degree: 4 }).section([100, 0, 4], "x").force.x;
assert_near(thrust * buckled.factors[0], euler, 0.01);
