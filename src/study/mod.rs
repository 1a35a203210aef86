//! Solves and studies of many: load cases, brackets, convergence, adaptive refinement and sweeps.

mod adapt;
mod bracket;
mod converge;
mod solve;
mod store;
mod sweep;

pub use bracket::Bracket;
pub use solve::solve_all;
pub(crate) use solve::solve_each;
pub(crate) use store::{Finished, Outputs, Reads, Store, fingerprint};
pub(crate) use sweep::{Shard, Sweep};

#[cfg(test)]
mod tests;
