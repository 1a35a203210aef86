//! The factor against faer's own sparse Cholesky, and the iteration against the factor.

use super::front::Front;
use super::pattern::Incidence;
use super::{
    Cholesky, Definite, Dissection, Dyad, Goal, Iteration, Outcome, Packed, Patch, Pattern, Pencil, Reuse, Subspace,
    Weights, classes, merging, planes,
};
use crate::Progress;
use crate::geometry::Random;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// A matrix whose diagonal outweighs the rest.
fn random_matrix(size: usize, random: &mut Random) -> Packed {
    let mut lower = Vec::new();
    for j in 0..size {
        lower.push(size as f64);
        lower.extend((j + 1..size).map(|_| 2.0 * random.unit() - 1.0));
    }
    Packed::new(size, lower)
}

fn random_vectors(count: usize, size: usize, random: &mut Random) -> Vec<Vec<f64>> {
    (0..count).map(|_| (0..size).map(|_| random.unit() - 0.5).collect()).collect()
}

/// The greatest difference, as a share of the greatest expected entry.
fn difference(x: &[f64], expected: &[f64]) -> f64 {
    assert!(x.len() == expected.len() && x.iter().all(|x| x.is_finite()));
    let greatest = expected.iter().map(|entry| entry.abs()).fold(f64::MIN_POSITIVE, f64::max);
    x.iter().zip(expected).map(|(x, expected)| (x - expected).abs()).fold(0.0, f64::max) / greatest
}

/// Elements on a ragged grid, with a node at each corner. Half of them are uncut.
struct Model {
    block: usize,
    /// Each node's corner, and the lump that it belongs to.
    nodes: Vec<([i64; 3], i64)>,
    elements: Vec<Vec<u32>>,
    places: Vec<[i64; 3]>,
    matrices: Vec<SmallVec<[Packed; 2]>>,
    full: Vec<Packed>,
}

impl Model {
    /// A cell has up to `lumps` elements. They share no nodes, but in the lowest plane.
    fn new(n: i64, block: usize, lumps: i64, random: &mut Random) -> Self {
        let mut places = Vec::new();
        let mut corners = Vec::new();
        for i in 0..n * n * n {
            let place = [i % n, i / n % n, i / (n * n)];
            for lump in (0..lumps).filter(|_| i == 0 || random.unit() < 0.8) {
                places.push(place);
                for corner in 0..8 {
                    let at = [0, 1, 2].map(|axis| place[axis] + (corner >> axis & 1));
                    corners.push((at, if at[2] == 0 && n > 1 { 0 } else { lump }));
                }
            }
        }
        let (numbers, firsts) = classes(corners.iter().map(Some));
        let nodes = firsts.into_iter().map(|(first, _)| corners[first]).collect();
        let elements = numbers.chunks(8).map(|nodes| nodes.iter().map(|&a| a as u32).collect()).collect();
        let full = vec![random_matrix(8 * block, random); places.len()];
        let mut matrices = Vec::new();
        for full in &full {
            matrices.push(match random.below(8) {
                0 => smallvec![random_matrix(8 * block, random), random_matrix(8 * block, random)],
                1..4 => smallvec![random_matrix(8 * block, random)],
                _ => smallvec![full.clone()],
            });
        }
        Self { block, nodes, elements, places, matrices, full }
    }

    fn unknowns(&self) -> usize {
        self.nodes.len() * self.block
    }

