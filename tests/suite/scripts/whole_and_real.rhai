// Whole and real numbers stand for each other in Rhai's own functions too.
let mixed = [3 / 2, 4 / 2, 1];
assert(mixed.order_desc() == [2, 1.5, 1] && mixed[0] == 1.5);
mixed.sort();
assert(mixed == [1, 1.5, 2] && type_of(mixed[0]) == type_of(1));
assert([2, 0.0 / 0.0, 0.5].order()[2].is_nan() && ["b", "a"].order() == ["a", "b"]);
assert([2 ** 62 + 1, 2 ** 62].order() == [2 ** 62, 2 ** 62 + 1]);
assert([0.7, 0.2, 0.5].order(|a, b| a - b) == [0.2, 0.5, 0.7] && [1, 3, 2].order(|a, b| a > b) == [3, 2, 1]);
let words = ["bb", "a", "aa", "c"];
words.sort(|a, b| a.len - b.len);
assert(words == ["a", "c", "bb", "aa"]);

fn all(numbers) {
    let found = [];
    for x in numbers { found.push(x); }
    found
}
assert(all(range(0, 1, 0.25)) == [0, 0.25, 0.5, 0.75] && all(range(1, 0.25, -0.5)) == [1, 0.5]);
assert(all(range(0, 1, 0.1)).len == 10 && all(range(0.0, 2.1, 0.3)).len == 7 && all(range(0, 1, -0.5)) == []);
assert(all(range(7, 0, -3)) == [7, 4, 1] && all(range(0..4, 2)) == [0, 2] && all(range(1.0, 3.0)) == [1, 2]);
assert(sweep(#{ x: range(0, 1, 0.5) }, |c| #{ y: 2 * c.x }).column("y") == [0, 1]);
assert(2.5 in 0..3 && 3.0 in 0..=3 && 3.0 !in 0..3);

let one = 1.0;
let items = [5, 6, 7];
items.set(one, 2.0);
items.pad(4.0, 0.5);
assert(items.len == 4);
assert(items.get(one) == 2 && type_of(items[1]) == type_of(one) && "abcd".sub_string(one, 2.0) == "bc");
assert(all(range(one, 2)) == [1] && type_of(one) == type_of(1.0));

fn name(x) {
    switch x {
        3 => "three",
        -2.0 | 1e3 => { "other" }
        0.5 => "half",
        [1, 2.0] => "pair",
        4.0 if type_of(x) == type_of(1) => "whole four",
        "switch 3.0 =>" => "text",
        5..9 => "several",
        _ => "none",
    }
}
assert([3.0, 3, -2, 1000, 0.5, [1.0, 2], 4, 4.0, "switch 3.0 =>", 5.5, 3.5].map(|x| name(x))
    == ["three", "three", "other", "other", "half", "pair", "whole four", "none", "text", "several", "none"]);
assert(switch -one * 2 + 5 { 3 => switch one > 0 || false { true => 7.0, _ => 0 }, _ => 0 } == 7);
assert(`${switch one { 1 => 2.0 }}` == "2.0");

// One number of cells is for the longest edge.
assert(grid(box([0, 0, 0], [4, 2, 0.01]), 24).cells == [24, 12, 1] && grid([0, 0, 0], [1, 2, 2], 4.0).cells == [2, 4, 4]);

// A vec fills three columns.
let points = table(["x", "y", "z"]);
points.push(vec(1, 2, 3));
let probes = table(["n", "x", "y", "z"]);
probes.push([1, vec(1, 2, 3)]);
assert(points.row(0).z == 3 && probes.row(0).z == 3);
let moves = table(["u", "n"]);
moves.push([vec(1, 2, 3), 1]);
moves.push(#{ n: 2, u: vec(4, 5, 6) });
moves.push([vec(7, 8, 9), 3]);
assert(moves.columns == ["u_x", "u_y", "u_z", "n"] && moves.column("u_y") == [2, 5, 8]);
