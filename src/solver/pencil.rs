//! The greatest θ with B x = θ A x, for a definite A that is factorised and any symmetric B.
//!
//! With A = R Rᵀ they are the eigenvalues of R⁻¹ B R⁻ᵀ. That needs no product with A, and what B does not see, such as a
//! function without mass, gets θ = 0 and never shows.

use super::cholesky::Cholesky;
use super::dense::eigenpairs;
use super::kernels::dot;
use super::lanczos::{self, Goal};
use super::tall;
use crate::error::{Error, Result};
use crate::geometry::Random;
use crate::{Progress, limits, text};
use faer::Mat;

/// Any would do. A fixed one makes results repeat.
const SEED: u64 = 1;

/// A combination of the dyads' vectors whose square is below this share of the greatest is round-off.
const DEPENDENT: f64 = 1e-14;

/// Multiplies each of some vectors by a matrix.
type Times<'a> = &'a mut dyn FnMut(&[Vec<f64>]) -> Vec<Vec<f64>>;

/// A matrix of rank one: the `weight` times g gᵀ.
#[derive(Clone)]
pub struct Dyad {
    pub weight: f64,
    pub g: Vec<f64>,
}

impl Dyad {
    /// Some of them, each times a factor.
    pub fn scaled(dyads: &[Self], factor: f64) -> Vec<Self> {
        dyads
            .iter()
            .filter(|_| factor != 0.0)
            .map(|own| Self { weight: factor * own.weight, g: own.g.clone() })
            .collect()
    }

    /// Adds the products of their sum with some vectors to others.
    pub fn add_products(dyads: &[Self], xs: &[Vec<f64>], ys: &mut [Vec<f64>]) {
        for (x, y) in xs.iter().zip(ys) {
            for Self { weight, g } in dyads {
                let amount = weight * dot(g, x);
                y.iter_mut().zip(g).for_each(|(y, entry)| *y += amount * entry);
            }
        }
    }
}

/// A definite matrix A = L Lᵀ + a few dyads, with L from a factor.
pub struct Definite {
    factor: Cholesky,
    correction: Option<Correction>,
}

pub struct Pencil<'a> {
    pub size: usize,
    pub a: &'a Definite,
    pub times_b: Times<'a>,
}

/// The values in falling order, and their vectors with xᵀ A x = 1.
pub struct Pairs {
    pub values: Vec<f64>,
    pub vectors: Vec<Vec<f64>>,
    pub is_converged: bool,
    /// How many right sides were solved for.
    pub solves: usize,
}

/// With Z orthonormal and L⁻¹ A L⁻ᵀ = I + Z D Zᵀ, the inverse root of that is I + Z S Zᵀ. R is L times the root.
struct Correction {
    z: Mat<f64>,
    s: Mat<f64>,
}

impl Definite {
    /// None if the dyads leave the sum indefinite.
    pub fn new(factor: Cholesky, dyads: Vec<Dyad>) -> Result<Option<Self>> {
        if dyads.is_empty() {
            return Ok(Some(factor.into()));
        }
        let signs: Vec<f64> = dyads.iter().map(|own| own.weight.signum()).collect();
        let scaled = |Dyad { weight, g }: Dyad| g.into_iter().map(|entry| entry * weight.abs().sqrt()).collect();
        let mut columns: Vec<Vec<f64>> = dyads.into_iter().map(scaled).collect();
        factor.solve_lower(&mut columns);
        let w = tall::of_vectors(&columns);
        let overflow =
            || Error::unsolvable("the point masses or the loads overflow").with_help("state them in other units");
        let (squares, u) = eigenpairs(tall::inner(w.as_ref(), w.as_ref()).as_ref()).ok_or_else(overflow)?;
        let greatest = squares.iter().copied().fold(0.0, f64::max);
        let kept: Vec<usize> = (0..squares.len()).filter(|&k| squares[k] > DEPENDENT * greatest).collect();

        // W = Q T, with Q orthonormal.
        let [count, rank] = [signs.len(), kept.len()];
        let to_q = Mat::from_fn(count, rank, |i, k| u[(i, kept[k])] / squares[kept[k]].sqrt());
        let t = |k: usize, i: usize| u[(i, kept[k])] * squares[kept[k]].sqrt();
        let small = Mat::from_fn(rank, rank, |k, l| (0..count).map(|i| t(k, i) * signs[i] * t(l, i)).sum());
        let (d, v) = eigenpairs(small.as_ref()).ok_or_else(overflow)?;
        if d.iter().any(|&own| own <= -1.0) {
            return Ok(None);
        }
        let z = tall::product(w.as_ref(), (to_q * v).as_ref());
        let s = Mat::from_fn(rank, rank, |k, l| if k == l { 1.0 / (1.0 + d[k]).sqrt() - 1.0 } else { 0.0 });
        Ok(Some(Self { factor, correction: Some(Correction { z, s }) }))
    }
}

impl From<Cholesky> for Definite {
    fn from(factor: Cholesky) -> Self {
        Self { factor, correction: None }
    }
}

impl Correction {
    fn apply(&self, vectors: &mut Vec<Vec<f64>>) {
        let mut block = tall::of_vectors(vectors);
        let amounts = tall::product(self.s.as_ref(), tall::inner(self.z.as_ref(), block.as_ref()).as_ref());
        tall::add_product(block.as_mut(), 1.0, self.z.as_ref(), amounts.as_ref());
        *vectors = tall::vectors_of(&block);
    }
}

impl Pencil<'_> {
    pub fn greatest(self, goal: Goal, progress: &Progress) -> Result<Pairs> {
        let Self { size, a: Definite { factor, correction }, times_b } = self;
        let what = || format!("{} with {}", text::count(goal.count, "mode"), text::count(size, "unknown"));
        let _memory =
            limits::hold(8.0 * (size * goal.vectors()) as f64, what, "ask for fewer modes, or use fewer cells")?;

        let to_unknowns = |mut ys: Vec<Vec<f64>>| {
            correction.iter().for_each(|correction| correction.apply(&mut ys));
            factor.solve_upper(&mut ys);
            ys
        };
        let mut from_unknowns = |xs: &[Vec<f64>]| {
            let mut ys = times_b(xs);
            factor.solve_lower(&mut ys);
            correction.iter().for_each(|correction| correction.apply(&mut ys));
            ys
        };

        let mut random = Random::new(SEED);
        let noise: Vec<Vec<f64>> =
            (0..goal.block()).map(|_| (0..size).map(|_| random.unit() - 0.5).collect()).collect();
        let start = from_unknowns(&noise);
        let ritz = lanczos::greatest(&mut |ys| from_unknowns(&to_unknowns(ys)), &start, goal, progress)?;
        Ok(Pairs {
            values: ritz.values,
            vectors: to_unknowns(ritz.vectors),
            is_converged: ritz.is_converged,
            solves: ritz.products,
        })
    }
}
