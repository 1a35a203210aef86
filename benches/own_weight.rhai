// Solves a model of any unit under its own weight, with no options. Its lowest tenth is held. Prints a row of a table.
let file = param("model", "");
let start = timestamp();
let model = read_model(file);
let height = model.high[2] - model.low[2];
let foot = in_box(model.low, [model.high[0], model.high[1], model.low[2] + height / 10]);
let result = elasticity(model, #{ young: 1e9 * height, poisson: 0.3 }).fix(foot).body_force([0, 0, -1]).solve();
let has_ended_early = result.warnings.some(|warning| warning.contains("was not reached"));
print(`| ${file.split("/").pop()} | ${result.dofs} | ${digits(start.elapsed, 2)} | ${if has_ended_early { "not reached" } else { "reached" }} |`);
