// The assembly AS1 in two materials: its joint forces must balance the weight, the load and the reaction on every part.
let model = read_model(param("model", ""));
let problem = elasticity(model, material("steel")).material([in_part("plate"), in_part("l-bracket*")], material("aluminium"))
    .fix(in_part("plate") & side("ymin")).force(in_part("rod") & side("xmax"), [0, 0, -500]).gravity([0, 0, -9810]);
let result = problem.solve(if param("quick", false) { #{ accuracy: "draft" } } else { #{} });
print(result);
for part in result.parts {
    let sum = vec(0, 0, -9810 * part.mass);
    if part.name == "rod" { sum += vec(0, 0, -500); } else if part.name == "plate" { sum += result.reaction(side("ymin")); }
    for joint in problem.joints {
        if part.name in [joint.a, joint.b] { sum += result.joint_force(part.name, if joint.a == part.name { joint.b } else { joint.a }); }
    }
    assert(sum.norm < 1e-6 * 500, `${sum} is left over on ${part.name}`);
}
