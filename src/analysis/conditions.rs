//! The methods that state a problem. Each checks its values, and adds one term of `physics`.

use super::makeup::Makeup;
use super::problem::Problem;
use crate::cells::surface::Smooth;
use crate::error::{self, Error, Result};
use crate::geometry::{self, Vec3};
use crate::membership::Pmc;
use crate::physics::Physics::{Elasticity, Heat};
use crate::physics::{
    Acceleration, Affine, Bearing, Components, Convection, Exchange, Field, Force, Gaussian, HeatFlux, Material,
    Medium, Physics, Power, Pressure, Slide, Springs, Substance, Support, Traction, VolumeDensity,
};
use crate::selection::Selector;
use crate::text;

/// Springs may be so many times as stiff as a bar of the material that is as long as the body.
const STIFFEST_SPRINGS: f64 = 1e10;

fn components(axes: &str) -> Result<Components> {
    let lower = axes.to_ascii_lowercase();
    if lower.is_empty() || lower.contains(|c| !"xyz".contains(c)) {
        return Err(Error::input(format!("`{axes}` names no axes")).with_help("write some of x, y and z, as in \"xy\""));
    }
    Ok(['x', 'y', 'z'].map(|axis| lower.contains(axis)))
}

/// A value, followed by its axes unless they are all three.
fn along(value: &str, axes: &str) -> String {
    let is_all = components(axes).is_ok_and(|named| named == [true; 3]);
    if is_all { value.into() } else { format!("{value} along {axes}").trim_start().into() }
}

/// Passes a finite vector as the value of `method`.
fn vector(method: &str, value: impl Into<Vec3>) -> Result<Vec3> {
    let value = value.into();
    Field::from(value).checked(method)?;
    Ok(value)
}

impl Problem {
    fn of(physics: Physics, body: Pmc, material: Substance) -> Result<Self> {
        let is_left_to_parts = material.is_empty() && body.has_named_parts();
        let base = (!is_left_to_parts).then(|| Medium::new(physics, material)).transpose()?;
        Ok(Self::new(body, Makeup::new(physics, base)))
    }

    /// Linear elasticity of a model, or of a [`Pmc`], with Young's modulus and Poisson's ratio.
    pub fn elasticity(body: impl Into<Pmc>, young: f64, poisson: f64) -> Result<Self> {
        Self::elasticity_of(body, Material { young: Some(young), poisson: Some(poisson), ..Material::default() })
    }

    /// The same for a [`Material`] or a [`Substance`]. With an empty one, each named part needs a
    /// [`material`](Self::material) of its own.
    pub fn elasticity_of(body: impl Into<Pmc>, material: impl Into<Substance>) -> Result<Self> {
        Self::of(Elasticity, body.into(), material.into())
    }

    /// Holds a surface along the named axes, such as `"xyz"` or `"z"`.
    pub fn fix(&self, on: &Selector, axes: &str) -> Result<Self> {
        let support = Support { physics: Elasticity, components: components(axes)?, value: Vec3::zeros().into() };
        self.with(Elasticity, "fix", along("", axes), on, support)
    }

    /// Prescribes the displacement of a surface along the named axes. A later support overrides an earlier one.
    pub fn displace(&self, on: &Selector, displacement: impl Into<Field<Vec3>>, axes: &str) -> Result<Self> {
        let value = displacement.into().checked("displace")?;
        let words = along(&value.in_words(), axes);
        self.with(
            Elasticity,
            "displace",
            words,
            on,
            Support { physics: Elasticity, components: components(axes)?, value },
        )
    }

    /// Holds a surface along its normal alone: a plane of symmetry, a roller, or a pin in a bore.
    pub fn slide(&self, on: &Selector) -> Result<Self> {
        self.with(Elasticity, "slide", String::new(), on, Slide(Smooth::new(&self.body)))
    }

