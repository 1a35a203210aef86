// A SimJEB bracket under its vertical load, from the file to the answer with no options. Prints JSON.
let start = timestamp();
let bolts = [[0, 0], [52.047, 1.58], [38.082, -146.969], [0, -148.125]].map(|b| on_cylinder(b + [0], b + [12], 5.25, 0.2));
let pin = on_cylinder([-20.39, -92.2, 44.725], [-21.456, -57.2, 44.725], 9.557, 0.2);
let result = elasticity(read_model(param("model", "")), #{ young: 113.8e3, poisson: 0.342 })
    .fix(bolts).force(pin, [0, 0, 35586]).solve();
let deflection = result.max_displacement;
print(#{ seconds: start.elapsed, dofs: result.dofs, max_displacement: deflection, stated: result.accuracy.displacement }.to_json());
