//! Solves and studies of many: load cases, brackets, convergence, adaptive refinement and sweeps.

mod attempt;
mod bounds;
mod bracket;
mod converge;
mod marking;
mod refine;
mod solve;
mod store;
mod sweep;
mod tolerance;

pub use bounds::Bounds;
pub use bracket::Bracket;
pub use solve::solve_all;
pub(crate) use solve::solve_each;
pub(crate) use store::{Finished, Outputs, Reads, Store, fingerprint};
pub(crate) use sweep::{Shard, Sweep};

#[cfg(test)]
mod tests;
