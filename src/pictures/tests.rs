use super::marks::{FREE_EDGE, SIDES};
use super::{PictureOptions, Scene, fields};
use crate::{Grid, Model, Problem, Progress, Selector, SolveOptions, Vec3};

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

#[test]
fn the_colours_follow_a_linear_temperature() {
    let (progress, cube) = (Progress::default(), Model::cuboid([0.0; 3], [1.0; 3]).unwrap());
    let ends = ["xmin", "xmax"].map(|name| Selector::side(name).unwrap());
    let problem =
        Problem::heat(&cube, 1.0).unwrap().temperature(&ends[0], 0.0).unwrap().temperature(&ends[1], 1.0).unwrap();
    let options = SolveOptions { grid: Some(Grid::around(&cube, [2; 3]).unwrap()), ..SolveOptions::default() };
    let scene = Scene::of_solution(&problem.solve(&options, &progress).unwrap());
    let row = &picture(&scene, PictureOptions { view: Vec3::z(), ..PictureOptions::default() })[300];
    // The face fills the width that the margins and the colour bar leave.
    for x in [0.1, 0.35, 0.6, 0.9] {
        assert!(is_shade_of(row[40 + (370.0 * x) as usize], fields::colour(x)), "{x}");
    }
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
