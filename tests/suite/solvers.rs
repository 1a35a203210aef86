//! The iterative solver, with the direct one as its oracle.

use crate::{assert_near, flawlab};
use std::path::Path;

const GIVEN: &str = "let steel = #{ young: 210e3, poisson: 0.3 };
    let body = box([0, 0, 0], [1, 1, 1]) - cylinder([0.4, -1, 0.5], [0.5, 2, 0.6], 0.2).named(\"bore\") - sphere([1, 1, 1], 0.5);
    let held = elasticity(body, steel).fix(patch(\"bore\"));
    let bent = held.force(side(\"xmin\"), [1, 2, 3]);";

fn numbers(code: &str) -> Vec<f64> {
    let run = flawlab(Path::new("."), &["eval", &format!("{GIVEN}{code}")]);
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{code}\n{}", run.stderr))
}

#[test]
fn it_agrees_with_the_direct_solver_in_few_steps() {
    let sliver = "grid([-0.2499, -0.24999, -0.249999], 1.5, [6, 6, 6])";
    for (problem, options, most_steps) in [
        ("bent", "cells: 7", 90.0),
        ("bent", &format!("grid: {sliver}"), 90.0),
        ("bent", "cells: 12, degree: 1", 90.0),
        ("bent", "cells: 3, degree: 6", 150.0),
        ("bent", "cells: 4, space: \"tensor\"", 150.0),
        ("bent", "cells: 7, degree: 2, basis: \"bspline\"", 150.0),
        ("bent", "cells: 5, basis: \"bspline\"", 250.0),
        ("bent", "cells: 6, degree: 2, dirichlet: \"penalty\", penalty: 1e6", 90.0),
        ("bent", "degree: 2, grid: grid(body, [4, 4, 4]).refine(in_sphere([0.7, 0.7, 0.7], 0.05), 3)", 150.0),
        (
            "elasticity(body.subdivide(0.2).corrupt(#{ eps: 0.002 }), steel).fix(side(\"zmin\")).body_force([1, 0, 0])",
            "cells: 6",
            90.0,
        ),
        ("elasticity(body.scale(1e-30 * 1e9), steel).fix(side(\"zmin\")).body_force([1, 0, 0])", "cells: 5", 90.0),
        ("held.displace(side(\"xmin\"), [1e-3, 0, 0])", "cells: 6", 90.0),
        // The supports' terms are a million times the energy.
        (
            "heat(body, #{ conductivity: 5 }).temperature(side(\"zmin\"), 300).temperature(side(\"zmax\"), 301)",
            "cells: 9",
            120.0,
        ),
        ("heat(body, #{ conductivity: 5 }).convection(patch(\"bore\"), 0.1, 20).source(1)", "cells: 9", 90.0),
    ] {
        let solve = |solver: &str| format!("problem.solve(#{{ {options}, solver: \"{solver}\" }})");
        let (direct, iterative) = (solve("direct"), solve("iterative"));
        let found = numbers(&format!(
            "let problem = {problem}; let a = {direct}; let b = {iterative}; [a.energy, b.energy, a.iterations, b.iterations]"
        ));
        assert_near(found[1], found[0], 1e-6);
        assert!(found[2] == 0.0 && (1.0..most_steps).contains(&found[3]), "{problem} {options}: {found:?}");
    }
}

#[test]
fn a_large_thin_wall_is_iterated_in_patches() {
    let panel = "let tube = |radius| cylinder([0, 0, -1], [0, 0, 201], radius, #{ segments: 256 });
        let panel = (tube.call(100) - tube.call(99)) & box([0, 0, 0], [200, 200, 200]);
        let problem = elasticity(panel, steel).fix(side(\"zmin\")).body_force([-1, 0, 0]);
        let both = [\"direct\", \"iterative\"].map(|solver| problem.solve(#{ cells: [26, 26, 52], solver: solver }));";
    let found = numbers(&format!("{panel} both.map(|own| own.max_displacement) + [both[1].iterations]"));
    assert_near(found[1], found[0], 1e-5);
    // With all of it in one factor, it would take about ten steps.
    assert!((25.0..150.0).contains(&found[2]), "{found:?}");
}

#[test]
fn auto_iterates_on_a_bulky_body_alone_and_threads_change_nothing() {
    let plate = "elasticity(box([0, 0, 0], [9, 9, 0.1]), steel).fix(side(\"xmin\")).body_force([0, 0, 1]).solve(#{ cells: [30, 30, 1] })";
    let steps = numbers(&format!(
        "[bent.solve(#{{ cells: 5 }}).iterations, {plate}.iterations, bent.solve(#{{ cells: 16 }}).iterations]"
    ));
    assert!(steps[..2] == [0.0; 2] && steps[2] > 0.0, "{steps:?}");
    let code = format!("{GIVEN}bent.solve(#{{ cells: 7, solver: \"iterative\" }}).energy");
    let [one, three] = ["1", "3"].map(|threads| flawlab(Path::new("."), &["eval", &code, "--threads", threads]).stdout);
    assert!(one == three && !one.is_empty());
}

#[test]
fn an_iteration_that_stalls_is_an_error_and_no_result() {
    let rubber = "elasticity(body, #{ young: 1, poisson: 0.5 - 1e-9 }).fix(side(\"zmin\")).body_force([1, 0, 0])";
    let run =
        flawlab(Path::new("."), &["eval", &format!("{GIVEN}{rubber}.solve(#{{ cells: 5, solver: \"iterative\" }})")]);
    assert!(
        run.status == Some(1) && run.stdout.is_empty() && run.stderr.contains("did not converge"),
        "{}{}",
        run.stdout,
        run.stderr
    );
}

#[test]
fn under_auto_the_direct_solver_takes_over_from_a_stalled_iteration() {
    let rubber = "elasticity(body, #{ young: 1, poisson: 0.5 - 1e-7 }).fix(side(\"zmin\")).body_force([1, 0, 0])";
    let run = flawlab(Path::new("."), &["eval", &format!("{GIVEN}{rubber}.solve(#{{ cells: 14 }}).iterations")]);
    assert!(run.stdout == "0\n" && run.stderr.contains("the direct one takes over"), "{}{}", run.stdout, run.stderr);
}
