// Two random bodies at a random gap, on a random grid: solved together, they give what they give alone.
let rounds = param("rounds", 60);
let state = param("seed", 1);
let uniform = |low, high| {
    state = (state * 48271 + 11) % 2147483647;
    low + (high - low) * state / 2147483647
};
let direction = || vec(uniform.call(-1, 1), uniform.call(-1, 1), uniform.call(-1, 1));

// A body that reaches from z = -1 up to the origin, where it has a face, an edge or a corner.
let body = |name| {
    let width = uniform.call(0.5, 1);
    let shapes = [
        || box([-width, -0.6, -1], [width, 0.7, 0]),
        || cylinder([0, 0, -1], [0, 0, 0], width, #{ segments: 12 }),
        || box([-width, -0.6, -1], [width, 0.7, 0]) - box([-0.3, -1, -0.5], [-0.1, 1, 1]),
        || revolve([[0, -1], [width, -1], [width, -0.5], [0, 0]], #{ segments: 7 }),
        || extrude([[-width, -1], [width, -1], [0, 0]], 1).rotate("x", 90).translate([0, 0.5, 0]),
    ];
    shapes[floor(uniform.call(0, shapes.len)).to_int()].call().named(name).named(side("zmin"), name + " base")
};

// Each body is held at its base, and has loads of its own on its surface and on its volume.
fn loaded(problem, is_heat, name, size) {
    if is_heat {
        problem.temperature(patch(name + " base"), size).flux(patch(name), size)
    } else {
        problem.fix(patch(name + " base")).traction(patch(name), [size, 1, -1])
    }
}

fn stated(model, is_heat) {
    if is_heat {
        heat(model, #{ conductivity: 2 }).source(1)
    } else {
        elasticity(model, #{ young: 100, poisson: 0.3 }).body_force([0, 1, 2])
    }
}

fn turned(p, axis, degrees) {
    let unit = axis / sqrt(dot(axis, axis));
    let angle = to_radians(degrees);
    p * cos(angle) + cross(unit, p) * sin(angle) + unit * (dot(unit, p) * (1 - cos(angle)))
}

for round in 0..rounds {
    let cell = uniform.call(0.5, 1.1);
    let gap = cell * 1e-3 * 2000.0 ** uniform.call(0, 1);
    let axis = direction.call();
    let degrees = if round % 4 == 3 { 0 } else { uniform.call(0, 360) };
    let lower = body.call("lower");
    let upper = body.call("upper").rotate("x", 180).rotate("z", uniform.call(0, 360)).translate([0, 0, gap]);
    let bodies = [lower.rotate(axis, degrees), upper.rotate(axis, degrees)];
    let is_flawed = round % 7 == 6;
    if is_flawed {
        bodies = bodies.map(|own| own.subdivide(0.5).corrupt(#{ eps: min(gap / 5, 0.005), seed: round }));
    }
    let both = bodies[0].join(bodies[1]);

    let origin = both.low - vec(0.01, 0.01, 0.01) - vec(uniform.call(0, 1), uniform.call(0, 1), uniform.call(0, 1)) * cell;
    let counts = [0, 1, 2].map(|k| ceiling((both.high[k] + 0.01 - origin[k]) / cell).to_int());
    let cells = grid(origin, vec(counts) * cell, counts);
    let middle = turned(vec(0, 0, gap / 2), axis, degrees);
    let choices = [
        #{ grid: cells, degree: 3 },
        #{ grid: cells, degree: 2, basis: "bspline" },
        #{ grid: cells.refine(in_sphere(middle, gap / 2 + 0.3), 2), degree: 2 },
        #{ grid: cells, degree: 2, solver: "iterative" },
        #{ grid: cells, degree: 2, basis: "bspline", solver: "iterative" },
    ];
    let options = choices[round % choices.len];
    let is_heat = round % 3 != 0;

    let together = loaded(loaded(stated(both, is_heat), is_heat, "lower", 1), is_heat, "upper", -3).solve(options);
    let alone = [
        loaded(stated(bodies[0], is_heat), is_heat, "lower", 1).solve(options),
        loaded(stated(bodies[1], is_heat), is_heat, "upper", -3).solve(options),
    ];
    // The width of the cracks is estimated from the whole model, and sways how they are integrated.
    let tolerance = if is_flawed { 5e-3 } else { 1e-5 };
    let label = `round ${round}, at a gap of ${gap / cell} cells`;
    assert(is_flawed || together.dofs == alone[0].dofs + alone[1].dofs, `${label}: the unknowns differ`);
    assert(abs(together.energy / (alone[0].energy + alone[1].energy) - 1) < tolerance, `${label}: the energy differs`);
    for (name, k) in ["lower", "upper"] {
        let base = patch(name + " base");
        assert_near(together.reaction(base), alone[k].reaction(base), tolerance);
        // The point of each body that is nearest to the other.
        let tip = turned(vec(0, 0, k * gap), axis, degrees);
        let read = |result| if is_heat { result.temperature(tip) } else { result.displacement(tip) };
        assert_near(read.call(together), read.call(alone[k]), 10 * tolerance);
    }
}
