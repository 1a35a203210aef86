//! Properties of the operators over random models and seeds, measured without the model's own bookkeeping.

use crate::geometry::{Random, Vec3, triangle};
use crate::{Flaw, Model, Progress, Result, Selector, Shift};

fn random_model(random: &mut Random) -> Result<Model> {
    let (progress, size) = (Progress::default(), Vec3::repeat(1.0) + random.in_ball() * 0.4);
    let block = Model::cuboid(-size / 2.0, size / 2.0)?;
    let model = match random.below(4) {
        0 => block,
        1 => Model::sphere(Vec3::zeros(), 0.6, 12)?,
        2 => Model::torus(Vec3::zeros(), 0.6, 0.25, 12)?,
        _ => block.difference(&Model::cylinder([0.0, 0.0, -1.0], [0.0, 0.0, 1.0], 0.2, 12)?, &progress)?,
    };
    model.rotate(random.in_ball(), 90.0 * random.unit())?.subdivide(0.35, &progress)
}

fn distance_to(model: &Model, p: &Vec3) -> f64 {
    model.triangles().map(|t| triangle::distance(&t, p)).fold(f64::INFINITY, f64::min)
}

/// How far the damaged surface strays from the clean one, and the widest ball around a point of the clean one
/// that the damaged one leaves empty.
fn measure(clean: &Model, damaged: &Model) -> (f64, f64) {
    let strayed = damaged.triangles().flatten().map(|p| distance_to(clean, &p)).fold(0.0, f64::max);
    let samples =
        clean.triangles().flat_map(|t| [triangle::centroid(&t), t[0], (t[0] + t[1]) / 2.0, (t[1] + t[2]) / 2.0]);
    (strayed, samples.map(|p| distance_to(damaged, &p)).fold(0.0, f64::max))
}

fn apply(model: &Model, operator: usize, eps: f64, seed: u64) -> Result<Model> {
    let (progress, some, shift) = (Progress::default(), Selector::random(0.1, seed)?, Shift::Random { eps, seed });
    match operator {
        0 => model.duplicate(&some, &progress),
        1 => model.delete(&some, None, &progress),
        2 => model.explode(&some, &progress),
        3 => model.flip(&some, &progress),
        4 => model.move_vertices(&some, shift, &progress),
        5 => model.detach(&some, shift, &progress),
        6 => model.self_intersect(&some, eps, seed, &progress),
        7 => model.offset(&some, shift, &progress),
        8 => model.intersect(&some, 2.0, seed, &progress),
        _ => model.weld(eps),
    }
}

#[test]
fn each_operator_breaks_what_the_paper_says_and_leaves_its_input_alone() -> Result<()> {
    let (progress, mut random) = (Progress::default(), Random::new(1));
    let expected: [&[u8]; 9] = [&[1], &[2], &[1, 2, 3], &[4], &[], &[6], &[7], &[2, 3], &[]];
    for seed in 0..8 {
        let clean = random_model(&mut random)?;
        let before: Vec<_> = clean.triangles().collect();
        for (operator, conditions) in expected.into_iter().enumerate() {
            let violated = apply(&clean, operator, 1e-3, seed)?.check(&progress)?.violated();
            assert!(conditions.iter().all(|c| violated.contains(c)), "operator {operator}, seed {seed}: {violated:?}");
            match operator {
                3 => assert_eq!(violated, [4]),
                4 => assert!(violated.iter().all(|&c| c >= 7), "moving keeps the topology: {violated:?}"),
                8 => assert!(!violated.is_empty() && violated.iter().all(|&c| c >= 7), "{violated:?}"),
                _ => {}
            }
        }
        assert!(clean.triangles().eq(before) && clean.check(&progress)?.is_valid(), "seed {seed}");
    }
    Ok(())
}

