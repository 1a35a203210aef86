//! Each warning and note of a solve: a script that raises it, and a similar one that does not.

use crate::flawlab;

const GIVEN: &str = r#"
    let cube = box([0, 0, 0], [1, 1, 1]);
    let bar = box([0, 0, 0], [4, 1, 1]);
    fn cooled(model) { heat(model, #{ conductivity: 1 }).temperature(side("xmin"), 0) }
    fn heated(model) { cooled(model).flux(side("xmax"), 1) }
    fn held(model) { elasticity(model, #{ young: 1000, poisson: 0.3 }).fix(side("xmin")) }
"#;

/// What a script writes to stderr, on one line, and whether it succeeds.
fn said(script: &str) -> (String, bool) {
    let folder = tempfile::tempdir().unwrap();
    let run = flawlab(folder.path(), &["eval", &format!("{GIVEN}{script}")]);
    let words: Vec<&str> = run.stderr.split_whitespace().filter(|word| *word != "│").collect();
    (words.join(" "), run.status == Some(0))
}

#[track_caller]
pub fn warns(script: &str, message: &str) {
    let (stderr, succeeds) = said(script);
    assert!(succeeds && stderr.contains(message), "{script} does not say `{message}`, but: {stderr}");
}

#[track_caller]
pub fn is_refused(script: &str, message: &str) {
    let (stderr, succeeds) = said(script);
    assert!(!succeeds && stderr.contains(message), "{script} is not refused with `{message}`: {stderr}");
}

#[track_caller]
pub fn is_quiet(script: &str) {
    let (stderr, succeeds) = said(script);
    assert!(succeeds && !stderr.contains("warning") && !stderr.contains("left out"), "{script} says: {stderr}");
}

#[test]
fn an_angle_in_radians() {
    warns("cube.rotate([0, 0, 1], PI() / 2)", "takes degrees, and 1.57 looks like 90° in radians");
    warns("cube.rotate([0, 0, 1], -3.14159)", "takes degrees");
    warns("revolve([[1, 0], [2, 0], [2, 1]], #{ degrees: 2 * PI() })", "looks like 360° in radians");
    is_quiet("for angle in [0, 1, 1.5, 3, 90, 180] { let turned = cube.rotate([0, 0, 1], angle); }");
}

#[test]
fn a_gap_that_the_flaws_close() {
    let slotted = |gap: f64| {
        format!(
            "let slotted = box([0, 0, 0], [2, 4, 1]) - box([1, -1, -1], [1 + {gap}, 3, 2]);
             heated(slotted.subdivide(0.5).explode().move(everywhere(), #{{ eps: 0.005 }})).solve(#{{ cells: 5 }})"
        )
    };
    for gap in [0.002, 0.006, 0.01] {
        warns(&slotted(gap), "are hardly farther apart than the flaws are wide");
    }
    is_quiet(&slotted(0.1));
    // Copies of faces are no gap, nor are the buried faces of bodies that overlap.
    let overlapping = "bar.join(box([1, 0.2, 0.5], [3, 0.8, 2])).subdivide(0.3).corrupt(#{ eps: 0.005 })";
    assert!(!said(&format!("heated({overlapping}).solve(#{{ cells: 5 }})")).0.contains("warning"));
}

#[test]
fn a_wide_hole() {
    let holed = |radius: f64| {
        format!(
            "heated(bar.subdivide(0.05).delete(side(\"xmax\") & in_sphere([4, 0.5, 0.5], {radius}))).solve(#{{ cells: 4 }})"
        )
    };
    warns(&holed(0.3), "the winding number decides where the body ends in it");
    assert!(!said(&holed(0.3)).0.contains("nothing acts on the hole"));
    is_quiet(&holed(0.06));
    // A hole through both sides of a sheet has no film.
    let sheet = "box([0, 0, 0], [4, 4, 0.02]).subdivide(0.2).delete(in_sphere([2, 2, 0], 1))";
    warns(&format!("{sheet}.area_of(side(\"zmax\"))"), "that is too wide to bridge; nothing acts on the hole");
}

#[test]
fn a_chamber_that_may_be_air() {
    let housing = "let half = box([0, 0, 0], [6, 4, 2]) - box([1, 1, -1], [5, 3, 1]); let housing = half.join(half.mirror(\"z\"));";
    warns(
        &format!(
            "{housing} housing.flip(facing([1, 0, 0]) | facing([0, 1, 0]) | side(\"zmax\")).flip(random(0.5)).volume"
        ),
        "is taken for solid, since the faces",
    );
    is_quiet(&format!("{housing} housing.volume"));
}

#[test]
fn flawed_parts_that_touch() {
    let closed = "let cup = box([0, 0, 0], [20, 20, 10]) - box([2, 2, 2], [18, 18, 11]);
                  let closed = cup.join(box([0, 0, 10], [20, 20, 12]));";
    let cracked = format!("{closed} closed.explode().move(everywhere(), #{{ eps: 0.005, seed: 12 }}).volume");
    warns(&cracked, "are taken as one");
    is_quiet(&cracked);
    assert!(!said(&format!("{closed} closed.volume")).0.contains("taken as one"));
    warns(&format!("{closed} closed.corrupt(#{{ eps: 0.02, seed: 22 }}).volume"), "a part or a cavity may be lost");
}

#[test]
fn faces_that_are_left_out_and_could_enclose_something() {
    let torn = "let inner = box([0.2, 0.2, 0.2], [0.8, 0.8, 0.8]);
                let wall = |name, shift| inner.select(side(name)).translate(shift);
                let walls = [wall.call(\"xmin\", [-0.1, 0, 0]), wall.call(\"ymin\", [0, -0.1, 0]), wall.call(\"zmin\", [0, 0, -0.1])];";
    warns(&format!("{torn} cube.join(walls[0]).join(walls[1]).join(walls[2]).volume"), "may bound a part or a cavity");
    assert!(!said(&format!("{torn} cube.join(walls[0]).volume")).0.contains("warning"));
}

#[test]
fn a_film_that_cuts_off_a_corner() {
    warns("cube.delete(side(\"xmax\") | side(\"zmax\")).volume", "several faces may be missing");
    assert!(!said("cube.delete(side(\"zmax\")).volume").0.contains("is bent"));
}

#[test]
fn a_load_on_the_volume_that_changes_too_quickly() {
    let wave =
        |number: u32| format!("cooled(cube).source(|p| 1 + sin({number} * p.x)).solve(#{{ cells: 1, degree: 1 }})");
    warns(&wave(100_000), "changes too quickly");
    is_quiet(&wave(10));
}

#[test]
fn a_source_far_from_the_body() {
    let spot = |x: u32| format!("cooled(cube).source(gaussian([{x}, 0.5, 0.5], 0.1, 1)).solve(#{{ cells: 2 }})");
    warns(&spot(9), "is far from the body and gives it no heat");
    is_quiet(&spot(1));
}

#[test]
fn energy_in_the_fictitious_domain() {
    let with =
        |alpha: f64| format!("heated(bar).solve(#{{ grid: grid([0, 0, 0], [4, 2, 2], [2, 1, 1]), alpha: {alpha:e} }})");
    warns(&with(0.1), "% of the energy is in the fictitious domain");
    is_quiet(&with(1e-4));

    let foil = |alpha: f64| {
        format!(
            "held(box([0, 0, 0], [4, 1, 0.001])).force(side(\"xmax\"), [0, 0, 1e-9])
                .solve(#{{ grid: grid([0, 0, 0], [4, 1, 1], [4, 1, 1]), alpha: {alpha:e} }})"
        )
    };
    is_refused(&foil(1e-6), "held by nothing but the fictitious stiffness");
}

#[test]
fn a_surface_with_no_material_under_it() {
    // The octree's points miss the thin fin.
    let finned = |length: f64, quadrature: &str| {
        format!(
            "cooled(cube + box([0, 0, 0.999], [1 + {length}, 1, 1])).flux(side(\"zmax\"), 1)
                .solve(#{{ grid: grid([0, 0, 0], [4, 1, 1], [8, 2, 2]), depth: 1, quadrature: \"{quadrature}\" }})"
        )
    };
    warns(&finned(0.5, "octree"), "33 % of side(\"zmax\") has no material under it");
    is_refused(&finned(3.0, "octree"), "75 % of side(\"zmax\") has no material under it");
    is_quiet(&finned(3.0, "auto"));
}

#[test]
fn the_papers_quadrature_over_a_gap() {
    let slotted = "let slotted = box([0, 0, 0], [2.1, 4, 1]) - box([1, -1, -1], [1.1, 3, 2]);";
    warns(&format!("{slotted} heated(slotted).solve(#{{ cells: 5, quadrature: \"octree\" }})"), "glues together");
    is_quiet(&format!("{slotted} heated(slotted).solve(#{{ cells: 5 }})"));
    is_quiet("heated(bar).solve(#{ cells: 5, quadrature: \"octree\" })");
}

#[test]
fn crumbs() {
    let beside = |size: f64, load: &str| {
        format!(
            "let crumb = box([2, 1.1, 0], [2 + {size}, 1.1 + {size}, {size}]).named(\"crumb\");
             let result = heated(bar.join(crumb)){load}.solve(#{{ cells: 4 }});"
        )
    };
    warns(&beside(0.02, ""), "left out specks that nothing holds");
    is_refused(&beside(0.5, ""), "is a loose part");
    is_refused(&beside(0.02, ".flux(patch(\"crumb\"), 1)"), "is a loose part");
    is_refused(&(beside(0.02, "") + "result.temperature([2.01, 1.11, 0.01])"), "is outside the body");
    let pin = "bar.join(box([bar.high.x + 0.001, 0.4, 0.4], [bar.high.x + 0.2, 0.6, 0.6]))";
    is_refused(
        &format!(
            "heat({pin}, #{{ conductivity: 1 }}).temperature(side(\"xmin\"), 0).flux(side(\"xmax\"), 1).solve(#{{ cells: 4 }})"
        ),
        "is a loose part",
    );
    let in_its_cell = "let crumb = box([2, 0.5, 1.001], [2.02, 0.52, 1.021]);
        heated(bar.join(crumb)).solve(#{ cells: 4 }).temperature([2.01, 0.51, 1.01])";
    is_refused(in_its_cell, "in material that was left out");
    is_quiet(&beside(0.02, ".temperature(patch(\"crumb\"), 1)"));
}

#[test]
fn much_ambiguous_volume_by_every_way_to_solve() {
    let open = "cube.delete(side(\"zmax\") | side(\"zmin\"))";
    for way in [
        "problem.solve(#{ cells: 2 })",
        "problem.solve(#{ cells: 2, tolerance: 0.2 })",
        "problem.converge(\"degree\", 1..=2, #{ cells: 2, reference: 0.5 })",
        "solve_all([problem, problem.source(1)], #{ cells: 2 })",
    ] {
        warns(&format!("let problem = heated({open}); {way}"), "of the body's is ambiguous");
        is_quiet(&format!("let problem = heated(cube); {way}"));
    }
}

#[test]
fn energies_that_do_not_extrapolate() {
    let study = |cells: &str| format!("held(bar).body_force([0, 0, 1]).converge(\"cells\", {cells}, #{{ degree: 2 }})");
    warns(&study("[8, 4, 12]"), "the last three energies do not extrapolate");
    is_quiet(&study("[4, 8, 16]"));
}

#[test]
fn a_tolerance_that_is_not_reached() {
    // Twenty rounds of splitting do not reach down to this spot.
    let spot = "cooled(cube).source(gaussian([1, 1, 1], 1e-7, 1)).solve(#{ cells: 3, tolerance: 0.001 })";
    warns(spot, "the tolerance of 0.001 was not reached");
    is_quiet("heated(bar).solve(#{ tolerance: 0.001 })");
}

#[test]
fn an_accuracy_that_is_not_reached() {
    let holed = "let holed = box([0, 0, 0], [9, 3, 1]) - cylinder([5, 1.5, -1], [5, 1.5, 2], 0.1, #{ segments: 96 });
        let problem = held(holed).pressure(side(\"xmax\"), -1);";
    let limited =
        "let result = problem.solve(#{ effort: 0.01 }); assert(result.warnings[0].contains(\"not reached\"));";
    warns(&format!("{holed}{limited}"), "refinement has reached its limit of work or memory");
    is_quiet(&format!("{holed} problem.solve()"));
    let papers = "problem.solve(#{ cells: 3, depth: 1, quadrature: \"octree\", accuracy: 0.01 })";
    warns(&format!("{holed}{papers}"), "the paper's quadrature keeps one grid");
}

#[test]
fn facets_that_change_the_stress() {
    let pipe = |segments: u32| {
        format!(
            "let pipe = revolve([[20, 0], [20.4, 0], [20.4, 2], [20, 2]], #{{ degrees: 90, segments: {segments} }});
             elasticity(pipe, #{{ young: 1000, poisson: 0.3 }}).fix(patch(\"start\"), \"y\").fix(patch(\"end\"), \"x\")
                 .fix(side(\"zmin\"), \"z\").pressure(surface_at([14.1, 14.1, 1]), 0.1).solve()"
        )
    };
    warns(&pipe(32), "meet at 11°, which changes the stress there");
    is_quiet(&pipe(512));
}

#[test]
fn a_poissons_ratio_that_spoils_the_pressure() {
    let pipe = |poisson: f64| {
        format!(
            "let pipe = revolve([[5, 0], [10, 0], [10, 2], [5, 2]], #{{ degrees: 90, segments: 256 }});
             elasticity(pipe, #{{ young: 1000, poisson: {poisson} }}).fix(patch(\"start\"), \"y\").fix(patch(\"end\"), \"x\")
                 .fix(side(\"zmin\") | side(\"zmax\"), \"z\").pressure(surface_at([3.54, 3.54, 1]), 1).solve(#{{ cells: 10 }})"
        )
    };
    warns(&pipe(0.49999), "is so near 0.5 that the pressure");
    is_quiet(&pipe(0.45));
}

#[test]
fn an_answer_that_is_zero() {
    let is_zero = "assert(result.warnings.len == 1 && result.peak_stress == 0 && !`${result}`.contains(\"refined\"));";
    warns(&format!("let result = held(bar).solve(); {is_zero}"), "nothing loads the body, so the answer is zero");
    let on_support = "held(bar).force(side(\"xmin\"), [0, 0, 1]).solve()";
    warns(&format!("let result = {on_support}; {is_zero}"), "every load lies on what is held");
    warns("cooled(bar).solve()", "the answer is zero");
    is_quiet("held(bar).fix(side(\"xmax\"), \"z\").force(side(\"xmax\"), [1, 0, 1]).solve()");
}

#[test]
fn convection_that_vanishes_on_a_part() {
    let pair = |limit: u32| {
        format!(
            "heat(cube.join(cube.translate([2, 0, 0])), #{{ conductivity: 1 }}).source(1)
                .convection(side(\"zmin\"), |p| if p.x < {limit} {{ 1 }} else {{ 0 }}, 0).solve(#{{ cells: 3 }})"
        )
    };
    is_refused(&pair(2), "is a loose part with nothing to fix its temperature");
    is_quiet(&pair(4));
}

#[test]
fn loads_that_are_lost_in_round_off() {
    let warmed = |power: f64| {
        format!("heat(cube, #{{ conductivity: 1 }}).temperature(side(\"xmin\"), 300).source({power:e}).solve()")
    };
    warns(&warmed(1e-9), "lost in the round-off of the prescribed values");
    is_quiet(&warmed(1.0));
}

#[test]
fn cells_that_supports_hem_in() {
    let cooled = r#"heat(bar, #{ conductivity: 1 }).temperature(!(side("xmin") | side("xmax")), 0)"#;
    warns(&format!("{cooled}.source(1).solve(#{{ cells: [4, 1, 1] }})"), "too few cells lie between");
    warns(&format!("{cooled}.source(1).solve(#{{ cells: [4, 1, 2] }})"), "too few cells lie between");
    warns(&format!("{cooled}.source(1).solve(#{{ cells: [4, 2, 2] }})"), "too few cells lie between");
    is_quiet(&format!("{cooled}.source(1).solve(#{{ cells: [4, 2, 2], degree: 4 }})"));
    is_quiet(&format!("{cooled}.source(1).solve(#{{ cells: [4, 3, 3] }})"));
    is_quiet(&format!("{cooled}.source(1).solve()"));
    let potted = "elasticity(cube, #{ young: 1, poisson: 0.3, density: 1 }).fix(everywhere())";
    warns(&format!("{potted}.modes(1, #{{ cells: 1 }})"), "too few cells lie between");
    warns(&format!("{potted}.gravity([0, 0, -0.01]).solve(#{{ cells: 2 }})"), "too few cells lie between");
    let stub = r#"held(bar).fix(in_box([-1, -1, -1], [1, 2, 2])).force(side("xmax"), [0, 0, 0.1])"#;
    is_quiet(&format!("{stub}.solve(#{{ cells: [4, 1, 1] }})"));
    // One wall is one side, though it runs aslant through the cells.
    let pipe = r#"(cylinder([0, 0, 0], [0, 0, 20], 50) - cylinder([0, 0, -1], [0, 0, 21], 49).named("bore"))"#;
    let lined = format!(r#"heat({pipe}, #{{ conductivity: 1 }}).temperature(patch("bore"), 0).source(1)"#);
    is_quiet(&format!("{lined}.solve(#{{ cells: [12, 12, 1] }})"));
}

#[test]
fn too_much_for_linear_theory() {
    let rod = |load: &str| format!("held(box([0, 0, 0], [40, 1, 1])).force(side(\"xmax\"), {load}).solve()");
    warns(&rod("[0, 0, 0.05]"), "the body turns by");
    warns(&rod("[0, 0, 5]"), "times its own size");
    warns(&rod("[100, 0, 0]"), "the strain is");
    is_quiet(&rod("[10, 0, 0.005]"));
    // A prescribed shift strains nothing, however far it goes.
    is_quiet(r#"held(bar).displace(side("xmin"), [50, 0, 0]).force(side("xmax"), [1, 0, 0]).solve()"#);
}

#[test]
fn one_of_several_loads_on_what_is_held() {
    let pulled = r#"held(bar).force(side("xmax"), [1, 0, 0])"#;
    warns(&format!(r#"{pulled}.force(side("xmin"), [0, 1, 0]).solve()"#), "goes straight into the support");
    warns(
        &format!(r#"{pulled}.slide(side("zmin")).pressure(side("zmin"), 1).solve()"#),
        "goes straight into the support",
    );
    is_quiet(&format!(r#"{pulled}.slide(side("zmin")).force(side("zmin"), [1, 0, 0]).solve()"#));
    is_quiet("held(bar).pressure(everywhere(), 1).solve(#{ cells: 4 })");
}

#[test]
fn an_area_far_too_small() {
    let pad = |radius: f64| format!("held(bar).pressure(in_sphere([2, 0.5, 1], {radius}), 1).solve(#{{ cells: 4 }})");
    warns(&pad(0.01), "that of a pinprick");
    is_quiet(&pad(0.1));
    is_quiet("held(box([0, 0, 0], [300, 300, 1])).pressure(in_sphere([9, 9, 1], 0.9), 1).solve(#{ cells: 4 })");
}

#[test]
fn a_picking_point_far_from_the_model() {
    for selector in ["face_at", "surface_at", "near"] {
        warns(&format!("bar.area_of({selector}([40, 5, 5]))"), "from the surface, so it picks");
        is_quiet(&format!("bar.area_of({selector}([4.01, 0.5, 0.5]))"));
    }
}

#[test]
fn a_surface_at_that_runs_around_the_part() {
    let rounded = "let outline = [];
        for corner in [[9, 4, 0], [-9, 4, 90], [-9, -4, 180], [9, -4, 270]] {
            for k in 0..=6 { let a = to_radians(corner[2] + 15 * k); outline.push([corner[0] + cos(a), corner[1] + sin(a)]); }
        }";
    warns(&format!("{rounded} extrude(outline, 50).area_of(surface_at([0, 5, 9]))"), "`face_at` takes one face");
    is_quiet(&format!("{rounded} extrude(outline, 50).area_of(face_at([0, 5, 9]))"));
    is_quiet("sphere([0, 0, 0], 1).area_of(surface_at([0, 0, 1]))");
}

#[test]
fn a_material_of_two_systems() {
    let made_of = |material: &str| {
        format!(
            r#"elasticity(bar, {material}).fix(side("xmin")).force(side("xmax"), [1, 0, 0]).solve(#{{ cells: 4 }})"#
        )
    };
    warns(&made_of("#{ young: 210e3, poisson: 0.3, density: 7850 }"), "belong to no one system");
    warns(&made_of("#{ young: 210e3, poisson: 0.3, density: 7.85e-6 }"), "belong to no one system");
    warns(&made_of("#{ young: 210e9, poisson: 0.3, strength: 235 }"), "cannot be in one unit");
    is_quiet(&made_of("#{ young: 30e6, poisson: 0.3, density: 7.3e-4, strength: 36e3 }"));
    is_quiet(&made_of(r#"material("pla", "m")"#));
}

#[test]
fn named_faces_that_stick_out_of_their_region() {
    let chip = r#".named(side("zmin") & in_box([1, 0.2, -1], [3, 0.8, 0.1]), "chip")"#;
    warns(&format!("bar{chip}"), "`named` takes whole faces");
    is_quiet(&format!("bar.subdivide(0.1){chip}"));
}

#[test]
fn a_free_body_that_just_falls() {
    let free = r#"elasticity(bar, material("steel")).inertia_relief().gravity([0, 0, -9810])"#;
    warns(&format!("{free}.solve()"), "falls freely");
    is_quiet(&format!(r#"{free}.force(side("xmax"), [1, 0, 0]).solve()"#));
}

#[test]
fn a_bearing_load_on_half_a_bore() {
    let ring = |degrees: u32| {
        format!(
            "let ring = revolve([[1, 0], [2, 0], [2, 1], [1, 1]], #{{ degrees: {degrees} }});
             elasticity(ring, material(\"steel\")).fix(side(\"zmin\")).bearing(bores(), [1, 0, 0])"
        )
    };
    warns(&format!("{}.solve(#{{ cells: 4 }})", ring(180)), "sideways resultant");
    is_quiet(&format!("{}.slide(side(\"ymin\")).solve(#{{ cells: 4 }})", ring(180)));
    is_quiet(&format!("{}.solve(#{{ cells: 4 }})", ring(360)));
}

#[test]
fn supports_that_slide_leave_motions_free() {
    let ring =
        "elasticity(revolve([[1, 0], [2, 0], [2, 1], [1, 1]], #{ segments: 12 }), material(\"steel\")).slide(bores())";
    is_refused(&format!("{ring}.solve()"), "free to move along z and to turn about z");
    is_refused(&format!("{ring}.fix(bores(), \"xz\").solve()"), "hold the same surface");
}

/// Two cubes with that gap between them.
fn pair(gap: f64) -> String {
    format!("assembly(#{{ left: cube, right: cube.translate([1 + {gap}, 0, 0]) }})")
}

#[test]
fn joints_that_are_made_and_parts_that_are_left_apart() {
    let solve = |gap: f64| format!("cooled({}).temperature(side(\"xmax\"), 1).solve(#{{ cells: 4 }})", pair(gap));
    warns(&solve(0.0), "made 1 joint between 2 parts: 1 bonded");
    warns(&solve(0.005), "left apart: `left` and `right` (0.005 apart)");
    for gap in [0.0, 0.5] {
        assert!(!said(&solve(gap)).0.contains("left apart"));
    }
    assert!(!said("heated(bar).solve(#{ cells: 2 })").0.contains("joint"));
}

#[test]
fn a_part_within_others() {
    let solve = |parts: &str| format!("heated(assembly(#{{ {parts} }})).solve(#{{ cells: 4 }})");
    warns(&solve("a: bar, b: bar"), "the part `b` lies wholly within others");
    is_quiet(&solve("a: bar, b: cube"));
}

#[test]
fn a_wide_gap_aslant_in_the_grid() {
    let solve = |gap: f64| {
        format!(
            "heat({}.rotate(\"z\", 30), #{{ conductivity: 1 }}).bond(#{{ gap: 0.3 }})
             .temperature(face_at([-0.25, 0.433, 0.5]), 0).source(1).solve(#{{ cells: 6 }})",
            pair(gap)
        )
    };
    warns(&solve(0.25), "the joint of `left` and `right` bridges a gap that is wide beside the cells");
    is_quiet(&solve(0.02));
}

#[test]
fn a_joint_on_material_that_was_not_integrated() {
    // A foil of 1e-10 of a cell is taken for round-off. In such cells, higher degrees are definite only by chance.
    let solve = |cells: usize| {
        format!(
            "let foil = box([0, 0, 1], [1, 1, 1.00002]) + box([0, 0, 1], [0.1, 1, 2]);
             heated(assembly(#{{ base: cube, foil: foil }})).solve(#{{ degree: 1, grid: grid([0, 0, 0], [1, 1, 1e5], [2, 1, {cells}]) }})"
        )
    };
    warns(&solve(1), "has no material behind it");
    is_quiet(&solve(1).replace("1e5", "2"));
}

#[test]
fn a_graded_material_that_jumps() {
    let solve = |closure: &str| {
        format!("heated(bar).material(everywhere(), #{{ conductivity: {closure} }}).solve(#{{ cells: 4 }})")
    };
    warns(&solve("|p| if p.x < 1.37 { 1 } else { 10 }"), "the material jumps or changes too quickly near");
    is_quiet(&solve("|p| exp(p.x)"));
}

#[test]
fn materials_in_two_units() {
    let solve = |other: &str| {
        format!(
            "held({}).material(in_part(\"right\"), {other}).force(side(\"xmax\"), [1e-5, 0, 0]).solve(#{{ cells: 2 }})",
            pair(0.0)
        )
    };
    warns(&solve("#{ young: 2e9, poisson: 0.3 }"), "are both in one unit?");
    is_quiet(&solve("#{ young: 2e5, poisson: 0.3 }"));
    is_quiet(&solve("#{ young: 0.002, poisson: 0.45 }"));
}

#[test]
fn a_part_that_is_left_out_of_an_assembly() {
    let solve = |body: &str| format!("assert_near(heated({body}).solve(#{{ cells: 4 }}).max_temperature, 4, 1e-6)");
    let labelled = "assembly(#{ bar: bar, label: cube.translate([1, 0, 1]).select(side(\"zmax\")) })";
    warns(&solve(labelled), "part `label` encloses nothing, and is left out");
    is_quiet(&solve("pmc(assembly(#{ bar: bar, loose: cube.translate([1, 0, 2]) }), #{ outside: [[1.5, 0.5, 2.5]] })"));
}
