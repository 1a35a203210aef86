//! The materials of a problem: the methods that state them, and its mass.

use super::problem::Problem;
use crate::cells::Structure;
use crate::membership::Pmc;
use crate::physics::{self, Medium, Physics, Substance};
use crate::selection::Selector;
use crate::{Progress, Result};
use std::sync::Arc;

/// Refuses some members, which have these `media`, unless each has the constant `key` that `method` needs.
pub fn require_constant(
    structure: &Structure,
    media: &[Arc<Medium>],
    [method, key]: [&str; 2],
    has_it: impl Fn(&Substance) -> bool,
) -> Result<()> {
    let Some(member) = media.iter().position(|medium| !has_it(&medium.stated)) else { return Ok(()) };
    let members = &structure.members;
    Err(match members.names.get(members.all[member].part).filter(|_| members.names.len() > 1) {
        Some(name) => physics::missing(method, key).within(format!("in the part `{name}`")),
        None => physics::missing(method, key),
    })
}

/// The mass of a body of one medium that has a density.
pub fn mass_of(body: &Pmc, medium: &Medium, progress: &Progress) -> Result<f64> {
    match medium.uniform_density() {
        Some(density) => Ok(density * body.volume(progress)?),
        None => body.integral(&|p| medium.density_at(p), progress),
    }
}

impl Problem {
    /// Gives a region its own material, in place of what it had.
    ///
    /// The region is a part, a box, a sphere, a cylinder or a closed model, or is combined from those.
    pub fn material(&self, region: &Selector, material: impl Into<Substance>) -> Result<Self> {
        let mut makeup = self.makeup.afresh();
        makeup.regions.push((region.clone(), Arc::new(Medium::new(self.physics(), material.into())?)));
        Ok(Self { makeup, ..self.clone() })
    }

    /// The problem whose materials so far fail at this von Mises stress, which gives its solutions a safety factor.
    pub fn with_strength(&self, strength: f64) -> Result<Self> {
        self.physics().require(Physics::Elasticity, "strength")?;
        let mut problem = self.clone();
        let makeup = &mut problem.makeup;
        for medium in makeup.base.iter_mut().chain(makeup.regions.iter_mut().map(|region| &mut region.1)) {
            let stated = Substance { strength: Some(strength.into()), ..medium.stated.clone() };
            *medium = Arc::new(Medium::new(Physics::Elasticity, stated)?);
        }
        Ok(problem)
    }

    /// Refuses `method` at once if the only material has no density. With several, the solve finds which part lacks it.
    pub(super) fn with_density(&self, method: &str) -> Result<&Self> {
        match self.makeup.only_medium() {
            Some(medium) if medium.stated.density.is_none() => Err(physics::missing(method, "density")),
            _ => Ok(self),
        }
    }

    /// The body in as few members as its materials allow, and the material of each.
    pub(super) fn by_material(&self, progress: &Progress) -> Result<(Arc<Structure>, Vec<Arc<Medium>>)> {
        let structure = match self.makeup.only_medium() {
            Some(_) => Arc::new(Structure::whole(&self.body)),
            None => self.makeup.in_parts(&self.body, progress)?.clone(),
        };
        let media = self.makeup.media_of(&structure, &self.makeup, &self.body)?;
        Ok((structure, media))
    }

    /// The integral of the density over the body, and its point masses.
    pub fn mass(&self, progress: &Progress) -> Result<f64> {
        let (structure, media) = self.by_material(progress)?;
        require_constant(&structure, &media, ["mass", "density"], |stated| stated.density.is_some())?;
        let mut mass: f64 = self.conditions.iter().filter_map(|own| Some(own.point_mass()?.mass)).sum();
        for (member, medium) in structure.members.all.iter().zip(&media) {
            mass += mass_of(&member.body, medium, progress)?;
        }
        Ok(mass)
    }
}
