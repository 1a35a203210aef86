//! Making, selecting, breaking and checking models.

use super::{assert_at, assert_near, cube, side, volume};
use flawlab::{Extrusion, Flaw, Model, Progress, Report, Result, Revolution, Selector, Shift, Table, Value, Vec3};
use std::f64::consts::PI;

#[test]
fn a_box_knows_its_counts_and_sizes() -> Result<()> {
    let model: Model = Model::cuboid([0.0, 0.0, 0.0], Vec3::new(1.0, 2.0, 3.0))?;
    let counts: [usize; 3] = [model.faces(), model.edges(), model.vertices()];
    assert_eq!(counts, [12, 18, 8]);
    assert_at(model.low(), [0.0, 0.0, 0.0], 0.0);
    assert_at(model.high(), [1.0, 2.0, 3.0], 0.0);
    assert_near(model.area(), 22.0, 1e-12);
    let patches: &[String] = model.patches();
    assert_eq!(patches, ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]);
    assert_eq!(model.named("all").patches(), ["all"]);
    assert!(!model.to_string().is_empty() && !format!("{model:?}").is_empty());

    // The signed volume is positive only if the faces look outwards.
    let mut signed: f64 = 0.0;
    for [a, b, c] in model.triangles() {
        signed += a.dot(&b.cross(&c)) / 6.0;
    }
    assert_near(signed, 6.0, 1e-12);
    assert_eq!(model.triangles().len(), 12);
    Ok(())
}

#[test]
fn the_shapes_have_their_volumes() -> Result<()> {
    let origin = [0.0, 0.0, 0.0];
    let top = [0.0, 0.0, 3.0];
    // A square in the unit circle has area 2.
    assert_near(volume(&Model::cylinder(origin, top, 1.0, 4)?), 6.0, 1e-9);
    assert_near(volume(&Model::cone(origin, top, [1.0, 0.0], 4)?), 2.0, 1e-9);
    assert_near(volume(&Model::sphere(origin, 1.0, 64)?), 4.0 * PI / 3.0, 0.01);
    assert_near(volume(&Model::torus(origin, 2.0, 0.5, 64)?), PI * PI, 0.02);

    let corners = [origin, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], top];
    let tetrahedron: Model = Model::from_triangles(&corners, &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])?;
    assert_near(volume(&tetrahedron), 0.5, 1e-9);

    let outline: [[f64; 2]; 4] = [[1.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0]];
    let mut extrusion = Extrusion::default();
    assert_near(volume(&Model::extrude(&outline, 3.0, extrusion)?), 3.0, 1e-9);
    extrusion.twist = 90.0;
    extrusion.slices = Some(90);
    let twisted: Model = Model::extrude(&outline, 3.0, extrusion)?;
    assert_near(volume(&twisted), 3.0, 0.02);
    assert_near(twisted.low().x, -1.0, 1e-9);

    let mut revolution = Revolution::default();
    revolution.degrees = 90.0;
    revolution.segments = 128;
    assert_near(volume(&Model::revolve(&outline, revolution)?), 3.0 * PI / 4.0, 1e-3);
    Ok(())
}

#[test]
fn transforms_and_booleans() -> Result<()> {
    let progress = Progress::default();
    let cube = cube();
    let shifted: Model = cube.translate([0.25, 0.0, 0.0])?;
    assert_at(shifted.low(), [0.25, 0.0, 0.0], 1e-12);
    assert_at(cube.rotate([0.0, 0.0, 1.0], 90.0)?.low(), [-1.0, 0.0, 0.0], 1e-12);
    assert_at(cube.scale([2.0, 3.0, 4.0])?.high(), [2.0, 3.0, 4.0], 1e-12);
    assert_at(cube.mirror([0.0, 1.0, 0.0])?.low(), [0.0, -1.0, 0.0], 1e-12);
    assert_near(volume(&cube.union(&shifted, &progress)?), 1.25, 1e-9);
    assert_near(volume(&cube.difference(&shifted, &progress)?), 0.25, 1e-9);
    assert_near(volume(&cube.intersection(&shifted, &progress)?), 0.75, 1e-9);

    let fine: Model = cube.subdivide(0.3, &progress)?;
    assert_near(fine.area(), 6.0, 1e-12);
    for [a, b, c] in fine.triangles() {
        assert!((a - b).norm().max((b - c).norm()).max((c - a).norm()) <= 0.3);
    }
    Ok(())
}

#[test]
fn selectors_pick_their_faces() -> Result<()> {
    let progress = Progress::default();
    let cube = cube();
    let up = [0.0, 0.0, 1.0];
    let lid: Model = cube.select(&side("zmax"), &progress)?;
    let cases: [(Selector, usize); 17] = [
        (Selector::everywhere(), 12),
        (Selector::patch("xmin"), 2),
        (Selector::ids([0, 5, 7]), 3),
        (Selector::side("zmin")?, 2),
        (Selector::on_plane(up, up, None)?, 2),
        (Selector::on_plane([0.0, 0.0, 1.01], up, Some(0.02))?, 2),
        (Selector::in_box([0.0, 0.0, 0.9], [1.0, 1.0, 1.1])?, 2),
        (Selector::in_sphere([0.5, 0.5, 1.0], 0.3)?, 2),
        (Selector::matching(|point: Vec3| Ok(point.z > 0.9)), 2),
        (Selector::near([0.7, 0.2, 1.0])?, 1),
        (Selector::surface_at([0.5, 0.5, 1.0], 30.0)?, 2),
        (Selector::facing(up, 10.0)?, 2),
        (Selector::random(0.25, 7)?, 3),
        (Selector::from(&lid), 2),
        (side("xmin") | side("xmax"), 4),
        (side("xmin") & side("xmax"), 0),
        (!side("xmin"), 10),
    ];
    for (selector, expected) in cases {
        assert_eq!(cube.count(&selector, &progress)?, expected, "{selector}");
    }
    let rod: Model = Model::cylinder([0.0; 3], up, 1.0, 16)?;
    assert_eq!(rod.count(&Selector::on_cylinder([0.0; 3], up, 1.0, None)?, &progress)?, 32);
    let named: Model = cube.name_faces(&side("zmax"), "lid", &progress)?;
    assert_eq!(named.count(&Selector::patch("lid"), &progress)?, 2);
    Ok(())
}

