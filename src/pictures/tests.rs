use super::marks::{CAP, FREE_EDGE, SIDES};
use super::{Colormap, Cut, PictureOptions, Scene};
use crate::{Grid, Model, Problem, Progress, Selector, Solution, SolveOptions, Vec3};

/// The rows of pixels of a 600 × 600 picture.
fn picture(scene: &Scene, options: PictureOptions) -> Vec<Vec<[u8; 3]>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.png");
    scene.save(&path, &PictureOptions { size: [600, 600], ..options }, &Progress::default()).unwrap();
    let mut bytes = vec![0; 3 * 600 * 600];
    png::Decoder::new(std::io::BufReader::new(std::fs::File::open(path).unwrap()))
        .read_info()
        .unwrap()
        .next_frame(&mut bytes)
        .unwrap();
    bytes.as_chunks().0.chunks(600).map(<[_]>::to_vec).collect()
}

/// Whether the pixel has that colour in some light.
fn is_shade_of(pixel: [u8; 3], colour: [u8; 3]) -> bool {
    let [pixel, colour] = [pixel, colour].map(|c| Vec3::from(c.map(f64::from)).normalize());
    (pixel - colour).norm() < 0.03
}

#[test]
fn a_hole_shows_blue_edges_and_its_film_from_its_side_alone() {
    let progress = Progress::default();
    let cube = Model::cuboid([0.0; 3], [1.0; 3]).unwrap().subdivide(0.2, &progress).unwrap();
    let open = cube.delete(&Selector::in_sphere([0.5, 0.5, 1.0], 0.25).unwrap(), None, &progress).unwrap();
    let scene = Scene::of_report(&open.check(&progress).unwrap());
    let [above, below] =
        [1.0, -1.0].map(|z| picture(&scene, PictureOptions { view: Vec3::z() * z, ..PictureOptions::default() }));
    let blue = |rows: &[Vec<[u8; 3]>]| rows[..520].iter().flatten().filter(|pixel| **pixel == FREE_EDGE).count();
    assert!(blue(&above) > 500 && blue(&below) == 0);
    assert!(is_shade_of(above[300][300], super::marks::FILM) && is_shade_of(below[300][300], SIDES[0]));
}

fn solved(problem: &Problem, model: &Model, cells: [usize; 3]) -> Solution {
    let options = SolveOptions { grid: Some(Grid::around(model, cells).unwrap()), ..SolveOptions::default() };
    problem.solve(&options, &Progress::default()).unwrap()
}

fn side(name: &str) -> Selector {
    Selector::side(name).unwrap()
}

/// A unit cube whose temperature is x.
fn linear_temperature() -> Scene {
    let cube = Model::cuboid([0.0; 3], [1.0; 3]).unwrap();
    let cooled = Problem::heat(&cube, 1.0).unwrap().temperature(&side("xmin"), 0.0).unwrap();
    Scene::of_solution(&solved(&cooled.temperature(&side("xmax"), 1.0).unwrap(), &cube, [2; 3]))
}

fn distance(pixel: [u8; 3], colour: [u8; 3]) -> u8 {
    (0..3).map(|k| pixel[k].abs_diff(colour[k])).max().unwrap()
}

fn from_above() -> PictureOptions {
    PictureOptions { view: Vec3::z(), ..PictureOptions::default() }
}

/// The pixel at x of the cube, which fills the width that the margins and the colour bar leave.
fn at(rows: &[Vec<[u8; 3]>], x: f64) -> [u8; 3] {
    rows[400][40 + (350.0 * x) as usize]
}

#[test]
fn a_face_towards_the_eye_has_the_colours_of_the_bar() {
    for (_, map) in Colormap::NAMES.into_iter().filter(|own| !own.1.is_diverging()) {
        let rows = picture(&linear_temperature(), PictureOptions { colormap: Some(map), ..from_above() });
        for x in [0.1, 0.35, 0.6, 0.9] {
            assert!(distance(at(&rows, x), map.at(x)) <= 12, "{map:?} at {x}: {:?}", at(&rows, x));
        }
    }
}

#[test]
fn values_beyond_the_bar_have_a_colour_that_the_bar_shows_at_its_end() {
    let above = Colormap::Viridis.beyond()[1];
    let in_bar = |rows: &[Vec<[u8; 3]>]| rows.iter().flat_map(|row| &row[415..]).filter(|own| **own == above).count();
    let short = picture(&linear_temperature(), PictureOptions { range: Some([0.0, 0.5]), ..from_above() });
    assert!(is_shade_of(at(&short, 0.7), above) && in_bar(&short) > 100);
    assert_eq!(in_bar(&picture(&linear_temperature(), from_above())), 0);
}

