//! The surface terms of one cell (paper, §3.3): loads, convection, and supports by Nitsche's method or by penalty.
//!
//! A support adds −∫ (C∇u n)·v − ∫ (C∇v n)·(u − g) + β ∫ (u − g)·v on its held components; the penalty method
//! keeps only the last term.

use super::assembly::{Blocks, transposed};
use super::layout::Patch;
use super::{Action, Dirichlet, Field, Layout, Problem, SolveOptions};
use crate::cells::{Ambiguous, Ansatz, Moments, Reach, Shape, surface, trace_constant};
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec3};
use crate::solver::Packed;
use crate::text;

/// What a cell adds to the system besides its matrices.
#[derive(Default)]
pub struct Terms {
    pub loads: Vec<f64>,
    pub resultant: Vec3,
    pub beta: f64,
}

pub struct Boundary<'a> {
    problem: &'a Problem,
    layout: &'a Layout,
    options: &'a SolveOptions,
    least: Ambiguous,
    ansatz: Ansatz,
    derivative_space: Shape,
}

/// The degree that a rule spends on a value, beyond what the shape functions need.
pub fn extra_degree(value: &Field<Vec3>, ansatz: &Ansatz) -> usize {
    if value.constant().is_some() { 0 } else { ansatz.total_degree() + 2 }
}

/// The heat transfer coefficient at a point.
pub fn transfer(coefficient: &Field<Vec3>, p: &Vec3) -> Result<f64> {
    match coefficient.at(p)?.x {
        h if h >= 0.0 => Ok(h),
        h => Err(Error::input(format!(
            "the heat transfer coefficient is {} at {}, but cannot be negative",
            text::number(h),
            text::point(p)
        ))),
    }
}

impl<'a> Boundary<'a> {
    pub fn new(problem: &'a Problem, layout: &'a Layout, options: &'a SolveOptions, least: Ambiguous) -> Result<Self> {
        let ansatz = options.ansatz()?;
        Ok(Self { problem, layout, options, least, ansatz, derivative_space: ansatz.derivative_space() })
    }

    /// Adds ∫ value · v over the patch to `loads`, or with v derived along an axis. Returns ∫ value.
    fn add_load(
        &self,
        (patch, cell, shape): (&Patch, &Aabb, &Shape),
        (extra, derivative): (usize, Option<usize>),
        loads: &mut [f64],
        value: impl Fn(&Vec3, &Vec3) -> Result<Vec3>,
    ) -> Result<Vec3> {
        let (reach, m) = (
            Reach { count: self.ansatz.degree + 1, total: self.ansatz.total_degree() },
            self.problem.physics.components(),
        );
        let moments: [Moments; 3] =
            surface::moments(&patch.facets, cell, (reach, extra), |p, n| Ok(value(p, n)?.into()))?;
        let scale = derivative.map_or(1.0, |axis| 2.0 / cell.size()[axis]);
        for (c, moments) in moments[..m].iter().enumerate().filter(|(_, moments)| !moments.is_zero()) {
            shape
                .derivative_integrals(moments, derivative)
                .into_iter()
                .enumerate()
                .for_each(|(a, load)| loads[a * m + c] += scale * load);
        }
        Ok(Vec3::from_fn(|c, _| moments[c].values()[0]))
    }

    /// The stabilisation of cell `c`, whose supports have these moments.
    fn beta(&self, c: usize, supports: &Moments) -> f64 {
        let (cell, physics) = (&self.layout.domain.cells[c], &self.problem.physics);
        if self.options.dirichlet == Dirichlet::Penalty {
            return self.options.penalty * physics.modulus() / cell.bounds.size().min();
        }
        // The form is coercive once β exceeds the modulus times the trace constant; this is twice that.
        let volume = cell.content.moments(self.least, supports.count());
        let alphas =
            std::iter::successors(Some(self.options.alpha), |alpha| (*alpha < 1.0).then_some((alpha * 100.0).min(1.0)));
        let constant = alphas
            .filter_map(|alpha| {
                trace_constant(&self.derivative_space, supports, &volume.clone().with_fictitious(alpha))
            })
            .next();
        2.0 * physics.peak_modulus() * constant.unwrap_or(0.0) * 8.0 / cell.bounds.volume()
    }

