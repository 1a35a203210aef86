//! The multifrontal solver against faer's own sparse Cholesky.

use super::*;
use crate::Progress;
use crate::geometry::Random;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

#[test]
fn it_agrees_with_faers_sparse_cholesky_on_ragged_grids() {
    let mut random = Random::new(5);
    for (n, block) in [(1, 1), (4, 3), (11, 3), (19, 1)] {
        let places: Vec<[i64; 3]> = (0..n * n * n)
            .filter(|&i| i == 0 || random.unit() < 0.8)
            .map(|i| [i % n, i / n % n, i / (n * n)])
            .collect();
        let mut numbers = std::collections::HashMap::new();
        let mut node = |at: [i64; 3]| {
            let next = numbers.len() as u32;
            *numbers.entry(at).or_insert(next)
        };
        let nodes: Vec<Vec<u32>> =
            places.iter().map(|at| (0..8).map(|c| node([0, 1, 2].map(|k| at[k] + (c >> k & 1)))).collect()).collect();
        let (size, unknowns, mut triplets, mut matrices) = (8 * block, numbers.len() * block, Vec::new(), Vec::new());
        for element in &nodes {
            let unknown = |i: usize| element[i / block] as usize * block + i % block;
            let mut lower = Vec::new();
            for (i, j) in (0..size).flat_map(|j| (j..size).map(move |i| (i, j))) {
                lower.push(if i == j { size as f64 } else { 2.0 * random.unit() - 1.0 });
                triplets.push(Triplet::new(
                    unknown(i).max(unknown(j)),
                    unknown(i).min(unknown(j)),
                    lower[lower.len() - 1],
                ));
            }
            matrices.push(smallvec::smallvec![Packed::new(size, lower)]);
        }
        let mut x: Vec<f64> = (0..unknowns).map(|_| random.unit()).collect();
        let matrix = SparseColMat::try_new_from_triplets(unknowns, unknowns, &triplets).unwrap();
        let expected = matrix.sp_cholesky(faer::Side::Lower).unwrap().solve(faer::ColRef::from_slice(&x));

        let pattern =
            Pattern { nodes: numbers.len(), block, elements: nodes.iter().map(Vec::as_slice).collect(), places };
        let dissection = Dissection::new(&pattern);
        Cholesky::new(&dissection, &pattern, &matrices, 0.0, &Progress::default()).unwrap().unwrap().solve(&mut x);
        assert!(x.iter().zip(expected.iter()).all(|(x, expected)| (x - expected).abs() < 1e-13), "{n} cells a side");
        assert!(Cholesky::new(&dissection, &pattern, &matrices, -1.5, &Progress::default()).unwrap().is_none());
    }
}

#[test]
fn a_singular_matrix_is_semidefinite_and_an_indefinite_one_is_not() {
    let (spring, saddle) = (Packed::new(2, vec![1.0, -1.0, 1.0]), Packed::new(2, vec![0.0, 1e-6, 0.0]));
    assert!(Packed::is_semidefinite(&[spring.clone(), saddle.clone()]));
    assert!(Packed::is_semidefinite(&[spring.scaled(3.0)]) && !Packed::is_semidefinite(&[spring, saddle.scaled(-1.0)]));
}
