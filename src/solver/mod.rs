//! Solves symmetric positive definite systems that come as a sum of element matrices. There is no geometry here.

mod cholesky;
mod classes;
mod dense;
mod dissection;
mod iterative;
mod kernels;
mod operator;
mod packed;
mod pages;
mod pattern;
mod schwarz;
mod subspace;
mod substitution;

pub use cholesky::Cholesky;
pub use classes::classes;
pub use dense::cholesky_in_place;
pub use dissection::Dissection;
pub use iterative::{Iteration, Outcome};
pub use packed::Packed;
pub use pattern::Pattern;
pub use subspace::{Subspace, Weights};

#[cfg(test)]
mod tests;
