//! Pieces and their moments, against slow oracles.

use super::exact;
use super::lumps::Lumps;
use super::{Ambiguous, Domain, Grid, Quadrature, Reach, Rule};
use crate::geometry::{Aabb, Polygon, Random, Sets, Vec3};
use crate::{Model, Pmc, Progress, Result};
use nalgebra::DMatrix;

fn domain(model: &Model, grid: &Grid, reach: Reach) -> Result<Domain> {
    let rule = Rule { quadrature: Quadrature::Auto, depth: 3, order: 3, reach, margin: None };
    Domain::whole(&model.into(), grid, rule, Ambiguous::Vote, &Progress::default())
}

/// The voxels along each side of a random body, and of a cell.
const VOXELS: usize = 6;
const VOXELS_A_CELL: usize = 3;

fn voxel(i: usize) -> [usize; 3] {
    [i % VOXELS, i / VOXELS % VOXELS, i / VOXELS / VOXELS]
}

/// How many groups the filled voxels make, if those that share a face are joined where `may_join` allows it.
fn flood(is_filled: &[bool], may_join: impl Fn([usize; 3], [usize; 3]) -> bool) -> usize {
    let mut sets = Sets::new(is_filled.len());
    let mut count = is_filled.iter().filter(|&&filled| filled).count();
    for i in (0..is_filled.len()).filter(|&i| is_filled[i]) {
        for axis in (0..3).filter(|&axis| voxel(i)[axis] + 1 < VOXELS) {
            let next = i + VOXELS.pow(axis as u32);
            if is_filled[next] && may_join(voxel(i), voxel(next)) && sets.join(i, next) {
                count -= 1;
            }
        }
    }
    count
}

/// Random voxels touch by faces, edges and corners in every way, and lie in the planes between cells.
#[test]
fn pieces_and_parts_are_those_of_a_flood_fill() -> Result<()> {
    let mut random = Random::new(7);
    for round in 0..12 {
        let is_filled: Vec<bool> = (0..VOXELS.pow(3)).map(|_| random.unit() < 0.3).collect();
        let mut cubes = Vec::new();
        for i in (0..is_filled.len()).filter(|&i| is_filled[i]) {
            let low = Vec3::from(voxel(i).map(|c| c as f64));
            cubes.push(Model::cuboid(low, low.add_scalar(1.0))?);
        }
        let mut model = cubes[0].clone();
        for cube in &cubes[1..] {
            model = model.join(cube)?;
        }
        let grid = Grid::new([0.0; 3], [VOXELS as f64; 3], [VOXELS / VOXELS_A_CELL; 3])?;
        let found = domain(&model, &grid, Reach::VOLUME)?;
        let same_cell = |a: [usize; 3], b: [usize; 3]| a.map(|c| c / VOXELS_A_CELL) == b.map(|c| c / VOXELS_A_CELL);
        assert!((found.volume(Ambiguous::Vote) - cubes.len() as f64).abs() < 1e-9, "round {round}");
        assert_eq!(found.islands([]).1, flood(&is_filled, |_, _| true), "parts in round {round}");
        assert_eq!(found.pieces.len(), flood(&is_filled, same_cell), "pieces in round {round}");

        // Turned, nothing lies in a plane of the grid, and round-off makes gaps and overlaps of the contacts.
        let turned = model.rotate(random.in_ball(), 360.0 * random.unit())?;
        let found = domain(&turned, &Grid::around(&turned, [3, 4, 5])?, Reach::VOLUME)?;
        assert_eq!(found.islands([]).1, flood(&is_filled, |_, _| true), "turned parts in round {round}");
    }
    Ok(())
}

/// A tunnel along a random axis, whose corners have whole coordinates from 1 to 5.
fn tunnel(random: &mut Random) -> Result<Model> {
    loop {
        let corners = [(); 3].map(|()| [(); 2].map(|()| (1.0 + 5.0 * random.unit()).floor()));
        let Ok(prism) = Model::extrude(&corners, 8.0, Default::default()) else { continue };
        return prism.translate([0.0, 0.0, -1.0])?.rotate([1.0; 3], 120.0 * (3.0 * random.unit()).floor());
    }
}

/// Holes with round coordinates touch the planes between cells along lines, from one side or both.
#[test]
fn material_on_both_sides_of_a_border_is_linked() -> Result<()> {
    let progress = Progress::default();
    let mut random = Random::new(3);
    for round in 0..60 {
        let mut model = Model::cuboid([0.0; 3], [6.0; 3])?;
        for _ in 0..=round % 3 {
            model = model.difference(&tunnel(&mut random)?, &progress)?;
        }
        let cells = 2 + round % 2;
        let found = domain(&model, &Grid::new([0.0; 3], [6.0; 3], [cells; 3])?, Reach::VOLUME)?;
        let links = Vec::from_iter(found.links(Ambiguous::Vote));
        for sample in 0..1500 {
            let axis = sample % 3;
            let mut p = Vec3::from([(); 3].map(|()| 6.0 * random.unit()));
            p[axis] = 6.0 / cells as f64 * (1.0 + (cells - 1) as f64 * random.unit()).floor();
            if !found.skin()?.contains(&p) || found.skin()?.nearest(&p, 0.01).is_some() {
                continue;
            }
            let beside = |step: f64| found.within(0).piece_in_material(&(p + Vec3::ith(axis, step)));
            let [below, above] = [beside(-1e-3)?.unwrap(), beside(1e-3)?.unwrap()];
            assert!(links.contains(&[below, above]) || links.contains(&[above, below]), "round {round}, at {p:?}");
        }
    }
    Ok(())
}

