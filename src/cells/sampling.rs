//! The moments of a density that varies in space, over each piece.
//!
//! It is sampled at Gauss points whose weights are fitted to the piece's moments, in boxes that are subdivided until
//! they resolve it. So a source much narrower than a cell still delivers its whole power.

use super::content::Ambiguous;
use super::domain::Domain;
use super::legendre;
use super::moments::{Moments, Reach};
use super::work::Rule;
use crate::Progress;
use crate::error::{ErrorKind, Result};
use crate::geometry::{Aabb, Axes, Vec3};

/// The points along each axis of a box: so many more than the moments that are wanted, and at least the second.
const MORE_POINTS: usize = 3;
const FEWEST_POINTS: usize = 7;

/// Boxes are subdivided until the estimated error is this share of the density's size.
const ACCURACY: f64 = 3e-4;
/// The budget: so many rounds, each of which subdivides so many boxes.
const ROUNDS: usize = 12;
const BOXES_A_ROUND: usize = 40;
/// An error of more than this share, once the budget is spent, is worth a warning.
const POOR_ACCURACY: f64 = 0.05;

/// A density as a function of the piece and the point.
pub type Density<'a> = &'a (dyn Fn(usize, &Vec3) -> Result<Vec3> + Sync);

/// The moments of a density's three components on each piece. None where it has no part.
pub type Sampled = Vec<Option<[Moments; 3]>>;

/// A box within a piece's cell, and what the density adds to the piece from it.
struct Sample {
    piece: usize,
    part: Aabb,
    moments: [Moments; 3],
    /// The integral of the density's size, and an estimate of what the points miss.
    size: f64,
    error: f64,
}

pub struct Sampler<'a> {
    domain: &'a Domain,
    /// The domain's own, margin included, with the reach that the points' weights need.
    rule: Rule,
    ambiguous: Ambiguous,
    wanted: Reach,
    pub progress: &'a Progress,
}

/// The square of the part of a series that has one of the two highest degrees along some axis.
fn tail(series: &Moments) -> f64 {
    let n = series.reach().count;
    let mut sum = 0.0;
    for (i, (moment, coefficient)) in series.values().iter().zip(series.coefficients()).enumerate() {
        let degrees = [i / (n * n), i / n % n, i % n];
        if degrees.iter().any(|&degree| degree + 2 >= n) {
            sum += moment * coefficient;
        }
    }
    sum
}

impl<'a> Sampler<'a> {
    /// A sampler of the `wanted` moments, over the material that `ambiguous` leaves.
    pub fn new(domain: &'a Domain, wanted: Reach, ambiguous: Ambiguous, progress: &'a Progress) -> Self {
        let count = (wanted.count + MORE_POINTS).max(FEWEST_POINTS);
        let reach = Reach { count, total: (wanted.total + count).min(Reach::cube(count).total) };
        Self { domain, rule: Rule { reach, ..domain.rule.clone() }, ambiguous, wanted, progress }
    }

    /// The axes of the boxes that it samples in.
    pub fn axes(&self) -> &Axes {
        self.domain.axes()
    }

    /// The body's bounding box.
    pub fn bounds(&self) -> Aabb {
        self.domain.bounds
    }

    fn sample(&self, piece: usize, part: Aabb, density: Density<'_>) -> Result<Option<Sample>> {
        let with = self.domain.integrator(self.domain.pieces[piece].member, &self.rule, self.progress)?;
        let content = self.domain.content_within(with, piece, &part)?;
        if content.fraction(self.ambiguous) <= 0.0 {
            return Ok(None);
        }
        let n = self.rule.reach.count;
        let mut values = Vec::with_capacity(n * n * n);
        for (p, _) in legendre::gauss_points(&part, n) {
            values.push(match density(piece, &self.axes().to_model(&p)) {
                // A load need not be defined outside the body. The jump to 0 there draws in finer boxes.
                Err(error) if error.kind() != ErrorKind::Interrupted && !with.skin.contains(&p) => Vec3::zeros(),
                value => value?,
            });
        }
        let nodes: Vec<f64> = legendre::gauss(n).iter().map(|point| point.0).collect();
        let moments_with = |weights: &[f64], count: usize| {
            [0, 1, 2].map(|c| {
                if values.iter().all(|value| value[c] == 0.0) {
                    return Moments::zero(Reach::cube(count));
                }
                let weighted: Vec<f64> = weights.iter().zip(&values).map(|(weight, value)| weight * value[c]).collect();
                Moments::of_points(count, [&nodes; 3], &weighted)
            })
        };
        let whole_box = Moments::full(n).gauss_weights();
        // The last coefficients of the density's own series show what the points cannot resolve.
        let error = (moments_with(&whole_box, n).iter().map(tail).sum::<f64>() / 8.0).sqrt() * part.volume();
        let mean_size = values.iter().zip(&whole_box).map(|(value, weight)| value.norm() * weight).sum::<f64>() / 8.0;
        let moments = moments_with(&content.moments(self.ambiguous, n).gauss_weights(), self.wanted.count);
        Ok(Some(Sample { piece, part, moments, size: mean_size * part.volume(), error }))
    }

