//! Bodies that are cut into mating parts, welded by a file, corrupted and littered keep their volume.

use flawlab::*;

/// A number from 0 to 1 that follows from the seed and a count.
fn draw(seed: u64, count: u64) -> f64 {
    (((seed * 31 + count * 17 + 5) as f64).powi(2) * 0.618_033_988_749_895 / 97.0).fract()
}

/// A box, a drum or a ball about 20 across, hollow for two seeds in three.
fn body(seed: u64, progress: &Progress) -> Result<Model> {
    let wall = 1.0 + 2.0 * draw(seed, 1);
    let height = 7.0 + 6.0 * draw(seed, 2);
    let shape = |inset: f64| match seed % 3 {
        0 => Model::cuboid([inset - 10.0, inset - 8.0, inset - height], [10.0 - inset, 8.0 - inset, height - inset]),
        1 => Model::cylinder([0.0, 0.0, inset - height], [0.0, 0.0, height - inset], 10.0 - inset, 20),
        _ => Model::sphere([0.0; 3], 10.0 - inset, 14),
    };
    if seed / 3 % 3 == 2 { shape(0.0) } else { shape(0.0)?.difference(&shape(wall)?, progress) }
}

/// The body in two or three slabs, or for some seeds in quarters, each a sound part.
fn parts(body: &Model, seed: u64, progress: &Progress) -> Result<Model> {
    let mut levels = vec![-20.0, 6.0 * draw(seed, 3) - 4.0, 20.0];
    if seed.is_multiple_of(2) {
        levels.insert(2, 3.0 + 3.5 * draw(seed, 4));
    }
    let sides = if seed.is_multiple_of(5) { vec![-20.0, 1.3, 20.0] } else { vec![-20.0, 20.0] };
    let mut all: Option<Model> = None;
    for z in levels.windows(2) {
        for x in sides.windows(2) {
            let part = body.intersection(&Model::cuboid([x[0], -20.0, z[0]], [x[1], 20.0, z[1]])?, progress)?;
            all = Some(all.map_or(Ok(part.clone()), |all| all.join(&part))?);
        }
    }
    Ok(all.unwrap())
}

#[test]
fn mating_parts_keep_their_volume() -> Result<()> {
    let progress = Progress::default();
    let folder = tempfile::tempdir().unwrap();
    let mut wrong = Vec::new();
    for seed in 0..24 {
        let whole = body(seed, &progress)?;
        let expected = Pmc::from(&whole).volume(&progress)?;
        let path = folder.path().join(["parts.stl", "parts.obj"][seed as usize % 2]);
        parts(&whole, seed, &progress)?
            .rotate([1.0, 2.0, 3.0], 90.0 * (seed % 4) as f64 * draw(seed, 5))?
            .save(&path)?;
        let welded = Model::read(&path, ReadOptions::default(), &progress)?;
        let far = 10f64.powf(2.0 + 3.0 * draw(seed, 6));
        let debris =
            Model::from_triangles(&[[far, 0.0, far], [far + 30.0, 5.0, far], [far, 20.0, far + 9.0]], &[[0, 1, 2]])?;
        let corrupted = welded.subdivide(3.0, &progress)?.corrupt(0.01, seed, &progress)?;
        for (name, model, tolerance) in [("welded", &welded, 1e-4), ("corrupted", &corrupted, 0.003)] {
            let volume = Pmc::from(&model.join(&debris)?).volume(&progress)?;
            if (volume / expected - 1.0).abs() > tolerance {
                wrong.push(format!("seed {seed}, {name}: {volume}, not {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    Ok(())
}

#[test]
fn coarse_parts_that_touch_keep_their_volume_with_every_edge_open() -> Result<()> {
    let progress = Progress::default();
    let hollow = Model::cuboid([2.0; 3], [18.0, 18.0, 11.0])?;
    let cup = Model::cuboid([0.0; 3], [20.0, 20.0, 10.0])?.difference(&hollow, &progress)?;
    let cube = Model::cuboid([0.0; 3], [10.0; 3])?;
    let cases = [
        (cup.join(&Model::cuboid([0.0, 0.0, 10.0], [20.0, 20.0, 12.0])?)?, 2752.0),
        (cup.join(&Model::cuboid([2.0; 3], [18.0, 18.0, 10.0])?)?, 4000.0),
        (cube.join(&Model::cuboid([0.0, 0.0, 10.0], [10.0, 10.0, 12.0])?)?, 1200.0),
        (cube.join(&cube.translate([10.0, 0.0, 0.0])?)?, 2000.0),
    ];
    let all = Selector::everywhere();
    for (model, expected) in cases {
        for seed in 0..6 {
            let cracked =
                model.explode(&all, &progress)?.move_vertices(&all, Shift::Random { eps: 0.005, seed }, &progress)?;
            let volume = Pmc::from(&cracked).volume(&progress)?;
            assert!((volume / expected - 1.0).abs() < 0.005, "seed {seed}: {volume}, not {expected}");
        }
    }
    Ok(())
}
