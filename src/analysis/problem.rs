//! A boundary value problem: a body, a linear material, and the conditions on it.
//!
//! Both physics are ∇·(C ∇u) + f = 0. Values are vectors throughout; a temperature is the first component of one.

use super::Gaussian;
use crate::cache::try_once;
use crate::cells::{Facet, surface};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::selection::Selector;
use crate::{Progress, text};
use nalgebra::Matrix3;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A value that is the same everywhere, or a function of the point. Numbers and vectors convert into one.
#[derive(Clone)]
pub struct Field<T>(Source<T>);

#[derive(Clone)]
enum Source<T> {
    Constant(T),
    Varying(Arc<dyn Fn(Vec3) -> Result<T> + Send + Sync>),
}

impl<T> Field<T> {
    /// A value that depends on the point. It is called from many threads.
    pub fn varying(value: impl Fn(Vec3) -> Result<T> + Send + Sync + 'static) -> Self {
        Self(Source::Varying(Arc::new(value)))
    }
}

impl From<f64> for Field<f64> {
    fn from(value: f64) -> Self {
        Self(Source::Constant(value))
    }
}

impl From<Vec3> for Field<Vec3> {
    fn from(value: Vec3) -> Self {
        Self(Source::Constant(value))
    }
}

impl From<[f64; 3]> for Field<Vec3> {
    fn from(value: [f64; 3]) -> Self {
        Vec3::from(value).into()
    }
}

impl Field<f64> {
    pub(super) fn first_component(self) -> Field<Vec3> {
        match self.0 {
            Source::Constant(value) => [value, 0.0, 0.0].into(),
            Source::Varying(value) => Field::varying(move |p| Ok(Vec3::new(value(p)?, 0.0, 0.0))),
        }
    }
}

impl Field<Vec3> {
    pub(crate) fn constant(&self) -> Option<Vec3> {
        if let Source::Constant(value) = self.0 { Some(value) } else { None }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.constant() == Some(Vec3::zeros())
    }

    /// The value at `p`, which must be finite.
    pub(crate) fn at(&self, p: &Vec3) -> Result<Vec3> {
        match &self.0 {
            Source::Constant(value) => Ok(*value),
            Source::Varying(function) => match function(*p)? {
                value if value.iter().all(|c| c.is_finite()) => Ok(value),
                _ => Err(Error::input(format!("a load or prescribed value is not finite at {}", text::point(p)))),
            },
        }
    }
}

/// A linear material law.
#[derive(Clone, Copy, PartialEq)]
pub enum Physics {
    Elasticity { young: f64, poisson: f64 },
    Heat { conductivity: f64 },
}

impl Physics {
    /// The number of unknown fields.
    pub fn components(&self) -> usize {
        if matches!(self, Self::Heat { .. }) { 1 } else { 3 }
    }

    pub fn name(&self) -> &'static str {
        if matches!(self, Self::Heat { .. }) { "heat" } else { "elasticity" }
    }

    /// C ∇u, where row c of `gradient` is the gradient of component c: the stress, or minus the heat flux.
    pub fn flux(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        match *self {
            Self::Elasticity { young, poisson } => super::elasticity::stress(young, poisson, gradient),
            Self::Heat { conductivity } => gradient * conductivity,
        }
    }

    /// The unit of the penalty.
    pub fn modulus(&self) -> f64 {
        match *self {
            Self::Elasticity { young: modulus, .. } | Self::Heat { conductivity: modulus } => modulus,
        }
    }

    /// The least c with |(C ∇u) n|² ≤ c ∇u : C ∇u for any unit n: the stiffness under strain along one axis.
    pub fn peak_modulus(&self) -> f64 {
        self.flux(&Matrix3::from_diagonal(&Vec3::x()))[(0, 0)]
    }

    /// The entries of C that are not 0: flux component `[c, i]` per unit of gradient component `[d, j]`.
    pub fn tensor(&self) -> Vec<([usize; 2], [usize; 2], f64)> {
        let pairs = || (0..self.components()).flat_map(|c| (0..3).map(move |i| [c, i]));
        let entries = pairs().flat_map(|[d, j]| {
            let flux = self.flux(&Matrix3::from_fn(|row, column| f64::from(u8::from([row, column] == [d, j]))));
            pairs().map(move |[c, i]| ([c, i], [d, j], flux[(c, i)]))
        });
        entries.filter(|entry| entry.2 != 0.0).collect()
    }
}