#[test]
fn each_flaw_can_be_made_and_is_found() -> Result<()> {
    let progress = Progress::default();
    let cube = cube();
    let one = Selector::ids([0]);
    let face: Model = cube.select(&one, &progress)?;
    let line = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]];
    let plate: Model = cube.scale([1.0, 1.0, 0.05])?;
    let random = Shift::Random { eps: 0.1_f64, seed: 0_u64 };
    // The model, its flaw, a condition that this violates, and the count where that does not depend on chance.
    let cases: [(Model, Flaw, u8, Option<usize>); 12] = [
        (cube.delete(&one, None, &progress)?, Flaw::FreeEdge, 2, Some(3)),
        (cube.detach(&one, random, &progress)?, Flaw::DetachedEdge, 6, None),
        (cube.join(&face.shallow_copy()?)?, Flaw::NonManifoldEdge, 2, Some(3)),
        (cube.flip(&one, &progress)?, Flaw::MisorientedEdge, 4, Some(3)),
        (cube.join(&cube.select_edges(&one, &progress)?)?, Flaw::LooseEdge, 2, Some(1)),
        (cube.join(&face.deep_copy()?)?, Flaw::DuplicateVertex, 1, Some(3)),
        (cube.join(&cube.translate([1.0; 3])?)?.weld(0.0)?, Flaw::NonManifoldVertex, 3, Some(1)),
        (cube.select_vertices(&one, &progress)?, Flaw::LooseVertex, 3, Some(1)),
        (cube.duplicate(&one, &progress)?, Flaw::DuplicateFace, 8, Some(1)),
        (Model::from_triangles(&line, &[[0, 1, 2]])?, Flaw::DegenerateFace, 5, Some(1)),
        (cube.self_intersect(&side("zmax"), 0.1, 0, &progress)?, Flaw::SelfIntersection, 7, None),
        (plate.intersect(&Selector::near([0.7, 0.2, 0.05])?, 0.1, 0, &progress)?, Flaw::Intersection, 8, None),
    ];
    assert!(cases.is_sorted_by_key(|case| case.1));
    for (model, flaw, condition, expected) in cases {
        let report: Report = model.check(&progress)?;
        let count: usize = report.count(flaw);
        assert!(count > 0 && expected.is_none_or(|expected| count == expected), "{flaw:?}: {report}");
        let conditions: &'static [u8] = flaw.conditions();
        let violated: Vec<u8> = report.violated();
        assert!(!report.is_valid() && conditions.contains(&condition) && violated.contains(&condition), "{flaw:?}");
        let places: Table = report.places(1);
        assert!(places.column("flaw")?.contains(&Value::from(flaw.name())));
        for column in ["size", "x", "y", "z", "face", "patch"] {
            places.column(column)?;
        }
    }
    Ok(())
}

#[test]
fn openings_and_moves_are_measured() -> Result<()> {
    let progress = Progress::default();
    let cube = cube();
    let exploded: Model = cube.explode(&Selector::everywhere(), &progress)?;
    let report: Report = exploded.check(&progress)?;
    assert_eq!([report.shells(), report.hairline_edges()], [12_usize, 36]);
    assert!(exploded.weld(1e-9)?.check(&progress)?.is_valid());

    // The circle within half a unit square has this diameter.
    let diameter = 2.0 - 2_f64.sqrt();
    let open: Model = cube.delete(&Selector::ids([0]), Some(0.6), &progress)?;
    assert_near(open.check(&progress)?.largest_gap(), diameter, 0.02);
    assert_near(open.epsilon(&progress)?, diameter, 0.02);
    assert!(cube.delete(&Selector::ids([0]), Some(0.5), &progress).is_err());

    let lift = Shift::By(Vec3::new(0.0, 0.0, 0.25));
    let taller: Model = cube.move_vertices(&side("zmax"), lift, &progress)?;
    assert_near(volume(&taller), 1.25, 1e-9);
    assert_near(taller.epsilon(&progress)?, 0.25, 1e-9);
    let roofed: Model = cube.offset(&side("zmax"), lift, &progress)?;
    assert_near(roofed.area(), 7.0, 1e-12);
    assert_near(roofed.high().z, 1.25, 1e-12);

    let history: Table = roofed.history();
    assert_eq!(history.column("operator")?, [Value::from("offset")]);
    for column in ["step", "count", "eps", "seed", "note"] {
        history.column(column)?;
    }
    Ok(())
}

#[test]
fn corruption_is_bounded_and_follows_its_seed() -> Result<()> {
    let progress = Progress::default();
    let fine: Model = cube().subdivide(0.3, &progress)?;
    let dirty: Model = fine.corrupt(0.01, 7, &progress)?;
    assert!(!dirty.check(&progress)?.is_valid() && dirty.epsilon(&progress)? <= 0.01);
    assert_near(volume(&dirty), 1.0, 0.06);
    assert!(dirty.triangles().eq(fine.corrupt(0.01, 7, &progress)?.triangles()));
    assert!(!dirty.triangles().eq(fine.corrupt(0.01, 8, &progress)?.triangles()));
    Ok(())
}
