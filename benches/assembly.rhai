// A wall of bricks of two materials, with gaps and overlaps between them, from the parts to the results of each.
// Prints the seconds for 20 bricks and for 200, and their ratio. Each brick has the same cells and the same load.
fn wall(columns, rows) {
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

fn seconds(columns, rows, options) {
    let model = wall(columns, rows);
    let start = timestamp();
    let result = elasticity(model, material("steel")).material(in_part("nylon*"), material("nylon")).bond(#{ gap: 0.05 })
        .fix(side("zmin")).gravity([0, 0, -9810]).solve(options + #{ cells: [3 * columns + 2, 2, 2 * rows + 1] });
    let parts = result.parts;
    print(`${parts.len} parts, ${result.dofs} unknowns: ${start.elapsed} s`);
    start.elapsed
}

let options = #{ solver: param("solver", "auto") };
let few = [0, 1, 2].map(|repeat| seconds(5, 4, options)).reduce(|least, own| min(least, own), 1e9);
print(`ratio ${seconds(20, 10, options) / few}`);