/// What a condition does on its surface.
pub enum Action {
    Prescribe {
        components: [bool; 3],
        value: Field<Vec3>,
    },
    /// A traction, or an inward heat flux.
    Flux(Field<Vec3>),
    /// A force, spread evenly.
    Total(Vec3),
    Pressure(Field<Vec3>),
    Convection {
        coefficient: Field<Vec3>,
        ambient: Field<Vec3>,
    },
}

pub(crate) struct Condition {
    /// The method that made it.
    pub name: &'static str,
    pub on: Selector,
    pub action: Action,
    facets: OnceLock<Vec<Facet>>,
}

impl Condition {
    pub fn facets(&self, body: &Pmc, progress: &Progress) -> Result<&Vec<Facet>> {
        try_once(&self.facets, || surface::facets(body, &self.on, progress))
    }
}

/// A load on the volume.
#[derive(Clone)]
pub(crate) enum VolumeLoad {
    Field(Field<Vec3>),
    Gaussian(Gaussian),
}

/// A problem of elasticity or heat conduction. Each condition returns a new problem, and cloning is cheap.
#[derive(Clone)]
pub struct Problem {
    pub(crate) body: Pmc,
    pub(crate) physics: Physics,
    pub(crate) conditions: Vec<Arc<Condition>>,
    pub(crate) volume_loads: Vec<VolumeLoad>,
}

impl Physics {
    /// Refuses `method` unless the physics has that many components.
    pub(crate) fn require(&self, components: usize, method: &str) -> Result<()> {
        if self.components() == components {
            return Ok(());
        }
        let (other, help) = match self {
            Self::Heat { .. } => (
                "elasticity",
                "heat has the conditions temperature, flux, convection and source, and the results temperature and flux",
            ),
            _ => (
                "heat",
                "elasticity has the conditions fix, displace, traction, force, pressure and body_force, and the results displacement and stress",
            ),
        };
        Err(Error::input(format!("`{method}` belongs to {other}, but this is a problem of {}", self.name()))
            .with_help(help))
    }
}

impl Problem {
    pub(super) fn new(body: Pmc, physics: Physics) -> Self {
        Self { body, physics, conditions: Vec::new(), volume_loads: Vec::new() }
    }

    fn check_constant(name: &str, value: Option<Vec3>) -> Result<()> {
        value.iter().flatten().try_for_each(|&c| crate::error::finite(&format!("the value of `{name}`"), c).map(drop))
    }

    pub(super) fn with(&self, components: usize, name: &'static str, on: &Selector, action: Action) -> Result<Self> {
        self.physics.require(components, name)?;
        match &action {
            Action::Prescribe { value, .. }
            | Action::Flux(value)
            | Action::Pressure(value)
            | Action::Convection { ambient: value, .. } => Self::check_constant(name, value.constant())?,
            Action::Total(value) => Self::check_constant(name, Some(*value))?,
        }
        let mut problem = self.clone();
        problem.conditions.push(Arc::new(Condition { name, on: on.clone(), action, facets: OnceLock::new() }));
        Ok(problem)
    }

    pub(super) fn with_volume_load(&self, components: usize, name: &str, load: VolumeLoad) -> Result<Self> {
        self.physics.require(components, name)?;
        if let VolumeLoad::Field(value) = &load {
            Self::check_constant(name, value.constant())?;
        }
        let mut problem = self.clone();
        problem.volume_loads.push(load);
        Ok(problem)
    }

    /// Finds the surfaces of the conditions now, so that a wrong selector fails where it was given.
    pub(crate) fn located(self, progress: &Progress) -> Result<Self> {
        self.conditions.iter().try_for_each(|condition| condition.facets(&self.body, progress).map(drop))?;
        Ok(self)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}, with ", self.physics.name(), text::count(self.body.model().faces(), "face"))?;
        match self.physics {
            Physics::Elasticity { young, poisson } => {
                write!(f, "young {} and poisson {}", text::number(young), text::number(poisson))?
            }
            Physics::Heat { conductivity } => write!(f, "conductivity {}", text::number(conductivity))?,
        }
        for condition in &self.conditions {
            write!(f, "\n  {} on {}", condition.name, condition.on)?;
            if let Some(facets) = condition.facets.get() {
                write!(f, ", of area {}", text::number(facets.iter().map(Facet::area).sum()))?;
            }
        }
        if self.volume_loads.is_empty() {
            Ok(())
        } else {
            write!(f, "\n  {} on the volume", text::count(self.volume_loads.len(), "load"))
        }
    }
}
