//! Integrals over the surfaces of the conditions: reactions, and the supports' part of the potential.

use super::solution::Solution;
use crate::Progress;
use crate::analysis::{Applied, summary};
use crate::cells::Facet;
use crate::cells::surface::{self, Sieve};
use crate::error::{Error, Result};
use crate::geometry::{self, Vec3};
use crate::physics::{Physics, Portion, Role, SurfacePoint, Wrench};
use crate::selection::Selector;
use crate::table::{Table, Value};
use std::sync::Arc;

/// What one condition exerts on the body. For heat, the force's first component is the heat that enters.
struct Reaction {
    name: String,
    force: Vec3,
    /// About the centroid of its surface.
    moment: Vec3,
    centroid: Vec3,
}

impl Solution {
    /// Sums a force per area over the conditions. None if it is none all over.
    ///
    /// `keep` gives what counts of a facet of theirs, in the model's coordinates.
    pub(super) fn sum_over_conditions(
        &self,
        keep: impl Fn(&Applied, Facet) -> Result<Vec<Facet>> + Sync,
        force: impl Fn(&Applied, &Portion<'_>, &SurfacePoint) -> Result<Option<Vec3>> + Sync,
        progress: &Progress,
    ) -> Result<Option<Wrench>> {
        let answer = &*self.answer;
        let axes = answer.domain().axes();
        let count = answer.betas.len();
        let by_piece = progress.stage("summing forces", count).map(count, |piece| {
            let mut sum = None;
            for (applied, portion) in answer.on.portions(piece, answer.betas[piece]) {
                // The lever adds one.
                let degree = answer.on.ansatz.total_degree() + applied.term.degree(&answer.on.ansatz) + 1;
                for facet in portion.facets {
                    for part in keep(applied, facet.in_model(axes))? {
                        answer.over_facet(piece, &part.along(axes), degree, |at, weight| {
                            if let Some(force) = force(applied, &portion, at)? {
                                *sum.get_or_insert_with(Wrench::default) += Wrench::at(&at.point, force * weight);
                            }
                            Ok(())
                        })?;
                    }
                }
            }
            Ok(sum)
        })?;
        Ok(by_piece.iter().any(Option::is_some).then(|| by_piece.into_iter().flatten().sum()))
    }

    fn reactions(&self, on: &Selector, progress: &Progress) -> Result<Wrench> {
        let problem = self.problem();
        let is_idle = self.answer.on.layout.is_idle;
        let is_named = |applied: &Applied| applied.condition.on.is_like(on);
        let named = self.answer.on.layout.applied.iter().filter(|applied| is_named(applied));
        let named: Vec<&Applied> = named.collect();
        let quiet = progress.without_warnings();
        if named.is_empty() {
            surface::facets(&problem.body, on, progress)?;
        }
        let sieve = Sieve::new(&problem.body, on, &quiet)?;
        // Cutting a surface twice along one border would lose a little of it, where the reaction is greatest.
        let keep = |applied: &Applied, facet: Facet| {
            if named.iter().any(|own| std::ptr::eq(*own, applied)) { Ok(vec![facet]) } else { sieve.keep(&facet) }
        };
        let reaction = |applied: &Applied, portion: &Portion<'_>, at: &SurfacePoint| {
            if !is_idle || applied.term.role() != Role::Load {
                return applied.term.reaction(portion, at);
            }
            // The supports take the load where it stands, and what enters as heat leaves there again.
            let is_elastic = problem.physics() == Physics::Elasticity;
            is_elastic.then(|| Ok(-applied.term.arrow(&at.point, &at.normal)?)).transpose()
        };
        // A surface with no condition is insulated, and a support that later ones override exerts nothing.
        let may_be_zero = problem.physics() == Physics::Heat || named.iter().any(|own| own.term.role() != Role::Load);
        match self.sum_over_conditions(keep, reaction, progress)? {
            None if !may_be_zero => Err(Error::input(format!("no support acts on {on}"))
                .with_help("ask with a selector that was given to `fix`, `displace`, `slide` or `spring`")),
            sum => Ok(sum.unwrap_or_default()),
        }
    }