#[test]
fn epsilon_bounds_any_sequence_of_operators() -> Result<()> {
    let (progress, mut random) = (Progress::default(), Random::new(2));
    for seed in 0..24 {
        let clean = random_model(&mut random)?;
        let mut damaged = clean.clone();
        for step in 0..5 {
            // Holes would dwarf the other flaws, so only some sequences have them.
            let operator = [0, 2, 3, 4, 5, 6, 7, 9, 1][random.below(if seed % 3 == 0 { 9 } else { 8 })];
            damaged = apply(&damaged, operator, 0.03 * random.unit() + 1e-3, seed + 100 * step)?;
        }
        let (epsilon, (strayed, uncovered)) = (damaged.epsilon(&progress)? + 1e-12, measure(&clean, &damaged));
        assert!(strayed <= epsilon && uncovered <= epsilon, "seed {seed}: {strayed}, {uncovered} > {epsilon}");
        // With nothing welded, faces keep their order, so each corner can be followed.
        let steps = damaged.history();
        if steps
            .column("operator")?
            .iter()
            .all(|name| !["delete", "weld", "self_intersect"].contains(&name.to_string().as_str()))
        {
            let pairs = || {
                clean.triangles().zip(damaged.triangles()).map(|(s, t)| {
                    (
                        s,
                        t.map(|p| *s.iter().min_by(|a, b| (*a - p).norm().total_cmp(&(*b - p).norm())).unwrap_or(&p)),
                        t,
                    )
                })
            };
            let corners: Vec<(Vec3, Vec3)> = pairs().flat_map(|(_, homes, t)| homes.into_iter().zip(t)).collect();
            let apart = corners
                .iter()
                .flat_map(|a| corners.iter().filter(move |b| a.0 == b.0).map(move |b| (a.1 - b.1).norm()));
            assert!(apart.fold(0.0, f64::max) <= epsilon, "seed {seed}: a crack is wider than {epsilon}");
        }
    }
    Ok(())
}

#[test]
fn corrupt_keeps_within_eps_and_repeats_itself() -> Result<()> {
    let (progress, mut random) = (Progress::default(), Random::new(3));
    for seed in 0..16 {
        let (clean, eps) = (random_model(&mut random)?, [0.002, 0.03, 0.2][seed as usize % 3]);
        let damaged = clean.corrupt(eps, seed, &progress)?;
        let ((strayed, uncovered), report) = (measure(&clean, &damaged), damaged.check(&progress)?);
        assert!(strayed < eps && 2.0 * uncovered < eps && damaged.epsilon(&progress)? <= eps, "seed {seed}");
        assert!(
            report.largest_gap() <= eps && report.count(Flaw::FreeEdge) > 0,
            "seed {seed}: {}",
            report.largest_gap()
        );
        assert!(damaged.triangles().eq(clean.corrupt(eps, seed, &progress)?.triangles()));
        assert!(damaged.corrupt(eps, seed + 1, &progress)?.epsilon(&progress)? <= eps, "seed {seed}, twice");
    }
    Ok(())
}

#[test]
fn neighbouring_holes_count_as_one() -> Result<()> {
    let (progress, cube) = (Progress::default(), Model::cuboid([0.0; 3], [1.0; 3])?);
    let half = cube.delete(&Selector::near([0.7, 0.2, 1.0])?, Some(0.6), &progress)?;
    assert!((half.epsilon(&progress)? - (2.0 - 2f64.sqrt())).abs() < 1e-12);
    assert!(half.delete(&Selector::side("zmax")?, Some(0.9), &progress).is_err());
    let open = half.delete(&Selector::side("zmax")?, Some(1.02), &progress)?;
    assert!(
        (1.0..1.011).contains(&open.epsilon(&progress)?) && (open.check(&progress)?.largest_gap() - 1.0).abs() < 0.01
    );
    Ok(())
}

#[test]
fn a_seed_gives_the_same_bits_on_every_machine() -> Result<()> {
    let progress = Progress::default();
    let model = Model::sphere([0.0; 3], 1.0, 10)?
        .rotate([1.0, 2.0, 3.0], 40.0)?
        .subdivide(0.4, &progress)?
        .corrupt(0.05, 7, &progress)?;
    let checksum =
        model.triangles().flatten().flat_map(<[f64; 3]>::from).fold(0u64, |sum, c| sum.rotate_left(7) ^ c.to_bits());
    // Recorded, not derived: a release must not change the model that a script makes.
    assert_eq!(checksum, 967956483328252711);
    Ok(())
}