    fn sample_all(&self, boxes: &[(usize, Aabb)], density: Density<'_>) -> Result<Vec<Sample>> {
        let stage = self.progress.stage("integrating a load", boxes.len());
        let samples = stage.map(boxes.len(), |i| self.sample(boxes[i].0, boxes[i].1, density))?;
        Ok(samples.into_iter().flatten().collect())
    }

    fn whole_cells(&self) -> Vec<(usize, Aabb)> {
        self.domain.pieces.iter().map(|piece| piece.bounds).enumerate().collect()
    }

    fn add_up(&self, samples: Vec<Sample>) -> Sampled {
        let mut sums = vec![None; self.domain.pieces.len()];
        for Sample { piece, part, moments, .. } in samples {
            let cell = &self.domain.pieces[piece].bounds;
            let local = Aabb::new(cell.local(&part.low), cell.local(&part.high));
            let sum = sums[piece].get_or_insert_with(|| [(); 3].map(|()| Moments::zero(self.wanted)));
            for (sum, moments) in sum.iter_mut().zip(&moments).filter(|(_, moments)| !moments.is_zero()) {
                sum.add_part(&local, moments);
            }
        }
        sums
    }

    /// Subdivides the boxes that resolve the density worst, for as long as that pays and within a budget.
    pub fn adaptively(&self, density: Density<'_>) -> Result<Sampled> {
        let mut samples = self.sample_all(&self.whole_cells(), density)?;
        for _round in 0..ROUNDS {
            samples.sort_by(|a, b| a.error.total_cmp(&b.error));
            let mut allowed = ACCURACY * samples.iter().map(|sample| sample.size).sum::<f64>();
            let mut good = 0;
            while good < samples.len() && samples[good].error <= allowed {
                allowed -= samples[good].error;
                good += 1;
            }
            let worst = samples.split_off(good.max(samples.len().saturating_sub(BOXES_A_ROUND)));
            if worst.is_empty() {
                return Ok(self.add_up(samples));
            }
            let mut boxes = Vec::new();
            for sample in worst {
                boxes.extend((0..8).map(|corner| (sample.piece, sample.part.octant(corner))));
            }
            samples.extend(self.sample_all(&boxes, density)?);
        }
        let size: f64 = samples.iter().map(|sample| sample.size).sum();
        let error: f64 = samples.iter().map(|sample| sample.error).sum();
        if error > POOR_ACCURACY * size
            && let Some(worst) = samples.iter().max_by(|a, b| a.error.total_cmp(&b.error))
        {
            self.progress.warn(&format!(
                "a load on the volume changes too quickly near {} to be integrated well; refine the grid there",
                self.domain.name_of(&worst.part.centre())
            ));
        }
        Ok(self.add_up(samples))
    }

    /// Samples a density whose shape is known: `widest` gives the width that resolves it in a box, or none if it is 0 there.
    pub fn as_finely_as(&self, widest: impl Fn(&Aabb) -> Option<f64>, density: Density<'_>) -> Result<Sampled> {
        let mut open = self.whole_cells();
        let mut boxes = Vec::new();
        while let Some((piece, part)) = open.pop() {
            match widest(&part) {
                Some(width) if part.size().max() > width => open.extend((0..8).map(|k| (piece, part.octant(k)))),
                Some(_) => boxes.push((piece, part)),
                None => {}
            }
        }
        Ok(self.add_up(self.sample_all(&boxes, density)?))
    }
}
