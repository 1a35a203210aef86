//! Material laws, and one file for each term of the weak form.
//!
//! Both physics are ∇·(C ∇u) + f = 0. Values are vectors throughout; a temperature is the first component of one.

mod affine_density;
mod bearing;
mod blocks;
mod convection;
mod element;
mod field;
mod force;
mod gaussian;
mod heat_flux;
mod law;
mod material;
mod plausible;
mod portion;
mod power;
mod pressure;
mod slide;
mod springs;
mod stabilisation;
mod stiffness;
mod stress;
mod support;
mod term;
mod traction;
mod units;
mod volume_density;
mod wrench;

pub(crate) use bearing::Bearing;
pub(crate) use blocks::Blocks;
pub(crate) use convection::Convection;
pub(crate) use element::{Element, Loads};
pub use field::Field;
pub(crate) use force::Force;
pub use gaussian::Gaussian;
pub(crate) use heat_flux::HeatFlux;
pub(crate) use law::{Law, Physics, State};
pub(crate) use material::KEYS as MATERIAL_KEYS;
pub use material::Material;
pub use portion::Dirichlet;
pub(crate) use portion::{Components, Portion, SurfacePoint};
pub(crate) use power::Power;
pub(crate) use pressure::Pressure;
pub(crate) use slide::Slide;
pub(crate) use springs::Springs;
pub(crate) use stabilisation::Stabiliser;
pub(crate) use stiffness::Stiffness;
pub use stress::{Strain, Stress};
pub(crate) use support::Support;
pub(crate) use term::{Role, SurfaceTerm, Volume, VolumeForm, VolumeLoad};
pub(crate) use traction::Traction;
pub use units::unit;
pub(crate) use volume_density::VolumeDensity;
pub(crate) use wrench::{Affine, Wrench};

#[cfg(test)]
mod tests;
