//! Material laws, and one file for each term of the weak form.
//!
//! Both physics are ∇·(C ∇u) + f = 0. Values are vectors throughout; a temperature is the first component of one.

mod acceleration;
mod bearing;
mod blocks;
mod convection;
mod element;
mod field;
mod force;
mod gaussian;
mod heat_flux;
mod joint;
mod law;
mod material;
mod matter;
mod medium;
mod orthotropy;
mod plausible;
mod portion;
mod power;
mod pressure;
mod slide;
mod springs;
mod stabilisation;
mod stiffness;
mod stress;
mod substance;
mod support;
mod tensor;
mod term;
mod traction;
mod units;
mod volume_density;
mod wrench;

pub(crate) use acceleration::Acceleration;
pub(crate) use bearing::Bearing;
pub(crate) use blocks::Blocks;
pub(crate) use convection::Convection;
pub(crate) use element::{Element, Loads};
pub use field::Field;
pub(crate) use force::Force;
pub use gaussian::Gaussian;
pub(crate) use heat_flux::HeatFlux;
pub(crate) use joint::{Coupling, Interface, Junction};
pub(crate) use law::{Physics, State};
pub(crate) use material::KEYS as MATERIAL_KEYS;
pub use material::Material;
pub(crate) use matter::Matter;
pub(crate) use medium::{Medium, missing};
pub use portion::Dirichlet;
pub(crate) use portion::{Components, Portion, SurfacePoint};
pub(crate) use power::Power;
pub(crate) use pressure::Pressure;
pub(crate) use slide::Slide;
pub(crate) use springs::Springs;
pub(crate) use stabilisation::{Betas, Stabiliser};
pub(crate) use stiffness::Stiffness;
pub use stress::{Strain, Stress};
pub use substance::Substance;
pub(crate) use support::Support;
pub(crate) use tensor::Tensor;
pub(crate) use term::{Role, SurfaceTerm, Volume, VolumeForm, VolumeLoad};
pub(crate) use traction::Traction;
pub use units::unit;
pub(crate) use volume_density::VolumeDensity;
pub(crate) use wrench::{Affine, Wrench};

#[cfg(test)]
mod tests;
