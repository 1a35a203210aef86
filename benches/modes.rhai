// The bolted bracket's ten lowest frequencies, or with `-D statics=true` a static solve, from the file on. Prints JSON.
let model = param("model", "");
let cells = param("cells", []);
let options = if cells.is_empty() { #{ accuracy: param("accuracy", 0.03), effort: param("effort", 1) } } else { #{ cells: cells } };
let bolts = [[0, 0], [52.047, 1.58], [38.082, -146.969], [0, -148.125]].map(|b| on_cylinder(b + [0], b + [12], 5.25, 0.2));
let pin = on_cylinder([-20.39, -92.2, 44.725], [-21.456, -57.2, 44.725], 9.557, 0.2);

let start = timestamp();
let held = elasticity(read_model(model), #{ young: 113.8e3, poisson: 0.342, density: 4.43e-9 }).fix(bolts);
let result = if param("statics", false) { held.force(pin, [0, 0, 35586]).solve(options) } else { held.modes(10, options) };
let seconds = start.elapsed;
print(#{ seconds: seconds, dofs: result.dofs, frequencies: if type_of(result) == "modes" { result.frequencies } else { [] } }.to_json());