    /// A bed of springs with a stiffness per area, along the named axes or along the `"normal"`.
    pub fn spring(&self, on: &Selector, stiffness: f64, axes: &str) -> Result<Self> {
        let stiffness = error::positive("the springs' stiffness", stiffness)?;
        let stiffest = self.makeup.media().filter_map(|medium| Some(medium.law.as_ref()?.modulus)).reduce(f64::max);
        let of_bar = stiffest.unwrap_or(f64::INFINITY) / self.body.as_far_as_known().0.bounds().diagonal();
        if stiffness > STIFFEST_SPRINGS * of_bar {
            return Err(Error::input(
                "these springs are so much stiffer than the body that round-off would take their force",
            )
            .with_help("use `fix` or `slide`"));
        }
        let springs = match axes {
            "normal" => Springs { stiffness, components: [false; 3], along: Some(Smooth::new(&self.body)) },
            _ => Springs { stiffness, components: components(axes)?, along: None },
        };
        self.with(Elasticity, "spring", along(&text::number(stiffness), axes), on, springs)
    }

    /// Lets the inertia of a free body balance its loads. Displacements are then relative to its mean rigid motion.
    pub fn inertia_relief(&self) -> Result<Self> {
        self.physics().require(Elasticity, "inertia_relief")?;
        Self { is_free: true, ..self.clone() }.unless_held_and_free()
    }

    /// A force per area.
    pub fn traction(&self, on: &Selector, traction: impl Into<Field<Vec3>>) -> Result<Self> {
        let traction = traction.into().checked("traction")?;
        self.with(Elasticity, "traction", traction.in_words(), on, Traction(traction))
    }

    /// A total force, spread evenly over a surface.
    pub fn force(&self, on: &Selector, total: impl Into<Vec3>) -> Result<Self> {
        let total = vector("force", total)?;
        self.with(Elasticity, "force", text::point(&total), on, Force { total, ..Force::default() })
    }

    /// A total force that acts at a point, and is handed on to a surface with its moment. That does not stiffen it.
    pub fn force_at(&self, on: &Selector, total: impl Into<Vec3>, at: impl Into<Vec3>) -> Result<Self> {
        let total = vector("force", total)?;
        let at = geometry::finite_point("the point of the force", at)?;
        let words = format!("{} at {}", text::point(&total), text::point(&at));
        self.with(Elasticity, "force", words, on, Force { total, at: Some(at), ..Force::default() })
    }

    /// A moment, spread over a surface as a traction that grows with the distance from the centroid.
    pub fn torque(&self, on: &Selector, moment: impl Into<Vec3>) -> Result<Self> {
        let torque = vector("torque", moment)?;
        self.with(Elasticity, "torque", text::point(&torque), on, Force { torque, ..Force::default() })
    }

    /// The force of a pin on its bore, as a pressure that follows the cosine on the half that is pushed.
    pub fn bearing(&self, on: &Selector, total: impl Into<Vec3>) -> Result<Self> {
        let total = vector("bearing", total)?;
        self.with(Elasticity, "bearing", text::point(&total), on, Bearing { total, smooth: Smooth::new(&self.body) })
    }

    /// A pressure, which pushes into the body if it is positive.
    pub fn pressure(&self, on: &Selector, pressure: impl Into<Field<f64>>) -> Result<Self> {
        let pressure = pressure.into().checked("pressure")?;
        self.with(Elasticity, "pressure", pressure.in_words(), on, Pressure(pressure))
    }

    /// A force per volume.
    pub fn body_force(&self, force: impl Into<Field<Vec3>>) -> Result<Self> {
        let force = force.into().checked("body_force")?;
        self.with_volume_load(Elasticity, "body_force", force.in_words(), VolumeDensity(force))
    }

    /// The body's weight under an acceleration of gravity. The material needs a density.
    pub fn gravity(&self, acceleration: impl Into<Vec3>) -> Result<Self> {
        self.physics().require(Elasticity, "gravity")?;
        let acceleration = vector("gravity", acceleration)?;
        let weight = Acceleration(Affine::constant(acceleration));
        self.with_density("gravity")?
            .with_volume_load(Elasticity, "gravity", text::point(&acceleration), weight)
            .map(Self::reweighed)
    }

    /// The centrifugal force of a steady spin about the axis through a point, in radians a second along that axis.
    pub fn spin(&self, point: impl Into<Vec3>, omega: impl Into<Vec3>) -> Result<Self> {
        self.physics().require(Elasticity, "spin")?;
        let point = geometry::finite_point("the point of the axis", point)?;
        let omega = vector("spin", omega)?;
        let words = format!("{} about {}", text::point(&omega), text::point(&point));
        self.with_density("spin")?
            .with_volume_load(Elasticity, "spin", words, Acceleration(Affine::of_spin(point, &omega)))
            .map(Self::reweighed)
    }

