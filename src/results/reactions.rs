//! Integrals over the surfaces of the conditions: reactions, and the supports' part of the potential.

use super::solution::Solution;
use crate::Progress;
use crate::cells::surface;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Physics, Role};
use crate::selection::Selector;

impl Solution {
    /// The force that the supports exert on a surface. For heat, its first component is the heat that enters through it.
    ///
    /// It is the flux that the weak form itself implies, so all reactions balance the loads to round-off.
    pub fn reaction(&self, on: &Selector, progress: &Progress) -> Result<Vec3> {
        let answer = &*self.answer;
        let problem = answer.problem();
        // A stencil may cover part of a face, so one that a condition was given with stands for that condition.
        let named: Vec<_> = problem.conditions.iter().filter(|condition| condition.on.is_same_stencil(on)).collect();
        let faces = named.is_empty().then(|| surface::chosen_faces(&problem.body, on, progress)).transpose()?;

        let count = answer.betas.len();
        let by_piece = progress.stage("summing reactions", count).map(count, |piece| {
            let mut sum = None;
            for (applied, portion) in answer.on.portions(piece, answer.betas[piece]) {
                if answer.on.layout.is_idle && applied.term.role() == Role::Load {
                    continue;
                }
                if faces.is_none() && !named.iter().any(|&own| std::sync::Arc::ptr_eq(own, &applied.condition)) {
                    continue;
                }
                let degree = answer.on.ansatz.total_degree() + applied.term.degree(&answer.on.ansatz);
                for facet in portion.facets {
                    if faces.as_ref().is_some_and(|faces| !faces[facet.face as usize]) {
                        continue;
                    }
                    answer.over_facet(piece, facet, degree, |at, weight| {
                        if let Some(reaction) = applied.term.reaction(&portion, at)? {
                            *sum.get_or_insert(Vec3::zeros()) += reaction * weight;
                        }
                        Ok(())
                    })?;
                }
            }
            Ok(sum)
        })?;
        // A surface with no condition is insulated, and a support that later ones override exerts nothing.
        let may_be_zero =
            problem.physics() == Physics::Heat || named.iter().any(|condition| condition.term.role() != Role::Load);
        if !may_be_zero && by_piece.iter().all(Option::is_none) {
            return Err(Error::input(format!("no support acts on {on}"))
                .with_help("ask with a selector that was given to `fix` or `displace`"));
        }
        if answer.on.layout.is_idle && problem.physics() == Physics::Elasticity {
            return Ok(-self.load_on(&surface::chosen_faces(&problem.body, on, progress)?)?);
        }
        Ok(by_piece.into_iter().flatten().sum())
    }

    /// The sum of the loads on some of the skin's faces.
    fn load_on(&self, faces: &[bool]) -> Result<Vec3> {
        let answer = &*self.answer;
        let mut sum = Vec3::zeros();
        for piece in 0..answer.betas.len() {
            for (applied, portion) in answer.on.portions(piece, 0.0) {
                let degree = applied.term.degree(&answer.on.ansatz);
                for facet in portion.facets.iter().filter(|facet| faces[facet.face as usize]) {
                    answer.over_facet(piece, facet, degree, |at, weight| {
                        sum += applied.term.arrow(&at.point, &at.normal)? * weight;
                        Ok(())
                    })?;
                }
            }
        }
        Ok(sum)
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
