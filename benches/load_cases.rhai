// Solves up to five load cases on the bracket, from the file to the energies. Prints the seconds as JSON.
let model = param("model", "");
let options = #{ cells: param("cells", [20, 34, 12]), solver: param("solver", "auto") };
let bolts = [[0, 0], [52.047, 1.58], [38.082, -146.969], [0, -148.125]].map(|b| on_cylinder(b + [0], b + [12], 5.25, 0.2));
let pin = on_cylinder([-20.39, -92.2, 44.725], [-21.456, -57.2, 44.725], 9.557, 0.2);

let start = timestamp();
let held = elasticity(read_model(model), #{ young: 113.8e3, poisson: 0.342 }).fix(bolts[0] | bolts[1] | bolts[2] | bolts[3]);
let loads = [
    |problem| problem.force(pin, [0, 0, 35586]),
    |problem| problem.force(pin, [-37810, 0, 0]),
    |problem| problem.force(pin, [-28276, 0, 31404]),
    |problem| problem.pressure(pin, 10),
    |problem| problem.body_force([0, 0, -1]),
];
let cases = [];
for load in loads.extract(0, param("cases", 5)) { cases.push(load.call(held)); }
let results = solve_all(cases, options);
print(#{ steps: results[0].iterations, dofs: results[0].dofs, seconds: #{ total: start.elapsed } }.to_json());