    fn pattern(&self) -> Pattern<'_> {
        let elements = self.elements.iter().map(Vec::as_slice).collect();
        Pattern { nodes: self.nodes.len(), block: self.block, elements, places: self.places.clone() }
    }

    /// The lower triangle.
    fn assembled(&self) -> SparseColMat<usize, f64> {
        let mut triplets = Vec::new();
        for (nodes, matrices) in self.elements.iter().zip(&self.matrices) {
            let unknown = |i: usize| nodes[i / self.block] as usize * self.block + i % self.block;
            for matrix in matrices {
                for j in 0..matrix.size() {
                    for (i, &value) in (j..).zip(matrix.column(j)) {
                        triplets.push(Triplet::new(unknown(i).max(unknown(j)), unknown(i).min(unknown(j)), value));
                    }
                }
            }
        }
        SparseColMat::try_new_from_triplets(self.unknowns(), self.unknowns(), &triplets).unwrap()
    }

    fn factor(&self, shift: f64) -> Option<Cholesky> {
        let pattern = self.pattern();
        let dissection = Arc::new(Dissection::new(&pattern));
        Cholesky::new(&dissection, &pattern, self.matrices[..].into(), shift, &Progress::default()).unwrap()
    }

    /// With constants on blocks of each lump's nodes as the coarse space, and one plane of nodes in patches.
    fn iterate(&self, loads: &[Vec<f64>], most_steps: usize) -> Outcome {
        let pattern = self.pattern();
        let (coarse, _) = classes(self.nodes.iter().map(|(at, lump)| Some((at.map(|c| c / 2), lump))));
        let weights: Vec<Weights> = coarse.into_iter().map(|node| smallvec![(node as u32, 1.0)]).collect();
        let coarse = &Subspace::new(&pattern, weights, 2);
        let is_chosen: Vec<bool> = self.nodes.iter().map(|(at, _)| at[0] == 0).collect();
        let patches = &Patch::covering(&pattern, &Incidence::new(pattern.nodes, &pattern.elements), &is_chosen, 5);
        // Blocks of every size. Each element keeps the nodes that no earlier one has.
        let mut is_covered = vec![false; self.nodes.len()];
        let mut blocks = self.elements.clone();
        for (e, block) in blocks.iter_mut().enumerate() {
            block.retain(|&a| !std::mem::replace(&mut is_covered[a as usize], true) || a as usize % 3 < e % 4);
        }
        let blocks: Vec<&[u32]> = blocks.iter().map(Vec::as_slice).collect();
        let Self { matrices, full, .. } = self;
        let iteration = Iteration { pattern: &pattern, matrices, full, blocks: &blocks, patches, coarse };
        iteration.solve(loads, most_steps, &Progress::default()).unwrap()
    }

    fn converge(&self, loads: &[Vec<f64>]) -> (Vec<Vec<f64>>, usize) {
        let Outcome::Converged(solutions, steps) = self.iterate(loads, 200) else { panic!("it did not converge") };
        (solutions, steps)
    }
}

#[test]
fn products_of_many_vectors_agree_with_the_definition() {
    let mut random = Random::new(1);
    for size in 0..14 {
        let matrix = random_matrix(size, &mut random);
        for count in 0..11 {
            let xs = random_vectors(count, size, &mut random);
            let mut ys = vec![0.0; count * size];
            matrix.add_products(count, &xs.concat(), &mut ys);
            let mut expected = Vec::new();
            for x in &xs {
                expected.extend((0..size).map(|i| (0..size).map(|j| matrix.entry(i, j) * x[j]).sum::<f64>()));
            }
            assert!(difference(&ys, &expected) < 1e-14, "{count} vectors of {size}");
            let quadratic = |(k, x): (usize, &Vec<f64>)| (0..size).map(|i| x[i] * expected[k * size + i]).sum::<f64>();
            let expected: Vec<f64> = xs.iter().enumerate().map(quadratic).collect();
            assert!(difference(&matrix.quadratics(&xs), &expected) < 1e-14, "{count} vectors of {size}");
        }
    }
}

#[test]
fn the_factor_agrees_with_faers_sparse_cholesky_on_ragged_grids() {
    let mut random = Random::new(5);
    for (n, block, lumps) in [(1, 1, 1), (4, 3, 1), (11, 3, 1), (19, 1, 1), (1, 3, 4), (6, 3, 3), (9, 1, 2)] {
        let model = Model::new(n, block, lumps, &mut random);
        let factor = model.factor(0.0).unwrap();
        let reference = model.assembled().sp_cholesky(faer::Side::Lower).unwrap();
        for count in [0, 1, 2, 5, 10] {
            let loads = random_vectors(count, model.unknowns(), &mut random);
            let mut solutions = loads.clone();
            factor.solve(&mut solutions);
            for (solution, loads) in solutions.iter().zip(loads) {
                let expected: Vec<f64> = reference.solve(faer::ColRef::from_slice(&loads)).iter().copied().collect();
                assert!(difference(solution, &expected) < 1e-13, "{n} cells a side, {lumps} lumps, {count} loads");
                let mut alone = [loads];
                factor.solve(&mut alone);
                assert!(alone[0] == *solution, "the other right sides changed a solution");
            }
        }
        assert!(model.factor(-1.5).is_none());
    }
}

