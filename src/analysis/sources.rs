//! Loads on the volume that vary in space, as moments of each cell.
//!
//! A load is sampled at Gauss points whose weights are fitted to the body's moments, in boxes that are subdivided
//! until they resolve it. So a source much narrower than a cell still delivers its whole power.

use super::problem::VolumeLoad;
use super::{Layout, Problem, SolveOptions};
use crate::cells::{Integrator, Moments, Reach, legendre};
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Aabb, Vec3};
use crate::{Progress, text};

/// A box within a cell, and what the load adds to the cell from it.
struct Sample {
    cell: usize,
    part: Aabb,
    /// One for each component.
    moments: Vec<Moments>,
    /// The integral of the load's size, and an estimate of what the points miss.
    size: f64,
    error: f64,
}

struct Sampler<'a> {
    layout: &'a Layout,
    integrator: Integrator<'a>,
    options: &'a SolveOptions,
    components: usize,
}

impl Sampler<'_> {
    fn sample(&self, cell: usize, part: Aabb, load: &impl Fn(&Vec3) -> Result<Vec3>) -> Result<Option<Sample>> {
        let whole = &self.layout.domain.cells[cell];
        let content = if whole.content.is_full { whole.content.clone() } else { self.integrator.integrate(&part)?.0 };
        if content.fraction(self.options.ambiguous) <= 0.0 {
            return Ok(None);
        }
        let n = self.integrator.reach.count;
        let (rule, weights) = (legendre::gauss(n), content.moments(self.options.ambiguous, n).gauss_weights());
        let mut values = Vec::with_capacity(weights.len());
        for (p, _) in legendre::gauss_points(&part, n) {
            values.push(match load(&p) {
                // A load need not be defined outside the body. The jump to 0 there draws in finer boxes.
                Err(error) if error.kind() != ErrorKind::Interrupted && !self.integrator.skin.contains(&p) => {
                    Vec3::zeros()
                }
                value => value?,
            });
        }
        let (nodes, plain): (Vec<f64>, Vec<f64>) =
            (rule.iter().map(|point| point.0).collect(), Moments::full(n).gauss_weights());
        let moments_with = |weights: &[f64], c: usize, count: usize| {
            Moments::of_points(
                count,
                [&nodes; 3],
                &weights.iter().zip(&values).map(|(weight, value)| weight * value[c]).collect::<Vec<_>>(),
            )
        };
        // The last coefficients of the load's own series show what the points cannot resolve.
        let tail = |c: usize| {
            let series = moments_with(&plain, c, n);
            let degrees = |i: usize| [i / (n * n), i / n % n, i % n];
            let last = series.values().iter().enumerate().filter(|(i, _)| degrees(*i).iter().any(|&k| k + 2 >= n));
            last.map(|(i, moment)| moment * moment * degrees(i).iter().map(|&k| k as f64 + 0.5).product::<f64>())
                .sum::<f64>()
        };
        let error = ((0..self.components).map(tail).sum::<f64>() / 8.0).sqrt() * part.volume();
        let size =
            values.iter().zip(&plain).map(|(value, weight)| value.norm() * weight).sum::<f64>() * part.volume() / 8.0;
        let moments = (0..self.components).map(|c| moments_with(&weights, c, self.options.degree + 1)).collect();
        Ok(Some(Sample { cell, part, moments, size, error }))
    }

    fn sample_all(
        &self,
        boxes: &[(usize, Aabb)],
        load: &(impl Fn(&Vec3) -> Result<Vec3> + Sync),
    ) -> Result<Vec<Sample>> {
        let stage = self.integrator.progress.stage("integrating a load", boxes.len());
        Ok(stage.map(boxes.len(), |i| self.sample(boxes[i].0, boxes[i].1, load))?.into_iter().flatten().collect())
    }

    fn cells(&self) -> Vec<(usize, Aabb)> {
        self.layout.domain.cells.iter().map(|cell| cell.bounds).enumerate().collect()
    }

    /// Subdivides the boxes that resolve the load worst, for as long as that pays and within a budget.
    fn adaptively(&self, load: &(impl Fn(&Vec3) -> Result<Vec3> + Sync)) -> Result<Vec<Sample>> {
        let mut samples = self.sample_all(&self.cells(), load)?;
        for _round in 0..12 {
            let size: f64 = samples.iter().map(|sample| sample.size).sum();
            samples.sort_by(|a, b| a.error.total_cmp(&b.error));
            let mut allowed = 3e-4 * size;
            let good = samples.iter().take_while(|sample| {
                allowed -= sample.error;
                allowed >= 0.0
            });
            let worst = samples.split_off(good.count().max(samples.len().saturating_sub(40)));
            if worst.is_empty() {
                return Ok(samples);
            }
            let boxes: Vec<_> = worst
                .iter()
                .flat_map(|sample| (0..8).map(|corner| (sample.cell, sample.part.octant(corner))))
                .collect();
            samples.extend(self.sample_all(&boxes, load)?);
        }
        let (size, error) = samples.iter().fold((0.0, 0.0), |sum, sample| (sum.0 + sample.size, sum.1 + sample.error));
        if let Some(worst) = samples.iter().max_by(|a, b| a.error.total_cmp(&b.error)).filter(|_| error > 0.05 * size) {
            let at = text::point(&worst.part.centre());
            self.integrator.progress.warn(&format!(
                "a load on the volume changes too quickly near {at} to be integrated well; refine the grid there"
            ));
        }
        Ok(samples)
    }
}

