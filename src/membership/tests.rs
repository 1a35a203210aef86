//! Each stage of the making of a skin, by itself.

use super::layers::{self, Layers};
use super::level::Level;
use super::nesting::{Kind, Nesting};
use super::sheet::Shell;
use super::solid_angles::solid_angle;
use super::winding::Winding;
use super::{Pmc, beliefs, extent, hairlines, shells, stitching};
use crate::geometry::{Aabb, Bvh, Random, Vec3, polygon, triangle};
use crate::model::{Mesh, Model, Openings};
use crate::{Progress, Result, Selector, Shift};

fn cube(low: f64, high: f64) -> Result<Model> {
    Model::cuboid([low; 3], [high; 3])
}

fn cracked(model: &Model, eps: f64) -> Result<Model> {
    let progress = Progress::default();
    let all = Selector::everywhere();
    model.explode(&all, &progress)?.move_vertices(&all, Shift::Random { eps, seed: 1 }, &progress)
}

fn shells_of(mesh: &Mesh, hears_model: bool) -> Vec<Shell> {
    shells::find(mesh, mesh.sheets(), |_| 0.0, hears_model).0
}

#[test]
fn levels_are_clear_only_where_they_are_not_ambiguous() {
    for level in (-10..=30).map(|k| Level(f64::from(k) / 19.0)) {
        assert!(!(level.is_ambiguous() && (level.is_clearly_inside() || level.is_clearly_outside())));
        let vote = Level::standing_for(level.is_inside(), level.is_ambiguous());
        assert_eq!([vote.is_inside(), vote.is_ambiguous()], [level.is_inside(), level.is_ambiguous()]);
    }
}

#[test]
fn hairlines_close_and_cracks_stay() -> Result<()> {
    for (eps, free_edges) in [(1e-6, 0), (1e-2, 36)] {
        let mesh = hairlines::close(Mesh::of(cracked(&cube(0.0, 1.0)?, eps)?.brep()), 1e-5);
        assert_eq!(mesh.edges.free().count(), free_edges);
    }
    Ok(())
}

#[test]
fn stitching_turns_all_faces_alike_and_layers_are_local() -> Result<()> {
    let progress = Progress::default();
    let fine = cracked(&cube(0.0, 1.0)?, 1e-4)?.flip(&Selector::random(0.5, 1)?, &progress)?;
    let mesh = Mesh::of(fine.join(&cracked(&cube(5.0, 6.0)?, 0.02)?)?.brep());
    let tree = mesh.tree();
    let openings = Openings::new(&mesh, &tree);
    let partners = stitching::partners(&mesh, &openings, &progress)?;
    let mut sheets = mesh.sheets();
    stitching::stitch(&mut sheets, mesh.faces.len(), &openings, &partners);
    let (shells, loose) = shells::find(&mesh, sheets, |_| 0.0, true);
    assert!(loose.is_empty() && shells.len() == 2 && shells.iter().all(|shell| (shell.volume - 1.0).abs() < 0.05));

    let cracks = layers::cracks(&openings.rims, &partners);
    let layers = Layers::new(&mesh, &[&cracks], layers::typical(&cracks), 0.0);
    for face in 0..mesh.faces.len() {
        let eps = if mesh.triangle(face)[0].x < 2.0 { 1e-4 } else { 0.02 };
        assert!((eps / 2.0..5.0 * eps).contains(&layers.at(face)), "{} for {eps}", layers.at(face));
    }
    Ok(())
}

