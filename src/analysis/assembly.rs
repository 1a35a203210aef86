//! The one assembly loop: for any physics and basis, each cell's matrices and loads from its moments.

use super::boundary::{Boundary, Terms};
use super::problem::VolumeLoad;
use super::{Layout, Physics, Problem, SolveOptions, sources};
use crate::cells::{Ambiguous, Functions, Moments, Shape};
use crate::geometry::{Aabb, Vec3};
use crate::solver::Packed;
use crate::{Progress, Result};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A cell's matrix as one square over its functions for each pair of components.
pub struct Blocks {
    functions: usize,
    components: usize,
    /// Of the pair (c, d), only c ≤ d is kept: the rest follows by symmetry.
    squares: Vec<Vec<f64>>,
}

impl Blocks {
    pub fn new(functions: usize, components: usize) -> Self {
        let square =
            |pair: usize| vec![0.0; if pair / components <= pair % components { functions * functions } else { 0 }];
        Self { functions, components, squares: (0..components * components).map(square).collect() }
    }

    /// Adds `factor` × `square` between components `c` and `d`. The caller adds its mirror image too.
    pub fn add(&mut self, [c, d]: [usize; 2], factor: f64, square: &[f64]) {
        self.squares[c * self.components + d].iter_mut().zip(square).for_each(|(sum, value)| *sum += factor * value);
    }

    /// The lower triangle, with the components of each function next to each other.
    pub fn pack(&self) -> Packed {
        if self.components == 1 { self.interleave::<1>() } else { self.interleave::<3>() }
    }

    fn interleave<const M: usize>(&self) -> Packed {
        let n = self.functions;
        let mut lower = Vec::with_capacity(n * M * (n * M + 1) / 2);
        for (b, d) in (0..n).flat_map(|b| (0..M).map(move |d| (b, d))) {
            let entry = |a: usize, c: usize| {
                if d <= c { self.squares[d * M + c][b * n + a] } else { self.squares[c * M + d][a * n + b] }
            };
            lower.extend((d..M).map(|c| entry(b, c)));
            (b + 1..n).for_each(|a| lower.extend_from_slice(&std::array::from_fn::<f64, M, _>(|c| entry(a, c))));
        }
        Packed::new(n * M, lower)
    }
}

pub fn transposed(square: &[f64], n: usize) -> Vec<f64> {
    (0..n).flat_map(|a| (0..n).map(move |b| square[b * n + a])).collect()
}

/// k_e = ∫ ∇v : C ∇u over the region with these moments.
pub fn stiffness(physics: &Physics, shape: &Shape, cell: &Aabb, moments: &Moments) -> Packed {
    let (mut blocks, size) = (Blocks::new(shape.len(), physics.components()), cell.size());
    let mut pairs: [[Option<Vec<f64>>; 3]; 3] = Default::default();
    for ([c, i], [d, j], modulus) in physics.tensor().into_iter().filter(|([c, _], [d, _], _)| c <= d) {
        let mirrored =
            pairs[j][i].as_ref().filter(|_| pairs[i][j].is_none()).map(|square| transposed(square, shape.len()));
        let square = pairs[i][j]
            .get_or_insert_with(|| mirrored.unwrap_or_else(|| shape.pair_integrals(moments, [Some(i), Some(j)])));
        blocks.add([c, d], modulus * cell.volume() / (2.0 * size[i] * size[j]), square);
    }
    blocks.pack()
}

pub struct System {
    /// For each cell the matrix of its volume, with α, then that of its surfaces if it has one.
    pub matrices: Vec<SmallVec<[Packed; 2]>>,
    /// For each cell, the matrix that it would have if it were full. Cells of one shape and size share it.
    pub full: Vec<Packed>,
    pub loads: Vec<f64>,
    /// The resultant of the applied loads.
    pub resultant: Vec3,
    /// For each cell, the stiffness that holds its prescribed values.
    pub betas: Vec<f64>,
}

