//! Faces on spheres and tori, against the volumes of the bodies that they bound.

use super::writer::{Point, Step};
use super::{is_quiet, volume};
use std::f64::consts::PI;

const X: Point = [1.0, 0.0, 0.0];
const Y: Point = [0.0, 1.0, 0.0];
const Z: Point = [0.0, 0.0, 1.0];
const O: Point = [0.0; 3];

fn sphere(step: &mut Step, radius: f64, z: Point) -> String {
    let axes = step.axes(O, Some(z), None);
    step.add(format!("SPHERICAL_SURFACE('',{axes},{radius:?})"))
}

fn torus(step: &mut Step, x: Point) -> String {
    let axes = step.axes(O, Some(Z), Some(x));
    step.add(format!("TOROIDAL_SURFACE('',{axes},20.,5.)"))
}

#[track_caller]
fn has_volume(mut step: Step, faces: &[String], expected: f64) {
    let solid = step.solid(faces);
    let found = volume(&is_quiet(&step.part(&[&solid])));
    assert!((found / expected - 1.0).abs() < 0.004, "{found}, not {expected}");
}

fn ball_with_a_vertex(step: &mut Step, radius: f64) -> String {
    let surface = sphere(step, radius, Z);
    let pole = step.vertex([0.0, 0.0, -radius]);
    let ring = step.add(format!("VERTEX_LOOP('',{pole})"));
    let bound = step.add(format!("FACE_BOUND('',{ring},.T.)"));
    step.add(format!("ADVANCED_FACE('',({bound}),{surface},.T.)"))
}

#[test]
fn a_face_with_no_edges_is_its_whole_surface() {
    let mut step = Step::default();
    let face = ball_with_a_vertex(&mut step, 10.0);
    has_volume(step, &[face], 4000.0 / 3.0 * PI);

    let mut step = Step::default();
    let surface = torus(&mut step, X);
    let face = step.face(&surface, true, &[]);
    has_volume(step, &[face], 1000.0 * PI * PI);
}

#[test]
fn a_round_void_is_a_cavity_whatever_its_flag() {
    for flag in [".T.", ".F."] {
        let mut step = Step::default();
        let faces = step.box_faces([-9.0; 3], [9.0; 3]);
        let outer = step.shell(&faces);
        let ball = ball_with_a_vertex(&mut step, 5.0);
        let inner = step.shell(&[ball]);
        let void = step.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},{flag})"));
        let solid = step.add(format!("BREP_WITH_VOIDS('',{outer},({void}))"));
        assert!((volume(&is_quiet(&step.part(&[&solid]))) - 5308.4).abs() < 1.0);
    }
}

#[test]
fn a_ball_with_a_flat_is_the_side_that_its_edge_says() {
    for axis in [X, Y, Z, [0.3, -0.5, 0.8]] {
        for is_large in [false, true] {
            let mut step = Step::default();
            let edge = step.circle([0.0, 6.0, 0.0], [Y, Z], 8.0);
            let [ball, plane] = [sphere(&mut step, 10.0, axis), step.plane([0.0, 6.0, 0.0], Y)];
            let faces = [
                step.face(&ball, true, &[&[(&edge, !is_large)]]),
                step.face(&plane, is_large, &[&[(&edge, is_large)]]),
            ];
            let height: f64 = if is_large { 16.0 } else { 4.0 };
            has_volume(step, &faces, PI * height * height * (10.0 - height / 3.0));
        }
    }
}

#[test]
fn a_band_of_a_torus_is_the_side_that_its_edges_say() {
    for is_outer in [false, true] {
        let mut step = Step::default();
        let [low, high] = [-5.0, 5.0].map(|z| step.circle([0.0, 0.0, z], [Z, X], 20.0));
        let ring = torus(&mut step, X);
        let axes = step.origin();
        let cylinder = step.add(format!("CYLINDRICAL_SURFACE('',{axes},20.)"));
        let faces = [
            step.face(&ring, true, &[&[(&low, is_outer)], &[(&high, !is_outer)]]),
            step.face(&cylinder, !is_outer, &[&[(&low, !is_outer)], &[(&high, is_outer)]]),
        ];
        let centroid = 20.0 + if is_outer { 1.0 } else { -1.0 } * 20.0 / (3.0 * PI);
        has_volume(step, &faces, 25.0 * PI * PI * centroid);
    }
}