#[test]
fn only_the_models_orientation_empties_a_housing() -> Result<()> {
    let half = Model::cuboid([0.0; 3], [4.0, 4.0, 2.0])?;
    let half = half.difference(&Model::cuboid([1.0, 1.0, -1.0], [3.0, 3.0, 1.0])?, &Progress::default())?;
    let mesh = Mesh::of(half.join(&half.mirror([0.0, 0.0, 1.0])?)?.brep());
    for (hears_model, volume) in [(false, 64.0), (true, 56.0)] {
        assert!((shells_of(&mesh, hears_model).iter().map(|shell| shell.volume).sum::<f64>() - volume).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn a_shell_within_another_is_a_cavity_unless_both_face_outwards() -> Result<()> {
    let progress = Progress::default();
    let inner = cube(1.0, 2.0)?;
    for (inner, kind) in [(inner.flip(&Selector::everywhere(), &progress)?, Kind::Cavity), (inner, Kind::Nested)] {
        let mesh = Mesh::of(cube(0.0, 3.0)?.join(&inner)?.brep());
        let tree = mesh.tree();
        let shells = shells_of(&mesh, true);
        assert_eq!(Nesting::new(&mesh, &tree, &shells, vec![0.0; 24], 1e-10, &progress)?.kinds, [Kind::Body, kind]);
    }
    Ok(())
}

#[test]
fn a_loose_copy_counts_for_nothing_but_leaves_a_doubt() -> Result<()> {
    let progress = Progress::default();
    let copy = Model::from_triangles(&[[0.1, 0.1, 1.01], [0.9, 0.1, 1.01], [0.9, 0.8, 1.01]], &[[0, 1, 2]])?;
    let body = Pmc::from(&cube(0.0, 1.0)?.join(&copy)?);
    let skin = body.skin(&progress)?;
    assert!(skin.is_closed() && (skin.area() - 6.0).abs() < 1e-12);
    let (_, places) = skin.doubts();
    assert!(places.len() == 1 && (places[0].size - 0.01).abs() < 1e-6);
    Ok(())
}

#[test]
fn remote_debris_is_beyond_the_first_guess_and_a_second_body_is_not() -> Result<()> {
    let unit = cube(0.0, 1.0)?;
    let stray = Model::from_triangles(&[[900.0, 0.0, 0.0], [990.0, 70.0, 0.0], [900.0, 0.0, 80.0]], &[[0, 1, 2]])?;
    assert_eq!(extent::without_remote(&unit.join(&stray)?), unit.bounds());
    let pair = unit.join(&cube(900.0, 901.0)?)?;
    assert_eq!(extent::without_remote(&pair), pair.bounds());
    Ok(())
}

#[test]
fn a_film_stands_for_a_missing_face() -> Result<()> {
    let progress = Progress::default();
    let body = Pmc::from(&cube(0.0, 1.0)?.delete(&Selector::side("zmin")?, None, &progress)?);
    let skin = body.skin(&progress)?;
    let area: Vec3 = skin.film_faces().map(|(_, t)| triangle::area_vector(t)).sum();
    assert!(skin.films.len() == 1 && !skin.films[0].is_smooth && (area + Vec3::z()).norm() < 1e-12);
    Ok(())
}

#[test]
fn a_floor_changes_no_width_above_it() -> Result<()> {
    let progress = Progress::default();
    let holed = Model::sphere([0.0; 3], 1.0, 16)?.delete(&Selector::random(0.05, 1)?, None, &progress)?;
    let mesh = Mesh::of(cracked(&holed, 0.02)?.brep());
    let tree = mesh.tree();
    let openings = crate::model::Openings::new(&mesh, &tree);
    for floor in [0.003, 0.03, 0.1] {
        let mut above = 0;
        for rim in 0..openings.rims.len() {
            let expected = openings.width_at(rim, 0.5).filter(|&width| width > floor);
            assert_eq!(openings.width_above(rim, 0.5, floor), expected);
            above += usize::from(expected.is_some());
        }
        assert!(0 < above && above < openings.rims.len());
    }
    Ok(())
}

#[test]
fn neighbours_put_scattered_flips_right() -> Result<()> {
    let progress = Progress::default();
    let ball = Model::sphere([0.0; 3], 1.0, 24)?.flip(&Selector::random(0.1, 3)?, &progress)?;
    let mesh = Mesh::of(ball.brep());
    for (face, belief) in beliefs::beliefs(&mesh, &beliefs::pairs(&mesh, &[], &[])).into_iter().enumerate() {
        let t = mesh.triangle(face);
        assert!(f64::from(belief) * triangle::normal(&t).dot(&t[0]) > 0.0, "face {face}");
    }
    Ok(())
}

#[test]
fn a_flawed_part_covers_as_much_as_it_stands_on() -> Result<()> {
    let progress = Progress::default();
    let block = Model::cuboid([1.0, 1.0, 4.0], [3.0, 3.0, 5.0])?;
    let body = Pmc::from(&cracked(&cube(0.0, 4.0)?.join(&block)?, 0.002)?);
    let skin = body.skin(&progress)?;
    let mut free = 0.0;
    for face in 0..skin.mesh.faces.len() {
        let t = skin.triangle(face);
        let normal = triangle::normal(&t);
        if normal.z > 0.9 && t[0].z < 4.5 {
            free += skin
                .uncovered(face, polygon::from_triangle(&t), &normal)
                .iter()
                .map(|own| polygon::area(own))
                .sum::<f64>();
        }
    }
    assert!((free - 12.0).abs() < 0.3, "{free}");
    Ok(())
}

#[test]
fn a_plate_without_underside_is_a_body_and_half_a_tube_is_none() -> Result<()> {
    let progress = Progress::default();
    let plate = Model::cuboid([0.0; 3], [40.0, 40.0, 5.0])?.delete(&Selector::side("zmin")?, None, &progress)?;
    for model in [plate.rotate([1.0, 2.0, 3.0], 40.0)?, cracked(&plate, 0.01)?] {
        let volume = Pmc::from(&model).volume(&progress)?;
        assert!((volume / 8000.0 - 1.0).abs() < 0.005, "{volume}");
    }
    let tube = Model::cylinder([0.0; 3], [0.0, 0.0, 30.0], 10.0, 24)?;
    let half = tube.select(&Selector::facing([1.0, 0.0, 0.0], 89.0)?, &progress)?;
    assert!(Pmc::from(&half).skin(&progress).is_err());
    Ok(())
}

#[test]
fn offset_copies_are_no_walls_between_parts() -> Result<()> {
    let progress = Progress::default();
    let ball = Model::sphere([0.0; 3], 1.0, 40)?;
    for share in [0.03, 0.1, 0.3] {
        let copies = cracked(&ball.select(&Selector::random(share, 1)?, &progress)?, 0.004)?;
        let body = Pmc::from(&ball.join(&copies)?);
        let skin = body.skin(&progress)?;
        assert!(skin.is_closed() && skin.warnings().is_empty() && (skin.area() - ball.area()).abs() < 1e-9, "{share}");
    }
    Ok(())
}

#[test]
fn the_winding_number_at_a_vertex_is_the_share_of_directions_that_lead_inside() -> Result<()> {
    let ball = Model::sphere([0.3, -0.7, 0.2], 1.3, 40)?;
    let faces: Vec<_> = ball.triangles().collect();
    let winding = Winding::new(&Bvh::new(faces.len(), |f| Aabb::around(&faces[f])), |f| (faces[f], 1.0));
    for p in faces.iter().flatten() {
        let others = faces.iter().filter(|t| !t.contains(p));
        let exact: f64 = others.map(|t| solid_angle(t.map(|corner| (corner - p).into()))).sum();
        assert!((0.4..0.5).contains(&exact) && (winding.at(p) - exact).abs() < 0.03, "{} for {exact}", winding.at(p));
    }
    Ok(())
}

#[test]
fn the_winding_number_jumps_just_at_the_faces() -> Result<()> {
    let mut random = Random::new(2);
    for (centre, radius) in [(0.0, 1.0), (1e4, 1.0), (0.0, 1e-6)] {
        let ball = cracked(&Model::sphere([centre; 3], radius, 40)?, 0.01 * radius)?;
        let faces: Vec<_> = ball.triangles().collect();
        let winding = Winding::new(&Bvh::new(faces.len(), |f| Aabb::around(&faces[f])), |f| (faces[f], 1.0));
        for k in 0..600 {
            let t = &faces[random.below(faces.len())];
            let height = radius * 0.1f64.powi(k % 10) * if k % 20 < 10 { 1.0 } else { -1.0 };
            let p = triangle::point_at(t, (random.unit(), random.unit())) + triangle::normal(t) * height;
            let exact: f64 = faces.iter().map(|t| solid_angle(t.map(|corner| (corner - p).into()))).sum();
            assert!((winding.at(&p) - exact).abs() < 0.05, "{} for {exact} at {height}", winding.at(&p));
        }
    }
    Ok(())
}
