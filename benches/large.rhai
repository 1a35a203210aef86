// One large solve at degree 3, from the model to the deflection. Prints JSON.
// Each body has a little over five million unknowns, or a tenth of that.
let is_tenth = param("tenth", false);
let steel = material("steel");

// A cube with rounded corners, and a bite taken out.
fn ball() {
    let rounded = box([0, 0, 0], [100, 100, 100]) & sphere([50, 50, 45], 68, #{ segments: 128 });
    rounded - sphere([80, 30, 100], 30)
}

// Bored bricks of two materials, with gaps and overlaps between them.
fn bricks() {
    let parts = #{};
    for row in 0..4 {
        for column in 0..5 {
            let x = 20 * column + 10 * (row % 2);
            let misfit = 0.02 * ((row + 2 * column) % 3 - 1);
            let brick = box([x, 0, 10 * row], [x + 20 + misfit, 10, 10 * row + 10 - misfit]);
            let kind = if (row + column) % 2 == 0 { "steel" } else { "nylon" };
            parts[`${kind} ${row} ${column}`] = brick - cylinder([x + 10, -1, 10 * row + 5], [x + 10, 11, 10 * row + 5], 2.5);
        }
    }
    assembly(parts)
}

// A dome of radius 100, whose wall is thinner than the cells.
fn dome(wall) {
    let shell = sphere([0, 0, 0], 100, #{ segments: 256 }) - sphere([0, 0, 0], 100 - wall, #{ segments: 256 });
    shell & box([-101, -101, 0], [101, 101, 101])
}

let body = param("body", "ball");
let model = switch body {
    "ball" | "refined" => ball(),
    "assembly" => bricks(),
    "thin" => dome(0.25),
};
let start = timestamp();
let cells = switch body {
    "ball" => grid(model, if is_tenth { [29, 29, 29] } else { [64, 64, 64] }),
    "refined" => grid(model, if is_tenth { [16, 16, 16] } else { [37, 37, 37] }).refine(in_sphere([80, 30, 100], 40), 2),
    "assembly" => grid(model, if is_tenth { [81, 8, 30] } else { [196, 18, 71] }),
    "thin" => grid(model, if is_tenth { [76, 76, 38] } else { [234, 234, 117] }),
};
let problem = elasticity(model, steel);
if body == "assembly" {
    problem = problem.material(in_part("nylon*"), material("nylon")).bond(#{ gap: 0.05 });
}
let result = problem.fix(on_plane("z", 0)).gravity([0, 0, -9810]).solve(#{ grid: cells, degree: 3, solver: param("solver", "auto") });
let seconds = result.seconds + #{ total: start.elapsed };
print(#{ steps: result.iterations, dofs: result.dofs, energy: result.energy, seconds: seconds }.to_json());