    /// What each condition that has a reaction exerts on the body, with its moment about the centroid of its surface.
    fn reactions_by_condition(&self, progress: &Progress) -> Result<Vec<Reaction>> {
        let problem = self.problem();
        let layout = &self.answer.on.layout;
        let mut all = Vec::new();
        for same in layout.applied.chunk_by(|a, b| Arc::ptr_eq(&a.condition, &b.condition)) {
            let condition = &same[0].condition;
            let is_load = condition.term.role() == Role::Load;
            let keep = |applied: &Applied, facet: Facet| {
                Ok(Vec::from_iter(Arc::ptr_eq(&applied.condition, condition).then_some(facet)))
            };
            if is_load && problem.physics() == Physics::Elasticity {
                continue;
            }
            let sum =
                self.sum_over_conditions(keep, |own, on, at| own.term.reaction(on, at), progress)?.unwrap_or_default();
            let (bulk, about) = Facet::bulk_of(&problem.surface_of(condition, progress)?);
            let centroid = about + bulk.centroid();
            all.push(Reaction {
                name: format!("{} on {}", condition.in_words(), condition.on),
                force: sum.force,
                moment: sum.moment_about(&centroid),
                centroid,
            });
        }
        Ok(all)
    }

    /// The same as text, with their sum. None if there are none.
    pub(crate) fn reactions_in_words(&self, progress: &Progress) -> Result<Option<Table>> {
        // Where all loads lie on what is held, a warning says so, and no support has a share of its own.
        let all = if self.is_mode() || self.answer.on.layout.is_idle {
            Vec::new()
        } else {
            self.reactions_by_condition(progress)?
        };
        if all.is_empty() {
            return Ok(None);
        }
        let lever = self.answer.domain().bounds.diagonal();
        let size: f64 = all.iter().map(|own| own.force.norm() + own.moment.norm() / lever).sum();
        let sum: Vec3 = all.iter().map(|own| own.force).sum();
        let text = |words: String| Value::Text(words.into());
        if self.problem().physics() == Physics::Heat {
            let rows = all.into_iter().map(|own| (own.name, own.force.x)).chain([("all surfaces".into(), sum.x)]);
            let row = |(name, heat): (String, f64)| [text(name), summary::uncancelled(heat, size).into()];
            return Ok(Some(Table::of(["through", "heat that enters"], rows.map(row))));
        }
        // Under a thermal strain the supports may be strained, and yet have no sum.
        let size = size + self.energy() / lever;
        let force = |force: &Vec3| text(summary::in_words(force, size));
        let mut rows = Vec::new();
        for Reaction { name, force: own, moment, centroid } in all {
            let moment =
                format!("{} about {}", summary::in_words(&moment, size * lever), summary::in_words(&centroid, lever));
            rows.push([text(name), force(&own), text(moment)]);
        }
        rows.push(["all supports".into(), force(&sum), Value::Empty]);
        rows.push(["all loads".into(), force(&self.load()), Value::Empty]);
        Ok(Some(Table::of(["of", "force", "moment"], rows)))
    }

    /// The force that the supports exert on a surface. For heat, its first component is the heat that enters through it.
    ///
    /// It is the flux that the weak form itself implies, so all reactions balance the loads to round-off.
    pub fn reaction(&self, on: &Selector, progress: &Progress) -> Result<Vec3> {
        Ok(self.reactions(on, progress)?.force)
    }

    /// The moment that the supports exert on a surface, about a point: by default the surface's centroid.
    pub fn moment(&self, on: &Selector, about: Option<Vec3>, progress: &Progress) -> Result<Vec3> {
        self.problem().physics().require(Physics::Elasticity, "moment")?;
        let reactions = self.reactions(on, progress)?;
        let about = match about {
            Some(about) => geometry::finite_point("the point", about)?,
            None => {
                let (bulk, about) = Facet::bulk_of(&surface::facets(&self.problem().body, on, &progress.silenced())?);
                about + bulk.centroid()
            }
        };
        Ok(reactions.moment_about(&about))
    }

    /// Π of a problem that only prescribed values drive: the energy, and the terms of the weak supports.
    pub(crate) fn potential(&self, progress: &Progress) -> Result<f64> {
        let answer = &*self.answer;
        let degree = 2 * answer.on.ansatz.total_degree();
        let count = answer.betas.len();
        let by_piece = progress.stage("summing the potential", count).map(count, |piece| {
            let mut sum = 0.0;
            for (applied, portion) in answer.on.portions(piece, answer.betas[piece]) {
                for facet in portion.facets {
                    answer.over_facet(piece, facet, degree, |at, weight| {
                        sum += applied.term.potential(&portion, at)? * weight;
                        Ok(())
                    })?;
                }
            }
            Ok(sum)
        })?;
        Ok(answer.energy + answer.fictitious + by_piece.into_iter().sum::<f64>())
    }
}
