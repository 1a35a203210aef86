//! The warnings, refusals and files of vibration, buckling, thermal strain, radiation and heat in time.

use crate::flawlab;
use crate::warnings::{is_quiet, is_refused, warns};
use flawlab::{ErrorKind, Event, Field, Material, Model, Problem, Progress, Selector, SolveOptions};
use std::sync::{Arc, OnceLock};

const GIVEN: &str = r#"
    let steel = material("steel");
    let rod = box([0, 0, 0], [100, 2, 3]);
    let strut = elasticity(rod, steel).fix(side("xmin"));
    let few = #{ cells: [6, 1, 1] };
    let block = heat(cube, #{ conductivity: 1, density: 1, capacity: 1 });
    let night = #{ emissivity: 0.9, ambient: 280, sigma: 5.67e-8 };
"#;

fn given(script: &str) -> String {
    format!("{GIVEN}{script}")
}

#[test]
fn rigid_motions_that_supports_leave() {
    warns(&given(r#"elasticity(rod, steel).slide(side("xmin")).modes(4, few)"#), "is left 3 rigid motions");
    is_quiet(&given("elasticity(rod, steel).modes(7, few); strut.modes(1, few)"));
    is_refused(
        &given("elasticity(assembly(#{ a: cube, b: cube.translate([2, 0, 0]) }), steel).modes(7)"),
        "is a loose part",
    );
}

#[test]
fn loads_that_modes_do_not_see() {
    warns(&given("strut.gravity([0, 0, -9810]).modes(1, few)"), "only with `prestress: true`");
    let spinning = "strut.spin([0, 0, 0], [0, 0, 100]).modes(1, few + #{ prestress: true })";
    warns(&given(spinning), "Coriolis forces are left out");
    is_quiet(&given("strut.gravity([9810, 0, 0]).modes(1, few + #{ prestress: true })"));
}

#[test]
fn a_pressure_that_would_turn_with_the_surface() {
    let ring = r#"
        let ring = revolve([[49.8, 0], [50.2, 0], [50.2, 8], [49.8, 8]], #{ degrees: 90, segments: 256 });
        let quarter = elasticity(ring, steel).slide([side("xmin"), side("ymin"), side("zmin")]);
        let pressed = quarter.pressure(face_at([35.5, 35.5, 4]), 0.02);"#;
    // A fluid buckles a ring at 3 E I / R³, and a load that keeps its direction at 4 E I / R³. That is 25 % for a ring
    // with no thickness, and the warning's figure is an estimate from the shape that was found.
    warns(
        &given(&format!("{ring} pressed.buckling(1, #{{ cells: 8, degree: 4 }})")),
        "the factor of mode 0 lower by roughly 24 %",
    );
    warns(
        &given(&format!("{ring} pressed.modes(1, #{{ cells: 8, degree: 4, prestress: true }})")),
        "the frequency of mode 0 lower",
    );
    is_quiet(&given(r#"strut.fix(side("xmax"), "yz").pressure(side("xmax"), 1).buckling(1, few)"#));
}

#[test]
fn a_pressure_that_would_change_a_later_mode_alone() {
    let pipe_and_reed = r#"
        let pipe = box([0, 0, 0], [10, 10, 400]) - box([1, 1, 1], [9, 9, 399]).named("inside");
        let both = elasticity(pipe.join(box([20, 0, 0], [23, 6, 400])), steel).fix(side("zmin"));
        let filled = both.pressure(patch("inside"), 10);
        let coarse = #{ cells: [3, 1, 8], degree: 3, prestress: true };"#;
    warns(&given(&format!("{pipe_and_reed} filled.modes(3, coarse)")), "the frequency of mode 2 lower");
    let run = flawlab(
        tempfile::tempdir().unwrap().path(),
        &["eval", &format!("let cube = box([0, 0, 0], [1, 1, 1]); {GIVEN} {pipe_and_reed} filled.modes(2, coarse)")],
    );
    assert!(run.status == Some(0) && !run.stderr.contains("keeps its direction"), "{}", run.stderr);
}

#[test]
fn a_result_that_is_lost_in_round_off() {
    let lost = "round-off could change the result";
    let bedded = |stiffness: f64| {
        given(&format!(
            r#"elasticity(box([0, 0, 0], [20, 10, 100]), steel).spring(side("zmin"), {stiffness:e}).modes(1)"#
        ))
    };
    warns(&bedded(1e-7), lost);
    is_quiet(&bedded(1e-3));
    let wire = |length: f64, rest: &str| {
        given(&format!(r#"elasticity(box([0, 0, 0], [{length}, 1, 1]), steel).fix(side("xmin")).{rest}"#))
    };
    for rest in [
        r#"force(side("xmax"), [-1, 0, 0]).buckling(1, #{ cells: [600, 1, 1], degree: 3 })"#,
        r#"force(side("xmax"), [0, 0, 1e-7]).solve(#{ cells: [600, 1, 1], degree: 3 })"#,
    ] {
        warns(&wire(15000.0, rest), lost);
        is_quiet(&wire(1000.0, rest));
    }
}

#[test]
fn a_body_that_fails_before_it_buckles() {
    let pushed = |length: f64, material: &str, count: usize| {
        given(&format!(
            r#"elasticity(box([0, 0, 0], [{length}, 2, 3]), {material}).fix(side("xmin")).force(side("xmax"), [-1, 0, 0]).buckling({count}, few)"#
        ))
    };
    let plain = "#{ young: 1000, poisson: 0.3 }";
    warns(&pushed(12.0, "steel", 1), "fails before it buckles");
    warns(&pushed(3.0, plain, 1), "buckles only at a strain of");
    warns(&pushed(12.0, plain, 12), "modes of buckling, not 12");
    is_quiet(&pushed(100.0, "steel", 3));
}

#[test]
fn loads_that_cannot_buckle() {
    let pulled = r#"strut.force(side("xmax"), [100, 0, 0])"#;
    // Euler's load is 103.6.
    is_refused(&given(&format!("{pulled}.buckling(1, few)")), "the reversed loads would, at a factor of about 1.0");
    let slab = r#"elasticity(box([0, 0, 0], [9, 9, 2]), steel).fix(side("zmin")).pressure(side("zmax"), 1)"#;
    is_refused(&given(&format!("{slab}.buckling(1, #{{ cells: 3 }})")), "nor would the reversed loads");
    is_refused(
        &given(r#"strut.force(side("xmax"), [-200, 0, 0]).modes(1, few + #{ prestress: true })"#),
        "the loads buckle the body",
    );
}

#[test]
fn an_accuracy_that_is_not_reached() {
    warns(
        &given("strut.modes(2, #{ accuracy: 1e-6, effort: 0.01 })"),
        "in frequency, where it allows 3.3e-5 %; refinement has reached its limit",
    );
    let shocked = r#"block.temperature(side("xmin"), 1)"#;
    warns(
        &given(&format!("{shocked}.transient(0, [1e-7, 1], #{{ effort: 0.01 }})")),
        "in temperature at the time 1e-7",
    );
    is_quiet(&given(&format!("strut.modes(2); {shocked}.transient(0, [0.1, 1])")));
}

#[test]
fn a_thin_wall_whose_mode_the_cells_may_hide() {
    let with_tab = |thickness: f64, options: &str| {
        given(&format!(
            r#"let body = box([0, 0, 0], [60, 60, 30]) + box([21, 31, 29], [26, 31 + {thickness}, 34]);
               elasticity(body, steel).fix(side("zmin")).modes(1, {options})"#
        ))
    };
    warns(&with_tab(0.3, "#{ cells: 4 }"), "a wall 0.3 thick near");
    warns(&with_tab(0.3, "#{ effort: 0.01 }"), "than its cells can show; raise `effort`");
    is_quiet(&with_tab(1.2, "#{ cells: 4 }"));
}

#[test]
fn a_neck_whose_mode_the_cells_may_hide() {
    let on_block = |rest: &str, mass: &str| {
        given(&format!(
            r#"elasticity(box([0, 0, 0], [60, 60, 30]) + {rest}, steel).fix(side("zmin")){mass}.modes(1, #{{ cells: 4 }})"#
        ))
    };
    let knob =
        |width: f64| format!("box([30, 30, 29], [30 + {width}, 30 + {width}, 32]) + box([28, 28, 31], [34, 34, 37])");
    warns(&on_block(&knob(0.5), ""), "may have a lower mode");
    is_quiet(&on_block(&knob(3.5), ""));
    let pin = "box([31, 28, 29], [31.5, 28.5, 32])";
    warns(&on_block(pin, r#".point_mass(side("zmax"), 2e-7)"#), "may have a lower mode");
    is_quiet(&on_block(pin, ""));

    let pushed = r#"let body = box([0, 0, 0], [20, 20, 300]) + box([9.85, 9.85, 299], [10.15, 10.15, 302]) + box([8, 8, 301], [12, 12, 305]);
        elasticity(body, steel).fix(side("zmin")).force(side("zmax"), [0, 0, -1]).buckling(1, #{ cells: [1, 1, 8] })"#;
    warns(&given(pushed), "may have a lower mode");
}

#[test]
fn a_curved_knife_edge_is_no_neck() {
    // Countersinks from both sides meet in an edge of 33° around the hole.
    is_quiet(&given(
        r#"let body = revolve([[8, 6], [28, 0], [40, 0], [40, 20], [28, 20], [28, 12]]);
           elasticity(body, steel).fix(side("zmax")).modes(4, #{ cells: [5, 5, 2] })"#,
    ));
}

#[test]
fn the_modes_of_a_scrap_but_not_those_of_a_small_tab() {
    let first = |tab: &str, eps: f64| {
        given(&format!(
            r#"let body = (box([0, 0, 0], [60, 60, 30]) + box([21, 31, 29], {tab})).explode();
               let held = elasticity(body.move(everywhere(), #{{ eps: {eps}, seed: 1 }}), steel).fix(side("zmin"));
               let first = held.modes(1, #{{ cells: [6, 6, 13], degree: 2, alpha: 1e-12 }}).frequencies[0];"#
        ))
    };
    warns(&first("[26, 31.05, 39]", 0.02), "nothing moves but a scrap of material");
    // The block has its first mode at 22,700 Hz, and the tab as a cantilever at 5,160. These cells make that too stiff.
    let cube = "let cube = box([0, 0, 0], [1, 1, 1]);";
    let of_tab = format!("{cube} {} assert_near(first, 5160, 0.2);", first("[23, 31.5, 39]", 0.01));
    let run = flawlab(tempfile::tempdir().unwrap().path(), &["eval", &of_tab]);
    assert!(run.status == Some(0) && !run.stderr.contains("a scrap of material"), "{}", run.stderr);
}

#[test]
fn a_load_in_time_that_was_never_seen() {
    let pulsed = |end: f64| {
        given(&format!(
            r#"block.power(side("xmin"), |t| if t > 0.3 && t < {end} {{ 1 }} else {{ 0 }}).transient(0, 1, #{{ cells: 2 }})"#
        ))
    };
    warns(&pulsed(0.3 + 1e-9), "is 0 at all the times and points");
    is_quiet(&pulsed(0.301));
}

#[test]
fn a_history_that_stays_uniform() {
    is_quiet(&given("block.convection(everywhere(), 0.01, 20).transient(20, 5)"));
    is_quiet(&given(r#"heat(box([0, 0, 0], [195, 5, 3]), steel).temperature(side("xmin"), 100).solve()"#));
}

#[test]
fn temperatures_that_are_too_coarse_for_their_stress() {
    let stressed = |options: &str| {
        given(&format!(
            r#"let warm = block.temperature(side("xmin"), 0).source(|p| 100 * exp(3 * p.x)).solve({options});
               elasticity(cube, steel).slide(!side("xmax")).thermal_strain(warm).solve(#{{ cells: 3 }}).peak_stress"#
        ))
    };
    warns(&stressed("#{ cells: 1, degree: 2 }"), "the error of the temperatures could change the peak stress");
    is_quiet(&stressed("#{}"));
    let buckled = |options: &str| {
        given(&format!(
            r#"let fin = heat(rod, steel).temperature(side("xmin"), 1).convection(side("zmax"), 1, 0).solve({options});
               elasticity(rod, steel + #{{ strength: 2000 }}).fix([side("xmin"), side("xmax")]).thermal_strain(fin).buckling(1, few)"#
        ))
    };
    warns(&buckled("#{ cells: 1, degree: 2 }"), "the error of the temperatures could change the result");
    is_quiet(&buckled("#{}"));
}

#[test]
fn radiation_in_other_units() {
    let radiating = |body: &str, options: &str| {
        given(&format!(
            "heat({body}, #{{ conductivity: 1 }}).source(1).radiation(everywhere(), night + {options}).solve(#{{ cells: 2 }})"
        ))
    };
    warns(&radiating("cube", "#{ ambient: 20 }"), "if degrees Celsius are meant");
    warns(&radiating("rod", "#{}"), "with millimetres it is 5.67e-11");
    warns(&radiating("cube.scale(0.1)", "#{ sigma: 5.67e-11 }"), "with metres it is 5.67e-8");
    for (body, options) in [("cube", "#{}"), ("cube", "#{ ambient: 3 }"), ("rod", "#{ sigma: 5.67e-11 }")] {
        is_quiet(&radiating(body, options));
    }
}

#[test]
fn what_is_colder_than_absolute_zero() {
    let radiating = r#"block.radiation(side("xmax"), night)"#;
    for rest in [
        r#"temperature(side("xmin"), -20).solve(#{ cells: 2 })"#,
        r#"convection(side("xmin"), 1, -20).solve(#{ cells: 2 })"#,
        r#"power(side("xmin"), -300).solve(#{ cells: 2 })"#,
        r#"power(side("xmin"), -3000).solve(#{ cells: 2 })"#,
        "transient(-5, 1, #{ cells: 2 })",
        "source(-1000).transient(300, 5, #{ cells: 2 })",
        r#"temperature(side("xmin"), |p, t| 300 - 100 * t).transient(300, 4, #{ cells: 2 })"#,
    ] {
        is_refused(&given(&format!("{radiating}.{rest}")), "below absolute zero");
    }
    is_quiet(&given(&format!(r#"{radiating}.power(side("xmin"), -30).solve(#{{ cells: 2 }})"#)));
}

#[test]
fn an_iteration_that_does_not_converge() {
    let absurd = r#"block.temperature(side("xmin"), 1e30).radiation(side("xmax"), night).solve(#{ cells: 1 })"#;
    is_refused(&given(absurd), "the iteration for radiation did not converge");
    let erratic = |until: f64| {
        let value = format!("|p, t| if t < {until} {{ sin(1e15 * t) }} else {{ 0 }}");
        given(&format!(r#"block.temperature(side("xmin"), {value}).transient(0, 1, #{{ cells: 1, degree: 1 }})"#))
    };
    is_refused(&erratic(0.001), "the steps did not converge");
    is_refused(&erratic(1.0), "a load changes too quickly to follow");
}

#[test]
fn the_files_for_paraview() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        r#"let cube = box([0, 0, 0], [1, 1, 1]); {GIVEN}
           strut.modes(2, few).save("modes.vtu");
           block.source(1).transient(0, [0, 0.5, 2], #{{ cells: 2 }}).save("out/a&'b.pvd");"#
    );
    let run = flawlab(folder.path(), &["eval", &script]);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let modes = read("modes.vtu");
    assert!(
        [r#"Name="mode_0""#, r#"Name="mode_1""#, r#"Name="frequency" NumberOfTuples="2""#]
            .iter()
            .all(|own| modes.contains(own))
    );
    assert!(
        read("out/a&'b.pvd").contains(r#"<DataSet timestep="0.5" part="0" file="a&amp;&apos;b_frames/0001.vtu"/>"#)
    );
    assert!(read("out/a&'b_frames/0002.vtu").contains(r#"Name="temperature""#));
}

/// A handle that cancels the work once a stage of that name begins.
fn cancelling_in(stage: &'static str) -> Progress {
    let own = Arc::new(OnceLock::<Progress>::new());
    let handle = own.clone();
    let progress = Progress::new(move |event| {
        if matches!(event, Event::Begin { name, .. } if name == stage) {
            handle.get().unwrap().cancel();
        }
    });
    own.get_or_init(|| progress).clone()
}

#[test]
fn the_library_runs_them_and_can_stop_them() -> flawlab::Result<()> {
    let rod = Model::cuboid([0.0; 3], [100.0, 2.0, 3.0])?;
    let steel = Material::named("steel", "mm")?;
    let options = SolveOptions::default();
    let quiet = Progress::default();
    let ramp = Field::in_time(|time| Ok(2.0 * time));
    let heated = Problem::heat_of(&rod, steel)?.source(ramp)?;
    let history = heated.transient(20.0, &[3.0], &options, &quiet)?;
    let rise = 9.0 / (7.85e-9 * 5e8);
    assert!((history.at(3.0)?.temperature([5.0, 1.0, 1.0])? - 20.0 - rise).abs() < 1e-6);

    let strut = Problem::elasticity_of(&rod, steel)?
        .fix(&Selector::side("xmin")?, "xyz")?
        .fix(&Selector::side("xmax")?, "x")?;
    let warmed = strut.thermal_strain(history.at(3.0)?.temperatures(&quiet)?, 20.0)?;
    let euler = std::f64::consts::PI.powi(2) * (4.0 / 12.0) / 1e4;
    assert!((warmed.buckling(1, &options, &quiet)?.factors()?[0] * 12e-6 * rise / euler - 1.0).abs() < 0.01);

    let stopped = [
        strut.modes(3, &options, &cancelling_in("finding the modes")).err(),
        heated.transient(20.0, &[3.0], &options, &cancelling_in("stepping through time")).err(),
    ];
    assert!(stopped.iter().all(|error| error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Interrupted)));
    Ok(())
}
