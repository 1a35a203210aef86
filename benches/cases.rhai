// One whole solve from an STL file, as fcm_mlhp.py does it. Prints its unknowns, energy and seconds as JSON.
let start = timestamp();
let model = read_model(param("model", ""));
let material = #{ young: 10000, poisson: 0.3 };
let options = #{ degree: param("degree", 3), dirichlet: param("dirichlet", "nitsche"), penalty: param("penalty", 1e3) };
// Without any, the solve chooses its own.
let cells = param("cells", [20, 34, 12]);
let grid = if cells.len > 0 { #{ cells: cells } } else { #{} };
let result = switch param("case", "") {
    "cube" => elasticity(model, material).fix(on_plane("z", 0)).body_force([0, 0, -1])
        .solve(options + #{ grid: grid([-0.3, -0.3, -0.3], 1.6, [9, 9, 9]) }),
    "ball" => elasticity(model, material).fix(on_plane("z", 0)).body_force([0, 0, -1]).solve(options + grid),
    "plate" => elasticity(model, material).fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z")
        .traction(side("ymax"), [0, 100, 0]).solve(options + #{ cells: [10, 10, 1] }),
    "bracket" => {
        let bolts = [[0, 0], [52.047, 1.58], [38.082, -146.969], [0, -148.125]].map(|b| on_cylinder(b + [0], b + [12], 5.25, 0.2));
        elasticity(model, #{ young: 113.8e3, poisson: 0.342 }).fix(bolts[0] | bolts[1] | bolts[2] | bolts[3])
            .force(on_cylinder([-20.39, -92.2, 44.725], [-21.456, -57.2, 44.725], 9.557, 0.2), [0, 0, 35586])
            .solve(options + grid)
    }
};
if param("save", "") != "" { result.save(param("save", "")); }
print(#{ faces: model.faces, steps: result.iterations, dofs: result.dofs, energy: result.energy, seconds: result.seconds + #{ total: start.elapsed } }.to_json());
