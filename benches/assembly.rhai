// Bricks of two materials, with gaps and overlaps between them, from the model to the results of each part.
// Prints the seconds for 20 bricks and for 200, the best of `runs`, in a row and in a wall.
fn bricks(columns, rows) {
    let parts = #{};
    for row in 0..rows {
        for column in 0..columns {
            let x = 20 * column + 10 * (row % 2);
            let misfit = 0.02 * ((row + 2 * column) % 3 - 1);
            let brick = box([x, 0, 10 * row], [x + 20 + misfit, 10, 10 * row + 10 - misfit]);
            let kind = if (row + column) % 2 == 0 { "steel" } else { "nylon" };
            parts[`${kind} ${row} ${column}`] = brick - cylinder([x + 10, -1, 10 * row + 5], [x + 10, 11, 10 * row + 5], 2.5);
        }
    }
    assembly(parts)
}

// The least seconds to the solution, and to the table of its parts.
fn seconds(size, is_refined) {
    let columns = size[0];
    let rows = size[1];
    let least = [1e9, 1e9];
    for run in 0..param("runs", 3) {
        let model = bricks(columns, rows);
        let start = timestamp();
        let result = elasticity(model, material("steel")).material(in_part("nylon*"), material("nylon")).bond(#{ gap: 0.05 })
            .fix(on_plane([0, 0, 0], [0, 0, 1])).gravity([0, 0, -9810])
            .solve(if is_refined { #{} } else { #{ cells: [3 * columns + 2, 2, 2 * rows + 1] } });
        least[0] = min(least[0], start.elapsed);
        assert(result.parts.len == columns * rows);
        least[1] = min(least[1], start.elapsed);
    }
    least
}

let results = table(["layout", "grid", "up_to", "20", "200", "ratio"]);
for layout in [["row", [20, 1], [200, 1]], ["wall", [5, 4], [20, 10]]] {
    for is_refined in [false, true] {
        let few = seconds(layout[1], is_refined);
        let many = seconds(layout[2], is_refined);
        for k in 0..2 {
            results.push([layout[0], if is_refined { "refined" } else { "given" }, ["solution", "parts"][k], few[k], many[k], many[k] / few[k]]);
        }
    }
}
print(results);
