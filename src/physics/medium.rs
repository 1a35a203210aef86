//! A material that has been checked for one physics.
//!
//! Its law is a sum of fixed tensors, the bases, whose weights follow from its constants. In a graded material the
//! weights depend on the place, so that each basis needs moments of its own.

use super::field::Field;
use super::law::{self, Law, Physics};
use super::orthotropy::{self, Orthotropic};
use super::substance::Substance;
use super::tensor::Tensor;
use crate::cells::grading::Values;
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::text;
use nalgebra::Matrix3;
use smallvec::smallvec;
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The weights are the bulk modulus and the shear modulus.
    IsotropicSolid,
    OrthotropicSolid,
    /// The weights are the conductivities.
    IsotropicConductor,
    OrthotropicConductor,
}

#[derive(Clone)]
pub struct Medium {
    pub stated: Substance,
    /// None if it is graded.
    pub law: Option<Law>,
    pub bases: Vec<Tensor>,
    kind: Kind,
    /// Its axes, as columns.
    frame: Matrix3<f64>,
}

/// The error for a constant that `method` needs.
pub fn missing(method: &str, key: &str) -> Error {
    Error::input(format!("`{method}` needs the material's `{key}`, which is missing"))
        .with_help(format!("add `{key}` to the material, or take one such as `material(\"steel\")`"))
}

fn three(list: &[Field<f64>], p: &Vec3) -> Result<[f64; 3]> {
    match list {
        [first, second, third] => Ok([first.at(p)?, second.at(p)?, third.at(p)?]),
        _ => Ok([list[0].at(p)?; 3]),
    }
}

fn in_words(list: &[Field<f64>]) -> String {
    let words = Vec::from_iter(list.iter().map(Field::in_words)).join(", ");
    if list.len() > 1 { format!("[{words}]") } else { words }
}

fn at_point(p: &Vec3) -> impl Fn(Error) -> Error {
    move |error| error.within(format!("the material at {}", text::point(p)))
}

impl Kind {
    fn of(physics: Physics, stated: &Substance) -> Result<Self> {
        for (key, list) in stated.lists() {
            if ![0, 1, 3].contains(&list.len()) {
                return Err(Error::input(format!("`{key}` takes one value or three, but has {}", list.len())));
            }
        }
        let need = |key: &str, list: &[Field<f64>]| {
            if list.is_empty() { Err(missing(physics.name(), key)) } else { Ok(list.len()) }
        };
        if physics == Physics::Heat {
            let is_isotropic = need("conductivity", &stated.conductivity)? == 1;
            return Ok(if is_isotropic { Self::IsotropicConductor } else { Self::OrthotropicConductor });
        }
        match (need("young", &stated.young)?, need("poisson", &stated.poisson)?, stated.shear.len()) {
            (1, 1, 0) => Ok(Self::IsotropicSolid),
            (_, _, 0) => Err(Error::input("an orthotropic material needs `shear` too, which is missing")
                .with_help("add the three shear moduli, as in `shear: [G12, G13, G23]`")),
            _ => Ok(Self::OrthotropicSolid),
        }
    }

    fn bases(self, frame: &Matrix3<f64>) -> Vec<Tensor> {
        let swelling = |gradient: &Matrix3<f64>| Matrix3::identity() * gradient.trace();
        let shearing = |gradient: &Matrix3<f64>| gradient + gradient.transpose() - swelling(gradient) * (2.0 / 3.0);
        let along = |k: usize| Tensor::of(1, |gradient| gradient * frame.column(k) * frame.column(k).transpose());
        match self {
            Self::IsotropicSolid => vec![Tensor::of(3, swelling), Tensor::of(3, shearing)],
            Self::OrthotropicSolid => orthotropy::bases(frame),
            Self::IsotropicConductor => vec![Tensor::of(1, |gradient| *gradient)],
            Self::OrthotropicConductor => (0..3).map(along).collect(),
        }
    }
}