#[test]
fn the_iteration_agrees_with_the_factor() {
    let mut random = Random::new(6);
    for (n, block, lumps) in [(1, 1, 1), (1, 3, 4), (7, 3, 1), (5, 3, 3), (10, 1, 2)] {
        let model = Model::new(n, block, lumps, &mut random);
        let mut loads = random_vectors(7, model.unknowns(), &mut random);
        loads[1].fill(0.0);
        loads[2].iter_mut().for_each(|load| *load *= 1e200);
        loads[3].iter_mut().for_each(|load| *load *= 1e-200);
        loads[4][1..].fill(0.0);
        loads[5].fill(1.0);
        let (solutions, steps) = model.converge(&loads);
        let steps_alone = loads.chunks(1).map(|alone| model.converge(alone).1).max().unwrap();
        assert_eq!(steps, steps_alone);
        model.factor(0.0).unwrap().solve(&mut loads);
        assert_eq!(solutions.len(), loads.len());
        for (k, (solution, expected)) in solutions.iter().zip(&loads).enumerate() {
            assert!(difference(solution, expected) < 1e-6, "{n} cells a side, {lumps} lumps, load {k}");
        }
    }
}

#[test]
fn a_rounded_factor_solves_to_single_precision_in_any_units() {
    let mut random = Random::new(11);
    for (block, unit) in [(1, 1e-100), (3, 1.0), (3, 1e100)] {
        let mut model = Model::new(5, block, 2, &mut random);
        for matrix in model.matrices.iter_mut().flatten() {
            let entries = (0..matrix.size()).flat_map(|j| matrix.column(j)).map(|entry| unit * entry).collect();
            *matrix = Packed::new(matrix.size(), entries);
        }
        let mut exact = random_vectors(2, model.unknowns(), &mut random);
        let mut rough = exact.clone();
        let factor = model.factor(0.0).unwrap();
        factor.solve(&mut exact);
        factor.rounded().solve(&mut rough);
        for (rough, exact) in rough.iter().zip(&exact) {
            assert!(difference(rough, exact) < 1e-6);
        }
    }
}

#[test]
fn a_factor_in_the_memory_of_earlier_ones_has_the_same_bits() {
    let mut random = Random::new(12);
    let models = [7, 9, 5, 9].map(|n| Model::new(n, 3, 1, &mut random));
    let solutions = || {
        models.each_ref().map(|model| {
            let mut x = [vec![1.0; model.unknowns()]];
            model.factor(0.0).unwrap().solve(&mut x);
            x
        })
    };
    let fresh = solutions();
    let _reuse = Reuse::begin();
    assert!(solutions() == fresh);
}

#[test]
fn patches_that_are_factorised_at_once_keep_to_their_memory() {
    let shares = [0.5, 0.25, 0.25, 0.125, 3.0, 0.5, 0.75, 0.125];
    let waves = super::patch::waves(shares.into_iter().map(|share| share * super::BYTES_AT_ONCE));
    assert_eq!(waves, [0..3, 3..4, 4..5, 5..6, 6..8]);
}

#[test]
fn the_iteration_says_why_it_stopped() {
    let mut random = Random::new(7);
    let mut model = Model::new(5, 3, 1, &mut random);
    let zeros = vec![vec![0.0; model.unknowns()]; 2];
    assert_eq!(model.converge(&zeros), (zeros, 0));
    assert_eq!(model.converge(&[]), (Vec::new(), 0));

    let loads = random_vectors(3, model.unknowns(), &mut random);
    assert!(matches!(model.iterate(&loads, 0), Outcome::Stalled(0, _)));
    assert!(matches!(model.iterate(&loads, 3), Outcome::Stalled(3, error) if error > 1e-3));
    model.matrices[9].push(Packed::new(24, vec![-1e3; 300]));
    assert!(matches!(model.iterate(&loads, 200), Outcome::Indefinite));
}

#[test]
fn threads_change_no_bit() {
    let mut random = Random::new(8);
    let model = Model::new(18, 3, 1, &mut random);
    let loads = random_vectors(5, model.unknowns(), &mut random);
    let solve_on = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut direct = loads.clone();
            model.factor(0.0).unwrap().solve(&mut direct);
            (direct, model.converge(&loads))
        })
    };
    assert!(solve_on(1) == solve_on(3));
}

fn factor_of_identity(size: usize) -> Cholesky {
    let nodes: Vec<u32> = (0..size as u32).collect();
    let pattern = Pattern {
        nodes: size,
        block: 1,
        elements: nodes.chunks(1).collect(),
        places: (0..size as i64).map(|k| [k, 0, 0]).collect(),
    };
    let identity = vec![smallvec![Packed::new(1, vec![1.0])]; size];
    let dissection = Arc::new(Dissection::new(&pattern));
    Cholesky::new(&dissection, &pattern, identity[..].into(), 0.0, &Progress::default()).unwrap().unwrap()
}