/// For each cell, the moments of each component of the varying loads. Empty if there are none.
pub fn varying(
    problem: &Problem,
    layout: &Layout,
    options: &SolveOptions,
    progress: &Progress,
) -> Result<Vec<Vec<Moments>>> {
    let (ansatz, components, mut sums) = (options.ansatz()?, problem.physics.components(), Vec::new());
    let count = (ansatz.degree + 4).max(7);
    let reach = Reach { count, total: (ansatz.total_degree() + count).min(3 * count - 3) };
    let integrator =
        Integrator::new(&problem.body, options.quadrature, options.depth, ansatz.degree + 1, reach, progress)?;
    let sampler = Sampler { layout, integrator, options, components };
    for load in &problem.volume_loads {
        let samples = match load {
            VolumeLoad::Field(field) if field.constant().is_some() => continue,
            VolumeLoad::Field(field) => sampler.adaptively(&|p| field.at(p))?,
            VolumeLoad::Gaussian(spot) => {
                if spot.sigma < 1e-9 * (problem.body.model().bounds().diagonal() + 1e-3 * spot.centre.amax()) {
                    return Err(Error::input(format!("{spot} is too narrow to be placed in double precision"))
                        .with_help("use a wider sigma"));
                }
                let (mut open, mut boxes) = (sampler.cells(), Vec::new());
                while let Some((cell, part)) = open.pop() {
                    // Beyond 7 σ lies 1e-10 of the power, and farther out the density may be resolved more coarsely.
                    match part.distance(&spot.centre) / spot.sigma {
                        7.0.. => {}
                        away if part.size().max() > (2.0 + 0.6 * away) * spot.sigma => {
                            open.extend((0..8).map(|corner| (cell, part.octant(corner))))
                        }
                        _ => boxes.push((cell, part)),
                    }
                }
                let samples = sampler.sample_all(&boxes, &|p| Ok(Vec3::new(spot.density(p), 0.0, 0.0)))?;
                if samples.is_empty() {
                    progress.warn(&format!("{spot} is far from the body and gives it no heat"));
                }
                samples
            }
        };
        sums.resize(layout.domain.cells.len(), Vec::new());
        for Sample { cell, part, moments, .. } in samples {
            let whole = &layout.domain.cells[cell].bounds;
            sums[cell].resize(components, Moments::zero(ansatz.degree + 1));
            sums[cell].iter_mut().zip(&moments).for_each(|(sum, moments)| {
                sum.add_part(&Aabb::new(whole.local(&part.low), whole.local(&part.high)), moments)
            });
        }
    }
    Ok(sums)
}