    fn add_support(
        &self,
        place: (&Patch, &Aabb, &Shape),
        moments: &[Moments; 4],
        value: &Field<Vec3>,
        blocks: &mut Blocks,
        terms: &mut Terms,
    ) -> Result<()> {
        let ((patch, cell, shape), physics, beta) = (place, &self.problem.physics, terms.beta);
        let mass = shape.pair_integrals(&moments[0], [None; 2]);
        (0..3).filter(|&c| patch.held[c]).for_each(|c| blocks.add([c, c], beta, &mass));
        let tensor = if self.options.dirichlet == Dirichlet::Nitsche { physics.tensor() } else { Vec::new() };
        for (i, j) in (0..9).map(|k| (k / 3, k % 3)).filter(|(i, _)| !moments[1 + i].is_zero()) {
            let mut entries = tensor
                .iter()
                .filter(|([c, row], [_, column], _)| patch.held[*c] && (*row, *column) == (i, j))
                .peekable();
            if entries.peek().is_some() {
                let square = shape.pair_integrals(&moments[1 + i], [None, Some(j)]);
                let mirrored = transposed(&square, shape.len());
                for &([c, _], [d, _], modulus) in entries {
                    blocks.add([c, d], -2.0 * modulus / cell.size()[j], &square);
                    blocks.add([d, c], -2.0 * modulus / cell.size()[j], &mirrored);
                }
            }
        }
        if !value.is_zero() {
            let extra = extra_degree(value, &self.ansatz);
            let held = |p: &Vec3| value.at(p).map(|g| Vec3::from_fn(|c, _| if patch.held[c] { g[c] } else { 0.0 }));
            self.add_load(place, (extra, None), &mut terms.loads, |p, _| Ok(held(p)? * beta))?;
            for j in (0..3).filter(|_| !tensor.is_empty()) {
                // C is symmetric, so (C∇v n)·g = ∇v : C (g ⊗ n).
                let pulled = |p: &Vec3, n: &Vec3| Ok(-physics.flux(&(held(p)? * n.transpose())).column(j));
                self.add_load(place, (extra, Some(j)), &mut terms.loads, pulled)?;
            }
        }
        Ok(())
    }

    /// Adds the surface loads of cell `c` to `terms`, and returns its surface matrix if it has one.
    pub fn add(&self, c: usize, shape: &Shape, terms: &mut Terms) -> Result<Option<Packed>> {
        let (cell, reach) = (&self.layout.domain.cells[c].bounds, self.ansatz.reach(0));
        let (mut blocks, mut supports) = (None, Vec::new());
        let empty = || Blocks::new(shape.len(), self.problem.physics.components());
        for patch in &self.layout.patches[c] {
            let (place, extra) = ((patch, cell, shape), |value| (extra_degree(value, &self.ansatz), None));
            let loads = &mut terms.loads;
            match &self.problem.conditions[patch.condition].action {
                Action::Flux(value) => {
                    terms.resultant += self.add_load(place, extra(value), loads, |p, _| value.at(p))?
                }
                Action::Total(force) => {
                    terms.resultant +=
                        self.add_load(place, (0, None), loads, |_, _| Ok(force / self.layout.areas[patch.condition]))?
                }
                Action::Pressure(value) => {
                    terms.resultant += self.add_load(place, extra(value), loads, |p, n| Ok(-n * value.at(p)?.x))?
                }
                Action::Convection { coefficient, ambient } => {
                    let (more, both) = (extra(coefficient).0, extra(coefficient).max(extra(ambient)));
                    self.add_load(place, both, loads, |p, _| Ok(ambient.at(p)? * transfer(coefficient, p)?))?;
                    let [moments] =
                        surface::moments(&patch.facets, cell, (reach, more), |p, _| Ok([transfer(coefficient, p)?]))?;
                    blocks.get_or_insert_with(empty).add([0, 0], 1.0, &shape.pair_integrals(&moments, [None; 2]));
                }
                Action::Prescribe { value, .. } if patch.held.contains(&true) => {
                    let share = f64::from(u8::from(self.options.dirichlet == Dirichlet::Nitsche));
                    let moments = surface::moments(&patch.facets, cell, (reach, 0), |_, n| {
                        Ok([1.0, share * n.x, share * n.y, share * n.z])
                    })?;
                    supports.push((place, moments, value));
                }
                Action::Prescribe { .. } => {}
            }
        }
        if !supports.is_empty() {
            let mut all = Moments::zero(reach.count);
            supports.iter().for_each(|(_, moments, _)| all.add(1.0, &moments[0]));
            terms.beta = self.beta(c, &all);
        }
        for (place, moments, value) in &supports {
            self.add_support(*place, moments, value, blocks.get_or_insert_with(empty), terms)?;
        }
        Ok(blocks.as_ref().map(Blocks::pack))
    }
}