impl Medium {
    pub fn new(physics: Physics, stated: Substance) -> Result<Self> {
        let kind = Kind::of(physics, &stated)?;
        if stated.is_timed() {
            return Err(Error::input("a material cannot depend on the time"));
        }
        let frame = stated.axes.map_or(Ok(Matrix3::identity()), orthotropy::frame)?;
        let mut medium = Self { stated, law: None, bases: kind.bases(&frame), kind, frame };
        if medium.constants().iter().all(|constant| constant.constant().is_some()) {
            medium.law = Some(medium.uniform_law()?);
        }
        medium.stated.plain().checked()?;
        Ok(medium)
    }

    pub fn physics(&self) -> Physics {
        match self.kind {
            Kind::IsotropicSolid | Kind::OrthotropicSolid => Physics::Elasticity,
            Kind::IsotropicConductor | Kind::OrthotropicConductor => Physics::Heat,
        }
    }

    /// Those that its law depends on.
    fn constants(&self) -> Vec<&Field<f64>> {
        let Substance { young, poisson, shear, conductivity, .. } = &self.stated;
        match self.physics() {
            Physics::Elasticity => young.iter().chain(poisson).chain(shear).collect(),
            Physics::Heat => conductivity.iter().collect(),
        }
    }

    fn uniform_law(&self) -> Result<Law> {
        let anywhere = &Vec3::zeros();
        match self.kind {
            Kind::IsotropicSolid => {
                Law::hooke(self.stated.young[0].at(anywhere)?, self.stated.poisson[0].at(anywhere)?)
            }
            Kind::IsotropicConductor => Law::fourier(self.stated.conductivity[0].at(anywhere)?),
            Kind::OrthotropicSolid | Kind::OrthotropicConductor => Ok(self.law_with(&self.weights(anywhere)?)),
        }
    }

    fn orthotropic(&self, p: &Vec3) -> Result<Orthotropic> {
        let Substance { young, poisson, shear, .. } = &self.stated;
        Ok(Orthotropic { young: three(young, p)?, poisson: three(poisson, p)?, shear: three(shear, p)? })
    }

    fn weights(&self, p: &Vec3) -> Result<Values> {
        match self.kind {
            Kind::IsotropicSolid => {
                let young = self.stated.young[0].at(p)?;
                let poisson = self.stated.poisson[0].at(p)?;
                law::check_isotropic(young, poisson)?;
                Ok(smallvec![young / (3.0 * (1.0 - 2.0 * poisson)), young / (2.0 * (1.0 + poisson))])
            }
            Kind::OrthotropicSolid => Ok(self.orthotropic(p)?.weights()?.into()),
            Kind::IsotropicConductor | Kind::OrthotropicConductor => {
                self.stated.conductivity.iter().map(|own| error::positive("the conductivity", own.at(p)?)).collect()
            }
        }
    }

    /// The weights of its bases at a point.
    pub fn weights_at(&self, p: &Vec3) -> Result<Values> {
        self.weights(p).map_err(at_point(p))
    }

    /// How many of the first weights are positive in every material.
    pub fn positive_weights(&self) -> usize {
        if self.kind == Kind::OrthotropicSolid { 6 } else { self.bases.len() }
    }

    /// The law in which its bases have these weights.
    pub fn law_with(&self, weights: &[f64]) -> Law {
        let physics = self.physics();
        let tensor = Tensor::of(physics.components(), |gradient| Tensor::flux_of_sum(&self.bases, weights, gradient));
        match *weights {
            [bulk, shear] => {
                let poisson = (3.0 * bulk - 2.0 * shear) / (6.0 * bulk + 2.0 * shear);
                Law { poisson, ..Law::new(physics, 2.0 * shear * (1.0 + poisson), tensor) }
            }
            [first, second, third, ..] => Law::new(physics, first.cbrt() * second.cbrt() * third.cbrt(), tensor),
            _ => Law::new(physics, weights[0], tensor),
        }
    }