#[test]
fn flaws_split_no_cell_of_a_convex_body() -> Result<()> {
    let progress = Progress::default();
    let mut random = Random::new(2);
    for seed in 0..6 {
        let block = Model::cuboid([0.0; 3], [4.0, 3.0, 0.4])?.rotate(random.in_ball(), 360.0 * random.unit())?;
        let body = Pmc::from(&block.subdivide(0.4, &progress)?.corrupt(0.01, seed, &progress)?);
        let skin = body.skin(&progress)?;
        for _ in 0..100 {
            let centre = block.bounds().at([(); 3].map(|()| random.unit()));
            let cell = Aabb::new(centre, centre).grown(0.1 + random.unit());
            let lumps = Lumps::find(skin, &cell, 0.0);
            // A lump may be known by a scrap alone, if it then has no material to speak of.
            let inside = (0..200).map(|_| cell.at([(); 3].map(|()| random.unit()))).filter(|p| skin.level(p).0 > 0.9);
            let mut holders: Vec<usize> = inside.map(|p| lumps.nearest(&p)).collect();
            holders.dedup();
            assert!(holders.len() <= 1, "seed {seed}, cell {cell:?}");
        }
    }
    Ok(())
}

#[test]
fn a_surface_is_closed_unless_a_polygon_is_missing() {
    let corner = |k: usize| Aabb::new(Vec3::repeat(-0.5), Vec3::new(0.5, 2.0, 0.6)).corner(k).inf(&Vec3::repeat(1.0));
    // A box that leaves the cube through y = 1, and so needs no face there.
    let sides = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [0, 2, 3, 1], [4, 5, 7, 6]];
    let polygons: Vec<Polygon> = sides.iter().map(|side| side.iter().map(|&k| corner(k)).collect()).collect();
    assert!(exact::is_closed(&polygons, 1e-12));
    for missing in [&[0][..], &[1], &[2], &[3], &[4], &[3, 4]] {
        let rest: Vec<Polygon> = (0..5).filter(|k| !missing.contains(k)).map(|k| polygons[k].clone()).collect();
        assert!(!exact::is_closed(&rest, 1e-6), "without {missing:?}");
    }
}

/// The least and the greatest eigenvalue of ∫ q r over the material, for orthonormal trilinear q and r.
fn extreme_eigenvalues(moments: &super::Moments) -> (f64, f64) {
    let weights = moments.gauss_weights();
    let cube = Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0));
    let mut gram = DMatrix::<f64>::zeros(8, 8);
    for ((p, _), weight) in super::legendre::gauss_points(&cube, 3).zip(weights) {
        let factor = |k: usize, axis: usize| if k >> axis & 1 == 1 { 1.5f64.sqrt() * p[axis] } else { 0.5f64.sqrt() };
        let values = nalgebra::DVector::from_fn(8, |k, _| factor(k, 0) * factor(k, 1) * factor(k, 2));
        gram += &values * values.transpose() * weight;
    }
    let eigenvalues = gram.symmetric_eigenvalues();
    (eigenvalues.min(), eigenvalues.max())
}

/// Near wide holes in overlapping shells, the winding number buries some faces of a sheet and exposes others.
#[test]
fn moments_are_those_of_a_volume_however_the_surface_is_damaged() -> Result<()> {
    let progress = Progress::default();
    let mut random = Random::new(11);
    for seed in 0..10 {
        let mut model = Model::cuboid([0.0; 3], [2.0, 2.0, 1.0])?;
        for _ in 0..3 {
            let low = Vec3::from([(); 3].map(|()| 1.5 * random.unit()));
            model = model.join(&Model::cuboid(low, low + Vec3::new(1.2, 0.9, 0.2))?)?;
        }
        let model = model.subdivide(0.5, &progress)?;
        let holed = model.delete(&crate::Selector::random(0.15, seed)?, None, &progress)?;
        let found = domain(&holed, &Grid::around(&holed, [9, 9, 9])?, Reach::cube(3))?;
        for piece in &found.pieces {
            let (least, greatest) = extreme_eigenvalues(&piece.content.moments(Ambiguous::Vote, 3));
            assert!(least > -1e-9 && greatest < 1.0 + 1e-9, "seed {seed}, {:?}: {least} to {greatest}", piece.site);
        }
    }
    Ok(())
}
