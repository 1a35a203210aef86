//! What is inside.

use super::{assert_near, assert_written, cube};
use flawlab::{Ballot, Leaf, Model, Pmc, PmcOptions, Progress, Result, Selector, Slice, Table, Vec3, Vote};

/// A tree around the unit cube whose leaves are 0.2 wide, and whose planes miss the cube's.
fn tree() -> PmcOptions {
    let mut options = PmcOptions::default();
    options.origin = Some(Vec3::new(-0.3, -0.3, -0.3));
    options.size = Some(Vec3::new(1.6, 1.6, 1.6));
    options.cells = Some([1, 1, 1]);
    options.depth = Some(3);
    options
}

#[test]
fn every_vote_knows_the_cube() -> Result<()> {
    let progress = Progress::default();
    let within = Vec3::new(0.43, 0.56, 0.98);
    let beyond = Vec3::new(0.43, 0.56, 1.02);
    for vote in [Vote::Robust, Vote::Majority, Vote::SingleRay, Vote::Winding] {
        let mut options = tree();
        options.vote = vote;
        let pmc: Pmc = Pmc::new(&cube(), options, &progress)?;
        let ballot: Ballot = pmc.vote(within, &progress)?;
        assert!(ballot.inside && !ballot.ambiguous && !ballot.is_tied(), "{vote:?}");
        assert_eq!(ballot.rays_outside, 0_u32);
        if vote == Vote::Majority || vote == Vote::SingleRay {
            assert!(ballot.rays_inside > 0_u32, "{vote:?}");
        }
        let ballots: Vec<Ballot> = pmc.votes(&[within, beyond], &progress)?;
        assert!(ballots[0] == ballot && !ballots[1].inside, "{vote:?}");
    }

    let mut points = Table::new(["x", "y", "z"])?;
    for point in [within, beyond] {
        points.push(vec![point.x.into(), point.y.into(), point.z.into()])?;
    }
    let classified: Table = Pmc::from(&cube()).classify(&points, &progress)?;
    assert_eq!(classified.numbers("inside")?, [1.0, 0.0]);
    assert_eq!(classified.numbers("ambiguous")?, [0.0, 0.0]);
    Ok(())
}

#[test]
fn the_tree_has_the_leaves_that_were_asked_for() -> Result<()> {
    let progress = Progress::default();
    let pmc: Pmc = Pmc::new(&cube(), tree(), &progress)?;
    let model: &Model = pmc.model();
    assert_eq!(model.faces(), 12);
    assert_eq!(pmc.depth(&progress)?, 3_u32);
    assert_near(pmc.leaf_size(&progress)?, 0.2, 1e-12);
    assert_near(Pmc::from(&pmc).volume(&progress)?, 1.0, 1e-9);
    // The surface meets the outermost of 6³ leaves.
    assert_eq!(pmc.leaves(Leaf::Cut, &progress)?, 6 * 6 * 6 - 4 * 4 * 4);
    for (z, leaf) in [(0.55, Leaf::Inside), (0.95, Leaf::Cut), (1.25, Leaf::Outside)] {
        assert_eq!(pmc.leaf([0.55, 0.55, z], &progress)?, leaf);
    }

    let folder = tempfile::tempdir().unwrap();
    pmc.save(folder.path().join("tree.vtu"), &progress)?;
    assert_written(&folder.path().join("tree.vtu"));
    let slice: Slice = pmc.slice(2, 0.5, &progress)?;
    slice.save(folder.path().join("slice.png"))?;
    assert_written(&folder.path().join("slice.png"));
    assert!(!slice.to_string().is_empty() && !pmc.to_string().is_empty());
    Ok(())
}

#[test]
fn past_the_greatest_depth_the_fill_leaks() -> Result<()> {
    let progress = Progress::default();
    let open: Model = cube().subdivide(0.4, &progress)?.delete(&Selector::near([0.45, 0.4, 1.0])?, None, &progress)?;
    let mut options = tree();
    options.vote = Vote::Majority;
    let deepest: u32 = Pmc::new(&open, options.clone(), &progress)?.max_depth(&progress)?;
    options.depth = Some(deepest + 1);
    assert!(Pmc::new(&open, options.clone(), &progress).is_err());
    options.allow_leak = true;
    assert_eq!(Pmc::new(&open, options, &progress)?.leaves(Leaf::Inside, &progress)?, 0);
    Ok(())
}

#[test]
fn a_given_point_decides_its_region() -> Result<()> {
    let progress = Progress::default();
    let nested: Model = cube().join(&Model::cuboid([0.25; 3], [0.75; 3])?)?;
    let centre = Vec3::new(0.5, 0.5, 0.5);
    let mut filled = PmcOptions::default();
    filled.inside = vec![centre];
    assert_near(Pmc::new(&nested, filled, &progress)?.volume(&progress)?, 1.0, 1e-6);
    let mut hollow = PmcOptions::default();
    hollow.outside = vec![centre];
    assert_near(Pmc::new(&nested, hollow, &progress)?.volume(&progress)?, 0.875, 1e-6);
    Ok(())
}