    /// The strain that gives a stress at a point of a solid.
    pub fn strain(&self, p: &Vec3, stress: &Matrix3<f64>) -> Result<Matrix3<f64>> {
        if self.kind == Kind::OrthotropicSolid {
            let own = self.orthotropic(p)?.strain(&(self.frame.transpose() * stress * self.frame));
            return Ok(self.frame * own * self.frame.transpose());
        }
        let poisson = self.stated.poisson[0].at(p)?;
        Ok((stress * (1.0 + poisson) - Matrix3::identity() * (poisson * stress.trace()))
            / self.stated.young[0].at(p)?)
    }

    /// The density, if it is the same at every point. One that is not given counts as 1, as in inertia relief.
    pub fn uniform_density(&self) -> Option<f64> {
        self.stated.density.as_ref().map_or(Some(1.0), Field::constant)
    }

    pub fn density_at(&self, p: &Vec3) -> Result<f64> {
        let Some(density) = &self.stated.density else { return Ok(1.0) };
        error::positive("the density", density.at(p)?).map_err(at_point(p))
    }

    /// What the rate of change is weighted with: the density, times the capacity for heat.
    pub fn inertia_at(&self, p: &Vec3) -> Result<f64> {
        let Some(capacity) = self.stated.capacity.as_ref().filter(|_| self.physics() == Physics::Heat) else {
            return self.density_at(p);
        };
        Ok(self.density_at(p)? * error::positive("the capacity", capacity.at(p)?).map_err(at_point(p))?)
    }

    /// The same, if it is the same at every point.
    pub fn uniform_inertia(&self) -> Option<f64> {
        let capacity = self.stated.capacity.as_ref().filter(|_| self.physics() == Physics::Heat);
        Some(self.uniform_density()? * capacity.map_or(Some(1.0), Field::constant)?)
    }

    /// For each of its coefficients of expansion, the strain that a unit of that stands for.
    pub fn directions_of_expansion(&self) -> Vec<Matrix3<f64>> {
        if self.stated.expansion.len() == 1 {
            return vec![Matrix3::identity()];
        }
        self.frame.column_iter().map(|axis| axis * axis.transpose()).collect()
    }

    pub fn strength_at(&self, p: &Vec3) -> Result<Option<f64>> {
        let Some(strength) = &self.stated.strength else { return Ok(None) };
        error::positive("the strength", strength.at(p)?).map(Some).map_err(at_point(p))
    }

    /// Whether both have one law.
    pub fn has_law_of(&self, other: &Self) -> bool {
        if self.law.is_some() || other.law.is_some() {
            return self.law == other.law;
        }
        let [own, theirs] = [self, other].map(Self::constants);
        let is_alike = self.bases == other.bases && self.stated.young.len() == other.stated.young.len();
        is_alike && own.len() == theirs.len() && own.iter().zip(theirs).all(|(own, theirs)| own.is_same(theirs))
    }
}

/// The constants of its law.
impl Medium {
    /// Each constant that is stated, with its value in words.
    pub fn constants_in_words(&self) -> Vec<(&'static str, String)> {
        let Substance { density, strength, capacity, axes, .. } = &self.stated;
        let singles = [("density", density), ("strength", strength), ("capacity", capacity)];
        let lists = self.stated.lists().into_iter().chain(singles.map(|(name, value)| (name, value.as_slice())));
        let mut all: Vec<_> =
            lists.filter(|own| !own.1.is_empty()).map(|(name, list)| (name, in_words(list))).collect();
        all.extend(
            axes.map(|[first, second]| ("axes", format!("{} and {}", text::point(&first), text::point(&second)))),
        );
        all
    }
}

impl fmt::Display for Medium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [young, poisson, shear, conductivity, _] = self.stated.lists().map(|list| in_words(list.1));
        match self.kind {
            Kind::IsotropicSolid => return write!(f, "young {young} and poisson {poisson}"),
            Kind::IsotropicConductor => return write!(f, "conductivity {conductivity}"),
            Kind::OrthotropicSolid => write!(f, "young {young}, poisson {poisson} and shear {shear}")?,
            Kind::OrthotropicConductor => write!(f, "conductivity {conductivity}")?,
        }
        let [first, second] = [0, 1].map(|k| text::point(&self.frame.column(k).into()));
        write!(f, " along the axes {first} and {second}")
    }
}