    /// Heat conduction in a model, or in a [`Pmc`]. A surface with no condition is insulated.
    pub fn heat(body: impl Into<Pmc>, conductivity: f64) -> Result<Self> {
        Self::heat_of(body, Material { conductivity: Some(conductivity), ..Material::default() })
    }

    /// The same for a material, as in [`elasticity_of`](Self::elasticity_of).
    pub fn heat_of(body: impl Into<Pmc>, material: impl Into<Substance>) -> Result<Self> {
        Self::of(Heat, body.into(), material.into())
    }

    /// Prescribes the temperature of a surface. A later one overrides an earlier one.
    pub fn temperature(&self, on: &Selector, temperature: impl Into<Field<f64>>) -> Result<Self> {
        let temperature = temperature.into().checked_in_time("temperature")?;
        let words = temperature.in_words();
        let support = Support { physics: Heat, components: [true, false, false], value: temperature.first_component() };
        self.with(Heat, "temperature", words, on, support)
    }

    /// The heat that enters through a surface, per area.
    pub fn flux(&self, on: &Selector, inward: impl Into<Field<f64>>) -> Result<Self> {
        let inward = inward.into().checked_in_time("flux")?;
        self.with(Heat, "flux", inward.in_words(), on, HeatFlux(inward))
    }

    /// The heat that enters through a surface in all, spread evenly.
    pub fn power(&self, on: &Selector, total: f64) -> Result<Self> {
        self.with(Heat, "power", text::number(total), on, Power(error::finite("the value of `power`", total)?.into()))
    }

    /// The same as a function of the time, for [`transient`](Self::transient).
    pub fn power_in_time(
        &self,
        on: &Selector,
        total: impl Fn(f64) -> Result<f64> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.with(Heat, "power", "|t| ...".into(), on, Power(Field::in_time(total)))
    }

    /// Lets `coefficient` × (`ambient` − T) enter through a surface, per area.
    pub fn convection(
        &self,
        on: &Selector,
        coefficient: impl Into<Field<f64>>,
        ambient: impl Into<Field<f64>>,
    ) -> Result<Self> {
        let coefficient = coefficient.into();
        if let Some(h) = coefficient.constant() {
            error::positive("the heat transfer coefficient", h)?;
        }
        let ambient = ambient.into().checked_in_time("convection")?;
        let words = format!("{} to {}", coefficient.in_words(), ambient.in_words());
        if coefficient.is_timed() {
            return self.with(Heat, "convection", words, on, Exchange { coefficient, ambient, sigma: None });
        }
        self.with(Heat, "convection", words, on, Convection { coefficient, ambient })
    }

    /// Lets `emissivity` × `sigma` × (`ambient`⁴ − T⁴) enter through a surface, per area. All temperatures are then absolute.
    ///
    /// `sigma` is Stefan and Boltzmann's constant: 5.67e-8 with metres, and 5.67e-11 with millimetres.
    pub fn radiation(
        &self,
        on: &Selector,
        emissivity: impl Into<Field<f64>>,
        ambient: impl Into<Field<f64>>,
        sigma: f64,
    ) -> Result<Self> {
        let coefficient = emissivity.into().checked_in_time("radiation")?;
        let ambient = ambient.into().checked_in_time("radiation")?;
        let words = format!("{} to {}", coefficient.in_words(), ambient.in_words());
        let is_uniform = coefficient.constant().is_some() && ambient.constant().is_some();
        let radiation = Exchange { coefficient, ambient, sigma: Some(error::positive("`sigma`", sigma)?) };
        if is_uniform {
            error::positive("the emissivity", radiation.surroundings(&Vec3::zeros())?.rate / sigma)?;
        }
        self.with(Heat, "radiation", words, on, radiation)
    }

    /// The heat that is made per volume.
    pub fn source(&self, per_volume: impl Into<Field<f64>>) -> Result<Self> {
        let source = per_volume.into().checked_in_time("source")?;
        self.with_volume_load(Heat, "source", source.in_words(), VolumeDensity(source.first_component()))
    }

    /// A source that is integrated as finely as its width needs, whatever the grid.
    pub fn gaussian_source(&self, source: Gaussian) -> Result<Self> {
        self.with_volume_load(Heat, "source", source.to_string(), source)
    }
}