#[test]
fn an_elbow_is_the_way_round_that_its_edges_say() {
    for (is_short, seam) in [(true, X), (false, X), (true, [1.0, 1.0, 0.0]), (false, [-1.0, -1.0, 0.0])] {
        let mut step = Step::default();
        let start = step.circle([20.0, 0.0, 0.0], [Y, X], 5.0);
        let end = step.circle([0.0, 20.0, 0.0], [X, Y], 5.0);
        let [ring, first, last] = [torus(&mut step, seam), step.plane(O, Y), step.plane(O, X)];
        let faces = [
            step.face(&ring, true, &[&[(&start, is_short)], &[(&end, is_short)]]),
            step.face(&first, !is_short, &[&[(&start, !is_short)]]),
            step.face(&last, !is_short, &[&[(&end, !is_short)]]),
        ];
        has_volume(step, &faces, if is_short { 250.0 } else { 750.0 } * PI * PI);
    }
}

#[test]
fn a_wedge_of_a_ball_is_the_side_that_its_edges_say() {
    for axis in [X, Y, Z] {
        for is_quarter in [false, true] {
            let mut step = Step::default();
            let [south, north] = [-10.0, 10.0].map(|z| step.vertex([0.0, 0.0, z]));
            let through_x = step.arc(O, [Y, Z], 10.0, [&north, &south]);
            let through_y = step.arc(O, [X, Y], 10.0, [&south, &north]);
            let start = step.point([0.0, 0.0, -10.0]);
            let up = step.direction(Z);
            let vector = step.add(format!("VECTOR('',{up},1.)"));
            let line = step.add(format!("LINE('',{start},{vector})"));
            let spine = step.add(format!("EDGE_CURVE('',{south},{north},{line},.T.)"));
            let [ball, first, last] = [sphere(&mut step, 10.0, axis), step.plane(O, Y), step.plane(O, X)];
            let way = is_quarter;
            let faces = [
                step.face(&ball, true, &[&[(&through_x, way), (&through_y, way)]]),
                step.face(&first, !way, &[&[(&through_x, !way), (&spine, !way)]]),
                step.face(&last, !way, &[&[(&through_y, !way), (&spine, way)]]),
            ];
            has_volume(step, &faces, if is_quarter { 1000.0 / 3.0 } else { 1000.0 } * PI);
        }
    }
}

#[test]
fn a_cone_with_no_seam_keeps_its_tip() {
    let mut step = Step::default();
    let [east, west] = [10.0, -10.0].map(|x| step.vertex([x, 0.0, 0.0]));
    let arcs = [step.arc(O, [Z, X], 10.0, [&east, &west]), step.arc(O, [Z, X], 10.0, [&west, &east])];
    let axes = step.axes(O, Some([0.0, 0.0, -1.0]), Some(Y));
    let cone = step.add(format!("CONICAL_SURFACE('',{axes},10.,{:?})", 0.5f64.atan()));
    let plane = step.plane(O, Z);
    let faces = [
        step.face(&cone, true, &[&[(&arcs[0], true), (&arcs[1], true)]]),
        step.face(&plane, false, &[&[(&arcs[1], false), (&arcs[0], false)]]),
    ];
    has_volume(step, &faces, 2000.0 / 3.0 * PI);
}

#[test]
fn a_shallow_cap_is_meshed_finely_enough_for_its_volume() {
    let mut step = Step::default();
    let edge = step.circle([0.0, 999.5, 0.0], [Y, Z], 999.75f64.sqrt());
    let [ball, plane] = [sphere(&mut step, 1000.0, Z), step.plane([0.0, 999.5, 0.0], Y)];
    let faces = [step.face(&ball, true, &[&[(&edge, true)]]), step.face(&plane, false, &[&[(&edge, false)]])];
    has_volume(step, &faces, PI * 0.25 * (1000.0 - 0.5 / 3.0));
}

#[test]
fn a_loop_that_is_written_backwards_makes_no_complement() {
    for is_plane_wrong in [false, true] {
        let mut step = Step::default();
        let edge = step.circle([0.0, 6.0, 0.0], [Y, Z], 8.0);
        let [ball, plane] = [sphere(&mut step, 10.0, Z), step.plane([0.0, 6.0, 0.0], Y)];
        let faces = [
            step.face(&ball, true, &[&[(&edge, !is_plane_wrong)]]),
            step.face(&plane, true, &[&[(&edge, !is_plane_wrong)]]),
        ];
        has_volume(step, &faces, PI * 256.0 * (10.0 - 16.0 / 3.0));
    }
}
