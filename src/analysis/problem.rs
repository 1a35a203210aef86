//! A boundary value problem: a body, its linear materials and joints, and the terms that act on it.

use super::makeup::Makeup;
use crate::cache::try_once;
use crate::cells::{Facet, surface};
use crate::error::{Error, Result};
use crate::membership::Pmc;
use crate::physics::{Exchange, Physics, PointMass, Role, SurfaceTerm, Temperatures, VolumeLoad};
use crate::selection::Selector;
use crate::{Progress, text};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A term on the surface that a selector picks.
pub(crate) struct Condition {
    /// The method that made it.
    pub name: &'static str,
    /// What that was given, in words.
    pub value: String,
    pub on: Selector,
    pub term: Arc<dyn SurfaceTerm>,
    /// With the warnings that finding them gave.
    facets: OnceLock<(Vec<Facet>, Vec<String>)>,
}

impl Condition {
    /// The same on the same surface, with another term.
    pub(super) fn with_term(&self, term: impl SurfaceTerm) -> Self {
        Self {
            name: self.name,
            value: self.value.clone(),
            on: self.on.clone(),
            term: Arc::new(term),
            facets: self.facets.clone(),
        }
    }

    /// The method with its value.
    pub fn in_words(&self) -> String {
        format!("{} {}", self.name, self.value).trim_end().into()
    }

    pub fn point_mass(&self) -> Option<&PointMass> {
        PointMass::of(self.term.as_ref())
    }

    pub fn facets(&self, body: &Pmc, progress: &Progress) -> Result<&[Facet]> {
        let find = || {
            // The body's own warnings are not this condition's.
            surface::warnings_of_body(body, progress)?;
            let (logged, log) = progress.logged();
            let facets = surface::facets(body, &self.on, &logged)?;
            self.term
                .check(&facets, progress)
                .map_err(|error| error.within(format!("`{}` on {}", self.name, self.on)))?;
            Ok((facets, log.take()))
        };
        Ok(&try_once(&self.facets, find)?.0)
    }
}

/// A load on the volume, with the method that made it and what that was given.
pub(crate) struct StatedLoad {
    pub name: &'static str,
    pub value: String,
    pub load: Box<dyn VolumeLoad>,
}

impl StatedLoad {
    pub fn in_words(&self) -> String {
        format!("{} {}", self.name, self.value)
    }
}

/// The temperatures that strain a body.
#[derive(Clone)]
pub(crate) struct Warming {
    pub temperatures: Temperatures,
    /// That at which it is free of stress.
    pub reference: f64,
}

impl fmt::Display for Warming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "thermal_strain from {} to {}", text::number(self.reference), self.temperatures.in_words())
    }
}

/// A problem of elasticity or heat conduction. Each condition returns a new problem, and cloning is cheap.
#[derive(Clone)]
pub struct Problem {
    pub(crate) body: Pmc,
    pub(crate) makeup: Makeup,
    /// Whether inertia balances its loads.
    pub(crate) is_free: bool,
    /// Whether its analysis has inertia or capacity, and so needs no supports.
    pub(super) may_drift: bool,
    pub(crate) warming: Option<Warming>,
    /// The volume of the specks that its body has been rid of.
    pub(super) left_out: Option<f64>,
    pub(crate) conditions: Vec<Arc<Condition>>,
    pub(crate) volume_loads: Vec<Arc<StatedLoad>>,
}

impl Problem {
    pub(super) fn new(body: Pmc, makeup: Makeup) -> Self {
        Self {
            body,
            makeup,
            is_free: false,
            may_drift: false,
            warming: None,
            left_out: None,
            conditions: Vec::new(),
            volume_loads: Vec::new(),
        }
    }

    pub(crate) fn physics(&self) -> Physics {
        self.makeup.physics
    }

    /// The problem with one more term on a surface, by the method `name`, which belongs to `physics`.
    pub(super) fn with(
        &self,
        physics: Physics,
        name: &'static str,
        value: String,
        on: &Selector,
        term: impl SurfaceTerm,
    ) -> Result<Self> {
        self.physics().require(physics, name)?;
        let condition = Condition { name, value, on: on.clone(), term: Arc::new(term), facets: OnceLock::new() };
        let mut problem = self.clone();
        problem.conditions.push(Arc::new(condition));
        problem.unless_held_and_free()
    }

    pub(super) fn unless_held_and_free(self) -> Result<Self> {
        match self.restraints().first().filter(|_| self.is_free) {
            Some(support) => Err(Error::input(format!(
                "inertia relief is for a free body, but `{}` holds {}",
                support.name, support.on
            ))
            .with_help("leave out the supports, or `inertia_relief`")),
            None => Ok(self),
        }
    }

    /// As `with`, for a load on the volume.
    pub(super) fn with_volume_load(
        &self,
        physics: Physics,
        name: &'static str,
        value: String,
        load: impl VolumeLoad + 'static,
    ) -> Result<Self> {
        self.physics().require(physics, name)?;
        let mut problem = self.clone();
        problem.volume_loads.push(Arc::new(StatedLoad { name, value, load: Box::new(load) }));
        Ok(problem)
    }