#[test]
fn a_cut_of_a_model_is_capped_over_its_section() {
    let progress = Progress::default();
    let rod = |radius: f64, top: f64| Model::cylinder([0.0, 0.0, -top], [0.0, 0.0, top], radius, 96).unwrap();
    let tube = rod(1.0, 1.0).difference(&rod(0.5, 2.0), &progress).unwrap();
    for model in [tube.clone(), tube.corrupt(0.001, 1, &progress).unwrap()] {
        let scene = Scene::of_report(&model.check(&progress).unwrap());
        let rows = picture(&scene, PictureOptions { cut: Some(Cut::across(2, None)), ..from_above() });
        let capped = |row: &Vec<[u8; 3]>| row.iter().filter(|pixel| is_shade_of(**pixel, CAP)).count();
        let height = rows.iter().filter(|row| capped(row) > 30).count() as f64;
        let area = rows.iter().map(capped).sum::<usize>() as f64 / (height / 2.0).powi(2);
        assert!((area / (0.75 * std::f64::consts::PI) - 1.0).abs() < 0.05, "{area}");
    }
}

#[test]
fn the_bar_ends_before_a_singular_peak_but_never_before_a_real_one() {
    let progress = Progress::default();
    let span = |model: &Model, is_clamped: bool| {
        let rubbery = Problem::elasticity(model, 1000.0, 0.45).unwrap();
        let held = if is_clamped {
            rubbery.fix(&side("xmin"), "xyz")
        } else {
            ["xmin", "ymin", "zmin"].iter().try_fold(rubbery, |problem, name| problem.slide(&side(name)))
        };
        let pulled = held.unwrap().pressure(&side("xmax"), -1.0).unwrap();
        let solution = pulled.solve(&SolveOptions::default(), &progress).unwrap();
        solution.span(solution.names().field(None).unwrap(), &progress).unwrap()
    };
    let plate = Model::cuboid([0.0; 3], [40.0, 40.0, 1.0]).unwrap();
    let hole = Model::cylinder([0.0, 0.0, -1.0], [0.0, 0.0, 2.0], 1.0, 96).unwrap();
    // Kirsch's peak covers a ten-thousandth of the surface.
    let notched = span(&plate.difference(&hole, &progress).unwrap(), false);
    assert!(notched.range[1] > 2.9 && notched.range[1] == notched.extremes[1].value);

    let clamped = span(&Model::cuboid([0.0; 3], [3.0, 1.0, 1.0]).unwrap(), true);
    assert!(clamped.range[1] >= clamped.peak.unwrap().von_mises && clamped.range[1] < clamped.extremes[1].value);
}

#[test]
fn the_maximum_may_lie_within() {
    let progress = Progress::default();
    let cube = Model::cuboid([-1.0; 3], [1.0; 3]).unwrap();
    let held = Problem::elasticity(&cube, 1.0, 0.3).unwrap().fix(&Selector::everywhere(), "xyz").unwrap();
    let solution = solved(&held.body_force(Vec3::x()).unwrap(), &cube, [4; 3]);
    let span = solution.span(solution.names().field(Some("ux")).unwrap(), &progress).unwrap();
    let in_middle = solution.displacement([0.0; 3]).unwrap().x;
    assert!((span.range[1] / in_middle - 1.0).abs() < 0.01 && span.extremes[1].at.norm() < 0.2);
}

#[test]
fn many_long_names_stay_within_the_frame() {
    let cube = Model::cuboid([0.0; 3], [1.0; 3]).unwrap();
    let mut problem = Problem::elasticity(&cube, 1.0, 0.3).unwrap();
    for number in 1..30 {
        let surface = Selector::in_sphere([0.123456, 0.654321, 1.0], 0.3 + 0.0123 * f64::from(number)).unwrap();
        problem = problem.pressure(&(surface & side("zmax")), f64::from(number) / 7.0).unwrap();
    }
    let rows = picture(&Scene::of_problem(&problem, &Progress::default()).unwrap(), PictureOptions::default());
    let is_blank = |pixels: &[[u8; 3]]| pixels.iter().all(|pixel| *pixel == [255; 3]);
    assert!(
        rows.iter().all(|row| is_blank(&row[..8]) && is_blank(&row[592..]))
            && rows[592..].iter().all(|row| is_blank(row))
    );
}

#[test]
fn each_surface_of_a_page_is_what_its_selector_picks() {
    let progress = Progress::default();
    let rod = Model::cylinder([0.0; 3], [1.0, 2.0, 3.0], 1.0, 40).unwrap().subdivide(0.4, &progress).unwrap();
    for model in [rod.clone(), rod.corrupt(0.002, 1, &progress).unwrap(), rod.translate([1e6, 0.0, 0.0]).unwrap()] {
        let surfaces = crate::selection::smooth_surfaces(&model, &progress).unwrap();
        for (k, selector) in surfaces.selectors.iter().enumerate().take(3) {
            let point: [f64; 3] = serde_json::from_str(&selector["surface_at(".len()..selector.len() - 1]).unwrap();
            let picked = Selector::surface_at(point, 25.0)
                .unwrap()
                .pick(&(&model).into(), crate::selection::Entity::Face, &progress)
                .unwrap();
            assert!(picked.iter().filter(|picked| **picked).count() >= 38);
            assert_eq!(picked, surfaces.of_face.iter().map(|&own| own as usize == k).collect::<Vec<_>>());
        }
    }
}
