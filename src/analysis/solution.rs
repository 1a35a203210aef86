//! A solved problem, and what can be asked of it.

use super::boundary::{extra_degree, transfer};
use super::view::View;
use super::{Action, Dirichlet, Layout, Problem, SolveOptions, Stress};
use crate::cache::try_once;
use crate::cells::{Basis, Facet, Functions, Grid, Points, surface};
use crate::error::{Error, Result};
use crate::geometry::{self, Vec3};
use crate::selection::Selector;
use crate::table::{Table, Value};
use crate::{Progress, text};
use nalgebra::Matrix3;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) struct Answer {
    pub problem: Problem,
    pub layout: Arc<Layout>,
    pub options: SolveOptions,
    pub functions: Functions,
    pub u: Vec<f64>,
    pub iterations: usize,
    pub energy: f64,
    /// The energy of the fictitious domain.
    pub fictitious: f64,
    /// ½ f·u, with the loads that stand for prescribed values.
    pub work: f64,
    pub resultant: Vec3,
    pub betas: Vec<f64>,
    pub seconds: Vec<(&'static str, f64)>,
}

/// The result of [`Problem::solve`]. Cloning is cheap.
#[derive(Clone)]
pub struct Solution {
    pub(crate) answer: Arc<Answer>,
    view: Arc<OnceLock<View>>,
    error_estimate: Option<f64>,
}

impl Solution {
    pub(super) fn new(answer: Answer) -> Self {
        Self { answer: Arc::new(answer), view: Arc::default(), error_estimate: None }
    }

    pub(crate) fn with_error_estimate(self, estimate: f64) -> Self {
        Self { error_estimate: Some(estimate), ..self }
    }

    /// The estimated relative error in the energy norm, if it came from [`Problem::solve_to`].
    pub fn error_estimate(&self) -> Option<f64> {
        self.error_estimate
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.answer.problem
    }

    pub(crate) fn view(&self, progress: &Progress) -> Result<&View> {
        try_once(&self.view, || View::new(self, progress))
    }

    /// ½ a(u, u) over the body: the strain energy, or its counterpart for heat.
    pub fn energy(&self) -> f64 {
        self.answer.energy
    }

    /// The number of unknowns.
    pub fn dofs(&self) -> usize {
        self.answer.u.len()
    }

    /// The steps that the iterative solver took; 0 if the direct one was used.
    pub fn iterations(&self) -> usize {
        self.answer.iterations
    }

    /// The volume that was integrated.
    pub fn volume(&self) -> f64 {
        self.answer.layout.domain.volume(self.answer.options.ambiguous)
    }

    /// The total applied force. For heat, its first component is the power of all sources and fluxes.
    pub fn load(&self) -> Vec3 {
        self.answer.resultant
    }

    /// The seconds that each stage took, and last their `total`.
    pub fn seconds(&self) -> Vec<(&'static str, f64)> {
        let stages = &self.answer.seconds;
        stages.iter().copied().chain([("total", stages.iter().map(|stage| stage.1).sum())]).collect()
    }

    /// How the integration points were classified.
    pub fn points(&self) -> Points {
        self.answer.layout.domain.points
    }

    /// The grid that was used.
    pub fn grid(&self) -> &Grid {
        &self.answer.layout.domain.grid
    }

    /// The value u and the flux C ∇u at a point, by the polynomials of one cell.
    pub(crate) fn in_cell(&self, cell: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let (value, gradient) = self.with_gradient(cell, p);
        (value, self.problem().physics.flux(&gradient))
    }

    /// As `in_cell`, with ∇u in place of the flux.
    pub(crate) fn with_gradient(&self, cell: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let Answer { problem, layout, functions, u, .. } = &*self.answer;
        let ((shape, numbers), bounds, m) =
            (functions.of_cell(cell), &layout.domain.cells[cell].bounds, problem.physics.components());
        let (mut value, mut gradient) = (Vec3::zeros(), Matrix3::zeros());
        shape.evaluate(&bounds.local(p), |a, n, dn| {
            let u = &u[numbers[a] as usize * m..][..m];
            let coefficient = if let [x, y, z] = *u { Vec3::new(x, y, z) } else { Vec3::new(u[0], 0.0, 0.0) };
            value += coefficient * n;
            gradient += coefficient * dn.transpose();
        });
        (value, gradient * Matrix3::from_diagonal(&bounds.size().map(|h| 2.0 / h)))
    }

    /// The value and flux at a point that is in the body, or as near it as the model and the cells can tell.
    fn in_body(&self, p: &Vec3) -> Result<Option<(Vec3, Matrix3<f64>)>> {
        let (body, domain) = (&self.problem().body, &self.answer.layout.domain);
        let (skin, cell) = (body.skin(&Progress::default())?, domain.locate(p));
        // A point on a round surface lies off its facets by their chord error.
        let slack = (2.0 * skin.layer)
            .max(0.1 * domain.cells[cell].bounds.size().min())
            .max(1e-3 * body.model().bounds().diagonal());
        Ok((skin.contains(p) || skin.nearest(p, slack).is_some()).then(|| self.in_cell(cell, p)))
    }

    /// As `in_body`, for `method` of the physics with so many components.
    pub(super) fn probe(&self, components: usize, method: &str, p: Vec3) -> Result<(Vec3, Matrix3<f64>)> {
        self.problem().physics.require(components, method)?;
        if let Some(found) = self.in_body(&geometry::finite_point("the point", p)?)? {
            return Ok(found);
        }
        let skin = self.problem().body.skin(&Progress::default())?;
        let help =
            skin.nearest(&p, f64::INFINITY).map_or("it is far from the whole model".into(), |(face, distance)| {
                let nearest = geometry::triangle::closest_point(&skin.triangle(face), &p);
                format!(
                    "the nearest point of the body is {}, at a distance of {}",
                    text::point(&nearest),
                    text::digits(distance, 3)
                )
            });
        Err(Error::input(format!("the point {} is outside the body", text::point(&p))).with_help(help))
    }

    /// The results at `count` points from one to another. Those of points outside the body are empty.
    pub fn along(
        &self,
        from: impl Into<Vec3>,
        to: impl Into<Vec3>,
        count: usize,
        progress: &Progress,
    ) -> Result<Table> {
        let (from, to) = (geometry::finite_point("the start", from)?, geometry::finite_point("the end", to)?);
        if !(2..=10_000_000).contains(&count) {
            return Err(Error::input(format!("a line takes from 2 to ten million points, not {count}")));
        }
        let is_heat = self.problem().physics.components() == 1;
        let results = if is_heat {
            &["temperature", "qx", "qy", "qz"][..]
        } else {
            &["ux", "uy", "uz", "xx", "yy", "zz", "xy", "yz", "xz", "von_mises"]
        };
        let mut table = Table::new(["s", "x", "y", "z"].iter().chain(results).copied())?;
        for fraction in (0..count).map(|i| i as f64 / (count - 1) as f64) {
            progress.check()?;
            let p = from.lerp(&to, fraction);
            let mut row = vec![fraction * (to - from).norm(), p.x, p.y, p.z];
            match self.in_body(&p)? {
                Some((value, flux)) if is_heat => row.extend([value.x, -flux[(0, 0)], -flux[(0, 1)], -flux[(0, 2)]]),
                Some((value, flux)) => {
                    row.extend(value.iter().copied().chain(Stress(flux).components()).chain([Stress(flux).von_mises()]))
                }
                None => {}
            }
            table.push(
                row.into_iter()
                    .map(Value::Real)
                    .chain(std::iter::repeat(Value::Empty))
                    .take(4 + results.len())
                    .collect(),
            )?;
        }
        Ok(table)
    }

    /// The integral over a facet of `integrand`, which gets the point, the value and the flux through the facet.
    pub(crate) fn over_facet(
        &self,
        cell: usize,
        facet: &Facet,
        degree: usize,
        integrand: impl Fn(&Vec3, Vec3, Vec3) -> Result<Vec3>,
    ) -> Result<Vec3> {
        let mut sum = Ok(Vec3::zeros());
        facet.integrate(degree, |p, weight| {
            let (value, flux) = self.in_cell(cell, &p);
            sum = sum.clone().and_then(|sum| Ok(sum + integrand(&p, value, flux * facet.normal)? * weight));
        });
        sum
    }

    /// The force that the supports exert on a surface. For heat, its first component is the heat that enters through it.
    ///
    /// It is the flux that the weak form itself implies, so all reactions balance the loads to round-off.
    pub fn reaction(&self, on: &Selector, progress: &Progress) -> Result<Vec3> {
        let Answer { problem, layout, options, betas, .. } = &*self.answer;
        let (ansatz, is_heat) = (options.ansatz()?, problem.physics.components() == 1);
        // A stencil may cover part of a face, so one that a condition was given with stands for that condition.
        let by_stencil: Vec<bool> =
            problem.conditions.iter().map(|condition| condition.on.is_same_stencil(on)).collect();
        let faces =
            (!by_stencil.contains(&true)).then(|| surface::chosen_faces(&problem.body, on, progress)).transpose()?;
        let parts = progress.stage("summing reactions", betas.len()).map(betas.len(), |cell| {
            let mut parts = Vec::new();
            for (patch, facet) in
                layout.patches[cell].iter().flat_map(|patch| patch.facets.iter().map(move |facet| (patch, facet)))
            {
                if !faces.as_ref().map_or(by_stencil[patch.condition], |faces| faces[facet.face as usize]) {
                    continue;
                }
                let degree = |value| ansatz.total_degree() + extra_degree(value, &ansatz);
                parts.push(match &problem.conditions[patch.condition].action {
                    Action::Prescribe { value, .. } => self.over_facet(cell, facet, degree(value), |p, u, flux| {
                        let consistent = if options.dirichlet == Dirichlet::Nitsche { flux } else { Vec3::zeros() };
                        let all = consistent - (u - value.at(p)?) * betas[cell];
                        Ok(Vec3::from_fn(|c, _| if patch.held[c] { all[c] } else { 0.0 }))
                    })?,
                    Action::Convection { coefficient, ambient } => {
                        self.over_facet(cell, facet, degree(coefficient).max(degree(ambient)), |p, u, _| {
                            Ok((ambient.at(p)? - u) * transfer(coefficient, p)?)
                        })?
                    }
                    Action::Flux(value) if is_heat => {
                        self.over_facet(cell, facet, degree(value), |p, _, _| value.at(p))?
                    }
                    _ => continue,
                });
            }
            Ok(parts)
        })?;
        if !is_heat && parts.iter().all(Vec::is_empty) {
            return Err(Error::input(format!("no support acts on {on}"))
                .with_help("ask with a selector that was given to `fix` or `displace`"));
        }
        Ok(parts.into_iter().flatten().sum())
    }

    /// A summary for people, with the greatest values and where they are.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let peak = |name: &str, (value, at): (f64, Vec3)| {
            format!("\n  {name:18}{} at {}", text::number(value), text::point(&at))
        };
        let (view, total) = (self.view(progress)?, self.seconds().last().map_or(0.0, |stage| stage.1));
        let (load, peaks) = if self.problem().physics.components() == 1 {
            (text::number(self.load().x), peak("max temperature", self.hottest(progress)?))
        } else {
            let stress = peak("max von Mises", view.greatest(|_, flux| Stress(*flux).von_mises()));
            (
                text::point(&self.load()),
                peak("max displacement", view.greatest(|value, _| value.norm())) + stress.as_str(),
            )
        };
        let (energy, volume, seconds) =
            (text::number(self.energy()), text::number(self.volume()), text::digits(total, 2));
        let error = self
            .error_estimate
            .map_or(String::new(), |error| format!("\n  {:18}{}", "estimated error", text::digits(error, 2)));
        Ok(format!(
            "{self}, in {seconds} s\n  {:18}{volume}\n  {:18}{load}\n  {:18}{energy}{error}{peaks}",
            "volume", "load", "energy"
        ))
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (options, [nx, ny, nz]) = (&self.answer.options, self.grid().cells());
        let (basis, refined) = (
            if options.basis == Basis::BSpline { "B-splines of " } else { "" },
            if self.grid().is_refined() { " refined" } else { "" },
        );
        let unknowns = text::count(self.dofs(), "unknown");
        write!(
            f,
            "{} on {nx} × {ny} × {nz}{refined} cells with {basis}degree {}: {unknowns}",
            self.problem().physics.name(),
            options.degree
        )
    }
}
