//! Studies of many solves: brackets, convergence, adaptive refinement and sweeps.

mod adapt;
mod bracket;
mod converge;
mod sweep;

pub use bracket::Bracket;
pub(crate) use sweep::{Outputs, Sweep};

#[cfg(test)]
mod tests;