    /// Finds the surfaces of the conditions now, so that a wrong selector fails where it was given.
    pub(crate) fn located(self, progress: &Progress) -> Result<Self> {
        self.makeup.check_selectors(&self.body, progress)?;
        for condition in &self.conditions {
            condition.facets(&self.body, progress)?;
        }
        Ok(self)
    }

    /// The problem on its body without the specks beyond that, which would widen the grid, unless a condition needs them.
    pub(crate) fn without_specks(&self, progress: &Progress) -> Result<Self> {
        let surfaces = self.conditions.iter().map(|condition| condition.facets(&self.body, progress));
        let surfaces = surfaces.collect::<Result<Vec<_>>>()?;
        Ok(match surface::without_specks(&self.body, &surfaces, progress)? {
            Some((body, volume)) => {
                Self { body: body.clone(), makeup: self.makeup.afresh(), left_out: Some(volume), ..self.clone() }
            }
            None => self.clone(),
        })
    }

    /// The surface that a condition acts on: what it picks, outside the joints.
    pub(crate) fn surface_of(&self, condition: &Condition, progress: &Progress) -> Result<Vec<Facet>> {
        let picked = condition.facets(&self.body, progress)?.to_vec();
        self.makeup.structure(&self.body, false, progress)?.outside_joints(picked, &self.body)
    }

    /// The warnings of its body and its surfaces, which were given once, when those were found.
    pub(crate) fn standing_warnings(&self) -> Vec<String> {
        let of_body = surface::warnings_of_body(&self.body, &Progress::default()).unwrap_or_default();
        let of_surfaces = self.conditions.iter().filter_map(|condition| condition.facets.get());
        of_body.into_iter().chain(of_surfaces.flat_map(|found| found.1.clone())).collect()
    }

    /// Whether a support prescribes something else than 0.
    pub(super) fn is_moved(&self) -> bool {
        self.conditions.iter().any(|own| matches!(own.term.role(), Role::Support { moves: true, .. }))
    }

    pub(crate) fn has_point_masses(&self) -> bool {
        self.conditions.iter().any(|own| own.point_mass().is_some())
    }

    pub(super) fn radiates(&self) -> bool {
        self.conditions
            .iter()
            .any(|own| Exchange::of(own.term.as_ref()).is_some_and(|exchange| exchange.sigma.is_some()))
    }

    /// The conditions that add to the matrix.
    fn restraints(&self) -> Vec<&Condition> {
        self.conditions.iter().map(Arc::as_ref).filter(|condition| condition.term.role() != Role::Load).collect()
    }

    /// Whether the two differ in their loads and prescribed values alone.
    pub(crate) fn has_matrix_of(&self, other: &Self, progress: &Progress) -> Result<bool> {
        let own_restraints = self.restraints();
        let other_restraints = other.restraints();
        let is_same_body =
            self.body.is_same(&other.body) && self.makeup.has_matrix_of(&other.makeup) && self.is_free == other.is_free;
        // Inertia relief weighs all its cases alike.
        let has_point_masses = self.has_point_masses() || other.has_point_masses();
        let is_weighed_alike = !self.is_free || (self.makeup.has_densities_of(&other.makeup) && !has_point_masses);
        // The matrix of radiation depends on the solution.
        if !is_same_body || !is_weighed_alike || self.radiates() || own_restraints.len() != other_restraints.len() {
            return Ok(false);
        }
        for (own, theirs) in own_restraints.into_iter().zip(other_restraints) {
            let is_alike = std::ptr::eq(own, theirs)
                || (own.term.has_matrix_of(theirs.term.as_ref())
                    && own.on.cuts() == theirs.on.cuts()
                    && own.facets(&self.body, progress)? == theirs.facets(&other.body, progress)?);
            if !is_alike {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The line above its picture.
    pub(crate) fn title(&self) -> String {
        if self.makeup.regions.is_empty() {
            return self.headline();
        }
        let faces = text::count(self.body.model().faces(), "face");
        format!("{} on {faces}, with {}", self.physics().name(), text::count(self.makeup.media().count(), "material"))
    }

    /// The first line of its text.
    pub(super) fn headline(&self) -> String {
        let headline = format!("{} on {}", self.physics().name(), text::count(self.body.model().faces(), "face"));
        match &self.makeup.base {
            Some(base) => format!("{headline}, with {base}"),
            None => headline,
        }
    }
}

/// Sweeps label their stored cases with this text, so it stays as it is. [`Problem::summary`] says more.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        for (region, medium) in &self.makeup.regions {
            write!(f, "\n  {medium} in {region}")?;
        }
        for bond in &self.makeup.bonds {
            write!(f, "\n  {bond}")?;
        }
        for condition in &self.conditions {
            write!(f, "\n  {} on {}", condition.name, condition.on)?;
            if let Some((facets, _)) = condition.facets.get() {
                write!(f, ", of area {}", text::number(facets.iter().map(Facet::area).sum()))?;
            }
        }
        if !self.volume_loads.is_empty() {
            write!(f, "\n  {} on the volume", text::count(self.volume_loads.len(), "load"))?;
        }
        if let Some(warming) = &self.warming {
            write!(f, "\n  {warming}")?;
        }
        Ok(())
    }
}