#[test]
fn dyads_of_either_sign_give_the_values_of_the_dense_sum() {
    let size = 40;
    let mut random = Random::new(5);
    let mut dyads = Vec::new();
    for weight in [3.0, -0.1, 0.5, -0.05] {
        dyads.push(Dyad { weight, g: (0..size).map(|_| random.unit() - 0.5).collect() });
    }
    // One that depends on the others.
    dyads.push(Dyad { weight: -1.0, g: dyads[0].g.clone() });
    let mut dense = nalgebra::DMatrix::identity(size, size);
    for Dyad { weight, g } in &dyads {
        let g = nalgebra::DVector::from_column_slice(g);
        dense += &g * g.transpose() * *weight;
    }
    let mut inverses: Vec<f64> = dense.symmetric_eigenvalues().iter().map(|value| 1.0 / value).collect();
    inverses.sort_by(|a, b| b.total_cmp(a));

    let a = Definite::new(factor_of_identity(size), dyads.clone()).unwrap().unwrap();
    let pencil = Pencil { size, a: &a, times_b: &mut |xs| xs.to_vec() };
    let pairs = pencil.greatest(Goal { count: 2, floor: 0.0, most_steps: 100 }, &Progress::default()).unwrap();
    assert!(inverses[1] > 1.01 && difference(&pairs.values, &inverses[..2]) < 1e-8, "{:?}", pairs.values);
    assert!(Definite::new(factor_of_identity(size), Dyad::scaled(&dyads, 10.0)).unwrap().is_none());
}

#[test]
fn the_search_finds_each_copy_of_a_value_and_restarts_among_close_ones() {
    let size = 1500;
    let progress = Progress::default();
    let a = Definite::from(factor_of_identity(size));
    for copies in [1, 3, 9] {
        let value = |k: usize| 1.0 - 3.0 * (k / copies) as f64 / size as f64;
        let mut times_b = |xs: &[Vec<f64>]| xs.iter().map(|x| (0..size).map(|k| value(k) * x[k]).collect()).collect();
        let mut search = |most_steps: usize| {
            let pencil = Pencil { size, a: &a, times_b: &mut times_b };
            pencil.greatest(Goal { count: 10, floor: 0.0, most_steps }, &progress).unwrap()
        };
        let pairs = search(500);
        assert!(pairs.is_converged && pairs.solves > 200, "{} solves", pairs.solves);
        assert!(difference(&pairs.values, &(0..10).map(value).collect::<Vec<_>>()) < 1e-6, "{:?}", pairs.values);
        assert!(!search(3).is_converged);
    }
}

#[test]
fn both_orders_give_the_same_solution() {
    let mut random = Random::new(11);
    for (n, block, lumps) in [(1, 3, 3), (3, 1, 2), (6, 3, 2), (12, 3, 1)] {
        let model = Model::new(n, block, lumps, &mut random);
        let pattern = model.pattern();
        let loads = random_vectors(1, model.unknowns(), &mut random);
        let mut merged = merging::tree(&pattern).unwrap();
        merged.fuse_up_to(10);
        let [first, second] = [merged, planes::tree(&pattern, 10)].map(|root| {
            let dissection = Arc::new(Dissection::of(root, &pattern));
            let factor = Cholesky::new(&dissection, &pattern, model.matrices[..].into(), 0.0, &Progress::default());
            let mut solutions = loads.clone();
            factor.unwrap().unwrap().solve(&mut solutions);
            solutions.concat()
        });
        assert!(difference(&first, &second) < 1e-12, "{n} cells across");
    }
}

#[test]
fn a_long_row_of_elements_gives_a_shallow_tree() {
    let elements: Vec<[u32; 2]> = (0..20_000).map(|e| [e, e + 1]).collect();
    let places = (0..20_000).map(|e| [e, 0, 0]).collect();
    let pattern = Pattern { nodes: 20_001, block: 3, elements: elements.iter().map(|e| &e[..]).collect(), places };
    fn depth(front: &Front) -> usize {
        front.children.as_deref().map_or(0, |[first, second]| 1 + depth(first).max(depth(second)))
    }
    assert!(depth(&Dissection::new(&pattern).root) < 100);
}
