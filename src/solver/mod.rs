//! Solves symmetric systems and eigenvalue problems that come as sums of element matrices. There is no geometry here.

mod cholesky;
mod classes;
mod correction;
mod dense;
mod dissection;
mod front;
mod iterative;
mod kernels;
mod lanczos;
mod merging;
mod operator;
mod packed;
mod pages;
mod panels;
mod patch;
mod pattern;
mod pencil;
mod planes;
mod product;
mod rounded;
mod schwarz;
mod subspace;
mod substitution;
mod tall;
mod update;

pub use cholesky::{Cholesky, Sum};
pub use classes::classes;
pub use dense::cholesky_in_place;
pub use dissection::Dissection;
pub use iterative::{Iteration, Outcome};
pub use kernels::dot;
pub use lanczos::Goal;
pub use packed::Packed;
pub use panels::Reuse;
pub use patch::{BYTES_AT_ONCE, Patch};
pub use pattern::{Incidence, Pattern};
pub use pencil::{Definite, Dyad, Pairs, Pencil};
pub use product::Product;
pub use subspace::{Subspace, Weights};

#[cfg(test)]
mod tests;