/// The memory that the cells' matrices take.
pub fn bytes(layout: &Layout, functions: &Functions, components: usize) -> f64 {
    let size = |shape: &Shape| 4.0 * (shape.len() * components).pow(2) as f64;
    let own =
        |c: usize| usize::from(!layout.domain.cells[c].content.is_full) + usize::from(!layout.patches[c].is_empty());
    (0..functions.cells.len())
        .map(|c| own(c) as f64 * size(functions.of_cell(c).0))
        .chain(functions.shapes.iter().map(size))
        .sum()
}

/// Nitsche's terms are made stable for the material that `least` leaves.
pub fn assemble(
    problem: &Problem,
    layout: &Layout,
    functions: &Functions,
    options: &SolveOptions,
    least: Ambiguous,
    progress: &Progress,
) -> Result<System> {
    let (physics, cells, ansatz) = (&problem.physics, &layout.domain.cells, options.ansatz()?);
    let (n, m) = (ansatz.reach(0).count, physics.components());
    let (mut kinds, mut examples) = (FxHashMap::default(), Vec::new());
    let kind_of = |c: usize| {
        *kinds.entry((functions.cells[c].0, cells[c].site.level)).or_insert_with(|| {
            examples.push(c);
            examples.len() - 1
        })
    };
    let kind: Vec<usize> = (0..cells.len()).map(kind_of).collect();
    let sources = sources::varying(problem, layout, options, progress)?;
    let stage = progress.stage("assembling", examples.len() + cells.len());
    let full = stage.map(examples.len(), |k| {
        Ok(stiffness(physics, functions.of_cell(examples[k]).0, &cells[examples[k]].bounds, &Moments::full(n)))
    })?;

    let constant = |load: &VolumeLoad| if let VolumeLoad::Field(field) = load { field.constant() } else { None };
    let uniform: Vec3 = problem.volume_loads.iter().filter_map(constant).sum();
    let boundary = Boundary::new(problem, layout, options, least)?;
    let assembled = stage.map(cells.len(), |c| {
        let (cell, shape) = (&cells[c], functions.of_cell(c).0);
        let mut terms = Terms { loads: vec![0.0; shape.len() * m], ..Terms::default() };
        let mut add_load = |density: Vec3, moments: &Moments| {
            let density = density * (cell.bounds.volume() / 8.0);
            for (loads, integral) in terms.loads.chunks_mut(m).zip(shape.integrals(moments)) {
                loads.iter_mut().zip(&density).for_each(|(load, density)| *load += density * integral);
            }
            terms.resultant += density * moments.values()[0];
        };
        if uniform != Vec3::zeros() {
            add_load(uniform, &cell.content.moments(options.ambiguous, ansatz.degree + 1));
        }
        sources
            .get(c)
            .into_iter()
            .flatten()
            .enumerate()
            .for_each(|(component, moments)| add_load(Vec3::ith(component, 1.0), moments));
        let volume = if cell.content.is_full {
            full[kind[c]].clone()
        } else {
            stiffness(
                physics,
                shape,
                &cell.bounds,
                &cell.content.moments(options.ambiguous, n).with_fictitious(options.alpha),
            )
        };
        let surface = boundary.add(c, shape, &mut terms)?;
        Ok((std::iter::once(volume).chain(surface).collect(), terms))
    })?;

    let (matrices, terms): (Vec<_>, Vec<Terms>) = assembled.into_iter().unzip();
    let mut loads = vec![0.0; functions.count * m];
    for (terms, (_, numbers)) in terms.iter().zip(&functions.cells) {
        let unknowns = numbers.iter().flat_map(|&a| a as usize * m..(a as usize + 1) * m);
        unknowns.zip(&terms.loads).for_each(|(i, load)| loads[i] += load);
    }
    let (resultant, betas) =
        (terms.iter().map(|terms| terms.resultant).sum(), terms.iter().map(|terms| terms.beta).collect());
    Ok(System { matrices, full: kind.into_iter().map(|k| full[k].clone()).collect(), loads, resultant, betas })
}
