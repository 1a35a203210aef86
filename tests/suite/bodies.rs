//! The votes against closed forms, on bodies with every kind of flaw.

use crate::assert_near;
use flawlab::*;

fn pmc(model: &Model, vote: Vote, change: impl FnOnce(&mut PmcOptions)) -> Result<Pmc> {
    let mut options = PmcOptions::default();
    options.vote = vote;
    change(&mut options);
    Pmc::new(model, options, &Progress::default())
}

#[test]
fn rays_through_edges_and_faces_on_leaf_boundaries_are_decided_rightly() -> Result<()> {
    let (progress, cube) = (Progress::default(), Model::cuboid([0.0; 3], [1.0; 3])?);
    // Eighths put points on the diagonals of faces, and the midpoints of leaves in line with edges and vertices.
    let points: Vec<Vec3> = (0..21 * 21 * 21)
        .map(|i| Vec3::from([i % 21, i / 21 % 21, i / 441].map(|c| f64::from(c - 2) / 16.0)))
        .collect();
    for (vote, origin, depth) in [
        (Vote::Majority, -0.5, 3),
        (Vote::Majority, -0.375, 3),
        (Vote::Majority, -0.5, 1),
        (Vote::SingleRay, -0.5, 4),
        (Vote::Robust, -0.5, 2),
    ] {
        let body = pmc(&cube, vote, |o| {
            (o.origin, o.size, o.depth) = (Some(Vec3::repeat(origin)), Some(Vec3::repeat(2.0)), Some(depth))
        })?;
        for (p, ballot) in points.iter().zip(body.votes(&points, &progress)?) {
            // A point on the surface counts as moved a hair towards +x, +y and +z.
            assert_eq!(
                (ballot.inside, ballot.ambiguous),
                (p.iter().all(|c| (0.0..1.0).contains(c)), false),
                "{vote:?} at {p:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_robust_vote_is_right_beyond_the_flaw_size() -> Result<()> {
    let (progress, eps) = (Progress::default(), 0.01);
    let ring = Model::torus([0.0; 3], 1.0, 0.4, 48)?;
    let height = |p: &Vec3| (p.xy().norm() - 1.0).hypot(p.z) - 0.4;
    let spread = (0..20_000)
        .map(|i| Vec3::from([0.8191725, 0.6710436, 0.5497005].map(|step| 3.0 * (f64::from(i) * step).fract() - 1.5)));
    let points: Vec<Vec3> = spread.filter(|p| (0.03..0.3).contains(&height(p).abs())).collect();
    for seed in 0..4 {
        let (some, shift) = (Selector::random(0.3, seed)?, Shift::Random { eps, seed });
        let cracked = ring.explode(&Selector::everywhere(), &progress)?.move_vertices(
            &Selector::everywhere(),
            shift,
            &progress,
        )?;
        let damaged = [
            ring.flip(&some, &progress)?.duplicate(&Selector::random(0.5, seed + 9)?, &progress)?,
            ring.delete(&Selector::random(0.03, seed)?, None, &progress)?.flip(&some, &progress)?,
            ring.offset(&some, shift, &progress)?,
            cracked.offset(&Selector::random(0.05, seed)?, shift, &progress)?.flip(&some, &progress)?,
            ring.corrupt(eps, seed, &progress)?,
            // Cracks so fine that some vertices lie on a neighbour's edge by chance.
            ring.explode(&Selector::everywhere(), &progress)?.move_vertices(
                &Selector::everywhere(),
                Shift::Random { eps: 4e-4, seed },
                &progress,
            )?,
        ];
        for (kind, model) in damaged.iter().enumerate() {
            let ballots = Pmc::from(model).votes(&points, &progress)?;
            assert!(
                points.iter().zip(&ballots).all(|(p, ballot)| ballot.inside == (height(p) < 0.0)),
                "flaw {kind}, seed {seed}"
            );
            let flipped = model.flip(&Selector::random(0.5, seed + 50)?, &progress)?;
            assert_eq!(
                ballots,
                Pmc::from(&flipped).votes(&points, &progress)?,
                "flaw {kind}, seed {seed}: orientation matters"
            );
        }
    }
    Ok(())
}

#[test]
fn overlapping_shells_have_the_volume_of_their_union() -> Result<()> {
    let progress = Progress::default();
    for k in 0..12 {
        let angle = f64::from(k) * 15.0;
        let block = Model::cuboid([0.0; 3], [1.0, 2.0, 1.0])?;
        let other = if k % 2 == 0 {
            block.rotate([0.0, 0.0, 1.0], angle)?.translate([0.3, 0.0, 0.0])?
        } else {
            Model::sphere([1.0, 1.0, 0.8], 0.3 + angle / 300.0, 12)?
        };
        let turn = |model: Model| if k % 4 == 0 { model.rotate([1.0, 2.0, 3.0], 40.0) } else { Ok(model) };
        let expected = Pmc::from(&block.union(&other, &progress)?).volume(&progress)?;
        assert_near(Pmc::from(&turn(block.join(&other)?)?).volume(&progress)?, expected, 1e-9);
    }
    Ok(())
}

#[test]
fn a_partial_leak_limits_the_depth() -> Result<()> {
    let progress = Progress::default();
    let holed = Model::cuboid([2.0, 0.0, 0.0], [3.0, 1.0, 1.0])?.subdivide(0.3, &progress)?.delete(
        &Selector::near([2.5, 0.45, 1.0])?,
        None,
        &progress,
    )?;
    let both = Model::cuboid([0.0; 3], [1.0; 3])?.join(&holed)?;
    let n_max = pmc(&both, Vote::Majority, |_| ())?.max_depth(&progress)?;
    assert!(pmc(&both, Vote::Majority, |o| o.depth = Some(n_max))?.vote([2.5, 0.5, 0.5], &progress)?.inside);
    let error = pmc(&both, Vote::Majority, |o| o.depth = Some(n_max + 2)).err().unwrap();
    assert!(error.advice().unwrap().contains(&format!("deepest sound depth is {n_max}")));
    let leaking = pmc(&both, Vote::Majority, |o| (o.depth, o.allow_leak) = (Some(n_max + 1), true))?;
    assert!(!leaking.vote([2.5, 0.5, 0.5], &progress)?.inside && leaking.vote([0.5, 0.5, 0.5], &progress)?.inside);
    Ok(())
}

#[test]
fn a_face_that_is_welded_to_its_copy_turns_nothing_inside_out() -> Result<()> {
    let (progress, ring) = (Progress::default(), Model::torus([0.0; 3], 1.0, 0.4, 100)?);
    let clean = Pmc::from(&ring).volume(&progress)?;
    // At these sizes some corners of a copy lie within a hairline of the face's own, and some do not.
    for (eps, seed) in [(3e-4, 0), (3e-4, 1), (3e-4, 5), (3e-4, 7), (6e-4, 3), (6e-4, 5)] {
        assert_near(Pmc::from(&ring.corrupt(eps, seed, &progress)?).volume(&progress)?, clean, 2e-4);
    }
    Ok(())
}

#[test]
fn cracks_about_as_fine_as_a_hairline_leave_the_volume_alone() -> Result<()> {
    let (progress, all, ring) = (Progress::default(), Selector::everywhere(), Model::torus([0.0; 3], 1.0, 0.4, 70)?);
    let clean = Pmc::from(&ring).volume(&progress)?;
    for (seed, eps) in (0..).zip([3e-5, 4.5e-5, 6e-5, 9e-5, 1.5e-4, 3e-4]) {
        let cracked = ring.explode(&all, &progress)?.move_vertices(&all, Shift::Random { eps, seed }, &progress)?;
        let copied =
            cracked.offset(&Selector::random(0.1, seed)?, Shift::Random { eps: 3.0 * eps, seed }, &progress)?;
        assert_near(Pmc::from(&copied).volume(&progress)?, clean, 2e-4);
    }
    Ok(())
}
